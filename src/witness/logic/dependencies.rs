//! How the names of one schema depend on each other, as far as that can matter to a verdict.

use super::merged::Merged;
use super::side::Side;
use crate::base::lists::{reached, sorted};
use crate::engine::Semantics;
use crate::schema::{Formula, FormulaId, ShapeId};
use indexmap::IndexMap;
use kleene_semantics::{Order, SignedGraph};

/// The negations that stand above a name in a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Negations {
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
pub struct Dependencies<'a> {
    merged: &'a Merged,
    /// The names that the targets reach, each with whether a target wants it true.
    pub wanted: Vec<(ShapeId, bool)>,
    /// Those names and the names that the odd cycles reach, with the names in their definitions.
    edges: IndexMap<ShapeId, Vec<(ShapeId, Negations)>>,
}

impl<'a> Dependencies<'a> {
    pub fn new(merged: &'a Merged, side: &Side) -> Dependencies<'a> {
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

    pub fn has_cycle_of(&self, keeps: impl Fn(ShapeId, ShapeId, Negations) -> bool) -> bool {
        !self.graph(keeps).cyclic_components().is_empty()
    }

    /// Whether an edge that `is_wanted` accepts lies on a cycle.
    pub fn has_cycle_with(&self, is_wanted: impl Fn(ShapeId, ShapeId, Negations) -> bool) -> bool {
        let whole = self.graph(|_, _, _| true);
        let is_on_cycle = |a: ShapeId, b: ShapeId| whole.component(a.0) == whole.component(b.0);
        (self.all_edges()).any(|(a, b, above)| is_wanted(a, b, above) && is_on_cycle(a, b))
    }

    /// The value that a bare cycle gives a name. `partial-stable` stands for the plain well-founded model.
    pub fn default_of(&self, name: ShapeId, semantics: Semantics) -> bool {
        let chosen = self.merged.logic[name].order;
        semantics.order(chosen) == Order::Greatest
    }

    /// Whether an edge is positive, once the atoms whose default is true stand for their negations.
    pub fn keeps_default(
        &self,
        semantics: Semantics,
    ) -> impl Fn(ShapeId, ShapeId, Negations) -> bool {
        move |from, to, above| {
            let are_alike = self.default_of(from, semantics) == self.default_of(to, semantics);
            are_alike != (above == Negations::Odd)
        }
    }
}
