//! Translates paths into patterns.
//!
//! SPARQL's property paths fall short in two ways. They lack the *extended* operators of updates:
//! intersection, difference, pairs, products and filters. And between two variables, a store gives
//! no walk of no steps at a node that is not in the graph, though such a node may be a target.
//!
//! So a path is split in two. Its *moves* are a pattern that binds both ends by itself, and it
//! *stays* at the nodes that meet a condition. The invariant is that the path relates x to y
//! exactly if (x, y) is a move, or x = y and the path stays at x. The two cases may overlap.

use super::algebra::{
    all, any, balanced, filter, ground_term, iri, is_false, join, literal, not, nothing, same,
    union, values, walk,
};
use super::translator::{Bias, Focus, Translator};
use crate::base::error::{Result, fail};
use crate::base::limits::with_growing_stack;
use crate::schema::{Const, Path, PathId};
use oxrdf::Variable;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as PropertyPath};

impl Translator<'_> {
    /// A path of SHACL as a property path. Returns `None` for the identity, which SPARQL cannot
    /// write, and fails on an extended operator.
    pub(super) fn property_path(&self, id: PathId) -> Result<Option<PropertyPath>> {
        self.count_part()?;
        let path = &self.logic[id];
        // Parts that are the identity are left out. That changes only an alternative, which
        // becomes optional. Any other operator on nothing but the identity is the identity.
        let mut parts = Vec::new();
        let mut has_identity = false;
        for part in path.parts() {
            match with_growing_stack(|| self.property_path(part))? {
                Some(written) => parts.push(written),
                None => has_identity = true,
            }
        }
        Ok(match path {
            Path::Identity => None,
            Path::Predicate(predicate) => Some(iri(self.logic.text(*predicate)).into()),
            Path::Inverse(_) => parts.pop().map(Box::new).map(PropertyPath::Reverse),
            Path::ZeroOrMore(_) => parts.pop().map(Box::new).map(PropertyPath::ZeroOrMore),
            Path::OneOrMore(_) => parts.pop().map(Box::new).map(PropertyPath::OneOrMore),
            Path::ZeroOrOne(_) => parts.pop().map(Box::new).map(PropertyPath::ZeroOrOne),
            Path::Stored(..) => parts.pop(),
            Path::Sequence(_) => balanced(parts, PropertyPath::Sequence),
            Path::Alternative(_) => match balanced(parts, PropertyPath::Alternative) {
                Some(options) if has_identity => Some(PropertyPath::ZeroOrOne(options.into())),
                options => options,
            },
            // `moves` takes extended paths apart itself, and sends only repetitions of them here.
            _ => fail!(
                Unsupported,
                "SPARQL cannot repeat a path with an intersection, a difference, pairs or a product"
            ),
        })
    }

    /// A new variable for the end of a move. Only an extended path can move out of the graph.
    pub(super) fn fresh_end(&self, path: PathId) -> Focus {
        Focus {
            variable: self.fresh(),
            is_in_graph: !self.logic.of_path(path).extended,
        }
    }

    /// Whether the store's own property path gives all the ends, the start among them if it is one.
    pub(super) fn is_native(&self, path: PathId, from: &Focus) -> bool {
        from.is_in_graph
            && !self.logic.of_path(path).extended
            && matches!(self.property_path(path), Ok(Some(_)))
    }

    /// The moves from a focus. A path that is neither native nor extended, and that can stay, does
    /// so everywhere. Its moves back to the start are left out, so that no end is counted twice.
    pub(super) fn moves_away(
        &self,
        path: PathId,
        inverted: bool,
        from: &Focus,
        to: &Focus,
    ) -> Result<GraphPattern> {
        let moves = self.moves(path, inverted, &from.variable, &to.variable)?;
        let facts = self.logic.of_path(path);
        if !facts.nullable || facts.extended || self.is_native(path, from) {
            return Ok(moves);
        }
        Ok(filter(moves, not(same(from.term(), to.term()))))
    }

    /// A pattern for pairs of the path or its inverse. It gives at least those that
    /// [`Translator::stays`] does not.
    pub(super) fn moves(
        &self,
        path: PathId,
        inverted: bool,
        from: &Variable,
        to: &Variable,
    ) -> Result<GraphPattern> {
        self.count_part()?;
        if inverted {
            self.moves(path, false, to, from)
        } else {
            self.nested(|| self.forward_moves(path, from, to))
        }
    }

    /// One step of [`Translator::moves`], by the form of the path.
    fn forward_moves(&self, id: PathId, from: &Variable, to: &Variable) -> Result<GraphPattern> {
        if !self.logic.of_path(id).extended {
            return self.property_moves(id, from, to);
        }
        let start = Focus::anywhere(from);
        let end = Focus::anywhere(to);
        let moves_of = |part: &PathId| self.moves(*part, false, from, to);
        let constant = |term: Const| ground_term(self.logic.text(term));
        Ok(match &self.logic[id] {
            Path::Stored(_, inner) | Path::ZeroOrOne(inner) => moves_of(inner)?,
            Path::Inverse(inner) => self.moves(*inner, true, from, to)?,
            Path::Alternative(options) => {
                let each: Result<Vec<_>> = options.iter().map(moves_of).collect();
                union(each?)
            }
            Path::Sequence(steps) => self.sequence_moves(steps, from, to)?,
            Path::Filter(_) => nothing(),
            Path::Difference(kept, removed) => {
                let moves = moves_of(kept)?;
                filter(moves, not(self.relates(*removed, &start, &end)?))
            }
            // A shared pair is a move of the left side, or else the left side stays and the right
            // side moves back to the start. Where both stay, so does the intersection.
            Path::Intersection(left, right) => {
                let left_stays = all([same(start.term(), end.term()), self.stays(*left, &start)?]);
                let left_moves = filter(moves_of(left)?, self.relates(*right, &start, &end)?);
                let right_moves = filter(moves_of(right)?, left_stays);
                union([left_moves, right_moves])
            }
            Path::Pairs(pairs) if pairs.is_empty() => nothing(),
            Path::Pairs(pairs) => GraphPattern::Values {
                variables: vec![from.clone(), to.clone()],
                bindings: pairs
                    .iter()
                    .map(|&(a, b)| vec![constant(a), constant(b)])
                    .collect(),
            },
            Path::Product(condition, object) => {
                let (starts, _) = self.select(*condition, from)?;
                join(starts, values(to, constant(*object)))
            }
            // Only a property path can repeat.
            _ => self.property_moves(id, from, to)?,
        })
    }

    /// The moves of a path as one property path. The identity has none.
    fn property_moves(&self, id: PathId, from: &Variable, to: &Variable) -> Result<GraphPattern> {
        Ok(match self.property_path(id)? {
            Some(path) => walk(from, &path, to.clone()),
            None => nothing(),
        })
    }

    /// The moves of a sequence: both halves move, or one moves while the other stays. Each half
    /// may be written twice, so halving keeps the size quadratic. Taking off one step at a time
    /// would make it exponential.
    fn sequence_moves(
        &self,
        steps: &[PathId],
        from: &Variable,
        to: &Variable,
    ) -> Result<GraphPattern> {
        let (first, second) = match steps {
            [] => return Ok(nothing()),
            [only] => return self.moves(*only, false, from, to),
            _ => steps.split_at(steps.len() / 2),
        };
        let middle = self.fresh();
        let to_middle = self.sequence_moves(first, from, &middle)?;
        let from_middle = self.sequence_moves(second, &middle, to)?;
        let mut options = vec![join(to_middle, from_middle)];
        for (staying, at, moving) in [(first, from, second), (second, to, first)] {
            let stays = all(self.each_stays(staying, &Focus::anywhere(at))?);
            if !is_false(&stays) {
                options.push(filter(self.sequence_moves(moving, from, to)?, stays));
            }
        }
        Ok(union(options))
    }

    /// The condition that the path leads from the focus to itself in no steps.
    pub(super) fn stays(&self, id: PathId, at: &Focus) -> Result<Expression> {
        let facts = self.logic.of_path(id);
        // Only an extended path can stay at some nodes and not at others.
        if !facts.nullable || !facts.extended {
            return Ok(literal(facts.nullable));
        }
        self.count_part()?;
        self.nested(|| match &self.logic[id] {
            Path::Filter(condition) => self.holds(*condition, at, Bias::Exact),
            Path::ZeroOrMore(_) | Path::ZeroOrOne(_) => Ok(literal(true)),
            Path::Difference(kept, removed) => {
                let kept_stays = self.stays(*kept, at)?;
                let is_removed = self.relates(*removed, at, at)?;
                Ok(all([kept_stays, not(is_removed)]))
            }
            Path::Alternative(options) => Ok(any(self.each_stays(options, at)?)),
            other => Ok(all(self.each_stays(&other.parts(), at)?)),
        })
    }

    /// [`Translator::stays`] for several paths, in their order.
    fn each_stays(&self, paths: &[PathId], at: &Focus) -> Result<Vec<Expression>> {
        paths.iter().map(|&path| self.stays(path, at)).collect()
    }
}
