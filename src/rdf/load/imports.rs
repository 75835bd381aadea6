//! What `owl:imports` asks for, and which of that is a file on this machine.

use super::Source;
use super::source::local_path;
use crate::rdf::vocab::{IMPORTS, ONTOLOGY, TYPE, VERSION_IRI};
use crate::rdf::{Builder, Node};
use std::collections::{BTreeSet, HashSet};

/// The imported IRIs that no loaded ontology has as its own. Some files state them as strings.
pub fn wanted(builder: &Builder) -> BTreeSet<&str> {
    let [imports, class_of, ontology, version] =
        [IMPORTS, TYPE, ONTOLOGY, VERSION_IRI].map(|t| builder.terms.find(t));
    let declared = builder
        .triples
        .iter()
        .filter_map(|&[s, p, o]| match (Some(p), Some(o)) {
            pair if pair == (class_of, ontology) => Some(s),
            (predicate, _) => (predicate == version).then_some(o),
        });
    let declared: HashSet<Node> = declared.collect();
    let wanted = builder
        .triples
        .iter()
        .filter(|triple| Some(triple[1]) == imports && !declared.contains(&triple[2]));
    wanted
        .filter_map(|triple| builder.terms.text(triple[2]).string())
        .collect()
}

/// The regular file that an import names: by a `file:` IRI, or relative to a file that was given another base.
pub fn local_file(builder: &Builder, iri: &str) -> Option<Source> {
    let folder = |iri: &str| iri.rfind('/').map(|end| iri[..=end].to_owned());
    let files = builder
        .origins
        .iter()
        .filter(|origin| origin.source.path().is_some());
    let rebased = files.filter_map(|origin| {
        let relative = iri.strip_prefix(&folder(&origin.base)?)?;
        Some(folder(&origin.source.url())? + relative)
    });
    let path = std::iter::once(iri.to_owned())
        .chain(rebased)
        .filter_map(|iri| local_path(&iri))
        .find(|path| path.is_file())?;
    // Messages are easier to read, and the same on every machine, with a relative path.
    let here = std::env::current_dir()
        .and_then(|here| here.canonicalize())
        .unwrap_or_default();
    Some(Source::file(path.strip_prefix(here).unwrap_or(&path)))
}
