//! The textbook semaphore on std's mutex and condition variable.

use crate::catalogue::entry::{Entry, MAY_STARVE};
use crate::families::semaphore::Semaphore;
use std::sync::{Condvar, Mutex, MutexGuard};

pub fn entries() -> Vec<Entry> {
    let entry = Entry::semaphore("condvar-semaphore", MAY_STARVE, |permits, _| {
        CondvarSemaphore::new(permits)
    });
    Entry::from_crate("std", "", vec![entry])
}

pub struct CondvarSemaphore {
    counts: Mutex<Counts>,
    released: Condvar,
}

struct Counts {
    permits: u32,
    /// Counted because std's `notify_one` is a system call even when nobody waits.
    waiting: u32,
}

const UNPOISONED: &str = "nothing panics under this mutex";

impl CondvarSemaphore {
    pub fn new(permits: u32) -> Self {
        Self { counts: Mutex::new(Counts { permits, waiting: 0 }), released: Condvar::new() }
    }

    #[inline]
    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.counts.lock().expect(UNPOISONED)
    }

    #[inline]
    fn acquire(&self) {
        let mut counts = self.counts();
        while counts.permits == 0 {
            counts.waiting += 1;
            counts = self.released.wait(counts).expect(UNPOISONED);
            counts.waiting -= 1;
        }
        counts.permits -= 1;
    }

    #[inline]
    fn release(&self) {
        let mut counts = self.counts();
        counts.permits += 1;
        let anyone_waiting = counts.waiting > 0;
        drop(counts);
        if anyone_waiting {
            self.released.notify_one();
        }
    }
}

impl Semaphore for CondvarSemaphore {
    #[inline]
    fn with_permit(&self, body: impl FnOnce()) {
        self.acquire();
        body();
        self.release();
    }
}
