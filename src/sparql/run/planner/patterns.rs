//! Plans graph patterns and property paths, as SPARQL 1.1, section 18.2.2, puts them into algebra.
//!
//! Each operator becomes its counterpart in the plan, together with what is known of its variables.
//! On the way, `$PATH` is replaced by the shape's path (SHACL, section 5.3), the predicates that
//! the query reads are noted, and SERVICE is refused. So are MINUS and VALUES where the
//! [`Restrictions`] say so, unless the user has asked to have them run.

use super::analysis::Planned;
use super::{Planner, Restrictions};
use crate::base::error::{Result, fail};
use crate::sparql::run::plan::{Path, Pattern, Repetition, Slot, SlotSet, Subtrahend};
use crate::sparql::run::syntax::PATH_STAND_IN;
use oxrdf::{NamedNode, Variable};
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as PathAlgebra};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

impl Planner<'_> {
    /// Plans any graph pattern.
    pub(super) fn pattern(&mut self, pattern: &GraphPattern) -> Result<Planned> {
        let levels = match pattern {
            GraphPattern::Bgp { patterns } => patterns.len(),
            _ => 1,
        };
        self.nested(levels, |planner| planner.operator(pattern))
    }

    /// Plans a pattern by its outermost operator, once its depth has been counted.
    fn operator(&mut self, pattern: &GraphPattern) -> Result<Planned> {
        match pattern {
            GraphPattern::Bgp { patterns } => {
                let triples = patterns.iter().map(|triple| self.triple(triple));
                Ok(Planned::join(triples.collect::<Result<_>>()?))
            }
            GraphPattern::Path {
                subject,
                path,
                object,
            } => self.path_pattern(subject, path, object),
            GraphPattern::Join { left, right } => {
                let left = self.pattern(left)?;
                let right = self.pattern(right)?;
                Ok(Planned::join(vec![left, right]))
            }
            GraphPattern::Union { left, right } => {
                let left = self.pattern(left)?;
                let right = self.pattern(right)?;
                Ok(left.union(right))
            }
            GraphPattern::LeftJoin {
                left,
                right,
                expression,
            } => self.optional(left, right, expression.as_ref()),
            GraphPattern::Lateral { left, right } => self.lateral(left, right),
            GraphPattern::Minus { left, right } => self.minus(left, right),
            GraphPattern::Filter { expr, inner } => {
                let inner = self.pattern(inner)?;
                self.filter(inner, expr)
            }
            GraphPattern::Extend { .. } => self.assignments(pattern),
            GraphPattern::Values {
                variables,
                bindings,
            } => self.values(variables, bindings),
            GraphPattern::Graph { name, inner } => self.graph(name, inner),
            GraphPattern::Group {
                inner,
                variables,
                aggregates,
            } => self.group(inner, variables, aggregates),
            GraphPattern::Service { .. } => fail!(
                IllFormed,
                "SHACL does not allow SERVICE, and Kleene calls no other server"
            ),
            GraphPattern::OrderBy { .. }
            | GraphPattern::Project { .. }
            | GraphPattern::Distinct { .. }
            | GraphPattern::Reduced { .. }
            | GraphPattern::Slice { .. } => self.subquery(pattern),
        }
    }

    /// Plans a triple pattern, which is a path pattern if its predicate is `$PATH`.
    fn triple(&mut self, triple: &TriplePattern) -> Result<Planned> {
        let predicate = match &triple.predicate {
            NamedNodePattern::NamedNode(iri) if iri.as_str() == PATH_STAND_IN => {
                let path = PathAlgebra::NamedNode(iri.clone());
                return self.path_pattern(&triple.subject, &path, &triple.object);
            }
            NamedNodePattern::NamedNode(iri) => self.predicate(iri)?,
            NamedNodePattern::Variable(variable) => {
                self.reads.any_predicate = true;
                self.slots.variable(variable)
            }
        };
        let mut members = Vec::new();
        let subject = self.term(&triple.subject, &mut members)?;
        let object = self.term(&triple.object, &mut members)?;
        let slots = [subject, predicate, object];
        let variables = self.slots.variables_among(slots);
        members.insert(0, Planned::binding(Pattern::Triple(slots), variables));
        Ok(Planned::join(members))
    }

    /// Returns the slot of a subject or an object. If it is a triple term, the patterns that relate
    /// it to its parts are added to `members`.
    fn term(&mut self, pattern: &TermPattern, members: &mut Vec<Planned>) -> Result<Slot> {
        let term = self.slots.term(pattern)?;
        if let TermPattern::Triple(triple) = pattern {
            let parts = self.nested(1, |planner| {
                Ok([
                    planner.term(&triple.subject, members)?,
                    planner.slots.term(&triple.predicate.clone().into())?,
                    planner.term(&triple.object, members)?,
                ])
            })?;
            let variables = self.slots.variables_among(parts);
            members.push(Planned::binding(
                Pattern::TripleTerm { term, parts },
                variables,
            ));
        }
        Ok(term)
    }

    /// Returns the slot of a predicate, and notes that the query reads its triples.
    fn predicate(&mut self, iri: &NamedNode) -> Result<Slot> {
        let slot = self.slots.iri(iri)?;
        self.reads.predicates.push(self.slots.name(slot).to_owned());
        Ok(slot)
    }

    /// Plans a path between two terms. A path of one predicate, as `$PATH` often is, becomes a
    /// triple pattern, whose cost the executor can estimate far better.
    fn path_pattern(
        &mut self,
        subject: &TermPattern,
        path: &PathAlgebra,
        object: &TermPattern,
    ) -> Result<Planned> {
        let mut members = Vec::new();
        let subject = self.term(subject, &mut members)?;
        let object = self.term(object, &mut members)?;
        let pattern = match self.path(path)? {
            Path::Predicate(predicate) => Pattern::Triple([subject, predicate, object]),
            path => Pattern::Path {
                subject,
                path,
                object,
            },
        };
        let variables = self.slots.variables_among([subject, object]);
        members.insert(0, Planned::binding(pattern, variables));
        Ok(Planned::join(members))
    }

    /// Plans a property path, with the shape's path in the place of `$PATH`.
    fn path(&mut self, path: &PathAlgebra) -> Result<Path> {
        Ok(match path {
            PathAlgebra::NamedNode(iri) => match self.setting.path {
                Some(shape_path) if iri.as_str() == PATH_STAND_IN => *self.subpath(shape_path)?,
                _ => Path::Predicate(self.predicate(iri)?),
            },
            PathAlgebra::Reverse(inner) => Path::Inverse(self.subpath(inner)?),
            PathAlgebra::Sequence(first, second) => {
                Path::Sequence(self.subpath(first)?, self.subpath(second)?)
            }
            PathAlgebra::Alternative(first, second) => {
                Path::Alternative(self.subpath(first)?, self.subpath(second)?)
            }
            PathAlgebra::ZeroOrOne(inner) => self.repeated(inner, Repetition::ZeroOrOne)?,
            PathAlgebra::ZeroOrMore(inner) => self.repeated(inner, Repetition::ZeroOrMore)?,
            PathAlgebra::OneOrMore(inner) => self.repeated(inner, Repetition::OneOrMore)?,
            PathAlgebra::NegatedPropertySet(excluded) => {
                self.reads.any_predicate = true;
                let slots = excluded.iter().map(|iri| self.slots.iri(iri));
                Path::AnyExcept(slots.collect::<Result<_>>()?)
            }
        })
    }

    /// Plans a part of a path, one level further down.
    fn subpath(&mut self, path: &PathAlgebra) -> Result<Box<Path>> {
        self.nested(1, |planner| planner.path(path)).map(Box::new)
    }

    fn repeated(&mut self, step: &PathAlgebra, repetition: Repetition) -> Result<Path> {
        // A walk of no steps asks whether a node is in the graph, which any triple can decide.
        if repetition != Repetition::OneOrMore {
            self.reads.any_predicate = true;
        }
        Ok(Path::Repeated(self.subpath(step)?, repetition))
    }

    /// Puts a FILTER or a HAVING around a pattern.
    pub(super) fn filter(&mut self, inner: Planned, condition: &Expression) -> Result<Planned> {
        let mut reads = SlotSet::new();
        let condition = self.expression(condition, &mut reads)?;
        Ok(inner.wrap(&reads, |inner| Pattern::Filter(inner, condition)))
    }

    /// Plans an OPTIONAL. Its whole right side counts as read: a value from outside could keep that
    /// side from matching, and so let through a solution that should have been extended.
    fn optional(
        &mut self,
        left: &GraphPattern,
        right: &GraphPattern,
        condition: Option<&Expression>,
    ) -> Result<Planned> {
        let left = self.pattern(left)?;
        let right = self.pattern(right)?;
        let mut reads = right.mentioned;
        let condition = match condition {
            Some(condition) => Some(self.expression(condition, &mut reads)?),
            None => None,
        };
        let mut planned = left.wrap(&reads, |left| Pattern::Optional {
            left,
            right: Box::new(right.pattern),
            condition,
        });
        planned.possible.extend(right.possible);
        Ok(planned)
    }

    /// Plans a LATERAL, whose right side is to see the values of its left side and no others.
    fn lateral(&mut self, left: &GraphPattern, right: &GraphPattern) -> Result<Planned> {
        let left = self.pattern(left)?;
        let right = self.pattern(right)?;
        let mut planned = left.wrap(&right.mentioned, |left| {
            Pattern::Lateral(left, Box::new(right.pattern))
        });
        planned.certain.extend(right.certain);
        planned.possible.extend(right.possible);
        Ok(planned)
    }

    /// Plans a MINUS, whose right side binds nothing in the result.
    fn minus(&mut self, left: &GraphPattern, right: &GraphPattern) -> Result<Planned> {
        if self.setting.restrictions != Restrictions::None {
            self.refuse_unless_lenient(
                "SHACL does not allow MINUS, for which there is FILTER NOT EXISTS",
            )?;
        }
        let left = self.pattern(left)?;
        let right = self.pattern(right)?;
        let subtrahend = Box::new(Subtrahend {
            pattern: right.pattern,
            certain: Vec::from_iter(right.certain),
            possible: Vec::from_iter(right.possible),
        });
        Ok(left.wrap(&right.mentioned, |left| Pattern::Minus(left, subtrahend)))
    }

    /// Plans a VALUES block. A variable is certain to be bound if no row has UNDEF for it.
    fn values(
        &mut self,
        variables: &[Variable],
        rows: &[Vec<Option<GroundTerm>>],
    ) -> Result<Planned> {
        self.refuse_before_shacl_12(
            "SHACL does not allow VALUES, for which there is FILTER (… IN (…))",
        )?;
        let columns: Vec<Slot> = variables
            .iter()
            .map(|variable| self.slots.variable(variable))
            .collect();
        if self.setting.restrictions == Restrictions::Shacl12
            && let Some(&slot) = columns.iter().find(|&&slot| self.slots.is_pre_bound(slot))
        {
            let name = self.slots.name(slot);
            self.refuse_unless_lenient(format_args!(
                "SHACL does not allow VALUES with the pre-bound variable ${name}"
            ))?;
        }
        let table = rows
            .iter()
            .map(|row| self.values_row(row))
            .collect::<Result<_>>()?;
        let mut certain = SlotSet::new();
        for (index, &column) in columns.iter().enumerate() {
            if rows.iter().all(|row| row[index].is_some()) {
                certain.insert(column);
            }
        }
        let possible = columns.iter().copied().collect();
        let mut planned = Planned::binding(Pattern::Values { columns, table }, possible);
        planned.certain = certain;
        Ok(planned)
    }

    /// Returns the slots of the constants in one row of VALUES.
    fn values_row(&mut self, row: &[Option<GroundTerm>]) -> Result<Vec<Option<Slot>>> {
        let mut slots = Vec::new();
        for cell in row {
            let slot = match cell {
                Some(term) => Some(self.slots.ground_term(term)?),
                None => None,
            };
            slots.push(slot);
        }
        Ok(slots)
    }

    /// Plans `GRAPH name { inner }`, which binds `name` if that is a variable.
    fn graph(&mut self, name: &NamedNodePattern, inner: &GraphPattern) -> Result<Planned> {
        let name = self.slots.term(&name.clone().into())?;
        let is_shapes_graph =
            self.slots.is_pre_bound(name) && self.slots.name(name) == "shapesGraph";
        if !is_shapes_graph {
            self.reads.named_graphs = true;
        }
        let mut planned = self.pattern(inner)?;
        planned.pattern = Pattern::Graph(name, Box::new(planned.pattern));
        let bound = self.slots.variables_among([name]);
        planned.certain.extend(&bound);
        planned.possible.extend(&bound);
        planned.mentioned.extend(&bound);
        Ok(planned)
    }
}
