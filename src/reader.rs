//! Reading graphs and schemas, with the options that both share.

use crate::base::error::{Result, fail};
use crate::base::monitor::Monitor;
use crate::rdf::Builder;
use crate::rdf::Graph;
use crate::rdf::load::{Document, Mirrors, imports};
use crate::rdf::load::{Source, Syntax};
use crate::rdf::vocab::IMPORTS;
use crate::schema::Schema;
use crate::schema::{NotationFile, Recipe};
use crate::syntax::{compile, shacl};
use std::collections::HashSet;

/// Options for reading. [`Graph::read`] and [`Schema::read`] use the defaults.
///
/// ```
/// use kleene::{Reader, Source};
///
/// let reader = Reader::new().base("http://example.org/");
/// let graph = reader.graph([Source::bytes("data.ttl", "<a> <knows> <b> .")])?;
/// assert_eq!(graph.triples().next().unwrap().subject.to_string(), "<http://example.org/a>");
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    base: Option<String>,
    mirrors: Mirrors,
    lenient: bool,
    strict: bool,
    monitor: Monitor,
}

impl Reader {
    /// A reader with the defaults.
    pub fn new() -> Reader {
        Reader::default()
    }

    /// Resolves relative IRIs against this IRI, and not against each file.
    #[must_use]
    pub fn base(mut self, iri: &str) -> Reader {
        self.base = Some(iri.to_owned());
        self
    }

    /// Takes an `owl:imports` or a JSON-LD context from a local source. Nothing is ever fetched.
    ///
    /// ```
    /// use kleene::{Reader, Source};
    ///
    /// let main = Source::bytes("main.ttl", "<urn:main> <http://www.w3.org/2002/07/owl#imports> <urn:lib> .");
    /// let library = Source::bytes("lib.ttl", "<urn:S> <http://www.w3.org/ns/shacl#node> <urn:S> .");
    /// assert!(Reader::new().map("urn:lib", library).schema([main])?.analyze().is_recursive());
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[must_use]
    pub fn map(mut self, iri: &str, source: impl Into<Source>) -> Reader {
        self.mirrors.mapped.push((iri.to_owned(), source.into()));
        self
    }

    /// Skips constraints that are ill-formed or not evaluated, with a warning each. Runs the SPARQL queries that
    /// SHACL forbids but that have one plain meaning.
    #[must_use]
    pub fn lenient(mut self, lenient: bool) -> Reader {
        self.lenient = lenient;
        self
    }

    /// Refuses IRIs that are not well-formed. Otherwise they are taken as written, with one warning.
    ///
    /// ```
    /// use kleene::{Reader, Source};
    ///
    /// let data = [Source::bytes("data.nt", "<urn:x:a> <urn:x:file> <http://example.org/site plan.pdf> .")];
    /// assert_eq!(Reader::new().graph(data.clone())?.warnings().len(), 1);
    /// assert!(Reader::new().strict(true).graph(data).is_err());
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Reader {
        self.strict = strict;
        self
    }

    /// Reports progress to this monitor, and obeys its cancellation.
    #[must_use]
    pub fn monitor(mut self, monitor: &Monitor) -> Reader {
        self.monitor = monitor.clone();
        self
    }

    /// The union of some sources. Their blank nodes stay distinct.
    pub fn graph(&self, sources: impl IntoIterator<Item: Into<Source>>) -> Result<Graph> {
        let (mirrors, mut builder, mut selected) =
            (self.begin("reading data", sources)?, Builder::default(), 0);
        // Statements keep their labels, so beside them no file can.
        let has_statements = mirrors
            .given
            .iter()
            .any(|source| source.statements_given().is_some());
        for (index, source) in mirrors.given.iter().enumerate() {
            let scope = if index == 0 && !has_statements {
                String::new()
            } else {
                format!("file{}-", index + 1)
            };
            let before = builder.triples.len();
            self.load(&mut builder, source, scope, &mirrors)?;
            selected += if source.graph.is_some() {
                builder.triples.len() - before
            } else {
                0
            };
        }
        if let Some(graph) = mirrors
            .given
            .iter()
            .find_map(|source| source.graph.as_ref())
            .filter(|_| selected == 0)
        {
            fail!(Usage, "the data has no graph named <{graph}>");
        }
        let warning = self.judge_iris(&builder)?;
        builder.warnings.extend(warning);
        self.monitor.begin("indexing");
        Ok(builder.finish())
    }

    /// The schema in some shapes graphs and notation files, with what they import.
    pub fn schema(&self, sources: impl IntoIterator<Item: Into<Source>>) -> Result<Schema> {
        let mirrors = self.begin("reading shapes", sources)?;
        let (mut builder, mut files) = (Builder::default(), Vec::new());
        for (index, source) in mirrors.given.iter().enumerate() {
            let scope = if index == 0 {
                "shapes-".into()
            } else {
                format!("shapes{}-", index + 1)
            };
            if let Some(statements) = source.statements_given() {
                builder.load_statements(source, statements)?;
                continue;
            }
            let document = Document::open(source.clone(), &self.monitor)?;
            match document.syntax {
                Syntax::Logic => {
                    let base = self.base.clone().unwrap_or_else(|| source.url());
                    files.push(NotationFile {
                        name: source.name.clone(),
                        text: document.text()?,
                        scope,
                        base,
                    });
                }
                _ => builder.load(document, scope, self.base.as_deref(), &mirrors)?,
            }
        }
        let mut warnings = self.import(&mut builder, &mirrors)?;
        warnings.append(&mut builder.warnings);
        let recipe = Recipe {
            files,
            warnings,
            ..self.recipe()
        };
        compile(recipe, &builder.finish())
    }

