//! What a schema reads around a node, as an automaton over the triples.
//!
//! A *state* stands for something that is still to be read at a node, and its moves lead along
//! triples to what is to be read at their other ends. The automaton has no cycle. A recursive name
//! ends a walk, since the node's owner defines that atom. Any other shape is left to the owner too,
//! who gives its *verdict*. A node that many point to is then checked once, whatever it reads.
//!
//! A path that repeats is a single move, and its predicates are *shared*: every partition has all
//! their triples. So are the predicates of whatever no automaton describes, such as a SPARQL query.
//! If even that will not do, building fails with an [`Obstacle`], and the graph cannot be split.

use crate::base::limits::with_growing_stack;
use crate::eval::{Footprint, Reader, in_walking_order};
use crate::rdf::vocab::SUB_CLASS_OF;
use crate::schema::{
    Const, Formula, FormulaId, IDENTITY, Logic, Part, Path, PathId, Reporting, Role, ShapeId, TRUE,
};
use crate::syntax::notation::Printer;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// A place among the states. Every move leads to a lower one.
pub(super) type StateId = u32;

/// What is left to read, if anything.
pub(super) type Next = Option<StateId>;

/// The words for something in a schema that keeps a graph from being split.
pub(super) type Obstacle = String;

/// How many of a node's triples with one predicate are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Extent {
    #[default]
    None,
    /// It only matters whether there is one. A node with very many is then no burden.
    One,
    All,
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    /// To the node itself.
    Stay,
    /// Along the triples of a predicate or, if `inverted`, against them.
    Edge {
        predicate: Const,
        inverted: bool,
        extent: Extent,
    },
    /// Along the triples that this closed formula does not allow.
    Outside(FormulaId),
    /// Along a path that repeats, or against it.
    Repeat(PathId, bool),
}

#[derive(Default)]
pub(super) struct State {
    pub moves: Vec<(Step, Next)>,
    /// The recursive name whose atom is needed at the node.
    pub name: Option<ShapeId>,
    /// The shape that the moves read. Only its verdict is needed, and not their triples.
    pub verdict: Option<FormulaId>,
}

/// The automaton, as far as it has been asked for.
pub(super) struct Reading {
    pub states: Vec<State>,
    /// The recursive names that were met, each with what its definition reads.
    pub definitions: IndexMap<ShapeId, Next>,
    /// The texts of the shared predicates.
    pub shared: BTreeSet<String>,
    /// The reasons for sharing them, apart from the class hierarchy.
    pub obstacles: IndexSet<Obstacle>,
}

/// Builds a [`Reading`].
pub(super) struct Builder<'a> {
    logic: &'a Logic,
    reading: Reading,
    /// Whether shapes are left to the owners of their nodes.
    takes_verdicts: bool,
    /// By formula, and by `takes_verdicts`.
    of_formulas: FxHashMap<(FormulaId, bool), Next>,
    of_results: FxHashMap<ShapeId, Next>,
    of_paths: FxHashMap<(PathId, bool, Next), Next>,
    /// The shape that messages name: the innermost that has an IRI, or else the target's.
    within: ShapeId,
}

