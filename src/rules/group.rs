//! Runs one round of a *group*: the rules of one layer and order, which all see the same graph.
//!
//! A round first brings the focus nodes of each rule up to date. It then cuts what the rules have
//! to do into pieces, runs those on all threads, and merges their conclusions in order.

use super::growing::{Growing, Mark, Record};
use super::snapshot::{Context, Snapshot};
use crate::base::error::{Error, Result};
use crate::base::lists::sorted;
use crate::eval::{Changed, Changes, Footprints};
use crate::rdf::{Concluded, Conclusions, Delta, Node, Sieve, Triple};
use crate::schema::{Conclusion, ExpressionId, FormulaId, Logic, Part, Rule};
use crate::sparql::run::{Run, Start};
use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// How many focus nodes, and how many seeds, make one piece of work. The pieces must not depend on
/// the number of threads, since each seeds its own random values.
const NODES_PER_PIECE: usize = 256;
const SEEDS_PER_PIECE: usize = 4096;

/// The nodes at which the scope of some rules holds.
struct Scope {
    /// The first rule that has it, which errors are blamed on.
    rule: usize,
    nodes: FxHashSet<Node>,
    /// Those of them that it did not hold at in the round before, ascending.
    fresh: Vec<Node>,
}

/// What a round finds out about a scope.
struct Update {
    /// Where it was evaluated.
    evaluated: Changed,
    true_at: Vec<Node>,
}

/// What one rule has to do in a round.
#[derive(Default)]
struct Agenda {
    /// The focus nodes at which it is run as a whole. For a global rule, any one node stands for
    /// its one run.
    whole: Vec<Node>,
    /// The new triples that its query is run from.
    starts: Vec<Start>,
}

