//! Respells the attributes of an element as the parser needs them.
//!
//! An IRI or a name that the parser would refuse is *disguised*: its faulty characters become
//! marks, which the loader turns back after parsing. Whether an attribute holds an IRI depends on
//! its namespace, and what the IRI is depends on the base. So this file also works out what each
//! element inherits from those around it.

use super::namespaces::{Namespaces, declared_prefix};
use crate::base::error::{Result, fail};
use crate::rdf::load::disguise::{as_name, disguised};
use crate::rdf::load::malformed::Faults;
use crate::rdf::resolve_iri;
use crate::rdf::vocab::RDF;
use crate::rdf::xsd::is_ncname;
use oxrdf::Literal;
use std::borrow::Cow;

/// The attributes that count as RDF's even without a prefix (RDF 1.1 XML Syntax, section 6.1.4).
const UNQUALIFIED: [&str; 5] = ["ID", "about", "resource", "parseType", "type"];

/// The prefix that is declared for those attributes where the document has none for RDF.
const FALLBACK_RDF_PREFIX: &str = "rdf-syntax";

/// An attribute, whose value has its references expanded.
pub(super) struct Attribute<'a> {
    /// The name as it is written, with its prefix.
    pub name: Cow<'a, str>,
    pub value: Cow<'a, str>,
    /// The line of the input that the name stands on.
    pub line: u64,
}

impl Attribute<'_> {
    /// Whether the name is one that XML keeps for itself, such as `xml:lang` or `xmlns:rdf`. Such
    /// an attribute states no triple.
    pub fn is_reserved(&self) -> bool {
        self.name.starts_with("xml")
    }

    /// Whether this is one of RDF's attributes, written without a prefix.
    fn is_unqualified(&self) -> bool {
        UNQUALIFIED.contains(&&*self.name)
    }
}

/// What is in force for an element's attributes, and is inherited by its content.
#[derive(Clone)]
pub(super) struct Inherited {
    /// The base IRI, without any disguise.
    base: String,
    /// The prefixes that stand for RDF's namespace. The default namespace has the empty prefix.
    rdf_prefixes: Vec<String>,
    /// All the declarations in scope, which an XML literal may need.
    pub namespaces: Namespaces,
}

impl Inherited {
    /// Returns what is in force outside of all elements.
    pub fn new(base: &str) -> Inherited {
        Inherited {
            base: base.to_owned(),
            rdf_prefixes: Vec::new(),
            namespaces: Namespaces::default(),
        }
    }

    /// Returns what is in force within an element that has these attributes, or `None` if they
    /// change nothing.
    ///
    /// The attributes are adjusted on the way. An `xml:base` is made absolute, and a declaration is
    /// added if an unqualified attribute will need a prefix for RDF's namespace.
    pub fn within(&self, attributes: &mut Vec<Attribute<'_>>) -> Option<Inherited> {
        let mut inner = Cow::Borrowed(self);
        for attribute in attributes.iter_mut() {
            if attribute.name == "xml:base" {
                let base = resolve_iri(Some(&self.base), &attribute.value);
                let for_parser = disguised(&base, attribute.line).unwrap_or_else(|| base.clone());
                attribute.value = for_parser.into();
                inner.to_mut().base = base;
            } else if let Some(prefix) = declared_prefix(&attribute.name) {
                inner.to_mut().declare(prefix, &attribute.value);
            }
        }
        if let Some(unqualified) = attributes.iter().find(|it| it.is_unqualified())
            && inner.rdf_prefix().is_none()
        {
            attributes.push(Attribute {
                name: format!("xmlns:{FALLBACK_RDF_PREFIX}").into(),
                value: RDF.into(),
                line: unqualified.line,
            });
            inner.to_mut().rdf_prefixes.push(FALLBACK_RDF_PREFIX.into());
        }
        inner.declare_version_for_triple(attributes);
        match inner {
            Cow::Owned(changed) => Some(changed),
            Cow::Borrowed(_) => None,
        }
    }

