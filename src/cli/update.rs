//! The flags that name an update, and the reading.

use super::Session;
use super::inputs::{Inputs, Loaded, Shapes, check_stdin, source};
use crate::error::Result;
use crate::{Schema, Update};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(next_help_heading = "Update")]
pub(super) struct Bindings {
    /// Give a variable of the actions a value; repeatable
    #[arg(long, value_name = "NAME=TERM", value_parser = binding)]
    bind: Vec<(String, String)>,
}

fn binding(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, term)| (name.trim().into(), term.into())).ok_or("expected NAME=TERM")
}

impl Bindings {
    pub fn read(&self, files: &[PathBuf], shapes: &Shapes) -> Result<Update> {
        let update = Update::read(files.iter().map(|path| source(path, None)))?;
        let update = shapes.base.iter().fold(update, |update, base| update.base(base));
        Ok(self.bind.iter().fold(update, |update, (name, term)| update.bind(name, term)))
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Update", mut_arg("bind", |bind| bind.requires("after")))]
pub(super) struct After {
    /// Answer as if the actions in this file had run; repeatable. The data is only read
    #[arg(long, value_name = "ACTIONS")]
    pub after: Vec<PathBuf>,
    #[command(flatten)]
    bindings: Bindings,
}

/// A schema and its data.
pub(super) type Setting = (Schema, Loaded);

impl After {
    pub fn read(&self, shapes: &Shapes) -> Result<Option<Update>> {
        (!self.after.is_empty()).then(|| self.bindings.read(&self.after, shapes)).transpose()
    }

    pub fn paths<'a>(&'a self, inputs: &'a Inputs) -> Vec<&'a PathBuf> {
        inputs.paths().into_iter().chain(&self.after).collect()
    }

    /// The schema and the data to ask, and with `keeps_both` those from before the update.
    pub fn settings(
        &self,
        session: &Session,
        inputs: &Inputs,
        keeps_both: bool,
    ) -> Result<(Setting, Option<Setting>)> {
        check_stdin(&self.paths(inputs))?;
        let Some(update) = self.read(&inputs.shapes)? else { return Ok((inputs.read(session)?, None)) };
        let (schema, loaded) = inputs.read_stated(session)?;
        session.monitor.begin("rewriting");
        // Inference, SPARQL and shapes that are part of the data need the updated graph itself.
        let has_own_shapes = inputs.shapes.shapes.is_empty();
        let after = match &loaded {
            Loaded::Graph(graph) if inputs.infers() || has_own_shapes || !schema.0.queries.is_empty() => {
                let graph = update.apply(graph, Some(&schema))?;
                session.warn(graph.warnings());
                let own =
                    has_own_shapes.then(|| inputs.shapes.reader(session).schema_in(&graph)).transpose()?;
                let own = own.inspect(|own| warn_anew(session, &schema, own));
                (own.unwrap_or(schema.clone()), inputs.inferred(session, Loaded::Graph(graph)))
            }
            _ => (rewritten(session, &schema, &update)?, loaded.clone()),
        };
        Ok((after, keeps_both.then(|| (schema, inputs.inferred(session, loaded)))))
    }
}

pub(super) fn rewritten(session: &Session, schema: &Schema, update: &Update) -> Result<Schema> {
    schema.after(update).inspect(|after| warn_anew(session, schema, after))
}

fn warn_anew(session: &Session, before: &Schema, after: &Schema) {
    let new = after.warnings().iter().filter(|warning| !before.warnings().contains(warning));
    session.warn(&new.cloned().collect::<Vec<_>>());
}
