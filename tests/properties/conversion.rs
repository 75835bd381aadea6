//! A converted schema gives the answers of the original.

use crate::answers::Expected;
use crate::engine::{Engine, allowing};
use crate::rounds::rounds;
use crate::syntax::*;
use crate::turtle;
use kleene::{ErrorKind, Language};

/// The schema written in a language and read again, unless that is refused.
pub fn converted(engine: &Engine, language: Language, graph: &Graph) -> Option<Engine> {
    let file = if language == Language::Logic {
        "converted.kleene"
    } else {
        "converted.ttl"
    };
    match engine.schema.convert(language) {
        Err(error) if language == Language::Shacl && error.kind() == ErrorKind::Unsupported => None,
        text => Some(Engine::read(file, &engine.ok(text).to_string(), graph).noting(engine)),
    }
}

pub fn check(expected: &Expected<'_>, engine: &Engine, breaking: Severity) {
    let (found, mut wanted) = (
        engine.table(expected.semantics, allowing(breaking)),
        expected.table(breaking),
    );
    // A constant that decides nothing may be left out, and its rows go with it.
    let in_data = occurring(expected.world.graph);
    wanted
        .rows
        .retain(|atom, _| in_data >> atom.1 & 1 == 1 || found.rows.contains_key(atom));
    assert_eq!(found, wanted, "{breaking:?} breaks{engine}");
}

#[test]
fn the_notation_keeps_the_answers() {
    rounds(700, |mut generator, tally| {
        let (case, breaking) = (
            generator.case(),
            generator.pick(&[Severity::Info, Severity::Violation]),
        );
        let expected = Expected::of(&case);
        for engine in Engine::each(&case) {
            check(
                &expected,
                &converted(&engine, Language::Logic, &case.graph).unwrap(),
                breaking,
            );
        }
        tally.note("from Turtle", case.schema.turtle().is_some());
        tally.note("blank cycle", case.schema.has_blank_cycle());
    });
}

#[test]
fn shacl_keeps_the_answers_or_is_refused() {
    let tally = rounds(1200, |mut generator, tally| {
        let (case, breaking) = (
            generator.case(),
            generator.pick(&[Severity::Info, Severity::Violation]),
        );
        let expected = Expected::of(&case);
        for engine in Engine::each(&case) {
            let shacl = converted(&engine, Language::Shacl, &case.graph);
            assert!(
                shacl.is_some() || case.schema.turtle().is_none(),
                "SHACL can say this{engine}"
            );
            if case
                .schema
                .targets
                .iter()
                .any(|target| turtle::target(&target.0).is_none())
            {
                tally.note("general targets are converted", shacl.is_some());
            }
            if let Some(shacl) = shacl {
                let warnings = engine
                    .ok(engine.schema.convert(Language::Shacl))
                    .warnings()
                    .concat();
                let keeps_severities = !warnings.contains("severity");
                assert!(
                    keeps_severities || case.schema.turtle().is_none(),
                    "{warnings}{engine}"
                );
                check(
                    &expected,
                    &shacl,
                    if keeps_severities {
                        breaking
                    } else {
                        Severity::Info
                    },
                );
            }
        }
    });
    assert!(
        tally.share("general targets are converted") > 0.2,
        "{tally:?}"
    );
}

#[test]
fn a_property_shape_with_both_qualified_counts_keeps_its_severity() {
    let shapes = ":s0 sh:targetNode :a ; sh:property [ sh:path :p ; sh:severity sh:Warning ;
        sh:qualifiedValueShape [ sh:class :A ] ; sh:qualifiedMinCount 1 ; sh:qualifiedMaxCount 2 ] .";
    let original = Engine::read(
        "shapes.ttl",
        &(turtle::PREFIXES.to_owned() + shapes),
        &Graph::new(),
    );
    let engine = converted(&original, Language::Shacl, &Graph::new()).unwrap();
    let conforms = |breaking| {
        engine
            .ok(engine.schema.validate(&engine.graph, &allowing(breaking)))
            .conforms()
    };
    assert_eq!(
        [Severity::Info, Severity::Violation].map(conforms),
        [false, true],
        "{engine}"
    );
}
