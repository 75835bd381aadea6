//! `example`: what does data look like that conforms to a shape, or that breaks one of its constraints?
//!
//! The node of the example is one more target of the shape, whose place in the graph is unknown.

use super::logic::{Claim, Duty, Merged, Place, Side, SideBuilder, SideTarget, Symbol, Validation};
use super::outcome::{Outcome, SourceConstraint};
use super::search::{Candidate, Judge, Judgement, Question, Search, places_in};
use super::theorems::Theorems;
use crate::answers::run::find_shape;
use crate::answers::{Options, Report};
use crate::base::error::{Result, fail};
use crate::base::lists::sorted;
use crate::engine::Semantics;
use crate::rdf::Prefixes;
use crate::schema::{Const, Formula, Schema, ShapeId};
use indexmap::IndexMap;
use std::time::Instant;

/// A graph with a node of some shape, or why there is none. It displays as the graph, in Turtle.
#[derive(Debug)]
pub struct Example {
    pub(crate) schema: Schema,
    pub(crate) shape: ShapeId,
    max_nodes: usize,
    outcome: Outcome,
    clash: Vec<SourceConstraint>,
}

impl Example {
    /// The bound on nodes up to which graphs were searched.
    pub fn max_nodes(&self) -> usize {
        self.max_nodes
    }

    /// A conforming graph in which a node conforms to the shape and, if that has targets, is one.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// If there is none up to the bound: some constraints that alone leave none, with none to spare.
    pub fn clash(&self) -> &[SourceConstraint] {
        &self.clash
    }
}

/// For each constraint of a shape, a graph that breaks it alone. It displays as the graphs.
#[derive(Debug)]
pub struct Violations {
    max_nodes: usize,
    violations: Vec<Violation>,
}

/// One constraint, and a graph that breaks it alone.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// A constraint of the shape, or of a property shape that it links.
    pub constraint: SourceConstraint,
    /// A graph whose results all come from that constraint, or why there is none.
    pub outcome: Outcome,
}

impl Violations {
    /// The bound on nodes up to which graphs were searched.
    pub fn max_nodes(&self) -> usize {
        self.max_nodes
    }

    /// One for each constraint, in the order of the shape's.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }
}

impl Schema {
    /// What does conforming data look like, with a node of the shape that [`Options::shape`] names?
    ///
    /// ```
    /// use kleene::{Options, Schema};
    ///
    /// let schema = Schema::parse(r#"prefix : <urn:x:>  :Book <- some :isbn . pattern("^978[0-9]{10}$") ;"#)?;
    /// let example = schema.example(&Options::new().shape(":Book"))?;
    /// assert!(example.to_string().contains(r#":isbn "9781111111111""#));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn example(&self, options: &Options) -> Result<Example> {
        let subject = Subject::new(self, options)?;
        let mut search = Search::new(&subject.merged, options, subject.deadline);
        let question = subject.question(Vec::new(), None, |graph| subject.check_conforming(graph));
        let questions = [question];
        let ending = search.run(&questions, |_, _| false)?.remove(0);
        let outcome = Outcome::of(ending, &subject.judge, |_| Ok(None))?;
        let mut clash = Vec::new();
        if let Outcome::NoneFound = outcome {
            clash = subject.clash(&search, &questions[0])?;
        }
        Ok(Example {
            schema: self.clone(),
            shape: subject.shape,
            max_nodes: search.max_nodes,
            outcome,
            clash: clash
                .into_iter()
                .map(|it| SourceConstraint::new(self, it))
                .collect(),
        })
    }

    /// For each constraint of the shape that [`Options::shape`] names, what data breaks it alone?
    ///
    /// ```
    /// use kleene::{Options, Schema};
    ///
    /// let schema = Schema::parse("prefix : <urn:x:>  :Person <- some :name and <= 1 :name ;")?;
    /// let all = schema.violations(&Options::new().shape(":Person"))?;
    /// assert_eq!(all.violations().len(), 2);
    /// assert!(all.violations().iter().all(|it| it.outcome.witness().is_some()));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn violations(&self, options: &Options) -> Result<Violations> {
        let subject = Subject::new(self, options)?;
        // A property shape that is linked twice gives two obligations for each of its constraints.
        let mut by_place: IndexMap<Place, Vec<Duty>> = IndexMap::new();
        let at_node = subject.at_node();
        // A link by `sh:property` has no results of its own, so it cannot be broken alone.
        let is_link = |place: Place| self.0[place.shape].constraints[place.constraint].is_link();
        for obligation in at_node.obligations.iter().filter(|it| !is_link(it.place)) {
            by_place
                .entry(obligation.place)
                .or_default()
                .push(at_node.duty(obligation));
        }
        let subject = &subject;
        let question = |(&place, duties): (&Place, &Vec<Duty>)| {
            let broken = Claim::new(false, &subject.side, subject.validation, duties.clone());
            subject.question(vec![place], Some(broken), move |graph| {
                subject.check_violating(graph, place)
            })
        };
        let questions: Vec<Question<'_>> = by_place.iter().map(question).collect();
        let mut search = Search::new(&subject.merged, options, subject.deadline);
        let endings = search.run(&questions, |_, _| false)?;

        let judge = subject.judge.at_leisure();
        let mut violations = Vec::new();
        for (&place, ending) in by_place.keys().zip(endings) {
            violations.push(Violation {
                constraint: SourceConstraint::new(self, place),
                outcome: Outcome::of(ending, &judge, |it| {
                    subject.report_at_node(&judge, it).map(Some)
                })?,
            });
        }
        Ok(Violations {
            max_nodes: search.max_nodes,
            violations,
        })
    }
}

