//! Finds the nodes at which some new triples may have changed the value of a formula or the terms
//! of an expression.
//!
//! A formula can change at a node only if one of its paths has a new walk from there, or if a walk
//! leads to a node at which its operand has changed. So the search goes backwards from the new
//! triples along the formula's paths. Where it cannot, as into a SPARQL query or round a cycle of
//! shapes, it asks only whether any of the predicates that are read there has a new triple.
//!
//! To name too many nodes costs only time.

use super::snapshot::Snapshot;
use crate::base::limits::with_growing_stack;
use crate::base::lists::sorted;
use crate::rdf::{Delta, Node, Triple};
use crate::schema::{
    Const, Expression, ExpressionId, Formula, FormulaId, Logic, Part, Path, PathId,
};
use crate::sparql::run::Reads;
use rustc_hash::FxHashMap;

/// Where something may have changed.
#[derive(Clone)]
pub(super) enum Changed {
    /// At these nodes, which ascend.
    At(Vec<Node>),
    Anywhere,
}

impl Changed {
    const NOWHERE: Changed = Changed::At(Vec::new());

    pub fn is_nowhere(&self) -> bool {
        matches!(self, Changed::At(nodes) if nodes.is_empty())
    }

    pub fn union(all: impl IntoIterator<Item = Changed>) -> Changed {
        let mut nodes = Vec::new();
        for changed in all {
            match changed {
                Changed::At(more) => nodes.extend(more),
                Changed::Anywhere => return Changed::Anywhere,
            }
        }
        Changed::At(sorted(nodes))
    }
}

/// Something that reads the graph.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Reader {
    Part(Part),
    Expression(ExpressionId),
}

/// The texts of the predicates that each reader can see, or `None` if any triple can matter to it.
/// They do not depend on the graph, and so are kept from round to round.
#[derive(Default)]
pub(super) struct Footprints(FxHashMap<Reader, Option<Vec<String>>>);

/// The search for one set of new triples.
pub(super) struct Changes<'a> {
    snapshot: &'a Snapshot<'a>,
    logic: &'a Logic,
    delta: &'a Delta,
    footprints: &'a mut Footprints,
    formulas: FxHashMap<FormulaId, Changed>,
    /// By path, and whether it is inverted.
    paths: FxHashMap<(PathId, bool), Changed>,
}

