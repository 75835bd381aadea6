//! The SAT solver, and gates on top of it. This is the only file that knows of batsat.
//!
//! Every gate is a conjunction, and equal gates are one gate. Constants are folded, so what the
//! schema rules out costs no clause. The solver of `kleene_semantics` is made for problems that are
//! huge and easy, and these are small and hard.

use crate::base::monitor::Monitor;
use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, Var, lbool};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::cell::Cell;
use std::ops::Not;
use std::time::Instant;

/// The most variables of one problem. They take about a gigabyte.
const MAX_VARIABLES: usize = 3_000_000;
/// After how many new variables, or decisions of the solver, the clock is looked at again.
const STEPS_PER_CLOCK_CHECK: u64 = 1024;
/// The effort that a conflict counts as. A decision, or a variable that a call assigns, counts as 1.
const EFFORT_PER_CONFLICT: u64 = 200;

/// A variable or its negation. The lowest bit is the sign, and variable 0 is always true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bit(u32);

impl Bit {
    pub const TRUE: Bit = Bit(0);
    pub const FALSE: Bit = Bit(1);

    /// This bit if `value` is true, and else its negation.
    pub fn being(self, value: bool) -> Bit {
        Bit(self.0 ^ u32::from(!value))
    }

    fn variable(self) -> usize {
        self.0 as usize >> 1
    }

    fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    fn literal(self) -> Lit {
        Lit::new(Var::unsafe_from_idx(self.0 >> 1), self.is_positive())
    }
}

impl From<bool> for Bit {
    fn from(value: bool) -> Bit {
        Bit::TRUE.being(value)
    }
}

impl Not for Bit {
    type Output = Bit;

    fn not(self) -> Bit {
        self.being(false)
    }
}

/// A value for each variable that there was when the solver found it.
pub struct Solution(Vec<bool>);

impl Solution {
    pub fn holds(&self, bit: Bit) -> bool {
        self.0[bit.variable()] == bit.is_positive()
    }

    /// The one of a bit and its negation that holds.
    pub fn as_it_is(&self, bit: Bit) -> Bit {
        bit.being(self.holds(bit))
    }
}

/// Why the solver has given no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The deadline has passed, or the work was cancelled.
    Time,
    Effort,
    Size,
}

/// How much one problem may take.
#[derive(Clone)]
pub struct Allowance {
    pub monitor: Monitor,
    pub deadline: Option<Instant>,
    /// A bound in steps of the solver. Unlike one on time, it ends every run at the same point.
    pub effort: Option<u64>,
}

impl Allowance {
    pub fn is_out_of_time(&self) -> bool {
        let is_late = self.deadline.is_some_and(|end| Instant::now() >= end);
        is_late || self.monitor.check().is_err()
    }
}

/// Counts the solver's work, and tells it when to stop.
struct Meter {
    allowance: Allowance,
    effort: Cell<u64>,
    decisions: Cell<u64>,
    stop: Cell<Option<Stop>>,
}

impl Meter {
    fn spend(&self, effort: u64) {
        self.effort.set(self.effort.get() + effort);
        if (self.allowance.effort).is_some_and(|most| self.effort.get() > most) {
            self.stop.set(Some(Stop::Effort));
        }
    }

    fn check_clock(&self) {
        if self.allowance.is_out_of_time() {
            self.stop.set(Some(Stop::Time));
        }
    }
}

impl Callbacks for Meter {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            self.spend(EFFORT_PER_CONFLICT);
        }
    }

    /// batsat asks this before each decision.
    fn stop(&self) -> bool {
        self.spend(1);
        self.decisions.set(self.decisions.get() + 1);
        if self.decisions.get().is_multiple_of(STEPS_PER_CLOCK_CHECK) {
            self.check_clock();
        }
        self.stop.get().is_some()
    }
}

/// What is known of a variable.
#[derive(Clone, Copy, Default)]
struct Variable {
    /// Its place among the gates, if it is the output of one.
    gate: Option<u32>,
    /// Whether it is an unknown about a term, or a gate that reads one.
    reads_terms: bool,
}

