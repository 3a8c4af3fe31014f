//! Multiplying a suite and the flags into cases.

use super::graphs::GraphSpec;
use super::selection::{Selection, Surroundings};
use super::suite::Suite;
use super::timing::{self, FIRST_FULL, default_duration, short_duration};
use crate::ceilings;
use crate::input::graph::NamedGraph;
use anyhow::{Context, Result, ensure};
use forkbench_engine::case::keys::{
    ALGO, BUDGET, DATA, DISTRIBUTION, DURATION, Distribution, EAT, GRAPH, GRAPH_FORMAT, HOG, MEAL,
    Meal, PIN, PRECISION, REFERENCE, SHARD, THINK, THREADS, TRIALS, WORKLOAD,
};
use forkbench_engine::case::{
    MOST_CASES, MOST_THREADS, Parameter, Parameters, Place, Said, Sweep, TOO_MANY,
};
use forkbench_engine::catalogue::Entry;
use forkbench_engine::families::{Family, dining, workload};
use forkbench_engine::results::{Case, GraphRecord, Status};
use forkbench_engine::words;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

const DEFAULT_TRIALS: usize = 7;
/// The most forks that the graphs of one run may have between them, as all go into its file.
const MOST_FORKS: usize = 4_000_000;

#[derive(Debug, Default)]
pub struct Plan {
    /// Each is pending or skipped.
    pub cases: Vec<Case>,
    pub graphs: BTreeMap<String, GraphRecord>,
    /// The flags over the suite's shared keys.
    pub settings: Selection,
    /// Where each graph file was read from, by its key.
    pub paths: BTreeMap<String, String>,
    /// The keys that had a say in some case.
    pub used: HashSet<&'static str>,
}

impl Plan {
    /// Takes `parameter` out of every case.
    pub fn forget(&mut self, parameter: &Parameter) {
        let mut ids: HashSet<String> = HashSet::new();
        self.cases.retain_mut(|case| {
            case.parameters = case.parameters.clone().less(parameter);
            case.id = case.parameters.id(&case.algorithm, case.graph_key(), case.threads);
            ids.insert(case.id.clone())
        });
    }
}

/// Flags replace the suite's values. Naming algorithms, or giving a family's size, keeps only
/// those families.
pub fn plan(suite: &Suite, flags: &Selection, around: Surroundings) -> Result<Plan> {
    let mut shared = suite.shared.clone();
    // Whoever says how many trials, or how long, is not cut short by a suite's own budget.
    if flags.said.has(&TRIALS) || flags.said.has(&DURATION) {
        [&BUDGET.0, &PRECISION.0].into_iter().for_each(|key| shared.said.forget(key));
    }
    // Beside a suite of workloads, `--threads` is theirs and does not ask for semaphores.
    let mut asking = flags.clone();
    if shared.said.has(&WORKLOAD) {
        asking.said.forget(&THREADS);
    }
    let (wanted, allowed) =
        (asking.families(around.catalogue, false)?, asking.families(around.catalogue, true)?);
    let mut sweeps: Vec<(&Family, Selection)> = Vec::new();
    let whole = [Selection::default()];
    for group in if suite.groups.is_empty() { &whole } else { &suite.groups[..] } {
        let group = group.over(&shared);
        let mut families = group.families(around.catalogue, false)?;
        if families.is_empty() && wanted.is_empty() {
            families.push(&dining::FAMILY);
        }
        families.retain(|family| wanted.is_empty() || allowed.contains(family));
        sweeps.extend(families.into_iter().map(|family| (family, flags.over(&group))));
    }
    let settings = flags.over(&shared);
    let missing: Vec<&Family> =
        wanted.iter().copied().filter(|it| sweeps.iter().all(|sweep| sweep.0 != *it)).collect();
    sweeps.extend(missing.into_iter().map(|family| (family, settings.clone())));

    let mut planner = Planner::default();
    for (family, selection) in &sweeps {
        planner.add(family, selection, around)?;
    }
    let Planner { mut cases, graphs, used, .. } = planner;
    if let Some((part, parts)) = settings.said.one(&SHARD) {
        // A cell stays whole, so that its algorithms are still interleaved on one machine.
        let mut cells: HashMap<String, usize> = HashMap::new();
        cases.retain(|case| {
            let fresh = cells.len();
            *cells.entry(case.cell_id()).or_insert(fresh) % parts == part - 1
        });
    } else {
        ensure!(!cases.is_empty(), "the selection holds no case");
    }
    // Rivals are measured alike, even if they come from different groups.
    let fixed: HashSet<String> =
        cases.iter().filter(|it| it.short_ns.is_none()).map(Case::cell_id).collect();
    for case in cases.iter_mut().filter(|it| it.short_ns.is_some() && fixed.contains(&it.cell_id()))
    {
        (case.short_ns, case.planned_trials) = (None, DEFAULT_TRIALS);
    }
    if let Some(budget) = settings.said.one(&BUDGET) {
        timing::fit(&mut cases, budget);
    }
    let paths = graphs.values().filter_map(|it| Some((it.key.clone(), it.path.clone()?))).collect();
    let kept: HashSet<&str> = cases.iter().filter_map(Case::graph_key).collect();
    let graphs = graphs
        .values()
        .filter(|it| kept.contains(it.key.as_str()))
        .map(|it| (it.key.clone(), record(&it.named)));
    Ok(Plan { graphs: graphs.collect(), cases, settings, used, paths })
}

