//! Where a table's data is: below any title and header, and right of any margin and index.

use super::totals::Totals;
use super::{Builder, Row, SAMPLE, Table, as_whole, headings, inside, is_numeric, parts, table};
use anyhow::{Result, ensure};
use std::collections::HashSet;

const MOST_TITLES: usize = 10;

pub struct Layout<'a> {
    table: &'a Table<'a>,
    titles: &'a [Row],
    pub header: Option<&'a Row>,
    body: &'a [Row],
    /// The first column of data.
    pub first: usize,
    /// The columns headed `source` and `target`, or the like.
    pub ends: Option<(usize, usize)>,
    has_index: bool,
    /// One if the header has no cell above the index, as R writes it.
    shift: usize,
    doubt: Option<(usize, String)>,
    totals: Totals<'a>,
}

/// What to make of a first row that shares no name with the rest, if nothing else tells.
#[derive(Clone, Copy, PartialEq)]
pub enum Stranger {
    Header,
    Data,
}

fn has_numbers(row: &Row) -> bool {
    row.filled(0).take(2).all(|it| as_whole(it).is_some())
}

/// Whether `column` counts the rows, from 0 or from 1.
pub fn counts(rows: &[Row], column: usize) -> bool {
    [0, 1].into_iter().any(|start: i128| {
        (start..).zip(rows).all(|(number, row)| as_whole(row.cell(column)) == Some(number))
    })
}

/// How many rows at the top are unlike the rest.
fn preamble(sample: &[Row], is_spaced: bool) -> usize {
    let is_unlike_the_rest = |index: usize| {
        let row = &sample[index];
        let below: HashSet<&str> =
            sample[index + 1..].iter().flat_map(|it| it.cells().take(2)).collect();
        let is_new = !row.filled(0).take(2).any(|it| below.contains(it));
        // A title may have a header under it, so the next two rows are not asked to be typical.
        let body =
            sample.get((index + 3).min(sample.len() - 1).max(index + 1)..).unwrap_or_default();
        let all = |test: &dyn Fn(&Row) -> bool| !body.is_empty() && body.iter().all(test);
        let has_text_third = |row: &Row| row.width() > 2 && !is_numeric(row.cell(2));
        let has_words =
            row.filled(0).take(2).all(|it| !it.starts_with(|c: char| c.is_ascii_digit()));
        let is_phrase = row.filled(0).count() == 1 && row.filled(0).all(|it| it.contains(' '));
        let known = row.cells().filter(|it| below.contains(it)).count();
        let is_sentence = known == 0 || row.width() > 4 && 2 * known < row.width();
        has_words && all(&has_numbers) && is_new
            || has_text_third(row)
                && !row.cell(2).is_empty()
                && all(&|it| it.width() > 2 && !has_text_third(it))
            || is_spaced && has_text_third(row) && is_sentence && all(&|it| !has_text_third(it))
            || is_phrase && is_new && all(&|it| it.width() > 1)
    };
    (0..sample.len().min(MOST_TITLES)).take_while(|&index| is_unlike_the_rest(index)).count()
}

/// Whether a row above `header` has the shape of one below it.
fn is_like_data(row: &Row, header: &Row) -> bool {
    row.width() <= header.width()
        && row.filled(0).count() >= header.filled(0).count().clamp(2, 3)
        && !row.cell(0).ends_with(':')
}

/// The row with headings such as `source` and `target`.
fn known_header(table: &Table) -> Option<usize> {
    let rows = &table.rows;
    let (index, (from, to)) = rows
        .iter()
        .take(20)
        .enumerate()
        .find_map(|(index, row)| Some((index, headings::ends(row)?)))?;
    // A spaced title such as "from bank to branch" has headings in it by chance, and so has a flow network.
    let is_as_wide = rows.get(index + 1).is_none_or(|next| next.width() + 1 >= rows[index].width());
    let below: HashSet<&str> =
        rows[index..].iter().take(SAMPLE).flat_map(|it| [it.cell(from), it.cell(to)]).collect();
    let is_name = rows[..index].iter().any(|row| {
        is_like_data(row, &rows[index]) && [from, to].iter().any(|&it| below.contains(row.cell(it)))
    });
    ((is_as_wide || !table.is_spaced) && !is_name).then_some(index)
}

/// A row of usual headings that stands under one-cell titles, or above nothing.
fn plain_header(table: &Table) -> Option<usize> {
    let rows = &table.rows;
    let index = rows.iter().take(MOST_TITLES).position(|row| row.filled(0).count() > 1)?;
    let (top, rest) = (&rows[index], &rows[index + 1..]);
    let is_usual = top.filled(0).all(|it| it.len() > 1 && headings::is_heading(it));
    let is_header =
        || rest.is_empty() || index > 0 && judge(top, rest, Stranger::Data) == (true, false);
    (!table.is_spaced && is_usual && is_header()).then_some(index)
}

