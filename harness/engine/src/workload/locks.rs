//! The locks that a workload is written with. Each has the size and the layout of the rival's own.

use super::kit::{CondvarType, Kit, MutexType, RwLockType};
use super::thread::{Stopped, Thread};
use std::ops::{Deref, DerefMut};

/// The mutex of the kit `K`, with its data.
#[repr(transparent)]
pub struct Mutex<K: Kit, T: Send + 'static>(<K::Mutex as MutexType>::Lock<T>);

/// Holds a [`Mutex`] until it is dropped.
pub type MutexGuard<'a, K, T> = <<K as Kit>::Mutex as MutexType>::Guard<'a, T>;

impl<K: Kit, T: Send + 'static> Mutex<K, T> {
    /// An unlocked mutex.
    pub fn new(value: T) -> Self {
        Self(K::Mutex::new(value))
    }

    /// Waits for the lock.
    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, K, T> {
        K::Mutex::lock(&self.0)
    }

    /// Takes the lock if it is free.
    #[inline]
    pub fn try_lock(&self) -> Option<MutexGuard<'_, K, T>> {
        K::Mutex::try_lock(&self.0)
    }
}

impl<K: Kit, T: Default + Send + 'static> Default for Mutex<K, T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// The readers-writers lock of the kit `K`, with its data.
#[repr(transparent)]
pub struct RwLock<K: Kit, T: Send + Sync + 'static>(<K::RwLock as RwLockType>::Lock<T>);

impl<K: Kit, T: Send + Sync + 'static> RwLock<K, T> {
    /// An unlocked lock.
    pub fn new(value: T) -> Self {
        Self(K::RwLock::new(value))
    }

    /// Waits until it can read.
    #[inline]
    pub fn read(&self) -> impl Deref<Target = T> {
        K::RwLock::read::<T>(&self.0)
    }

    /// Waits until it can write.
    #[inline]
    pub fn write(&self) -> impl DerefMut<Target = T> {
        K::RwLock::write::<T>(&self.0)
    }
}

impl<K: Kit, T: Default + Send + Sync + 'static> Default for RwLock<K, T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// The condition variable of the kit `K`.
#[repr(transparent)]
pub struct Condvar<K: Kit>(K::Condvar);

impl<K: Kit> Condvar<K> {
    /// One with no waiters.
    pub fn new() -> Self {
        Self(K::Condvar::new())
    }

    /// Waits, with the mutex unlocked, for as long as `must_wait` says.
    ///
    /// # Errors
    /// [`Stopped`] if the trial ends first. The mutex is then unlocked.
    #[inline]
    pub fn wait_while<'a, T: Send + 'static, L>(
        &self,
        mut guard: MutexGuard<'a, K, T>,
        thread: &Thread<L>,
        mut must_wait: impl FnMut(&mut T) -> bool,
    ) -> Result<MutexGuard<'a, K, T>, Stopped> {
        while must_wait(&mut guard) {
            thread.go_on()?;
            guard = thread.control.sleep(&|| self.notify_all(), || self.0.wait(guard));
        }
        Ok(guard)
    }

    /// Wakes a waiter, if there is one.
    #[inline]
    pub fn notify_one(&self) {
        self.0.notify_one();
    }

    /// Wakes all waiters.
    #[inline]
    pub fn notify_all(&self) {
        self.0.notify_all();
    }
}

impl<K: Kit> Default for Condvar<K> {
    fn default() -> Self {
        Self::new()
    }
}

#[cfg(test)]
mod tests {
    use super::super::Std;
    use super::*;

    #[test]
    fn a_lock_has_its_true_size() {
        assert_eq!(size_of::<Mutex<Std, [u8; 3]>>(), size_of::<std::sync::Mutex<[u8; 3]>>());
        assert_eq!(size_of::<RwLock<Std, u64>>(), size_of::<std::sync::RwLock<u64>>());
        assert_eq!(size_of::<Condvar<Std>>(), size_of::<std::sync::Condvar>());
    }
}
