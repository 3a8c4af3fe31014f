//! What a cell's locks are for, in a user's words.

use forkbench_engine::case::keys::SET;
use forkbench_engine::results::ranking::Cell;

/// In the order in which they are shown.
const JOBS: [&str; 11] = [
    "one lock",
    "readers and writers",
    "a table of locks",
    "a set of locks",
    "a graph",
    "a semaphore",
    "smokers",
    "a queue",
    "a channel",
    "a workload",
    "a program",
];

pub fn of<'a>(cell: &Cell<'a>) -> &'a str {
    match cell.family {
        "dining" if cell.place.starts_with("complete:") => JOBS[0],
        "readers-writers" => JOBS[1],
        "lock-table" if cell.rows[0].case.parameters.get(&SET) == 1 => JOBS[2],
        "lock-table" => JOBS[3],
        "dining" => JOBS[4],
        family => {
            JOBS.into_iter().find(|it| it.strip_prefix("a ") == Some(family)).unwrap_or(family)
        }
    }
}

/// The cells of each job.
pub fn grouped<'c, 'a>(cells: impl IntoIterator<Item = &'c Cell<'a>>) -> Vec<Vec<&'c Cell<'a>>> {
    let mut cells: Vec<&Cell> = cells.into_iter().collect();
    cells.sort_by_key(|cell| (JOBS.iter().take_while(|&&it| it != of(cell)).count(), of(cell)));
    cells.chunk_by(|a, b| of(a) == of(b)).map(<[_]>::to_vec).collect()
}

/// What the titles of `cells` have in common, and what is left of each.
pub fn tell_apart(cells: &[&Cell]) -> (String, Vec<String>) {
    let titles: Vec<String> = cells.iter().map(|it| it.full_title()).collect();
    let is_common = |part: &str| titles.iter().all(|title| title.split(", ").any(|it| it == part));
    let common: Vec<&str> = titles[0].split(", ").filter(|it| is_common(it)).collect();
    let own = |title: &String| {
        let parts: Vec<&str> = title.split(", ").filter(|it| !common.contains(it)).collect();
        if parts.is_empty() { "plain".to_owned() } else { parts.join(", ") }
    };
    (common.join(", "), titles.iter().map(own).collect())
}
