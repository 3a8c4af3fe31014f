//! Leases on real threads: with the system's fence, without it, and when it is withdrawn.

#[allow(dead_code)]
mod common;

use common::within_deadline;
use forkbench::{Graph, Options, Seat, dining::EventuallyFair};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Bursts of quick meals earn leases, and the pauses leave them to be recalled.
fn count_in_bursts(seats: Vec<EventuallyFair>) {
    const BURSTS: u64 = 12;
    const MEALS: u64 = 20_000;
    let count = &AtomicU64::new(0);
    let threads = seats.len() as u64;
    std::thread::scope(|scope| {
        for mut seat in seats {
            scope.spawn(move || {
                for _ in 0..BURSTS {
                    (0..MEALS)
                        .for_each(|_| seat.dine(|| count.store(count.load(Relaxed) + 1, Relaxed)));
                    std::thread::sleep(std::time::Duration::from_micros(100));
                }
            });
        }
    });
    assert_eq!(count.load(Relaxed), threads * BURSTS * MEALS);
}

/// Twins, and neighbours who are not.
fn tables(options: Options) -> [Vec<EventuallyFair>; 2] {
    let twins = [(0, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 3), (3, 4)];
    [(Graph::new(5, twins).unwrap(), 3), ("path:3".parse().unwrap(), 2)].map(|(graph, rivals)| {
        EventuallyFair::seats(&graph, options).into_iter().take(rivals).collect()
    })
}

#[test]
fn no_meal_is_lost_with_leases_or_without() {
    within_deadline(|| {
        [true, false]
            .into_iter()
            .flat_map(|it| tables(Options::new().leases(it)))
            .for_each(count_in_bursts)
    });
}

/// Each case runs in a process of its own, since the library asks the system once.
#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn a_sandbox_may_refuse_the_fence_early_or_late_or_kill_for_it_if_leases_are_off() {
    use libc::*;
    let forbid = |answer: u32| {
        let step = |code: u32, k: u32, jf: u8| sock_filter { code: code as u16, jt: 0, jf, k };
        let mut steps = [
            step(BPF_LD | BPF_W | BPF_ABS, 0, 0),
            step(BPF_JMP | BPF_JEQ | BPF_K, SYS_membarrier as u32, 1),
            step(BPF_RET | BPF_K, answer, 0),
            step(BPF_RET | BPF_K, SECCOMP_RET_ALLOW, 0),
        ];
        let filter = sock_fprog { len: 4, filter: steps.as_mut_ptr() };
        // SAFETY: `filter` outlives the call, and binds only this thread and those that it starts.
        assert!(unsafe {
            prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0
                && prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0
        });
    };
    let Ok(case) = std::env::var("SANDBOX") else {
        for case in ["early", "late", "kills"] {
            let mut again = std::process::Command::new(std::env::current_exe().unwrap());
            assert!(
                again.arg("a_sandbox").env("SANDBOX", case).output().unwrap().status.success(),
                "{case}"
            );
        }
        return;
    };
    within_deadline(move || {
        let laid = (case == "late").then(|| tables(Options::new()));
        forbid(if case == "kills" {
            SECCOMP_RET_KILL_PROCESS
        } else {
            SECCOMP_RET_ERRNO | EPERM as u32
        });
        laid.unwrap_or_else(|| tables(Options::new().leases(case == "early")))
            .into_iter()
            .for_each(count_in_bursts);
    });
}