impl<'a> Builder<'a> {
    pub fn new(logic: &'a Logic) -> Builder<'a> {
        Builder {
            logic,
            reading: Reading {
                states: Vec::new(),
                definitions: IndexMap::new(),
                shared: BTreeSet::new(),
                obstacles: IndexSet::new(),
            },
            // An evaluator that meets a computed node starts anew, and forgets the verdicts.
            takes_verdicts: !logic.may_compute_nodes(),
            of_formulas: FxHashMap::default(),
            of_results: FxHashMap::default(),
            of_paths: FxHashMap::default(),
            within: ShapeId(0),
        }
    }

    /// Returns what a target's selector reads, and what the whole target does, results included.
    pub fn target(&mut self, selector: FormulaId, shape: ShapeId) -> Result<[Next; 2], Obstacle> {
        self.within = shape;
        // Focus nodes are found by following a selector backwards, for which it takes the triples.
        let takes_verdicts = std::mem::replace(&mut self.takes_verdicts, false);
        let of_selector = self.formula(selector)?;
        self.takes_verdicts = takes_verdicts;
        let of_shape = self.formula(self.logic.reference(shape))?;
        let of_results = self.results(shape)?;
        Ok([of_selector, self.union([of_selector, of_shape, of_results])])
    }

    /// Asks for the definition of a recursive name.
    pub fn name(&mut self, name: ShapeId) {
        self.reading.definitions.entry(name).or_default();
    }

    /// Adds the definitions of all names that were met, and of those that these mention.
    pub fn finish(mut self) -> Result<Reading, Obstacle> {
        let mut defined = 0;
        while let Some((&name, _)) = self.reading.definitions.get_index(defined) {
            self.within = name;
            self.reading.definitions[defined] = self.formula(self.logic[name].body)?;
            defined += 1;
        }
        Ok(self.reading)
    }

    /// What the results of a failing shape read. They go on along `sh:property`, even into a name.
    fn results(&mut self, shape: ShapeId) -> Result<Next, Obstacle> {
        if let Some(&known) = self.of_results.get(&shape) {
            return Ok(known);
        }
        let logic = self.logic;
        if logic.facts.on_property_cycle[shape.0] {
            return Err(self.obstacle("the cycle of sh:property links"));
        }
        let mut parts = vec![self.formula(logic[shape].body)?];
        for constraint in &logic[shape].constraints {
            // What no automaton describes has had its predicates shared, with all that is behind it.
            if let Reporting::Nested(inner) = constraint.reporting
                && beyond_automata(logic, constraint.formula).is_none()
            {
                let next = with_growing_stack(|| self.results(inner))?;
                parts.push(self.path(constraint.path.unwrap_or(IDENTITY), false, next));
            }
        }
        let state = self.union(parts);
        self.of_results.insert(shape, state);
        Ok(state)
    }

    /// What the value of a formula reads.
    fn formula(&mut self, formula: FormulaId) -> Result<Next, Obstacle> {
        let key = (formula, self.takes_verdicts);
        if let Some(&known) = self.of_formulas.get(&key) {
            return Ok(known);
        }
        let state = with_growing_stack(|| self.new_formula(formula))?;
        self.of_formulas.insert(key, state);
        Ok(state)
    }

    fn new_formula(&mut self, formula: FormulaId) -> Result<Next, Obstacle> {
        let logic = self.logic;
        if let Some(what) = beyond_automata(logic, formula) {
            if logic.is_recursive(formula) {
                return Err(self.obstacle(&format!("{what} with a recursive shape")));
            }
            let whole = Reader::Part(Part::Formula(formula));
            self.share(Footprint::of(logic, [whole], Vec::new()), what)?;
            return Ok(None);
        }
        if let Formula::AtLeast(1, path, TRUE) = logic[formula]
            && let Some((predicate, inverted)) = single_edge(logic, path)
        {
            return Ok(self.edge(predicate, inverted, Extent::One, None));
        }
        Ok(match logic[formula] {
            Formula::Shape(shape) => self.shape(shape)?,
            Formula::Closed(_) => self.step(Step::Outside(formula), None),
            Formula::Sparql(query) => self.query(query)?,
            ref other => {
                let operands = other.operands().iter().map(|&it| self.formula(it));
                let operands: Vec<Next> = operands.collect::<Result<_, _>>()?;
                let at_ends = self.union(operands);
                let paths = other.paths();
                if paths.is_empty() {
                    return Ok(at_ends);
                }
                let along = |path: PathId| self.path(path, false, at_ends);
                let parts: Vec<Next> = paths.into_iter().map(along).collect();
                self.union(parts)
            }
        })
    }

    fn shape(&mut self, shape: ShapeId) -> Result<Next, Obstacle> {
        let logic = self.logic;
        let reference = logic.reference(shape);
        if logic[shape].is_name && logic.is_recursive(reference) {
            self.name(shape);
            return Ok(self.add(State {
                name: Some(shape),
                ..State::default()
            }));
        }
        let outer = self.within;
        if logic[shape].is_name {
            self.within = shape;
        }
        let body = self.formula(logic[shape].body)?;
        self.within = outer;
        if body.is_none() || !self.takes_verdicts || logic.is_recursive(reference) {
            return Ok(body);
        }
        Ok(self.add(State {
            moves: vec![(Step::Stay, body)],
            verdict: Some(reference),
            name: None,
        }))
    }

    /// A query may read any triple of its predicates. A validator is also put to each value node.
    fn query(&mut self, query: usize) -> Result<Next, Obstacle> {
        let logic = self.logic;
        let test = &logic.queries[query];
        let reads = &test.query.reads;
        let functions = logic.bodies_of(&reads.functions).map(Reader::Expression);
        let (what, values) = match test.role {
            Role::Select => ("the SPARQL constraint", IDENTITY),
            Role::Ask(path) => ("the SPARQL validator", path),
            Role::Target => ("the SPARQL target", IDENTITY),
        };
        self.share(Footprint::of(logic, functions, vec![reads]), what)?;
        Ok(self.path(values, false, None))
    }

    fn share(&mut self, footprint: Footprint, what: &str) -> Result<(), Obstacle> {
        let obstacle = self.obstacle(what);
        // What asks for the time or for chance would not give a repeated task the same answers.
        let Some(predicates) = footprint.predicates.filter(|_| !footprint.is_volatile) else {
            return Err(obstacle);
        };
        if !predicates.is_empty() {
            self.reading.obstacles.insert(obstacle);
        }
        self.reading.shared.extend(predicates);
        Ok(())
    }

    /// What following a path reads, with `next` at its ends.
    fn path(&mut self, path: PathId, inverted: bool, next: Next) -> Next {
        if let Some(&known) = self.of_paths.get(&(path, inverted, next)) {
            return known;
        }
        let state = with_growing_stack(|| self.new_path(path, inverted, next));
        self.of_paths.insert((path, inverted, next), state);
        state
    }

    fn new_path(&mut self, path: PathId, inverted: bool, next: Next) -> Next {
        match self.logic[path] {
            Path::Identity => next,
            Path::Predicate(predicate) => self.edge(predicate, inverted, Extent::All, next),
            Path::Inverse(inner) => self.path(inner, !inverted, next),
            Path::Sequence(ref steps) => {
                // The automaton is built from the end of a walk.
                let before = |next: Next, step: PathId| self.path(step, inverted, next);
                in_walking_order(steps, !inverted).fold(next, before)
            }
            Path::Alternative(ref options) => {
                let along = |&option: &PathId| self.path(option, inverted, next);
                let parts: Vec<Next> = options.iter().map(along).collect();
                self.union(parts)
            }
            Path::ZeroOrOne(inner) => {
                let along = self.path(inner, inverted, next);
                self.union([along, next])
            }
            Path::ZeroOrMore(_) | Path::OneOrMore(_) => {
                self.share_repeating(path);
                next.and_then(|_| self.step(Step::Repeat(path, inverted), next))
            }
            _ => unreachable!("no other path is followed by an automaton"),
        }
    }

    fn share_repeating(&mut self, path: PathId) {
        let logic = self.logic;
        let predicates = logic.predicates_in(&logic.reachable([Part::Path(path)]));
        for predicate in predicates.into_iter().map(|it| logic.text(it).0) {
            self.reading.shared.insert(predicate.to_owned());
            if predicate != SUB_CLASS_OF {
                let path = Printer::new(logic, &logic.prefixes).path(path);
                let obstacle = self.obstacle(&format!("the path {path}"));
                self.reading.obstacles.insert(obstacle);
            }
        }
    }

    fn edge(&mut self, predicate: Const, inverted: bool, extent: Extent, next: Next) -> Next {
        let step = Step::Edge {
            predicate,
            inverted,
            extent,
        };
        self.step(step, next)
    }

    fn step(&mut self, step: Step, next: Next) -> Next {
        self.add(State {
            moves: vec![(step, next)],
            ..State::default()
        })
    }

    /// The state that reads all that some others do.
    fn union(&mut self, parts: impl IntoIterator<Item = Next>) -> Next {
        let parts: BTreeSet<StateId> = parts.into_iter().flatten().collect();
        if parts.len() <= 1 {
            return parts.first().copied();
        }
        self.add(State {
            moves: parts.iter().map(|&part| (Step::Stay, Some(part))).collect(),
            ..State::default()
        })
    }

    fn add(&mut self, state: State) -> Next {
        self.reading.states.push(state);
        Some(self.reading.states.len() as StateId - 1)
    }

    fn obstacle(&self, what: &str) -> Obstacle {
        let shape = self.logic.prefixes.short(self.logic.name(self.within));
        format!("{what} in {shape}")
    }
}

/// The words for a formula that reads the graph in a way that no automaton describes.
fn beyond_automata(logic: &Logic, formula: FormulaId) -> Option<&'static str> {
    let mut paths = logic[formula].paths();
    match logic[formula] {
        Formula::Occurs(_) => return Some("the test for being a node of the graph"),
        Formula::Sparql(query) => {
            if let Role::Ask(path) = logic.queries[query].role {
                paths.push(path);
            }
        }
        _ => {}
    }
    let is_extended = paths.iter().any(|&path| logic.of_path(path).extended);
    match logic.own_features(formula).next() {
        Some(feature) => Some(feature.name()),
        None => is_extended.then_some("the path that is not one of SHACL Core's"),
    }
}

/// The predicate of a path that is one step, and whether that goes backwards.
fn single_edge(logic: &Logic, path: PathId) -> Option<(Const, bool)> {
    match logic[path] {
        Path::Predicate(predicate) => Some((predicate, false)),
        Path::Inverse(inner) => match logic[inner] {
            Path::Predicate(predicate) => Some((predicate, true)),
            _ => None,
        },
        _ => None,
    }
}
