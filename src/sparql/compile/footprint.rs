//! Footprints: the triples that evaluating some formulas at a node may read.
//!
//! `endpoint` fetches the footprint of each node that may fail, and evaluates the formulas on that.
//! A formula sees the graph only by following edges from the focus node. A footprint has, at each
//! node that it can so reach, every edge that it might follow from there. So on any graph between
//! the footprint and the whole, the formula has the same value at the node, and the same results.
//!
//! Unlike a neighborhood, a footprint is worked out from the form of the formulas alone, and does
//! not depend on which of their parts hold. The formulas must have no extended path, no SPARQL
//! target and no test of whether a node occurs.

use super::algebra::{among, balanced, bind, filter, join, triple, triple_variables, union, walk};
use super::translator::Translator;
use crate::base::error::{Result, fail};
use crate::base::limits::QUERY_STEPS;
use crate::schema::{Formula, FormulaId};
use indexmap::{IndexMap, IndexSet};
use oxrdf::{NamedNode, Variable};
use spargebra::algebra::{GraphPattern, PropertyPathExpression as PropertyPath};

/// The way from the focus node to some nodes whose triples are read. `None` stays at the focus.
pub(super) type Route = Option<PropertyPath>;

/// The predicates that are read at the end of one route.
#[derive(Clone, Default)]
struct Reads {
    outgoing: IndexSet<NamedNode>,
    /// Whether every outgoing triple is read, as it is by `sh:closed`.
    all_outgoing: bool,
    incoming: IndexSet<NamedNode>,
    /// Whether every incoming triple is read, as it may be by a SPARQL constraint.
    all_incoming: bool,
}

/// The triples that some formulas may read, described relative to any focus node.
#[derive(Default)]
pub struct Footprint {
    reads: IndexMap<Route, Reads>,
    /// The predicates that a SPARQL constraint reads at nodes to which no route is known. They are
    /// not in [`Footprint::pattern`].
    pub whole: IndexSet<NamedNode>,
}

impl Translator<'_> {
    /// The footprint of the formulas together. Fails if they look too far from the focus node.
    pub fn footprint(&self, formulas: &[FormulaId]) -> Result<Footprint> {
        let mut footprint = Footprint::default();
        // Each formula is visited once for each route that leads to it. The set is also the queue.
        let mut visits: IndexSet<(FormulaId, Route)> =
            formulas.iter().map(|&formula| (formula, None)).collect();
        let mut next = 0;
        while let Some((id, route)) = visits.get_index(next).cloned() {
            self.count_part()?;
            next += 1;
            check_length(&route)?;
            let formula = &self.logic[id];
            // A formula that has operands has at most one path, and they are read at its ends.
            let mut operand_route = route.clone();
            for path in formula.paths() {
                if let Some(path) = self.property_path(path)? {
                    self.note_reads(&mut footprint, &route, &path, false)?;
                    operand_route = continued(&route, &path, false);
                }
            }
            match formula {
                Formula::Shape(shape) => {
                    visits.insert((self.logic[*shape].body, route));
                }
                Formula::Closed(_) => footprint.reads.entry(route).or_default().all_outgoing = true,
                Formula::Sparql(index) => {
                    self.note_query(&mut footprint, &route, &self.logic.queries[*index])?;
                    footprint.reads.keys().try_for_each(check_length)?;
                }
                _ => {
                    for &operand in formula.operands() {
                        visits.insert((operand, operand_route.clone()));
                    }
                }
            }
        }
        Ok(footprint)
    }

    /// Adds what following the path, or its inverse, reads when it starts at the end of `route`.
    /// That includes the edges of walks that come to a dead end.
    pub(super) fn note_reads(
        &self,
        footprint: &mut Footprint,
        route: &Route,
        path: &PropertyPath,
        inverted: bool,
    ) -> Result<()> {
        self.count_part()?;
        self.nested(|| match path {
            PropertyPath::NamedNode(predicate) => {
                let reads = footprint.reads.entry(route.clone()).or_default();
                if inverted {
                    reads.incoming.insert(predicate.clone());
                } else {
                    reads.outgoing.insert(predicate.clone());
                }
                Ok(())
            }
            PropertyPath::Reverse(inner) => self.note_reads(footprint, route, inner, !inverted),
            PropertyPath::ZeroOrOne(inner) => self.note_reads(footprint, route, inner, inverted),
            PropertyPath::Alternative(a, b) => {
                self.note_reads(footprint, route, a, inverted)?;
                self.note_reads(footprint, route, b, inverted)
            }
            PropertyPath::Sequence(a, b) => {
                let (first, second) = if inverted { (b, a) } else { (a, b) };
                self.note_reads(footprint, route, first, inverted)?;
                let halfway = continued(route, first, inverted);
                self.note_reads(footprint, &halfway, second, inverted)
            }
            // A further round may start after any number of rounds.
            PropertyPath::ZeroOrMore(inner) | PropertyPath::OneOrMore(inner) => {
                let rounds = PropertyPath::ZeroOrMore(inner.clone());
                let after_rounds = continued(route, &rounds, inverted);
                self.note_reads(footprint, &after_rounds, inner, inverted)
            }
            PropertyPath::NegatedPropertySet(_) => {
                let reads = footprint.reads.entry(route.clone()).or_default();
                reads.all_incoming |= inverted;
                reads.all_outgoing |= !inverted;
                Ok(())
            }
        })
    }
}

