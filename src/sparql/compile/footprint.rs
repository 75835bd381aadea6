//! Footprints: the triples that evaluating some formulas at a node may read. On any graph between its
//! footprint and the whole, a formula has the same value at that node, and the same results.

use super::Translator;
use super::algebra::*;
use crate::base::error::{Result, fail};
use crate::base::limits::QUERY_STEPS;
use crate::schema::{Formula, FormulaId};
use indexmap::{IndexMap, IndexSet};
use oxrdf::{NamedNode, Variable};
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Property};

/// The way from the focus node to a node whose triples are read. `None` stays there.
type Route = Option<Property>;

/// The predicates read at one place.
#[derive(Clone, Default)]
struct Reads {
    outgoing: IndexSet<NamedNode>,
    all_outgoing: bool,
    incoming: IndexSet<NamedNode>,
}

#[derive(Default)]
pub struct Footprint(IndexMap<Route, Reads>);

fn then(route: &Route, path: &Property, inverted: bool) -> Route {
    let step = if inverted {
        Property::Reverse(path.clone().into())
    } else {
        path.clone()
    };
    Some(match route {
        Some(start) => Property::Sequence(start.clone().into(), step.into()),
        None => step,
    })
}

fn steps(path: &Property) -> usize {
    match path {
        Property::Sequence(a, b) => steps(a) + steps(b),
        Property::Alternative(a, b) => steps(a).max(steps(b)),
        Property::Reverse(a)
        | Property::ZeroOrOne(a)
        | Property::ZeroOrMore(a)
        | Property::OneOrMore(a) => steps(a),
        _ => 1,
    }
}

impl Translator<'_> {
    pub fn footprint(&self, formulas: &[FormulaId]) -> Result<Footprint> {
        let mut footprint = Footprint::default();
        let mut places: IndexSet<(FormulaId, Route)> =
            formulas.iter().map(|&formula| (formula, None)).collect();
        let mut next = 0;
        while let Some((id, route)) = places.get_index(next).cloned() {
            self.spend()?;
            next += 1;
            if route.as_ref().map_or(0, steps) > QUERY_STEPS {
                fail!(
                    Limit,
                    "a walk would have more steps than the limit of {QUERY_STEPS}"
                );
            }
            let (formula, mut below) = (&self.logic[id], route.clone());
            for path in formula.paths() {
                if let Some(property) = self.property(path)? {
                    self.trace(&mut footprint, &route, &property, false)?;
                    below = then(&route, &property, false);
                }
            }
            match formula {
                Formula::Shape(shape) => drop(places.insert((self.logic[*shape].body, route))),
                Formula::Closed(_) => footprint.0.entry(route).or_default().all_outgoing = true,
                _ => places.extend(
                    formula
                        .operands()
                        .iter()
                        .map(|&operand| (operand, below.clone())),
                ),
            }
        }
        Ok(footprint)
    }

    fn trace(
        &self,
        footprint: &mut Footprint,
        route: &Route,
        path: &Property,
        inverted: bool,
    ) -> Result<()> {
        self.spend()?;
        self.nested(|| match path {
            Property::NamedNode(predicate) => {
                let reads = footprint.0.entry(route.clone()).or_default();
                if inverted {
                    &mut reads.incoming
                } else {
                    &mut reads.outgoing
                }
                .insert(predicate.clone());
                Ok(())
            }
            Property::Reverse(inner) => self.trace(footprint, route, inner, !inverted),
            Property::ZeroOrOne(inner) => self.trace(footprint, route, inner, inverted),
            Property::Alternative(a, b) => [a, b]
                .iter()
                .try_for_each(|p| self.trace(footprint, route, p, inverted)),
            Property::Sequence(a, b) => {
                let (first, second) = if inverted { (b, a) } else { (a, b) };
                self.trace(footprint, route, first, inverted)?;
                self.trace(footprint, &then(route, first, inverted), second, inverted)
            }
            Property::ZeroOrMore(inner) | Property::OneOrMore(inner) => self.trace(
                footprint,
                &then(route, &Property::ZeroOrMore(inner.clone()), inverted),
                inner,
                inverted,
            ),
            Property::NegatedPropertySet(_) => unreachable!("SHACL has no negated property sets"),
        })
    }
}

impl Footprint {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A larger footprint with one place, for a seed that is too costly to repeat for each.
    pub fn merged(&self) -> Footprint {
        let mut reads = Reads::default();
        for more in self.0.values() {
            reads.outgoing.extend(more.outgoing.iter().cloned());
            reads.incoming.extend(more.incoming.iter().cloned());
            reads.all_outgoing |= more.all_outgoing;
        }
        let routes = balanced(
            self.0.keys().flatten().cloned().collect(),
            Property::Alternative,
        );
        Footprint(IndexMap::from([(
            routes.map(|routes| Property::ZeroOrOne(routes.into())),
            reads,
        )]))
    }

    /// Binds `?s ?p ?o` to the footprints of the nodes that `seed` binds `node` to.
    pub fn pattern(&self, seed: &GraphPattern, node: &Variable) -> GraphPattern {
        let [s, p, o] = triple_variables();
        // Each option has the seed, so that no store evaluates it for every node of the graph.
        let reach = |route: &Route, end: &Variable, triples: &dyn Fn(&Variable) -> GraphPattern| {
            match route {
                Some(path) => join(
                    join(seed.clone(), walk(node, path, end.clone())),
                    triples(end),
                ),
                None => bind(join(seed.clone(), triples(node)), end, node.clone()),
            }
        };
        let mut options = Vec::new();
        for (route, reads) in &self.0 {
            let is_read = any([
                literal(reads.all_outgoing),
                among(p.clone().into(), reads.outgoing.clone()),
            ]);
            match reads
                .outgoing
                .first()
                .filter(|_| reads.outgoing.len() == 1 && !reads.all_outgoing)
            {
                Some(only) => options.push(bind(
                    reach(route, &s, &|at| triple(at, only.clone(), &o)),
                    &p,
                    only.clone(),
                )),
                None => options.push(filter(
                    reach(route, &s, &|at| triple(at, p.clone(), &o)),
                    is_read,
                )),
            }
            for predicate in &reads.incoming {
                let edges = reach(route, &o, &|at| triple(&s, predicate.clone(), at));
                options.push(bind(edges, &p, predicate.clone()));
            }
        }
        union(options)
    }
}
