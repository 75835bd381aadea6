//! Gives oxttl a statement that is not plain, as a small document of its own.
//!
//! The document has the base and the prefixes of the statement's context, and braces around it
//! where the statement is in a graph. So oxttl reads it as it would within the whole file, and
//! finds the same error, whose place is then moved to that in the file.

use super::context::{Block, Context};
use super::extent::Ending;
use crate::base::error::{Error, ErrorKind, Location, Result};
use crate::rdf::load::disguise::has_marks;
use crate::rdf::load::fast::place::Place;
use crate::rdf::load::fast::scanner::is_name_byte;
use crate::rdf::load::fast::speculation::Findings;
use crate::rdf::load::iri_filter::IriFilter;
use crate::rdf::load::line_feed::LineFeed;
use crate::rdf::load::malformed::Faults;
use crate::rdf::load::quads::parse_error;
use crate::rdf::sources::Declarations;
use crate::rdf::terms::{Text, spell};
use oxrdf::{GraphName, Quad, Term};
use oxrdfio::{RdfFormat, RdfParseError, RdfParser};
use std::cell::Cell;
use std::io::{self, Read};

/// One statement, and how it is to be read.
#[derive(Clone, Copy)]
pub(super) struct Statement<'a> {
    pub text: &'a str,
    pub start: Place,
    pub ending: Ending,
    pub file: &'a str,
    pub has_graphs: bool,
    pub wants_lines: bool,
}

/// What oxttl has found in a statement.
#[derive(Default)]
struct Parsed {
    quads: Vec<Found>,
    prefixes: Vec<(String, String)>,
    base: String,
    has_disguises: bool,
}

/// A quad, with what is known of its place.
struct Found {
    quad: Quad,
    /// This is right only if lines are wanted.
    line: u64,
    /// The prefixes in force, if the quad has a query. A text like `:a :b :c .PREFIX` is taken for
    /// one statement, so they may differ from those at the end.
    prefixes: Vec<(String, String)>,
}

