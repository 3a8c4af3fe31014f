//! A server that wakes for a batch of requests, updates a table of sessions for each, and goes back
//! to sleep, as a thread around `epoll_wait` does.

use super::work;
use crate::workload::{Kit, Mutex, Primitive, Stopped, Thread, Workload, expect};
use std::collections::HashMap;
use std::time::Duration;

const SESSIONS: u64 = 1024;

pub struct Bursts;

impl Workload for Bursts {
    const USES: &[Primitive] = &[Primitive::Mutex];
    type Shared<K: Kit> = Mutex<K, HashMap<u64, u64>>;
    type Local = ();

    fn description(&self) -> &str {
        "bursts of about 500 updates to a map, between idle spells of 200 µs"
    }

    fn set_up<K: Kit>(&self, _: usize) -> Self::Shared<K> {
        Mutex::new((0..SESSIONS).map(|session| (session, 0)).collect())
    }

    fn operate<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        thread: &mut Thread<Self::Local>,
    ) -> Result<(), Stopped> {
        let session = work::receive(thread.random(SESSIONS));
        *shared.lock().entry(session).or_default() += 1;
        if thread.random(500) == 0 {
            thread.idle(Duration::from_micros(200));
        }
        Ok(())
    }

    fn check<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        threads: &[Thread<Self::Local>],
    ) -> Result<(), String> {
        expect("updates", shared.lock().values().sum(), work::operations(threads))
    }
}
