//! The namespaces of the prefixes that a query does not declare itself.
//!
//! SHACL has only `sh:prefixes` (section 5.2.1). Published shapes also rely on a `sh:declare` that
//! nothing links, and on the `@prefix` lines of their file, because other validators allow that. So
//! a prefix is looked for in these places, and the first that has it decides:
//!
//! 1. the declarations that the query's `sh:prefixes` leads to,
//! 2. any other `sh:declare` of the shapes graph,
//! 3. the prefixes in force where the query stands in its file,
//! 4. the prefixes of any file of the shapes graph,
//! 5. the standard prefixes, such as `rdf:` and `xsd:`.
//!
//! Two namespaces for a prefix in the deciding place are an error, and never a guess.

use super::graph::{Fault, ShapesGraph, ill_formed};
use crate::rdf::Node;
use crate::rdf::load::Origin;
use crate::rdf::vocab::{IMPORTS, STANDARD_PREFIXES, VERSION_IRI};
use rustc_hash::FxHashSet;
use std::cell::RefCell;

/// A namespace that is declared for the prefix in question.
struct Candidate<'a> {
    namespace: &'a str,
    /// Where it is declared, in words for a message.
    place: String,
}

/// Finds the namespaces for one query.
pub(super) struct QueryPrefixes<'a> {
    graph: &'a ShapesGraph<'a>,
    /// The query's text, by which a file's declarations at its place are found.
    text: &'a str,
    /// The nodes that `sh:prefixes` leads to.
    linked: Vec<Node>,
    /// In a cell, because the query's parser asks for namespaces through a shared reference.
    warnings: RefCell<Vec<String>>,
}

impl<'a> QueryPrefixes<'a> {
    /// Prepares for the query with this node and text. Fails if a declaration that it links to is
    /// ill-formed, whether the query needs that one or not.
    pub fn new(
        graph: &'a ShapesGraph<'a>,
        query: Node,
        text: &'a str,
    ) -> Result<QueryPrefixes<'a>, Fault> {
        let mut stack = graph.values(query, "prefixes").to_vec();
        let mut seen = FxHashSet::default();
        let mut linked = Vec::new();
        while let Some(holder) = stack.pop() {
            if !seen.insert(holder) {
                continue;
            }
            linked.push(holder);
            stack.extend(graph.objects(holder, IMPORTS));
            // An import may name an ontology by the IRI of its version.
            stack.extend(graph.referrers(VERSION_IRI, holder));
            for &declaration in graph.values(holder, "declare") {
                check_declaration(graph, declaration)?;
            }
        }
        Ok(QueryPrefixes {
            graph,
            text,
            linked,
            warnings: RefCell::default(),
        })
    }

    /// The namespace of a prefix, from the first kind of place that has one.
    pub fn namespace(&self, prefix: &str) -> Result<Option<String>, Fault> {
        if let Some(linked) = agreed(prefix, self.declared_by(&self.linked, prefix))? {
            return Ok(Some(linked.namespace.to_owned()));
        }
        let at_query = self.at_query(prefix);
        let unlinked = self.declared_by(self.graph.subjects_of("declare"), prefix);
        if let Some(declared) = agreed_or_standard(prefix, unlinked)? {
            self.warn_of_difference(prefix, &declared, &at_query);
            return Ok(Some(declared.namespace.to_owned()));
        }
        let in_file = if at_query.is_empty() {
            agreed_or_standard(prefix, self.in_any_file(prefix))?
        } else {
            agreed(prefix, at_query)?
        };
        let namespace = match in_file {
            Some(found) => Some(found.namespace),
            None => standard_namespace(prefix),
        };
        Ok(namespace.map(str::to_owned))
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.warnings.into_inner()
    }

    /// Warns if the query's own file has another namespace for a prefix than the one that is taken.
    fn warn_of_difference(&self, prefix: &str, taken: &Candidate<'_>, in_file: &[Candidate<'_>]) {
        let Candidate { namespace, place } = taken;
        if let Some(other) = in_file.iter().find(|other| other.namespace != *namespace) {
            self.warnings.borrow_mut().push(format!(
                "a query takes the prefix {prefix}: as <{namespace}> from {place}, though it is \
                <{}> in {}; add a PREFIX line or sh:prefixes",
                other.namespace, other.place
            ));
        }
    }

    /// The namespaces that the values of `sh:declare` on these nodes give a prefix.
    fn declared_by(&self, holders: &[Node], prefix: &str) -> Vec<Candidate<'a>> {
        let graph = self.graph;
        let strings = |node: Node, local: &str| {
            let values = graph.values(node, local).iter();
            values.filter_map(|&value| graph.text(value).string())
        };
        let mut found = Vec::new();
        for &holder in holders {
            for &declaration in graph.values(holder, "declare") {
                if !strings(declaration, "prefix").any(|declared| declared == prefix) {
                    continue;
                }
                for namespace in strings(declaration, "namespace") {
                    let place = format!("sh:declare of {}", graph.short_or_blank(holder));
                    found.push(Candidate { namespace, place });
                }
            }
        }
        found
    }

    /// The namespaces that a prefix has wherever the query's text stands in a file.
    fn at_query(&self, prefix: &str) -> Vec<Candidate<'a>> {
        let mut found = Vec::new();
        for origin in &self.graph.store.origins {
            let Some(occurrences) = origin.declarations.at_queries.get(self.text) else {
                continue;
            };
            for in_force in occurrences {
                let renamed = renamed_by_rdflib(origin, prefix);
                // After a renaming, the prefix itself has rdflib's namespace. That is a candidate
                // only if the shapes use it too.
                if let Some(namespace) = in_force.get(prefix)
                    && (renamed.is_none() || self.is_used(namespace))
                {
                    let place = origin.source.name.clone();
                    found.push(Candidate { namespace, place });
                }
                found.extend(renamed);
            }
        }
        found
    }

    /// Whether any IRI of the shapes graph is in this namespace.
    fn is_used(&self, namespace: &str) -> bool {
        let terms = &self.graph.store.terms;
        let mut iris = (0..terms.len() as Node).filter_map(|node| terms.text(node).iri());
        iris.any(|iri| iri.starts_with(namespace))
    }

    /// The namespace that each file as a whole gives a prefix.
    fn in_any_file(&self, prefix: &str) -> Vec<Candidate<'a>> {
        let declared = |origin: &'a Origin| {
            Some(Candidate {
                namespace: origin.declarations.all.get(prefix)?,
                place: origin.source.name.clone(),
            })
        };
        let origins = self.graph.store.origins.iter();
        origins.filter_map(declared).collect()
    }
}

