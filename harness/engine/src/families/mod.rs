//! Algorithms of one family solve the same problem, and are ranked together. Each module holds a
//! family's parameters, defaults, workload and check.

mod data;
mod elements;
mod family;
pub mod program;
#[cfg(test)]
mod tests;

pub use family::Family;

macro_rules! families {
    ($($module:ident),+) => {
        $(pub mod $module;)+
        pub static ALL: &[&Family] = &[$(&$module::FAMILY),+];
    };
}

families!(dining, readers_writers, smokers, semaphore, queue, channel, lock_table, workload);

pub fn find(name: &str) -> anyhow::Result<&'static Family> {
    let names: Vec<&str> = ALL.iter().map(|it| it.name).collect();
    crate::words::choose("family", name, &names).map(of)
}

/// Those that a result file can hold.
pub fn recorded() -> impl Iterator<Item = &'static Family> {
    ALL.iter().copied().chain([&program::FAMILY])
}

/// The family that a result file names. One of a later release is shown plainly.
pub fn of(name: &str) -> &'static Family {
    recorded().find(|it| it.name == name).unwrap_or(&family::PLAIN)
}

/// Where a family comes in lists.
pub fn position(name: &str) -> usize {
    ALL.iter().take_while(|it| it.name != name).count()
}
