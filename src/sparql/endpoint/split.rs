//! Divides a validation between a store, which is a SPARQL endpoint, and memory, and builds the
//! queries for the store's share. They are sent by `residue.rs`.
//!
//! Each target is treated in one of three ways:
//!
//! - If its shape reaches no cycle, the store finds the *suspects*: the target nodes at which the
//!   shape may fail. Only those are checked in memory.
//! - If its shape is recursive, all its nodes are checked in memory, on a copy of the edges that
//!   the recursion follows. The store finds the suspects of the shape's *leaves*: its largest parts
//!   that reach no cycle, such as the `sh:minCount` beside a recursive `sh:node`. `plan.rs` works
//!   out at which nodes each leaf is needed.
//! - If something in it is beyond the store, all the triples that it reads are copied.
//!
//! When an odd cycle may leave no model, the first kind is treated like the second, with the whole
//! shape as its one leaf. All its nodes are then needed, as a comparison has a row for each.
//!
//! Stores differ on some tests, such as patterns and the order of dates. A suspect is a node that
//! *possibly* fails ([`Bias::Possibly`]), with every such doubt counted as a failure. So a node that
//! is not one surely passes.
//!
//! Everything is built before the first query is sent, so a query that turns out too large costs no
//! traffic. If it is a target's, that target is copied. If it is a leaf's, which several targets
//! may share, there is no split, and the caller copies what all the targets read.

use super::obstacle::{Obstacle, obstacle_in, too_large};
use super::plan::{NodeSet, Plan};
use super::reading::{Reading, disjuncts, taken_apart};
use super::restriction::{Restriction, roots};
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::rdf::Text;
use crate::schema::{Const, Formula, FormulaId, Logic, Part, Role, Target};
use crate::sparql::compile::algebra::{
    any, distinct, filter, ground_term, iri, is_nothing, not, nothing, triple, union, values,
    variable,
};
use crate::sparql::compile::{Bias, Focus, Footprint, Translator, graph_nodes, may_be_normalized};
use oxrdf::Variable;
use spargebra::algebra::GraphPattern;
use std::collections::BTreeSet;
use std::slice;

/// Some nodes, of which a part is found by the store and a part is known in advance.
#[derive(Clone)]
pub(super) struct Selection<'a> {
    /// Binds [`node_variable`] to the nodes that the store finds.
    pub found: GraphPattern,
    /// That variable, and whether its values are sure to be in the graph, as conditions need to know.
    focus: Focus,
    /// The nodes that the user gave, and literals that the store might return in another spelling,
    /// such as `7` for `"007"^^xsd:byte`. These are always checked in memory.
    pub listed: Vec<Text<'a>>,
}

/// The queries that decide some formulas at the nodes of a selection.
pub(super) struct Check<'a> {
    /// Binds [`node_variable`] to the nodes that the store finds.
    pub nodes: GraphPattern,
    /// Binds [`node_variable`] to the nodes that the store finds and at which a formula may fail.
    pub suspects: GraphPattern,
    /// The selection's listed nodes.
    pub listed: Vec<Text<'a>>,
    /// What must be fetched around a suspect or a listed node to evaluate the formulas there.
    pub footprint: Footprint,
}

/// A target whose nodes the store finds.
pub(super) struct StoreTarget<'a> {
    pub target: Target,
    pub selection: Selection<'a>,
    /// Decides the shape, unless [`Split::needs_all_nodes_of`] this target.
    pub check: Check<'a>,
}

/// Leaves of recursive shapes that the store decides together.
pub(super) struct LeafGroup<'a> {
    pub leaves: Vec<FormulaId>,
    /// The nodes at which it does so.
    pub node_sets: BTreeSet<NodeSet>,
    pub check: Check<'a>,
}

/// A target that is decided wholly in memory, on a copy of what it reads.
pub(super) struct CopiedTarget {
    pub target: Target,
    pub obstacle: Obstacle,
}

