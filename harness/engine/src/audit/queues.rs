//! Whether a queue tells the truth when it says that it is full or empty.

use super::{Ledger, Part, Test};
use forkbench::primitives::SharedQueue;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

pub const OVERFULL: &str = "it took more elements than its capacity";
pub const DISORDER: &str = "an element was lost, doubled or reordered";
const FALSELY_EMPTY: &str = "it reported empty while it held an element";
const FALSELY_FULL: &str = "it reported full while it had room";
const THREADS: usize = 3;

type Queue = Arc<dyn SharedView>;

/// [`SharedQueue`] without its constructor, so that the tests are compiled once.
pub trait SharedView: Send + Sync {
    fn push(&self, value: u64) -> bool;
    fn pop(&self) -> Option<u64>;
}

impl<Q: SharedQueue> SharedView for Q {
    fn push(&self, value: u64) -> bool {
        SharedQueue::push(self, value).is_ok()
    }

    fn pop(&self) -> Option<u64> {
        SharedQueue::pop(self)
    }
}

/// One thread, against a model. It fills the queue, wanders at the top, drains it, and wanders there.
fn alone(queue: Queue, capacity: u64, is_bounded: bool) -> Test {
    let part = move |ledger: &Ledger| {
        let mut dice = fastrand::Rng::with_seed(1);
        let (mut pushed, mut popped, mut is_filling): (u64, u64, bool) = (0, 0, true);
        let mut step = |is_push: bool| {
            let held = pushed - popped;
            if !is_push {
                let found = queue.pop();
                ledger.check(found.is_some() || held == 0, FALSELY_EMPTY);
                ledger.check(found.is_none() || held > 0 && found == Some(popped + 1), DISORDER);
                popped += u64::from(held > 0);
            } else if held < capacity {
                pushed += 1;
                ledger.check(queue.push(pushed), FALSELY_FULL);
            } else if is_bounded {
                ledger.check(!queue.push(0), OVERFULL);
            }
            pushed - popped
        };
        // However brief the audit, it goes to both ends once.
        [true, false]
            .into_iter()
            .for_each(|is_push| (0..=capacity).for_each(|_| _ = step(is_push)));
        ledger.repeat(|| {
            let held = step(is_filling ^ (dice.u8(..4) == 0));
            is_filling ^= held == if is_filling { capacity } else { 0 } && dice.u8(..16) == 0;
        });
    };
    Test { parts: vec![Box::new(part)], reckoning: None, is_hunt: true }
}

fn together(
    queue: Queue,
    held: usize,
    threads: usize,
    turn: impl Fn(&dyn SharedView, &Ledger) + Clone + Send + 'static,
) -> Test {
    // A failure here is one that `alone` has already reported.
    (0..held).for_each(|_| _ = queue.push(1));
    let part = |_| -> Part {
        let (queue, turn) = (Arc::clone(&queue), turn.clone());
        Box::new(move |ledger| ledger.repeat(|| turn(&*queue, ledger)))
    };
    Test { parts: (0..threads).map(part).collect(), reckoning: None, is_hunt: false }
}

pub fn tests(make: &dyn Fn() -> Queue, capacity: usize, is_bounded: bool) -> Vec<Test> {
    let threads = THREADS.min(capacity);
    // Each thread adds at most one element, and takes one only after it has. So at every instant
    // of its push there is room, and at every instant of its pop there is an element.
    let push_and_pop = |queue: &dyn SharedView, ledger: &Ledger| {
        ledger.check(queue.push(1), FALSELY_FULL);
        ledger.check(queue.pop().is_some(), FALSELY_EMPTY);
    };
    let is_taken: Arc<AtomicBool> = Arc::default();
    let take_the_last_place = move |queue: &dyn SharedView, ledger: &Ledger| {
        if queue.push(1) {
            ledger.check(!is_taken.swap(true, SeqCst), OVERFULL);
            (0..8).for_each(|_| std::hint::spin_loop());
            is_taken.store(false, SeqCst);
            ledger.check(queue.pop().is_some(), FALSELY_EMPTY);
        }
    };
    let mut tests = vec![alone(make(), capacity as u64, is_bounded)];
    tests.push(Test { is_hunt: true, ..together(make(), 0, threads, push_and_pop) });
    tests.push(together(make(), capacity - threads, threads, push_and_pop));
    tests.extend(is_bounded.then(|| together(make(), capacity - 1, THREADS, take_the_last_place)));
    tests
}
