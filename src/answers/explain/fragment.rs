//! Shape fragments: the union of some neighborhoods (Jakubowski, chapter 5), read in the one model.

use super::neighborhood::{Marks, Tracer};
use crate::answers::options::Options;
use crate::answers::run::{Data, FetchExtent, Run};
use crate::base::error::{Result, fail};
use crate::engine::Semantics;
use crate::ground::{Problem, Request, TargetNodes, Valuation};
use crate::rdf::Graph;
use crate::rdf::{Node, Store};
use crate::schema::Schema;
use crate::schema::{Formula, FormulaId, Logic, Part, TRUE};
use crate::syntax::notation::Printer;
use kleene_semantics::Truth;
use rayon::prelude::*;
use std::sync::Arc;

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
        let run = Run::new(self, data.into(), options, FetchExtent::Triples)?;
        let (eval, requests) = (&run.eval, run.requests());
        let mut warnings = run.warnings.clone();
        warnings.extend(untraceable(&run, &requests)?);
        if requests.is_empty() {
            warnings.push(
                "the fragment is empty: the shapes declare no targets; name a request shape".into(),
            );
        }
        let probes: Vec<(FormulaId, &[Node])> = requests
            .iter()
            .flat_map(|selection| {
                [selection.selector, self.0.reference(selection.shape)]
                    .map(|formula| (formula, &selection.nodes[..]))
            })
            .filter(|probe| self.0.is_recursive(probe.0))
            .collect();
        let problem = Problem::new(
            eval,
            Request {
                probes: &probes,
                ..Request::default()
            },
        )?;
        let model = run.fixpoint(&problem, semantics);

        options.monitor.begin("tracing");
        let (marks, threads) = (Marks::new(eval), rayon::current_num_threads());
        (0..threads).into_par_iter().for_each(|thread| {
            let mut tracer = Tracer::new(Valuation::new(eval, &problem, &model, None), &marks);
            for TargetNodes {
                selector,
                shape,
                nodes,
            } in &requests
            {
                let (shape, is_open) = (self.0.reference(*shape), self.0.is_recursive(*selector));
                for &node in nodes.chunks(1024).skip(thread).step_by(threads).flatten() {
                    if (!is_open || tracer.valuation.value(*selector, node) == Truth::True)
                        && tracer.is_true(shape, node, options.why_not)
                    {
                        tracer.trace(*selector, node, false);
                        tracer.trace(shape, node, options.why_not);
                    }
                }
            }
        });
        eval.finish()?;
        let Store { terms, edges, .. } = &*eval.nodes.graph.0;
        let (terms, edges) = rayon::join(
            || terms.clone(),
            || edges.filtered(|place| marks.has(place)),
        );
        let prefixes = eval.nodes.graph.0.prefixes.joined(&self.0.prefixes);
        Ok(Graph(Arc::new(Store {
            terms,
            edges,
            prefixes,
            warnings,
            ..Store::default()
        })))
    }
}

impl Run<'_> {
    /// The shapes to trace, each with the selector that is traced beside it.
    fn requests(&self) -> Vec<TargetNodes> {
        if self.shapes.is_empty() {
            let targets = self.logic().targets.iter().zip(self.selections());
            return targets
                .map(|(target, selection)| TargetNodes {
                    selector: target.selector,
                    ..selection
                })
                .collect();
        }
        let nodes = if self.nodes.is_empty() {
            self.eval.everywhere()
        } else {
            self.nodes.clone()
        };
        self.shapes
            .iter()
            .map(|&shape| TargetNodes {
                selector: TRUE,
                shape,
                nodes: nodes.clone(),
            })
            .collect()
    }
}

/// Whether Sufficiency can be promised for this formula's own part of a neighborhood.
pub(super) fn is_traceable(logic: &Logic, formula: FormulaId) -> bool {
    !matches!(logic[formula], Formula::Sparql(_) | Formula::Occurs(_))
        && logic[formula]
            .paths()
            .iter()
            .all(|&path| !logic.of_path(path).extended)
}

/// Refuses what has no neighborhood, or if asked to be lenient gives a warning.
fn untraceable(run: &Run<'_>, requests: &[TargetNodes]) -> Result<Option<String>> {
    let logic = run.logic();
    let roots = requests
        .iter()
        .flat_map(|selection| [selection.selector, logic.reference(selection.shape)]);
    let found = logic
        .reachable(roots.map(Part::Formula))
        .into_iter()
        .find_map(|part| match part {
            Part::Formula(formula) if !is_traceable(logic, formula) => Some(formula),
            _ => None,
        });
    let Some(formula) = found else {
        return Ok(None);
    };
    let what = match logic[formula] {
        Formula::Sparql(_) => "a SPARQL constraint or target".into(),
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
