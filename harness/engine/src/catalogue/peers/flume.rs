//! flume, a buffer under one mutex.

use crate::catalogue::adapters::cloned_channel;
use crate::catalogue::entry::Entry;

cloned_channel!(Flume, flume);

pub fn entries() -> Vec<Entry> {
    let entry =
        Entry::channel::<Flume>("flume-channel", "first in, first out; its inner lock is unfair");
    Entry::from_crate("flume", "0.12", vec![entry])
}
