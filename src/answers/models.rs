//! The models themselves, over the named nodes, and the steps that lead to them.

use super::run::{Data, FetchExtent, Run};
use super::validate::{Solved, order};
use crate::answers::options::Options;
use crate::base::error::{Result, fail};
use crate::base::limits::TRACE_ATOMS;
use crate::engine::OddCycle;
use crate::engine::Semantics;
use crate::eval::Nodes;
use crate::ground::{Problem, Request, Valuation};
use crate::rdf::Node;
use crate::schema::Schema;
use crate::schema::{FormulaId, ShapeId};
use kleene_semantics::{Atom, Interpretation, Truth, Wire, alternate, approximator};
use oxrdf::TermRef;
use std::sync::Arc;

const DEFAULT_LIMIT: usize = 10;

/// The first models of a semantics. It displays as what they share, and then their differences.
#[derive(Debug)]
pub struct Models {
    pub(crate) nodes: Arc<Nodes>,
    pub(crate) semantics: Semantics,
    /// Each model and step has a value for each name at each node, name by name.
    pub(crate) names: Vec<ShapeId>,
    pub(crate) named: Vec<Node>,
    pub(crate) models: Vec<Vec<Truth>>,
    pub(crate) steps: Vec<Vec<Truth>>,
    pub(crate) odd_cycle: Option<OddCycle>,
    complete: bool,
    warnings: Vec<String>,
}

/// One interpretation: the shapes that are true or unknown at each named node. The rest are false.
#[derive(Clone, Copy, Debug)]
pub struct Model<'a> {
    list: &'a Models,
    values: &'a [Truth],
}

impl Models {
    /// The semantics that was used.
    pub fn semantics(&self) -> Semantics {
        self.semantics
    }

    /// The models that were found.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Model<'_>> {
        self.models
            .iter()
            .map(|values| Model { list: self, values })
    }

    /// False if [`Options::limit`] cut the list.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// What a reader should know before trusting the models, such as that a store's graph is empty.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// With [`Options::trace`], the steps from "all unknown" to the fixpoint that every model refines.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Model<'_>> {
        self.steps.iter().map(|values| Model { list: self, values })
    }

    pub(crate) fn atom(&self, index: usize) -> (ShapeId, Node) {
        (
            self.names[index / self.named.len()],
            self.named[index % self.named.len()],
        )
    }
}

impl<'a> Model<'a> {
    /// The (shape, node) pairs that are true.
    pub fn true_atoms(&self) -> impl Iterator<Item = (TermRef<'a>, TermRef<'a>)> + use<'a> {
        self.with(Truth::True)
    }

    /// The (shape, node) pairs that are unknown.
    pub fn unknown_atoms(&self) -> impl Iterator<Item = (TermRef<'a>, TermRef<'a>)> + use<'a> {
        self.with(Truth::Unknown)
    }

    fn with(&self, wanted: Truth) -> impl Iterator<Item = (TermRef<'a>, TermRef<'a>)> + use<'a> {
        let Model { list, values } = *self;
        let atoms = (0..values.len())
            .filter(move |&index| values[index] == wanted)
            .map(|index| list.atom(index));
        atoms.map(|(name, node)| {
            (
                list.nodes.logic().name(name).term_ref(),
                list.nodes.text(node).term_ref(),
            )
        })
    }
}

