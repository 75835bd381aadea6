//! Keeps the focus nodes of each target, and says which of them a change concerns.

use super::readers::{ChangedFormulas, definition_of};
use super::{Renumbering, TargetKey};
use crate::base::lists::sorted;
use crate::base::monitor::Monitor;
use crate::eval::{Changed, Evaluator, Nodes};
use crate::ground::TargetNodes;
use crate::rdf::{Graph, Node};
use crate::schema::{FormulaId, Logic, Part, Schema, ShapeId, TRUE};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// One target of the schema.
struct Entry {
    selector: FormulaId,
    /// Whether the selector says by itself where it holds: it reaches no cycle, and its form rules
    /// out the nodes that are not named.
    stands_alone: bool,
    /// The focus nodes. If the selector reaches a cycle, these are the nodes at which it may hold.
    members: FxHashSet<Node>,
}

/// The targets that the options leave in.
pub(super) struct Targets {
    entries: IndexMap<ShapeId, Entry, FxBuildHasher>,
    by_selector: FxHashMap<FormulaId, Vec<ShapeId>>,
    /// By the formula whose changes can change the target's results.
    by_definition: FxHashMap<FormulaId, Vec<ShapeId>>,
    /// The targets whose selectors do not stand alone.
    dependent: Vec<ShapeId>,
    /// The nodes that the options confine the work to, ascending. Empty means all.
    only_nodes: Vec<Node>,
    may_compute_nodes: bool,
    /// Whether these are the schema's own targets, and not shapes at nodes that the user has named.
    pub are_own: bool,
    pub count: usize,
}

/// The focus nodes that a transaction concerns.
#[derive(Default)]
pub(super) struct Concerned {
    /// Those whose results may have changed, which may be new. They are in no order, and may repeat.
    pub targets: Vec<TargetKey>,
    /// Those that are focus nodes no longer.
    pub left: FxHashSet<TargetKey>,
}

impl Concerned {
    /// Puts the targets in order, and takes out repeats and those that have left.
    pub fn tidy(&mut self) {
        self.targets.sort_unstable();
        self.targets.dedup();
        self.targets.retain(|key| !self.left.contains(key));
    }
}

impl Targets {
    /// The targets of some shapes, or of all if none is given. They have no focus nodes yet.
    pub fn new(schema: &Schema, shapes: &[ShapeId], only_nodes: Vec<Node>) -> Targets {
        let logic = &*schema.0;
        let are_own = shapes.is_empty() || only_nodes.is_empty();
        let selectors: Vec<(ShapeId, FormulaId)> = if are_own {
            let all = logic.targets.iter().map(|it| (it.shape, it.selector));
            all.filter(|(shape, _)| shapes.is_empty() || shapes.contains(shape))
                .collect()
        } else {
            sorted(shapes.iter().map(|&shape| (shape, TRUE)))
        };
        let mut targets = Targets {
            entries: IndexMap::default(),
            by_selector: FxHashMap::default(),
            by_definition: FxHashMap::default(),
            dependent: Vec::new(),
            only_nodes,
            may_compute_nodes: logic.may_compute_nodes(),
            are_own,
            count: 0,
        };
        let on_empty_graph =
            Evaluator::over(Nodes::new(schema, &Graph::default(), []), &Monitor::new());
        for (shape, selector) in selectors {
            let definition = definition_of(logic, logic.reference(shape));
            targets
                .by_definition
                .entry(definition)
                .or_default()
                .push(shape);
            targets.by_selector.entry(selector).or_default().push(shape);
            let stands_alone = !logic.is_recursive(selector) && on_empty_graph.is_bounded(selector);
            targets.dependent.extend((!stands_alone).then_some(shape));
            let entry = Entry {
                selector,
                stands_alone,
                members: FxHashSet::default(),
            };
            targets.entries.insert(shape, entry);
        }
        targets
    }

    /// The selectors and the shapes.
    pub fn roots(&self, logic: &Logic) -> Vec<Part> {
        let entries = self.entries.iter();
        let formulas = entries.flat_map(|(&shape, entry)| [entry.selector, logic.reference(shape)]);
        formulas.map(Part::Formula).collect()
    }

    pub fn all(&self) -> impl Iterator<Item = TargetKey> {
        self.entries.keys().flat_map(|&shape| self.of_shape(shape))
    }

    fn of_shape(&self, shape: ShapeId) -> impl Iterator<Item = TargetKey> {
        let members = self.entries[&shape].members.iter();
        members.map(move |&node| (shape, node))
    }

    pub fn contains(&self, (shape, node): TargetKey) -> bool {
        self.entries[&shape].members.contains(&node)
    }

    /// Selects the focus nodes afresh. All of them are concerned.
    pub fn select_all(&self, eval: &Evaluator) -> Concerned {
        let mut concerned = Concerned::default();
        for &shape in self.entries.keys() {
            self.select(eval, shape, true, &mut concerned);
        }
        concerned
    }

