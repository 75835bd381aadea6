//! The solver against batsat, on random clauses around the point where they stop having models.
//! Under test, restarts, forgetting and short jumps all come after a few conflicts.

use super::{Lit, Sat};
use crate::budget::Budget;
use batsat::{BasicSolver, SolverInterface, lbool};
use fastrand::Rng;

/// Whether batsat finds a model of the clauses in which the assumptions hold.
fn has_model(variables: usize, clauses: &[Vec<Lit>], assumptions: &[Lit]) -> bool {
    let mut oracle = BasicSolver::default();
    let variables: Vec<_> = (0..variables).map(|_| oracle.new_var_default()).collect();
    let translate = |literals: &[Lit]| -> Vec<batsat::Lit> {
        let each = |it: &Lit| batsat::Lit::new(variables[it.variable()], it.value());
        literals.iter().map(each).collect()
    };
    for clause in clauses {
        oracle.add_clause_reuse(&mut translate(clause));
    }
    oracle.solve_limited(&translate(assumptions)) == lbool::TRUE
}

fn random_literals(rng: &mut Rng, variables: usize, count: usize) -> Vec<Lit> {
    let literal = |_| Lit::new(rng.usize(..variables), rng.bool());
    (0..count).map(literal).collect()
}

#[test]
fn a_series_of_calls_agrees_with_batsat() {
    let rounds = std::env::var("KLEENE_ROUNDS").map_or(1, |text| text.parse().unwrap());
    let mut outcomes = [0, 0];
    for seed in 0..400 * rounds {
        let rng = &mut Rng::with_seed(seed);
        let variables = rng.usize(1..90);
        let mut sat = Sat::new(&Budget::default());
        for _ in 0..variables {
            sat.variable();
        }
        let lengths = [&[3, 3, 3, 4][..], &[2, 3, 3, 3, 7], &[2, 2, 3, 5]][rng.usize(..3)];
        let mut clauses = Vec::new();
        for _ in 0..10 {
            for _ in 0..variables / 2 + 1 {
                let length = *rng.choice(lengths).unwrap();
                let clause = random_literals(rng, variables, length);
                sat.clause(clause.iter().copied());
                clauses.push(clause);
            }
            if rng.bool() {
                sat.prefer(random_literals(rng, variables, variables / 2));
            }
            let count = rng.usize(..6);
            let mut assumptions = random_literals(rng, variables, count);
            let is_satisfiable = sat.solve(&assumptions).unwrap();
            outcomes[usize::from(is_satisfiable)] += 1;
            if is_satisfiable {
                let is_satisfied = |clause: &Vec<Lit>| clause.iter().any(|&it| sat.holds(it));
                assert!(clauses.iter().all(is_satisfied), "seed {seed}");
                assert!(assumptions.iter().all(|&it| sat.holds(it)), "seed {seed}");
            } else {
                assumptions.retain(|&assumption| sat.blames(assumption));
                assert!(!has_model(variables, &clauses, &assumptions), "seed {seed}");
            }
            let literal = random_literals(rng, variables, 1);
            if sat.is_refuted(literal[0]) {
                assert!(!has_model(variables, &clauses, &literal), "seed {seed}");
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 1000), "{outcomes:?}");
}

#[test]
fn preferred_literals_hold_where_nothing_is_against_them() {
    let mut sat = Sat::new(&Budget::default());
    let [a, b, c] = [(); 3].map(|()| sat.variable());
    sat.clause([!a, !b]);
    sat.prefer(vec![b, a, c]);
    assert!(sat.solve(&[]).unwrap());
    assert_eq!([a, b, c].map(|it| sat.holds(it)), [false, true, true]);
}
