//! A routing table that every request reads and that is reloaded now and then, as a proxy's is, or
//! the filter behind tracing-subscriber's `reload` layer.

use super::work;
use crate::workload::{Kit, Primitive, RwLock, Stopped, Thread, Workload, expect};

const RELOAD_EVERY: u64 = 10_000;

pub struct Routes {
    version: u64,
    prefixes: Vec<(String, u64)>,
}

fn load(version: u64) -> Routes {
    Routes { version, prefixes: (0..8).map(|it| (format!("GET /v{it}/"), version)).collect() }
}

pub struct Config;

impl Workload for Config {
    const USES: &[Primitive] = &[Primitive::RwLock];
    type Shared<K: Kit> = RwLock<K, Routes>;
    /// Its requests that met a table of two versions, or none.
    type Local = u64;

    fn description(&self) -> &str {
        "configuration that every request reads, and that is rarely replaced"
    }

    fn set_up<K: Kit>(&self, _: usize) -> Self::Shared<K> {
        RwLock::new(load(0))
    }

    fn operate<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        thread: &mut Thread<Self::Local>,
    ) -> Result<(), Stopped> {
        if thread.index() == 0 && thread.operations() % RELOAD_EVERY == RELOAD_EVERY - 1 {
            let fresh = load(thread.operations());
            let _stale = std::mem::replace(&mut *shared.write(), fresh);
        }
        let mut buffer = [0; 64];
        let request = work::request(&mut buffer, thread.random(1 << 20));
        let routes = shared.read();
        let route = routes.prefixes.iter().find(|it| request.starts_with(it.0.as_bytes()));
        thread.local += u64::from(route.is_none_or(|it| it.1 != routes.version));
        drop(routes);
        work::checksum(request);
        Ok(())
    }

    fn check<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        threads: &[Thread<Self::Local>],
    ) -> Result<(), String> {
        expect("routes", shared.read().prefixes.len(), 8)?;
        expect("requests that met a torn table", work::total(threads), 0)
    }
}
