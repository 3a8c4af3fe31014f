//! tokio's semaphore, through the call that it offers to code outside a runtime.

use crate::catalogue::entry::{Entry, IN_ORDER};
use crate::families::semaphore::Semaphore;

pub fn entries() -> Vec<Entry> {
    let entry = Entry::semaphore("tokio-semaphore", IN_ORDER, |permits, _| {
        tokio::sync::Semaphore::new(permits as usize)
    });
    Entry::from_crate("tokio", "1", vec![entry])
}

impl Semaphore for tokio::sync::Semaphore {
    #[inline]
    fn with_permit(&self, body: impl FnOnce()) {
        let _permit = self.blocking_acquire().expect("the semaphore is never closed");
        body();
    }
}
