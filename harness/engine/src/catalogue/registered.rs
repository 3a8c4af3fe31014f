//! What a program that embeds the harness adds.

use super::adapters::Exact;
use super::entry::probe;
use super::forks::Lock;
use super::tables::InOrder;
use super::{Catalogue, Entry};
use forkbench::primitives::SharedQueue;

impl Catalogue {
    /// Under its own name a mutex is one lock for all philosophers, and a table taken in order.
    pub fn register_mutex<L: Lock>(&mut self, name: &str) {
        let mut entries = Entry::mutex::<L>(name, name, "");
        entries[..3].rotate_right(1);
        entries[3].is_spare = |_| true;
        entries.insert(3, Entry::table::<InOrder<L>>(name, "").probed(probe::<L>));
        entries.into_iter().for_each(|entry| self.register(entry.never_waits()));
    }

    pub fn register_queue<Q: SharedQueue + 'static>(&mut self, name: &str) {
        self.register(Entry::queue::<Exact<Q>>(name, ""));
    }
}

/// Makes the entry of a readers-writers lock, under one version of lock_api.
macro_rules! rw_lock {
    ($function:ident, $api:ident) => {
        pub fn $function<R: $api::RawRwLock + Send + Sync + 'static>(name: &str) -> Entry {
            Entry::rw_lock(name, "", |_| $api::RwLock::<R, ()>::new(())).probed(|| {
                let lock = Box::new($api::RwLock::<R, ()>::new(()));
                crate::audit::probe(move || {
                    let reading = lock.read();
                    let keeps_writers_out = lock.try_write().is_none();
                    drop(reading);
                    keeps_writers_out && {
                        let _writing = lock.write();
                        lock.try_read().is_none() && lock.try_write().is_none()
                    }
                })
            })
        }
    };
}

rw_lock!(rw_lock, lock_api);
rw_lock!(rw_lock_04, lock_api_04);
