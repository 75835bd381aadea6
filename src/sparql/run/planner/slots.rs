//! Gives each variable and constant of a query its slot in the row.
//!
//! Equal constants share one slot throughout the query. Variables of the same name share one only
//! if they are the same variable: what a subquery does not project is its own (SPARQL 1.1, section
//! 12), and gets a new slot. So a subquery can run on the enclosing query's row without clashes.
//! The pre-bound variables have the first slots, and are visible in every subquery.
//!
//! Terms come from the parser in their respelled form, and are restored here.

use crate::base::error::{Result, fail};
use crate::rdf::{Text, spell, triple_term};
use crate::sparql::run::plan::{Slot, SlotSet, SlotUse};
use crate::sparql::run::syntax::{PATH_STAND_IN, written_iri, written_name};
use oxrdf::{Literal, NamedNode, Term, Variable};
use rustc_hash::FxHashMap;
use spargebra::term::{GroundTerm, TermPattern};

/// The slots of the variables that can be named in one query or subquery, by name.
pub(super) type VisibleVariables = FxHashMap<String, Slot>;

/// The slots that have been given out so far.
pub(super) struct Slots {
    uses: Vec<SlotUse>,
    pre_bound_count: usize,
    /// The variables of the query or subquery that is being planned.
    visible: VisibleVariables,
    /// The slots of the constants, by their text.
    constants: FxHashMap<String, Slot>,
    /// Whether the query has named a pre-bound variable.
    pub names_pre_bound: bool,
}

impl Slots {
    /// Begins with a slot for each pre-bound variable, in the given order.
    pub fn new(pre_bound: &[String]) -> Slots {
        Slots {
            uses: pre_bound.iter().cloned().map(SlotUse::Variable).collect(),
            pre_bound_count: pre_bound.len(),
            visible: pre_bound.iter().cloned().zip(0..).collect(),
            constants: FxHashMap::default(),
            names_pre_bound: false,
        }
    }

    pub fn into_uses(self) -> Vec<SlotUse> {
        self.uses
    }

    pub fn is_pre_bound(&self, slot: Slot) -> bool {
        slot < self.pre_bound_count
    }

    /// Returns a variable's name, or a constant's text.
    pub fn name(&self, slot: Slot) -> &str {
        let (SlotUse::Variable(name) | SlotUse::Constant(name)) = &self.uses[slot];
        name
    }

    /// Returns those of the slots that are variables proper, and not constants or blank nodes.
    pub fn variables_among(&self, slots: impl IntoIterator<Item = Slot>) -> SlotSet {
        let is_variable = |&slot: &Slot| match &self.uses[slot] {
            SlotUse::Variable(name) => !name.starts_with("_:"),
            SlotUse::Constant(_) => false,
        };
        slots.into_iter().filter(is_variable).collect()
    }

    /// Begins a query or subquery, which shares only its columns and the pre-bound variables with
    /// what surrounds it. Returns what to pass to [`Slots::leave_select`] at its end.
    pub fn enter_select(&mut self, columns: &[Slot]) -> VisibleVariables {
        let shared = (0..self.pre_bound_count).chain(columns.iter().copied());
        let inner = shared
            .map(|slot| (self.name(slot).to_owned(), slot))
            .collect();
        std::mem::replace(&mut self.visible, inner)
    }

    /// Ends a query or subquery, and makes the variables around it visible again.
    pub fn leave_select(&mut self, outer: VisibleVariables) {
        self.visible = outer;
    }

    /// Returns the slot of a term in a pattern. A blank node acts as a variable there (SPARQL 1.1,
    /// section 4.1.4).
    pub fn term(&mut self, term: &TermPattern) -> Result<Slot> {
        Ok(match term {
            TermPattern::NamedNode(iri) => self.iri(iri)?,
            TermPattern::Literal(literal) => self.literal(literal),
            TermPattern::Variable(variable) => self.variable(variable),
            TermPattern::BlankNode(node) => self.variable_named(&node.to_string()),
            // The pattern that takes a triple term apart needs a slot for the whole of it.
            TermPattern::Triple(_) => self.add(SlotUse::Variable("_:triple".to_owned())),
        })
    }

    /// Returns the slot of a variable, which is a new one unless the variable is visible already.
    pub fn variable(&mut self, variable: &Variable) -> Slot {
        self.variable_named(written_name(variable))
    }

    /// Returns the slot of an IRI. Where `$PATH` is allowed it has been replaced before this is
    /// called, so any that arrives here is misplaced (SHACL, section 5.2).
    pub fn iri(&mut self, iri: &NamedNode) -> Result<Slot> {
        if iri.as_str() == PATH_STAND_IN {
            fail!(
                IllFormed,
                "$PATH may stand only as the predicate of a triple pattern"
            );
        }
        Ok(self.constant(format!("<{}>", written_iri(iri))))
    }

    /// Returns the slot of a term in a VALUES block.
    pub fn ground_term(&mut self, term: &GroundTerm) -> Result<Slot> {
        let GroundTerm::Triple(triple) = term else {
            return self.term(&Term::from(term.clone()).into());
        };
        let parts = [
            self.iri(&triple.subject)?,
            self.iri(&triple.predicate)?,
            self.ground_term(&triple.object)?,
        ];
        Ok(self.constant(triple_term(parts.map(|slot| Text(self.name(slot))))))
    }

    /// Returns the slot of a literal.
    pub fn literal(&mut self, literal: &Literal) -> Slot {
        if literal.language().is_some() {
            return self.constant(spell(literal));
        }
        // The datatype may be the stand-in for a malformed IRI.
        let datatype = NamedNode::new_unchecked(written_iri(&literal.datatype().into_owned()));
        let written = Literal::new_typed_literal(literal.value(), datatype);
        self.constant(spell(&written))
    }

    fn variable_named(&mut self, name: &str) -> Slot {
        if let Some(&slot) = self.visible.get(name) {
            self.names_pre_bound |= self.is_pre_bound(slot);
            return slot;
        }
        let slot = self.add(SlotUse::Variable(name.to_owned()));
        self.visible.insert(name.to_owned(), slot);
        slot
    }

    fn constant(&mut self, text: String) -> Slot {
        if let Some(&slot) = self.constants.get(&text) {
            return slot;
        }
        let slot = self.add(SlotUse::Constant(text.clone()));
        self.constants.insert(text, slot);
        slot
    }

    fn add(&mut self, slot_use: SlotUse) -> Slot {
        self.uses.push(slot_use);
        self.uses.len() - 1
    }
}
