//! An explanation, as callers see it.

use super::{Entry, Steps};
use crate::answers::Value;
use crate::engine::OddCycle;
use crate::engine::Semantics;
use crate::eval::Nodes;
use crate::rdf::Node;
use crate::schema::{Formula, ShapeId};
use crate::syntax::notation::Printer;
use oxrdf::TermRef;
use std::sync::Arc;

/// The models that one part of an explanation speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ModelRole {
    /// The fixpoint that every model refines.
    Every,
    /// One model, where all agree on the value, but not for the same reasons.
    One,
    For,
    Against,
}

impl ModelRole {
    pub fn name(self) -> &'static str {
        ["every", "one", "for", "against"][self as usize]
    }

    pub fn title(self) -> &'static str {
        [
            "every model",
            "one of the models",
            "a model for",
            "a model against",
        ][self as usize]
    }
}

/// Why a shape has its value at a node. It displays as a tree.
#[derive(Debug)]
pub struct Explanation {
    pub(crate) nodes: Arc<Nodes>,
    pub(crate) semantics: Semantics,
    pub(crate) shape: ShapeId,
    pub(crate) node: Node,
    pub(crate) value: Value,
    pub(crate) steps: Steps,
    /// Each part's first step. Its steps run up to the next part's.
    pub(crate) parts: Vec<(ModelRole, usize)>,
    pub(crate) odd_cycle: Option<OddCycle>,
    pub(crate) warnings: Vec<String>,
}

impl Explanation {
    /// The semantics that was used.
    pub fn semantics(&self) -> Semantics {
        self.semantics
    }

    /// The shape's value at the node, over all models.
    pub fn value(&self) -> Value {
        self.value
    }

    /// The steps of the main argument, each once, nearest first. With no model they are the odd cycle.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Step<'_>> {
        let end = self.parts.get(1).map_or(self.steps.0.len(), |part| part.1);
        (0..end).map(|index| Step {
            explanation: self,
            index,
        })
    }

    /// Where the models differ: the first step of the argument in one that makes the shape true.
    pub fn model_for(&self) -> Option<Step<'_>> {
        self.part(ModelRole::For)
    }

    /// Where the models differ: the first step of the argument in one that makes the shape false.
    pub fn model_against(&self) -> Option<Step<'_>> {
        self.part(ModelRole::Against)
    }

    /// What a reader should know, such as that the node is not in the data.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn part(&self, wanted: ModelRole) -> Option<Step<'_>> {
        self.parts
            .iter()
            .find(|part| part.0 == wanted)
            .map(|part| Step {
                explanation: self,
                index: part.1,
            })
    }
}

/// One claim of an explanation: that a formula has a value at a node.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    explanation: &'a Explanation,
    index: usize,
}

impl<'a> Step<'a> {
    /// A number that no other step of the explanation has. Reasons are shared, and may form cycles.
    pub fn id(&self) -> usize {
        self.index
    }

    /// The node.
    pub fn node(&self) -> TermRef<'a> {
        self.explanation.nodes.text(self.entry().node).term_ref()
    }

    /// The shape, if the formula is one.
    pub fn shape(&self) -> Option<TermRef<'a>> {
        self.entry()
            .shape(&self.explanation.nodes)
            .map(|shape| self.explanation.nodes.logic().name(shape).term_ref())
    }

    /// The formula in the logic notation, with the files' prefixes. A long one ends in `…`.
    pub fn formula(&self) -> String {
        let nodes = &self.explanation.nodes;
        Printer::new(nodes.logic(), &nodes.prefixes).brief(self.entry().formula)
    }

    /// The formula's value at the node.
    pub fn value(&self) -> Value {
        self.entry().value
    }

    /// Whether the step is among its own reasons, directly or not.
    pub fn is_on_cycle(&self) -> bool {
        self.entry().on_cycle
    }

    /// The steps that this one follows from. A step without any is read off the data.
    pub fn reasons(&self) -> impl ExactSizeIterator<Item = Step<'a>> + use<'a> {
        let explanation = self.explanation;
        self.entry().because.iter().map(move |&index| Step {
            explanation,
            index: index as usize,
        })
    }

    fn entry(&self) -> &'a Entry {
        &self.explanation.steps.0[self.index]
    }
}

impl Entry {
    pub(crate) fn shape(&self, nodes: &Nodes) -> Option<ShapeId> {
        if let Formula::Shape(shape) = nodes.logic()[self.formula] {
            Some(shape)
        } else {
            None
        }
    }
}

impl std::fmt::Debug for Step<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} is {} at {}",
            self.formula(),
            self.value().name(),
            self.node()
        )
    }
}
