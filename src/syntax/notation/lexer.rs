//! Text to tokens. Mathematical symbols become their ASCII spellings here.

use crate::base::error::Result;
use crate::base::error::{Error, ErrorKind, Location};
use crate::base::limits::NESTING;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Iri(String),
    /// A prefix and a local name.
    Name(String, String),
    Blank(String),
    /// A keyword, or a name in the default namespace.
    Word(String),
    String(String),
    Number(String),
    /// `@word`: a language tag, an annotation or a directive.
    At(String),
    Macro(String),
    Variable(String),
    Symbol(&'static str),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub line: u64,
    pub column: u64,
    pub span: std::ops::Range<usize>,
    /// The token's own place, or for an opening bracket that of its closing one.
    pub last: usize,
}

const SYMBOLS: [&str; 30] = [
    "<-", "=>", ">=", "<=", "!=", "^^", "<", ">", "=", "(", ")", "{", "}", "[", "]", ",", ";", ".",
    "/", "|", "&", "\\", "^", "*", "+", "?", "-", "⁻", "⁺", "×",
];
const ALIASES: [(char, &str); 19] = [
    ('←', "<-"),
    ('↔', "<-"),
    ('⊆', "=>"),
    ('≥', ">="),
    ('≤', "<="),
    ('≠', "!="),
    ('∪', "|"),
    ('∩', "&"),
    ('∖', "\\"),
    ('⊕', "+"),
    ('⊖', "-"),
    ('−', "-"),
    ('¬', "not"),
    ('∧', "and"),
    ('∨', "or"),
    ('∃', "some"),
    ('∀', "all"),
    ('⊤', "true"),
    ('⊥', "false"),
];

pub(super) fn tokens(file: &str, text: &str) -> Result<Vec<Token>> {
    let (mut tokens, mut open): (Vec<Token>, Vec<usize>) = Default::default();
    let (mut at, mut line, mut column) = (0, 1, 1);
    loop {
        let rest = &text[at..];
        let fault = |kind, cause: String| {
            Error::new(kind, cause).at(Location::new(file, Some(line), Some(column)))
        };
        let (kind, length) = match rest.chars().next() {
            None => (Some(TokenKind::End), 0),
            Some('#') => (None, rest.find('\n').unwrap_or(rest.len())),
            Some(c) if c.is_whitespace() => (None, c.len_utf8()),
            Some(c) => token(rest, c)
                .map(|(kind, length)| (Some(kind), length))
                .map_err(|cause| fault(ErrorKind::Syntax, cause))?,
        };
        if let Some(kind) = kind {
            let place = tokens.len();
            match kind {
                TokenKind::Symbol("(" | "{" | "[") if open.len() >= NESTING => {
                    return Err(fault(ErrorKind::Limit, too_deep()));
                }
                TokenKind::Symbol("(" | "{" | "[") => open.push(place),
                TokenKind::Symbol(")" | "}" | "]") => open
                    .pop()
                    .into_iter()
                    .for_each(|opening| tokens[opening].last = place),
                _ => {}
            }
            tokens.push(Token {
                kind,
                line,
                column,
                span: at..at + length,
                last: place,
            });
        }
        if rest.is_empty() {
            return Ok(tokens);
        }
        for c in rest[..length].chars() {
            (line, column) = if c == '\n' {
                (line + 1, 1)
            } else {
                (line, column + 1)
            };
        }
        at += length;
    }
}

pub(super) fn too_deep() -> String {
    format!("the formula is nested past the limit of {NESTING} levels")
}

fn is_name_char(c: char) -> bool {
    (c.is_alphanumeric() && (c.is_ascii() || c.is_alphabetic())) || c == '_' || c == '-'
}

fn name(text: &str) -> &str {
    &text[..text.find(|c| !is_name_char(c)).unwrap_or(text.len())]
}

