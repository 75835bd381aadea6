//! Splits a SPARQL text into tokens, after the terminals of the grammar (SPARQL 1.1, section 19.8).
//!
//! The tokens serve to check and respell a query before it is parsed, and to say where a syntax
//! error lies. So the patterns here are looser than the grammar's, and any character is a token of
//! some class. Only unbalanced brackets and faulty strings are refused, and the rest is left to the
//! parser.
//!
//! Each token also records its [`Place`]. That much of the grammar has to be followed here, since
//! `<` and `-` begin different tokens in an expression than in a pattern, and since a variable is
//! respelled only where it is projected.

use super::fault::SyntaxFault;
use regex::Regex;
use std::sync::LazyLock;

/// The lexical class of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenClass {
    /// A reference between `<` and `>`, which need not be well-formed.
    Iri,
    PrefixedName,
    Variable,
    /// A quoted string, without any language tag or datatype that follows it.
    String,
    /// A number, with its sign unless that is an operator.
    Number,
    /// A keyword or the name of a built-in function.
    Word,
    /// Punctuation, an operator, a language tag or a blank node's label.
    Other,
}

/// The part of the grammar that a token stands in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    /// Between SELECT or ASK and the pattern, outside brackets.
    Projection,
    /// Within the round brackets of an expression.
    Expression,
    /// After the pattern of a query, outside brackets: in GROUP BY, HAVING and the like.
    Modifiers,
    /// Anywhere else.
    Pattern,
}

/// One token, with where it stands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub class: TokenClass,
    pub text: &'a str,
    /// The byte of the whole text at which it begins.
    pub start: usize,
    pub place: Place,
    /// The index of the innermost bracket that is open around it. For a closing bracket, that is
    /// its partner.
    pub opener: Option<usize>,
}

impl Token<'_> {
    /// Whether the token is this keyword, in any letter case.
    pub fn is(&self, keyword: &str) -> bool {
        self.class == TokenClass::Word && self.text.eq_ignore_ascii_case(keyword)
    }

    pub fn opens_bracket(&self) -> bool {
        BRACKETS.iter().any(|&(open, _)| open == self.text)
    }

    pub fn closes_bracket(&self) -> bool {
        BRACKETS.iter().any(|&(_, close)| close == self.text)
    }

    /// Whether, in an expression, this token may be the last of an operand.
    fn ends_operand(&self) -> bool {
        match self.class {
            TokenClass::Word => self.is("true") || self.is("false"),
            TokenClass::Other => matches!(self.text, ")" | ")>>") || self.text.starts_with('@'),
            _ => true,
        }
    }
}

/// Each opening bracket with its partner. The last three are those of SPARQL 1.2.
const BRACKETS: [(&str, &str); 6] = [
    ("(", ")"),
    ("{", "}"),
    ("[", "]"),
    ("<<(", ")>>"),
    ("<<", ">>"),
    ("{|", "|}"),
];

/// A character of a name.
const LETTER: &str = r"[\w\x{B7}\x{200C}\x{200D}]";

/// The patterns of all the classes but [`TokenClass::Other`], in the order in which they are tried.
static CLASSES: LazyLock<[(TokenClass, Regex); 6]> = LazyLock::new(|| {
    let long_string = r#"(?s:"""(?:\\.|[^\\])*?"""|'''(?:\\.|[^\\])*?''')"#;
    let short_string = r#""(?:\\.|[^\\"\r\n])*"|'(?:\\.|[^\\'\r\n])*'"#;
    let string = format!("{long_string}|{short_string}");
    // Data may hold malformed IRIs, so a query must be able to name them.
    let iri = r"<[^<>\r\n]*>";
    let variable = format!("[?$]{LETTER}+");
    let number = r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+|[0-9]*\.[0-9]+|[0-9]+)";
    let prefix = format!(r"\p{{L}}(?:(?:{LETTER}|[.-])*(?:{LETTER}|-))?");
    let local_char = format!(r"(?:{LETTER}|[:-]|%[0-9A-Fa-f]{{2}}|\\[[:punct:]])");
    let prefixed_name = format!(r"(?:{prefix})?:(?:{local_char}(?:\.*{local_char})*)?");
    [
        (TokenClass::String, anchored(&string)),
        (TokenClass::Iri, anchored(iri)),
        (TokenClass::Variable, anchored(&variable)),
        (TokenClass::Number, anchored(number)),
        (TokenClass::PrefixedName, anchored(&prefixed_name)),
        (TokenClass::Word, anchored("[A-Za-z][A-Za-z0-9_]*")),
    ]
});

