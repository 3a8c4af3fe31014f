//! Readers-writers locks stay glibc's. A profile counts them, as locks that are not swapped.

use super::profile::{self, Watched};
use super::real;
use crate::ledger::Kind;
use libc::{c_int, clockid_t, pthread_rwlock_t, timespec};

fn watched(lock: *mut pthread_rwlock_t) -> Option<Watched> {
    profile::watch(lock.addr(), Kind::ReadersWriters)
}

macro_rules! counted {
    ($($name:ident($($argument:ident: $type:ty),*) after $attempt:ident;)+) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C-unwind" fn $name(lock: *mut pthread_rwlock_t, $($argument: $type),*) -> c_int {
            let wait = || real::$name(lock, $($argument),*);
            match watched(lock) {
                Some(watched) => watched.acquire(|| real::$attempt(lock), wait),
                None => wait(),
            }
        }
    )+};
}

counted! {
    pthread_rwlock_rdlock() after pthread_rwlock_tryrdlock;
    pthread_rwlock_wrlock() after pthread_rwlock_trywrlock;
    pthread_rwlock_tryrdlock() after pthread_rwlock_tryrdlock;
    pthread_rwlock_trywrlock() after pthread_rwlock_trywrlock;
    pthread_rwlock_timedrdlock(end: *const timespec) after pthread_rwlock_tryrdlock;
    pthread_rwlock_timedwrlock(end: *const timespec) after pthread_rwlock_trywrlock;
    pthread_rwlock_clockrdlock(clock: clockid_t, end: *const timespec) after pthread_rwlock_tryrdlock;
    pthread_rwlock_clockwrlock(clock: clockid_t, end: *const timespec) after pthread_rwlock_trywrlock;
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn pthread_rwlock_unlock(lock: *mut pthread_rwlock_t) -> c_int {
    if let Some(watched) = watched(lock) {
        watched.releasing();
    }
    real::pthread_rwlock_unlock(lock)
}
