//! A shared cache under every rival's mutex: `cargo bench --bench own_workload -- --workload cache`.

use forkbench_harness::Harness;
use forkbench_harness::workload::{Kit, Mutex, Primitive, Stopped, Thread, Workload, expect};
use std::collections::HashMap;

struct Cache;

impl Workload for Cache {
    const USES: &[Primitive] = &[Primitive::Mutex];
    type Shared<K: Kit> = Mutex<K, HashMap<String, u64>>;
    type Local = ();

    fn set_up<K: Kit>(&self, _threads: usize) -> Self::Shared<K> {
        Mutex::new(HashMap::new())
    }

    fn operate<K: Kit>(&self, hits: &Self::Shared<K>, me: &mut Thread<()>) -> Result<(), Stopped> {
        let page = format!("/pages/{}", me.random(1000));
        *hits.lock().entry(page).or_default() += 1;
        Ok(())
    }

    fn check<K: Kit>(&self, hits: &Self::Shared<K>, all: &[Thread<()>]) -> Result<(), String> {
        expect("hits", hits.lock().values().sum::<u64>(), all.iter().map(Thread::operations).sum())
    }
}

fn main() -> std::process::ExitCode {
    Harness::new().workload("cache", Cache).main()
}
