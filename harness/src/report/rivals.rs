//! One name and one colour for a crate's locks, whichever family they run in.

use forkbench_engine::results::Case;

/// The locks that this project offers to programs. The papers' algorithms keep their own names.
const OFFERED: [&str; 7] = [
    "fair-mutex",
    "fair-rwlock",
    "lock-set",
    "eventually-fair",
    "futex-semaphore",
    "lock-free-queue",
    "split-buffer",
];
const ENDINGS: [&str; 7] =
    ["-global", "-ordered", "-polite", "-rwlock", "-semaphore", "-queue", "-channel"];
/// These have a colour each, and come first.
pub const COLOURED: [&str; 8] =
    ["forkbench", "std", "parking-lot", "parking-lot-012", "usync", "spin", "pthread", "crossbeam"];

pub fn name(case: &Case) -> &str {
    match &*case.algorithm {
        own if case.is_program() => own,
        ours if OFFERED.contains(&ours) => "forkbench",
        "array-queue" | "seg-queue" | "sharded-lock" => "crossbeam",
        "posix-semaphore" => "pthread",
        "concurrent-queue" => "concurrent-queue",
        other => ENDINGS.iter().find_map(|it| other.strip_suffix(it)).unwrap_or(other),
    }
}

/// Its place in [`COLOURED`], or one more.
pub fn colour(name: &str) -> usize {
    COLOURED.iter().take_while(|&&it| it != name).count()
}
