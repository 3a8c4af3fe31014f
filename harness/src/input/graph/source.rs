//! A graph file's text, and what recognisers and readers say and are told of it.

use super::table::Table;
use anyhow::{Result, anyhow};
use std::cell::OnceCell;

pub struct Source<'a> {
    pub text: &'a str,
    /// In lower case.
    pub extension: &'a str,
    /// Whether the file is other than plain UTF-8, which not every program reads.
    pub is_recoded: bool,
    table: OnceCell<Result<Table<'a>>>,
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str, extension: &'a str) -> Self {
        Self { text, extension, is_recoded: false, table: OnceCell::new() }
    }

    pub fn table(&self) -> Result<&Table<'a>> {
        let table = self.table.get_or_init(|| Table::split(self.text, self.extension));
        table.as_ref().map_err(|error| anyhow!("{error:#}"))
    }
}

/// What a recogniser makes of a file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fit {
    No,
    /// It fits, but another form might too.
    Maybe,
    /// It is of this form, or is a damaged file of it.
    Sure,
}

impl Fit {
    pub fn when(self, holds: bool) -> Self {
        if holds { self } else { Self::No }
    }

    pub fn sure_if(holds: bool) -> Self {
        if holds { Self::Sure } else { Self::Maybe }
    }
}

/// Why a reader was called.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hint {
    Content,
    Extension,
    Flag,
}
