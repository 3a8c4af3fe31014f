//! What core_affinity cannot do on Linux: reach a CPU beyond its mask, and hide a pin from a lock.

use libc::{c_int, c_ulong, cpu_set_t, pid_t};
use std::cell::Cell;

const BITS: usize = c_ulong::BITS as usize;
/// The most that a kernel can be built for.
const MOST_CPUS: usize = 8192;

type Mask = [c_ulong; MOST_CPUS / BITS];

thread_local!(static IS_PINNED: Cell<bool> = const { Cell::new(false) });

fn members(mask: &Mask) -> Vec<usize> {
    (0..MOST_CPUS).filter(|cpu| mask[cpu / BITS] >> (cpu % BITS) & 1 == 1).collect()
}

fn mask_of(cpus: &[usize]) -> Option<Mask> {
    let mut mask: Mask = [0; _];
    for cpu in cpus {
        *mask.get_mut(cpu / BITS)? |= 1 << (cpu % BITS);
    }
    Some(mask)
}

/// The allowed CPUs, if a mask of `bits` cannot tell them.
pub(super) fn allowed_if_beyond(bits: usize) -> Option<Vec<usize>> {
    let mut mask: Mask = [0; _];
    // SAFETY: the call writes no more than the size that it is given.
    let mut read =
        |bytes: usize| unsafe { sched_getaffinity(0, bytes, mask.as_mut_ptr().cast()) == 0 };
    (!read(bits / 8) && read(size_of::<Mask>())).then(|| members(&mask))
}

pub(super) fn confine(cpus: &[usize]) -> bool {
    // SAFETY: the call reads no more than the size that it is given.
    mask_of(cpus).is_some_and(|mask| unsafe {
        libc::sched_setaffinity(0, size_of::<Mask>(), mask.as_ptr().cast()) == 0
    })
}

pub(super) fn answer_for_the_process() {
    IS_PINNED.set(true);
}

/// Takes the place of the C library's function, through which std, num_cpus and most others count
/// CPUs. A thread that we pinned gets the mask of the main thread, which is never pinned. Otherwise
/// a lock would find one CPU and stop spinning, whenever and however often it counts.
///
/// # Safety
/// `mask` has room for `bytes`.
#[unsafe(no_mangle)]
unsafe extern "C" fn sched_getaffinity(thread: pid_t, bytes: usize, mask: *mut cpu_set_t) -> c_int {
    // SAFETY: the kernel writes no more than `bytes`, and says how many it did.
    unsafe {
        let is_caller = thread == 0 || libc::syscall(libc::SYS_gettid) as pid_t == thread;
        let thread = if is_caller && IS_PINNED.get() { libc::getpid() } else { thread };
        let written = libc::syscall(libc::SYS_sched_getaffinity, thread, bytes, mask);
        let Ok(written) = usize::try_from(written) else { return -1 };
        mask.cast::<u8>().add(written).write_bytes(0, bytes - written);
    }
    0
}

/// musl keeps this in one object file with the above, which a static link would then define twice.
///
/// # Safety
/// `mask` holds `bytes`.
#[cfg(target_env = "musl")]
#[unsafe(no_mangle)]
unsafe extern "C" fn sched_setaffinity(
    thread: pid_t,
    bytes: usize,
    mask: *const cpu_set_t,
) -> c_int {
    // SAFETY: the kernel reads no more than `bytes`.
    unsafe { libc::syscall(libc::SYS_sched_setaffinity, thread, bytes, mask) as c_int }
}

#[cfg(test)]
mod tests {
    use super::super::{allowed_cpus, pin_this_thread};
    use super::*;

    #[test]
    fn a_mask_reaches_past_the_c_librarys_own() {
        for cpu in [0, 127, 128, 1024, 8191] {
            assert_eq!(members(&mask_of(&[cpu]).unwrap()), [cpu]);
        }
        assert_eq!(allowed_if_beyond(0), Some(allowed_cpus()));
    }

    #[test]
    fn a_pinned_thread_stays_on_its_cpu_and_counts_all_of_them() {
        let count = || (allowed_cpus(), std::thread::available_parallelism().unwrap());
        let (before, last) = (count(), allowed_cpus().pop().unwrap());
        let pinned = std::thread::spawn(move || {
            assert!(pin_this_thread(last) && !pin_this_thread(1024) && !pin_this_thread(8192));
            (count(), std::fs::read_to_string("/proc/thread-self/status").unwrap())
        });
        let (after, status) = pinned.join().unwrap();
        assert!(after == before && status.contains(&format!("Cpus_allowed_list:\t{last}\n")));
    }
}
