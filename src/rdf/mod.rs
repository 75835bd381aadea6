//! RDF terms, indexed graphs, and loading. Nothing here knows of shapes.
//!
//! The parts are layers, and each imports only from those above it in this table.
//!
//! | Part | Job |
//! |---|---|
//! | `vocab`, `skeleton`, `terms` | a term as one string and as a number; IRIs, labels, prefixes |
//! | `xsd` | the values of literals, and XPath patterns |
//! | `sources` | where input comes from, and what a graph remembers of it |
//! | `graph` | the graph, its indexes, and RDFS inference |
//! | `load` | from the bytes of a source to the triples of a graph |

mod graph;
pub(crate) mod load;
mod skeleton;
mod sources;
mod terms;
pub(crate) mod vocab;
pub(crate) mod xsd;

pub use graph::Graph;
pub(crate) use graph::{
    Builder, Closure, Concluded, Conclusions, Delta, Edges, NamedGraphs, RdfsAxioms, Relation,
    RuleName, Sieve, SolutionKey, Store, Summary, TABLE_PAGE_NODES, Table, Vertex, rdfs_vocabulary,
    saturate_by_rdfs, slip_terms,
};
pub(crate) use skeleton::skeleton;
pub use sources::Transaction;
pub(crate) use terms::{
    Dictionary, Node, Prefixes, Quad, Text, Triple, TripleTerms, iri_fault, is_plain_iri,
    is_triple, resolve_iri, spell, spell_into, split_direction, tagged_literal, triple_term,
    unescape_iri,
};
