//! Results from Jakubowski's thesis, and what each class of schemas buys, hold of the engine's answers.

use crate::engine::Engine;
use crate::generate::Generator;
use crate::naive::{Classes, Model, World};
use crate::rounds::rounds;
use crate::syntax::*;
use kleene::Semantics::{self, *};
use kleene::{Mode, Monitor, Options};

/// A case without `urn:kleene:fixpoint`, of which the theorems do not speak.
fn plain(generator: &mut Generator) -> Case {
    generator.features.fixpoints = false;
    generator.case()
}

fn has_few_models(case: &Case) -> bool {
    World::of(case).within_reach() == Semantics::ALL
}

fn is_brave(engine: &Engine, semantics: Semantics, monitor: &Monitor) -> bool {
    let options = Options::new()
        .semantics(semantics)
        .mode(Mode::Brave)
        .monitor(monitor);
    engine
        .ok(engine.schema.validate(&engine.graph, &options))
        .conforms()
}

fn only_model(engine: &Engine, semantics: Semantics) -> Model {
    engine.models(semantics).pop_first().unwrap()
}

/// The case with ⊤ for each definition that no target reaches.
fn relevant_part(case: &Case) -> Case {
    let (reached, mut part) = (
        case.schema.reached(case.schema.target_shapes(), |_| true),
        case.clone(),
    );
    for index in case
        .schema
        .indexes()
        .filter(|index| !reached.contains(index))
    {
        part.schema.definitions[index].body = Shape::True;
    }
    part
}

#[test]
fn theorem_3_4_brave_supported_is_a_faithful_assignment_that_satisfies_the_targets() {
    rounds(1500, |mut generator, tally| {
        let case = generator.case();
        let world = World::of(&case);
        if world.atoms().count_ones() > 12 {
            return;
        }
        let faithful = Vec::from_iter(
            world
                .all_unknown()
                .completions()
                .filter(|&m| world.low(m, m) == m),
        );
        let satisfies = |m, (selector, shape): &(Shape, Shape)| {
            world.holds(&world.term(selector), m, m) & !world.holds(&world.term(shape), m, m) == 0
        };
        let together = faithful.iter().any(|&m| {
            case.schema
                .targets
                .iter()
                .all(|target| satisfies(m, target))
        });
        let apart = case
            .schema
            .targets
            .iter()
            .all(|target| faithful.iter().any(|&m| satisfies(m, target)));
        assert_eq!(
            is_brave(&Engine::of(&case), Supported, &Monitor::new()),
            together,
            "{case}"
        );
        tally.note("conforms", together);
        tally.note(
            "each target has a model, but no one model has all",
            apart && !together,
        );
    });
}

#[test]
fn theorem_3_7_stable_models_are_level_stable() {
    rounds(1100, |mut generator, tally| {
        let case = generator.case();
        if has_few_models(&case) {
            let engine = Engine::of(&case);
            let (stable, by_level) = (engine.models(Stable), engine.models(LevelStable));
            assert!(stable.is_subset(&by_level), "{case}");
            tally.note("strictly fewer", stable != by_level);
        }
    });
}

#[test]
fn theorem_3_7_the_converse_holds_in_shape_normal_form() {
    rounds(600, |mut generator, tally| {
        let case = Case {
            schema: generator.normal_form(),
            graph: generator.graph(),
        };
        if has_few_models(&case) {
            let engine = Engine::of(&case);
            let stable = engine.models(Stable);
            assert_eq!(stable, engine.models(LevelStable), "{case}");
            tally.note("several models", stable.len() > 1);
            tally.note("fewer than supported", stable != engine.models(Supported));
        }
    });
}

#[test]
fn analysis_finds_the_classes() {
    rounds(1300, |mut generator, tally| {
        let case = generator.case();
        let classes = Classes::of(&case.schema);
        for engine in Engine::each(&case) {
            let analysis = engine.schema.analyze();
            let found = Classes {
                recursive: analysis.is_recursive(),
                stratified: analysis.is_stratified(),
                odd_cycle: analysis.has_odd_cycle(),
                consistent: analysis.is_consistent(),
            };
            assert_eq!(found, classes, "{engine}");
        }
        tally.note("recursive", classes.recursive);
        tally.note(
            "even cycles through negation only",
            !classes.stratified && !classes.odd_cycle,
        );
        tally.note(
            "stratified but not consistent",
            classes.stratified && !classes.consistent,
        );
        tally.note(
            "consistent but not stratified",
            classes.consistent && !classes.stratified,
        );
    });
}

