//! The fast path for JSON-LD, which also streams the nodes that are not plain.
//!
//! A *statement* here is one item of the document's long array (`outline`). The items mean the same
//! in any grouping. So from the first one that is not plain, the rest of a piece is put into a small
//! document of its own, with the same context, and goes to the full parser.
//!
//! If that parser has an error or a warning, the whole document goes to it, so that it can word
//! them.

mod context;
mod nodes;
mod outline;
mod tokens;

use super::borders::shallowest_end;
use super::draft::Draft;
use super::place::{Piece, Place};
use super::scanner::Scanner;
use super::speculation::{Findings, Grammar, Halt};
use crate::base::limits::with_large_stack;
use crate::rdf::load::contexts::Mirrors;
use crate::rdf::load::decode::{Document, Stream};
use crate::rdf::load::jsonld;
use crate::rdf::load::quads::Notes;
use crate::rdf::sources::{Namespaces, Origin, Syntax};
use context::{Context, Position};
use nodes::Nodes;
use outline::{END_BYTES, Outline, SPACE};
use oxrdf::Quad;
use serde_json::{Map, Value, json};
use std::io::{Cursor, Read};
use tokens::{Json, read_value};

/// An item with one triple and no blank node.
const PROBE: &str = r#"{"@id":"urn:kleene:probe","urn:kleene:probe":0}"#;

/// How a document of JSON-LD is read.
pub(super) struct JsonLd<'a> {
    origin: &'a Origin,
    mirrors: &'a Mirrors,
    outline: Outline,
    /// This is `None` if the context is rare as a whole, so that no node is plain.
    context: Option<Context>,
    /// The `@id` beside the `@graph`, as it is written.
    graph: Option<String>,
    pub namespaces: Namespaces,
}

/// Where in the array a statement begins.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    BeforeItems,
    AfterItem,
    AfterArray,
}

impl<'a> JsonLd<'a> {
    /// Reads what stands around the array of a document. Returns with it the document from within
    /// the array, and the place at which that begins. `open` gives the whole document again.
    pub fn new(
        mut stream: Stream,
        open: impl FnOnce() -> crate::base::error::Result<Stream>,
        origin: &'a Origin,
        mirrors: &'a Mirrors,
    ) -> Result<(JsonLd<'a>, Stream, Place), Halt> {
        let mut head = Vec::new();
        let read = stream.by_ref().take(END_BYTES).read_to_end(&mut head);
        read.map_err(|cause| Halt::Failed(cause.into()))?;
        let text = head.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let outline = Outline::of(text, open)?.ok_or(Halt::GaveUp)?;
        let start = Place::START.after(&head[..outline.body_start]);
        head.drain(..outline.body_start);

        let mut grammar = JsonLd {
            origin,
            mirrors,
            outline,
            context: None,
            graph: None,
            namespaces: Namespaces::new(),
        };
        with_large_stack(|| grammar.read_members())?;
        Ok((grammar, Box::new(Cursor::new(head).chain(stream)), start))
    }

    /// Reads the members beside the array, once the full parser has accepted them.
    fn read_members(&mut self) -> Result<(), Halt> {
        let (_, notes) = self.by_full_parser("")?;
        self.namespaces = notes.declarations.all;
        let document = self.document_with("");
        let mut tokens = Vec::new();
        read_value(&mut Scanner::new(&document), &mut tokens, 0).ok_or(Halt::GaveUp)?;
        let keys = Json(&tokens).members().map(|(key, _)| key);
        // Any other member would be stated again by each piece, about a new blank node.
        if keys
            .filter(|key| !["@context", "@id"].contains(key))
            .count()
            > 1
        {
            return Err(Halt::GaveUp);
        }
        // An `@id` that names nothing, such as `@x`, would give each piece a blank graph of its own.
        if self.by_full_parser(PROBE)?.0 != self.by_full_parser(PROBE)?.0 {
            return Err(Halt::GaveUp);
        }
        let mut members: Map<String, Value> =
            serde_json::from_str(&document).map_err(|_| Halt::GaveUp)?;
        let context = members.remove("@context").unwrap_or(json!({}));
        self.graph = members
            .get("@id")
            .and_then(Value::as_str)
            .map(str::to_owned);
        let load = |iri: &str| self.mirrors.context(iri, &self.origin.source).ok();
        self.context = Context::new(&context, &self.origin.base, &load);
        Ok(())
    }

