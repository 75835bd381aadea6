//! How one schema is validated on a graph that is spread over machines, before any data is seen.

use super::intake::Intake;
use super::itinerary::Itinerary;
use super::reading::Obstacle;
use crate::answers::Options;
use crate::answers::run::{FetchExtent, Run};
use crate::base::error::{Result, fail};
use crate::base::words::plural;
use crate::engine::Semantics;
use crate::eval::{Footprint, Reader};
use crate::rdf::{Graph, Text};
use crate::schema::{Logic, Schema, Target};

/// The default of [`Distribution::max_local_triples`].
const MAX_LOCAL_TRIPLES: u64 = 5_000_000;

/// How many obstacles, and how many predicates, a message names.
const MAX_NAMED: usize = 3;

/// Adds to a graph what follows from it.
pub(super) type Infer = fn(&Graph) -> Result<Graph>;

/// A schema and options, with the plan for validating a graph that is spread over machines. Each
/// machine makes its own from the same arguments. See the [module](super) for the steps.
pub struct Distribution {
    pub(super) schema: Schema,
    pub(super) options: Options,
    pub(super) semantics: Semantics,
    /// How the graph is split, or what keeps it whole.
    pub(super) strategy: Result<Itinerary, Obstacle>,
    pub(super) intake: Intake,
    pub(super) infer: Option<Infer>,
    max_local_triples: u64,
}

impl Distribution {
    /// Plans for what [`Schema::validate`] would do with these options. A limit on the number of
    /// results is for the caller to apply, and no picture is made.
    pub fn new(schema: &Schema, options: &Options) -> Result<Distribution> {
        let logic = &*schema.0;
        let options = Options {
            limit: None,
            picture: false,
            ..options.clone()
        };
        let semantics = options.one_semantics(Semantics::Greatest)?;
        let footprint = Footprint::of(logic, logic.roots().into_iter().map(Reader::Part), vec![]);
        if footprint.has_named_graphs {
            fail!(
                Unsupported,
                "a SPARQL query uses GRAPH, and a table of triples has no named graphs"
            );
        }

        let nothing = Graph::default();
        let run = begin(schema, &nothing, &options, semantics)?;
        let targets = run.chosen_targets();
        let odd_names = &logic.facts.dependencies.on_odd_cycle[..];
        let everywhere = if semantics.is_total() { odd_names } else { &[] };
        let is_unbounded = |it: &Target| run.nodes.is_empty() && !run.eval.is_bounded(it.selector);
        let needs_all_nodes = !everywhere.is_empty() || targets.iter().any(is_unbounded);

        let rewriting = rewriting_of_graph(logic);
        let strategy = match rewriting {
            Some(what) => Err(what.to_owned()),
            None if options.root_causes => Err("the search for root causes".to_owned()),
            None => Itinerary::new(logic, &targets, everywhere),
        };
        let intake = match &strategy {
            Ok(itinerary) => Intake::of(logic, itinerary, needs_all_nodes),
            Err(_) if rewriting.is_some() || needs_all_nodes => Intake::whole(None),
            Err(_) => Intake::whole(footprint.predicates),
        };
        drop(run);
        Ok(Distribution {
            schema: schema.clone(),
            options,
            semantics,
            strategy,
            intake,
            infer: None,
            max_local_triples: MAX_LOCAL_TRIPLES,
        })
    }

    /// Validates what `infer` makes of the graph, such as [`Graph::with_owl_rl_inference`]. That
    /// takes the whole graph on one machine.
    #[must_use]
    pub fn inference(self, infer: fn(&Graph) -> Result<Graph>) -> Distribution {
        Distribution {
            strategy: Err("inference".to_owned()),
            intake: Intake::whole(None),
            infer: Some(infer),
            ..self
        }
    }

    /// The most *local* triples: those that must all be on one machine, because they are the class
    /// hierarchy or because of an [obstacle](Distribution::obstacle). The default is five million.
    #[must_use]
    pub fn max_local_triples(self, max_local_triples: u64) -> Distribution {
        Distribution {
            max_local_triples,
            ..self
        }
    }

