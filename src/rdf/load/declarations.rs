//! The prefixes that a document declares, for the SPARQL queries in it that do not declare their own.

use crate::rdf::Store;
use crate::rdf::vocab::SH;
use oxrdf::{NamedNodeRef, TermRef};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Namespaces by prefix.
pub(crate) type Namespaces = BTreeMap<String, String>;

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) struct Declarations {
    /// Those of the document as a whole.
    pub all: Namespaces,
    /// By the text of a query: those in force wherever it stands. Turtle may redefine a prefix at any point.
    pub at_queries: FxHashMap<String, Vec<Arc<Namespaces>>>,
    #[serde(skip)]
    latest: Arc<Namespaces>,
}

impl Declarations {
    /// Takes note if a triple with this predicate and object states a query.
    #[inline]
    pub(super) fn see(
        &mut self,
        predicate: NamedNodeRef<'_>,
        object: TermRef<'_>,
        in_force: impl FnOnce() -> Namespaces,
    ) {
        if let (Some("select" | "ask"), TermRef::Literal(query)) =
            (predicate.as_str().strip_prefix(SH), object)
        {
            // Thousands of queries may share one set.
            let in_force = in_force();
            if *self.latest != in_force {
                self.latest = Arc::new(in_force);
            }
            self.at_queries
                .entry(query.value().to_owned())
                .or_default()
                .push(self.latest.clone());
        }
    }
}

impl Store {
    /// The base of the first file that has a query with this text.
    pub fn base_of_query(&self, text: &str) -> Option<&str> {
        let origin = self
            .origins
            .iter()
            .find(|origin| origin.declarations.at_queries.contains_key(text))?;
        Some(origin.base.as_str()).filter(|base| !base.is_empty())
    }
}
