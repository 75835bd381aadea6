//! Turns the text of an update into actions, and checks the values of its variables.
//!
//! Actions may use a schema's shapes and prefixes, and their paths become part of that schema. So
//! they are parsed only when the update meets a schema, and anew each time. The parsers replace
//! each variable by its value, so the actions that come out have none.

use crate::base::error::{Result, fail};
use crate::rdf::Graph;
use crate::schema::{Action, Logic, UpdateScript};
use crate::syntax::{notation, sparql_update};

/// Parses the actions of all the files, in the order in which they run. Their terms, formulas and
/// paths are added to `logic`, and so are the warnings.
pub(super) fn read_actions(script: &UpdateScript, logic: &mut Logic) -> Result<Vec<Action>> {
    if logic.pending.is_some() {
        fail!(
            Usage,
            "the schema is rewritten already; put all the actions in one update"
        );
    }
    logic.prefixes = logic.prefixes.joined(&script.prefixes);
    let mut actions = Vec::new();
    let mut used_variables = Vec::new();
    for (index, file) in script.files.iter().enumerate() {
        // An update's blank nodes are new ones, and no data file's labels begin like this.
        let label_prefix = format!("anon-new{}-", index + 1);
        let base = script.base.as_ref().unwrap_or(&file.url);
        let of_file = if sparql_update::is_update(&file.name, &file.text) {
            sparql_update::read(logic, &file.name, &file.text, &label_prefix, base)?
        } else {
            notation::read_actions(
                logic,
                &file.name,
                &file.text,
                (&label_prefix, base),
                (&script.bindings, &mut used_variables),
            )?
        };
        if of_file.is_empty() {
            let warning = format!("{} is empty: it holds no actions", file.name);
            logic.warnings.push(warning);
        }
        actions.extend(of_file);
    }
    for (name, _) in &script.bindings {
        if !used_variables.contains(name) {
            let warning = format!("?{name} is bound, but no action has that variable");
            logic.warnings.push(warning);
        }
    }
    Ok(actions)
}

/// Checks that each blank node that a variable is bound to is one of this graph. A label means
/// something only in data that was read from files, so without a graph any such binding fails.
pub(super) fn check_blank_bindings(script: &UpdateScript, graph: Option<&Graph>) -> Result<()> {
    for (name, value) in &script.bindings {
        let label = value.trim();
        if !label.starts_with("_:") {
            continue;
        }
        let Some(graph) = graph else {
            fail!(
                Usage,
                "?{name} is bound to a blank node, which has a name only in data from files"
            );
        };
        if graph.0.terms.find(label).is_none() {
            fail!(
                Usage,
                "?{name} is bound to {value}, which the data does not have; \
                 write the label as reports show it"
            );
        }
    }
    Ok(())
}
