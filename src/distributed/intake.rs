//! Which triples are kept, and who gets them.

use super::itinerary::{Itinerary, Site};
use super::reading::{Extent, Step};
use crate::base::lists::sorted;
use crate::rdf::slip_terms;
use crate::rdf::vocab::sh;
use crate::schema::{Const, Formula, Logic};
use rustc_hash::FxHashMap;

/// Who needs the triples of one predicate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Need {
    /// How many of a subject's triples its owner needs, and how many of an object's.
    pub by_end: [Extent; 2],
    /// Whether every partition needs them all.
    pub is_shared: bool,
}

impl Need {
    const BY_SUBJECT: Need = Need {
        by_end: [Extent::All, Extent::None],
        is_shared: false,
    };

    pub fn is_none(self) -> bool {
        self == Need::default()
    }
}

#[derive(Default)]
pub(super) struct Intake {
    /// By the text of the predicate.
    needs: FxHashMap<String, Need>,
    /// The need for any other predicate.
    others: Need,
    /// Whether each node of the graph must be known to its owner, even if no shape reads its triples.
    pub needs_all_nodes: bool,
}

impl Intake {
    /// The intake for a graph that is split.
    pub fn of(logic: &Logic, itinerary: &Itinerary, needs_all_nodes: bool) -> Intake {
        let mut intake = Intake {
            needs_all_nodes,
            ..Intake::default()
        };
        let moves = itinerary.reading.states.iter().flat_map(|it| &it.moves);
        let steps = moves.map(|&(step, _)| step);
        intake.add_closed(logic, steps.clone());
        for step in steps {
            if let Step::Edge {
                predicate,
                inverted,
                extent,
            } = step
            {
                intake.raise(logic.text(predicate).0, inverted, extent);
            }
        }
        // One triple is enough to tell a node's owner that the node is in a site.
        for &(_, site) in &itinerary.sites {
            if let Site::Ends(predicate, inverted) = site {
                intake.raise(logic.text(predicate).0, !inverted, Extent::One);
            }
        }
        for predicate in &itinerary.reading.shared {
            intake.entry(predicate).is_shared = true;
        }
        intake.with_warnings()
    }

    /// The intake for a graph that is kept whole, with these predicates or else with all.
    pub fn whole(predicates: Option<Vec<String>>) -> Intake {
        let mut intake = Intake::default();
        if predicates.is_none() {
            intake.others = Need::BY_SUBJECT;
        }
        for predicate in predicates.into_iter().flatten() {
            intake.raise(&predicate, false, Extent::All);
        }
        intake.with_warnings()
    }

    pub fn need(&self, predicate: &str) -> Need {
        self.needs.get(predicate).copied().unwrap_or(self.others)
    }

    /// The texts of the predicates that matter, ascending, or `None` if any may.
    pub fn predicates(&self) -> Option<Vec<&str>> {
        let is_limited = self.others.is_none() && !self.needs_all_nodes;
        is_limited.then(|| sorted(self.needs.keys().map(String::as_str)))
    }

    /// Closed shapes read every predicate but those that all of them allow.
    fn add_closed(&mut self, logic: &Logic, steps: impl Iterator<Item = Step>) {
        let allowed_by = |step: Step| match step {
            Step::Outside(closed) => match &logic[closed] {
                Formula::Closed(allowed) => Some(allowed),
                _ => None,
            },
            _ => None,
        };
        let lists: Vec<&Vec<Const>> = steps.filter_map(allowed_by).collect();
        let Some(first) = lists.first() else {
            return;
        };
        for predicate in first.iter() {
            if lists.iter().all(|list| list.contains(predicate)) {
                self.entry(logic.text(*predicate).0);
            }
        }
        self.others = Need::BY_SUBJECT;
    }

    /// Keeps the few predicates that no shape reads, but that a warning is about.
    fn with_warnings(mut self) -> Intake {
        for predicate in slip_terms().chain([sh("shape")]) {
            self.raise(&predicate, false, Extent::One);
        }
        self
    }

    fn raise(&mut self, predicate: &str, inverted: bool, extent: Extent) {
        let known = &mut self.entry(predicate).by_end[usize::from(inverted)];
        *known = extent.max(*known);
    }

    fn entry(&mut self, predicate: &str) -> &mut Need {
        let entry = self.needs.entry(predicate.to_owned());
        entry.or_insert(self.others)
    }
}