    /// The predicates that matter, in N-Triples syntax, or `None` if any may. A caller can drop the
    /// rows of other predicates before it packs them.
    pub fn predicates(&self) -> Option<Vec<String>> {
        Some(written(self.intake.predicates()?))
    }

    /// What cannot be distributed, in words, if there is anything.
    pub fn obstacle(&self) -> Option<String> {
        match &self.strategy {
            Ok(itinerary) => listed(itinerary.reading.obstacles.iter()),
            Err(obstacle) => Some(obstacle.clone()),
        }
    }

    /// The predicates of the local triples, in N-Triples syntax, or `None` if all triples are local.
    pub fn local_predicates(&self) -> Option<Vec<String>> {
        match &self.strategy {
            Ok(itinerary) => Some(written(itinerary.reading.shared.iter().map(String::as_str))),
            Err(_) => self.predicates(),
        }
    }

    /// The limit that [`Distribution::max_local_triples`] has set.
    pub fn local_limit(&self) -> u64 {
        self.max_local_triples
    }

    /// Fails if so many local triples are too many. [`Distribution::lay_out`] checks that too, but a
    /// caller who counts them first spares reading the rest.
    pub fn check_local_triples(&self, count: u64) -> Result<()> {
        if count <= self.max_local_triples {
            return Ok(());
        }
        let obstacle = self.obstacle();
        let what = obstacle.as_deref().unwrap_or("the class hierarchy");
        let limit = plural(self.max_local_triples as usize, "triple");
        let shared = self.strategy.as_ref().map(|it| it.reading.shared.iter());
        let short = |text: &String| self.schema.0.prefixes.short(Text(text));
        let read = match shared.ok().and_then(|texts| listed(texts.map(short))) {
            Some(predicates) => format!("all triples of {predicates}"),
            None if self.predicates().is_some() => "all triples that the shapes read".to_owned(),
            None => "the whole graph".to_owned(),
        };
        fail!(
            Limit,
            "{what} cannot be distributed: one machine would need {read}, which is more than the \
             limit of {limit} (max_local_triples)"
        )
    }

    /// Opens the question on the part of the graph that one machine has.
    pub(super) fn begin(&self, graph: &Graph) -> Result<Run<'_>> {
        begin(&self.schema, graph, &self.options, self.semantics)
    }

    /// The semantics under which a partition solves what it can. Where the user has chosen none, the
    /// answer also counts the targets that `well-founded` rejects, so only what both share is decided.
    pub(super) fn local_semantics(&self) -> Semantics {
        if self.options.semantics.is_empty() {
            Semantics::KripkeKleene
        } else {
            self.semantics
        }
    }
}

fn begin<'a>(
    schema: &Schema,
    graph: &Graph,
    options: &'a Options,
    semantics: Semantics,
) -> Result<Run<'a>> {
    let extent = FetchExtent::Nodes;
    Run::new(schema, graph.into(), options, &[semantics], extent)
}

/// The words for what makes a schema answer about another graph than the given one.
fn rewriting_of_graph(logic: &Logic) -> Option<&'static str> {
    if logic.has_rules() {
        Some("running the rules")
    } else if logic.entails_rdfs {
        Some("sh:entailment")
    } else {
        logic.pending.as_ref().map(|_| "looking ahead to an update")
    }
}

fn written<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    texts.into_iter().map(|it| Text(it).to_string()).collect()
}

/// The first few of some words, unless there are none.
fn listed(all: impl ExactSizeIterator<Item: ToString>) -> Option<String> {
    let left_out = all.len().saturating_sub(MAX_NAMED);
    let mut named: Vec<String> = all.take(MAX_NAMED).map(|it| it.to_string()).collect();
    if left_out > 0 {
        named.push(format!("{left_out} more"));
    }
    let last = named.pop()?;
    if named.is_empty() {
        return Some(last);
    }
    Some(format!("{} and {last}", named.join(", ")))
}
