//! Reading graphs and schemas, with the options that both share.

use crate::error::{Result, fail};
use crate::graph::load::{Document, Mirrors};
use crate::graph::{Builder, Node};
use crate::schema::{Logic, TRUE};
use crate::syntax::{notation, shacl};
use crate::vocab::{IMPORTS, ONTOLOGY, TYPE, VERSION_IRI};
use crate::{Graph, Monitor, Schema, Source, Syntax};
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

    /// Skips constraints that are ill-formed or not evaluated, with a warning each.
    #[must_use]
    pub fn lenient(mut self, lenient: bool) -> Reader {
        self.lenient = lenient;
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
        self.add(Builder::default(), sources)
    }

    pub(crate) fn add(
        &self,
        mut builder: Builder,
        sources: impl IntoIterator<Item: Into<Source>>,
    ) -> Result<Graph> {
        let (mirrors, mut selected) = (self.begin("reading data", sources)?, 0);
        for (index, source) in (builder.origins.len()..).zip(&mirrors.given) {
            let (scope, before) = (
                if index == 0 { String::new() } else { format!("file{}-", index + 1) },
                builder.triples.len(),
            );
            builder.load(
                Document::open(source.clone(), &self.monitor)?,
                scope,
                self.base.as_deref(),
                &mirrors,
            )?;
            selected += if source.graph.is_some() { builder.triples.len() - before } else { 0 };
        }
        if let Some(graph) =
            mirrors.given.iter().find_map(|source| source.graph.as_ref()).filter(|_| selected == 0)
        {
            fail!(Usage, "the data has no graph named <{graph}>");
        }
        self.monitor.begin("indexing");
        Ok(builder.finish())
    }

    /// The schema in some shapes graphs and notation files, with what they import.
    pub fn schema(&self, sources: impl IntoIterator<Item: Into<Source>>) -> Result<Schema> {
        let mirrors = self.begin("reading shapes", sources)?;
        let (mut builder, mut texts) = (Builder::default(), Vec::new());
        for (index, source) in mirrors.given.iter().enumerate() {
            let scope = if index == 0 { "shapes-".into() } else { format!("shapes{}-", index + 1) };
            let document = Document::open(source.clone(), &self.monitor)?;
            match document.syntax {
                Syntax::Logic => texts.push((source, scope, document.text()?)),
                _ => builder.load(document, scope, self.base.as_deref(), &mirrors)?,
            }
        }
        let mut logic = Logic::default();
        logic.warnings = self.import(&mut builder, &mirrors)?;
        logic.warnings.append(&mut builder.warnings);
        shacl::read(&builder.finish(), &mut logic, self.lenient)?;
        let (in_graphs, mut uses) = (logic.shapes.len(), Vec::new());
        for (source, scope, text) in texts {
            let base = self.base.clone().unwrap_or_else(|| source.url());
            uses.extend(notation::read(&mut logic, &source.name, &text, &scope, &base)?);
        }
        let mut warned = HashSet::new();
        for (shape, location) in uses {
            if shape.0 >= in_graphs
                && logic[shape].location.is_none()
                && logic[shape].body == TRUE
                && warned.insert(shape)
            {
                let name = logic.prefixes.short(logic.name(shape));
                logic
                    .warnings
                    .push(format!("{location}: {name} is never defined, so every node conforms to it"));
            }
        }
        logic.finish()
    }

    /// The schema in a graph that is already loaded, such as data that carries its own shapes.
    pub fn schema_in(&self, graph: &Graph) -> Result<Schema> {
        self.monitor.begin("reading shapes");
        let (mut logic, mut graph) = (Logic::default(), graph.clone());
        if graph.0.terms.find(IMPORTS).is_some() {
            let mut builder = graph.reopened();
            logic.warnings = self.import(&mut builder, &self.mirrors)?;
            graph = builder.finish();
        }
        shacl::read(&graph, &mut logic, self.lenient)?;
        logic.finish()
    }

    fn begin(&self, phase: &'static str, sources: impl IntoIterator<Item: Into<Source>>) -> Result<Mirrors> {
        self.monitor.begin(phase);
        let (mut mirrors, mut seen) = (self.mirrors.clone(), HashSet::new());
        for source in sources {
            // A file named twice would double its blank nodes.
            let is_new = |source: &Source| {
                source.path().is_none() || seen.insert((source.url(), source.graph.clone()))
            };
            mirrors.given.extend(source.into().expanded()?.into_iter().filter(is_new));
        }
        self.monitor.expect(mirrors.given.iter().map(Source::size).sum());
        Ok(mirrors)
    }

    /// Loads the mapped imports, and gives a warning for each that stays unresolved.
    fn import(&self, builder: &mut Builder, mirrors: &Mirrors) -> Result<Vec<String>> {
        let mut loaded: HashSet<String> = builder.origins.iter().map(|origin| origin.source.url()).collect();
        loop {
            let [imports, class_of, ontology, version] =
                [IMPORTS, TYPE, ONTOLOGY, VERSION_IRI].map(|t| builder.terms.find(t));
            let declared = builder.triples.iter().filter_map(|&[s, p, o]| match (Some(p), Some(o)) {
                pair if pair == (class_of, ontology) => Some(s),
                (predicate, _) => (predicate == version).then_some(o),
            });
            let declared: HashSet<Node> = declared.collect();
            let wanted = builder
                .triples
                .iter()
                .filter(|triple| Some(triple[1]) == imports && !declared.contains(&triple[2]));
            let wanted =
                crate::schema::sorted(wanted.filter_map(|triple| builder.terms.text(triple[2]).iri()));
            let (mapped, missing): (Vec<&str>, Vec<&str>) =
                wanted.into_iter().partition(|iri| mirrors.mapped(iri).is_some());
            let next = mapped
                .into_iter()
                .filter_map(|iri| Some((iri, mirrors.mapped(iri)?)))
                // Documents in memory all have the same URL.
                .find(|&(iri, source)| loaded.insert(source.path().map_or(iri.into(), |_| source.url())));
            let Some((_, source)) = next else {
                let warning = |iri| {
                    format!(
                        "the import <{iri}> is not loaded, so its shapes are not checked; add --map {iri}=FILE"
                    )
                };
                return Ok(missing.into_iter().filter(|&iri| !loaded.contains(iri)).map(warning).collect());
            };
            let scope = format!("shapes{}i-", loaded.len());
            builder.load(
                Document::open(source.clone(), &self.monitor)?,
                scope,
                self.base.as_deref(),
                mirrors,
            )?;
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
