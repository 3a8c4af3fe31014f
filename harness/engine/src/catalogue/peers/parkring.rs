//! parkring's two queues that do not block, and its channel.

use crate::case::Parameters;
use crate::case::keys::CAPACITY;
use crate::catalogue::adapters::{cloned_channel, wrapped_queue};
use crate::catalogue::entry::Entry;
use parkring::{LockFreeQueue, ScqQueue};

wrapped_queue!(Ring(LockFreeQueue<u64>), LockFreeQueue::new, try_push, try_pop);
wrapped_queue!(Scq(ScqQueue<u64>), ScqQueue::new, try_push, try_pop);
cloned_channel!(Parkring, parkring::channel);

pub fn entries() -> Vec<Entry> {
    // Any other capacity is rounded up.
    let is_exact = |it: &Parameters| it.get(&CAPACITY).is_power_of_two() && it.get(&CAPACITY) > 1;
    let on_the_ring = [
        Entry::queue::<Ring>(
            "parkring-queue",
            "first in, first out; a preempted thread can block others",
        ),
        Entry::channel::<Parkring>(
            "parkring-channel",
            "first in, first out; a blocked thread can be overtaken",
        ),
    ];
    let mut entries: Vec<Entry> = on_the_ring
        .map(|it| it.needs("it needs a capacity that is a power of two, from 2 up", is_exact))
        .into();
    // A push takes its room before it writes, and a pop gives room back after it has read.
    let scq = Entry::queue::<Scq>(
        "scq-queue",
        "first in, first out; a preempted thread can make it look full",
    );
    entries.push(scq.needs("it needs a capacity that is a power of two", |it| {
        it.get(&CAPACITY).is_power_of_two()
    }));
    Entry::from_crate("parkring", "1", entries)
}
