//! A result file in the forms that other tools read.

mod bencher;
mod csv;
mod github;
mod hlog;

use crate::table::{self, Style};
use anyhow::Result;
use forkbench_engine::results::{Case, Estimate, Run, Status, metrics};

#[derive(Clone, Copy, PartialEq, PartialOrd, clap::ValueEnum)]
pub enum Format {
    Csv,
    Markdown,
    Bencher,
    GithubBigger,
    GithubSmaller,
    Hlog,
}

pub fn render(run: &Run, format: Format) -> Result<String> {
    match format {
        Format::Csv => csv::render(run),
        Format::Markdown => Ok(table::render(run, Style::Markdown, &Default::default())),
        Format::Bencher => bencher::render(run),
        Format::GithubBigger => github::render(run, true),
        Format::GithubSmaller => github::render(run, false),
        Format::Hlog => hlog::render(run),
    }
}

/// The figures that a tracker should follow, each with whether bigger is better. A tracker
/// cannot show a status, so a case that is not `ok` is left out.
fn tracked(run: &Run) -> impl Iterator<Item = (&Case, &str, &Estimate, bool)> {
    run.cases.iter().filter(|case| case.status == Status::Ok).flat_map(|case| {
        let figures = case.metrics.iter();
        figures.filter_map(move |(name, it)| {
            Some((case, name.as_str(), it, metrics::bigger_is_better(name)?))
        })
    })
}
