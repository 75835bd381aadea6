//! The attributes of one element, respelled as the parser needs them.

use super::super::disguise::{as_name, disguised};
use super::super::malformed::Faults;
use super::literal::{Namespaces, declared_prefix};
use crate::base::error::{Result, fail};
use crate::rdf::resolve_iri;
use crate::rdf::vocab::RDF;
use std::borrow::Cow;

/// These count as RDF's even without a prefix (RDF 1.1 XML Syntax, section 6.1.4).
const UNQUALIFIED: [&str; 5] = ["ID", "about", "resource", "parseType", "type"];

pub(super) struct Attribute<'a> {
    pub name: Cow<'a, str>,
    pub value: Cow<'a, str>,
    pub line: u64,
}

/// What an element's content inherits from it.
#[derive(Clone)]
pub(super) struct Inherited {
    pub base: String,
    /// The prefixes that stand for RDF's namespace. The default namespace has the empty one.
    pub rdf_prefixes: Vec<String>,
    pub namespaces: Namespaces,
}

impl Inherited {
    /// What is inherited within an element, if that changes anything. Its `xml:base` is made absolute.
    pub fn within(&self, attributes: &mut Vec<Attribute<'_>>) -> Option<Inherited> {
        let mut inner = Cow::Borrowed(self);
        for attribute in attributes.iter_mut() {
            if attribute.name == "xml:base" {
                inner.to_mut().base = resolve_iri(Some(&self.base), &attribute.value);
                attribute.value = disguised(&inner.base, attribute.line)
                    .unwrap_or(inner.base.clone())
                    .into();
            } else if let Some(prefix) = declared_prefix(&attribute.name) {
                let Inherited {
                    rdf_prefixes: known,
                    namespaces,
                    ..
                } = inner.to_mut();
                namespaces.push((prefix.to_owned(), attribute.value.to_string()));
                known.retain(|other| other != prefix);
                known.extend((attribute.value == RDF).then(|| prefix.to_owned()));
            }
        }
        let unqualified = attributes
            .iter()
            .find(|attribute| UNQUALIFIED.contains(&&*attribute.name));
        if let Some(line) = unqualified
            .map(|attribute| attribute.line)
            .filter(|_| inner.rdf_prefix().is_none())
        {
            attributes.push(Attribute {
                name: "xmlns:rdf-syntax".into(),
                value: RDF.into(),
                line,
            });
            inner.to_mut().rdf_prefixes.push("rdf-syntax".into());
        }
        if let Cow::Owned(inner) = inner {
            Some(inner)
        } else {
            None
        }
    }

    fn rdf_prefix(&self) -> Option<&str> {
        self.rdf_prefixes
            .iter()
            .map(String::as_str)
            .find(|prefix| !prefix.is_empty())
    }

    /// The name for an attribute in RDF's namespace, on an element that already has one.
    pub fn rdf_name(&self, local: &str) -> String {
        format!("{}:{local}", self.rdf_prefix().unwrap_or_default())
    }

    /// The local part of a name in RDF's namespace.
    pub fn rdf_local<'n>(&self, name: &'n str) -> Option<&'n str> {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        self.rdf_prefixes
            .iter()
            .any(|known| known == prefix)
            .then_some(local)
    }

    pub fn respell(&self, attribute: &mut Attribute<'_>, faults: &mut Faults) -> Result<()> {
        if UNQUALIFIED.contains(&&*attribute.name) {
            attribute.name = self.rdf_name(&attribute.name).into();
        }
        let Attribute { name, value, line } = attribute;
        if name == "xml:lang"
            && !value.is_empty()
            && oxrdf::Literal::new_language_tagged_literal("", &**value).is_err()
        {
            fail!(Syntax, "{value:.60?} is not a language tag");
        }
        let respelled = match self.rdf_local(name) {
            Some("about" | "resource" | "datatype" | "type") => disguised(value, *line),
            Some(local @ ("ID" | "nodeID" | "bagID")) if !crate::rdf::xsd::is_ncname(value) => {
                if local == "ID" {
                    faults.note(&resolve_iri(Some(&self.base), &format!("#{value}")), *line);
                }
                Some(as_name(value, *line))
            }
            Some("parseType") => match &**value {
                "Triple" => fail!(
                    Unsupported,
                    "rdf:parseType=\"Triple\" is RDF 1.2, which is not read"
                ),
                "Resource" | "Collection" => None,
                _ => Some("Literal".into()),
            },
            _ => None,
        };
        respelled
            .into_iter()
            .for_each(|respelled| *value = respelled.into());
        Ok(())
    }
}
