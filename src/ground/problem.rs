//! The result of grounding, and the only thing that the engine is given.
//!
//! A problem is plain integers. It borrows neither the graph nor the schema, so the engine cannot
//! come to depend on either.

use crate::rdf::{Node, Table};
use crate::schema::{FormulaId, ShapeId};
use kleene_semantics::{Atom, Circuit, Order, Wire};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// One target at one node.
#[derive(Clone, Copy, Debug)]
pub struct GroundTarget {
    /// A `ShapeId` in four bytes, because there may be millions of targets.
    pub(super) shape: u32,
    pub node: Node,
    /// The value of `¬selector ∨ shape` at the node.
    pub wire: Wire,
}

impl GroundTarget {
    pub fn new(shape: ShapeId, node: Node, wire: Wire) -> GroundTarget {
        GroundTarget {
            shape: shape.0 as u32,
            node,
            wire,
        }
    }

    pub fn shape(self) -> ShapeId {
        ShapeId(self.shape as usize)
    }
}

/// What an atom stands for: a formula at a node. The formula is a name or, under `level-stable`,
/// a negated sub-formula.
#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    pub atom: Atom,
    pub node: Node,
    /// A `FormulaId` in four bytes, because there may be millions of atoms.
    pub formula: u32,
}

impl Label {
    pub fn formula(self) -> FormulaId {
        FormulaId(self.formula as usize)
    }
}

/// What the engine needs to know of a name.
#[derive(Clone, Copy, Debug)]
pub(super) struct Name {
    pub shape: ShapeId,
    /// The truth order that the schema sets for the name, if it does.
    pub order: Option<Order>,
}

/// An atom that stands for a cycle of `sh:property` links, and for no shape. See `decisive`.
#[derive(Clone, Copy, Debug)]
pub(super) struct CycleAtom {
    pub atom: Atom,
    pub order: Option<Order>,
}

/// The definitions D, grounded on one graph, with the wires that a question is about.
pub struct Problem {
    pub circuit: Arc<Circuit>,
    pub targets: Vec<GroundTarget>,
    /// If some severities are tolerated, a second wire for each target: the target without the
    /// constraints of those severities. These wires then decide conformance.
    pub decisive: Option<Vec<Wire>>,
    /// A wire for each probe at each of its nodes, in the order of the request.
    pub probes: Vec<Wire>,
    /// By formula and node.
    pub(super) atoms: Table<Option<Atom>>,
    /// In ascending order of the atoms.
    pub(super) labels: Vec<Label>,
    /// By formula: the name that it is, if it is one.
    pub(super) names: Vec<Option<Name>>,
    /// In ascending order of the atoms.
    pub(super) cycle_atoms: Vec<CycleAtom>,
    pub(super) sets_orders: bool,
    pub(super) colours: Option<Vec<bool>>,
    /// Whether its nodes are those of a graph. A problem that is [joined](Problem::joined) from
    /// parts has none, and has each atom's own number in the place of its node.
    pub has_nodes: bool,
}

impl Problem {
    /// The wire of each target.
    pub fn target_wires(&self) -> Vec<Wire> {
        self.targets.iter().map(|target| target.wire).collect()
    }

    /// The atom of a name at a node, if grounding has reached it.
    pub fn atom(&self, name: FormulaId, node: Node) -> Option<Atom> {
        self.atoms.get(name.0, node)
    }

    /// The formula and the node of each atom that has them, in ascending order of the atoms.
    pub fn labelled_atoms(&self) -> impl Iterator<Item = (Atom, (FormulaId, Node))> {
        let labels = self.labels.iter();
        labels.map(|label| (label.atom, (label.formula(), label.node)))
    }

    /// The name and the node of an atom. Atoms that grounding made for its own ends have none.
    pub fn label(&self, atom: Atom) -> Option<(ShapeId, Node)> {
        let (name, node) = self.name_of(atom)?;
        Some((name.shape, node))
    }

    /// The truth order that the schema sets for an atom, if it does.
    pub fn order(&self, atom: Atom) -> Option<Order> {
        // Few schemas set any order, and this is asked of every atom.
        if !self.sets_orders {
            return None;
        }
        if let Some((name, _)) = self.name_of(atom) {
            return name.order;
        }
        let cycles = &self.cycle_atoms;
        let place = cycles.binary_search_by_key(&atom, |cycle| cycle.atom);
        cycles[place.ok()?].order
    }

    /// By shape: the value that the targets want it to have. There is such a colouring when the
    /// schema is consistent in Florenzano's sense, and the problem has only the schema's own
    /// targets and atoms.
    pub fn colours(&self) -> Option<&[bool]> {
        self.colours.as_deref()
    }

    /// Whether `decisive` needed atoms of its own, which stand for no shape.
    pub fn has_cycle_atoms(&self) -> bool {
        !self.cycle_atoms.is_empty()
    }

    /// Keeps only the targets that another problem for the same request has, so that the two can
    /// be compared target by target.
    ///
    /// A target whose selector is plainly false is left out while grounding. With hidden negations
    /// that selector is an atom instead, so this problem may have more targets than the other.
    pub fn with_targets_of(mut self, other: &Problem) -> Problem {
        let key = |target: &GroundTarget| (target.shape, target.node);
        let wanted: FxHashSet<(u32, Node)> = other.targets.iter().map(key).collect();
        let is_wanted = |target: &GroundTarget| wanted.contains(&key(target));
        if let Some(decisive) = &mut self.decisive {
            let mut targets = self.targets.iter();
            decisive.retain(|_| targets.next().is_some_and(is_wanted));
        }
        self.targets.retain(is_wanted);
        self
    }

    fn name_of(&self, atom: Atom) -> Option<(Name, Node)> {
        let place = self.labels.binary_search_by_key(&atom, |label| label.atom);
        let label = self.labels[place.ok()?];
        let name = self.names[label.formula().0]?;
        Some((name, label.node))
    }
}