/// A part of one rule's agenda.
#[derive(Clone, Copy)]
enum Piece<'a> {
    Whole(&'a [Node]),
    Seeded { trigger: usize, seeds: &'a [Triple] },
}

/// Some rules that run side by side, with what is remembered of their earlier rounds.
pub(super) struct Group<'a> {
    /// Each rule with its number in the schema.
    rules: Vec<(u32, &'a Rule)>,
    records: Vec<Record>,
    scopes: IndexMap<FormulaId, Scope, FxBuildHasher>,
    /// The shapes in the rules' expressions that reach a cycle, each with a rule that has it.
    recursive_filters: IndexMap<FormulaId, usize, FxBuildHasher>,
    /// The moment of the last round, if there has been one.
    seen: Option<Mark>,
    footprints: Footprints,
    allows_blank_predicates: bool,
}

impl<'a> Group<'a> {
    pub fn new(
        logic: &Logic,
        rules: Vec<(u32, &'a Rule)>,
        allows_blank_predicates: bool,
    ) -> Group<'a> {
        let mut scopes = IndexMap::default();
        let mut recursive_filters = IndexMap::default();
        for (index, (_, rule)) in rules.iter().enumerate() {
            if let Some(scope) = rule.scope {
                scopes.entry(scope).or_insert_with(|| Scope {
                    rule: index,
                    nodes: FxHashSet::default(),
                    fresh: Vec::new(),
                });
            }
            for part in logic.parts_of_expressions(logic.expressions_of_rule(rule)) {
                if let Part::Formula(shape) = part
                    && logic.is_recursive(shape)
                {
                    recursive_filters.entry(shape).or_insert(index);
                }
            }
        }
        Group {
            records: rules.iter().map(|(_, rule)| Record::new(rule)).collect(),
            rules,
            scopes,
            recursive_filters,
            seen: None,
            footprints: Footprints::default(),
            allows_blank_predicates,
        }
    }

    /// Runs the rules once, and adds what they infer to the graph.
    pub fn run(&mut self, context: Context<'_>, growing: &mut Growing) -> Result<()> {
        context.monitor.check()?;
        if self.seen == Some(growing.mark()) {
            return Ok(());
        }
        let delta = self
            .seen
            .replace(growing.mark())
            .map(|mark| growing.since(mark));
        let delta = delta.as_ref();

        let updates =
            context.on_snapshot(growing, |snapshot, _| self.evaluate_scopes(snapshot, delta))?;
        for (scope, update) in self.scopes.values_mut().zip(updates) {
            scope.apply(update);
        }
        let concluded = context.on_snapshot(growing, |snapshot, growing| {
            let agendas = self.agendas(snapshot, delta);
            self.conclude(snapshot, growing, &agendas)
        })?;

        let known_terms = growing.graph.0.terms.len();
        for (index, concluded) in concluded {
            let (number, rule) = self.rules[index];
            let merged = growing.merge(number, &mut self.records[index], &concluded, known_terms);
            merged.map_err(|error| blame(&context.schema.0, rule, error))?;
        }
        growing.end_round();
        Ok(())
    }

    /// Evaluates each scope where the new triples may have changed it, or everywhere at first.
    fn evaluate_scopes(
        &mut self,
        snapshot: &Snapshot<'_>,
        delta: Option<&Delta>,
    ) -> Result<Vec<Update>> {
        let mut changes = delta.map(|delta| Changes::new(snapshot, delta, &mut self.footprints));
        let mut updates = Vec::new();
        for (&formula, scope) in &self.scopes {
            let evaluated = changes
                .as_mut()
                .map_or(Changed::Anywhere, |it| it.of_formula(formula));
            let true_at = match &evaluated {
                Changed::At(nodes) if nodes.is_empty() => Ok(Vec::new()),
                Changed::At(nodes) => snapshot.true_among(formula, nodes.clone()),
                Changed::Anywhere => snapshot.true_anywhere(formula),
            };
            let (_, rule) = self.rules[scope.rule];
            let true_at =
                true_at.map_err(|error| blame(&snapshot.context.schema.0, rule, error))?;
            updates.push(Update { evaluated, true_at });
        }
        Ok(updates)
    }

    /// Works out what each rule has to do.
    fn agendas(&mut self, snapshot: &Snapshot<'_>, delta: Option<&Delta>) -> Vec<Agenda> {
        let mut changes = delta.map(|delta| Changes::new(snapshot, delta, &mut self.footprints));
        let mut agenda_of = |rule: &Rule| {
            let scope = rule.scope.map(|formula| &self.scopes[&formula]);
            let everywhere = || Agenda {
                whole: scope.map_or(vec![0], |it| sorted(it.nodes.iter().copied())),
                starts: Vec::new(),
            };
            let (Some(delta), Some(changes)) = (delta, &mut changes) else {
                return everywhere();
            };
            let focus_count = scope.map_or(1, |it| it.nodes.len());
            let mut agenda = Agenda {
                whole: scope.map_or(Vec::new(), |it| it.fresh.clone()),
                starts: Vec::new(),
            };
            if agenda.whole.len() == focus_count {
                return agenda;
            }
            match &rule.conclusion {
                Conclusion::Triples(parts) => match (
                    Changed::union(parts.map(|it| changes.of_expression(it))),
                    scope,
                ) {
                    (Changed::At(nodes), Some(scope)) => {
                        let changed = nodes.into_iter().filter(|node| scope.nodes.contains(node));
                        agenda.whole = sorted(agenda.whole.into_iter().chain(changed));
                    }
                    (changed, _) if changed.is_nowhere() => {}
                    _ => return everywhere(),
                },
                Conclusion::Construct(query) => {
                    let are_calls_unchanged =
                        changes.of_calls(&query.reads().functions).is_nowhere();
                    match are_calls_unchanged
                        .then(|| query.starts(&snapshot.graph.0, delta, focus_count))
                    {
                        Some(Some(starts)) => agenda.starts = starts,
                        _ => return everywhere(),
                    }
                }
            }
            agenda
        };
        self.rules
            .iter()
            .map(|&(_, rule)| agenda_of(rule))
            .collect()
    }

    /// Works through the agendas. Returns each piece's conclusions after the index of its rule.
    fn conclude(
        &self,
        snapshot: &Snapshot<'_>,
        growing: &Growing,
        agendas: &[Agenda],
    ) -> Result<Vec<(usize, Concluded)>> {
        let logic = &*snapshot.context.schema.0;
        let mut pieces = Vec::new();
        for (index, agenda) in agendas.iter().enumerate() {
            pieces.extend(
                agenda
                    .whole
                    .chunks(NODES_PER_PIECE)
                    .map(|nodes| (index, Piece::Whole(nodes))),
            );
            for &Start { trigger, ref seeds } in &agenda.starts {
                pieces.extend(
                    seeds
                        .chunks(SEEDS_PER_PIECE)
                        .map(|seeds| (index, Piece::Seeded { trigger, seeds })),
                );
            }
        }
        if pieces
            .iter()
            .any(|&(index, _)| !logic.expressions_of_rule(self.rules[index].1).is_empty())
        {
            self.decide_recursive_filters(snapshot)?;
        }

        // The first piece to fail decides the error, so those after it need not run.
        let first_failure = AtomicUsize::new(usize::MAX);
        let run = |(place, &(index, piece)): (usize, &(usize, Piece<'_>))| {
            if place > first_failure.load(Relaxed) {
                return Ok((index, Concluded::default()));
            }
            let seed = (growing.round as u64) << 32 | place as u64;
            match self.run_piece(snapshot, growing, index, piece, seed) {
                Ok(concluded) => Ok((index, concluded)),
                Err(error) => {
                    first_failure.fetch_min(place, Relaxed);
                    Err((index, error))
                }
            }
        };
        // A deep recursion has very many small rounds, which are not worth waking a thread for.
        let size: usize = agendas
            .iter()
            .map(|it| {
                it.whole.len()
                    + it.starts
                        .iter()
                        .map(|start| start.seeds.len())
                        .sum::<usize>()
            })
            .sum();
        let outcomes: Vec<_> = if size < 16 {
            pieces.iter().enumerate().map(run).collect()
        } else {
            pieces.par_iter().enumerate().map(run).collect()
        };
        let concluded: Result<Vec<_>, _> = outcomes.into_iter().collect();
        concluded.map_err(|(index, error)| blame(logic, self.rules[index].1, error))
    }

    /// Makes the evaluator, and tells it where the recursive shapes in the expressions are true.
    fn decide_recursive_filters(&self, snapshot: &Snapshot<'_>) -> Result<()> {
        let eval = snapshot.eval();
        for (&shape, &index) in &self.recursive_filters {
            let all = (0..eval.nodes.len() as Node).collect();
            let true_at = snapshot.true_among(shape, all);
            eval.decide(
                shape,
                true_at.map_err(|error| blame(eval.logic(), self.rules[index].1, error))?,
            );
        }
        Ok(())
    }

    fn run_piece(
        &self,
        snapshot: &Snapshot<'_>,
        growing: &Growing,
        index: usize,
        piece: Piece<'_>,
        seed: u64,
    ) -> Result<Concluded> {
        let (_, rule) = self.rules[index];
        let mut out = Conclusions::new(Sieve {
            graph: &snapshot.graph.0,
            provisional: &growing.provisional,
            fired: &self.records[index].fired,
            allows_blank_predicates: self.allows_blank_predicates,
            max_new_terms: growing.max_new_terms(),
        });
        match (&rule.conclusion, piece) {
            (Conclusion::Construct(query), Piece::Whole(nodes)) => query.run(
                snapshot.input(),
                Run::Whole(rule.scope.map(|_| nodes)),
                seed,
                &mut out,
            )?,
            (Conclusion::Construct(query), Piece::Seeded { trigger, seeds }) => {
                let focus_nodes = rule.scope.map(|formula| &self.scopes[&formula].nodes);
                query.run(
                    snapshot.input(),
                    Run::Seeded {
                        trigger,
                        seeds,
                        focus_nodes,
                    },
                    seed,
                    &mut out,
                )?;
            }
            (&Conclusion::Triples(parts), Piece::Whole(nodes)) => {
                for &node in nodes {
                    combine(snapshot, parts, rule.scope.map(|_| node), &mut out)?;
                }
            }
            (Conclusion::Triples(_), Piece::Seeded { .. }) => {
                unreachable!("only a query has seeds")
            }
        }
        Ok(out.finish())
    }
}

impl Scope {
    fn apply(&mut self, Update { evaluated, true_at }: Update) {
        let is_false = |node: &Node| true_at.binary_search(node).is_err();
        match evaluated {
            Changed::Anywhere => self.nodes.retain(|node| !is_false(node)),
            Changed::At(nodes) => {
                for node in nodes.into_iter().filter(is_false) {
                    self.nodes.remove(&node);
                }
            }
        }
        self.fresh = true_at;
        self.fresh.retain(|&node| self.nodes.insert(node));
    }
}

/// Concludes each combination of the terms that a triple rule's expressions give at a focus node.
fn combine(
    snapshot: &Snapshot<'_>,
    parts: [ExpressionId; 3],
    focus: Option<Node>,
    out: &mut Conclusions<'_>,
) -> Result<()> {
    let mut lists: [Vec<Node>; 3] = Default::default();
    for (list, part) in lists.iter_mut().zip(parts) {
        *list = snapshot
            .eval()
            .terms_of(part, focus)?
            .iter()
            .map(|text| out.term(text))
            .collect();
    }
    let [subjects, predicates, objects] = &lists;
    for &subject in subjects {
        snapshot.context.monitor.check()?;
        for &predicate in predicates {
            for &object in objects {
                out.add([subject, predicate, object])?;
            }
        }
    }
    Ok(())
}

/// Makes an error say which rule it comes from, and where that is written.
fn blame(logic: &Logic, rule: &Rule, error: Error) -> Error {
    let id = logic.text(rule.id);
    let name = logic
        .prefixes
        .rule_name(id, rule.shape.map(|shape| logic.text(shape)));
    let source = &logic.source.0;
    let location = source
        .terms
        .find(id.0)
        .and_then(|node| source.locate_node(node));
    Error::new(error.kind(), format_args!("{name}: {}", error.message())).at(location)
}
