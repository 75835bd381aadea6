//! The steps of [`Schema::fragment`]: the union of some neighborhoods, as a graph.
//!
//! Fragments are from chapter 5 of Jakubowski's thesis, which defines them without recursion. Here
//! "conforms" is read in the one model of the semantics. A fragment promises *Sufficiency*: what
//! conforms in the data conforms in every graph between the fragment and the data. Formulas for
//! which that cannot be promised are refused.
//!
//! Threads mark triples in one shared set, so the result does not depend on which got there first.

use super::neighborhood::{Marks, Tracer, is_traceable};
use crate::answers::data::Data;
use crate::answers::options::Options;
use crate::answers::run::{FetchExtent, Run};
use crate::base::error::{Result, fail};
use crate::engine::Semantics;
use crate::ground::{Request, TargetNodes, Valuation, ground};
use crate::rdf::{Graph, Node, Store};
use crate::schema::{Formula, FormulaId, Logic, Part, Schema, ShapeId, TRUE};
use crate::syntax::notation::Printer;
use kleene_semantics::Truth;
use rayon::prelude::*;
use std::sync::Arc;

/// The threads take turns at blocks of this many nodes.
const NODES_PER_BLOCK: usize = 1024;

impl Schema {
    /// Which triples matter? Every node that conforms still does in any graph between this one and the data.
    ///
    /// With [`Options::shape`] it is the fragment of those shapes at all nodes, and with [`Options::node`] at
    /// those nodes only. [`Options::why_not`] takes the nodes that fail. The semantics must have one model.
    ///
    /// ```
    /// use kleene::{Graph, Options, Schema};
    ///
    /// let schema = Schema::parse("prefix : <urn:x:>  :Named <- some :name ;  { :a } => :Named ;")?;
    /// let graph = Graph::parse(r#"<urn:x:a> <urn:x:name> "A" ; <urn:x:age> 7 ."#)?;
    /// let fragment = schema.fragment(&graph, &Options::new())?;
    /// assert_eq!(fragment.triples().map(|triple| triple.object.to_string()).collect::<Vec<_>>(), ["\"A\""]);
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn fragment<'a>(&self, data: impl Into<Data<'a>>, options: &Options) -> Result<Graph> {
        let semantics = options.one_semantics(Semantics::Greatest)?;
        if !semantics.has_one_model() {
            fail!(
                Unsupported,
                "{} has many models or none, and a neighborhood is read in one; \
                use kripke-kleene, well-founded or greatest",
                semantics.name()
            );
        }
        let run = Run::new(
            self,
            data.into(),
            options,
            &[semantics],
            FetchExtent::Triples,
        )?;
        run.answer(|run| fragment(run, semantics))
    }
}

fn fragment(run: &Run<'_>, semantics: Semantics) -> Result<Graph> {
    let options = run.options;
    let eval = &run.eval;
    let requests = requested_shapes(run);
    let mut warnings = run.warnings.clone();
    warnings.extend(check_traceable(run, &requests)?);
    if requests.is_empty() {
        let warning = "the fragment is empty: the shapes declare no targets; name a request shape";
        warnings.push(warning.into());
    }

    // What reaches no cycle is evaluated when it is traced, and needs no wire.
    let mut probes: Vec<(FormulaId, &[Node])> = Vec::new();
    for request in &requests {
        for formula in formulas_of(run.logic(), request) {
            if run.logic().is_recursive(formula) {
                probes.push((formula, &request.nodes));
            }
        }
    }
    let request = Request {
        probes: &probes,
        ..Request::default()
    };
    let problem = ground(eval, request)?;
    let model = run.explaining_solver(&problem, semantics).fixpoint()?;

    options.monitor.begin("tracing");
    let marks = Marks::new(eval);
    let threads = rayon::current_num_threads();
    (0..threads).into_par_iter().for_each(|thread| {
        let mut tracer = Tracer::new(Valuation::new(eval, &problem, &model, None), &marks);
        for request in &requests {
            let blocks = request.nodes.chunks(NODES_PER_BLOCK);
            let own_nodes = blocks.skip(thread).step_by(threads).flatten();
            trace(&mut tracer, request, own_nodes, options.why_not);
        }
    });
    eval.finish()?;

    let data = &*eval.nodes.graph.0;
    let copy_terms = || data.terms.clone();
    let copy_marked = || data.edges.filtered(|place| marks.has(place));
    let (terms, edges) = rayon::join(copy_terms, copy_marked);
    Ok(Graph(Arc::new(Store {
        terms,
        edges,
        prefixes: data.prefixes.joined(&run.logic().prefixes),
        warnings,
        ..Store::default()
    })))
}

/// The shapes to trace, each with its nodes and with the selector that is traced beside it.
fn requested_shapes(run: &Run<'_>) -> Vec<TargetNodes> {
    if run.shapes.is_empty() {
        // The triples that make a node a target belong to the fragment. So each selector is put
        // back, though it has already been used to pick the nodes.
        let mut requests = run.targets();
        for (request, target) in requests.iter_mut().zip(&run.logic().targets) {
            request.selector = target.selector;
        }
        return requests;
    }
    let nodes = if run.nodes.is_empty() {
        run.eval.everywhere()
    } else {
        run.nodes.clone()
    };
    let at_nodes = |&shape: &ShapeId| TargetNodes {
        selector: TRUE,
        shape,
        nodes: nodes.clone(),
    };
    run.shapes.iter().map(at_nodes).collect()
}

/// A request's selector and its shape.
fn formulas_of(logic: &Logic, request: &TargetNodes) -> [FormulaId; 2] {
    [request.selector, logic.reference(request.shape)]
}

/// Marks the neighborhood of `selector ∧ shape`, or of `selector ∧ ¬shape`, at some nodes.
fn trace<'n>(
    tracer: &mut Tracer<'_>,
    request: &TargetNodes,
    nodes: impl Iterator<Item = &'n Node>,
    negated: bool,
) {
    let logic = tracer.valuation.eval.logic();
    let [selector, shape] = formulas_of(logic, request);
    // A selector that reaches no cycle is known to hold at the request's nodes.
    let is_recursive = logic.is_recursive(selector);
    for &node in nodes {
        let is_selected = !is_recursive || tracer.valuation.value(selector, node) == Truth::True;
        if is_selected && tracer.is_true(shape, node, negated) {
            tracer.trace(selector, node, false);
            tracer.trace(shape, node, negated);
        }
    }
}

/// Refuses a formula that has no neighborhood. If the options are lenient, it gives a warning.
fn check_traceable(run: &Run<'_>, requests: &[TargetNodes]) -> Result<Option<String>> {
    let logic = run.logic();
    let roots = requests.iter().flat_map(|it| formulas_of(logic, it));
    let parts = logic.reachable(roots.map(Part::Formula));
    let untraceable = parts.into_iter().find_map(|part| match part {
        Part::Formula(formula) if !is_traceable(logic, formula) => Some(formula),
        _ => None,
    });
    let Some(formula) = untraceable else {
        return Ok(None);
    };
    let feature = logic.own_features(formula).next();
    let what = match (&logic[formula], feature) {
        (Formula::Sparql(_), _) => "a SPARQL constraint or target".into(),
        (_, Some(feature)) => feature.name().into(),
        _ => format!(
            "`{}`",
            Printer::new(logic, &run.eval.nodes.prefixes).brief(formula)
        ),
    };
    if !run.options.lenient {
        fail!(
            Unsupported,
            "no set of triples is sure to be enough for {what}; with --lenient it adds none"
        );
    }
    Ok(Some(format!(
        "{what} adds no triples, so what conforms in the data may not conform in the fragment"
    )))
}
