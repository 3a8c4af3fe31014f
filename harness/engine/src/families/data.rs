//! The cache lines that a lock or a fork guards. They move between cores with it, as real data does.

use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// 1 GiB.
pub const MOST_LINES: usize = 1 << 24;

#[derive(Default)]
#[repr(align(64))]
pub struct Line(AtomicU64);

impl Clone for Line {
    fn clone(&self) -> Self {
        Self(self.0.load(Relaxed).into())
    }
}

pub fn lines<C: FromIterator<Line>>(count: usize) -> C {
    (0..count).map(|_| Line::default()).collect()
}

/// Out of line, as is [`read`], so that a loop with no data stays as short as it was.
#[cold]
#[inline(never)]
pub fn write(lines: &[Line]) {
    for Line(line) in lines {
        line.store(line.load(Relaxed) + 1, Relaxed);
    }
}

#[cold]
#[inline(never)]
pub fn read(lines: &[Line]) {
    black_box(lines.iter().fold(0, |all: u64, Line(line)| all ^ line.load(Relaxed)));
}

#[cfg(test)]
pub fn writes(lines: &[Line]) -> Vec<u64> {
    lines.iter().map(|Line(line)| line.load(Relaxed)).collect()
}
