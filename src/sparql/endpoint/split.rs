//! The questions that decide some targets, all built before the first is sent.

use super::mirror::Reading;
use super::plan::{Plan, Source};
use crate::base::error::Result;
use crate::rdf::Text;
use crate::schema::{Const, Formula, FormulaId, Logic, Part, ShapeId, TRUE, Target, sorted};
use crate::sparql::compile::algebra::*;
use crate::sparql::compile::{Bias, Focus, Footprint, Translator, graph_nodes, may_be_normalized};
use oxrdf::Variable;
use spargebra::algebra::GraphPattern;
use std::collections::BTreeSet;

/// What validation is asked about.
#[derive(Clone, Copy)]
pub(crate) struct Restriction<'a> {
    /// Only these, unless there are none.
    pub shapes: &'a [ShapeId],
    /// Only these, unless there are none.
    pub nodes: &'a [String],
    /// Whether odd cycles matter at nodes that no target reaches.
    pub is_total: bool,
}

/// The nodes of one target.
#[derive(Clone)]
pub(super) struct Selection<'a> {
    /// Those that the store finds.
    pub found: GraphPattern,
    focus: Focus,
    /// Those that only Kleene can spell: given nodes, and literals that the store might normalize.
    pub listed: Vec<Text<'a>>,
}

/// Some formulas to decide.
pub(super) struct Check<'a> {
    pub suspects: GraphPattern,
    pub listed: Vec<Text<'a>>,
    pub footprint: Footprint,
}

pub(super) struct Split<'a> {
    pub logic: &'a Logic,
    pub scope: Restriction<'a>,
    pub targets: Vec<(Target, Selection<'a>, Check<'a>)>,
    /// Leaves, and the nodes at which the store decides them.
    pub groups: Vec<(Vec<FormulaId>, BTreeSet<Source>, Check<'a>)>,
    /// The targets that the store cannot decide, each with what keeps it from that.
    pub copied: Vec<(Target, String)>,
    /// What those read, and the edges that recursive shapes follow.
    pub reading: Reading,
    /// Whether names on odd cycles are needed at every node.
    pub everywhere: bool,
}

/// The variable of every selection.
pub(super) fn node() -> Variable {
    variable("node")
}

