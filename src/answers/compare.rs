//! `compare`: the verdicts of several semantics, and the shapes and nodes on which they differ.
//!
//! The schema is grounded once, with all that any of the semantics needs, and each semantics gives
//! one column of values on that problem. The few that need a circuit of another form get a problem
//! of their own with the same targets, so that the columns still line up row by row.

use super::data::Data;
use super::explain::Picture;
use super::options::Options;
use super::run::{FetchExtent, Run};
use super::value::Value;
use crate::base::error::Result;
use crate::engine::{IfModel, Mode, OddCycle, Semantics, Setting, decide};
use crate::eval::Nodes;
use crate::ground::{Problem, Request, ground};
use crate::rdf::Node;
use crate::schema::{FormulaId, Schema, ShapeId};
use kleene_semantics::Truth;
use oxrdf::TermRef;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// What one semantics says of the data as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The semantics.
    pub semantics: Semantics,
    /// Whether brave validation succeeds.
    pub brave: bool,
    /// Whether cautious validation succeeds.
    pub cautious: bool,
    /// Whether there is any model.
    pub has_model: bool,
}

/// One shape at one node, under each semantics of a comparison.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The shape.
    pub shape: TermRef<'a>,
    /// The node.
    pub node: TermRef<'a>,
    /// Whether the node is a target of the shape.
    pub target: bool,
    /// In the order of [`Comparison::verdicts`].
    pub values: &'a [Value],
}

/// A [`Row`] as it is stored, with numbers for its shape and node.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub shape: ShapeId,
    pub node: Node,
    pub target: bool,
    pub values: Box<[Value]>,
}

/// The verdicts of several semantics, and where they disagree. It displays as a table.
#[derive(Debug)]
pub struct Comparison {
    pub(crate) nodes: Arc<Nodes>,
    pub(crate) verdicts: Vec<Verdict>,
    /// For each semantics that has no model, the cycle at fault.
    pub(crate) odd_cycles: Vec<(Semantics, OddCycle)>,
    pub(crate) entries: Vec<Entry>,
    /// Whether `entries` has every shape at every node, and not only the disputed targets.
    pub(crate) all_rows: bool,
    pub(crate) picture: Option<Picture>,
    targets: usize,
    warnings: Vec<String>,
}

impl Comparison {
    /// One for each semantics, in the order in which they were asked for.
    pub fn verdicts(&self) -> &[Verdict] {
        &self.verdicts
    }

    /// The targets whose values differ or are unknown, or all rows if [`Options::all_rows`] is set.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        self.entries.iter().map(|entry| Row {
            shape: self.nodes.logic().name(entry.shape).term_ref(),
            node: self.nodes.term_ref(entry.node),
            target: entry.target,
            values: &entry.values,
        })
    }

    /// The number of (shape, focus node) pairs that were checked.
    pub fn targets(&self) -> usize {
        self.targets
    }

    /// What a reader should know before trusting the verdicts.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Schema {
    /// On what do the semantics disagree?
    ///
    /// ```
    /// use kleene::{Graph, Options, Schema};
    ///
    /// let schema = Schema::parse("prefix : <urn:x:>  :s <- :s ;  { :a } => :s ;")?;
    /// let comparison = schema.compare(&Graph::default(), &Options::new())?;
    /// let values: Vec<&str> = comparison.rows().next().unwrap().values.iter().map(|value| value.name()).collect();
    /// assert_eq!(values, ["unknown", "false", "true", "false", "unknown"]);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn compare<'a>(&self, data: impl Into<Data<'a>>, options: &Options) -> Result<Comparison> {
        let extent = if options.all_rows || options.picture {
            FetchExtent::Nodes
        } else {
            FetchExtent::Targets
        };
        let all = options.compared_semantics();
        Run::new(self, data.into(), options, all, extent)?.answer(|run| compare(run, all))
    }
}

/// What one semantics says.
struct Column {
    verdict: Verdict,
    /// By row. The rows are the probes if all rows are wanted, and else the targets.
    values: IfModel<Vec<Truth>>,
}

fn compare(run: &Run<'_>, all: &[Semantics]) -> Result<Comparison> {
    let logic = run.logic();
    let all_rows = run.options.all_rows;
    let targets = run.targets();
    let tolerated = run.tolerated();
    let (names, nodes) = if all_rows {
        all_names_and_nodes(run)
    } else {
        Default::default()
    };
    let probe = |&name: &ShapeId| (logic.reference(name), &nodes[..]);
    let probes: Vec<(FormulaId, &[Node])> = names.iter().map(probe).collect();

    // Atoms that one semantics needs and another does not change nothing for the other.
    let request = Request {
        probes: &probes,
        odd_cycles_everywhere: all.iter().any(|semantics| semantics.is_total()),
        ..run.request(Semantics::Greatest, &targets, &tolerated)
    };
    let shared = ground(&run.eval, request)?;
    let mut columns = Vec::new();
    for &semantics in all {
        let own = own_problem(run, semantics, request, &shared)?;
        columns.push(column(run, own.as_ref().unwrap_or(&shared), semantics)?);
    }

    let mut entries = if all_rows {
        every_entry(&shared, &names, &nodes, &columns)
    } else {
        disputed_targets(&shared, &columns)
    };
    entries.sort_by_cached_key(|entry| (logic.name(entry.shape), run.eval.nodes.text(entry.node)));

    let mut verdicts = Vec::new();
    let mut odd_cycles = Vec::new();
    for Column { verdict, values } in columns {
        verdicts.push(verdict);
        if let Err(cycle) = values {
            odd_cycles.push((verdict.semantics, cycle));
        }
    }
    let mut picture = None;
    if run.options.picture {
        picture = Some(run.picture(all, &worth_drawing(&odd_cycles, &entries), &targets)?);
    }
    Ok(Comparison {
        nodes: run.eval.nodes.clone(),
        verdicts,
        odd_cycles,
        entries,
        all_rows,
        picture,
        targets: run.checked(&shared),
        warnings: run.warnings_for(&shared),
    })
}

