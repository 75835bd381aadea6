//! `diff`: can a change of the schema, or an update, break data that conforms?
//!
//! An obligation of the new schema that the old one has too cannot be what breaks. Each of the others
//! is a question of its own, so every constraint that has become stricter gets a graph.

use super::logic::{Claim, Duty, Merged, Place, Side, SideBuilder, SideTarget, Validation};
use super::outcome::{Outcome, SourceConstraint};
use super::search::{Candidate, Ending, Judge, Judgement, Question, Search, places_in};
use crate::answers::Options;
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::engine::{Mode, Semantics};
use crate::rdf::spell;
use crate::schema::{Formula, FormulaId, Logic, Reporting, Schema, ShapeId};
use oxrdf::TermRef;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// How many quantifiers deep a condition on all values is split into its conjuncts.
const MAX_SPLIT_DEPTH: usize = 3;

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
    pub(crate) schema: Schema,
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
        self.schema.0.name(self.shape).term_ref()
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
        let mut merged = Merged::new();
        let mut party = |schema: &Schema| -> Result<Party> {
            let guide = schema.rewritten_regardless()?;
            let tolerated = options.tolerated(&guide.0);
            Ok(Party {
                side: SideBuilder::new(&mut merged, &guide.0, tolerated).finish(),
                judge: Judge::new(schema, validation, options, deadline),
            })
        };
        let (old, new) = (party(self)?, party(new)?);
        let forwards = Direction::new(&mut merged, &old, &new);
        let backwards = Direction::new(&mut merged, &new, &old);

        let mut questions = forwards.questions();
        let first_backwards = questions.len();
        questions.extend(backwards.questions());
        let mut search = Search::new(&merged, options, deadline);
        // One graph is enough to show that the new schema is looser.
        let mut endings = search.run(&questions, |own, has_found| {
            own >= first_backwards && has_found[first_backwards..].contains(&true)
        })?;
        let looser = backwards.outcome(&endings.split_off(first_backwards))?;
        Ok(Difference {
            max_nodes: search.max_nodes,
            stricter: forwards.outcome(&endings)?,
            looser,
            tightenings: forwards.tightenings(endings)?,
            is_update: new.judge.schema.0.pending.is_some() && self.0.pending.is_none(),
        })
    }
}

/// One of the two schemas.
struct Party {
    side: Side,
    judge: Judge,
}

/// Something that one schema demands, and the other is not known to.
struct Demand<'a> {
    /// The target and its constraint. There are none if the demand is the whole schema.
    source: Option<(&'a SideTarget, Place)>,
    duties: Vec<Duty>,
    is_recursive: bool,
}

/// The search for graphs that conform to one schema and not to the other.
struct Direction<'a> {
    kept: &'a Party,
    broken: &'a Party,
    demands: Vec<Demand<'a>>,
    /// Whether both were read from the same text.
    is_same_schema: bool,
}

