//! The JSON of `kleene validate`: a report, with or without the changes that an update brings.
//!
//! A report may have millions of results. Each is made only as it is written, and borrows its
//! strings from the graph and the schema wherever it can.

use super::layout::{LongList, QuickString, SpacedFormatter, write_document};
use super::parts::{CycleStepJson, cycle_steps};
use crate::answers::{Changes, Report, ValidationResult};
use crate::base::error::Result;
use serde::{Serialize, Serializer};
use std::io::Write;

const LIST_KEYS: [&str; 3] = ["results", "introduced", "repaired"];

#[derive(Serialize)]
struct ReportJson<'a> {
    conforms: bool,
    semantics: &'static str,
    mode: &'static str,
    has_model: bool,
    targets: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    odd_cycle: Option<Vec<CycleStepJson>>,
    /// How many results a limit has left out, if any.
    #[serde(skip_serializing_if = "Option::is_none")]
    omitted: Option<usize>,
    results: LongList<'a>,
}

/// The report after an update, with two more lists.
#[derive(Serialize)]
struct ChangesJson<'a> {
    #[serde(flatten)]
    after: ReportJson<'a>,
    introduced: LongList<'a>,
    repaired: LongList<'a>,
}

#[derive(Serialize)]
struct ResultJson<'a> {
    focus: QuickString<'a>,
    shape: QuickString<'a>,
    /// A SPARQL property path, or null.
    path: Option<QuickString<'a>>,
    value: Option<QuickString<'a>>,
    component: QuickString<'a>,
    severity: QuickString<'a>,
    message: QuickString<'a>,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<CauseJson<'a>>,
}

/// A root cause, which is written as a result. Holding a [`ResultJson`] would need a box.
struct CauseJson<'a>(ValidationResult<'a>);

impl Serialize for CauseJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        result_json(self.0).serialize(serializer)
    }
}

pub(in crate::render) fn report(report: &Report, out: &mut dyn Write) -> Result<()> {
    write_document(&report_json(report), &LIST_KEYS, out)
}

pub(in crate::render) fn changes(changes: &Changes<'_>, out: &mut dyn Write) -> Result<()> {
    let document = ChangesJson {
        after: report_json(changes.after),
        introduced: result_list(changes.introduced()),
        repaired: result_list(changes.repaired()),
    };
    write_document(&document, &LIST_KEYS, out)
}

fn report_json(report: &Report) -> ReportJson<'_> {
    let odd_cycle = report.odd_cycle.as_ref();
    ReportJson {
        conforms: report.conforms(),
        semantics: report.semantics().name(),
        mode: report.mode().name(),
        has_model: report.has_model(),
        targets: report.targets(),
        odd_cycle: odd_cycle.map(|cycle| cycle_steps(&report.nodes, cycle)),
        omitted: (report.omitted() > 0).then_some(report.omitted()),
        results: LongList::new(report.findings.len(), SpacedFormatter, |index| {
            result_json(report.view(&report.findings[index]))
        }),
    }
}

fn result_list<'a>(results: &'a [ValidationResult<'a>]) -> LongList<'a> {
    LongList::new(results.len(), SpacedFormatter, |index| {
        result_json(results[index])
    })
}

fn result_json(result: ValidationResult<'_>) -> ResultJson<'_> {
    ResultJson {
        focus: QuickString::term(result.focus_text().0),
        shape: QuickString::term(result.shape_text().0),
        path: result.path_text().map(QuickString::new),
        value: result.value_text().map(QuickString::term),
        component: QuickString::term(result.component_text().0),
        severity: QuickString::term(result.severity_text().0),
        message: QuickString::new(result.message()),
        status: result.status().name(),
        hint: result.hint(),
        cause: result.root_cause().map(CauseJson),
    }
}
