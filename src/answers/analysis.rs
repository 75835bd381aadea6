//! Where a schema is recursive, and what follows from that for the semantics.
//!
//! An analysis reads only the schema's dependency graph, which has an edge from each shape name to
//! each name in its definition. The edge is negative if the name occurs under an odd number of
//! negations. The cycles of that graph put the schema in classes, and the classes say which
//! semantics agree and which need a search, whatever the data is. `docs/semantics.md` defines the
//! classes.

use super::recomputed::{Recomputed, recomputed};
use crate::base::lists::sorted;
use crate::engine::{Mode, Semantics};
use crate::rdf::Text;
use crate::schema::{Formula, Logic, PairTest, Part, Schema, ShapeId, Walk};

/// The recursion in a schema: its cycles, its classes, and the features that it uses.
#[derive(Clone, Debug)]
pub struct Analysis {
    pub(crate) schema: Schema,
    /// One for each strongly connected component that has a cycle, dependencies first.
    pub(crate) cycles: Vec<Cycle>,
}

/// A set of names that all depend on each other.
#[derive(Clone, Debug)]
pub(crate) struct Cycle {
    /// The names, as vertices of the dependency graph.
    pub members: Vec<usize>,
    /// Its most troublesome cycle: an odd one if there is one, else one with a negation if there is
    /// one. So the examples alone tell the classes of the schema.
    pub example: Walk,
}

impl Cycle {
    /// Finds the example for one strongly connected component.
    fn among(logic: &Logic, members: &[usize]) -> Cycle {
        let dependencies = &logic.facts.dependencies;
        let graph = &dependencies.graph;
        let start = members[0];
        let any_cycle = || {
            let mut edges = graph.edges(start);
            let inner = edges.find(|&(to, _)| graph.component(to) == graph.component(start))?;
            graph.cycle_through(start, inner)
        };
        let example = graph
            .odd_cycle(start)
            .or_else(|| dependencies.negative_cycle(members))
            .or_else(any_cycle);
        Cycle {
            members: members.to_vec(),
            example: example.unwrap_or_default(),
        }
    }

    /// The number of negative edges in the example.
    pub fn negations(&self) -> usize {
        let edges = self.example.iter();
        edges.filter(|&&(_, is_negative)| is_negative).count()
    }
}

/// A kind of test that adds to what shapes can express, as chapter 4 of Jakubowski's thesis shows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Feature {
    Equality,
    Disjointness,
    Closedness,
    FullEquality,
    FullDisjointness,
}

impl Feature {
    /// The feature that a formula itself uses, whatever its operands do.
    fn of(logic: &Logic, formula: &Formula) -> Option<Feature> {
        let is_full =
            |left, right| logic.as_predicate(left).is_none() && logic.as_predicate(right).is_none();
        match *formula {
            Formula::Pair(test, left, right) => match (test, is_full(left, right)) {
                (PairTest::Equals, false) => Some(Feature::Equality),
                (PairTest::Equals, true) => Some(Feature::FullEquality),
                (PairTest::Disjoint, false) => Some(Feature::Disjointness),
                (PairTest::Disjoint, true) => Some(Feature::FullDisjointness),
                (PairTest::SubsetOf | PairTest::LessThan | PairTest::LessThanOrEquals, _) => None,
            },
            Formula::Closed(_) => Some(Feature::Closedness),
            _ => None,
        }
    }

    const fn name(self) -> &'static str {
        match self {
            Feature::Equality => "equality",
            Feature::Disjointness => "disjointness",
            Feature::Closedness => "closedness",
            Feature::FullEquality => "full-equality",
            Feature::FullDisjointness => "full-disjointness",
        }
    }
}

impl Schema {
    /// Finds the cycles among the shapes, and the classes that the schema is in.
    pub fn analyze(&self) -> Analysis {
        let components = &self.0.facts.dependencies.cycles;
        Analysis {
            schema: self.clone(),
            cycles: components
                .iter()
                .map(|members| Cycle::among(&self.0, members))
                .collect(),
        }
    }
}

impl Analysis {
    /// The names of all features, in the order of [`Analysis::features`].
    pub(crate) const FEATURES: [&'static str; 5] = [
        Feature::Equality.name(),
        Feature::Disjointness.name(),
        Feature::Closedness.name(),
        Feature::FullEquality.name(),
        Feature::FullDisjointness.name(),
    ];

    /// Whether some shape depends on itself.
    pub fn is_recursive(&self) -> bool {
        !self.cycles.is_empty()
    }

    /// Whether no cycle passes through a negation.
    pub fn is_stratified(&self) -> bool {
        self.cycles.iter().all(|cycle| cycle.negations() == 0)
    }

    /// Whether some cycle passes through an odd number of negations, so that there may be no
    /// model.
    pub fn has_odd_cycle(&self) -> bool {
        self.cycles.iter().any(|cycle| cycle.negations() % 2 == 1)
    }

    /// Whether the schema is consistent in Florenzano's sense, so that brave supported validation
    /// needs no search.
    pub fn is_consistent(&self) -> bool {
        self.schema.0.facts.dependencies.colouring.is_ok()
    }

