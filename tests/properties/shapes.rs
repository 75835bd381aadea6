//! Random shapes as text, for the tests that hold another way of validating against the plain one.

use crate::generate::{FAMILIES, Generator};
use crate::rules::Author;
use crate::turtle;
use crate::verdicts::Case;

/// A schema in either syntax, with the name for its file and a generator of data that suits it.
pub fn any_shapes(mut generator: Generator) -> (Generator, &'static str, String) {
    match generator.rng.u8(..4) {
        0 => generator = generator.wide(),
        1 => {
            let family = generator.pick(&FAMILIES);
            generator = generator.with_shacl12(family);
        }
        _ => {}
    }
    let schema = generator.schema();
    match schema.turtle().filter(|_| generator.rng.bool()) {
        Some(shapes) => (generator, "shapes.ttl", shapes),
        None => (generator, "shapes.kleene", schema.notation()),
    }
}

/// Property shapes with mixed severities that link to each other, often in a cycle.
pub fn linked_shapes(generator: &mut Generator) -> String {
    let shapes = Case::random(&mut generator.rng).shapes_text();
    let renamed = [(":p0", ":p"), (":p1", ":q"), (":n0", ":a, :b")];
    renamed
        .iter()
        .fold(shapes, |text, (old, new)| text.replace(old, new))
}

/// A shapes graph with a query as a constraint, a validator, a target or a source of values.
pub fn shapes_with_sparql(generator: Generator) -> (Generator, String) {
    let mut generator = generator.wide();
    generator.features = Default::default();
    let schema = generator.schema();
    let mut author = Author::new(generator, &schema);
    let mut pattern = format!("{} {}", author.triple(), author.pattern(2));
    let mut generator = author.generator;
    if generator.one_in(8) {
        pattern += " FILTER EXISTS { GRAPH ?g { $this :p ?z } }";
    }
    let target = turtle::target(&generator.anchor()).unwrap();
    let shapes = match generator.rng.u8(..6) {
            0 => format!(":q sh:node :s0 ; sh:target [ sh:select 'SELECT ?this {{ {pattern} }}' ] ."),
            1 => format!(
                ":Component a sh:ConstraintComponent ; sh:parameter [ sh:path :asks ] ;
                    sh:validator [ sh:ask 'ASK {{ {} }}' ] .
                 :q {target} ; sh:path ( :p [ sh:zeroOrOnePath :q ] ) ; :asks true .",
                pattern.replace("?x", "$value")
            ),
            2 => format!(
                ":q {target} ; sh:path :q ; sh:node :s0 ; sh:nodeKind sh:IRI ;
                    sh:values [ sh:select 'SELECT (COALESCE(?y, STR(?x)) AS ?v) {{ {pattern} }}' ] ."
            ),
            3 => format!(":s0 {target} ; sh:sparql [ sh:select 'SELECT $this {{ {pattern} }}' ] ."),
            _ => format!(":q {target} ; sh:sparql [ sh:select 'SELECT $this (?y AS ?value) {{ {pattern} }}' ] ."),
        };
    (generator, schema.turtle().unwrap() + &shapes)
}
