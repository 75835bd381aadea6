//! SPARQL Update made of `INSERT DATA` and `DELETE DATA`.

use crate::base::error::{Error, ErrorKind, Location};
use crate::base::error::{Result, fail};
use crate::base::limits::{QUERY_NESTING, with_large_stack};
use crate::rdf::load::{Labels, in_plain, with_disguises};
use crate::rdf::skeleton;
use crate::rdf::{Prefixes, spell};
use crate::schema::{Action, Logic, Path};
use crate::sparql::run::SyntaxFault;
use oxiri::Iri;
use oxrdf::Term;
use regex::Regex;
use spargebra::term::{GraphName, GroundQuad};
use spargebra::{GraphUpdateOperation, SparqlParser};
use std::sync::LazyLock;

const ONLY_DATA: &str = "only INSERT DATA and DELETE DATA are supported";

/// Brackets, semicolons, and runs of the characters that words and prefixed names are made of.
static TOKENS: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?-u)[{}()\[\];]|[\w:?$@%-]+").expect("a valid pattern"));

pub(crate) fn is_update(name: &str, text: &str) -> bool {
    let start = r"(?im)^(?:[ \t]*(?:PREFIX\s+\S*:|BASE)\s*<\S*?>)*[ \t]*(?:INSERT|DELETE)\s*(?:DATA|WHERE|\{)";
    name.to_ascii_lowercase()
        .trim_end_matches(".gz")
        .ends_with(".ru")
        || Regex::new(start).expect("a valid pattern").is_match(text)
}

/// One operation with the declarations before it.
struct Operation<'a> {
    prologue: &'a str,
    text: &'a str,
    line: u64,
}

pub(crate) fn read(
    logic: &mut Logic,
    file: &str,
    text: &str,
    scope: &str,
    base: &str,
) -> Result<Vec<Action>> {
    let mut parser = Declared::new(base, &logic.prefixes).map_err(|error| error.in_file(file))?;
    let (mut actions, mut labels) = (Vec::new(), Labels::new(scope));
    for Operation {
        prologue,
        text,
        line,
    } in operations(file, text)?
    {
        let location = Location::new(file, Some(line), None);
        let first = line - prologue.matches('\n').count() as u64;
        parser
            .declare(prologue)
            .map_err(|(below, error)| error.at(Location::new(file, Some(first + below), None)))?;
        // The data may have malformed IRIs, so an update must be able to name them.
        let disguised = with_disguises(text);
        let text = disguised.as_deref().unwrap_or(text);
        let parsed = with_large_stack(|| parser.parser.clone().parse_update(text));
        for operation in parsed
            .map_err(|_| syntax_error(&location, text, &parser.parser))?
            .operations
        {
            let (adds, triples) = triples(operation).map_err(|error| error.at(location.clone()))?;
            for triple in &triples {
                let [subject, predicate, object] =
                    triple.each_ref().map(|term| match term.strip_prefix("_:") {
                        Some(label) => logic.term(labels.rename(label)),
                        None if disguised.is_some() => logic.term(&in_plain(term)),
                        None => logic.term(term),
                    });
                let path = logic.add_path(Path::Pairs(vec![(subject, object)]));
                actions.push(Action {
                    adds,
                    predicate,
                    path,
                    location: location.clone(),
                });
            }
        }
    }
    Ok(actions)
}

/// Whether the operation adds, and its triples.
fn triples(operation: GraphUpdateOperation) -> Result<(bool, Vec<[String; 3]>)> {
    match operation {
        GraphUpdateOperation::InsertData { data }
            if data.iter().all(|q| q.graph_name == GraphName::DefaultGraph) =>
        {
            Ok((
                true,
                data.iter()
                    .map(|q| [spell(&q.subject), spell(&q.predicate), spell(&q.object)])
                    .collect(),
            ))
        }
        GraphUpdateOperation::DeleteData { data }
            if data.iter().all(|q| q.graph_name == GraphName::DefaultGraph) =>
        {
            let text = |q: GroundQuad| {
                [
                    spell(&q.subject),
                    spell(&q.predicate),
                    spell(&Term::from(q.object)),
                ]
            };
            Ok((false, data.into_iter().map(text).collect()))
        }
        _ => fail!(Unsupported, "{ONLY_DATA}"),
    }
}

/// The declarations so far. spargebra takes them only before the first operation, and SPARQL before any.
struct Declared {
    parser: SparqlParser,
    base: Iri<String>,
}

impl Declared {
    fn new(base: &str, prefixes: &Prefixes) -> Result<Declared> {
        let fault = |cause| {
            Error::new(
                ErrorKind::Usage,
                format_args!("the base <{base}> is not an IRI: {cause}"),
            )
        };
        let mut parser = SparqlParser::new().with_base_iri(base).map_err(fault)?;
        for (prefix, namespace) in prefixes.joined(&Prefixes::default()).iter() {
            parser = parser.with_prefix(prefix, namespace).map_err(fault)?;
        }
        Ok(Declared {
            parser,
            base: Iri::parse(base.to_owned()).map_err(fault)?,
        })
    }

