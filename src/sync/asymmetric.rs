//! A fence whose whole cost falls on one side.
//!
//! A light fence only binds the compiler. A heavy one has the system run a full fence in every
//! other running thread of the process. That falls before or after any light fence in program
//! order, so a light and a heavy fence order accesses as two `SeqCst` fences would.

use super::{AtomicBool, Relaxed, SeqCst, fence};
use std::sync::LazyLock;
use std::time::Duration;

/// Far longer than any processor keeps a store from the others.
const DRAINED: Duration = Duration::from_millis(50);

static IS_OFFERED: LazyLock<AtomicBool> = LazyLock::new(|| AtomicBool::new(register()));

/// Whether a light fence may be relied on. The first call asks the system, which on Linux takes
/// some milliseconds if the process has other threads.
pub(crate) fn can_fence_others() -> bool {
    IS_OFFERED.load(Relaxed)
}

#[inline(always)]
pub(crate) fn light_fence() {
    // Unseen: only the compiler heeds it, and the checkers put a full fence in its place.
    std::sync::atomic::compiler_fence(SeqCst);
}

pub(crate) fn heavy_fence() {
    #[cfg(test)]
    super::spy::note_call("fence");
    // Unseen: the checkers put one full fence in place of this function.
    fence(SeqCst);
    if !fence_others() {
        withdraw(&IS_OFFERED);
    }
}

/// A sandbox has closed since the first call. Time stands in for the fence, for the last few uses.
fn withdraw(is_offered: &AtomicBool) {
    is_offered.store(false, Relaxed);
    std::thread::sleep(DRAINED);
}

#[cfg(target_os = "linux")]
fn membarrier(command: libc::c_int) -> bool {
    // SAFETY: the call takes no pointer.
    unsafe { libc::syscall(libc::SYS_membarrier, command, 0, 0) == 0 }
}

fn register() -> bool {
    cfg_select! {
        target_os = "linux" => membarrier(libc::MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED) && fence_others(),
        _ => fence_others(),
    }
}

fn fence_others() -> bool {
    cfg_select! {
        target_os = "linux" => membarrier(libc::MEMBARRIER_CMD_PRIVATE_EXPEDITED),
        windows => {
            #[link(name = "kernel32")]
            // SAFETY: it takes nothing, returns nothing and cannot fail.
            unsafe extern "system" {
                safe fn FlushProcessWriteBuffers();
            }
            FlushProcessWriteBuffers();
            true
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refused_fence_ends_the_offer_and_waits_instead() {
        let (is_offered, started) = (AtomicBool::new(true), std::time::Instant::now());
        withdraw(&is_offered);
        assert!(!is_offered.into_inner() && started.elapsed() >= DRAINED);
        can_fence_others().then(heavy_fence);
        assert_eq!(can_fence_others(), register());
    }
}
