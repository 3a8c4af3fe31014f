//! What a command writes: enough of it to find its metric, and to quote in an error.

use regex_lite::Regex;
use std::collections::VecDeque;
use std::io::{self, PipeReader, PipeWriter, Read};
use std::thread::{self, JoinHandle};

/// Of each stream, this much is kept from its start and as much from its end.
const KEPT_BYTES: usize = 2 << 20;
const MOST_MATCHES: usize = 100;
const QUOTED_LINES: usize = 20;

/// Standard output and standard error, being read.
pub struct Captured([JoinHandle<String>; 2]);

fn drain(mut stream: PipeReader) -> String {
    let (mut head, mut tail): (Vec<u8>, VecDeque<u8>) = Default::default();
    let _ = stream.by_ref().take(KEPT_BYTES as u64).read_to_end(&mut head);
    while io::copy(&mut stream.by_ref().take(1 << 16), &mut tail).is_ok_and(|it| it > 0) {
        tail.drain(..tail.len().saturating_sub(KEPT_BYTES));
    }
    head.extend(tail);
    String::from_utf8_lossy(&head).into_owned()
}

impl Captured {
    pub fn start() -> io::Result<(Self, [PipeWriter; 2])> {
        let one = || {
            let (reader, writer) = io::pipe()?;
            io::Result::Ok((thread::Builder::new().spawn(|| drain(reader))?, writer))
        };
        let (out, err) = (one()?, one()?);
        Ok((Self([out.0, err.0]), [out.1, err.1]))
    }

    /// Waits until nothing can write any more.
    pub fn finish(self) -> [String; 2] {
        self.0.map(|it| it.join().unwrap_or_default())
    }
}

/// The first number in `text`, which may have its thousands parted by commas or underscores.
fn number(text: &str) -> Option<f64> {
    let form = Regex::new(r"-?(\d{1,3}([,_]\d{3})+\b|\d+)?\.?\d*([eE][-+]?\d+)?").ok()?;
    form.find_iter(text).find_map(|it| it.as_str().replace([',', '_'], "").parse().ok())
}

/// The number in each match of `pattern`, where that is above nought.
pub fn metrics(pattern: &str, texts: &[String]) -> Vec<Option<f64>> {
    let Ok(pattern) = regex_lite::RegexBuilder::new(pattern).multi_line(true).build() else {
        return Vec::new();
    };
    let figure = |found: regex_lite::Captures| {
        let group = found.iter().skip(1).flatten().next().map_or(&found[0], |it| it.as_str());
        number(group).filter(|it| it.is_normal() && *it > 0.0)
    };
    texts.iter().flat_map(|it| pattern.captures_iter(it)).take(MOST_MATCHES).map(figure).collect()
}

pub fn last_lines(texts: &[String]) -> String {
    let last = |text: &String| {
        let mut lines: Vec<&str> = text.lines().rev().take(QUOTED_LINES).collect();
        lines.reverse();
        Vec::from_iter(
            lines.iter().map(|it| format!("  {}", String::from_iter(it.chars().take(200)))),
        )
    };
    texts.iter().flat_map(last).collect::<Vec<String>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_metric_is_the_number_in_the_first_group_of_a_match() {
        for (pattern, text, expected) in [
            (r"(\d+) ops/sec", "limit: 0 ops/second\n70 ops/sec", &[None, Some(70.0)][..]),
            (r"rate: (\S+)", "rate: 1,234,567.5/s", &[Some(1_234_567.5)]),
            (r"took \S+", "took 2.5e-3s", &[Some(0.0025)]),
            (r"^(\d+)$", "header 9\n42\n", &[Some(42.0)]),
            (r"a=(\d+)|b=(\d+)", "b=7", &[Some(7.0)]),
            (r"rate: (\S+)", "rate: -3\nrate: fast", &[None, None]),
            (r"rate: (\S+)", "nothing", &[]),
        ] {
            assert_eq!(metrics(pattern, &[String::new(), text.to_owned()]), expected, "{text}");
        }
    }
}
