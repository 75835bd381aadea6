//! The flags that name an update, and the reading.

use super::Session;
use super::inputs::{Inputs, Loaded, Shapes, check_stdin, source};
use crate::base::error::{Result, fail};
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
    text.split_once('=')
        .map(|(name, term)| (name.trim().into(), term.into()))
        .ok_or("expected NAME=TERM")
}

impl Bindings {
    pub fn read(&self, files: &[PathBuf], shapes: &Shapes) -> Result<Update> {
        let names: Vec<&str> = self
            .bind
            .iter()
            .map(|binding| binding.0.trim_start_matches(['?', '$']))
            .collect();
        if let Some(twice) = (1..names.len()).find(|&place| names[..place].contains(&names[place]))
        {
            fail!(Usage, "the variable ?{} is bound twice", names[twice]);
        }
        let update = Update::read(files.iter().map(|path| source(path, None)))?;
        let update = shapes
            .base
            .iter()
            .fold(update, |update, base| update.base(base));
        Ok(self
            .bind
            .iter()
            .fold(update, |update, (name, term)| update.bind(name, term)))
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
        (!self.after.is_empty())
            .then(|| self.bindings.read(&self.after, shapes))
            .transpose()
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
        let Some(update) = self.read(&inputs.shapes)? else {
            return Ok((inputs.read(session)?, None));
        };
        let (given, loaded) = inputs.load(session)?;
        let (schema, loaded_before) = inputs.complete(session, given, loaded.clone())?;
        session.monitor.begin("rewriting");
        let after = match &loaded {
            // The actions may change the shapes too.
            Loaded::Graph(graph) if inputs.has_shapes_in_data() => {
                let updated = update.apply_to_data(graph, &schema)?;
                session.warn(updated.warnings());
                inputs.complete(session, None, Loaded::Graph(updated))?
            }
            Loaded::Graph(graph) => (
                rewritten(session, &schema, &update.prefixes_of(graph))?,
                loaded_before.clone(),
            ),
            Loaded::Endpoint(_) => (rewritten(session, &schema, &update)?, loaded),
        };
        Ok((after, keeps_both.then_some((schema, loaded_before))))
    }
}

pub(super) fn rewritten(session: &Session, schema: &Schema, update: &Update) -> Result<Schema> {
    schema
        .after(update)
        .inspect(|after| session.warn(after.warnings()))
}
