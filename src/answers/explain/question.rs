//! The steps of [`Schema::explain`], and the choice of the models to explain a value in.
//!
//! What the fixpoint decides holds in every model, for the same reasons, so one explanation does.
//! What it leaves unknown is explained there too, and then in a model for it and in one against it,
//! as far as there are such models.

use super::explainer::Explainer;
use super::explanation::{Explanation, ModelRole};
use super::steps::Steps;
use crate::answers::data::Data;
use crate::answers::options::Options;
use crate::answers::run::{FetchExtent, Run};
use crate::answers::value::Value;
use crate::base::error::{Result, fail};
use crate::engine::{IfModel, Semantics};
use crate::ground::{Request, ground};
use crate::schema::Schema;
use kleene_semantics::{Atom, Model, Truth, Wire};

impl Schema {
    /// Why is one shape true, false or unknown at one node? [`Options::shape`] and [`Options::node`] name them.
    ///
    /// ```
    /// use kleene::{Graph, Options, Schema, Value};
    ///
    /// let schema = Schema::parse("prefix : <urn:x:>  :Person <- some :name and all :knows . :Person ;")?;
    /// let graph = Graph::parse(r#"<urn:x:a> <urn:x:name> "A" ; <urn:x:knows> <urn:x:b> ."#)?;
    /// let explanation = schema.explain(&graph, &Options::new().shape(":Person").node(":a"))?;
    /// assert_eq!(explanation.value(), Value::False);
    /// let fault = explanation.steps().last().unwrap();
    /// assert_eq!((fault.node().to_string(), fault.formula()), ("<urn:x:b>".into(), "some :name".into()));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn explain<'a>(&self, data: impl Into<Data<'a>>, options: &Options) -> Result<Explanation> {
        let semantics = options.one_semantics(Semantics::Greatest)?;
        if options.shapes.len() != 1 || options.nodes.len() != 1 {
            fail!(Usage, "an explanation is of one shape at one node");
        }
        // An odd cycle at any node can leave no total model.
        let extent = if semantics.is_total() {
            FetchExtent::Nodes
        } else {
            FetchExtent::Triples
        };
        let run = Run::new(self, data.into(), options, &[semantics], extent)?;
        run.answer(|run| explain(run, semantics))
    }
}

fn explain(run: &Run<'_>, semantics: Semantics) -> Result<Explanation> {
    let options = run.options;
    let shape = run.shapes[0];
    let node = run.nodes[0];
    let formula = run.logic().reference(shape);
    let request = Request {
        probes: &[(formula, &[node])],
        ..semantics.request()
    };
    let problem = ground(&run.eval, request)?;
    let explainer = Explainer::new(&run.eval, run.explaining_solver(&problem, semantics))?;

    let wire = problem.probes[0];
    let chosen = if semantics.is_total() {
        among_total_models(&explainer, wire)?
    } else {
        Ok(among_partial_models(
            &explainer,
            wire,
            problem.atom(formula, node),
        )?)
    };
    let mut explanation = Explanation {
        nodes: run.eval.nodes.clone(),
        semantics,
        shape,
        node,
        value: Value::None,
        steps: Steps::default(),
        parts: Vec::new(),
        odd_cycle: None,
        warnings: run.warnings.clone(),
    };
    match chosen {
        Ok(ChosenModels { value, models }) => {
            options.monitor.begin("explaining");
            explanation.value = Value::of(value);
            for (role, model) in models {
                let steps = &mut explanation.steps;
                let firsts = explainer.explain(steps, model.as_ref(), &[(formula, node)])?;
                explanation.parts.push((role, firsts[0]));
            }
        }
        Err(cycle) => {
            explanation.steps = Steps::of_odd_cycle(run.logic(), &cycle);
            explanation.odd_cycle = Some(cycle);
        }
    }
    run.eval.finish()?;
    Ok(explanation)
}

/// A wire's value over all models, and the models to explain it in.
struct ChosenModels {
    value: Truth,
    /// `None` is the fixpoint that every model refines.
    models: Vec<(ModelRole, Option<Model>)>,
}

/// Chooses among three-valued models. The fixpoint is one itself, so it gives the value.
///
/// `atom` is the wire's atom. A blank shape has none, and no model against it is looked for, as
/// only an atom's wire can be negated.
fn among_partial_models(
    explainer: &Explainer<'_>,
    wire: Wire,
    atom: Option<Atom>,
) -> Result<ChosenModels> {
    let solver = explainer.solver;
    let value = explainer.base.value(wire);
    let mut models = vec![(ModelRole::Every, None)];
    if value != Truth::Unknown || solver.setting.semantics.has_one_model() {
        return Ok(ChosenModels { value, models });
    }
    let mut wanted = vec![(ModelRole::For, wire)];
    if let Some(atom) = atom {
        wanted.push((ModelRole::Against, atom.fails()));
    }
    for (role, wire) in wanted {
        if let Ok((model, obstacles)) = solver.obstacles(&[wire])?
            && obstacles.is_empty()
        {
            models.push((role, Some(model)));
        }
    }
    Ok(ChosenModels { value, models })
}

/// Chooses among two-valued models, of which there may be none.
fn among_total_models(explainer: &Explainer<'_>, wire: Wire) -> Result<IfModel<ChosenModels>> {
    let answers = match explainer.solver.consequences(&[wire])? {
        Ok(answers) => answers,
        Err(cycle) => return Ok(Err(cycle)),
    };
    let value = answers.values[0];
    let models = if explainer.base.value(wire) != Truth::Unknown {
        vec![(ModelRole::Every, None)]
    } else if let Some([in_favour, against]) = answers.witnesses(0) {
        vec![
            (ModelRole::Every, None),
            (ModelRole::For, Some(in_favour.over(&answers.model))),
            (ModelRole::Against, Some(against.over(&answers.model))),
        ]
    } else {
        // All models agree, but perhaps for different reasons, which the fixpoint does not show.
        vec![(ModelRole::One, Some(answers.model))]
    };
    Ok(Ok(ChosenModels { value, models }))
}
