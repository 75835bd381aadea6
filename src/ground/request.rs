//! What a caller asks to have grounded.

use super::plan::Plan;
use crate::rdf::Node;
use crate::schema::{Const, FormulaId, ShapeId};
use kleene_semantics::Truth;

/// A target of the schema with the nodes to check it at: `¬selector ∨ shape` must hold at each.
#[derive(Clone, Debug)]
pub struct TargetNodes {
    /// A selector that reaches no cycle has already been used to pick `nodes`, and is ⊤ here. One
    /// that reaches a cycle depends on the model, and so is grounded with the shape.
    pub selector: FormulaId,
    pub shape: ShapeId,
    pub nodes: Vec<Node>,
}

/// What is known from earlier groundings, when only a part of a problem is to be grounded again.
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    /// The plan for the schema's recursive formulas, which must suit the rest of the request.
    pub plan: &'a Plan,
    /// The value of a formula's atom at a node, if grounding is to stop there. The atom is then
    /// defined to have that value under every semantics whose models can give it.
    pub value: &'a dyn Fn(FormulaId, Node) -> Option<Truth>,
    /// Atoms to ground whether or not a target reaches them.
    pub atoms: &'a [(FormulaId, Node)],
}

/// What to ground. The default asks for nothing.
#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    /// The targets, which decide conformance.
    pub targets: &'a [TargetNodes],
    /// Whether `targets` are the schema's own, or some of them. They are not when the user names
    /// both shapes and nodes, and what the schema's class promises of its targets is then void.
    pub are_own_targets: bool,
    /// Further formulas whose values are wanted, each at some nodes. They decide nothing.
    pub probes: &'a [(FormulaId, &'a [Node])],
    /// The severities whose results do not break conformance.
    pub tolerated: &'a [Const],
    /// Grounds the names that lie on an odd cycle at every node. A semantics with total models
    /// needs this, because such a cycle leaves no model even where no target reaches it.
    pub odd_cycles_everywhere: bool,
    /// Gives each negated sub-formula an atom of its own, which is how `level-stable` is defined.
    pub hide_negations: bool,
    /// Gives atoms also to the names that reach no cycle, so that a trace can show their steps.
    pub every_name: bool,
    /// Whether a positive cycle may hold in one model and fail in another, as under the supported
    /// semantics. It matters only when some severities are tolerated.
    pub has_free_cycles: bool,
    pub earlier: Option<Earlier<'a>>,
}
