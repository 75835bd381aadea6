//! Tests each fast path against the full parser, on random documents of which many are damaged.
//!
//! Both must accept the same documents, with the same triples in the same order, and the same
//! prefixes and malformed IRIs. They must refuse the others with the same words, at the same place.
//! Pieces are tiny here, so that their borders fall everywhere.

mod json;
mod turtle;
mod xml;

use super::Reading;
use crate::base::error::{Error, Result};
use crate::base::monitor::Monitor;
use crate::rdf::graph::Builder;
use crate::rdf::load::contexts::Mirrors;
use crate::rdf::load::decode::Document;
use crate::rdf::load::fast_path_tests::damage;
use crate::rdf::load::parsed;
use crate::rdf::load::quads::Notes;
use crate::rdf::sources::{Declarations, Origin, Source, Syntax};
use crate::rdf::terms::Node;
use fastrand::Rng;
use regex::Regex;
use std::collections::BTreeMap;
use std::io::Cursor;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

/// Makes a random document, and says which syntax it is in.
type Generator = fn(&mut Rng) -> (String, Syntax);

/// A syntax under test.
struct Subject {
    generate: Generator,
    /// What is put into a document at random places, to damage it.
    noise: &'static [&'static str],
}

/// How the readings of a document have ended.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
enum Ending {
    Accepted,
    Refused,
    /// The fast path has left all to the full parser.
    Left,
}

