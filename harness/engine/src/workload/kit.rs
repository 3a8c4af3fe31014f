//! A rival's locks, as types that can guard any data.

use std::convert::Infallible;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::{self, PoisonError, TryLockError};

/// One of the things that a kit can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Primitive {
    /// A [`Mutex`](super::Mutex).
    Mutex,
    /// A [`RwLock`](super::RwLock).
    RwLock,
    /// A [`Condvar`](super::Condvar).
    Condvar,
}

/// One rival's locks. What it lacks is [`Absent`].
pub trait Kit: 'static {
    /// Its mutex: [`LockApi`], [`LockApi04`], or a type of your own.
    type Mutex: MutexType;
    /// Its readers-writers lock, likewise.
    type RwLock: RwLockType;
    /// Its condition variable.
    type Condvar: CondvarType<Self::Mutex>;
}

/// A kind of mutex.
pub trait MutexType: 'static {
    #[doc(hidden)]
    const IS_ABSENT: bool = false;
    /// The lock with its data.
    type Lock<T: Send + 'static>: Send + Sync + 'static;
    /// Unlocks when it is dropped.
    type Guard<'a, T: Send + 'static>: DerefMut<Target = T>;

    /// An unlocked mutex.
    fn new<T: Send + 'static>(value: T) -> Self::Lock<T>;
    /// Waits for the lock.
    fn lock<T: Send + 'static>(lock: &Self::Lock<T>) -> Self::Guard<'_, T>;
    /// Takes the lock if it is free.
    fn try_lock<T: Send + 'static>(lock: &Self::Lock<T>) -> Option<Self::Guard<'_, T>>;
}

/// A kind of readers-writers lock.
pub trait RwLockType: 'static {
    #[doc(hidden)]
    const IS_ABSENT: bool = false;
    /// The lock with its data.
    type Lock<T: Send + Sync + 'static>: Send + Sync + 'static;

    /// An unlocked lock.
    fn new<T: Send + Sync + 'static>(value: T) -> Self::Lock<T>;
    /// Waits until it can read.
    fn read<T: Send + Sync + 'static>(lock: &Self::Lock<T>) -> impl Deref<Target = T>;
    /// Waits until it can write.
    fn write<T: Send + Sync + 'static>(lock: &Self::Lock<T>) -> impl DerefMut<Target = T>;
}

/// A condition variable for the mutexes of `M`.
pub trait CondvarType<M: MutexType>: Send + Sync + 'static {
    #[doc(hidden)]
    const IS_ABSENT: bool = false;

    /// One with no waiters.
    fn new() -> Self;
    /// Unlocks, sleeps until it is notified or for no reason, and locks again.
    fn wait<'a, T: Send + 'static>(&self, guard: M::Guard<'a, T>) -> M::Guard<'a, T>;
    /// Wakes a waiter, if there is one.
    fn notify_one(&self);
    /// Wakes all waiters.
    fn notify_all(&self);
}

macro_rules! lock_api_types {
    ($name:ident, $api:ident, $version:literal) => {
        #[doc = concat!("The mutex or the readers-writers lock around `R`, a raw lock of lock_api ", $version, ".")]
        pub struct $name<R>(PhantomData<R>);

        impl<R: $api::RawMutex + Send + Sync + 'static> MutexType for $name<R> {
            type Lock<T: Send + 'static> = $api::Mutex<R, T>;
            type Guard<'a, T: Send + 'static> = $api::MutexGuard<'a, R, T>;

            fn new<T: Send + 'static>(value: T) -> Self::Lock<T> {
                $api::Mutex::new(value)
            }

            #[inline]
            fn lock<T: Send + 'static>(lock: &Self::Lock<T>) -> Self::Guard<'_, T> {
                lock.lock()
            }

            #[inline]
            fn try_lock<T: Send + 'static>(lock: &Self::Lock<T>) -> Option<Self::Guard<'_, T>> {
                lock.try_lock()
            }
        }

        impl<R: $api::RawRwLock + Send + Sync + 'static> RwLockType for $name<R> {
            type Lock<T: Send + Sync + 'static> = $api::RwLock<R, T>;

            fn new<T: Send + Sync + 'static>(value: T) -> Self::Lock<T> {
                $api::RwLock::new(value)
            }

            #[inline]
            fn read<T: Send + Sync + 'static>(lock: &Self::Lock<T>) -> impl Deref<Target = T> {
                lock.read()
            }

            #[inline]
            fn write<T: Send + Sync + 'static>(lock: &Self::Lock<T>) -> impl DerefMut<Target = T> {
                lock.write()
            }
        }
    };
}

