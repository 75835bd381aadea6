//! A shapes graph as the reader sees it: by SHACL's local names, with checked values, and with
//! errors that point into it.
//!
//! A method with a parameter `local` takes the local name of a property in SHACL's namespace. The
//! methods that give a [`Fault`] check a value against the syntax rules of SHACL.

use crate::base::error::{Error, ErrorKind};
use crate::base::lists::reached;
use crate::rdf::vocab::{FIRST, NIL, REST, SH, SUB_CLASS_OF, TYPE, XSD};
use crate::rdf::{Node, Prefixes, Store, Text, xsd};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many nodes `describe` passes on its way up from a blank shape. The way may be a cycle.
const MAX_ANCESTORS: usize = 100;

/// A view of a loaded graph that holds shapes.
pub(super) struct ShapesGraph<'a> {
    pub store: &'a Store,
    /// The prefixes that messages use.
    pub prefixes: Prefixes,
    /// The graph's predicates that are in SHACL's namespace, by local name.
    pub vocabulary: FxHashMap<&'a str, Node>,
}

/// What is wrong with one value of a parameter. It does not yet say which shape or line it is on.
pub(super) type Fault = Error;

/// The fault of a value that breaks a syntax rule.
pub(super) fn ill_formed(cause: impl std::fmt::Display) -> Fault {
    Error::new(ErrorKind::IllFormed, cause)
}

impl<'a> ShapesGraph<'a> {
    pub fn new(store: &'a Store) -> ShapesGraph<'a> {
        let predicates = store.edges.predicates().iter().copied();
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

    /// A term as messages write it, with a prefix where there is one.
    pub fn short(&self, node: Node) -> String {
        self.prefixes.short(self.text(node))
    }

    /// The local name of a term, if it is in SHACL's namespace.
    pub fn local(&self, node: Node) -> Option<&'a str> {
        self.text(node).iri()?.strip_prefix(SH)
    }

    /// A node's values of a SHACL property.
    pub fn values(&self, node: Node, local: &str) -> &'a [Node] {
        let predicate = self.vocabulary.get(local);
        predicate.map_or(&[], |&p| self.store.edges.objects(node, p))
    }