/// `said` with each workload by name, and a thread for each core unless it says otherwise. `None` if
/// it comes to no workload.
fn with_workloads(said: &Said, around: Surroundings) -> Result<Option<Said>> {
    let mut named = said.clone();
    named.forget(&WORKLOAD);
    for word in if said.has(&WORKLOAD) { said.all(&WORKLOAD) } else { vec!["all".to_owned()] } {
        around
            .catalogue
            .select_workloads(&word)?
            .into_iter()
            .try_for_each(|it| named.add(&WORKLOAD, it.into()))?;
    }
    if !said.has(&THREADS) {
        named.add(&THREADS, around.topology.usable_cpus().clamp(2, MOST_THREADS).into())?;
    }
    Ok(named.has(&WORKLOAD).then_some(named))
}

/// Refuses a load that would not be what it says. In a sweep, some cells may come to nothing.
fn check_load(parameters: &Parameters, threads: usize, said: &Said) -> Result<()> {
    let has_meals = parameters.get(&EAT) > 0 || said.all(&EAT).len() > 1;
    let has_hog = parameters.get(&HOG) > 0;
    ensure!(
        parameters.get(&MEAL) == Meal::Spin || has_meals || has_hog,
        "sleeping meals need a length; add --eat 1ms"
    );
    ensure!(!has_hog || threads > 1, "a hog needs another thread to hold up");
    let has_work = has_meals || said.all(&THINK).iter().any(|&it| it > 0);
    ensure!(
        parameters.get(&DISTRIBUTION) == Distribution::Fixed || has_work,
        "a distribution needs work to vary; add --eat or --think"
    );
    Ok(())
}

fn record(named: &NamedGraph) -> GraphRecord {
    let ceilings = ceilings::find(&named.graph, ceilings::BUDGET / 10);
    GraphRecord {
        philosophers: named.graph.philosophers(),
        forks: named.graph.forks().to_vec(),
        names: named.names.clone(),
        peak_bounds: ceilings.peak,
        fair_bounds: ceilings.fair,
    }
}

struct Loaded {
    named: NamedGraph,
    key: String,
    path: Option<String>,
}

#[derive(Default)]
struct Planner {
    cases: Vec<Case>,
    ids: HashSet<String>,
    graphs: HashMap<String, Rc<Loaded>>,
    forks: usize,
    used: HashSet<&'static str>,
}

impl Planner {
    fn load(&mut self, spec: &GraphSpec, form: Option<&str>) -> Result<Rc<Loaded>> {
        if matches!(spec, GraphSpec::File(_)) {
            self.used.insert(GRAPH_FORMAT.key);
        }
        let asked = format!("{spec:?} {form:?}");
        if let Some(known) = self.graphs.get(&asked) {
            return Ok(Rc::clone(known));
        }
        let mut named = spec.load(form, MOST_THREADS)?;
        self.forks += named.graph.forks().len();
        ensure!(
            self.forks <= MOST_FORKS,
            "the graphs have over the limit of 4,000,000 forks between them"
        );
        let key = named.key();
        if self.graphs.values().any(|other| other.named.name == named.name && other.key != key) {
            named.name.clone_from(&key);
        }
        let path =
            if let GraphSpec::File(path) = spec { Some(path.display().to_string()) } else { None };
        let loaded = Rc::new(Loaded { named, key, path });
        self.graphs.insert(asked, Rc::clone(&loaded));
        Ok(loaded)
    }

    /// Without `--graph`, `--threads` gives complete graphs.
    fn graphs(&mut self, it: &Selection) -> Result<Vec<Option<Rc<Loaded>>>> {
        let mut specs = it.graphs.clone();
        self.used.insert(if specs.is_empty() { THREADS.key } else { GRAPH.key });
        if specs.is_empty() {
            let complete = it.said.all(&THREADS).into_iter().map(|it| format!("complete:{it}"));
            for shape in complete.chain((!it.said.has(&THREADS)).then(|| "ring:5".to_owned())) {
                specs.push(GraphSpec::Shape(shape.parse()?));
            }
        }
        let forms: Vec<String> = it.said.all(&GRAPH_FORMAT);
        ensure!(
            forms.len() < 2,
            "graph-format takes one value; give each form a group of its own in a suite"
        );
        specs
            .iter()
            .map(|spec| self.load(spec, forms.first().map(String::as_str)).map(Some))
            .collect()
    }

