//! Where a schema is recursive, and what follows from that.

use crate::engine::{Mode, Semantics};
use crate::rdf::Text;
use crate::schema::{Formula, Logic, PairTest, Part, Schema, ShapeId, Walk};

/// The recursion in a schema: its cycles, its classes, and the features that it uses.
#[derive(Clone, Debug)]
pub struct Analysis {
    pub(crate) schema: Schema,
    pub(crate) cycles: Vec<Cycle>,
}

/// A set of names that all depend on each other.
#[derive(Clone, Debug)]
pub(crate) struct Cycle {
    pub members: Vec<usize>,
    /// Its most troublesome cycle: odd if there is one, else with a negation if there is one.
    pub example: Walk,
}

impl Cycle {
    pub fn negations(&self) -> usize {
        self.example.iter().filter(|edge| edge.1).count()
    }
}

impl Schema {
    /// Finds the cycles among the shapes, and the classes that the schema is in.
    pub fn analyze(&self) -> Analysis {
        let dependencies = &self.0.facts.dependencies;
        let graph = &dependencies.graph;
        let cycles = dependencies.cycles.iter().map(|members| {
            let start = members[0];
            let inside = graph
                .edges(start)
                .find(|&(to, _)| graph.component(to) == graph.component(start));
            let example = graph
                .odd_cycle(start)
                .or_else(|| dependencies.negative_cycle(members));
            let example = example
                .or_else(|| graph.cycle_through(start, inside?))
                .unwrap_or_default();
            Cycle {
                members: members.clone(),
                example,
            }
        });
        Analysis {
            schema: self.clone(),
            cycles: cycles.collect(),
        }
    }
}

impl Analysis {
    /// Whether some shape depends on itself.
    pub fn is_recursive(&self) -> bool {
        !self.cycles.is_empty()
    }

    /// Whether no cycle passes through a negation.
    pub fn is_stratified(&self) -> bool {
        self.cycles.iter().all(|cycle| cycle.negations() == 0)
    }

    /// Whether some cycle passes through an odd number of negations, so that there may be no model.
    pub fn has_odd_cycle(&self) -> bool {
        self.cycles.iter().any(|cycle| cycle.negations() % 2 == 1)
    }

    /// Whether the schema is consistent in Florenzano's sense, so that brave supported validation needs no search.
    pub fn is_consistent(&self) -> bool {
        self.schema.0.facts.dependencies.colouring.is_ok()
    }

    /// Which of `equality`, `disjointness`, `closedness`, `full-equality` and `full-disjointness` are used.
    /// A test is full when neither side is a single predicate.
    pub fn features(&self) -> Vec<&'static str> {
        let logic: &Logic = &self.schema.0;
        let used = logic
            .reachable(logic.roots())
            .into_iter()
            .filter_map(|part| {
                let Part::Formula(formula) = part else {
                    return None;
                };
                let is_full = logic[formula]
                    .paths()
                    .iter()
                    .all(|&side| logic.as_predicate(side).is_none());
                match logic[formula] {
                    Formula::Pair(PairTest::Equals, ..) => Some(if is_full { 3 } else { 0 }),
                    Formula::Pair(PairTest::Disjoint, ..) => Some(if is_full { 4 } else { 1 }),
                    Formula::Closed(_) => Some(2),
                    _ => None,
                }
            });
        crate::schema::sorted(used)
            .into_iter()
            .map(|index| Analysis::FEATURES[index])
            .collect()
    }

    /// A vertex of the dependency graph in words, with terms as `spell` writes them.
    pub(crate) fn label(&self, vertex: usize, spell: impl Fn(Text<'_>) -> String) -> String {
        let logic = &self.schema.0;
        match vertex
            .checked_sub(logic.shapes.len())
            .map(|target| logic.targets.get(target))
        {
            None => spell(logic.name(ShapeId(vertex))),
            Some(Some(target)) => format!("the target of {}", spell(logic.name(target.shape))),
            Some(None) => "the targets together".into(),
        }
    }

    /// Each JSON key of a class, with the closed walk that puts the schema outside the easy case.
    pub(crate) fn witnesses(&self) -> [(&'static str, Option<&Walk>); 4] {
        let cycle = |wanted: fn(usize) -> bool| {
            self.cycles
                .iter()
                .find(|cycle| wanted(cycle.negations()))
                .map(|cycle| &cycle.example)
        };
        let inconsistent = self.schema.0.facts.dependencies.colouring.as_ref().err();
        [
            ("recursive", cycle(|_| true)),
            ("stratified", cycle(|n| n > 0)),
            ("odd_cycle", cycle(|n| n % 2 == 1)),
            ("consistent", inconsistent),
        ]
    }

    /// The names by stratum, lowest first, if the schema is stratified.
    pub(crate) fn strata(&self) -> Option<Vec<Vec<usize>>> {
        let (levels, mut names) = (
            self.schema.0.facts.dependencies.strata(),
            self.schema.0.names(),
        );
        names.sort_by_key(|name| levels[name.0]);
        let strata = names
            .chunk_by(|a, b| levels[a.0] == levels[b.0])
            .map(|same| same.iter().map(|name| name.0).collect());
        self.is_stratified().then(|| strata.collect())
    }

    /// The semantics, in groups that give each atom the same value on every graph.
    pub(crate) fn agreeing(&self) -> Vec<Vec<Semantics>> {
        use Semantics::*;
        let is_mixed = self
            .schema
            .0
            .shapes
            .iter()
            .any(|shape| shape.order.is_some());
        let group = |semantics: Semantics| match semantics {
            _ if !self.is_recursive() => KripkeKleene,
            PartialSupported => KripkeKleene,
            Stable if self.is_stratified() => {
                if is_mixed {
                    PartialStable
                } else {
                    WellFounded
                }
            }
            PartialStable if !is_mixed => WellFounded,
            own => own,
        };
        let groups = Semantics::ALL.iter().map(|&leader| {
            Semantics::ALL
                .iter()
                .copied()
                .filter(|&s| group(s) == leader)
                .collect()
        });
        groups
            .filter(|members: &Vec<Semantics>| !members.is_empty())
            .collect()
    }

    /// The kinds of validation that may call the SAT solver.
    pub(crate) fn searching(&self) -> Vec<(Semantics, Mode)> {
        use Semantics::*;
        let searches = |&(semantics, mode): &(Semantics, Mode)| match (semantics, mode) {
            _ if !self.is_recursive() || semantics.has_one_model() => false,
            (PartialStable | PartialSupported, Mode::Cautious) => false,
            (Stable | PartialStable, _) => !self.is_stratified(),
            (Supported | PartialSupported, Mode::Brave) => !self.is_consistent(),
            _ => true,
        };
        Semantics::ALL
            .iter()
            .flat_map(|&s| [(s, Mode::Brave), (s, Mode::Cautious)])
            .filter(searches)
            .collect()
    }

    pub(crate) const FEATURES: [&'static str; 5] = [
        "equality",
        "disjointness",
        "closedness",
        "full-equality",
        "full-disjointness",
    ];
}
