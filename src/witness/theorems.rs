//! Which verdicts imply which others on every graph, by the class of a schema.
//!
//! Each theorem is a list of implications "what conforms under this validation conforms under that".
//! Two validations never differ if a chain of them leads from each to the other. The classes are those
//! of the names that the targets reach, except that an odd cycle counts wherever it is.

use super::logic::{Dependencies, Merged, Negations, Side, Validation};
use crate::engine::Mode::{Brave, Cautious};
use crate::engine::Semantics::{
    self, Greatest, KripkeKleene, LevelStable, PartialStable, PartialSupported, Stable, Supported,
    WellFounded,
};
use crate::schema::{Logic, Part, ShapeId};
use indexmap::{IndexMap, IndexSet};

const NO_CYCLE: &str = "no target reaches a cycle of shapes";
const REFINEMENT: &str = "every model refines the Kripke-Kleene model, which is partial-supported";
const INCLUSION: &str = "stable models are level-stable and partial-stable, and all are supported";
const LEAST_PRECISE: &str = "the well-founded model is the least precise partial-stable model";
const MODEL_EXISTS: &str = "there is always a model";
const NO_ODD_CYCLE: &str = "with no odd cycle, every partial model extends to a total one";
const STRATIFIED: &str = "the schema is stratified, so its fixpoints leave nothing unknown";
const CONSISTENT: &str =
    "the schema is consistent: the targets want each name only true or only false";
const TIGHT: &str = "no cycle of shapes is free of negation, so no atom can support itself";
const NO_DOUBLE_NEGATION: &str = "no name stands under a double negation";
const ALWAYS_NEGATED: &str = "every cycle of shapes passes under a negation";

/// The implications that hold for one schema.
pub struct Theorems {
    implications: Vec<(Validation, Validation, &'static str)>,
    /// Whether all validations agree for the plainest reason.
    has_no_cycle: bool,
}

impl Theorems {
    /// The theorems for a schema, of which `side` may not show all. Inference does no harm, since all
    /// semantics get the same graph from it, unless a rule's condition is recursive.
    pub fn new(logic: &Logic, merged: &Merged, side: &Side) -> Theorems {
        let is_recursive = |part: Part| matches!(part, Part::Formula(it) if logic.is_recursive(it));
        let has_no_cycle = logic.facts.dependencies.cycles.is_empty();
        if has_no_cycle || side.misses_recursion || logic.rule_roots().into_iter().any(is_recursive)
        {
            return Theorems {
                implications: Vec::new(),
                has_no_cycle,
            };
        }
        let dependencies = Dependencies::new(merged, side);
        let has_odd_cycle = !side.odd_names.is_empty();
        let mut theorems = Theorems {
            implications: Vec::new(),
            has_no_cycle: dependencies.wanted.is_empty() && !has_odd_cycle,
        };
        theorems.add_general(has_odd_cycle);
        theorems.add_for_fixpoints(&dependencies);
        theorems.add_for_many_models(&dependencies, has_odd_cycle);
        theorems
    }

    fn add(&mut self, from: Validation, to: Validation, reason: &'static str) {
        self.implications.push((from, to, reason));
    }

    /// Every model of the first semantics is one of the second.
    fn add_inclusion(&mut self, fewer: Semantics, more: Semantics, reason: &'static str) {
        self.add((more, Cautious), (fewer, Cautious), reason);
        self.add((fewer, Brave), (more, Brave), reason);
    }

    fn add_general(&mut self, has_odd_cycle: bool) {
        for &semantics in Semantics::ALL {
            if !(semantics.is_total() && has_odd_cycle) {
                self.add((semantics, Cautious), (semantics, Brave), MODEL_EXISTS);
            }
            self.add((KripkeKleene, Cautious), (semantics, Cautious), REFINEMENT);
            self.add((semantics, Brave), (KripkeKleene, Brave), REFINEMENT);
        }
        self.add(
            (PartialSupported, Cautious),
            (KripkeKleene, Cautious),
            REFINEMENT,
        );
        self.add_inclusion(Stable, LevelStable, INCLUSION);
        self.add_inclusion(Stable, PartialStable, INCLUSION);
        self.add_inclusion(LevelStable, Supported, INCLUSION);
        self.add_inclusion(Supported, PartialSupported, INCLUSION);
        self.add_inclusion(PartialStable, PartialSupported, INCLUSION);
        for fixpoint in [WellFounded, Greatest] {
            self.add((fixpoint, Cautious), (PartialSupported, Brave), INCLUSION);
        }
        if !has_odd_cycle {
            self.add((PartialStable, Brave), (Stable, Brave), NO_ODD_CYCLE);
            self.add((PartialSupported, Brave), (Supported, Brave), NO_ODD_CYCLE);
        }
    }

