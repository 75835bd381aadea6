//! Finishing a schema: what is worked out once about it, so that evaluation need not at each node.
//!
//! Most facts about a part follow from those of the parts below it. They are computed in one pass
//! over the strongly connected components of the graph of parts, bottom up. A part on a cycle may
//! be visited before some of those below it. That cannot make it seem free of recursion or of
//! names, since being on a cycle settles both. Costs and heights only guide the evaluator.

use super::Schema;
use super::classes::Dependencies;
use super::features::Feature;
use super::formula::{Const, Formula, FormulaId, Path, PathId, ShapeId};
use super::logic::Logic;
use super::shape::Target;
use super::walk::Part;
use crate::base::error::{Result, fail};
use kleene_semantics::SignedGraph;
use std::sync::Arc;

/// The cost from which a formula's value is worth remembering. A cheap operator costs 1.
const COSTLY: u8 = 8;

/// The greatest height of a formula that is evaluated without checking the room on the stack.
const MAX_UNCHECKED_HEIGHT: u8 = 16;

/// What is known of a finished schema.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// By formula: it reaches a cycle, and so belongs in the circuit.
    pub recursive: Vec<bool>,
    /// By formula: it mentions a name.
    pub has_names: Vec<bool>,
    /// By formula: it may be asked more than once at a node, and is not cheap.
    pub remembered: Vec<bool>,
    /// By formula: evaluating it recurses so deeply that the stack may have to grow.
    pub tall: Vec<bool>,
    /// By shape: it lies on a cycle of `sh:property` links.
    pub on_property_cycle: Vec<bool>,
    /// The stored paths in use, in layers. Computing one needs only those of earlier layers.
    pub stored: Vec<Vec<PathId>>,
    /// The nodes that the schema mentions, in ascending order.
    pub constants: Vec<Const>,
    pub dependencies: Dependencies,
}

impl Logic {
    /// Ends the building of a schema. Decides which blank shapes are names, joins each shape's
    /// targets into one, and works out the facts.
    pub fn finish(mut self) -> Result<Schema> {
        // A finished schema cannot add formulas, and `reference` must find one for any shape.
        for shape in self.shape_ids() {
            self.add(Formula::Shape(shape));
        }
        self.warn_of_malformed_iris();
        self.join_targets();
        self.name_blank_cycles();
        self.facts = Facts::new(&self)?;
        Ok(Schema(Arc::new(self)))
    }

    /// Whether a formula of a finished schema reaches a cycle.
    pub fn is_recursive(&self, formula: FormulaId) -> bool {
        self.facts.recursive[formula.0]
    }

    /// Gives one warning for all the malformed IRIs of the notation.
    fn warn_of_malformed_iris(&mut self) {
        let errors = std::mem::take(&mut self.malformed_iris);
        let Some((first, others)) = errors.split_first() else {
            return;
        };
        let mut warning = format!("{first}; it is taken as written");
        if !others.is_empty() {
            warning += &format!(", as are {} more", others.len());
        }
        self.warnings.push(warning);
    }

    /// Leaves one target for each shape that has any, in the order of the shapes' identifiers.
    fn join_targets(&mut self) {
        let mut targets = std::mem::take(&mut self.targets);
        targets.sort_by_key(|target| self.name(target.shape));
        for same in targets.chunk_by(|a, b| a.shape == b.shape) {
            let selector = self.or(same.iter().map(|target| target.selector).collect());
            self.targets.push(Target {
                selector,
                ..same[0]
            });
        }
    }

    /// Makes a name of each shape on a cycle of blank shapes. A blank shape otherwise stands for
    /// its body, and on such a cycle that would never end.
    fn name_blank_cycles(&mut self) {
        // A shape with an IRI gets no edges, so no cycle passes through one.
        let edges_from = |shape: ShapeId| {
            let mentioned = if self.name(shape).is_blank() {
                self.mentions(&[(self[shape].body, false)], |_| true)
            } else {
                Vec::new()
            };
            mentioned.into_iter().map(|(to, sign)| (to.0, sign))
        };
        let graph = SignedGraph::new(self.shape_ids().map(edges_from));
        for (index, shape) in self.shapes.iter_mut().enumerate() {
            shape.is_name |= graph.is_on_cycle(index);
        }
    }
}

