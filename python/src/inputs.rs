//! Graphs, endpoints and updates, and reading them.

use crate::schema::Schema;
use crate::terms::{Quads, Triples, triples};
use crate::work::{run, seconds};
use kleene::{Data, Error, Monitor, Reader, Render};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::path::PathBuf;

/// `kleene._sources.Source`
#[derive(FromPyObject)]
pub struct Source {
    name: PathBuf,
    content: Option<PyBackedBytes>,
    syntax: Option<String>,
    graph: Option<String>,
    quads: Option<Quads>,
    is_ontology: bool,
}

impl Source {
    fn open(&self) -> Result<kleene::Source, Error> {
        let name = self.name.to_string_lossy();
        let source = match (&self.quads, &self.content) {
            (Some(quads), _) => kleene::Source::statements(&name, quads.statements()),
            (_, Some(content)) => kleene::Source::bytes(&name, content),
            _ => kleene::Source::file(&self.name),
        };
        let source = if self.is_ontology {
            source.ontology()
        } else {
            source
        };
        let source = self
            .graph
            .iter()
            .fold(source, |source, iri| source.graph(iri));
        self.syntax
            .iter()
            .try_fold(source, |source, name| Ok(source.syntax(name.parse()?)))
    }
}

pub fn opened(sources: &[Source]) -> Result<Vec<kleene::Source>, Error> {
    sources.iter().map(Source::open).collect()
}

/// `kleene._sources.Reading`
#[derive(FromPyObject)]
pub struct Reading {
    base: Option<String>,
    map: Vec<(String, Source)>,
    lenient: bool,
    strict: bool,
    pub threads: Option<u16>,
}

impl Reading {
    pub fn reader(&self, monitor: &Monitor) -> Result<Reader, Error> {
        let reader = Reader::new()
            .lenient(self.lenient)
            .strict(self.strict)
            .monitor(monitor);
        let reader = self
            .base
            .iter()
            .fold(reader, |reader, base| reader.base(base));
        self.map.iter().try_fold(reader, |reader, (iri, source)| {
            Ok(reader.map(iri, source.open()?))
        })
    }
}

#[pyclass(frozen, module = "kleene._native")]
pub struct Graph(pub kleene::Graph);

#[pymethods]
impl Graph {
    #[staticmethod]
    fn read(py: Python<'_>, sources: Vec<Source>, reading: Reading) -> PyResult<Graph> {
        run(py, reading.threads, move |monitor| {
            reading.reader(monitor)?.graph(opened(&sources)?)
        })
        .map(Graph)
    }

    fn with_rdfs_inference(&self, py: Python<'_>) -> PyResult<Graph> {
        let graph = self.0.clone();
        run(py, None, move |_| Ok(graph.with_rdfs_inference())).map(Graph)
    }

    fn render(&self, py: Python<'_>, format: String) -> PyResult<String> {
        let graph = self.0.clone();
        run(py, None, move |_| graph.render(format.parse()?))
    }

    fn triples(&self, py: Python<'_>) -> PyResult<Triples> {
        let graph = self.0.clone();
        run(py, Some(1), move |_| Ok(triples(&graph)))
    }

    #[getter]
    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }
}

#[pyclass(frozen, module = "kleene._native")]
pub struct Endpoint(kleene::Endpoint);

#[pymethods]
impl Endpoint {
    #[staticmethod]
    fn at(
        py: Python<'_>,
        url: String,
        graph: Option<String>,
        auth: Option<(String, String)>,
        token: Option<String>,
        timeout: Option<f64>,
    ) -> PyResult<Endpoint> {
        let endpoint = run(py, Some(1), move |_| {
            graph.iter().try_fold(
                kleene::Endpoint::new(&url)?.with_environment()?,
                |it, iri| it.graph(iri),
            )
        })?;
        let endpoint = auth.iter().fold(endpoint, |it, (user, password)| {
            it.basic_auth(user, password)
        });
        let endpoint = token
            .iter()
            .fold(endpoint, |it, token| it.bearer_token(token));
        Ok(Endpoint(
            seconds(timeout)?
                .into_iter()
                .fold(endpoint, kleene::Endpoint::timeout),
        ))
    }
}

/// What a question is asked of.
pub enum Store {
    Graph(kleene::Graph),
    Endpoint(Box<kleene::Endpoint>),
}

impl Store {
    pub fn of(data: &Bound<'_, PyAny>) -> PyResult<Store> {
        Ok(match data.cast::<Graph>() {
            Ok(graph) => Store::Graph(graph.get().0.clone()),
            Err(_) => Store::Endpoint(data.cast::<Endpoint>()?.get().0.clone().into()),
        })
    }

    pub fn data(&self) -> Data<'_> {
        match self {
            Store::Graph(graph) => Data::Graph(graph),
            Store::Endpoint(endpoint) => Data::Endpoint(endpoint),
        }
    }
}

#[pyclass(frozen, module = "kleene._native")]
pub struct Update(pub kleene::Update);

#[pymethods]
impl Update {
    #[staticmethod]
    fn read(
        py: Python<'_>,
        sources: Vec<Source>,
        bindings: Vec<(String, String)>,
        base: Option<String>,
    ) -> PyResult<Update> {
        let update = run(py, Some(1), move |_| {
            kleene::Update::read(opened(&sources)?)
        })?;
        let update = base.iter().fold(update, |update, base| update.base(base));
        Ok(Update(
            bindings.iter().fold(update, |update, (variable, term)| {
                update.bind(variable, term)
            }),
        ))
    }

    fn apply(&self, py: Python<'_>, graph: &Graph, schema: Option<&Schema>) -> PyResult<Graph> {
        let (update, graph, schema) = (
            self.0.clone(),
            graph.0.clone(),
            schema.map(|schema| schema.0.clone()),
        );
        run(py, None, move |_| update.apply(&graph, schema.as_ref())).map(Graph)
    }
}
