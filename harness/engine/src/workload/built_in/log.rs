//! Lines formatted by each thread and appended to one buffer, which whoever fills it flushes under
//! the lock: a `Mutex<BufWriter>`, as behind most loggers.

use super::work;
use crate::workload::{Kit, Mutex, Primitive, Stopped, Thread, Workload, expect};
use std::io::{Cursor, Write};

const BUFFER: usize = 8192;

pub struct Writer {
    buffer: Vec<u8>,
    flushed: u64,
}

impl Writer {
    fn append(&mut self, line: &[u8]) {
        if self.buffer.len() + line.len() > BUFFER {
            work::checksum(&self.buffer);
            self.flushed += self.buffer.len() as u64;
            self.buffer.clear();
        }
        self.buffer.extend_from_slice(line);
    }
}

pub struct Log;

impl Workload for Log {
    const USES: &[Primitive] = &[Primitive::Mutex];
    type Shared<K: Kit> = Mutex<K, Writer>;
    /// The bytes that it has logged.
    type Local = u64;

    fn description(&self) -> &str {
        "a buffered log, flushed under its lock"
    }

    fn set_up<K: Kit>(&self, _: usize) -> Self::Shared<K> {
        Mutex::new(Writer { buffer: Vec::with_capacity(BUFFER), flushed: 0 })
    }

    fn operate<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        thread: &mut Thread<Self::Local>,
    ) -> Result<(), Stopped> {
        let mut line = Cursor::new([0u8; 128]);
        let (worker, item, micros) =
            (thread.index(), thread.random(1 << 20), thread.random(10_000));
        writeln!(line, "INFO worker={worker} item={item} status=200 took={micros}us")
            .expect("the line fits");
        let line = &line.get_ref()[..line.position() as usize];
        shared.lock().append(line);
        thread.local += line.len() as u64;
        Ok(())
    }

    fn check<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        threads: &[Thread<Self::Local>],
    ) -> Result<(), String> {
        let writer = shared.lock();
        expect("bytes", writer.flushed + writer.buffer.len() as u64, work::total(threads))
    }
}
