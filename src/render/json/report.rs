//! The JSON of `kleene validate`: a report, with or without the changes that an update brings.
//!
//! A report may have millions of results. Each is made only as it is written, and borrows its
//! strings from the graph and the schema wherever it can.

use super::layout::{LongList, QuickString, SpacedFormatter, write_document};
use super::parts::{CycleStepJson, InferredJson, cycle_steps, inferred_json};
use crate::answers::{Changes, Report, ValidationResult};
use crate::base::error::Result;
use crate::rdf::{Text, spell};
use crate::schema::Const;
use serde::Serialize;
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
    cause: Option<Box<ResultJson<'a>>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    inferred: Vec<InferredJson>,
    /// Each property that `sh:resultAnnotation` gives the result, with one value.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    annotations: Vec<[String; 2]>,
}

/// The terms of a report's schema as JSON, by their numbers. Every result has three of them, so
/// each is checked for escapes once, and not once for each result.
struct SchemaTerms<'a>(Vec<QuickString<'a>>);

impl<'a> SchemaTerms<'a> {
    fn of(report: &'a Report) -> SchemaTerms<'a> {
        let logic = report.nodes.logic();
        let terms = (0..logic.terms.len() as u32).map(|number| logic.text(Const(number)));
        SchemaTerms(terms.map(|term| QuickString::term(term.0)).collect())
    }

    fn get(&self, term: Const) -> QuickString<'a> {
        self.0[term.0 as usize].clone()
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
    let terms = SchemaTerms::of(report);
    ReportJson {
        conforms: report.conforms(),
        semantics: report.semantics().name(),
        mode: report.mode().name(),
        has_model: report.has_model(),
        targets: report.targets(),
        odd_cycle: odd_cycle.map(|cycle| cycle_steps(&report.nodes, cycle)),
        omitted: (report.omitted() > 0).then_some(report.omitted()),
        results: LongList::new(report.findings.len(), SpacedFormatter, move |index| {
            result_json(report.view(&report.findings[index]), &terms)
        }),
    }
}

/// A list of results that are all from one report.
fn result_list<'a>(results: &'a [ValidationResult<'a>]) -> LongList<'a> {
    let terms = match results.first() {
        Some(result) => SchemaTerms::of(result.report),
        None => SchemaTerms(Vec::new()),
    };
    LongList::new(results.len(), SpacedFormatter, move |index| {
        result_json(results[index], &terms)
    })
}

fn result_json<'a>(result: ValidationResult<'a>, terms: &SchemaTerms<'a>) -> ResultJson<'a> {
    let logic = result.report.nodes.logic();
    let component = match result.constraint() {
        Some(constraint) => terms.get(constraint.component),
        None => QuickString::term(result.component_text().0),
    };
    let cause = result.root_cause().map(|cause| result_json(cause, terms));
    ResultJson {
        focus: QuickString::term(result.focus_text().0),
        shape: terms.get(logic[result.finding.shape()].id),
        path: result.path_text().map(QuickString::new),
        value: result.value_text().map(QuickString::term),
        component,
        severity: terms.get(result.finding.severity(logic)),
        message: QuickString::new(result.message()),
        status: result.status().name(),
        hint: result.hint(),
        cause: cause.map(Box::new),
        inferred: result.inferred().map(inferred_json).collect(),
        annotations: result
            .annotations()
            .into_iter()
            .map(|(property, value)| {
                [spell(property), spell(&value)].map(|text| Text(&text).to_string())
            })
            .collect(),
    }
}
