//! rtrb, a ring for one producer and one consumer.

use crate::case::keys::{CONSUMERS, PRODUCERS};
use crate::catalogue::entry::Entry;
use crate::families::queue::Bounded;
use crossbeam::utils::CachePadded;
use forkbench::primitives::SharedQueue;
use rtrb::{Consumer, Producer, RingBuffer};
use std::cell::UnsafeCell;

pub fn entries() -> Vec<Entry> {
    let entry = Entry::queue::<Ring>(
        "rtrb-queue",
        "first in, first out; wait-free; one thread at each end",
    )
    .needs("it needs one producer and one consumer", |it| {
        it.get(&PRODUCERS) + it.get(&CONSUMERS) == 2
    });
    Entry::from_crate("rtrb", "0.4", vec![entry])
}

struct Ring(CachePadded<UnsafeCell<Producer<u64>>>, CachePadded<UnsafeCell<Consumer<u64>>>);

// SAFETY: the family heeds `HAS_SINGLE_ENDS`, so only one thread at a time uses each end.
unsafe impl Sync for Ring {}

impl SharedQueue for Ring {
    fn with_capacity(capacity: usize) -> Self {
        let (producer, consumer) = RingBuffer::new(capacity);
        Self(UnsafeCell::new(producer).into(), UnsafeCell::new(consumer).into())
    }

    #[inline]
    fn push(&self, value: u64) -> Result<(), u64> {
        // SAFETY: as for `Sync`.
        unsafe { &mut *self.0.get() }.push(value).map_err(|_| value)
    }

    #[inline]
    fn pop(&self) -> Option<u64> {
        // SAFETY: as for `Sync`.
        unsafe { &mut *self.1.get() }.pop().ok()
    }
}

impl Bounded for Ring {
    const HAS_SINGLE_ENDS: bool = true;
}
