//! The checks accept exactly the models of the theory, and stay fast on large circuits.

mod common;

use common::*;
use fastrand::Rng;
use kleene_semantics::verify::{self, Check};
use kleene_semantics::*;
use std::sync::Arc;

/// Every interpretation that differs from `model` on at most one atom.
fn tampered(circuit: &Circuit, model: &Model) -> Vec<Interpretation> {
    let mut all = Vec::new();
    for target in circuit.atoms() {
        for value in VALUES {
            all.push(Interpretation::new(circuit, |atom| {
                if atom == target {
                    value
                } else {
                    model.value(atom.holds())
                }
            }));
        }
    }
    all
}

#[test]
fn only_the_least_precise_fixpoint_passes() {
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let circuit = small_circuit(rng);
        let orders = random_orders(rng, &circuit);
        let order = |atom: Atom| orders[atom.index()];
        let fast = [kripke_kleene(&circuit), well_founded(&circuit, order)];
        assert_eq!(verify::kripke_kleene(&circuit, &fast[0]), Ok(()));
        assert_eq!(verify::well_founded(&circuit, &fast[1], order), Ok(()));

        // The other fixpoints of Ψ_D are the hardest to tell from the right one.
        let fixpoints = theory::models(&circuit, Family::PartialSupported);
        let mut candidates: Vec<Interpretation> = fixpoints
            .map(|pair| Interpretation::new(&circuit, |atom| pair.value(atom.index())))
            .collect();
        candidates.extend(fast.iter().flat_map(|model| tampered(&circuit, model)));
        let kripke_kleene = theory::kripke_kleene(&circuit);
        let well_founded = theory::well_founded_in(&circuit, |atom| orders[atom]);
        for candidate in candidates {
            let model = Model::of(&circuit, &candidate);
            let passes = verify::kripke_kleene(&circuit, &model).is_ok();
            assert_eq!(passes, *candidate.as_pair() == kripke_kleene, "seed {seed}");
            let passes = verify::well_founded(&circuit, &model, order).is_ok();
            assert_eq!(passes, *candidate.as_pair() == well_founded, "seed {seed}");
        }
    }
}

#[test]
fn a_tampered_model_passes_only_if_it_is_another_model() {
    for seed in 0..500 {
        let circuit = small_circuit(&mut Rng::with_seed(seed));
        for pair in theory::models(&circuit, Family::PartialSupported).take(20) {
            let original = Interpretation::new(&circuit, |atom| pair.value(atom.index()));
            for candidate in tampered(&circuit, &Model::of(&circuit, &original)) {
                let model = Model::of(&circuit, &candidate);
                for family in FAMILIES {
                    assert_eq!(
                        verify::model(&circuit, &model, family).is_ok(),
                        theory::is_model(&circuit, family, candidate.as_pair()),
                        "seed {seed}, {family:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_flaw_says_which_check_failed() {
    let constant = |circuit, value| Model::of(circuit, &Interpretation::new(circuit, |_| value));
    let fact = chain(0, Atom::holds);
    let cycle = self_supporting(1);
    let flaws = [
        verify::model(&fact, &constant(&fact, Truth::False), Family::Stable),
        verify::model(&cycle, &constant(&cycle, Truth::Unknown), Family::Stable),
        verify::model(&cycle, &constant(&cycle, Truth::True), Family::Stable),
        verify::kripke_kleene(&cycle, &constant(&cycle, Truth::True)),
    ]
    .map(Result::unwrap_err);
    assert_eq!(
        flaws.map(|flaw| flaw.check),
        [
            Check::Support,
            Check::Totality,
            Check::Stability,
            Check::Precision
        ]
    );
    assert_eq!(
        flaws.map(|flaw| flaw.to_string()),
        [
            "atom 0 is false, but its definition is true",
            "atom 0 is unknown, but the model has to be total",
            "atom 0 is true, but the stable revision makes it false",
            "atom 0 is true, but it is unknown in the least precise fixpoint",
        ]
    );
}

/// A quadratic check would take hours on these.
#[test]
fn deep_circuits_are_checked_in_linear_time() {
    let depth = 300_000;
    let chains = [chain(depth, Atom::holds), chain(depth, Atom::fails)];
    for circuit in chains.iter().chain([&ladder(depth)]) {
        assert_eq!(
            verify::kripke_kleene(circuit, &kripke_kleene(circuit)),
            Ok(())
        );
        for period in [1, 3, usize::MAX] {
            let order = |atom: Atom| match (atom.index() + 1) % period {
                0 => Order::Greatest,
                _ => Order::Least,
            };
            let model = well_founded(circuit, order);
            assert_eq!(verify::well_founded(circuit, &model, order), Ok(()));
        }
    }
    for circuit in &chains {
        let without_stages = Model::of(circuit, &kripke_kleene(circuit).interpretation(circuit));
        let outcome = verify::well_founded(circuit, &without_stages, |_| Order::Least);
        assert_eq!(outcome, Ok(()));
        assert_eq!(
            verify::model(circuit, &without_stages, Family::Stable),
            Ok(())
        );
    }
}

#[test]
fn the_witnesses_of_many_components_are_checked_together() {
    let circuit = Arc::new(self_supporting(100_000));
    let questions = circuit.atoms().map(Atom::holds).collect();
    let search = Search::new(
        circuit.clone(),
        Family::Supported,
        questions,
        Budget::default(),
    );
    let (model, answers) = search.consequences().unwrap();
    let witnesses = || answers.iter().flat_map(|a| a.witnesses.as_deref().unwrap());
    assert!(verify::witnesses(&circuit, &model, Family::Supported, witnesses()).is_ok());
    assert!(verify::witnesses(&circuit, &model, Family::Stable, witnesses()).is_err());
}