/// The shape of an example, in its schema.
struct Subject {
    merged: Merged,
    /// The schema, with a last target for the node of the example.
    side: Side,
    shape: ShapeId,
    has_targets: bool,
    /// The node is a target of the shape or, if the shape has none, is in the graph.
    is_eligible: Duty,
    /// What the search uses in place of the judge's validation, to which it is equal.
    validation: Validation,
    gap: Option<String>,
    tolerated: Vec<Const>,
    judge: Judge,
    deadline: Option<Instant>,
}

impl Subject {
    fn new(schema: &Schema, options: &Options) -> Result<Subject> {
        let deadline = Search::deadline(options)?;
        let validation = (options.one_semantics(Semantics::Greatest)?, options.mode);
        let [typed] = &options.shapes[..] else {
            fail!(Usage, "an example is of exactly one shape");
        };
        let shape = find_shape(
            &schema.0,
            &schema.0.prefixes.joined(&Prefixes::default()),
            typed,
        )?;

        let guide = schema.rewritten_regardless()?;
        let tolerated = options.tolerated(&schema.0);
        let mut merged = Merged::new();
        let mut builder = SideBuilder::new(&mut merged, &guide.0, tolerated.clone());
        let obligations = builder.obligations(shape).to_vec();
        let mut side = builder.finish();
        let is_node = merged.add_symbol(Symbol::Focus);
        let target = side.targets.iter().find(|target| target.shape == shape);
        let is_eligible = Duty {
            selector: is_node,
            formula: target.map_or(merged.add(Formula::Occurs(Vec::new())), |it| it.selector),
        };
        let has_targets = target.is_some();
        let gap = side.gap.clone().or_else(|| target?.gap());
        side.targets.push(SideTarget {
            shape,
            selector: is_node,
            obligations,
            is_selected_by_query: false,
        });
        // The theorems take a selector as wanted false, but this one is wanted true at the node.
        let easiest = if merged.is_recursive(is_eligible.formula) {
            validation
        } else {
            Theorems::new(&schema.0, &merged, &side).easiest(validation)
        };
        Ok(Subject {
            validation: easiest,
            merged,
            side,
            shape,
            has_targets,
            is_eligible,
            gap,
            tolerated,
            judge: Judge::new(schema, validation, options, deadline),
            deadline,
        })
    }

    fn at_node(&self) -> &SideTarget {
        self.side.targets.last().expect("the node has been added")
    }

    fn question<'a>(
        &'a self,
        excused: Vec<Place>,
        broken: Option<Claim>,
        check: impl Fn(&Candidate) -> Result<Judgement> + Sync + 'a,
    ) -> Question<'a> {
        Question {
            side: &self.side,
            validation: self.validation,
            first_shapes: vec![self.shape],
            excused,
            further_duties: vec![self.is_eligible],
            broken,
            gap: self.gap.clone(),
            check: Box::new(check),
        }
    }

    fn has_eligible_node(&self, graph: &Candidate) -> Result<bool> {
        let node = graph.focus.as_ref().expect("an example has a node");
        if self.has_targets {
            self.judge.is_target(graph, self.shape, node)
        } else {
            Ok(graph.nodes().contains(&node))
        }
    }

    fn report_at_node(&self, judge: &Judge, graph: &Candidate) -> Result<Report> {
        judge.report(graph, Some(self.shape), graph.focus.as_deref())
    }

    fn check_conforming(&self, graph: &Candidate) -> Result<Judgement> {
        self.judge.require_conformance(graph, || {
            Ok(self.has_eligible_node(graph)?
                && self.report_at_node(&self.judge, graph)?.conforms())
        })
    }

    fn check_violating(&self, graph: &Candidate, place: Place) -> Result<Judgement> {
        let has_no_other_fault = |report: &Report| {
            let logic = report.nodes.logic();
            let mut results = report.findings.iter().zip(places_in(report));
            results.all(|(it, own)| own == place || self.tolerated.contains(&it.severity(logic)))
        };
        if !has_no_other_fault(&self.judge.report(graph, None, None)?) {
            let shapes = self.judge.failing_shapes(graph)?;
            return Ok(Judgement::Rejected(shapes.unwrap_or_default()));
        }
        let at_node = self.report_at_node(&self.judge, graph)?;
        let is_broken = !at_node.conforms() && has_no_other_fault(&at_node);
        Ok(Judgement::of(is_broken && self.has_eligible_node(graph)?))
    }

    /// The constraints that leave no example within the bound, none of which can be spared. Halves of
    /// the constraints are excused in turn, as long as there still is none.
    fn clash(&self, search: &Search<'_>, refuted: &Question<'_>) -> Result<Vec<Place>> {
        let mut shapes = refuted.first_shapes.clone();
        if !search.is_refuted(refuted, &mut shapes)? {
            return Ok(Vec::new());
        }
        let targets = self
            .side
            .targets
            .iter()
            .filter(|it| shapes.contains(&it.shape));
        let places = sorted(targets.flat_map(|it| &it.obligations).map(|it| it.place));
        let mut excused = Vec::new();
        let mut needed = Vec::new();
        let mut pending = vec![&places[..]];
        while let Some(chunk) = pending.pop() {
            let without = sorted([&excused[..], chunk].concat());
            // A graph here only shows that the other constraints do not clash, so it need not conform.
            let question = self.question(without.clone(), None, |_| Ok(Judgement::Accepted));
            if search.is_refuted(&question, &mut shapes)? {
                excused = without;
            } else if chunk.len() <= 1 {
                needed.extend(chunk);
            } else {
                let (first, second) = chunk.split_at(chunk.len() / 2);
                pending.extend([second, first]);
            }
        }
        Ok(needed)
    }
}
