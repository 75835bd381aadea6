//! What every question about data begins with.
//!
//! A [`Run`] brings the schema and the data together in an evaluator, fetching from a store if that
//! is where the data is. It resolves the shapes and nodes that the options name, and collects the
//! warnings that any answer should carry. It then gives the targets to ground, and the setting to
//! solve them in.

use super::data::Data;
use super::options::Options;
use super::{hierarchy, near_miss};
use crate::base::error::{Result, fail};
use crate::base::lists::sorted;
use crate::engine::{Engine, SearchBudget, Semantics, Setting, Solver};
use crate::eval::{Evaluator, Nodes};
use crate::ground::{Problem, Request, TargetNodes};
use crate::rdf::vocab::{RDFS_ENTAILMENT, sh};
use crate::rdf::{Graph, Node, Prefixes, Text, rdfs_vocabulary};
use crate::rules;
use crate::schema::{Const, Expression, Logic, Schema, ShapeId, TRUE, Target};
use crate::sparql::compile::{check_all_writable, check_writable};
use crate::sparql::endpoint::{Endpoint, Restriction};

/// How much of a store's data a question needs. A graph in memory is always there whole.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FetchExtent {
    /// What the targets reach. That decides them unless models must be total.
    Reached,
    /// What decides the targets under any semantics, which includes the odd cycles elsewhere.
    Targets,
    /// All triples that the schema can see.
    Triples,
    /// Those triples, and every node of the graph, which come with all the other triples.
    Nodes,
}

/// One question about one schema and one graph.
pub(crate) struct Run<'a> {
    pub eval: Evaluator,
    pub options: &'a Options,
    /// The shapes that the options confine the work to, ascending. Empty means all.
    pub shapes: Vec<ShapeId>,
    /// The same for nodes.
    pub nodes: Vec<Node>,
    pub warnings: Vec<String>,
    /// From a store: the targets that are still to be checked, and the number that it has passed.
    preselected: Option<(Vec<TargetNodes>, usize)>,
    budget: SearchBudget,
}

