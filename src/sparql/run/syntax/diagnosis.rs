//! Finds where and how a text goes wrong, once the parser has refused it.
//!
//! The parser's own message is of little use to a reader. It gives the furthest place that the
//! parser has looked at, with a list of all that could stand there. And the parser looks for a
//! keyword by taking as many characters as the keyword has, so that place may be several tokens
//! too far.
//!
//! So the text is parsed again, on one line and with its tokens further apart than any keyword is
//! long. The reported column then falls within the token at fault or the gap after it.

use super::fault::SyntaxFault;
use super::tokens::{Token, TokenClass, tokenize};
use super::workarounds::allows_space;

/// What is put between tokens. It has more characters than the longest keyword.
const GAP: &str = "                ";

/// The faults that the parser words itself. Each has a phrase by which its message is recognised,
/// and what to tell the user instead.
const COMPLAINTS: [(&str, &str); 6] = [
    (
        "SELECT * is not authorized",
        "`SELECT *` cannot be used with grouping",
    ),
    (
        "Already used blank node",
        "a blank node's label is used in two graph patterns",
    ),
    ("Repeated variables", "VALUES names a variable twice"),
    (
        "VALUES clause rows",
        "a row of VALUES has not one value for each variable",
    ),
    (
        "Unexpected aggregate",
        "an aggregate stands outside of SELECT, HAVING and ORDER BY",
    ),
    ("language tag parsing failed", "this is not a language tag"),
];

impl SyntaxFault {
    /// Finds the fault in a query or an update that the parser has refused as it was written.
    /// `parse` runs that parser on a text, and returns its error message if it has one.
    pub fn find(text: &str, parse: impl FnOnce(&str) -> Option<String>) -> SyntaxFault {
        let tokens = match tokenize(text) {
            Ok(tokens) => tokens,
            Err(fault) => return fault,
        };
        let spellings: Vec<String> = tokens.iter().map(|token| token.text.to_owned()).collect();
        diagnose(&tokens, &spellings, parse)
    }
}

/// A text that is laid out on one line, with wide gaps between its tokens.
struct SpacedText {
    text: String,
    /// The column at which each token begins. Columns count characters from 1, as the parser's do.
    columns: Vec<usize>,
    /// The first column past the text.
    end_column: usize,
}

impl SpacedText {
    fn new(tokens: &[Token<'_>], spellings: &[String]) -> SpacedText {
        let mut text = String::new();
        let mut columns = Vec::new();
        let mut column = 1;
        for (index, (token, spelling)) in tokens.iter().zip(spellings).enumerate() {
            columns.push(column);
            // A long string may hold line breaks, after which the parser would count anew.
            text += &spelling.replace(['\n', '\r'], " ");
            column += spelling.chars().count();
            if allows_space(token, tokens.get(index + 1)) {
                text += GAP;
                column += GAP.len();
            }
        }
        SpacedText {
            text,
            columns,
            end_column: column,
        }
    }

    /// Returns the index of the last token that begins at or before a column.
    fn token_at(&self, column: usize) -> Option<usize> {
        let begun = self.columns.partition_point(|&start| start <= column);
        begun.checked_sub(1)
    }
}

/// Finds the fault in a sequence of tokens. `spellings` has what the parser is to be given for
/// each of them, and `parse` is as for [`SyntaxFault::find`].
pub(super) fn diagnose(
    tokens: &[Token<'_>],
    spellings: &[String],
    parse: impl FnOnce(&str) -> Option<String>,
) -> SyntaxFault {
    let spaced = SpacedText::new(tokens, spellings);
    let message = parse(&spaced.text).unwrap_or_default();
    let column = reported_column(&message).unwrap_or(spaced.end_column);
    let Some(index) = spaced.token_at(column) else {
        return SyntaxFault::new(0, "there is no query");
    };
    if let Some(fault) = faulty_name(&tokens[..=index], &message) {
        return fault;
    }
    let token = &tokens[index];
    let complaint = COMPLAINTS
        .iter()
        .find(|(phrase, _)| message.contains(phrase));
    if let Some((_, cause)) = complaint {
        return SyntaxFault::new(token.start, format!("{cause}, at `{:.60}`", token.text));
    }
    if column >= spaced.end_column {
        let cause = format!("more must follow `{:.60}`", token.text);
        return SyntaxFault::new(token.start, cause);
    }
    unexpected_token(tokens, index)
}

/// Reads the column from a message of the form `error at 1:COLUMN: …`.
fn reported_column(message: &str) -> Option<usize> {
    let rest = message.strip_prefix("error at 1:")?;
    rest.split(':').next()?.parse().ok()
}

/// Returns the fault if the parser complains of a prefix or an IRI. It does so only once it has
/// read past the name, so the culprit is the last name of that class among the tokens read.
fn faulty_name(tokens_read: &[Token<'_>], message: &str) -> Option<SyntaxFault> {
    let last = |class: TokenClass| tokens_read.iter().rfind(|token| token.class == class);
    if message.contains("Prefix not found")
        && let Some(name) = last(TokenClass::PrefixedName)
    {
        let cause = format!("the prefix of {:.60} is not declared", name.text);
        return Some(SyntaxFault::new(name.start, cause));
    }
    if message.contains("IRI parsing failed")
        && let Some(iri) = last(TokenClass::Iri)
    {
        let cause = format!("{:.200} is not a well-formed IRI", iri.text);
        return Some(SyntaxFault::new(iri.start, cause));
    }
    None
}

/// Returns the fault for a parser that could not go on at the token with this index.
fn unexpected_token(tokens: &[Token<'_>], mut index: usize) -> SyntaxFault {
    // A word and its `(` have no gap between them, so a column at the bracket may be one that the
    // parser reached while it tried the word.
    if index > 0 && tokens[index].text == "(" && tokens[index - 1].class == TokenClass::Word {
        index -= 1;
    }
    let mut cause = format!("`{:.60}` is not expected", tokens[index].text);
    if index > 0 {
        cause += &format!(" after `{:.60}`", tokens[index - 1].text);
    }
    SyntaxFault::new(tokens[index].start, cause)
}
