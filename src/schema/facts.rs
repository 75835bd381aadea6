//! What is worked out once about a finished schema, so that evaluation need not.

use super::classes::Dependencies;
use super::{Const, Formula, FormulaId, Logic, Path, PathId, Schema, ShapeId, Target, Test};
use crate::base::error::{Result, fail};
use kleene_semantics::SignedGraph;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The cost at which a formula's value is worth remembering.
const COSTLY: u8 = 8;

#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// By formula: it reaches a cycle, and so belongs in the circuit.
    pub recursive: Vec<bool>,
    /// By formula: it mentions a name.
    pub has_names: Vec<bool>,
    /// By formula: it may be asked more than once at a node, and is not cheap.
    pub remembered: Vec<bool>,
    /// By formula: evaluating it recurses deeply enough to watch the stack.
    pub tall: Vec<bool>,
    /// By shape: it lies on a cycle of `sh:property` links.
    pub on_property_cycle: Vec<bool>,
    /// The stored paths in use, in layers that need only earlier ones.
    pub stored: Vec<Vec<PathId>>,
    /// The nodes that the schema mentions.
    pub constants: Vec<Const>,
    pub dependencies: Dependencies,
}

/// A vertex of the schema's DAG.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Formula(FormulaId),
    Path(PathId),
}

impl Logic {
    /// Decides which blank shapes are names, joins each shape's targets, and works out the facts.
    pub fn finish(mut self) -> Result<Schema> {
        for shape in self.shape_ids() {
            self.add(Formula::Shape(shape));
        }
        if let [first, others @ ..] = &std::mem::take(&mut self.malformed_iris)[..] {
            let more = if others.is_empty() {
                String::new()
            } else {
                format!(", as are {} more", others.len())
            };
            self.warnings
                .push(format!("{first}; it is taken as written{more}"));
        }
        self.join_targets();
        self.name_blank_cycles();
        let count = self.formula_count();
        let index = |part: Part| match part {
            Part::Formula(formula) => formula.0,
            Part::Path(path) => count + path.0,
        };
        let formulas = (0..count).map(|id| Part::Formula(FormulaId(id)));
        let mut parts: Vec<Part> = formulas
            .chain((0..self.path_count()).map(|id| Part::Path(PathId(id))))
            .collect();
        let graph = SignedGraph::new(
            parts
                .iter()
                .map(|&part| self.below(part).into_iter().map(|to| (index(to), false))),
        );
        parts.sort_by_key(|&part| graph.component(index(part)));

        let (mut recursive, mut has_names) = (vec![false; parts.len()], vec![false; parts.len()]);
        let (mut cost, mut height) = (vec![0u8; parts.len()], vec![0u8; parts.len()]);
        let is_stored =
            |part: Part| matches!(part, Part::Path(path) if matches!(self[path], Path::Stored(..)));
        let mut layer = vec![0usize; parts.len()];
        for &part in &parts {
            let (here, below) = (index(part), || graph.edges(index(part)).map(|edge| edge.0));
            recursive[here] = graph.is_on_cycle(here) || below().any(|to| recursive[to]);
            height[here] = below()
                .map(|to| height[to].saturating_add(1))
                .max()
                .unwrap_or(0);
            layer[here] =
                below().map(|to| layer[to]).max().unwrap_or(0) + usize::from(is_stored(part));
            let Part::Formula(formula) = part else {
                continue;
            };
            has_names[here] =
                self.is_name(formula) || recursive[here] || below().any(|to| has_names[to]);
            let is_costly = match self[formula] {
                Formula::Closed(_) | Formula::Occurs(_) | Formula::Sparql(_) => true,
                Formula::Test(Test::Range(..) | Test::Pattern(_)) => true,
                _ => recursive[here] || !self[formula].paths().is_empty(),
            };
            let own = if is_costly { COSTLY } else { 1 };
            cost[here] = below().fold(own, |sum, to| sum.saturating_add(cost[to]));
        }

        let used = self.reachable(self.roots());
        let mut askers = vec![0usize; parts.len()];
        for &part in &used {
            // Behind a path, many nodes may ask about one, and `xone` asks in both signs.
            let asks_once =
                |formula: &Formula| formula.quantified().is_none() && formula.signs().len() == 1;
            let weight = if matches!(part, Part::Formula(f) if asks_once(&self[f])) {
                1
            } else {
                2
            };
            graph
                .edges(index(part))
                .for_each(|(to, _)| askers[to] += weight);
            if matches!(part, Part::Path(_)) && recursive[index(part)] {
                fail!(
                    IllFormed,
                    "a shape inside a path must not reach a cycle of shapes"
                );
            }
        }
        let mut stored = vec![Vec::new(); layer.iter().copied().max().unwrap_or(0)];
        for &part in &used {
            if let Part::Path(path) = part
                && is_stored(part)
            {
                stored[layer[index(part)] - 1].push(path);
            }
        }
        self.facts = Facts {
            remembered: (0..count)
                .map(|id| askers[id] > 1 && cost[id] >= COSTLY)
                .collect(),
            tall: height.into_iter().map(|height| height > 16).collect(),
            on_property_cycle: self.property_cycles(),
            stored,
            constants: self.constants_in(&used),
            dependencies: Dependencies::new(&self),
            recursive,
            has_names,
        };
        Ok(Schema(Arc::new(self)))
    }

    pub fn is_recursive(&self, formula: FormulaId) -> bool {
        self.facts.recursive[formula.0]
    }

