//! Taking a set of locks out of a table, with any mutex.

use super::forks::Lock;
use crate::case::MOST_IN_SET;
use crate::families::lock_table::{Slot, Taker};
use crossbeam::utils::CachePadded;
use forkbench::{Mutex, lock_all};
use std::marker::PhantomData;

/// Sorts the set, as a program must, and takes it in that order.
pub struct InOrder<L>(Box<CachePadded<[u32; MOST_IN_SET]>>, PhantomData<L>);

impl<L> Default for InOrder<L> {
    fn default() -> Self {
        Self(Box::new([0; MOST_IN_SET].into()), PhantomData)
    }
}

/// The guards live on the stack, two to a frame.
fn hold_sorted<L: Lock>(slots: &[Slot<L>], set: &[u32], body: impl FnOnce()) {
    let [first, rest @ ..] = set else { return body() };
    let _first = slots[*first as usize].lock.hold();
    let [second, rest @ ..] = rest else { return body() };
    let _second = slots[*second as usize].lock.hold();
    if rest.is_empty() { body() } else { hold_sorted(slots, rest, body) }
}

impl<L: Lock> Taker for InOrder<L> {
    type Lock = L;

    fn lock() -> L {
        L::new()
    }

    #[inline(always)]
    fn hold(&mut self, slots: &[Slot<L>], set: &[u32], body: impl FnOnce()) {
        match *set {
            [only] => {
                let _held = slots[only as usize].lock.hold();
                body();
            }
            [one, other] => hold_sorted(slots, &[one.min(other), one.max(other)], body),
            _ => {
                let sorted = &mut self.0[..set.len()];
                sorted.copy_from_slice(set);
                sorted.sort_unstable();
                hold_sorted(slots, sorted, body);
            }
        }
    }
}

/// Waits for one lock and tries the rest. On a failure it puts all down, yields, and waits for the
/// one that failed.
pub struct Politely<L>(PhantomData<L>);

impl<L> Default for Politely<L> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

/// Gives back the body and the lock that was in use, if one was.
fn try_rest<L: Lock, B: FnOnce()>(
    slots: &[Slot<L>],
    mut rest: impl Iterator<Item = u32>,
    body: B,
) -> Result<(), (B, u32)> {
    let Some(next) = rest.next() else {
        body();
        return Ok(());
    };
    let Some(_held) = slots[next as usize].lock.try_hold() else { return Err((body, next)) };
    try_rest(slots, rest, body)
}

impl<L: Lock> Taker for Politely<L> {
    type Lock = L;

    fn lock() -> L {
        L::new()
    }

    #[inline(always)]
    fn hold(&mut self, slots: &[Slot<L>], set: &[u32], mut body: impl FnOnce()) {
        let mut awaited = set[0];
        loop {
            let held = slots[awaited as usize].lock.hold();
            match try_rest(slots, set.iter().copied().filter(move |&it| it != awaited), body) {
                Ok(()) => return,
                Err(refused) => (body, awaited) = refused,
            }
            drop(held);
            std::thread::yield_now();
        }
    }
}

/// Hands the set to [`lock_all`] as it was drawn.
#[derive(Default)]
pub struct AllAtOnce;

/// The references lie on the stack, in room for `MOST`.
#[inline(always)]
fn hold_at_once<const MOST: usize>(slots: &[Slot<Mutex<()>>], set: &[u32], body: impl FnOnce()) {
    let mut named: [&Mutex<()>; MOST] = [&slots[0].lock; MOST];
    named.iter_mut().zip(set).for_each(|(name, &index)| *name = &slots[index as usize].lock);
    let _held = lock_all(&named[..set.len()]).expect("a set's locks are distinct");
    body();
}

impl Taker for AllAtOnce {
    type Lock = Mutex<()>;

    fn lock() -> Mutex<()> {
        Mutex::new(())
    }

    #[inline(always)]
    fn hold(&mut self, slots: &[Slot<Mutex<()>>], set: &[u32], body: impl FnOnce()) {
        match set.len() {
            ..=16 => hold_at_once::<16>(slots, set, body),
            _ => hold_at_once::<MOST_IN_SET>(slots, set, body),
        }
    }
}