/// The options of a selector.
pub(super) fn options(logic: &Logic, selector: FormulaId) -> Vec<FormulaId> {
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

fn roots(targets: &[Target]) -> Vec<FormulaId> {
    targets
        .iter()
        .flat_map(|target| [target.selector, target.formula])
        .collect()
}

impl<'a> Split<'a> {
    /// The error says what keeps the store from deciding anything.
    pub fn new(logic: &'a Logic, scope: Restriction<'a>) -> Result<Split<'a>, String> {
        let is_wanted =
            |target: &Target| scope.shapes.is_empty() || scope.shapes.contains(&target.shape);
        let selection = |&shape| Target {
            selector: TRUE,
            shape,
            formula: logic.reference(shape),
        };
        let targets: Vec<Target> = if scope.shapes.is_empty() || scope.nodes.is_empty() {
            logic.targets.iter().copied().filter(is_wanted).collect()
        } else {
            scope.shapes.iter().map(selection).collect()
        };
        let odd = logic
            .facts
            .dependencies
            .on_odd_cycle
            .iter()
            .filter(|_| scope.is_total);
        let odd = Vec::from_iter(odd.map(|&name| logic.reference(name)));
        if let Some(obstacle) = logic
            .domain
            .as_ref()
            .map(|_| "shapes after an update")
            .or(obstacle(logic, &odd))
        {
            return Err(obstacle.into());
        }
        let (groups, copied, reading) = Default::default();
        let mut split = Split {
            logic,
            scope,
            targets: Vec::new(),
            groups,
            copied,
            reading,
            everywhere: !odd.is_empty(),
        };
        let too_large = |error: crate::base::error::Error| format!("shapes for which {error}");
        let has_obstacle = obstacle(logic, &roots(&targets)).is_some();
        for target in targets {
            let own = has_obstacle
                .then(|| obstacle(logic, &roots(&[target])))
                .flatten();
            let outcome = match own.or_else(|| {
                split
                    .is_general(target.selector)
                    .then_some("general targets")
            }) {
                Some(obstacle) => Err(obstacle.into()),
                None => split.add_target(target).map_err(too_large),
            };
            split
                .copied
                .extend(outcome.err().map(|obstacle| (target, obstacle)));
        }
        let copied = Vec::from_iter(split.copied.iter().map(|pair| pair.0));
        let parts = logic.reachable(roots(&copied).into_iter().map(Part::Formula));
        split.reading =
            Reading::of(logic, &parts, &copied).ok_or_else(|| split.copied[0].1.clone())?;
        let plan = Plan::new(
            logic,
            &Vec::from_iter(split.targets.iter().map(|each| each.0)),
            split.everywhere,
        );
        split.reading.predicates.extend(
            plan.predicates
                .iter()
                .map(|&predicate| logic.text(predicate).0.to_owned()),
        );
        plan.groups
            .into_iter()
            .try_for_each(|(leaves, sources)| split.add_group(leaves, sources))
            .map_err(too_large)?;
        Ok(split)
    }

    /// Whether a selector may hold outside the graph, or needs a judgement that stores differ on.
    fn is_general(&self, selector: FormulaId) -> bool {
        let logic = self.logic;
        let is_plain = |option: FormulaId| {
            matches!(logic[option], Formula::In(_))
                || (logic.is_anchored(option) && Translator::new(logic).is_certain(option))
        };
        logic.is_recursive(selector)
            || (self.scope.nodes.is_empty() && !options(logic, selector).into_iter().all(is_plain))
    }

    fn add_target(&mut self, target: Target) -> Result<()> {
        let translator = Translator::new(self.logic);
        let selection = self.selection(&translator, target.selector)?;
        let mut formulas = Vec::from_iter((!self.lists_all(&target)).then_some(target.formula));
        let suspects = suspects(
            &translator,
            &formulas,
            selection.found.clone(),
            &selection.focus,
        )?;
        formulas.extend((!self.scope.nodes.is_empty()).then_some(target.selector));
        let check = Check {
            suspects,
            listed: selection.listed.clone(),
            footprint: translator.footprint(&formulas)?,
        };
        self.targets.push((target, selection, check));
        Ok(())
    }

    fn add_group(&mut self, mut leaves: Vec<FormulaId>, sources: BTreeSet<Source>) -> Result<()> {
        // What reads no triple is as well decided here.
        leaves.retain(|&leaf| {
            !Translator::new(self.logic)
                .footprint(&[leaf])
                .is_ok_and(|f| f.is_empty())
        });
        if leaves.is_empty() {
            return Ok(());
        }
        let translator = Translator::new(self.logic);
        let each = Vec::from_iter(sources.iter().map(|&source| self.members(source)));
        let focus = Focus {
            variable: node(),
            is_in_graph: each.iter().all(|it| it.focus.is_in_graph),
        };
        let listed = sorted(each.iter().flat_map(|it| it.listed.iter().copied()));
        let domain = distinct(union(each.into_iter().map(|it| it.found)), &[node()]);
        let suspects = suspects(&translator, &leaves, domain, &focus)?;
        let check = Check {
            suspects,
            listed,
            footprint: translator.footprint(&leaves)?,
        };
        self.groups.push((leaves, sources, check));
        Ok(())
    }

    /// Whether all of a target's nodes are needed here, and not only its suspects.
    pub fn lists_all(&self, target: &Target) -> bool {
        self.everywhere || self.logic.is_recursive(target.formula)
    }

    fn selection(&self, translator: &Translator<'_>, selector: FormulaId) -> Result<Selection<'a>> {
        if !self.scope.nodes.is_empty() {
            let listed = self.scope.nodes.iter().map(|text| Text(text)).collect();
            return Ok(Selection {
                found: nothing(),
                focus: Focus::anywhere(&node()),
                listed,
            });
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
        let (listed, plain): (Vec<Const>, Vec<Const>) = sorted(constants)
            .into_iter()
            .partition(|term| may_be_normalized(text(term)));
        let focus = Focus {
            variable: node(),
            is_in_graph: is_in_graph && plain.is_empty(),
        };
        patterns.push(values(
            &node(),
            plain.iter().map(text).filter_map(ground_term),
        ));
        let found = filter(
            distinct(union(patterns), &[node()]),
            not(translator.is_one_of(&listed, &focus, Bias::Surely)),
        );
        Ok(Selection {
            found,
            focus,
            listed: listed.iter().map(text).collect(),
        })
    }

    fn members(&self, source: Source) -> Selection<'a> {
        let (logic, other) = (self.logic, variable("other"));
        let (found, listed) = match source {
            Source::Target(index) => return self.targets[index].1.clone(),
            Source::Objects(predicate) => (
                triple(&other, iri(logic.text(predicate)), &node()),
                Vec::new(),
            ),
            Source::Subjects(predicate) => (
                triple(&node(), iri(logic.text(predicate)), &other),
                Vec::new(),
            ),
            // A constant that is not in the graph has no triples to fetch.
            Source::Everywhere => (graph_nodes(&node()), Vec::new()),
        };
        Selection {
            found,
            focus: Focus {
                variable: node(),
                is_in_graph: true,
            },
            listed,
        }
    }
}

/// What a store cannot decide of these formulas.
fn obstacle(logic: &Logic, formulas: &[FormulaId]) -> Option<&'static str> {
    let parts = logic.reachable(formulas.iter().copied().map(Part::Formula));
    let by_part = parts.iter().find_map(|part| match *part {
        Part::Path(path) if logic.of_path(path).extended => Some("paths that SHACL does not have"),
        Part::Formula(id) if matches!(logic[id], Formula::Sparql(_)) => {
            Some("SPARQL constraints and targets")
        }
        Part::Formula(id) if matches!(logic[id], Formula::Occurs(_)) => {
            Some("whether a node occurs")
        }
        _ => None,
    });
    let has_blank = logic
        .constants_in(&parts)
        .iter()
        .any(|&term| logic.text(term).is_blank());
    by_part.or(has_blank.then_some("shapes that mention a blank node"))
}

/// The nodes of a domain at which some formula may fail.
fn suspects(
    translator: &Translator<'_>,
    formulas: &[FormulaId],
    domain: GraphPattern,
    focus: &Focus,
) -> Result<GraphPattern> {
    let failures = formulas
        .iter()
        .map(|&formula| translator.fails(formula, focus, Bias::Possibly));
    Ok(filter(domain, any(failures.collect::<Result<Vec<_>>>()?)))
}
