//! The fast algorithms against the definitions, on seeded random circuits.
//!
//! These tests find the models by trying every interpretation, so they do not rest on the
//! enumeration of `theory`.

mod common;

use common::{VALUES, random_circuit};
use kleene_semantics::*;
use std::collections::HashSet;
use std::sync::Arc;

fn limit(
    start: Interpretation,
    step: impl Fn(&Interpretation) -> Interpretation,
) -> Interpretation {
    let next = step(&start);
    if next == start {
        start
    } else {
        limit(next, step)
    }
}

fn interpretations(circuit: &Circuit, atoms: usize) -> Vec<Interpretation> {
    let nth = |code: usize| {
        Interpretation::new(circuit, |a| VALUES[code / 3usize.pow(a.index() as u32) % 3])
    };
    (0..3usize.pow(atoms as u32)).map(nth).collect()
}

/// L = least(U) and U = least(L), for a fixpoint (L, U) of Ψ.
fn is_partial_stable(circuit: &Circuit, model: &Interpretation) -> bool {
    let rise = |start: &dyn Fn(Atom) -> Truth, to: Truth| {
        limit(Interpretation::new(circuit, start), |state| {
            let next = approximator(circuit, state);
            Interpretation::new(circuit, |a| {
                if next.value(a) >= to {
                    to.max(start(a))
                } else {
                    start(a)
                }
            })
        })
    };
    rise(&|a| model.value(a).min(Truth::Unknown), Truth::True) == *model
        && rise(&|a| (model.value(a) == Truth::True).into(), Truth::Unknown) == *model
}

/// Kripke-Kleene is the limit of Ψ, and well-founded that of the alternating fixpoint.
#[test]
fn fixpoints_are_the_limits_of_their_operators() {
    for seed in 0..3000 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (circuit, atoms) = random_circuit(rng, 1 + seed as usize % 25);
        let bottom = Interpretation::unknown(&circuit);
        let expected = limit(bottom.clone(), |i| approximator(&circuit, i));
        assert_eq!(
            kripke_kleene(&circuit).interpretation(&circuit),
            expected,
            "seed {seed}"
        );
        for share in [0.0, 0.5, 1.0] {
            let orders: Vec<_> = atoms
                .iter()
                .map(|_| {
                    if rng.f32() < share {
                        Order::Greatest
                    } else {
                        Order::Least
                    }
                })
                .collect();
            let order = |atom: Atom| orders[atom.index()];
            let expected = limit(bottom.clone(), |i| alternate(&circuit, i, order));
            assert_eq!(
                well_founded(&circuit, order).interpretation(&circuit),
                expected,
                "seed {seed}"
            );
        }
    }
}

/// Theorem 3.1: Ψ is monotone in precision, and total on total interpretations.
#[test]
fn the_approximator_is_a_consistent_approximator() {
    for seed in 0..100 {
        let (circuit, _) = random_circuit(&mut fastrand::Rng::with_seed(seed), 3);
        let all = interpretations(&circuit, 3);
        for coarse in &all {
            let image = approximator(&circuit, coarse);
            assert!(image.is_total() || !coarse.is_total());
            for fine in all.iter().filter(|fine| fine.refines(coarse)) {
                assert!(approximator(&circuit, fine).refines(&image));
            }
        }
    }
}