/// The division of one validation between the store and memory.
pub(super) struct Split<'a> {
    pub logic: &'a Logic,
    pub restriction: Restriction<'a>,
    /// [`NodeSet::Target`] is an index into these.
    pub targets: Vec<StoreTarget<'a>>,
    pub groups: Vec<LeafGroup<'a>>,
    pub copied: Vec<CopiedTarget>,
    /// The predicates that are copied whole, and not only around some nodes as for a footprint:
    /// those that the copied targets read, and those that recursive shapes follow.
    pub reading: Reading,
    /// Whether names on odd cycles are needed at every node.
    pub everywhere: bool,
}

/// The variable that every selection binds.
pub(super) fn node_variable() -> Variable {
    variable("node")
}

impl<'a> Split<'a> {
    /// Divides the work. The error says why the store cannot be given any of it.
    pub fn new(logic: &'a Logic, restriction: Restriction<'a>) -> Result<Split<'a>, Obstacle> {
        // Only a schema that an update has rewritten has a domain other than the graph's nodes.
        if logic.domain.is_some() {
            return Err("shapes after an update".into());
        }
        let mut odd_names = Vec::new();
        if restriction.is_total {
            let on_odd_cycle = &logic.facts.dependencies.on_odd_cycle;
            odd_names.extend(on_odd_cycle.iter().map(|&name| logic.reference(name)));
        }
        // These names belong to no target, so they cannot be set aside with one.
        if let Some(obstacle) = obstacle_in(logic, &odd_names) {
            return Err(obstacle);
        }
        let mut split = Split {
            logic,
            restriction,
            targets: Vec::new(),
            groups: Vec::new(),
            copied: Vec::new(),
            reading: Reading::default(),
            everywhere: !odd_names.is_empty(),
        };
        split.add_targets(&restriction.targets(logic));
        split.reading = split.reading_of_copied()?;
        split.add_recursion().map_err(too_large)?;
        Ok(split)
    }

    /// Whether all of a target's nodes are checked in memory, and not only its suspects.
    pub fn needs_all_nodes_of(&self, target: &Target) -> bool {
        self.everywhere || self.logic.is_recursive(target.formula)
    }

    /// Whether every node of the graph is needed in memory, if not its triples.
    pub fn needs_all_nodes(&self) -> bool {
        self.everywhere || self.reading.every_node
    }

    /// The checks of the targets, and then those of the groups.
    pub fn checks(&self) -> impl Iterator<Item = &Check<'a>> {
        let of_targets = self.targets.iter().map(|target| &target.check);
        of_targets.chain(self.groups.iter().map(|group| &group.check))
    }

    /// Whether the user has named the focus nodes, so that the store need not find any.
    pub fn has_given_nodes(&self) -> bool {
        !self.restriction.nodes.is_empty()
    }

    /// Gives each target to the store if it can be, and otherwise marks it for copying.
    fn add_targets(&mut self, targets: &[Target]) {
        // Most schemas have no obstacle. One search then spares a search for each target.
        let some_has_obstacle = obstacle_in(self.logic, &roots(targets)).is_some();
        for &target in targets {
            match self.store_target(target, some_has_obstacle) {
                Ok(store_target) => self.targets.push(store_target),
                Err(obstacle) => self.copied.push(CopiedTarget { target, obstacle }),
            }
        }
    }

    /// The queries for one target, or the reason why there are none.
    fn store_target(
        &self,
        target: Target,
        may_have_obstacle: bool,
    ) -> Result<StoreTarget<'a>, Obstacle> {
        if may_have_obstacle && let Some(obstacle) = obstacle_in(self.logic, &roots(&[target])) {
            return Err(obstacle);
        }
        if self.is_general(target.selector) {
            return Err("general targets".into());
        }
        self.translate_target(target).map_err(too_large)
    }

    /// Whether the store cannot be trusted with a selector, which is the formula that picks a
    /// target's nodes. That is so if the selector is recursive, or may hold outside the graph as
    /// `not some :p` does, or has a test that stores differ on, such as a pattern. At given nodes the
    /// selector is evaluated in memory, so only recursion stands in the way.
    fn is_general(&self, selector: FormulaId) -> bool {
        let logic = self.logic;
        if logic.is_recursive(selector) {
            return true;
        }
        if self.has_given_nodes() {
            return false;
        }
        let is_plain = |disjunct: FormulaId| match logic[disjunct] {
            Formula::In(_) => true,
            _ => logic.is_anchored(disjunct) && Translator::new(logic).is_certain(disjunct),
        };
        !disjuncts(logic, selector).into_iter().all(is_plain)
    }

    /// Builds the queries for a target that has no obstacle. Fails if they would be too large.
    fn translate_target(&self, target: Target) -> Result<StoreTarget<'a>> {
        let translator = Translator::new(self.logic);
        let selection = if self.has_given_nodes() {
            self.given_nodes()
        } else {
            self.selected_nodes(&translator, target.selector)?
        };
        let mut formulas = Vec::new();
        if !self.needs_all_nodes_of(&target) {
            formulas.push(target.formula);
        }
        let suspects = suspects(&translator, &formulas, &selection)?;
        // Whether a given node is a target at all is decided in memory, which takes triples too.
        if self.has_given_nodes() {
            formulas.push(target.selector);
        }
        let check = Check {
            nodes: selection.found.clone(),
            suspects,
            listed: selection.listed.clone(),
            footprint: translator.footprint(&formulas)?,
        };
        Ok(StoreTarget {
            target,
            selection,
            check,
        })
    }

    /// The focus nodes that the user has named.
    fn given_nodes(&self) -> Selection<'a> {
        let texts = self.restriction.nodes.iter().map(|text| Text(text));
        Selection {
            found: nothing(),
            focus: Focus::anywhere(&node_variable()),
            listed: texts.collect(),
        }
    }

    /// The nodes at which a selector holds, each of them once.
    fn selected_nodes(
        &self,
        translator: &Translator<'_>,
        selector: FormulaId,
    ) -> Result<Selection<'a>> {
        let node = node_variable();
        let mut constants: Vec<Const> = Vec::new();
        let mut patterns = Vec::new();
        let mut is_in_graph = true;
        for disjunct in disjuncts(self.logic, selector) {
            if let Formula::In(terms) = &self.logic[disjunct] {
                constants.extend(terms);
            } else {
                let (pattern, focus) = translator.select(disjunct, &node)?;
                patterns.push(pattern);
                is_in_graph &= focus.is_in_graph;
            }
        }
        let text = |term: &Const| self.logic.text(*term);
        let (listed, sent): (Vec<Const>, Vec<Const>) = sorted(constants)
            .into_iter()
            .partition(|term| may_be_normalized(text(term)));
        // `ground_term` refuses only blank nodes, and a target that mentions one has been copied.
        patterns.push(values(&node, sent.iter().map(text).filter_map(ground_term)));
        let focus = Focus {
            variable: node.clone(),
            is_in_graph: is_in_graph && sent.is_empty(),
        };
        // Another disjunct may find a listed literal too, and the report would then count it as two
        // targets. Only what surely is that literal is left out, so that no other target is lost.
        let is_listed = translator.is_one_of(&listed, &focus, Bias::Surely);
        Ok(Selection {
            found: filter(distinct(union(patterns), &[node]), not(is_listed)),
            focus,
            listed: listed.iter().map(text).collect(),
        })
    }

    /// What the copied targets read. If that is the whole graph, nothing is left for the store.
    fn reading_of_copied(&self) -> Result<Reading, Obstacle> {
        let reading_of = |targets: &[Target]| {
            let roots = roots(targets).into_iter().map(Part::Formula);
            Reading::of(self.logic, &self.logic.reachable(roots), targets)
        };
        let targets: Vec<Target> = self.copied.iter().map(|copied| copied.target).collect();
        reading_of(&targets).ok_or_else(|| {
            let reads_all = |copied: &&CopiedTarget| reading_of(&[copied.target]).is_none();
            let at_fault = self.copied.iter().find(reads_all);
            let at_fault = at_fault.expect("what targets read together, one of them reads");
            at_fault.obstacle.clone()
        })
    }

    /// Adds the edges and the leaves that the recursive shapes need.
    fn add_recursion(&mut self) -> Result<()> {
        let targets: Vec<Target> = self.targets.iter().map(|each| each.target).collect();
        let plan = Plan::new(self.logic, &targets, self.everywhere);
        for predicate in plan.predicates {
            let text = self.logic.text(predicate);
            self.reading.predicates.insert(text.0.to_owned());
        }
        for (leaves, node_sets) in plan.groups {
            self.add_group(leaves, node_sets)?;
        }
        Ok(())
    }

    /// Builds the queries that decide some leaves at the members of some sets.
    fn add_group(
        &mut self,
        mut leaves: Vec<FormulaId>,
        node_sets: BTreeSet<NodeSet>,
    ) -> Result<()> {
        // A leaf that reads no triple can be evaluated in memory without fetching anything.
        leaves.retain(|&leaf| !reads_no_triple(self.logic, leaf));
        if leaves.is_empty() {
            return Ok(());
        }
        let translator = Translator::new(self.logic);
        let selection = self.members_of_any(&node_sets);
        let check = Check {
            suspects: suspects(&translator, &leaves, &selection)?,
            footprint: translator.footprint(&leaves)?,
            nodes: selection.found,
            listed: selection.listed,
        };
        self.groups.push(LeafGroup {
            leaves,
            node_sets,
            check,
        });
        Ok(())
    }

    /// The union of some sets of nodes. Leaves are not counted, so a node may be found and listed.
    fn members_of_any(&self, node_sets: &BTreeSet<NodeSet>) -> Selection<'a> {
        let mut patterns = Vec::new();
        let mut listed = Vec::new();
        let mut is_in_graph = true;
        for &node_set in node_sets {
            let members = self.members(node_set);
            patterns.push(members.found);
            listed.extend(members.listed);
            is_in_graph &= members.focus.is_in_graph;
        }
        Selection {
            found: distinct(union(patterns), &[node_variable()]),
            focus: Focus {
                variable: node_variable(),
                is_in_graph,
            },
            listed: sorted(listed),
        }
    }

    /// The members of one set of nodes. The pattern may give a node many times.
    fn members(&self, node_set: NodeSet) -> Selection<'a> {
        let node = node_variable();
        let other = variable("other");
        let found = match node_set {
            NodeSet::Target(index) => return self.targets[index].selection.clone(),
            NodeSet::Objects(predicate) => triple(&other, iri(self.logic.text(predicate)), &node),
            NodeSet::Subjects(predicate) => triple(&node, iri(self.logic.text(predicate)), &other),
            // The schema's constants are left out: one outside the graph has no triples to fetch.
            NodeSet::Everywhere => graph_nodes(&node),
        };
        Selection {
            found,
            focus: Focus {
                variable: node,
                is_in_graph: true,
            },
            listed: Vec::new(),
        }
    }
}

