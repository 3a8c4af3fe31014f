//! Graphviz's DOT. Only nodes and edges are kept, and direction is ignored.
//!
//! The parsers on crates.io are either GPL or refuse `a -- {b c}` and unquoted non-ASCII names.

use crate::input::graph::builder::Builder;
use anyhow::{Context, Result, bail, ensure};
use forkbench_engine::files::text::MOST_NESTING;
use forkbench_engine::words::excerpt;
use std::collections::{BTreeSet, HashMap};

/// Edges between two subgraphs multiply, so their number is limited even if they repeat.
const MOST_PAIRS: usize = 32_000_000;

#[derive(Clone, Debug, PartialEq)]
enum Token {
    /// Unquoted, so it may be a keyword.
    Word(String),
    Quoted(String),
    Edge,
    Sign(char),
    End,
}

impl Token {
    fn is_any(&self, keywords: &[&str]) -> bool {
        matches!(self, Self::Word(word) if keywords.iter().any(|it| word.eq_ignore_ascii_case(it)))
    }
}

struct Lexer<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Lexer<'a> {
    fn advance(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    fn skip_space(&mut self) -> Result<()> {
        loop {
            self.advance(self.rest.len() - self.rest.trim_start().len());
            if self.rest.starts_with('#') || self.rest.starts_with("//") {
                self.advance(self.rest.find('\n').unwrap_or(self.rest.len()));
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                self.advance(
                    4 + comment
                        .find("*/")
                        .with_context(|| format!("line {}: a comment is not closed", self.line))?,
                );
            } else {
                return Ok(());
            }
        }
    }

    /// The text between the opening character and the first at which `closes`.
    fn enclosed(&mut self, closes: impl FnMut(char) -> bool) -> Result<&'a str> {
        let length = self.rest[1..]
            .find(closes)
            .with_context(|| format!("line {}: a quoted name is not closed", self.line))?;
        Ok(&self.advance(length + 2)[1..=length])
    }

    fn next(&mut self) -> Result<Token> {
        self.skip_space()?;
        let is_word = |c: char| {
            c.is_alphanumeric() || c == '_' || c == '.' || !c.is_ascii() && !c.is_whitespace()
        };
        Ok(match self.rest.chars().next() {
            None => Token::End,
            _ if self.rest.starts_with("--") || self.rest.starts_with("->") => {
                self.advance(2);
                Token::Edge
            }
            Some('"') => {
                let mut escaped = false;
                let inner = self.enclosed(|c| {
                    let was_escaped = std::mem::replace(&mut escaped, false);
                    escaped = c == '\\' && !was_escaped;
                    c == '"' && !was_escaped
                })?;
                Token::Quoted(inner.replace("\\\n", "").replace("\\\"", "\""))
            }
            Some('<') => {
                let mut depth = 1;
                let inner = self.enclosed(|c| {
                    depth += i32::from(c == '<') - i32::from(c == '>');
                    depth == 0
                })?;
                Token::Quoted(inner.to_owned())
            }
            Some(first)
                if is_word(first)
                    || first == '-'
                        && self.rest[1..].starts_with(|c: char| c.is_ascii_digit() || c == '.') =>
            {
                let after = self.rest[first.len_utf8()..].trim_start_matches(is_word);
                Token::Word(self.advance(self.rest.len() - after.len()).to_owned())
            }
            Some(sign) => {
                self.advance(sign.len_utf8());
                Token::Sign(sign)
            }
        })
    }

    /// Reads up to and including the `{` that opens a graph, if the text starts as one.
    fn opens_graph(&mut self) -> Result<bool> {
        let mut token = self.next()?;
        if token.is_any(&["strict"]) {
            token = self.next()?;
        }
        Ok(token.is_any(&["graph", "digraph"])
            && (self.next()? == Token::Sign('{') || self.next()? == Token::Sign('{')))
    }
}

pub fn recognise(text: &str) -> bool {
    Lexer { rest: text, line: 1 }.opens_graph().unwrap_or(false)
}

pub fn read(text: &str, builder: &mut Builder) -> Result<()> {
    let mut lexer = Lexer { rest: text, line: 1 };
    ensure!(
        lexer.opens_graph()?,
        "line {}: a DOT file starts with `graph {{` or `digraph {{`",
        lexer.line
    );
    let mut parser = Parser {
        token: lexer.next()?,
        lexer,
        builder,
        pairs: 0,
        subgraphs: HashMap::new(),
        scope: 0,
    };
    parser.body(1)?;
    ensure!(
        parser.token == Token::End,
        "line {}: there is more after the graph's closing brace",
        parser.lexer.line
    );
    Ok(())
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token,
    builder: &'a mut Builder,
    pairs: usize,
    /// A subgraph can be opened again, and keeps its nodes. Each has a number from 1, and is known by
    /// that of its parent and its own name.
    subgraphs: HashMap<(usize, String), (usize, BTreeSet<usize>)>,
    scope: usize,
}