impl<'a> Run<'a> {
    /// `semantics` are those of the question, under which the conditions of rules are read.
    pub fn new(
        schema: &Schema,
        data: Data<'_>,
        options: &'a Options,
        semantics: &[Semantics],
        extent: FetchExtent,
    ) -> Result<Run<'a>> {
        match data {
            Data::Graph(graph) => Run::on_graph(schema, graph, options, semantics),
            Data::Endpoint(endpoint) => Run::on_endpoint(schema, endpoint, options, extent),
        }
    }

    /// Answers a question. It is asked again if node expressions have computed terms that it needed
    /// as nodes.
    pub fn answer<T>(mut self, question: impl Fn(&Run<'_>) -> Result<T>) -> Result<T> {
        loop {
            let outcome = question(&self);
            if !self.eval.grow()? {
                return outcome;
            }
        }
    }

    fn on_graph(
        schema: &Schema,
        graph: &Graph,
        options: &'a Options,
        semantics: &[Semantics],
    ) -> Result<Run<'a>> {
        // An update or an entailment regime may put another schema and graph in their place.
        let (schema, graph) = schema.meeting(graph, &options.monitor)?;
        let chosen = Chosen::resolve(&schema.0, &graph.0.prefixes, options)?;
        let graph = rules::infer(&schema, &graph, semantics, &options.monitor)?;
        let eval = Evaluator::new(&schema, &graph, &chosen.nodes, &options.monitor)?;
        let mut run = Run::with(eval, options, chosen);
        run.warnings = warnings_on_graph(&run.eval.nodes, &run.nodes);
        Ok(run)
    }

    fn on_endpoint(
        schema: &Schema,
        endpoint: &Endpoint,
        options: &'a Options,
        extent: FetchExtent,
    ) -> Result<Run<'a>> {
        check_for_endpoint(schema)?;
        let chosen = Chosen::resolve(&schema.0, &Prefixes::default(), options)?;
        for node in &chosen.nodes {
            check_writable(Text(node))?;
        }
        if chosen.nodes.iter().any(|node| Text(node).is_blank()) {
            fail!(
                Usage,
                "a blank node of a store has no name to ask for it by"
            );
        }
        let monitor = &options.monitor;
        // A store cannot check these by itself, so it sends all that they may read.
        let is_beyond_store =
            schema.0.features().next().is_some() || !schema.0.functions.is_empty();
        let extent = if is_beyond_store {
            FetchExtent::Nodes
        } else {
            extent
        };
        let (eval, preselected) = match extent {
            FetchExtent::Reached | FetchExtent::Targets => {
                let restriction = Restriction {
                    shapes: &chosen.shapes,
                    nodes: &chosen.nodes,
                    is_total: extent == FetchExtent::Targets,
                };
                endpoint.residue(schema, restriction, monitor)?
            }
            FetchExtent::Triples | FetchExtent::Nodes => {
                let graph = endpoint.mirror(schema, extent == FetchExtent::Nodes, monitor)?;
                let eval = Evaluator::new(schema, &graph, &chosen.nodes, monitor)?;
                (eval, None)
            }
        };
        let mut run = Run::with(eval, options, chosen);
        run.preselected = preselected;
        run.warnings = run.eval.nodes.graph.warnings().to_vec();
        Ok(run)
    }

    fn with(eval: Evaluator, options: &'a Options, chosen: Chosen) -> Run<'a> {
        Run {
            shapes: sorted(chosen.shapes),
            nodes: sorted(chosen.nodes.iter().filter_map(|text| eval.nodes.find(text))),
            eval,
            options,
            warnings: Vec::new(),
            preselected: None,
            budget: SearchBudget::new(&options.monitor, options.timeout),
        }
    }

    pub fn logic(&self) -> &Logic {
        self.eval.logic()
    }

    /// The targets that the options leave in, each with the nodes that it selects.
    pub fn targets(&self) -> Vec<TargetNodes> {
        self.options.monitor.begin("evaluating");
        if let Some((targets, _)) = &self.preselected {
            return targets.clone();
        }
        let targets = self.chosen_targets();
        targets.iter().map(|target| self.select(target)).collect()
    }

    /// The schema's targets that the options leave in, or those that the options make in their place.
    pub fn chosen_targets(&self) -> Vec<Target> {
        let logic = self.logic();
        if self.ignores_own_targets() {
            let at_chosen_nodes = |&shape: &ShapeId| Target {
                selector: TRUE,
                shape,
                formula: logic.reference(shape),
            };
            return self.shapes.iter().map(at_chosen_nodes).collect();
        }
        let is_chosen = |it: &Target| self.shapes.is_empty() || self.shapes.contains(&it.shape);
        logic.targets.iter().copied().filter(is_chosen).collect()
    }

    /// The request to ground some of [`Run::targets`] for a semantics.
    pub fn request<'r>(
        &self,
        semantics: Semantics,
        targets: &'r [TargetNodes],
        tolerated: &'r [Const],
    ) -> Request<'r> {
        Request {
            targets,
            tolerated,
            are_own_targets: !self.ignores_own_targets(),
            ..semantics.request()
        }
    }

    /// Those of the schema's severities whose results do not break conformance.
    pub fn tolerated(&self) -> Vec<Const> {
        self.options.tolerated(self.logic())
    }

    /// The setting that the options ask for, under one semantics.
    pub fn setting(&self, semantics: Semantics) -> Setting<'_> {
        Setting {
            semantics,
            mode: self.options.mode,
            algorithms: self.options.engine.algorithms(),
            verify: self.options.verify,
            budget: &self.budget,
            nodes: &self.eval.nodes,
        }
    }

    /// A solver for explanations, fragments and pages. It is the fast engine whatever the options
    /// say, because only that records the order in which atoms are decided.
    pub fn explaining_solver<'s>(
        &'s self,
        problem: &'s Problem,
        semantics: Semantics,
    ) -> Solver<'s> {
        let setting = Setting {
            algorithms: Engine::Fast.algorithms(),
            ..self.setting(semantics)
        };
        Solver::new(problem, setting)
    }

    /// The number of targets that were checked: those of a problem, and those that a store passed.
    pub fn checked(&self, problem: &Problem) -> usize {
        let passed_by_store = self.preselected.as_ref().map_or(0, |&(_, passed)| passed);
        problem.targets.len() + passed_by_store
    }

    /// The warnings for a verdict on a problem. A verdict on no targets deserves one more.
    pub fn warnings_for(&self, problem: &Problem) -> Vec<String> {
        let mut warnings = self.warnings.clone();
        if self.checked(problem) == 0 {
            warnings.push(near_miss::no_targets(&self.eval.nodes));
        }
        warnings
    }

    /// Given both shapes and nodes, each shape is checked at each node, whatever its targets say.
    pub fn ignores_own_targets(&self) -> bool {
        !self.shapes.is_empty() && !self.nodes.is_empty()
    }

    /// The nodes to check one target at.
    fn select(&self, target: &Target) -> TargetNodes {
        // Whether a recursive selector holds is known only in a model, so it cannot rule nodes out.
        let is_recursive = self.logic().is_recursive(target.selector);
        let may_be_selected = |&node: &Node| is_recursive || self.eval.holds(target.selector, node);
        let nodes = if self.nodes.is_empty() {
            self.eval.select(target.selector)
        } else {
            self.nodes.iter().copied().filter(may_be_selected).collect()
        };
        TargetNodes {
            selector: if is_recursive { target.selector } else { TRUE },
            shape: target.shape,
            nodes,
        }
    }
}

