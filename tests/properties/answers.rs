//! `compare`, `validate` and `models` give what the definitions give.

use crate::engine::{self, Engine, Table, allowing};
use crate::naive::{Answers, World};
use crate::rounds::{Tally, rounds};
use crate::syntax::*;
use kleene::{Mode, Options, Semantics, Status, Value};
use std::collections::BTreeSet;

/// What the naive evaluator says of a case, under the semantics within its reach.
pub struct Expected<'a> {
    pub world: World<'a>,
    pub semantics: &'static [Semantics],
    answers: Vec<Answers>,
}

impl<'a> Expected<'a> {
    pub fn of(case: &'a Case) -> Expected<'a> {
        let world = World::of(case);
        let semantics = world.within_reach();
        Expected {
            answers: semantics.iter().map(|&each| world.answers(each)).collect(),
            semantics,
            world,
        }
    }

    pub fn table(&self, breaking: Severity) -> Table {
        let verdicts = self.answers.iter().map(|answers| {
            let (brave, cautious) = self.world.verdicts(answers, breaking);
            (brave, cautious, !answers.models.is_empty())
        });
        let named = self.world.domain & !(1 << STAR);
        let atoms = self
            .world
            .schema
            .with_iris()
            .flat_map(|index| members(named).map(move |node| (index, node)));
        Table {
            verdicts: verdicts.collect(),
            rows: atoms.map(|atom| (atom, self.values(atom))).collect(),
        }
    }

    fn values(&self, (index, node): (usize, Node)) -> Vec<Value> {
        self.answers
            .iter()
            .map(|answers| answers.value(index, node))
            .collect()
    }

    pub fn check_compare(&self, engine: &Engine, breaking: Severity) {
        let table = engine.table(self.semantics, allowing(breaking));
        assert_eq!(table, self.table(breaking), "{breaking:?} breaks{engine}");
        // Without all rows, only what the targets reach is grounded.
        let verdicts = engine.compare(self.semantics, allowing(breaking));
        let verdicts = verdicts
            .verdicts()
            .iter()
            .map(|verdict| (verdict.brave, verdict.cautious, verdict.has_model));
        assert_eq!(
            Vec::from_iter(verdicts),
            table.verdicts,
            "{breaking:?} breaks{engine}"
        );
    }

    pub fn check_validate(&self, engine: &Engine, breaking: Severity) {
        for answers in &self.answers {
            let (brave, cautious) = self.world.verdicts(answers, breaking);
            for (mode, conforms) in [(Mode::Brave, brave), (Mode::Cautious, cautious)] {
                let options = allowing(breaking).semantics(answers.semantics).mode(mode);
                let report = engine.ok(engine.schema.validate(&engine.graph, &options));
                let asked = (answers.semantics, mode, breaking);
                assert_eq!(report.conforms(), conforms, "{asked:?}{engine}");
                assert_eq!(
                    report.has_model(),
                    !answers.models.is_empty(),
                    "{asked:?}{engine}"
                );
                assert!(
                    conforms || report.results().len() > 0,
                    "no result says why: {asked:?}{engine}"
                );
                if breaking == Severity::Info {
                    assert!(
                        !conforms || report.results().len() == 0,
                        "results, yet conforms: {asked:?}{engine}"
                    );
                    let is_certain = report
                        .results()
                        .any(|result| result.status() == Status::False);
                    assert!(
                        !(is_certain && brave),
                        "a target is called false in every model: {asked:?}{engine}"
                    );
                }
            }
        }
    }

    pub fn check_models(&self, engine: &Engine) {
        for answers in &self.answers {
            assert_eq!(
                engine.models(answers.semantics),
                self.world.listed(answers),
                "{:?}{engine}",
                answers.semantics
            );
        }
    }

    fn note(&self, tally: &mut Tally) {
        let (schema, table) = (self.world.schema, self.table(Severity::Info));
        tally.note("all eight semantics", self.semantics.len() == 8);
        tally.note("in Turtle", schema.turtle().is_some());
        tally.note("blank cycle", schema.has_blank_cycle());
        tally.note(
            "blank cycle in Turtle",
            schema.has_blank_cycle() && schema.turtle().is_some(),
        );
        tally.note(
            "recursive selector",
            schema
                .targets
                .iter()
                .any(|target| schema.reaches_cycle(&target.0)),
        );
        let text = schema.notation();
        for part in [
            "*",
            "xone",
            ">= 2",
            "<= 1",
            "eq(",
            "disj(",
            "lessThan",
            "uniqueLang",
            "closed",
            "class",
            "@least",
        ] {
            tally.note(part, text.contains(part));
        }
        for (place, (answers, (brave, cautious, _))) in
            self.answers.iter().zip(table.verdicts).enumerate()
        {
            let name = answers.semantics.name();
            tally.note(format_args!("{name} conforms"), brave && cautious);
            tally.note(
                format_args!("{name} depends on the mode"),
                brave != cautious,
            );
            let is_own = self.answers[..place]
                .iter()
                .all(|earlier| earlier.models != answers.models);
            if place > 0 {
                tally.note(format_args!("{name} differs from all before it"), is_own);
            }
        }
    }
}

#[test]
fn compare_gives_the_verdicts_and_values() {
    rounds(2000, |mut generator, tally| {
        let case = generator.case();
        let expected = Expected::of(&case);
        Engine::each(&case)
            .iter()
            .for_each(|engine| expected.check_compare(engine, Severity::Info));
        expected.note(tally);
    });
}

#[test]
fn validate_gives_the_verdicts_with_results() {
    rounds(1000, |mut generator, tally| {
        let case = generator.case();
        let expected = Expected::of(&case);
        Engine::each(&case)
            .iter()
            .for_each(|engine| expected.check_validate(engine, Severity::Info));
        for (brave, cautious, has_model) in expected.table(Severity::Info).verdicts {
            tally.note("brave only", brave && !cautious);
            tally.note("cautious", cautious);
            tally.note("has a model", has_model);
        }
    });
}

#[test]
fn models_lists_each_model_once() {
    rounds(800, |mut generator, tally| {
        let case = generator.case();
        let expected = Expected::of(&case);
        Engine::each(&case)
            .iter()
            .for_each(|engine| expected.check_models(engine));
        for answers in &expected.answers[3..] {
            let name = answers.semantics.name();
            tally.note(
                format_args!("{name} has several"),
                expected.world.listed(answers).len() > 1,
            );
            tally.note(
                "some differ at ⋆ only",
                expected.world.listed(answers).len() < answers.models.len(),
            );
        }
    });
}

#[test]
fn larger_graphs_with_mixed_fixpoints() {
    rounds(900, |generator, tally| {
        let mut generator = generator.wide();
        generator.features.fixpoints = true;
        let mut case = generator.case();
        let expected = Expected::of(&case);
        Engine::each(&case)
            .iter()
            .for_each(|engine| expected.check_compare(engine, Severity::Info));
        let mixed = expected.world.model(Semantics::WellFounded);
        case.schema
            .definitions
            .iter_mut()
            .for_each(|definition| definition.fixpoint = None);
        let is_new = |plain| World::of(&case).model(plain) != mixed;
        tally.note(
            "neither least nor greatest",
            is_new(Semantics::WellFounded) && is_new(Semantics::Greatest),
        );
    });
}

#[test]
fn allowed_severities_do_not_break_conformance() {
    rounds(600, |mut generator, tally| {
        generator.features.severities = true;
        let breaking =
            generator.pick(&[Severity::Warning, Severity::Violation, Severity::Violation]);
        let case = generator.case();
        let expected = Expected::of(&case);
        for engine in Engine::each(&case) {
            expected.check_compare(&engine, breaking);
            expected.check_validate(&engine, breaking);
        }
        let changes = expected.table(breaking).verdicts != expected.table(Severity::Info).verdicts;
        tally.note(
            format_args!("allowing all below {breaking:?} matters"),
            changes,
        );
    });
}

#[test]
fn compare_shows_the_targets_in_dispute() {
    rounds(500, |mut generator, tally| {
        generator.features.general = false;
        let case = generator.case();
        let (expected, engine) = (Expected::of(&case), Engine::of(&case));
        let mut targets = BTreeSet::new();
        for (selector, shape) in &case.schema.targets {
            if let Some(index) = case
                .schema
                .with_iris()
                .find(|&index| *shape == Shape::Ref(index))
            {
                targets.extend(
                    members(expected.world.without_recursion(selector)).map(|node| (index, node)),
                );
            }
        }
        let shown = |all_rows: bool| {
            let comparison = engine.compare(expected.semantics, Options::new().all_rows(all_rows));
            let rows = comparison
                .rows()
                .filter(|row| row.target && row.shape.is_named_node());
            BTreeSet::from_iter(
                rows.map(|row| (engine::index(row.shape).unwrap(), engine::node(row.node))),
            )
        };
        assert_eq!(shown(true), targets, "{engine}");
        targets.retain(|&atom| {
            let values = expected.values(atom);
            values
                .iter()
                .any(|&value| value == Value::Unknown || value != values[0])
        });
        assert_eq!(shown(false), targets, "{engine}");
        tally.note("a dispute", !targets.is_empty());
    });
}
