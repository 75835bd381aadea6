//! Names one input, and says how it is to be read.
//!
//! Making a [`Source`] opens nothing, and so cannot fail. A missing file or an empty directory
//! shows only when the source is read.

use super::file_iri::file_iri;
use super::statements::Statements;
use super::syntax::Syntax;
use crate::base::error::{Error, Result, fail};
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Where the content of a source is. Content in memory is shared, so a source is cheap to clone.
#[derive(Clone, Debug)]
enum Place {
    /// A file or a directory.
    File(PathBuf),
    Stdin,
    Bytes(Arc<[u8]>),
    Statements(Arc<Statements>),
}

/// One input: a file, a directory of files, standard input, bytes or terms. Paths convert with
/// `into()`.
#[derive(Clone, Debug)]
pub struct Source {
    place: Place,
    /// What messages call the source.
    pub(crate) name: String,
    /// The syntax to read it in, or `None` to tell that from the name and the content.
    pub(crate) syntax: Option<Syntax>,
    /// The bare IRI of the one named graph to take, or `None` for the union of all graphs.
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
        let path = path.as_ref();
        Source::new(Place::File(path.to_owned()), path.display().to_string())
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

    /// Marks this source as an ontology: it is validated with the data, but an
    /// [`Update`](crate::Update) that a schema [looks ahead to](crate::Schema::after) neither reads
    /// nor changes it.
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

    /// Returns the path, if the source is a file or a directory.
    pub(crate) fn path(&self) -> Option<&Path> {
        match &self.place {
            Place::File(path) => Some(path),
            _ => None,
        }
    }

    /// Returns the triples, if the source was given as terms and is no document.
    pub(crate) fn statements_given(&self) -> Option<&Statements> {
        match &self.place {
            Place::Statements(statements) => Some(statements),
            _ => None,
        }
    }

    /// Returns a source with the same name and options, which holds these triples instead.
    pub(in crate::rdf) fn with_statements(&self, statements: Statements) -> Source {
        Source {
            place: Place::Statements(Arc::new(statements)),
            ..self.clone()
        }
    }

    /// Returns the number of bytes to read, for showing progress, or 0 if that is not known.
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

    /// Opens the bytes as they are stored, which may be compressed and in any encoding.
    pub(crate) fn raw(&self) -> Result<Box<dyn Read + Send>> {
        Ok(match &self.place {
            Place::File(path) if self.name.contains("://") && !path.exists() => {
                fail!(Io, "a URL is not fetched; download it and name the file")
            }
            Place::File(path) => Box::new(std::fs::File::open(path)?),
            Place::Stdin => Box::new(io::stdin()),
            Place::Bytes(bytes) => Box::new(Cursor::new(bytes.clone())),
            Place::Statements(_) => fail!(Usage, "a document is needed here, not triples"),
        })
    }

    /// Returns the IRI that relative IRIs resolve against by default. A source without a path
    /// counts as a file named `-` in the current directory.
    pub(crate) fn url(&self) -> String {
        file_iri(self.path().unwrap_or(Path::new("-")))
    }

    /// Returns the source itself or, for a directory, the RDF files below it. Those are sorted by
    /// path, and have the directory's options.
    pub(crate) fn expanded(self) -> Result<Vec<Source>> {
        let Some(directory) = self.path().filter(|path| path.is_dir()) else {
            return Ok(vec![self]);
        };
        let mut files = Vec::new();
        collect_rdf_files(directory, &mut files)
            .map_err(|error| Error::from(error).in_file(&self.name))?;
        if files.is_empty() {
            fail!(Io, "{}: the directory holds no RDF files", self.name);
        }
        files.sort();
        let member = |path: PathBuf| Source {
            name: path.display().to_string(),
            place: Place::File(path),
            ..self.clone()
        };
        Ok(files.into_iter().map(member).collect())
    }

    /// Whether reading this source would read `file`, as the source itself or as a member of its
    /// directory. A caller can ask before it overwrites that file.
    pub fn includes(&self, file: &Path) -> bool {
        let url = file_iri(file);
        self.members().iter().any(|member| member.url() == url)
    }

    /// The files that reading this source would read: the source itself, or the members of its
    /// directory.
    pub fn files(&self) -> Vec<PathBuf> {
        let members = self.members();
        members
            .iter()
            .filter_map(Source::path)
            .map(Path::to_owned)
            .collect()
    }

    fn members(&self) -> Vec<Source> {
        self.clone().expanded().unwrap_or_default()
    }
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Source {
        Source::file(path)
    }
}

/// Adds the files below a directory whose extension is known. Hidden files and directories are
/// skipped. A symbolic link to a directory is not entered, so a cycle of links does no harm.
fn collect_rdf_files(directory: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in directory.read_dir()? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') {
            continue;
        }
        if entry.file_type()?.is_dir() {
            collect_rdf_files(&entry.path(), files)?;
        } else if Syntax::of_file(&name).is_some() {
            files.push(entry.path());
        }
    }
    Ok(())
}
