//! SPARQL Update made of `INSERT DATA` and `DELETE DATA`.

use crate::error::Result;
use crate::graph::load::Labels;
use crate::graph::spell;
use crate::limits::{QUERY_NESTING, roomy};
use crate::query::skeleton;
use crate::schema::{Action, Logic, Path};
use crate::{Error, ErrorKind, Location};
use regex::Regex;
use spargebra::{GraphUpdateOperation, SparqlParser};
use std::sync::LazyLock;

const ONLY_DATA: &str = "only INSERT DATA and DELETE DATA are supported";

/// Brackets, and runs of the characters that words and prefixed names are made of.
static TOKENS: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?-u)[{}()\[\]]|[\w:?$@%-]+").expect("a valid pattern"));

pub(super) fn is_update(name: &str, text: &str) -> bool {
    let start =
        r"(?im)^(?:[ \t]*(?:PREFIX\s+\S*:|BASE)\s*<\S*?>)*[ \t]*(?:INSERT|DELETE)\s*(?:DATA|WHERE|\{)";
    name.to_ascii_lowercase().trim_end_matches(".gz").ends_with(".ru")
        || Regex::new(start).expect("a valid pattern").is_match(text)
}

pub(super) fn read(
    logic: &mut Logic,
    file: &str,
    text: &str,
    scope: &str,
    base: &str,
) -> Result<Vec<Action>> {
    let at = |line: u64| Location::new(file, Some(line), None);
    let lines = operations(text).map_err(|(line, error)| error.at(at(line)))?;
    let mut parser = SparqlParser::new().with_base_iri(base).map_err(|cause| {
        Error::new(ErrorKind::Usage, format_args!("the base <{base}> is not an IRI: {cause}"))
    })?;
    for (prefix, namespace) in logic.prefixes.joined(&Default::default()).iter() {
        parser = parser.clone().with_prefix(prefix, namespace).unwrap_or(parser);
    }
    let update =
        roomy(|| parser.parse_update(text)).map_err(|fault| syntax_error(file, &fault.to_string()))?;

    let (mut actions, mut labels) = (Vec::new(), Labels::new(scope));
    for (operation, line) in update.operations.into_iter().zip(lines) {
        let (adds, triples): (bool, Vec<[String; 3]>) = match operation {
            GraphUpdateOperation::InsertData { data } => (
                true,
                data.iter().map(|q| [spell(&q.subject), spell(&q.predicate), spell(&q.object)]).collect(),
            ),
            GraphUpdateOperation::DeleteData { data } => {
                let text = |q: spargebra::term::GroundQuad| {
                    [spell(&q.subject), spell(&q.predicate), spell(&oxrdf::Term::from(q.object))]
                };
                (false, data.into_iter().map(text).collect())
            }
            _ => return Err(Error::new(ErrorKind::Unsupported, ONLY_DATA).at(at(line))),
        };
        for triple in &triples {
            let [subject, predicate, object] =
                [0, 1, 2].map(|place| match triple[place].strip_prefix("_:") {
                    Some(label) => logic.term(labels.rename(label)),
                    None => logic.term(&triple[place]),
                });
            let path = logic.add_path(Path::Pairs(vec![(subject, object)]));
            actions.push(Action { adds, predicate, path, location: at(line) });
        }
    }
    Ok(actions)
}

/// The line of each operation. The parser gives no places, so what is refused is found here first.
fn operations(text: &str) -> Result<Vec<u64>, (u64, Error)> {
    let skeleton = skeleton(text);
    let (mut lines, mut depth, mut line, mut counted) = (Vec::new(), 0usize, 1, 0);
    let mut tokens = TOKENS.find_iter(&skeleton).peekable();
    while let Some(token) = tokens.next() {
        line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..token.start()]).count() as u64;
        counted = token.start();
        let word = token.as_str();
        let is = |keywords: &str| keywords.split(' ').any(|keyword| keyword.eq_ignore_ascii_case(word));
        let refuse = |kind, cause: &dyn std::fmt::Display| Err((line, Error::new(kind, cause)));
        match word {
            "{" | "(" | "[" if depth >= QUERY_NESTING => {
                return refuse(
                    ErrorKind::Limit,
                    &format_args!("brackets are nested past the limit of {QUERY_NESTING}"),
                );
            }
            "{" | "(" | "[" => depth += 1,
            "}" | ")" | "]" => depth = depth.saturating_sub(1),
            _ if depth > 0 && word.starts_with(['?', '$']) => {
                return refuse(
                    ErrorKind::Syntax,
                    &format_args!("ground data cannot hold the variable {word}"),
                );
            }
            _ if depth > 0 && is("GRAPH") => {
                return refuse(
                    ErrorKind::Unsupported,
                    &"GRAPH is not supported: an update changes the one data graph",
                );
            }
            _ if depth > 0 => {}
            _ if is("INSERT DELETE")
                && tokens.peek().is_some_and(|next| next.as_str().eq_ignore_ascii_case("DATA")) =>
            {
                lines.push(line)
            }
            _ if is("INSERT DELETE WITH LOAD CLEAR DROP CREATE ADD MOVE COPY") => {
                return refuse(ErrorKind::Unsupported, &format_args!("{ONLY_DATA}, not this {word}"));
            }
            _ => {}
        }
    }
    // The parser also takes keywords with no space between them.
    lines.resize(lines.len() + skeleton.matches(';').count() + 1, line);
    Ok(lines)
}

/// The parser's message is `error at LINE:COLUMN: expected …`.
fn syntax_error(file: &str, message: &str) -> Error {
    let (place, cause) =
        message.strip_prefix("error at ").and_then(|m| m.split_once(": ")).unwrap_or(("", message));
    let mut numbers = place.split(':').map(|number| number.parse().ok());
    let cause = cause.split(", [").next().unwrap_or_default().replace('\n', " ");
    Error::new(ErrorKind::Syntax, format_args!("{cause:.200}")).at(Location::new(
        file,
        numbers.next().flatten(),
        numbers.next().flatten(),
    ))
}
