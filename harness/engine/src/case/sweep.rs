//! Lists of values, and the cases that they multiply into.

use super::MOST_CASES;
use super::parameter::{Key, Parameter, Place};
use super::parameters::Parameters;
use anyhow::{Result, ensure};
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::collections::BTreeMap;

pub const TOO_MANY: &str = "the lists multiply to over the limit of 100,000 cases";

/// What flags or a part of a suite say, by key.
#[derive(Clone, Debug, Default)]
pub struct Said(BTreeMap<&'static str, Vec<Value>>);

impl Said {
    pub fn add(&mut self, parameter: &Parameter, value: Value) -> Result<()> {
        let clashes = |it: &&&Parameter| {
            it.excludes.contains(&parameter.key) || parameter.excludes.contains(&it.key)
        };
        if let Some(other) = super::keys::ALL.iter().filter(|it| self.has(it)).find(clashes) {
            anyhow::bail!("it cannot go with `{}`; give one or the other", other.key);
        }
        let values = self.0.entry(parameter.key).or_default();
        values.push(value);
        ensure!(
            values.len() == 1 || !matches!(parameter.place, Place::Group | Place::Run),
            "it takes one value"
        );
        Ok(())
    }

    pub fn forget(&mut self, parameter: &Parameter) {
        self.0.remove(parameter.key);
    }

    pub fn has(&self, parameter: &Parameter) -> bool {
        self.0.contains_key(parameter.key)
    }

    pub fn all<T: DeserializeOwned>(&self, key: &Key<T>) -> Vec<T> {
        self.0.get(key.key).into_iter().flatten().filter_map(|it| T::deserialize(it).ok()).collect()
    }

    pub fn one<T: DeserializeOwned>(&self, key: &Key<T>) -> Option<T> {
        self.all(key).pop()
    }

    /// `self`, with whatever it leaves unsaid taken from `base`.
    pub fn over(&self, base: &Self) -> Self {
        Self(base.0.clone().into_iter().chain(self.0.clone()).collect())
    }
}

/// Cases in the making.
pub struct Sweep<'a> {
    pub said: &'a Said,
    pub drafts: Vec<Parameters>,
    /// The keys that have had a say.
    pub used: Vec<&'static str>,
}

impl<'a> Sweep<'a> {
    pub fn new(said: &'a Said, start: Parameters) -> Self {
        Self { said, drafts: vec![start], used: Vec::new() }
    }

    /// Multiplies the drafts by what was said of `parameter`, or else gives them its default.
    pub fn by(&mut self, parameter: &Parameter) -> Result<&mut Self> {
        self.by_or(parameter, |_| parameter.default_value())
    }

    /// The same, with a default of the family's own.
    pub fn by_or<T: Into<Value>>(
        &mut self,
        parameter: &Parameter,
        default: impl Fn(&Parameters) -> Option<T>,
    ) -> Result<&mut Self> {
        let said: &[Value] = self.said.0.get(parameter.key).map_or(&[], Vec::as_slice);
        ensure!(self.drafts.len().saturating_mul(said.len()) <= MOST_CASES, TOO_MANY);
        self.used.push(parameter.key);
        let multiplied = |draft: Parameters| match (said, default(&draft)) {
            ([], None) => vec![draft],
            ([], Some(value)) => vec![draft.with(parameter, value)],
            _ => said.iter().map(|value| draft.clone().with(parameter, value.clone())).collect(),
        };
        self.drafts = std::mem::take(&mut self.drafts).into_iter().flat_map(multiplied).collect();
        Ok(self)
    }
}
