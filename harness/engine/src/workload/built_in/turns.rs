//! Threads that encode blocks side by side and must write them in order, as in a parallel compressor.
//! Each polls one mutex until its turn has come round, and yields between looks.

use super::work;
use crate::workload::{Kit, Mutex, Primitive, Stopped, Thread, Workload, expect};

#[derive(Default)]
pub struct Output {
    blocks: u64,
    sum: u64,
}

impl Output {
    /// Whether it was the turn of the block with this `number`.
    fn append(&mut self, number: u64, block: u64) -> bool {
        let is_due = number == self.blocks;
        if is_due {
            (self.blocks, self.sum) = (number + 1, self.sum.wrapping_add(block));
        }
        is_due
    }
}

pub struct Turns;

impl Workload for Turns {
    const USES: &[Primitive] = &[Primitive::Mutex];
    type Shared<K: Kit> = Mutex<K, Output>;
    /// The sum of its blocks.
    type Local = u64;

    fn description(&self) -> &str {
        "threads that hand a turn round through one mutex"
    }

    fn set_up<K: Kit>(&self, _: usize) -> Self::Shared<K> {
        Mutex::default()
    }

    fn operate<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        thread: &mut Thread<Self::Local>,
    ) -> Result<(), Stopped> {
        let block = work::encode(&mut [0; 512], thread.random(u64::MAX));
        let mine = thread.operations() * thread.count() as u64 + thread.index() as u64;
        while !shared.lock().append(mine, block) {
            thread.go_on()?;
            std::thread::yield_now();
        }
        thread.local = thread.local.wrapping_add(block);
        Ok(())
    }

    fn check<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        threads: &[Thread<Self::Local>],
    ) -> Result<(), String> {
        let output = shared.lock();
        expect(
            "blocks, and their sum",
            (output.blocks, output.sum),
            (work::operations(threads), work::total(threads)),
        )
    }
}
