//! The vocabulary: the parameters that a case can have, and the id and wording that follow.

pub mod keys;
mod parameter;
mod parameters;
mod sweep;

pub use parameter::{Kind, Parameter, Place};
pub use parameters::Parameters;
pub use sweep::{Said, Sweep, TOO_MANY};

pub const MOST_THREADS: usize = 4096;
/// The most locks that one operation takes out of a table.
pub const MOST_IN_SET: usize = 256;
pub const MOST_CASES: usize = 100_000;

crate::words::keywords! {
    /// Controls are broken on purpose, and run only when named.
    Role, "role" { #[default] Ours = "ours", Peer = "peer", Control = "control" }
}
