//! A graph after inference, as Python holds it.

use crate::inputs::Graph;
use crate::work::{ONE_THREAD, run};
use kleene::InferredTriple;
use pyo3::prelude::*;
use std::sync::Arc;

/// A triple, its rule, and the shape that has the rule, all in N-Triples syntax.
type Origin = (String, String, String, String, Option<String>);

/// What `Schema.infer` gives.
#[pyclass(frozen, module = "kleene._native")]
pub struct Inference(pub Arc<kleene::Inference>);

#[pymethods]
impl Inference {
    fn graph(&self) -> Graph {
        Graph(self.0.graph().clone())
    }

    fn inferred(&self, py: Python<'_>) -> PyResult<Graph> {
        let inference = self.0.clone();
        run(py, ONE_THREAD, move |_| Ok(Graph(inference.inferred())))
    }

    fn by_rules(&self, py: Python<'_>) -> PyResult<Vec<Origin>> {
        let inference = self.0.clone();
        run(py, ONE_THREAD, move |_| {
            Ok(inference.by_rules().map(origin).collect())
        })
    }

    #[getter]
    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }
}

fn origin(inferred: InferredTriple<'_>) -> Origin {
    let [subject, predicate, object] = inferred.triple().map(|term| term.to_string());
    let shape = inferred.shape().map(|shape| shape.to_string());
    (
        subject,
        predicate,
        object,
        inferred.rule().to_string(),
        shape,
    )
}
