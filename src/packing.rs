//! Packing a schema into bytes, so that another process can have the same one.
//!
//! The bytes do not hold the compiled schema. They hold, as JSON, what it was compiled from: the
//! shapes graph with its imports, the notation files, the options, and any update that it looks
//! ahead to. Unpacking compiles that again. Only the same version of Kleene is sure to arrive at
//! the same schema, so no other is accepted.

use crate::base::error::{Error, ErrorKind, Result, fail};
use crate::rdf::load::PackedOrigin;
use crate::rdf::{Builder, Graph, Node, Prefixes, Text, Triple};
use crate::schema::{Recipe, Schema, UpdateScript};
use crate::syntax::compile;
use crate::update::Update;
use serde::{Deserialize, Serialize};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// All that a schema is made from. The fields from `terms` to `origins` are its shapes graph.
#[derive(Deserialize, Serialize)]
struct PackedSchema {
    version: String,
    recipe: Recipe,
    /// The text of each term, in the order of the numbers that `triples` uses.
    terms: Vec<String>,
    triples: Vec<Triple>,
    prefixes: Prefixes,
    /// The documents that the triples came from, for the locations in messages.
    origins: Vec<PackedOrigin>,
    update: Option<UpdateScript>,
}

impl Schema {
    /// The schema as bytes, for another process. They hold all that was read, imports too, and so
    /// need no file. They are not for storage: [`Schema::from_bytes`] takes only those of its own
    /// version of Kleene.
    ///
    /// ```
    /// use kleene::Schema;
    ///
    /// let bytes = Schema::parse("prefix : <urn:x:>  :s <- not :s ;")?.to_bytes();
    /// assert!(Schema::from_bytes(&bytes)?.analyze().has_odd_cycle());
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        let shapes = &self.0.source.0;
        let pending = self.0.pending.as_ref();
        let packed = PackedSchema {
            version: VERSION.into(),
            recipe: (*self.0.recipe).clone(),
            terms: (0..shapes.terms.len() as Node)
                .map(|node| shapes.terms.text(node).0.to_owned())
                .collect(),
            triples: shapes.edges.triples().collect(),
            prefixes: shapes.prefixes.clone(),
            origins: shapes.origins.iter().map(PackedOrigin::of).collect(),
            update: pending.map(|pending| pending.script.clone()),
        };
        serde_json::to_vec(&packed).expect("strings and numbers can be written")
    }

    /// The schema that [`Schema::to_bytes`] was called on.
    pub fn from_bytes(bytes: &[u8]) -> Result<Schema> {
        let packed: PackedSchema = serde_json::from_slice(bytes).map_err(|_| damaged())?;
        if packed.version != VERSION {
            fail!(
                Unsupported,
                "the schema was packed by Kleene {}, and this is {VERSION}",
                packed.version
            );
        }
        let shapes = unpack_graph(
            &packed.terms,
            packed.triples,
            packed.prefixes,
            packed.origins,
        )?;
        let schema = compile(packed.recipe, &shapes)?;
        match packed.update {
            Some(script) => schema.after(&Update(script)),
            None => Ok(schema),
        }
    }
}

/// Rebuilds the shapes graph. The bytes may come from anywhere, so what the rest of the crate takes
/// for granted is checked here: that each text is a term, and that each number stands for one.
fn unpack_graph(
    terms: &[String],
    triples: Vec<Triple>,
    prefixes: Prefixes,
    origins: Vec<PackedOrigin>,
) -> Result<Graph> {
    let mut builder = Builder {
        triples,
        prefixes,
        origins: origins.into_iter().map(PackedOrigin::unpack).collect(),
        ..Builder::default()
    };
    for term in terms {
        if !Text(term).is_term() {
            return Err(damaged());
        }
        builder.terms.intern(term);
    }
    // A term that came twice would have shifted the numbers of all later ones.
    let has_repeats = builder.terms.len() != terms.len();
    let mut numbers = builder.triples.iter().flatten();
    if has_repeats || numbers.any(|&node| node as usize >= terms.len()) {
        return Err(damaged());
    }
    Ok(builder.finish())
}

/// The error for bytes that [`Schema::to_bytes`] cannot have made.
fn damaged() -> Error {
    Error::new(ErrorKind::Syntax, "these are not the bytes of a schema")
}
