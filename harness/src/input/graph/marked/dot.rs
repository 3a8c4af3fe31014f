//! Graphviz's DOT. Only nodes and edges are kept, and direction is ignored.
//!
//! The parsers on crates.io are either GPL or refuse `a -- {b c}` and unquoted non-ASCII names.

use super::{Builder, Fit, Hint, Scanner, Source, TOO_MANY_FORKS, check_depth};
use anyhow::{Context, Result, bail, ensure};
use std::collections::{BTreeSet, HashMap};

/// Edges between two subgraphs multiply, so their number is limited even if they repeat.
const MOST_PAIRS: usize = 32_000_000;

type Nodes = BTreeSet<usize>;

#[derive(PartialEq)]
enum Token<'a> {
    /// Unquoted, so it may be a keyword.
    Word(&'a str),
    Quoted(String),
    Edge,
    Sign(char),
    End,
}

fn token<'a>(scanner: &mut Scanner<'a>) -> Result<Token<'a>> {
    let is_word = |it: char| {
        it.is_alphanumeric() || "_.".contains(it) || !it.is_ascii() && !it.is_whitespace()
    };
    let Some(first) = scanner.rest.chars().next() else { return Ok(Token::End) };
    let after = &scanner.rest[first.len_utf8()..];
    let is_negative = first == '-' && after.starts_with(|it| matches!(it, '0'..='9' | '.'));
    let (mut depth, mut is_escaped): (i32, bool) = (1, false);
    let closes = |it: char| {
        let is_bare = !std::mem::take(&mut is_escaped);
        is_escaped = it == '\\' && is_bare;
        depth += i32::from(it == '<') - i32::from(it == '>');
        if first == '<' { depth == 0 } else { it == '"' && is_bare }
    };
    let (length, token): (usize, Token) = match first {
        '-' if after.starts_with(['-', '>']) => (2, Token::Edge),
        '"' | '<' => {
            let inner = &after[..after.find(closes).context("a quoted name is not closed")?];
            (inner.len() + 2, Token::Quoted(inner.replace("\\\n", "").replace("\\\"", "\"")))
        }
        _ if is_word(first) || is_negative => {
            let length = scanner.rest.len() - after.trim_start_matches(is_word).len();
            (length, Token::Word(&scanner.rest[..length]))
        }
        sign => (sign.len_utf8(), Token::Sign(sign)),
    };
    scanner.advance(length);
    Ok(token)
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    /// The one that comes next.
    token: Token<'a>,
    builder: &'a mut Builder,
    pairs: usize,
    /// A subgraph can be opened again, and keeps its nodes. Each has a number from 1, and is known by
    /// that of its parent and its own name.
    subgraphs: HashMap<(usize, String), (usize, Nodes)>,
    scope: usize,
}

impl<'a> Parser<'a> {
    /// Reads up to and including the `{` that opens the graph.
    fn open(text: &'a str, builder: &'a mut Builder) -> Result<Self> {
        let (scanner, subgraphs) = (Scanner::new(text), HashMap::new());
        let mut it = Self { scanner, token: Token::End, builder, pairs: 0, subgraphs, scope: 0 };
        it.take()?;
        it.keyword(&["strict"])?;
        let opens = it.keyword(&["graph", "digraph"])?
            && (it.take()? == Token::Sign('{') || it.take()? == Token::Sign('{'));
        ensure!(opens, "a DOT file starts with `graph {{` or `digraph {{`");
        Ok(it)
    }

    fn take(&mut self) -> Result<Token<'a>> {
        let line = self.scanner.line;
        self.scanner.skip(&["#", "//"], &mut self.builder.notes)?;
        let next = token(&mut self.scanner)?;
        self.builder.notes.line = line;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn accept(&mut self, sign: char) -> Result<bool> {
        Ok(self.token == Token::Sign(sign) && self.take().map(|_| true)?)
    }

