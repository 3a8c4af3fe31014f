//! Forms that are only rows of names and numbers, and so can be mistaken for each other.

pub mod adjacency;
pub mod edge_list;
mod extras;
mod grid;
mod layout;
mod lists;
pub mod matrix;
pub mod metis;
pub mod multi_line;
mod neighbours;
mod totals;
pub mod uses;

use super::builder::{Builder, MOST_FORKS, NO_LINE};
use super::names::{as_whole, identity, lookalikes};
use super::source::{Fit, Hint, Source};
use super::table::cells::{SAMPLE, inside, is_numeric, parts};
use super::table::{self, Row, Table, headings};
