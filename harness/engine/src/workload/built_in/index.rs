//! An ordered index under one readers-writers lock, as in a small database's memtable or an order
//! book. A read scans a range, and a write moves a row.

use super::work;
use crate::workload::{Kit, Primitive, RwLock, Stopped, Thread, Workload, expect};
use std::collections::BTreeMap;

const ROWS: u64 = 4096;
const KEYS: u64 = 1 << 32;

pub const FEW_WRITES: Index =
    Index { writes_in_100: 2, description: "range scans of a B-tree, with 2 % writes" };
pub const MANY_WRITES: Index =
    Index { writes_in_100: 40, description: "range scans of a B-tree, with 40 % writes" };

fn scan(index: &BTreeMap<u64, u64>, from: u64) -> u64 {
    index.range(from..).take(8).map(|it| it.1).sum()
}

/// Moves the first row from `from` on, unless `to` is taken.
fn move_row(index: &mut BTreeMap<u64, u64>, from: u64, to: u64) {
    if let Some((&key, &row)) = index.range(from..).next().filter(|_| !index.contains_key(&to)) {
        index.remove(&key);
        index.insert(to, row);
    }
}

pub struct Index {
    writes_in_100: u64,
    description: &'static str,
}

impl Workload for Index {
    const USES: &[Primitive] = &[Primitive::RwLock];
    type Shared<K: Kit> = RwLock<K, BTreeMap<u64, u64>>;
    type Local = ();

    fn description(&self) -> &str {
        self.description
    }

    fn set_up<K: Kit>(&self, _: usize) -> Self::Shared<K> {
        RwLock::new((0..ROWS).map(|row| (row * (KEYS / ROWS), row)).collect())
    }

    fn operate<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        thread: &mut Thread<Self::Local>,
    ) -> Result<(), Stopped> {
        let key = work::receive(thread.random(KEYS));
        if thread.random(100) < self.writes_in_100 {
            let fresh = thread.random(KEYS);
            move_row(&mut shared.write(), key, fresh);
        } else {
            let sum = scan(&shared.read(), key);
            work::encode(&mut [0; 128], sum);
        }
        Ok(())
    }

    fn check<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        _: &[Thread<Self::Local>],
    ) -> Result<(), String> {
        let index = shared.read();
        expect(
            "rows, and their sum",
            (index.len() as u64, index.values().sum()),
            (ROWS, (0..ROWS).sum::<u64>()),
        )
    }
}
