//! `apply` runs actions as they are defined, and `after` answers as `apply` followed by validation does.

use crate::engine::{self, Engine};
use crate::generate::Generator;
use crate::naive;
use crate::rounds::{Tally, rounds};
use crate::syntax::*;
use kleene::{
    ErrorKind, Graph as Data, Language, Mode, Options, Schema as Shapes, Semantics, Update,
};

pub struct Trial {
    case: Case,
    actions: Vec<Action>,
    update: Update,
}

pub fn trial(mut generator: Generator) -> Trial {
    if generator.rng.bool() {
        generator.add_classes();
    }
    let mut case = generator.case();
    // Actions may name only shapes that reach no cycle, and those are rare by chance.
    if case.schema.definitions.len() == 3 && generator.rng.bool() {
        let step = Path::Step(generator.pick(&[0, 1, TYPE]));
        case.schema.definitions[2].body = Shape::AtLeast(1, step, Shape::True.into());
    }
    let actions = generator.actions(&case.schema);
    Trial {
        update: Update::parse(&case.schema.actions(&actions)),
        case,
        actions,
    }
}

fn engines(trial: &Trial) -> Vec<Engine> {
    let noted = |engine: Engine| engine.noting(trial.case.schema.actions(&trial.actions));
    Engine::each(&trial.case).into_iter().map(noted).collect()
}

fn results(
    engine: &Engine,
    schema: &Shapes,
    graph: &Data,
    options: &Options,
) -> (bool, bool, usize, Vec<String>) {
    let report = engine.ok(schema.validate(graph, options));
    // Which of many models a result is read in is open.
    let results = report
        .results()
        .filter(|_| report.semantics().has_one_model())
        .map(|result| {
            format!(
                "{result:?} {:?} {:?} {} {:?}",
                result.path(),
                result.value(),
                result.component(),
                result.status()
            )
        });
    (
        report.conforms(),
        report.has_model(),
        report.targets(),
        results.collect(),
    )
}

/// Checks `apply` and `after`, and returns the updated graph.
pub fn check_after(trial: &Trial, tally: &mut Tally) -> Graph {
    let Trial {
        case,
        actions,
        update,
    } = trial;
    let expected = naive::apply(case, actions);
    for mut engine in engines(trial) {
        let updated = engine.ok(update.apply(&engine.graph, Some(&engine.schema)));
        assert_eq!(engine::triples(&updated), expected, "{engine}");
        let (rewritten, before) = (
            engine.ok(engine.schema.after(update)),
            engine.table(Semantics::ALL, Options::new()),
        );
        for (&semantics, mode) in Semantics::ALL
            .iter()
            .flat_map(|s| [(s, Mode::Brave), (s, Mode::Cautious)])
        {
            let options = Options::new().semantics(semantics).mode(mode);
            let plain = results(&engine, &engine.schema, &updated, &options);
            assert_eq!(
                results(&engine, &rewritten, &engine.graph, &options),
                plain,
                "{semantics:?}{engine}"
            );
        }
        let original = std::mem::replace(&mut engine.graph, updated);
        let plain = engine.table(Semantics::ALL, Options::new());
        (engine.schema, engine.graph) = (rewritten, original);
        assert_eq!(
            engine.table(Semantics::ALL, Options::new()),
            plain,
            "{engine}"
        );
        tally.note("a verdict changes", plain.verdicts != before.verdicts);
    }
    expected
}

#[test]
fn after_answers_as_apply_and_validation_do() {
    rounds(400, |generator, tally| {
        let trial = trial(generator);
        let Trial { case, actions, .. } = &trial;
        let expected = check_after(&trial, tally);
        let (old, new, text) = (
            occurring(&case.graph),
            occurring(&expected),
            case.schema.notation(),
        );
        let changes = |predicate| {
            (&case.graph ^ &expected)
                .iter()
                .any(|triple| triple.1 == predicate)
        };
        let lines = case.schema.actions(actions);
        tally.note("recursive", case.schema.reaches_cycle(&Shape::Ref(0)));
        tally.note("a new node", new & !old != 0);
        tally.note("a node vanishes", old & !new != 0);
        tally.note("closed", text.contains("closed") && expected != case.graph);
        tally.note(
            "rdf:type",
            changes(TYPE)
                && case
                    .schema
                    .targets
                    .iter()
                    .any(|t| matches!(t.0, Shape::Class(_))),
        );
        tally.note(
            "rdfs:subClassOf",
            changes(SUBCLASS) && text.contains("class("),
        );
        tally.note("an action names a shape", lines.contains(":s"));
        let is_read_earlier = |(index, action): (usize, &Action)| match action.change {
            Change::Property(p, _) => lines.lines().take(index).any(|line| {
                line.split_once(['+', '-'])
                    .unwrap()
                    .1
                    .contains(PREDICATES[p])
            }),
            Change::Class(..) => false,
        };
        tally.note(
            "a later action changes what one reads",
            actions.iter().enumerate().any(is_read_earlier),
        );
    });
}

/// A converted schema has the nodes of the old graph, so only SHACL's targets are sure to agree.
#[test]
fn a_rewritten_schema_converts_with_its_verdicts() {
    rounds(500, |mut generator, tally| {
        generator.features = Default::default();
        let trial = trial(generator);
        let all = &Semantics::ALL[..3];
        for mut engine in engines(&trial) {
            engine.schema = engine.ok(engine.schema.after(&trial.update));
            let (rewritten, expected) = (
                engine.schema.clone(),
                engine.compare(all, Options::new()).verdicts().to_vec(),
            );
            for language in [Language::Logic, Language::Shacl] {
                let converted = rewritten.convert(language);
                if language == Language::Shacl {
                    tally.note("Core can say it", converted.is_ok());
                    if converted
                        .as_ref()
                        .is_err_and(|error| error.kind() == ErrorKind::Unsupported)
                    {
                        continue;
                    }
                }
                let text = engine.ok(converted).to_string();
                engine.schema = engine.ok(Shapes::parse(&text));
                assert_eq!(
                    engine.compare(all, Options::new()).verdicts(),
                    expected,
                    "{text}{engine}"
                );
            }
        }
    });
}
