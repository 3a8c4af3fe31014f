//! The threads that are parked on an address, in order of arrival.
//!
//! All locks share one fixed table, and each entry lies on its waiter's stack, so nothing allocates.
//!
//! **Forks.** A child inherits the entries, and perhaps a bucket's lock, but not their threads. So
//! both are marked with the id of the process, and those of another process count for nothing.

use crate::sync::backend::{MODELLED, table};
use crate::sync::{
    Acquire, Backoff, CachePadded, Deadline, Futex, Parker, Relaxed, Release, Stopwatch,
    UnsafeCell, Wait,
};
use std::cell::Cell;
use std::ptr::{self, null};

const BUCKETS: usize = if MODELLED { 1 } else { 251 };
/// Somebody may be asleep for the bucket's lock.
const CONTENDED: u32 = 1;

struct Bucket {
    /// Nought, or twice the id of the process that holds it, with `CONTENDED`.
    lock: Futex,
    list: UnsafeCell<List>,
}

// SAFETY: `list`, and every entry in it, is used only under `lock`.
unsafe impl Sync for Bucket {}

#[derive(Clone, Copy)]
struct List {
    process: u32,
    first: *const Waiter<'static>,
    last: *const Waiter<'static>,
    length: u32,
}

const EMPTY: List = List { process: 0, first: null(), last: null(), length: 0 };

table!(TABLE: [CachePadded<Bucket>; BUCKETS] = CachePadded::new(Bucket { lock: Futex::zero(), list: UnsafeCell::new(EMPTY) }));

/// A parked thread.
pub(super) struct Waiter<'a> {
    /// What it waits for, in the terms of its lock.
    pub(super) claim: u32,
    /// How long it has waited, if it was woken before and found the lock taken.
    pub(super) passed_over: Option<&'a Stopwatch>,
    address: usize,
    next: Cell<*const Waiter<'static>>,
    /// Whether it is in the list.
    is_queued: Cell<bool>,
    is_handed: Cell<bool>,
    parker: Parker,
}

pub(super) enum Parked {
    Woken,
    /// Its waker took the lock for it.
    Handed,
    /// It is out of the queue, which is locked again.
    TimedOut(Queue),
}

/// What [`Queue::remove`] does with a waiter.
pub(super) enum Choice {
    Wake,
    Hand,
    Skip,
    /// Leave it, and all behind it.
    Stop,
}

/// The locked queue of one address. No thread holds two at once.
pub(super) struct Queue {
    bucket: &'static Bucket,
    address: usize,
    list: List,
    /// The first of those who are woken once the queue is unlocked.
    removed: *const Waiter<'static>,
}

impl Queue {
    pub(super) fn lock(address: usize) -> Self {
        let bucket: &Bucket = &TABLE[address % TABLE.len()];
        let (process, mut backoff, mut has_slept) =
            (std::process::id() << 1, Backoff::new(Wait::Adaptive), 0);
        loop {
            let seen = bucket.lock.load(Relaxed);
            if seen & !CONTENDED != process {
                // One who has slept cannot know that it was the last to.
                if bucket.lock.compare_exchange(seen, process | has_slept, Acquire, Relaxed).is_ok()
                {
                    break;
                }
            } else if !backoff.pause()
                && bucket.lock.compare_exchange(seen, seen | CONTENDED, Relaxed, Relaxed).is_ok()
            {
                bucket.lock.sleep(seen | CONTENDED);
                has_slept = CONTENDED;
            }
        }
        // SAFETY: the bucket is locked.
        let list = bucket.list.with_mut(|it| unsafe { *it });
        let list = if list.process == process { list } else { List { process, ..EMPTY } };
        Self { bucket, address, list, removed: null() }
    }

    /// At least as many as are parked on this address.
    pub(super) fn crowd(&self) -> u32 {
        self.list.length
    }

    /// Joins the queue, unlocks it, calls `before_sleep`, which must not panic, and sleeps.
    pub(super) fn park(
        mut self,
        claim: u32,
        passed_over: Option<&Stopwatch>,
        deadline: Option<&Deadline>,
        before_sleep: impl FnOnce(),
    ) -> Parked {
        let (address, next, parker) = (self.address, Cell::new(null()), Parker::new());
        let me = Waiter {
            claim,
            passed_over,
            address,
            next,
            is_queued: true.into(),
            is_handed: false.into(),
            parker,
        };
        let entry: *const Waiter<'static> = ptr::from_ref(&me).cast();
        // SAFETY: an entry lives until it is out of the list, and then until it is unparked.
        match unsafe { self.list.last.as_ref() } {
            Some(last) => last.next.set(entry),
            None => self.list.first = entry,
        }
        (self.list.last, self.list.length) = (entry, self.list.length + 1);
        drop(self);
        before_sleep();
        if !me.parker.park(deadline) {
            let mut queue = Self::lock(address);
            if me.is_queued.get() {
                queue.remove(|it| if ptr::eq(it, &me) { Choice::Wake } else { Choice::Skip });
                queue.removed = null();
                return Parked::TimedOut(queue);
            }
            // Somebody has removed it just now, and still points at it.
            drop(queue);
            me.parker.park(None);
        }
        if me.is_handed.get() { Parked::Handed } else { Parked::Woken }
    }

    /// Takes out those that `choose` picks, to be woken in order when the queue is unlocked. Returns
    /// whether it left any. Call it once.
    pub(super) fn remove(&mut self, mut choose: impl FnMut(&Waiter) -> Choice) -> bool {
        let (mut kept, mut taken): (Option<&Waiter>, Option<&Waiter>) = (None, None);
        let (mut next, mut has_left) = (self.list.first, false);
        // SAFETY: as in `park`.
        while let Some(waiter) = unsafe { next.as_ref() } {
            next = waiter.next.get();
            let is_ours = waiter.address == self.address;
            match if is_ours { choose(waiter) } else { Choice::Skip } {
                Choice::Stop => return true,
                Choice::Skip => (kept, has_left) = (Some(waiter), has_left || is_ours),
                choice => {
                    match kept {
                        Some(before) => before.next.set(next),
                        None => self.list.first = next,
                    }
                    if next.is_null() {
                        self.list.last = kept.map_or(null(), ptr::from_ref);
                    }
                    self.list.length -= 1;
                    waiter.next.set(null());
                    waiter.is_queued.set(false);
                    waiter.is_handed.set(matches!(choice, Choice::Hand));
                    match taken.replace(waiter) {
                        Some(before) => before.next.set(waiter),
                        None => self.removed = waiter,
                    }
                }
            }
        }
        has_left
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        // SAFETY: the bucket is locked.
        self.bucket.list.with_mut(|it| unsafe { *it = self.list });
        if self.bucket.lock.swap(0, Release) & CONTENDED != 0 {
            self.bucket.lock.wake_one();
        }
        while !self.removed.is_null() {
            // SAFETY: a removed waiter stays until it is unparked, and is not touched after that.
            unsafe {
                let waiter = std::mem::replace(&mut self.removed, null());
                self.removed = (*waiter).next.get();
                Parker::unpark(&raw const (*waiter).parker);
            }
        }
    }
}
