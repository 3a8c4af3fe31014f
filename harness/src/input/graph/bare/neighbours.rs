//! Whether rows could each be a name and its neighbours.

use super::layout::Layout;
use super::{Row, as_whole};
use std::collections::HashSet;

/// The heads, if each has one row, and no row names anyone twice.
pub fn heads<'a>(layout: &Layout<'a>) -> Option<HashSet<&'a str>> {
    let mut heads: HashSet<&str> = HashSet::new();
    let is_sound = |row: &'a Row| {
        let (head, mut seen) = (row.cell(layout.first), HashSet::<&str>::new());
        !row.has_attributes
            && !row.is_chain
            && !head.is_empty()
            && heads.insert(head)
            && row.filled(layout.first).all(|it| seen.insert(it))
    };
    layout.rows().all(is_sound).then_some(heads)
}

pub fn is_numbered(layout: &Layout) -> bool {
    layout.rows().flat_map(|it| it.filled(layout.first)).all(|it| as_whole(it).is_some())
}

/// Whether rows of numbers could be read as one, though nothing speaks for it.
pub fn could_be(layout: &Layout) -> bool {
    heads(layout).is_some() && is_numbered(layout)
}
