//! Blanks out the strings, IRIs and comments of a text in SPARQL or Turtle.
//!
//! What is left can be searched for keywords and brackets without a parser, since a `{` inside a
//! string can no longer be taken for syntax. Every byte keeps its offset, so a position that is
//! found in the skeleton is also a position in the text.

use regex::{Captures, Regex};
use std::sync::LazyLock;

/// Matches the parts of a text inside which nothing is syntax.
static OPAQUE: LazyLock<Regex> = LazyLock::new(|| {
    // The first alternative that matches wins. Long strings must come before short ones, or `"""`
    // would be read as an empty string and an opening quote.
    let alternatives = [
        r#""""(?:\\.|[^\\])*?""""#,
        r"'''(?:\\.|[^\\])*?'''",
        r#""(?:\\.|[^\\"])*""#,
        r"'(?:\\.|[^\\'])*'",
        // An IRI. It has no white space, which tells it from the comparisons in `?a < 1 && ?b > 2`.
        r#"<[^<>"{}|^`\\\s]*>"#,
        // An escape in a prefixed name, so that the `#` of `ex:a\#b` starts no comment.
        r"\\.",
        r"#[^\r\n]*",
    ];
    Regex::new(&format!("(?s){}", alternatives.join("|"))).expect("a valid pattern")
});

/// Returns the text with a space for each byte of its strings, IRIs, escapes and comments.
pub fn skeleton(text: &str) -> String {
    let spaces = |found: &Captures<'_>| " ".repeat(found[0].len());
    OPAQUE.replace_all(text, spaces).into_owned()
}
