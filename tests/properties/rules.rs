//! Semi-naive evaluation gives the graph that running every rule until nothing changes does.
//!
//! The naive side finds focus nodes and runs triple rules with the naive evaluator. It has the engine
//! answer a query only once and from scratch, which `queries.rs` checks against spareval.

use crate::engine::{self, Engine};
use crate::generate::Generator;
use crate::naive::World;
use crate::rounds::rounds;
use crate::syntax::*;
use crate::turtle;
use kleene::{Options, Semantics};

const VARIABLES: [&str; 4] = ["$this", "$this", "?x", "?y"];
const STEPS: [&str; 6] = [":p", ":p", ":p", ":q", ":q", "a"];
const PATHS: [&str; 10] = [
    ":p+",
    ":q*",
    ":p?",
    ":p/:q",
    "^:q",
    "(:p|:q)",
    "(:p/^:q)+",
    "!:p",
    "a/rdfs:subClassOf*",
    "?via",
];

pub struct Rule {
    /// The selector of the focus nodes, and a shape that they must conform to. A global rule has none.
    scope: Option<(Shape, Option<usize>)>,
    conclusion: Conclusion,
    /// The layer, whether it iterates, and the order.
    schedule: (u8, bool, u8),
}

enum Conclusion {
    /// The subjects, the predicate and the objects.
    Triples(Terms, Predicate, Terms),
    Query(String),
}

/// A node expression: the ends of a path from the focus node that conform to a shape, or a constant.
enum Terms {
    Ends(Path, Option<usize>),
    Constant(Node),
}

/// Writes random rules for a schema.
pub struct Author<'a> {
    pub generator: Generator,
    schema: &'a Schema,
    assigned: usize,
}

impl<'a> Author<'a> {
    pub fn new(generator: Generator, schema: &'a Schema) -> Author<'a> {
        Author {
            generator,
            schema,
            assigned: 0,
        }
    }

    pub fn rule(&mut self) -> Rule {
        let scope =
            (!self.generator.one_in(5)).then(|| (self.generator.anchor(), self.condition()));
        let conclusion = if scope.is_some() && self.generator.one_in(3) {
            Conclusion::Triples(
                self.terms(),
                self.generator.rng.usize(..FIRST),
                self.terms(),
            )
        } else if self.generator.one_in(5) {
            // The engine has a shortcut for a composition of two predicates.
            let mut ends = ["$this", "?x", "?y", "?z"];
            self.generator.rng.shuffle(&mut ends);
            let ([a, b, c, _], [p, q, r]) = (ends, [(); 3].map(|()| self.generator.pick(&STEPS)));
            let filter = match self.generator.rng.u8(..6) {
                0 => format!("FILTER ({a} != {})", self.term()),
                1 => format!("FILTER NOT EXISTS {{ {} }}", self.triple()),
                2 => format!("FILTER EXISTS {{ {} }}", self.triple()),
                _ => String::new(),
            };
            Conclusion::Query(format!(
                "CONSTRUCT {{ {a} {r} {c} }} WHERE {{ {a} {p} {b} . {b} {q} {c} {filter} }}"
            ))
        } else {
            let step = self
                .generator
                .pick(&[":p", ":p", ":q", ":q", "a", "rdfs:subClassOf"]);
            let pattern = format!("{} {}", self.triple(), self.pattern(2));
            Conclusion::Query(format!(
                "CONSTRUCT {{ {} {step} {} }} WHERE {{ {pattern} }}",
                self.term(),
                self.term()
            ))
        };
        let [layer, runs_once, order] = [6, 8, 4].map(|rarity| self.generator.one_in(rarity));
        Rule {
            scope,
            conclusion,
            schedule: (layer.into(), !runs_once, order.into()),
        }
    }

    fn condition(&mut self) -> Option<usize> {
        let shapes = Vec::from_iter(self.schema.with_iris());
        self.generator
            .one_in(3)
            .then(|| self.generator.pick(&shapes))
    }

    fn terms(&mut self) -> Terms {
        match self.generator.rng.u8(..6) {
            0 => Terms::Constant(self.generator.rng.usize(..INTEGERS[1])),
            1 | 2 => Terms::Ends(Path::Id, self.condition()),
            _ => Terms::Ends(self.generator.path(2), self.condition()),
        }
    }

    fn term(&mut self) -> &'static str {
        let options = if self.generator.one_in(8) {
            &NODES[..INTEGERS[0]]
        } else {
            &VARIABLES
        };
        self.generator.pick(options)
    }

