//! What a schema is compiled from. It needs no file, so another process can compile the same schema from it.

use crate::base::error::{Error, ErrorKind};
use crate::base::error::{Result, fail};
use crate::rdf::load::PackedOrigin;
use crate::rdf::{Builder, Node, Prefixes, Text, Triple};
use crate::schema::Schema;
use crate::schema::{Recipe, UpdateScript};
use crate::syntax::compile;
use crate::update::Update;
use serde::{Deserialize, Serialize};

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Deserialize, Serialize)]
struct PackedSchema {
    version: String,
    recipe: Recipe,
    terms: Vec<String>,
    triples: Vec<Triple>,
    prefixes: Prefixes,
    origins: Vec<PackedOrigin>,
    update: Option<UpdateScript>,
}

impl Schema {
    /// The schema as bytes, for another process. They hold all that was read, imports too, and so need no file.
    /// They are not for storage: [`Schema::from_bytes`] takes only those of its own version of Kleene.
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
        let packed = PackedSchema {
            version: VERSION.into(),
            recipe: (*self.0.recipe).clone(),
            terms: (0..shapes.terms.len() as Node)
                .map(|node| shapes.terms.text(node).0.to_owned())
                .collect(),
            triples: shapes.edges.triples().collect(),
            prefixes: shapes.prefixes.clone(),
            origins: shapes.origins.iter().map(PackedOrigin::of).collect(),
            update: self
                .0
                .pending
                .as_ref()
                .map(|pending| pending.script.clone()),
        };
        serde_json::to_vec(&packed).expect("strings and numbers can be written")
    }

    /// The schema that [`Schema::to_bytes`] was called on.
    pub fn from_bytes(bytes: &[u8]) -> Result<Schema> {
        let damaged = || Error::new(ErrorKind::Syntax, "these are not the bytes of a schema");
        let packed: PackedSchema = serde_json::from_slice(bytes).map_err(|_| damaged())?;
        if packed.version != VERSION {
            fail!(
                Unsupported,
                "the schema was packed by Kleene {}, and this is {VERSION}",
                packed.version
            );
        }
        let origins = packed
            .origins
            .into_iter()
            .map(PackedOrigin::unpack)
            .collect();
        let mut builder = Builder {
            triples: packed.triples,
            prefixes: packed.prefixes,
            origins,
            ..Builder::default()
        };
        for term in packed.terms.iter().filter(|term| Text(term).is_term()) {
            builder.terms.intern(term);
        }
        let count = builder.terms.len();
        if count != packed.terms.len()
            || builder
                .triples
                .iter()
                .flatten()
                .any(|&node| node as usize >= count)
        {
            return Err(damaged());
        }
        let schema = compile(packed.recipe, &builder.finish())?;
        packed
            .update
            .map_or(Ok(schema.clone()), |script| schema.after(&Update(script)))
    }
}
