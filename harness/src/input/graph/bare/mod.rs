//! Forms that are only rows of names and numbers, and so can be mistaken for each other.
//!
//! Where the data lies is found by `top`, `layout` and `totals`, or by `grid` for a block of marks.

pub mod adjacency;
pub mod edge_list;
mod extras;
mod grid;
mod layout;
mod lists;
pub mod matrix;
pub mod metis;
pub mod multi_line;
mod top;
mod totals;
pub mod uses;

use super::builder::{Builder, MOST_FORKS, TOO_MANY_FORKS};
use super::names::{as_whole, identity, lookalikes};
use super::notes::{NO_LINE, Notes, at};
use super::scanner::{Scanner, whole_number};
use super::source::{Fit, Hint, Source};
use super::table::cells::{SAMPLE, inside, is_among, is_numeric, means_nothing, parts};
use super::table::{Row, Table, headings, margin};
