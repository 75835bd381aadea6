//! The steps of `kleene::distributed`, which `kleene.spark` runs as Spark's tasks.
//!
//! A parcel is a pair of its partition, or `None` for the driver, and its bytes. A method that takes a
//! list of parcels empties that list, so that a partition's triples are not held twice.

use crate::columns::{Column, NewColumn};
use crate::schema::Schema;
use crate::settings::Settings;
use crate::work::{exception, run, timeout_from_seconds};
use kleene::distributed::{self as library, Parcel, Partitions};
use kleene::{Error, Graph, Monitor, Options};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyList};
use std::sync::Arc;

type GivenParcel = (Option<u32>, PyBackedBytes);
type NewParcel<'py> = (Option<u32>, Bound<'py, PyBytes>);

fn taken(list: &Bound<'_, PyList>) -> PyResult<Vec<Parcel>> {
    let mut parcels = Vec::with_capacity(list.len());
    while !list.is_empty() {
        let (partition, bytes): GivenParcel = list.call_method0("pop")?.extract()?;
        parcels.push(Parcel::new(partition, bytes.to_vec()));
    }
    Ok(parcels)
}

fn given(py: Python<'_>, parcels: Vec<Parcel>) -> Vec<NewParcel<'_>> {
    let pair = |parcel: Parcel| (parcel.partition(), PyBytes::new(py, parcel.bytes()));
    parcels.into_iter().map(pair).collect()
}

/// The arguments of a plan. Each step makes the plan anew, since only then has it a monitor to obey.
#[derive(Clone)]
#[pyclass(frozen, module = "kleene._native")]
pub struct Distribution {
    schema: kleene::Schema,
    options: Options,
    inference: Option<String>,
    max_local_triples: Option<u64>,
    threads: Option<u16>,
}

impl Distribution {
    fn plan(&self, monitor: &Monitor) -> Result<library::Distribution, Error> {
        let options = self.options.clone().monitor(monitor);
        let mut plan = library::Distribution::new(&self.schema, &options)?;
        if let Some(limit) = self.max_local_triples {
            plan = plan.max_local_triples(limit);
        }
        Ok(match self.inference.as_deref() {
            None => plan,
            Some("rdfs") => plan.inference(|graph| Ok(graph.with_rdfs_inference())),
            Some(_) => plan.inference(Graph::with_owl_rl_inference),
        })
    }

    fn step<T: Send + 'static>(
        &self,
        py: Python<'_>,
        step: impl FnOnce(library::Distribution) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let this = self.clone();
        run(py, self.threads, move |monitor| step(this.plan(monitor)?))
    }
}

#[pymethods]
impl Distribution {
    #[staticmethod]
    fn of(
        py: Python<'_>,
        schema: &Schema,
        settings: Settings,
        inference: Option<String>,
        max_local_triples: Option<u64>,
    ) -> PyResult<Distribution> {
        let options = settings.options(timeout_from_seconds(settings.timeout)?);
        Ok(Distribution {
            schema: schema.0.clone(),
            options: options.map_err(|error| exception(py, &error))?,
            inference,
            max_local_triples,
            threads: settings.threads,
        })
    }

    fn predicates(&self, py: Python<'_>) -> PyResult<Option<Vec<String>>> {
        self.step(py, |plan| Ok(plan.predicates()))
    }

    /// If something cannot be distributed: the predicates that it needs on one machine, and the limit.
    fn local_triples(&self, py: Python<'_>) -> PyResult<Option<(Option<Vec<String>>, u64)>> {
        self.step(py, |plan| {
            let local = (plan.local_predicates(), plan.local_limit());
            Ok(plan.obstacle().map(|_| local))
        })
    }

    fn check_local_triples(&self, py: Python<'_>, count: u64) -> PyResult<()> {
        self.step(py, move |plan| plan.check_local_triples(count))
    }

