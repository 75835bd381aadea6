//! Sources to read, and the data that questions are asked of: graphs and endpoints.
//!
//! [`Source`] and [`Reading`] mirror the named tuples in `kleene._sources`, which say what to read
//! and how. pyo3 fills each field from the attribute of the same name. The classes wrap the
//! library's types of the same names, which are cloned into the work that uses them.

use crate::terms::{Quads, Triples, triples};
use crate::work::{ALL_CORES, ONE_THREAD, run, timeout_from_seconds};
use kleene::{Data, Error, Monitor, Reader, Render};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::path::PathBuf;

/// One input: an rdflib graph if it has `quads`, a document if it has `content`, and otherwise the
/// file or directory at `name`.
#[derive(FromPyObject)]
pub struct Source {
    /// A path, or what messages call an input that has none.
    name: PathBuf,
    content: Option<PyBackedBytes>,
    syntax: Option<String>,
    /// The one named graph to take.
    graph: Option<String>,
    quads: Option<Quads>,
    is_ontology: bool,
}

impl Source {
    /// The library's form of this source. It fails if the syntax is unknown.
    pub fn to_library(&self) -> Result<kleene::Source, Error> {
        let name = self.name.to_string_lossy();
        let mut source = match (&self.quads, &self.content) {
            (Some(quads), _) => kleene::Source::statements(&name, quads.statements()),
            (None, Some(content)) => kleene::Source::bytes(&name, content),
            (None, None) => kleene::Source::file(&self.name),
        };
        if self.is_ontology {
            source = source.ontology();
        }
        if let Some(iri) = &self.graph {
            source = source.graph(iri);
        }
        if let Some(syntax) = &self.syntax {
            source = source.syntax(syntax.parse()?);
        }
        Ok(source)
    }
}

pub fn library_sources(sources: &[Source]) -> Result<Vec<kleene::Source>, Error> {
    sources.iter().map(Source::to_library).collect()
}

/// The options that say how sources are read.
#[derive(FromPyObject)]
pub struct Reading {
    base: Option<String>,
    /// IRIs of imports and of JSON-LD contexts, each with the source to take for it.
    map: Vec<(String, Source)>,
    lenient: bool,
    strict: bool,
    advanced: bool,
    /// The version of SHACL, as `--shacl` takes it.
    shacl: String,
    pub threads: Option<u16>,
}

impl Reading {
    /// A reader with these options, which `monitor` can cancel.
    pub fn reader(&self, monitor: &Monitor) -> Result<Reader, Error> {
        let mut reader = Reader::new()
            .lenient(self.lenient)
            .strict(self.strict)
            .advanced(self.advanced)
            .shacl(self.shacl.parse()?)
            .monitor(monitor);
        if let Some(base) = &self.base {
            reader = reader.base(base);
        }
        for (iri, source) in &self.map {
            reader = reader.map(iri, source.to_library()?);
        }
        Ok(reader)
    }
}

/// A graph in memory.
#[pyclass(frozen, module = "kleene._native")]
pub struct Graph(pub kleene::Graph);

#[pymethods]
impl Graph {
    /// Reads the sources into one graph.
    #[staticmethod]
    fn read(py: Python<'_>, sources: Vec<Source>, reading: Reading) -> PyResult<Graph> {
        let graph = run(py, reading.threads, move |monitor| {
            reading.reader(monitor)?.graph(library_sources(&sources)?)
        })?;
        Ok(Graph(graph))
    }

    fn with_rdfs_inference(&self, py: Python<'_>) -> PyResult<Graph> {
        let graph = self.0.clone();
        run(py, ALL_CORES, move |_| Ok(graph.with_rdfs_inference())).map(Graph)
    }

    fn with_owl_rl_inference(&self, py: Python<'_>) -> PyResult<Graph> {
        let graph = self.0.clone();
        run(py, ALL_CORES, move |_| graph.with_owl_rl_inference()).map(Graph)
    }

    /// The graph in the RDF syntax that `format` names.
    fn render(&self, py: Python<'_>, format: String) -> PyResult<String> {
        let graph = self.0.clone();
        run(py, ALL_CORES, move |_| graph.render(format.parse()?))
    }

    fn triples(&self, py: Python<'_>) -> PyResult<Triples> {
        let graph = self.0.clone();
        run(py, ONE_THREAD, move |_| Ok(triples(&graph)))
    }

    #[getter]
    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }
}

/// A SPARQL endpoint.
#[pyclass(frozen, module = "kleene._native")]
pub struct Endpoint(kleene::Endpoint);

#[pymethods]
impl Endpoint {
    /// The endpoint at `url`. Credentials that are given here replace those of the environment.
    #[staticmethod]
    fn at(
        py: Python<'_>,
        url: String,
        graph: Option<String>,
        auth: Option<(String, String)>,
        token: Option<String>,
        timeout: Option<f64>,
    ) -> PyResult<Endpoint> {
        let mut endpoint = run(py, ONE_THREAD, move |_| {
            let endpoint = kleene::Endpoint::new(&url)?.with_environment()?;
            match &graph {
                Some(iri) => endpoint.graph(iri),
                None => Ok(endpoint),
            }
        })?;
        if let Some((user, password)) = &auth {
            endpoint = endpoint.basic_auth(user, password);
        }
        if let Some(token) = &token {
            endpoint = endpoint.bearer_token(token);
        }
        if let Some(timeout) = timeout_from_seconds(timeout)? {
            endpoint = endpoint.timeout(timeout);
        }
        Ok(Endpoint(endpoint))
    }

    /// The same endpoint, to be asked by this strategy, with these headers and connections.
    fn asked(
        &self,
        py: Python<'_>,
        strategy: String,
        headers: Vec<(String, String)>,
        connections: Option<usize>,
    ) -> PyResult<Endpoint> {
        let endpoint = self.0.clone();
        run(py, ONE_THREAD, move |_| {
            let mut endpoint = endpoint.strategy(strategy.parse()?);
            for (name, value) in &headers {
                endpoint = endpoint.header(name, value)?;
            }
            if let Some(connections) = connections {
                endpoint = endpoint.connections(connections)?;
            }
            Ok(Endpoint(endpoint))
        })
    }
}

/// The owned form of [`Data`], which can move to the threads that do the work.
pub enum OwnedData {
    Graph(kleene::Graph),
    Endpoint(Box<kleene::Endpoint>),
}

impl OwnedData {
    /// Takes a [`Graph`] or an [`Endpoint`] from Python. Anything else is a `TypeError`.
    pub fn of(data: &Bound<'_, PyAny>) -> PyResult<OwnedData> {
        if let Ok(graph) = data.cast::<Graph>() {
            let Graph(graph) = graph.get();
            return Ok(OwnedData::Graph(graph.clone()));
        }
        let Endpoint(endpoint) = data.cast::<Endpoint>()?.get();
        Ok(OwnedData::Endpoint(Box::new(endpoint.clone())))
    }

    pub fn as_data(&self) -> Data<'_> {
        match self {
            OwnedData::Graph(graph) => Data::Graph(graph),
            OwnedData::Endpoint(endpoint) => Data::Endpoint(endpoint),
        }
    }
}
