//! An explanation, as callers of the library see it.
//!
//! An [`Explanation`] has one *part* for each model or fixpoint that it argues in, and stores the
//! steps of all parts in one list. A [`Step`] is a view of one entry in that list, which turns the
//! internal numbers of nodes and formulas into terms and text when asked.

use super::steps::{Entry, Steps};
use crate::answers::Value;
use crate::answers::origins::InferredTriple;
use crate::engine::OddCycle;
use crate::engine::Semantics;
use crate::eval::Nodes;
use crate::rdf::Node;
use crate::schema::ShapeId;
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
    /// A model in which the shape is true, where the models differ.
    For,
    /// A model in which the shape is false, where the models differ.
    Against,
}

impl ModelRole {
    /// The role as JSON spells it.
    pub fn name(self) -> &'static str {
        match self {
            ModelRole::Every => "every",
            ModelRole::One => "one",
            ModelRole::For => "for",
            ModelRole::Against => "against",
        }
    }

    /// The role as a heading for people.
    pub fn title(self) -> &'static str {
        match self {
            ModelRole::Every => "every model",
            ModelRole::One => "one of the models",
            ModelRole::For => "a model for",
            ModelRole::Against => "a model against",
        }
    }
}

/// Why a shape has its value at a node. It displays as a tree.
#[derive(Debug)]
pub struct Explanation {
    /// The graph and the schema that the numbers in the other fields refer to.
    pub(crate) nodes: Arc<Nodes>,
    pub(crate) semantics: Semantics,
    pub(crate) shape: ShapeId,
    pub(crate) node: Node,
    pub(crate) value: Value,
    pub(crate) steps: Steps,
    /// Each part's role and the index of its first step. Its steps run up to the next part's first.
    /// The first part is the main argument. With no model there are no parts.
    pub(crate) parts: Vec<(ModelRole, usize)>,
    /// The cycle at fault, if there is no model.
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

    /// The steps of the main argument, each once, nearest first. With no model they are the odd
    /// cycle.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Step<'_>> {
        let end = match self.parts.get(1) {
            Some(&(_, first_of_second_part)) => first_of_second_part,
            None => self.steps.0.len(),
        };
        (0..end).map(|index| self.step(index))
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

    /// The first step of the part with this role, if there is one.
    fn part(&self, wanted: ModelRole) -> Option<Step<'_>> {
        let &(_, first) = self.parts.iter().find(|&&(role, _)| role == wanted)?;
        Some(self.step(first))
    }

    fn step(&self, index: usize) -> Step<'_> {
        Step {
            explanation: self,
            index,
        }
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

    /// The node at which the formula is read.
    pub fn node(&self) -> TermRef<'a> {
        self.explanation.nodes.term_ref(self.entry().node)
    }

    /// The shape, if the formula is one.
    pub fn shape(&self) -> Option<TermRef<'a>> {
        let nodes = &self.explanation.nodes;
        let shape = self.entry().shape(nodes)?;
        Some(nodes.logic().name(shape).term_ref())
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
        let because = self.entry().because.iter();
        because.map(move |&index| explanation.step(index as usize))
    }

    /// Some inferred triples that the formula reads at the node, each with its rule.
    pub fn inferred(&self) -> impl Iterator<Item = InferredTriple<'a>> + use<'a> {
        self.entry().inferred(&self.explanation.nodes)
    }

    fn entry(&self) -> &'a Entry {
        &self.explanation.steps.0[self.index]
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