/// The row whose first cell is empty above a full column, as pandas and R write it.
fn header_over_index(rows: &[Row]) -> Option<usize> {
    let index = rows.iter().take(MOST_TITLES).position(|row| row.width() > 1)?;
    let body = Some(&rows[index + 1..]).filter(|it| !it.is_empty())?;
    let margin = table::margin(body);
    (table::margin(&rows[index..=index]) == margin + 1
        && body.iter().all(|it| !it.cell(margin).is_empty()))
    .then_some(index)
}

/// Whether `header` has no cell above an index, as R writes it and pandas prints it. Edges round a
/// ring count up too, with a weight that has no heading.
fn lacks_corner(table: &Table, header: &Row, body: &[Row], first: usize) -> bool {
    let is_no_edge =
        |row: &Row| !is_numeric(row.cell(first + 1)) || row.cell(first) == row.cell(first + 1);
    body.iter().all(|it| it.width() == header.width() + 1)
        && counts(body, first)
        && (table.has_quoted_heads || body.iter().any(is_no_edge))
}

fn names(row: &Row) -> impl Iterator<Item = &str> {
    row.filled(0).flat_map(|it| parts(inside(it).unwrap_or(it), &[',', ';', '|', '\n']))
}

/// Whether `top` heads `rest`, and whether that is in doubt.
fn judge(top: &Row, rest: &[Row], stranger: Stranger) -> (bool, bool) {
    let cells: Vec<&str> = top.filled(0).collect();
    let own: HashSet<&str> = names(top)
        .flat_map(|it| {
            [it].into_iter().chain(it.split(' ').filter(|_| it.matches(' ').count() > 1))
        })
        .collect();
    if rest.is_empty()
        || top.has_attributes
        || rest.iter().flat_map(names).any(|it| own.contains(it))
    {
        return (false, false);
    }
    if cells.len() > 1 && cells.iter().enumerate().all(|(number, it)| *it == number.to_string()) {
        return (
            rest.iter().all(|row| row.filled(0).take(2).all(|it| it.parse::<i64>().is_err())),
            false,
        );
    }
    if cells.iter().any(|it| is_numeric(it)) {
        return (false, false);
    }
    let mut seen: HashSet<&str> = HashSet::new();
    let has_repeats = rest.iter().flat_map(names).any(|it| !is_numeric(it) && !seen.insert(it));
    let below: Vec<&str> = rest.iter().take(SAMPLE).flat_map(names).take(4 * SAMPLE).collect();
    let words_below: HashSet<String> = below.iter().flat_map(|it| headings::words(it)).collect();
    let is_letter = |name: &&str| name.chars().count() == 1;
    let is_like_below = |cell: &&str| {
        headings::words(cell).iter().any(|it| {
            it.len() > 1 && words_below.contains(it)
                || cell.contains(|c: char| c.is_ascii_digit()) && words_below.contains(it)
        }) || is_letter(cell) && below.iter().all(is_letter)
    };
    let pair = &cells[..cells.len().min(2)];
    let known = pair.iter().filter(|it| headings::is_heading(it)).count();
    let stems: Vec<Option<String>> =
        pair.iter().map(|it| headings::words(it).into_iter().next()).collect();
    let is_bare_word =
        |cell: &&str| headings::words(cell).concat().len() == cell.len() && cell.len() > 1;
    match () {
        _ if pair == ["u", "v"] || known == 2 && pair.iter().all(is_bare_word) => (true, false),
        _ if pair.iter().all(is_like_below) => (false, known == 2 && has_repeats),
        _ if known == pair.len() => (true, false),
        _ if pair.len() == 1 => (false, false),
        _ if !has_repeats => (false, known > 0),
        _ => (
            stranger == Stranger::Header
                || known > 0 && top.width() == rest[0].width() && headings::is_resource(pair[1]),
            stems[0] != stems[1] || stranger == Stranger::Data,
        ),
    }
}

impl<'a> Layout<'a> {
    pub fn of(table: &'a Table, stranger: Stranger) -> Self {
        let rows = &table.rows[..];
        let stranger = if table.is_spaced { Stranger::Data } else { stranger };
        let is_bare = table.is_listed || table.is_stamped;
        let mut doubt: Option<(usize, String)> = None;
        let marked = table
            .ruled
            .or_else(|| known_header(table))
            .or_else(|| header_over_index(rows))
            .or_else(|| plain_header(table));
        let marked = marked.or_else(|| {
            rows.split_first()
                .filter(|it| lacks_corner(table, it.0, it.1, 0) && !has_numbers(it.0))
                .map(|_| 0)
        });
        let (titles, has_header): (usize, bool) = match marked {
            _ if is_bare => (0, false),
            Some(index) => (index, true),
            None => {
                let unlike = preamble(&rows[..rows.len().min(SAMPLE)], table.is_spaced);
                let is_header = |row: &Row| {
                    row.filled(0).count() > 1
                        && (!table.is_spaced || row.width() == rows[unlike].width())
                };
                match rows.get(unlike) {
                    Some(_) if unlike > 0 && is_header(&rows[unlike - 1]) => (unlike - 1, true),
                    Some(top) => {
                        let (is_header, is_unsure) = judge(top, &rows[unlike + 1..], stranger);
                        let remark = match is_header {
                            true => {
                                "is taken for a header, as its names appear nowhere else; if it is data, put a header such as `source,target` above it"
                            }
                            false => {
                                "is read as data, though its names appear nowhere else; if it is a header, put # before it"
                            }
                        };
                        doubt =
                            is_unsure.then(|| (top.line, format!("`{}` {remark}", top.shown())));
                        (unlike, is_header)
                    }
                    None => (0, false),
                }
            }
        };
        let (header, body) =
            (rows.get(titles).filter(|_| has_header), &rows[titles + usize::from(has_header)..]);
        let first = table::margin(body)
            .min(header.map_or(usize::MAX, |it| table::margin(std::slice::from_ref(it))));
        let mut layout = Self {
            table,
            totals: Totals::default(),
            titles: &rows[..titles],
            header,
            body,
            first,
            ends: None,
            has_index: false,
            shift: 0,
            doubt,
        };
        if !is_bare {
            layout.find_index(table);
        }
        layout.ends = header
            .and_then(headings::ends)
            .map(|(from, to)| (from + layout.shift, to + layout.shift));
        if !is_bare {
            layout.totals = Totals::of(body, layout.columns(), has_header);
        }
        layout
    }

