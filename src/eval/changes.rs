//! Finds the nodes at which some changed triples may have changed the value of a formula or the
//! terms of an expression.
//!
//! A formula can change at a node only if one of its paths has gained or lost a walk from there, or
//! if a walk leads to a node at which its operand has changed. So the search goes backwards from the
//! changed triples along the formula's paths. It does so in the graph as it is now, even for a walk
//! that has been lost, since up to its first changed triple that walk is still there.
//!
//! Where the search cannot go on, as into a function or round a cycle of shapes, it asks only whether
//! any of the predicates that are read there has a changed triple. To name too many nodes costs only
//! time. `answers::recomputed` tells users where that is, and must follow any change here.

use super::Evaluator;
use super::footprint::{Footprint, Reader};
use crate::base::limits::with_growing_stack;
use crate::base::lists::sorted;
use crate::rdf::{Delta, Node, Store, Triple};
use crate::schema::{
    Const, Expression, ExpressionId, ExpressionTest, Formula, FormulaId, Logic, Part, Path, PathId,
    Role,
};
use rustc_hash::FxHashMap;

/// Where something may have changed.
#[derive(Clone)]
pub enum Changed {
    /// At these nodes, which ascend.
    At(Vec<Node>),
    Anywhere,
}

impl Changed {
    pub const NOWHERE: Changed = Changed::At(Vec::new());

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

/// The footprint of each reader so far. They do not depend on the graph, and so are kept from one
/// change to the next.
#[derive(Default)]
pub struct Footprints(FxHashMap<Reader, Footprint>);

/// A schema and a graph after a change. Many changes need no evaluator, so that may be made late.
pub trait GraphState {
    fn logic(&self) -> &Logic;
    fn store(&self) -> &Store;
    fn eval(&self) -> &Evaluator;
}

impl GraphState for Evaluator {
    fn logic(&self) -> &Logic {
        self.nodes.logic()
    }

    fn store(&self) -> &Store {
        &self.nodes.graph.0
    }

    fn eval(&self) -> &Evaluator {
        self
    }
}

/// The search for one set of changed triples.
pub struct Changes<'a> {
    state: &'a dyn GraphState,
    logic: &'a Logic,
    delta: &'a Delta,
    footprints: &'a mut Footprints,
    /// What is known so far.
    pub formulas: FxHashMap<FormulaId, Changed>,
    /// By path, and whether it is inverted.
    paths: FxHashMap<(PathId, bool), Changed>,
    /// Whether the caller enters all formulas that may have changed, so that any other has not.
    is_bottom_up: bool,
}

