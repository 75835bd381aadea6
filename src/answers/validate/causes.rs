//! Root causes: for a result that says only that a nested shape fails, the nearest concrete fault.

use super::findings::{Finder, Finding};
use crate::rdf::Node;
use crate::schema::{Formula, FormulaId, Reporting, ShapeId};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::collections::VecDeque;

impl Finder<'_> {
    /// Sets the cause of each result that has one, and adds the causes to `causes`.
    ///
    /// The failing shapes at nodes form a graph. One search from all concrete faults upwards finds the
    /// nearest for each, so many targets behind one fault cost no more than one.
    pub fn trace(&mut self, findings: &mut [&mut Finding], causes: &mut Vec<Finding>) {
        let mut failing: IndexSet<(ShapeId, Node), FxBuildHasher> = IndexSet::default();
        let first: Vec<Vec<usize>> = findings
            .iter()
            .map(|finding| {
                self.culprits(finding)
                    .into_iter()
                    .map(|c| failing.insert_full(c).0)
                    .collect()
            })
            .collect();
        let (mut links, mut queue, mut concrete) = (Vec::new(), VecDeque::new(), Vec::new());
        let (mut own, mut nested) = (Vec::new(), Vec::new());
        // For each failing shape: its distance from a fault, and that fault.
        let mut nearest: Vec<Option<(u32, usize)>> = Vec::new();
        while let Some(&(shape, node)) = failing.get_index(nearest.len()) {
            let here = nearest.len();
            nearest.push(None);
            self.shape(
                shape,
                node,
                crate::engine::Status::False,
                &mut own,
                &mut nested,
            );
            for finding in own.drain(..) {
                let culprits = self.culprits(&finding);
                if culprits.is_empty() && nearest[here].is_none() {
                    nearest[here] = Some((0, concrete.len()));
                    concrete.push(finding);
                    queue.push_back(here);
                }
                nested.extend(culprits);
            }
            for below in nested.drain(..).filter(|_| nearest[here].is_none()) {
                links.push((failing.insert_full(below).0, here));
            }
        }
        links.sort_unstable();
        while let Some(below) = queue.pop_front() {
            for &(_, above) in links[links.partition_point(|link| link.0 < below)..]
                .iter()
                .take_while(|link| link.0 == below)
            {
                if nearest[above].is_none() {
                    nearest[above] = nearest[below].map(|(distance, fault)| (distance + 1, fault));
                    queue.push_back(above);
                }
            }
        }
        let mut places = vec![None; concrete.len()];
        for (finding, culprits) in findings.iter_mut().zip(first) {
            finding.cause = culprits
                .into_iter()
                .filter_map(|culprit| nearest[culprit])
                .min()
                .map(|(_, fault)| {
                    *places[fault].get_or_insert_with(|| {
                        causes.push(Finding {
                            status: finding.status,
                            ..concrete[fault].clone()
                        });
                        causes.len() as u32 - 1
                    })
                });
        }
    }

    /// The nested shapes that a result passes the blame to.
    fn culprits(&mut self, finding: &Finding) -> Vec<(ShapeId, Node)> {
        let logic = self.valuation.eval.logic();
        let mut stack: Vec<(FormulaId, Node)> =
            match finding.constraint(logic).map(|c| (c.reporting, c.formula)) {
                Some((Reporting::Each(test), _)) if !matches!(logic[test], Formula::Test(_)) => {
                    Vec::from_iter(finding.value.map(|v| (test, v)))
                }
                Some((Reporting::Whole, formula)) if logic.facts.has_names[formula.0] => {
                    vec![(formula, finding.focus)]
                }
                _ => return Vec::new(),
            };
        let (mut culprits, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some((formula, node)) = stack.pop() {
            // Of several options, only those that recurse can lead to a fault elsewhere.
            let leads_on = |option: &FormulaId| logic.is_recursive(*option);
            match &logic[formula] {
                _ if !self.is_broken(formula, node) => {}
                Formula::Shape(shape) => culprits.push((*shape, node)),
                _ if !seen.insert((formula, node)) => {}
                Formula::And(parts) => stack.extend(parts.iter().map(|&part| (part, node))),
                Formula::Or(options) => stack.extend(
                    options
                        .iter()
                        .copied()
                        .filter(leads_on)
                        .map(|option| (option, node)),
                ),
                Formula::All(path, operand) | Formula::AtLeast(_, path, operand)
                    if logic.facts.has_names[operand.0] =>
                {
                    let limit = if logic.of_path(*path).starred {
                        1
                    } else {
                        usize::MAX
                    };
                    let ends = self.valuation.ends_with(
                        *path,
                        *operand,
                        (kleene_semantics::Truth::False, self.or_unknown),
                        node,
                        limit,
                    );
                    stack.extend(ends.into_iter().map(|end| (*operand, end)));
                }
                _ => {}
            }
        }
        culprits
    }
}
