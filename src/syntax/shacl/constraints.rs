//! Reads the constraints of built-in components from a shapes graph (SHACL, section 4).
//!
//! The table of components says what kind of argument each parameter takes, and what formula it
//! stands for. This file checks a parameter's value against that kind, gathers its companions from
//! the same shape, and hands the argument to the row.

use super::graph::{Fault, ill_formed};
use super::reader::ShapeReader;
use crate::base::error::fail;
use crate::base::lists::sorted;
use crate::rdf::Node;
use crate::rdf::vocab::FIRST;
use crate::rdf::xsd::Pattern;
use crate::schema::{
    Argument, ArgumentKind, Component, Const, Constraint, FormulaId, NodeKind, PathId, Statement,
};
use std::collections::hash_map::Entry;
use std::sync::Arc;

impl ShapeReader<'_> {
    /// The constraint that one value of a row's parameter states on a shape with this path. There is
    /// none if the value turns it off, or if a companion that it needs is missing.
    pub fn constraint(
        &mut self,
        row: &'static Component,
        shape: Node,
        path: Option<PathId>,
        value: Node,
    ) -> Result<Option<Constraint>, Fault> {
        let check_place = || {
            if row.needs_path() && path.is_none() {
                return Err(ill_formed("only a shape with an sh:path can have this"));
            }
            Ok(())
        };
        // The place is checked after the value, so that a switch that is off may stand anywhere.
        // A path is the exception, because reading one adds it to the schema.
        if row.takes == ArgumentKind::Path {
            check_place()?;
        }
        let Some(argument) = self.argument(row.takes, shape, path, value)? else {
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

    /// A parameter's value as an argument of the given kind, or `None` if it states no constraint.
    fn argument(
        &mut self,
        kind: ArgumentKind,
        shape: Node,
        path: Option<PathId>,
        value: Node,
    ) -> Result<Option<Argument>, Fault> {
        let graph = self.graph;
        let text = graph.text(value);
        let term = || Argument::Term(text.0.to_owned());
        let argument = match kind {
            ArgumentKind::Count => Argument::Count(graph.count(value)?),
            ArgumentKind::Term => term(),
            ArgumentKind::Class => {
                self.refuse_list(value)?;
                if text.is_literal() {
                    return Err(graph.expected("a class", value));
                }
                term()
            }
            ArgumentKind::Datatype => {
                self.refuse_list(value)?;
                graph.iri(value)?;
                term()
            }
            ArgumentKind::Literal if text.is_literal() => term(),
            ArgumentKind::Literal => return Err(graph.expected("a literal", value)),
            ArgumentKind::Terms => Argument::Terms(self.terms(&graph.list(value)?)),
            ArgumentKind::NodeKind => Argument::NodeKind(self.node_kind(value)?),
            ArgumentKind::String => match text.string() {
                Some(string) => Argument::String(string.to_owned()),
                None => return Err(graph.expected("a string", value)),
            },
            ArgumentKind::Strings => Argument::Strings(self.strings(value)?),
            ArgumentKind::Pattern { flags } => {
                Argument::Pattern(self.pattern(shape, value, flags)?)
            }
            ArgumentKind::Path => Argument::Path(self.path(value)?),
            ArgumentKind::Shape => Argument::Shape(self.linked(value)?),
            ArgumentKind::Shapes => Argument::Shapes(self.members(value)?),
            ArgumentKind::Switch if graph.is_true_or_one(value)? => Argument::On,
            ArgumentKind::StrictSwitch if graph.is_true(value)? => Argument::On,
            ArgumentKind::Switch | ArgumentKind::StrictSwitch => return Ok(None),
            ArgumentKind::AllowedPredicates { ignored } => {
                if graph.local(value) == Some("ByTypes") {
                    fail!(
                        Unsupported,
                        "sh:ByTypes is SHACL 1.2, which Kleene does not evaluate"
                    );
                }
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

    /// Refuses a list where SHACL 1.0 has one IRI. Taken as a single term, it would match nothing.
    fn refuse_list(&self, value: Node) -> Result<(), Fault> {
        if !self.graph.objects(value, FIRST).is_empty() {
            fail!(
                Unsupported,
                "a list here is SHACL 1.2, which Kleene does not evaluate; use sh:or"
            );
        }
        Ok(())
    }

    fn node_kind(&self, value: Node) -> Result<NodeKind, Fault> {
        self.refuse_list(value)?;
        let kind = self.graph.local(value).and_then(NodeKind::named);
        kind.ok_or_else(|| self.graph.expected("a node kind such as sh:IRI", value))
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

    /// A shape in an argument, as a formula. An IRI without triples is noted for a warning, since it
    /// is probably misspelt or defined in a file that was not given.
    fn linked(&mut self, shape: Node) -> Result<FormulaId, Fault> {
        let graph = self.graph;
        if graph.text(shape).is_iri() && graph.store.edges.outgoing(shape).next().is_none() {
            self.dangling.push(shape);
        }
        self.refer(shape)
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
                let sibling = self.refer(sibling)?;
                conjuncts.push(self.logic.not(sibling));
            }
        }
        Ok(Some(self.logic.and(conjuncts)))
    }

    /// The predicates that a closed shape allows (SHACL, section 4.8.1): those that are the whole
    /// path of one of its property shapes, and those that it lists under `ignored`.
    fn allowed_predicates(&mut self, shape: Node, ignored: &str) -> Result<Vec<Const>, Fault> {
        let graph = self.graph;
        let mut allowed: Vec<Node> = graph
            .values(shape, "property")
            .iter()
            .flat_map(|&property| graph.values(property, "path"))
            .copied()
            .filter(|&path| graph.text(path).is_iri())
            .collect();
        let in_companion = |fault: Fault| ill_formed(format_args!("sh:{ignored}: {fault}"));
        for &list in graph.values(shape, ignored) {
            for predicate in graph.list(list).map_err(in_companion)? {
                graph.iri(predicate).map_err(in_companion)?;
                allowed.push(predicate);
            }
        }
        Ok(sorted(self.terms(&allowed)))
    }
}
