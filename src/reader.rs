//! Reading graphs and schemas from sources, with the options that both share.
//!
//! `rdf::load` parses single documents, and `syntax` compiles shapes. This file puts several
//! documents together. It gives each a *scope*, a prefix for its blank node labels that keeps them
//! apart from the others', and it follows `owl:imports` among shapes. Nothing is ever fetched from
//! a network.

use crate::base::error::{Result, fail};
use crate::base::monitor::Monitor;
use crate::rdf::load::{Document, Mirrors, Patch, Source, Syntax, imports};
use crate::rdf::vocab::IMPORTS;
use crate::rdf::{Builder, Graph};
use crate::schema::{NotationFile, Recipe, Schema, ShaclVersion};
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
    /// The sources that stand in for IRIs. Each reading adds its own sources to a copy.
    mirrors: Mirrors,
    lenient: bool,
    strict: bool,
    advanced: bool,
    version: ShaclVersion,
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

    /// Skips constraints that are ill-formed or not evaluated, with a warning each. Runs the SPARQL
    /// queries that SHACL forbids but that have one plain meaning.
    #[must_use]
    pub fn lenient(mut self, lenient: bool) -> Reader {
        self.lenient = lenient;
        self
    }

    /// Refuses IRIs that are not well-formed. Otherwise they are taken as written, with one
    /// warning.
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

    /// Has the schema run its rules on the data before it answers any question, as it does anyway
    /// if the shapes have `sh:entailment sh:Rules`.
    ///
    /// ```
    /// use kleene::{Graph, Options, Reader, Source};
    ///
    /// let shapes = r#"@prefix sh: <http://www.w3.org/ns/shacl#> .
    ///     <urn:x:Named> sh:targetNode <urn:x:a> ;
    ///         sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate <urn:x:name> ; sh:object "A" ] ;
    ///         sh:property [ sh:path <urn:x:name> ; sh:minCount 1 ] ."#;
    /// let schema = Reader::new().advanced(true).schema([Source::bytes("shapes.ttl", shapes)])?;
    /// assert!(schema.validate(&Graph::default(), &Options::new())?.conforms());
    /// # Ok::<(), kleene::Error>(())
    /// ```
    #[must_use]
    pub fn advanced(mut self, advanced: bool) -> Reader {
        self.advanced = advanced;
        self
    }

    /// Chooses the version of SHACL that decides where the versions disagree.
    #[must_use]
    pub fn shacl(mut self, version: ShaclVersion) -> Reader {
        self.version = version;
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
        let mirrors = self.begin("reading data", sources)?;
        let sources = &mirrors.given;
        // The first file keeps its blank node labels, so that results name them as it does. Sources
        // that are given as statements always keep theirs, so beside them no file can.
        let has_statements = sources
            .iter()
            .any(|source| source.statements_given().is_some());
        let mut builder = Builder::default();
        let mut triples_in_named_graphs = 0;
        for (index, source) in sources.iter().enumerate() {
            let scope = if index == 0 && !has_statements {
                String::new()
            } else {
                format!("file{}-", index + 1)
            };
            let before = builder.triples.len();
            self.load(&mut builder, source, scope, &mirrors)?;
            if source.graph.is_some() {
                triples_in_named_graphs += builder.triples.len() - before;
            }
        }
        // A misspelt graph name would otherwise give empty data, which conforms.
        if triples_in_named_graphs == 0
            && let Some(graph) = sources.iter().find_map(|source| source.graph.as_ref())
        {
            fail!(Usage, "the data has no graph named <{graph}>");
        }
        let warning = self.check_iris(&builder)?;
        builder.warnings.extend(warning);
        self.monitor.begin("indexing");
        Ok(builder.finish())
    }

    /// The schema in some shapes graphs and notation files, with what they import.
    pub fn schema(&self, sources: impl IntoIterator<Item: Into<Source>>) -> Result<Schema> {
        let mirrors = self.begin("reading shapes", sources)?;
        // The RDF documents are joined into one shapes graph, and the notation is kept as text.
        let mut builder = Builder::default();
        let mut files = Vec::new();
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
        let mut warnings = self.load_imports(&mut builder, &mirrors)?;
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
        // The graph may be large, so it is copied only if something may have to be added to it.
        if graph.0.terms.find(IMPORTS).is_none() {
            return compile(self.recipe(), graph);
        }
        let mut builder = graph.reopened();
        let warnings = self.load_imports(&mut builder, &self.mirrors)?;
        let recipe = Recipe {
            warnings,
            ..self.recipe()
        };
        compile(recipe, &builder.finish())
    }

    /// The transactions of an RDF Patch, which are read as they are asked for. Its blank nodes are
    /// those that have the same labels in the first file of the data, or else in answers.
    ///
    /// ```
    /// use kleene::{Reader, Source};
    ///
    /// let rows = "TX .  A <urn:x:a> <urn:x:age> 7 .  D <urn:x:a> <urn:x:age> 6 .  TC .";
    /// assert_eq!(Reader::new().patch(Source::bytes("birthday.rdfp", rows))?.count(), 1);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn patch(&self, source: impl Into<Source>) -> Result<Patch> {
        Patch::open(
            source.into(),
            self.base.as_deref(),
            self.strict,
            &self.monitor,
        )
    }

    /// A recipe with this reader's options, and as yet no files or warnings.
    fn recipe(&self) -> Recipe {
        Recipe {
            is_lenient: self.lenient,
            is_strict: self.strict,
            is_advanced: self.advanced,
            version: self.version,
            ..Recipe::default()
        }
    }

    /// Starts a phase of reading. Returns the reader's mirrors with the files to read as `given`:
    /// each directory is replaced by the files in it, and each file comes once.
    fn begin(
        &self,
        phase: &'static str,
        sources: impl IntoIterator<Item: Into<Source>>,
    ) -> Result<Mirrors> {
        self.monitor.begin(phase);
        let mut mirrors = self.mirrors.clone();
        let mut seen = HashSet::new();
        for source in sources {
            for source in source.into().expanded()? {
                // A file named twice would double its blank nodes.
                let is_file = source.path().is_some();
                if !is_file || seen.insert((source.url(), source.graph.clone())) {
                    mirrors.given.push(source);
                }
            }
        }
        let bytes = mirrors.given.iter().map(Source::size).sum();
        self.monitor.expect(bytes);
        Ok(mirrors)
    }

    /// Adds the triples of one RDF source to the builder.
    fn load(
        &self,
        builder: &mut Builder,
        source: &Source,
        scope: String,
        mirrors: &Mirrors,
    ) -> Result<()> {
        if let Some(statements) = source.statements_given() {
            return builder.load_statements(source, statements);
        }
        let document = Document::open(source.clone(), &self.monitor)?;
        builder.load(document, scope, self.base.as_deref(), mirrors)
    }

    /// Returns the warning for the malformed IRIs that have been loaded, if there are any. A strict
    /// reader fails instead.
    fn check_iris(&self, builder: &Builder) -> Result<Option<String>> {
        if self.strict
            && let Some(error) = builder.malformed.refusal()
        {
            return Err(error);
        }
        Ok(builder.malformed.warning())
    }

    /// Loads the imports that are mapped or are local files, and their imports in turn. Returns a
    /// warning for each other import, and the one for malformed IRIs.
    fn load_imports(&self, builder: &mut Builder, mirrors: &Mirrors) -> Result<Vec<String>> {
        let sources = builder.origins.iter().map(|origin| &origin.source);
        let mut loaded: HashSet<String> = sources
            .filter(|source| source.path().is_some())
            .map(Source::url)
            .collect();
        // Each round but the last adds to `loaded`, so imports that form a cycle come to an end.
        // Only the last round's warnings count: a later document may be what an import asks for.
        let last_round = loop {
            let round = ImportRound::find(builder, mirrors, &mut loaded);
            if round.to_load.is_empty() {
                break round;
            }
            for (source, scope) in round.to_load {
                self.load(builder, &source, scope, mirrors)?;
            }
        };
        // This comes last, because it brings only the definitions of the terms that are mentioned.
        if last_round.wants_dash {
            let definitions = shacl::built_in_definitions(&builder.terms);
            self.load(builder, &definitions, "shapes-dash-".into(), mirrors)?;
        }
        let mut warnings = last_round.warnings;
        warnings.extend(self.check_iris(builder)?);
        Ok(warnings)
    }
}

