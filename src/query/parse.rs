//! Query text to algebra, with the liberties that published shapes take.

use crate::error::{Result, fail};
use crate::graph::Prefixes;
use crate::limits::{QUERY_BYTES, QUERY_NESTING, QUERY_REREADING};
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
        None => match undeclared_prefix(text, prefixes).filter(|_| cause.contains("Prefix not found")) {
            Some(prefix) => fail!(
                IllFormed,
                "the query uses the prefix {prefix}, which needs a PREFIX line or sh:prefixes"
            ),
            None => {
                // What follows the keywords is a list of character classes.
                let cause = cause.split(", [").next().unwrap_or_default().replace('\n', " ");
                fail!(IllFormed, "the query has a syntax {cause:.200}")
            }
        },
    }
}

fn undeclared_prefix(text: &str, prefixes: &Prefixes) -> Option<String> {
    let (skeleton, mut declared) = (skeleton(text), vec!["_".to_owned()]);
    for found in Regex::new(r"((?i:PREFIX)\s*)?((?:\w[\w-]*)?):[\w:%-]*").ok()?.captures_iter(&skeleton) {
        let prefix = found[2].to_owned();
        if found.get(1).is_some() {
            declared.push(prefix);
        } else if !declared.contains(&prefix) && prefixes.namespace(&prefix).is_none() {
            return Some(prefix + ":");
        }
    }
    None
}

/// Strings, IRIs and comments, inside which nothing is syntax.
static OPAQUE: LazyLock<Regex> = LazyLock::new(|| {
    let opaque = r#"(?s)"""(?:\\.|[^\\])*?"""|'''(?:\\.|[^\\])*?'''|"(?:\\.|[^\\"])*"|'(?:\\.|[^\\'])*'|<[^<>"{}|^`\\\s]*>|\\.|#[^\r\n]*"#;
    Regex::new(opaque).expect("a valid pattern")
});

/// The text with what is opaque blanked out, byte for byte.
pub fn skeleton(text: &str) -> String {
    OPAQUE.replace_all(text, |found: &regex::Captures<'_>| " ".repeat(found[0].len())).into_owned()
}

/// Refuses SPARQL whose brackets are nested past the limit. The parser reads what is under `!` and in
/// some functions twice, so nesting those takes exponential time, and has a limit of its own.
fn nesting(text: &str) -> Result<()> {
    static BRACKETS: LazyLock<Regex> = LazyLock::new(|| {
        let brackets = r"(?i-u)(![\w:\s]*?)?(\b(?:REGEX|SUBSTR|REPLACE|GROUP_CONCAT)\s*)?[({\[]|[)}\]]";
        Regex::new(brackets).expect("a valid pattern")
    });
    // For each open bracket, how often its content is read.
    let (mut open, mut reread, mut place) = (Vec::<usize>::new(), 0usize, 0);
    for found in BRACKETS.captures_iter(&skeleton(text)) {
        let (times, end) = (open.last().copied().unwrap_or(1), found.get_match().end());
        reread = reread.saturating_add((times - 1).saturating_mul(end - std::mem::replace(&mut place, end)));
        if found[0].ends_with([')', '}', ']']) {
            open.pop();
        } else {
            open.push(times << found.iter().skip(1).flatten().count());
        }
        if open.len() > QUERY_NESTING {
            fail!(Limit, "the query is nested past the limit of {QUERY_NESTING} levels");
        } else if reread > QUERY_REREADING {
            fail!(
                Limit,
                "the query nests !, REGEX, SUBSTR or REPLACE past the limit; name the inner parts with BIND"
            );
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
