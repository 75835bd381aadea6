//! Query text to algebra, with the liberties that published shapes take.

use crate::error::{Result, fail};
use crate::graph::Prefixes;
use crate::limits::{QUERY_BYTES, QUERY_NESTING};
use regex::Regex;
use spargebra::{Query, SparqlParser};
use std::sync::LazyLock;

pub(super) fn parse(text: &str, prefixes: &Prefixes, bound: &[String]) -> Result<Query> {
    if text.len() > QUERY_BYTES {
        fail!(Limit, "the query is longer than the limit of {QUERY_BYTES} bytes");
    }
    nesting(text)?;
    let mut parser = SparqlParser::new();
    for (prefix, namespace) in prefixes.iter() {
        parser = parser.clone().with_prefix(prefix, namespace).unwrap_or(parser);
    }
    let cause = match parser.clone().parse_query(text) {
        Ok(query) => return Ok(query),
        Err(cause) => cause.to_string(),
    };
    match grouped_by(text, bound).and_then(|text| parser.parse_query(&text).ok()) {
        Some(query) => Ok(query),
        None => fail!(
            IllFormed,
            "the query has a syntax {}",
            cause.chars().take(200).collect::<String>().replace('\n', " ")
        ),
    }
}

/// Strings, IRIs and comments, inside which nothing is syntax.
static OPAQUE: LazyLock<Regex> = LazyLock::new(|| {
    let opaque = r#"(?s)"""(?:\\.|[^\\])*?"""|'''(?:\\.|[^\\])*?'''|"(?:\\.|[^\\"])*"|'(?:\\.|[^\\'])*'|<[^<>"{}|^`\\\s]*>|\\.|#[^\n]*"#;
    Regex::new(opaque).expect("a valid pattern")
});

/// The text with what is opaque blanked out, byte for byte.
pub fn skeleton(text: &str) -> String {
    OPAQUE.replace_all(text, |found: &regex::Captures<'_>| " ".repeat(found[0].len())).into_owned()
}

/// Refuses SPARQL whose brackets are nested past the limit.
pub fn nesting(text: &str) -> Result<()> {
    let mut depth = 0usize;
    for byte in skeleton(text).bytes() {
        depth =
            (depth + usize::from(b"({[".contains(&byte))).saturating_sub(usize::from(b")}]".contains(&byte)));
        if depth > QUERY_NESTING {
            fail!(Limit, "the query is nested past the limit of {QUERY_NESTING} levels");
        }
    }
    Ok(())
}

/// A pre-bound variable has one value, so it may be projected without being grouped by. This adds it to
/// each GROUP BY, or, where an aggregate has none, takes it out of the projection.
fn grouped_by(text: &str, bound: &[String]) -> Option<String> {
    let names = bound.iter().map(|name| regex::escape(name)).collect::<Vec<_>>().join("|");
    let keys: String = bound.iter().map(|name| format!(" ?{name} ")).collect();
    let skeleton = skeleton(text);
    let groups = Regex::new(r"(?i)\bGROUP\s+BY\b").ok()?;
    let mut edits: Vec<_> =
        groups.find_iter(&skeleton).map(|found| (found.end()..found.end(), keys.as_str())).collect();
    if edits.is_empty() {
        let projected =
            Regex::new(&format!(r"(?i:\bSELECT(?:\s+DISTINCT)?)((?:\s+[?$](?:{names})\b)+)")).ok()?;
        edits.push((projected.captures(&skeleton)?.get(1)?.range(), " (1 AS ?kleene_group) "));
    }
    let mut text = text.to_owned();
    edits.into_iter().rev().for_each(|(range, new)| text.replace_range(range, new));
    Some(text)
}