/// The pattern of [`TokenClass::Other`]. If nothing longer fits, it takes any one character.
static OTHER: LazyLock<Regex> = LazyLock::new(|| {
    let blank_node = format!(r"_:{LETTER}(?:\.*(?:{LETTER}|-))*");
    let language_tag = "@[a-zA-Z0-9-]+";
    let long_operator = r"\^\^|&&|\|\||[!<>]=";
    anchored(&format!(
        "{blank_node}|{language_tag}|{long_operator}|(?s:.)"
    ))
});

/// Compiles a pattern so that it matches only at the start of a text.
fn anchored(pattern: &str) -> Regex {
    Regex::new(&format!("^(?:{pattern})")).expect("a valid pattern")
}

/// An open bracket, or the text as a whole.
struct Level {
    /// The index of the bracket's token.
    opener: Option<usize>,
    /// The place of the next token that stands directly in this level.
    place: Place,
    /// Whether FILTER or BIND has been seen, but not yet the bracket that belongs to it.
    awaits_expression: bool,
}

impl Level {
    fn new(opener: Option<usize>, place: Place) -> Level {
        Level {
            opener,
            place,
            awaits_expression: false,
        }
    }

    /// Takes note of a token that stands directly in this level.
    fn advance(&mut self, token: &Token<'_>) {
        if token.is("SELECT") || token.is("ASK") {
            self.place = Place::Projection;
        } else if token.is("GROUP") || token.is("HAVING") || token.is("ORDER") {
            // A CONSTRUCT has no projection that would announce its modifiers.
            self.place = Place::Modifiers;
        } else if token.is("VALUES") {
            // Its round brackets hold terms, even where it follows the modifiers of a query.
            self.place = Place::Pattern;
        } else if token.is("FILTER") || token.is("BIND") {
            self.awaits_expression = true;
        } else if token.text == "{" && self.place == Place::Projection {
            self.place = Place::Modifiers;
        }
    }

    /// Returns the level inside a bracket that opens in this one, and has this index.
    fn open(&mut self, bracket: &Token<'_>, index: usize) -> Level {
        // Among triple patterns, a round bracket that no FILTER or BIND announces holds a path or
        // a list of terms.
        let may_be_expression = self.awaits_expression || self.place != Place::Pattern;
        self.awaits_expression = false;
        if bracket.text == "(" && may_be_expression {
            Level::new(Some(index), Place::Expression)
        } else {
            Level::new(Some(index), Place::Pattern)
        }
    }
}

