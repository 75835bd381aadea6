//! Remembers which rule has made each inferred triple of a graph.

use crate::rdf::terms::{Node, Triple};
use rustc_hash::FxHashMap;
use std::sync::OnceLock;

/// A rule, by terms of the graph that it has added to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RuleName {
    pub rule: Node,
    /// The shape that it is a rule of, unless it is a global rule.
    pub shape: Option<Node>,
}

/// The triples that rules have added to a graph.
#[derive(Clone, Debug, Default)]
pub struct Inferred {
    pub rules: Vec<RuleName>,
    /// Each triple in the order of inference, with the place in `rules` of the first that made it.
    pub triples: Vec<(Triple, u32)>,
    /// The same as a map. It is built when it is first asked, so `triples` must be complete by
    /// then.
    index: OnceLock<FxHashMap<Triple, u32>>,
}

impl Inferred {
    /// Returns a copy to add to.
    pub fn reopened(&self) -> Inferred {
        Inferred {
            rules: self.rules.clone(),
            triples: self.triples.clone(),
            index: OnceLock::new(),
        }
    }

    /// Returns the rule that has made a triple, unless the triple was there before.
    pub fn rule_of(&self, triple: Triple) -> Option<RuleName> {
        let index = self
            .index
            .get_or_init(|| self.triples.iter().copied().collect());
        Some(self.rules[*index.get(&triple)? as usize])
    }
}
