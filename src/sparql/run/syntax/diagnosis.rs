//! Where a text that the parser refuses goes wrong, and how.
//!
//! The parser reports the furthest place that it has looked at, with all that could stand there. It looks for a
//! keyword by taking as many characters as the keyword has, so that place may be several tokens too far. Here the
//! text is parsed again with the tokens so far apart that the place falls within the one at fault.

use super::SyntaxFault;
use super::tokens::{Kind, Token};
use super::workarounds::allows_space;

/// More characters than the longest keyword has.
const GAP: &str = "                ";

/// The parser's own complaints, by words of theirs, and what they come to.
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

/// `words` has what to give the parser for each token, and `parse` gives the parser's message.
pub(super) fn diagnose(
    tokens: &[Token<'_>],
    words: &[String],
    parse: impl FnOnce(&str) -> Option<String>,
) -> SyntaxFault {
    let (mut text, mut columns, mut column) = (String::new(), Vec::new(), 1);
    for (index, (token, word)) in tokens.iter().zip(words).enumerate() {
        // The parser counts lines and columns, and a long string may hold line breaks.
        let word = word.replace(['\n', '\r'], " ");
        let gap = if allows_space(token, tokens.get(index + 1)) {
            GAP
        } else {
            ""
        };
        columns.push(column);
        column += word.chars().count() + gap.len();
        text.extend([&word, gap]);
    }
    let message = parse(&text).unwrap_or_default();
    let reported = message
        .strip_prefix("error at 1:")
        .and_then(|rest| rest.split(':').next()?.parse().ok());
    let reported: usize = reported.unwrap_or(column);
    let Some(mut index) = columns
        .partition_point(|&start| start <= reported)
        .checked_sub(1)
    else {
        return SyntaxFault::new(0, "there is no query");
    };
    // The parser finds a name at fault only once it has read past it.
    let latest = |kind: Kind, words: &str| {
        tokens[..=index]
            .iter()
            .rfind(|token| token.kind == kind && message.contains(words))
    };
    if let Some(name) = latest(Kind::PrefixedName, "Prefix not found") {
        return SyntaxFault::new(
            name.start,
            format!("the prefix of {:.60} is not declared", name.text),
        );
    } else if let Some(iri) = latest(Kind::Iri, "IRI parsing failed") {
        return SyntaxFault::new(
            iri.start,
            format!("{:.200} is not a well-formed IRI", iri.text),
        );
    } else if let Some((_, cause)) = COMPLAINTS.iter().find(|(words, _)| message.contains(words)) {
        return SyntaxFault::new(
            tokens[index].start,
            format!("{cause}, at `{:.60}`", tokens[index].text),
        );
    } else if reported >= column {
        return SyntaxFault::new(
            tokens[index].start,
            format!("more must follow `{:.60}`", tokens[index].text),
        );
    } else if index > 0 && tokens[index].text == "(" && tokens[index - 1].kind == Kind::Word {
        // There is no gap between these two.
        index -= 1;
    }
    let after = index
        .checked_sub(1)
        .map(|previous| format!(" after `{:.60}`", tokens[previous].text));
    let cause = format!(
        "`{:.60}` is not expected{}",
        tokens[index].text,
        after.unwrap_or_default()
    );
    SyntaxFault::new(tokens[index].start, cause)
}