/// Fails if a route leads too far from the focus node.
fn check_length(route: &Route) -> Result<()> {
    if route.as_ref().map_or(0, step_count) > QUERY_STEPS {
        fail!(
            Limit,
            "a walk would have more steps than the limit of {QUERY_STEPS}"
        );
    }
    Ok(())
}

/// The route that goes on along a path, or along its inverse.
pub(super) fn continued(route: &Route, path: &PropertyPath, inverted: bool) -> Route {
    let step = if inverted {
        PropertyPath::Reverse(path.clone().into())
    } else {
        path.clone()
    };
    Some(match route {
        Some(start) => PropertyPath::Sequence(start.clone().into(), step.into()),
        None => step,
    })
}

/// The number of edges on the longest walk of a path, if each repetition is taken once.
fn step_count(path: &PropertyPath) -> usize {
    match path {
        PropertyPath::Sequence(a, b) => step_count(a) + step_count(b),
        PropertyPath::Alternative(a, b) => step_count(a).max(step_count(b)),
        PropertyPath::Reverse(inner)
        | PropertyPath::ZeroOrOne(inner)
        | PropertyPath::ZeroOrMore(inner)
        | PropertyPath::OneOrMore(inner) => step_count(inner),
        PropertyPath::NamedNode(_) | PropertyPath::NegatedPropertySet(_) => 1,
    }
}

impl Footprint {
    /// Whether the formulas read no triple at all.
    pub fn is_empty(&self) -> bool {
        self.reads.is_empty() && self.whole.is_empty()
    }

    /// A larger footprint with a single route, which reads every predicate at every place.
    /// [`Footprint::pattern`] repeats its seed for each route, so this suits a costly seed.
    pub fn merged(&self) -> Footprint {
        let mut merged = Reads::default();
        for reads in self.reads.values() {
            merged.outgoing.extend(reads.outgoing.iter().cloned());
            merged.incoming.extend(reads.incoming.iter().cloned());
            merged.all_outgoing |= reads.all_outgoing;
            merged.all_incoming |= reads.all_incoming;
        }
        let routes = self.reads.keys().flatten().cloned().collect();
        let any_route = balanced(routes, PropertyPath::Alternative);
        // The route is optional, so that it covers the focus node too.
        let route = any_route.map(|routes| PropertyPath::ZeroOrOne(routes.into()));
        Footprint {
            reads: IndexMap::from([(route, merged)]),
            whole: self.whole.clone(),
        }
    }

    /// Binds `?s ?p ?o` to the footprints of the nodes that `seed` binds `node` to.
    pub fn pattern(&self, seed: &GraphPattern, node: &Variable) -> GraphPattern {
        let [s, p, o] = triple_variables();
        let mut options = Vec::new();
        for (route, reads) in &self.reads {
            let place = Place { seed, node, route };
            // A lone predicate is named in the pattern, where the store can look it up. Several
            // share one pattern and a filter, so that the route is followed only once.
            if reads.outgoing.len() == 1 && !reads.all_outgoing {
                let predicate = &reads.outgoing[0];
                let edges = place.triples(&s, |at| triple(at, predicate.clone(), &o));
                options.push(bind(edges, &p, predicate.clone()));
            } else {
                let mut edges = place.triples(&s, |at| triple(at, p.clone(), &o));
                if !reads.all_outgoing {
                    edges = filter(edges, among(p.clone().into(), reads.outgoing.clone()));
                }
                options.push(edges);
            }
            if reads.all_incoming {
                options.push(place.triples(&o, |at| triple(&s, p.clone(), at)));
                continue;
            }
            for predicate in &reads.incoming {
                let edges = place.triples(&o, |at| triple(&s, predicate.clone(), at));
                options.push(bind(edges, &p, predicate.clone()));
            }
        }
        union(options)
    }
}

/// The nodes that a route leads to from those that `seed` binds `node` to.
struct Place<'a> {
    seed: &'a GraphPattern,
    node: &'a Variable,
    route: &'a Route,
}

impl Place<'_> {
    /// Binds `end` to each of these nodes, and joins it with the pattern that `edges_at` gives.
    ///
    /// Every such pattern has its own copy of the seed. Were the seed joined once with their
    /// union, a store might evaluate that union for every node of the graph.
    fn triples(
        &self,
        end: &Variable,
        edges_at: impl Fn(&Variable) -> GraphPattern,
    ) -> GraphPattern {
        let seed = self.seed.clone();
        match self.route {
            Some(path) => {
                let ends = join(seed, walk(self.node, path, end.clone()));
                join(ends, edges_at(end))
            }
            None => bind(join(seed, edges_at(self.node)), end, self.node.clone()),
        }
    }
}