#[test]
fn search_agrees_with_trying_every_interpretation() {
    for seed in 0..1500 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (circuit, atoms) = random_circuit(rng, 1 + seed as usize % 5);
        let circuit = Arc::new(circuit);
        let mut fixpoints = interpretations(&circuit, atoms.len());
        fixpoints.retain(|i| approximator(&circuit, i) == *i);
        let goals: Vec<(Atom, bool)> = atoms.iter().map(|&atom| (atom, rng.bool())).collect();
        let wires: Vec<Wire> = goals
            .iter()
            .map(|&(a, negated)| if negated { a.fails() } else { a.holds() })
            .collect();
        let value =
            |m: &Interpretation, goal: usize| m.value(goals[goal].0).negated_if(goals[goal].1);
        for (family, total, stable) in [
            (Family::Supported, true, false),
            (Family::Stable, true, true),
            (Family::PartialSupported, false, false),
            (Family::PartialStable, false, true),
        ] {
            let wanted = |m: &&Interpretation| {
                (!total || m.is_total()) && (!stable || is_partial_stable(&circuit, m))
            };
            let expected: HashSet<Interpretation> =
                fixpoints.iter().filter(wanted).cloned().collect();
            let search = Search::new(circuit.clone(), family, wires.clone(), Budget::default());
            if expected.is_empty() {
                let Err(Stop::NoModel(cycle)) = search.consequences() else {
                    panic!("seed {seed}")
                };
                assert_eq!(
                    cycle.iter().filter(|step| step.1).count() % 2,
                    1,
                    "seed {seed}"
                );
                continue;
            }
            for (goal, answer) in search.consequences().unwrap().1.iter().enumerate() {
                let seen: HashSet<Truth> = expected.iter().map(|m| value(m, goal)).collect();
                let shared = if seen.len() == 1 {
                    *seen.iter().next().unwrap()
                } else {
                    Truth::Unknown
                };
                assert_eq!(answer.value, shared, "seed {seed} {family:?}");
            }
            let satisfiable = |set: &[usize]| {
                expected
                    .iter()
                    .any(|m| set.iter().all(|&g| value(m, g) == Truth::True))
            };
            let (model, obstacles) = search.obstacles().unwrap();
            assert!(
                expected.contains(&model.interpretation(&circuit)),
                "seed {seed} {family:?}"
            );
            assert_eq!(
                obstacles.is_empty(),
                satisfiable(&(0..goals.len()).collect::<Vec<_>>())
            );
            let conflict: Vec<usize> = obstacles
                .iter()
                .filter(|o| o.conflict.is_some())
                .map(|o| o.question)
                .collect();
            assert!(conflict.is_empty() || !satisfiable(&conflict));
            for obstacle in obstacles {
                assert_eq!(
                    obstacle.conflict.is_some(),
                    satisfiable(&[obstacle.question])
                );
            }
            let listed: Vec<_> = search
                .models(|_| true)
                .unwrap()
                .map(|m| m.unwrap().interpretation(&circuit))
                .collect();
            assert_eq!(listed.len(), expected.len(), "seed {seed} {family:?}");
            assert_eq!(listed.into_iter().collect::<HashSet<_>>(), expected);
        }
    }
}

#[test]
fn a_harmless_odd_cycle_is_not_blamed() {
    // a ← ¬b.  b ← ¬a.  escapable ← ¬escapable ∧ a.  fatal ← ¬fatal ∧ b.
    let mut circuit = Circuit::new();
    let [a, b, escapable, fatal] = [(); 4].map(|()| circuit.atom());
    circuit.define(a, b.fails());
    circuit.define(b, a.fails());
    circuit.define_at_least(escapable, 2, &[escapable.fails(), a.holds()]);
    circuit.define_at_least(fatal, 2, &[fatal.fails(), b.holds()]);
    let search = Search::new(
        Arc::new(circuit),
        Family::Stable,
        Vec::new(),
        Budget::default(),
    );
    assert_eq!(
        search.any_model().unwrap_err(),
        Stop::NoModel(vec![(fatal, true)])
    );
}

/// Each model costs time and memory in the size of its component, so questions must share them.
#[test]
fn many_questions_to_one_component_take_few_models() {
    let (mut circuit, budget) = (Circuit::new(), Budget::default());
    let atoms: Vec<Atom> = (0..20_000).map(|_| circuit.atom()).collect();
    for (index, &atom) in atoms.iter().enumerate() {
        circuit.define_at_least(
            atom,
            1,
            &[
                atom.holds(),
                atoms[(index + 1).min(atoms.len() - 1)].holds(),
            ],
        );
    }
    let questions = atoms.iter().map(|atom| atom.holds()).collect();
    let (_, answers) = Search::new(
        Arc::new(circuit),
        Family::Supported,
        questions,
        budget.clone(),
    )
    .consequences()
    .unwrap();
    assert!(answers.iter().all(|answer| answer.value == Truth::Unknown));
    assert!(
        budget.solver_calls() < 12,
        "{} calls",
        budget.solver_calls()
    );
}