    fn keyword(&mut self, any: &[&str]) -> Result<bool> {
        let Token::Word(word) = self.token else { return Ok(false) };
        Ok(any.iter().any(|it| word.eq_ignore_ascii_case(it)) && self.take().map(|_| true)?)
    }

    fn name(&mut self) -> Result<String> {
        match self.take()? {
            Token::Word(word) => Ok(word.to_owned()),
            Token::Quoted(mut text) => {
                while self.accept('+')? {
                    let Token::Quoted(more) = self.take()? else { bail!("`+` joins quoted names") };
                    text += &more;
                }
                Ok(text)
            }
            Token::End => bail!("the file ends before the graph's closing brace"),
            Token::Edge => bail!("an edge lacks a node"),
            Token::Sign(it) => {
                bail!("`{it}` stands where a name should; quote names that hold signs")
            }
        }
    }

    /// Reads statements up to and including a closing brace, and returns the nodes among them.
    fn body(&mut self, depth: usize) -> Result<Nodes> {
        check_depth(depth)?;
        let mut members = Nodes::new();
        while !self.accept('}')? {
            if !self.keyword(&["graph", "node", "edge"])? && !self.accept(';')? {
                self.chain(depth, &mut members)?;
            }
            while self.accept('[')? {
                while !self.accept(']')? {
                    ensure!(self.take()? != Token::End, "a `[` is not closed");
                }
            }
        }
        Ok(members)
    }

    fn chain(&mut self, depth: usize, members: &mut Nodes) -> Result<()> {
        let mut tails = self.operand(depth)?;
        while self.token == Token::Edge {
            self.take()?;
            let heads = self.operand(depth)?;
            self.pairs = self.pairs.saturating_add(tails.len().saturating_mul(heads.len()));
            ensure!(self.pairs <= MOST_PAIRS, "with its subgraphs multiplied, {TOO_MANY_FORKS}");
            for &tail in &tails {
                heads.iter().try_for_each(|&head| self.builder.fork(tail, head))?;
            }
            members.extend(std::mem::replace(&mut tails, heads));
        }
        members.extend(tails);
        Ok(())
    }

    fn named_subgraph(&mut self, depth: usize) -> Result<Nodes> {
        let (key, fresh) = ((self.scope, self.name()?), self.subgraphs.len() + 1);
        self.scope = self.subgraphs.entry(key.clone()).or_insert((fresh, Nodes::new())).0;
        let added = if self.accept('{')? { self.body(depth + 1)? } else { Nodes::new() };
        self.scope = key.0;
        let members = &mut self.subgraphs.entry(key).or_default().1;
        members.extend(added);
        self.pairs += members.len() + 32;
        ensure!(self.pairs <= MOST_PAIRS, "its subgraphs are too many");
        Ok(members.clone())
    }

    /// A subgraph or a list of nodes. An assignment such as `rankdir=LR` has no nodes.
    fn operand(&mut self, depth: usize) -> Result<Nodes> {
        if self.keyword(&["subgraph"])? && self.token != Token::Sign('{') {
            return self.named_subgraph(depth);
        }
        if self.accept('{')? {
            return self.body(depth + 1);
        }
        let mut nodes = Nodes::new();
        loop {
            let name = self.name()?;
            if self.accept('=')? {
                return self.name().map(|_| nodes);
            }
            while self.accept(':')? {
                self.name()?;
            }
            nodes.insert(self.builder.philosopher(&name)?);
            if !self.accept(',')? {
                return Ok(nodes);
            }
        }
    }
}

pub fn recognise(source: &Source) -> Fit {
    Fit::Sure.when(Parser::open(source.text, &mut Builder::default()).is_ok())
}

pub fn read(source: &Source, _: Hint, builder: &mut Builder) -> Result<()> {
    let mut parser = Parser::open(source.text, builder)?;
    parser.body(1)?;
    ensure!(parser.take()? == Token::End, "there is more after the graph's closing brace");
    Ok(())
}
