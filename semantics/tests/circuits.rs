//! Building circuits and reading them back.

mod common;

use common::{FAMILIES, VALUES, small_circuit};
use kleene_semantics::*;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// A copy of `original` that is made through the public API alone. Its atoms are in the same order,
/// but they all come before the gates.
fn copy(original: &Circuit) -> Circuit {
    let mut copy = Circuit::new();
    let atoms: HashMap<Atom, Atom> = original.atoms().map(|atom| (atom, copy.atom())).collect();
    let mut gates: HashMap<Wire, Wire> = HashMap::new();
    let inputs = |gate: Gate, gates: &HashMap<Wire, Wire>| -> Vec<Wire> {
        let translate = |&wire: &Wire| match original.source(wire) {
            Source::Atom {
                atom,
                negated: false,
            } => atoms[&atom].holds(),
            Source::Atom {
                atom,
                negated: true,
            } => atoms[&atom].fails(),
            Source::Gate(_) => gates[&wire],
            other => panic!("an input is {other:?}"),
        };
        gate.inputs.iter().map(translate).collect()
    };
    for (output, gate) in original.gates() {
        assert_eq!(original.source(output), Source::Gate(gate));
        gates.insert(output, copy.at_least(gate.threshold, &inputs(gate, &gates)));
    }
    for atom in original.atoms() {
        let body = original.definition(atom);
        copy.define_at_least(atoms[&atom], body.threshold, &inputs(body, &gates));
    }
    copy
}

/// The models in `family`, each as the values of the atoms in their order.
fn models(circuit: &Circuit, family: Family) -> HashSet<Vec<Truth>> {
    let search = Search::new(
        Arc::new(circuit.clone()),
        family,
        Vec::new(),
        Budget::default(),
    );
    let Ok(models) = search.models(|_| true) else {
        return HashSet::new();
    };
    let values = |model: Model| circuit.atoms().map(|a| model.value(a.holds())).collect();
    models.map(Result::unwrap).map(values).collect()
}

#[test]
fn a_copy_has_the_same_models() {
    for seed in 0..1000 {
        let original = small_circuit(&mut fastrand::Rng::with_seed(seed));
        let copy = copy(&original);
        assert_eq!(copy.size(), original.size(), "seed {seed}");
        for family in FAMILIES {
            assert_eq!(
                models(&copy, family),
                models(&original, family),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn constant_definitions_have_no_inputs() {
    let mut circuit = Circuit::new();
    let [undefined, top, bottom] = [(); 3].map(|()| circuit.atom());
    circuit.define(top, Wire::TRUE);
    circuit.define(bottom, Wire::FALSE);
    for (atom, threshold) in [(undefined, 0), (top, 0), (bottom, 1)] {
        assert_eq!(circuit.definition(atom).threshold, threshold);
        assert_eq!(circuit.definition(atom).inputs, []);
    }
    assert!(!circuit.is_full());
}

/// Cut to 32 bits, some of these thresholds would be 0, 1 or 2, and so could be met.
#[test]
fn huge_thresholds_are_never_met() {
    let powers = [1u64 << 31, 1 << 32, 1 << 63];
    let near = powers.into_iter().flat_map(|power| power - 1..=power + 2);
    let thresholds = near.filter_map(|k| usize::try_from(k).ok());
    for k in thresholds.chain([usize::MAX - 1, usize::MAX]) {
        assert_eq!(Truth::at_least(k, VALUES), Truth::False);

        let mut circuit = Circuit::new();
        let [fact, never] = [circuit.atom(), circuit.atom()];
        let inputs = [fact.holds(), fact.holds(), never.fails(), Wire::TRUE];
        assert_eq!(circuit.at_least(k, &inputs), Wire::FALSE);
        assert_eq!(circuit.at_least(k, &[]), Wire::FALSE);
        circuit.define_at_least(never, k, &inputs);

        let mixed = |atom| {
            if atom == never {
                Order::Greatest
            } else {
                Order::Least
            }
        };
        for model in [
            kripke_kleene(&circuit),
            well_founded(&circuit, |_| Order::Greatest),
            well_founded(&circuit, mixed),
        ] {
            assert_eq!(model.value(never.holds()), Truth::False);
            assert_eq!(verify::well_founded(&circuit, &model, mixed), Ok(()));
        }
        for family in FAMILIES {
            let only = vec![Truth::True, Truth::False];
            assert_eq!(models(&circuit, family), HashSet::from([only]));
        }
    }
}

#[test]
#[cfg(target_pointer_width = "64")]
#[should_panic(expected = "the graph is too large")]
fn a_target_past_32_bits_is_not_taken_for_a_small_one() {
    SignedGraph::new([[(1 << 32, false)]]);
}
