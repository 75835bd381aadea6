//! Finds the focus nodes at which some changed triples may have changed the solutions of a query.
//!
//! A *route* leads from a pre-bound variable to another one, along patterns that every solution
//! matches. A changed triple matters only where it fits a *leaf*, which is a triple pattern or a
//! path. So the route to one end of that leaf, followed backwards from the triple, leads to all the
//! focus nodes that it can concern.
//!
//! The routes are followed in the graph as it is after the change. That loses nothing when triples
//! are removed: if one lay on a route, it fits a leaf with a shorter route, and is found there.
//!
//! On the right of OPTIONAL or MINUS, and within EXISTS, a triple can change a solution without
//! being part of it. So only the routes to variables that the left side is sure to bind hold there.

use super::execute::{image_along, starts_of_new_walks};
use super::plan::{Aggregate, Expression, Path, Pattern, Plan, Select, Slot, SlotUse};
use super::triggers::{certain, may_stay};
use crate::base::limits::with_growing_stack;
use crate::base::lists::sorted;
use crate::rdf::{Delta, Node, Store};
use std::collections::BTreeMap;

/// The way from a pre-bound variable to another variable.
#[derive(Clone, Debug)]
struct Route {
    start: Slot,
    steps: Vec<Path>,
}

/// The variables that have a route.
type RouteMap = BTreeMap<Slot, Route>;

/// A leaf, turned so that it is followed from the end that is nearer to a pre-bound variable.
#[derive(Debug)]
struct Leaf {
    from: Slot,
    path: Path,
    to: Slot,
    /// The route to `from`, if there is one.
    route: Option<Route>,
}

/// All leaves of a query that look at the data.
#[derive(Debug, Default)]
pub struct Routes {
    leaves: Vec<Leaf>,
}

impl Routes {
    /// The first `focus_count` slots are the variables whose values differ from run to run.
    pub(super) fn of(plan: &Plan, focus_count: usize) -> Routes {
        let at_itself = |start: Slot| {
            let steps = Vec::new();
            (start, Route { start, steps })
        };
        let mut finder = Finder {
            slots: &plan.slots,
            given: (0..focus_count).map(at_itself).collect(),
            leaves: Vec::new(),
        };
        finder.select(&plan.select);
        Routes {
            leaves: finder.leaves,
        }
    }

    /// Whether each leaf has a route, so that [`Routes::changed_at`] always has an answer.
    pub fn are_complete(&self) -> bool {
        self.leaves.iter().all(|leaf| leaf.route.is_some())
    }

    /// Returns the values of the first and of the second pre-bound variable for which the solutions
    /// may have changed, each ascending. It is `None` if they may have for any.
    pub(super) fn changed_at(
        &self,
        slots: &[SlotUse],
        data: &Store,
        delta: &Delta,
    ) -> Option<[Vec<Node>; 2]> {
        let node_of = |slot: &SlotUse| match slot {
            SlotUse::Constant(text) => data.terms.find(text),
            SlotUse::Variable(_) => None,
        };
        let constants: Vec<Option<Node>> = slots.iter().map(node_of).collect();
        let mut changed = [Vec::new(), Vec::new()];
        for leaf in &self.leaves {
            let mut nodes = leaf.changed_starts(slots, &constants, data, delta);
            if nodes.is_empty() {
                continue;
            }
            let route = leaf.route.as_ref()?;
            for step in route.steps.iter().rev() {
                nodes = image_along(step, true, nodes, &constants, &data.edges);
            }
            changed[route.start].extend(nodes);
        }
        Some(changed.map(sorted))
    }
}

impl Leaf {
    /// Returns the values of `from` at which the leaf may have gained or lost a match.
    fn changed_starts(
        &self,
        slots: &[SlotUse],
        constants: &[Option<Node>],
        data: &Store,
        delta: &Delta,
    ) -> Vec<Node> {
        let is_variable = |slot: Slot| matches!(slots[slot], SlotUse::Variable(_));
        let fits = |slot: Slot, node: Node| is_variable(slot) || constants[slot] == Some(node);
        let mut starts = match self.path {
            // This is the form of `?x a :Class`, which most changes of a type do not concern.
            Path::Predicate(predicate) => {
                let triples = constants[predicate].map_or(&[][..], |it| delta.with_predicate(it));
                let fitting = triples.iter().filter(|&&[.., o]| fits(self.to, o));
                fitting.map(|&[subject, ..]| subject).collect()
            }
            _ => starts_of_new_walks(&self.path, constants, &data.edges, delta),
        };
        // Between two variables, a walk of no steps needs a node of the graph.
        if is_variable(self.from) && is_variable(self.to) && may_stay(&self.path) {
            starts.extend(delta.moved_nodes());
        }
        starts.retain(|&node| fits(self.from, node));
        starts
    }
}

/// The state of the pass over one query.
struct Finder<'a> {
    slots: &'a [SlotUse],
    /// The pre-bound variables, which have their routes everywhere.
    given: RouteMap,
    leaves: Vec<Leaf>,
}

