//! What a schema is compiled from. It needs no file, so another process can compile the same schema from it.

use crate::error::{Result, fail};
use crate::graph::load::PackedOrigin;
use crate::graph::{Builder, Node, Prefixes, Text, Triple};
use crate::schema::{Logic, TRUE};
use crate::syntax::{notation, shacl};
use crate::update::PackedUpdate;
use crate::{Error, ErrorKind, Graph, Schema};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;
use std::sync::Arc;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A file in the logic notation.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct NotationFile {
    pub name: String,
    pub text: String,
    /// What the labels of its blank nodes begin with.
    pub scope: String,
    pub base: String,
}

/// All but the shapes graph, which a schema keeps anyway.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) struct Recipe {
    pub files: Vec<NotationFile>,
    pub is_lenient: bool,
    pub is_strict: bool,
    /// Those of reading the files.
    pub warnings: Vec<String>,
}

impl Recipe {
    pub fn compile(self, shapes: &Graph) -> Result<Schema> {
        let mut logic = Logic::default();
        logic.warnings = self.warnings.clone();
        shacl::read(shapes, &mut logic, self.is_lenient)?;
        let (in_graphs, mut uses) = (logic.shapes.len(), Vec::new());
        for NotationFile {
            name,
            text,
            scope,
            base,
        } in &self.files
        {
            uses.extend(notation::read(&mut logic, name, text, scope, base)?);
        }
        if let Some(first) = logic.malformed_iris.first().filter(|_| self.is_strict) {
            return Err(first.clone());
        }
        let mut warned = HashSet::new();
        for (shape, location) in uses {
            let is_undefined = shape.0 >= in_graphs
                && logic[shape].location.is_none()
                && logic[shape].body == TRUE;
            if is_undefined && warned.insert(shape) {
                let name = logic.prefixes.short(logic.name(shape));
                logic.warnings.push(format!(
                    "{location}: {name} is never defined, so every node conforms to it"
                ));
            }
        }
        logic.recipe = Arc::new(self);
        logic.finish()
    }
}

#[derive(Deserialize, Serialize)]
struct PackedSchema {
    version: String,
    recipe: Recipe,
    terms: Vec<String>,
    triples: Vec<Triple>,
    prefixes: Prefixes,
    origins: Vec<PackedOrigin>,
    update: Option<PackedUpdate>,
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
            update: self.0.pending.as_deref().map(PackedUpdate::of),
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
        let schema = packed.recipe.compile(&builder.finish())?;
        packed
            .update
            .map_or(Ok(schema.clone()), |update| schema.after(&update.unpack()))
    }
}