impl<'a> Changes<'a> {
    pub fn new(
        snapshot: &'a Snapshot<'a>,
        delta: &'a Delta,
        footprints: &'a mut Footprints,
    ) -> Changes<'a> {
        Changes {
            snapshot,
            logic: &snapshot.context.schema.0,
            delta,
            footprints,
            formulas: FxHashMap::default(),
            paths: FxHashMap::default(),
        }
    }

    /// Where a formula's value may have changed.
    pub fn of_formula(&mut self, formula: FormulaId) -> Changed {
        if let Some(known) = self.formulas.get(&formula) {
            return known.clone();
        }
        let changed = with_growing_stack(|| self.search_formula(formula));
        self.formulas.insert(formula, changed.clone());
        changed
    }

    fn search_formula(&mut self, id: FormulaId) -> Changed {
        let logic = self.logic;
        if logic.is_recursive(id) {
            return self.of_reader(Reader::Part(Part::Formula(id)));
        }
        if let Some(changed) = self.of_class_test(id) {
            return changed;
        }
        let formula = &logic[id];
        match *formula {
            Formula::Shape(shape) => self.of_formula(logic[shape].body),
            Formula::Closed(_) => Changed::At(sorted(
                self.delta.triples().iter().map(|&[subject, ..]| subject),
            )),
            Formula::Occurs(ref except) if except.is_empty() => {
                Changed::At(sorted(self.delta.new_nodes().iter().copied()))
            }
            Formula::Occurs(_)
            | Formula::Sparql(_)
            | Formula::Expression(..)
            | Formula::Reified(..) => self.of_reader(Reader::Part(Part::Formula(id))),
            Formula::AtLeast(_, path, operand)
            | Formula::AtMost(_, path, operand)
            | Formula::All(path, operand) => {
                let at_ends = self.of_formula(operand);
                Changed::union([
                    self.of_path(path, false),
                    self.back_along(path, false, at_ends),
                ])
            }
            _ => {
                let mut all: Vec<Changed> = formula
                    .operands()
                    .iter()
                    .map(|&it| self.of_formula(it))
                    .collect();
                all.extend(
                    formula
                        .paths()
                        .into_iter()
                        .map(|path| self.of_path(path, false)),
                );
                Changed::union(all)
            }
        }
    }

    /// The shortcut for a test for a class, while the hierarchy stays as it is. An ontology has
    /// thousands of these, and each new type concerns only a few.
    fn of_class_test(&mut self, formula: FormulaId) -> Option<Changed> {
        let (to_class, above, _) = self.logic.as_hierarchy(formula)?;
        let Path::Predicate(predicate) = self.logic[to_class] else {
            return None;
        };
        if !self.of_path(above, false).is_nowhere() {
            return None;
        }
        let Some(&[_, predicate, _]) = self.new_triples(predicate).first() else {
            return Some(Changed::NOWHERE);
        };
        let classes = self.snapshot.eval().lookup_set(formula).iter();
        let typed = classes.flat_map(|&class| self.delta.with_object(predicate, class));
        Some(Changed::At(sorted(typed.map(|&[subject, ..]| subject))))
    }

    /// The nodes from which a path, or its inverse, may have a new walk.
    fn of_path(&mut self, path: PathId, inverted: bool) -> Changed {
        if let Some(known) = self.paths.get(&(path, inverted)) {
            return known.clone();
        }
        let changed = with_growing_stack(|| self.search_path(path, inverted));
        self.paths.insert((path, inverted), changed.clone());
        changed
    }

    fn search_path(&mut self, path: PathId, inverted: bool) -> Changed {
        match self.logic[path] {
            Path::Identity => Changed::NOWHERE,
            Path::Predicate(predicate) => {
                let start =
                    |&[subject, _, object]: &Triple| if inverted { object } else { subject };
                Changed::At(sorted(self.new_triples(predicate).iter().map(start)))
            }
            Path::Inverse(inner) => self.of_path(inner, !inverted),
            Path::ZeroOrOne(inner) => self.of_path(inner, inverted),
            Path::Alternative(ref options) => Changed::union(Vec::from_iter(
                options.iter().map(|&it| self.of_path(it, inverted)),
            )),
            Path::Sequence(ref steps) => {
                let mut last_first = steps.clone();
                if !inverted {
                    last_first.reverse();
                }
                let mut changed = Changed::NOWHERE;
                for step in last_first {
                    changed = Changed::union([
                        self.back_along(step, inverted, changed),
                        self.of_path(step, inverted),
                    ]);
                }
                changed
            }
            Path::ZeroOrMore(inner) | Path::OneOrMore(inner) => {
                let last_step = self.of_path(inner, inverted);
                Changed::union([
                    self.back_along(path, inverted, last_step.clone()),
                    last_step,
                ])
            }
            _ => self.of_reader(Reader::Part(Part::Path(path))),
        }
    }

    /// The nodes from which a path, or its inverse, leads to where something has changed.
    fn back_along(&self, path: PathId, inverted: bool, at_ends: Changed) -> Changed {
        match at_ends {
            _ if at_ends.is_nowhere() => at_ends,
            // The paths that SHACL lacks may lose walks as the graph grows, or have no inverse.
            Changed::At(ends) if !self.logic.of_path(path).extended => {
                Changed::At(self.snapshot.eval().image(path, !inverted, &ends).to_vec())
            }
            _ => Changed::Anywhere,
        }
    }

    /// The focus nodes at which an expression may give other terms.
    pub fn of_expression(&mut self, id: ExpressionId) -> Changed {
        let expression = &self.logic[id];
        let mut all: Vec<Changed> = expression
            .operands()
            .into_iter()
            .map(|it| with_growing_stack(|| self.of_expression(it)))
            .collect();
        match *expression {
            Expression::Focus | Expression::Constant(_) => return Changed::NOWHERE,
            Expression::Path { nodes, path } => {
                let at_terms = self.of_path(path, false);
                all.push(self.back_to_focus(nodes, at_terms));
            }
            Expression::Filter { nodes, shape } => {
                let at_terms = self.of_formula(shape);
                all.push(self.back_to_focus(nodes, at_terms));
            }
            Expression::FlatMap { nodes, each }
            | Expression::OrderBy {
                nodes, key: each, ..
            } => {
                let at_terms = self.of_expression(each);
                all.push(self.back_to_focus(nodes, at_terms));
            }
            Expression::Call(function, _) => {
                all.push(self.of_reader(Reader::Expression(self.logic.functions[function].body)))
            }
            Expression::Query(_) | Expression::Matching(_) | Expression::InstancesOf { .. } => {
                all.push(self.of_reader(Reader::Expression(id)))
            }
            _ => {}
        }
        Changed::union(all)
    }

    /// The focus nodes at which an expression may give a term at which something has changed.
    fn back_to_focus(&self, expression: ExpressionId, at_terms: Changed) -> Changed {
        with_growing_stack(|| match self.logic[expression] {
            _ if at_terms.is_nowhere() => at_terms,
            Expression::Focus => at_terms,
            Expression::Path { nodes, path } => {
                self.back_to_focus(nodes, self.back_along(path, false, at_terms))
            }
            Expression::Filter { nodes, .. } | Expression::Distinct(nodes) => {
                self.back_to_focus(nodes, at_terms)
            }
            _ => Changed::Anywhere,
        })
    }

    /// Anywhere if a reader can see one of the new triples, and otherwise nowhere.
    pub fn of_reader(&mut self, reader: Reader) -> Changed {
        let logic = self.logic;
        let footprint = self
            .footprints
            .0
            .entry(reader)
            .or_insert_with(|| footprint(logic, reader));
        let terms = &self.snapshot.graph.0.terms;
        let has_new_triple = |text: &String| {
            terms
                .find(text)
                .is_some_and(|it| !self.delta.with_predicate(it).is_empty())
        };
        match footprint {
            Some(predicates) if !predicates.iter().any(has_new_triple) => Changed::NOWHERE,
            _ => Changed::Anywhere,
        }
    }

    fn new_triples(&self, predicate: Const) -> &'a [Triple] {
        let node = self
            .snapshot
            .graph
            .0
            .terms
            .find(self.logic.text(predicate).0);
        node.map_or(&[], |node| self.delta.with_predicate(node))
    }
}

