//! Which CPUs a thread may use, and keeping it on one.

/// macOS takes a hint at most, and on Apple Silicon not even that.
pub const CAN_PIN: bool = !cfg!(target_vendor = "apple");

/// core_affinity panics on a CPU beyond its mask.
const MASK: usize = cfg_select! {
    target_os = "linux" => libc::CPU_SETSIZE as usize,
    windows => usize::BITS as usize,
    _ => 256,
};

#[cfg(target_os = "linux")]
#[path = "affinity_linux.rs"]
mod linux;

#[cfg(windows)]
#[path = "affinity_windows.rs"]
mod windows;

/// The CPUs that the process may use.
pub fn allowed_cpus() -> Vec<usize> {
    let cpus: Vec<usize> =
        core_affinity::get_core_ids().into_iter().flatten().map(|it| it.id).collect();
    #[cfg(target_os = "linux")]
    let cpus = linux::allowed_if_beyond(MASK).unwrap_or(cpus);
    #[cfg(windows)]
    let cpus = windows::allowed_in_groups().unwrap_or(cpus);
    let all = || (0..std::thread::available_parallelism().map_or(1, usize::from)).collect();
    if cpus.is_empty() { all() } else { cpus }
}

/// Whether the system agreed. A lock that counts CPUs on this thread still sees the process's.
pub fn pin_this_thread(cpu: usize) -> bool {
    #[cfg(target_os = "linux")]
    {
        linux::answer_for_the_process();
        if cpu >= MASK {
            return linux::confine(&[cpu]);
        }
    }
    #[cfg(windows)]
    if windows::has_groups() {
        return windows::confine(cpu);
    }
    CAN_PIN && cpu < MASK && core_affinity::set_for_current(core_affinity::CoreId { id: cpu })
}
