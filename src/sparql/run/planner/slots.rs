//! Which slot each variable and constant has.

use super::SlotSet;
use crate::base::error::{Result, fail};
use crate::rdf::spell;
use crate::sparql::run::plan::{Slot, SlotUse};
use crate::sparql::run::syntax::{PATH, written_iri, written_name};
use oxrdf::{Literal, NamedNode, Variable};
use rustc_hash::FxHashMap;
use spargebra::term::TermPattern;

/// The slots of the variables of one query or subquery, by name.
pub(super) type Scope = FxHashMap<String, Slot>;

pub(super) struct Slots {
    uses: Vec<SlotUse>,
    pre_bound: usize,
    scope: Scope,
    constants: FxHashMap<String, Slot>,
}

impl Slots {
    pub fn new(pre_bound: &[String]) -> Slots {
        Slots {
            uses: pre_bound.iter().cloned().map(SlotUse::Variable).collect(),
            pre_bound: pre_bound.len(),
            scope: pre_bound.iter().cloned().zip(0..).collect(),
            constants: FxHashMap::default(),
        }
    }

    pub fn into_uses(self) -> Vec<SlotUse> {
        self.uses
    }

    pub fn is_pre_bound(&self, slot: Slot) -> bool {
        slot < self.pre_bound
    }

    /// A variable's name, or a constant's text.
    pub fn name(&self, slot: Slot) -> &str {
        let (SlotUse::Variable(name) | SlotUse::Constant(name)) = &self.uses[slot];
        name
    }

    /// Those of the slots that are the query's variables, and not constants or blank nodes.
    pub fn variables(&self, slots: impl IntoIterator<Item = Slot>) -> SlotSet {
        let is_variable = |&slot: &Slot| matches!(&self.uses[slot], SlotUse::Variable(name) if !name.starts_with("_:"));
        slots.into_iter().filter(is_variable).collect()
    }

    /// Begins a subquery, which shares with the query around it only these slots and the pre-bound ones. Gives the
    /// scope to return to.
    pub fn enter(&mut self, shared: &[Slot]) -> Scope {
        let kept = (0..self.pre_bound).chain(shared.iter().copied());
        let scope = kept
            .map(|slot| (self.name(slot).to_owned(), slot))
            .collect();
        std::mem::replace(&mut self.scope, scope)
    }

    pub fn leave(&mut self, outer: Scope) {
        self.scope = outer;
    }

    pub fn variable(&mut self, variable: &Variable) -> Slot {
        self.named(written_name(variable))
    }

    fn named(&mut self, name: &str) -> Slot {
        *self.scope.entry(name.to_owned()).or_insert_with(|| {
            self.uses.push(SlotUse::Variable(name.to_owned()));
            self.uses.len() - 1
        })
    }

    pub fn constant(&mut self, text: String) -> Slot {
        *self.constants.entry(text).or_insert_with_key(|text| {
            self.uses.push(SlotUse::Constant(text.clone()));
            self.uses.len() - 1
        })
    }

    pub fn iri(&mut self, iri: &NamedNode) -> Result<Slot> {
        if iri.as_str() == PATH {
            fail!(
                IllFormed,
                "$PATH may stand only as the predicate of a triple pattern"
            );
        }
        Ok(self.constant(format!("<{}>", written_iri(iri))))
    }

    pub fn literal(&mut self, literal: &Literal) -> Slot {
        if literal.language().is_some() {
            return self.constant(spell(literal));
        }
        let datatype = NamedNode::new_unchecked(written_iri(&literal.datatype().into_owned()));
        self.constant(spell(&Literal::new_typed_literal(
            literal.value(),
            datatype,
        )))
    }

    pub fn term(&mut self, term: &TermPattern) -> Result<Slot> {
        Ok(match term {
            TermPattern::NamedNode(iri) => self.iri(iri)?,
            TermPattern::Literal(literal) => self.literal(literal),
            TermPattern::Variable(variable) => self.variable(variable),
            TermPattern::BlankNode(node) => self.named(&node.to_string()),
        })
    }
}