    /// Packs the rows of three columns.
    fn pack<'py>(
        &self,
        py: Python<'py>,
        position: u64,
        columns: [Column; 3],
        strict: bool,
    ) -> PyResult<Vec<NewParcel<'py>>> {
        let [subjects, predicates, objects] = columns.each_ref().map(texts);
        let rows = subjects?.into_iter().zip(predicates?).zip(objects?);
        let packed = py.detach(|| {
            let plan = self.plan(&Monitor::new())?;
            let mut packer = plan.packer(position).strict(strict);
            for ((subject, predicate), object) in rows {
                packer.add([subject, predicate, object])?;
            }
            Ok(packer.finish())
        });
        Ok(given(py, packed.map_err(|error| exception(py, &error))?))
    }

    fn lay_out(
        &self,
        parcels: &Bound<'_, PyList>,
        partitions: Option<u32>,
        cores: u32,
    ) -> PyResult<Layout> {
        let partitions = partitions.map_or(Partitions::ForCores(cores), Partitions::Exactly);
        let (py, parcels) = (parcels.py(), taken(parcels)?);
        let layout = self.step(py, move |plan| plan.lay_out(parcels, partitions))?;
        Ok(Layout(Arc::new(layout)))
    }

    fn route<'py>(
        &self,
        py: Python<'py>,
        layout: &Layout,
        packed: GivenParcel,
    ) -> PyResult<Vec<NewParcel<'py>>> {
        let layout = layout.0.clone();
        let packed = Parcel::new(packed.0, packed.1.to_vec());
        let routed = self.step(py, move |plan| plan.route(&layout, packed))?;
        Ok(given(py, routed))
    }

    fn exchanges(&self, py: Python<'_>, layout: &Layout) -> PyResult<usize> {
        let layout = layout.0.clone();
        self.step(py, move |plan| Ok(plan.exchanges(&layout)))
    }

    fn needs_solving(&self, py: Python<'_>, layout: &Layout) -> PyResult<bool> {
        let layout = layout.0.clone();
        self.step(py, move |plan| Ok(plan.needs_solving(&layout)))
    }

    fn exchange<'py>(
        &self,
        layout: &Layout,
        exchange: usize,
        parcels: &Bound<'py, PyList>,
    ) -> PyResult<Vec<NewParcel<'py>>> {
        let (py, layout, parcels) = (parcels.py(), layout.0.clone(), taken(parcels)?);
        let sent = self.step(py, move |plan| plan.exchange(&layout, exchange, parcels))?;
        Ok(given(py, sent))
    }

    fn solve<'py>(
        &self,
        layout: &Layout,
        parcels: &Bound<'py, PyList>,
    ) -> PyResult<Vec<NewParcel<'py>>> {
        let (py, layout, parcels) = (parcels.py(), layout.0.clone(), taken(parcels)?);
        let sent = self.step(py, move |plan| plan.solve(&layout, parcels))?;
        Ok(given(py, sent))
    }

    fn report(&self, layout: &Layout, parcels: &Bound<'_, PyList>) -> PyResult<Portion> {
        let (py, layout, parcels) = (parcels.py(), layout.0.clone(), taken(parcels)?);
        let portion = self.step(py, move |plan| plan.report(&layout, parcels))?;
        Ok(Portion(portion))
    }

    fn summarize(&self, layout: &Layout, parcels: &Bound<'_, PyList>) -> PyResult<Summary> {
        let (py, layout, parcels) = (parcels.py(), layout.0.clone(), taken(parcels)?);
        let summary = self.step(py, move |plan| plan.summarize(&layout, &parcels))?;
        let step = |it: library::CycleStep| (it.shape, it.node, it.is_negative);
        Ok(Summary {
            conforms: summary.conforms,
            has_model: summary.has_model,
            semantics: summary.semantics.name(),
            mode: summary.mode.name(),
            odd_cycle: summary.odd_cycle.into_iter().map(step).collect(),
            targets: summary.targets,
            results: summary.results,
            self_supporting: summary.self_supporting,
            warnings: summary.warnings,
        })
    }
}

/// The values of a column of strings.
fn texts(column: &Column) -> PyResult<Vec<&str>> {
    let values = column.values()?.into_iter();
    let texts: Result<_, _> = values.map(str::from_utf8).collect();
    texts.map_err(|_| PyValueError::new_err("a row is not UTF-8"))
}

/// The library's summary, which Python gets as a dict.
#[derive(IntoPyObject)]
struct Summary {
    conforms: bool,
    has_model: bool,
    semantics: &'static str,
    mode: &'static str,
    odd_cycle: Vec<(String, String, bool)>,
    targets: u64,
    results: u64,
    self_supporting: usize,
    warnings: Vec<String>,
}

/// The number of partitions, and the triples that all of them get.
#[pyclass(frozen, module = "kleene._native")]
pub struct Layout(Arc<library::Layout>);

#[pymethods]
impl Layout {
    #[staticmethod]
    fn from_bytes(py: Python<'_>, packed: &[u8]) -> PyResult<Layout> {
        let layout = library::Layout::from_bytes(packed).map_err(|error| exception(py, &error))?;
        Ok(Layout(Arc::new(layout)))
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    fn partitions(&self) -> u32 {
        self.0.partitions()
    }

    fn openers<'py>(&self, py: Python<'py>) -> Vec<NewParcel<'py>> {
        given(py, self.0.openers())
    }
}

/// What one partition has found.
#[pyclass(frozen, module = "kleene._native")]
pub struct Portion(library::Portion);

#[pymethods]
impl Portion {
    /// Up to `count` results from `start` on, as three columns: the order, whether each is tolerated
    /// (as `true` or `false`), and the JSON.
    fn results(&self, start: usize, count: usize) -> [NewColumn; 3] {
        let mut columns: [NewColumn; 3] = Default::default();
        for row in (start..start + count).map_while(|place| self.0.result(place)) {
            let is_tolerated = row.is_tolerated.to_string();
            push_row(&mut columns, [&row.order, &is_tolerated, &row.json]);
        }
        columns
    }

    fn tally(&self) -> Vec<u8> {
        self.0.tally().bytes().to_vec()
    }
}

/// How the lines of one file are read.
#[pyclass(frozen, module = "kleene._native")]
pub struct LineReader(library::LineReader);

#[pymethods]
impl LineReader {
    #[staticmethod]
    fn of(
        py: Python<'_>,
        name: &str,
        base: &str,
        number: Option<usize>,
        graph: Option<&str>,
        strict: bool,
    ) -> PyResult<LineReader> {
        let reader = library::LineReader::new(name, base);
        let mut reader = reader.map_err(|error| exception(py, &error))?;
        if let Some(number) = number {
            reader = reader.number(number);
        }
        if let Some(iri) = graph {
            reader = reader.graph(iri);
        }
        Ok(LineReader(reader.strict(strict)))
    }

    /// The subjects, predicates and objects of a column of lines.
    fn read(&self, py: Python<'_>, lines: Column) -> PyResult<[NewColumn; 3]> {
        let lines = lines.values()?;
        let mut columns: [NewColumn; 3] = Default::default();
        let outcome = py.detach(|| self.0.read(&lines, |row| push_row(&mut columns, row)));
        outcome.map_err(|error| exception(py, &error))?;
        Ok(columns)
    }
}

fn push_row(columns: &mut [NewColumn; 3], row: [&str; 3]) {
    for (column, value) in columns.iter_mut().zip(row) {
        column.push(value);
    }
}