impl Statement<'_> {
    /// Adds the statement's triples to `findings`, and changes the context as it says.
    pub fn read(self, context: &mut Context, findings: &mut Findings) -> Result<()> {
        // To declare every prefix for every statement would take quadratic time. A prefix that is
        // missed gives an error, and never another meaning.
        let mut parsed = match self.parse(context, likely_prefixes(self.text)) {
            Ok(parsed) => parsed,
            Err(_) => self.parse(context, context.prefixes.keys().map(String::as_str))?,
        };
        let probe = match self.ending {
            Ending::OpeningBrace => parsed.quads.pop(),
            _ => None,
        };
        for Found {
            mut quad,
            line,
            prefixes,
        } in parsed.quads
        {
            for (prefix, iri) in &prefixes {
                context.declare(prefix, iri);
            }
            if parsed.has_disguises {
                findings.faults.reveal(&mut quad);
            }
            if let Block::Named(name, malformed_on) = &context.block {
                if let (Some(iri), 1..) = (Text(name).iri(), malformed_on) {
                    findings.faults.note(iri, *malformed_on);
                }
                quad.graph_name = graph_name(Text(name));
            }
            let declarations = &mut findings.declarations;
            let in_force = || context.namespaces();
            declarations.note_query(quad.predicate.as_ref(), quad.object.as_ref(), in_force);
            findings.batch.add(quad.as_ref());
            findings.lines.extend(self.wants_lines.then_some(line));
        }
        for (prefix, iri) in &parsed.prefixes {
            context.declare(prefix, iri);
        }
        context.base = parsed.base;
        if let Some(probe) = probe {
            context.block = block_of(probe.quad, parsed.has_disguises);
        } else if self.ending == Ending::ClosingBrace {
            context.block = Block::Outside;
        }
        Ok(())
    }

    /// Returns the first error in a text that may not have ended yet, if there is one already.
    /// Without this, all the rest of a file would be held in memory for the sake of one stray quote.
    pub fn check_start(self, context: &Context) -> Result<()> {
        let all_prefixes = context.prefixes.keys().map(String::as_str);
        self.parse(context, all_prefixes).map(drop)
    }

    /// Runs oxttl, with those of some prefixes that the context has.
    fn parse<'p>(
        self,
        context: &Context,
        prefixes: impl Iterator<Item = &'p str>,
    ) -> Result<Parsed> {
        let mut parsed = Parsed {
            has_disguises: has_marks(&context.base),
            ..Parsed::default()
        };
        // All that is added before the statement is on one line of its own.
        let mut document = String::new();
        for prefix in prefixes {
            if let Some(namespace) = context.prefixes.get(prefix) {
                document.extend(["PREFIX ", prefix, ": <", &namespace.iri, "> "]);
                parsed.has_disguises |= !namespace.is_plain && has_marks(&namespace.iri);
            }
        }
        let is_in_graph = context.block != Block::Outside;
        document += if is_in_graph { "{\n" } else { "\n" };
        document += &self.text.replace("\r\n", "\n");
        document += match self.ending {
            Ending::Dot if is_in_graph => " }",
            Ending::Dot | Ending::ClosingBrace => " ",
            // The graph's name is learned from a triple that is put into it.
            Ending::OpeningBrace => " <urn:x> <urn:x> <urn:x> }",
            Ending::Document | Ending::Piece => "",
        };

        let has_disguised = Cell::new(false);
        let line = Cell::new(0);
        let line_before = self.start.line - 1;
        let filter = IriFilter::new(None, line_before, &has_disguised);
        let source = document
            .as_bytes()
            .chain(Unfinished(self.ending == Ending::Piece));
        let mut input: Box<dyn Read> = Box::new(filter.reading(source, self.file));
        if self.wants_lines {
            input = Box::new(LineFeed::new(input, &line));
        }
        let format = if self.has_graphs {
            RdfFormat::TriG
        } else {
            RdfFormat::Turtle
        };
        let parser = RdfParser::from_format(format).with_base_iri(context.base.as_str());
        let parser = parser.map_err(|cause| Error::new(ErrorKind::Usage, cause))?;
        let mut parser = parser.for_reader(input);
        let owned = |(prefix, iri): (&str, &str)| (prefix.to_owned(), iri.to_owned());
        while let Some(outcome) = parser.next() {
            let quad = match outcome {
                Ok(quad) => quad,
                Err(fault) => return self.error(fault).map_or(Ok(parsed), Err),
            };
            let mut prefixes = Vec::new();
            if Declarations::is_query_predicate(quad.predicate.as_ref()) {
                prefixes.extend(parser.prefixes().map(owned));
            }
            let line = (line_before + line.get()).max(1) - 1;
            parsed.quads.push(Found {
                quad,
                line,
                prefixes,
            });
        }
        parsed.prefixes = parser.prefixes().map(owned).collect();
        parsed.base = parser.base_iri().unwrap_or_default().to_owned();
        parsed.has_disguises |= has_disguised.get();
        Ok(parsed)
    }

    /// Turns oxttl's error into ours, or into `None` if it only says that the piece has ended.
    fn error(self, fault: RdfParseError) -> Option<Error> {
        let error = parse_error(fault, |at| {
            // The statement begins on the second line of the document.
            let lines_below = at.map_or(0, |(line, _)| line.saturating_sub(2));
            let shift = if lines_below == 0 {
                self.start.column
            } else {
                0
            };
            let column = at.map(|(_, column)| column + shift);
            Location::new(self.file, Some(self.start.line + lines_below), column)
        });
        (error.kind() != ErrorKind::Cancelled).then_some(error)
    }
}

/// The end of a statement's text. If the statement is unfinished, reading past it fails, so that
/// oxttl does not take it for the end of the document.
struct Unfinished(bool);

impl Read for Unfinished {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        if self.0 {
            let error = Error::new(ErrorKind::Cancelled, "the piece has ended");
            return Err(io::Error::other(error));
        }
        Ok(0)
    }
}

/// Returns the names that stand before a colon in a text, each once.
fn likely_prefixes(text: &str) -> impl Iterator<Item = &str> {
    let is_in_name = |character: char| !character.is_ascii() || is_name_byte(character as u8);
    let before_colons = text.split(':').map(|part| {
        let before_name = part.trim_end_matches(is_in_name);
        &part[before_name.len()..]
    });
    let mut names: Vec<&str> = before_colons.collect();
    names.sort_unstable();
    names.dedup();
    names.into_iter()
}

/// Returns the block that a quad is in.
fn block_of(mut quad: Quad, has_disguises: bool) -> Block {
    let mut faults = Faults::default();
    if has_disguises {
        faults.reveal(&mut quad);
    }
    let malformed_on = faults.lines.first().map_or(0, |(_, &line)| line);
    match &quad.graph_name {
        GraphName::NamedNode(iri) => Block::Named(spell(iri), malformed_on),
        GraphName::BlankNode(node) => Block::Named(spell(node), 0),
        GraphName::DefaultGraph => Block::Default,
    }
}

fn graph_name(text: Text<'_>) -> GraphName {
    match text.term() {
        Term::NamedNode(iri) => iri.into(),
        Term::BlankNode(node) => node.into(),
        _ => unreachable!("a graph is named by an IRI or a blank node"),
    }
}
