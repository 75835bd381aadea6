//! Each step of an explanation is true in the model, and follows from its reasons.

use crate::engine::{self, Engine};
use crate::naive::{Model, World, atom};
use crate::rounds::rounds;
use crate::syntax::*;
use kleene::{Explanation, Options, Semantics, Step, Value};
use std::collections::BTreeSet;

/// The steps below one, each once. With `through`, also those below a name.
fn below<'a>(step: Step<'a>, through: bool) -> Vec<Step<'a>> {
    let (mut stack, mut seen, mut found) =
        (Vec::from_iter(step.reasons()), BTreeSet::new(), Vec::new());
    while let Some(step) = stack.pop() {
        if seen.insert(step.id()) {
            stack.extend(step.reasons().filter(|_| through || step.shape().is_none()));
            found.push(step);
        }
    }
    found
}

fn named(step: &Step<'_>) -> Option<(usize, Node)> {
    Some((engine::index(step.shape()?)?, engine::node(step.node())))
}

fn value(world: &World<'_>, shape: &Shape, node: Node, model: Model) -> Value {
    let is_true = |shape: &Shape| world.true_at(shape, model) >> node & 1 == 1;
    match (is_true(shape), is_true(&Shape::Not(shape.clone().into()))) {
        (true, _) => Value::True,
        (_, true) => Value::False,
        _ => Value::Unknown,
    }
}

/// Checks one argument against the models that it may speak of: all of them, or at least one.
pub fn check(world: &World<'_>, engine: &Engine, first: Step<'_>, models: &[Model]) {
    let steps: Vec<Step<'_>> = [first].into_iter().chain(below(first, true)).collect();
    let atoms = || steps.iter().filter_map(|step| Some((named(step)?, step)));
    let fits = |model: &Model| {
        atoms().all(|((index, node), step)| {
            value(world, &Shape::Ref(index), node, *model) == step.value()
        })
    };
    assert!(models.iter().any(fits), "no model has {steps:?}{engine}");
    for ((index, node), &step) in atoms() {
        let mut known = world.all_unknown();
        for (reason, value) in below(step, false)
            .iter()
            .filter_map(|step| Some((named(step)?, step.value())))
        {
            known.lower |= if value == Value::True {
                atom(reason.0, reason.1)
            } else {
                0
            };
            known.upper &= if value == Value::False {
                !atom(reason.0, reason.1)
            } else {
                !0
            };
        }
        let follows = value(world, &world.schema.definitions[index].body, node, known);
        assert_eq!(
            follows,
            step.value(),
            "{step:?} does not follow from its reasons{engine}"
        );
        assert_eq!(
            step.is_on_cycle(),
            below(step, true)
                .iter()
                .any(|other| other.id() == step.id())
        );
    }
    let is_open = first.value() == Value::Unknown;
    assert!(
        !is_open || steps.iter().any(Step::is_on_cycle),
        "no loop leaves {first:?} open{engine}"
    );
}

pub fn explain(engine: &Engine, semantics: Semantics, node: Node) -> Explanation {
    let options = Options::new()
        .semantics(semantics)
        .shape(":s0")
        .node(NODES[node]);
    engine.ok(engine.schema.explain(&engine.graph, &options))
}