    /// The schema in a graph that is already loaded, such as data that carries its own shapes.
    pub fn schema_in(&self, graph: &Graph) -> Result<Schema> {
        self.monitor.begin("reading shapes");
        if graph.0.terms.find(IMPORTS).is_none() {
            return compile(self.recipe(), graph);
        }
        let mut builder = graph.reopened();
        let warnings = self.import(&mut builder, &self.mirrors)?;
        let recipe = Recipe {
            warnings,
            ..self.recipe()
        };
        compile(recipe, &builder.finish())
    }

    fn recipe(&self) -> Recipe {
        Recipe {
            is_lenient: self.lenient,
            is_strict: self.strict,
            ..Recipe::default()
        }
    }

    fn begin(
        &self,
        phase: &'static str,
        sources: impl IntoIterator<Item: Into<Source>>,
    ) -> Result<Mirrors> {
        self.monitor.begin(phase);
        let (mut mirrors, mut seen) = (self.mirrors.clone(), HashSet::new());
        for source in sources {
            // A file named twice would double its blank nodes.
            let is_new = |source: &Source| {
                source.path().is_none() || seen.insert((source.url(), source.graph.clone()))
            };
            mirrors
                .given
                .extend(source.into().expanded()?.into_iter().filter(is_new));
        }
        self.monitor
            .expect(mirrors.given.iter().map(Source::size).sum());
        Ok(mirrors)
    }

    fn load(
        &self,
        builder: &mut Builder,
        source: &Source,
        scope: String,
        mirrors: &Mirrors,
    ) -> Result<()> {
        match source.statements_given() {
            Some(statements) => builder.load_statements(source, statements),
            None => builder.load(
                Document::open(source.clone(), &self.monitor)?,
                scope,
                self.base.as_deref(),
                mirrors,
            ),
        }
    }

    /// The warning for the malformed IRIs that have been loaded, or under `strict` the error.
    fn judge_iris(&self, builder: &Builder) -> Result<Option<String>> {
        builder
            .malformed
            .refusal()
            .filter(|_| self.strict)
            .map_or_else(|| Ok(builder.malformed.warning()), Err)
    }

    /// Loads the imports that are mapped or are local files. Gives a warning for each other one, and for malformed
    /// IRIs.
    fn import(&self, builder: &mut Builder, mirrors: &Mirrors) -> Result<Vec<String>> {
        let files = builder
            .origins
            .iter()
            .filter(|origin| origin.source.path().is_some());
        let mut loaded: HashSet<String> = files.map(|origin| origin.source.url()).collect();
        loop {
            let (mut found, mut warnings) = (Vec::new(), Vec::new());
            let mut wants_dash = false;
            for iri in imports::wanted(builder) {
                match mirrors.mapped(iri).cloned().or_else(|| imports::local_file(builder, iri)) {
                    // Documents in memory all have the same URL.
                    Some(source) if loaded.insert(source.path().map_or(iri.into(), |_| source.url())) => {
                        found.push((source, format!("shapes{}i-", loaded.len())));
                    }
                    Some(_) => {}
                    None if shacl::is_dash(iri) => wants_dash = true,
                    None => warnings.push(format!(
                        "the import <{iri}> is not loaded, so its shapes are not checked; add --map {iri}=FILE"
                    )),
                }
            }
            if found.is_empty() {
                if let Some(definitions) =
                    wants_dash.then(|| shacl::built_in_definitions(&builder.terms))
                {
                    self.load(builder, &definitions, "shapes-dash-".into(), mirrors)?;
                }
                warnings.extend(self.judge_iris(builder)?);
                return Ok(warnings);
            }
            found
                .into_iter()
                .try_for_each(|(source, scope)| self.load(builder, &source, scope, mirrors))?;
        }
    }
}

impl Graph {
    /// Reads the union of some files. [`Reader`] has the options.
    pub fn read(sources: impl IntoIterator<Item: Into<Source>>) -> Result<Graph> {
        Reader::new().graph(sources)
    }

    /// Reads a document in any RDF syntax, which is told from the content.
    pub fn parse(text: &str) -> Result<Graph> {
        Graph::read([Source::bytes("<data>", text)])
    }
}

impl Schema {
    /// Reads shapes graphs and `.kleene` files. [`Reader`] has the options.
    pub fn read(sources: impl IntoIterator<Item: Into<Source>>) -> Result<Schema> {
        Reader::new().schema(sources)
    }

    /// Reads a shapes graph or the logic notation, which is told from the content.
    pub fn parse(text: &str) -> Result<Schema> {
        Schema::read([Source::bytes("<shapes>", text)])
    }
}