/// The token that `text` begins with, and its length.
fn token(text: &str, first: char) -> Result<(TokenKind, usize), String> {
    let after = &text[first.len_utf8()..];
    let marked =
        |kind: fn(String) -> TokenKind| Ok((kind(name(after).to_owned()), 1 + name(after).len()));
    let starts_word = |text: &str| text.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let iri = (first == '<')
        .then(|| after.find(|c: char| c.is_whitespace() || "<>\"{}|^`".contains(c)))
        .flatten()
        .filter(|&end| after[end..].starts_with('>'));
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    match first {
        '<' if iri.is_some() && !after.starts_with(['-', '=']) => {
            let end = iri.unwrap_or_default();
            Ok((TokenKind::Iri(after[..end].to_owned()), end + 2))
        }
        '"' => string(after).map(|(value, length)| (TokenKind::String(value), length + 1)),
        '@' if starts_word(after) => marked(TokenKind::At),
        '%' if starts_word(after) => marked(TokenKind::Macro),
        '?' | '$' if starts_word(after) => marked(TokenKind::Variable),
        '₀'..='₉' => {
            let digits = text
                .chars()
                .map_while(|c| char::from_digit((c as u32).wrapping_sub('₀' as u32), 10));
            let digits: String = digits.collect();
            Ok((TokenKind::Number(digits.clone()), 3 * digits.len()))
        }
        _ if unsigned.starts_with(|c: char| c.is_ascii_digit()) => {
            let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
            let whole = text.len() - unsigned.len() + digits(unsigned);
            let fraction = text[whole..].strip_prefix('.').map_or(0, digits);
            let end = if fraction > 0 {
                whole + 1 + fraction
            } else {
                whole
            };
            Ok((TokenKind::Number(text[..end].to_owned()), end))
        }
        _ if first == ':' || starts_word(text) => {
            let word = name(text);
            let Some(local) = text[word.len()..].strip_prefix(':').map(name) else {
                return Ok((TokenKind::Word(word.into()), word.len()));
            };
            let kind = if word == "_" {
                TokenKind::Blank(local.into())
            } else {
                TokenKind::Name(word.into(), local.into())
            };
            Ok((kind, word.len() + 1 + local.len()))
        }
        _ => match (
            SYMBOLS.iter().find(|&symbol| text.starts_with(symbol)),
            ALIASES.iter().find(|alias| alias.0 == first),
        ) {
            (Some(symbol), _) => Ok((TokenKind::Symbol(symbol), symbol.len())),
            (_, Some((_, word))) if starts_word(word) => {
                Ok((TokenKind::Word((*word).into()), first.len_utf8()))
            }
            (_, Some((_, symbol))) => Ok((TokenKind::Symbol(symbol), first.len_utf8())),
            _ if first == '∅' => Ok((TokenKind::Symbol("∅"), first.len_utf8())),
            _ => Err(format!(
                "expected a name, a keyword or an operator, found {first:?}"
            )),
        },
    }
}

/// The rest of a string with Turtle's escapes, and its length with the closing quote.
fn string(text: &str) -> Result<(String, usize), String> {
    let (mut value, mut chars) = (String::new(), text.chars());
    loop {
        value.push(match chars.next() {
            None | Some('\n') => return Err("expected a closing quote on this line".into()),
            Some('"') => return Ok((value, text.len() - chars.as_str().len())),
            Some('\\') => match chars.next() {
                Some(c @ ('u' | 'U')) => {
                    let digits: String =
                        chars.by_ref().take(if c == 'u' { 4 } else { 8 }).collect();
                    let code = u32::from_str_radix(&digits, 16)
                        .ok()
                        .and_then(char::from_u32);
                    code.ok_or("expected a code point in hexadecimal after \\u")?
                }
                other => {
                    let place = other.and_then(|c| "tbnrf\"'\\".find(c));
                    char::from(
                        b"\t\x08\n\r\x0C\"'\\"[place
                            .ok_or("expected an escape such as \\n; write \\\\ for a backslash")?],
                    )
                }
            },
            Some(c) => c,
        });
    }
}
