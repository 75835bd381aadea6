//! The functions whose values depend on more than their arguments.

use super::numbers::Number;
use super::{Fault, Outcome, simple};
use crate::rdf::vocab::typed;
use crate::rdf::{Dictionary, Text, resolve_iri};
use oxrdf::Term;
use std::cell::{Cell, OnceCell};
use std::hash::{BuildHasher, Hash};

/// One run of a query.
pub struct Occasion<'a> {
    base: Option<&'a str>,
    data: &'a Dictionary,
    /// The pre-bound values seed what is random, so that output is the same from run to run.
    pre_bound: &'a [Term],
    draws: Cell<u64>,
    now: OnceCell<String>,
}

impl<'a> Occasion<'a> {
    pub fn new(base: Option<&'a str>, data: &'a Dictionary, pre_bound: &'a [Term]) -> Occasion<'a> {
        Occasion {
            base,
            data,
            pre_bound,
            draws: Cell::new(0),
            now: OnceCell::new(),
        }
    }

    pub(super) fn now(&self) -> String {
        self.now
            .get_or_init(|| typed(oxsdatatypes::DateTime::now(), "dateTime"))
            .clone()
    }

    fn generator(&self, salt: impl Hash) -> fastrand::Rng {
        fastrand::Rng::with_seed(rustc_hash::FxBuildHasher.hash_one((self.pre_bound, salt)))
    }

    fn fresh_generator(&self) -> fastrand::Rng {
        self.draws.set(self.draws.get() + 1);
        self.generator(self.draws.get())
    }

    pub(super) fn random(&self) -> String {
        Number::Double(self.fresh_generator().f64()).text()
    }

    /// A UUID of version 4.
    pub(super) fn uuid(&self) -> String {
        let mut bytes = self.fresh_generator().u128(..).to_be_bytes();
        bytes[6] = bytes[6] & 0x0F | 0x40;
        bytes[8] = bytes[8] & 0x3F | 0x80;
        let digits = format!("{:032x}", u128::from_be_bytes(bytes));
        [0..8, 8..12, 12..16, 16..20, 20..32]
            .map(|group| &digits[group])
            .join("-")
    }

    /// A new blank node. With a name, it is the same for that name within one solution.
    pub(super) fn blank_node(&self, name: Option<&str>, solution: impl Hash) -> String {
        let mut generator = name.map_or_else(
            || self.fresh_generator(),
            |name| self.generator((name, solution)),
        );
        format!("_:anon-{:016x}", generator.u64(..))
    }

    /// A malformed IRI is an error, unless the data has it.
    pub(super) fn iri(&self, term: Text<'_>) -> Outcome<String> {
        if term.is_iri() {
            return Ok(term.0.to_owned());
        }
        let reference = simple(term)?;
        let (as_written, resolved) = (format!("<{reference}>"), resolve_iri(self.base, reference));
        if self.data.find(&as_written).is_some() {
            return Ok(as_written);
        }
        let text = format!("<{resolved}>");
        let is_usable = oxiri::Iri::parse(resolved).is_ok() || self.data.find(&text).is_some();
        if is_usable {
            Ok(text)
        } else {
            Err(Fault::Type)
        }
    }
}