/// Returns one of some strings.
fn pick(rng: &mut Rng, options: &[&'static str]) -> &'static str {
    rng.choice(options).unwrap()
}

/// Returns one of the `plain` strings, or now and then a `rare` one.
fn mostly(rng: &mut Rng, plain: &[&'static str], rare: &[&'static str]) -> &'static str {
    let is_rare = rng.u8(..40) == 0;
    pick(rng, if is_rare { rare } else { plain })
}

fn origin() -> Origin {
    Origin {
        source: Source::bytes("f", ""),
        base: "http://base.org/d/f".into(),
        scope: String::new(),
        has_lines: true,
        declarations: Declarations::default(),
    }
}

fn open(text: &str, syntax: Syntax) -> Document {
    Document {
        source: Source::bytes("f", ""),
        syntax,
        stream: Box::new(Cursor::new(text.to_owned())),
        monitor: Monitor::new(),
    }
}

/// Returns an error with its line, and with its column if no IRI on that line can be in disguise.
/// A disguise moves the columns after it, as far as the text goes that a parser is given at once.
fn with_true_place(text: &str, error: &Error) -> String {
    let at = error.location().unwrap();
    let line = text.lines().nth(at.line.unwrap() as usize - 1);
    let column = at
        .column
        .filter(|_| !line.unwrap_or_default().contains(['<', '\\']));
    format!("{:?} {column:?} {}", at.line, error.message())
}

/// Describes all that a reading has found, a line for each thing.
fn describe(text: &str, builder: &Builder, notes: Result<Notes>, with_lines: bool) -> Vec<String> {
    let notes = match notes {
        Ok(notes) => notes,
        Err(error) if with_lines => return vec![with_true_place(text, &error)],
        Err(error) => return vec![error.message().to_owned()],
    };
    let text = |node: Node| format!("{node}={}", builder.terms.text(node).0);
    let mut lines = notes.warnings;
    lines.extend(builder.triples.iter().map(|it| it.map(text).join(" ")));
    let quads = builder.quads.iter();
    lines.extend(quads.map(|&(triple, name)| format!("{:?} in {}", triple.map(text), text(name))));
    lines.push(format!("{:?}", notes.declarations.all));
    let queries: BTreeMap<_, _> = notes.declarations.at_queries.into_iter().collect();
    lines.push(format!("{queries:?}"));
    let faults = notes.faults.lines.into_iter();
    let faults = faults.map(|(iri, line)| (iri, with_lines.then_some(line)));
    lines.push(format!("{:?}", faults.collect::<BTreeMap<_, _>>()));
    lines
}

/// Compares the two readings of a document, where the fast one has pieces of this size.
fn compare(text: &str, syntax: Syntax, piece_bytes: usize, workers: usize) -> Ending {
    let origin = origin();
    let mirrors = Mirrors {
        mapped: vec![(
            json::REMOTE.into(),
            Source::bytes("c", json::REMOTE_CONTEXT),
        )],
        given: Vec::new(),
    };
    let reading = Reading {
        piece_bytes,
        workers,
        ..Reading::new(&origin, &mirrors)
    };
    let mut fast = Builder::default();
    let again = || Ok(open(text, syntax).stream);
    let Some(found) = reading
        .load(open(text, syntax), again, &mut fast)
        .transpose()
    else {
        assert!(fast.triples.is_empty() && fast.quads.is_empty());
        return Ending::Left;
    };
    let ending = if found.is_ok() {
        Ending::Accepted
    } else {
        Ending::Refused
    };
    let mut full = Builder::default();
    let expected = parsed::read(open(text, syntax), &origin, &mirrors, &mut full);
    // One undefined key makes the full parser of JSON-LD strict about all nodes, so that it drops or
    // refuses some malformed IRIs. The fast path keeps those that are in other pieces.
    let is_stricter = match &expected {
        Ok(notes) => notes.warnings.iter().any(|it| it.contains("are left out")),
        Err(error) => syntax == Syntax::JsonLd && error.message().contains("must be an IRI: "),
    };
    if is_stricter {
        return Ending::Left;
    }
    // The filter for malformed IRIs does not count a lone CR as a line end. In JSON-LD the line of
    // an IRI is the first that has a text like it, which depends on how much is searched.
    let has_lone_return = text.replace("\r\n", "").contains('\r');
    let with_lines = !has_lone_return && syntax != Syntax::JsonLd;
    // That parser also sorts a node's types, and a malformed one sorts otherwise in its disguise.
    let has_faults = found.as_ref().is_ok_and(|it| !it.faults.lines.is_empty());
    let mut found = describe(text, &fast, found, with_lines);
    let mut expected = describe(text, &full, expected, with_lines);
    if syntax == Syntax::JsonLd && has_faults {
        forget_order(&mut found);
        forget_order(&mut expected);
    }
    assert_eq!(
        found, expected,
        "{syntax:?} in pieces of {piece_bytes}: {text:?}"
    );
    ending
}

/// Sorts the lines of a description, and takes out the numbers of its terms.
fn forget_order(lines: &mut [String]) {
    static NUMBER: LazyLock<Regex> = LazyLock::new(|| Regex::new("[0-9]+=").unwrap());
    for line in lines.iter_mut() {
        *line = NUMBER.replace_all(line, "").into_owned();
    }
    lines.sort();
}

impl Subject {
    /// Compares the two readings of the document for a seed.
    fn check(&self, seed: u64) -> Ending {
        let rng = &mut Rng::with_seed(seed);
        let (mut text, syntax) = (self.generate)(rng);
        for _ in 0..rng.usize(..4).saturating_sub(1) {
            damage(rng, &mut text, self.noise);
        }
        if rng.u8(..8) == 0 {
            text = text.replace('\n', "\r\n");
        }
        // To start a thread takes longer than to read a document, so few get more than one worker.
        let workers = if seed.is_multiple_of(16) { 3 } else { 1 };
        let most_bytes = if rng.bool() { 60 } else { 2000 };
        compare(&text, syntax, rng.usize(1..most_bytes), workers)
    }

    /// Checks so many documents, of which at least a fifth must end in each of two ways.
    fn check_many(&self, count: u64, endings: [Ending; 2]) {
        let mut counts = BTreeMap::new();
        for seed in 0..count {
            *counts.entry(self.check(seed)).or_insert(0) += 1;
        }
        let is_common = |ending| counts.get(&ending).is_some_and(|&it| it >= count / 5);
        assert!(
            endings.into_iter().all(is_common),
            "the generator is one-sided: {counts:?}"
        );
    }

    /// Checks documents for as long as `KLEENE_FUZZ_SECONDS` says. It goes on after a failure, so
    /// that one run shows several kinds.
    fn fuzz(&self) {
        let seconds = std::env::var("KLEENE_FUZZ_SECONDS").unwrap();
        let end = Instant::now() + Duration::from_secs(seconds.parse().unwrap());
        let mut counts = BTreeMap::new();
        let mut failed_seeds = Vec::new();
        // The seeds are other than those of the quick tests.
        for seed in (1 << 32..).take_while(|_| Instant::now() < end) {
            match std::panic::catch_unwind(|| self.check(seed)) {
                Ok(ending) => *counts.entry(ending).or_insert(0) += 1,
                Err(_) => failed_seeds.push(seed),
            }
        }
        println!("{counts:?}");
        assert!(
            failed_seeds.is_empty(),
            "these seeds fail: {failed_seeds:?}"
        );
    }
}