/// A growing problem. Once it has been stopped, new gates are worthless, and `solve` says so.
pub struct Gates {
    solver: Solver<Meter>,
    variables: Vec<Variable>,
    /// The output of each gate, by its inputs in ascending order.
    gates: IndexMap<Box<[Bit]>, Bit, FxBuildHasher>,
}

impl Gates {
    pub fn new(allowance: &Allowance) -> Gates {
        let meter = Meter {
            allowance: allowance.clone(),
            effort: Cell::default(),
            decisions: Cell::default(),
            stop: Cell::default(),
        };
        let mut gates = Gates {
            solver: Solver::new(SolverOpts::default(), meter),
            variables: Vec::new(),
            gates: IndexMap::default(),
        };
        let always = gates.unknown();
        gates.solver.add_clause_reuse(&mut vec![always.literal()]);
        gates
    }

    pub fn unknown(&mut self) -> Bit {
        self.variable(Variable::default(), lbool::UNDEF)
    }

    /// A new unknown that the solver always tries as false first, which keeps graphs sparse.
    pub fn rare_unknown(&mut self) -> Bit {
        self.variable(Variable::default(), lbool::FALSE)
    }

    /// A new unknown about a term. See [`Gates::terms_that_matter`].
    pub fn unknown_about_term(&mut self) -> Bit {
        let variable = Variable {
            gate: None,
            reads_terms: true,
        };
        self.variable(variable, lbool::FALSE)
    }

    fn variable(&mut self, variable: Variable, first_value: lbool) -> Bit {
        let number = self.variables.len();
        if number >= MAX_VARIABLES {
            self.solver.cb().stop.set(Some(Stop::Size));
        } else if (number as u64).is_multiple_of(STEPS_PER_CLOCK_CHECK) {
            self.solver.cb().check_clock();
        }
        self.variables.push(variable);
        self.solver.new_var(first_value, true);
        Bit((number as u32) << 1)
    }

    pub fn is_stopped(&self) -> bool {
        self.solver.cb().stop.get().is_some()
    }

    /// Counts work that is done outside the solver against the allowance.
    pub fn spend(&self, effort: usize) {
        self.solver.cb().spend(effort as u64);
        self.solver.cb().check_clock();
    }

    /// Requires that at least one of the bits holds.
    pub fn require(&mut self, clause: impl IntoIterator<Item = Bit>) {
        let mut literals: Vec<Lit> = clause.into_iter().map(Bit::literal).collect();
        self.solver.add_clause_reuse(&mut literals);
    }

