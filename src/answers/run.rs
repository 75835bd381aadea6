//! One question's setting: the evaluator, and the shapes and nodes that the options name.

use crate::answers::options::Options;
use crate::base::error::{Result, fail};
use crate::eval::Evaluator;
use crate::ground::TargetNodes;
use crate::rdf::vocab::{RDFS_ENTAILMENT, sh};
use crate::rdf::{Graph, Node, Prefixes, Text, rdfs_vocabulary};
use crate::schema::{Const, Logic, Schema, ShapeId, TRUE, sorted};
use crate::sparql::compile::{check_all_writable, check_writable};
use crate::sparql::endpoint::{Endpoint, Restriction};
use kleene_semantics::Budget;
use std::sync::OnceLock;
use std::time::Instant;

/// Where the data is. `&Graph` and `&Endpoint` convert into it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Data<'a> {
    /// In memory.
    Graph(&'a Graph),
    /// In a triple store.
    Endpoint(&'a Endpoint),
}

impl<'a> From<&'a Graph> for Data<'a> {
    fn from(graph: &'a Graph) -> Data<'a> {
        Data::Graph(graph)
    }
}

impl<'a> From<&'a Endpoint> for Data<'a> {
    fn from(endpoint: &'a Endpoint) -> Data<'a> {
        Data::Endpoint(endpoint)
    }
}

/// How much of a store's data a question needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FetchExtent {
    /// Only what the targets reach, which is enough unless models are total.
    Reached,
    /// Only what decides the targets.
    Targets,
    /// The triples that the schema can see.
    Triples,
    /// Those, and every node.
    Nodes,
}

pub(crate) struct Run<'a> {
    pub eval: Evaluator,
    pub options: &'a Options,
    pub shapes: Vec<ShapeId>,
    pub nodes: Vec<Node>,
    /// From a store: the targets still to check, and the number that it has passed.
    pub preselected: Option<(Vec<TargetNodes>, usize)>,
    pub warnings: Vec<String>,
    budget: OnceLock<Budget>,
}

