//! Where results go. A file is written whole or not at all.

use super::Session;
use crate::base::error::{Result, fail};
use crate::{Error, Format, Render, Source};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

const BUFFER_BYTES: usize = 64 << 10;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    /// human or json; for graphs and reports turtle, nt, json-ld or xml; where they suit html, dot or sarif
    #[arg(short, long, value_name = "FORMAT")]
    format: Option<Format>,
    /// Write to this file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(super) const GRAPH_FORMATS: [Format; 5] = [
    Format::Human,
    Format::Turtle,
    Format::NTriples,
    Format::JsonLd,
    Format::RdfXml,
];

impl Output {
    /// Checks, before any work is done, that the command has the format and that no input would be overwritten.
    pub fn check(&self, formats: &[Format], inputs: &[&PathBuf]) -> Result<Format> {
        let format = self.format.unwrap_or(Format::Human);
        if !formats.contains(&format) {
            let names: Vec<&str> = formats.iter().map(|format| format.name()).collect();
            fail!(
                Usage,
                "this command has no format {}: use one of {}",
                format.name(),
                names.join(", ")
            );
        }
        if let Some(output) = self.output.as_ref().filter(|path| path.is_file()) {
            let files = inputs
                .iter()
                .flat_map(|&input| Source::file(input).expanded().unwrap_or_default());
            if files
                .into_iter()
                .any(|input| input.url() == Source::file(output).url())
            {
                fail!(
                    Usage,
                    "{} is also an input, and is not overwritten; choose another file",
                    output.display()
                );
            }
        }
        Ok(format)
    }

    pub fn write(&self, session: &Session, answer: &dyn Render) -> Result<()> {
        self.write_with(session, |out| {
            answer.write(self.format.unwrap_or(Format::Human), out)
        })
    }

    pub fn write_with(
        &self,
        session: &Session,
        render: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        session.monitor.begin("writing");
        let buffered = |out: &mut dyn Write| {
            let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
            render(&mut out)?;
            Ok(out.flush()?)
        };
        let (name, written) = match self
            .output
            .as_deref()
            .filter(|path| *path != Path::new("-"))
        {
            Some(path) => (path.display().to_string(), to_file(path, buffered)),
            None => {
                session.stop_progress();
                (
                    "standard output".into(),
                    buffered(&mut std::io::stdout().lock()),
                )
            }
        };
        written.map_err(|error: Error| {
            if error.kind() == crate::ErrorKind::Io {
                error.in_file(&name)
            } else {
                error
            }
        })
    }
}

fn to_file(path: &Path, render: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let existing = path.metadata().ok();
    if existing
        .as_ref()
        .is_some_and(|metadata| !metadata.is_file())
    {
        // A device or a pipe cannot be replaced.
        return render(&mut std::fs::OpenOptions::new().write(true).open(path)?);
    }
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let create = |draft: &Path| {
        std::fs::OpenOptions::new()
            .write(true)
            .create_new(true)
            .open(draft)
    };
    let mut draft = tempfile::Builder::new()
        .prefix(".kleene")
        .make_in(path.parent().unwrap_or(&path), create)?;
    render(draft.as_file_mut())?;
    existing.map_or(Ok(()), |metadata| {
        draft.as_file().set_permissions(metadata.permissions())
    })?;
    draft.persist(&path).map_err(|failure| failure.error)?;
    Ok(())
}
