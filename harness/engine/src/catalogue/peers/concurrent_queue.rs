//! concurrent-queue, which smol's executor and async-channel are built on.

use crate::catalogue::adapters::wrapped_queue;
use crate::catalogue::entry::Entry;
use concurrent_queue::ConcurrentQueue;

wrapped_queue!(Concurrent(ConcurrentQueue<u64>), ConcurrentQueue::bounded, push, pop);

pub fn entries() -> Vec<Entry> {
    let entry = Entry::queue::<Concurrent>(
        "concurrent-queue",
        "first in, first out; a preempted thread can block others",
    );
    Entry::from_crate("concurrent-queue", "2", vec![entry])
}
