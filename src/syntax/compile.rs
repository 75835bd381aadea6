//! Joins a shapes graph and notation files into one schema.

use super::{notation, shacl};
use crate::base::error::Result;
use crate::rdf::Graph;
use crate::schema::{Logic, NotationFile, Recipe, Schema, TRUE};
use std::collections::HashSet;
use std::sync::Arc;

/// The schema that a shapes graph and the recipe's notation files make together.
pub fn compile(recipe: Recipe, shapes: &Graph) -> Result<Schema> {
    let mut logic = Logic::default();
    logic.warnings = recipe.warnings.clone();
    shacl::read(shapes, &mut logic, recipe.is_lenient)?;
    let (in_graphs, mut uses) = (logic.shapes.len(), Vec::new());
    for NotationFile {
        name,
        text,
        scope,
        base,
    } in &recipe.files
    {
        uses.extend(notation::read(&mut logic, name, text, scope, base)?);
    }
    if let Some(first) = logic.malformed_iris.first().filter(|_| recipe.is_strict) {
        return Err(first.clone());
    }
    let mut warned = HashSet::new();
    for (shape, location) in uses {
        let is_undefined =
            shape.0 >= in_graphs && logic[shape].location.is_none() && logic[shape].body == TRUE;
        if is_undefined && warned.insert(shape) {
            let name = logic.prefixes.short(logic.name(shape));
            logic.warnings.push(format!(
                "{location}: {name} is never defined, so every node conforms to it"
            ));
        }
    }
    logic.recipe = Arc::new(recipe);
    logic.finish()
}