    /// Which of `equality`, `disjointness`, `closedness`, `full-equality` and `full-disjointness`
    /// are used. A test is full when neither side is a single predicate.
    pub fn features(&self) -> Vec<&'static str> {
        let logic: &Logic = &self.schema.0;
        let parts = logic.reachable(logic.roots());
        let used = parts.into_iter().filter_map(|part| match part {
            Part::Formula(formula) => Feature::of(logic, &logic[formula]),
            Part::Path(_) => None,
        });
        sorted(used).into_iter().map(Feature::name).collect()
    }

    /// The shapes for which [`Live`](crate::Live) cannot narrow a change down to the nodes that it
    /// concerns. All others take time in proportion to the change.
    pub fn recomputed(&self) -> Vec<Recomputed> {
        recomputed(&self.schema)
    }

    /// Puts a vertex of the dependency graph into words, with terms as `spell` writes them.
    ///
    /// The shapes come first, and then a vertex for each target. The walk that shows a schema to be
    /// inconsistent may pass through one more, which joins all the targets.
    pub(crate) fn label(&self, vertex: usize, spell: impl Fn(Text<'_>) -> String) -> String {
        let logic = &self.schema.0;
        if vertex < logic.shapes.len() {
            return spell(logic.name(ShapeId(vertex)));
        }
        match logic.targets.get(vertex - logic.shapes.len()) {
            Some(target) => format!("the target of {}", spell(logic.name(target.shape))),
            None => "the targets together".into(),
        }
    }

    /// Returns the JSON key of each class, with a closed walk that puts the schema on the harder
    /// side of it, if there is one: a walk that makes it recursive, not stratified, odd, or not
    /// consistent.
    pub(crate) fn witnesses(&self) -> [(&'static str, Option<&Walk>); 4] {
        let example_with = |is_wanted: fn(usize) -> bool| {
            let mut cycles = self.cycles.iter();
            let cycle = cycles.find(|cycle| is_wanted(cycle.negations()))?;
            Some(&cycle.example)
        };
        let inconsistency = self.schema.0.facts.dependencies.colouring.as_ref().err();
        [
            ("recursive", example_with(|_| true)),
            ("stratified", example_with(|negations| negations > 0)),
            ("odd_cycle", example_with(|negations| negations % 2 == 1)),
            ("consistent", inconsistency),
        ]
    }

    /// Returns the names as vertices, by stratum and lowest first, if the schema is stratified.
    pub(crate) fn strata(&self) -> Option<Vec<Vec<usize>>> {
        if !self.is_stratified() {
            return None;
        }
        let levels = self.schema.0.facts.dependencies.strata();
        let mut names: Vec<usize> = self.schema.0.names().iter().map(|name| name.0).collect();
        // The sort is stable, so each stratum stays in the order of the names' text.
        names.sort_by_key(|&name| levels[name]);
        let strata = names.chunk_by(|&a, &b| levels[a] == levels[b]);
        Some(strata.map(<[usize]>::to_vec).collect())
    }

    /// Returns the semantics in groups that give each atom the same value on every graph.
    pub(crate) fn agreeing(&self) -> Vec<Vec<Semantics>> {
        let mut groups = Vec::new();
        for &representative in Semantics::ALL.iter() {
            let all = Semantics::ALL.iter().copied();
            let group: Vec<Semantics> = all
                .filter(|&semantics| self.representative(semantics) == representative)
                .collect();
            if !group.is_empty() {
                groups.push(group);
            }
        }
        groups
    }

    /// Returns the one semantics that stands for all that agree with this one on this schema.
    fn representative(&self, semantics: Semantics) -> Semantics {
        if !self.is_recursive() {
            return Semantics::KripkeKleene;
        }
        // The least precise partial stable model is the well-founded model. But `well-founded`
        // obeys a name's own choice of fixpoint, and `partial-stable` does not.
        let mut shapes = self.schema.0.shapes.iter();
        let for_partial_stable = if shapes.any(|shape| shape.order.is_some()) {
            Semantics::PartialStable
        } else {
            Semantics::WellFounded
        };
        match semantics {
            // The least precise partial supported model is the Kripke-Kleene model.
            Semantics::PartialSupported => Semantics::KripkeKleene,
            Semantics::PartialStable => for_partial_stable,
            // A stratified schema has one partial stable model, and that is total.
            Semantics::Stable if self.is_stratified() => for_partial_stable,
            _ => semantics,
        }
    }

    /// Returns the kinds of validation that may call the SAT solver.
    pub(crate) fn searching(&self) -> Vec<(Semantics, Mode)> {
        Semantics::ALL
            .iter()
            .flat_map(|&semantics| [(semantics, Mode::Brave), (semantics, Mode::Cautious)])
            .filter(|&(semantics, mode)| self.may_search(semantics, mode))
            .collect()
    }

    /// Whether a fixpoint alone may not be enough to decide this kind of validation.
    fn may_search(&self, semantics: Semantics, mode: Mode) -> bool {
        use Semantics::{PartialStable, PartialSupported, Stable, Supported};
        if !self.is_recursive() || semantics.has_one_model() {
            return false;
        }
        match (semantics, mode) {
            // The fixpoint is itself a partial model, and all the others refine it.
            (PartialStable | PartialSupported, Mode::Cautious) => false,
            (Stable | PartialStable, _) => !self.is_stratified(),
            // On a consistent schema the Kripke-Kleene model decides these. That restates chapter 6
            // of Florenzano, "The expressiveness of SHACL and a tractable language fragment
            // proposal", which does not use that name for it.
            (Supported | PartialSupported, Mode::Brave) => !self.is_consistent(),
            _ => true,
        }
    }
}
