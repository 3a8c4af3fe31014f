//! What the declaration of a parameter says.

use crate::units::{exact_duration, exact_share, parse_duration, parse_rate, parse_share};
use crate::words::{self, excerpt};
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use std::marker::PhantomData;

/// How a value is read, with its limits.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// Nanoseconds, from this many up.
    Time(u64),
    /// From the first to the second.
    Count(u64, u64),
    Rate,
    /// From nought to this.
    Real(f64),
    /// A percentage, from the first fraction to the second.
    Share(f64, f64),
    /// What to call it, and the words to choose from.
    Word(&'static str, &'static [&'static str]),
    Shard,
    /// Its meaning depends on the catalogue, the machine or the disk, so the planner checks it.
    Text,
}

/// Where a value goes. An id lists sizes, loads and variants in the order of their declarations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// It says who takes part.
    Size,
    Load,
    /// A setting of the algorithm's own. Cases that differ only in these are ranked together.
    Variant,
    /// It chooses cases, and is not kept among their parameters.
    Choice,
    /// One value for each group of a suite.
    Group,
    /// One value for the whole run.
    Run,
}

#[derive(Debug)]
pub struct Parameter {
    /// The flag, the key in a suite, and the name in an id.
    pub key: &'static str,
    /// The name in a result file.
    pub field: &'static str,
    pub placeholder: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    pub place: Place,
    /// As it would be typed. Ids leave it out, so that a parameter added later changes no id.
    pub default: Option<&'static str>,
    /// Whether ids give it even at its default.
    pub is_always_named: bool,
    /// Whether result files hold it even at its default.
    pub is_always_saved: bool,
    /// Whether a case that has it takes its size from `--threads`.
    pub takes_threads: bool,
    /// Whether it is a flag and a suite key, and not only recorded.
    pub is_flag: bool,
    /// Keys that cannot be said beside it.
    pub excludes: &'static [&'static str],
    /// How a title says it: `{}` is the value, `{s}` a plural's ending, and `{key}` another's value.
    pub wording: &'static str,
}

/// A parameter whose values are read as a `T`.
pub struct Key<T>(pub Parameter, pub PhantomData<fn() -> T>);

impl<T> std::ops::Deref for Key<T> {
    type Target = Parameter;

    fn deref(&self) -> &Parameter {
        &self.0
    }
}

fn whole(text: &str, least: u64, most: u64) -> Result<u64> {
    let number = text.trim().replace('_', "").parse().ok().filter(|it| (least..=most).contains(it));
    number.with_context(|| {
        format!("`{}` is not a whole number from {least} to the limit of {most}", excerpt(text))
    })
}

impl Kind {
    pub fn parse(self, text: &str) -> Result<Value> {
        Ok(match self {
            Self::Time(least) => {
                let time = parse_duration(text)?;
                ensure!(time >= least, "it must be at least {}", exact_duration(least));
                json!(time)
            }
            Self::Count(least, most) => json!(whole(text, least, most)?),
            Self::Rate => json!(parse_rate(text)?),
            Self::Real(most) => {
                let number = text.trim().parse::<f64>().ok().filter(|it| (0.0..=most).contains(it));
                json!(
                    number
                        .with_context(|| format!(
                            "`{}` is not a number from 0 to the limit of {most}",
                            excerpt(text)
                        ))?
                        .abs()
                )
            }
            Self::Share(least, most) => {
                let share = parse_share(text)?;
                let [from, to] = [least, most].map(exact_share);
                ensure!((least..=most).contains(&share), "it must be from {from} to {to}");
                json!(share)
            }
            Self::Word(noun, choices) => json!(words::choose(noun, text, choices)?),
            Self::Shard => {
                let (part, parts) = text.split_once('/').context("write it like 2/8")?;
                let parts = whole(parts, 1, super::MOST_CASES as u64)?;
                json!([whole(part, 1, parts)?, parts])
            }
            Self::Text => json!(text),
        })
    }

    /// The text that reads back as `value`, if that is of this kind. Ids hold it, so it is frozen.
    pub fn show(self, value: &Value) -> Option<String> {
        match self {
            Self::Time(_) => value.as_u64().map(exact_duration),
            Self::Count(..) => value.as_u64().map(|it| it.to_string()),
            Self::Rate | Self::Real(_) => value.as_f64().map(|it| it.to_string()),
            Self::Share(..) => value.as_f64().map(exact_share),
            Self::Word(..) | Self::Text => value.as_str().map(str::to_owned),
            Self::Shard => Some(format!("{}/{}", value.get(0)?, value.get(1)?)),
        }
    }
}

impl Parameter {
    pub fn default_value(&self) -> Option<Value> {
        self.default.map(|text| self.kind.parse(text).expect("a default is within its limits"))
    }
}
