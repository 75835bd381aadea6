//! Reads the constraints of built-in components from a shapes graph (SHACL, section 4).
//!
//! The table of components says what kind of argument each parameter takes, and what formula it
//! stands for. This file checks a parameter's value against that kind, gathers its companions from
//! the same shape, and hands the argument to the row.

use super::graph::{Fault, ill_formed};
use super::reader::ShapeReader;
use crate::base::lists::sorted;
use crate::rdf::vocab::FIRST;
use crate::rdf::xsd::Pattern;
use crate::rdf::{Node, Triple};
use crate::schema::{
    Argument, ArgumentKind, Component, Constraint, ExpressionTest, Formula, FormulaId, NodeKind,
    Path, PathId, Statement,
};
use std::collections::hash_map::Entry;
use std::sync::Arc;

impl ShapeReader<'_> {
    /// The constraints that one triple of a row's parameter states on a shape with this path, with
    /// what its reifiers say of them. There is usually one.
    pub fn stated_constraints(
        &mut self,
        row: &'static Component,
        triple: Triple,
        path: Option<PathId>,
    ) -> Result<Vec<Constraint>, Fault> {
        let graph = self.graph;
        let [shape, _, value] = triple;
        let companions = row.takes.companions().into_iter().flat_map(|local| {
            let values = graph.values(shape, local).iter();
            values.map(move |&value| [shape, graph.vocabulary[local], value])
        });
        let reified = self.reified(companions.chain([triple]))?;
        if reified.is_deactivated() {
            return Ok(Vec::new());
        }

        let mut constraints = match row.takes {
            ArgumentKind::ShapeExpression => self.shapes_by_expression(row, path, value)?,
            ArgumentKind::AllowedPredicates { ignored }
                if graph.local(value) == Some("ByTypes") =>
            {
                let (argument, formula) = self.closed_by_types(shape, ignored)?;
                vec![self.logic.constraint_with(
                    Statement {
                        row,
                        path,
                        argument,
                    },
                    formula,
                )]
            }
            _ => Vec::from_iter(self.constraint(row, shape, path, value)?),
        };
        for constraint in &mut constraints {
            if row.takes == ArgumentKind::Expression {
                constraint.source = Some(self.term(value));
                constraint.messages = self.messages(value);
            }
            self.apply_reified(&reified, constraint);
        }
        Ok(constraints)
    }

    /// The constraints of `sh:nodeByExpression`. Each shape that the expression may give has one,
    /// which holds at a value node unless the expression gives that shape there and the node fails
    /// it. So the shapes may be recursive, and only the choice among them is computed.
    fn shapes_by_expression(
        &mut self,
        row: &'static Component,
        path: Option<PathId>,
        value: Node,
    ) -> Result<Vec<Constraint>, Fault> {
        let graph = self.graph;
        let expression = self.expression(value)?;
        let constants = self.logic.constants_of(expression);
        let shapes: Vec<Node> = match &constants {
            Some(terms) => terms
                .iter()
                .filter_map(|&term| graph.store.terms.find(self.logic.text(term).0))
                .collect(),
            None => self
                .roots
                .iter()
                .copied()
                .filter(|&root| graph.text(root).is_iri())
                .collect(),
        };
        let mut constraints = Vec::new();
        for shape in shapes {
            let term = self.term(shape);
            let conforms = self.linked(shape)?;
            let mut options = vec![conforms];
            if constants.is_none() {
                let is_given = self
                    .logic
                    .add(Formula::Expression(expression, ExpressionTest::Gives(term)));
                options.insert(0, self.logic.not(is_given));
            }
            let formula = self.logic.or(options);
            let statement = Statement {
                row,
                path,
                argument: Argument::Shape(conforms),
            };
            constraints.push(Constraint {
                source: Some(term),
                ..self.logic.constraint_with(statement, formula)
            });
        }
        Ok(constraints)
    }

    /// The constraint that one value of a row's parameter states. There is none if the value turns
    /// it off, or if a companion that it needs is missing.
    fn constraint(
        &mut self,
        row: &'static Component,
        shape: Node,
        path: Option<PathId>,
        value: Node,
    ) -> Result<Option<Constraint>, Fault> {
        let is_predicate = path.is_some_and(|path| {
            self.logic
                .as_predicate(self.logic.stated_path(path))
                .is_some()
        });
        let check_place = || {
            if row.needs_path() && path.is_none() {
                return Err(ill_formed("only a shape with an sh:path can have this"));
            }
            if row.needs_predicate() && !is_predicate {
                return Err(ill_formed(
                    "only a shape whose sh:path is a predicate can have this",
                ));
            }
            Ok(())
        };
        // The place is checked after the value, so that a switch that is off may stand anywhere.
        // A path is the exception, because reading one adds it to the schema.
        if row.takes == ArgumentKind::Path {
            check_place()?;
        }
        let Some(argument) = self.argument(row, shape, path, value)? else {
            return Ok(None);
        };
        check_place()?;
        let statement = Statement {
            row,
            path,
            argument,
        };
        self.logic.constraint(statement).map(Some)
    }

    /// A parameter's value as the argument of its row, or `None` if it states no constraint.
    fn argument(
        &mut self,
        row: &Component,
        shape: Node,
        path: Option<PathId>,
        value: Node,
    ) -> Result<Option<Argument>, Fault> {
        let graph = self.graph;
        let text = graph.text(value);
        let term = || Argument::Term(text.0.to_owned());
        let argument = match row.takes {
            ArgumentKind::Count => Argument::Count(graph.count(value)?),
            ArgumentKind::Term => term(),
            ArgumentKind::Class | ArgumentKind::Datatype | ArgumentKind::NodeKind
                if self.is_list(value) =>
            {
                let members = graph.list(value)?.into_iter();
                Argument::AnyOf(
                    members
                        .map(|member| self.choice(row.takes, member))
                        .collect::<Result<_, _>>()?,
                )
            }
            ArgumentKind::Class | ArgumentKind::Datatype | ArgumentKind::NodeKind => {
                self.choice(row.takes, value)?
            }
            ArgumentKind::Literal if text.is_literal() => term(),
            ArgumentKind::Literal => return Err(graph.expected("a literal", value)),
            ArgumentKind::Terms => Argument::Terms(self.terms(&graph.list(value)?)),
            ArgumentKind::String => match text.string() {
                Some(string) => Argument::String(string.to_owned()),
                None => return Err(graph.expected("a string", value)),
            },
            ArgumentKind::Strings => Argument::Strings(self.strings(value)?),
            ArgumentKind::Pattern { flags } => {
                Argument::Pattern(self.pattern(shape, value, flags)?)
            }
            ArgumentKind::Path => Argument::Path(self.path(value)?),
            ArgumentKind::Shape if row.passes_results_on() && !self.current.is_without_quiet => {
                self.note_if_dangling(value);
                Argument::Shape(self.refer(value)?)
            }
            ArgumentKind::Shape | ArgumentKind::ShapeExpression => {
                Argument::Shape(self.linked(value)?)
            }
            ArgumentKind::Expression => Argument::Expression(self.expression(value)?),
            ArgumentKind::Key => self.key(shape, value)?,
            ArgumentKind::Shapes => Argument::Shapes(self.members(value)?),
            ArgumentKind::Switch | ArgumentKind::Boolean if graph.is_true_or_one(value)? => {
                Argument::On
            }
            ArgumentKind::StrictSwitch if graph.is_true(value)? => Argument::On,
            ArgumentKind::Switch | ArgumentKind::StrictSwitch => return Ok(None),
            ArgumentKind::Boolean => Argument::Off,
            ArgumentKind::AllowedPredicates { ignored } => {
                if !graph.is_true_or_one(value)? {
                    return Ok(None);
                }
                Argument::Predicates(self.allowed_predicates(shape, ignored)?)
            }
            ArgumentKind::QualifiedCount {
                shape: qualifier,
                disjoint,
            } => {
                let count = graph.count(value)?;
                match self.qualified_shape(shape, qualifier, disjoint)? {
                    Some(counted) => Argument::QualifiedCount(count, counted),
                    None => return Ok(None),
                }
            }
            ArgumentKind::Query => return self.select_argument(shape, path, value),
        };
        Ok(Some(argument))
    }

    /// Whether a value is a list that has members.
    fn is_list(&self, value: Node) -> bool {
        !self.graph.objects(value, FIRST).is_empty()
    }

    /// A class, a datatype or a node kind: the value of its parameter, or one in a list of choices.
    fn choice(&self, kind: ArgumentKind, value: Node) -> Result<Argument, Fault> {
        let graph = self.graph;
        let text = graph.text(value);
        match kind {
            ArgumentKind::NodeKind => {
                let kind = graph
                    .local(value)
                    .and_then(NodeKind::named)
                    .map(Argument::NodeKind);
                kind.ok_or_else(|| graph.expected("a node kind such as sh:IRI", value))
            }
            ArgumentKind::Datatype => Ok(Argument::Term(graph.iri(value)?.0.to_owned())),
            _ if text.can_be_subject() => Ok(Argument::Term(text.0.to_owned())),
            _ => Err(graph.expected("a class", value)),
        }
    }

    /// The argument of `sh:uniqueValuesFor` on a shape.
    fn key(&mut self, shape: Node, value: Node) -> Result<Argument, Fault> {
        let graph = self.graph;
        let predicates = if self.is_list(value) {
            graph.list(value)?
        } else {
            vec![value]
        };
        let mut paths = Vec::new();
        for predicate in predicates {
            paths.push(self.logic.predicate(graph.iri(predicate)?.0));
        }
        if self.selectors(shape)?.is_empty() {
            let shape = graph.describe(shape);
            self.logic.warnings.push(format!(
                "sh:uniqueValuesFor checks nothing on {shape}, which has no targets of its \
                 own to compare"
            ));
        }
        let path = self.logic.add_path(Path::SameValues(paths));
        Ok(Argument::Key(path, self.selector(shape)?))
    }

    /// The lexical forms of the literals in a list.
    fn strings(&self, list: Node) -> Result<Vec<String>, Fault> {
        let members = self.graph.list(list)?.into_iter();
        members
            .map(|member| self.graph.string(member).map(str::to_owned))
            .collect()
    }

    /// Compiles a pattern under the flags that the shape gives in the parameter `flags`.
    fn pattern(&mut self, shape: Node, source: Node, flags: &str) -> Result<Arc<Pattern>, Fault> {
        let graph = self.graph;
        let flags = match graph.one(shape, flags)? {
            Some(flags) => graph.string(flags)?,
            None => "",
        };
        match self.patterns.entry((source, flags.to_owned())) {
            Entry::Occupied(known) => Ok(Arc::clone(known.get())),
            Entry::Vacant(new) => {
                let pattern = Pattern::new(graph.string(source)?, flags)
                    .map_err(|cause| ill_formed(format_args!("bad pattern: {cause}")))?;
                Ok(Arc::clone(new.insert(Arc::new(pattern))))
            }
        }
    }

    /// A shape that a node must conform to, as a formula.
    pub fn linked(&mut self, shape: Node) -> Result<FormulaId, Fault> {
        self.note_if_dangling(shape);
        self.refer_for_conformance(shape)
    }

    /// Notes an IRI without triples for a warning, since it is probably misspelt or defined in a
    /// file that was not given.
    fn note_if_dangling(&mut self, shape: Node) {
        let graph = self.graph;
        if graph.text(shape).is_iri() && graph.store.edges.outgoing(shape).next().is_none() {
            self.dangling.push(shape);
        }
    }

    /// The shapes in a list, as formulas.
    fn members(&mut self, list: Node) -> Result<Vec<FormulaId>, Fault> {
        let members = self.graph.list(list)?.into_iter();
        members.map(|member| self.linked(member)).collect()
    }

    /// What a value must satisfy to count towards a qualified count (SHACL, section 4.7.3): it
    /// conforms to the shape's value of `qualifier`, and to no sibling's if `disjoint` is true.
    fn qualified_shape(
        &mut self,
        shape: Node,
        qualifier: &str,
        disjoint: &str,
    ) -> Result<Option<FormulaId>, Fault> {
        let graph = self.graph;
        let Some(own) = graph.one(shape, qualifier)? else {
            return Ok(None);
        };
        let mut conjuncts = vec![self.linked(own)?];
        if graph.flag(shape, disjoint)? {
            let siblings = graph
                .subjects("property", shape)
                .iter()
                .flat_map(|&parent| graph.values(parent, "property"))
                .flat_map(|&property| graph.values(property, qualifier))
                .filter(|&&sibling| sibling != own);
            for &sibling in sorted(siblings) {
                let sibling = self.refer_for_conformance(sibling)?;
                conjuncts.push(self.logic.not(sibling));
            }
        }
        Ok(Some(self.logic.and(conjuncts)))
    }
}