/// The predicates that a reader can see, or `None` if any triple can matter to it.
fn footprint(logic: &Logic, reader: Reader) -> Option<Vec<String>> {
    let (parts, mut expressions) = match reader {
        Reader::Part(part) => (vec![part], Vec::new()),
        Reader::Expression(expression) => {
            (logic.parts_of_expressions([expression]), vec![expression])
        }
    };
    let parts = logic.reachable(parts);
    let mut queries: Vec<&Reads> = Vec::new();
    for &part in &parts {
        expressions.extend(logic.expressions_of(part));
        match part {
            Part::Formula(formula) => match logic[formula] {
                Formula::Closed(_) | Formula::Occurs(_) => return None,
                Formula::Sparql(query) => queries.push(&logic.queries[query].query.reads),
                _ => {}
            },
            // A product starts at the nodes of the graph, which any triple can add to.
            Part::Path(path) if matches!(logic[path], Path::Product(..)) => return None,
            Part::Path(_) => {}
        }
    }
    for expression in logic.expressions_below(expressions) {
        match &logic[expression] {
            Expression::Matching(_) => return None,
            Expression::Query(query) => queries.push(&query.reads),
            _ => {}
        }
    }

    let followed = logic.predicates_in(&parts).into_iter();
    let mut predicates: Vec<String> = followed.map(|it| logic.text(it).0.to_owned()).collect();
    for reads in queries {
        predicates.extend_from_slice(reads.predicates()?);
    }
    Some(sorted(predicates))
}
