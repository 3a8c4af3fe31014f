//! kanal, a buffer under a spin lock that copies straight to a waiting thread.

use crate::catalogue::adapters::cloned_channel;
use crate::catalogue::entry::Entry;

cloned_channel!(Kanal, kanal);

pub fn entries() -> Vec<Entry> {
    let entry =
        Entry::channel::<Kanal>("kanal-channel", "first in, first out; its inner lock is unfair");
    Entry::from_crate("kanal", "0.1", vec![entry])
}
