//! A lock of ours or of a peer, laid inside a `pthread_mutex_t`.

use super::mutex::KIND_OFFSET;
use forkbench::lock::MutexToken;
use forkbench::lock_api::{RawMutex as _, RawMutexTimed as _};
use forkbench::primitives::{Fork, ForkGuard, HandoverFork, HandoverGuard};
use forkbench::{RawMutex, Wait};
use spin::mutex::{SpinMutex, SpinMutexGuard};
use std::cell::{Cell, UnsafeCell};
use std::mem::{MaybeUninit, offset_of};
use std::sync::atomic::{AtomicU32, Ordering::*};
use std::time::Duration;

/// A lock of 8 bytes at most, which never allocates.
pub(super) trait Lock: 'static {
    /// What its holder must keep, in 16 bytes at most.
    type Guard;

    fn new() -> Self;
    fn take(&'static self) -> Self::Guard;
    fn try_take(&'static self) -> Option<Self::Guard>;

    fn release(&'static self, guard: Self::Guard) {
        drop(guard);
    }

    /// It may give up early. A lock with no timed wait is polled.
    fn take_within(&'static self, limit: Duration) -> Option<Self::Guard> {
        let pause = libc::timespec { tv_sec: 0, tv_nsec: limit.as_nanos().min(20_000) as _ };
        // SAFETY: the call only reads the pause. Unlike glibc's, it is no cancellation point.
        unsafe { libc::syscall(libc::SYS_nanosleep, &raw const pause, 0usize) };
        self.try_take()
    }
}

impl Lock for RawMutex {
    type Guard = MutexToken;

    fn new() -> Self {
        Self::INIT
    }

    fn take(&self) -> MutexToken {
        self.lock()
    }

    fn try_take(&self) -> Option<MutexToken> {
        self.try_lock()
    }

    fn release(&self, token: MutexToken) {
        // SAFETY: the token shows that it is locked, and it does not mind which thread unlocks it.
        unsafe { self.unlock(token) };
    }

    fn take_within(&self, limit: Duration) -> Option<MutexToken> {
        self.try_lock_for(limit)
    }
}

pub(super) struct Barging<const PARKS: bool>(Fork);

impl<const PARKS: bool> Lock for Barging<PARKS> {
    type Guard = ForkGuard<'static>;

    fn new() -> Self {
        Self(Fork::new(if PARKS { Wait::Adaptive } else { Wait::Spin }))
    }

    fn take(&'static self) -> Self::Guard {
        self.0.take()
    }

    fn try_take(&'static self) -> Option<Self::Guard> {
        self.0.try_take()
    }
}

impl Lock for HandoverFork {
    type Guard = HandoverGuard<'static>;

    fn new() -> Self {
        Self::new(Wait::Adaptive)
    }

    fn take(&'static self) -> Self::Guard {
        self.take()
    }

    fn try_take(&'static self) -> Option<Self::Guard> {
        self.try_take()
    }
}

impl Lock for SpinMutex<()> {
    type Guard = SpinMutexGuard<'static, ()>;

    fn new() -> Self {
        Self::new(())
    }

    fn take(&'static self) -> Self::Guard {
        self.lock()
    }

    fn try_take(&'static self) -> Option<Self::Guard> {
        self.try_lock()
    }
}

/// Counts forks, in twos from 2. One more is the stamp of a slot that is being set up.
static GENERATION: AtomicU32 = AtomicU32::new(2);

pub(super) fn after_fork() {
    GENERATION.fetch_add(2, Relaxed);
}

#[repr(C, align(8))]
struct Word<L>(UnsafeCell<MaybeUninit<L>>);

/// A plain mutex begins as zeros, but for its kind. Its first user sets the lock up. So does its
/// first user after a fork, which rids it of waiters that the child does not have.
#[repr(C)]
pub(super) struct Slot<L: Lock> {
    lock: Word<L>,
    /// The generation that `lock` and `guard` were set up in.
    stamp: AtomicU32,
    /// glibc's count of users. While it is 1, `pthread_mutex_destroy` refuses.
    is_held: Cell<u32>,
    kind: UnsafeCell<[u32; 2]>,
    guard: Cell<MaybeUninit<L::Guard>>,
}

impl<L: Lock> Slot<L> {
    #[inline]
    pub(super) unsafe fn of(mutex: super::Mutex) -> &'static Self {
        const {
            assert!(size_of::<Self>() <= size_of::<libc::pthread_mutex_t>());
            assert!(offset_of!(Self, kind) == KIND_OFFSET);
        }
        let slot: &Self = &*mutex.cast();
        if slot.stamp.load(Acquire) != GENERATION.load(Relaxed) {
            slot.set_up();
        }
        slot
    }

    #[cold]
    unsafe fn set_up(&'static self) {
        let generation = GENERATION.load(Relaxed);
        let claim = |seen: u32| (seen & !1 != generation).then_some(generation + 1);
        while let Err(seen) = self.stamp.try_update(Acquire, Acquire, claim) {
            if seen == generation {
                return;
            }
            std::thread::yield_now();
        }
        self.lock.0.get().write(MaybeUninit::new(L::new()));
        if self.is_held.get() != 0 {
            self.hold(self.lock().take());
        }
        self.stamp.store(generation, Release);
    }

    #[inline]
    pub(super) fn lock(&self) -> &L {
        // SAFETY: `of` gives out only a slot that is set up.
        unsafe { (*self.lock.0.get()).assume_init_ref() }
    }

    #[inline]
    pub(super) fn hold(&self, guard: L::Guard) {
        self.guard.set(MaybeUninit::new(guard));
        self.is_held.set(1);
    }

    /// As with glibc, it does no harm to a mutex that is free.
    #[inline]
    pub(super) fn release(&'static self) {
        if self.is_held.replace(0) != 0 {
            // SAFETY: `hold` put it there, and it is taken once.
            self.lock().release(unsafe { self.guard.as_ptr().read().assume_init() });
        }
    }
}
