//! Compiling a shapes graph and notation files into one schema.
//!
//! Both readers add to the same [`Logic`], so a name may be used in one file and defined in
//! another, in either language. Whether a name is defined at all can therefore be told only at the
//! end.

use super::{notation, shacl};
use crate::base::error::{Location, Result};
use crate::rdf::Graph;
use crate::schema::{Logic, Recipe, Schema, ShapeId, TRUE};
use std::collections::HashSet;
use std::sync::Arc;

/// Returns the schema that a shapes graph and the recipe's notation files make together.
pub fn compile(recipe: Recipe, shapes: &Graph) -> Result<Schema> {
    let mut logic = Logic::default();
    logic.warnings = recipe.warnings.clone();
    let recipe = Arc::new(recipe);
    logic.recipe = Arc::clone(&recipe);
    shacl::read(shapes, &mut logic)?;
    let shapes_in_graph = logic.shapes.len();

    let mut uses = Vec::new();
    for file in &recipe.files {
        let in_file = notation::read(&mut logic, &file.name, &file.text, &file.scope, &file.base)?;
        uses.extend(in_file);
    }
    if recipe.is_strict
        && let Some(error) = logic.malformed_iris.first()
    {
        return Err(error.clone());
    }
    warn_of_undefined_names(&mut logic, uses, shapes_in_graph);

    logic.finish()
}

/// Warns, at its first use, of each name that the notation uses and nothing defines. The first
/// `shapes_in_graph` shapes are left out, as they come from the shapes graph.
fn warn_of_undefined_names(
    logic: &mut Logic,
    uses: Vec<(ShapeId, Location)>,
    shapes_in_graph: usize,
) {
    let mut warned = HashSet::new();
    for (shape, location) in uses {
        // A definition in the notation leaves its location, even if it says only `true`.
        let is_undefined = shape.0 >= shapes_in_graph
            && logic[shape].location.is_none()
            && logic[shape].body == TRUE;
        if is_undefined && warned.insert(shape) {
            let name = logic.prefixes.short(logic.name(shape));
            logic.warnings.push(format!(
                "{location}: {name} is never defined, so every node conforms to it"
            ));
        }
    }
}
