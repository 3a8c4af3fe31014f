//! Counters by label in one map, bumped for every small record: a metrics registry, or a word count.
//! There is less work outside the lock than inside.

use super::work;
use crate::workload::{Kit, Mutex, Primitive, Stopped, Thread, Workload, expect};
use std::collections::HashMap;

pub struct CounterMap;

impl Workload for CounterMap {
    const USES: &[Primitive] = &[Primitive::Mutex];
    type Shared<K: Kit> = Mutex<K, HashMap<u64, u64>>;
    type Local = ();

    fn description(&self) -> &str {
        "one hot map of 64 counters"
    }

    fn set_up<K: Kit>(&self, _: usize) -> Self::Shared<K> {
        Mutex::default()
    }

    fn operate<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        thread: &mut Thread<Self::Local>,
    ) -> Result<(), Stopped> {
        let label = work::encode(&mut [0; 32], thread.random(u64::MAX)) % 64;
        *shared.lock().entry(label).or_default() += 1;
        Ok(())
    }

    fn check<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        threads: &[Thread<Self::Local>],
    ) -> Result<(), String> {
        expect("counts", shared.lock().values().sum(), work::operations(threads))
    }
}
