//! The prefixes that a document declares, kept for the SPARQL queries in it.
//!
//! Authors often use a prefix of the file in an `sh:select` or `sh:ask` without declaring it for
//! the query. Turtle may redefine a prefix at any point, so the prefixes of the whole document are
//! not enough: those in force at each query are noted while the document is parsed.

use crate::rdf::terms::Text;
use crate::rdf::vocab::SH;
use oxrdf::{NamedNodeRef, TermRef};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Namespaces by prefix.
pub(crate) type Namespaces = BTreeMap<String, String>;

/// The prefixes of one document.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) struct Declarations {
    /// The prefixes of the document as a whole.
    pub all: Namespaces,
    /// For the text of each query, the prefixes in force at each place where it stands.
    pub at_queries: FxHashMap<String, Vec<Arc<Namespaces>>>,
    /// The prefixes at the latest query. Thousands of queries may have the same ones, and then
    /// share this copy.
    #[serde(skip)]
    latest: Arc<Namespaces>,
}

impl Declarations {
    /// Adds what a later part of the same document declares. Its prefixes as a whole count only if
    /// there are none yet.
    pub(in crate::rdf) fn absorb(&mut self, later: Declarations) {
        if self.all.is_empty() {
            self.all = later.all;
        }
        for (query, places) in later.at_queries {
            self.at_queries.entry(query).or_default().extend(places);
        }
    }

    /// Like [`Declarations::note_query`], for terms that are given as texts.
    pub(in crate::rdf) fn note_texts(
        &mut self,
        predicate: Text<'_>,
        object: Text<'_>,
        in_force: impl FnOnce() -> Namespaces,
    ) {
        if let Some(predicate) = predicate.iri()
            && object.is_literal()
        {
            self.note_query(
                NamedNodeRef::new_unchecked(predicate),
                object.term_ref(),
                in_force,
            );
        }
    }

    /// Notes the prefixes `in_force`, if a triple with this predicate and object states a query.
    #[inline]
    pub(in crate::rdf) fn note_query(
        &mut self,
        predicate: NamedNodeRef<'_>,
        object: TermRef<'_>,
        in_force: impl FnOnce() -> Namespaces,
    ) {
        if !Declarations::is_query_predicate(predicate) {
            return;
        }
        let TermRef::Literal(query) = object else {
            return;
        };
        let in_force = in_force();
        if *self.latest != in_force {
            self.latest = Arc::new(in_force);
        }
        let places = self.at_queries.entry(query.value().to_owned()).or_default();
        places.push(self.latest.clone());
    }

    /// Whether the values of this predicate are queries, at which the prefixes are noted.
    pub(in crate::rdf) fn is_query_predicate(predicate: NamedNodeRef<'_>) -> bool {
        matches!(predicate.as_str().strip_prefix(SH), Some("select" | "ask"))
    }
}
