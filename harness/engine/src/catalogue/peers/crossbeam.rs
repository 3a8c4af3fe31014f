//! crossbeam's queues, its channel and its sharded lock.

use crate::case::keys::CAPACITY;
use crate::catalogue::adapters::{cloned_channel, read_write};
use crate::catalogue::entry::Entry;
use crate::families::queue::Bounded;
use crossbeam::sync::ShardedLock;
use crossbeam_queue::{ArrayQueue, SegQueue};
use forkbench::primitives::SharedQueue;

read_write!([] ShardedLock<()>);
cloned_channel!(Crossbeam, crossbeam::channel);

pub fn entries() -> Vec<Entry> {
    let blocking = "linearizable; a preempted thread can block others";
    let segmented = Entry::queue::<Segmented>("seg-queue", blocking)
        .needs("it needs a capacity of 1024 or more, having no bound of its own", |it| {
            it.get(&CAPACITY) >= 1024
        });
    let sharded = Entry::rw_lock(
        "sharded-lock",
        "eight of std's RwLock; a writer takes all, in the system's order",
        |_| ShardedLock::new(()),
    );
    let channel = Entry::channel::<Crossbeam>(
        "crossbeam-channel",
        "first in, first out; a blocked thread can be overtaken",
    );
    [
        ("crossbeam-queue", "0.3", vec![Entry::queue::<Array>("array-queue", blocking), segmented]),
        ("crossbeam-utils", "0.8", vec![sharded]),
        ("crossbeam-channel", "0.5", vec![channel]),
    ]
    .into_iter()
    .flat_map(|(name, wanted, entries)| Entry::from_crate(name, wanted, entries))
    .collect()
}

pub struct Array(ArrayQueue<u64>);

impl SharedQueue for Array {
    fn with_capacity(capacity: usize) -> Self {
        Self(ArrayQueue::new(capacity))
    }

    #[inline]
    fn push(&self, value: u64) -> Result<(), u64> {
        self.0.push(value)
    }

    #[inline]
    fn pop(&self) -> Option<u64> {
        self.0.pop()
    }
}

impl Bounded for Array {}

pub struct Segmented {
    queue: SegQueue<u64>,
    capacity: usize,
}

impl SharedQueue for Segmented {
    fn with_capacity(capacity: usize) -> Self {
        Self { queue: SegQueue::new(), capacity }
    }

    #[inline]
    fn push(&self, value: u64) -> Result<(), u64> {
        self.queue.push(value);
        Ok(())
    }

    #[inline]
    fn pop(&self) -> Option<u64> {
        self.queue.pop()
    }
}

impl Bounded for Segmented {
    const KEEPS_ITS_BOUND: bool = false;

    /// The queue has no bound, and would fill memory. Its length is costly to read, so a
    /// producer looks once in 256 elements.
    #[inline]
    fn is_overfull(&self, sent: u64) -> bool {
        sent.is_multiple_of(256) && self.queue.len() >= self.capacity
    }
}
