//! Where input comes from.

use super::Statements;
use crate::base::error::Error;
use crate::base::error::{Result, fail};
use crate::rdf::load::Syntax;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Debug)]
enum Place {
    File(PathBuf),
    Stdin,
    Bytes(Arc<[u8]>),
    Statements(Arc<Statements>),
}

/// One input: a file, a directory of files, standard input, bytes or terms. Paths convert with `into()`.
#[derive(Clone, Debug)]
pub struct Source {
    place: Place,
    pub(crate) name: String,
    pub(crate) syntax: Option<Syntax>,
    pub(crate) graph: Option<String>,
    pub(crate) is_ontology: bool,
}

impl Source {
    fn new(place: Place, name: String) -> Source {
        Source {
            place,
            name,
            syntax: None,
            graph: None,
            is_ontology: false,
        }
    }

    /// A file, or every RDF file below a directory.
    pub fn file(path: impl AsRef<Path>) -> Source {
        Source::new(
            Place::File(path.as_ref().to_owned()),
            path.as_ref().display().to_string(),
        )
    }

    /// Standard input.
    pub fn stdin() -> Source {
        Source::new(Place::Stdin, "<stdin>".into())
    }

    /// A document in memory. `name` appears in messages, and its extension suggests the syntax.
    pub fn bytes(name: &str, content: impl AsRef<[u8]>) -> Source {
        Source::new(Place::Bytes(content.as_ref().into()), name.into())
    }

    /// Triples that are terms already. `name` appears in messages.
    pub fn statements(name: &str, statements: Statements) -> Source {
        Source::new(Place::Statements(Arc::new(statements)), name.into())
    }

    /// Marks this source as an ontology: it is validated with the data, but an [`Update`](crate::Update) that a
    /// schema [looks ahead to](crate::Schema::after) neither reads nor changes it.
    #[must_use]
    pub fn ontology(mut self) -> Source {
        self.is_ontology = true;
        self
    }

    /// Reads this source in the given syntax, whatever its name and content suggest.
    #[must_use]
    pub fn syntax(mut self, syntax: Syntax) -> Source {
        self.syntax = Some(syntax);
        self
    }

    /// Takes only the named graph with this IRI, and not the union of all graphs.
    #[must_use]
    pub fn graph(mut self, iri: &str) -> Source {
        self.graph = Some(iri.trim_start_matches('<').trim_end_matches('>').to_owned());
        self
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        if let Place::File(path) = &self.place {
            Some(path)
        } else {
            None
        }
    }

    pub(super) fn with_statements(&self, statements: Statements) -> Source {
        Source {
            place: Place::Statements(Arc::new(statements)),
            ..self.clone()
        }
    }

    pub(crate) fn statements_given(&self) -> Option<&Statements> {
        if let Place::Statements(statements) = &self.place {
            Some(statements)
        } else {
            None
        }
    }

    pub(crate) fn size(&self) -> u64 {
        match &self.place {
            Place::File(path) => path.metadata().map_or(0, |metadata| metadata.len()),
            Place::Stdin | Place::Statements(_) => 0,
            Place::Bytes(bytes) => bytes.len() as u64,
        }
    }

    /// Whether the content can be read a second time, which a pipe's cannot.
    pub(crate) fn is_repeatable(&self) -> bool {
        matches!(self.place, Place::Bytes(_)) || self.path().is_some_and(Path::is_file)
    }

    pub(crate) fn raw(&self) -> Result<Box<dyn Read + Send>> {
        Ok(match &self.place {
            Place::File(path) if self.name.contains("://") && !path.exists() => {
                fail!(Io, "a URL is not fetched; download it and name the file")
            }
            Place::File(path) => Box::new(std::fs::File::open(path)?),
            Place::Stdin => Box::new(std::io::stdin()),
            Place::Bytes(bytes) => Box::new(Cursor::new(bytes.clone())),
            Place::Statements(_) => fail!(Usage, "a document is needed here, not triples"),
        })
    }

    /// The IRI that relative IRIs resolve against.
    pub(crate) fn url(&self) -> String {
        let path = self.path().unwrap_or(Path::new("-"));
        let path = path
            .canonicalize()
            .or_else(|_| std::path::absolute(path))
            .unwrap_or_default();
        let path = path.to_string_lossy().replace('\\', "/");
        format!(
            "file:///{}",
            escape_path(path.trim_start_matches("//?/").trim_start_matches('/'))
        )
    }

    /// The source itself, or for a directory the files below it whose extension is known, by name.
    pub(crate) fn expanded(self) -> Result<Vec<Source>> {
        let Some(directory) = self.path().filter(|path| path.is_dir()) else {
            return Ok(vec![self]);
        };
        let mut files = Vec::new();
        collect(directory, &mut files).map_err(|error| Error::from(error).in_file(&self.name))?;
        if files.is_empty() {
            fail!(Io, "{}: the directory holds no RDF files", self.name);
        }
        files.sort();
        let inherit = |path| {
            let Source { place, name, .. } = Source::file(path);
            Source {
                place,
                name,
                ..self.clone()
            }
        };
        Ok(files.into_iter().map(inherit).collect())
    }

    /// Whether reading this source would read `file`, as the source itself or as a member of its
    /// directory. A caller can ask before it overwrites that file.
    pub fn includes(&self, file: &Path) -> bool {
        let url = Source::file(file).url();
        let members = self.clone().expanded().unwrap_or_default();
        members.iter().any(|member| member.url() == url)
    }
}

/// The path that a `file:` IRI names on this machine.
pub(super) fn local_path(iri: &str) -> Option<PathBuf> {
    let rest = iri.strip_prefix("file:")?.split('#').next()?;
    let rest = rest
        .strip_prefix("//localhost")
        .or(rest.strip_prefix("//"))
        .unwrap_or(rest);
    // Another host's file would be a fetch.
    if !rest.starts_with('/') || rest.starts_with("//") {
        return None;
    }
    let mut pieces = rest.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        match piece
            .get(..2)
            .and_then(|digits| u8::from_str_radix(digits, 16).ok())
        {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    let path = String::from_utf8(bytes).ok()?;
    Some(if cfg!(windows) {
        path.trim_start_matches(['/', '\\']).into()
    } else {
        path.into()
    })
}

/// A path as part of an IRI.
pub(crate) fn escape_path(path: &str) -> String {
    let keep = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~:".contains(&byte);
    path.bytes()
        .map(|byte| {
            if keep(byte) {
                char::from(byte).into()
            } else {
                format!("%{byte:02X}")
            }
        })
        .collect()
}

fn collect(directory: &Path, files: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in directory.read_dir()? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') {
            continue;
        } else if entry.file_type()?.is_dir() {
            collect(&entry.path(), files)?;
        } else if Syntax::of_file(&name).is_some() {
            files.push(entry.path());
        }
    }
    Ok(())
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Source {
        Source::file(path)
    }
}
