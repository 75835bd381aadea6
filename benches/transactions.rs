//! Times each transaction of a patch in the library, beside validating the loaded graph afresh.
//!
//! `live.py` runs this with the shapes, the data, the patch and the semantics. It prints two lines of
//! seconds: those of the validations, and those of the transactions.

use kleene::{Graph, Live, Options, Reader, Schema, Source};
use std::error::Error;
use std::time::Instant;

const VALIDATIONS: usize = 5;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [shapes, data, patch, semantics, ..] = &arguments[..] else {
        println!("This benchmark is run by benches/live.py.");
        return Ok(());
    };
    let schema = Schema::read([Source::file(shapes)])?;
    let graph = Graph::read([Source::file(data)])?;
    let options = Options::new().semantics(semantics.parse()?);

    for _ in 0..VALIDATIONS {
        let start = Instant::now();
        let report = schema.validate(&graph, &options)?;
        print!("{} ", start.elapsed().as_secs_f64());
        std::hint::black_box(report);
    }
    println!();

    let mut live = Live::new(&schema, graph, &options)?;
    for transaction in Reader::new().patch(Source::file(patch))? {
        let transaction = transaction?;
        let start = Instant::now();
        let effect = live.apply(&transaction)?;
        live.keep();
        print!("{} ", start.elapsed().as_secs_f64());
        std::hint::black_box(effect);
    }
    println!();
    Ok(())
}
