//! A validation report for a terminal: the verdict, the results by shape, and the root causes.
//!
//! With recursion, one missing triple can make thousands of targets fail. So only the first results
//! of each shape are listed, and a last section ranks the root causes by how many targets each
//! makes fail. Places in the files and routes to blank nodes are looked up only for what is listed.

use super::page::{Page, first_items};
use crate::answers::{Changes, Report, ValidationResult};
use crate::base::lists::sorted;
use crate::base::words::plural;
use crate::engine::Status;
use crate::rdf::Text;
use crate::render::names::{Routes, odd_cycle, shape_name};
use crate::render::places::{Place, places};
use crate::syntax::notation::Printer;
use indexmap::IndexMap;
use std::cmp::Reverse;
use std::hash::Hash;

const MAX_SHAPES_SHOWN: usize = 50;
const MAX_RESULTS_SHOWN_PER_SHAPE: usize = 10;
const MAX_CAUSES_SHOWN: usize = 10;
const MAX_TARGETS_SHOWN_PER_CAUSE: usize = 5;

pub(in crate::render) fn report(report: &Report) -> Page {
    let mut page = headline(report);
    let results: Vec<ValidationResult<'_>> = report.results().collect();
    add_results(&mut page, &results);
    page
}

/// The verdict after an update, the results that the update brings, and those that it repairs.
pub(in crate::render) fn changes(changes: &Changes<'_>) -> Page {
    let mut page = headline(changes.after);
    for (verb, results) in [
        ("brings", changes.introduced()),
        ("repairs", changes.repaired()),
    ] {
        let count = plural(results.len(), "result");
        page.section(format!("The update {verb} {count}."));
        add_results(&mut page, results);
    }
    page
}

/// The verdict, with the counts and the setting that it rests on.
fn headline(report: &Report) -> Page {
    let setting = format!("({}, {})", report.semantics().name(), report.mode().name());
    let targets = plural(report.targets(), "target");
    let results = plural(report.findings.len() + report.omitted(), "result");
    let failing = report.failing_targets;
    let verdict = if report.conforms() {
        "Conforms"
    } else {
        "Does not conform"
    };

    let mut page = Page::default();
    if let Some(cycle) = &report.odd_cycle {
        let caveat = if report.conforms() {
            " only vacuously"
        } else {
            ""
        };
        let cycle = odd_cycle(&report.nodes, cycle);
        page.line(format!(
            "NO MODEL. {verdict}{caveat}, on {targets} {setting}."
        ));
        page.line(format!("This odd cycle leaves no model: {cycle}"));
    } else if failing == 0 {
        page.line(format!("{verdict}: {targets} checked {setting}."));
    } else if report.conforms() {
        page.line(format!(
            "{verdict}, with {results} of allowed severity: {targets} checked {setting}."
        ));
    } else {
        let fail = if failing == 1 { "fails" } else { "fail" };
        page.line(format!(
            "{verdict}: {failing} of {targets} {fail}, with {results} {setting}."
        ));
    }
    page.more("", report.omitted(), 0, " results are left out, as asked.");
    page
}

/// The results of one shape that have one severity.
struct ShapeGroup<'g, 'a> {
    /// The first of them, which are listed. There is at least one.
    listed: &'g [ValidationResult<'a>],
    total: usize,
}

/// A fault, and the targets that fail because of it.
struct RootCause<'a> {
    fault: ValidationResult<'a>,
    /// One result of each of those targets.
    affected: Vec<ValidationResult<'a>>,
}