impl Schema {
    /// What are the models? Only as many are searched for as [`Options::limit`] asks.
    ///
    /// ```
    /// use kleene::{Graph, Options, Schema};
    ///
    /// let schema = Schema::parse("prefix : <urn:x:>  :on <- not :off ;  :off <- not :on ;")?;
    /// let models = schema.models(&Graph::parse("<urn:x:a> <urn:x:p> <urn:x:b> .")?, &Options::new())?;
    /// assert_eq!((models.iter().len(), models.is_complete()), (4, true));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn models<'a>(&self, data: impl Into<Data<'a>>, options: &Options) -> Result<Models> {
        let semantics = options.one_semantics(Semantics::Stable)?;
        let run = Run::new(self, data.into(), options, FetchExtent::Nodes)?;
        let (names, mut named) = (self.0.names(), run.eval.named());
        named.sort_by_key(|&node| run.eval.nodes.text(node));
        if options.trace && names.len() * named.len() > TRACE_ATOMS {
            fail!(
                Limit,
                "a trace is limited to {TRACE_ATOMS} atoms, and here there are {}",
                names.len() * named.len()
            );
        }
        let probes: Vec<(FormulaId, &[Node])> = names
            .iter()
            .map(|&name| (self.0.reference(name), &named[..]))
            .collect();
        let problem = Problem::new(
            &run.eval,
            Request {
                probes: &probes,
                every_name: options.trace,
                ..semantics.request()
            },
        )?;
        let limit = options.most(DEFAULT_LIMIT);
        let read = |model: &kleene_semantics::Model| {
            problem
                .probes
                .iter()
                .map(|&wire| model.value(wire))
                .collect()
        };
        let is_listed = |atom: Atom| {
            problem
                .label(&self.0, atom)
                .is_some_and(|(_, node)| node != run.eval.nodes.star)
        };
        let (mut models, odd_cycle) = match run.first_models(
            &problem,
            semantics,
            limit.saturating_add(1),
            is_listed,
            read,
        )? {
            Ok(models) => (models, None),
            Err(cycle) => (Vec::new(), Some(cycle)),
        };
        let complete = models.len() <= limit;
        models.truncate(limit);
        let steps = if options.trace {
            run.steps(&problem, semantics, &probes, usize::MAX)
        } else {
            Vec::new()
        };
        Ok(Models {
            nodes: run.eval.nodes.clone(),
            semantics,
            names,
            named,
            models,
            steps,
            odd_cycle,
            complete,
            warnings: run.warnings.clone(),
        })
    }
}

impl Run<'_> {
    /// What `read` makes of up to `limit` models that differ on the listed atoms.
    pub(crate) fn first_models<T>(
        &self,
        problem: &Problem,
        semantics: Semantics,
        limit: usize,
        is_listed: impl Fn(Atom) -> bool,
        read: impl Fn(&kleene_semantics::Model) -> T,
    ) -> Solved<Vec<T>> {
        let Some(search) = self.search(problem, semantics, &[] as &[Wire]) else {
            return Ok(Ok(vec![read(&self.fixpoint(problem, semantics))]));
        };
        let models = search
            .models(is_listed)
            .and_then(|models| models.take(limit).map(|model| Ok(read(&model?))).collect());
        self.settle(problem, models)
    }

    /// Up to `limit` steps of Ψ_D or of the alternating fixpoint, as the values of some names at some nodes.
    pub(crate) fn steps(
        &self,
        problem: &Problem,
        semantics: Semantics,
        shown: &[(FormulaId, &[Node])],
        limit: usize,
    ) -> Vec<Vec<Truth>> {
        let step = |current: &Interpretation| {
            let next = match semantics.base() {
                Semantics::KripkeKleene => approximator(&problem.circuit, current),
                _ => alternate(
                    &problem.circuit,
                    current,
                    order(self.logic(), problem, semantics),
                ),
            };
            (next != *current).then_some(next)
        };
        let read = |state: Interpretation| {
            let atoms = shown
                .iter()
                .flat_map(|&(name, nodes)| nodes.iter().map(move |&node| (name, node)));
            let model = kleene_semantics::Model::of(&problem.circuit, &state);
            let mut gates = Valuation::new(&self.eval, problem, &model, None);
            let value = |(name, node)| {
                problem
                    .atom(name, node)
                    .map_or_else(|| gates.value(name, node), |atom| state.value(atom))
            };
            atoms.map(value).collect()
        };
        std::iter::successors(Some(Interpretation::unknown(&problem.circuit)), step)
            .take(limit)
            .map(read)
            .collect()
    }
}
