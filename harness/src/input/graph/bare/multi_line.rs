//! NetworkX's multi-line adjacency list: a name and a count, then so many neighbours, a line each.

use super::{Builder, Fit, Hint, Row, Source};
use anyhow::{Result, bail, ensure};
use std::collections::HashSet;

const ADVICE: &str = "quote names that hold spaces";

/// The head that a reader is under.
#[derive(Default)]
struct Block {
    head: String,
    line: usize,
    /// The neighbours that are still to come.
    due: usize,
}

impl Block {
    /// Returns whether `row` is a neighbour, and not the next head.
    fn advance(&mut self, row: &Row) -> Result<bool> {
        if self.due > 0 {
            ensure!(row.width == 1, "one neighbour should stand here; {ADVICE}");
            self.due -= 1;
            return Ok(true);
        }
        let (Ok(due), 2, false) = (row.cell(1).parse(), row.width, row.has_attributes) else {
            bail!("`{}` is not a name and a count; {ADVICE}", row.shown())
        };
        *self = Self { head: row.cell(0).to_owned(), line: row.line, due };
        Ok(false)
    }
}

pub fn recognise(source: &Source) -> Fit {
    let Ok(table) = source.table() else { return Fit::No };
    if let [head, next, ..] = &table.rows[..]
        && table.rows.iter().all(|it| it.has_attributes == (it.width == 1))
        && table.rows.iter().any(|it| it.has_attributes)
        && head.cell(1).parse::<usize>().is_ok_and(|count| (count > 0) == next.has_attributes)
    {
        return Fit::Sure;
    }
    let (mut block, mut heads, mut neighbours) = (Block::default(), HashSet::new(), Vec::new());
    for row in &table.rows {
        match block.advance(row) {
            Ok(true) => neighbours.push(row.cell(0)),
            Ok(false) if heads.insert(row.cell(0)) => {}
            _ => return Fit::No,
        }
    }
    let is_whole = block.due == 0 && neighbours.iter().all(|it| heads.contains(it));
    let fits =
        (!neighbours.is_empty() || table.is_stamped) && (is_whole || table.rows_beyond() > 0);
    Fit::sure_if(table.is_stamped).when(fits)
}

pub fn read(source: &Source, _: Hint, builder: &mut Builder) -> Result<()> {
    let (table, mut block) = (source.table()?, Block::default());
    table.each((None, &table.rows), builder, |row, builder| {
        if row.has_attributes {
            builder.notes.leave_out("the attributes");
        }
        let neighbour = block.advance(row)?.then(|| row.cell(0));
        builder.fan(&block.head, neighbour)
    })?;
    ensure!(block.due == 0, "line {}: the file ends before all these neighbours", block.line);
    Ok(())
}
