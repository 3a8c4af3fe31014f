//! The C library's mutex, readers-writers lock and semaphore, with default attributes.
//!
//! None may move once it has been used, and none does: the families place a lock before they use it.

use crate::catalogue::entry::{Entry, SYSTEM};
use crate::catalogue::forks::{GlobalLock, Lock};
use crate::catalogue::tables::InOrder;
use crate::families::readers_writers::ReadWrite;
use std::cell::UnsafeCell;

pub fn entries() -> Vec<Entry> {
    let entries = vec![
        Entry::table::<InOrder<Mutex>>("pthread-ordered", SYSTEM),
        Entry::dining("pthread-global", SYSTEM, GlobalLock::<Mutex>::seats),
        Entry::rw_lock("pthread-rwlock", SYSTEM, |_| RwLock::default()),
        #[cfg(target_os = "linux")]
        Entry::semaphore("posix-semaphore", SYSTEM, |permits, _| Semaphore::new(permits)),
    ];
    entries.into_iter().map(|entry| Entry { version: Some(library()), ..entry }).collect()
}

fn library() -> String {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: glibc gives a static string that ends in a nought.
    return format!(
        "glibc {}",
        unsafe { std::ffi::CStr::from_ptr(libc::gnu_get_libc_version()) }.to_string_lossy()
    );
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    "the C library".to_owned()
}

/// An object that only the C library looks into.
struct Opaque<T>(UnsafeCell<T>);

// SAFETY: it is used only for objects that POSIX makes safe to use from any thread.
unsafe impl<T> Send for Opaque<T> {}
// SAFETY: as for `Send`.
unsafe impl<T> Sync for Opaque<T> {}

impl<T> Opaque<T> {
    fn new(value: T) -> Self {
        Self(UnsafeCell::new(value))
    }

    /// Calls a function of the C library on the object, and tells whether it succeeded.
    ///
    /// # Safety
    /// POSIX must allow that call in the object's present state.
    #[inline]
    unsafe fn call(&self, function: unsafe extern "C" fn(*mut T) -> libc::c_int) -> bool {
        // SAFETY: the object is initialised and never moves; the caller answers for the rest.
        unsafe { function(self.0.get()) == 0 }
    }
}

/// Unlocks when dropped. It is made only by the thread that has just locked, and cannot be sent.
struct Held<'a, T>(
    &'a Opaque<T>,
    unsafe extern "C" fn(*mut T) -> libc::c_int,
    std::marker::PhantomData<*mut T>,
);

impl<T> Drop for Held<'_, T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this thread holds the lock.
        unsafe { self.0.call(self.1) };
    }
}

pub struct Mutex(Opaque<libc::pthread_mutex_t>);

impl Mutex {
    #[inline]
    fn held(&self) -> impl Sized {
        Held(&self.0, libc::pthread_mutex_unlock, std::marker::PhantomData)
    }
}

impl Lock for Mutex {
    fn new() -> Self {
        Self(Opaque::new(libc::PTHREAD_MUTEX_INITIALIZER))
    }

    #[inline]
    fn hold(&self) -> impl Sized {
        // SAFETY: a seat never takes a lock that it holds.
        assert!(unsafe { self.0.call(libc::pthread_mutex_lock) });
        self.held()
    }

    #[inline]
    fn try_hold(&self) -> Option<impl Sized> {
        // SAFETY: trying is allowed in any state.
        unsafe { self.0.call(libc::pthread_mutex_trylock) }.then(|| self.held())
    }
}

pub struct RwLock(Opaque<libc::pthread_rwlock_t>);

impl Default for RwLock {
    fn default() -> Self {
        Self(Opaque::new(libc::PTHREAD_RWLOCK_INITIALIZER))
    }
}

impl RwLock {
    #[inline]
    fn with(
        &self,
        lock: unsafe extern "C" fn(*mut libc::pthread_rwlock_t) -> libc::c_int,
        body: impl FnOnce(),
    ) {
        // SAFETY: a reader or writer never takes the lock while it holds it.
        assert!(unsafe { self.0.call(lock) });
        let _held = Held(&self.0, libc::pthread_rwlock_unlock, std::marker::PhantomData);
        body();
    }
}

impl ReadWrite for RwLock {
    #[inline]
    fn reading(&self, body: impl FnOnce()) {
        self.with(libc::pthread_rwlock_rdlock, body);
    }

    #[inline]
    fn writing(&self, body: impl FnOnce()) {
        self.with(libc::pthread_rwlock_wrlock, body);
    }
}

/// macOS has no unnamed semaphores.
#[cfg(target_os = "linux")]
pub struct Semaphore(Box<crossbeam::utils::CachePadded<Opaque<libc::sem_t>>>);

#[cfg(target_os = "linux")]
impl Semaphore {
    pub fn new(permits: u32) -> Self {
        // SAFETY: `sem_t` is plain bytes, and is initialised in its final place before any use.
        unsafe {
            let semaphore: Box<crossbeam::utils::CachePadded<Opaque<libc::sem_t>>> =
                Box::new(Opaque::new(std::mem::zeroed()).into());
            assert_eq!(libc::sem_init(semaphore.0.get(), 0, permits), 0);
            Self(semaphore)
        }
    }
}

#[cfg(target_os = "linux")]
impl crate::families::semaphore::Semaphore for Semaphore {
    #[inline]
    fn with_permit(&self, body: impl FnOnce()) {
        // SAFETY: waiting is allowed in any state. It fails only when a signal interrupts it.
        while !unsafe { self.0.call(libc::sem_wait) } {}
        body();
        // SAFETY: posting is allowed in any state.
        assert!(unsafe { self.0.call(libc::sem_post) });
    }
}
