//! Real code, written once and measured under every rival's locks.
//!
//! A [`Workload`] keeps its data in [`Mutex`], [`RwLock`] and [`Condvar`]. Each is generic over a
//! [`Kit`], and is that rival's own lock and nothing more.

pub mod built_in;
mod kit;
mod locks;
mod thread;

pub use kit::{
    Absent, CondvarType, Kit, LockApi, LockApi04, MutexType, Primitive, RwLockType, Std,
};
pub use locks::{Condvar, Mutex, MutexGuard, RwLock};
pub(crate) use thread::Control;
pub use thread::{Stopped, Thread};

/// What some threads do with shared data, for `Harness::workload`.
///
/// Each phase of a trial sets the data up afresh, has every thread operate until the time is up, and
/// checks the result.
pub trait Workload: Send + Sync + 'static {
    /// What [`Shared`](Self::Shared) is made of. A rival that lacks one is skipped.
    const USES: &[Primitive];

    /// With fewer threads it is skipped. Above 1 there is no `scaling`, which needs a run of one thread.
    const LEAST_THREADS: usize = 1;

    /// The data that all threads share.
    type Shared<K: Kit>: Send + Sync + 'static;

    /// What each thread keeps to itself, in [`Thread::local`].
    type Local: Default + Send + 'static;

    /// Makes the data for so many threads. It is not timed.
    fn set_up<K: Kit>(&self, threads: usize) -> Self::Shared<K>;

    /// One operation of one thread, with the work that it does outside any lock.
    ///
    /// # Errors
    /// [`Stopped`], if the trial ended while it waited for another thread. It is then not counted.
    fn operate<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        thread: &mut Thread<Self::Local>,
    ) -> Result<(), Stopped>;

    /// Looks at the data once all threads are done.
    ///
    /// # Errors
    /// What is wrong. The case is then a `violation`.
    fn check<K: Kit>(
        &self,
        shared: &Self::Shared<K>,
        threads: &[Thread<Self::Local>],
    ) -> Result<(), String>;

    /// What kind of thread this is, such as `producer`. Each role gets its own throughput and tails,
    /// and fairness is judged within it.
    fn role(&self, _index: usize, _threads: usize) -> Option<&'static str> {
        None
    }

    /// Releases threads that block on something other than a [`Condvar`], such as a channel. It is
    /// called again and again from the end of a phase, until all threads are done.
    fn stop<K: Kit>(&self, _shared: &Self::Shared<K>) {}

    /// One line for `forkbench list`.
    fn description(&self) -> &str {
        "added by this program"
    }
}

/// For [`Workload::check`]: an error that names `what`, unless the two are equal.
///
/// # Errors
/// If they differ.
pub fn expect<T: PartialEq + std::fmt::Debug>(
    what: &str,
    found: T,
    expected: T,
) -> Result<(), String> {
    (found == expected)
        .then_some(())
        .ok_or_else(|| format!("{what}: found {found:?}, expected {expected:?}"))
}
