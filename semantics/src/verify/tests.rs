//! Tampering that the public API does not allow: with gates, with stages and with witnesses.

use super::*;
use crate::budget::Budget;
use crate::solve::{self, Search};
use crate::test_circuits::*;
use crate::theory;
use fastrand::Rng;
use std::sync::Arc;

#[test]
fn a_wrong_gate_is_caught() {
    for seed in 0..500 {
        let circuit = small_circuit(&mut Rng::with_seed(seed));
        let right = solve::kripke_kleene(&circuit);
        for (output, _) in circuit.gates() {
            for value in VALUES.into_iter().filter(|&v| v != right.value(output)) {
                let mut wrong = right.clone();
                wrong.values[output.vertex()] = value;
                let flaw = kripke_kleene(&circuit, &wrong).unwrap_err();
                assert_eq!((flaw.check, flaw.claimed), (Check::Gate(output), value));
                let passes = model(&circuit, &wrong, Family::PartialSupported).is_ok();
                assert_eq!(passes, value == Truth::Unknown, "seed {seed}");
            }
        }
    }
}

/// Otherwise the check would still be right, but could take quadratic time.
#[test]
fn the_stages_of_the_fast_engine_are_a_proof() {
    for seed in 0..5000 {
        let rng = &mut Rng::with_seed(seed);
        let (circuit, _) = random_circuit(rng, 1 + seed as usize % 60);
        let orders = random_orders(rng, &circuit);
        let order = |atom: Atom| orders[atom.index()];
        let model = solve::well_founded(&circuit, order);
        let counting = Counting::new(&circuit, order);
        assert!(
            induction::follows_by_stages(&circuit, &counting, &model),
            "seed {seed}"
        );
    }
}

#[test]
fn no_stages_prove_a_wrong_model() {
    for seed in 0..1000 {
        let rng = &mut Rng::with_seed(seed);
        let circuit = small_circuit(rng);
        let orders = random_orders(rng, &circuit);
        let right = theory::well_founded_in(&circuit, |atom| orders[atom]);
        for pair in theory::models(&circuit, Family::PartialSupported).take(30) {
            let mut model = Model::of_pair(&circuit, &pair);
            for _ in 0..10 {
                model.stages.fill_with(|| rng.u32(..3));
                let outcome = well_founded(&circuit, &model, |atom| orders[atom.index()]);
                assert_eq!(outcome.is_ok(), pair == right, "seed {seed}");
            }
        }
    }
}

#[test]
fn a_tampered_witness_passes_only_if_it_gives_another_model() {
    let mut tried = 0;
    for seed in 0..500 {
        let circuit = Arc::new(small_circuit(&mut Rng::with_seed(seed)));
        for family in [Family::Supported, Family::Stable] {
            let questions = circuit.atoms().map(Atom::holds).collect();
            let search = Search::new(circuit.clone(), family, questions, Budget::default());
            let Ok((model, answers)) = search.consequences() else {
                continue;
            };
            let pairs = answers.into_iter().filter_map(|answer| answer.witnesses);
            let honest: Vec<Witness> = pairs.flat_map(|both| *both).collect();
            for tampered in honest.iter().flat_map(|w| variants(&circuit, &model, w)) {
                let result = tampered.over(&model).interpretation(&circuit);
                let all = honest.iter().chain([&tampered]);
                assert_eq!(
                    witnesses(&circuit, &model, family, all).is_ok(),
                    theory::is_model(&*circuit, family, result.as_pair()),
                    "seed {seed}, {family:?}"
                );
                tried += 1;
            }
        }
    }
    assert!(tried > 1000);
}

/// The witnesses that differ from `witness` on at most one atom, with their gates to match.
fn variants(circuit: &Circuit, model: &Model, witness: &Witness) -> Vec<Witness> {
    let members = || witness.members.iter().map(|&vertex| vertex as usize);
    let mut all = Vec::new();
    for atom in members().filter(|&vertex| circuit.is_atom(vertex)) {
        for value in VALUES {
            let mut changed = witness.over(model);
            changed.values[atom] = value;
            let changed = changed.with_gates(circuit);
            all.push(Witness {
                members: witness.members.clone(),
                values: members().map(|vertex| changed.values[vertex]).collect(),
            });
        }
    }
    all
}
