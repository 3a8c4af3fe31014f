//! NetworkX's multi-line adjacency list: a name and a count, then so many neighbours, a line each.

use super::{Builder, Fit, Hint, Row, Source};
use anyhow::{Context, Result, ensure};
use std::collections::HashSet;

/// Where a reader is: under which head and its line, with how many neighbours still to come.
#[derive(Default)]
struct Block(String, usize, usize);

impl Block {
    /// Returns whether `row` is a neighbour, and not the next head.
    fn advance(&mut self, row: &Row) -> Result<bool> {
        let (line, advice) = (row.line, "quote names that hold spaces");
        if self.2 > 0 {
            ensure!(row.width() == 1, "line {line}: one neighbour should stand here; {advice}");
            self.2 -= 1;
            return Ok(true);
        }
        let count =
            row.cell(1).parse::<usize>().ok().filter(|_| row.width() == 2 && !row.has_attributes);
        let count = count.with_context(|| {
            format!("line {line}: `{}` is not a name and a count; {advice}", row.shown())
        })?;
        *self = Self(row.cell(0).to_owned(), line, count);
        Ok(false)
    }
}

pub fn recognise(source: &Source) -> Fit {
    let Ok(table) = source.table() else { return Fit::No };
    if let [head, next, ..] = &table.rows[..]
        && table.rows.iter().all(|it| it.has_attributes == (it.width() == 1))
        && table.rows.iter().any(|it| it.has_attributes)
        && head.cell(1).parse::<usize>().is_ok_and(|count| (count > 0) == next.has_attributes)
    {
        return Fit::Sure;
    }
    let (mut block, mut heads, mut neighbours) =
        (Block::default(), HashSet::<&str>::new(), Vec::<&str>::new());
    for row in &table.rows {
        match block.advance(row) {
            Ok(true) => neighbours.push(row.cell(0)),
            Ok(false) if heads.insert(row.cell(0)) => {}
            _ => return Fit::No,
        }
    }
    let is_whole = || {
        table.rows_beyond() > 0 || block.2 == 0 && neighbours.iter().all(|it| heads.contains(it))
    };
    if table.is_stamped { Fit::Sure } else { Fit::Maybe }
        .when((!neighbours.is_empty() || table.is_stamped) && is_whole())
}

pub fn read(source: &Source, _: Hint, builder: &mut Builder) -> Result<()> {
    let (table, mut block) = (source.table()?, Block::default());
    table.each(&table.rows, builder, |row, builder| {
        if row.has_attributes {
            builder.leave_out("the attributes");
        }
        let neighbour = block.advance(row)?.then(|| row.cell(0));
        builder.fan(&block.0, neighbour, row.line)
    })?;
    ensure!(block.2 == 0, "line {}: the file ends before all these neighbours", block.1);
    Ok(())
}
