//! A query's text for a reader: prefixed names, and a line for each pattern.

use crate::rdf::vocab::XSD;
use crate::rdf::{Prefixes, Text};
use regex::Regex;
use spargebra::Query;
use std::collections::BTreeSet;

pub(super) fn layout(query: &Query, prefixes: &Prefixes) -> String {
    // Strings and IRIs are whole tokens, so nothing in them is taken for syntax.
    let number = format!(r#""(?:-?[0-9]+"\^\^<{XSD}integer|(?:true|false)"\^\^<{XSD}boolean)>"#);
    let tokens =
        format!(r#"{number}|"(?:\\.|[^\\"])*"|<[^<>\s]*>|\bFILTER\(|\bBIND\(|&&|\|\||\w+|\S|\s+"#);
    let tokens = Regex::new(&tokens).expect("a valid pattern");
    let (text, mut lines, mut used) = (query.to_string(), Lines::default(), BTreeSet::new());
    for token in tokens.find_iter(&text).map(|token| token.as_str()) {
        match token {
            "{" => {
                lines.add("{");
                lines.depth += 1;
                lines.end();
            }
            "}" => {
                lines.depth -= 1;
                lines.end();
                lines.add("}");
            }
            "FILTER(" | "BIND(" | "&&" | "||" | "VALUES" => {
                lines.end();
                lines.add(token);
            }
            _ if token.starts_with('"') && token.ends_with('>') => {
                lines.add(&prefixes.short(Text(token)))
            }
            _ => match token
                .strip_prefix('<')
                .and_then(|rest| prefixes.split(rest.strip_suffix('>')?))
            {
                // Parsers differ on the other characters that a local name may have.
                Some((prefix, local)) if is_plain(prefix) && is_plain(local) => {
                    used.insert(prefix);
                    lines.add(&format!("{prefix}:{local}"));
                }
                _ => lines.add(token),
            },
        }
    }
    lines.end();
    let declare = |prefix| {
        format!(
            "PREFIX {prefix}: <{}>\n",
            prefixes.namespace(prefix).unwrap_or_default()
        )
    };
    used.into_iter().map(declare).chain([lines.text]).collect()
}

fn is_plain(name: &str) -> bool {
    name.bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}

#[derive(Default)]
struct Lines {
    text: String,
    depth: usize,
    is_open: bool,
}

impl Lines {
    fn add(&mut self, token: &str) {
        if !self.is_open && !token.trim().is_empty() {
            self.text += &"  ".repeat(self.depth.min(30));
            self.is_open = true;
        }
        self.text += if self.is_open { token } else { "" };
    }

    fn end(&mut self) {
        if std::mem::take(&mut self.is_open) {
            self.text.truncate(self.text.trim_end().len());
            self.text.push('\n');
        }
    }
}