    pub fn triple(&mut self) -> String {
        let options = if self.generator.one_in(4) {
            &PATHS[..]
        } else {
            &STEPS
        };
        let path = self.generator.pick(options);
        format!("{} {path} {} .", self.term(), self.term())
    }

    pub fn pattern(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.triple();
        }
        let [left, right] = [(); 2].map(|()| self.pattern(depth - 1));
        match self.generator.rng.u8(..20) {
            0 | 1 => format!("{{ {left} }} UNION {{ {right} }}"),
            2 => format!("{left} OPTIONAL {{ {right} }}"),
            3 => {
                format!("OPTIONAL {{ {left} FILTER NOT EXISTS {{ {right} }} }} FILTER (!BOUND(?y))")
            }
            4 => format!("FILTER EXISTS {{ {left} }}"),
            5 | 6 => format!("FILTER NOT EXISTS {{ {left} }}"),
            7 => format!("{left} MINUS {{ {right} }}"),
            8 => format!(
                "{{ SELECT $this ?x {{ {left} }} GROUP BY $this ?x HAVING (COUNT(*) = 2) }}"
            ),
            9 => format!("{{ {left} FILTER (?x != ?y) }}"),
            10 => {
                self.assigned += 1;
                format!(
                    "BIND (EXISTS {{ {left} }} AS ?has{0}) FILTER (?has{0} = isIRI(?x))",
                    self.assigned
                )
            }
            11 => format!("{left} {right}"),
            12..=15 => left,
            _ => String::new(),
        }
    }
}

impl Terms {
    fn turtle(&self) -> String {
        match self {
            Terms::Constant(node) => NODES[*node].to_owned(),
            Terms::Ends(Path::Id, None) => "sh:this".to_owned(),
            Terms::Ends(path, None) => format!("[ sh:path {} ]", turtle::path(path).unwrap()),
            Terms::Ends(path, Some(shape)) => {
                let nodes = Terms::Ends(path.clone(), None).turtle();
                format!("[ sh:filterShape :s{shape} ; sh:nodes {nodes} ]")
            }
        }
    }
}

impl Rule {
    pub fn turtle(&self) -> String {
        let (layer, iterates, order) = self.schedule;
        let mut text = match &self.conclusion {
            Conclusion::Query(query) => format!("a sh:SPARQLRule ; sh:construct '{query}'"),
            Conclusion::Triples(subjects, predicate, objects) => format!(
                "sh:subject {} ; sh:predicate {} ; sh:object {}",
                subjects.turtle(),
                PREDICATES[*predicate],
                objects.turtle()
            ),
        };
        text += &format!(
            " ; sh:layer {layer} ; sh:runOnce {} ; sh:order {order}",
            !iterates
        );
        let Some((selector, condition)) = &self.scope else {
            return format!("[] {text} .\n");
        };
        text.extend(condition.map(|shape| format!(" ; sh:condition :s{shape}")));
        format!(
            "[] {} ; sh:rule [ {text} ] .\n",
            turtle::target(selector).unwrap()
        )
    }

