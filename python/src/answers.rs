//! The answers of the library, as Python holds them.
//!
//! One class serves for every kind of answer, and can do little but render it. The Python package
//! reads results, rows and models from the JSON that the command prints, so the two cannot drift
//! apart. Only a report gives more: its [`Summary`] and its graph.

use crate::terms::{Triples, triples};
use crate::work::{ALL_CORES, ONE_THREAD, run};
use kleene::Render;
use pyo3::prelude::*;
use std::sync::Arc;

/// Any answer that can be rendered, such as a report or a comparison.
#[pyclass(frozen, module = "kleene._native")]
pub struct Answer {
    value: Arc<dyn Render + Send + Sync>,
    /// The same value, if it is a report.
    report: Option<Arc<kleene::Report>>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl Answer {
    /// Wraps any answer but a report.
    pub fn new(warnings: Vec<String>, value: impl Render + Send + Sync + 'static) -> Answer {
        Answer {
            value: Arc::new(value),
            report: None,
            warnings,
        }
    }

    pub fn of_report(report: kleene::Report) -> Answer {
        let report = Arc::new(report);
        Answer {
            value: report.clone(),
            warnings: report.warnings().to_vec(),
            report: Some(report),
        }
    }
}

#[pymethods]
impl Answer {
    /// What the command prints with `-f FORMAT`.
    fn render(&self, py: Python<'_>, format: String) -> PyResult<String> {
        let value = self.value.clone();
        run(py, ALL_CORES, move |_| value.render(format.parse()?))
    }

    /// The triples of the report graph. Other answers have none.
    fn triples(&self, py: Python<'_>) -> PyResult<Triples> {
        let report = self.report.clone();
        run(py, ONE_THREAD, move |_| match report {
            Some(report) => Ok(triples(&report.to_graph())),
            None => Ok(Triples::default()),
        })
    }
}

/// What a report says apart from its results. Python gets it as a dict, and so can give the verdict
/// without parsing the JSON of what may be millions of results.
#[derive(IntoPyObject)]
pub struct Summary {
    conforms: bool,
    has_model: bool,
    semantics: &'static str,
    mode: &'static str,
    targets: usize,
    omitted: usize,
    self_supporting: usize,
}

impl Summary {
    pub fn of(report: &kleene::Report) -> Summary {
        Summary {
            conforms: report.conforms(),
            has_model: report.has_model(),
            semantics: report.semantics().name(),
            mode: report.mode().name(),
            targets: report.targets(),
            omitted: report.omitted(),
            self_supporting: report.self_supporting(),
        }
    }
}
