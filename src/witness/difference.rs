//! `diff`: can a change of the schema, or an update, break data that conforms?
//!
//! An obligation of the new schema that the old one has too cannot be what breaks. Each of the others
//! is a question of its own, unless an induction settles it. So every constraint that has become
//! stricter gets a graph.

use super::demands::{Demand, demands_beyond};
use super::induction::{Induction, step_question};
use super::logic::{Claim, Duty, Merged, Side, SideBuilder, SideTarget, Validation};
use super::outcome::{Outcome, SourceConstraint};
use super::search::{Candidate, Ending, Judge, Question, Search, places_in};
use super::theorems::Theorems;
use crate::answers::Options;
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::engine::{Semantics, Status};
use crate::rdf::spell;
use crate::schema::{Logic, Schema, ShapeId};
use indexmap::IndexSet;
use oxrdf::TermRef;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// Whether either of two schemas accepts data that the other does not. It displays as the graphs.
#[derive(Debug)]
pub struct Difference {
    max_nodes: usize,
    stricter: Outcome,
    looser: Outcome,
    tightenings: Vec<Tightening>,
    /// Whether the new schema is the old one after an update.
    pub(crate) is_update: bool,
}

/// A constraint of the new schema that can break data which conforms to the old one, or of which that
/// is undecided.
#[derive(Clone, Debug)]
pub struct Tightening {
    pub(crate) shape: ShapeId,
    constraint: SourceConstraint,
    outcome: Outcome,
}

impl Difference {
    /// The bound on nodes up to which graphs were searched.
    pub fn max_nodes(&self) -> usize {
        self.max_nodes
    }

    /// A graph that conforms to the old schema and not to the new one, with its report under the new.
    pub fn stricter(&self) -> &Outcome {
        &self.stricter
    }

    /// A graph that conforms to the new schema and not to the old one, with its report under the old.
    pub fn looser(&self) -> &Outcome {
        &self.looser
    }

    /// Each constraint by which the new schema is stricter. There are none where only several together
    /// can fail, as in brave validation of recursive shapes with many models.
    pub fn tightenings(&self) -> &[Tightening] {
        &self.tightenings
    }
}

impl Tightening {
    /// The shape whose targets the constraint applies to.
    pub fn shape(&self) -> TermRef<'_> {
        self.constraint.schema.0.name(self.shape).term_ref()
    }

    /// The constraint, which belongs to that shape or to a property shape of it.
    pub fn constraint(&self) -> &SourceConstraint {
        &self.constraint
    }

    /// A graph that conforms to the old schema and breaks the constraint, or why that is undecided.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }
}

impl Schema {
    /// Can data that conforms to this schema fail the `new` one, or the reverse? To ask whether an
    /// update can break conformance, give [`Schema::after`] as the new schema.
    ///
    /// ```
    /// use kleene::{Options, Outcome, Schema};
    ///
    /// let old = Schema::parse("prefix : <urn:x:>  some :name => <= 2 :name ;")?;
    /// let new = Schema::parse("prefix : <urn:x:>  some :name => <= 1 :name ;")?;
    /// let difference = old.diff(&new, &Options::new())?;
    /// assert_eq!(difference.stricter().witness().unwrap().graph().len(), 2);
    /// assert!(matches!(difference.looser(), Outcome::NoneFound));
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn diff(&self, new: &Schema, options: &Options) -> Result<Difference> {
        let deadline = Search::deadline(options)?;
        let validation = (options.one_semantics(Semantics::Greatest)?, options.mode);
        let is_same_schema = have_same_source(&self.0, &new.0);
        let mut merged = Merged::new();
        let mut party = |schema: &Schema| -> Result<Party> {
            let guide = schema.rewritten_regardless()?;
            let tolerated = options.tolerated(&guide.0);
            let side = SideBuilder::new(&mut merged, &guide.0, tolerated).finish();
            Ok(Party {
                validation: Theorems::new(&schema.0, &merged, &side).easiest(validation),
                side,
                judge: Judge::new(schema, validation, options, deadline),
            })
        };
        let (old, new) = (party(self)?, party(new)?);
        let forwards = Direction::new(&mut merged, &old, &new, is_same_schema);
        let backwards = Direction::new(&mut merged, &new, &old, is_same_schema);

        let mut search = Search::new(&merged, options, deadline);
        let directions = [&forwards, &backwards];
        let mut proved = proved_steps(&mut search, &old.side, directions)?;
        let proved_up_to = search.max_nodes;
        let is_open = directions.map(|direction| direction.open_demands(&proved));

        let mut questions = forwards.questions(&is_open[0]);
        let first_backwards = questions.len();
        questions.extend(backwards.questions(&is_open[1]));
        // One graph is enough to show that the new schema is looser.
        let endings = search.run(&questions, |own, has_found| {
            own >= first_backwards && has_found[first_backwards..].contains(&true)
        })?;
        if search.max_nodes > proved_up_to {
            proved = proved_steps(&mut search, &old.side, directions)?;
        }
        let mut searched = endings.into_iter();
        let endings = forwards.endings(&is_open[0], &proved, &mut searched);
        let looser = backwards.outcome(&backwards.endings(&is_open[1], &proved, &mut searched))?;
        Ok(Difference {
            max_nodes: search.max_nodes,
            stricter: forwards.outcome(&endings)?,
            looser,
            tightenings: forwards.tightenings(endings)?,
            is_update: new.judge.schema.0.pending.is_some() && self.0.pending.is_none(),
        })
    }
}

