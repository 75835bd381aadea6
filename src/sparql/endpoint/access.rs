//! Chooses the way to a store's data, takes it, and says in a note which it was and why.
//!
//! To *push* is to let the store find the nodes that may fail. To *fetch* is to copy every triple
//! that the shapes can see, by plain triple patterns. Each formula has the same value on that copy
//! as on the whole graph, so fetching serves every question, and is what pushing falls back on.

use super::asker::Asker;
use super::cost::{Cheaper, cheaper_way};
use super::probe::Prober;
use super::question::Select;
use super::reading::Reading;
use super::residue::Residue;
use super::restriction::Restriction;
use super::settings::{Endpoint, EndpointStrategy};
use super::split::Split;
use super::transfer::Transfer;
use crate::base::error::{Result, fail};
use crate::base::limits::with_large_stack;
use crate::base::lists::sorted;
use crate::base::monitor::Monitor;
use crate::base::words::plural;
use crate::eval::Evaluator;
use crate::rdf::vocab::typed;
use crate::rdf::{Graph, Text};
use crate::schema::{Logic, Schema};
use crate::sparql::compile::algebra::{triple, triple_variables};

/// How an attempt to push has ended, unless in an error.
enum Pushed {
    Done(Box<Residue>),
    /// Nothing was pushed, for a reason that follows "because".
    Declined(String),
}

impl Endpoint {
    /// Copies the triples that the schema can see. If `all_nodes` is set, that is all of them.
    pub(crate) fn mirror(
        &self,
        schema: &Schema,
        all_nodes: bool,
        monitor: &Monitor,
    ) -> Result<Graph> {
        let visit = Visit::begin(self, &schema.0, monitor)?;
        let reading = Reading::of_schema(&schema.0).filter(|_| !all_nodes);
        visit.fetch(reading, "the store cannot answer this question itself")
    }

    /// Gets enough of the graph to decide the targets that the restriction leaves in.
    pub(crate) fn residue(
        &self,
        schema: &Schema,
        restriction: Restriction<'_>,
        monitor: &Monitor,
    ) -> Result<Residue> {
        // Queries are copied, printed and dropped recursively.
        with_large_stack(|| {
            let visit = Visit::begin(self, &schema.0, monitor)?;
            let reading = restriction.reading(&schema.0);
            let reason = match visit.push(schema, restriction, reading.as_ref()) {
                Ok(Pushed::Done(residue)) => return Ok(*residue),
                Ok(Pushed::Declined(reason)) => reason,
                Err(error) if !visit.asker.client.may_depend_on_query(&error) => return Err(error),
                Err(error) if self.strategy == EndpointStrategy::Push => {
                    let cause = error.message();
                    let advice = "--endpoint-strategy fetch asks less of the store";
                    return Err(visit.asker.client.error(format_args!("{cause}; {advice}")));
                }
                Err(error) => error.message().to_owned(),
            };
            let graph = visit.fetch(reading, &reason)?;
            let eval = Evaluator::new(schema, &graph, restriction.nodes, monitor)?;
            Ok((eval, None))
        })
    }
}

/// One question's dealings with a store.
struct Visit<'a> {
    asker: Asker<'a>,
    /// These become the warnings of the graph.
    warnings: Vec<String>,
}

impl<'a> Visit<'a> {
    /// Checks that the store answers and has data, and learns how it writes literals.
    ///
    /// Nearly any schema would pass on an empty graph, which is more likely to be the wrong one. So
    /// an empty named graph is an error, and an empty default graph gets a warning.
    fn begin(endpoint: &'a Endpoint, logic: &Logic, monitor: &'a Monitor) -> Result<Visit<'a>> {
        monitor.begin("querying");
        let mut asker = Asker::new(endpoint, monitor);
        let [s, p, o] = triple_variables();
        let subjects = Select::new(triple(&s, p, &o), &[s]);
        let mut warnings = Vec::new();
        if asker.page(&subjects.page(0, 1))?.rows.is_empty() {
            if let Some(graph) = &endpoint.graph {
                fail!(Usage, "the store has no graph named {graph}");
            }
            let name = endpoint.name();
            warnings.push(format!(
                "the default graph of {name} is empty; --graph chooses a named one"
            ));
        }
        asker.learn_rounding()?;
        if compares_with_booleans(logic) {
            asker.learn_booleans()?;
        }
        Ok(Visit { asker, warnings })
    }

    /// Pushes the work to the store, if the strategy and the shapes allow that. `fetched` is what
    /// fetching would copy.
    fn push(
        &self,
        schema: &Schema,
        restriction: Restriction<'_>,
        fetched: Option<&Reading>,
    ) -> Result<Pushed> {
        let asker = &self.asker;
        let strategy = asker.client.endpoint.strategy;
        let declined = |reason: &str| Ok(Pushed::Declined(reason.to_owned()));
        if strategy == EndpointStrategy::Fetch {
            return declined("that is the strategy asked for");
        }
        let split = match Split::new(&schema.0, restriction) {
            Ok(split) => split,
            Err(obstacle) => return declined(&format!("the store cannot decide {obstacle}")),
        };
        let obstacles = sorted(split.copied.iter().map(|copied| copied.obstacle.as_str()));
        let obstacles = obstacles.join(", or ");
        if split.targets.is_empty() && !obstacles.is_empty() {
            return declined(&format!("the store cannot decide {obstacles}"));
        }
        let mut reason = "that is the strategy asked for";
        if strategy == EndpointStrategy::Auto {
            if let Cheaper::Fetching(count) = cheaper_way(asker, &split, fetched)? {
                let triples = plural(count, "triple");
                return declined(&format!("that is less work, at no more than {triples}"));
            }
            reason = "that is less work by its counts";
        }
        let Some(prober) = Prober::new(asker)? else {
            return declined("the store has no triple with IRIs that a probe could name");
        };
        let transfer = Transfer::new(asker, Some(prober));
        let monitor = asker.client.monitor;
        let residue = split.run(transfer, self.warnings.clone(), schema, monitor)?;
        let mut note = format!(
            "pushed the checks to the store, because {reason} and it got every probe right"
        );
        if !obstacles.is_empty() {
            note += &format!("; it cannot decide {obstacles}, so what those read was fetched");
        }
        monitor.note(note);
        Ok(Pushed::Done(residue.into()))
    }

    /// Copies the triples of some predicates, or the whole graph if there is no `reading`. The note
    /// comes first, since this may take long.
    fn fetch(self, reading: Option<Reading>, reason: &str) -> Result<Graph> {
        let extent = match &reading {
            Some(reading) => {
                let predicates = plural(reading.predicates.len(), "predicate");
                format!("the triples of {predicates}")
            }
            None => "the whole graph".to_owned(),
        };
        let monitor = self.asker.client.monitor;
        monitor.note(format!(
            "fetching {extent} from the store, because {reason}"
        ));
        let mut transfer = Transfer::new(&self.asker, None);
        match reading {
            Some(reading) => {
                for predicate in &reading.predicates {
                    transfer.ask_edges(Text(predicate));
                }
            }
            None => transfer.take_all_triples()?,
        }
        Ok(transfer.finish(self.warnings)?.graph)
    }
}

/// Whether the shapes name `true` or `false`, and neither `1` nor `0` as a boolean. A store that
/// writes booleans as digits holds only their values, so they are then read as the shapes spell them.
fn compares_with_booleans(logic: &Logic) -> bool {
    let is_named = |lexical: &&str| logic.names_term(&typed(lexical, "boolean"));
    ["true", "false"].iter().any(is_named) && !["1", "0"].iter().any(is_named)
}