    /// The theorems on the well-founded model, in each of the three ways to order its atoms.
    fn add_for_fixpoints(&mut self, dependencies: &Dependencies<'_>) {
        let wanted = &dependencies.wanted;
        if wanted.is_empty() {
            self.add((KripkeKleene, Brave), (KripkeKleene, Cautious), NO_CYCLE);
        }
        for semantics in [WellFounded, Greatest, PartialStable] {
            let default_of = |name: ShapeId| dependencies.default_of(name, semantics);
            let keeps_default = dependencies.keeps_default(semantics);
            if !dependencies.has_cycle_with(|a, b, above| !keeps_default(a, b, above)) {
                self.add((semantics, Brave), (semantics, Cautious), STRATIFIED);
            }
            if wanted
                .iter()
                .all(|&(name, value)| default_of(name) == value)
            {
                self.add((KripkeKleene, Brave), (semantics, Cautious), CONSISTENT);
            }
            if wanted
                .iter()
                .all(|&(name, value)| default_of(name) != value)
            {
                self.add((semantics, Cautious), (KripkeKleene, Cautious), CONSISTENT);
            }
            if semantics == PartialStable {
                continue;
            }
            if !dependencies.has_cycle_of(&keeps_default) {
                self.add((semantics, Cautious), (KripkeKleene, Cautious), TIGHT);
                self.add((KripkeKleene, Brave), (semantics, Brave), TIGHT);
            }
            if wanted.iter().all(|&(name, _)| !default_of(name)) {
                self.add(
                    (semantics, Cautious),
                    (PartialStable, Cautious),
                    LEAST_PRECISE,
                );
                self.add(
                    (PartialStable, Cautious),
                    (semantics, Cautious),
                    LEAST_PRECISE,
                );
                self.add((PartialStable, Brave), (semantics, Brave), LEAST_PRECISE);
            }
        }
    }

    fn add_for_many_models(&mut self, dependencies: &Dependencies<'_>, has_odd_cycle: bool) {
        let wanted = &dependencies.wanted;
        if !dependencies.has_cycle_of(|_, _, above| above != Negations::Odd) {
            self.add_inclusion(Supported, Stable, TIGHT);
            self.add_inclusion(PartialSupported, PartialStable, TIGHT);
        }
        if !dependencies.has_cycle_of(|_, _, above| above == Negations::None) {
            self.add_inclusion(Supported, LevelStable, ALWAYS_NEGATED);
        }
        if !dependencies.has_cycle_with(|_, _, above| above == Negations::Even) {
            self.add_inclusion(LevelStable, Stable, NO_DOUBLE_NEGATION);
        }
        // Giving each unknown atom the value that the targets want, or each the other value, completes
        // a partial model (Florenzano, Proposition 6.3).
        if wanted.windows(2).all(|pair| pair[0].0 != pair[1].0) {
            self.add((KripkeKleene, Brave), (PartialSupported, Brave), CONSISTENT);
            if wanted
                .iter()
                .all(|&(name, _)| !dependencies.default_of(name, WellFounded))
            {
                self.add((WellFounded, Brave), (PartialStable, Brave), CONSISTENT);
            }
            if !has_odd_cycle {
                self.add((Supported, Cautious), (KripkeKleene, Cautious), CONSISTENT);
                self.add((Stable, Cautious), (PartialStable, Cautious), CONSISTENT);
            }
        }
    }

    /// The theorems along a shortest chain of implications, if there is a chain.
    pub fn proof(&self, from: Validation, to: Validation) -> Option<Vec<&'static str>> {
        if self.has_no_cycle {
            return Some(vec![NO_CYCLE]);
        }
        let mut proofs: IndexMap<Validation, Vec<&'static str>> = [(from, Vec::new())].into();
        let mut next = 0;
        while let Some((&known, proof)) = proofs.get_index(next) {
            let proof = proof.clone();
            for &(_, consequence, reason) in self.implications.iter().filter(|it| it.0 == known) {
                let longer = || [&proof[..], &[reason]].concat();
                proofs.entry(consequence).or_insert_with(longer);
            }
            next += 1;
        }
        proofs.swap_remove(&to)
    }

    /// Of the validations that are proved equal to this one, the easiest to search with. Those with one
    /// model need no reasoning about all models. They are equal on any part of the targets too.
    pub fn easiest(&self, own: Validation) -> Validation {
        let all = Semantics::ALL.iter();
        let mut all: Vec<Validation> = all.flat_map(|&it| [(it, Cautious), (it, Brave)]).collect();
        all.sort_by_key(|(semantics, _)| semantics.is_total());
        let is_equal = |&other: &Validation| self.equivalence(own, other).is_some();
        all.into_iter().find(is_equal).unwrap_or(own)
    }

    /// Why two validations give every graph the same verdict, if that is proved.
    pub fn equivalence(&self, a: Validation, b: Validation) -> Option<String> {
        let mut reasons: IndexSet<&str> = self.proof(a, b)?.into_iter().collect();
        reasons.extend(self.proof(b, a)?);
        // What holds of every schema goes without saying, unless it is all that there is to say.
        let is_general =
            |it: &&str| [REFINEMENT, INCLUSION, LEAST_PRECISE, MODEL_EXISTS].contains(it);
        if !reasons.iter().all(is_general) {
            reasons.retain(|it| !is_general(it));
        }
        Some(Vec::from_iter(reasons).join("; "))
    }
}