    /// The nodes that have this object as a value of a SHACL property.
    pub fn subjects(&self, local: &str, object: Node) -> &'a [Node] {
        let predicate = self.vocabulary.get(local);
        predicate.map_or(&[], |&p| self.store.edges.subjects(p, object))
    }

    /// The nodes that have any value of a SHACL property.
    pub fn subjects_of(&self, local: &str) -> &'a [Node] {
        let predicate = self.vocabulary.get(local);
        predicate.map_or(&[], |&p| self.store.edges.subjects_of(p))
    }

    /// A node's values of any predicate, which is given by its text.
    pub fn objects(&self, node: Node, predicate: &str) -> &'a [Node] {
        let predicate = self.store.terms.find(predicate);
        predicate.map_or(&[], |p| self.store.edges.objects(node, p))
    }

    /// The nodes that have this object as a value of any predicate, which is given by its text.
    pub fn referrers(&self, predicate: &str, object: Node) -> &'a [Node] {
        let predicate = self.store.terms.find(predicate);
        predicate.map_or(&[], |p| self.store.edges.subjects(p, object))
    }

    /// All values of any predicate, which is given by its text.
    pub fn objects_of(&self, predicate: &str) -> &'a [Node] {
        let predicate = self.store.terms.find(predicate);
        predicate.map_or(&[], |p| self.store.edges.objects_of(p))
    }

    /// The value of a parameter that may have at most one.
    pub fn one(&self, node: Node, local: &str) -> Result<Option<Node>, Fault> {
        match self.values(node, local) {
            [] => Ok(None),
            [value] => Ok(Some(*value)),
            values => Err(ill_formed(format_args!(
                "sh:{local} has {} values, and may have one",
                values.len()
            ))),
        }
    }

    /// The instances of a class and of its subclasses. The class is given by its text.
    pub fn instances(&self, class: &str) -> FxHashSet<Node> {
        let subclasses = |class| self.referrers(SUB_CLASS_OF, class).iter().copied();
        reached(self.store.terms.find(class), subclasses)
            .into_iter()
            .flat_map(|class| self.referrers(TYPE, class))
            .copied()
            .collect()
    }

    /// The members of a well-formed RDF list.
    pub fn list(&self, head: Node) -> Result<Vec<Node>, Fault> {
        let mut members = Vec::new();
        let mut seen = FxHashSet::default();
        let mut cell = head;
        while self.text(cell).0 != NIL {
            if !seen.insert(cell) {
                return Err(ill_formed("the list is cyclic"));
            }
            let (&[first], &[rest]) = (self.objects(cell, FIRST), self.objects(cell, REST)) else {
                return Err(if cell == head {
                    self.expected("a list", head)
                } else {
                    ill_formed("each cell of a list needs one rdf:first and one rdf:rest")
                });
            };
            members.push(first);
            cell = rest;
        }
        Ok(members)
    }

    /// The fault of a value that is not `what` it should be.
    pub fn expected(&self, what: &str, found: Node) -> Fault {
        let found = self.short_or_blank(found);
        ill_formed(format_args!("expected {what}, found {found}"))
    }

    /// Like `short`, but without the label of a blank node, which the user may never have written.
    pub fn short_or_blank(&self, node: Node) -> String {
        if self.text(node).is_blank() {
            "a blank node".into()
        } else {
            self.short(node)
        }
    }

    /// The text of a value that must be an IRI.
    pub fn iri(&self, node: Node) -> Result<Text<'a>, Fault> {
        let text = self.text(node);
        if !text.is_iri() {
            return Err(self.expected("an IRI", node));
        }
        Ok(text)
    }

    /// The lexical form of a value that must be a literal, of whatever datatype.
    pub fn string(&self, node: Node) -> Result<&'a str, Fault> {
        match self.text(node).literal() {
            Some((lexical, _)) => Ok(lexical),
            None => Err(self.expected("a string", node)),
        }
    }

    /// A value that must be a non-negative integer, of any of XSD's integer types.
    ///
    /// One above `u32::MAX` is read as that. No graph has so many nodes, so no verdict changes.
    pub fn count(&self, node: Node) -> Result<usize, Fault> {
        let fault = || self.expected("a non-negative integer", node);
        let (lexical, datatype) = self.text(node).literal().ok_or_else(fault)?;
        let range = datatype.strip_prefix(XSD).and_then(xsd::integer_range);
        if range.is_none() || !xsd::is_well_formed(lexical, datatype) {
            return Err(fault());
        }
        match lexical.strip_prefix('-') {
            Some(digits) if digits.bytes().all(|digit| digit == b'0') => Ok(0),
            Some(_) => Err(fault()),
            // The digits are well-formed, so overflow is the only way for parsing to fail.
            None => Ok(lexical.parse::<u32>().unwrap_or(u32::MAX) as usize),
        }
    }

    /// Whether a value that must be a boolean is the literal `true`. SHACL compares terms and not
    /// values here, so `"1"^^xsd:boolean` is not.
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

    /// Whether a value that must be a boolean is true in either of its spellings.
    pub fn is_true_or_one(&self, node: Node) -> Result<bool, Fault> {
        Ok(self.is_true(node)? || self.string(node)? == "1")
    }

    /// Whether a node has the value `true` for a parameter that may have one boolean.
    pub fn flag(&self, node: Node, local: &str) -> Result<bool, Fault> {
        match self.one(node, local)? {
            Some(value) => self.is_true(value),
            None => Ok(false),
        }
    }

    /// Whether `sh:deactivated true` stands on a shape or a rule.
    pub fn is_deactivated(&self, node: Node) -> bool {
        let mut values = self.values(node, "deactivated").iter();
        values.any(|&value| self.is_true(value).unwrap_or(false))
    }

    /// The value of a parameter that may have one number.
    pub fn number(&self, node: Node, local: &str) -> Result<Option<f64>, Fault> {
        let parse = |value: Node| {
            let number = self
                .string(value)?
                .trim()
                .parse::<f64>()
                .ok()
                .filter(|it| it.is_finite());
            number.ok_or_else(|| self.expected(&format!("a number for sh:{local}"), value))
        };
        self.one(node, local)?.map(parse).transpose()
    }

    /// A shape as a person would find it: a blank one by its path and the named node that it is in.
    pub fn describe(&self, shape: Node) -> String {
        if !self.text(shape).is_blank() {
            return self.short(shape);
        }
        let own = match self.values(shape, "path").first() {
            Some(&path) if self.text(path).is_iri() => {
                format!("the property shape on {}", self.short(path))
            }
            _ => "a blank shape".into(),
        };
        match self.named_ancestor(shape) {
            Some(owner) => format!("{own} in {}", self.short(owner)),
            None => own,
        }
    }

    /// The first IRI on one way up from a node, against the direction of triples.
    fn named_ancestor(&self, node: Node) -> Option<Node> {
        let edges = &self.store.edges;
        let predicates = edges.predicates();
        let parent = |&child: &Node| {
            let mut predicates = predicates.iter();
            predicates.find_map(|&p| edges.subjects(p, child).first().copied())
        };
        std::iter::successors(Some(node), parent)
            .take(MAX_ANCESTORS)
            .find(|&ancestor| self.text(ancestor).is_iri())
    }

    /// Makes an error of a fault in a node that is a `kind` of thing other than a shape.
    pub fn fault_of(&self, kind: &str, node: Node, fault: &Fault) -> Error {
        let error = Error::new(
            fault.kind(),
            format_args!("the {kind} {}: {}", self.short(node), fault.message()),
        );
        error.at(self.store.locate_node(node))
    }

    /// Makes an error of a fault by saying which shape and parameter it belongs to.
    pub fn blame(&self, fault: &Fault, shape: Node, parameter: Node) -> Error {
        let shape = self.describe(shape);
        let parameter = self.short(parameter);
        Error::new(
            fault.kind(),
            format_args!("{parameter} of {shape}: {}", fault.message()),
        )
    }
}
