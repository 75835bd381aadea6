//! The SAT solver, and clauses for threshold gates. No other module knows which solver it is.
//!
//! The solver is incremental: clauses can be added between calls, and a call can be made under
//! assumptions, which hold for that call only. A gate's clauses make its output equivalent to its
//! condition, so every helper variable is determined by the inputs.

use crate::answers::Stop;
use crate::budget::Budget;
use batsat::{Callbacks, SolverInterface, SolverOpts, lbool};

pub(super) use batsat::Lit;

/// The hook through which the solver asks whether it should give up.
struct BudgetCallbacks {
    budget: Budget,
}

impl Callbacks for BudgetCallbacks {
    fn stop(&self) -> bool {
        self.budget.is_spent()
    }
}

/// A growing set of clauses, with the outcome of the last call.
pub(super) struct Sat {
    solver: batsat::Solver<BudgetCallbacks>,
    /// The clause that is being added. It is kept so as not to allocate for each one.
    scratch: Vec<Lit>,
}

impl Sat {
    pub fn new(budget: &Budget) -> Sat {
        let callbacks = BudgetCallbacks {
            budget: budget.clone(),
        };
        Sat {
            solver: batsat::Solver::new(SolverOpts::default(), callbacks),
            scratch: Vec::new(),
        }
    }

    /// The positive literal of a new variable.
    pub fn variable(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    /// Requires that at least one of `literals` holds.
    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.scratch.clear();
        self.scratch.extend(literals);
        self.solver.add_clause_reuse(&mut self.scratch);
    }

    /// Requires that `output` holds exactly when at least `k` of `inputs` do.
    pub fn gate(&mut self, output: Lit, k: usize, inputs: &[Lit]) {
        let n = inputs.len();
        if k == 0 {
            self.clause([output]);
        } else if k > n {
            self.clause([!output]);
        } else if k == 1 {
            self.clause(inputs.iter().copied().chain([!output]));
            for &input in inputs {
                self.clause([!input, output]);
            }
        } else if n - k + 1 < k {
            // A counter grows with its threshold, and the dual gate has the lower one. In
            // particular, a conjunction becomes a disjunction.
            let negated: Vec<Lit> = inputs.iter().map(|&input| !input).collect();
            self.gate(!output, n - k + 1, &negated);
        } else {
            let reached = self.counter(k, inputs);
            self.gate(output, 1, &[reached]);
        }
    }

    /// A literal that holds exactly when at least `k` of `inputs` do, for 1 ≤ k ≤ n.
    ///
    /// This is Sinz's sequential counter, with the implications in both directions. After each
    /// input, `row[j]` says that more than j of the inputs so far hold.
    fn counter(&mut self, k: usize, inputs: &[Lit]) -> Lit {
        let mut row: Vec<Lit> = Vec::new();
        for &input in inputs {
            let width = k.min(row.len() + 1);
            let next: Vec<Lit> = (0..width).map(|_| self.variable()).collect();
            for (j, &more) in next.iter().enumerate() {
                // more ↔ already ∨ (one_short ∧ input). At the edges of the row, a missing
                // `already` is false and a missing `one_short` is true.
                let already = row.get(j).copied();
                let one_short = j.checked_sub(1).map(|j| row[j]);
                match one_short {
                    Some(one_short) => self.clause([!input, more, !one_short]),
                    None => self.clause([!input, more]),
                }
                if let Some(already) = already {
                    self.clause([!more, input, already]);
                    self.clause([!already, more]);
                } else {
                    self.clause([!more, input]);
                }
                if let Some(one_short) = one_short {
                    self.clause([!more, one_short]);
                }
            }
            row = next;
        }
        row[k - 1]
    }

    /// Whether the clauses have a model in which all `assumptions` hold.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stop> {
        self.solver.cb().budget.count_call();
        let answer = self.solver.solve_limited(assumptions);
        if answer == lbool::UNDEF {
            return Err(Stop::OutOfBudget);
        }
        Ok(answer == lbool::TRUE)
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
