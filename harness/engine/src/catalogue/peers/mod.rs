//! What a programmer would write today, written as well as it could be: padded, inlined, and with
//! no allocation in the loop. Each outside crate has a file.

use super::entry::Entry;
use crate::case::Role;

macro_rules! peers {
    ($($(#[$where:meta])* $module:ident),+) => {
        $($(#[$where])* pub mod $module;)+

        pub fn all() -> impl Iterator<Item = Entry> {
            let entries = [$($(#[$where])* $module::entries()),+].into_iter().flatten();
            entries.map(|entry| Entry { role: Role::Peer, ..entry.never_waits() })
        }
    };
}

peers!(
    standard,
    parking_lot,
    parking_lot_012,
    usync,
    spin,
    #[cfg(unix)]
    pthread,
    condvar,
    crossbeam,
    tokio,
    parkring,
    kanal,
    arc_swap,
    concurrent_queue,
    crossfire,
    flume,
    rtrb,
    saa
);
