//! The theory, the fast engine and the reference engine against each other, on seeded random
//! circuits.

mod common;

use common::*;
use fastrand::Rng;
use kleene_semantics::reference::{self, Enumeration};
use kleene_semantics::theory::{self, Pair};
use kleene_semantics::*;
use std::collections::HashSet;
use std::sync::Arc;

fn pair(circuit: &Circuit, model: &Model) -> Pair {
    model.interpretation(circuit).as_pair().clone()
}

/// One random problem, put to both engines.
struct Case {
    circuit: Arc<Circuit>,
    family: Family,
    questions: Vec<Wire>,
    search: Search,
    enumeration: Enumeration,
    label: String,
}

fn cases() -> impl Iterator<Item = Case> {
    let case = |seed, family| {
        let rng = &mut Rng::with_seed(seed);
        let circuit = Arc::new(small_circuit(rng));
        let questions = random_questions(rng, &circuit);
        let budget = Budget::default();
        let search = Search::new(circuit.clone(), family, questions.clone(), budget.clone());
        let enumeration = Enumeration::new(circuit.clone(), family, questions.clone(), budget);
        Case {
            circuit,
            family,
            questions,
            search,
            enumeration: enumeration.unwrap(),
            label: format!("seed {seed}, {family:?}"),
        }
    };
    (0..1500).flat_map(move |seed| FAMILIES.map(|family| case(seed, family)))
}

/// A circuit's `lower` is two-valued, and `Model::of` uses Kleene's tables. Both are Ψ_D.
#[test]
fn psi_is_evaluation_by_the_kleene_tables() {
    for seed in 0..2000 {
        let rng = &mut Rng::with_seed(seed);
        let circuit = small_circuit(rng);
        let before = Interpretation::new(&circuit, |_| VALUES[rng.usize(..3)]);
        let model = Model::of(&circuit, &before);
        let by_tables = Interpretation::new(&circuit, |atom| {
            let body = circuit.definition(atom);
            Truth::at_least(body.threshold, body.inputs.iter().map(|&w| model.value(w)))
        });
        assert_eq!(approximator(&circuit, &before), by_tables, "seed {seed}");
    }
}

#[test]
fn the_fixpoints_are_those_of_the_theory() {
    let budget = Budget::default();
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let (circuit, _) = random_circuit(rng, 1 + seed as usize % 80);
        let orders = random_orders(rng, &circuit);
        let order = |atom: Atom| orders[atom.index()];
        let in_order = theory::well_founded_in(&circuit, |atom| orders[atom]);
        for (model, expected) in [
            (kripke_kleene(&circuit), theory::kripke_kleene(&circuit)),
            (
                reference::kripke_kleene(&circuit, &budget).unwrap(),
                theory::kripke_kleene(&circuit),
            ),
            (
                well_founded(&circuit, |_| Order::Least),
                theory::well_founded(&circuit),
            ),
            (
                well_founded(&circuit, |_| Order::Greatest),
                theory::greatest(&circuit),
            ),
            (well_founded(&circuit, order), in_order.clone()),
            (
                reference::well_founded(&circuit, order, &budget).unwrap(),
                in_order,
            ),
        ] {
            assert_eq!(pair(&circuit, &model), expected, "seed {seed}");
        }
    }
}

#[test]
fn pruning_loses_no_model() {
    for seed in 0..500 {
        let (circuit, atoms) = random_circuit(&mut Rng::with_seed(seed), 1 + seed as usize % 5);
        let nth = |code: usize| {
            let value = |atom: Atom| VALUES[code / 3usize.pow(atom.index() as u32) % 3];
            Interpretation::new(&circuit, value).as_pair().clone()
        };
        for family in FAMILIES {
            let all = (0..3usize.pow(atoms.len() as u32)).map(nth);
            let expected: HashSet<Pair> = all
                .filter(|pair| theory::is_model(&circuit, family, pair))
                .collect();
            let listed: Vec<Pair> = theory::models(&circuit, family).collect();
            assert_eq!(listed.len(), expected.len(), "seed {seed}, {family:?}");
            assert_eq!(HashSet::from_iter(listed), expected, "seed {seed}");
        }
    }
}

#[test]
fn the_theory_lists_models_lazily() {
    let circuit = self_supporting(200);
    let mut models = theory::models(&circuit, Family::PartialSupported);
    assert_eq!(models.next(), Some(theory::kripke_kleene(&circuit)));
    assert_eq!(models.take(10).count(), 10);
}

