//! The locks that a program picks up: a mutex, a readers-writers lock, and sets of mutexes.
//!
//! None needs set-up, none starves a thread, and none is poisoned by a panic.

mod contention;
mod habits;
mod line;
mod passing;
mod raw_mutex;
mod raw_rw_lock;
mod set;
mod slots;

pub use raw_mutex::{MutexToken, RawMutex};
pub use raw_rw_lock::{RawRwLock, ReadToken};
pub use set::{MutexSet, SetGuard, lock_all};

/// A mutex that starves nobody. It adds 8 bytes to its data, and uncontended it costs one atomic
/// read-modify-write. It is not reentrant.
///
/// ```
/// static VISITS: forkbench::Mutex<u64> = forkbench::Mutex::new(0);
///
/// std::thread::scope(|scope| {
///     for _ in 0..4 {
///         scope.spawn(|| *VISITS.lock() += 1);
///     }
/// });
/// assert_eq!(VISITS.try_lock().as_deref(), Some(&4));
/// ```
pub type Mutex<T> = lock_api::Mutex<RawMutex, T>;

/// Gives access to the data of a [`Mutex`], and unlocks it when dropped.
pub type MutexGuard<'a, T> = lock_api::MutexGuard<'a, RawMutex, T>;

/// A readers-writers lock that starves neither kind. While writes are rare, readers share no
/// cache line that is written.
///
/// A waiting writer keeps new readers out, so a thread that reads twice at once can deadlock.
///
/// ```
/// let menu = forkbench::RwLock::new(vec!["soup"]);
/// menu.write().push("fish");
/// let (one, other) = (menu.read(), menu.try_read().unwrap());
/// assert!(one.len() + other.len() == 4 && menu.try_write().is_none());
/// ```
pub type RwLock<T> = lock_api::RwLock<RawRwLock, T>;

/// Gives shared access to the data of a [`RwLock`] until it is dropped.
pub type RwLockReadGuard<'a, T> = lock_api::RwLockReadGuard<'a, RawRwLock, T>;

/// Gives sole access to the data of a [`RwLock`] until it is dropped.
pub type RwLockWriteGuard<'a, T> = lock_api::RwLockWriteGuard<'a, RawRwLock, T>;