impl<'a> Run<'a> {
    pub fn new(
        schema: &Schema,
        data: Data<'_>,
        options: &'a Options,
        need: FetchExtent,
    ) -> Result<Run<'a>> {
        let monitor = &options.monitor;
        let met = match data {
            Data::Graph(graph) => Some(schema.meeting(graph, monitor)?),
            Data::Endpoint(_) => check_for_endpoint(schema).map(|()| None)?,
        };
        let (schema, data) = met
            .as_ref()
            .map_or((schema, data), |(schema, graph)| (schema, graph.into()));
        let own = if let Data::Graph(graph) = data {
            graph.0.prefixes.clone()
        } else {
            Prefixes::default()
        };
        let prefixes = schema.0.prefixes.joined(&own);
        let shapes = options
            .shapes
            .iter()
            .map(|typed| find_shape(&schema.0, &prefixes, typed))
            .collect::<Result<Vec<_>>>()?;
        let texts = options
            .nodes
            .iter()
            .map(|typed| prefixes.parse(typed))
            .collect::<Result<Vec<_>>>()?;
        if let Data::Endpoint(_) = data {
            texts
                .iter()
                .try_for_each(|text| check_writable(Text(text)))?;
        }
        let (eval, preselected) = match data {
            Data::Graph(graph) => (Evaluator::new(schema, graph, &texts, monitor)?, None),
            Data::Endpoint(_) if texts.iter().any(|text| Text(text).is_blank()) => {
                fail!(
                    Usage,
                    "a blank node of a store has no name to ask for it by"
                )
            }
            Data::Endpoint(endpoint)
                if matches!(need, FetchExtent::Reached | FetchExtent::Targets) =>
            {
                let scope = Restriction {
                    shapes: &shapes,
                    nodes: &texts,
                    is_total: need == FetchExtent::Targets,
                };
                endpoint.residue(schema, scope, monitor)?
            }
            Data::Endpoint(endpoint) => {
                let graph = endpoint.mirror(schema, need == FetchExtent::Nodes, monitor)?;
                (Evaluator::new(schema, &graph, &texts, monitor)?, None)
            }
        };
        let nodes = sorted(texts.iter().filter_map(|text| eval.nodes.find(text)));
        let absent = nodes.iter().filter(|&&node| {
            matches!(data, Data::Graph(_)) && schema.0.domain.is_none() && !eval.nodes.occurs(node)
        });
        let mut warnings: Vec<String> = absent
            .map(|&node| format!("{} does not occur in the data", eval.nodes.short(node)))
            .collect();
        if matches!(data, Data::Endpoint(_)) {
            warnings.extend_from_slice(eval.nodes.graph.warnings());
        } else {
            warnings.extend(
                eval.nodes
                    .graph
                    .0
                    .slips()
                    .filter(|slip| !schema.warnings().contains(slip)),
            );
            warnings.extend(not_inferred(schema, &eval.nodes.graph));
            warnings.extend(super::hierarchy::only_in_shapes(&eval.nodes));
        }
        Ok(Run {
            eval,
            options,
            shapes: sorted(shapes),
            nodes,
            preselected,
            warnings,
            budget: OnceLock::new(),
        })
    }

    pub fn logic(&self) -> &Logic {
        self.eval.logic()
    }

    /// The targets that the options leave in.
    pub fn selections(&self) -> Vec<TargetNodes> {
        self.options.monitor.begin("evaluating");
        if let Some((selections, _)) = &self.preselected {
            return selections.clone();
        } else if !self.shapes.is_empty() && !self.nodes.is_empty() {
            return self
                .shapes
                .iter()
                .map(|&shape| TargetNodes {
                    selector: TRUE,
                    shape,
                    nodes: self.nodes.clone(),
                })
                .collect();
        }
        let targets = self
            .logic()
            .targets
            .iter()
            .filter(|target| self.shapes.is_empty() || self.shapes.contains(&target.shape));
        let selections = targets.map(|target| {
            let is_open = self.logic().is_recursive(target.selector);
            let nodes = match &self.nodes[..] {
                [] => self.eval.select(target.selector),
                given => given
                    .iter()
                    .copied()
                    .filter(|&node| is_open || self.eval.holds(target.selector, node))
                    .collect(),
            };
            TargetNodes {
                selector: if is_open { target.selector } else { TRUE },
                shape: target.shape,
                nodes,
            }
        });
        selections.collect()
    }

    /// The targets that were checked, given the number grounded here.
    pub fn checked(&self, goals: usize) -> usize {
        goals
            + self
                .preselected
                .as_ref()
                .map_or(0, |preselected| preselected.1)
    }

    /// Those of the schema's severities whose results do not break conformance.
    pub fn tolerated(&self) -> Vec<Const> {
        let Options {
            allow_warnings,
            allow_info,
            ..
        } = *self.options;
        let allowed = [
            ("Warning", allow_warnings),
            ("Info", allow_warnings || allow_info),
        ];
        let allowed = allowed.into_iter().filter(|severity| severity.1);
        allowed
            .filter_map(|severity| self.logic().terms.find(&sh(severity.0)))
            .map(Const)
            .collect()
    }

    /// The clock starts when search first does.
    pub fn budget(&self) -> Budget {
        let unbounded = &self.options.monitor.budget;
        let deadline = || Instant::now().checked_add(self.options.timeout?);
        self.budget
            .get_or_init(|| {
                deadline().map_or(unbounded.clone(), |deadline| unbounded.until(deadline))
            })
            .clone()
    }
}

/// The warning for a term of the shapes whose instances RDFS would infer, but inference on its own does not.
fn not_inferred(schema: &Schema, graph: &Graph) -> Option<String> {
    let applies = graph.0.additions.has_rdfs_inference && !schema.0.entails_rdfs;
    let term = rdfs_vocabulary()
        .into_iter()
        .find(|term| applies && schema.0.terms.find(term).is_some())?;
    Some(format!(
        "the shapes name {}, of which RDFS inference adds nothing unless they have sh:entailment {RDFS_ENTAILMENT}",
        schema.0.prefixes.short(Text(&term))
    ))
}

/// Refuses what a store's answers would not show.
fn check_for_endpoint(schema: &Schema) -> Result<()> {
    schema.check_stands_alone()?;
    check_all_writable(&schema.0)?;
    if schema.0.entails_rdfs {
        fail!(
            Unsupported,
            "sh:entailment does not apply to an endpoint; turn on inference in the store, and remove it"
        );
    } else if schema
        .0
        .queries
        .iter()
        .any(|test| test.query.reads.named_graphs)
    {
        fail!(
            Unsupported,
            "a SPARQL constraint uses GRAPH, and only one graph of an endpoint is read; validate a dump"
        );
    }
    Ok(())
}

fn find_shape(logic: &Logic, prefixes: &Prefixes, typed: &str) -> Result<ShapeId> {
    let text = prefixes.parse(typed)?;
    if let Some(shape) = logic
        .find_shape(&text)
        .filter(|&shape| logic[shape].is_name || logic.targets.iter().any(|t| t.shape == shape))
    {
        return Ok(shape);
    }
    let nearest = logic
        .names()
        .into_iter()
        .min_by_key(|&name| strsim::levenshtein(logic.name(name).0, &text));
    let hint = nearest.map(|name| format!("; the nearest is {}", prefixes.short(logic.name(name))));
    fail!(
        Usage,
        "the schema has no shape {typed}{}",
        hint.unwrap_or_default()
    )
}
