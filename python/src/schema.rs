//! A schema, and the questions that it answers.

use crate::answers::{Answer, Summary};
use crate::inputs::{Graph, Reading, Source, Store, Update, opened};
use crate::work::{run, seconds};
use kleene::{Data, Error, Language, Options, Semantics};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::time::Duration;

/// `kleene._options.Settings`
#[derive(FromPyObject)]
pub struct Settings {
    semantics: Vec<String>,
    mode: String,
    nodes: Vec<String>,
    shapes: Vec<String>,
    limit: Option<usize>,
    timeout: Option<f64>,
    threads: Option<u16>,
    allow_warnings: bool,
    allow_info: bool,
    details: bool,
    picture: bool,
    all_rows: bool,
    trace: bool,
    why_not: bool,
    lenient: bool,
}

impl Settings {
    fn options(&self, timeout: Option<Duration>) -> Result<Options, Error> {
        let mut options = Options::new()
            .mode(self.mode.parse()?)
            .allow_warnings(self.allow_warnings)
            .allow_info(self.allow_info)
            .root_causes(self.details)
            .picture(self.picture)
            .all_rows(self.all_rows)
            .trace(self.trace)
            .why_not(self.why_not)
            .lenient(self.lenient);
        for name in &self.semantics {
            let named = if name == "all" {
                Semantics::ALL.to_vec()
            } else {
                vec![name.parse()?]
            };
            options = named.into_iter().fold(options, Options::semantics);
        }
        options = self
            .nodes
            .iter()
            .fold(options, |options, node| options.node(node));
        options = self
            .shapes
            .iter()
            .fold(options, |options, shape| options.shape(shape));
        options = self.limit.into_iter().fold(options, Options::limit);
        Ok(timeout.into_iter().fold(options, Options::timeout))
    }
}

#[pyclass(frozen, module = "kleene._native")]
pub struct Schema(pub kleene::Schema);

impl Schema {
    fn ask<T: Send + 'static>(
        &self,
        data: &Bound<'_, PyAny>,
        settings: Settings,
        question: fn(&kleene::Schema, Data<'_>, &Options) -> Result<T, Error>,
    ) -> PyResult<T> {
        let (schema, store, timeout) =
            (self.0.clone(), Store::of(data)?, seconds(settings.timeout)?);
        run(data.py(), settings.threads, move |monitor| {
            question(
                &schema,
                store.data(),
                &settings.options(timeout)?.monitor(monitor),
            )
        })
    }
}

#[pymethods]
impl Schema {
    #[staticmethod]
    fn read(py: Python<'_>, sources: Vec<Source>, reading: Reading) -> PyResult<Schema> {
        run(py, reading.threads, move |monitor| {
            reading.reader(monitor)?.schema(opened(&sources)?)
        })
        .map(Schema)
    }

    #[staticmethod]
    fn within(py: Python<'_>, graph: &Graph, reading: Reading) -> PyResult<Schema> {
        let graph = graph.0.clone();
        run(py, reading.threads, move |monitor| {
            reading.reader(monitor)?.schema_in(&graph)
        })
        .map(Schema)
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, packed: Vec<u8>) -> PyResult<Schema> {
        run(py, Some(1), move |_| kleene::Schema::from_bytes(&packed)).map(Schema)
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    #[getter]
    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    fn validate(&self, data: &Bound<'_, PyAny>, settings: Settings) -> PyResult<(Answer, Summary)> {
        let report = self.ask(data, settings, |schema, data, options| {
            schema.validate(data, options)
        })?;
        let summary = Summary::of(&report);
        Ok((Answer::of_report(report), summary))
    }

    fn compare(&self, data: &Bound<'_, PyAny>, settings: Settings) -> PyResult<Answer> {
        let comparison = self.ask(data, settings, |schema, data, options| {
            schema.compare(data, options)
        })?;
        Ok(Answer::new(comparison.warnings().to_vec(), comparison))
    }

    fn models(&self, data: &Bound<'_, PyAny>, settings: Settings) -> PyResult<Answer> {
        let models = self.ask(data, settings, |schema, data, options| {
            schema.models(data, options)
        })?;
        Ok(Answer::new(Vec::new(), models))
    }

    fn explain(&self, data: &Bound<'_, PyAny>, settings: Settings) -> PyResult<Answer> {
        let explanation = self.ask(data, settings, |schema, data, options| {
            schema.explain(data, options)
        })?;
        Ok(Answer::new(explanation.warnings().to_vec(), explanation))
    }

    fn fragment(&self, data: &Bound<'_, PyAny>, settings: Settings) -> PyResult<Graph> {
        self.ask(data, settings, |schema, data, options| {
            schema.fragment(data, options)
        })
        .map(Graph)
    }

    fn analyze(&self, py: Python<'_>) -> PyResult<Answer> {
        let schema = self.0.clone();
        run(py, Some(1), move |_| {
            Ok(Answer::new(Vec::new(), schema.analyze()))
        })
    }

    fn convert(&self, py: Python<'_>, to: &str) -> PyResult<Answer> {
        let language = match to {
            "shacl" => Language::Shacl,
            "logic" => Language::Logic,
            "sparql" => Language::Sparql,
            "fragment-sparql" => Language::FragmentSparql,
            _ => {
                return Err(PyValueError::new_err(
                    "`to` is shacl, logic, sparql or fragment-sparql",
                ));
            }
        };
        let schema = self.0.clone();
        let conversion = run(py, Some(1), move |_| schema.convert(language))?;
        Ok(Answer::new(conversion.warnings().to_vec(), conversion))
    }

    fn after(&self, py: Python<'_>, update: &Update) -> PyResult<Schema> {
        let (schema, update) = (self.0.clone(), update.0.clone());
        run(py, Some(1), move |_| schema.after(&update)).map(Schema)
    }
}