impl Facts {
    /// Fails if a path in use depends on a recursive shape. Paths are evaluated before any
    /// fixpoint, so such a path would have no value.
    fn new(logic: &Logic) -> Result<Facts> {
        let graph = PartGraph::new(logic);
        let summaries = graph.summaries();
        let mut used = logic.reachable(logic.roots());
        // A term that only a rule mentions is no node of the domain, so these come first.
        let constants = logic.constants_in(&used);
        let rule_roots = logic.rule_roots();
        if !rule_roots.is_empty() {
            used = logic.reachable(used.into_iter().chain(rule_roots));
        }
        for &part in used
            .iter()
            .filter(|&&part| summaries[graph.vertex(part)].is_recursive)
        {
            if !logic.expressions_of(part).is_empty() {
                let feature = logic
                    .feature_of(part)
                    .map_or("a function that a SPARQL query calls", Feature::name);
                fail!(
                    Unsupported,
                    "a shape within {feature} must not reach a cycle of shapes, since its \
                     terms are computed before any fixpoint"
                );
            }
            if matches!(part, Part::Path(_)) {
                fail!(
                    IllFormed,
                    "a shape inside a path must not reach a cycle of shapes"
                );
            }
        }

        let of_formulas = || summaries[..logic.formula_count()].iter();
        Ok(Facts {
            recursive: of_formulas().map(|s| s.is_recursive).collect(),
            has_names: of_formulas().map(|s| s.has_names).collect(),
            remembered: of_formulas()
                .zip(graph.times_asked(&used))
                .map(|(s, times_asked)| times_asked > 1 && s.cost >= COSTLY)
                .collect(),
            tall: of_formulas()
                .map(|s| s.height > MAX_UNCHECKED_HEIGHT)
                .collect(),
            on_property_cycle: on_property_cycle(logic),
            stored: graph.stored_layers(&used, &summaries),
            constants,
            dependencies: Dependencies::new(logic),
        })
    }
}

/// By shape, whether it lies on a cycle of `sh:property` links.
fn on_property_cycle(logic: &Logic) -> Vec<bool> {
    let links = logic
        .shapes
        .iter()
        .map(|shape| shape.properties().map(|to| (to.0, false)));
    let graph = SignedGraph::new(links);
    logic
        .shape_ids()
        .map(|shape| graph.is_on_cycle(shape.0))
        .collect()
}

/// What follows for one part from the parts below it.
#[derive(Clone, Copy, Default)]
struct Summary {
    /// It is on a cycle, or reaches one.
    is_recursive: bool,
    /// It mentions a name outside any path. This is never set for a path.
    has_names: bool,
    /// A rough cost of evaluating a formula at one node. It is zero for a path.
    cost: u8,
    /// The length of the longest chain of parts below it, as far as a `u8` counts.
    height: u8,
    /// The most stored paths on one chain down from it, itself included.
    stored_depth: usize,
}

/// All parts of a schema, with edges to those directly below. The formulas are the first vertices,
/// by their own numbers, and the paths follow.
struct PartGraph<'a> {
    logic: &'a Logic,
    /// By vertex.
    parts: Vec<Part>,
    edges: SignedGraph,
}