/// The shapes with an IRI and the named nodes, as far as the options leave them in.
fn all_names_and_nodes(run: &Run<'_>) -> (Vec<ShapeId>, Vec<Node>) {
    let logic = run.logic();
    let mut names = logic.names();
    names.retain(|&name| logic.name(name).is_iri());
    if !run.shapes.is_empty() {
        names.retain(|name| run.shapes.contains(name));
    }
    if run.nodes.is_empty() {
        (names, run.eval.named())
    } else {
        (names, run.nodes.clone())
    }
}

/// A problem for a semantics that the shared one does not suit.
fn own_problem(
    run: &Run<'_>,
    semantics: Semantics,
    request: Request<'_>,
    shared: &Problem,
) -> Result<Option<Problem>> {
    let needs = semantics.request();
    // Free cycles change only the gates that go with cycle atoms.
    let differs = needs.hide_negations || (needs.has_free_cycles && shared.has_cycle_atoms());
    if !differs {
        return Ok(None);
    }
    let request = Request {
        hide_negations: needs.hide_negations,
        has_free_cycles: needs.has_free_cycles,
        ..request
    };
    Ok(Some(ground(&run.eval, request)?.with_targets_of(shared)))
}

fn column(run: &Run<'_>, problem: &Problem, semantics: Semantics) -> Result<Column> {
    let in_mode = |mode: Mode| Setting {
        mode,
        ..run.setting(semantics)
    };
    let cautious = decide(problem, in_mode(Mode::Cautious))?;
    let brave = match cautious.conforms_bravely {
        Some(known) => known,
        None => decide(problem, in_mode(Mode::Brave))?.conforms,
    };
    let verdict = Verdict {
        semantics,
        brave,
        cautious: cautious.conforms,
        has_model: cautious.grounds.is_ok(),
    };
    let values = match cautious.grounds {
        Ok(grounds) if run.options.all_rows => Ok(grounds.probe_values),
        Ok(grounds) => Ok(grounds.target_values),
        Err(cycle) => Err(cycle),
    };
    Ok(Column { verdict, values })
}

/// One row's value in each column.
fn row_values(columns: &[Column], row: usize) -> impl Iterator<Item = Value> {
    columns.iter().map(move |column| match &column.values {
        Ok(values) => Value::of(values[row]),
        Err(_) => Value::None,
    })
}

/// Whether some value is unknown, or two differ.
fn is_disputed(mut values: impl Iterator<Item = Value>) -> bool {
    let Some(first) = values.next() else {
        return false;
    };
    first == Value::Unknown || values.any(|value| value != first)
}

/// An entry for each name at each node, in the order of the probes.
fn every_entry(
    problem: &Problem,
    names: &[ShapeId],
    nodes: &[Node],
    columns: &[Column],
) -> Vec<Entry> {
    let targets = problem.targets.iter();
    let targets: FxHashSet<(ShapeId, Node)> = targets
        .map(|target| (target.shape(), target.node))
        .collect();
    let mut entries = Vec::with_capacity(problem.probes.len());
    for &shape in names {
        for &node in nodes {
            entries.push(Entry {
                shape,
                node,
                target: targets.contains(&(shape, node)),
                values: row_values(columns, entries.len()).collect(),
            });
        }
    }
    entries
}

fn disputed_targets(problem: &Problem, columns: &[Column]) -> Vec<Entry> {
    let mut entries = Vec::new();
    for (row, target) in problem.targets.iter().enumerate() {
        if is_disputed(row_values(columns, row)) {
            entries.push(Entry {
                shape: target.shape(),
                node: target.node,
                target: true,
                values: row_values(columns, row).collect(),
            });
        }
    }
    entries
}

/// The shapes at nodes that a page should show first: the odd cycles, then the disputed rows.
fn worth_drawing(
    odd_cycles: &[(Semantics, OddCycle)],
    entries: &[Entry],
) -> Vec<(Option<ShapeId>, Node)> {
    let mut atoms = Vec::new();
    for (_, cycle) in odd_cycles {
        atoms.extend(cycle.iter().map(|&(shape, node, _)| (Some(shape), node)));
    }
    for entry in entries {
        if is_disputed(entry.values.iter().copied()) {
            atoms.push((Some(entry.shape), entry.node));
        }
    }
    atoms
}
