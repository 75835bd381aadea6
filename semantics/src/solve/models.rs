//! Listing the models of a search, lazily.
//!
//! The models of a circuit are all the combinations of one model for each component. They are
//! counted off like the readings of an odometer: the first component moves on at every step, and
//! when a component has been through all its models, it starts again and the next one moves on.
//! Each component keeps the models that it has found, so the solver finds each once, however many
//! combinations it is part of.

use super::search::Search;
use super::solver::Solver;
use crate::answers::Stop;
use crate::model::Model;
use crate::theory::Truth;
use crate::wire::Atom;

/// The models of a [`Search`], each found only when it is asked for.
///
/// If the budget runs out, the list ends with an error.
pub struct Models {
    search: Search,
    components: Vec<ComponentModels>,
    /// The combination of the components' current models.
    model: Model,
    progress: Progress,
}

/// How far the list has been read.
enum Progress {
    /// The first model is ready, but has not been returned.
    AtStart,
    Underway,
    Ended,
}

/// The models of one component that have been found, and which of them is current.
struct ComponentModels {
    /// The component's vertices that tell models apart.
    shown: Vec<usize>,
    /// At least one model, each by vertex of the component.
    found: Vec<Vec<Truth>>,
    /// The place in `found` of the current model.
    position: usize,
    /// A solver that excludes all found models but the last. There can be very many components, so
    /// it is made only when a second model is wanted, and dropped when there is no further one.
    solver: Option<Box<Solver>>,
    /// Whether `found` has all the models.
    is_complete: bool,
}

impl Search {
    /// Lists the models that differ on the atoms that `shown` accepts.
    pub fn models(self, shown: impl Fn(Atom) -> bool) -> Result<Models, Stop> {
        let model = self.any_model()?;
        let is_shown = |vertex: usize| self.circuit.is_atom(vertex) && shown(Atom::at(vertex));
        let components = self.components.members.iter();
        let components = components.map(|members| ComponentModels::new(members, &model, is_shown));
        Ok(Models {
            components: components.collect(),
            search: self,
            model,
            progress: Progress::AtStart,
        })
    }
}

impl ComponentModels {
    /// Starts from the values that `first` gives to the component's `members`.
    fn new(members: &[u32], first: &Model, is_shown: impl Fn(usize) -> bool) -> ComponentModels {
        let shown: Vec<usize> = (0..members.len())
            .filter(|&index| is_shown(members[index] as usize))
            .collect();
        let values = members.iter().map(|&vertex| first.values[vertex as usize]);
        ComponentModels {
            // If nothing is shown, all models look alike and one is enough.
            is_complete: shown.is_empty(),
            shown,
            found: vec![values.collect()],
            position: 0,
            solver: None,
        }
    }

    /// Moves on to the next model, or after the last one back to the first.
    fn advance(&mut self, new_solver: impl FnOnce() -> Solver) -> Result<(), Stop> {
        if self.position + 1 == self.found.len() && !self.is_complete {
            let solver = self.solver.get_or_insert_with(|| Box::new(new_solver()));
            solver.exclude(&self.found[self.position], &self.shown);
            if solver.solve(&[])? {
                self.found.push(solver.values());
            } else {
                self.is_complete = true;
                self.solver = None;
            }
        }
        self.position = (self.position + 1) % self.found.len();
        Ok(())
    }
}

impl Models {
    /// Moves on to the next combination. Returns whether there was one.
    fn advance(&mut self) -> Result<bool, Stop> {
        // Combining models that are already found calls no solver, so nothing else would notice.
        if self.search.budget.is_spent() {
            return Err(Stop::OutOfBudget);
        }
        for (index, component) in self.components.iter_mut().enumerate() {
            component.advance(|| self.search.solver(index))?;
            let members = &self.search.components.members[index];
            self.model
                .overwrite(members, &component.found[component.position]);
            if component.position > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Iterator for Models {
    type Item = Result<Model, Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        let has_next = match self.progress {
            Progress::AtStart => Ok(true),
            Progress::Underway => self.advance(),
            Progress::Ended => Ok(false),
        };
        match has_next {
            Ok(true) => {
                self.progress = Progress::Underway;
                Some(Ok(self.model.clone()))
            }
            Ok(false) => {
                self.progress = Progress::Ended;
                None
            }
            Err(stop) => {
                self.progress = Progress::Ended;
                Some(Err(stop))
            }
        }
    }
}