impl<'a> PartGraph<'a> {
    fn new(logic: &'a Logic) -> PartGraph<'a> {
        let formulas = (0..logic.formula_count()).map(|id| Part::Formula(FormulaId(id)));
        let paths = (0..logic.path_count()).map(|id| Part::Path(PathId(id)));
        let parts: Vec<Part> = formulas.chain(paths).collect();
        let edges_from = |&part: &Part| {
            let below = logic.below(part).into_iter();
            below.map(|to| (vertex_of(logic, to), false))
        };
        let edges = SignedGraph::new(parts.iter().map(edges_from));
        PartGraph {
            logic,
            parts,
            edges,
        }
    }

    fn vertex(&self, part: Part) -> usize {
        vertex_of(self.logic, part)
    }

    /// The path, if the part is a stored one.
    fn as_stored(&self, part: Part) -> Option<PathId> {
        match part {
            Part::Path(path) if matches!(self.logic[path], Path::Stored(..)) => Some(path),
            _ => None,
        }
    }

    /// The summary of each vertex.
    fn summaries(&self) -> Vec<Summary> {
        let mut summaries = vec![Summary::default(); self.parts.len()];
        for vertex in self.edges.bottom_up() {
            summaries[vertex] = self.summary(vertex, &summaries);
        }
        summaries
    }

    /// The summary of one vertex, given those of the components below its own.
    fn summary(&self, vertex: usize, known: &[Summary]) -> Summary {
        let part = self.parts[vertex];
        let below = || self.edges.edges(vertex).map(|(to, _)| known[to]);
        let is_recursive = self.edges.is_on_cycle(vertex) || below().any(|s| s.is_recursive);
        let height = below().map(|s| s.height.saturating_add(1)).max();
        let stored_below = below().map(|s| s.stored_depth).max().unwrap_or(0);
        let mut summary = Summary {
            is_recursive,
            height: height.unwrap_or(0),
            stored_depth: stored_below + usize::from(self.as_stored(part).is_some()),
            ..Summary::default()
        };
        if let Part::Formula(formula) = part {
            // The shapes within an expression are not its operands, and never enter a circuit.
            let has_named_operand =
                self.logic.expressions_of(part).is_empty() && below().any(|s| s.has_names);
            summary.has_names = self.logic.is_name(formula) || is_recursive || has_named_operand;
            let own_cost = if is_recursive || is_costly(&self.logic[formula]) {
                COSTLY
            } else {
                1
            };
            summary.cost = below().fold(own_cost, |sum, s| sum.saturating_add(s.cost));
        }
        summary
    }

    /// By vertex, how often the parts in use may ask for its value at one node. Only the difference
    /// between once and more often means anything.
    fn times_asked(&self, used: &[Part]) -> Vec<usize> {
        let mut times = vec![0; self.parts.len()];
        for &part in used {
            // Through a path, many nodes may ask about the same one, and `xone` asks about each
            // member in both signs.
            let asks_once = match part {
                Part::Formula(id) => {
                    let formula = &self.logic[id];
                    formula.quantified().is_none()
                        && formula.signs().len() == 1
                        && self.logic.expressions_of(part).is_empty()
                }
                Part::Path(_) => false,
            };
            for (to, _) in self.edges.edges(self.vertex(part)) {
                times[to] += if asks_once { 1 } else { 2 };
            }
        }
        times
    }

    /// The stored paths in use, grouped by how deeply other stored paths are nested in them.
    fn stored_layers(&self, used: &[Part], summaries: &[Summary]) -> Vec<Vec<PathId>> {
        let deepest = summaries.iter().map(|s| s.stored_depth).max();
        let mut layers = vec![Vec::new(); deepest.unwrap_or(0)];
        for &part in used {
            if let Some(path) = self.as_stored(part) {
                layers[summaries[self.vertex(part)].stored_depth - 1].push(path);
            }
        }
        layers
    }
}

/// The number of a part in a [`PartGraph`].
fn vertex_of(logic: &Logic, part: Part) -> usize {
    match part {
        Part::Formula(formula) => formula.0,
        Part::Path(path) => logic.formula_count() + path.0,
    }
}

/// Whether the formula's own operator reads the graph or runs a slow test.
fn is_costly(formula: &Formula) -> bool {
    match formula {
        Formula::Closed(_) | Formula::Occurs(_) | Formula::Sparql(_) | Formula::Expression(..) => {
            true
        }
        Formula::Test(test) => test.is_costly(),
        _ => !formula.paths().is_empty(),
    }
}
