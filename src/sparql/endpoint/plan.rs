//! How the work on some targets is split between the store and memory.
//!
//! A *leaf* is a formula that reaches no cycle and is an operand of one that does. The store decides the
//! leaves, and the shapes that reach no cycle. The edges between the leaves are fetched.

use crate::base::limits::with_growing_stack;
use crate::schema::{Const, Formula, FormulaId, Logic, Path, PathId, Target};
use indexmap::{IndexMap, IndexSet};
use std::collections::BTreeSet;

/// A set of nodes that both sides can list. None of them depends on the depth of the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Source {
    /// The nodes of a target, by its place in the plan.
    Target(usize),
    Objects(Const),
    Subjects(Const),
    Everywhere,
}

#[derive(Default)]
pub(super) struct Plan {
    /// The predicates that recursive formulas follow.
    pub predicates: BTreeSet<Const>,
    /// Leaves that are asked for together, and at least the nodes at which they are needed.
    pub groups: IndexMap<Vec<FormulaId>, BTreeSet<Source>>,
}

impl Plan {
    /// `everywhere` also grounds the names on odd cycles at every node, and makes every target a goal: with no
    /// model, a comparison has a row for each.
    pub fn new(logic: &Logic, targets: &[Target], everywhere: bool) -> Plan {
        let aimed = targets
            .iter()
            .enumerate()
            .map(|(index, target)| (target.formula, Source::Target(index)));
        let odd = logic
            .facts
            .dependencies
            .on_odd_cycle
            .iter()
            .filter(|_| everywhere);
        let all = aimed.chain(odd.map(|&name| (logic.reference(name), Source::Everywhere)));
        let (mut plan, mut asked, mut next) =
            (Plan::default(), IndexSet::<(FormulaId, Source)>::new(), 0);
        for (formula, source) in all {
            if logic.is_recursive(formula) {
                asked.insert((formula, source));
            } else if everywhere {
                plan.groups.entry(vec![formula]).or_default().insert(source);
            }
        }
        while let Some(&(id, source)) = asked.get_index(next) {
            next += 1;
            let mut sources = BTreeSet::from([source]);
            if let Some((path, _)) = logic[id].quantified() {
                sources = plan.follow(logic, path, false, sources);
            }
            let (recursive, leaves): (Vec<_>, Vec<_>) = operands(logic, id)
                .into_iter()
                .partition(|&f| logic.is_recursive(f));
            asked.extend(
                recursive
                    .into_iter()
                    .flat_map(|f| sources.iter().map(move |&source| (f, source))),
            );
            // Conjuncts mostly hold, so one question does for all. An option may fail nearly everywhere.
            let size = if matches!(logic[id], Formula::Or(_) | Formula::Xone(_)) {
                1
            } else {
                usize::MAX
            };
            for group in leaves.chunks(size) {
                plan.groups
                    .entry(group.into())
                    .or_default()
                    .extend(&sources);
            }
        }
        plan
    }

    /// Notes a path's predicates, and gives the sources of its ends.
    fn follow(
        &mut self,
        logic: &Logic,
        path: PathId,
        inverted: bool,
        from: BTreeSet<Source>,
    ) -> BTreeSet<Source> {
        let mut along =
            |part, inverted, from| with_growing_stack(|| self.follow(logic, part, inverted, from));
        match &logic[path] {
            &Path::Predicate(predicate) => {
                self.predicates.insert(predicate);
                BTreeSet::from([if inverted {
                    Source::Subjects(predicate)
                } else {
                    Source::Objects(predicate)
                }])
            }
            Path::Inverse(inner) => along(*inner, !inverted, from),
            Path::Sequence(steps) if inverted => steps
                .iter()
                .rfold(from, |from, &step| along(step, true, from)),
            Path::Sequence(steps) => steps
                .iter()
                .fold(from, |from, &step| along(step, false, from)),
            other => {
                let mut ends = BTreeSet::new();
                other
                    .parts()
                    .into_iter()
                    .for_each(|part| ends.extend(along(part, inverted, from.clone())));
                ends.extend(from.into_iter().filter(|_| logic.of_path(path).nullable));
                ends
            }
        }
    }
}

/// What is evaluated for a formula. For a shape that is its body, and for its results each constraint.
fn operands(logic: &Logic, id: FormulaId) -> Vec<FormulaId> {
    let Formula::Shape(shape) = logic[id] else {
        return logic[id].operands().to_vec();
    };
    let conjuncts = |id: FormulaId| {
        if let Formula::And(parts) = &logic[id] {
            parts.clone()
        } else {
            vec![id]
        }
    };
    let body = conjuncts(logic[shape].body);
    // Conditions on one path share a ∀. If that is recursive, each of them is a leaf below it.
    let is_covered = |constraint: FormulaId| {
        let covers = |&whole: &FormulaId| match (&logic[whole], &logic[constraint]) {
            (Formula::All(a, tests), Formula::All(b, test)) => {
                a == b && logic.is_recursive(whole) && conjuncts(*tests).contains(test)
            }
            _ => false,
        };
        body.contains(&constraint) || body.iter().any(covers)
    };
    let constraints = logic[shape]
        .constraints
        .iter()
        .map(|constraint| constraint.formula);
    [logic[shape].body]
        .into_iter()
        .chain(constraints.filter(|&constraint| !is_covered(constraint)))
        .collect()
}
