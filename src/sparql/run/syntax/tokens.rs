//! A query as tokens (SPARQL 1.1, section 19.8), each with what its place in the query means.

use super::SyntaxFault;
use regex::Regex;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Iri,
    PrefixedName,
    Variable,
    String,
    Number,
    /// A keyword or the name of a function.
    Word,
    /// Punctuation, a language tag or a blank node's label.
    Other,
}

/// The part of the grammar that a token stands in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    /// Between SELECT and the pattern, outside brackets.
    Projection,
    Expression,
    /// Outside brackets after the pattern of a query: GROUP BY, HAVING and the like.
    Modifiers,
    /// Anywhere else.
    Pattern,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// Its offset in the query.
    pub start: usize,
    pub place: Place,
    /// The index of the bracket that is open around it. For a closing bracket, that is its partner.
    pub opener: Option<usize>,
}

impl Token<'_> {
    pub fn is(&self, keyword: &str) -> bool {
        self.kind == Kind::Word && self.text.eq_ignore_ascii_case(keyword)
    }

    fn ends_operand(&self) -> bool {
        match self.kind {
            Kind::Word => self.is("true") || self.is("false"),
            Kind::Other => self.text == ")" || self.text.starts_with('@'),
            _ => true,
        }
    }
}

const STRING: &str = r#"(?s:"""(?:\\.|[^\\])*?"""|'''(?:\\.|[^\\])*?''')|"(?:\\.|[^\\"\r\n])*"|'(?:\\.|[^\\'\r\n])*'"#;

/// The kinds in the order in which they are tried, with their patterns.
static KINDS: LazyLock<[(Kind, Regex); 7]> = LazyLock::new(|| {
    let letter = r"[\w\x{B7}\x{200C}\x{200D}]";
    let local = format!(r"(?:{letter}|[:-]|%[0-9A-Fa-f]{{2}}|\\[[:punct:]])");
    let name =
        format!(r"(?:\p{{L}}(?:(?:{letter}|[.-])*(?:{letter}|-))?)?:(?:{local}(?:\.*{local})*)?");
    let number = r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+|[0-9]*\.[0-9]+|[0-9]+)";
    let other =
        format!(r"_:{letter}(?:\.*(?:{letter}|-))*|@[a-zA-Z0-9-]+|\^\^|&&|\|\||[!<>]=|(?s:.)");
    [
        (Kind::String, STRING.to_owned()),
        // Data may hold malformed IRIs, so a query may name them.
        (Kind::Iri, r"<[^<>\r\n]*>".to_owned()),
        (Kind::Variable, format!("[?$]{letter}+")),
        (Kind::Number, number.to_owned()),
        (Kind::PrefixedName, name),
        (Kind::Word, r"[A-Za-z][A-Za-z0-9_]*".to_owned()),
        (Kind::Other, other),
    ]
    .map(|(kind, pattern)| {
        (
            kind,
            Regex::new(&format!("^(?:{pattern})")).expect("a valid pattern"),
        )
    })
});

/// An open bracket, or the query as a whole.
struct Level {
    opener: Option<usize>,
    place: Place,
    /// Whether FILTER or BIND has been seen, and its bracket not yet.
    awaits_expression: bool,
}

impl Level {
    /// Follows a token that stands directly in this level. Gives the place inside it, if it opens a bracket.
    fn follow(&mut self, token: &Token<'_>) -> Option<Place> {
        if token.is("SELECT") || token.is("ASK") {
            self.place = Place::Projection;
        } else if token.is("VALUES") {
            self.place = Place::Pattern;
        } else if token.is("FILTER") || token.is("BIND") {
            self.awaits_expression = true;
        } else if token.text == "{" && self.place == Place::Projection {
            self.place = Place::Modifiers;
        }
        if !["(", "{", "["].contains(&token.text) {
            return None;
        }
        let is_expression =
            std::mem::take(&mut self.awaits_expression) || self.place != Place::Pattern;
        Some(if token.text == "(" && is_expression {
            Place::Expression
        } else {
            Place::Pattern
        })
    }
}

pub(super) fn tokens(text: &str) -> Result<Vec<Token<'_>>, SyntaxFault> {
    let (mut tokens, mut outer): (Vec<Token<'_>>, Vec<Level>) = Default::default();
    let mut level = Level {
        opener: None,
        place: Place::Pattern,
        awaits_expression: false,
    };
    let mut rest = without_space(text);
    while !rest.is_empty() {
        // After an operand, `<` compares and `-` subtracts, whatever follows them.
        let is_operator =
            level.place == Place::Expression && tokens.last().is_some_and(Token::ends_operand);
        let kinds = if is_operator && rest.starts_with(['<', '+', '-']) {
            &KINDS[6..]
        } else {
            &KINDS[..]
        };
        let found = kinds
            .iter()
            .find_map(|(kind, pattern)| Some((*kind, pattern.find(rest)?.as_str())));
        let (kind, found) = found.expect("the last kind takes any character");
        let token = Token {
            kind,
            text: found,
            start: text.len() - rest.len(),
            place: level.place,
            opener: level.opener,
        };
        check(&token, level.opener.map(|opener| tokens[opener].text))?;
        if let Some(place) = level.follow(&token) {
            let inner = Level {
                opener: Some(tokens.len()),
                place,
                awaits_expression: false,
            };
            outer.push(std::mem::replace(&mut level, inner));
        } else if [")", "}", "]"].contains(&found) {
            level = outer
                .pop()
                .expect("`check` has seen that a bracket is open");
        }
        tokens.push(token);
        rest = without_space(&rest[found.len()..]);
    }
    match level.opener.map(|opener| tokens[opener]) {
        Some(open) => Err(SyntaxFault::new(
            open.start,
            format!("this `{}` is never closed", open.text),
        )),
        None => Ok(tokens),
    }
}

/// Passes white space and comments.
fn without_space(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with('#') {
        rest = rest
            .trim_start_matches(|c| c != '\n' && c != '\r')
            .trim_start();
    }
    rest
}

/// `open` is the bracket that is open before the token.
fn check(token: &Token<'_>, open: Option<&str>) -> Result<(), SyntaxFault> {
    let fault = |cause: String| Err(SyntaxFault::new(token.start, cause));
    match (token.text, open) {
        ("\"" | "'", _) => fault("this string is not closed on its line".into()),
        (")", Some("(")) | ("}", Some("{")) | ("]", Some("[")) => Ok(()),
        (")" | "}" | "]", Some(open)) => fault(format!(
            "`{}` comes while a `{open}` is still open",
            token.text
        )),
        (")" | "}" | "]", None) => fault(format!("this `{}` closes nothing", token.text)),
        _ if token.kind == Kind::String => match unknown_escape(token.text) {
            Some(c) => fault(format!(
                "`\\{c}` is not an escape in a string; double the backslash"
            )),
            None => Ok(()),
        },
        _ => Ok(()),
    }
}

fn unknown_escape(string: &str) -> Option<char> {
    let mut chars = string.chars();
    while chars.any(|c| c == '\\') {
        if let Some(unknown) = chars.next().filter(|c| !"tbnrf\"'\\uU".contains(*c)) {
            return Some(unknown);
        }
    }
    None
}
