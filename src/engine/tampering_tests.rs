//! Verification catches an engine that returns a wrong model.
//!
//! No input makes a real engine do that, so these tests put a faulty one in its place.

use super::algorithms::{Algorithms, Engine, ModelStream, SearchTask};
use super::decide::decide;
use super::semantics::{Mode, Semantics};
use super::setting::{SearchBudget, Setting};
use super::solver::Solver;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::monitor::Monitor;
use crate::eval::Evaluator;
use crate::ground::{Problem, Request, TargetNodes, ground};
use crate::rdf::Graph;
use crate::schema::{Schema, TRUE};
use kleene_semantics::reference::Refusal;
use kleene_semantics::{
    Atom, Budget, Circuit, Consequence, Interpretation, Model, Obstacle, Order, Truth,
};

/// The fast engine, except that it makes every atom of each model true.
struct Tampering;

fn fast() -> &'static dyn Algorithms {
    Engine::Fast.algorithms()
}

fn all_true(circuit: &Circuit) -> Model {
    Model::of(circuit, &Interpretation::new(circuit, |_| Truth::True))
}

impl Algorithms for Tampering {
    fn kripke_kleene(&self, circuit: &Circuit, _: &dyn Fn() -> Budget) -> Result<Model, Refusal> {
        Ok(all_true(circuit))
    }

    fn well_founded(
        &self,
        circuit: &Circuit,
        _: &dyn Fn(Atom) -> Order,
        _: &dyn Fn() -> Budget,
    ) -> Result<Model, Refusal> {
        Ok(all_true(circuit))
    }

    fn consequences(&self, task: SearchTask) -> Result<(Model, Vec<Consequence>), Refusal> {
        let model = all_true(&task.circuit);
        let (_, mut answers) = fast().consequences(task)?;
        for answer in &mut answers {
            answer.value = Truth::True;
        }
        Ok((model, answers))
    }

    fn obstacles(&self, task: SearchTask) -> Result<(Model, Vec<Obstacle>), Refusal> {
        Ok((all_true(&task.circuit), Vec::new()))
    }

    /// The honest models come first, so that a check of the first alone would pass.
    fn models<'a>(
        &self,
        task: SearchTask,
        shown: &'a dyn Fn(Atom) -> bool,
    ) -> Result<ModelStream<'a>, Refusal> {
        let last = Ok(all_true(&task.circuit));
        Ok(Box::new(fast().models(task, shown)?.chain([last])))
    }

    fn takes_shortcuts(&self) -> bool {
        false
    }
}

/// Grounds the one target of a schema on a cycle of two nodes, and runs `test` with the faulty
/// engine and no verification.
fn with_problem(schema: &str, semantics: Semantics, test: impl Fn(&Problem, Setting<'_>)) {
    let schema = Schema::parse(&format!("prefix : <urn:x:> {schema} {{ :a }} => :s ;")).unwrap();
    let data = "<urn:x:a> <urn:x:p> <urn:x:b> ; <urn:x:q> 1 . <urn:x:b> <urn:x:p> <urn:x:a> .";
    let monitor = Monitor::new();
    let eval = Evaluator::new(&schema, &Graph::parse(data).unwrap(), &[], &monitor).unwrap();
    let target = schema.0.targets[0];
    let targets = [TargetNodes {
        selector: TRUE,
        shape: target.shape,
        nodes: eval.select(target.selector),
    }];
    let request = Request {
        targets: &targets,
        ..semantics.request()
    };
    let setting = Setting {
        semantics,
        mode: Mode::Cautious,
        algorithms: &Tampering,
        verify: false,
        budget: &SearchBudget::new(&monitor, None),
        nodes: &eval.nodes,
    };
    test(&ground(&eval, request).unwrap(), setting);
}

fn verified(setting: Setting<'_>) -> Setting<'_> {
    Setting {
        verify: true,
        ..setting
    }
}

fn failed_check<T>(outcome: Result<T>) -> Error {
    let error = outcome.err().expect("the check fails");
    assert_eq!(error.kind(), ErrorKind::Verification);
    error
}

/// `:b` has no `:q`, so `:s` is false at both nodes under every semantics.
const BROKEN_CYCLE: &str = ":s <- some :q and all :p . :s ;";

#[test]
fn a_model_that_is_no_fixpoint_is_caught_in_every_setting() {
    for &semantics in Semantics::ALL {
        with_problem(BROKEN_CYCLE, semantics, |problem, setting| {
            for mode in [Mode::Cautious, Mode::Brave] {
                let faulty = Setting { mode, ..setting };
                let algorithms = fast();
                let honest = Setting {
                    algorithms,
                    ..faulty
                };
                assert!(!decide(problem, verified(honest)).unwrap().conforms);
                // Unchecked, the fault gives the worst kind of answer.
                assert!(decide(problem, faulty).unwrap().conforms);
                let error = failed_check(decide(problem, verified(faulty)));
                assert!(error.message().contains(":s at :b"), "{error}");
            }
        });
    }
}

#[test]
fn a_cycle_that_supports_itself_is_caught_exactly_where_it_is_no_model() {
    use Semantics::{Greatest, PartialSupported, Supported};
    for &semantics in Semantics::ALL {
        with_problem(":s <- some :p . :s ;", semantics, |problem, setting| {
            let outcome = decide(problem, verified(setting));
            if matches!(semantics, Greatest | Supported | PartialSupported) {
                assert!(outcome.is_ok(), "{semantics:?}");
            } else {
                failed_check(outcome);
            }
        });
    }
}

#[test]
fn every_listed_model_is_checked() {
    for &semantics in Semantics::ALL {
        with_problem(BROKEN_CYCLE, semantics, |problem, setting| {
            let solver = Solver::new(problem, verified(setting));
            failed_check(solver.first_models(&[], &|_| true, 10, drop));
        });
    }
}
