//! usync, whose locks are one word and queue their waiters in user space.

use crate::catalogue::entry::{Entry, MAY_STARVE};
use usync::{Mutex, RwLock};

pub fn entries() -> Vec<Entry> {
    let mut entries = Entry::mutex::<Mutex<()>>("usync", "usync-global", MAY_STARVE);
    entries.push(Entry::rw_lock("usync-rwlock", MAY_STARVE, |_| RwLock::new(())));
    Entry::from_crate("usync", "0.2", entries)
}
