//! The top of a table: how many rows are titles, and whether the next is a header.

use super::{Row, SAMPLE, Table, as_whole, headings, inside, is_numeric, margin, parts};
use std::collections::HashSet;

pub const MOST_TITLES: usize = 10;

/// What the first row below the titles is. The likely ones get a warning.
#[derive(Clone, Copy, PartialEq)]
pub enum Top {
    Header,
    LikelyHeader,
    LikelyData,
    Data,
}

pub fn has_numbers(row: &Row) -> bool {
    row.filled(0).take(2).all(|it| as_whole(it).is_some())
}

/// Whether `column` counts the rows, from 0 or from 1.
pub fn counts(rows: &[Row], column: usize) -> bool {
    let is_at = |(number, row): (i128, &Row)| as_whole(row.cell(column)) == Some(number);
    [0, 1].into_iter().any(|start: i128| (start..).zip(rows).all(is_at))
}

/// Whether a row above `header` has the shape of one below it.
pub fn is_like_data(row: &Row, header: &Row) -> bool {
    let least = header.filled(0).count().clamp(2, 3);
    row.width <= header.width && row.filled(0).count() >= least && !is_caption(row)
}

/// Whether it is one cell, or is like `Exported:,today`.
fn is_caption(row: &Row) -> bool {
    row.filled(0).count() == 1 || row.filled(0).next().is_some_and(|it| it.ends_with(':'))
}

/// Whether `header` has no cell above an index, as R writes it and pandas prints it. Edges round a
/// ring count up too, with a weight that has no heading.
pub fn lacks_corner(table: &Table, header: &Row, body: &[Row], first: usize) -> bool {
    let is_no_edge =
        |row: &Row| !is_numeric(row.cell(first + 1)) || row.cell(first) == row.cell(first + 1);
    let is_quoted = table.text.trim_end().lines().next_back().is_some_and(|it| it.starts_with('"'));
    body.iter().all(|it| it.width == header.width + 1)
        && counts(body, first)
        && (is_quoted || header.width > first + 2 || body.iter().any(is_no_edge))
}

/// The place of a row with headings such as `source` and `target`.
fn named_header(table @ Table { rows, .. }: &Table) -> Option<usize> {
    let place = rows.iter().take(2 * MOST_TITLES).position(|it| headings::ends(it).is_some());
    let place = place.filter(|&it| it == 0 || !rows[it].cells().any(is_numeric))?;
    let (above, below @ [header, ..]) = rows.split_at(place) else { return None };
    let (from, to) = headings::ends(header)?;
    let ends = |row| [from, to].map(|it| Row::cell(row, it));
    // A spaced title such as "from bank to branch" has headings in it by chance, and so has a flow network.
    let is_as_wide = below.get(1).is_none_or(|next| next.width + 1 >= header.width);
    let names: HashSet<&str> = below.iter().take(SAMPLE).flat_map(ends).collect();
    let is_data = |row| is_like_data(row, header) && ends(row).iter().any(|it| names.contains(it));
    ((is_as_wide || !table.is_spaced()) && !above.iter().any(is_data)).then_some(place)
}

/// Whether the first of `rows` is unlike the rest: words above numbers, or a phrase above pairs.
fn is_unlike(rows: &[Row], is_spaced: bool) -> bool {
    let [row, rest @ ..] = rows else { return false };
    let rest: Vec<&Row> = rest.iter().filter(|it| !headings::is_summary(it.cell(0))).collect();
    let below: HashSet<&str> = rest.iter().flat_map(|it| it.cells().take(2)).collect();
    // A title may have a header under it, so the next two rows are not asked to be typical.
    let body = &rest[rest.len().saturating_sub(1).min(2)..];
    let all = |test: &dyn Fn(&Row) -> bool| !body.is_empty() && body.iter().all(|it| test(it));
    let has_text_third = |row: &Row| !row.cell(2).is_empty() && !is_numeric(row.cell(2));
    let is_new = !row.filled(0).take(2).any(|it| below.contains(it));
    let has_words = !row.filled(0).take(1).any(|it| it.starts_with(|c: char| c.is_ascii_digit()))
        && row.filled(0).take(2).all(|it| as_whole(it).is_none());
    let is_phrase =
        is_caption(row) && row.filled(0).any(|it| it.contains(' ') || it.ends_with(':'));
    let known = row.cells().filter(|it| below.contains(it)).count();
    let is_sentence = is_spaced && (known == 0 || row.width > 4 && 2 * known < row.width);
    is_new && (has_words && all(&has_numbers) || is_phrase && all(&|it| it.width > 1))
        || has_text_third(row) && all(&|it| !has_text_third(it) && (is_sentence || it.width > 2))
}

