//! A live graph as Python holds it, and the transactions that it takes.
//!
//! Work that Ctrl-C has interrupted may go on for a moment, so the graph is behind a lock. The class
//! in `kleene._live` undoes such a transaction, in case it still comes to its end.

use crate::answers::{Answer, Summary};
use crate::inputs::{Graph, Reading, Source};
use crate::schema::Schema;
use crate::settings::Settings;
use crate::terms::{Change, transaction_of};
use crate::work::{ONE_THREAD, run, timeout_from_seconds};
use kleene::{Error, Format, Monitor, Render};
use pyo3::prelude::*;
use std::sync::{Arc, Mutex, MutexGuard};

/// Most transactions take less time than it does to start a thread on each core. So only one with
/// more changes than this gets them all.
const MAX_CHANGES_ON_ONE_THREAD: usize = 1000;

/// Locks a value that only a bug can have left half changed, which then shows as one again.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no earlier call has panicked")
}

/// Changes that are applied together.
#[pyclass(frozen, module = "kleene._native")]
pub struct Transaction(Arc<kleene::Transaction>);

#[pymethods]
impl Transaction {
    #[staticmethod]
    fn of(changes: Vec<Change>) -> PyResult<Transaction> {
        Ok(Transaction(Arc::new(transaction_of(&changes)?)))
    }
}

/// The transactions of an RDF Patch.
#[pyclass(frozen, module = "kleene._native")]
pub struct Patch(Arc<Mutex<kleene::Patch>>);

#[pymethods]
impl Patch {
    #[staticmethod]
    fn open(py: Python<'_>, source: Source, reading: Reading) -> PyResult<Patch> {
        let patch = run(py, ONE_THREAD, move |monitor| {
            reading.reader(monitor)?.patch(source.to_library()?)
        })?;
        Ok(Patch(Arc::new(Mutex::new(patch))))
    }

    /// Reads the next transaction, unless the patch has ended.
    fn read(&self, py: Python<'_>) -> PyResult<Option<Transaction>> {
        let patch = self.0.clone();
        let next = run(py, ONE_THREAD, move |_| lock(&patch).next().transpose())?;
        Ok(next.map(|transaction| Transaction(Arc::new(transaction))))
    }
}

/// A schema with a graph that changes.
#[pyclass(frozen, module = "kleene._native")]
pub struct Live {
    inner: Arc<Mutex<kleene::Live>>,
    threads: Option<u16>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl Live {
    fn with<T: Send + 'static>(
        &self,
        py: Python<'_>,
        threads: Option<u16>,
        work: impl FnOnce(&mut kleene::Live, &Monitor) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let inner = self.inner.clone();
        run(py, threads, move |monitor| work(&mut lock(&inner), monitor))
    }
}

#[pymethods]
impl Live {
    #[staticmethod]
    fn of(py: Python<'_>, schema: &Schema, graph: &Graph, settings: Settings) -> PyResult<Live> {
        let schema = schema.0.clone();
        let graph = graph.0.clone();
        let threads = settings.threads;
        let timeout = timeout_from_seconds(settings.timeout)?;
        let live = run(py, threads, move |monitor| {
            kleene::Live::new(&schema, graph, &settings.options(timeout)?.monitor(monitor))
        })?;
        Ok(Live {
            warnings: live.warnings().to_vec(),
            inner: Arc::new(Mutex::new(live)),
            threads,
        })
    }

    /// Gives the effect, and also its JSON, which saves starting threads once more.
    fn apply(
        &self,
        py: Python<'_>,
        transaction: &Transaction,
        reject: bool,
    ) -> PyResult<(Answer, String)> {
        let transaction = transaction.0.clone();
        let is_small = transaction.len() <= MAX_CHANGES_ON_ONE_THREAD;
        let threads = if is_small { ONE_THREAD } else { self.threads };
        self.with(py, threads, move |live, monitor| {
            live.set_monitor(monitor);
            let effect = if reject {
                live.guard(&transaction)?
            } else {
                live.apply(&transaction)?
            };
            let json = effect.render(Format::Json)?;
            Ok((Answer::new(effect.warnings().to_vec(), effect), json))
        })
    }

    fn keep(&self, py: Python<'_>) {
        py.detach(|| lock(&self.inner).keep());
    }

    fn undo(&self, py: Python<'_>) -> PyResult<bool> {
        self.with(py, ONE_THREAD, |live, _| Ok(live.undo()))
    }

    fn conforms(&self, py: Python<'_>) -> bool {
        py.detach(|| lock(&self.inner).conforms())
    }

    fn report(&self, py: Python<'_>) -> PyResult<(Answer, Summary)> {
        let report = self.with(py, self.threads, |live, _| Ok(live.report()))?;
        let summary = Summary::of(&report);
        Ok((Answer::of_report(report), summary))
    }

    fn graph(&self, py: Python<'_>) -> PyResult<Graph> {
        self.with(py, self.threads, |live, _| Ok(Graph(live.graph())))
    }
}
