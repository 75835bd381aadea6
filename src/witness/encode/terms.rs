//! What is unknown of the nodes' terms: which tests each passes, and how two of them compare.
//!
//! The clauses here say only the plainest things about these unknowns, and all are true of real
//! terms. So every graph is a solution, but a solution may ask for terms that do not exist. That is
//! found out when the terms are chosen.

use super::frame::{Frame, Node};
use super::gates::{Bit, Gates};
use crate::rdf::Text;
use crate::rdf::xsd::compare;
use crate::schema::Test;
use crate::witness::logic::{Merged, Scope};
use indexmap::IndexMap;

/// A way in which two terms can be related.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// They can be compared, and the first is not the greater.
    AtMost,
    /// Both have a language tag, and it is the same.
    SameLanguage,
}

impl Relation {
    pub fn holds(self, a: Text<'_>, b: Text<'_>) -> bool {
        match self {
            Relation::AtMost => compare(a, b).is_some_and(|order| order.is_le()),
            Relation::SameLanguage => {
                a.directed_language().is_some() && a.directed_language() == b.directed_language()
            }
        }
    }
}

pub struct Terms<'a> {
    merged: &'a Merged,
    scope: &'a Scope,
    /// By node, and by the place of a test in the scope.
    pub passes: Vec<Vec<Bit>>,
    /// The relations that have been asked about.
    pub relations: IndexMap<(Relation, Node, Node), Bit>,
}

impl<'a> Terms<'a> {
    pub fn new(
        gates: &mut Gates,
        frame: &Frame,
        merged: &'a Merged,
        scope: &'a Scope,
    ) -> Terms<'a> {
        let mut passes: Vec<Vec<Bit>> = Vec::new();
        for _ in 0..frame.size {
            let unknowns = scope.tests.iter().map(|_| gates.unknown_about_term());
            passes.push(unknowns.collect());
        }
        for &term in &frame.outside {
            let text = merged.logic.text(term);
            let outcomes = scope.tests.iter().map(|test| test.passes(text));
            passes.push(outcomes.map(|it| Bit::from(it == Some(true))).collect());
        }
        let terms = Terms {
            merged,
            scope,
            passes,
            relations: IndexMap::new(),
        };
        for slot in 0..frame.size {
            terms.constrain(gates, frame, slot);
        }
        terms
    }

    fn constrain(&self, gates: &mut Gates, frame: &Frame, slot: Node) {
        let own = &self.passes[slot];
        let [is_literal, is_blank, is_triple_term] =
            [Scope::LITERAL, Scope::BLANK, Scope::TRIPLE_TERM].map(|test| own[test]);
        gates.require_at_most_one(&[is_literal, is_blank, is_triple_term]);
        gates.require([!frame.is_subject[slot], !is_literal]);
        gates.require([!frame.is_subject[slot], !is_triple_term]);
        gates.require([!is_triple_term, Bit::from(self.merged.uses_rdf_12)]);

        let mut datatypes = Vec::new();
        for (test, &passes) in self.scope.tests.iter().zip(own) {
            if let Test::Datatype(_) | Test::Range(..) | Test::LanguageIn(_) = test {
                gates.require([!passes, is_literal]);
            }
            if let Test::Datatype(_) = test {
                datatypes.push(passes);
            }
        }
        gates.require_at_most_one(&datatypes);

        let of_constants = &self.passes[frame.size..];
        for (&holds_it, outcomes) in frame.holds_constant[slot].iter().zip(of_constants) {
            for (&passes, &outcome) in own.iter().zip(outcomes) {
                gates.require([!holds_it, passes.being(outcome == Bit::TRUE)]);
            }
        }
    }

    /// Whether the term of a node passes one of the scope's tests.
    pub fn test(&self, test: &Test, node: Node) -> Bit {
        let place = self.scope.tests.get_index_of(test);
        self.passes[node][place.expect("the scope has every test")]
    }

    /// Whether the terms of two nodes are related.
    pub fn related(
        &mut self,
        gates: &mut Gates,
        frame: &Frame,
        relation: Relation,
        (a, b): (Node, Node),
    ) -> Bit {
        if let (Some(a), Some(b)) = (frame.term_outside(a), frame.term_outside(b)) {
            let logic = &self.merged.logic;
            return Bit::from(relation.holds(logic.text(a), logic.text(b)));
        }
        if let Some(&known) = self.relations.get(&(relation, a, b)) {
            return known;
        }
        let related = gates.unknown_about_term();
        self.relations.insert((relation, a, b), related);
        for node in [a, b] {
            gates.require([!related, self.passes[node][Scope::LITERAL]]);
        }
        if relation == Relation::SameLanguage {
            self.constrain_languages(gates, related, (a, b));
        }
        related
    }

    /// Two terms with one tag have one datatype, and lie in the same language ranges.
    fn constrain_languages(&self, gates: &mut Gates, same: Bit, (a, b): (Node, Node)) {
        for (place, test) in self.scope.tests.iter().enumerate() {
            let (of_a, of_b) = (self.passes[a][place], self.passes[b][place]);
            if let Test::Datatype(_) | Test::LanguageIn(_) = test {
                gates.require([!same, !of_a, of_b]);
                gates.require([!same, of_a, !of_b]);
            }
            let is_tagged = |tagged: &str| test.passes(Text(tagged)) == Some(true);
            if matches!(test, Test::Datatype(_))
                && !is_tagged("\"\"@en")
                && !is_tagged("\"\"@en--ltr")
            {
                gates.require([!same, !of_a]);
            }
        }
    }
}
