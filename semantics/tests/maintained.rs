//! A fixpoint that is kept up to date, against the definitions applied to all that it has been given.

mod common;

use common::*;
use fastrand::Rng;
use kleene_semantics::*;

/// The atoms of each random circuit. Those that a revision does not define only stand for themselves.
const ATOMS: usize = 8;

/// One circuit in which each atom has the definition that it has in the circuit at its place.
fn joined(sources: &[Circuit]) -> (Circuit, Vec<Atom>) {
    let mut whole = Circuit::new();
    let atoms: Vec<Atom> = sources.iter().map(|_| whole.atom()).collect();
    for (index, source) in sources.iter().enumerate() {
        let body = source.definition(source.atoms().nth(index).unwrap());
        let copy = copy_of(source, body, &mut whole, &atoms);
        whole.define(atoms[index], copy);
    }
    (whole, atoms)
}

fn copy_of(source: &Circuit, gate: Gate<'_>, whole: &mut Circuit, atoms: &[Atom]) -> Wire {
    let copy = |&wire: &Wire| match source.source(wire) {
        Source::Atom { atom, negated } if negated => atoms[atom.index()].fails(),
        Source::Atom { atom, .. } => atoms[atom.index()].holds(),
        Source::Gate(inner) => copy_of(source, inner, whole, atoms),
        _ => wire,
    };
    let inputs: Vec<Wire> = gate.inputs.iter().map(copy).collect();
    whole.at_least(gate.threshold, &inputs)
}

#[test]
fn after_each_revision_and_each_undo_the_values_are_those_of_the_definitions() {
    let mut changes = 0;
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let is_well_founded = seed % 4 != 0;
        let orders = random_orders(rng, &self_supporting(ATOMS));
        let expected = |sources: &[Circuit]| {
            let (whole, atoms) = joined(sources);
            let budget = Budget::default();
            let model = if is_well_founded {
                reference::well_founded(&whole, |atom| orders[atom.index()], &budget)
            } else {
                reference::kripke_kleene(&whole, &budget)
            };
            let model = model.unwrap();
            Vec::from_iter(atoms.iter().map(|atom| model.value(atom.holds())))
        };
        let mut model = if is_well_founded {
            Maintained::well_founded()
        } else {
            Maintained::kripke_kleene()
        };
        let mut own: Vec<Atom> = Vec::new();
        let mut sources: Vec<Circuit> = Vec::new();
        for _ in 0..12 {
            let before = (own.clone(), sources.clone());
            let count = (own.len() + rng.usize(..3)).clamp(1, ATOMS);
            let (circuit, _) = random_circuit(rng, count);
            let is_redefined: Vec<bool> = own.iter().map(|_| rng.u8(..4) == 0).collect();
            let revision = model.revise(&circuit, |atom| match own.get(atom.index()) {
                Some(&own) if is_redefined[atom.index()] => Revised::Redefined(own),
                Some(&own) => Revised::Unchanged(own),
                None => Revised::New(orders[atom.index()]),
            });
            own.extend(revision.added.iter().map(|&(_, own)| own));
            sources.resize(count, circuit.clone());
            for index in (0..is_redefined.len()).filter(|&index| is_redefined[index]) {
                sources[index] = circuit.clone();
            }

            let values = |model: &Maintained, own: &[Atom]| {
                Vec::from_iter(own.iter().map(|&atom| model.value(atom)))
            };
            let (old, new) = (expected(&before.1), expected(&sources));
            assert_eq!(values(&model, &own), new, "seed {seed}");
            let differing = (0..old.len()).filter(|&index| old[index] != new[index]);
            let mut differing: Vec<Atom> = differing.map(|index| own[index]).collect();
            let mut changed = revision.changed;
            differing.sort();
            changed.sort();
            assert_eq!(changed, differing, "seed {seed}");
            changes += changed.len();

            if rng.u8(..3) == 0 {
                model.undo();
                (own, sources) = before;
                assert_eq!(values(&model, &own), old, "seed {seed}");
            }
        }

        // With every definition a constant, no gate may be left.
        let mut constants = Circuit::new();
        for _ in &own {
            constants.atom();
        }
        model.revise(&constants, |atom| Revised::Redefined(own[atom.index()]));
        model.keep();
        assert_eq!(model.size(), own.len(), "seed {seed}");
    }
    assert!(changes > 5000, "only {changes} values have changed");
}
