//! Reading text in any common encoding, and writing a file so that a failure loses nothing.

mod destination;
mod packed;
pub mod text;

pub use destination::Destination;
