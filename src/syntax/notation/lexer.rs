//! Splitting the text of the notation into tokens.
//!
//! Most mathematical symbols become their ASCII spellings here, so the parser knows only one of
//! each. The lexer also matches brackets. That bounds their nesting before anything recurses, and
//! lets the parser look past a bracket without parsing what is in it.

use crate::base::error::{Error, ErrorKind, Location, Result};
use crate::base::limits::NESTING;
use std::ops::Range;
use std::str::Chars;

/// What a token is. The text in it is without the marks that tell its kind, such as `<…>` or `%`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// `<iri>`, with its escapes as they are written.
    Iri(String),
    /// `prefix:local`. Either part may be empty.
    Name(String, String),
    /// `_:label`.
    Blank(String),
    /// A keyword, or a name in the default namespace.
    Word(String),
    /// The value of a string, with its escapes resolved.
    String(String),
    /// An integer or a decimal, in ASCII digits.
    Number(String),
    /// `@word`: a language tag, an annotation or a directive.
    At(String),
    /// `%name`.
    Macro(String),
    /// `?name` or `$name`.
    Variable(String),
    /// An operator or a bracket.
    Symbol(&'static str),
    /// The end of the text, which is always the last token.
    End,
}

/// A token and where it is.
#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    /// The line of its first character, from 1.
    pub line: u64,
    /// The column of its first character, from 1 and in characters.
    pub column: u64,
    /// Its bytes in the text.
    pub span: Range<usize>,
    /// For an opening bracket that is closed, the index of the closing one. For any other token,
    /// its own index.
    pub last: usize,
}

/// The symbols that stand for themselves. One that begins with another must come before it.
const SYMBOLS: [&str; 33] = [
    "<<(", ")>>", "<-", "=>", ">=", "<=", "!=", "^^", "<", ">", "=", "(", ")", "{", "}", "[", "]",
    ",", ";", ".", "/", "|", "&", "\\", "^", "*", "+", "?", "-", "⁻", "⁺", "×", "∅",
];

/// The mathematical symbols that stand for an ASCII symbol or for a keyword.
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

/// A token that some text begins with, and its length in bytes.
type Scanned = (TokenKind, usize);

/// Returns the tokens of a text, ending with [`TokenKind::End`]. `file` names the text in errors.
pub(super) fn tokens(file: &str, text: &str) -> Result<Vec<Token>> {
    let mut lexer = Lexer {
        file,
        text,
        offset: 0,
        line: 1,
        column: 1,
        tokens: Vec::new(),
        open_brackets: Vec::new(),
    };
    loop {
        let rest = &text[lexer.offset..];
        match rest.chars().next() {
            None => {
                lexer.push(TokenKind::End, 0)?;
                return Ok(lexer.tokens);
            }
            Some('#') => lexer.advance(rest.find('\n').unwrap_or(rest.len())),
            Some(first) if first.is_whitespace() => lexer.advance(first.len_utf8()),
            Some(first) => match scan_token(rest, first) {
                Ok((kind, length)) => lexer.push(kind, length)?,
                Err(cause) => return Err(lexer.error(ErrorKind::Syntax, cause)),
            },
        }
    }
}

/// The message for input that is nested more deeply than [`NESTING`].
pub(super) fn too_deep() -> String {
    format!("the formula is nested past the limit of {NESTING} levels")
}

/// A position in the text, and the tokens before it.
struct Lexer<'a> {
    file: &'a str,
    text: &'a str,
    /// The position in bytes.
    offset: usize,
    line: u64,
    column: u64,
    tokens: Vec<Token>,
    /// The indices of the brackets that are not yet closed.
    open_brackets: Vec<usize>,
}

impl Lexer<'_> {
    /// Takes the next `length` bytes as a token.
    fn push(&mut self, kind: TokenKind, length: usize) -> Result<()> {
        let index = self.tokens.len();
        match kind {
            TokenKind::Symbol("(" | "{" | "[" | "<<(") => {
                if self.open_brackets.len() >= NESTING {
                    return Err(self.error(ErrorKind::Limit, too_deep()));
                }
                self.open_brackets.push(index);
            }
            // A stray bracket or one of the wrong kind is left to the parser, which can say what it
            // expected instead.
            TokenKind::Symbol(")" | "}" | "]" | ")>>") => {
                if let Some(opening) = self.open_brackets.pop() {
                    self.tokens[opening].last = index;
                }
            }
            _ => {}
        }
        self.tokens.push(Token {
            kind,
            line: self.line,
            column: self.column,
            span: self.offset..self.offset + length,
            last: index,
        });
        self.advance(length);
        Ok(())
    }

    /// Moves past the next `length` bytes.
    fn advance(&mut self, length: usize) {
        for c in self.text[self.offset..self.offset + length].chars() {
            if c == '\n' {
                self.line += 1;
                self.column = 1;
            } else {
                self.column += 1;
            }
        }
        self.offset += length;
    }

    /// An error at the current position.
    fn error(&self, kind: ErrorKind, cause: String) -> Error {
        Error::new(kind, cause).at(Location::new(self.file, Some(self.line), Some(self.column)))
    }
}