#[test]
fn without_recursion_all_semantics_agree_and_none_searches() {
    rounds(1400, |mut generator, tally| {
        let case = generator.case();
        if !Classes::of(&case.schema).recursive {
            let monitor = Monitor::new();
            let table = Engine::of(&case).table(Semantics::ALL, Options::new().monitor(&monitor));
            let conforms = table.verdicts[0].0;
            assert_eq!(table.verdicts, [(conforms, conforms, true); 8], "{case}");
            assert!(
                table
                    .rows
                    .values()
                    .all(|values| values[..] == [values[0]; 8]),
                "{case}"
            );
            assert_eq!(monitor.solver_calls(), 0, "{case}");
            tally.note("conforms", conforms);
        }
    });
}

#[test]
fn stratified_schemas_have_a_total_well_founded_model_that_is_the_only_stable_one() {
    rounds(1600, |mut generator, tally| {
        let case = plain(&mut generator);
        if Classes::of(&case.schema).stratified {
            let engine = Engine::of(&case);
            let founded = only_model(&engine, WellFounded);
            assert!(founded.is_total(), "{case}");
            assert_eq!(engine.models(Stable), [founded].into(), "{case}");
            tally.note(
                "Kripke-Kleene is total too",
                only_model(&engine, KripkeKleene).is_total(),
            );
        }
    });
}

#[test]
fn without_odd_cycles_a_stable_model_exists_and_only_what_targets_reach_matters() {
    rounds(1700, |mut generator, tally| {
        let case = plain(&mut generator);
        let classes = Classes::of(&case.schema);
        if !classes.odd_cycle {
            let verdicts = |case: &Case| {
                Engine::of(case)
                    .table(Semantics::ALL, Options::new())
                    .verdicts
            };
            let (whole, part) = (verdicts(&case), relevant_part(&case));
            assert!(whole.iter().all(|verdict| verdict.2), "no model{case}");
            assert_eq!(whole, verdicts(&part), "{case}");
            tally.note("stratified", classes.stratified);
            tally.note(
                "some shape is not reached",
                part.schema.notation() != case.schema.notation(),
            );
        }
    });
}

#[test]
fn consistent_schemas_need_no_search_for_brave_supported_validation() {
    rounds(1800, |mut generator, tally| {
        let case = plain(&mut generator);
        let (engine, monitor) = (Engine::of(&case), Monitor::new());
        let verdicts = [KripkeKleene, Supported, PartialSupported]
            .map(|each| is_brave(&engine, each, &monitor));
        let (agree, searched) = (verdicts == [verdicts[0]; 3], monitor.solver_calls() > 0);
        if Classes::of(&case.schema).consistent {
            assert!(
                agree && !searched,
                "{verdicts:?} after {} calls{case}",
                monitor.solver_calls()
            );
            let (brave, cautious, _) = engine.table(&[KripkeKleene], Options::new()).verdicts[0];
            tally.note("consistent, with an unknown target", brave && !cautious);
        } else {
            tally.note("inconsistent, and agrees", agree);
            tally.note("inconsistent, and searched", searched);
        }
    });
}

#[test]
fn every_model_refines_kripke_kleene_and_stable_ones_refine_well_founded() {
    rounds(650, |mut generator, tally| {
        let case = plain(&mut generator);
        let world = World::of(&case);
        if world.atoms().count_ones() > 8 {
            return;
        }
        let engine = Engine::of(&case);
        let (least, founded) = (
            only_model(&engine, KripkeKleene),
            only_model(&engine, WellFounded),
        );
        for &semantics in Semantics::ALL {
            // Elsewhere brute force relies on this theorem, so here it tries every interpretation.
            let models = world.models_refining(world.all_unknown(), semantics);
            let models = world.listed(&crate::naive::Answers { semantics, models });
            assert_eq!(engine.models(semantics), models, "{semantics:?}{case}");
            let base = if matches!(semantics, Stable | PartialStable) {
                founded
            } else {
                least
            };
            assert!(
                models.iter().all(|model| model.refines(base)),
                "{semantics:?}{case}"
            );
            tally.note(
                "a model does not refine well-founded",
                models.iter().any(|model| !model.refines(founded)),
            );
        }
    });
}

#[test]
fn only_total_models_depend_on_what_no_target_reaches() {
    rounds(750, |mut generator, tally| {
        let case = generator.case();
        let verdicts = |case: &Case| {
            Engine::of(case)
                .table(Semantics::ALL, Options::new())
                .verdicts
        };
        let (whole, part) = (verdicts(&case), verdicts(&relevant_part(&case)));
        for (place, &semantics) in Semantics::ALL.iter().enumerate() {
            if matches!(semantics, Stable | Supported | LevelStable) {
                tally.note(semantics.name(), whole[place] == part[place]);
            } else {
                assert_eq!(whole[place], part[place], "{semantics:?}{case}");
            }
        }
    });
}
