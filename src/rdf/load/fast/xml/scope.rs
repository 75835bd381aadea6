//! What an element of RDF/XML inherits: namespaces, the base and the language.

use super::markup::{Attribute, Name, Tag};
use crate::rdf::load::fast::draft::{is_language, takes_any_name};
use crate::rdf::sources::Namespaces;
use crate::rdf::terms::{iri_fault, resolve_iri};
use crate::rdf::vocab::RDF;
use rustc_hash::FxHashMap;

const XML: &str = "http://www.w3.org/XML/1998/namespace";

/// Namespaces whose attributes state no triples.
const SPECIAL_NAMESPACES: [&str; 3] = [
    XML,
    "http://www.w3.org/2000/xmlns/",
    "http://www.w3.org/2005/11/its",
];

/// What one element declares.
#[derive(Default, PartialEq)]
pub(super) struct Declared {
    /// The namespaces by prefix. The default namespace has the empty prefix.
    namespaces: FxHashMap<String, String>,
    base: Option<String>,
    /// The empty tag says that there is no language.
    language: Option<String>,
}

/// The declarations of an element, and of those around it that have any.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub declared: &'a Declared,
    pub outer: Option<&'a Scope<'a>>,
}

impl Declared {
    /// Returns what is in force outside of all elements.
    pub fn outside(base: &str) -> Declared {
        Declared {
            base: Some(base.to_owned()),
            ..Declared::default()
        }
    }

    /// Returns what a tag declares within a scope.
    pub fn by(tag: &Tag<'_>, scope: Scope<'_>) -> Option<Declared> {
        let mut declared = Declared::default();
        for Attribute { name, value, .. } in tag.attributes.iter().filter(|it| is_reserved(it)) {
            match (name.prefix, name.local) {
                ("xmlns", "xml") if value == XML => {}
                ("", "xmlns") => declared.bind("", value)?,
                ("xmlns", prefix) => declared.bind(prefix, value)?,
                ("xml", "lang") if value.is_empty() || is_language(value) => {
                    declared.language = Some(value.to_string());
                }
                ("xml", "base") => {
                    let base = resolve_iri(Some(scope.base()), value);
                    declared.base = Some(iri_fault(&base).is_none().then_some(base)?);
                }
                ("xml", "space") => {}
                _ => return None,
            }
        }
        Some(declared)
    }

    /// Like [`Declared::by`], but with the base even if the tag does not change it.
    pub fn by_root(tag: &Tag<'_>, base: &str) -> Option<Declared> {
        let outside = Declared::outside(base);
        let mut declared = Declared::by(tag, Scope::of(&outside))?;
        declared.base = declared.base.or(outside.base);
        Some(declared)
    }

    fn bind(&mut self, prefix: &str, namespace: &str) -> Option<()> {
        // A name in a longer namespace could spell one of RDF's own.
        let is_special = SPECIAL_NAMESPACES.contains(&namespace)
            || (namespace.starts_with(RDF) && namespace != RDF);
        let is_plain = takes_any_name(namespace) && !namespace.contains('&');
        if is_special || !is_plain || prefix.starts_with("xml") {
            return None;
        }
        self.namespaces.insert(prefix.into(), namespace.into());
        Some(())
    }
}

impl<'a> Scope<'a> {
    /// Returns the scope of one element with nothing around it.
    pub fn of(declared: &'a Declared) -> Scope<'a> {
        Scope {
            declared,
            outer: None,
        }
    }

    /// Returns the declarations from the innermost outwards.
    #[inline]
    fn outwards(self) -> impl Iterator<Item = &'a Declared> {
        std::iter::successors(Some(self), |scope| scope.outer.copied()).map(|it| it.declared)
    }

    #[inline]
    pub fn namespace(self, name: Name<'_>) -> Option<&'a str> {
        let mut outwards = self.outwards();
        let found = outwards.find_map(|it| it.namespaces.get(name.prefix));
        found.map(String::as_str)
    }

    pub fn base(self) -> &'a str {
        let found = self.outwards().find_map(|it| it.base.as_deref());
        found.unwrap_or_default()
    }

    #[inline]
    pub fn language(self) -> Option<&'a str> {
        let found = self.outwards().find_map(|it| it.language.as_deref());
        found.filter(|tag| !tag.is_empty())
    }

    /// Returns all namespaces that are in force.
    pub fn namespaces(self) -> Namespaces {
        let mut all = Namespaces::new();
        for (prefix, namespace) in self.outwards().flat_map(|it| &it.namespaces) {
            all.entry(prefix.clone()).or_insert(namespace.clone());
        }
        all
    }
}

/// Whether XML keeps an attribute's name for itself, such as `xml:lang`. It then states no triple.
#[inline]
pub(super) fn is_reserved(attribute: &Attribute<'_>) -> bool {
    let Name { prefix, local } = attribute.name;
    prefix.starts_with("xml") || (prefix.is_empty() && local.starts_with("xml"))
}