/// Adds some results, which must all be of one report, by shape and then by root cause.
pub(super) fn add_results(page: &mut Page, results: &[ValidationResult<'_>]) {
    let Some(report) = results.first().map(|result| result.report) else {
        return;
    };
    // A user who has chosen how many results to keep wants to see all of those.
    let (max_shapes, max_per_shape) = if report.is_limited {
        (usize::MAX, usize::MAX)
    } else {
        (MAX_SHAPES_SHOWN, MAX_RESULTS_SHOWN_PER_SHAPE)
    };
    let by_shape = group_by(results.iter().copied(), |result| {
        (result.finding.shape(), result.severity_text().0)
    });
    let groups: Vec<ShapeGroup<'_, '_>> = by_shape
        .iter()
        .take(max_shapes)
        .map(|group| ShapeGroup {
            listed: &group[..group.len().min(max_per_shape)],
            total: group.len(),
        })
        .collect();
    let causes = root_causes(results);
    let listed_causes = &causes[..causes.len().min(MAX_CAUSES_SHOWN)];

    let mut listing = Listing::new(page, report, &groups, listed_causes);
    for group in &groups {
        listing.add_group(group);
    }
    listing
        .page
        .more("", by_shape.len(), max_shapes, " shapes with results");
    if !causes.is_empty() {
        listing.page.section("Root causes");
    }
    for cause in listed_causes {
        listing.add_root_cause(cause);
    }
    page.more("  ", causes.len(), MAX_CAUSES_SHOWN, "");
}

/// Lists results on a page, with their places and with routes to their blank nodes.
struct Listing<'a> {
    page: &'a mut Page,
    report: &'a Report,
    routes: Routes<'a>,
    /// The places of the entries that are still to come.
    places: std::vec::IntoIter<Place>,
}

impl<'a> Listing<'a> {
    /// Looks up all that the groups and the causes need. They must then be added in this order,
    /// groups first, because each entry takes the next place.
    fn new(
        page: &'a mut Page,
        report: &'a Report,
        groups: &[ShapeGroup<'_, '_>],
        causes: &[RootCause<'_>],
    ) -> Listing<'a> {
        let mut entries = Vec::new();
        let mut named_nodes = Vec::new();
        for result in groups.iter().flat_map(|group| group.listed) {
            entries.push(*result);
            if let Some(cause) = result.root_cause() {
                named_nodes.push(cause.finding.focus);
            }
        }
        entries.extend(causes.iter().map(|cause| cause.fault));
        named_nodes.extend(entries.iter().map(|result| result.finding.focus));
        Listing {
            page,
            report,
            routes: Routes::new(&report.nodes, named_nodes),
            places: places(&entries).into_iter(),
        }
    }

    /// Adds a section with a shape's results, each followed by its root cause.
    fn add_group(&mut self, group: &ShapeGroup<'_, '_>) {
        let nodes = &self.report.nodes;
        let first = &group.listed[0];
        let shape = shape_name(nodes, first.finding.shape());
        let mut heading = format!("{shape}: {}", plural(group.total, "result"));
        let severity = nodes.prefixes.short(first.severity_text());
        if !severity.ends_with(":Violation") {
            heading += &format!(" of severity {severity}");
        }
        self.page.section(heading);
        for result in group.listed {
            self.add_entry("  ", result);
            if let Some(cause) = result.root_cause() {
                let focus = self.routes.name(cause.finding.focus);
                let (message, _) = messages(&cause);
                self.page
                    .line(format!("    root cause at {focus}: {message}"));
            }
        }
        self.page.more("  ", group.total, group.listed.len(), "");
    }

    /// Adds a line on the harm that a root cause does, and under it the fault itself.
    fn add_root_cause(&mut self, cause: &RootCause<'_>) {
        let fault = fault_in_brief(&cause.fault);
        let count = plural(cause.affected.len(), "target");
        let targets = cause
            .affected
            .iter()
            .map(|result| self.report.nodes.short(result.finding.focus));
        let targets = first_items(targets, MAX_TARGETS_SHOWN_PER_CAUSE);
        self.page
            .line(format!("  1 {fault} makes {count} fail: {targets}"));
        self.add_entry("    ", &cause.fault);
    }

    /// Adds one result: its focus node and its messages, its hint, and its places.
    fn add_entry(&mut self, indent: &str, result: &ValidationResult<'_>) {
        let focus = self.routes.name(result.finding.focus);
        let status = status_remark(result);
        let (message, second_message) = messages(result);
        self.page
            .line(format!("{indent}{focus}{status}: {message}"));
        if let Some(message) = second_message {
            self.page.line(format!("{indent}  {message}"));
        }
        if let Some(hint) = result.hint() {
            self.page.line(format!("{indent}  hint: {hint}"));
        }
        for inferred in result.inferred() {
            self.page.line(format!("{indent}  rests on {inferred}"));
        }
        let place = self.places.next().unwrap_or_default();
        let mut known = Vec::new();
        if let Some(location) = place.data {
            known.push(format!("data {location}"));
        }
        if let Some(location) = place.constraint {
            known.push(format!("constraint {location}"));
        }
        if !known.is_empty() {
            self.page.line(format!("{indent}  {}", known.join(", ")));
        }
    }
}

