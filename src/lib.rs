#![doc = include_str!("../README.md")]

// The command line imports from `kleene::`, as any other user of the public API would.
extern crate self as kleene;

// The modules are layers. `docs/architecture.md` gives their order, and `tests/layers.rs` keeps it.
mod answers;
mod base;
mod cli;
pub mod distributed;
mod engine;
mod eval;
mod ground;
mod live;
mod packing;
mod rdf;
mod reader;
mod render;
mod rules;
mod schema;
mod sparql;
mod syntax;
mod update;
mod witness;

pub use answers::{
    Analysis, Changes, Comparison, Conversion, Data, Explanation, Inference, InferredTriple,
    Language, Model, Models, Options, Recomputed, Report, Row, Step, ValidationResult, Value,
    Verdict,
};
pub use base::error::{Error, ErrorKind, Location};
pub use base::monitor::Monitor;
pub use cli::run_command_line;
pub use engine::{Engine, Mode, Semantics, Status};
pub use live::{Effect, Live};
/// The crate whose terms and triples appear in this one's API.
pub use oxrdf;
pub use rdf::load::{Patch, Source, Statements, Syntax};
pub use rdf::{Graph, Transaction};
pub use reader::Reader;
pub use render::{Format, Render, escape_for_terminal};
pub use schema::{Schema, ShaclVersion};
pub use sparql::endpoint::{Endpoint, EndpointStrategy};
pub use update::Update;
pub use witness::{
    Difference, Example, Outcome, Separation, SeparationPair, SourceConstraint, Tightening,
    Violation, Violations, Witness,
};
