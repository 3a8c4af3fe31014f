//! Forms whose first lines say what they are.

pub mod dimacs;
pub mod dot;
pub mod gml;
pub mod graphml;
pub mod matrix_market;
pub mod node_link;

use super::builder::{Builder, TOO_MANY_FORKS};
use super::names::identity;
use super::notes::Notes;
use super::scanner::{Scanner, whole_number};
use super::source::{Fit, Hint, Source};
use forkbench_engine::files::text::check_depth;
