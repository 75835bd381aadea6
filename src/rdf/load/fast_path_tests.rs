//! Tests the fast path against oxttl, on random documents of which many are slightly damaged.
//!
//! Both must accept the same documents, with the same triples, and refuse the others at the same
//! line. Chunks are tiny here, so that their borders fall everywhere.

use super::chunks::Chunks;
use super::cutter::{Dialect, by_oxttl};
use super::iri_filter::IriFilter;
use super::malformed::Faults;
use super::ntriples::read;
use crate::rdf::graph::Builder;
use crate::rdf::terms::{Labels, Node, spell};
use fastrand::Rng;
use oxrdf::{GraphName, Quad};
use std::cell::Cell;
use std::io::Cursor;
use std::time::{Duration, Instant};

/// The texts of the terms of each triple and then of each quad, or else the first bad line.
type Outcome = Result<Vec<Vec<String>>, u64>;

const BASE: &str = "http://base.org/";

// Each list has plain spellings, and ones that only oxttl can read.
const IRIS: &[&str] = &[
    "<http://e.org/a>",
    "<http://e.org/b#c>",
    "<https://e.org:80/é?x=1>",
    "<urn:x:y>",
    "<http://e.org/\\u0061>",
    "<http://e.org>",
    "<http://[::1]/%20>",
];
const BLANKS: &[&str] = &["_:b", "_:b.c", "_:0", "_:a-b", "_:é"];
const GRAPHS: &[&str] = &["", "<urn:g> ", "<http://e.org/g> ", "_:g ", "<urn:g>"];
const LITERALS: &[&str] = &[
    "\"x\"",
    "\"\"",
    "\"a b .\"",
    "\"a <urn:b>\"",
    "\"a _:b\"^^<urn:t>",
    "\"a\\\\b\"",
    "\"a\\b\"",
    "\"a\\\"b\"",
    "\"\\u00e9\"",
    "\"é\"",
    "\"a\tb\"",
    "\"a\\nb\"",
    "\"x\"@en",
    "\"x\"@EN",
    "\"x\"@en-GB",
    "\"x\"^^<http://www.w3.org/2001/XMLSchema#string>",
    "\"# no comment\"",
    "\"1\"^^<http://www.w3.org/2001/XMLSchema#integer>",
    "\"x\" ^^ <http://e.org/t>",
];

// The plain choices are repeated, so that many lines take the fast path.
const GAPS: &[&str] = &[" ", " ", " ", " ", " ", " ", "\t", "  "];
const LINE_ENDS: &[&str] = &[
    "\n",
    "\n",
    "\n",
    "\r\n",
    "\r",
    " # c\n",
    "\n\n",
    "\n# <a> <b> <c> .\n",
];

/// What is put into a document at random places, to damage it.
const NOISE: &[&str] = &[
    "\"",
    "\\",
    "<",
    ">",
    " ",
    ".",
    " .",
    "\n",
    "\r",
    "#",
    "%",
    "@",
    "^^",
    "_:",
    "\0",
    "é",
    "{",
    ":",
    "/",
    "-",
    "\t",
    "[",
    "^^<http://www.w3.org/2001/XMLSchema#string>",
    "^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>",
];

/// Returns a few random statements, with up to two random edits.
fn document(rng: &mut Rng, has_graphs: bool) -> String {
    let graphs = if has_graphs { GRAPHS } else { &[""] };
    // For each part of a line, the lists that it may be drawn from.
    let parts: [&[&[&str]]; 9] = [
        &[IRIS, BLANKS],
        &[GAPS],
        &[IRIS],
        &[GAPS],
        &[IRIS, BLANKS, LITERALS, LITERALS],
        &[GAPS],
        &[graphs],
        &[&["."]],
        &[LINE_ENDS],
    ];
    let mut text = String::new();
    for _ in 0..rng.usize(..12) {
        for lists in parts {
            let list = *rng.choice(lists).unwrap();
            text += rng.choice(list).unwrap();
        }
    }
    if rng.bool() {
        text.truncate(text.trim_end().len());
    }
    for _ in 0..rng.usize(..3) {
        damage(rng, &mut text, NOISE);
    }
    text
}

/// Puts noise or nothing before a random character, or in its place.
pub(super) fn damage(rng: &mut Rng, text: &mut String, noise: &[&str]) {
    let characters: Vec<_> = text.char_indices().collect();
    let Some((at, found)) = rng.choice(characters) else {
        return;
    };
    let removed = if rng.bool() { found.len_utf8() } else { 0 };
    let inserted = if rng.u8(..4) == 0 {
        ""
    } else {
        rng.choice(noise).unwrap()
    };
    text.replace_range(at..at + removed, inserted);
}

