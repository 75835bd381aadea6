//! Which verdicts imply which others on every graph, by the class of a schema.
//!
//! Each theorem is a list of implications "what conforms under this validation conforms under that".
//! Two validations never differ if a chain of them leads from each to the other. The classes are those
//! of the names that the targets reach, except that an odd cycle counts wherever it is.

use super::logic::{Merged, Side, Validation};
use crate::base::lists::{reached, sorted};
use crate::engine::Mode::{Brave, Cautious};
use crate::engine::Semantics::{
    self, Greatest, KripkeKleene, LevelStable, PartialStable, PartialSupported, Stable, Supported,
    WellFounded,
};
use crate::schema::{Formula, FormulaId, ShapeId};
use indexmap::{IndexMap, IndexSet};
use kleene_semantics::{Order, SignedGraph};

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

/// The negations that stand above a name in a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Negations {
    None,
    Odd,
    Even,
}

/// The names that some formulas mention, each with the negations above it.
fn mentions(merged: &Merged, roots: Vec<(FormulaId, Negations)>) -> Vec<(ShapeId, Negations)> {
    let logic = &merged.logic;
    let operands = |(formula, above): (FormulaId, Negations)| {
        let under = move |&negates: &bool| match (negates, above) {
            (false, _) => above,
            (true, Negations::Odd) => Negations::Even,
            (true, _) => Negations::Odd,
        };
        let all = logic[formula].operands().iter();
        let recursive = all.filter(|&&operand| merged.is_recursive(operand));
        recursive.flat_map(move |&it| {
            logic[formula]
                .signs()
                .iter()
                .map(move |sign| (it, under(sign)))
        })
    };
    let as_name = |(formula, above): (FormulaId, Negations)| match logic[formula] {
        Formula::Shape(name) if merged.is_recursive(formula) => Some((name, above)),
        _ => None,
    };
    sorted(reached(roots, operands).into_iter().filter_map(as_name))
}

/// The dependencies among the names that can matter to a verdict.
struct Dependencies<'a> {
    merged: &'a Merged,
    /// The names that the targets reach, each with whether a target wants it true.
    wanted: Vec<(ShapeId, bool)>,
    /// Those names and the names that the odd cycles reach, with the names in their definitions.
    edges: IndexMap<ShapeId, Vec<(ShapeId, Negations)>>,
}

impl<'a> Dependencies<'a> {
    fn new(merged: &'a Merged, side: &Side) -> Dependencies<'a> {
        let in_body =
            |name: ShapeId| mentions(merged, vec![(merged.logic[name].body, Negations::None)]);
        let mut roots = Vec::new();
        for target in &side.targets {
            roots.push((target.selector, Negations::Odd));
            roots.extend(
                target
                    .obligations
                    .iter()
                    .map(|it| (it.formula, Negations::None)),
            );
        }
        let first = mentions(merged, roots).into_iter();
        let first = first.map(|(name, above)| (name, above != Negations::Odd));
        let wanted = reached(first, |(name, value)| {
            let next = in_body(name).into_iter();
            next.map(move |(to, above)| (to, value != (above == Negations::Odd)))
        });
        let odd = side.odd_names.iter().map(|&name| (name, Negations::None));
        let odd = mentions(merged, odd.collect())
            .into_iter()
            .map(|(name, _)| name);
        let starts = wanted.iter().map(|&(name, _)| name).chain(odd);
        let names = reached(starts, |name| in_body(name).into_iter().map(|(to, _)| to));
        Dependencies {
            merged,
            wanted: sorted(wanted),
            edges: names.into_iter().map(|it| (it, in_body(it))).collect(),
        }
    }

    fn all_edges(&self) -> impl Iterator<Item = (ShapeId, ShapeId, Negations)> {
        let rows = self.edges.iter();
        rows.flat_map(|(&from, row)| row.iter().map(move |&(to, above)| (from, to, above)))
    }

    /// The graph of those edges that `keeps` accepts. Its vertices are the numbers of all symbols.
    fn graph(&self, keeps: impl Fn(ShapeId, ShapeId, Negations) -> bool) -> SignedGraph {
        let mut rows = vec![Vec::new(); self.merged.logic.shapes.len()];
        for (from, to, _) in self.all_edges().filter(|&(a, b, above)| keeps(a, b, above)) {
            rows[from.0].push((to.0, false));
        }
        SignedGraph::new(rows)
    }

    fn has_cycle_of(&self, keeps: impl Fn(ShapeId, ShapeId, Negations) -> bool) -> bool {
        !self.graph(keeps).cyclic_components().is_empty()
    }

    /// Whether an edge that `is_wanted` accepts lies on a cycle.
    fn has_cycle_with(&self, is_wanted: impl Fn(ShapeId, ShapeId, Negations) -> bool) -> bool {
        let whole = self.graph(|_, _, _| true);
        let is_on_cycle = |a: ShapeId, b: ShapeId| whole.component(a.0) == whole.component(b.0);
        (self.all_edges()).any(|(a, b, above)| is_wanted(a, b, above) && is_on_cycle(a, b))
    }

    /// The value that a bare cycle gives a name. `partial-stable` stands for the plain well-founded model.
    fn default_of(&self, name: ShapeId, semantics: Semantics) -> bool {
        let chosen = self.merged.logic[name].order;
        match (semantics, chosen) {
            (WellFounded | Greatest, Some(order)) => order == Order::Greatest,
            _ => semantics == Greatest,
        }
    }

    /// Whether an edge is positive, once the atoms whose default is true stand for their negations.
    fn keeps_default(&self, semantics: Semantics) -> impl Fn(ShapeId, ShapeId, Negations) -> bool {
        move |from, to, above| {
            let are_alike = self.default_of(from, semantics) == self.default_of(to, semantics);
            are_alike != (above == Negations::Odd)
        }
    }
}

/// The implications that hold for one schema.
#[derive(Default)]
pub struct Theorems {
    implications: Vec<(Validation, Validation, &'static str)>,
    /// Whether all validations agree for the plainest reason.
    has_no_cycle: bool,
}

impl Theorems {
    pub fn new(merged: &Merged, side: &Side) -> Theorems {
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

    /// The theorem for a schema in which no shape depends on itself.
    pub fn without_recursion() -> Theorems {
        Theorems {
            implications: Vec::new(),
            has_no_cycle: true,
        }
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
