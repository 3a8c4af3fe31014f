//! The standard library.

use crate::case::keys::CONSUMERS;
use crate::catalogue::adapters::read_write;
use crate::catalogue::entry::{Entry, MAY_STARVE, SYSTEM};
use crate::catalogue::forks::Lock;
use crate::families::channel::Channel;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Mutex, PoisonError, RwLock, TryLockError};

pub fn entries() -> Vec<Entry> {
    let mut entries = Entry::mutex::<Mutex<()>>("std", "std-global", MAY_STARVE);
    entries.push(Entry::rw_lock("std-rwlock", SYSTEM, |_| RwLock::new(())));
    let channel = Entry::channel::<SyncChannel>(
        "std-channel",
        "first in, first out; one consumer; a blocked sender can be overtaken",
    );
    entries.push(channel.needs("it needs a single consumer", |it| it.get(&CONSUMERS) == 1));
    Entry::from_crate("std", "", entries)
}

impl Lock for Mutex<()> {
    fn new() -> Self {
        Self::new(())
    }

    #[inline]
    fn hold(&self) -> impl Sized {
        self.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn try_hold(&self) -> Option<impl Sized> {
        match self.try_lock() {
            Ok(guard) => Some(guard),
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }
}

read_write!([] RwLock<()>);

struct SyncChannel;

impl Channel for SyncChannel {
    type Sender = SyncSender<u64>;
    type Receiver = Receiver<u64>;

    fn open(
        capacity: usize,
        producers: usize,
        _: usize,
    ) -> Result<(Vec<Self::Sender>, Vec<Self::Receiver>), forkbench::Error> {
        let (sender, receiver) = sync_channel(capacity);
        Ok((vec![sender; producers], vec![receiver]))
    }

    #[inline]
    fn send(sender: &mut Self::Sender, value: u64) {
        sender.send(value).expect("the consumer outlasts the last message");
    }

    #[inline]
    fn receive(receiver: &mut Self::Receiver) -> u64 {
        receiver.recv().expect("the consumer gets a last message")
    }
}