/// Those steps of the inductions that hold on every graph within the bound. Any side will do.
fn proved_steps(
    search: &mut Search<'_>,
    side: &Side,
    directions: [&Direction<'_>; 2],
) -> Result<FxHashSet<Duty>> {
    let steps = directions
        .iter()
        .flat_map(|it| it.steps.iter().flatten().flatten());
    let steps: IndexSet<Duty> = steps.copied().collect();
    let questions: Vec<Question<'_>> = steps.iter().map(|&it| step_question(side, it)).collect();
    let endings = steps.iter().zip(search.run(&questions, |_, _| false)?);
    let proved = endings.filter(|(_, ending)| matches!(ending, Ending::NoneFound));
    Ok(proved.map(|(&step, _)| step).collect())
}

/// One of the two schemas.
struct Party {
    side: Side,
    /// What the search uses in place of the judge's validation, to which it is equal.
    validation: Validation,
    judge: Judge,
}

/// The search for graphs that conform to one schema and not to the other.
struct Direction<'a> {
    kept: &'a Party,
    broken: &'a Party,
    demands: Vec<Demand<'a>>,
    /// By demand: the steps of an induction by which it would be met, if there is one.
    steps: Vec<Option<Vec<Duty>>>,
    /// Whether both were read from the same text.
    is_same_schema: bool,
}

