//! The models of the eight semantics, by iteration or by trying every candidate, and the verdicts.

use super::{Atoms, World, atom};
use crate::syntax::*;
use kleene::{Semantics, Value};
use std::collections::BTreeSet;

/// There are 3 to the power of this many candidates.
const MOST_OPEN_ATOMS: u32 = 8;

/// True in `lower`, false outside `upper`, and unknown between.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Model {
    pub lower: Atoms,
    pub upper: Atoms,
}

impl Model {
    pub fn is_total(self) -> bool {
        self.lower == self.upper
    }

    pub fn refines(self, other: Model) -> bool {
        other.lower & !self.lower == 0 && self.upper & !other.upper == 0
    }

    /// Every way to make some unknown atoms true or false.
    fn refinements(self) -> impl Iterator<Item = Model> {
        subsets(self.upper & !self.lower).flat_map(move |possible| {
            subsets(possible).map(move |sure| Model {
                lower: self.lower | sure,
                upper: self.lower | possible,
            })
        })
    }

    pub fn completions(self) -> impl Iterator<Item = Atoms> {
        subsets(self.upper & !self.lower).map(move |chosen| self.lower | chosen)
    }
}

fn subsets(atoms: Atoms) -> impl Iterator<Item = Atoms> {
    std::iter::successors(Some(atoms), move |&subset| {
        subset.checked_sub(1).map(|less| less & atoms)
    })
}

fn iterate<T: Copy + PartialEq>(mut state: T, step: impl Fn(T) -> T) -> T {
    loop {
        let next = step(state);
        if next == state {
            return state;
        }
        state = next;
    }
}

/// All that one semantics says of one case.
pub struct Answers {
    pub semantics: Semantics,
    pub models: Vec<Model>,
}

impl Answers {
    pub fn value(&self, index: usize, node: Node) -> Value {
        let atom = atom(index, node);
        match &self.models {
            models if models.is_empty() => Value::None,
            models if models.iter().all(|model| model.lower & atom != 0) => Value::True,
            models if models.iter().all(|model| model.upper & atom == 0) => Value::False,
            _ => Value::Unknown,
        }
    }
}