impl<'a> Direction<'a> {
    fn new(merged: &mut Merged, kept: &'a Party, broken: &'a Party) -> Direction<'a> {
        let is_same_schema = have_same_source(&kept.judge.schema.0, &broken.judge.schema.0);
        let mut demands = Vec::new();
        if !is_same_schema {
            demands = demands_beyond(merged, &kept.side, &broken.side, kept.judge.validation);
        }
        Direction {
            kept,
            broken,
            demands,
            is_same_schema,
        }
    }

    fn gap(&self) -> Option<String> {
        let sides = [&self.kept.side, &self.broken.side];
        sides.into_iter().find_map(|side| side.gap.clone())
    }

    fn questions(&self) -> Vec<Question<'_>> {
        self.demands.iter().map(|it| self.question(it)).collect()
    }

    fn question<'q>(&'q self, demand: &'q Demand<'_>) -> Question<'q> {
        let (kept, broken) = (self.kept, self.broken);
        let validation = kept.judge.validation;
        let targets: Vec<&SideTarget> = match demand.source {
            Some((target, _)) => vec![target],
            None => broken.side.targets.iter().collect(),
        };
        // The old targets that select the same nodes are the likeliest to matter.
        let is_alike = |own: &&SideTarget| targets.iter().any(|it| it.selector == own.selector);
        let alike = kept.side.targets.iter().filter(is_alike);
        Question {
            side: &kept.side,
            validation,
            first_shapes: alike.map(|target| target.shape).collect(),
            excused: Vec::new(),
            further_duties: Vec::new(),
            broken: Some(Claim::new(
                false,
                &broken.side,
                validation,
                demand.duties.clone(),
            )),
            gap: self
                .gap()
                .or_else(|| targets.iter().find_map(|it| it.gap())),
            check: Box::new(move |graph| match kept.judge.failing_shapes(graph)? {
                Some(shapes) => Ok(Judgement::Rejected(shapes)),
                None => Ok(Judgement::of(self.breaks(graph, demand)?)),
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
        // A report shows one model only, and has no result for a link by `sh:property` itself.
        let constraint = &judge.schema.0[place.shape].constraints[place.constraint];
        let may_go_unreported =
            demand.is_recursive || matches!(constraint.reporting, Reporting::Nested(_));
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
                schema: judge.schema.clone(),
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

/// What `broken` demands that `kept` is not known to.
fn demands_beyond<'a>(
    merged: &mut Merged,
    kept: &Side,
    broken: &'a Side,
    (semantics, mode): Validation,
) -> Vec<Demand<'a>> {
    // Equal formulas say the same only if the one schema has a model wherever the other needs it to.
    let needs_model = if mode == Mode::Brave { broken } else { kept };
    let have_same_models = !semantics.is_total()
        || needs_model.odd_names.is_empty()
        || (&kept.odd_names, kept.domain) == (&broken.odd_names, broken.domain);
    let mut known = FxHashSet::default();
    for target in kept.targets.iter().filter(|_| have_same_models) {
        for obligation in &target.obligations {
            known.extend(pieces(merged, target.duty(obligation)));
        }
    }

    let mut demands = Vec::new();
    for target in &broken.targets {
        for obligation in &target.obligations {
            let mut missing = pieces(merged, target.duty(obligation));
            missing.retain(|piece| !known.contains(piece));
            if missing.is_empty() {
                continue;
            }
            let duty = Duty {
                selector: merged.or(missing.iter().map(|it| it.selector).collect()),
                formula: merged.and(missing.iter().map(|it| it.formula).collect()),
            };
            demands.push(Demand {
                source: Some((target, obligation.place)),
                duties: vec![duty],
                is_recursive: duty.is_recursive(merged),
            });
        }
    }

    // In brave mode the targets must hold in one model together, and so can fail together.
    let is_joint = mode == Mode::Brave && !semantics.has_one_model();
    if is_joint && (!have_same_models || demands.iter().any(|it| it.is_recursive)) {
        let targets = broken.targets.iter();
        let duties = targets.flat_map(|it| it.obligations.iter().map(|own| it.duty(own)));
        let is_needed = |it: &Duty| it.is_recursive(merged);
        demands.retain(|demand| !demand.is_recursive);
        demands.push(Demand {
            source: None,
            duties: duties.filter(is_needed).collect(),
            is_recursive: true,
        });
    }
    demands
}

/// Duties that together say what one does: each option of its selector with each of its conjuncts.
fn pieces(merged: &mut Merged, duty: Duty) -> Vec<Duty> {
    let conjuncts = split(merged, duty.formula, 0);
    let mut pieces = Vec::new();
    for selector in merged.logic.disjuncts(duty.selector) {
        pieces.extend(conjuncts.iter().map(|&formula| Duty { selector, formula }));
    }
    pieces
}

/// The conjuncts of a formula, where `∀E.(φ ∧ ψ)` counts as `∀E.φ ∧ ∀E.ψ`.
fn split(merged: &mut Merged, formula: FormulaId, depth: usize) -> Vec<FormulaId> {
    let mut conjuncts = Vec::new();
    for conjunct in merged.conjuncts(formula) {
        match merged.logic[conjunct] {
            Formula::All(path, condition) if depth < MAX_SPLIT_DEPTH => {
                for part in split(merged, condition, depth + 1) {
                    conjuncts.push(merged.add(Formula::All(path, part)));
                }
            }
            _ => conjuncts.push(conjunct),
        }
    }
    conjuncts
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
