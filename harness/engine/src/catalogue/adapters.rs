//! The library's primitives and lock_api's locks, behind the families' traits.

use crate::families::channel::Channel;
use crate::families::queue::Bounded;
use crate::families::readers_writers::ReadWrite;
use crate::families::semaphore::Semaphore;
use forkbench::primitives::{self, BoundedBuffer, FifoSemaphore, Fork, HandoverFork, SharedQueue};
use forkbench::readers_writers::SplitRwLock;
use forkbench::{Error, Wait};
use std::sync::Arc;

/// Implements [`Lock`] from a constructor, a method that waits and one that tries.
macro_rules! lock {
    ([$($generics:tt)*] $type:ty, $new:expr, $hold:ident, $try_hold:ident) => {
        impl<$($generics)*> $crate::catalogue::forks::Lock for $type {
            fn new() -> Self {
                $new
            }

            #[inline]
            fn hold(&self) -> impl Sized {
                self.$hold()
            }

            #[inline]
            fn try_hold(&self) -> Option<impl Sized> {
                self.$try_hold()
            }
        }
    };
}

/// Implements [`ReadWrite`] for a lock whose `read` and `write` give guards.
macro_rules! read_write {
    ([$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> $crate::families::readers_writers::ReadWrite for $type {
            #[inline]
            fn reading(&self, body: impl FnOnce()) {
                let _held = self.read();
                body();
            }

            #[inline]
            fn writing(&self, body: impl FnOnce()) {
                let _held = self.write();
                body();
            }
        }
    };
}

/// Declares a [`SharedQueue`] around a crate's own, from its constructor and its two methods.
macro_rules! wrapped_queue {
    ($name:ident($type:ty), $new:expr, $push:ident, $pop:ident) => {
        struct $name($type);

        impl forkbench::primitives::SharedQueue for $name {
            fn with_capacity(capacity: usize) -> Self {
                Self($new(capacity))
            }

            #[inline]
            fn push(&self, value: u64) -> Result<(), u64> {
                self.0.$push(value).map_err(|_| value)
            }

            #[inline]
            fn pop(&self) -> Option<u64> {
                self.0.$pop().ok()
            }
        }

        impl $crate::families::queue::Bounded for $name {}
    };
}

/// Implements [`Channel`] for a crate whose ends are cloned, and fail only when disconnected.
macro_rules! cloned_channel {
    ($name:ident, $($module:ident)::+) => {
        struct $name;

        impl $crate::families::channel::Channel for $name {
            type Sender = $($module)::+::Sender<u64>;
            type Receiver = $($module)::+::Receiver<u64>;

            fn open(
                capacity: usize,
                producers: usize,
                consumers: usize,
            ) -> Result<(Vec<Self::Sender>, Vec<Self::Receiver>), forkbench::Error> {
                let (sender, receiver) = $($module)::+::bounded(capacity);
                Ok((vec![sender; producers], vec![receiver; consumers]))
            }

            #[inline]
            fn send(sender: &mut Self::Sender, value: u64) {
                sender.send(value).expect("consumers outlast the last message");
            }

            #[inline]
            fn receive(receiver: &mut Self::Receiver) -> u64 {
                receiver.recv().expect("every consumer gets a last message")
            }
        }
    };
}

pub(super) use {cloned_channel, lock, read_write, wrapped_queue};

lock!([R: lock_api::RawMutex + Send + Sync + 'static] lock_api::Mutex<R, ()>, Self::new(()), lock, try_lock);
lock!([R: lock_api_04::RawMutex + Send + Sync + 'static] lock_api_04::Mutex<R, ()>, Self::new(()), lock, try_lock);
lock!([] Fork, Self::new(Wait::Adaptive), take, try_take);
lock!([] HandoverFork, Self::new(Wait::Adaptive), take, try_take);
read_write!([R: lock_api::RawRwLock + Send + Sync + 'static] lock_api::RwLock<R, ()>);
read_write!([R: lock_api_04::RawRwLock + Send + Sync + 'static] lock_api_04::RwLock<R, ()>);

impl ReadWrite for SplitRwLock {
    #[inline]
    fn reading(&self, body: impl FnOnce()) {
        self.read(body);
    }

    #[inline]
    fn writing(&self, body: impl FnOnce()) {
        self.write(body);
    }
}

macro_rules! semaphores {
    ($($type:ty),+) => {$(
        impl Semaphore for $type {
            #[inline]
            fn with_permit(&self, body: impl FnOnce()) {
                self.acquire();
                body();
                self.release();
            }
        }
    )+};
}

semaphores!(primitives::Semaphore, FifoSemaphore);

/// A queue that keeps to its capacity by itself.
pub struct Exact<Q>(Q);

impl<Q: SharedQueue> SharedQueue for Exact<Q> {
    fn with_capacity(capacity: usize) -> Self {
        Self(Q::with_capacity(capacity))
    }

    #[inline]
    fn push(&self, value: u64) -> Result<(), u64> {
        self.0.push(value)
    }

    #[inline]
    fn pop(&self) -> Option<u64> {
        self.0.pop()
    }
}

impl<Q: SharedQueue + 'static> Bounded for Exact<Q> {}

/// Our queue as a program calls it. As a [`SharedQueue`] it pops as the protocols need.
pub struct PlainQueue(primitives::Queue);

impl SharedQueue for PlainQueue {
    fn with_capacity(capacity: usize) -> Self {
        Self(primitives::Queue::new(capacity))
    }

    #[inline(always)]
    fn push(&self, value: u64) -> Result<(), u64> {
        self.0.push(value)
    }

    #[inline(always)]
    fn pop(&self) -> Option<u64> {
        self.0.pop()
    }
}

impl Bounded for PlainQueue {}

pub struct SplitBuffer;

impl Channel for SplitBuffer {
    type Sender = Arc<BoundedBuffer<u64>>;
    type Receiver = Self::Sender;

    fn open(
        capacity: usize,
        producers: usize,
        consumers: usize,
    ) -> Result<(Vec<Self::Sender>, Vec<Self::Receiver>), Error> {
        let buffer = Arc::new(BoundedBuffer::new(capacity, Wait::Adaptive));
        Ok((vec![Arc::clone(&buffer); producers], vec![buffer; consumers]))
    }

    #[inline]
    fn send(sender: &mut Self::Sender, value: u64) {
        sender.put(value);
    }

    #[inline]
    fn receive(receiver: &mut Self::Receiver) -> u64 {
        receiver.take()
    }
}