lock_api_types!(LockApi, lock_api, "0.5");
lock_api_types!(LockApi04, lock_api_04, "0.4");

/// The standard library's locks: a whole kit, or its mutex or readers-writers lock in another.
pub struct Std;

impl Kit for Std {
    type Mutex = Self;
    type RwLock = Self;
    type Condvar = sync::Condvar;
}

impl MutexType for Std {
    type Lock<T: Send + 'static> = sync::Mutex<T>;
    type Guard<'a, T: Send + 'static> = sync::MutexGuard<'a, T>;

    fn new<T: Send + 'static>(value: T) -> Self::Lock<T> {
        sync::Mutex::new(value)
    }

    #[inline]
    fn lock<T: Send + 'static>(lock: &Self::Lock<T>) -> Self::Guard<'_, T> {
        lock.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn try_lock<T: Send + 'static>(lock: &Self::Lock<T>) -> Option<Self::Guard<'_, T>> {
        match lock.try_lock() {
            Ok(guard) => Some(guard),
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }
}

impl RwLockType for Std {
    type Lock<T: Send + Sync + 'static> = sync::RwLock<T>;

    fn new<T: Send + Sync + 'static>(value: T) -> Self::Lock<T> {
        sync::RwLock::new(value)
    }

    #[inline]
    fn read<T: Send + Sync + 'static>(lock: &Self::Lock<T>) -> impl Deref<Target = T> {
        lock.read().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn write<T: Send + Sync + 'static>(lock: &Self::Lock<T>) -> impl DerefMut<Target = T> {
        lock.write().unwrap_or_else(PoisonError::into_inner)
    }
}

impl CondvarType<Std> for sync::Condvar {
    fn new() -> Self {
        Self::new()
    }

    #[inline]
    fn wait<'a, T: Send + 'static>(
        &self,
        guard: <Std as MutexType>::Guard<'a, T>,
    ) -> <Std as MutexType>::Guard<'a, T> {
        self.wait(guard).unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn notify_one(&self) {
        self.notify_one();
    }

    #[inline]
    fn notify_all(&self) {
        self.notify_all();
    }
}

/// Stands for what a kit lacks. A workload that uses it is skipped.
pub struct Absent(Infallible);

fn undeclared(primitive: Primitive) -> ! {
    panic!("its USES must name Primitive::{primitive:?}")
}

impl MutexType for Absent {
    const IS_ABSENT: bool = true;
    type Lock<T: Send + 'static> = Self;
    type Guard<'a, T: Send + 'static> = &'a mut T;

    fn new<T: Send + 'static>(_: T) -> Self {
        undeclared(Primitive::Mutex)
    }

    fn lock<T: Send + 'static>(lock: &Self::Lock<T>) -> Self::Guard<'_, T> {
        match lock.0 {}
    }

    fn try_lock<T: Send + 'static>(lock: &Self::Lock<T>) -> Option<Self::Guard<'_, T>> {
        match lock.0 {}
    }
}

impl RwLockType for Absent {
    const IS_ABSENT: bool = true;
    type Lock<T: Send + Sync + 'static> = Self;

    fn new<T: Send + Sync + 'static>(_: T) -> Self {
        undeclared(Primitive::RwLock)
    }

    fn read<T: Send + Sync + 'static>(lock: &Self::Lock<T>) -> impl Deref<Target = T> {
        lock.never::<&T>()
    }

    fn write<T: Send + Sync + 'static>(lock: &Self::Lock<T>) -> impl DerefMut<Target = T> {
        lock.never::<&mut T>()
    }
}

impl Absent {
    fn never<T>(&self) -> T {
        match self.0 {}
    }
}

impl<M: MutexType> CondvarType<M> for Absent {
    const IS_ABSENT: bool = true;

    fn new() -> Self {
        undeclared(Primitive::Condvar)
    }

    fn wait<'a, T: Send + 'static>(&self, _: M::Guard<'a, T>) -> M::Guard<'a, T> {
        self.never()
    }

    fn notify_one(&self) {}

    fn notify_all(&self) {}
}