    /// Returns the focus nodes that some changed triples concern. `moved` has the nodes that have
    /// entered the graph or left it.
    pub fn after_edit(
        &self,
        eval: &Evaluator,
        changed: &ChangedFormulas,
        moved: &[Node],
    ) -> Concerned {
        let mut concerned = Concerned::default();
        for (selector, at) in changed {
            for &shape in self.by_selector.get(selector).into_iter().flatten() {
                match at {
                    Changed::At(nodes) => self.check(eval, shape, nodes, &mut concerned),
                    Changed::Anywhere => self.select(eval, shape, false, &mut concerned),
                }
            }
        }
        for &shape in &self.dependent {
            self.check(eval, shape, moved, &mut concerned);
        }
        self.add_members(&self.by_definition, changed, &mut concerned.targets);
        concerned
    }

    /// Adds the focus nodes at which the selector or the shape is among some formulas.
    pub fn add_reading(&self, changed: &ChangedFormulas, out: &mut Vec<TargetKey>) {
        self.add_members(&self.by_selector, changed, out);
        self.add_members(&self.by_definition, changed, out);
    }

    fn add_members(
        &self,
        shapes: &FxHashMap<FormulaId, Vec<ShapeId>>,
        changed: &ChangedFormulas,
        out: &mut Vec<TargetKey>,
    ) {
        for (formula, at) in changed {
            for &shape in shapes.get(formula).into_iter().flatten() {
                match at {
                    Changed::At(nodes) => {
                        let keys = nodes.iter().map(|&node| (shape, node));
                        out.extend(keys.filter(|&key| self.contains(key)));
                    }
                    Changed::Anywhere => out.extend(self.of_shape(shape)),
                }
            }
        }
    }

    /// Selects one target's nodes afresh. Unless `concerns_all`, those that it had are left alone.
    fn select(&self, eval: &Evaluator, shape: ShapeId, concerns_all: bool, out: &mut Concerned) {
        let entry = &self.entries[&shape];
        let is_recursive = eval.logic().is_recursive(entry.selector);
        let selected = if self.only_nodes.is_empty() {
            eval.select(entry.selector)
        } else {
            let chosen = self.only_nodes.iter().copied();
            chosen
                .filter(|&it| self.may_select(eval, entry, it))
                .collect()
        };
        let is_gone = |(_, node): &TargetKey| selected.binary_search(node).is_err();
        out.left.extend(self.of_shape(shape).filter(is_gone));
        let is_concerned =
            |node: &Node| concerns_all || is_recursive || !entry.members.contains(node);
        let concerned = selected.into_iter().filter(is_concerned);
        out.targets.extend(concerned.map(|node| (shape, node)));
    }

    /// Finds out whether one target selects each of some nodes.
    fn check(&self, eval: &Evaluator, shape: ShapeId, nodes: &[Node], out: &mut Concerned) {
        let entry = &self.entries[&shape];
        let is_recursive = eval.logic().is_recursive(entry.selector);
        for &node in nodes {
            let was_selected = entry.members.contains(&node);
            if !self.may_select(eval, entry, node) {
                out.left.extend(was_selected.then_some((shape, node)));
            } else if is_recursive || !was_selected {
                out.targets.push((shape, node));
            }
        }
    }

    fn may_select(&self, eval: &Evaluator, entry: &Entry, node: Node) -> bool {
        let is_recursive = eval.logic().is_recursive(entry.selector);
        let is_among = |nodes: &[Node]| nodes.binary_search(&node).is_ok();
        let is_in_range = if !self.only_nodes.is_empty() {
            is_among(&self.only_nodes)
        } else if entry.stands_alone || eval.is_in_domain(node) {
            true
        } else {
            // A query within the selector may select a term that is not named.
            is_recursive && self.may_compute_nodes && is_among(&eval.select(entry.selector))
        };
        is_in_range && (is_recursive || eval.holds(entry.selector, node))
    }

    /// Whether a target may reach a node that is not named.
    pub fn reach_unnamed_nodes(&self) -> bool {
        self.may_compute_nodes || !self.only_nodes.is_empty()
    }

    /// Puts some focus nodes, which must ascend, into the form that grounding takes.
    pub fn as_request(&self, logic: &Logic, keys: &[TargetKey]) -> Vec<TargetNodes> {
        let of_shape = |same_shape: &[TargetKey]| {
            let (shape, _) = same_shape[0];
            let selector = self.entries[&shape].selector;
            TargetNodes {
                selector: if logic.is_recursive(selector) {
                    selector
                } else {
                    TRUE
                },
                shape,
                nodes: same_shape.iter().map(|&(_, node)| node).collect(),
            }
        };
        keys.chunk_by(|a, b| a.0 == b.0).map(of_shape).collect()
    }

    /// Whether a target reaches a cycle, by its selector or by its shape.
    pub fn is_recursive(&self, logic: &Logic, shape: ShapeId) -> bool {
        logic.is_recursive(self.entries[&shape].selector)
            || logic.is_recursive(logic.reference(shape))
    }

    pub fn keep(&mut self, joined: &[TargetKey], left: &FxHashSet<TargetKey>) {
        for (shape, node) in left {
            self.entries[shape].members.remove(node);
        }
        for (shape, node) in joined {
            self.entries[shape].members.insert(*node);
        }
        self.count = self.count + joined.len() - left.len();
    }

    pub fn renumber(&mut self, number: Renumbering<'_>) {
        for entry in self.entries.values_mut() {
            entry.members = entry.members.iter().map(|&node| number(node)).collect();
        }
        self.only_nodes = self.only_nodes.iter().map(|&node| number(node)).collect();
    }
}
