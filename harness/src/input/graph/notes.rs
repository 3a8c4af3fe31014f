//! What a reader says of a file beside its graph: what it left out, and what it doubts.

use forkbench_engine::words::{excerpt, plural};
use std::fmt::Display;

const MOST_WARNINGS: usize = 24;
pub const NO_LINE: usize = 0;

pub fn at(line: usize, text: impl Display) -> String {
    if line == NO_LINE { text.to_string() } else { format!("line {line}: {text}") }
}

#[derive(Debug, Default)]
pub struct Notes {
    /// The line that is being read, if any. Errors, warnings and skipped lines are placed there.
    pub line: usize,
    pub warnings: Vec<String>,
    /// For each reason why lines are no part of the graph: the first of them, and how many there are.
    pub skipped: Vec<(&'static str, usize, usize)>,
    parts: Vec<String>,
}

impl Notes {
    pub fn warn(&mut self, text: impl Display) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(at(self.line, text));
        }
    }

    pub fn skip(&mut self, reason: &'static str) {
        match self.skipped.iter_mut().find(|it| it.0 == reason) {
            Some(known) => known.2 += 1,
            None => self.skipped.push((reason, self.line, 1)),
        }
    }

    /// Skips a line that could be data, and so shows it.
    pub fn skip_aloud(&mut self, reason: &'static str, text: &str) {
        self.skip(reason);
        self.warn(format_args!("skipped `{}` as a {reason}", excerpt(text)));
    }

    /// Notes a part of the file that is not a line, such as a column.
    pub fn leave_out(&mut self, part: &str) {
        if !self.parts.iter().any(|it| it == part) {
            self.parts.push(part.to_owned());
        }
    }

    pub fn left_out(&self) -> Vec<String> {
        let lines = self.skipped.iter().map(|&(reason, line, count)| match (line, count) {
            (NO_LINE, _) => plural(count, reason),
            (_, 1) => format!("1 {reason} on line {line}"),
            _ => format!("{} from line {line}", plural(count, reason)),
        });
        self.parts.iter().cloned().chain(lines).collect()
    }
}
