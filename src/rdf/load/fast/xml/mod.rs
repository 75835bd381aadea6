//! The fast path for RDF/XML.
//!
//! A *statement* here is one node element directly within `rdf:RDF`, with all that it holds. If any
//! part of the document is not plain, the whole of it goes to the full parser, which so decides all
//! that is rare and words every error.

mod elements;
mod markup;
mod scope;

use super::borders::shallowest_end;
use super::draft::Draft;
use super::place::{Piece, Places};
use super::scanner::Scanner;
use super::speculation::{Findings, Grammar, Halt};
use crate::rdf::load::xml::{PlainEntities, read_plain_prolog};
use elements::{Elements, rdf_local};
use markup::{Markup, Name};
use scope::{Declared, Scope, is_reserved};
use std::sync::Arc;

/// The most bytes that are waited for to complete the prolog and the start tag of the root.
const MAX_HEAD_BYTES: usize = 1 << 20;

/// Entities may add this many times the size of a piece to it. The full parser allows more.
const ENTITY_GROWTH: usize = 10;

/// How a document of RDF/XML is read.
pub(super) struct RdfXml<'a> {
    pub base: &'a str,
}

/// How far a document has been read.
#[derive(Clone, PartialEq)]
pub(super) enum Context {
    BeforeRoot,
    Within(Arc<Root>),
    AfterRoot,
}

/// What the prolog and the start tag of `rdf:RDF` say.
#[derive(PartialEq)]
pub(super) struct Root {
    prefix: String,
    declared: Declared,
    entities: PlainEntities,
}

impl Grammar for RdfXml<'_> {
    type Context = Context;

    fn guess_border(text: &[u8]) -> Option<usize> {
        shallowest_end(text, |window, at| match window[at..] {
            [b'<', b'/', ..] => Some((-1, at + memchr::memchr(b'>', &window[at..])? + 1)),
            [b'/', b'>', ..] => Some((-1, at + "/>".len())),
            [b'<', b'!' | b'?', ..] => None,
            [b'<', _, ..] => Some((1, at)),
            _ => None,
        })
    }

    fn read(
        &self,
        piece: Piece<'_>,
        context: &mut Context,
        findings: &mut Findings,
    ) -> Result<usize, Halt> {
        let mut used = 0;
        if *context == Context::BeforeRoot {
            match self.read_head(piece) {
                Some((root, length)) => (*context, used) = (Context::Within(root.into()), length),
                None if piece.is_last || piece.text.len() > MAX_HEAD_BYTES => {
                    return Err(Halt::GaveUp);
                }
                None => return Ok(0),
            }
        }
        if let Context::Within(root) = context.clone() {
            let has_ended;
            (used, has_ended) = read_statements(piece, used, &root, findings)?;
            if !has_ended {
                return Ok(used);
            }
            *context = Context::AfterRoot;
        }
        if !piece.is_last {
            return Ok(used);
        }
        let no_entities = PlainEntities::default();
        let mut markup = markup_at(piece, used, &no_entities);
        match markup.skip_ignorable() {
            Some(()) if markup.scanner.rest().is_empty() => Ok(piece.text.len()),
            _ => Err(Halt::GaveUp),
        }
    }
}

impl RdfXml<'_> {
    /// Reads the prolog and the start tag of `rdf:RDF`, and returns them with their length.
    fn read_head(&self, piece: Piece<'_>) -> Option<(Root, usize)> {
        let (entities, length) = read_plain_prolog(piece.text)?;
        let mut markup = markup_at(piece, length, &entities);
        let tag = markup.start_tag()?;
        let length = markup.scanner.at;
        let declared = Declared::by_root(&tag, self.base)?;
        let is_rdf = rdf_local(tag.name, Scope::of(&declared)) == Some("RDF");
        if !is_rdf || tag.is_empty || !tag.attributes.iter().all(is_reserved) {
            return None;
        }
        let root = Root {
            prefix: tag.name.prefix.to_owned(),
            declared,
            entities,
        };
        Some((root, length))
    }
}

fn markup_at<'a, 't>(piece: Piece<'t>, at: usize, entities: &'a PlainEntities) -> Markup<'a, 't> {
    Markup {
        scanner: Scanner {
            text: piece.text,
            at,
        },
        entities,
        entity_bytes_left: ENTITY_GROWTH * piece.text.len(),
    }
}

/// Reads the whole statements from an offset on. Returns the offset after them, and whether they
/// are followed by the end of the root, which then counts as one of them.
fn read_statements(
    piece: Piece<'_>,
    start: usize,
    root: &Root,
    findings: &mut Findings,
) -> Result<(usize, bool), Halt> {
    let mut elements = Elements {
        markup: markup_at(piece, start, &root.entities),
        draft: Draft::for_piece_at(piece.start.offset),
        places: Places::new(piece),
        first_namespaces: None,
        depth: 0,
    };
    let root_name = Name {
        prefix: &root.prefix,
        local: "RDF",
    };
    let mut used = start;
    while elements.markup.skip_ignorable().is_some() {
        used = elements.markup.scanner.at;
        if elements.markup.is_at_end_tag() {
            match elements.markup.end_tag(root_name) {
                Some(()) => return Ok((elements.markup.scanner.at, true)),
                None => break,
            }
        }
        if elements.node(Scope::of(&root.declared)).is_none() {
            break;
        }
        // A query needs the namespaces at its very place, which only the full parser keeps.
        if elements.draft.queries().next().is_some() {
            return Err(Halt::GaveUp);
        }
        elements
            .draft
            .commit(&mut findings.batch, &mut findings.faults);
        if findings.declarations.all.is_empty() {
            findings.declarations.all = elements.first_namespaces.clone().unwrap_or_default();
        }
        used = elements.markup.scanner.at;
    }
    if elements.markup.scanner.may_need_more(piece) {
        Ok((used, false))
    } else {
        Err(Halt::GaveUp)
    }
}