    fn add(&mut self, family: &Family, it: &Selection, around: Surroundings) -> Result<()> {
        let mut entries: Vec<&Entry> = Vec::new();
        // These run even where they would repeat another.
        let mut insisted: HashSet<&str> = HashSet::new();
        let words = if it.said.has(&ALGO) { it.said.all(&ALGO) } else { vec!["all".to_owned()] };
        for word in words.into_iter().chain(it.said.one(&REFERENCE)) {
            let (found, is_name) = around.catalogue.select(&word)?;
            let insists = is_name
                || it.said.has(&ALGO) && ["all", "registered"].contains(&&*words::normal(&word));
            insisted.extend(found.iter().filter(|_| insists).map(|entry| &*entry.name));
            entries.extend(found.into_iter().filter(|entry| entry.family == family));
        }
        if entries.iter().any(|entry| it.said.one(&REFERENCE).as_ref() == Some(&entry.name)) {
            self.used.insert(REFERENCE.key);
        }
        let graphs = if family.has_graph { self.graphs(it)? } else { vec![None] };
        let said = if *family == workload::FAMILY {
            with_workloads(&it.said, around)?
        } else {
            Some(it.said.clone())
        };
        let Some(said) = said else { return Ok(()) };
        let mut cells = Sweep::new(&said, Parameters::default());
        (family.sizes)(&mut cells)?;
        family.loads.iter().try_for_each(|load| cells.by(load).map(drop))?;
        ensure!(graphs.len() * cells.drafts.len() * entries.len() <= MOST_CASES, TOO_MANY);
        for (graph, cell) in
            graphs.iter().flat_map(|it| cells.drafts.iter().map(move |cell| (it, cell)))
        {
            // Only on a complete graph does one lock guard what everyone uses.
            let has_data = graph.as_ref().is_none_or(|it| it.named.graph.is_complete());
            let cell = &if has_data { cell.clone() } else { cell.clone().less(&DATA) };
            self.used.extend(
                cells
                    .used
                    .iter()
                    .filter(|&&key| !entries.is_empty() && (has_data || key != DATA.key)),
            );
            for entry in
                entries.iter().filter(|it| insisted.contains(&*it.name) || !(it.is_spare)(cell))
            {
                let mut variants = Sweep::new(&it.said, cell.clone());
                entry.variants.iter().try_for_each(|variant| variants.by(variant).map(drop))?;
                self.used.extend(&variants.used);
                for draft in variants.drafts {
                    self.finish(entry, graph.as_deref(), draft, &it.said, around)?;
                }
            }
        }
        Ok(())
    }

    fn finish(
        &mut self,
        entry: &Entry,
        loaded: Option<&Loaded>,
        draft: Parameters,
        said: &Said,
        around: Surroundings,
    ) -> Result<()> {
        let graph = loaded.map(|it| &it.named.graph);
        let threads = match (graph, entry.threads) {
            (Some(graph), _) => graph.philosophers(),
            (_, Some(own)) => own(&draft)?,
            _ => (entry.family.threads)(&draft),
        };
        let parameters = draft.without(Place::Choice);
        let id = parameters.id(&entry.name, loaded.map(|it| it.key.as_str()), threads);
        ensure!(
            (1..=MOST_THREADS).contains(&threads),
            "`{id}` needs {threads} threads; the least is 1 and the limit is 4,096"
        );
        (entry.family.limits)(&parameters, graph.map_or(0, |it| it.forks().len()))
            .with_context(|| format!("`{id}`"))?;
        check_load(&parameters, threads, said).with_context(|| format!("`{id}`"))?;
        if !self.ids.insert(id.clone()) {
            return Ok(());
        }
        ensure!(self.cases.len() < MOST_CASES, TOO_MANY);
        let refusal = entry.refusal(graph, &parameters);
        let cpus = around.topology.cpus_in(&around.topology.placement(&parameters.get(&PIN))?);
        let crowd = parameters.crowd(threads, cpus);
        let duration_ns =
            said.one(&DURATION).unwrap_or_else(|| default_duration(&parameters, crowd));
        let short_ns = match (said.has(&TRIALS), said.has(&DURATION)) {
            (true, _) => None,
            (_, true) => (said.has(&PRECISION) || said.has(&BUDGET)).then_some(duration_ns),
            _ => Some(short_duration(&parameters, crowd).min(duration_ns)),
        };
        self.used.extend(short_ns.map(|_| PRECISION.key));
        self.cases.push(Case {
            id,
            family: entry.family.name.to_owned(),
            algorithm: entry.name.clone(),
            role: entry.role,
            graph: loaded.map(|it| it.named.name.clone()),
            graph_id: loaded.filter(|it| !it.named.names.is_empty()).map(|it| it.key.clone()),
            threads,
            duration_ns,
            short_ns,
            distance: around.topology.distance_of(&parameters.get(&PIN), threads),
            parameters,
            planned_trials: said
                .one(&TRIALS)
                .unwrap_or(short_ns.map_or(DEFAULT_TRIALS, |_| FIRST_FULL)),
            status: if refusal.is_some() { Status::Skipped } else { Status::Pending },
            reason: refusal.map(str::to_owned),
            ..Case::default()
        });
        Ok(())
    }
}
