//! The JSON of `kleene validate`: a report, with or without the changes that an update brings.
//!
//! A report may have millions of results. Each is made only as it is written, and borrows its
//! strings from the graph and the schema wherever it can. It is written member by member, because
//! serde_json would check the keys of each for escapes, which takes a third of the time.

use super::layout::{LongList, QuickString, SpacedFormatter, append, write_document};
use super::parts::{CycleStepJson, InferredJson, cycle_steps, inferred_json};
use crate::answers::{Changes, Report, ValidationResult};
use crate::base::error::Result;
use crate::rdf::{Text, spell};
use crate::schema::{Const, Logic};
use serde::Serialize;
use serde_json::value::RawValue;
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

/// The terms of a report's schema as JSON, by their numbers. Every result has three of them, so
/// each is checked for escapes once, and not once for each result. With few results, that would be
/// the greater work, and the list is empty.
pub(super) struct SchemaTerms<'a>(Vec<QuickString<'a>>);

impl<'a> SchemaTerms<'a> {
    pub fn of(report: &'a Report) -> SchemaTerms<'a> {
        let logic = report.nodes.logic();
        if 3 * report.findings.len() < logic.terms.len() {
            return SchemaTerms(Vec::new());
        }
        let terms = (0..logic.terms.len() as u32).map(|number| logic.text(Const(number)));
        SchemaTerms(terms.map(|term| QuickString::term(term.0)).collect())
    }

    #[inline]
    fn write(&self, logic: &Logic, term: Const, out: &mut Vec<u8>) {
        match self.0.get(term.0 as usize) {
            Some(string) => string.write(out),
            None => QuickString::term(logic.text(term).0).write(out),
        }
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
    let findings = &report.findings;
    ReportJson {
        conforms: report.conforms(),
        semantics: report.semantics().name(),
        mode: report.mode().name(),
        has_model: report.has_model(),
        targets: report.targets(),
        odd_cycle: odd_cycle.map(|cycle| cycle_steps(&report.nodes, cycle)),
        omitted: (report.omitted() > 0).then_some(report.omitted()),
        results: LongList::of_lines(
            findings.len(),
            move |index, out| write_result(report.view(&findings[index]), &terms, out),
            |index| findings[index].says_the_same_as(&findings[index - 1]),
        ),
    }
}

/// The results of a small report, to be written within another answer.
pub(super) fn results_of(report: &Report) -> Vec<Box<RawValue>> {
    let terms = SchemaTerms::of(report);
    let as_json = |result: ValidationResult<'_>| {
        let mut bytes = Vec::new();
        write_result(result, &terms, &mut bytes);
        serde_json::from_slice(&bytes).expect("a result is written as JSON")
    };
    report.results().map(as_json).collect()
}

/// One result by itself, as it stands in a report.
pub(crate) fn result_object(result: ValidationResult<'_>) -> String {
    let mut bytes = Vec::new();
    write_result(result, &SchemaTerms(Vec::new()), &mut bytes);
    String::from_utf8(bytes).expect("JSON is text")
}

/// A list of results that are all from one report.
fn result_list<'a>(results: &'a [ValidationResult<'a>]) -> LongList<'a> {
    let terms = match results.first() {
        Some(result) => SchemaTerms::of(result.report),
        None => SchemaTerms(Vec::new()),
    };
    let write = move |index: usize, out: &mut Vec<u8>| write_result(results[index], &terms, out);
    LongList::of_lines(results.len(), write, |_| false)
}

/// Appends a result as an object. The members after `status` are there only if they have content.
pub(super) fn write_result(
    result: ValidationResult<'_>,
    terms: &SchemaTerms<'_>,
    out: &mut Vec<u8>,
) {
    let logic = result.report.nodes.logic();
    out.extend_from_slice(b"{\"focus\": ");
    QuickString::term(result.focus_text().0).write(out);
    let shape = logic[result.finding.shape()].id;
    terms.write(logic, shape, member("shape", out));
    write_or_null(
        result.path_text().map(QuickString::new),
        member("path", out),
    );
    write_or_null(
        result.value_text().map(QuickString::term),
        member("value", out),
    );
    let component = member("component", out);
    match result.constraint() {
        Some(constraint) => terms.write(logic, constraint.component, component),
        None => QuickString::term(result.component_text().0).write(component),
    }
    let severity = result.finding.severity(logic);
    terms.write(logic, severity, member("severity", out));
    QuickString::new(result.message()).write(member("message", out));
    QuickString::new(result.status().name()).write(member("status", out));

    if let Some(hint) = result.hint() {
        QuickString::new(hint).write(member("hint", out));
    }
    if let Some(cause) = result.root_cause() {
        write_result(cause, terms, member("cause", out));
    }
    let inferred: Vec<InferredJson> = result.inferred().map(inferred_json).collect();
    if !inferred.is_empty() {
        append(SpacedFormatter, &inferred, member("inferred", out));
    }
    let annotations = result.annotations();
    if !annotations.is_empty() {
        let texts = annotations
            .iter()
            .map(|(property, value)| [spell(*property), spell(value)]);
        let pairs: Vec<[String; 2]> = texts
            .map(|pair| pair.map(|text| Text(&text).to_string()))
            .collect();
        append(SpacedFormatter, &pairs, member("annotations", out));
    }
    out.push(b'}');
}

/// Begins a further member of an object, and returns the buffer for its value.
#[inline(always)]
pub(super) fn member<'o>(key: &str, out: &'o mut Vec<u8>) -> &'o mut Vec<u8> {
    out.extend_from_slice(b", \"");
    out.extend_from_slice(key.as_bytes());
    out.extend_from_slice(b"\": ");
    out
}

fn write_or_null(string: Option<QuickString<'_>>, out: &mut Vec<u8>) {
    match string {
        Some(string) => string.write(out),
        None => out.extend_from_slice(b"null"),
    }
}