/// The signs that a graph in memory is not what the user or the shapes expect. `chosen` has the
/// nodes that the options name.
pub(crate) fn warnings_on_graph(nodes: &Nodes, chosen: &[Node]) -> Vec<String> {
    let schema = &nodes.schema;
    let mut warnings = Vec::new();
    // A schema that looks ahead to an update may be asked about a node that the update adds.
    let is_rewritten = schema.0.domain.is_some();
    for &node in chosen {
        if !is_rewritten && !nodes.occurs(node) {
            warnings.push(format!("{} does not occur in the data", nodes.short(node)));
        }
    }
    let slips = nodes.graph.0.slips();
    warnings.extend(slips.filter(|slip| !schema.warnings().contains(slip)));
    warnings.extend(not_inferred(schema, &nodes.graph));
    warnings.extend(hierarchy::only_in_shapes(nodes));
    warnings.extend(unread_targets(nodes));
    warnings
}

/// The shapes and nodes that the options name, in the order given.
pub(crate) struct Chosen {
    pub shapes: Vec<ShapeId>,
    /// In the dictionary's spelling. They get numbers only once there is an evaluator.
    pub nodes: Vec<String>,
}

impl Chosen {
    /// Reads the names with the prefixes of the schema and of the data.
    pub fn resolve(logic: &Logic, data_prefixes: &Prefixes, options: &Options) -> Result<Chosen> {
        let prefixes = logic.prefixes.joined(data_prefixes);
        let shapes = options.shapes.iter();
        let shapes = shapes.map(|typed| find_shape(logic, &prefixes, typed));
        let nodes = options.nodes.iter().map(|typed| prefixes.parse(typed));
        Ok(Chosen {
            shapes: shapes.collect::<Result<_>>()?,
            nodes: nodes.collect::<Result<_>>()?,
        })
    }
}

/// The shape that the user means. It must be a name, or a blank shape with a target.
pub(crate) fn find_shape(logic: &Logic, prefixes: &Prefixes, typed: &str) -> Result<ShapeId> {
    let text = prefixes.parse(typed)?;
    if let Some(shape) = logic.find_shape(&text) {
        let has_target = logic.targets.iter().any(|target| target.shape == shape);
        if logic[shape].is_name || has_target {
            return Ok(shape);
        }
    }
    let distance = |&name: &ShapeId| strsim::levenshtein(logic.name(name).0, &text);
    let hint = match logic.names().into_iter().min_by_key(distance) {
        Some(nearest) => format!("; the nearest is {}", prefixes.short(logic.name(nearest))),
        None => String::new(),
    };
    fail!(Usage, "the schema has no shape {typed}{hint}")
}

/// The warning for shapes that name a term such as `rdfs:Resource`. Full RDFS entailment gives such
/// a term instances, but the inference that the user has asked for does not.
fn not_inferred(schema: &Schema, graph: &Graph) -> Option<String> {
    if !graph.0.additions.has_rdfs_inference || schema.0.entails_rdfs {
        return None;
    }
    let is_named = |term: &String| schema.0.terms.find(term).is_some();
    let term = rdfs_vocabulary().into_iter().find(is_named)?;
    let term = schema.0.prefixes.short(Text(&term));
    Some(format!(
        "the shapes name {term}, of which RDFS inference adds nothing unless they have \
        sh:entailment {RDFS_ENTAILMENT}"
    ))
}

/// The note for data that names one of the shapes by `sh:shape`, which only SHACL 1.2 reads.
fn unread_targets(nodes: &Nodes) -> Option<String> {
    let logic = nodes.logic();
    let predicate = nodes
        .find(&sh("shape"))
        .filter(|_| !logic.follows_shacl_12())?;
    let mut named = nodes.edges().objects_of(predicate).iter();
    let &shape = named.find(|&&node| logic.find_shape(nodes.text(node).0).is_some())?;
    let shape = nodes.short(shape);
    Some(format!(
        "the data has sh:shape {shape}, which makes no target in SHACL 1.0; with --shacl 1.2 \
         it does"
    ))
}

/// Refuses a schema that could get a wrong verdict from what a store sends.
fn check_for_endpoint(schema: &Schema) -> Result<()> {
    schema.check_stands_alone()?;
    check_all_writable(&schema.0)?;
    if schema.0.has_rules() {
        fail!(
            Unsupported,
            "rules do not run on an endpoint; validate a dump, or load what `kleene infer` \
             gives into the store"
        );
    }
    if schema.0.entails_rdfs {
        fail!(
            Unsupported,
            "sh:entailment does not apply to an endpoint; turn on inference in the store, and remove it"
        );
    }
    let uses_graph =
        |it: &Expression| matches!(it, Expression::Query(query) if query.reads.named_graphs);
    let queries = &schema.0.queries;
    if queries.iter().any(|test| test.query.reads.named_graphs)
        || schema.0.expressions.iter().any(uses_graph)
    {
        fail!(
            Unsupported,
            "a SPARQL constraint uses GRAPH, and only one graph of an endpoint is read; validate a dump"
        );
    }
    Ok(())
}