impl<'a> Changes<'a> {
    /// A search that looks into the parts of a formula when it is asked about that.
    pub fn new(
        state: &'a dyn GraphState,
        delta: &'a Delta,
        footprints: &'a mut Footprints,
    ) -> Changes<'a> {
        Changes {
            state,
            logic: state.logic(),
            delta,
            footprints,
            formulas: FxHashMap::default(),
            paths: FxHashMap::default(),
            is_bottom_up: false,
        }
    }

    /// Makes this a search whose caller enters each formula that may have changed into `formulas`,
    /// after its parts. That spares looking at the others, and lets the caller say where a name on
    /// a cycle has changed.
    pub fn bottom_up(self) -> Changes<'a> {
        Changes {
            is_bottom_up: true,
            ..self
        }
    }

    /// Where a formula's value may have changed.
    pub fn of_formula(&mut self, formula: FormulaId) -> Changed {
        if let Some(known) = self.formulas.get(&formula) {
            return known.clone();
        }
        if self.is_bottom_up {
            return Changed::NOWHERE;
        }
        let changed = if self.logic.is_recursive(formula) {
            self.of_reader(Reader::Part(Part::Formula(formula)))
        } else {
            with_growing_stack(|| self.search_formula(formula))
        };
        self.formulas.insert(formula, changed.clone());
        changed
    }

    /// Works out where a formula may have changed from where its parts may have.
    pub fn search_formula(&mut self, id: FormulaId) -> Changed {
        let logic = self.logic;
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
                Changed::At(sorted(self.delta.moved_nodes().iter().copied()))
            }
            Formula::Sparql(query) => self.of_query(query),
            Formula::Expression(expression, ExpressionTest::IsTrue | ExpressionTest::Gives(_)) => {
                self.of_expression(expression)
            }
            Formula::Occurs(_) | Formula::Expression(..) => {
                self.of_reader(Reader::Part(Part::Formula(id)))
            }
            Formula::Reified(predicate, reifies) => self.of_reifiers(predicate, reifies),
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
        let typed = self.changed_triples(predicate);
        let Some(&[_, predicate, _]) = typed.first() else {
            return Some(Changed::NOWHERE);
        };
        // The shorter of the two lists is looked up in the other.
        let classes = self.state.eval().lookup_set(formula);
        let subjects = if typed.len() < classes.len() {
            let is_of_class = |[.., class]: &&Triple| classes.binary_search(class).is_ok();
            sorted(
                typed
                    .iter()
                    .filter(is_of_class)
                    .map(|&[subject, ..]| subject),
            )
        } else {
            let typed = |&class: &Node| self.delta.with_object(predicate, class);
            sorted(classes.iter().flat_map(typed).map(|&[subject, ..]| subject))
        };
        Some(Changed::At(subjects))
    }

    /// The focus nodes at which a use of a query may have another outcome.
    fn of_query(&mut self, query: usize) -> Changed {
        let logic = self.logic;
        let test = &logic.queries[query];
        let Some([at_focus, at_values]) = test.query.changed_at(self.state.store(), self.delta)
        else {
            return Changed::Anywhere;
        };
        let mut all = vec![
            Changed::At(at_focus),
            self.of_calls(&test.query.reads.functions),
        ];
        if let Role::Ask(path) = test.role {
            all.push(self.of_path(path, false));
            all.push(self.back_along(path, false, Changed::At(at_values)));
        }
        Changed::union(all)
    }

    /// Anywhere if one of some functions can see a changed triple, and otherwise nowhere.
    pub fn of_calls(&mut self, functions: &[usize]) -> Changed {
        let bodies = self.logic.bodies_of(functions);
        Changed::union(bodies.map(|body| self.of_reader(Reader::Expression(body))))
    }

    /// The nodes whose triples with a predicate, or the reifiers of those, may have changed.
    fn of_reifiers(&mut self, predicate: PathId, reifies: PathId) -> Changed {
        let Changed::At(triple_terms) = self.of_path(reifies, true) else {
            return Changed::Anywhere;
        };
        let terms = &self.state.store().terms;
        let subject_of = |term: Node| terms.find(terms.text(term).triple()?[0].0);
        let subjects = triple_terms.into_iter().filter_map(subject_of).collect();
        Changed::union([Changed::At(subjects), self.of_path(predicate, false)])
    }

    /// The nodes from which a path, or its inverse, may have gained or lost a walk.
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
                Changed::At(sorted(self.changed_triples(predicate).iter().map(start)))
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
            Path::Reifiers(predicate, reifies) if !inverted => self.of_reifiers(predicate, reifies),
            Path::Computed { stated, .. } => {
                let mut all = vec![self.of_path(stated, inverted)];
                for expression in self.logic[path].expressions() {
                    all.push(self.of_expression(expression));
                }
                Changed::union(all)
            }
            _ => self.of_reader(Reader::Part(Part::Path(path))),
        }
    }

    /// The nodes from which a path, or its inverse, leads to where something has changed.
    fn back_along(&self, path: PathId, inverted: bool, at_ends: Changed) -> Changed {
        match at_ends {
            _ if at_ends.is_nowhere() => at_ends,
            Changed::At(ends) if self.logic.has_inverse(path) => {
                Changed::At(self.state.eval().image(path, !inverted, &ends).to_vec())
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
            Expression::Call(function, _) => all.push(self.of_calls(&[function])),
            Expression::Query(ref query) => {
                let at_focus = query.changed_at(self.state.store(), self.delta);
                all.push(at_focus.map_or(Changed::Anywhere, |[nodes, _]| Changed::At(nodes)));
                all.push(self.of_calls(&query.reads.functions));
            }
            Expression::Matching(_) | Expression::InstancesOf { .. } => {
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

    /// Anywhere if a reader can see one of the changed triples, and otherwise nowhere.
    fn of_reader(&mut self, reader: Reader) -> Changed {
        let footprint = self.footprints.0.entry(reader);
        let footprint =
            footprint.or_insert_with(|| Footprint::of(self.logic, [reader], Vec::new()));
        let terms = &self.state.store().terms;
        if (self.delta.predicates()).any(|predicate| footprint.has(terms.text(predicate).0)) {
            Changed::Anywhere
        } else {
            Changed::NOWHERE
        }
    }

    fn changed_triples(&self, predicate: Const) -> &'a [Triple] {
        let node = self.state.store().terms.find(self.logic.text(predicate).0);
        node.map_or(&[], |node| self.delta.with_predicate(node))
    }
}