    pub fn all(&mut self, inputs: impl IntoIterator<Item = Bit>) -> Bit {
        let mut inputs: Vec<Bit> = inputs.into_iter().filter(|&it| it != Bit::TRUE).collect();
        // Sorting puts a constant first, and the two signs of a variable side by side.
        inputs.sort_unstable();
        inputs.dedup();
        match inputs[..] {
            [] => return Bit::TRUE,
            [only] | [only @ Bit::FALSE, ..] => return only,
            _ => {}
        }
        if self.is_stopped() || inputs.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Bit::FALSE;
        }
        if let Some(&known) = self.gates.get(&inputs[..]) {
            return known;
        }
        let variable = Variable {
            gate: Some(self.gates.len() as u32),
            reads_terms: inputs.iter().any(|&input| self.reads_terms(input)),
        };
        let output = self.variable(variable, lbool::UNDEF);
        for &input in &inputs {
            self.require([!output, input]);
        }
        self.require(inputs.iter().map(|&input| !input).chain([output]));
        self.gates.insert(inputs.into(), output);
        output
    }

    pub fn any(&mut self, inputs: impl IntoIterator<Item = Bit>) -> Bit {
        !self.all(inputs.into_iter().map(Bit::not))
    }

    pub fn implies(&mut self, condition: Bit, consequence: Bit) -> Bit {
        self.any([!condition, consequence])
    }

    /// Whether at least `k` of the inputs hold. A bit that is listed twice counts twice.
    ///
    /// This is Sinz's sequential counter. Counts over the same inputs share its gates, so the solver
    /// need not find out that five values are more than four.
    pub fn at_least(&mut self, k: usize, inputs: &[Bit]) -> Bit {
        let certain = inputs.iter().filter(|&&input| input == Bit::TRUE).count();
        let k = k.saturating_sub(certain);
        let mut open = inputs.to_vec();
        open.retain(|input| input.variable() != 0);
        match k {
            0 => return Bit::TRUE,
            1 => return self.any(open),
            _ if k == open.len() => return self.all(open),
            _ if k > open.len() => return Bit::FALSE,
            _ => {}
        }
        // After each input, `reached[j]` says that j of the inputs so far hold. A count from which
        // the remaining inputs cannot lead to k is not kept up.
        let mut reached = vec![Bit::FALSE; k + 1];
        reached[0] = Bit::TRUE;
        for (index, &input) in open.iter().enumerate() {
            let remaining = open.len() - index - 1;
            for count in (k.saturating_sub(remaining).max(1)..=k.min(index + 1)).rev() {
                let with_this = self.all([reached[count - 1], input]);
                reached[count] = self.any([reached[count], with_this]);
            }
        }
        reached[k]
    }

    /// Requires that no two of the bits hold.
    pub fn require_at_most_one(&mut self, bits: &[Bit]) {
        let two = self.at_least(2, bits);
        self.require([!two]);
    }

    /// A solution in which all `assumptions` hold, if there is one.
    pub fn solve(&mut self, assumptions: &[Bit]) -> Result<Option<Solution>, Stop> {
        let meter = self.solver.cb();
        meter.check_clock();
        meter.spend(self.variables.len() as u64);
        if let Some(stop) = meter.stop.get() {
            return Err(stop);
        }
        let assumptions: Vec<Lit> = assumptions.iter().map(|bit| bit.literal()).collect();
        let answer = self.solver.solve_limited(&assumptions);
        if answer == lbool::TRUE {
            let values = self.solver.get_model().iter();
            Ok(Some(Solution(
                values.map(|&it| it == lbool::TRUE).collect(),
            )))
        } else if answer == lbool::FALSE {
            Ok(None)
        } else {
            Err(self.solver.cb().stop.get().unwrap_or(Stop::Effort))
        }
    }

    fn reads_terms(&self, bit: Bit) -> bool {
        self.variables[bit.variable()].reads_terms
    }

    /// Returns some unknowns about terms, each with the sign that it has in a solution. The `roots`
    /// keep their values as long as these and all unknowns that are not about terms do.
    ///
    /// A solution gives a value to every test at every node, though few of them matter. Terms are
    /// easier to find, and read better, if they need not obey the others.
    pub fn terms_that_matter(&self, roots: &[Bit], solution: &Solution) -> FxHashSet<Bit> {
        let mut pending = roots.to_vec();
        let mut seen = FxHashSet::default();
        while let Some(bit) = pending.pop() {
            let bit = solution.as_it_is(bit);
            if !self.reads_terms(bit) || !seen.insert(bit) {
                continue;
            }
            let Some(gate) = self.variables[bit.variable()].gate else {
                continue;
            };
            let (inputs, _) = self.gates.get_index(gate as usize).expect("a gate");
            if bit.is_positive() {
                pending.extend(inputs);
                continue;
            }
            // One failing input is enough, and the best is one that asks nothing new of a term.
            let failing = inputs.iter().filter(|&&input| !solution.holds(input));
            let asks_more = |input: &&Bit| self.reads_terms(**input) && !seen.contains(&!**input);
            pending.extend(failing.min_by_key(asks_more));
        }
        seen.retain(|bit| self.variables[bit.variable()].gate.is_none());
        seen
    }
}