#[test]
fn each_name_has_its_value_in_a_model_and_follows_from_its_reasons() {
    rounds(300, |mut generator, tally| {
        let case = generator.case();
        let (world, engine) = (World::of(&case), Engine::of(&case));
        for answers in world
            .within_reach()
            .iter()
            .map(|&semantics| world.answers(semantics))
        {
            let semantics = answers.semantics;
            let fixpoints =
                [Semantics::KripkeKleene, Semantics::WellFounded].map(|base| world.model(base));
            for node in members(case.named()) {
                let explanation = explain(&engine, semantics, node);
                assert_eq!(
                    explanation.value(),
                    answers.value(0, node),
                    "{semantics:?} at {node}{engine}"
                );
                tally.note("no model", answers.models.is_empty());
                let first = explanation.steps().next().unwrap();
                if answers.models.is_empty() {
                    assert!(
                        explanation
                            .steps()
                            .all(|step| step.value() == Value::None && step.is_on_cycle())
                    );
                    continue;
                }
                assert_eq!(
                    (named(&first), first.value()),
                    (Some((0, node)), explanation.value())
                );
                // The loop is that of the fixpoint below all the models, which the plain semantics leave open.
                let is_loop = first.value() == Value::Unknown && !semantics.has_one_model();
                let open = [fixpoints[0], fixpoints[1], world.all_unknown()];
                check(
                    &world,
                    &engine,
                    first,
                    if is_loop { &open } else { &answers.models },
                );
                for (part, wanted) in [
                    (explanation.model_for(), Value::True),
                    (explanation.model_against(), Value::False),
                ] {
                    let exists = answers
                        .models
                        .iter()
                        .any(|&model| value(&world, &Shape::Ref(0), node, model) == wanted);
                    assert_eq!(
                        part.map(|step| step.value()),
                        (is_loop && exists).then_some(wanted),
                        "{semantics:?}{engine}"
                    );
                    part.into_iter()
                        .for_each(|step| check(&world, &engine, step, &answers.models));
                    tally.note(wanted.name(), part.is_some());
                }
            }
        }
    });
}

/// Kripke-Kleene decides nothing through a cycle, and a least fixpoint makes nothing true through one.
#[test]
fn a_cycle_appears_only_where_the_semantics_accepts_it() {
    rounds(500, |generator, tally| {
        let mut generator = generator.wide();
        generator.features.fixpoints = false;
        let case = generator.case();
        let (world, engine) = (World::of(&case), Engine::of(&case));
        let accepted = [
            (Semantics::KripkeKleene, Value::Unknown),
            (Semantics::WellFounded, Value::False),
            (Semantics::Greatest, Value::True),
        ];
        for (node, (semantics, accepted)) in
            members(case.named()).flat_map(|node| accepted.map(|a| (node, a)))
        {
            let explanation = explain(&engine, semantics, node);
            let circular: Vec<_> = explanation
                .steps()
                .filter(|step| step.is_on_cycle() && step.shape().is_some())
                .collect();
            let is_accepted = |step: &Step<'_>| [accepted, Value::Unknown].contains(&step.value());
            assert!(
                circular.iter().all(is_accepted),
                "{semantics:?}: {circular:?}{engine}"
            );
            let is_plain = value(
                &world,
                &Shape::Ref(0),
                node,
                world.model(Semantics::KripkeKleene),
            ) != Value::Unknown;
            assert_eq!(
                circular.is_empty(),
                is_plain,
                "{semantics:?} at {node}{engine}"
            );
            tally.note(semantics.name(), is_plain);
        }
    });
}

/// Each step's formula, read back as a shape of its own, has the value that the step claims.
#[test]
fn each_formula_has_the_value_that_is_claimed() {
    rounds(200, |generator, tally| {
        let mut generator = generator.wide();
        generator.features.blanks = false;
        let case = generator.case();
        let semantics = generator.pick(&[
            Semantics::KripkeKleene,
            Semantics::WellFounded,
            Semantics::Greatest,
        ]);
        let explanation = explain(&Engine::of(&case), semantics, generator.rng.usize(..3));
        let steps: Vec<Step<'_>> = explanation
            .steps()
            .filter(|step| !step.formula().contains('…'))
            .collect();
        let probes = steps
            .iter()
            .map(|step| format!(":s{} <- {} ;\n", 10 + step.id(), step.formula()));
        let text =
            case.schema.notation() + &probes.collect::<String>() + "{ :a, :b, :c } => true ;";
        let engine = Engine::read("shapes.kleene", &text, &case.graph);
        let table = engine.table(&[semantics], Options::new());
        for step in steps {
            assert_eq!(
                table.rows[&(10 + step.id(), engine::node(step.node()))],
                [step.value()],
                "{step:?}{engine}"
            );
            tally.note(step.value().name(), step.shape().is_some());
        }
    });
}
