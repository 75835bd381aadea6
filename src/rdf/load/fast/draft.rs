//! The triples of one statement, while it is not yet known that all of it can be read.
//!
//! A statement may turn out to be cut short, or to need a full parser. So its terms are spelled
//! here first, and reach a batch only when it is complete. They are then interned in the order in
//! which its triples use them, so they get the numbers that they would get from a full parser.

use crate::rdf::load::batch::Batch;
use crate::rdf::load::malformed::Faults;
use crate::rdf::terms::{Node, Text, iri_fault, tagged_literal};
use crate::rdf::vocab::XSD_STRING;
use std::fmt::Write;

/// The predicates whose objects are SPARQL queries.
const QUERY_PREDICATES: [&str; 2] = [
    "<http://www.w3.org/ns/shacl#select>",
    "<http://www.w3.org/ns/shacl#ask>",
];

/// A term of a draft.
#[derive(Clone, Copy)]
pub(super) struct Term(usize);

/// Where a term is spelled, and what is known about it.
struct Spelling {
    start: usize,
    end: usize,
    /// Its number in the batch, once it has one.
    node: Option<Node>,
    /// The line on which it stands, if it is a malformed IRI, and otherwise 0.
    malformed_on: u64,
}

/// A triple of a draft.
struct Statement {
    terms: [Term; 3],
    graph: Option<Term>,
    /// The offset in the piece that counts as its place.
    offset: usize,
}

/// Some terms, and triples of them.
#[derive(Default)]
pub(super) struct Draft {
    /// The texts of the terms, end to end, and then the start of the term that is being spelled.
    text: String,
    terms: Vec<Spelling>,
    triples: Vec<Statement>,
    /// The graph that the next triples are in.
    pub graph: Option<Term>,
    /// The offset in the piece at which the next triples count as standing.
    pub offset: usize,
    /// The token of the latest call of [`Draft::add_at_token`], and where its triples begin.
    latest_group: (usize, usize),
    /// The identifier of the latest anonymous node.
    latest_anonymous: u128,
}

impl Draft {
    /// Returns an empty draft for the piece at this offset of a document. Its anonymous nodes
    /// differ from those of any other piece.
    pub fn for_piece_at(offset: u64) -> Draft {
        Draft {
            // The highest bits make the label one that the loader takes for a parser's own.
            latest_anonymous: 0xf1ee << 112 | u128::from(offset) << 48,
            ..Draft::default()
        }
    }

    /// Forgets all terms and triples.
    pub fn clear(&mut self) {
        self.text.clear();
        self.terms.clear();
        self.triples.clear();
        self.graph = None;
        self.latest_group = (0, 0);
    }

