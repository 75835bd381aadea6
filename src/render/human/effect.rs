//! The effect of a transaction for a terminal: one line with the verdict, and one for each result.
//!
//! There may be thousands of these a second, so no file is read again for the places of results.

use super::page::Page;
use super::report::{messages, status_remark};
use crate::answers::Report;
use crate::live::Effect;
use crate::render::names::odd_cycle;

/// How many introduced results are listed, and how many repaired ones.
const MAX_RESULTS_SHOWN: usize = 20;

pub(in crate::render) fn effect(effect: &Effect) -> Page {
    let subject = match effect.transaction() {
        0 => "As loaded".to_owned(),
        number if effect.is_rejected() => format!("Transaction {number} is rejected"),
        number => format!("Transaction {number}"),
    };
    let verdict = match (effect.conforms(), effect.is_rejected()) {
        (true, false) => "conforms",
        (true, true) => "would conform",
        (false, false) => "does not conform",
        (false, true) => "would not conform",
    };
    let mut line = format!("{subject}: {verdict}");
    for (results, verb) in [
        (&effect.introduced, "introduced"),
        (&effect.repaired, "repaired"),
    ] {
        if !results.findings.is_empty() {
            line += &format!(", {} {verb}", results.findings.len());
        }
    }
    let mut page = Page::default();
    page.line(line + ".");
    if let Some(cycle) = &effect.introduced.odd_cycle {
        let cycle = odd_cycle(&effect.introduced.nodes, cycle);
        page.line(format!("  NO MODEL, because of the odd cycle {cycle}"));
    }
    add_results(&mut page, '+', &effect.introduced);
    add_results(&mut page, '-', &effect.repaired);
    page
}

fn add_results(page: &mut Page, sign: char, report: &Report) {
    for result in report.results().take(MAX_RESULTS_SHOWN) {
        let focus = report.nodes.short(result.finding.focus);
        let severity = report.nodes.prefixes.short(result.severity_text());
        let severity = if severity.ends_with(":Violation") {
            String::new()
        } else {
            format!(" ({severity})")
        };
        let status = status_remark(&result);
        let (message, _) = messages(&result);
        page.line(format!("  {sign} {focus}{severity}{status}: {message}"));
    }
    let indent = format!("  {sign} ");
    page.more(&indent, report.findings.len(), MAX_RESULTS_SHOWN, "");
}
