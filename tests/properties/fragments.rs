//! `fragment` gives the triples that the table of neighborhoods gives, and those are enough.

use crate::engine::{self, Engine};
use crate::generate::Generator;
use crate::naive::World;
use crate::rounds::{Tally, rounds};
use crate::syntax::*;
use kleene::{Options, Semantics};

const ONE_MODEL: [Semantics; 3] = [
    Semantics::KripkeKleene,
    Semantics::WellFounded,
    Semantics::Greatest,
];

fn traceable(generator: Generator) -> Generator {
    let mut generator = generator.wide();
    generator.features.update_paths = false;
    generator
}

fn fragment(engine: &Engine, options: Options) -> Graph {
    engine::triples(&engine.ok(engine.schema.fragment(&engine.graph, &options)))
}

#[test]
fn fragments_are_those_of_the_definition() {
    rounds(400, |generator, tally| {
        let mut generator = traceable(generator);
        let (case, semantics) = (generator.case(), generator.pick(&ONE_MODEL));
        let (world, options) = (World::of(&case), Options::new().semantics(semantics));
        let model = world.model(semantics);
        for engine in Engine::each(&case) {
            let found = fragment(&engine, options.clone());
            assert_eq!(found, world.fragment(model), "{semantics:?}{engine}");
            tally.note("a proper part", !found.is_empty() && found != case.graph);
            for (index, why_not) in case
                .schema
                .with_iris()
                .flat_map(|index| [(index, false), (index, true)])
            {
                let shape = if why_not {
                    Shape::Not(Shape::Ref(index).into())
                } else {
                    Shape::Ref(index)
                };
                let request = options
                    .clone()
                    .shape(&case.schema.label(index))
                    .why_not(why_not);
                let expected = world.neighborhood(&shape, world.domain, model);
                assert_eq!(
                    fragment(&engine, request),
                    expected,
                    "{shape:?} {semantics:?}{engine}"
                );
            }
        }
    });
}

/// If φ is true at v in G, it is true at v in every graph between B(v, φ) and G.
pub fn check_sufficiency(generator: &mut Generator, tally: &mut Tally) {
    let (case, semantics, why_not) = (
        generator.case(),
        generator.pick(&ONE_MODEL),
        generator.rng.bool(),
    );
    let (world, engine) = (World::of(&case), Engine::of(&case));
    let shape = if why_not {
        Shape::Not(Shape::Ref(0).into())
    } else {
        Shape::Ref(0)
    };
    for node in members(world.true_at(&shape, world.model(semantics)) & !(1 << STAR)) {
        let options = Options::new()
            .semantics(semantics)
            .shape(":s0")
            .node(NODES[node])
            .why_not(why_not);
        let neighborhood = fragment(&engine, options);
        let is_true_in = |graph: &Graph| {
            let world = World::over(&case.schema, graph, world.domain);
            world.true_at(&shape, world.model(semantics)) >> node & 1 == 1
        };
        for share in 0..3 {
            let more: Graph = case
                .graph
                .iter()
                .copied()
                .filter(|_| generator.rng.u8(..3) < share)
                .collect();
            let between = &neighborhood | &more;
            assert!(
                is_true_in(&between),
                "{shape:?} at {node} in {between:?}, {semantics:?}{engine}"
            );
        }
        tally.note("the triples are needed", !is_true_in(&Graph::new()));
        tally.note("recursive", case.schema.reaches_cycle(&shape));
    }
}

#[test]
fn a_neighborhood_is_sufficient() {
    rounds(500, |generator, tally| {
        let mut generator = traceable(generator);
        check_sufficiency(&mut generator, tally);
    });
}

/// Jakubowski, Theorem 5.10: with SHACL's targets, the fragment of a conforming graph conforms.
#[test]
fn the_fragment_of_a_conforming_graph_conforms() {
    rounds(600, |generator, tally| {
        let mut generator = traceable(generator);
        generator.features.general = false;
        let (case, options) = (
            generator.case(),
            Options::new().semantics(generator.pick(&ONE_MODEL)),
        );
        let engine = Engine::of(&case);
        if engine
            .ok(engine.schema.validate(&engine.graph, &options))
            .conforms()
        {
            let fragment = engine.ok(engine.schema.fragment(&engine.graph, &options));
            assert!(
                engine
                    .ok(engine.schema.validate(&fragment, &options))
                    .conforms(),
                "{options:?}{engine}"
            );
            tally.note(
                "a proper part",
                !fragment.is_empty() && fragment.len() < engine.graph.len(),
            );
        }
    });
}
