//! Finds the targets on which three semantics disagree: `cargo run --example compare`.

use kleene::{Error, Graph, Options, Schema, Semantics};

fn main() -> Result<(), Error> {
    let schema = Schema::parse(include_str!("at-risk/shapes.ttl"))?;
    let graph = Graph::parse(include_str!("at-risk/data.ttl"))?;
    let options = Options::new()
        .semantics(Semantics::WellFounded)
        .semantics(Semantics::Greatest)
        .semantics(Semantics::Supported);

    let comparison = schema.compare(&graph, &options)?;
    for row in comparison.rows() {
        println!("{} at {}", row.shape, row.node);
        for (verdict, value) in comparison.verdicts().iter().zip(row.values) {
            println!("  {}: {}", verdict.semantics.name(), value.name());
        }
    }
    Ok(())
}
