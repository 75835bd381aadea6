//! `models`: the models themselves, and with a trace the steps that lead to them.
//!
//! Every name is probed at every named node, so a listed model is whole. The fresh node ⋆, which
//! stands for all nodes outside the graph, takes part in deciding whether there is a model. But it
//! is not listed, so two models that differ only there count as one.

use super::data::Data;
use super::options::Options;
use super::run::{FetchExtent, Run};
use super::trace::trace;
use crate::base::error::{Result, fail};
use crate::base::limits::TRACE_ATOMS;
use crate::engine::{OddCycle, Semantics, Solver};
use crate::eval::Nodes;
use crate::ground::{Request, ground};
use crate::rdf::Node;
use crate::schema::{FormulaId, Schema, ShapeId};
use kleene_semantics::{Atom, Truth};
use oxrdf::TermRef;
use std::sync::Arc;

/// The number of models that are listed unless the options say otherwise.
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
    /// The cycle at fault, if there is no model.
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

    /// The name and the node that a place in a model or a step is about.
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
        self.atoms_with(Truth::True)
    }

    /// The (shape, node) pairs that are unknown.
    pub fn unknown_atoms(&self) -> impl Iterator<Item = (TermRef<'a>, TermRef<'a>)> + use<'a> {
        self.atoms_with(Truth::Unknown)
    }

    fn atoms_with(
        &self,
        wanted: Truth,
    ) -> impl Iterator<Item = (TermRef<'a>, TermRef<'a>)> + use<'a> {
        let Model { list, values } = *self;
        let terms = move |place: usize| {
            let (name, node) = list.atom(place);
            let name = list.nodes.logic().name(name);
            (name.term_ref(), list.nodes.term_ref(node))
        };
        let places = (0..values.len()).filter(move |&place| values[place] == wanted);
        places.map(terms)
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
        let run = Run::new(self, data.into(), options, &[semantics], FetchExtent::Nodes)?;
        run.answer(|run| models(run, semantics))
    }
}

fn models(run: &Run<'_>, semantics: Semantics) -> Result<Models> {
    let options = run.options;
    let logic = run.logic();
    let names = logic.names();
    let mut named = run.eval.named();
    named.sort_by_key(|&node| run.eval.nodes.text(node));
    let atoms = names.len() * named.len();
    if options.trace && atoms > TRACE_ATOMS {
        fail!(
            Limit,
            "a trace is limited to {TRACE_ATOMS} atoms, and here there are {atoms}"
        );
    }

    let probe = |&name: &ShapeId| (logic.reference(name), &named[..]);
    let probes: Vec<(FormulaId, &[Node])> = names.iter().map(probe).collect();
    let request = Request {
        probes: &probes,
        every_name: options.trace,
        ..semantics.request()
    };
    let problem = ground(&run.eval, request)?;
    let solver = Solver::new(&problem, run.setting(semantics));

    let star = run.eval.nodes.star;
    let is_listed = |atom: Atom| problem.label(atom).is_some_and(|(_, node)| node != star);
    let read = |model: kleene_semantics::Model| -> Vec<Truth> {
        let wires = problem.probes.iter();
        wires.map(|&wire| model.value(wire)).collect()
    };
    // One model more than is wanted tells whether the list is complete.
    let limit = options.limit_or(DEFAULT_LIMIT);
    let found = solver.first_models(&[], &is_listed, limit.saturating_add(1), read)?;
    let (mut models, odd_cycle) = match found {
        Ok(models) => (models, None),
        Err(cycle) => (Vec::new(), Some(cycle)),
    };
    let complete = models.len() <= limit;
    models.truncate(limit);

    let mut steps = Vec::new();
    if options.trace {
        steps = trace(&run.eval, solver, &probes, usize::MAX);
    }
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