/// Returns the tokens of a query or an update, without white space and comments. Their brackets
/// are balanced.
pub(super) fn tokenize(text: &str) -> Result<Vec<Token<'_>>, SyntaxFault> {
    let mut tokens: Vec<Token<'_>> = Vec::new();
    let mut level = Level::new(None, Place::Pattern);
    let mut outer_levels: Vec<Level> = Vec::new();
    let mut rest = skip_space(text);
    while !rest.is_empty() {
        let follows_operand =
            level.place == Place::Expression && tokens.last().is_some_and(Token::ends_operand);
        let open = level.opener.map(|opener| tokens[opener].text);
        let (class, token_text) = match long_bracket(rest, open, follows_operand) {
            Some(bracket) => (TokenClass::Other, bracket),
            None => first_token(rest, follows_operand),
        };
        let token = Token {
            class,
            text: token_text,
            start: text.len() - rest.len(),
            place: level.place,
            opener: level.opener,
        };
        check_string(&token)?;
        level.advance(&token);
        if token.opens_bracket() {
            let inner = level.open(&token, tokens.len());
            outer_levels.push(level);
            level = inner;
        } else if token.closes_bracket() {
            check_partner(&token, open)?;
            level = outer_levels.pop().expect("the bracket has a partner");
        }
        tokens.push(token);
        rest = skip_space(&rest[token_text.len()..]);
    }
    if let Some(opener) = level.opener {
        let bracket = tokens[opener];
        let cause = format!("this `{}` is never closed", bracket.text);
        return Err(SyntaxFault::new(bracket.start, cause));
    }
    Ok(tokens)
}

/// Returns the bracket of SPARQL 1.2 with which `rest` begins, if any. `open` is the innermost open
/// bracket. The context matters, since `?a<<urn:b>` is a comparison and `(?r)>>` ends a list.
fn long_bracket(rest: &str, open: Option<&str>, follows_operand: bool) -> Option<&'static str> {
    BRACKETS[3..].iter().find_map(|&(opener, closer)| {
        if open == Some(opener) && rest.starts_with(closer) {
            Some(closer)
        } else {
            (!follows_operand && rest.starts_with(opener)).then_some(opener)
        }
    })
}

/// Returns the class and the text of the token with which `rest` begins. It must not be empty.
fn first_token(rest: &str, follows_operand: bool) -> (TokenClass, &str) {
    // After an operand these are operators, whatever follows them. Otherwise `?a<?b && ?c>?d`
    // would hold an IRI, and `?a-1` a negative number.
    let is_operator = follows_operand && rest.starts_with(['<', '+', '-']);
    if !is_operator {
        for (class, pattern) in CLASSES.iter() {
            if let Some(found) = pattern.find(rest) {
                return (*class, found.as_str());
            }
        }
    }
    let found = OTHER.find(rest).expect("it takes any character");
    (TokenClass::Other, found.as_str())
}

/// Returns the text after any white space and comments at its start.
fn skip_space(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with('#') {
        rest = rest
            .trim_start_matches(|c| c != '\n' && c != '\r')
            .trim_start();
    }
    rest
}

/// Fails unless a closing bracket fits `open`, the innermost bracket that is open before it.
fn check_partner(closer: &Token<'_>, open: Option<&str>) -> Result<(), SyntaxFault> {
    let cause = match (open, closer.text) {
        (Some(open), close) if BRACKETS.contains(&(open, close)) => return Ok(()),
        (Some(open), close) => format!("`{close}` comes while a `{open}` is still open"),
        (None, close) => format!("this `{close}` closes nothing"),
    };
    Err(SyntaxFault::new(closer.start, cause))
}

/// Fails if the token begins a string that never ends, or is a string with a faulty escape.
fn check_string(token: &Token<'_>) -> Result<(), SyntaxFault> {
    // A quote is a token by itself only if the pattern of strings did not match.
    if matches!(token.text, "\"" | "'") {
        let cause = "this string is not closed on its line";
        return Err(SyntaxFault::new(token.start, cause));
    }
    if token.class == TokenClass::String
        && let Some(c) = unknown_escape(token.text)
    {
        let cause = format!("`\\{c}` is not an escape in a string; double the backslash");
        return Err(SyntaxFault::new(token.start, cause));
    }
    Ok(())
}

/// Returns the first character that follows a backslash but makes no escape with it (SPARQL 1.1,
/// sections 19.2 and 19.7).
fn unknown_escape(string: &str) -> Option<char> {
    let mut chars = string.chars();
    while let Some(c) = chars.next() {
        if c == '\\' {
            let escaped = chars.next()?;
            if !"tbnrf\"'\\uU".contains(escaped) {
                return Some(escaped);
            }
        }
    }
    None
}
