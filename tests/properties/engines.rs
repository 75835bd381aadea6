//! The fast engine and the reference engine give the same answers, and all their models pass
//! verification.

use crate::engine::{Engine as Loaded, allowing};
use crate::naive::World;
use crate::rounds::rounds;
use crate::syntax::Severity;
use kleene::{Engine, Mode, Options, Value};
use std::collections::BTreeSet;

/// Each model of a semantics, as the text of its true and its unknown atoms.
fn models(loaded: &Loaded, options: &Options) -> BTreeSet<String> {
    let listed = loaded.ok(loaded.schema.models(&loaded.graph, options));
    let text = |model: kleene::Model<'_>| {
        let true_atoms: Vec<_> = model.true_atoms().collect();
        let unknown_atoms: Vec<_> = model.unknown_atoms().collect();
        format!("{true_atoms:?} {unknown_atoms:?}")
    };
    let models: BTreeSet<String> = listed.iter().map(text).collect();
    assert_eq!(models.len(), listed.iter().len(), "a model twice{loaded}");
    models
}

#[test]
fn the_engines_agree() {
    rounds(150, |mut generator, tally| {
        generator.features.severities = true;
        let breaking = generator.pick(&[Severity::Info, Severity::Violation]);
        let case = generator.case();
        let loaded = Loaded::of(&case);
        // What the naive evaluator can enumerate, the reference engine must not refuse.
        let all = World::of(&case).within_reach();
        let options = |engine| allowing(breaking).engine(engine).verify(true).limit(0);

        let table = loaded.table(all, options(Engine::Fast));
        assert_eq!(
            loaded.table(all, options(Engine::Reference)),
            table,
            "{loaded}"
        );
        for (&semantics, &(brave, cautious, _)) in all.iter().zip(&table.verdicts) {
            let [fast, reference] =
                [Engine::Fast, Engine::Reference].map(|it| options(it).semantics(semantics));
            assert_eq!(
                models(&loaded, &reference),
                models(&loaded, &fast),
                "{semantics:?}{loaded}"
            );
            for (mode, conforms) in [(Mode::Brave, brave), (Mode::Cautious, cautious)] {
                for options in [fast.clone().mode(mode), reference.clone().mode(mode)] {
                    let report = loaded.ok(loaded.schema.validate(&loaded.graph, &options));
                    assert_eq!(report.conforms(), conforms, "{options:?}{loaded}");
                }
            }
        }

        let mut values = table.rows.values().flatten();
        tally.note("an unknown", values.any(|&value| value == Value::Unknown));
        tally.note("no model", table.verdicts.iter().any(|verdict| !verdict.2));
    });
}
