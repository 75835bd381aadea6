//! Works out which triples the pattern of a SPARQL constraint reads, as a part of a footprint.
//!
//! A variable is *anchored* if a route from the focus node leads to every value that it has in a
//! solution that counts. A triple pattern with an anchored end reads only the edges at the end of
//! that route, and anchors its other end. One that has no such end reads its whole predicate.
//!
//! Within a join, each member anchors variables for the others, since a solution with any other
//! value would be dropped. That must not reach into the right side of an `OPTIONAL`, or into an
//! `EXISTS`: there a missing triple does not drop a solution but changes it. So those see only the
//! variables that their own operand binds, and the *given* ones, which have a single value throughout.

use super::forms::joined_members;
use crate::base::error::{Result, fail};
use crate::sparql::compile::footprint::{Footprint, Route, continued};
use crate::sparql::compile::parts::{as_variable, subpatterns, tested_patterns};
use crate::sparql::compile::translator::Translator;
use oxrdf::{NamedNode, Variable};
use spargebra::algebra::{GraphPattern, PropertyPathExpression as PropertyPath};
use spargebra::term::{NamedNodePattern, TermPattern};
use std::collections::BTreeMap;

/// The anchored variables, each with its route.
pub(super) type Routes<'a> = BTreeMap<&'a Variable, Route>;

/// Adds what a pattern reads to the footprint. `given` are the pre-bound variables.
pub(super) fn note_reads<'a>(
    translator: &Translator<'_>,
    footprint: &mut Footprint,
    pattern: &'a GraphPattern,
    given: &Routes<'a>,
) -> Result<()> {
    let mut walk = Walk {
        translator,
        footprint,
        pre_bound: given.keys().map(|&variable| variable.clone()).collect(),
    };
    walk.pattern(pattern, given, given).map(drop)
}

/// Whether a path has a walk of no steps.
pub(super) fn is_nullable(path: &PropertyPath) -> bool {
    match path {
        PropertyPath::NamedNode(_) | PropertyPath::NegatedPropertySet(_) => false,
        PropertyPath::ZeroOrMore(_) | PropertyPath::ZeroOrOne(_) => true,
        PropertyPath::Reverse(inner) | PropertyPath::OneOrMore(inner) => is_nullable(inner),
        PropertyPath::Sequence(a, b) => is_nullable(a) && is_nullable(b),
        PropertyPath::Alternative(a, b) => is_nullable(a) || is_nullable(b),
    }
}

/// A triple pattern or a path pattern.
struct Link<'a> {
    ends: [&'a TermPattern; 2],
    path: PropertyPath,
}

impl<'a> Link<'a> {
    /// An anchored end with its route, and whether it is the object.
    fn anchor(&self, routes: &Routes<'a>) -> Option<(&'a Variable, Route, bool)> {
        self.ends.into_iter().enumerate().find_map(|(place, end)| {
            let variable = as_variable(end)?;
            Some((variable, routes.get(variable)?.clone(), place == 1))
        })
    }
}

struct Walk<'w, 't> {
    translator: &'w Translator<'t>,
    footprint: &'w mut Footprint,
    pre_bound: Vec<Variable>,
}