impl World<'_> {
    pub fn all_unknown(&self) -> Model {
        Model {
            lower: 0,
            upper: self.atoms(),
        }
    }

    /// The semantics that brute force can handle here.
    pub fn within_reach(&self) -> &'static [Semantics] {
        let Model { lower, upper } = self.model(Semantics::KripkeKleene);
        if (upper & !lower).count_ones() <= MOST_OPEN_ATOMS {
            Semantics::ALL
        } else {
            &Semantics::ALL[..3]
        }
    }

    pub fn answers(&self, semantics: Semantics) -> Answers {
        // Every model is a fixpoint of the approximator, and so refines its least one.
        Answers {
            semantics,
            models: self.models_refining(self.model(Semantics::KripkeKleene), semantics),
        }
    }

    pub fn models_refining(&self, start: Model, semantics: Semantics) -> Vec<Model> {
        let total = |is_model: &dyn Fn(Atoms) -> bool| {
            start
                .completions()
                .filter(|&m| is_model(m))
                .map(|m| Model { lower: m, upper: m })
                .collect()
        };
        match semantics {
            Semantics::Stable => total(&|m| m == self.least(m)),
            Semantics::Supported => total(&|m| m == self.low(m, m)),
            Semantics::LevelStable => total(&|m| m == iterate(0, |x| self.low_by_level(x, m))),
            Semantics::PartialStable => {
                let candidates = start.completions().map(|upper| Model {
                    lower: self.least(upper),
                    upper,
                });
                candidates
                    .filter(|m| m.lower & !m.upper == 0 && m.upper == self.least(m.lower))
                    .collect()
            }
            Semantics::PartialSupported => {
                let is_fixed = |m: &Model| {
                    m.lower == self.low(m.lower, m.upper) && m.upper == self.low(m.upper, m.lower)
                };
                start.refinements().filter(is_fixed).collect()
            }
            _ => vec![self.model(semantics)],
        }
    }

    /// The model of a one-model semantics.
    pub fn model(&self, semantics: Semantics) -> Model {
        let alternate = |bound: &dyn Fn(Atoms) -> Atoms| {
            iterate(self.all_unknown(), |m| Model {
                lower: bound(m.upper),
                upper: bound(m.lower),
            })
        };
        let is_mixed = self
            .schema
            .definitions
            .iter()
            .any(|definition| definition.fixpoint.is_some());
        match semantics {
            Semantics::KripkeKleene => iterate(self.all_unknown(), |m| Model {
                lower: self.low(m.lower, m.upper),
                upper: self.low(m.upper, m.lower),
            }),
            Semantics::WellFounded if is_mixed => self.mixed(Fixpoint::Least),
            Semantics::WellFounded => alternate(&|y| self.least(y)),
            Semantics::Greatest if is_mixed => self.mixed(Fixpoint::Greatest),
            Semantics::Greatest => alternate(&|y| iterate(self.atoms(), |x| self.low(x, y))),
            _ => panic!("{semantics:?} has no single model"),
        }
    }

    fn least(&self, y: Atoms) -> Atoms {
        iterate(0, |x| self.low(x, y))
    }

    /// Flips the atoms whose order is inverse, takes the well-founded model, and flips them back.
    fn mixed(&self, default: Fixpoint) -> Model {
        let inverse = self.atoms_where(self.domain, |each| {
            each.fixpoint.unwrap_or(default) == Fixpoint::Greatest
        });
        let flip = |x: Atoms, y: Atoms| (x & !inverse) | (!y & inverse);
        let low = |x: Atoms, y: Atoms| {
            flip(
                self.low(flip(x, y), flip(y, x)),
                self.low(flip(y, x), flip(x, y)),
            )
        };
        let least = |y: Atoms| iterate(0, |x| low(x, y));
        let Model { lower, upper } = iterate(self.all_unknown(), |m| Model {
            lower: least(m.upper),
            upper: least(m.lower),
        });
        Model {
            lower: flip(lower, upper),
            upper: flip(upper, lower),
        }
    }

    /// Where a shape is true in a model.
    pub fn true_at(&self, shape: &Shape, model: Model) -> Nodes {
        self.holds(&self.term(shape), model.lower, model.upper)
    }

    /// The brave and the cautious verdict, when results below `breaking` are allowed.
    pub fn verdicts(&self, answers: &Answers, breaking: Severity) -> (bool, bool) {
        let implication = |(selector, shape): &(Shape, Shape)| {
            Shape::Or(vec![
                Shape::Not(selector.clone().into()),
                self.required(shape, breaking),
            ])
        };
        let targets = self.term(&Shape::And(
            self.schema.targets.iter().map(implication).collect(),
        ));
        let all_true = |m: &Model| self.holds(&targets, m.lower, m.upper) == self.domain;
        let none_false = |m: &Model| self.holds(&targets, m.upper, m.lower) == self.domain;
        let mut models = answers.models.iter();
        let brave = if answers.semantics.has_one_model() {
            models.any(none_false)
        } else {
            models.any(all_true)
        };
        (brave, answers.models.iter().all(all_true))
    }

    fn required(&self, shape: &Shape, breaking: Severity) -> Shape {
        let Shape::Ref(index) = shape else {
            return shape.clone();
        };
        let definition = &self.schema.definitions[*index];
        let breaks = |part: &&Shape| match part {
            Shape::Should(..) => Severity::Warning >= breaking,
            _ => definition.severity >= breaking,
        };
        let conjuncts = if let Shape::And(parts) = &definition.body {
            parts
        } else {
            std::slice::from_ref(&definition.body)
        };
        Shape::And(conjuncts.iter().filter(breaks).cloned().collect())
    }

    /// The models as they are listed: without ⋆.
    pub fn listed(&self, answers: &Answers) -> BTreeSet<Model> {
        let named = self.atoms_where(self.domain & !(1 << STAR), |_| true);
        answers
            .models
            .iter()
            .map(|m| Model {
                lower: m.lower & named,
                upper: m.upper & named,
            })
            .collect()
    }
}
