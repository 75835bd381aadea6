//! Lazy enumeration: the models are the product of the components' models, counted off like an odometer.

use super::solver::Solver;
use super::{Search, Stop};
use crate::{Atom, Model, Truth};

struct Wheel {
    /// The component's vertices that tell models apart.
    shown: Vec<usize>,
    found: Vec<Vec<Truth>>,
    position: usize,
    solver: Option<Box<Solver>>,
    exhausted: bool,
}

/// The models of a [`Search`], each found only when it is asked for.
pub struct Models {
    search: Search,
    wheels: Vec<Wheel>,
    model: Model,
    started: bool,
    ended: bool,
}

impl Search {
    /// Lists the models that differ on the atoms that `shown` accepts.
    pub fn models(self, shown: impl Fn(Atom) -> bool) -> Result<Models, Stop> {
        let model = self.any_model()?;
        let wheels = self.components.members.iter().map(|members| {
            let vertex = |place: usize| members[place] as usize;
            let is_shown = |&place: &usize| {
                self.circuit.is_atom(vertex(place)) && shown(Atom::at(members[place]))
            };
            let shown: Vec<usize> = (0..members.len()).filter(is_shown).collect();
            let first = (0..members.len())
                .map(|place| model.values[vertex(place)])
                .collect();
            Wheel {
                exhausted: shown.is_empty(),
                shown,
                found: vec![first],
                position: 0,
                solver: None,
            }
        });
        Ok(Models {
            wheels: wheels.collect(),
            search: self,
            model,
            started: false,
            ended: false,
        })
    }
}

impl Models {
    fn advance(&mut self) -> Result<bool, Stop> {
        for (index, wheel) in self.wheels.iter_mut().enumerate() {
            if wheel.position + 1 == wheel.found.len() && !wheel.exhausted {
                let solver = wheel
                    .solver
                    .get_or_insert_with(|| Box::new(self.search.solver(index)));
                solver.exclude(&wheel.found[wheel.position], &wheel.shown);
                if solver.solve(&[])? {
                    wheel.found.push(solver.values());
                } else {
                    (wheel.exhausted, wheel.solver) = (true, None);
                }
            }
            wheel.position = (wheel.position + 1) % wheel.found.len();
            self.search
                .install(&mut self.model, index, &wheel.found[wheel.position]);
            if wheel.position > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Iterator for Models {
    type Item = Result<Model, Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        let more = match (self.ended, std::mem::replace(&mut self.started, true)) {
            (true, _) => Ok(false),
            (_, false) => Ok(true),
            _ if self.search.budget.is_spent() => Err(Stop::OutOfBudget),
            _ => self.advance(),
        };
        self.ended = more != Ok(true);
        more.map(|more| more.then(|| self.model.clone()))
            .transpose()
    }
}