/// What to say after the focus node of a target that fails without being plainly false. That there
/// is no model, the headline has said already.
pub(super) fn status_remark(result: &ValidationResult<'_>) -> &'static str {
    match result.status() {
        Status::False | Status::NoModel => "",
        Status::Unknown if result.report.semantics().is_total() => " (in some models)",
        Status::Unknown => " (unknown)",
        Status::Conflict => " (in conflict with other targets)",
    }
}

/// What to say first of a result, and what to add, if anything.
///
/// Our own sentence comes first, and then the shape's message if it has one. For a SPARQL query it
/// is the other way round, because only its author can say what the query means.
pub(super) fn messages(result: &ValidationResult<'_>) -> (String, Option<String>) {
    let sentence = result.sentence();
    let Some(stated) = result.stated_message() else {
        return (sentence, None);
    };
    let on_one_line = stated.split_whitespace().collect::<Vec<_>>().join(" ");
    if result.comes_from_query() {
        (on_one_line, Some(sentence))
    } else {
        (sentence, Some(on_one_line))
    }
}

/// Groups results by a key. The groups are in order of first appearance, and none is empty.
fn group_by<'a, K: Hash + Eq>(
    results: impl Iterator<Item = ValidationResult<'a>>,
    key: impl Fn(&ValidationResult<'a>) -> K,
) -> Vec<Vec<ValidationResult<'a>>> {
    let mut groups: IndexMap<K, Vec<ValidationResult<'a>>> = IndexMap::new();
    for result in results {
        groups.entry(key(&result)).or_default().push(result);
    }
    groups.into_values().collect()
}

/// The root causes of the results, first those that make the most targets fail. A result that is
/// itself the root cause of another counts among those that this cause affects.
fn root_causes<'a>(results: &[ValidationResult<'a>]) -> Vec<RootCause<'a>> {
    let fault_of = |result: &ValidationResult<'a>| result.root_cause().unwrap_or(*result);
    // Two faults are the same if they have one constraint, one focus node and one value.
    let fault_key = |result: &ValidationResult<'a>| {
        let finding = fault_of(result).finding;
        (finding.key(), finding.focus, finding.value)
    };
    let with_cause = results
        .iter()
        .filter(|result| result.root_cause().is_some());
    let cause_keys = sorted(with_cause.map(fault_key));
    let affected = results
        .iter()
        .copied()
        .filter(|result| cause_keys.binary_search(&fault_key(result)).is_ok());

    let mut causes = Vec::new();
    for mut affected in group_by(affected, fault_key) {
        // The results of one target are next to each other.
        affected.dedup_by_key(|result| result.finding.target);
        let fault = fault_of(&affected[0]);
        causes.push(RootCause { fault, affected });
    }
    causes.sort_by_key(|cause| Reverse(cause.affected.len()));
    causes
}

/// A fault in two words, such as "missing :name".
fn fault_in_brief(fault: &ValidationResult<'_>) -> String {
    let nodes = &fault.report.nodes;
    let Text(component) = fault.component_text();
    if component.contains("#Closed")
        && let Some(predicate) = fault.own_predicate()
    {
        return format!("unexpected {}", nodes.prefixes.short(Text(&predicate)));
    }
    let Some(path) = fault.path_id() else {
        return "wrong node".into();
    };
    let adjective = if component.contains("MinCount") || component.contains("#HasValue") {
        "missing"
    } else if component.contains("MaxCount") {
        "surplus"
    } else {
        "wrong"
    };
    let path = Printer::new(nodes.logic(), &nodes.prefixes).path(path);
    format!("{adjective} {path}")
}
