//! Condition variables stay glibc's. Since it cannot unlock a swapped mutex, a waiter trades that
//! for a real one, its *stripe*, and waits with the stripe.
//!
//! **No lost wake-up.** A waiter counts itself and locks the stripe before it unlocks its mutex, and
//! glibc unlocks the stripe only once it is waiting. Whoever has held the mutex since then sees the
//! count, and passes through the stripe before signalling.

use super::mutex::is_plain;
use super::{Mutex, chosen, profile, real};
use libc::{c_int, c_void, clockid_t, pthread_cond_t, pthread_mutex_t, timespec};
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

type Condvar = *mut pthread_cond_t;

#[repr(align(64))]
struct Stripe {
    mutex: UnsafeCell<pthread_mutex_t>,
    waiters: AtomicU32,
}

// SAFETY: a pthread mutex may be used from any thread.
unsafe impl Sync for Stripe {}

static STRIPES: [Stripe; 251] = [const {
    Stripe { mutex: UnsafeCell::new(libc::PTHREAD_MUTEX_INITIALIZER), waiters: AtomicU32::new(0) }
}; 251];

fn stripe(condvar: Condvar) -> &'static Stripe {
    &STRIPES[condvar.addr() % STRIPES.len()]
}

/// Some thread of the parent may have held a stripe.
pub(super) unsafe fn after_fork() {
    for stripe in &STRIPES {
        stripe.mutex.get().write(libc::PTHREAD_MUTEX_INITIALIZER);
        stripe.waiters.store(0, Relaxed);
    }
}

/// Room for glibc's `_pthread_cleanup_buffer`.
type CleanupBuffer = [usize; 4];

// The functions behind C's `pthread_cleanup_push`, in the form that needs no `setjmp`.
unsafe extern "C" {
    fn _pthread_cleanup_push(
        buffer: *mut CleanupBuffer,
        routine: unsafe extern "C" fn(*mut c_void),
        argument: *mut c_void,
    );
    fn _pthread_cleanup_pop(buffer: *mut CleanupBuffer, execute: c_int);
}

/// Runs after a wait, and also if it is cancelled: the program's own handlers expect the mutex.
unsafe extern "C" fn trade_back(pair: *mut c_void) {
    let (stripe, mutex) = *pair.cast::<(&Stripe, Mutex)>();
    stripe.waiters.fetch_sub(1, Relaxed);
    real::pthread_mutex_unlock(stripe.mutex.get());
    (chosen().lock)(mutex);
}

unsafe fn wait(condvar: Condvar, mutex: Mutex, sleep: impl Fn(Mutex) -> c_int + Copy) -> c_int {
    if !(chosen().is_foreign && is_plain(mutex)) {
        profile::releasing_mutex(mutex);
        return sleep(mutex);
    }
    let stripe = stripe(condvar);
    real::pthread_mutex_lock(stripe.mutex.get());
    stripe.waiters.fetch_add(1, Relaxed);
    (chosen().unlock)(mutex);
    let (mut buffer, mut pair): (CleanupBuffer, (&Stripe, Mutex)) = ([0; 4], (stripe, mutex));
    _pthread_cleanup_push(&raw mut buffer, trade_back, (&raw mut pair).cast());
    let outcome = sleep(stripe.mutex.get());
    _pthread_cleanup_pop(&raw mut buffer, 1);
    outcome
}

#[inline]
unsafe fn let_waiters_settle(condvar: Condvar) {
    let stripe = stripe(condvar);
    if stripe.waiters.load(Relaxed) != 0 {
        real::pthread_mutex_lock(stripe.mutex.get());
        real::pthread_mutex_unlock(stripe.mutex.get());
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn pthread_cond_wait(condvar: Condvar, mutex: Mutex) -> c_int {
    wait(condvar, mutex, |it| real::pthread_cond_wait(condvar, it))
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn pthread_cond_timedwait(
    condvar: Condvar,
    mutex: Mutex,
    end: *const timespec,
) -> c_int {
    wait(condvar, mutex, |it| real::pthread_cond_timedwait(condvar, it, end))
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn pthread_cond_clockwait(
    condvar: Condvar,
    mutex: Mutex,
    clock: clockid_t,
    end: *const timespec,
) -> c_int {
    wait(condvar, mutex, |it| real::pthread_cond_clockwait(condvar, it, clock, end))
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn pthread_cond_signal(condvar: Condvar) -> c_int {
    let_waiters_settle(condvar);
    real::pthread_cond_signal(condvar)
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn pthread_cond_broadcast(condvar: Condvar) -> c_int {
    let_waiters_settle(condvar);
    real::pthread_cond_broadcast(condvar)
}