    /// The error comes with its line within the prologue, from 0.
    fn declare(&mut self, prologue: &str) -> Result<(), (u64, Error)> {
        static PART: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"(?i)#.*|(?:PREFIX\s*([^\s:]*):|BASE)\s*<([^<>\s]*)>|(\S+)")
                .expect("a valid pattern")
        });
        for part in PART.captures_iter(prologue) {
            let fault = |cause: &dyn std::fmt::Display| {
                let line = prologue[..part.get_match().start()].matches('\n').count() as u64;
                (line, Error::new(ErrorKind::Syntax, cause))
            };
            if let Some(other) = part.get(3) {
                let expected = "expected PREFIX, BASE, INSERT DATA or DELETE DATA";
                return Err(fault(&format_args!(
                    "{expected}, found `{:.60}`",
                    other.as_str()
                )));
            }
            let Some(iri) = part.get(2) else { continue };
            let iri = self.base.resolve(iri.as_str()).map_err(|cause| {
                fault(&format_args!("<{}> is not an IRI: {cause}", iri.as_str()))
            })?;
            let parser = std::mem::take(&mut self.parser);
            let declared = match part.get(1) {
                Some(prefix) => parser.with_prefix(prefix.as_str(), iri.as_str()),
                None => parser
                    .with_base_iri(iri.as_str())
                    .inspect(|_| self.base = iri),
            };
            self.parser = declared.map_err(|cause| fault(&cause))?;
        }
        Ok(())
    }
}

/// Cuts the text at each `;` outside brackets. The parser gives no places, so what is refused is found here.
fn operations<'a>(file: &str, text: &'a str) -> Result<Vec<Operation<'a>>> {
    let (skeleton, mut all) = (skeleton(text), Vec::new());
    let (mut depth, mut line, mut counted) = (0usize, 1, 0);
    // Where the current prologue begins, and then its operation, with that line.
    let (mut start, mut keyword) = (0, None);
    let mut cut = |start: usize, (middle, line): (usize, u64), end: usize| {
        all.push(Operation {
            prologue: &text[start..middle],
            text: &text[middle..end],
            line,
        })
    };
    let mut tokens = TOKENS.find_iter(&skeleton).peekable();
    while let Some(token) = tokens.next() {
        line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..token.start()]).count() as u64;
        counted = token.start();
        let word = token.as_str();
        let is = |keywords: &str| {
            keywords
                .split(' ')
                .any(|keyword| keyword.eq_ignore_ascii_case(word))
        };
        let is_data = tokens
            .peek()
            .is_some_and(|next| next.as_str().eq_ignore_ascii_case("DATA"));
        let refuse = |kind, cause: String| {
            Err(Error::new(kind, cause).at(Location::new(file, Some(line), None)))
        };
        match word {
            "{" | "(" | "[" if depth >= QUERY_NESTING => {
                return refuse(
                    ErrorKind::Limit,
                    format!("brackets are nested past the limit of {QUERY_NESTING}"),
                );
            }
            "{" | "(" | "[" => depth += 1,
            "}" | ")" | "]" => depth = depth.saturating_sub(1),
            _ if depth > 0 && word.starts_with(['?', '$']) => {
                return refuse(
                    ErrorKind::Syntax,
                    format!("ground data cannot hold the variable {word}"),
                );
            }
            _ if depth > 0 && is("GRAPH") => {
                return refuse(
                    ErrorKind::Unsupported,
                    "GRAPH is not supported: an update changes the one data graph".into(),
                );
            }
            _ if depth > 0 => {}
            ";" => {
                cut(
                    start,
                    keyword.take().unwrap_or((token.start(), line)),
                    token.start(),
                );
                start = token.end();
            }
            _ if is("INSERT DELETE") && is_data && keyword.is_some() => {
                return refuse(ErrorKind::Syntax, format!("expected `;` before {word}"));
            }
            _ if is("INSERT DELETE") && is_data => keyword = Some((token.start(), line)),
            _ if is("INSERT DELETE WITH LOAD CLEAR DROP CREATE ADD MOVE COPY") => {
                return refuse(
                    ErrorKind::Unsupported,
                    format!("{ONLY_DATA}, not this {word}"),
                );
            }
            _ => {}
        }
    }
    let last = line + text[counted..].matches('\n').count() as u64;
    cut(start, keyword.unwrap_or((text.len(), last)), text.len());
    Ok(all)
}

/// `start` is the place of the operation with this text.
fn syntax_error(start: &Location, text: &str, parser: &SparqlParser) -> Error {
    let message = |text: &str| {
        parser
            .clone()
            .parse_update(text)
            .err()
            .map(|fault| fault.to_string())
    };
    let fault = with_large_stack(|| SyntaxFault::find(text, message));
    let line = start
        .line
        .map(|first| first + fault.position(text).0 as u64 - 1);
    Error::new(ErrorKind::Syntax, in_plain(&fault.cause)).at(Location::new(&start.file, line, None))
}
