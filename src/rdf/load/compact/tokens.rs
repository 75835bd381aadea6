//! Splits a document in the SHACL Compact Syntax into tokens.
//!
//! Terms are spelled as in Turtle, and Turtle's parser checks them later. So the patterns here need
//! only find where a token ends.

use crate::base::error::line_breaks;
use regex::Regex;
use std::sync::LazyLock;

/// The lexical class of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenClass {
    /// An IRI in angle brackets, or a prefixed name.
    Iri,
    /// `@` and an IRI, which refers to a shape.
    Reference,
    /// A string with any language tag.
    String,
    Number,
    /// A keyword, or the name of a parameter or a node kind.
    Word,
    /// Punctuation, or any other character.
    Symbol,
    /// The end of the document.
    End,
}

/// One token, with where it stands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub class: TokenClass,
    pub text: &'a str,
    /// The byte of the document at which it begins.
    pub start: usize,
    /// The line on which it begins, from 1.
    pub line: u64,
}

/// The pattern of each class but the last, in the order in which they are tried.
static CLASSES: LazyLock<[(TokenClass, Regex); 6]> = LazyLock::new(|| {
    let letter = r"[\w\x{B7}-]";
    let local_char = format!(r"(?:{letter}|:|%[0-9A-Fa-f]{{2}}|\\[[:punct:]])");
    let prefixed_name =
        format!(r"(?:\p{{L}}(?:\.*{letter})*)?:(?:{local_char}(?:\.*{local_char})*)?");
    let iri = format!(r"(?:<[^<>\n]*>|{prefixed_name})");
    let long_string = r#"(?s:"""(?:\\.|[^\\])*?"""|'''(?:\\.|[^\\])*?''')"#;
    let short_string = r#""(?:\\.|[^\\"\n])*"|'(?:\\.|[^\\'\n])*'"#;
    let number = r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+|[0-9]*\.[0-9]+|[0-9]+)";
    [
        (
            TokenClass::String,
            format!("(?:{long_string}|{short_string})(?:@[a-zA-Z0-9-]+)?"),
        ),
        (TokenClass::Iri, iri.clone()),
        (TokenClass::Reference, format!("@{iri}")),
        (TokenClass::Number, number.to_owned()),
        (TokenClass::Word, "[A-Za-z]+".to_owned()),
        (TokenClass::Symbol, r"->|\.\.|\^\^|(?s:.)".to_owned()),
    ]
    .map(|(class, pattern)| {
        (
            class,
            Regex::new(&format!("^(?:{pattern})")).expect("a valid pattern"),
        )
    })
});

/// Returns the tokens without white space and comments. The last is [`TokenClass::End`].
pub(super) fn tokenize(document: &str) -> Vec<Token<'_>> {
    let mut tokens: Vec<Token<'_>> = Vec::new();
    let mut line = 1;
    let mut counted = 0;
    let mut rest = document;
    loop {
        rest = rest.trim_start();
        if rest.starts_with('#') {
            rest = rest.trim_start_matches(|c| c != '\n' && c != '\r');
            continue;
        }
        let found = CLASSES
            .iter()
            .find_map(|(class, pattern)| Some((*class, pattern.find(rest)?.as_str())));
        let (class, text) = found.unwrap_or((TokenClass::End, ""));
        let start = document.len() - rest.len();
        line += line_breaks(&document[counted..start]);
        counted = start;
        tokens.push(Token {
            class,
            text,
            start,
            line,
        });
        if class == TokenClass::End {
            return tokens;
        }
        rest = &rest[text.len()..];
    }
}
