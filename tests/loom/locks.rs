//! `Mutex`, `RwLock` and sets.

use super::{explore, together};
use forkbench::{Mutex, RwLock, lock_all};

fn mutex() -> Mutex<()> {
    forkbench::model::reserve_atomics();
    Mutex::new(())
}

/// After two reads it is biased.
fn rw_lock(reads: usize) -> RwLock<()> {
    forkbench::model::reserve_atomics();
    let lock = RwLock::new(());
    (0..reads).for_each(|_| drop(lock.read()));
    assert!(!lock.is_locked());
    lock
}

#[test]
fn a_mutex_orders_its_holders_whether_they_barge_or_are_handed_it() {
    explore(3, || {
        let shared = together(2, mutex(), |me, mutex, plain| {
            for _ in 0..=me {
                let _held = mutex.try_lock().unwrap_or_else(|| mutex.lock());
                plain.add();
            }
        });
        assert_eq!(shared.1.get(), 3);
    });
    // A holder that dawdles drives the other into the line, and to its claim.
    explore(2, || {
        together(2, mutex(), |me, mutex, plain| {
            let _held = mutex.lock();
            (0..12 * me).for_each(|_| loom::thread::yield_now());
            plain.add();
        });
    });
}

/// A holder that dawdles for a poll or two gets the other its passes, and then takes the lock back.
#[test]
fn a_mutex_orders_its_holders_while_it_passes_between_them() {
    explore(2, || {
        together(2, mutex(), |me, mutex, plain| {
            for round in me..2 {
                let _held = mutex.lock();
                (round..2).for_each(|_| loom::thread::yield_now());
                plain.add();
            }
        });
    });
}

#[test]
fn a_reader_sees_the_last_write_and_a_writer_waits_for_counted_and_slotted_readers() {
    for reads in [1, 2] {
        explore(3, move || {
            together(2, rw_lock(reads), |me, lock, plain| match me {
                0 => (lock.write(), plain.add()).1,
                _ => (0..2).for_each(|_| _ = (lock.read(), plain.get())),
            });
        });
        explore(3, move || {
            together(2, rw_lock(reads), |me, lock, plain| match me {
                0 => (0..2).for_each(|_| lock.try_write().map_or((), |_held| plain.add())),
                _ => lock.try_read().map_or((), |_held| _ = plain.get()),
            });
        });
    }
}

#[test]
fn a_reader_that_comes_by_the_bias_sees_what_the_one_who_set_it_saw() {
    explore(2, || {
        together(2, rw_lock(0), |me, lock, plain| match me {
            0 => {
                drop((lock.write(), plain.add()));
                (0..2).for_each(|_| drop(lock.read()));
                let _held = lock.read();
                assert!(lock.try_write().is_none());
            }
            _ => _ = (lock.read(), plain.get()),
        });
    });
}

#[test]
fn a_writer_that_had_to_wait_for_the_gate_still_sees_a_reader() {
    explore(3, || {
        together(2, rw_lock(0), |me, lock, plain| {
            drop((lock.write(), plain.add()));
            if me == 0 {
                _ = lock.try_read().map(|_held| plain.get());
            }
        });
    });
}

#[test]
fn sets_named_in_opposite_orders_do_not_deadlock() {
    explore(2, || {
        together(2, [mutex(), mutex()], |me, pair, plain| {
            (lock_all((&pair[me], &pair[1 - me])).unwrap(), plain.add()).1
        });
    });
}
