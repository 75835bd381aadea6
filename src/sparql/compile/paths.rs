//! Paths as patterns.
//!
//! A path is split in two: its *moves*, a pattern that binds both ends by itself, and the condition under
//! which it *stays* at a node. Stores give no walk of length zero from a node that is not in the graph.

use super::algebra::*;
use super::{Bias, Focus, Translator};
use crate::base::error::{Result, fail};
use crate::base::limits::with_growing_stack;
use crate::schema::{Const, Path, PathId};
use oxrdf::Variable;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Property};

pub(super) fn ordered(steps: &[PathId], inverted: bool) -> Vec<PathId> {
    if inverted {
        steps.iter().rev().copied().collect()
    } else {
        steps.to_vec()
    }
}

impl Translator<'_> {
    /// A path of SHACL as one of SPARQL. `None` is the identity, which SPARQL cannot write.
    pub(super) fn property(&self, id: PathId) -> Result<Option<Property>> {
        self.spend()?;
        let path = &self.logic[id];
        let parts = with_growing_stack(|| {
            path.parts()
                .into_iter()
                .map(|part| self.property(part))
                .collect::<Result<Vec<_>>>()
        })?;
        let has_identity = parts.contains(&None);
        let mut parts = Vec::from_iter(parts.into_iter().flatten());
        let mut wrapped = |wrap: fn(Box<Property>) -> Property| parts.pop().map(Box::new).map(wrap);
        Ok(match path {
            Path::Identity => None,
            Path::Predicate(predicate) => Some(iri(self.logic.text(*predicate)).into()),
            Path::Inverse(_) => wrapped(Property::Reverse),
            Path::ZeroOrMore(_) => wrapped(Property::ZeroOrMore),
            Path::OneOrMore(_) => wrapped(Property::OneOrMore),
            Path::ZeroOrOne(_) => wrapped(Property::ZeroOrOne),
            Path::Stored(..) => parts.pop(),
            Path::Sequence(_) => balanced(parts, Property::Sequence),
            Path::Alternative(_) => balanced(parts, Property::Alternative).map(|options| {
                if has_identity {
                    Property::ZeroOrOne(options.into())
                } else {
                    options
                }
            }),
            _ => fail!(
                Unsupported,
                "SPARQL cannot repeat a path with an intersection, a difference, pairs or a product"
            ),
        })
    }

    pub(super) fn end_of(&self, path: PathId) -> Focus {
        Focus {
            variable: self.fresh(),
            is_in_graph: !self.logic.of_path(path).extended,
        }
    }

    /// Whether the store's own path gives all the ends, the start among them.
    pub(super) fn is_native(&self, path: PathId, from: &Focus) -> bool {
        let is_written = || self.property(path).is_ok_and(|property| property.is_some());
        from.is_in_graph && !self.logic.of_path(path).extended && is_written()
    }

    /// The moves. Unless the path is native or extended, those that end at the start are left to `stays`.
    pub(super) fn moves_away(
        &self,
        path: PathId,
        inverted: bool,
        from: &Focus,
        to: &Focus,
    ) -> Result<GraphPattern> {
        let (moves, facts) = (
            self.moves(path, inverted, &from.variable, &to.variable)?,
            self.logic.of_path(path),
        );
        let is_whole = !facts.nullable || facts.extended || self.is_native(path, from);
        Ok(if is_whole {
            moves
        } else {
            filter(moves, not(same(from.term(), to.term())))
        })
    }

    /// Pairs of the path, among them all those that `stays` does not give.
    pub(super) fn moves(
        &self,
        path: PathId,
        inverted: bool,
        from: &Variable,
        to: &Variable,
    ) -> Result<GraphPattern> {
        self.spend()?;
        if inverted {
            self.moves(path, false, to, from)
        } else {
            self.nested(|| self.forward(path, from, to))
        }
    }

    fn forward(&self, id: PathId, from: &Variable, to: &Variable) -> Result<GraphPattern> {
        let (start, end) = (Focus::anywhere(from), Focus::anywhere(to));
        let along = |part: &PathId| self.moves(*part, false, from, to);
        let property = || {
            Ok(self
                .property(id)?
                .map_or_else(nothing, |path| walk(from, &path, to.clone())))
        };
        let constant = |term: Const| ground(self.logic.text(term));
        Ok(match &self.logic[id] {
            _ if !self.logic.of_path(id).extended => return property(),
            Path::Stored(_, inner) | Path::ZeroOrOne(inner) => along(inner)?,
            Path::Inverse(inner) => self.moves(*inner, true, from, to)?,
            Path::Alternative(options) => {
                union(options.iter().map(along).collect::<Result<Vec<_>>>()?)
            }
            Path::Sequence(steps) => self.chain(steps, from, to)?,
            Path::Filter(_) => nothing(),
            Path::Difference(kept, removed) => filter(
                along(kept)?,
                not(self.relates(*removed, false, &start, &end)?),
            ),
            Path::Intersection(left, right) => {
                let loops = all([same(start.term(), end.term()), self.stays(*left, &start)?]);
                union([
                    filter(along(left)?, self.relates(*right, false, &start, &end)?),
                    filter(along(right)?, loops),
                ])
            }
            Path::Pairs(pairs) if pairs.is_empty() => nothing(),
            Path::Pairs(pairs) => GraphPattern::Values {
                variables: vec![from.clone(), to.clone()],
                bindings: pairs
                    .iter()
                    .map(|&(a, b)| vec![constant(a), constant(b)])
                    .collect(),
            },
            Path::Product(condition, end) => {
                join(self.select(*condition, from)?.0, values(to, constant(*end)))
            }
            _ => return property(),
        })
    }

    fn chain(&self, steps: &[PathId], from: &Variable, to: &Variable) -> Result<GraphPattern> {
        let (first, rest) = match steps {
            [] => return Ok(nothing()),
            [only] => return self.moves(*only, false, from, to),
            _ => steps.split_at(steps.len() / 2),
        };
        let middle = self.fresh();
        let mut options = vec![join(
            self.chain(first, from, &middle)?,
            self.chain(rest, &middle, to)?,
        )];
        for (still, at, moving) in [(first, from, rest), (rest, to, first)] {
            let stays = self.all_stay(still, &Focus::anywhere(at))?;
            if constant(&stays) != Some(false) {
                options.push(filter(self.chain(moving, from, to)?, stays));
            }
        }
        Ok(union(options))
    }

    fn all_stay(&self, steps: &[PathId], at: &Focus) -> Result<Expression> {
        Ok(all(steps
            .iter()
            .map(|&step| self.stays(step, at))
            .collect::<Result<Vec<_>>>()?))
    }

    /// Whether the path leads from a node to itself in no steps.
    pub(super) fn stays(&self, id: PathId, at: &Focus) -> Result<Expression> {
        let (path, facts) = (&self.logic[id], self.logic.of_path(id));
        if !facts.nullable || !facts.extended {
            return Ok(literal(facts.nullable));
        }
        self.spend()?;
        self.nested(|| match path {
            Path::Filter(condition) => self.holds(*condition, at, Bias::Exact),
            Path::ZeroOrMore(_) | Path::ZeroOrOne(_) => Ok(literal(true)),
            Path::Difference(kept, removed) => Ok(all([
                self.stays(*kept, at)?,
                not(self.relates(*removed, false, at, at)?),
            ])),
            Path::Alternative(options) => Ok(any(options
                .iter()
                .map(|&option| self.stays(option, at))
                .collect::<Result<Vec<_>>>()?)),
            _ => self.all_stay(&path.parts(), at),
        })
    }
}