impl Walk<'_, '_> {
    /// Notes what a pattern reads, and returns the routes of variables that all its solutions bind.
    /// `anchored` has the `given` variables, and those that the rest of a join anchors.
    fn pattern<'a>(
        &mut self,
        pattern: &'a GraphPattern,
        given: &Routes<'a>,
        anchored: &Routes<'a>,
    ) -> Result<Routes<'a>> {
        self.translator.count_part()?;
        let first = match pattern {
            GraphPattern::Bgp { .. } | GraphPattern::Path { .. } | GraphPattern::Join { .. } => {
                return self.join(pattern, given, anchored);
            }
            GraphPattern::Union { left, right } => {
                let left = self.pattern(left, given, anchored)?;
                let right = self.pattern(right, given, anchored)?;
                return Ok(in_both(left, &right));
            }
            _ => subpatterns(pattern)[0],
        };
        // A subquery shares only its columns with the rest of the query.
        let is_shared = |variable: &Variable| match pattern {
            GraphPattern::Project { variables, .. } | GraphPattern::Group { variables, .. } => {
                variables.contains(variable)
            }
            _ => true,
        };
        let mut passed = anchored.clone();
        passed.retain(|variable, _| is_shared(variable));
        let mut bound = self.pattern(first, given, &passed)?;

        let mut visible = merged(given, &bound);
        if let GraphPattern::LeftJoin { right, .. } = pattern {
            let optional = self.pattern(right, given, &visible)?;
            visible = merged(&visible, &optional);
        }
        for tested in tested_patterns(pattern) {
            self.pattern(tested, &visible, &visible)?;
        }
        bound.retain(|variable, _| is_shared(variable));
        Ok(bound)
    }

    /// The same for a join. Its members are taken in an order that anchors as many as it can.
    fn join<'a>(
        &mut self,
        pattern: &'a GraphPattern,
        given: &Routes<'a>,
        anchored: &Routes<'a>,
    ) -> Result<Routes<'a>> {
        let (mut links, mut others) = members(pattern);
        let mut bound = Routes::new();
        loop {
            let anchored = merged(anchored, &bound);
            let next = links.iter().position(|it| it.anchor(&anchored).is_some());
            let more = match next {
                Some(index) => self.follow(&links.remove(index), &anchored)?,
                None if others.is_empty() => break,
                None => self.pattern(others.remove(0), given, &anchored)?,
            };
            bound = merged(&bound, &more);
        }
        for link in links {
            if is_nullable(&link.path) {
                fail!(Unsupported, "a path of no steps that is not tied to $this");
            }
            self.note_whole(&link.path)?;
        }
        Ok(bound)
    }

    /// Notes what a link with an anchored end reads, and returns the routes of its ends.
    fn follow<'a>(&mut self, link: &Link<'a>, anchored: &Routes<'a>) -> Result<Routes<'a>> {
        let (start, route, is_inverted) = link.anchor(anchored).expect("the link is anchored");
        // Such a walk starts only at a node of the graph, and the footprint may not show that the
        // focus node is one. A pre-bound variable is a constant, for which that does not matter.
        let may_be_focus = route.as_ref().is_none_or(is_nullable);
        if is_nullable(&link.path) && may_be_focus && !self.pre_bound.contains(start) {
            fail!(Unsupported, "one path of no steps after another");
        }
        let translator = self.translator;
        translator.note_reads(self.footprint, &route, &link.path, is_inverted)?;
        let mut routes = Routes::new();
        if let Some(end) = as_variable(link.ends[usize::from(!is_inverted)]) {
            routes.insert(end, continued(&route, &link.path, is_inverted));
        }
        routes.insert(start, route);
        Ok(routes)
    }

    /// Notes that all the triples of a path's predicates are read.
    fn note_whole(&mut self, path: &PropertyPath) -> Result<()> {
        match path {
            PropertyPath::NamedNode(predicate) => {
                self.footprint.whole.insert(predicate.clone());
                Ok(())
            }
            PropertyPath::NegatedPropertySet(_) => {
                fail!(
                    Unsupported,
                    "any predicate at a node that is not tied to $this"
                )
            }
            PropertyPath::Reverse(inner)
            | PropertyPath::ZeroOrMore(inner)
            | PropertyPath::OneOrMore(inner)
            | PropertyPath::ZeroOrOne(inner) => self.note_whole(inner),
            PropertyPath::Sequence(a, b) | PropertyPath::Alternative(a, b) => {
                self.note_whole(a)?;
                self.note_whole(b)
            }
        }
    }
}

/// The members of a join: its links, and the others.
fn members(join: &GraphPattern) -> (Vec<Link<'_>>, Vec<&GraphPattern>) {
    let (mut links, mut others) = (Vec::new(), Vec::new());
    for member in joined_members(join) {
        match member {
            GraphPattern::Bgp { patterns } => links.extend(patterns.iter().map(|triple| Link {
                ends: [&triple.subject, &triple.object],
                path: step_along(&triple.predicate),
            })),
            GraphPattern::Path {
                subject,
                path,
                object,
            } => links.push(Link {
                ends: [subject, object],
                path: path.clone(),
            }),
            _ => others.push(member),
        }
    }
    (links, others)
}

/// The path of one step along a predicate. For a variable, that is along any but one that no graph
/// has, as SPARQL has no other way to say "any".
fn step_along(predicate: &NamedNodePattern) -> PropertyPath {
    match predicate {
        NamedNodePattern::NamedNode(iri) => iri.clone().into(),
        NamedNodePattern::Variable(_) => {
            PropertyPath::NegatedPropertySet(vec![NamedNode::new_unchecked("urn:kleene:none")])
        }
    }
}

/// The routes of both maps. Where both have one, that of the first is kept, as the shorter.
fn merged<'a>(first: &Routes<'a>, second: &Routes<'a>) -> Routes<'a> {
    let mut routes = second.clone();
    routes.extend(first.clone());
    routes
}

/// The routes of the variables that both sides of a union anchor.
fn in_both<'a>(left: Routes<'a>, right: &Routes<'a>) -> Routes<'a> {
    let either = |(variable, route): (&'a Variable, Route)| {
        let route = match (route, right.get(variable)?.clone()) {
            (a, b) if a == b => a,
            (Some(a), Some(b)) => Some(PropertyPath::Alternative(a.into(), b.into())),
            (a, b) => a.or(b).map(|path| PropertyPath::ZeroOrOne(path.into())),
        };
        Some((variable, route))
    };
    left.into_iter().filter_map(either).collect()
}
