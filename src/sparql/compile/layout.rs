//! Lays out a query's text for a reader, with prefixed names and a line for each pattern.
//!
//! spargebra prints a query on one line, with every IRI in full. This file cuts that line into
//! tokens and changes only the space between them and the spelling of single terms. Strings and
//! IRIs are whole tokens, so nothing inside them is taken for syntax.

use crate::rdf::vocab::XSD;
use crate::rdf::{Prefixes, Text};
use regex::Regex;
use spargebra::Query;
use std::collections::BTreeSet;

/// Deeper levels are indented no further, or a deeply nested query would be mostly spaces.
const MAX_INDENT_LEVELS: usize = 30;

/// The text of a query, after the declarations of the prefixes that it uses.
pub(super) fn layout(query: &Query, prefixes: &Prefixes) -> String {
    let one_line = query.to_string();
    let mut lines = Lines::default();
    let mut used_prefixes = BTreeSet::new();
    for token in token_regex().find_iter(&one_line) {
        match token.as_str() {
            "{" => {
                lines.add("{");
                lines.depth += 1;
                lines.end_line();
            }
            "}" => {
                lines.depth -= 1;
                lines.end_line();
                lines.add("}");
            }
            token @ ("FILTER(" | "BIND(" | "&&" | "||" | "VALUES") => {
                lines.end_line();
                lines.add(token);
            }
            token => {
                if token.starts_with('"') && token.ends_with('>') {
                    // Only an integer or a boolean is one token with its datatype.
                    lines.add(&prefixes.short(Text(token)));
                } else if let Some((prefix, local)) = prefixed_name(token, prefixes) {
                    used_prefixes.insert(prefix);
                    lines.add(&format!("{prefix}:{local}"));
                } else {
                    lines.add(token);
                }
            }
        }
    }
    lines.end_line();

    let mut text = String::new();
    for prefix in used_prefixes {
        let namespace = prefixes.namespace(prefix).unwrap_or_default();
        text += &format!("PREFIX {prefix}: <{namespace}>\n");
    }
    text + &lines.text
}

/// Matches one token. The first alternative that fits wins, and every character fits some.
fn token_regex() -> Regex {
    let integer = format!(r#""-?[0-9]+"\^\^<{XSD}integer>"#);
    let boolean = format!(r#""(?:true|false)"\^\^<{XSD}boolean>"#);
    let string = r#""(?:\\.|[^\\"])*""#;
    let iri = r"<[^<>\s]*>";
    let line_starter = r"\bFILTER\(|\bBIND\(|&&|\|\|";
    let other = r"\w+|\S|\s+";
    let alternatives = [&integer, &boolean, string, iri, line_starter, other];
    Regex::new(&alternatives.join("|")).expect("a valid pattern")
}

/// The prefix and the local name of a token that is an IRI, if it can safely be written so.
fn prefixed_name<'a>(token: &'a str, prefixes: &'a Prefixes) -> Option<(&'a str, &'a str)> {
    let iri = token.strip_prefix('<')?.strip_suffix('>')?;
    let (prefix, local) = prefixes.split(iri)?;
    (is_plain(prefix) && is_plain(local)).then_some((prefix, local))
}

/// Whether a name has only characters that all parsers accept. They differ on the others.
fn is_plain(name: &str) -> bool {
    name.bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}

/// Indented text, with no empty lines and no space at the end of a line.
#[derive(Default)]
struct Lines {
    text: String,
    /// The number of braces that are open.
    depth: usize,
    /// Whether the last line has a token and has not been ended.
    is_in_line: bool,
}

impl Lines {
    /// Appends a token. At the start of a line, the indentation replaces any white space.
    fn add(&mut self, token: &str) {
        if !self.is_in_line {
            if token.trim().is_empty() {
                return;
            }
            self.text += &"  ".repeat(self.depth.min(MAX_INDENT_LEVELS));
            self.is_in_line = true;
        }
        self.text += token;
    }

    /// Ends the current line, if one has begun.
    fn end_line(&mut self) {
        if self.is_in_line {
            self.text.truncate(self.text.trim_end().len());
            self.text.push('\n');
            self.is_in_line = false;
        }
    }
}
