//! The flags that name an update, and the inputs as they would be after it.
//!
//! `--after` asks a question as if some actions had run. As a rule the data is left as it is, and
//! the schema is rewritten to say of the old data what the original says of the new (see
//! [`Schema::after`]). That works for an endpoint too. Only when the shapes are part of the data,
//! where the actions may change them, are the actions run on a copy of the graph.

use super::error::{Error, Result};
use super::inputs::{
    InputFlags, Inputs, LoadedData, ShapeFlags, check_stdin_is_named_once, source,
};
use super::session::Session;
use kleene::{Schema, Update};
use std::collections::HashSet;
use std::path::PathBuf;

/// The flag that gives values to the variables of an update.
#[derive(clap::Args)]
#[command(next_help_heading = "Update")]
pub(super) struct BindFlag {
    /// Give a variable of the actions a value; repeatable
    #[arg(long, value_name = "NAME=TERM", value_parser = parse_binding)]
    bind: Vec<(String, String)>,
}

/// Parses `NAME=TERM`. It splits at the first `=`, because only the term can hold another.
fn parse_binding(text: &str) -> Result<(String, String), &'static str> {
    let (name, term) = text.split_once('=').ok_or("expected NAME=TERM")?;
    Ok((name.trim().into(), term.into()))
}

impl BindFlag {
    /// Reads the actions in `files` as one update, and binds its variables.
    pub fn read_update(&self, files: &[PathBuf], shapes: &ShapeFlags) -> Result<Update> {
        self.check_each_is_bound_once()?;
        let mut update = Update::read(files.iter().map(|path| source(path, None)))?;
        if let Some(base) = &shapes.base {
            update = update.base(base);
        }
        for (name, term) in &self.bind {
            update = update.bind(name, term);
        }
        Ok(update)
    }

    /// Fails if a variable has two values. `x`, `?x` and `$x` are the same variable.
    fn check_each_is_bound_once(&self) -> Result<()> {
        let mut bound = HashSet::new();
        for (name, _) in &self.bind {
            let name = name.trim_start_matches(['?', '$']);
            if !bound.insert(name) {
                return Err(Error::usage(format!("the variable ?{name} is bound twice")));
            }
        }
        Ok(())
    }
}

/// The flags of the commands that can answer as if an update had run.
#[derive(clap::Args)]
#[command(next_help_heading = "Update", mut_arg("bind", |bind| bind.requires("after")))]
pub(super) struct AfterFlags {
    /// Answer as if the actions in this file had run; repeatable. The data is only read
    #[arg(long, value_name = "ACTIONS")]
    pub after: Vec<PathBuf>,
    #[command(flatten)]
    bindings: BindFlag,
}

/// The inputs on both sides of an update.
pub(super) struct UpdatedInputs {
    /// What to ask. With no update, these are the inputs as they were read.
    pub after: Inputs,
    /// The inputs as they were read, if there is an update and they were asked for.
    pub before: Option<Inputs>,
}

impl AfterFlags {
    /// Every file and directory that these flags and `inputs` name.
    pub fn paths<'a>(&'a self, inputs: &'a InputFlags) -> Vec<&'a PathBuf> {
        let mut paths = inputs.paths();
        paths.extend(&self.after);
        paths
    }

    /// Reads the update, if `--after` names one.
    fn read_update(&self, shapes: &ShapeFlags) -> Result<Option<Update>> {
        if self.after.is_empty() {
            return Ok(None);
        }
        self.bindings.read_update(&self.after, shapes).map(Some)
    }

    /// The schema as rewritten by the update, or as it is if `--after` names none.
    pub fn rewrite(
        &self,
        session: &Session,
        shapes: &ShapeFlags,
        schema: Schema,
    ) -> Result<Schema> {
        match self.read_update(shapes)? {
            Some(update) => schema_after(session, &schema, &update),
            None => Ok(schema),
        }
    }

    /// Reads the update and the inputs, and makes the inputs answer for the state after the update.
    /// Those from before it may hold a second graph, so they are dropped unless `keep_before` is
    /// set.
    pub fn read_inputs(
        &self,
        session: &Session,
        flags: &InputFlags,
        keep_before: bool,
    ) -> Result<UpdatedInputs> {
        check_stdin_is_named_once(&self.paths(flags))?;
        let Some(update) = self.read_update(&flags.shapes)? else {
            return Ok(UpdatedInputs {
                after: flags.read(session)?,
                before: None,
            });
        };
        let (given, stated) = flags.load(session)?;
        let before = flags.complete(session, given, stated.clone())?;
        session.monitor.begin("rewriting");
        let after = match &stated {
            // The shapes are in the data, so the actions may change them too.
            LoadedData::Graph(graph) if !flags.shapes.are_given() => {
                let updated = update.apply_to_data(graph, &before.schema)?;
                session.warn(updated.warnings());
                flags.complete(session, None, LoadedData::Graph(updated))?
            }
            LoadedData::Graph(graph) => Inputs {
                schema: schema_after(session, &before.schema, &update.prefixes_of(graph))?,
                data: before.data.clone(),
            },
            LoadedData::Endpoint(_) => Inputs {
                schema: schema_after(session, &before.schema, &update)?,
                data: stated,
            },
        };
        Ok(UpdatedInputs {
            after,
            before: keep_before.then_some(before),
        })
    }
}

/// Rewrites a schema by an update, and prints the warnings that this brings.
fn schema_after(session: &Session, schema: &Schema, update: &Update) -> Result<Schema> {
    let rewritten = schema.after(update)?;
    session.warn(rewritten.warnings());
    Ok(rewritten)
}
