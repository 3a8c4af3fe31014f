//! Which figures a cell's table shows.

use forkbench_engine::case::keys::{MEAL, Meal};
use forkbench_engine::families;
use forkbench_engine::results::doubt::margin;
use forkbench_engine::results::ranking::Cell;
use forkbench_engine::results::{Case, Estimate, metrics};

/// These stand for the ratio to the reference, and the larger side of its interval.
const RATIO: &str = "ratio";
const MARGIN: &str = "margin";

#[derive(Clone, Copy)]
pub struct Column {
    pub heading: &'static str,
    pub metric: &'static str,
    /// When the table is too wide, the column with the highest number goes first.
    pub spare: u8,
}

impl Column {
    pub fn show(&self, case: &Case, ratio: Option<Estimate>) -> String {
        let percent = |it: f64| match 100.0 * it {
            999.0.. => "?".to_owned(),
            wide @ 9.95.. => format!("{wide:.0} %"),
            narrow => format!("{narrow:.1} %"),
        };
        let shown = match self.metric {
            RATIO => ratio.map(|it| format!("{:.3}", it.value)),
            MARGIN => ratio.map(margin).filter(|&it| it > 0.0).map(percent),
            "lock_bytes" => case.lock_bytes.map(|it| it.to_string()),
            metric => case.value(metric).map(|value| metrics::show(metric, value)),
        };
        shown.unwrap_or_else(|| "-".to_owned())
    }
}

/// A column that no case of the cell has a figure for is left out.
pub fn of(cell: &Cell) -> Vec<Column> {
    let sleeps = cell.rows.iter().any(|row| row.case.parameters.get(&MEAL) == Meal::Sleep);
    let family = families::of(cell.family);
    let columns = [("ratio", RATIO, 0), ("±", MARGIN, 0), (family.unit, "throughput", 0)]
        .into_iter()
        .chain(family.columns.iter().copied());
    // Sleeping meals are there to show how many eat at once.
    let columns = columns.map(|(heading, metric, spare)| match metric {
        "concurrency" if sleeps => Column { heading, metric, spare: 0 },
        "efficiency" if sleeps => Column { heading, metric, spare: 1 },
        _ => Column { heading, metric, spare },
    });
    // A program's speed is its metric or its time over again.
    columns
        .filter(|column| column.metric != "throughput" || !cell.rows[0].case.is_program())
        .filter(|column| cell.rows.iter().any(|row| column.show(row.case, row.ratio) != "-"))
        .collect()
}

pub const TIES: &str = "= marks a tie: the case's own rounds beside the best of its rank do not show it to be over \
    1 % slower.";

/// By heading. The rest explain themselves.
const MEANINGS: [(&str, &str); 9] = [
    (
        "ratio",
        "Ratio is throughput over the reference's in the same round, with its 95 % interval. It decides the rank; the rate beside it is a median, which the machine's moods can move.",
    ),
    ("scaling", "Scaling is throughput over one thread's times the cores."),
    ("Jain", "Jain is 1 when all threads are fed alike."),
    ("least", "Least is the least-fed thread's share of the mean."),
    ("eating", "Eating is the mean number inside at once."),
    ("delivery", "Delivery is an element's median time on its way."),
    ("p99.9", "One wait in a thousand is longer than p99.9."),
    ("weighted", "Weighted is the p99 of waits weighted by their length."),
    ("passed", "Passed is the most meals that neighbours began during one wait."),
];

pub fn legend(is_shown: impl Fn(&str) -> bool) -> String {
    Vec::from_iter(MEANINGS.iter().filter(|it| is_shown(it.0)).map(|it| it.1)).join(" ")
}
