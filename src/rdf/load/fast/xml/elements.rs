//! Reads plain node and property elements into a draft (RDF 1.1 XML Syntax, section 7.2).
//!
//! XML literals, statements with an `rdf:ID`, attributes on properties and the forms of RDF 1.2 are
//! not plain. The triples come in the order in which oxrdfxml gives them.

use super::markup::{Attribute, Markup, Name, Tag};
use super::scope::{Declared, Scope, is_reserved};
use crate::rdf::load::disguise::scheme_length;
use crate::rdf::load::fast::draft::{Draft, Term};
use crate::rdf::load::fast::place::Places;
use crate::rdf::load::fast::scanner::is_space;
use crate::rdf::sources::Namespaces;
use crate::rdf::terms::{iri_fault, resolve_iri};
use crate::rdf::vocab::{FIRST, NIL, RDF, REST, TYPE};
use crate::rdf::xsd::is_ncname;
use smallvec::SmallVec;

/// The most levels of plain elements.
const MAX_DEPTH: usize = 100;

/// The names in RDF's namespace that belong to the syntax, and are neither classes nor properties.
const SYNTAX_NAMES: [&str; 12] = [
    "Description",
    "ID",
    "RDF",
    "about",
    "aboutEach",
    "aboutEachPrefix",
    "bagID",
    "datatype",
    "li",
    "nodeID",
    "parseType",
    "resource",
];

/// The predicates and objects that one start tag states.
type Pairs = SmallVec<[(Term, Term); 2]>;

/// A reader of the elements in one piece.
pub(super) struct Elements<'a, 't> {
    pub markup: Markup<'a, 't>,
    pub draft: Draft,
    pub places: Places<'t>,
    /// The namespaces at the first triple, which count as those of the document.
    pub first_namespaces: Option<Namespaces>,
    /// The number of open elements.
    pub depth: usize,
}

