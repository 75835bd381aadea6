//! The SAT solver, and clauses for threshold gates. No other module knows which solver it is.

use super::{Budget, Stop};
use batsat::{Callbacks, SolverInterface, SolverOpts, lbool};

pub(super) use batsat::Lit;

struct Watch(Budget);

impl Callbacks for Watch {
    fn stop(&self) -> bool {
        self.0.is_spent()
    }
}

pub(super) struct Sat {
    solver: batsat::Solver<Watch>,
    scratch: Vec<Lit>,
}

impl Sat {
    pub fn new(budget: &Budget) -> Sat {
        let solver = batsat::Solver::new(SolverOpts::default(), Watch(budget.clone()));
        Sat {
            solver,
            scratch: Vec::new(),
        }
    }

    pub fn variable(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.scratch.clear();
        self.scratch.extend(literals);
        self.solver.add_clause_reuse(&mut self.scratch);
    }

    /// `output ↔ at least k of inputs`.
    pub fn gate(&mut self, output: Lit, k: usize, inputs: &[Lit]) {
        let n = inputs.len();
        if k == 0 || k > n {
            self.clause([if k == 0 { output } else { !output }]);
        } else if k == 1 {
            self.clause(inputs.iter().copied().chain([!output]));
            inputs
                .iter()
                .for_each(|&input| self.clause([!input, output]));
        } else if n - k + 1 < k {
            let negated: Vec<Lit> = inputs.iter().map(|&input| !input).collect();
            self.gate(!output, n - k + 1, &negated);
        } else {
            let reached = self.counter(k, inputs);
            self.gate(output, 1, &[reached]);
        }
    }

    /// Sinz's sequential counter, in both directions: `row[j]` says that more than j inputs so far hold.
    fn counter(&mut self, k: usize, inputs: &[Lit]) -> Lit {
        let mut row: Vec<Lit> = Vec::new();
        for &input in inputs {
            let next: Vec<Lit> = (0..k.min(row.len() + 1)).map(|_| self.variable()).collect();
            for (j, &more) in next.iter().enumerate() {
                let (already, one_short) = (row.get(j).copied(), j.checked_sub(1).map(|j| row[j]));
                self.clause([!input, more].into_iter().chain(one_short.map(|lit| !lit)));
                self.clause([!more, input].into_iter().chain(already));
                if let Some(already) = already {
                    self.clause([!already, more]);
                }
                if let Some(one_short) = one_short {
                    self.clause([!more, one_short]);
                }
            }
            row = next;
        }
        row[k - 1]
    }

    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stop> {
        self.solver.cb().0.count_call();
        match self.solver.solve_limited(assumptions) {
            answer if answer == lbool::UNDEF => Err(Stop::OutOfBudget),
            answer => Ok(answer == lbool::TRUE),
        }
    }

    /// The literal's value in the last model.
    pub fn holds(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    /// Whether the last refutation used this assumption.
    pub fn blames(&self, assumption: Lit) -> bool {
        self.solver.unsat_core_contains_lit(!assumption)
    }
}
