//! Validation that leaves most of the graph in the store.
//!
//! The store lists the *suspects*: the nodes at which a formula does not surely hold. Their footprints are
//! fetched, so the engine decides them, and words their results, as it would from a file. At every other
//! node that the store has looked at, the formula is assumed.

use super::plan::{Plan, Source};
use super::transfer::{Received, Ticket, Transfer};
use crate::error::Result;
use crate::eval::Evaluator;
use crate::graph::{Node, Text};
use crate::ground::Aim;
use crate::schema::{Const, Formula, FormulaId, Logic, Part, ShapeId, TRUE, Target, sorted};
use crate::sparql::algebra::*;
use crate::sparql::{Bias, Focus, Footprint, Translator, graph_nodes, may_be_normalized};
use crate::{Monitor, Schema};
use oxrdf::Variable;
use spargebra::algebra::{Function, GraphPattern};
use std::collections::BTreeSet;
use std::slice::from_ref;

/// Nodes named in one query.
const BATCH: usize = 1000;
/// With more suspects than this, the store finds them again itself.
const MOST_NAMED: usize = 50 * BATCH;

/// What validation is asked about.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    /// Only these, unless there are none.
    pub shapes: &'a [ShapeId],
    /// Only these, unless there are none.
    pub nodes: &'a [String],
    /// Whether odd cycles matter at nodes that no target reaches.
    pub is_total: bool,
}

/// An evaluator, and unless nodes were given the targets left to check and the number that the store passed.
pub(crate) type Residue = (Evaluator, Option<(Vec<Aim>, usize)>);

/// The nodes of one target.
#[derive(Clone)]
struct Selection<'a> {
    /// Those that the store finds.
    found: GraphPattern,
    focus: Focus,
    /// Those that only Kleene can spell: given nodes, and literals that the store might normalize.
    listed: Vec<Text<'a>>,
}

/// Some formulas to decide.
struct Check<'a> {
    suspects: GraphPattern,
    listed: Vec<Text<'a>>,
    footprint: Footprint,
}

/// The questions for the store, all built before the first is sent.
pub(super) struct Split<'a> {
    logic: &'a Logic,
    scope: Scope<'a>,
    targets: Vec<(Target, Selection<'a>, Check<'a>)>,
    predicates: BTreeSet<Const>,
    groups: Vec<(Vec<FormulaId>, BTreeSet<Source>, Check<'a>)>,
    everywhere: bool,
}

fn node() -> Variable {
    variable("node")
}

/// Questions give nodes as `?s`, which footprints use too.
fn as_subject(pattern: &GraphPattern) -> GraphPattern {
    bind(pattern.clone(), &triple_variables()[0], node())
}

/// The options of a selector.
fn options(logic: &Logic, selector: FormulaId) -> Vec<FormulaId> {
    let (mut stack, mut seen, mut options) = (vec![selector], BTreeSet::new(), Vec::new());
    while let Some(formula) = stack.pop() {
        match &logic[formula] {
            _ if !seen.insert(formula) => {}
            Formula::Or(parts) => stack.extend(parts.iter().rev()),
            _ => options.push(formula),
        }
    }
    options
}

