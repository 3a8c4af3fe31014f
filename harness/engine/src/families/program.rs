//! A user's program under swapped mutexes. A trial is one run of it, which `forkbench swap` makes,
//! so this family has no catalogue entries and cannot be selected.

use super::family::{Family, PLAIN};

/// The rival that ratios are to: the program with nothing preloaded.
pub const NATIVE: &str = "native";

pub static FAMILY: Family = Family {
    name: "program",
    unit: "speed",
    columns: &[
        ("metric", "metric", 0),
        ("wall time", "wall_ns", 0),
        ("CPU time", "cpu_ns_per_op", 0),
    ],
    ..PLAIN
};