/// The listed models as pairs, with the atoms that are not shown made false. None may repeat.
fn shown_parts(
    circuit: &Circuit,
    models: Result<impl Iterator<Item = Result<Model, Stop>>, Stop>,
    shown: impl Fn(Atom) -> bool,
) -> Result<HashSet<Pair>, Stop> {
    let mut parts = HashSet::new();
    for model in models? {
        let model = model?;
        let value = |atom: Atom| model.value(atom.holds()).and(shown(atom).into());
        assert!(parts.insert(Interpretation::new(circuit, value).as_pair().clone()));
    }
    Ok(parts)
}

/// Where there is no model, this also compares the odd cycles.
#[test]
fn the_models_are_those_of_the_theory() {
    for case in cases() {
        let circuit = &*case.circuit;
        let fast = shown_parts(circuit, case.search.models(|_| true), |_| true);
        let plain = shown_parts(circuit, case.enumeration.models(|_| true), |_| true);
        assert_eq!(fast, plain, "{}", case.label);
        let expected: HashSet<Pair> = theory::models(circuit, case.family).collect();
        assert_eq!(fast.unwrap_or_default(), expected, "{}", case.label);
    }
}

#[test]
fn the_engines_agree_on_the_atoms_that_are_shown() {
    let shown = |atom: Atom| atom.index().is_multiple_of(2);
    for case in cases() {
        let fast = shown_parts(&case.circuit, case.search.models(shown), shown);
        let plain = shown_parts(&case.circuit, case.enumeration.models(shown), shown);
        assert_eq!(fast, plain, "{}", case.label);
    }
}

#[test]
fn the_engines_agree_on_consequences() {
    for case in cases() {
        let Case { circuit, label, .. } = &case;
        let base = pair(circuit, case.search.base());
        assert_eq!(pair(circuit, case.enumeration.base()), base, "{label}");
        let outcomes = [case.search.consequences(), case.enumeration.consequences()];
        let [fast, plain] = outcomes.map(|outcome| {
            let (model, answers) = outcome?;
            verify::model(circuit, &model, case.family).expect(label);
            if matches!(
                case.family,
                Family::PartialSupported | Family::PartialStable
            ) {
                assert_eq!(pair(circuit, &model), base, "{label}");
            }
            for (answer, &wire) in answers.iter().zip(&case.questions) {
                if let Some([if_true, if_false]) = answer.witnesses.as_deref() {
                    assert_eq!(if_true.value(wire), Some(Truth::True), "{label}");
                    assert_eq!(if_false.value(wire), Some(Truth::False), "{label}");
                }
            }
            let witnesses = answers.iter().filter_map(|a| a.witnesses.as_deref());
            verify::witnesses(circuit, &model, case.family, witnesses.flatten()).expect(label);
            let summary = answers.iter().map(|a| (a.value, a.witnesses.is_some()));
            Ok::<Vec<_>, Stop>(summary.collect())
        });
        assert_eq!(fast, plain, "{label}");
    }
}

#[test]
fn the_engines_agree_on_obstacles() {
    for case in cases() {
        let Case { circuit, label, .. } = &case;
        let outcomes = [case.search.obstacles(), case.enumeration.obstacles()];
        let [fast, plain] = outcomes.map(|outcome| {
            let (model, obstacles) = outcome?;
            verify::model(circuit, &model, case.family).expect(label);
            let witnesses = obstacles.iter().filter_map(|o| o.conflict.as_ref());
            verify::witnesses(circuit, &model, case.family, witnesses).expect(label);
            let impossible = obstacles.iter().filter(|o| o.conflict.is_none());
            let impossible: Vec<usize> = impossible.map(|o| o.question).collect();
            let has_conflict = impossible.len() < obstacles.len();
            Ok::<_, Stop>((impossible, has_conflict))
        });
        assert_eq!(fast, plain, "{label}");

        let Ok((model, obstacles)) = case.enumeration.obstacles() else {
            continue;
        };
        for (question, &wire) in case.questions.iter().enumerate() {
            match obstacles.iter().find(|o| o.question == question) {
                None => assert_eq!(model.value(wire), Truth::True, "{label}"),
                Some(obstacle) => {
                    let value = obstacle.conflict.as_ref().and_then(|w| w.value(wire));
                    assert_ne!(value, Some(Truth::True), "{label}");
                }
            }
        }
    }
}
