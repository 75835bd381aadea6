//! Root causes: for a result that says only that a nested shape fails, the nearest concrete fault.
//!
//! A result *blames* the nested shapes whose failure it reports, and a *concrete fault* is a result
//! that blames none. The failing pairs of a shape and a node form a graph, with an edge from each
//! pair to those that its results blame. One breadth-first search backwards from all concrete
//! faults finds the nearest for every pair, so many targets behind one fault cost no more than one.
//! A pair that fails only through an unfounded cycle reaches no fault, and gives no cause.

use super::finder::Finder;
use super::findings::{Finding, Found};
use crate::engine::Status;
use crate::rdf::Node;
use crate::schema::{Formula, FormulaId, Reporting, ShapeId};
use indexmap::IndexSet;
use kleene_semantics::Truth;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::collections::VecDeque;

/// A concrete fault as seen from a failing pair. The order prefers the nearer fault, and of two
/// that are equally near the one that was found first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NearestFault {
    /// The number of edges to the pair that has the fault.
    distance: u32,
    /// An index into [`BlameGraph::faults`].
    fault: usize,
}

/// The failing pairs of a shape and a node that some results lead to.
#[derive(Default)]
struct BlameGraph {
    pairs: IndexSet<(ShapeId, Node), FxBuildHasher>,
    /// The edges in reverse: a pair that is blamed, and one that blames it, by their indices.
    blamed_by: Vec<(usize, usize)>,
    /// The first concrete fault of each pair that has one.
    faults: Vec<Finding>,
    /// The nearest fault of each pair that has been expanded, as far as it is known.
    nearest: Vec<Option<NearestFault>>,
}

impl BlameGraph {
    /// Returns the index of a pair, and adds it if it is new.
    fn intern(&mut self, pair: (ShapeId, Node)) -> usize {
        let (index, _) = self.pairs.insert_full(pair);
        index
    }

    /// Gives each pair without a fault of its own the nearest one that it reaches, if any.
    fn spread_faults(&mut self) {
        self.blamed_by.sort_unstable();
        let mut queue: VecDeque<(usize, NearestFault)> = self
            .nearest
            .iter()
            .enumerate()
            .filter_map(|(pair, &own)| Some((pair, own?)))
            .collect();
        while let Some((pair, nearest)) = queue.pop_front() {
            let one_further = NearestFault {
                distance: nearest.distance + 1,
                ..nearest
            };
            let start = self.blamed_by.partition_point(|&(blamed, _)| blamed < pair);
            let edges = self.blamed_by[start..].iter();
            for &(_, blamer) in edges.take_while(|&&(blamed, _)| blamed == pair) {
                if self.nearest[blamer].is_none() {
                    self.nearest[blamer] = Some(one_further);
                    queue.push_back((blamer, one_further));
                }
            }
        }
    }
}

