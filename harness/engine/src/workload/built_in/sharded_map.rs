//! A concurrent map made of shards, each under a readers-writers lock of its own, as DashMap is.

use super::work;
use crate::workload::{Kit, Primitive, RwLock, Stopped, Thread, Workload, expect};
use crossbeam::utils::CachePadded;
use std::collections::HashMap;

const SHARDS: usize = 16;
const BITS: u64 = 12;

pub struct ShardedMap;

impl Workload for ShardedMap {
    const USES: &[Primitive] = &[Primitive::RwLock];
    type Shared<K: Kit> = [CachePadded<RwLock<K, HashMap<u64, u64>>>; SHARDS];
    /// Its writes.
    type Local = u64;

    fn description(&self) -> &str {
        "a map of 16 shards with skewed keys, and 10 % writes"
    }

    fn set_up<K: Kit>(&self, _: usize) -> Self::Shared<K> {
        let shard =
            |at: usize| (at as u64..1 << BITS).step_by(SHARDS).map(|key| (key, 0)).collect();
        std::array::from_fn(|at| RwLock::new(shard(at)).into())
    }

    fn operate<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        thread: &mut Thread<Self::Local>,
    ) -> Result<(), Stopped> {
        let key = work::receive(work::skewed(thread, BITS));
        let shard = &shared[key as usize % SHARDS];
        if thread.random(10) == 0 {
            *shard.write().entry(key).or_default() += 1;
            thread.local += 1;
        } else {
            let value = shard.read()[&key];
            work::checksum(&value.to_le_bytes());
        }
        Ok(())
    }

    fn check<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        threads: &[Thread<Self::Local>],
    ) -> Result<(), String> {
        let written = shared.iter().map(|shard| shard.read().values().sum::<u64>()).sum();
        expect("writes", written, work::total(threads))
    }
}