/// Checks that a value of `sh:declare` has one prefix, which is a literal, and one namespace.
fn check_declaration(graph: &ShapesGraph<'_>, declaration: Node) -> Result<(), Fault> {
    let prefix = graph.one(declaration, "prefix")?;
    let namespace = graph.one(declaration, "namespace")?;
    let (Some(prefix), Some(_)) = (prefix, namespace) else {
        return Err(ill_formed(
            "a prefix declaration needs sh:prefix and sh:namespace",
        ));
    };
    graph.string(prefix)?;
    Ok(())
}

/// The namespace that a prefix had in its file, if rdflib seems to have renamed it.
///
/// rdflib binds some thirty prefixes of its own. Where a file declares one of those otherwise, the
/// file's gets a number, as in `schema1`, but the text of a query keeps the old name. This concerns
/// only sources that are given as statements, which is how an rdflib graph arrives.
fn renamed_by_rdflib<'a>(origin: &'a Origin, prefix: &str) -> Option<Candidate<'a>> {
    origin.source.statements_given()?;
    Some(Candidate {
        namespace: origin.declarations.all.get(&format!("{prefix}1"))?,
        place: format!("{}, where it is now called {prefix}1:", origin.source.name),
    })
}

fn standard_namespace(prefix: &str) -> Option<&'static str> {
    let (_, namespace) = STANDARD_PREFIXES.iter().find(|(name, _)| *name == prefix)?;
    Some(namespace)
}

/// Like `agreed`, but a standard prefix keeps its usual namespace if any candidate has that. A stray
/// declaration far from the query does not make `rdf:` doubtful.
fn agreed_or_standard<'a>(
    prefix: &str,
    mut candidates: Vec<Candidate<'a>>,
) -> Result<Option<Candidate<'a>>, Fault> {
    let standard = standard_namespace(prefix);
    let is_standard = |candidate: &Candidate<'_>| Some(candidate.namespace) == standard;
    if candidates.iter().any(is_standard) {
        candidates.retain(is_standard);
    }
    agreed(prefix, candidates)
}

/// The first candidate, if there is one. Fails unless all have the same namespace.
fn agreed<'a>(
    prefix: &str,
    candidates: Vec<Candidate<'a>>,
) -> Result<Option<Candidate<'a>>, Fault> {
    let mut candidates = candidates.into_iter();
    let Some(first) = candidates.next() else {
        return Ok(None);
    };
    let Some(second) = candidates.find(|other| other.namespace != first.namespace) else {
        return Ok(Some(first));
    };
    Err(ill_formed(format_args!(
        "the prefix {prefix}: is declared with two namespaces, <{}> in {} and <{}> in {}; give the \
        query a PREFIX line",
        first.namespace, first.place, second.namespace, second.place
    )))
}