impl<'a> Split<'a> {
    /// The error says what keeps the store from deciding.
    pub fn new(logic: &'a Logic, scope: Scope<'a>) -> Result<Split<'a>, String> {
        let is_wanted = |target: &Target| scope.shapes.is_empty() || scope.shapes.contains(&target.shape);
        let aim = |&shape| Target { selector: TRUE, shape, formula: logic.reference(shape) };
        let targets: Vec<Target> = if scope.shapes.is_empty() || scope.nodes.is_empty() {
            logic.targets.iter().copied().filter(is_wanted).collect()
        } else {
            scope.shapes.iter().map(aim).collect()
        };
        let odd = if scope.is_total { &logic.facts.dependencies.on_odd_cycle[..] } else { &[] };
        let roots = targets.iter().flat_map(|target| [target.selector, target.formula]);
        let parts =
            logic.reachable(roots.chain(odd.iter().map(|&name| logic.reference(name))).map(Part::Formula));
        if let Some(obstacle) = obstacle(logic, &parts, &targets, scope) {
            return Err(obstacle.into());
        }
        let (everywhere, plan) = (!odd.is_empty(), Plan::new(logic, &targets, !odd.is_empty()));
        let split = Split {
            logic,
            scope,
            targets: Vec::new(),
            predicates: plan.predicates.clone(),
            groups: Vec::new(),
            everywhere,
        };
        split.with_questions(targets, plan).map_err(|error| format!("shapes for which {error}"))
    }

    fn with_questions(mut self, targets: Vec<Target>, plan: Plan) -> Result<Split<'a>> {
        for target in targets {
            let translator = Translator::new(self.logic);
            let selection = self.selection(&translator, target.selector)?;
            let mut formulas = Vec::from_iter((!self.lists_all(&target)).then_some(target.formula));
            let suspects = suspects(&translator, &formulas, selection.found.clone(), &selection.focus)?;
            formulas.extend((!self.scope.nodes.is_empty()).then_some(target.selector));
            let check = Check {
                suspects,
                listed: selection.listed.clone(),
                footprint: translator.footprint(&formulas)?,
            };
            self.targets.push((target, selection, check));
        }
        for (mut leaves, sources) in plan.groups {
            let translator = Translator::new(self.logic);
            // What reads no triple is as well decided here.
            leaves
                .retain(|&leaf| !Translator::new(self.logic).footprint(&[leaf]).is_ok_and(|f| f.is_empty()));
            let each = Vec::from_iter(sources.iter().map(|&source| self.members(source)));
            let focus = Focus { variable: node(), is_in_graph: each.iter().all(|it| it.focus.is_in_graph) };
            let listed = sorted(each.iter().flat_map(|it| it.listed.iter().copied()));
            let domain = distinct(union(each.into_iter().map(|it| it.found)), &[node()]);
            let suspects = suspects(&translator, &leaves, domain, &focus)?;
            let check = Check { suspects, listed, footprint: translator.footprint(&leaves)? };
            self.groups.extend((!leaves.is_empty()).then_some((leaves, sources, check)));
        }
        Ok(self)
    }

    /// Whether all of a target's nodes are needed here, and not only its suspects.
    fn lists_all(&self, target: &Target) -> bool {
        self.everywhere || self.logic.is_recursive(target.formula)
    }

    fn selection(&self, translator: &Translator<'_>, selector: FormulaId) -> Result<Selection<'a>> {
        if !self.scope.nodes.is_empty() {
            let listed = self.scope.nodes.iter().map(|text| Text(text)).collect();
            return Ok(Selection { found: nothing(), focus: Focus::anywhere(&node()), listed });
        }
        let (mut constants, mut patterns, mut is_in_graph) = (Vec::new(), Vec::new(), true);
        for option in options(self.logic, selector) {
            if let Formula::In(terms) = &self.logic[option] {
                constants.extend(terms);
            } else {
                let (pattern, focus) = translator.select(option, &node())?;
                patterns.push(pattern);
                is_in_graph &= focus.is_in_graph;
            }
        }
        let text = |term: &Const| self.logic.text(*term);
        let (listed, plain): (Vec<Const>, Vec<Const>) =
            sorted(constants).into_iter().partition(|term| may_be_normalized(text(term)));
        let focus = Focus { variable: node(), is_in_graph: is_in_graph && plain.is_empty() };
        patterns.push(values(&node(), plain.iter().map(text).filter_map(ground)));
        let found = filter(
            distinct(union(patterns), &[node()]),
            not(translator.is_one_of(&listed, &focus, Bias::Surely)),
        );
        Ok(Selection { found, focus, listed: listed.iter().map(text).collect() })
    }

    fn members(&self, source: Source) -> Selection<'a> {
        let (logic, other) = (self.logic, variable("other"));
        let (found, listed) = match source {
            Source::Target(index) => return self.targets[index].1.clone(),
            Source::Objects(predicate) => (triple(&other, iri(logic.text(predicate)), &node()), Vec::new()),
            Source::Subjects(predicate) => (triple(&node(), iri(logic.text(predicate)), &other), Vec::new()),
            // A constant that is not in the graph has no triples to fetch.
            Source::Everywhere => (graph_nodes(&node()), Vec::new()),
        };
        Selection { found, focus: Focus { variable: node(), is_in_graph: true }, listed }
    }

    pub fn run(&self, mut transfer: Transfer<'_>, schema: &Schema, monitor: &Monitor) -> Result<Residue> {
        // By target: the nodes to check here, and the number that the store has looked at.
        let mut tickets = Vec::new();
        for (target, selection, check) in &self.targets {
            tickets.push(if self.lists_all(target) {
                check.fetch(&mut transfer)?;
                (transfer.nodes(as_subject(&selection.found))?, 0)
            } else {
                let count = transfer.count(selection.found.clone())?;
                let is_idle = count == 0 && check.listed.is_empty();
                (if is_idle { transfer.nodes(nothing())? } else { check.fetch(&mut transfer)? }, count)
            });
        }
        self.predicates.iter().try_for_each(|&predicate| transfer.edges(self.logic.text(predicate)))?;
        let all_nodes = self.everywhere.then(|| transfer.nodes_outside(&[])).transpose()?;
        let suspects =
            self.groups.iter().map(|group| group.2.fetch(&mut transfer)).collect::<Result<Vec<_>>>()?;

        let received = transfer.finish()?;
        let mut eval = Evaluator::new(schema, &received.graph, self.scope.nodes, monitor)?;
        for ((leaves, sources, _), suspects) in self.groups.iter().zip(suspects) {
            let members = sources.iter().flat_map(|&source| match source {
                Source::Target(index) => received.nodes(tickets[index].0).to_vec(),
                Source::Objects(p) => eval.nodes.edges().pairs(eval.nodes.of(p)).map(|pair| pair.1).collect(),
                Source::Subjects(p) => eval.nodes.edges().subjects_of(eval.nodes.of(p)).to_vec(),
                Source::Everywhere => all_nodes.map_or(Vec::new(), |ticket| received.nodes(ticket).to_vec()),
            });
            let cleared =
                Vec::from_iter(members.filter(|node| received.nodes(suspects).binary_search(node).is_err()));
            leaves.iter().for_each(|&leaf| cleared.iter().for_each(|&node| eval.assume(leaf, node)));
        }
        let aims = self.scope.nodes.is_empty().then(|| self.aims(&eval, &received, &tickets));
        Ok((eval, aims))
    }

    fn aims(&self, eval: &Evaluator, received: &Received, tickets: &[(Ticket, usize)]) -> (Vec<Aim>, usize) {
        let (mut aims, mut passed) = (Vec::new(), 0);
        for ((target, selection, _), &(ticket, count)) in self.targets.iter().zip(tickets) {
            let listed = selection.listed.iter().filter_map(|text| eval.nodes.find(text.0));
            let nodes: Vec<Node> = sorted(received.nodes(ticket).iter().copied().chain(listed));
            passed += count.saturating_sub(received.nodes(ticket).len());
            aims.push(Aim { selector: TRUE, shape: target.shape, nodes });
        }
        (aims, passed)
    }
}