    /// Appends to the term that is being spelled.
    #[inline]
    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
    }

    #[inline]
    pub fn push_char(&mut self, character: char) {
        self.text.push(character);
    }

    /// Appends a lexical form in quotes.
    #[inline]
    pub fn push_quoted(&mut self, lexical: &str) {
        self.text.push('"');
        self.text.push_str(lexical);
        self.text.push('"');
    }

    /// Appends an IRI in brackets that is made of two parts, and returns it without the brackets.
    #[inline]
    pub fn push_iri(&mut self, namespace: &str, local: &str) -> &str {
        self.text.push('<');
        let start = self.text.len();
        self.text.push_str(namespace);
        self.text.push_str(local);
        self.text.push('>');
        &self.text[start..self.text.len() - 1]
    }

    /// Like [`Draft::push_iri`], but returns `None` if the IRI is malformed.
    #[inline]
    pub fn push_checked_iri(&mut self, namespace: &str, local: &str) -> Option<()> {
        let iri = self.push_iri(namespace, local);
        iri_fault(iri).is_none().then_some(())
    }

    /// Appends a language tag in lower case, or returns `None` if it is malformed.
    pub fn push_language(&mut self, tag: &str) -> Option<()> {
        if !is_language(tag) {
            return None;
        }
        self.text.push('@');
        let start = self.text.len();
        self.text.push_str(tag);
        self.text[start..].make_ascii_lowercase();
        Some(())
    }

    /// Ends the term that is being spelled.
    #[inline]
    pub fn finish(&mut self) -> Term {
        self.terms.push(Spelling {
            start: self.terms.last().map_or(0, |previous| previous.end),
            end: self.text.len(),
            node: None,
            malformed_on: 0,
        });
        Term(self.terms.len() - 1)
    }

    /// Ends a literal whose datatype has just been appended. The text of a string has none.
    #[inline]
    pub fn finish_typed(&mut self) -> Term {
        let before_datatype = self.text.strip_suffix('>');
        let before_datatype = before_datatype.and_then(|text| text.strip_suffix(XSD_STRING));
        if let Some(string) = before_datatype.and_then(|text| text.strip_suffix("^^<")) {
            self.text.truncate(string.len());
        }
        self.finish()
    }

    /// Ends an IRI that is malformed, and that stands on this line. With 0 it is no such term.
    pub fn finish_malformed(&mut self, line: u64) -> Term {
        let term = self.finish();
        self.terms[term.0].malformed_on = line;
        term
    }

    /// Adds the term with this text.
    #[inline]
    pub fn term(&mut self, text: &str) -> Term {
        self.push(text);
        self.finish()
    }

    /// Adds the blank node with this label.
    pub fn blank(&mut self, label: &str) -> Term {
        self.push("_:");
        self.term(label)
    }

    /// Adds a new blank node.
    pub fn anonymous(&mut self) -> Term {
        self.latest_anonymous += 1;
        // Writing to a string cannot fail.
        let _ = write!(self.text, "_:{:x}", self.latest_anonymous);
        self.finish()
    }

    #[inline]
    pub fn text(&self, term: Term) -> &str {
        let spelling = &self.terms[term.0];
        &self.text[spelling.start..spelling.end]
    }

    #[inline]
    pub fn add(&mut self, subject: Term, predicate: Term, object: Term) {
        self.triples.push(Statement {
            terms: [subject, predicate, object],
            graph: self.graph,
            offset: self.offset,
        });
    }

    /// Adds a triple that the token at this offset completes. It goes before the others that the
    /// same token has completed, as it does in oxttl.
    #[inline]
    pub fn add_at_token(&mut self, token: usize, [subject, predicate, object]: [Term; 3]) {
        let (latest_token, group_start) = self.latest_group;
        self.add(subject, predicate, object);
        if token == latest_token {
            self.triples[group_start..].rotate_right(1);
        } else {
            self.latest_group = (token, self.triples.len() - 1);
        }
    }

    /// Adds a triple whose predicate has this text.
    pub fn add_with(&mut self, subject: Term, predicate: &str, object: Term) {
        let predicate = self.term(predicate);
        self.add(subject, predicate, object);
    }

    /// Returns the offset of each triple.
    pub fn offsets(&self) -> impl Iterator<Item = usize> {
        self.triples.iter().map(|triple| triple.offset)
    }

    /// Returns the predicate and the object of each triple that may state a SPARQL query.
    pub fn queries(&self) -> impl Iterator<Item = [Text<'_>; 2]> {
        self.triples.iter().filter_map(|triple| {
            let [_, predicate, object] = triple.terms;
            let is_query = QUERY_PREDICATES.contains(&self.text(predicate));
            is_query.then(|| [predicate, object].map(|term| Text(self.text(term))))
        })
    }

    /// Moves the triples to a batch, and the malformed IRIs among their terms to `faults`.
    pub fn commit(&mut self, batch: &mut Batch, faults: &mut Faults) {
        for statement in &self.triples {
            let mut intern = |term: Term| {
                let spelling = &mut self.terms[term.0];
                *spelling.node.get_or_insert_with(|| {
                    let text = &self.text[spelling.start..spelling.end];
                    if spelling.malformed_on > 0 {
                        faults.note(&text[1..text.len() - 1], spelling.malformed_on);
                    }
                    batch.terms.intern(text)
                })
            };
            let [subject, predicate, object] = statement.terms;
            let triple = [intern(subject), intern(predicate), intern(object)];
            batch.triples.push(triple);
            if let Some(graph) = statement.graph {
                batch.quads.push((triple, intern(graph)));
            }
        }
        self.clear();
    }
}

/// Whether a text is a language tag. The forms `en` and `en-GB` are spared the full check.
pub(super) fn is_language(tag: &str) -> bool {
    let (language, region) = tag.split_once('-').unwrap_or((tag, "zz"));
    let is_letters = |part: &str| part.bytes().all(|byte| byte.is_ascii_alphabetic());
    let has_common_lengths = (2..=3).contains(&language.len()) && region.len() == 2;
    let is_common = has_common_lengths && is_letters(language) && is_letters(region);
    is_common || tagged_literal("", tag, None).is_ok()
}

/// Whether a namespace gives a well-formed IRI with any name that has only
/// [name bytes](super::scanner::is_name_byte). One that ends in a port, for example, does not.
pub(super) fn takes_any_name(namespace: &str) -> bool {
    iri_fault(namespace).is_none() && iri_fault(&format!("{namespace}x")).is_none()
}
