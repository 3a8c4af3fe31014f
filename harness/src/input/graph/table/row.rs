//! One row of a table.

use forkbench_engine::words::excerpt;

/// No text holds it.
const BREAK: char = '\0';

/// Trimmed cells, with no empty one at the end.
#[derive(Debug, Default)]
pub struct Row {
    pub line: usize,
    joined: Box<str>,
    pub width: usize,
    /// Whether it ended in NetworkX's `{...}`.
    pub has_attributes: bool,
    /// Whether a comment was cut off its end.
    pub has_remark: bool,
    /// Whether its second name, such as `#b`, could be a comment.
    pub is_doubtful: bool,
}

impl Row {
    pub fn new(line: usize, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut joined = String::new();
        for cell in cells {
            let cell: &str = cell.as_ref().trim();
            let inner = cell.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
            joined.push_str(inner.unwrap_or(cell).trim());
            joined.push(BREAK);
        }
        let joined = joined.trim_end_matches(BREAK);
        let width = 1 + joined.bytes().filter(|&it| it == 0).count();
        Self { line, width, joined: joined.into(), ..Self::default() }
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        self.joined.split(BREAK)
    }

    /// The cells from `column` on that hold anything.
    pub fn filled(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.cells().skip(column).filter(|it| !it.is_empty())
    }

    /// It is empty beyond the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells().nth(column).unwrap_or_default()
    }

    pub fn shown(&self) -> String {
        excerpt(&self.filled(0).take(40).collect::<Vec<&str>>().join(" "))
    }

    /// A message that begins with this row and its line.
    pub fn remark(&self, text: &str) -> String {
        format!("line {}: `{}` {text}", self.line, self.shown())
    }
}
