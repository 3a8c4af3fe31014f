//! A stack of buffers that are borrowed and given back, as connections are from r2d2, or scratch space
//! is inside the regex crate. Each operation locks twice, briefly.

use super::work;
use crate::workload::{Kit, Mutex, Primitive, Stopped, Thread, Workload, expect};

pub struct ObjectPool;

impl Workload for ObjectPool {
    const USES: &[Primitive] = &[Primitive::Mutex];
    type Shared<K: Kit> = Mutex<K, Vec<Vec<u8>>>;
    /// The buffers that it has made.
    type Local = u64;

    fn description(&self) -> &str {
        "a pool of buffers, locked to borrow one and to return it"
    }

    fn set_up<K: Kit>(&self, _: usize) -> Self::Shared<K> {
        Mutex::default()
    }

    fn operate<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        thread: &mut Thread<Self::Local>,
    ) -> Result<(), Stopped> {
        let pooled = shared.lock().pop();
        thread.local += u64::from(pooled.is_none());
        let mut buffer = pooled.unwrap_or_else(|| vec![0; 1024]);
        work::encode(&mut buffer, thread.random(u64::MAX));
        shared.lock().push(buffer);
        Ok(())
    }

    fn check<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        threads: &[Thread<Self::Local>],
    ) -> Result<(), String> {
        expect("buffers", shared.lock().len() as u64, work::total(threads))
    }
}
