//! The flags that say where the answer goes and in which format, and the writing of it.
//!
//! A file is written whole or not at all: the answer goes to a draft in the same directory, which
//! takes the file's place by a rename only when all of it has been written.

use super::error::{Error, Result};
use super::session::Session;
use kleene::{ErrorKind, Format, Render, Source};
use std::fs::OpenOptions;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

const BUFFER_BYTES: usize = 64 << 10;

/// The formats in which a graph can be written.
pub(super) const GRAPH_FORMATS: [Format; 5] = [
    Format::Human,
    Format::Turtle,
    Format::NTriples,
    Format::JsonLd,
    Format::RdfXml,
];

/// The flags that say where the answer goes. The default is text on standard output.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputFlags {
    /// human or json; for graphs and reports turtle, nt, json-ld or xml; where they suit html, dot
    /// or sarif
    #[arg(short, long, value_name = "FORMAT")]
    format: Option<Format>,
    /// Write to this file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl OutputFlags {
    pub fn format(&self) -> Format {
        self.format.unwrap_or(Format::Human)
    }

    /// Checks that the format is one of the command's `formats`, and that the output is none of its
    /// `inputs`. A command calls this first, so that neither mistake shows only after a long run.
    pub fn check(&self, formats: &[Format], inputs: &[&PathBuf]) -> Result<()> {
        if !formats.contains(&self.format()) {
            let names: Vec<&str> = formats.iter().map(|format| format.name()).collect();
            return Err(Error::usage(format!(
                "this command has no format {}: use one of {}",
                self.format().name(),
                names.join(", ")
            )));
        }
        if let Some(output) = &self.output
            && output.is_file()
            && inputs
                .iter()
                .any(|&input| Source::file(input).includes(output))
        {
            return Err(Error::usage(format!(
                "{} is also an input, and is not overwritten; choose another file",
                output.display()
            )));
        }
        Ok(())
    }

    /// Writes an answer in the chosen format.
    pub fn write(&self, session: &Session, answer: &dyn Render) -> Result<()> {
        self.write_with(session, |out| answer.write(self.format(), out))
    }

    /// Lets `render` write to the chosen destination, through a buffer.
    pub fn write_with(
        &self,
        session: &Session,
        render: impl FnOnce(&mut dyn Write) -> Result<(), kleene::Error>,
    ) -> Result<()> {
        session.monitor.begin("writing");
        let render_buffered = |out: &mut dyn Write| {
            let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
            render(&mut out)?;
            Ok(out.flush()?)
        };
        match self.output.as_deref() {
            Some(path) if path != Path::new("-") => write_file(path, render_buffered)
                .map_err(|cause| name_destination(cause, path.display().to_string())),
            _ => {
                // The bar and the answer may share a terminal.
                session.stop_progress();
                render_buffered(&mut std::io::stdout().lock())
                    .map_err(|cause| name_destination(cause, "standard output".into()))
            }
        }
    }
}

/// Adds the destination to a failure to write, whose own message does not say where it happened.
/// Other errors, such as a graph that the format cannot express, are not the destination's fault.
fn name_destination(cause: kleene::Error, destination: String) -> Error {
    if cause.kind() == ErrorKind::Io && cause.location().is_none() {
        Error::Writing { destination, cause }
    } else {
        Error::Library(cause)
    }
}

/// Replaces the file at `path` by what `render` writes, and keeps its permissions. After an error
/// the file is as it was, and the draft is gone.
fn write_file(
    path: &Path,
    render: impl FnOnce(&mut dyn Write) -> Result<(), kleene::Error>,
) -> Result<(), kleene::Error> {
    let existing = path.metadata().ok();
    if let Some(metadata) = &existing
        && !metadata.is_file()
    {
        // A device or a pipe cannot be replaced, so it is written directly.
        return render(&mut OpenOptions::new().write(true).open(path)?);
    }
    // Symbolic links are resolved, or the rename would replace the link and not its target.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    // A file that tempfile opened itself would be readable by its owner alone.
    let create = |draft: &Path| OpenOptions::new().write(true).create_new(true).open(draft);
    let mut draft = tempfile::Builder::new()
        .prefix(".kleene")
        .make_in(path.parent().unwrap_or(&path), create)?;
    render(draft.as_file_mut())?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.persist(&path).map_err(|failure| failure.error)?;
    Ok(())
}
