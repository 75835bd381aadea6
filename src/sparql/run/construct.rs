//! A CONSTRUCT query as the body of a rule: it can be run whole, or only where new triples matter.

use super::composition::Composition;
use super::execute::{Input, Instantiation, RegexCache, starts_of_new_walks};
use super::plan::SlotUse;
use super::planner::{self, PlannedConstruct, Reads, Setting};
use super::syntax;
use super::triggers::{self, Cause, Trigger};
use crate::base::error::{Result, fail};
use crate::base::limits::with_large_stack;
use crate::base::lists::sorted;
use crate::rdf::{Conclusions, Delta, Node, Store, Triple};
use rustc_hash::FxHashSet;

/// A CONSTRUCT that is planned once. Several threads may run it at the same time.
#[derive(Debug)]
pub struct Construct {
    planned: PlannedConstruct,
    /// Whether `$this` is pre-bound.
    has_focus: bool,
    triggers: Vec<Trigger>,
    composition: Option<Composition>,
    regexes: RegexCache,
}

/// Some new triples, as the seeds of one of a query's triggers.
#[derive(Debug)]
pub struct Start {
    pub trigger: usize,
    /// The values of each seed. A place that the trigger does not seed holds nothing of meaning.
    pub seeds: Vec<Triple>,
}

/// One piece of the work on a query.
#[derive(Clone, Copy)]
pub enum Run<'a> {
    /// The whole query at each of these focus nodes, or once if `$this` is not pre-bound.
    Whole(Option<&'a [Node]>),
    /// Some of the seeds of a [`Start`], for those solutions whose `$this` is a focus node.
    Seeded {
        trigger: usize,
        seeds: &'a [Triple],
        focus_nodes: Option<&'a FxHashSet<Node>>,
    },
}

impl Construct {
    /// Parses and plans a query. The setting pre-binds `$this` or nothing.
    pub fn new(text: &str, setting: &Setting<'_>) -> Result<Construct> {
        with_large_stack(|| {
            let mut parsed = syntax::parse(text, setting.base, setting.namespaces, false)?;
            let Some(template) = parsed.template.take() else {
                fail!(IllFormed, "the query must be a CONSTRUCT");
            };
            let planned = planner::plan_construct(parsed, &template, setting)?;
            let has_focus = !setting.variables.is_empty();
            Ok(Construct {
                triggers: triggers::triggers(&planned.pattern, &planned.slots, has_focus),
                composition: Composition::of(&planned),
                planned,
                has_focus,
                regexes: RegexCache::default(),
            })
        })
    }

    pub fn reads(&self) -> &Reads {
        &self.planned.reads
    }

    /// Whether the term with this text is one of the query's constants.
    pub fn has_constant(&self, text: &str) -> bool {
        self.planned.slots.iter().any(|slot| slot.is_term(text))
    }

    /// Returns where to start from in order to find the solutions that some new triples bring, if
    /// the query has this many focus nodes. It is `None` if the whole query has to be run again.
    ///
    /// The functions that the query calls are not looked into.
    pub fn starts(&self, data: &Store, delta: &Delta, focus_count: usize) -> Option<Vec<Start>> {
        let node_of = |slot: &SlotUse| match slot {
            SlotUse::Constant(text) => data.terms.find(text),
            SlotUse::Variable(_) => None,
        };
        let constants: Vec<Option<Node>> = self.planned.slots.iter().map(node_of).collect();

        let mut starts = Vec::new();
        for (index, trigger) in self.triggers.iter().enumerate() {
            let is_in_use = |&slot: &usize| {
                constants[slot].is_some_and(|it| !data.edges.subjects_of(it).is_empty())
            };
            if !trigger.needs.iter().all(is_in_use) {
                continue;
            }
            let mut seeds = self.matches(&trigger.cause, &constants, data, delta);
            if seeds.is_empty() {
                continue;
            }
            // Without a way to `$this`, each seed would be tried at each focus node.
            let is_quadratic =
                trigger.to_focus.is_none() && self.planned.names_pre_bound && focus_count > 1;
            if is_quadratic || trigger.seeds == [None; 3] {
                return None;
            }
            if let Cause::Triple(slots) = trigger.cause
                && (0..3).any(|place| {
                    trigger.seeds[place].is_none() && constants[slots[place]].is_none()
                })
            {
                // Triples that differ only where nothing is seeded give the same seed.
                let projected = |triple: Triple| {
                    [0, 1, 2].map(|place| trigger.seeds[place].map_or(0, |_| triple[place]))
                };
                seeds = sorted(seeds.into_iter().map(projected));
            }
            // New triples come in the order of their objects, which suits the second pattern only.
            if self
                .composition
                .as_ref()
                .is_some_and(|it| it.is_first(&trigger.cause) == Some(true))
            {
                seeds.sort_unstable();
            }
            starts.push(Start {
                trigger: index,
                seeds,
            });
        }
        Some(starts)
    }

    /// Returns what is new and fits a cause. A lone node comes as the subject of a triple.
    fn matches(
        &self,
        cause: &Cause,
        constants: &[Option<Node>],
        data: &Store,
        delta: &Delta,
    ) -> Vec<Triple> {
        let is_constant = |slot: usize| matches!(self.planned.slots[slot], SlotUse::Constant(_));
        let fits = |slot: usize, node: Node| !is_constant(slot) || constants[slot] == Some(node);
        let as_subjects = |subject: usize, nodes: &[Node]| {
            let fitting = nodes.iter().filter(|&&node| fits(subject, node));
            fitting.map(|&node| [node, 0, 0]).collect()
        };
        match cause {
            &Cause::Triple([subject, predicate, object]) => {
                let candidates = match constants[predicate] {
                    Some(node) => delta.with_predicate(node),
                    None if is_constant(predicate) => &[],
                    None => delta.triples(),
                };
                candidates
                    .iter()
                    .copied()
                    .filter(|&[s, _, o]| fits(subject, s) && fits(object, o))
                    .collect()
            }
            Cause::Walk { subject, path } => as_subjects(
                *subject,
                &starts_of_new_walks(path, constants, &data.edges, delta),
            ),
            Cause::Node(subject) => as_subjects(*subject, delta.moved_nodes()),
        }
    }

    /// Adds the triples that one piece of work gives. `seed` must differ from piece to piece.
    pub fn run(
        &self,
        input: Input<'_>,
        run: Run<'_>,
        seed: u64,
        out: &mut Conclusions<'_>,
    ) -> Result<()> {
        let instantiation =
            Instantiation::new(&self.planned, self.has_focus, &self.regexes, input, seed);
        match run {
            Run::Whole(focus_nodes) => instantiation.run_whole(focus_nodes, out),
            Run::Seeded {
                trigger,
                seeds,
                focus_nodes,
            } => {
                let trigger = &self.triggers[trigger];
                if let Some(composition) = &self.composition
                    && let Some(is_first) = composition.is_first(&trigger.cause)
                {
                    return composition.run(
                        input,
                        &instantiation,
                        is_first,
                        seeds,
                        focus_nodes,
                        out,
                    );
                }
                instantiation.run_seeded(trigger, seeds, focus_nodes, out)
            }
        }
    }
}
