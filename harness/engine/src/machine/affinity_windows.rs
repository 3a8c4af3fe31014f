//! Processor groups, which core_affinity does not know: its mask covers one, of 64 CPUs at most.
//! CPU `64 × group + n` is the `n`th of its group.

use std::ffi::c_void;

const GROUP: usize = usize::BITS as usize;

#[repr(C)]
struct GroupAffinity {
    mask: usize,
    group: u16,
    reserved: [u16; 3],
}

#[link(name = "kernel32")]
unsafe extern "system" {
    safe fn GetActiveProcessorGroupCount() -> u16;
    safe fn GetActiveProcessorCount(group: u16) -> u32;
    safe fn GetCurrentThread() -> *mut c_void;
    fn SetThreadGroupAffinity(
        thread: *mut c_void,
        new: *const GroupAffinity,
        old: *mut GroupAffinity,
    ) -> i32;
}

pub fn has_groups() -> bool {
    GetActiveProcessorGroupCount() > 1
}

/// Every CPU, if there are several groups.
pub fn allowed_in_groups() -> Option<Vec<usize>> {
    let members = |group: u16| {
        (0..GetActiveProcessorCount(group) as usize).map(move |it| usize::from(group) * GROUP + it)
    };
    has_groups().then(|| (0..GetActiveProcessorGroupCount()).flat_map(members).collect())
}

pub fn confine(cpu: usize) -> bool {
    let wanted =
        GroupAffinity { mask: 1 << (cpu % GROUP), group: (cpu / GROUP) as u16, reserved: [0; 3] };
    // SAFETY: the call only reads `wanted`, and the old affinity may be null.
    unsafe { SetThreadGroupAffinity(GetCurrentThread(), &wanted, std::ptr::null_mut()) != 0 }
}
