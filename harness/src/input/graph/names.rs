//! When two spellings are one name, and when they only look alike.

use forkbench_engine::words::excerpt;
use std::borrow::Cow;
use std::collections::HashMap;
use unicode_normalization::UnicodeNormalization;

/// The value of a name that is a whole number, as a spreadsheet may write it: `7`, `07`, `7.0`.
/// It decides how philosophers are numbered, and so is part of every case id.
pub fn as_number(name: &str) -> Option<i128> {
    let (whole, zeros) = name.split_once(['.', ',']).unwrap_or((name, ""));
    whole.parse().ok().filter(|_| zeros.len() < 3 && zeros.bytes().all(|digit| digit == b'0'))
}

/// The value of a whole number that is written with a point: `7.0`, `7.000e+00`.
fn as_float(name: &str) -> Option<i128> {
    let value = name.contains('.').then(|| name.parse::<f64>().ok())??;
    (value.fract() == 0.0 && value.abs() < 9e15).then_some(value as i128)
}

pub fn as_whole(name: &str) -> Option<i128> {
    as_number(name).or_else(|| as_float(name))
}

pub fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect() }
}

/// The spelling that all of a spreadsheet's spellings of one name share.
pub fn identity(name: &str) -> Cow<'_, str> {
    as_float(name).map_or_else(|| composed(name), |it| it.to_string().into())
}

/// A remark on the first two `names` that differ only in case, width or leading zeros.
pub fn lookalikes<'a>(names: impl IntoIterator<Item = &'a str>, kind: &str) -> Option<String> {
    let mut seen: HashMap<String, &str> = HashMap::new();
    names.into_iter().find_map(|name| {
        let folded = name.nfkc().collect::<String>().to_lowercase();
        let earlier = seen.insert(as_number(&folded).map_or(folded, |it| it.to_string()), name)?;
        Some(format!("`{}` and `{}` are read as two {kind}", excerpt(earlier), excerpt(name)))
    })
}
