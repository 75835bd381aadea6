//! The namespaces of the prefixes that a query does not declare itself.
//!
//! SHACL has only `sh:prefixes` (section 5.2.1). Published shapes also rely on a `sh:declare` that nothing links,
//! and on the `@prefix` lines of their file, because other validators allow that.

use super::graph::{Fault, ShapesGraph, ill_formed};
use crate::rdf::Node;
use crate::rdf::load::Origin;
use crate::rdf::vocab::{IMPORTS, STANDARD_PREFIXES, VERSION_IRI};
use rustc_hash::FxHashSet;
use std::cell::RefCell;

/// A namespace, and where it is declared.
type Candidate<'a> = (&'a str, String);

pub(super) struct QueryPrefixes<'a> {
    graph: &'a ShapesGraph<'a>,
    text: &'a str,
    /// The nodes that `sh:prefixes` leads to.
    linked: Vec<Node>,
    warnings: RefCell<Vec<String>>,
}

impl<'a> QueryPrefixes<'a> {
    /// For the query with this node and text.
    pub fn new(
        graph: &'a ShapesGraph<'a>,
        query: Node,
        text: &'a str,
    ) -> Result<QueryPrefixes<'a>, Fault> {
        let (mut stack, mut seen, mut linked) = (
            graph.values(query, "prefixes").to_vec(),
            FxHashSet::default(),
            Vec::new(),
        );
        while let Some(holder) = stack.pop() {
            if !seen.insert(holder) {
                continue;
            }
            linked.push(holder);
            stack.extend(graph.objects(holder, IMPORTS));
            stack.extend(
                graph
                    .store
                    .terms
                    .find(VERSION_IRI)
                    .map_or(&[][..], |p| graph.store.edges.subjects(p, holder)),
            );
            for &declaration in graph.values(holder, "declare") {
                match (
                    graph.one(declaration, "prefix")?,
                    graph.one(declaration, "namespace")?,
                ) {
                    (Some(prefix), Some(_)) => graph.string(prefix)?,
                    _ => {
                        return Err(ill_formed(
                            "a prefix declaration needs sh:prefix and sh:namespace",
                        ));
                    }
                };
            }
        }
        Ok(QueryPrefixes {
            graph,
            text,
            linked,
            warnings: RefCell::default(),
        })
    }

    /// The namespace from the first kind of place that has one.
    pub fn namespace(&self, prefix: &str) -> Result<Option<String>, Fault> {
        if let Some(linked) = only(prefix, self.declared_by(&self.linked, prefix))? {
            return Ok(Some(linked.0.to_owned()));
        }
        let standard = STANDARD_PREFIXES
            .iter()
            .find(|known| known.0 == prefix)
            .map(|known| known.1);
        // A stray declaration elsewhere does not make a standard prefix doubtful.
        let settled = |mut candidates: Vec<Candidate<'a>>| {
            if candidates
                .iter()
                .any(|candidate| Some(candidate.0) == standard)
            {
                candidates.retain(|candidate| Some(candidate.0) == standard);
            }
            only(prefix, candidates)
        };
        let in_file = self.at_query(prefix);
        if let Some((namespace, place)) =
            settled(self.declared_by(self.graph.subjects_of("declare"), prefix))?
        {
            if let Some((other, file)) = in_file.iter().find(|other| other.0 != namespace) {
                self.warnings.borrow_mut().push(format!(
                    "a query takes the prefix {prefix}: as <{namespace}> from {place}, though it is <{other}> in {file}; \
                    add a PREFIX line or sh:prefixes"
                ));
            }
            return Ok(Some(namespace.to_owned()));
        }
        let found = if in_file.is_empty() {
            settled(self.in_any_file(prefix))?
        } else {
            only(prefix, in_file)?
        };
        Ok(found.map(|found| found.0).or(standard).map(str::to_owned))
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.warnings.into_inner()
    }

    fn declared_by(&self, holders: &[Node], prefix: &str) -> Vec<Candidate<'a>> {
        let (graph, mut found) = (self.graph, Vec::new());
        let strings = |node: Node, name: &str| {
            graph
                .values(node, name)
                .iter()
                .filter_map(|&value| graph.text(value).string())
        };
        for &holder in holders {
            for &declaration in graph.values(holder, "declare") {
                if strings(declaration, "prefix").any(|declared| declared == prefix) {
                    let owner = if graph.text(holder).is_blank() {
                        "a blank node".into()
                    } else {
                        graph.short(holder)
                    };
                    found.extend(
                        strings(declaration, "namespace")
                            .map(|iri| (iri, format!("sh:declare of {owner}"))),
                    );
                }
            }
        }
        found
    }

    /// The declarations that are in force where the query stands.
    fn at_query(&self, prefix: &str) -> Vec<Candidate<'a>> {
        let mut found = Vec::new();
        for origin in &self.graph.store.origins {
            for namespaces in origin
                .declarations
                .at_queries
                .get(self.text)
                .into_iter()
                .flatten()
            {
                let renamed = self.renamed(origin, prefix);
                let own = namespaces
                    .get(prefix)
                    .filter(|iri| renamed.is_none() || self.is_used(iri));
                found.extend(
                    own.map(|iri| (iri.as_str(), origin.source.name.clone()))
                        .into_iter()
                        .chain(renamed),
                );
            }
        }
        found
    }

    /// rdflib binds some thirty prefixes of its own. Where a file declares one of those otherwise, the file's gets a
    /// number, as in `schema1`, and that is the one that a query means, unless the shapes use rdflib's too.
    fn renamed(&self, origin: &'a Origin, prefix: &str) -> Option<Candidate<'a>> {
        origin.source.statements_given()?;
        let namespace = origin.declarations.all.get(&format!("{prefix}1"))?;
        Some((
            namespace.as_str(),
            format!("{}, where it is now called {prefix}1:", origin.source.name),
        ))
    }

    fn is_used(&self, namespace: &str) -> bool {
        let terms = &self.graph.store.terms;
        (0..terms.len() as Node).any(|node| {
            terms
                .text(node)
                .iri()
                .is_some_and(|iri| iri.starts_with(namespace))
        })
    }

    fn in_any_file(&self, prefix: &str) -> Vec<Candidate<'a>> {
        let declared = |origin: &'a Origin| {
            Some((
                origin.declarations.all.get(prefix)?.as_str(),
                origin.source.name.clone(),
            ))
        };
        self.graph
            .store
            .origins
            .iter()
            .filter_map(declared)
            .collect()
    }
}

/// The one namespace that the candidates agree on.
fn only<'a>(prefix: &str, candidates: Vec<Candidate<'a>>) -> Result<Option<Candidate<'a>>, Fault> {
    let mut candidates = candidates.into_iter();
    let Some(first) = candidates.next() else {
        return Ok(None);
    };
    let Some(second) = candidates.find(|other| other.0 != first.0) else {
        return Ok(Some(first));
    };
    Err(ill_formed(format_args!(
        "the prefix {prefix}: is declared with two namespaces, <{}> in {} and <{}> in {}; give the query a PREFIX line",
        first.0, first.1, second.0, second.1
    )))
}
