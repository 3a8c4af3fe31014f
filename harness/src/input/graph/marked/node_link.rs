//! Node-link JSON, as NetworkX and D3 write it: `nodes`, and `edges` or `links` between them.

use super::{Builder, Fit, Hint, Source, identity};
use anyhow::{Context, Result, anyhow, bail, ensure};
use forkbench_engine::files::text::check_nesting;
use serde::{Deserialize, de::IgnoredAny};
use serde_json::{Value, from_str, value::RawValue};

const CONVERT: &str =
    "load it into a NetworkX graph G and convert it: json.dump(nx.node_link_data(G), file)";
const NO_END: &str = "an edge lacks its source or its target";

/// Each item stays text until it is needed, as a parsed one takes many times the memory.
#[derive(Deserialize)]
struct Document<'a> {
    nodes: Vec<&'a RawValue>,
    #[serde(alias = "links", borrow)]
    edges: Vec<&'a RawValue>,
}

#[derive(Deserialize)]
struct Link {
    #[serde(alias = "from")]
    source: Value,
    #[serde(alias = "to")]
    target: Value,
}

/// Names in brackets can open a table too, but not like this.
pub fn recognise(source: &Source) -> Fit {
    let mut signs = source.text.chars().filter(|it| !it.is_whitespace());
    match (signs.next(), signs.next()) {
        (Some('{'), Some('"' | '\'' | '}')) => Fit::Sure,
        (Some('['), Some('[' | '{' | '(' | '"' | ']')) => Fit::Sure,
        _ => Fit::No,
    }
}

/// A list is a Python tuple, and is named as an edge list would name it.
fn name(id: &Value) -> Option<String> {
    match id {
        Value::String(text) => Some(text.clone()),
        Value::Array(parts) => {
            Some(format!("({})", parts.iter().map(name).collect::<Option<Vec<_>>>()?.join(", ")))
        }
        Value::Object(fields) => name(["id", "key", "name"].iter().find_map(|it| fields.get(*it))?),
        Value::Null => None,
        plain => Some(identity(&plain.to_string()).into_owned()),
    }
}

/// Python writes `NaN` and `Infinity` in attributes, though JSON has neither. They become `null`.
fn with_finite_numbers(text: &str) -> String {
    let (mut sound, mut rest) = (String::with_capacity(text.len()), text);
    let (mut is_quoted, mut is_escaped) = (false, false);
    while let Some(sign) = rest.chars().next() {
        let words = if is_quoted { &[][..] } else { &["NaN", "Infinity", "-Infinity"] };
        if let Some(after) = words.iter().find_map(|it| rest.strip_prefix(it)) {
            sound.push_str("null");
            rest = after;
            continue;
        }
        is_quoted ^= sign == '"' && !is_escaped;
        is_escaped = sign == '\\' && !is_escaped;
        sound.push(sign);
        rest = &rest[sign.len_utf8()..];
    }
    sound
}

pub fn read(source: &Source, _: Hint, builder: &mut Builder) -> Result<()> {
    check_nesting(source.text, None)?;
    let text: &str = &with_finite_numbers(source.text);
    if let Err(error) = from_str::<IgnoredAny>(text) {
        bail!("line {}: it is not sound JSON: {error}", error.line());
    }
    let is_list = text.trim_start().starts_with('[');
    ensure!(!is_list, "it is a JSON list, and only node-link JSON is read; {CONVERT}");
    let Document { nodes, edges } = from_str(text).map_err(|error| {
        anyhow!("it is JSON, such as a dict of lists, but not node-link JSON ({error}); {CONVERT}")
    })?;
    let nodes = nodes.iter().map(|it| from_str::<Value>(it.get()).unwrap_or_default());
    let mut links = edges.iter().map(|it| from_str::<Link>(it.get()).ok().context(NO_END));
    let is_numbered = |node: Value| {
        let has_id = node.get("id").is_some() || node.get("key").is_some() || !node.is_object();
        has_id && name(&node).is_some_and(|it| it.parse::<f64>().is_ok())
    };
    // D3 and older NetworkX give the places of the nodes in their list.
    let by_place = !nodes.clone().any(is_numbered)
        && links.clone().flatten().all(|it| it.source.is_u64() && it.target.is_u64());
    let mut numbers: Vec<usize> = Vec::new();
    for (place, node) in nodes.enumerate() {
        let name = name(&node).or(by_place.then(|| place.to_string()));
        let name = name.with_context(|| format!("node {} has no id", place + 1))?;
        numbers.push(builder.declare(&name)?);
    }
    builder.notes.leave_out("any attributes");
    links.try_for_each(|link| {
        let end = |id: &Value| match id.as_u64().filter(|_| by_place) {
            Some(place) if place < numbers.len() as u64 => Ok(numbers[place as usize]),
            Some(place) => bail!("an edge ends at {place}, which is no node"),
            None => builder.declared(&name(id).context(NO_END)?),
        };
        let (a, b) = link.and_then(|it| Ok((end(&it.source)?, end(&it.target)?)))?;
        builder.fork(a, b)
    })
}