fn obstacle(logic: &Logic, parts: &[Part], targets: &[Target], scope: Scope<'_>) -> Option<&'static str> {
    let is_plain = |option: FormulaId| {
        matches!(logic[option], Formula::In(_))
            || (logic.is_anchored(option) && Translator::new(logic).is_certain(option))
    };
    let is_general = |target: &Target| {
        logic.is_recursive(target.selector)
            || (scope.nodes.is_empty() && !options(logic, target.selector).into_iter().all(is_plain))
    };
    let by_part = parts.iter().find_map(|part| match *part {
        Part::Path(path) if logic.of_path(path).extended => Some("paths that SHACL does not have"),
        Part::Formula(id) if matches!(logic[id], Formula::Sparql(_)) => {
            Some("SPARQL constraints and targets")
        }
        Part::Formula(id) if matches!(logic[id], Formula::Occurs(_)) => Some("whether a node occurs"),
        _ => None,
    });
    let has_blank = || logic.constants_in(parts).iter().any(|&term| logic.text(term).is_blank());
    (logic.domain.is_some().then_some("shapes after an update").or(by_part))
        .or_else(|| targets.iter().any(is_general).then_some("general targets"))
        .or_else(|| has_blank().then_some("shapes that mention a blank node"))
}

/// The nodes of a domain at which some formula may fail.
fn suspects(
    translator: &Translator<'_>,
    formulas: &[FormulaId],
    domain: GraphPattern,
    focus: &Focus,
) -> Result<GraphPattern> {
    let failures = formulas.iter().map(|&formula| translator.fails(formula, focus, Bias::Possibly));
    Ok(filter(domain, any(failures.collect::<Result<Vec<_>>>()?)))
}

impl Check<'_> {
    /// Fetches the suspects, and the footprints of those and of the listed nodes.
    fn fetch(&self, transfer: &mut Transfer<'_>) -> Result<Ticket> {
        let ticket = transfer.nodes(as_subject(&self.suspects))?;
        if self.footprint.is_empty() {
            return Ok(ticket);
        }
        let (mut named, has_blanks) = transfer.selected(ticket);
        let is_many = named.len() > MOST_NAMED;
        named.retain(|_| !is_many);
        let named = Vec::from_iter(
            sorted(named.into_iter().chain(self.listed.iter().copied())).into_iter().filter_map(ground),
        );
        for batch in named.chunks(BATCH) {
            transfer.triples(self.footprint.pattern(&values(&node(), batch.to_vec()), &node()))?;
        }
        if is_many || has_blanks {
            let unnamed = any([literal(is_many), call(Function::IsBlank, [&node().into()])]);
            let seed = distinct(filter(self.suspects.clone(), unnamed), from_ref(&node()));
            transfer.triples(self.footprint.merged().pattern(&seed, &node()))?;
        }
        Ok(ticket)
    }
}
