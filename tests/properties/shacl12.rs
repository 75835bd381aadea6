//! The constraints of SHACL 1.2 mean what the naive evaluator says, under recursion and in every command.

use crate::answers::Expected;
use crate::engine::Engine;
use crate::generate::{FAMILIES, Family, Generator};
use crate::naive::World;
use crate::rounds::rounds;
use crate::syntax::*;
use crate::{conversion, explanations, fragments, updates};
use kleene::{Language, Semantics};

fn with_one_of(mut generator: Generator, families: &[Family]) -> Generator {
    let family = generator.pick(families);
    generator.with_shacl12(family)
}

#[test]
fn verdicts_values_and_models_are_those_of_the_definitions() {
    rounds(900, |generator, tally| {
        let case = with_one_of(generator, &FAMILIES).case();
        let expected = Expected::of(&case);
        for engine in Engine::each(&case) {
            expected.check_compare(&engine, Severity::Info);
            expected.check_validate(&engine, Severity::Info);
            expected.check_models(&engine);
        }

        let table = expected.table(Severity::Info);
        let is_disputed = table
            .rows
            .values()
            .any(|values| values.iter().any(|&value| value != values[0]));
        let has_all_semantics = expected.semantics.len() == 8;
        let text = case.schema.turtle().unwrap_or_default();
        for parameter in [
            "memberShape",
            "minListLength",
            "maxListLength",
            "uniqueMembers",
            "reifierShape",
            "reificationRequired",
            "TripleTerm",
            "uniqueValuesFor",
            "subsetOf",
            "someValue",
            "rootClass",
            "singleLine",
        ] {
            tally.note(parameter, text.contains(parameter) && is_disputed);
        }
        tally.note("all eight semantics", has_all_semantics);
    });
}

#[test]
fn conversion_keeps_the_answers() {
    rounds(400, |generator, tally| {
        let case = with_one_of(generator, &FAMILIES).case();
        let expected = Expected::of(&case);
        for engine in Engine::each(&case) {
            let [logic, shacl] = [Language::Logic, Language::Shacl]
                .map(|language| conversion::converted(&engine, language, &case.graph));
            assert!(
                shacl.is_some() || case.schema.turtle().is_none(),
                "SHACL can say this{engine}"
            );
            tally.note("SHACL can say it", shacl.is_some());
            for converted in logic.iter().chain(&shacl) {
                conversion::check(&expected, converted, Severity::Info);
            }
        }
    });
}

#[test]
fn explanations_follow_from_their_reasons() {
    rounds(400, |generator, tally| {
        let mut generator = with_one_of(generator, &FAMILIES);
        let (case, semantics) = (generator.case(), generator.pick(&Semantics::ALL[..3]));
        let world = World::of(&case);
        for engine in Engine::each(&case) {
            for node in members(case.named()) {
                let explanation = explanations::explain(&engine, semantics, node);
                let first = explanation.steps().next().unwrap();
                explanations::check(&world, &engine, first, &[world.model(semantics)]);
                tally.note("on a cycle", first.is_on_cycle());
            }
        }
    });
}

/// A key is left out, because `fragment` refuses it.
#[test]
fn a_neighborhood_is_sufficient() {
    rounds(600, |generator, tally| {
        let mut generator = with_one_of(
            generator,
            &[Family::Lists, Family::Reifiers, Family::Others],
        );
        generator.features.update_paths = false;
        fragments::check_sufficiency(&mut generator, tally);
    });
}

#[test]
fn after_answers_as_apply_and_validation_do() {
    rounds(300, |generator, tally| {
        updates::check_after(&updates::trial(with_one_of(generator, &FAMILIES)), tally);
    });
}