/// Whether a formula is known to depend on the focus node's term alone.
fn reads_no_triple(logic: &Logic, formula: FormulaId) -> bool {
    let footprint = Translator::new(logic).footprint(&[formula]);
    footprint.is_ok_and(|footprint| footprint.is_empty())
}

/// Those of the nodes that the store finds at which some of the formulas may fail. A node may come
/// more than once.
fn suspects(
    translator: &Translator<'_>,
    formulas: &[FormulaId],
    selection: &Selection<'_>,
) -> Result<GraphPattern> {
    let logic = translator.logic;
    let seed = distinct(selection.found.clone(), &[node_variable()]);
    let mut failures = Vec::new();
    let mut violators = Vec::new();
    for formula in conjuncts(logic, formulas) {
        match logic[formula] {
            Formula::Sparql(index) if logic.queries[index].role == Role::Select => {
                let test = &logic.queries[index];
                violators.push(translator.violators(test, &seed, &selection.focus)?);
            }
            _ => failures.push(translator.fails(formula, &selection.focus, Bias::Possibly)?),
        }
    }
    if is_nothing(&seed) {
        return Ok(seed);
    }
    let failing = filter(selection.found.clone(), any(failures));
    Ok(union([failing].into_iter().chain(violators)))
}

/// Takes some formulas apart at their conjunctions and their shapes, and gives each part once.
fn conjuncts(logic: &Logic, formulas: &[FormulaId]) -> Vec<FormulaId> {
    let parts_of = |formula: FormulaId| match &logic[formula] {
        Formula::And(parts) => Some(parts.as_slice()),
        Formula::Shape(shape) => Some(slice::from_ref(&logic[*shape].body)),
        _ => None,
    };
    taken_apart(formulas, parts_of)
}
