//! The result file, and the summaries made from it.

mod build;
pub mod doubt;
mod facts;
pub mod file;
mod format;
pub mod histogram;
pub mod metrics;
pub mod pairing;
mod profile;
pub mod ranking;
pub mod summary;

pub use crate::statistics::Estimate;
pub use build::Build;
pub use format::*;
pub use profile::{Profile, ProfiledLock};
