//! The functions whose values depend on more than their arguments: NOW, RAND, UUID, STRUUID, BNODE
//! and IRI.
//!
//! What SPARQL leaves to chance is pseudo-random here, and seeded with the values of the pre-bound
//! variables. So different focus nodes get different values, but a report is the same from one
//! validation to the next, however the focus nodes are spread over threads.

use super::fault::{Fault, Outcome};
use super::literals::simple_lexical;
use super::numbers::Number;
use crate::rdf::vocab::typed;
use crate::rdf::{Dictionary, Text, resolve_iri};
use fastrand::Rng;
use rustc_hash::FxBuildHasher;
use std::cell::{Cell, OnceCell};
use std::hash::{BuildHasher, Hash};

/// What these functions know of one run of a query.
pub struct DynamicContext<'a> {
    /// The query's base IRI.
    base: Option<&'a str>,
    /// The terms of the data.
    data: &'a Dictionary,
    /// What tells this run from others.
    seed: u64,
    /// The number of random values that the run has drawn.
    draws: Cell<u64>,
    /// The text of the value of NOW, once it has been asked for.
    now: OnceCell<String>,
}

impl<'a> DynamicContext<'a> {
    pub fn new(base: Option<&'a str>, data: &'a Dictionary, seed: impl Hash) -> Self {
        DynamicContext {
            base,
            data,
            seed: FxBuildHasher.hash_one(seed),
            draws: Cell::new(0),
            now: OnceCell::new(),
        }
    }

    /// Evaluates NOW, which has one value throughout a run (SPARQL 1.1, section 17.4.5.1).
    pub(super) fn now(&self) -> String {
        self.now
            .get_or_init(|| typed(oxsdatatypes::DateTime::now(), "dateTime"))
            .clone()
    }

    /// Evaluates RAND, which is a double that is at least 0 and less than 1 (section 17.4.4.5).
    pub(super) fn random(&self) -> String {
        Number::Double(self.fresh_generator().f64()).text()
    }

    /// Returns a new UUID of version 4, as bare groups of hexadecimal digits.
    pub(super) fn uuid(&self) -> String {
        let mut bytes = self.fresh_generator().u128(..).to_be_bytes();
        // Six bits are not random: four give the version, and two the variant.
        bytes[6] = (bytes[6] & 0x0F) | 0x40;
        bytes[8] = (bytes[8] & 0x3F) | 0x80;
        let digits = format!("{:032x}", u128::from_be_bytes(bytes));
        [0..8, 8..12, 12..16, 16..20, 20..32]
            .map(|group| &digits[group])
            .join("-")
    }

    /// Evaluates `BNODE()`, which is a new blank node at each call (section 17.4.2.9).
    pub(super) fn fresh_blank_node(&self) -> String {
        blank_node(self.fresh_generator())
    }

    /// Evaluates `BNODE(name)`, which is the same for the same name within one solution.
    pub(super) fn named_blank_node(&self, name: &str, solution: impl Hash) -> String {
        blank_node(self.generator((name, solution)))
    }

    /// Evaluates IRI (section 17.4.2.8). A malformed result is a type error, unless the data has
    /// it.
    pub(super) fn iri(&self, term: Text<'_>) -> Outcome<String> {
        if term.is_iri() {
            return Ok(term.0.to_owned());
        }
        let reference = simple_lexical(term)?;
        // An IRI of the data is not resolved, so that `IRI(STR(?x))` is `?x` for every one of them.
        let as_written = format!("<{reference}>");
        if self.data.find(&as_written).is_some() {
            return Ok(as_written);
        }
        let resolved = resolve_iri(self.base, reference);
        let text = format!("<{resolved}>");
        if oxiri::Iri::parse(resolved).is_ok() || self.data.find(&text).is_some() {
            Ok(text)
        } else {
            Err(Fault::Type)
        }
    }

    /// Returns a generator that depends only on the seed of the run and on `salt`.
    fn generator(&self, salt: impl Hash) -> Rng {
        Rng::with_seed(FxBuildHasher.hash_one((self.seed, salt)))
    }

    /// Returns a generator with a salt that no earlier draw of this run has had.
    fn fresh_generator(&self) -> Rng {
        self.draws.set(self.draws.get() + 1);
        self.generator(self.draws.get())
    }
}

/// Returns the text of a blank node with a random label.
fn blank_node(mut generator: Rng) -> String {
    format!("_:anon-{:016x}", generator.u64(..))
}
