//! parking_lot 0.12, which most programs use. Unlike 0.13, it is eventually fair.

use crate::catalogue::entry::Entry;
use parking_lot_012::{Mutex, RwLock};

pub const EVENTUALLY_FAIR: &str = "hands over to a sleeper every 0.5 ms on average";

pub fn entries() -> Vec<Entry> {
    let mut entries =
        Entry::mutex::<Mutex<()>>("parking-lot-012", "parking-lot-012-global", EVENTUALLY_FAIR);
    entries.push(Entry::rw_lock("parking-lot-012-rwlock", EVENTUALLY_FAIR, |_| RwLock::new(())));
    Entry::from_crate("parking_lot", "0.12", entries)
}