/// Scans the token that `text` begins with, whose first character is `first`. An error says what
/// was expected.
fn scan_token(text: &str, first: char) -> Result<Scanned, String> {
    let after = &text[first.len_utf8()..];
    let marked_name = |kind: fn(String) -> TokenKind| {
        let name = leading_name(after);
        Some((kind(name.to_owned()), 1 + name.len()))
    };
    let scanned = match first {
        '"' => Some(scan_string(text)?),
        '<' => scan_iri(after),
        '@' if starts_word(after) => marked_name(TokenKind::At),
        '%' if starts_word(after) => marked_name(TokenKind::Macro),
        '?' | '$' if starts_word(after) => marked_name(TokenKind::Variable),
        '₀'..='₉' => Some(scan_subscript(text)),
        '-' | '0'..='9' => scan_number(text),
        _ if first == ':' || starts_word(text) => Some(scan_name(text)),
        _ => None,
    };
    // `<`, `?` and `-` are symbols where they begin nothing longer.
    scanned
        .or_else(|| scan_symbol(text, first))
        .ok_or_else(|| format!("expected a name, a keyword or an operator, found {first:?}"))
}

/// Scans an IRI, given the text after its `<`. Returns `None` if that `<` is or begins an operator.
fn scan_iri(after: &str) -> Option<Scanned> {
    if after.starts_with(['-', '=']) {
        return None;
    }
    let end = after.find(|c: char| c.is_whitespace() || "<>\"{}|^`".contains(c))?;
    if !after[end..].starts_with('>') {
        return None;
    }
    Some((TokenKind::Iri(after[..end].to_owned()), end + "<>".len()))
}

/// Scans a count in subscript digits, as in `≤₁`.
fn scan_subscript(text: &str) -> Scanned {
    let as_ascii = |c: char| char::from_digit((c as u32).checked_sub('₀' as u32)?, 10);
    let digits: String = text.chars().map_while(as_ascii).collect();
    let length = digits.len() * '₀'.len_utf8();
    (TokenKind::Number(digits), length)
}

/// Scans an integer or a decimal. Returns `None` for a `-` that no digit follows.
fn scan_number(text: &str) -> Option<Scanned> {
    let leading_digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let sign = usize::from(text.starts_with('-'));
    let whole = leading_digits(&text[sign..]);
    if whole == 0 {
        return None;
    }
    let mut end = sign + whole;
    // A dot that no digit follows is a token of its own.
    let fraction = text[end..].strip_prefix('.').map_or(0, leading_digits);
    if fraction > 0 {
        end += 1 + fraction;
    }
    Some((TokenKind::Number(text[..end].to_owned()), end))
}

/// Scans a bare word, a prefixed name or a blank node label.
fn scan_name(text: &str) -> Scanned {
    let word = leading_name(text);
    let Some(after_colon) = text[word.len()..].strip_prefix(':') else {
        return (TokenKind::Word(word.into()), word.len());
    };
    let local = leading_name(after_colon);
    let kind = if word == "_" {
        TokenKind::Blank(local.into())
    } else {
        TokenKind::Name(word.into(), local.into())
    };
    (kind, word.len() + 1 + local.len())
}

/// Scans one of the [`SYMBOLS`] or [`ALIASES`].
fn scan_symbol(text: &str, first: char) -> Option<Scanned> {
    if let Some(symbol) = SYMBOLS.iter().find(|&symbol| text.starts_with(symbol)) {
        return Some((TokenKind::Symbol(symbol), symbol.len()));
    }
    let &(_, spelling) = ALIASES.iter().find(|&&(alias, _)| alias == first)?;
    let kind = if starts_word(spelling) {
        TokenKind::Word(spelling.into())
    } else {
        TokenKind::Symbol(spelling)
    };
    Some((kind, first.len_utf8()))
}

/// Scans a string in double quotes, which must end on its line.
fn scan_string(text: &str) -> Result<Scanned, String> {
    let mut value = String::new();
    let mut chars = text[1..].chars();
    loop {
        match chars.next() {
            None | Some('\n') => return Err("expected a closing quote on this line".into()),
            Some('"') => return Ok((TokenKind::String(value), text.len() - chars.as_str().len())),
            Some('\\') => value.push(unescape(&mut chars)?),
            Some(c) => value.push(c),
        }
    }
}

/// Reads the rest of one of Turtle's escapes, after its backslash.
fn unescape(chars: &mut Chars<'_>) -> Result<char, &'static str> {
    match chars.next() {
        Some('t') => Ok('\t'),
        Some('b') => Ok('\x08'),
        Some('n') => Ok('\n'),
        Some('r') => Ok('\r'),
        Some('f') => Ok('\x0C'),
        Some(c @ ('"' | '\'' | '\\')) => Ok(c),
        Some('u') => code_point(chars, 4),
        Some('U') => code_point(chars, 8),
        _ => Err("expected an escape such as \\n; write \\\\ for a backslash"),
    }
}

/// Reads a character that is given as so many hexadecimal digits.
fn code_point(chars: &mut Chars<'_>, digits: usize) -> Result<char, &'static str> {
    let digits: String = chars.take(digits).collect();
    u32::from_str_radix(&digits, 16)
        .ok()
        .and_then(char::from_u32)
        .ok_or("expected a code point in hexadecimal after \\u")
}

fn starts_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

/// Returns the letters, digits, `_` and `-` that a text begins with. Only ASCII digits count, so
/// that a subscript is not taken for part of a name.
fn leading_name(text: &str) -> &str {
    let is_name_char = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_' || c == '-';
    &text[..text.find(|c| !is_name_char(c)).unwrap_or(text.len())]
}
