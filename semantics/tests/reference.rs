//! What the reference engine accepts, and how it refuses.

mod common;

use common::{FAMILIES, chain, ladder, self_supporting};
use kleene_semantics::reference::{self, Enumeration, Refusal};
use kleene_semantics::{Atom, Budget, Circuit, Family, Order, Stop, Truth, Wire};
use std::time::{Duration, Instant};

fn enumerate(circuit: Circuit, family: Family) -> Result<Enumeration, Refusal> {
    Enumeration::new(circuit.into(), family, Vec::new(), Budget::default())
}

fn count_models(circuit: &Circuit, family: Family) -> usize {
    let enumeration = enumerate(circuit.clone(), family).unwrap();
    enumeration.models(|_| true).unwrap().count()
}

/// What there was too much of.
fn excess<T>(outcome: Result<T, Refusal>) -> &'static str {
    let Err(Refusal::TooLarge { what, size, limit }) = outcome else {
        panic!("not refused for its size");
    };
    assert!(size > limit);
    what
}

/// Adds p ← ¬q and q ← ¬p.
fn choice(circuit: &mut Circuit) -> [Atom; 2] {
    let [p, q] = [circuit.atom(), circuit.atom()];
    circuit.define(p, q.fails());
    circuit.define(q, p.fails());
    [p, q]
}

#[test]
fn a_thousand_models_are_listed() {
    let mut circuit = Circuit::new();
    for _ in 0..6 {
        choice(&mut circuit);
    }
    let counts = FAMILIES.map(|family| count_models(&circuit, family));
    assert_eq!(counts, [64, 64, 729, 729]);
    assert_eq!(count_models(&self_supporting(12), Family::Supported), 4096);
}

#[test]
fn unfounded_atoms_are_not_guessed() {
    assert_eq!(count_models(&self_supporting(1000), Family::Stable), 1);
}

/// Choosing values in the order of declaration would try 2⁴⁰ combinations.
#[test]
fn atoms_that_follow_from_others_are_not_guessed() {
    let mut circuit = Circuit::new();
    let hidden: Vec<Atom> = (0..120).map(|_| circuit.atom()).collect();
    for group in hidden.chunks(12) {
        // named ← ¬h₁ ∧ … ∧ ¬h₁₂, where each h ← ¬named.
        let named = circuit.atom();
        let inputs: Vec<Wire> = group.iter().map(|atom| atom.fails()).collect();
        circuit.define_at_least(named, inputs.len(), &inputs);
        for &atom in group {
            circuit.define(atom, named.fails());
        }
    }
    assert_eq!(count_models(&circuit, Family::Stable), 1024);
}

#[test]
fn each_limit_is_enforced() {
    let budget = Budget::default();
    let longest = chain(reference::MAX_ATOMS - 1, Atom::holds);
    assert!(reference::kripke_kleene(&longest, &budget).is_ok());
    let too_long = chain(reference::MAX_ATOMS, Atom::holds);
    assert_eq!(
        excess(reference::kripke_kleene(&too_long, &budget)),
        "atoms"
    );
    assert_eq!(excess(enumerate(too_long, Family::Stable)), "atoms");

    let mut wide = Circuit::new();
    let atom = wide.atom();
    wide.define_at_least(atom, 2, &vec![atom.holds(); reference::MAX_WIRES + 1]);
    let outcome = reference::well_founded(&wide, |_| Order::Least, &budget);
    assert_eq!(excess(outcome), "wires");

    let open = self_supporting(reference::MAX_OPEN_ATOMS + 1);
    assert_eq!(excess(enumerate(open, Family::Supported)), "open atoms");
    let outcome = enumerate(self_supporting(300), Family::PartialSupported);
    assert_eq!(excess(outcome), "steps");
}

#[test]
fn the_budget_is_obeyed() {
    let stopped = Some(Refusal::Stopped(Stop::OutOfBudget));
    let cancelled = Budget::default();
    cancelled.cancel();
    let circuit = ladder(3);
    assert_eq!(
        reference::kripke_kleene(&circuit, &cancelled).err(),
        stopped
    );
    let outcome = reference::well_founded(&circuit, |_| Order::Greatest, &cancelled);
    assert_eq!(outcome.err(), stopped);

    let brief = Budget::default().until(Instant::now() + Duration::from_millis(20));
    let endless = self_supporting(40).into();
    let outcome = Enumeration::new(endless, Family::PartialSupported, Vec::new(), brief);
    assert_eq!(outcome.err(), stopped);

    let budget = Budget::default();
    let circuit = self_supporting(3).into();
    let all = Enumeration::new(circuit, Family::Supported, Vec::new(), budget.clone()).unwrap();
    budget.cancel();
    assert_eq!(all.consequences().err(), Some(Stop::OutOfBudget));
    assert_eq!(all.obstacles().err(), Some(Stop::OutOfBudget));
    let listed: Vec<_> = all.models(|_| true).unwrap().map(Result::err).collect();
    assert_eq!(listed, [Some(Stop::OutOfBudget)]);
}

#[test]
fn minimal_conflicts_are_taken_out_one_after_another() {
    let mut circuit = Circuit::new();
    let [[a, b], [c, d], [e, _]] = [(); 3].map(|()| choice(&mut circuit));
    let questions = [a, e, c, b, d].map(Atom::holds).to_vec();
    let all = Enumeration::new(circuit.into(), Family::Stable, questions, Budget::default());
    let (model, obstacles) = all.unwrap().obstacles().unwrap();

    let blocked: Vec<usize> = obstacles.iter().map(|o| o.question).collect();
    assert_eq!(blocked, [0, 2, 3, 4]);
    for (obstacle, rival) in obstacles.iter().zip([b, d, a, c]) {
        let witness = obstacle.conflict.as_ref().unwrap();
        assert_eq!(witness.value(rival.holds()), Some(Truth::True));
    }
    assert_eq!(model.value(e.holds()), Truth::True);
}
