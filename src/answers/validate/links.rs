//! The results of a failing target: its shape's own, and those that `sh:property` passes on.
//!
//! Those links may form a cycle, which the Recommendation does not foresee. Each shape on the cycle
//! is then reported once at each node, so the walk ends. Many targets may lead into one long walk,
//! and repeating it for each would be quadratic. So a [`Closure`] gives each failing pair of such a
//! shape and a node the set of all that it reaches, and one traversal serves all targets.

use super::finder::Finder;
use super::findings::{Finding, Found};
use crate::engine::Status;
use crate::eval::{SetId, Sets};
use crate::rdf::vocab::sh;
use crate::rdf::{Closure, Node, Summary, Vertex};
use crate::schema::{Const, Logic, ShapeId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The most members of a set that is kept as a list.
const MAX_LISTED: usize = 16;

/// Shapes, each at a node where it fails.
pub(super) type Failing = SmallVec<[(ShapeId, Node); 4]>;

/// Something that a walk along the links comes upon.
enum Met {
    /// The results of a shape on a cycle at a node, with those of the shapes below it that are on
    /// no cycle.
    Results(ShapeId, Node, Vec<Finding>),
    /// A shape of this severity fails at nodes that form a cycle themselves.
    Cycle(Const),
}

/// What the walks of earlier targets have found. A vertex is a node and the number of a shape.
#[derive(Default)]
pub(super) struct Walks {
    closure: Closure<Option<SetId>>,
    log: Log,
}

/// All that has been met, and sets of places in that list.
struct Log {
    met: Vec<Met>,
    sets: Sets,
    /// The set that has just the `Met::Cycle` of a severity.
    cycles: FxHashMap<Const, SetId>,
    /// What has been met at each vertex whose component is not finished.
    at_open_vertices: FxHashMap<Vertex, SetId>,
}

impl Default for Log {
    fn default() -> Log {
        Log {
            met: Vec::new(),
            sets: Sets::new(MAX_LISTED),
            cycles: FxHashMap::default(),
            at_open_vertices: FxHashMap::default(),
        }
    }
}

impl Log {
    fn add(&mut self, met: Met) -> SetId {
        self.met.push(met);
        self.sets.single(self.met.len() as u32 - 1)
    }

    fn cycle(&mut self, severity: Const) -> SetId {
        if let Some(&known) = self.cycles.get(&severity) {
            return known;
        }
        let set = self.add(Met::Cycle(severity));
        self.cycles.insert(severity, set);
        set
    }
}

/// The graph of the links between failing shapes that lie on cycles.
struct Links<'f, 'a> {
    finder: &'f mut Finder<'a>,
    log: &'f mut Log,
}

impl Summary for Links<'_, '_> {
    type Answer = Option<SetId>;

    fn push_successors(&mut self, vertex: Vertex, out: &mut Vec<Vertex>) {
        let (node, shape) = (vertex.0, ShapeId(vertex.1));
        let mut findings = Vec::new();
        let next = self.finder.down_to_cycles((shape, node), &mut findings);
        out.extend(next.iter().map(|&(shape, node)| (node, shape.0)));

        let results =
            (!findings.is_empty()).then(|| self.log.add(Met::Results(shape, node, findings)));
        let severity = self.finder.valuation.eval.logic()[shape].severity;
        let own_cycle = next
            .contains(&(shape, node))
            .then(|| self.log.cycle(severity));
        if let Some(own) = self.log.sets.union(&[results, own_cycle]) {
            self.log.at_open_vertices.insert(vertex, own);
        }
    }

    fn combine(&mut self, members: &[(Node, u32)], reached: &[Option<SetId>]) -> Option<SetId> {
        let logic = self.finder.valuation.eval.logic();
        let mut parts: SmallVec<[Option<SetId>; 4]> = SmallVec::from_slice(reached);
        for &(node, shape) in members {
            parts.push(self.log.at_open_vertices.remove(&(node, shape as usize)));
            if members.len() > 1 {
                parts.push(Some(
                    self.log.cycle(logic[ShapeId(shape as usize)].severity),
                ));
            }
        }
        self.log.sets.union(&parts)
    }
}

impl Finder<'_> {
    /// Adds the results of a failing target.
    ///
    /// At least one of them has a severity that `fits` the verdict on the target, so that a report
    /// never fails without a result that says why. If no constraint gives one, a cycle of
    /// `sh:property` links has failed by itself, and gets a result of its own.
    pub fn target(
        &mut self,
        (shape, node): (ShapeId, Node),
        status: Status,
        fits: impl Fn(Const) -> bool,
        out: &mut Vec<Finding>,
    ) {
        let logic = self.valuation.eval.logic();
        let before = out.len();
        let entries = if logic.facts.on_property_cycle[shape.0] {
            Failing::from_slice(&[(shape, node)])
        } else {
            self.down_to_cycles((shape, node), out)
        };
        let cycle_severities = self.around_cycles(&entries, node, out);
        if !out[before..].iter().any(|it| fits(it.severity(logic))) {
            let mut finding = Finding::of_recursion(shape, node, status);
            let fitting = cycle_severities
                .into_iter()
                .filter(|&severity| fits(severity));
            if let Some(severity) = highest(logic, fitting) {
                finding.found = Found::Cycle(severity);
            }
            out.push(finding);
        }
        for finding in &mut out[before..] {
            finding.status = status;
        }
    }

    /// Adds the results of a shape, and of the shapes that it links to, as far as those are on no
    /// cycle. Returns the ones that are.
    fn down_to_cycles(&mut self, start: (ShapeId, Node), out: &mut Vec<Finding>) -> Failing {
        let is_on_cycle = &self.valuation.eval.logic().facts.on_property_cycle;
        let mut on_cycles = Failing::new();
        let mut pending = Failing::new();
        self.shape(start, out, &mut pending);
        // The stack then gives them back in the order in which they were found.
        pending.reverse();
        while let Some((shape, node)) = pending.pop() {
            if is_on_cycle[shape.0] {
                on_cycles.push((shape, node));
            } else {
                let before = pending.len();
                self.shape((shape, node), out, &mut pending);
                pending[before..].reverse();
            }
        }
        on_cycles
    }

    /// Adds the results that these shapes on cycles lead to: those at the target's `node`, and then
    /// the others by the text of their nodes. Returns the severities of the cycles that fail.
    fn around_cycles(
        &mut self,
        entries: &Failing,
        node: Node,
        out: &mut Vec<Finding>,
    ) -> Vec<Const> {
        let mut severities = Vec::new();
        if entries.is_empty() {
            return severities;
        }
        // The walks are taken out for the while, because finding results borrows `self`.
        let mut walks = self.walks.take().unwrap_or_default();
        let Walks { closure, log } = &mut *walks;
        let mut links = Links { finder: self, log };
        let answer = |&(shape, node): &(ShapeId, Node)| closure.answer((node, shape.0), &mut links);
        let answers: SmallVec<[Option<SetId>; 4]> = entries.iter().map(answer).collect();

        let mut results: SmallVec<[_; 2]> = SmallVec::new();
        let all = log.sets.union(&answers);
        for place in all.map_or_else(SmallVec::new, |set| log.sets.members(set, usize::MAX)) {
            match &log.met[place as usize] {
                Met::Results(shape, at, findings) => results.push((*shape, *at, findings)),
                Met::Cycle(severity) => severities.push(*severity),
            }
        }
        let nodes = &self.valuation.eval.nodes;
        results.sort_by_key(|&(shape, at, _)| (at != node, nodes.text(at), shape.0));
        for (_, _, findings) in results {
            out.extend_from_slice(findings);
        }
        self.walks = Some(walks);
        severities
    }
}

/// The highest of some severities. `sh:Violation` and the users' own count as higher than the others.
fn highest(logic: &Logic, severities: impl Iterator<Item = Const>) -> Option<Const> {
    let mild = [sh("Warning"), sh("Info")];
    let mildness = |severity: Const| mild.iter().position(|iri| iri == logic.text(severity).0);
    // `None` sorts first.
    severities.min_by_key(|&severity| (mildness(severity), severity.0))
}
