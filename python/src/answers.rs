//! Answers. Python reads their parts from the JSON that the command prints.

use crate::terms::{Triples, triples};
use crate::work::run;
use kleene::Render;
use pyo3::prelude::*;
use std::sync::Arc;

#[pyclass(frozen, module = "kleene._native")]
pub struct Answer {
    value: Arc<dyn Render + Send + Sync>,
    /// The same value, if it is a report.
    report: Option<Arc<kleene::Report>>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl Answer {
    pub fn new(warnings: Vec<String>, value: impl Render + Send + Sync + 'static) -> Answer {
        Answer {
            value: Arc::new(value),
            report: None,
            warnings,
        }
    }

    pub fn of_report(report: kleene::Report) -> Answer {
        let (warnings, report) = (report.warnings().to_vec(), Arc::new(report));
        Answer {
            value: report.clone(),
            report: Some(report),
            warnings,
        }
    }
}

#[pymethods]
impl Answer {
    fn render(&self, py: Python<'_>, format: String) -> PyResult<String> {
        let value = self.value.clone();
        run(py, None, move |_| value.render(format.parse()?))
    }

    /// The report graph. Other answers have none.
    fn triples(&self, py: Python<'_>) -> PyResult<Triples> {
        let report = self.report.clone();
        run(py, Some(1), move |_| {
            Ok(report
                .map(|report| triples(&report.to_graph()))
                .unwrap_or_default())
        })
    }
}

/// What a report says without its results, which may be millions.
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