impl Parser<'_> {
    fn take(&mut self) -> Result<Token> {
        Ok(std::mem::replace(&mut self.token, self.lexer.next()?))
    }

    fn accept(&mut self, sign: char) -> Result<bool> {
        Ok(self.token == Token::Sign(sign) && self.take().map(|_| true)?)
    }

    fn name(&mut self) -> Result<String> {
        let line = self.lexer.line;
        match self.take()? {
            Token::Word(word) => Ok(word),
            Token::Quoted(mut text) => {
                while self.accept('+')? {
                    let Token::Quoted(more) = self.take()? else {
                        bail!("line {line}: `+` must join two quoted names")
                    };
                    text += &more;
                }
                Ok(text)
            }
            Token::End => bail!("line {line}: the file ends before the graph's closing brace"),
            Token::Edge => bail!("line {line}: an edge lacks a node"),
            Token::Sign(sign) => bail!(
                "line {line}: `{}` stands where a name should; quote names that hold signs",
                excerpt(&sign.to_string())
            ),
        }
    }

    /// Reads statements up to and including a closing brace, and returns the nodes among them.
    fn body(&mut self, depth: usize) -> Result<Vec<usize>> {
        ensure!(
            depth <= MOST_NESTING,
            "line {}: it is nested over the limit of 64 levels",
            self.lexer.line
        );
        let mut members: Vec<usize> = Vec::new();
        while !self.accept('}')? {
            if self.token.is_any(&["graph", "node", "edge"]) {
                self.take()?;
            } else if !self.accept(';')? {
                self.chain(depth, &mut members)?;
            }
            while self.accept('[')? {
                while !self.accept(']')? {
                    ensure!(
                        self.take()? != Token::End,
                        "line {}: a `[` is not closed",
                        self.lexer.line
                    );
                }
            }
        }
        members.sort_unstable();
        members.dedup();
        Ok(members)
    }

    fn chain(&mut self, depth: usize, members: &mut Vec<usize>) -> Result<()> {
        let mut tails = self.operand(depth)?;
        while self.token == Token::Edge {
            let line = self.lexer.line;
            self.take()?;
            let heads = self.operand(depth)?;
            self.pairs = self.pairs.saturating_add(tails.len().saturating_mul(heads.len()));
            ensure!(
                self.pairs <= MOST_PAIRS,
                "line {line}: its subgraphs multiply to over the limit of 1,000,000 forks"
            );
            for (&tail, &head) in
                tails.iter().flat_map(|tail| heads.iter().map(move |head| (tail, head)))
            {
                self.builder.fork(tail, head, line)?;
            }
            members.append(&mut std::mem::replace(&mut tails, heads));
        }
        members.append(&mut tails);
        Ok(())
    }

    fn named_subgraph(&mut self, depth: usize) -> Result<Vec<usize>> {
        let (key, fresh) = ((self.scope, self.name()?), self.subgraphs.len() + 1);
        self.scope = self.subgraphs.entry(key.clone()).or_insert((fresh, BTreeSet::new())).0;
        let added = if self.accept('{')? { self.body(depth + 1)? } else { Vec::new() };
        self.scope = key.0;
        let members = &mut self.subgraphs.entry(key).or_default().1;
        members.extend(added);
        self.pairs += members.len() + 32;
        ensure!(self.pairs <= MOST_PAIRS, "line {}: its subgraphs are too many", self.lexer.line);
        Ok(members.iter().copied().collect())
    }

    /// A subgraph or a list of nodes. An assignment such as `rankdir=LR` has no nodes.
    fn operand(&mut self, depth: usize) -> Result<Vec<usize>> {
        if self.token.is_any(&["subgraph"]) {
            self.take()?;
            if self.token != Token::Sign('{') {
                return self.named_subgraph(depth);
            }
        }
        if self.accept('{')? {
            return self.body(depth + 1);
        }
        let mut nodes: Vec<usize> = Vec::new();
        loop {
            let (line, name) = (self.lexer.line, self.name()?);
            if self.accept('=')? {
                return self.name().map(|_| nodes);
            }
            while self.accept(':')? {
                self.name()?;
            }
            nodes.push(self.builder.philosopher(&name, line)?);
            if !self.accept(',')? {
                return Ok(nodes);
            }
        }
    }
}
