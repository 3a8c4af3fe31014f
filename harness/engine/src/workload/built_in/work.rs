//! What the workloads do outside their locks. It is out of line, so every rival runs the same code.

use crate::workload::Thread;
use std::hash::{DefaultHasher, Hasher};
use std::hint::black_box;
use std::io::Write;

/// SipHash, as a stand-in for any checksum.
#[inline(never)]
pub fn checksum(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(black_box(bytes));
    black_box(hasher.finish())
}

/// Formats the first line of a request for `key` in `buffer`.
#[inline(never)]
pub fn request(buffer: &mut [u8; 64], key: u64) -> &[u8] {
    let mut rest: &mut [u8] = buffer;
    write!(rest, "GET /v{}/items/{key} HTTP/1.1", key % 8).expect("the line fits");
    let length = 64 - rest.len();
    black_box(&buffer[..length])
}

/// Formats a request for `key`, and parses the key out of it again.
#[inline(never)]
pub fn receive(key: u64) -> u64 {
    let mut buffer = [0; 64];
    let path = str::from_utf8(request(&mut buffer, key)).ok().and_then(|it| it.split(' ').nth(1));
    path.and_then(|it| it.rsplit('/').next()?.parse().ok()).expect("the request is whole")
}

/// Fills `block` from `seed`, and gives its checksum.
#[inline(never)]
pub fn encode(block: &mut [u8], seed: u64) -> u64 {
    for (at, word) in block.chunks_exact_mut(8).enumerate() {
        word.copy_from_slice(&seed.wrapping_mul(at as u64 | 1).to_le_bytes());
    }
    checksum(block)
}

/// A key of so many `bits`, where each doubling of the rank is as likely as the last: about Zipf's law.
pub fn skewed<L>(thread: &mut Thread<L>, bits: u64) -> u64 {
    let among = 1 << thread.random(bits + 1);
    thread.random(among)
}

pub fn operations<L>(threads: &[Thread<L>]) -> u64 {
    threads.iter().map(Thread::operations).sum()
}

pub fn total(threads: &[Thread<u64>]) -> u64 {
    threads.iter().fold(0, |sum, it| sum.wrapping_add(it.local))
}
