//! One self-contained page from result files. Each module prepares one part as plain values, and
//! the templates, which escape all text, lay them out.

mod advice;
mod cards;
mod chart;
mod cores;
mod fleet;
mod history;
mod layout;
mod machines;
mod map;
mod markdown;
mod matrix;
mod overview;
mod rivals;
mod scaling;
mod trade;

pub use fleet::Fleet;
pub use markdown::markdown;

use anyhow::Result;
use fleet::Host;
use forkbench_engine::results::ranking::Cell;
use minijinja::{Environment, value::Serde};
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// Machines get their charts until this many cases have them, which keeps a page under 10 MB.
const MOST_CHARTED: usize = 2400;

macro_rules! templates {
    ($($name:ident),+) => {
        [$((concat!(stringify!($name), ".html"), include_str!(concat!("templates/", stringify!($name), ".html")))),+]
    };
}

pub fn html(fleet: &Fleet) -> Result<String> {
    let mut environment = Environment::new();
    for (name, text) in templates!(page, parts, overview, advice, trade, cards, machines, history) {
        environment.add_template(name, text)?;
    }
    let mut charted = 0;
    let host = |host: &Host| {
        let has_charts = charted == 0 || charted + host.cases().count() <= MOST_CHARTED;
        charted += host.cases().count();
        json!({
            "label": host.label,
            "about": host.about(),
            "advice": advice::of(host),
            "heat": trade::heat_maps(host),
            "has_charts": has_charts,
            "trades": host.cells.iter().map(|cell| trade::of(cell, host.source(cell).settings.aim().reference, has_charts)).collect::<Vec<Value>>(),
            "scaling": has_charts.then(|| scaling::of(host)),
            "cards": has_charts.then(|| cards::of(host)),
            "history": history::of(host),
        })
    };
    let cells = || fleet.hosts.iter().flat_map(|host| &host.cells);
    let choices = |name: fn(&Cell) -> String| cells().map(name).collect::<BTreeSet<String>>();
    let algorithms: BTreeSet<&String> =
        fleet.hosts.iter().flat_map(Host::cases).map(|case| &case.algorithm).collect();
    let page = json!({
        "hosts": fleet.hosts.iter().map(host).collect::<Vec<Value>>(),
        "overview": overview::of(fleet),
        "machines": machines::of(fleet),
        "ties": crate::table::columns::TIES,
        "families": forkbench_engine::families::ALL.iter().map(|it| it.name).collect::<Vec<&str>>(),
        "filters": [
            ["family", choices(|cell| cell.family.to_string())],
            ["graph", choices(|cell| cell.place.clone())],
            ["load", choices(|cell| cell.load.clone())],
            ["algorithm", algorithms],
        ],
        "style": concat!(include_str!("templates/page.css"), include_str!("templates/overview.css")),
        "script": include_str!("templates/page.js"),
    });
    Ok(environment.get_template("page.html")?.render(Serde(&page))?)
}

/// What the filters know a cell by.
fn keys(cell: &Cell) -> Value {
    json!({ "family": cell.family, "graph": cell.place, "load": cell.load })
}
