//! Long stretches of work on a thread's own data, with one short report after each: a build tool or
//! a file hasher that updates its progress bar. The lock is barely contended.

use super::work;
use crate::workload::{Kit, Mutex, Primitive, Stopped, Thread, Workload, expect};

pub struct Progress;

impl Workload for Progress {
    const USES: &[Primitive] = &[Primitive::Mutex];
    type Shared<K: Kit> = Mutex<K, (u64, u64)>;
    /// The sum of its checksums.
    type Local = u64;

    fn description(&self) -> &str {
        "a progress count, updated after each 16 KiB that is hashed"
    }

    fn set_up<K: Kit>(&self, _: usize) -> Self::Shared<K> {
        Mutex::default()
    }

    fn operate<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        thread: &mut Thread<Self::Local>,
    ) -> Result<(), Stopped> {
        let checksum = work::encode(&mut [0; 16384], thread.random(u64::MAX));
        thread.local = thread.local.wrapping_add(checksum);
        let mut done = shared.lock();
        *done = (done.0 + 1, done.1.wrapping_add(checksum));
        Ok(())
    }

    fn check<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        threads: &[Thread<Self::Local>],
    ) -> Result<(), String> {
        expect(
            "blocks, and their sum",
            *shared.lock(),
            (work::operations(threads), work::total(threads)),
        )
    }
}
