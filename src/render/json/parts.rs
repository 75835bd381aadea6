//! The pieces of JSON that several kinds of answer have.

use crate::answers::InferredTriple;
use crate::engine::OddCycle;
use crate::eval::Nodes;
use serde::{Serialize, Serializer};

/// An object whose keys are known only at run time. Its members keep their order.
pub(super) struct Members<V>(Vec<(&'static str, V)>);

impl<V> Members<V> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<V> FromIterator<(&'static str, V)> for Members<V> {
    fn from_iter<I: IntoIterator<Item = (&'static str, V)>>(members: I) -> Members<V> {
        Members(members.into_iter().collect())
    }
}

impl<V: Serialize> Serialize for Members<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

/// One shape at one node, on an odd cycle.
#[derive(Serialize)]
pub(super) struct CycleStepJson {
    shape: String,
    node: String,
    /// Whether it depends on the next step through a negation. The last depends on the first.
    negative: bool,
}

pub(super) fn cycle_steps(nodes: &Nodes, cycle: &OddCycle) -> Vec<CycleStepJson> {
    cycle
        .iter()
        .map(|&(shape, node, negative)| CycleStepJson {
            shape: nodes.logic().name(shape).to_string(),
            node: nodes.text(node).to_string(),
            negative,
        })
        .collect()
}

/// An inferred triple that something rests on, with the rule that made it.
#[derive(Serialize)]
pub(super) struct InferredJson {
    triple: [String; 3],
    rule: String,
    /// The shape that has the rule, or null for a global rule.
    shape: Option<String>,
}

pub(super) fn inferred_json(inferred: InferredTriple<'_>) -> InferredJson {
    let (triple, rule, shape) = inferred.spelled();
    InferredJson {
        triple,
        rule,
        shape,
    }
}