    /// The names, the targets, and what says which nodes there are.
    pub fn roots(&self) -> Vec<Part> {
        let names = self
            .shape_ids()
            .filter(|&shape| self[shape].is_name)
            .map(|shape| self.reference(shape));
        let targets = self
            .targets
            .iter()
            .flat_map(|target| [target.selector, target.formula]);
        names
            .chain(targets)
            .chain(self.domain.as_ref().map(|domain| domain.0))
            .map(Part::Formula)
            .collect()
    }

    /// Every shape's body and every selector, which needs no finished schema.
    pub fn shape_roots(&self) -> Vec<Part> {
        let bodies = self.shapes.iter().map(|shape| shape.body);
        bodies
            .chain(self.targets.iter().map(|target| target.selector))
            .map(Part::Formula)
            .collect()
    }

    /// The parts that a part is made of, a shape's body included.
    pub fn below(&self, part: Part) -> Vec<Part> {
        let (formulas, paths) = match part {
            Part::Path(path) => (Vec::from_iter(self[path].condition()), self[path].parts()),
            Part::Formula(formula) => match &self[formula] {
                Formula::Shape(shape) => (vec![self[*shape].body], Vec::new()),
                other => (other.operands().to_vec(), other.paths()),
            },
        };
        paths
            .into_iter()
            .map(Part::Path)
            .chain(formulas.into_iter().map(Part::Formula))
            .collect()
    }

    pub fn reachable(&self, roots: impl IntoIterator<Item = Part>) -> Vec<Part> {
        self.reachable_through(roots, |_| true)
    }

    /// The parts as they are written, without the definitions of the names in them.
    pub fn reachable_without_names(&self, roots: impl IntoIterator<Item = Part>) -> Vec<Part> {
        self.reachable_through(roots, |shape| !self[shape].is_name)
    }

    fn reachable_through(
        &self,
        roots: impl IntoIterator<Item = Part>,
        enters: impl Fn(ShapeId) -> bool,
    ) -> Vec<Part> {
        let mut seen: indexmap::IndexSet<Part> = roots.into_iter().collect();
        let mut next = 0;
        while let Some(&part) = seen.get_index(next) {
            if !matches!(part, Part::Formula(f) if matches!(self[f], Formula::Shape(shape) if !enters(shape)))
            {
                seen.extend(self.below(part));
            }
            next += 1;
        }
        seen.into_iter().collect()
    }

    /// The nodes that these parts mention. Predicates are not nodes.
    pub fn constants_in(&self, parts: &[Part]) -> Vec<Const> {
        sorted(parts.iter().flat_map(|&part| match part {
            Part::Formula(formula) => {
                if let Formula::In(terms) = &self[formula] {
                    terms.clone()
                } else {
                    Vec::new()
                }
            }
            Part::Path(path) => match &self[path] {
                Path::Pairs(pairs) => pairs.iter().flat_map(|&(from, to)| [from, to]).collect(),
                Path::Product(_, end) => vec![*end],
                _ => Vec::new(),
            },
        }))
    }

    /// The predicates that these parts follow.
    pub fn predicates_in(&self, parts: &[Part]) -> Vec<Const> {
        sorted(parts.iter().filter_map(|&part| {
            if let Part::Path(path) = part {
                self.as_predicate(path)
            } else {
                None
            }
        }))
    }

    fn join_targets(&mut self) {
        let mut targets = std::mem::take(&mut self.targets);
        targets.sort_by_key(|target| self.name(target.shape));
        for same in targets.chunk_by(|a, b| a.shape == b.shape) {
            let selector = self.or(same.iter().map(|target| target.selector).collect());
            self.targets.push(Target {
                selector,
                ..same[0]
            });
        }
    }

    fn property_cycles(&self) -> Vec<bool> {
        let graph = SignedGraph::new(
            self.shapes
                .iter()
                .map(|shape| shape.properties().map(|to| (to.0, false))),
        );
        self.shape_ids()
            .map(|shape| graph.is_on_cycle(shape.0))
            .collect()
    }

    fn name_blank_cycles(&mut self) {
        let is_blank = |shape: ShapeId| self.name(shape).is_blank();
        let graph = SignedGraph::new(self.shape_ids().map(|shape| {
            let mentioned = if is_blank(shape) {
                self.mentions(&[(self[shape].body, false)], |_| true)
            } else {
                Vec::new()
            };
            mentioned.into_iter().map(|(to, sign)| (to.0, sign))
        }));
        for (index, shape) in self.shapes.iter_mut().enumerate() {
            shape.is_name |= graph.is_on_cycle(index);
        }
    }

    /// The shapes that some signed formulas mention, with their signs. Looks inside those that `stop` rejects.
    pub fn mentions(
        &self,
        start: &[(FormulaId, bool)],
        stop: impl Fn(ShapeId) -> bool,
    ) -> Vec<(ShapeId, bool)> {
        let (mut stack, mut seen, mut found) = (start.to_vec(), FxHashSet::default(), Vec::new());
        while let Some((formula, negative)) = stack.pop() {
            match &self[formula] {
                _ if !seen.insert((formula, negative)) => {}
                Formula::Shape(shape) if stop(*shape) => found.push((*shape, negative)),
                Formula::Shape(shape) => stack.push((self[*shape].body, negative)),
                other => {
                    for &sign in other.signs() {
                        stack.extend(
                            other
                                .operands()
                                .iter()
                                .map(|&operand| (operand, negative ^ sign)),
                        );
                    }
                }
            }
        }
        sorted(found)
    }
}

pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}