fn names(row: &Row) -> impl Iterator<Item = &str> {
    row.filled(0).flat_map(|it| parts(inside(it).unwrap_or(it), &[',', ';', '|', '\n']))
}

/// Whether `top` heads `rest` by its shape: an index has no heading but perhaps `#`, and pandas
/// numbers its columns.
fn has_shape(table: &Table, top: &Row, rest: &[Row]) -> bool {
    let first = margin(rest);
    let is_over_index = (margin(std::slice::from_ref(top)) == first + 1 || top.cell(0) == "#")
        && rest.iter().all(|it| !it.cell(first).is_empty());
    let is_numbered = top.filled(0).enumerate().all(|(number, it)| it == number.to_string())
        && rest.iter().all(|row| row.filled(0).take(2).all(|it| it.parse::<i64>().is_err()));
    let is_short = lacks_corner(table, top, rest, 0) && !has_numbers(top);
    !rest.is_empty() && (top.width > 1 && (is_over_index || is_numbered) || is_short)
}

/// Judges `top` by its words. `stranger` is for one that shares nothing with `rest`, and says nothing.
fn judge(top: &Row, rest: &[Row], stranger: Top) -> Top {
    let phrases = names(top).filter(|it| it.matches(' ').count() > 1);
    let own: HashSet<&str> = names(top).chain(phrases.flat_map(|it| it.split(' '))).collect();
    // Joined files repeat their header.
    let others = rest.iter().filter(|it| !(it.cells().eq(top.cells()) && headings::is_header(top)));
    let below = || others.clone().flat_map(names);
    if top.has_attributes || top.cells().any(is_numeric) || below().any(|it| own.contains(it)) {
        return Top::Data;
    }
    let mut seen: HashSet<&str> = HashSet::new();
    let has_repeats = below().any(|it| !is_numeric(it) && !seen.insert(it));
    let words_below: HashSet<String> = below().take(4 * SAMPLE).flat_map(headings::words).collect();
    let is_letter = |name: &str| name.chars().count() == 1;
    let is_like_below = |cell: &&str| {
        let is_numbered = cell.contains(|c: char| c.is_ascii_digit());
        let is_shared = |it: &String| words_below.contains(it) && (it.len() > 1 || is_numbered);
        headings::words(cell).iter().any(is_shared) || is_letter(cell) && below().all(is_letter)
    };
    let is_word = |cell: &&str| cell.len() > 1 && cell.chars().all(char::is_alphabetic);
    let pair: Vec<&str> = top.filled(0).take(2).collect();
    let known = pair.iter().filter(|it| headings::is_heading(it)).count();
    let data = |is_unsure: bool| if is_unsure { Top::LikelyData } else { Top::Data };
    match pair[..] {
        [_, it] if known == 2 && rest.is_empty() && headings::is_resource(it) => Top::Header,
        _ if rest.is_empty() && (stranger == Top::LikelyData || known < 2) => Top::Data,
        _ if pair == ["u", "v"] || known == 2 && pair.iter().all(is_word) => Top::Header,
        _ if pair.iter().all(is_like_below) => data(known == 2 && has_repeats),
        _ if known == pair.len() => Top::Header,
        [_, it] if has_repeats && top.width == rest[0].width && headings::is_resource(it) => {
            Top::LikelyHeader
        }
        [_, _] if has_repeats => stranger,
        _ => data(known > 0),
    }
}

/// How many rows are titles, and what the next one is.
pub fn find(table @ Table { rows, .. }: &Table, stranger: Top) -> (usize, Top) {
    let stranger = if table.is_spaced() { Top::LikelyData } else { stranger };
    let verdict = |place: usize| match &rows[place..] {
        [top, rest @ ..] if has_shape(table, top, rest) => Top::Header,
        [top, rest @ ..] => judge(top, rest, stranger),
        [] => Top::Data,
    };
    // A lone word is a philosopher, unless a header follows.
    let captions = rows.iter().take(MOST_TITLES).take_while(|it| is_caption(it)).count();
    let captioned = || (captions > 0 && verdict(captions) == Top::Header).then_some(captions);
    if let Some(place) = table.ruled().or_else(|| named_header(table)).or_else(captioned) {
        return (place, Top::Header);
    }
    let sample = &rows[..rows.len().min(SAMPLE)];
    let unlike =
        (0..MOST_TITLES).take_while(|&it| is_unlike(&sample[it..], table.is_spaced())).count();
    let is_as_wide = |it: &Row| !table.is_spaced() || it.width == rows[unlike].width;
    let heads =
        |it: &Row| !is_caption(it) && (is_as_wide(it) || verdict(unlike - 1) == Top::Header);
    match verdict(unlike) {
        Top::Header => (unlike, Top::Header),
        _ if rows[..unlike].last().is_some_and(heads) => (unlike - 1, Top::Header),
        verdict => (unlike, verdict),
    }
}
