//! Text in SPARQL or Turtle without the parts in which nothing is syntax.

use regex::Regex;
use std::sync::LazyLock;

/// Strings, IRIs and comments, inside which nothing is syntax.
static OPAQUE: LazyLock<Regex> = LazyLock::new(|| {
    let opaque = r#"(?s)"""(?:\\.|[^\\])*?"""|'''(?:\\.|[^\\])*?'''|"(?:\\.|[^\\"])*"|'(?:\\.|[^\\'])*'|<[^<>"{}|^`\\\s]*>|\\.|#[^\r\n]*"#;
    Regex::new(opaque).expect("a valid pattern")
});

/// The text with what is opaque blanked out, byte for byte.
pub fn skeleton(text: &str) -> String {
    OPAQUE
        .replace_all(text, |found: &regex::Captures<'_>| {
            " ".repeat(found[0].len())
        })
        .into_owned()
}