/// What the `owl:imports` of the documents that are loaded so far still ask for.
#[derive(Default)]
struct ImportRound {
    /// The sources that are new, each with its scope.
    to_load: Vec<(Source, String)>,
    /// Whether DASH is imported and has no source, so that the built-in definitions must serve.
    wants_dash: bool,
    /// A warning for each other import that has no source.
    warnings: Vec<String>,
}

impl ImportRound {
    /// Looks for the source of each import, and adds those that are new to `loaded`.
    fn find(builder: &Builder, mirrors: &Mirrors, loaded: &mut HashSet<String>) -> ImportRound {
        let mut round = ImportRound::default();
        for iri in imports::wanted(builder) {
            let mapped = mirrors.mapped(iri).cloned();
            match mapped.or_else(|| imports::local_file(builder, iri)) {
                Some(source) => {
                    // Documents in memory all have the same URL, so they go by the imported IRI.
                    let key = match source.path() {
                        Some(_) => source.url(),
                        None => iri.to_owned(),
                    };
                    if loaded.insert(key) {
                        let scope = format!("shapes{}i-", loaded.len());
                        round.to_load.push((source, scope));
                    }
                }
                None if shacl::is_dash(iri) => round.wants_dash = true,
                None => round.warnings.push(format!(
                    "the import <{iri}> is not loaded, so its shapes are not checked; \
                    add --map {iri}=FILE"
                )),
            }
        }
        round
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