    /// The two columns of names.
    pub fn columns(&self) -> (usize, usize) {
        self.ends.unwrap_or((self.first, self.first + 1))
    }

    fn find_index(&mut self, table: &Table) {
        let (body, first) = (self.body, self.first);
        let is_text = |column: usize| {
            body.iter().all(|it| !is_numeric(it.cell(column)))
                && body.iter().any(|it| !it.cell(column).is_empty())
        };
        let is_counted = counts(body, first);
        let is_apart = || {
            let heads: HashSet<&str> = body.iter().map(|it| it.cell(first)).collect();
            !body.iter().any(|row| row.filled(first + 1).any(|it| heads.contains(it)))
        };
        self.has_index = match self.header {
            None => body.len() > 1 && is_counted && is_text(first + 1) && is_text(first + 2),
            Some(header) if lacks_corner(table, header, body, first) => {
                self.shift = 1;
                true
            }
            Some(header) => {
                let (corner, is_wide) = (header.cell(first), header.width() > first + 2);
                let is_numbered = body.iter().all(|it| as_whole(it.cell(first)).is_some());
                match corner.is_empty() {
                    true if is_wide => is_numbered || is_apart(),
                    true => is_numbered && is_text(first + 1),
                    false if !is_wide || headings::is_weight(header.cell(first + 2)) => false,
                    false => {
                        headings::is_index(corner) && (is_counted || is_apart())
                            || is_counted && is_text(first + 1) && is_text(first + 2)
                    }
                }
            }
        };
        self.first += usize::from(self.has_index);
    }

    /// Why a row below the header is no data. Joined files repeat their header.
    fn objection(&self, row: &Row) -> Option<&'static str> {
        let is_header =
            self.header.is_some_and(|it| it.cells().eq(row.cells()) && !has_numbers(it));
        is_header.then_some("repeated header").or_else(|| self.totals.holds(row).then_some("total"))
    }

    /// The first rows of data, from which its form is told.
    pub fn rows(&self) -> impl Iterator<Item = &'a Row> + Clone + use<'a, '_> {
        self.body.iter().filter(|row| self.objection(row).is_none())
    }

    /// Visits every row of data, and counts the others.
    pub fn each(
        &self,
        builder: &mut Builder,
        mut visit: impl FnMut(&Row, &mut Builder) -> Result<()>,
    ) -> Result<()> {
        self.table.each(self.body, builder, |row, builder| {
            let Some(reason) = self.objection(row) else { return visit(row, builder) };
            builder.skipped.add(reason, row.line);
            if reason == "total" {
                builder.warn(row.line, &format!("skipped `{}` as a total or a count", row.shown()));
            }
            Ok(())
        })
    }

    pub fn heading(&self, column: usize) -> &'a str {
        self.header
            .zip(column.checked_sub(self.shift))
            .map_or("", |(header, column)| header.cell(column))
    }

    /// The columns that the header reaches over.
    pub fn headed(&self) -> usize {
        self.header.map_or(0, |it| it.width() + self.shift)
    }

    /// Says what is not data.
    pub fn account(&self, builder: &mut Builder) -> Result<()> {
        if let Some((last, header)) =
            self.titles.last().zip(self.header).filter(|_| self.ends.is_some())
        {
            ensure!(
                !is_like_data(last, header) || last.line + 1 < header.line,
                "line {}: it is ambiguous: if `{}` is the header, put # before the lines above it, and if it is data, put `source,target` or the like at the top",
                header.line,
                header.shown()
            );
        }
        self.titles.iter().for_each(|it| builder.skip_title(&it.shown(), it.line));
        if let Some((line, doubt)) = &self.doubt {
            builder.warn(*line, doubt);
        }
        if let Some(header) = self.header {
            builder.leave_out(&format!("the header `{}`", header.shown()));
        }
        if self.has_index {
            builder.leave_out("the index column");
        }
        Ok(())
    }
}