/// Reads a document with oxttl behind the filter for malformed IRIs. It goes line by line, as no
/// term spans lines.
fn expected(text: &str, has_graphs: bool) -> Outcome {
    let mut labels = Labels::new("");
    let mut triples = Vec::new();
    let mut quads = Vec::new();
    for (number, line) in (1u64..).zip(text.replace("\r\n", "\n").split(['\r', '\n'])) {
        let has_disguised = Cell::new(false);
        let mut filtered = Vec::new();
        let mut filter = IriFilter::new(Some(BASE), 0, &has_disguised);
        let used = filter.rewrite(line.as_bytes(), true, &mut filtered);
        let is_valid = by_oxttl(line.as_bytes(), has_graphs).all(|quad| quad.is_ok());
        assert!(
            !is_valid || (used.is_ok() && filtered == line.as_bytes()),
            "the filter changes {line:?}"
        );
        used.map_err(|_| number)?;
        for quad in by_oxttl(&filtered, has_graphs) {
            let terms = texts(quad.map_err(|_| number)?, &mut labels);
            triples.push(terms[..3].to_vec());
            if terms.len() == 4 {
                quads.push(terms);
            }
        }
    }
    Ok([triples, quads].concat())
}

/// Returns the three or four terms of a parsed quad as a graph would spell them.
fn texts(mut quad: Quad, labels: &mut Labels) -> Vec<String> {
    Faults::default().reveal(&mut quad);
    let mut terms = vec![
        spell(&quad.subject),
        spell(&quad.predicate),
        spell(&quad.object),
    ];
    match &quad.graph_name {
        GraphName::NamedNode(iri) => terms.push(spell(iri)),
        GraphName::BlankNode(node) => terms.push(spell(node)),
        GraphName::DefaultGraph => {}
    }
    for term in &mut terms {
        if let Some(label) = term.strip_prefix("_:") {
            *term = labels.rename(label).into();
        }
    }
    terms
}

/// Reads a document on the fast path.
fn by_fast_path(text: &str, has_graphs: bool, chunk_bytes: usize, workers: usize) -> Outcome {
    let chunks = Chunks::new(Box::new(Cursor::new(text.to_owned())), chunk_bytes);
    let dialect = Dialect {
        base: BASE,
        has_graphs,
    };
    let mut builder = Builder::default();
    read(chunks, "f", dialect, &mut builder, Labels::new(""), workers)
        .map_err(|error| error.location().unwrap().line.unwrap())?;

    let text_of = |node: Node| builder.terms.text(node).0.to_owned();
    let mut rows = Vec::new();
    for triple in &builder.triples {
        rows.push(triple.map(text_of).to_vec());
    }
    for &([s, p, o], name) in &builder.quads {
        rows.push([s, p, o, name].map(text_of).to_vec());
    }
    Ok(rows)
}

/// Compares the two readings of the document for a seed, and returns whether it was accepted.
fn check(seed: u64) -> bool {
    let rng = &mut Rng::with_seed(seed);
    let has_graphs = rng.bool();
    let text = document(rng, has_graphs);
    // To start a thread takes longer than to read a document, so few of them get a second worker.
    let workers = if seed.is_multiple_of(16) { 2 } else { 1 };
    let found = by_fast_path(&text, has_graphs, rng.usize(2..600), workers);
    assert_eq!(found, expected(&text, has_graphs), "seed {seed}: {text:?}");
    found.is_ok()
}

#[test]
fn agrees_with_oxttl() {
    let accepted = (0..20_000).filter(|&seed| check(seed)).count();
    assert!(
        (4_000..16_000).contains(&accepted),
        "the generator is one-sided: {accepted} accepted"
    );
}

#[test]
#[ignore = "a long run; set KLEENE_FUZZ_SECONDS"]
fn fuzz_against_oxttl() {
    let seconds = std::env::var("KLEENE_FUZZ_SECONDS").unwrap();
    let end = Instant::now() + Duration::from_secs(seconds.parse().unwrap());
    let mut documents = 0;
    while Instant::now() < end {
        // The seeds go on from those of the test above.
        check(20_000 + documents);
        documents += 1;
    }
    println!("{documents} documents");
}