impl<'a> Direction<'a> {
    fn new(
        merged: &mut Merged,
        kept: &'a Party,
        broken: &'a Party,
        is_same_schema: bool,
    ) -> Direction<'a> {
        let mut demands = Vec::new();
        if !is_same_schema {
            demands = demands_beyond(merged, &kept.side, &broken.side, kept.judge.validation);
        }
        // Both sides must be read in one way, which may be an equal of the one that was asked for.
        let validation = if kept.validation == broken.validation {
            kept.validation
        } else {
            kept.judge.validation
        };
        let mut induction = Induction::new(merged, &kept.side, &broken.side, validation);
        let steps = demands.iter().map(|demand| {
            let induction = induction.as_mut().filter(|_| demand.is_recursive)?;
            Some(induction.steps(merged, &demand.duties))
        });
        Direction {
            kept,
            broken,
            steps: steps.collect(),
            demands,
            is_same_schema,
        }
    }

    fn gap(&self) -> Option<String> {
        let sides = [&self.kept.side, &self.broken.side];
        sides.into_iter().find_map(|side| side.gap.clone())
    }

    /// By demand: whether it has to be searched, because these steps make no induction for it.
    fn open_demands(&self, proved: &FxHashSet<Duty>) -> Vec<bool> {
        let is_proved = |steps: &Vec<Duty>| steps.iter().all(|step| proved.contains(step));
        let all = self.steps.iter();
        all.map(|steps| !steps.as_ref().is_some_and(is_proved))
            .collect()
    }

    fn questions(&self, is_open: &[bool]) -> Vec<Question<'_>> {
        let open = self.demands.iter().zip(is_open).filter(|&(_, &it)| it);
        open.map(|(demand, _)| self.question(demand)).collect()
    }

    /// The ending of each demand. Those that were open take theirs from `searched`, in order.
    fn endings(
        &self,
        was_open: &[bool],
        proved: &FxHashSet<Duty>,
        searched: &mut impl Iterator<Item = Ending>,
    ) -> Vec<Ending> {
        let ending = |(&was_open, is_open): (&bool, bool)| match (was_open, is_open) {
            (true, _) => searched.next().expect("each open demand was a question"),
            (false, false) => Ending::NoneFound,
            (false, true) => {
                Ending::Undecided("it was ruled out on smaller graphs only".to_owned())
            }
        };
        was_open
            .iter()
            .zip(self.open_demands(proved))
            .map(ending)
            .collect()
    }

    fn question<'q>(&'q self, demand: &'q Demand<'_>) -> Question<'q> {
        let (kept, broken) = (self.kept, self.broken);
        let targets: Vec<&SideTarget> = match demand.source {
            Some((target, _)) => vec![target],
            None => broken.side.targets.iter().collect(),
        };
        // The old targets that select the same nodes are the likeliest to matter.
        let is_alike = |own: &&SideTarget| targets.iter().any(|it| it.selector == own.selector);
        let alike = kept.side.targets.iter().filter(is_alike);
        Question {
            side: &kept.side,
            validation: kept.validation,
            first_shapes: alike.map(|target| target.shape).collect(),
            excused: Vec::new(),
            further_duties: Vec::new(),
            broken: Some(Claim::new(
                false,
                &broken.side,
                broken.validation,
                demand.duties.clone(),
            )),
            gap: self
                .gap()
                .or_else(|| targets.iter().find_map(|it| it.gap())),
            check: Box::new(move |graph| {
                kept.judge
                    .require_conformance(graph, || self.breaks(graph, demand))
            }),
        }
    }

    /// Whether a graph fails a demand.
    fn breaks(&self, graph: &Candidate, demand: &Demand<'_>) -> Result<bool> {
        let judge = &self.broken.judge;
        let Some((target, place)) = demand.source else {
            return Ok(!judge.conforms(graph)?);
        };
        let report = judge.report(graph, Some(target.shape), None)?;
        // Where models differ, a report shows one of them. And a link by `sh:property` has no result of
        // its own.
        let has_many_models = !judge.validation.0.has_one_model();
        let is_disputed = report.results().any(|it| it.status() != Status::False);
        let constraint = &judge.schema.0[place.shape].constraints[place.constraint];
        let may_go_unreported = (has_many_models && is_disputed) || constraint.is_link();
        Ok(!report.conforms() && (may_go_unreported || places_in(&report).any(|it| it == place)))
    }

    /// The outcome for the schema as a whole.
    fn outcome(&self, endings: &[Ending]) -> Result<Outcome> {
        if self.is_same_schema {
            return Ok(Outcome::Never("the two schemas are the same".to_owned()));
        }
        if endings.is_empty() {
            let proof = "each constraint that such a graph could break is an equal formula in both";
            return Ok((self.gap()).map_or(Outcome::Never(proof.to_owned()), Outcome::Undecided));
        }
        let (kept, broken) = (self.kept.judge.at_leisure(), self.broken.judge.at_leisure());
        let mut ending = Ending::of_either(endings);
        if let Ending::Found { graph, .. } = &mut ending {
            // Without some triple, the graph may break another constraint than it was made for.
            *graph =
                (graph.clone()).shrunk(|it| Ok(kept.conforms(it)? && !broken.conforms(it)?))?;
        }
        Outcome::of(ending, &broken, |it| {
            broken.report(it, None, None).map(Some)
        })
    }

    fn tightenings(&self, endings: Vec<Ending>) -> Result<Vec<Tightening>> {
        let judge = self.broken.judge.at_leisure();
        let tightening = |(demand, ending): (&Demand<'_>, Ending)| {
            let (target, place) = demand
                .source
                .filter(|_| !matches!(ending, Ending::NoneFound))?;
            let outcome = Outcome::of(ending, &judge, |it| judge.report(it, None, None).map(Some));
            Some(outcome.map(|outcome| Tightening {
                shape: target.shape,
                constraint: SourceConstraint::new(&judge.schema, place),
                outcome,
            }))
        };
        self.demands
            .par_iter()
            .zip(endings)
            .filter_map(tightening)
            .collect()
    }
}

/// Whether two schemas were compiled from the same triples and texts, in the same way.
fn have_same_source(a: &Logic, b: &Logic) -> bool {
    let source = |logic: &Logic| {
        let recipe = &logic.recipe;
        let files = recipe
            .files
            .iter()
            .map(|it| (it.text.clone(), it.base.clone()));
        let triples = sorted(logic.source.generalized_triples().map(|it| it.map(spell)));
        let flags = (recipe.is_lenient, recipe.is_advanced, recipe.version);
        (files.collect::<Vec<_>>(), triples, flags)
    };
    let is_plain = a.pending.is_none() && b.pending.is_none();
    is_plain && a.source.len() == b.source.len() && source(a) == source(b)
}
