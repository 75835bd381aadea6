//! Graph patterns and property paths.

use super::{Compiled, Compiler, SlotSet};
use crate::base::error::{Result, fail};
use crate::sparql::run::plan::{Path, Pattern, Slot, Subtrahend};
use crate::sparql::run::syntax::PATH;
use oxrdf::{NamedNode, Variable};
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};

impl Compiler<'_> {
    pub(super) fn pattern(&mut self, pattern: &GraphPattern) -> Result<Compiled> {
        let levels = if let GraphPattern::Bgp { patterns } = pattern {
            patterns.len()
        } else {
            1
        };
        self.nested(levels, |this| this.operator(pattern))
    }

    fn operator(&mut self, pattern: &GraphPattern) -> Result<Compiled> {
        use GraphPattern::*;
        match pattern {
            Bgp { patterns } => Ok(join(
                patterns
                    .iter()
                    .map(|triple| self.triple(triple))
                    .collect::<Result<_>>()?,
            )),
            Path {
                subject,
                path,
                object,
            } => self.path_pattern(subject, path, object),
            Join { left, right } => Ok(join(vec![self.pattern(left)?, self.pattern(right)?])),
            Union { left, right } => Ok(union(self.pattern(left)?, self.pattern(right)?)),
            LeftJoin {
                left,
                right,
                expression,
            } => self.optional(left, right, expression.as_ref()),
            Lateral { left, right } => self.lateral(left, right),
            Minus { left, right } => self.minus(left, right),
            Filter { expr, inner } => {
                let inner = self.pattern(inner)?;
                self.filter(inner, expr)
            }
            Extend { .. } => self.assignments(pattern),
            Values {
                variables,
                bindings,
            } => self.values(variables, bindings),
            Graph { name, inner } => self.graph(name, inner),
            Group {
                inner,
                variables,
                aggregates,
            } => self.group(inner, variables, aggregates),
            Service { .. } => {
                fail!(
                    IllFormed,
                    "SHACL does not allow SERVICE, and Kleene calls no other server"
                )
            }
            OrderBy { .. } | Project { .. } | Distinct { .. } | Reduced { .. } | Slice { .. } => {
                self.subquery(pattern)
            }
        }
    }

    fn triple(&mut self, triple: &TriplePattern) -> Result<Compiled> {
        let predicate = match &triple.predicate {
            NamedNodePattern::NamedNode(iri) if iri.as_str() == PATH => {
                return self.path_pattern(&triple.subject, &iri.clone().into(), &triple.object);
            }
            NamedNodePattern::NamedNode(iri) => self.predicate(iri)?,
            NamedNodePattern::Variable(variable) => {
                self.reads.any_predicate = true;
                self.slots.variable(variable)
            }
        };
        let slots = [
            self.slots.term(&triple.subject)?,
            predicate,
            self.slots.term(&triple.object)?,
        ];
        Ok(Compiled::binding(
            Pattern::Triple(slots),
            self.slots.variables(slots),
        ))
    }

    fn predicate(&mut self, iri: &NamedNode) -> Result<Slot> {
        let slot = self.slots.iri(iri)?;
        self.reads.predicates.push(self.slots.name(slot).to_owned());
        Ok(slot)
    }

    fn path_pattern(
        &mut self,
        subject: &TermPattern,
        path: &PropertyPathExpression,
        object: &TermPattern,
    ) -> Result<Compiled> {
        let (subject, object) = (self.slots.term(subject)?, self.slots.term(object)?);
        let pattern = match self.path(path)? {
            Path::Predicate(predicate) => Pattern::Triple([subject, predicate, object]),
            path => Pattern::Path(subject, path, object),
        };
        Ok(Compiled::binding(
            pattern,
            self.slots.variables([subject, object]),
        ))
    }

    fn path(&mut self, path: &PropertyPathExpression) -> Result<Path> {
        use PropertyPathExpression::*;
        // A walk of no steps asks whether a node is in any triple.
        self.reads.any_predicate |=
            matches!(path, ZeroOrMore(_) | ZeroOrOne(_) | NegatedPropertySet(_));
        let focus_path = self.setting.path;
        let mut part =
            |part: &PropertyPathExpression| self.nested(1, |this| this.path(part)).map(Box::new);
        Ok(match path {
            Reverse(inner) => Path::Inverse(part(inner)?),
            Sequence(first, second) => Path::Sequence(part(first)?, part(second)?),
            Alternative(first, second) => Path::Alternative(part(first)?, part(second)?),
            ZeroOrMore(inner) => Path::ZeroOrMore(part(inner)?),
            OneOrMore(inner) => Path::OneOrMore(part(inner)?),
            ZeroOrOne(inner) => Path::ZeroOrOne(part(inner)?),
            NamedNode(iri) => match focus_path.filter(|_| iri.as_str() == PATH) {
                Some(path) => *part(path)?,
                None => Path::Predicate(self.predicate(iri)?),
            },
            NegatedPropertySet(all) => Path::AnyExcept(
                all.iter()
                    .map(|iri| self.slots.iri(iri))
                    .collect::<Result<_>>()?,
            ),
        })
    }

    pub(super) fn filter(&mut self, inner: Compiled, condition: &Expression) -> Result<Compiled> {
        let mut reads = SlotSet::new();
        let condition = self.expression(condition, &mut reads)?;
        Ok(inner.under(&reads, |inner| Pattern::Filter(inner, condition)))
    }

    fn optional(
        &mut self,
        left: &GraphPattern,
        right: &GraphPattern,
        condition: Option<&Expression>,
    ) -> Result<Compiled> {
        let (left, right) = (self.pattern(left)?, self.pattern(right)?);
        let mut reads = right.mentioned;
        let condition = condition
            .map(|condition| self.expression(condition, &mut reads))
            .transpose()?;
        let mut both = left.under(&reads, |left| {
            Pattern::Optional(left, Box::new(right.pattern), condition)
        });
        both.possible.extend(right.possible);
        Ok(both)
    }

    fn lateral(&mut self, left: &GraphPattern, right: &GraphPattern) -> Result<Compiled> {
        let (left, right) = (self.pattern(left)?, self.pattern(right)?);
        let mut both = left.under(&right.mentioned, |left| {
            Pattern::Lateral(left, Box::new(right.pattern))
        });
        both.certain.extend(right.certain);
        both.possible.extend(right.possible);
        Ok(both)
    }

    fn minus(&mut self, left: &GraphPattern, right: &GraphPattern) -> Result<Compiled> {
        self.tolerate("SHACL does not allow MINUS, for which there is FILTER NOT EXISTS")?;
        let (left, right) = (self.pattern(left)?, self.pattern(right)?);
        let (certain, possible) = (
            Vec::from_iter(right.certain),
            Vec::from_iter(right.possible),
        );
        let subtrahend = Box::new(Subtrahend {
            pattern: right.pattern,
            certain,
            possible,
        });
        Ok(left.under(&right.mentioned, |left| Pattern::Minus(left, subtrahend)))
    }

    fn values(
        &mut self,
        variables: &[Variable],
        rows: &[Vec<Option<GroundTerm>>],
    ) -> Result<Compiled> {
        self.tolerate("SHACL does not allow VALUES, for which there is FILTER (… IN (…))")?;
        let columns: Vec<Slot> = variables
            .iter()
            .map(|variable| self.slots.variable(variable))
            .collect();
        let mut table = Vec::new();
        for row in rows {
            let mut slot =
                |term: &GroundTerm| self.slots.term(&oxrdf::Term::from(term.clone()).into());
            table.push(
                row.iter()
                    .map(|cell| cell.as_ref().map(&mut slot).transpose())
                    .collect::<Result<_>>()?,
            );
        }
        let is_full = |&column: &usize| rows.iter().all(|row| row[column].is_some());
        let certain = (0..columns.len())
            .filter(is_full)
            .map(|column| columns[column])
            .collect();
        let possible = columns.iter().copied().collect();
        Ok(Compiled {
            certain,
            ..Compiled::binding(Pattern::Values(columns, table), possible)
        })
    }

    fn graph(&mut self, name: &NamedNodePattern, inner: &GraphPattern) -> Result<Compiled> {
        let name = self.slots.term(&name.clone().into())?;
        self.reads.named_graphs |=
            !(self.slots.is_pre_bound(name) && self.slots.name(name) == "shapesGraph");
        let mut inner = self.pattern(inner)?;
        inner.pattern = Pattern::Graph(name, Box::new(inner.pattern));
        for known in [
            &mut inner.certain,
            &mut inner.possible,
            &mut inner.mentioned,
        ] {
            known.extend(self.slots.variables([name]));
        }
        Ok(inner)
    }
}

fn join(members: Vec<Compiled>) -> Compiled {
    let mut all = Compiled::binding(Pattern::Join(Vec::new()), SlotSet::new());
    let mut patterns = Vec::new();
    for member in members {
        match member.pattern {
            Pattern::Join(inner) => patterns.extend(inner),
            other => patterns.push(other),
        }
        all.certain.extend(member.certain);
        all.possible.extend(member.possible);
        all.mentioned.extend(member.mentioned);
        all.ungrouped.extend(member.ungrouped);
    }
    all.pattern = if patterns.len() == 1 {
        patterns.remove(0)
    } else {
        Pattern::Join(patterns)
    };
    all
}

fn union(mut left: Compiled, right: Compiled) -> Compiled {
    let mut branches = match left.pattern {
        Pattern::Union(branches) => branches,
        other => vec![other],
    };
    branches.push(right.pattern);
    left.pattern = Pattern::Union(branches);
    left.certain = &left.certain & &right.certain;
    left.possible.extend(right.possible);
    left.mentioned.extend(right.mentioned);
    left
}
