//! A shapes graph, read by SHACL's local names, and errors that point into it.

use crate::base::error::{Error, ErrorKind};
use crate::rdf::vocab::{FIRST, NIL, REST, SH, SUB_CLASS_OF, TYPE, XSD};
use crate::rdf::xsd;
use crate::rdf::{Node, Prefixes, Store, Text};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct ShapesGraph<'a> {
    pub store: &'a Store,
    pub prefixes: Prefixes,
    /// The predicates in SHACL's namespace, by local name.
    pub vocabulary: FxHashMap<&'a str, Node>,
}

/// What is wrong with one value of a parameter.
pub(super) type Fault = Error;

pub(super) fn ill_formed(cause: impl std::fmt::Display) -> Fault {
    Error::new(ErrorKind::IllFormed, cause)
}

impl<'a> ShapesGraph<'a> {
    pub fn new(store: &'a Store) -> ShapesGraph<'a> {
        let predicates = store.edges.predicates().into_iter();
        let vocabulary = predicates
            .filter_map(|p| Some((store.terms.text(p).iri()?.strip_prefix(SH)?, p)))
            .collect();
        ShapesGraph {
            store,
            prefixes: store.prefixes.joined(&Prefixes::default()),
            vocabulary,
        }
    }

    pub fn text(&self, node: Node) -> Text<'a> {
        self.store.terms.text(node)
    }

    pub fn short(&self, node: Node) -> String {
        self.prefixes.short(self.text(node))
    }

    /// The name of a term in SHACL's namespace.
    pub fn local(&self, node: Node) -> Option<&'a str> {
        self.text(node).iri()?.strip_prefix(SH)
    }

    pub fn values(&self, node: Node, local: &str) -> &'a [Node] {
        self.vocabulary
            .get(local)
            .map_or(&[], |&predicate| self.store.edges.objects(node, predicate))
    }

    pub fn objects(&self, node: Node, predicate: &str) -> &'a [Node] {
        self.store
            .terms
            .find(predicate)
            .map_or(&[], |predicate| self.store.edges.objects(node, predicate))
    }

    pub fn subjects(&self, local: &str, object: Node) -> &'a [Node] {
        self.vocabulary.get(local).map_or(&[], |&predicate| {
            self.store.edges.subjects(predicate, object)
        })
    }

    pub fn subjects_of(&self, local: &str) -> &'a [Node] {
        self.vocabulary
            .get(local)
            .map_or(&[], |&predicate| self.store.edges.subjects_of(predicate))
    }

    /// The value of a parameter that may have at most one.
    pub fn one(&self, node: Node, local: &str) -> Result<Option<Node>, Fault> {
        match self.values(node, local) {
            values @ ([] | [_]) => Ok(values.first().copied()),
            values => Err(ill_formed(format_args!(
                "sh:{local} has {} values, and may have one",
                values.len()
            ))),
        }
    }

    /// The instances of a class and of its subclasses.
    pub fn instances(&self, class: &str) -> FxHashSet<Node> {
        let (terms, edges) = (&self.store.terms, &self.store.edges);
        let below = |predicate: &str, node: Node| {
            terms
                .find(predicate)
                .map_or(&[][..], |p| edges.subjects(p, node))
        };
        let (mut stack, mut classes) = (Vec::from_iter(terms.find(class)), FxHashSet::default());
        while let Some(class) = stack.pop() {
            if classes.insert(class) {
                stack.extend(below(SUB_CLASS_OF, class));
            }
        }
        classes
            .into_iter()
            .flat_map(|class| below(TYPE, class))
            .copied()
            .collect()
    }

    pub fn list(&self, head: Node) -> Result<Vec<Node>, Fault> {
        let (mut cell, mut members, mut seen) = (head, Vec::new(), FxHashSet::default());
        while self.text(cell).0 != NIL {
            match (self.objects(cell, FIRST), self.objects(cell, REST)) {
                _ if !seen.insert(cell) => return Err(ill_formed("the list is cyclic")),
                (&[first], &[rest]) => {
                    members.push(first);
                    cell = rest;
                }
                _ if cell == head => return Err(self.expected("a list", head)),
                _ => {
                    return Err(ill_formed(
                        "each cell of a list needs one rdf:first and one rdf:rest",
                    ));
                }
            }
        }
        Ok(members)
    }

    pub fn expected(&self, what: &str, found: Node) -> Fault {
        let found = if self.text(found).is_blank() {
            "a blank node".into()
        } else {
            self.short(found)
        };
        ill_formed(format_args!("expected {what}, found {found}"))
    }

    pub fn iri(&self, node: Node) -> Result<Text<'a>, Fault> {
        self.text(node)
            .is_iri()
            .then(|| self.text(node))
            .ok_or_else(|| self.expected("an IRI", node))
    }

    pub fn string(&self, node: Node) -> Result<&'a str, Fault> {
        self.text(node)
            .literal()
            .map(|literal| literal.0)
            .ok_or_else(|| self.expected("a string", node))
    }

    pub fn count(&self, node: Node) -> Result<usize, Fault> {
        let is_integer = |&(lexical, datatype): &(&str, &str)| {
            datatype
                .strip_prefix(XSD)
                .and_then(xsd::integer_range)
                .is_some()
                && xsd::is_well_formed(lexical, datatype)
        };
        let digits = self
            .text(node)
            .literal()
            .filter(is_integer)
            .map(|literal| literal.0);
        let digits = digits.filter(|digits| {
            !digits.starts_with('-') || digits.trim_matches(['-', '0']).is_empty()
        });
        // No graph has as many values as a count that overflows.
        let count = digits.map(|digits| {
            digits
                .trim_start_matches('-')
                .parse::<u32>()
                .unwrap_or(u32::MAX) as usize
        });
        count.ok_or_else(|| self.expected("a non-negative integer", node))
    }

    /// Whether a boolean is the literal `true`. To SHACL, `"1"^^xsd:boolean` is not.
    pub fn is_true(&self, node: Node) -> Result<bool, Fault> {
        match self.text(node).literal() {
            Some((lexical @ ("true" | "false" | "1" | "0"), datatype))
                if datatype.strip_prefix(XSD) == Some("boolean") =>
            {
                Ok(lexical == "true")
            }
            _ => Err(self.expected("true or false", node)),
        }
    }

    pub fn flag(&self, node: Node, local: &str) -> Result<bool, Fault> {
        self.one(node, local)?
            .map_or(Ok(false), |value| self.is_true(value))
    }

    /// A shape as a person would find it: a blank one by its path and the named shape that it is in.
    pub fn describe(&self, shape: Node) -> String {
        if !self.text(shape).is_blank() {
            return self.short(shape);
        }
        let path = self
            .values(shape, "path")
            .first()
            .filter(|&&path| self.text(path).is_iri());
        let own = path.map_or("a blank shape".into(), |&path| {
            format!("the property shape on {}", self.short(path))
        });
        let predicates = self.store.edges.predicates();
        let parent = |&node: &Node| {
            predicates
                .iter()
                .find_map(|&p| self.store.edges.subjects(p, node).first().copied())
        };
        match std::iter::successors(Some(shape), parent)
            .take(100)
            .find(|&node| self.text(node).is_iri())
        {
            Some(owner) => format!("{own} in {}", self.short(owner)),
            None => own,
        }
    }

    /// Says which shape and parameter a fault belongs to.
    pub fn blame(&self, fault: &Fault, shape: Node, parameter: Node) -> Error {
        let (shape, parameter) = (self.describe(shape), self.short(parameter));
        Error::new(
            fault.kind(),
            format_args!("{parameter} of {shape}: {}", fault.message()),
        )
    }
}
