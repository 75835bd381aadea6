//! Compiles one schema and validates two graphs with it: `cargo run --example validate`.

use kleene::{Error, Graph, Options, Schema};

fn main() -> Result<(), Error> {
    let schema = Schema::parse(include_str!("people/shapes.ttl"))?;
    let people = include_str!("people/data.ttl");
    let repaired = format!("{people} :dave :name \"Dave\" .");

    for data in [people, &repaired] {
        let report = schema.validate(&Graph::parse(data)?, &Options::new())?;
        println!("conforms: {}", report.conforms());
        for result in report.results() {
            println!("  {}: {}", result.focus(), result.message());
        }
    }
    Ok(())
}
