//! Finds what `owl:imports` asks for, and which of that is a file on this machine.
//!
//! This only looks at a growing graph. The caller loads what is found and asks again, since an
//! imported file may import others. Nothing is fetched.

use crate::rdf::graph::Builder;
use crate::rdf::sources::{Origin, Source, local_path};
use crate::rdf::vocab::{IMPORTS, ONTOLOGY, TYPE, VERSION_IRI};
use std::collections::{BTreeSet, HashSet};

/// Returns the imported IRIs that no loaded ontology has as its own IRI or as its version's. Some
/// files state an import as a string, and that counts too.
pub fn wanted(builder: &Builder) -> BTreeSet<&str> {
    // Each of these is `None` if the graph lacks the term, and then matches no triple.
    let [imports, rdf_type, ontology, version_iri] =
        [IMPORTS, TYPE, ONTOLOGY, VERSION_IRI].map(|term| builder.terms.find(term));
    let mut loaded = HashSet::new();
    let mut imported = Vec::new();
    for &[subject, predicate, object] in &builder.triples {
        let predicate = Some(predicate);
        if predicate == rdf_type && Some(object) == ontology {
            loaded.insert(subject);
        } else if predicate == version_iri {
            loaded.insert(object);
        } else if predicate == imports {
            imported.push(object);
        }
    }
    imported
        .into_iter()
        .filter(|import| !loaded.contains(import))
        .filter_map(|import| builder.terms.text(import).string())
        .collect()
}

/// Returns the regular file that an import names: by a `file:` IRI, or relative to a loaded file
/// that was given another base.
pub fn local_file(builder: &Builder, iri: &str) -> Option<Source> {
    let origins = builder.origins.iter();
    let rebased = origins.filter_map(|origin| rebased_on_file(iri, origin));
    let path = std::iter::once(iri.to_owned())
        .chain(rebased)
        .filter_map(|candidate| local_path(&candidate))
        .find(|path| path.is_file())?;
    // Messages are easier to read, and the same on every machine, with a relative path.
    let here = std::env::current_dir()
        .and_then(|here| here.canonicalize())
        .unwrap_or_default();
    Some(Source::file(path.strip_prefix(here).unwrap_or(&path)))
}

/// Returns what an IRI below the folder of a file's base would be, had the base been the file.
fn rebased_on_file(iri: &str, origin: &Origin) -> Option<String> {
    origin.source.path()?;
    let relative = iri.strip_prefix(folder(&origin.base)?)?;
    let file_iri = origin.source.url();
    Some([folder(&file_iri)?, relative].concat())
}

/// Returns an IRI up to and with its last slash.
fn folder(iri: &str) -> Option<&str> {
    let last_slash = iri.rfind('/')?;
    Some(&iri[..=last_slash])
}