    /// Gives an element with `rdf:parseType="Triple"` the attribute `rdf:version="1.2"`, unless it
    /// states a version. Where none is in force, the parser drops the element's content unread.
    fn declare_version_for_triple(&self, attributes: &mut Vec<Attribute<'_>>) {
        let opens_triple = |it: &&Attribute<'_>| {
            it.value == "Triple" && (it.name == "parseType" || self.is_rdf(it, "parseType"))
        };
        if let Some(parse_type) = attributes.iter().find(opens_triple)
            && !attributes.iter().any(|it| self.is_rdf(it, "version"))
        {
            attributes.push(Attribute {
                name: self.rdf_name("version").into(),
                value: "1.2".into(),
                line: parse_type.line,
            });
        }
    }

    /// Binds a prefix, which may have stood for RDF's namespace until here.
    fn declare(&mut self, prefix: &str, namespace: &str) {
        self.namespaces.declare(prefix, namespace);
        self.rdf_prefixes.retain(|other| other != prefix);
        if namespace == RDF {
            self.rdf_prefixes.push(prefix.to_owned());
        }
    }

    /// Returns a prefix that puts an attribute into RDF's namespace. The empty one will not do,
    /// because the default namespace does not apply to attributes.
    fn rdf_prefix(&self) -> Option<&str> {
        let mut prefixes = self.rdf_prefixes.iter().map(String::as_str);
        prefixes.find(|prefix| !prefix.is_empty())
    }

    /// Returns the name to write for an attribute in RDF's namespace. The element must have such an
    /// attribute already, which ensures that there is a prefix.
    pub fn rdf_name(&self, local: &str) -> String {
        format!("{}:{local}", self.rdf_prefix().unwrap_or_default())
    }

    /// Returns the local part of a name, if the name is in RDF's namespace.
    pub fn rdf_local<'n>(&self, name: &'n str) -> Option<&'n str> {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        let is_rdf = self.rdf_prefixes.iter().any(|known| known == prefix);
        is_rdf.then_some(local)
    }

    /// Whether an attribute is the one of RDF's that has this local name.
    pub fn is_rdf(&self, attribute: &Attribute<'_>, local: &str) -> bool {
        self.rdf_local(&attribute.name) == Some(local)
    }

    /// Changes the name and the value of an attribute into ones that the parser accepts. An
    /// `rdf:ID` that is no XML name is noted in `faults`.
    pub fn respell(&self, attribute: &mut Attribute<'_>, faults: &mut Faults) -> Result<()> {
        if attribute.is_unqualified() {
            attribute.name = self.rdf_name(&attribute.name).into();
        }
        if attribute.name == "xml:lang" {
            check_language(&attribute.value)?;
        }
        if let Some(value) = self.respelled_value(attribute, faults)? {
            attribute.value = value.into();
        }
        Ok(())
    }

    /// Returns the value that the parser should see, or `None` if it can see the attribute's own.
    fn respelled_value(
        &self,
        attribute: &Attribute<'_>,
        faults: &mut Faults,
    ) -> Result<Option<String>> {
        let value = &*attribute.value;
        let line = attribute.line;
        Ok(match self.rdf_local(&attribute.name) {
            Some("about" | "resource" | "datatype" | "type" | "annotation") => {
                disguised(value, line)
            }
            Some("ID") if !is_ncname(value) => {
                // The IRI itself may be well-formed, so no later check would find this fault.
                let iri = resolve_iri(Some(&self.base), &format!("#{value}"));
                faults.note(&iri, line);
                Some(as_name(value, line))
            }
            Some("nodeID" | "bagID" | "annotationNodeID") if !is_ncname(value) => {
                Some(as_name(value, line))
            }
            Some("parseType") => match value {
                "Triple" | "Resource" | "Collection" => None,
                // RDF/XML reads every other parse type as `Literal`.
                _ => Some("Literal".into()),
            },
            _ => None,
        })
    }
}

/// Checks the value of an `xml:lang`, which must be empty or a language tag.
fn check_language(tag: &str) -> Result<()> {
    if !tag.is_empty() && Literal::new_language_tagged_literal("", tag).is_err() {
        fail!(Syntax, "{tag:.60?} is not a language tag");
    }
    Ok(())
}
