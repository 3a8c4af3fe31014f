//! Footnotes.

/// The cases' warnings, each with a letter, in order of appearance.
#[derive(Default)]
pub struct Notes<'a>(Vec<&'a str>);

impl<'a> Notes<'a> {
    fn mark(index: usize) -> String {
        if index < 26 {
            char::from(b'a' + index as u8).to_string()
        } else {
            format!("({})", index + 1)
        }
    }

    pub fn marks(&mut self, warnings: impl Iterator<Item = &'a String>) -> String {
        let mut indices: Vec<usize> = Vec::new();
        for warning in warnings {
            indices.push(self.0.iter().position(|known| known == warning).unwrap_or_else(|| {
                self.0.push(warning);
                self.0.len() - 1
            }));
        }
        indices.sort_unstable();
        indices.dedup();
        indices.into_iter().map(Self::mark).collect()
    }

    pub fn listed(&self) -> impl Iterator<Item = (String, &'a str)> + '_ {
        self.0.iter().enumerate().map(|(index, &text)| (Self::mark(index), text))
    }
}
