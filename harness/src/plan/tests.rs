//! Case ids are frozen. A line of a sample holds the end of an id, then the algorithms before it.

use super::selection::{Selection, Surroundings};
use super::suite::Suite;
use forkbench_engine::catalogue::Catalogue;
use forkbench_engine::machine::topology::{Cpu, Topology};
use std::collections::BTreeSet;
use std::path::Path;

#[test]
fn the_suites_of_the_first_release_plan_the_ids_that_they_did() {
    let topology = Topology {
        cpus: (0..2).map(|id| Cpu { id, ..Cpu::default() }).collect(),
        ..Topology::default()
    };
    let around = Surroundings { catalogue: &Catalogue::built_in(), topology: &topology };
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/released-suites");
    let everything = std::fs::read_to_string(folder.join("full.ids")).unwrap();
    let first: BTreeSet<String> = everything.split_whitespace().map(str::to_owned).collect();
    for name in ["quick", "standard", "full", "speed", "gate"] {
        let lines = std::fs::read_to_string(folder.join(format!("{name}.ids"))).unwrap();
        let cells = lines.lines().map(|line| line.split_once(' ').unwrap());
        let frozen: BTreeSet<String> = cells
            .flat_map(|(end, all)| all.split(' ').map(move |it| format!("{it}/{end}")))
            .collect();
        let file = folder.join(format!("{name}.toml"));
        let plan = super::plan(
            &Suite::find(file.to_str().unwrap(), around).unwrap(),
            &Selection::default(),
            around,
        )
        .unwrap();
        // A suite that asks for every algorithm gets the later ones too.
        let released = plan.cases.into_iter().filter(|case| first.contains(&case.algorithm));
        let planned: BTreeSet<String> = released.map(|case| case.id).collect();
        assert_eq!(planned.symmetric_difference(&frozen).next(), None, "{name}");
    }
}