impl Finder<'_> {
    /// Sets the cause of each result that has one. Each fault that is a cause is added to `causes`
    /// once, and the results refer to it by its index there.
    pub fn trace(&mut self, findings: &mut [&mut Finding], causes: &mut Vec<Finding>) {
        let mut graph = BlameGraph::default();
        let mut blamed_by_finding: Vec<Vec<usize>> = Vec::with_capacity(findings.len());
        for finding in findings.iter() {
            let culprits = self.culprits(finding).into_iter();
            blamed_by_finding.push(culprits.map(|pair| graph.intern(pair)).collect());
        }
        self.expand(&mut graph);
        graph.spread_faults();

        let mut cause_of_fault = vec![None; graph.faults.len()];
        for (finding, blamed) in findings.iter_mut().zip(blamed_by_finding) {
            let nearest = blamed.iter().filter_map(|&pair| graph.nearest[pair]).min();
            finding.cause = nearest.map(|NearestFault { fault, .. }| {
                *cause_of_fault[fault].get_or_insert_with(|| {
                    causes.push(Finding {
                        status: finding.status,
                        ..graph.faults[fault].clone()
                    });
                    causes.len() as u32 - 1
                })
            });
        }
    }

    /// Completes the graph from the pairs that it has. A pair with a concrete fault gets no edges,
    /// since nothing can be nearer than that.
    fn expand(&mut self, graph: &mut BlameGraph) {
        let mut own_findings = Vec::new();
        let mut blamed = Vec::new();
        // `pairs` is also the queue, and `nearest` has an entry for each that has left it.
        while let Some(&(shape, node)) = graph.pairs.get_index(graph.nearest.len()) {
            let pair = graph.nearest.len();
            // This starts `blamed` off with the property shapes that fail.
            self.shape(shape, node, Status::False, &mut own_findings, &mut blamed);
            let mut own_fault = None;
            for finding in own_findings.drain(..) {
                let culprits = self.culprits(&finding);
                if culprits.is_empty() && own_fault.is_none() {
                    own_fault = Some(NearestFault {
                        distance: 0,
                        fault: graph.faults.len(),
                    });
                    graph.faults.push(finding);
                }
                blamed.extend(culprits);
            }
            graph.nearest.push(own_fault);
            if own_fault.is_none() {
                for &culprit in &blamed {
                    let culprit = graph.intern(culprit);
                    graph.blamed_by.push((culprit, pair));
                }
            }
            blamed.clear();
        }
    }

    /// Returns the nested shapes that a result blames, each with the node at which it fails.
    ///
    /// The search goes down through the broken parts of the constraint that hold more often when
    /// their operands do. Below a negation or a maximum, a shape is at fault for holding, and a
    /// shape that holds has no results to follow.
    fn culprits(&mut self, finding: &Finding) -> Vec<(ShapeId, Node)> {
        let logic = self.valuation.eval.logic();
        let Some(start) = self.broken_formula(finding) else {
            return Vec::new();
        };
        let mut stack = vec![start];
        let mut seen = FxHashSet::default();
        let mut culprits = Vec::new();
        while let Some((formula, node)) = stack.pop() {
            if !self.is_broken(formula, node) {
                continue;
            }
            if let Formula::Shape(shape) = logic[formula] {
                culprits.push((shape, node));
                continue;
            }
            if !seen.insert((formula, node)) {
                continue;
            }
            match logic[formula] {
                Formula::And(ref conjuncts) => {
                    stack.extend(conjuncts.iter().map(|&conjunct| (conjunct, node)));
                }
                // All options fail, and none is more at fault than another. Only those that reach a
                // cycle are followed, as they can lead to a fault elsewhere in the graph.
                Formula::Or(ref options) => {
                    let recursive = options.iter().filter(|&&option| logic.is_recursive(option));
                    stack.extend(recursive.map(|&option| (option, node)));
                }
                Formula::All(path, operand) | Formula::AtLeast(_, path, operand)
                    if logic.facts.has_names[operand.0] =>
                {
                    // Taking all ends of a repeating path at every node would be quadratic.
                    let is_starred = logic.of_path(path).starred;
                    let limit = if is_starred { 1 } else { usize::MAX };
                    let broken = (Truth::False, self.or_unknown);
                    let ends = self.valuation.ends_with(path, operand, broken, node, limit);
                    stack.extend(ends.into_iter().map(|end| (operand, end)));
                }
                _ => {}
            }
        }
        culprits
    }

    /// Returns the formula that a result reports as broken, and the node at which it is. Returns
    /// `None` where it is plain without a search that the result blames no shape.
    fn broken_formula(&self, finding: &Finding) -> Option<(FormulaId, Node)> {
        let logic = self.valuation.eval.logic();
        let constraint = finding.constraint(logic)?;
        if self.is_no_list(finding) {
            return None;
        }
        if let Found::Reifier(reifier) = finding.found {
            let (_, shape) = logic[constraint.formula].quantified()?;
            return Some((shape, reifier));
        }
        match constraint.reporting {
            Reporting::Each(test) if !matches!(logic[test], Formula::Test(_)) => {
                Some((test, finding.value?))
            }
            Reporting::Whole if logic.facts.has_names[constraint.formula.0] => {
                Some((constraint.formula, finding.focus))
            }
            _ => None,
        }
    }
}