impl<'t> Elements<'_, 't> {
    /// Reads a start tag, and then lets `read` read the element in its own scope.
    #[inline]
    fn element<T>(
        &mut self,
        outer: Scope<'_>,
        read: impl FnOnce(&mut Self, &Tag<'t>, Scope<'_>) -> Option<T>,
    ) -> Option<T> {
        let tag = self.markup.start_tag().filter(|_| self.depth < MAX_DEPTH)?;
        let declared;
        let mut scope = outer;
        if tag.attributes.iter().any(is_reserved) {
            declared = Declared::by(&tag, outer)?;
            scope = Scope {
                declared: &declared,
                outer: Some(&outer),
            };
        }
        self.depth += 1;
        let outcome = read(self, &tag, scope)?;
        self.depth -= 1;
        if !tag.is_empty {
            self.markup.end_tag(tag.name)?;
        }
        Some(outcome)
    }

    /// Reads a node element, and returns its node.
    pub fn node(&mut self, outer: Scope<'_>) -> Option<Term> {
        self.element(outer, |this, tag, scope| {
            let mut pairs = Pairs::new();
            let subject = this.subject(tag, scope, &mut pairs)?;
            if rdf_local(tag.name, scope) != Some("Description") {
                let class = this.named_by(tag.name, scope)?;
                pairs.push((this.draft.term(TYPE), class));
            }
            for (predicate, object) in pairs.into_iter().rev() {
                this.add([subject, predicate, object], scope);
            }
            this.properties(subject, tag, scope)?;
            Some(subject)
        })
    }

    /// Returns the node that a node element is about, and adds to `pairs` what its attributes say.
    fn subject(&mut self, tag: &Tag<'_>, scope: Scope<'_>, pairs: &mut Pairs) -> Option<Term> {
        let mut subject = None;
        for attribute in tag.attributes.iter().filter(|it| !is_reserved(it)) {
            // The default namespace does not apply to attributes.
            if attribute.name.prefix.is_empty() {
                return None;
            }
            match (rdf_local(attribute.name, scope), subject) {
                (Some("about"), None) => subject = Some(self.resource(attribute, scope)?),
                (Some("nodeID"), None) => subject = Some(self.labelled(attribute)?),
                (Some("ID"), None) if is_ncname(&attribute.value) => {
                    self.push_resolved(&format!("#{}", attribute.value), scope)?;
                    subject = Some(self.draft.finish());
                }
                (Some(_), _) => return None,
                (None, _) => {
                    let predicate = self.named_by(attribute.name, scope)?;
                    pairs.push((predicate, self.literal(&attribute.value, None, scope)?));
                }
            }
        }
        Some(subject.unwrap_or_else(|| self.draft.anonymous()))
    }

    /// Whether the element with this tag has another child, and passes what comes before that or
    /// before its end tag.
    #[inline]
    fn has_child(&mut self, tag: &Tag<'_>) -> Option<bool> {
        if tag.is_empty {
            return Some(false);
        }
        self.markup.skip_ignorable()?;
        Some(!self.markup.is_at_end_tag())
    }

    /// Reads the property elements within the element that has this tag.
    fn properties(&mut self, subject: Term, parent: &Tag<'_>, outer: Scope<'_>) -> Option<()> {
        let mut member_count = 0u64;
        while self.has_child(parent)? {
            self.element(outer, |this, tag, scope| {
                let predicate = if tag.name.local == "li" && rdf_local(tag.name, scope).is_some() {
                    member_count += 1;
                    this.draft.term(&format!("<{RDF}_{member_count}>"))
                } else {
                    this.named_by(tag.name, scope)?
                };
                this.value([subject, predicate], tag, scope)
            })?;
        }
        Some(())
    }

    /// Reads the content of a property element, and adds its triples.
    #[inline]
    fn value(&mut self, start: [Term; 2], tag: &Tag<'_>, scope: Scope<'_>) -> Option<()> {
        let [subject, predicate] = start;
        let mut attributes = tag.attributes.iter().filter(|it| !is_reserved(it));
        let object = match (attributes.next(), attributes.next()) {
            (None, _) => self.literal_or_node(tag, None, scope)?,
            (Some(only), None) if !only.name.prefix.is_empty() => {
                match (rdf_local(only.name, scope)?, &*only.value) {
                    ("resource", _) if !self.has_child(tag)? => self.resource(only, scope)?,
                    ("nodeID", _) if !self.has_child(tag)? => self.labelled(only)?,
                    ("datatype", datatype) => self.literal_or_node(tag, Some(datatype), scope)?,
                    ("parseType", "Collection") => return self.collection(start, tag, scope),
                    ("parseType", "Resource") => {
                        let node = self.draft.anonymous();
                        self.add([subject, predicate, node], scope);
                        return self.properties(node, tag, scope);
                    }
                    _ => return None,
                }
            }
            _ => return None,
        };
        self.add([subject, predicate, object], scope);
        Some(())
    }

    /// Reads content that is either text or one node element.
    #[inline]
    fn literal_or_node(
        &mut self,
        tag: &Tag<'_>,
        datatype: Option<&str>,
        scope: Scope<'_>,
    ) -> Option<Term> {
        if tag.is_empty {
            return self.literal("", datatype, scope);
        }
        let characters = self.markup.characters()?;
        if self.markup.is_at_end_tag() {
            return self.literal(&characters, datatype, scope);
        }
        if datatype.is_some() || !characters.bytes().all(is_space) {
            return None;
        }
        let node = self.node(scope)?;
        self.markup.skip_ignorable()?;
        Some(node)
    }

    /// Reads the members of a list, and adds its triples after the one that it is the object of.
    fn collection(&mut self, start: [Term; 2], tag: &Tag<'_>, scope: Scope<'_>) -> Option<()> {
        let mut members = Vec::new();
        while self.has_child(tag)? {
            members.push(self.node(scope)?);
        }
        let [first, rest, nil] = [FIRST, REST, NIL].map(|text| self.draft.term(text));
        let mut cells: Vec<Term> = members.iter().map(|_| self.draft.anonymous()).collect();
        cells.push(nil);
        let [subject, predicate] = start;
        self.add([subject, predicate, cells[0]], scope);
        for (index, &member) in members.iter().enumerate() {
            self.add([cells[index], rest, cells[index + 1]], scope);
            self.add([cells[index], first, member], scope);
        }
        Some(())
    }

    #[inline]
    fn add(&mut self, [subject, predicate, object]: [Term; 3], scope: Scope<'_>) {
        if self.first_namespaces.is_none() {
            self.first_namespaces = Some(scope.namespaces());
        }
        self.draft.add(subject, predicate, object);
    }

    /// Returns the class or the property that a name stands for.
    #[inline]
    fn named_by(&mut self, name: Name<'_>, scope: Scope<'_>) -> Option<Term> {
        let namespace = scope.namespace(name)?;
        if namespace == RDF && SYNTAX_NAMES.contains(&name.local) {
            return None;
        }
        if name.local.is_ascii() {
            self.draft.push_iri(namespace, name.local);
        } else {
            self.draft.push_checked_iri(namespace, name.local)?;
        }
        Some(self.draft.finish())
    }

    /// Returns the IRI that an attribute refers to. If that is absolute, it may be malformed.
    #[inline]
    fn resource(&mut self, attribute: &Attribute<'_>, scope: Scope<'_>) -> Option<Term> {
        let reference = &*attribute.value;
        if scheme_length(reference).is_none() {
            self.push_resolved(reference, scope)?;
        } else if self.draft.push_checked_iri(reference, "").is_none() {
            let line = self.places.of(attribute.offset).line;
            return Some(self.draft.finish_malformed(line));
        }
        Some(self.draft.finish())
    }

    /// Appends the IRI that a well-formed reference stands for.
    #[inline]
    fn push_resolved(&mut self, reference: &str, scope: Scope<'_>) -> Option<()> {
        if iri_fault(reference).is_none() {
            self.draft.push_iri(reference, "");
            return Some(());
        }
        oxiri::IriRef::parse(reference).ok()?;
        let iri = resolve_iri(Some(scope.base()), reference);
        self.draft.push_checked_iri(&iri, "")
    }

    fn labelled(&mut self, attribute: &Attribute<'_>) -> Option<Term> {
        is_ncname(&attribute.value).then(|| self.draft.blank(&attribute.value))
    }

    #[inline]
    fn literal(&mut self, lexical: &str, datatype: Option<&str>, scope: Scope<'_>) -> Option<Term> {
        self.draft.push_quoted(lexical);
        if let Some(datatype) = datatype {
            self.draft.push("^^");
            self.push_resolved(datatype, scope)?;
            return Some(self.draft.finish_typed());
        }
        if let Some(tag) = scope.language() {
            self.draft.push_language(tag)?;
        }
        Some(self.draft.finish())
    }
}

/// Returns the local part of a name, if the name is in RDF's namespace.
#[inline]
pub(super) fn rdf_local<'t>(name: Name<'t>, scope: Scope<'_>) -> Option<&'t str> {
    (scope.namespace(name)? == RDF).then_some(name.local)
}