    /// Returns the document with other items in its array. They begin on its second line.
    fn document_with(&self, items: &str) -> String {
        format!("{{{}\"@graph\":[\n{items}]}}", self.outline.members)
    }

    /// Gives the full parser some items, with commas between them.
    fn by_full_parser(&self, items: &str) -> Result<(Vec<Quad>, Notes), Halt> {
        let document = Document {
            source: self.origin.source.clone(),
            syntax: Syntax::JsonLd,
            stream: Box::new(Cursor::new(self.document_with(items))),
            monitor: Default::default(),
        };
        match jsonld::read(document, self.origin, self.mirrors) {
            Ok((quads, notes)) if notes.warnings.is_empty() => Ok((quads, notes)),
            _ => Err(Halt::GaveUp),
        }
    }

    /// Adds the triples of an item to the draft, if it is plain.
    fn draft_item(&self, nodes: &mut Nodes<'_>, item: Json<'_>) -> Option<()> {
        if let Some(name) = &self.graph {
            nodes.draft.graph = Some(nodes.reference(name, Position::Node)?);
        }
        nodes.top_node(item)?;
        nodes.draft.queries().next().is_none().then_some(())
    }

    /// Has the full parser read some items, of which the first begins on `line`.
    fn add_others(&self, items: &str, line: u64, findings: &mut Findings) -> Result<(), Halt> {
        let (quads, notes) = self.by_full_parser(items)?;
        // The prefixes at a query are those of the document only if they are noted there.
        if !notes.declarations.at_queries.is_empty() {
            return Err(Halt::GaveUp);
        }
        for quad in &quads {
            findings.batch.add(quad.as_ref());
        }
        for (iri, line_in_document) in notes.faults.lines {
            let line_in_file = match line_in_document.checked_sub(2) {
                Some(lines_below) => line.saturating_add(lines_below),
                None => 0,
            };
            findings.faults.note(&iri, line_in_file);
        }
        Ok(())
    }
}

impl Grammar for JsonLd<'_> {
    type Context = Stage;

    fn guess_border(text: &[u8]) -> Option<usize> {
        shallowest_end(text, |window, at| match window[at] {
            b'{' => Some((1, at + 1)),
            b'}' => Some((-1, at + 1)),
            _ => None,
        })
    }

    fn read(
        &self,
        piece: Piece<'_>,
        stage: &mut Stage,
        findings: &mut Findings,
    ) -> Result<usize, Halt> {
        let mut scanner = Scanner::new(piece.text);
        let new_nodes = |context| Nodes::new(context, Draft::for_piece_at(piece.start.offset));
        // This becomes `None` at the first item that is not plain.
        let mut nodes = self.context.as_ref().map(new_nodes);
        let mut others = None;
        let mut tokens = Vec::new();
        let mut used = 0;
        while *stage != Stage::AfterArray {
            scanner.skip_space();
            if scanner.eat("]") {
                *stage = Stage::AfterArray;
            } else if *stage == Stage::BeforeItems || scanner.eat(",") {
                let start = scanner.at;
                tokens.clear();
                // Only an object is sure to be whole if the piece ends with it.
                let is_read = read_value(&mut scanner, &mut tokens, 0).is_some();
                if !is_read || !piece.text[..scanner.at].ends_with('}') {
                    break;
                }
                nodes.take_if(|nodes| self.draft_item(nodes, Json(&tokens)).is_none());
                match &mut nodes {
                    Some(nodes) => nodes
                        .draft
                        .commit(&mut findings.batch, &mut findings.faults),
                    None => others.get_or_insert(start..start).end = scanner.at,
                }
                *stage = Stage::AfterItem;
            } else {
                break;
            }
            used = scanner.at;
        }
        if let Some(range) = others {
            let line = piece
                .start
                .after(&piece.text.as_bytes()[..range.start])
                .line;
            self.add_others(&piece.text[range], line, findings)?;
        }

        match *stage {
            Stage::AfterArray if !piece.is_last => Ok(used),
            Stage::AfterArray if piece.text[used..].trim_matches(SPACE) == self.outline.tail => {
                Ok(piece.text.len())
            }
            Stage::BeforeItems | Stage::AfterItem if scanner.may_need_more(piece) => Ok(used),
            _ => Err(Halt::GaveUp),
        }
    }
}
