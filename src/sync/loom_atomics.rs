//! loom's atomics, with sequential consistency put back.
//!
//! loom models a `SeqCst` access as `AcqRel`, but its `SeqCst` fence works. The code that ships is
//! promised a fence between a `SeqCst` write and a later `SeqCst` read, so one goes in there. It
//! also orders the weaker accesses around it, so the checks try it at both ends: just before the
//! read, where a weakened read loses it, and just after the write, where a weakened write does.

use super::backend::model::FENCES_EARLY;
use loom::sync::atomic::fence;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{self, Release, SeqCst};

loom::thread_local! {
    static HAS_WRITTEN: Cell<bool> = Cell::new(false);
}

thread_local! {
    /// Words made before any thread started, for the atomics that are made at their first use.
    static SPARES: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

/// Lets a test share a `const` lock that it has not used yet. Call it before any thread starts.
pub fn reserve_atomics() {
    let word = |_: usize| -> Box<dyn Any> { Box::new(loom::sync::atomic::AtomicU32::new(0)) };
    SPARES.set((0..8).map(word).collect());
}

fn spare<T: Any + Default>() -> T {
    let taken = SPARES.with_borrow_mut(|all| all.extract_if(.., |it| it.is::<T>()).next());
    taken.and_then(|it| it.downcast().ok()).map_or_else(T::default, |it| *it)
}

fn before_read(order: Ordering) {
    if order == SeqCst && HAS_WRITTEN.with(|it| it.replace(false)) {
        fence(SeqCst);
    }
}

fn after_write(order: Ordering) {
    match order {
        SeqCst if FENCES_EARLY.get() => fence(SeqCst),
        SeqCst => HAS_WRITTEN.with(|it| it.set(true)),
        _ => {}
    }
}

macro_rules! atomic {
    ($name:ident, $value:ty $(, $change:ident)*) => {
        #[derive(Debug)]
        pub(crate) struct $name {
            cell: OnceLock<loom::sync::atomic::$name>,
            /// loom does not order a store after another thread's read-modify-write of the value
            /// before, as the language does. The `const` locks mix the two, so their stores swap.
            swaps: bool,
        }

        impl Default for $name {
            fn default() -> Self {
                Self::new(Default::default())
            }
        }

        #[allow(dead_code)]
        impl $name {
            pub(crate) fn new(value: $value) -> Self {
                Self { cell: loom::sync::atomic::$name::new(value).into(), swaps: false }
            }

            /// loom's atomics have no `const` constructor, so this one is made at its first use.
            pub(crate) const fn zero() -> Self {
                Self { cell: OnceLock::new(), swaps: true }
            }

            fn cell(&self) -> &loom::sync::atomic::$name {
                self.cell.get_or_init(spare)
            }

            #[track_caller]
            pub(crate) fn load(&self, order: Ordering) -> $value {
                before_read(order);
                self.cell().load(order)
            }

            #[track_caller]
            pub(crate) fn store(&self, value: $value, order: Ordering) {
                match self.swaps {
                    true => _ = self.cell().swap(value, if order == SeqCst { Release } else { order }),
                    false => self.cell().store(value, order),
                }
                after_write(order);
            }

            $(
                #[track_caller]
                pub(crate) fn $change(&self, value: $value, order: Ordering) -> $value {
                    before_read(order);
                    let before = self.cell().$change(value, order);
                    after_write(order);
                    before
                }
            )*

            #[track_caller]
            pub(crate) fn compare_exchange(&self, old: $value, new: $value, success: Ordering, failure: Ordering) -> Result<$value, $value> {
                before_read(success);
                self.cell().compare_exchange(old, new, success, failure).inspect(|_| after_write(success))
            }

            #[track_caller]
            pub(crate) fn try_update(&self, success: Ordering, failure: Ordering, mut change: impl FnMut($value) -> Option<$value>) -> Result<$value, $value> {
                let mut seen = self.load(failure);
                while let Some(new) = change(seen) {
                    match self.compare_exchange(seen, new, success, failure) {
                        Err(newer) => seen = newer,
                        done => return done,
                    }
                }
                Err(seen)
            }
        }
    };
}

atomic!(AtomicBool, bool);
atomic!(AtomicU32, u32, swap, fetch_add, fetch_sub, fetch_or, fetch_and);
atomic!(AtomicU64, u64, swap, fetch_add, fetch_sub, fetch_or, fetch_and);