    /// What the rule infers from a graph in one go.
    fn conclusions(&self, schema: &Schema, graph: &Graph, semantics: Semantics) -> Graph {
        let world = World::over(schema, graph, EVERY_NODE);
        let conforming = |shape: Option<usize>| {
            shape.map_or(EVERY_NODE, |index| {
                world.true_at(&Shape::Ref(index), world.model(semantics))
            })
        };
        let focus_nodes = self.scope.as_ref().map(|(selector, condition)| {
            world.without_recursion(selector) & conforming(*condition)
        });
        match &self.conclusion {
            Conclusion::Query(query) => construct_once(query, focus_nodes, graph),
            Conclusion::Triples(subjects, predicate, objects) => {
                let [subjects, objects] = [subjects, objects].map(|terms| match terms {
                    Terms::Constant(node) => [1 << node; STAR + 1],
                    Terms::Ends(path, shape) => {
                        world.relation(path).map(|ends| ends & conforming(*shape))
                    }
                });
                let mut triples = Graph::new();
                for focus in members(focus_nodes.unwrap()) {
                    for subject in members(subjects[focus]).filter(|&node| is_iri(node)) {
                        triples.extend(
                            members(objects[focus]).map(|object| (subject, *predicate, object)),
                        );
                    }
                }
                triples
            }
        }
    }
}

fn construct_once(query: &str, focus_nodes: Option<Nodes>, graph: &Graph) -> Graph {
    let mut shapes = format!(
        "{}:r a sh:SPARQLRule ; sh:runOnce true ; sh:construct '{query}' .\n",
        turtle::PREFIXES
    );
    if let Some(nodes) = focus_nodes {
        shapes += ":s sh:rule :r .\n";
        shapes.extend(members(nodes).map(|node| format!(":s sh:targetNode {} .\n", NODES[node])));
    }
    infer(
        &Engine::read("shapes.ttl", &shapes, graph),
        Semantics::Greatest,
    )
}

fn infer(engine: &Engine, semantics: Semantics) -> Graph {
    let inference = engine
        .schema
        .infer(&engine.graph, &Options::new().semantics(semantics));
    engine::triples(engine.ok(inference).graph())
}

/// Runs the rules as the draft describes it. Also returns the most passes that a layer took.
fn run_naively(rules: &[Rule], case: &Case, semantics: Semantics) -> (Graph, usize) {
    let mut graph = case.graph.clone();
    let pass = |layer: u8, iterates: bool, graph: &mut Graph| {
        let size = graph.len();
        for order in 0..2 {
            let group = rules
                .iter()
                .filter(|rule| rule.schedule == (layer, iterates, order));
            let new: Graph = group
                .flat_map(|rule| rule.conclusions(&case.schema, graph, semantics))
                .collect();
            graph.extend(new);
        }
        graph.len() > size
    };
    let mut most_passes = 0;
    for layer in 0..2 {
        pass(layer, false, &mut graph);
        let passes = (0..).take_while(|_| pass(layer, true, &mut graph)).count();
        most_passes = most_passes.max(passes);
    }
    (graph, most_passes)
}

#[test]
fn semi_naive_evaluation_gives_the_graph_of_naive_evaluation() {
    rounds(1000, |generator, tally| {
        let mut generator = generator.wide();
        generator.features = Default::default();
        let (mut case, semantics) = (generator.case(), generator.pick(&Semantics::ALL[..3]));
        case.schema.targets.clear();
        let count = generator.rng.usize(2..=6);
        let mut author = Author::new(generator, &case.schema);
        let rules = Vec::from_iter((0..count).map(|_| author.rule()));

        let mut shapes = case.schema.turtle().unwrap();
        shapes.extend(rules.iter().map(Rule::turtle));
        let engine = Engine::read("shapes.ttl", &shapes, &case.graph);
        let (expected, passes) = run_naively(&rules, &case, semantics);
        assert_eq!(infer(&engine, semantics), expected, "{semantics:?}{engine}");

        tally.note("three passes or more", passes >= 3);
        for part in [
            "sh:condition",
            "sh:filterShape",
            "UNION",
            "OPTIONAL",
            "NOT EXISTS",
            "MINUS",
            "COUNT",
            ":p+",
            "?via",
        ] {
            tally.note(part, passes >= 2 && shapes.contains(part));
        }
    });
}
