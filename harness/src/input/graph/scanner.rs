//! Moving through text by tokens or by lines, and counting the comments on the way.

use super::notes::Notes;
use anyhow::{Context, Result};
use forkbench_engine::words::excerpt;

pub struct Scanner<'a> {
    pub rest: &'a str,
    pub line: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    pub fn advance(&mut self, bytes: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(bytes);
        self.line += taken.bytes().filter(|&it| it == b'\n').count();
        taken
    }

    pub fn until(&mut self, ends: impl FnMut(char) -> bool) -> &'a str {
        self.advance(self.rest.find(ends).unwrap_or(self.rest.len()))
    }

    /// Moves past spaces and comments, and places `notes` at what follows. A comment runs from one
    /// of `marks` to its line's end, or from `/*` to `*/`.
    pub fn skip(&mut self, marks: &[&str], notes: &mut Notes) -> Result<()> {
        loop {
            self.until(|it| !it.is_whitespace());
            notes.line = self.line;
            if marks.iter().any(|it| self.rest.starts_with(it)) {
                self.until(|it| it == '\n');
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                self.advance(4 + comment.find("*/").context("a comment is not closed")?);
            } else {
                return Ok(());
            }
            notes.skip("comment");
        }
    }

    /// The next line that is neither blank nor a comment.
    pub fn line(&mut self, marks: &[&str], notes: &mut Notes) -> Result<Option<&'a str>> {
        self.skip(marks, notes)?;
        Ok(Some(self.until(|it| it == '\n')).filter(|it| !it.is_empty()))
    }
}

pub fn whole_number(word: &str) -> Result<usize> {
    let refusal = || format!("`{}` is not a whole number within the limits", excerpt(word));
    word.parse().ok().with_context(refusal)
}
