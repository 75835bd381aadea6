//! Schemas and updates as Python holds them, and the questions that a schema answers.
//!
//! Each method calls the library's method of the same name, on other threads. The two classes share
//! a file because each takes the other: an update rewrites a schema, and may name its shapes.

use crate::answers::{Answer, Summary};
use crate::inference::Inference;
use crate::inputs::{Graph, OwnedData, Reading, Source, library_sources};
use crate::settings::Settings;
use crate::work::{ALL_CORES, ONE_THREAD, run, timeout_from_seconds};
use kleene::{Data, Error, Language, Options, Render};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::sync::Arc;

/// Compiled shapes.
#[pyclass(frozen, module = "kleene._native")]
pub struct Schema(pub kleene::Schema);

impl Schema {
    /// Asks `question` of this schema and `data`, which is a graph or an endpoint.
    fn ask<T: Send + 'static>(
        &self,
        data: &Bound<'_, PyAny>,
        settings: Settings,
        question: fn(&kleene::Schema, Data<'_>, &Options) -> Result<T, Error>,
    ) -> PyResult<T> {
        let schema = self.0.clone();
        let owned = OwnedData::of(data)?;
        let timeout = timeout_from_seconds(settings.timeout)?;
        run(data.py(), settings.threads, move |monitor| {
            let options = settings.options(timeout)?.monitor(monitor);
            question(&schema, owned.as_data(), &options)
        })
    }

    /// Asks a `question` about all graphs, which takes no data.
    fn search<T: Render + Send + Sync + 'static>(
        &self,
        py: Python<'_>,
        settings: Settings,
        question: impl FnOnce(&kleene::Schema, &Options) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<Answer> {
        let schema = self.0.clone();
        let timeout = timeout_from_seconds(settings.timeout)?;
        run(py, settings.threads, move |monitor| {
            let options = settings.options(timeout)?.monitor(monitor);
            Ok(Answer::new(Vec::new(), question(&schema, &options)?))
        })
    }
}

#[pymethods]
impl Schema {
    /// Reads the sources into one schema.
    #[staticmethod]
    fn read(py: Python<'_>, sources: Vec<Source>, reading: Reading) -> PyResult<Schema> {
        let schema = run(py, reading.threads, move |monitor| {
            reading.reader(monitor)?.schema(library_sources(&sources)?)
        })?;
        Ok(Schema(schema))
    }

    /// Compiles the shapes that are part of a graph.
    #[staticmethod]
    fn within(py: Python<'_>, graph: &Graph, reading: Reading) -> PyResult<Schema> {
        let graph = graph.0.clone();
        let schema = run(py, reading.threads, move |monitor| {
            reading.reader(monitor)?.schema_in(&graph)
        })?;
        Ok(Schema(schema))
    }

    /// Restores a schema from what `to_bytes` gave, which is what its pickle holds.
    #[staticmethod]
    fn from_bytes(py: Python<'_>, packed: Vec<u8>) -> PyResult<Schema> {
        run(py, ONE_THREAD, move |_| kleene::Schema::from_bytes(&packed)).map(Schema)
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
        Ok(Answer::new(models.warnings().to_vec(), models))
    }

    fn explain(&self, data: &Bound<'_, PyAny>, settings: Settings) -> PyResult<Answer> {
        let explanation = self.ask(data, settings, |schema, data, options| {
            schema.explain(data, options)
        })?;
        Ok(Answer::new(explanation.warnings().to_vec(), explanation))
    }

    fn fragment(&self, data: &Bound<'_, PyAny>, settings: Settings) -> PyResult<Graph> {
        let fragment = self.ask(data, settings, |schema, data, options| {
            schema.fragment(data, options)
        })?;
        Ok(Graph(fragment))
    }

    fn infer(&self, py: Python<'_>, graph: &Graph, settings: Settings) -> PyResult<Inference> {
        let schema = self.0.clone();
        let graph = graph.0.clone();
        let timeout = timeout_from_seconds(settings.timeout)?;
        let inference = run(py, settings.threads, move |monitor| {
            schema.infer(&graph, &settings.options(timeout)?.monitor(monitor))
        })?;
        Ok(Inference(Arc::new(inference)))
    }

    fn separate(&self, py: Python<'_>, settings: Settings) -> PyResult<Answer> {
        self.search(py, settings, kleene::Schema::separate)
    }

    fn diff(&self, py: Python<'_>, new: &Schema, settings: Settings) -> PyResult<Answer> {
        let new = new.0.clone();
        self.search(py, settings, move |old, options| old.diff(&new, options))
    }

    fn example(&self, py: Python<'_>, settings: Settings) -> PyResult<Answer> {
        self.search(py, settings, kleene::Schema::example)
    }

    fn violations(&self, py: Python<'_>, settings: Settings) -> PyResult<Answer> {
        self.search(py, settings, kleene::Schema::violations)
    }

    fn analyze(&self, py: Python<'_>) -> PyResult<Answer> {
        let schema = self.0.clone();
        run(py, ONE_THREAD, move |_| {
            Ok(Answer::new(Vec::new(), schema.analyze()))
        })
    }

    /// The same schema in the language `to`, which is named as for `kleene convert --to`.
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
        let conversion = run(py, ONE_THREAD, move |_| schema.convert(language))?;
        Ok(Answer::new(conversion.warnings().to_vec(), conversion))
    }

    /// The schema that answers, on any graph, as this one would after the update.
    fn after(&self, py: Python<'_>, update: &Update) -> PyResult<Schema> {
        let schema = self.0.clone();
        let update = update.0.clone();
        run(py, ONE_THREAD, move |_| schema.after(&update)).map(Schema)
    }
}

/// Actions that change a graph.
#[pyclass(frozen, module = "kleene._native")]
pub struct Update(kleene::Update);

#[pymethods]
impl Update {
    /// Reads the sources as one update, and gives each variable in `bindings` its term.
    #[staticmethod]
    fn read(
        py: Python<'_>,
        sources: Vec<Source>,
        bindings: Vec<(String, String)>,
        base: Option<String>,
    ) -> PyResult<Update> {
        let mut update = run(py, ONE_THREAD, move |_| {
            kleene::Update::read(library_sources(&sources)?)
        })?;
        if let Some(base) = &base {
            update = update.base(base);
        }
        for (variable, term) in &bindings {
            update = update.bind(variable, term);
        }
        Ok(Update(update))
    }

    /// The graph after the actions. `schema` defines the shapes that they name.
    fn apply(&self, py: Python<'_>, graph: &Graph, schema: Option<&Schema>) -> PyResult<Graph> {
        let update = self.0.clone();
        let graph = graph.0.clone();
        let schema = schema.map(|schema| schema.0.clone());
        run(py, ALL_CORES, move |_| {
            update.apply(&graph, schema.as_ref())
        })
        .map(Graph)
    }
}
