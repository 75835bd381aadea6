//! Root causes: for a result that says only that a nested shape fails, the nearest concrete fault.
//!
//! A result *blames* the nested shapes whose failure it reports, and a *concrete fault* is a result
//! that blames none. The failing pairs of a shape and a node form a graph, with an edge from each
//! pair to those that its results blame. One breadth-first search backwards from all concrete
//! faults finds the nearest for every pair, so many targets behind one fault cost no more than one.
//! A pair that fails only through an unfounded cycle reaches no fault, and gives no cause.

use super::blame::{BlameGraph, NearestFault, VertexId};
use super::finder::Finder;
use super::findings::{Finding, Found};
use super::links::Failing;
use crate::base::limits::with_growing_stack;
use crate::eval::{MAX_WALKED_NODES, PathClosure, START};
use crate::rdf::Node;
use crate::schema::{Formula, FormulaId, PathId, Reporting, ShapeId};
use rustc_hash::{FxHashMap, FxHashSet};

/// What is asked at each end of a path.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum AtEnds {
    /// Which shapes this formula blames.
    Formula(FormulaId),
    /// Which shapes are blamed by the results of the constraint at this place of a shape, which
    /// applies this test to each value.
    Results((ShapeId, usize), FormulaId),
}

/// What the ends of a path from one node give, all together.
#[derive(Clone, Copy, Default)]
struct Gathered {
    blamed: Option<VertexId>,
    /// Of the values whose result is a concrete fault, the first in the order of their text.
    faulty_value: Option<Node>,
}

/// Builds the graph of blame.
struct Tracer<'f, 'a> {
    finder: &'f mut Finder<'a>,
    graph: BlameGraph,
    /// The searches along paths that repeat or spread, which all nodes share.
    closures: FxHashMap<(PathId, AtEnds), PathClosure<Gathered>>,
}