impl Finder<'_> {
    /// Within a subquery one solution can change any other, so no route from outside holds there.
    fn select(&mut self, select: &Select) {
        let routes = self.pattern(&select.pattern, self.given.clone());
        for key in &select.order {
            self.expression(&key.expression, &self.beside(&select.pattern, &routes));
        }
    }

    /// Notes the leaves of a pattern. Returns the routes with those that the pattern adds.
    fn pattern(&mut self, pattern: &Pattern, mut routes: RouteMap) -> RouteMap {
        self.extend(&mut routes, pattern);
        with_growing_stack(|| self.parts(pattern, &routes));
        routes
    }

    /// Notes the leaves of a pattern, given routes that it has nothing to add to.
    fn parts(&mut self, pattern: &Pattern, routes: &RouteMap) {
        if let Some(operand) = pattern.first_operand() {
            with_growing_stack(|| self.parts(operand, routes));
        }
        match pattern {
            Pattern::Triple(_) | Pattern::Path { .. } => self.add_leaf(pattern, routes),
            Pattern::Join(members) => members.iter().for_each(|it| self.parts(it, routes)),
            Pattern::Union(branches) => {
                for branch in branches {
                    self.pattern(branch, routes.clone());
                }
            }
            Pattern::Optional {
                left,
                right,
                condition,
            } => {
                let mut inside = self.pattern(right, self.beside(left, routes));
                let is_bound = &certain(left) | &certain(right);
                inside.retain(|slot, _| is_bound.contains(slot) || self.given.contains_key(slot));
                if let Some(condition) = condition {
                    self.expression(condition, &inside);
                }
            }
            Pattern::Lateral(left, right) => drop(self.pattern(right, self.beside(left, routes))),
            Pattern::Minus(left, right) => {
                self.pattern(&right.pattern, self.beside(left, routes));
            }
            Pattern::Filter(inner, value) | Pattern::Extend { inner, value, .. } => {
                self.expression(value, &self.beside(inner, routes));
            }
            Pattern::Group(group) => {
                let inside = self.pattern(&group.pattern, self.given.clone());
                for (_, aggregate) in &group.aggregates {
                    if let Aggregate::Of { argument, .. } = aggregate {
                        self.expression(argument, &self.beside(&group.pattern, &inside));
                    }
                }
            }
            Pattern::Select(select) => self.select(select),
            // The shapes graph does not change, and named graphs are the caller's concern.
            Pattern::Graph(..) => {}
            Pattern::TripleTerm { .. } | Pattern::Values { .. } | Pattern::Hiding(..) => {}
        }
    }

    fn expression(&mut self, expression: &Expression, routes: &RouteMap) {
        if let Expression::Exists(pattern) = expression {
            self.pattern(pattern, routes.clone());
        }
        for operand in expression.operands() {
            with_growing_stack(|| self.expression(operand, routes));
        }
    }

    /// Returns the routes that hold on the right of an operator whose left side is `operand`.
    fn beside(&self, operand: &Pattern, routes: &RouteMap) -> RouteMap {
        let bound = certain(operand);
        let mut kept = routes.clone();
        kept.retain(|slot, _| bound.contains(slot) || self.given.contains_key(slot));
        kept
    }

    /// Adds routes along the leaves that every solution of a pattern matches, the shortest first.
    fn extend(&self, routes: &mut RouteMap, pattern: &Pattern) {
        let mut required = Vec::new();
        let mut pending = vec![pattern];
        while let Some(next) = pending.pop() {
            required.extend(self.as_leaf(next, false));
            required.extend(self.as_leaf(next, true));
            pending.extend(next.first_operand());
            if let Pattern::Join(members) = next {
                pending.extend(members);
            }
        }
        loop {
            required.retain(|leaf| {
                matches!(self.slots[leaf.to], SlotUse::Variable(_))
                    && !routes.contains_key(&leaf.to)
            });
            let with_route = required
                .iter()
                .filter_map(|it| Some((it, routes.get(&it.from)?)));
            let Some((leaf, route)) = with_route.min_by_key(|(_, route)| route.steps.len()) else {
                return;
            };
            let mut longer = route.clone();
            longer.steps.push(leaf.path.clone());
            routes.insert(leaf.to, longer);
        }
    }

    fn add_leaf(&mut self, pattern: &Pattern, routes: &RouteMap) {
        let both_ways = [false, true].map(|is_turned| self.as_leaf(pattern, is_turned));
        let with_route = both_ways.into_iter().flatten().map(|leaf| Leaf {
            route: routes.get(&leaf.from).cloned(),
            ..leaf
        });
        let distance = |leaf: &Leaf| leaf.route.as_ref().map_or(usize::MAX, |it| it.steps.len());
        self.leaves.extend(with_route.min_by_key(distance));
    }

    /// Returns a pattern as a leaf without a route, if it is one, from its subject or its object.
    fn as_leaf(&self, pattern: &Pattern, is_turned: bool) -> Option<Leaf> {
        let (subject, path, object) = match *pattern {
            Pattern::Triple([subject, predicate, object]) => match self.slots[predicate] {
                SlotUse::Constant(_) => (subject, Path::Predicate(predicate), object),
                SlotUse::Variable(_) => (subject, Path::AnyExcept(Vec::new()), object),
            },
            Pattern::Path {
                subject,
                ref path,
                object,
            } => (subject, path.clone(), object),
            _ => return None,
        };
        let (from, path, to) = if is_turned {
            (object, Path::Inverse(Box::new(path)), subject)
        } else {
            (subject, path, object)
        };
        Some(Leaf {
            from,
            path,
            to,
            route: None,
        })
    }
}
