//! The triples that a query can see.

use oxrdf::NamedNode;
use spargebra::algebra::{GraphPattern, PropertyPathExpression};
use spargebra::term::NamedNodePattern;

#[derive(Debug, Default)]
pub struct Reads {
    predicates: Vec<NamedNode>,
    anything: bool,
}

impl Reads {
    /// Predicates on whose triples alone the query has the same solutions. `None` if it may read any triple.
    pub fn predicates(&self) -> Option<&[NamedNode]> {
        (!self.anything).then_some(&self.predicates)
    }

    /// Looks at one pattern, and not into its parts.
    pub(super) fn note(&mut self, pattern: &GraphPattern) {
        match pattern {
            GraphPattern::Bgp { patterns } => {
                for triple in patterns {
                    match &triple.predicate {
                        NamedNodePattern::NamedNode(predicate) => self.predicates.push(predicate.clone()),
                        NamedNodePattern::Variable(_) => self.anything = true,
                    }
                }
            }
            GraphPattern::Path { path, .. } => self.path(path),
            _ => {}
        }
    }

    fn path(&mut self, path: &PropertyPathExpression) {
        use PropertyPathExpression::*;
        match path {
            NamedNode(predicate) => self.predicates.push(predicate.clone()),
            Reverse(inner) | OneOrMore(inner) => self.path(inner),
            Sequence(a, b) | Alternative(a, b) => [a, b].into_iter().for_each(|part| self.path(part)),
            // A walk of no steps asks whether a node is in any triple.
            ZeroOrMore(_) | ZeroOrOne(_) | NegatedPropertySet(_) => self.anything = true,
        }
    }
}
