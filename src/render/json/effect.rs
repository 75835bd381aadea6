//! The JSON of `kleene watch`: the effect of one transaction, on one line.

use super::layout::{SpacedFormatter, append};
use super::parts::cycle_steps;
use super::report::{SchemaTerms, member, write_result};
use crate::answers::Report;
use crate::base::error::Result;
use crate::live::Effect;
use std::io::Write;

/// The most bytes of a line that are held before they are written.
const MAX_HELD_BYTES: usize = 64 << 10;

/// The members after `repaired` are there only if there is no model, or the transaction is rejected.
pub(in crate::render) fn effect(effect: &Effect, out: &mut dyn Write) -> Result<()> {
    let mut line = Vec::new();
    write!(line, "{{\"transaction\": {}", effect.transaction())?;
    write!(member("conforms", &mut line), "{}", effect.conforms())?;
    write_results(&effect.introduced, member("introduced", &mut line), out)?;
    write_results(&effect.repaired, member("repaired", &mut line), out)?;
    if let Some(cycle) = &effect.introduced.odd_cycle {
        let steps = cycle_steps(&effect.introduced.nodes, cycle);
        write!(member("has_model", &mut line), "false")?;
        append(SpacedFormatter, &steps, member("odd_cycle", &mut line));
    }
    if effect.is_rejected() {
        write!(member("rejected", &mut line), "true")?;
    }
    line.extend_from_slice(b"}\n");
    Ok(out.write_all(&line)?)
}

/// Appends a list of results to a line, and writes that out whenever it has become long.
fn write_results(report: &Report, line: &mut Vec<u8>, out: &mut dyn Write) -> Result<()> {
    let terms = SchemaTerms::of(report);
    line.push(b'[');
    for (index, result) in report.results().enumerate() {
        if index > 0 {
            line.extend_from_slice(b", ");
        }
        write_result(result, &terms, line);
        if line.len() > MAX_HELD_BYTES {
            out.write_all(line)?;
            line.clear();
        }
    }
    line.push(b']');
    Ok(())
}
