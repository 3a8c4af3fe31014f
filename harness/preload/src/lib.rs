//! The library that `forkbench swap` preloads, which puts another lock inside each plain
//! `pthread_mutex_t`.
//!
//! `build.rs` compiles it with [`hooks`] as a shared library. The harness links it without them, for
//! that library's bytes and for what both sides must agree on.

#[cfg(any(forkbench_preloaded, all(clippy, target_os = "linux", target_env = "gnu")))]
mod hooks;
pub mod ledger;

use std::ffi::CStr;

/// The shared library. It is empty on a system that it does not serve.
#[cfg(not(forkbench_preloaded))]
pub static IMAGE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/image"));

/// The variable that names the rival.
pub const LOCK_VARIABLE: &CStr = c"FORKBENCH_LOCK";
/// The variable that names a file for the [`ledger`], and so asks for a profile.
pub const LEDGER_VARIABLE: &CStr = c"FORKBENCH_LEDGER";

/// Each rival's name and what it is, in the order of `hooks::RIVALS`.
pub const RIVALS: [(&str, &str); 7] = [
    ("pass-through", "glibc's mutex through the preloaded library: the control"),
    ("glibc-adaptive", "glibc's mutex as PTHREAD_MUTEX_ADAPTIVE_NP, which spins first"),
    ("forkbench", "our Mutex, which starves nobody"),
    ("spin", "test-and-set with backoff; never sleeps"),
    ("spin-then-park", "test-and-set with backoff, then yields and a futex"),
    ("ticket", "first come, first served; spins, yields and then sleeps"),
    ("spin-crate", "the spin crate's mutex: test-and-set with no backoff; never sleeps"),
];