impl Finder<'_> {
    /// Sets the cause of each result that has one. Each fault that is a cause is added to `causes`
    /// once, and the results refer to it by its index there.
    pub fn trace(&mut self, findings: &mut [&mut Finding], causes: &mut Vec<Finding>) {
        let mut tracer = Tracer {
            finder: self,
            graph: BlameGraph::default(),
            closures: FxHashMap::default(),
        };
        let blamed: Vec<Option<VertexId>> =
            findings.iter().map(|it| tracer.blamed_by(it)).collect();
        tracer.expand();
        let mut graph = tracer.graph;
        let nearest = graph.nearest_faults();

        let mut cause_of_fault = vec![None; graph.faults.len()];
        for (finding, blamed) in findings.iter_mut().zip(blamed) {
            let nearest = blamed.and_then(|vertex| nearest[vertex as usize]);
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
}

impl Tracer<'_, '_> {
    /// Completes the graph from the pairs that it has. A pair with a concrete fault gets no edges,
    /// since nothing can be nearer than that.
    fn expand(&mut self) {
        let logic = self.finder.valuation.eval.logic();
        let mut blamed = Vec::new();
        // The list of vertices is also the queue.
        let mut vertex = 0;
        while let Some(&pair) = self.graph.vertices.get(vertex as usize) {
            if let Some((shape, node)) = pair {
                let mut places = 0..logic[shape].constraints.len();
                match places.find_map(|index| self.examine((shape, index), node, &mut blamed)) {
                    Some(fault) => self.graph.add_fault(vertex, fault),
                    None => self.graph.add_edges(vertex, &blamed),
                }
                blamed.clear();
            }
            vertex += 1;
        }
    }

    /// Returns the first concrete fault that the constraint at this place of a shape has at a node.
    /// If there is none, it adds what the constraint's results blame.
    fn examine(
        &mut self,
        place: (ShapeId, usize),
        node: Node,
        blamed: &mut Vec<VertexId>,
    ) -> Option<Finding> {
        let eval = self.finder.valuation.eval;
        let constraint = &eval.logic()[place.0].constraints[place.1];
        if !self.finder.breaks(constraint, node) {
            return None;
        }
        let mut findings = Vec::new();
        let is_wide = |&path: &PathId| eval.few_ends(path, node, MAX_WALKED_NODES).is_none();
        match (constraint.path.filter(is_wide), constraint.reporting) {
            (Some(path), Reporting::Nested(inner)) => {
                let asked = AtEnds::Formula(eval.logic().reference(inner));
                blamed.extend(self.gather(path, asked, node).blamed);
            }
            (Some(path), Reporting::Each(test)) => {
                let gathered = self.gather(path, AtEnds::Results(place, test), node);
                blamed.extend(gathered.blamed);
                let value = gathered.faulty_value?;
                self.finder
                    .one_value(place, test, (node, value), &mut findings);
            }
            _ => {
                let mut nested = Failing::new();
                self.finder
                    .constraint(place, node, &mut findings, &mut nested);
                blamed.extend(nested.into_iter().map(|pair| self.graph.pair(pair)));
            }
        }
        self.first_fault(findings, blamed)
    }

    /// Returns the first of these results that is a concrete fault, and adds what those before blame.
    fn first_fault(
        &mut self,
        findings: Vec<Finding>,
        blamed: &mut Vec<VertexId>,
    ) -> Option<Finding> {
        for finding in findings {
            match self.blamed_by(&finding) {
                Some(culprit) => blamed.push(culprit),
                None => return Some(finding),
            }
        }
        None
    }

    /// Returns one vertex for the nested shapes that a result blames, if it blames any.
    fn blamed_by(&mut self, finding: &Finding) -> Option<VertexId> {
        let (formula, node) = self.finder.broken_formula(finding)?;
        self.blamed_in(formula, node)
    }

    /// Returns one vertex for the shapes that fail within a formula, if there are any.
    ///
    /// The search goes down through the broken parts of the formula that hold more often when
    /// their operands do. Below a negation or a maximum, a shape is at fault for holding, and a
    /// shape that holds has no results to follow.
    fn blamed_in(&mut self, formula: FormulaId, node: Node) -> Option<VertexId> {
        let eval = self.finder.valuation.eval;
        let logic = eval.logic();
        let mut stack = vec![(formula, node)];
        let mut seen = FxHashSet::default();
        let mut culprits = Vec::new();
        while let Some((formula, node)) = stack.pop() {
            if !self.finder.is_broken(formula, node) {
                continue;
            }
            if let Formula::Shape(shape) = logic[formula] {
                culprits.push(self.graph.pair((shape, node)));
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
                    match eval.few_ends(path, node, MAX_WALKED_NODES) {
                        Some(ends) => stack.extend(ends.iter().map(|&end| (operand, end))),
                        None => culprits
                            .extend(self.gather(path, AtEnds::Formula(operand), node).blamed),
                    }
                }
                _ => {}
            }
        }
        self.graph.join(&culprits)
    }

    /// Asks about all ends of a path that repeats or spreads. Listing them anew at every node would
    /// be quadratic.
    fn gather(&mut self, path: PathId, asked: AtEnds, node: Node) -> Gathered {
        let eval = self.finder.valuation.eval;
        // The closure is taken out for the while, because asking at an end borrows `self`.
        let mut closure = self.closures.remove(&(path, asked)).unwrap_or_default();
        let combine = |end: Option<Node>, reached: &[Gathered]| match end {
            Some(end) => with_growing_stack(|| self.ask(asked, end)),
            None => {
                let blamed: Vec<VertexId> = reached.iter().filter_map(|it| it.blamed).collect();
                let faulty = reached.iter().filter_map(|it| it.faulty_value);
                Gathered {
                    blamed: self.graph.join(&blamed),
                    faulty_value: faulty.min_by_key(|&value| eval.nodes.text(value)),
                }
            }
        };
        let gathered = closure.answer(eval, eval.automaton(path, false), (node, START), combine);
        self.closures.insert((path, asked), closure);
        gathered
    }

    fn ask(&mut self, asked: AtEnds, end: Node) -> Gathered {
        match asked {
            AtEnds::Formula(formula) => Gathered {
                blamed: self.blamed_in(formula, end),
                faulty_value: None,
            },
            AtEnds::Results(place, test) if self.finder.is_broken(test, end) => {
                // What a result blames does not depend on its focus node, so any will do.
                let mut findings = Vec::new();
                self.finder
                    .one_value(place, test, (end, end), &mut findings);
                let mut blamed = Vec::new();
                let fault = self.first_fault(findings, &mut blamed);
                Gathered {
                    blamed: self.graph.join(&blamed),
                    faulty_value: fault.map(|_| end),
                }
            }
            AtEnds::Results(..) => Gathered::default(),
        }
    }
}

impl Finder<'_> {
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
