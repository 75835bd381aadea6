//! A validation report: the verdict, the results by shape, and the root causes.

use super::{Page, odd_cycle, some_of};
use crate::answers::{Changes, Report, ValidationResult};
use crate::base::words::plural;
use crate::engine::Status;
use crate::render::places::{Place, Routes, places, shape_name};
use crate::schema::sorted;
use indexmap::IndexMap;

const SHAPES_SHOWN: usize = 50;
const RESULTS_SHOWN: usize = 10;
const CAUSES_SHOWN: usize = 10;

type Groups<'a> = Vec<Vec<ValidationResult<'a>>>;

pub(crate) fn report(report: &Report) -> Page {
    let mut page = headline(report);
    results(&mut page, report, report.results());
    page
}

pub(crate) fn changes(changes: &Changes<'_>) -> Page {
    let mut page = headline(changes.after);
    for (verb, list) in [
        ("brings", changes.introduced()),
        ("repairs", changes.repaired()),
    ] {
        page.section(format!(
            "The update {verb} {}.",
            plural(list.len(), "result")
        ));
        if let Some(first) = list.first() {
            results(&mut page, first.report, list.iter().copied());
        }
    }
    page
}

fn headline(report: &Report) -> Page {
    let mut page = Page::default();
    let setting = format!("({}, {})", report.semantics().name(), report.mode().name());
    let (targets, count) = (
        plural(report.targets(), "target"),
        plural(report.findings.len() + report.omitted(), "result"),
    );
    let verdict = if report.conforms() {
        "Conforms"
    } else {
        "Does not conform"
    };
    match (&report.odd_cycle, report.failing_targets) {
        (Some(cycle), _) => {
            page.line(format!(
                "NO MODEL. {verdict}{}, on {targets} {setting}.",
                if report.conforms() {
                    " only vacuously"
                } else {
                    ""
                }
            ));
            page.line(format!(
                "This odd cycle leaves no model: {}",
                odd_cycle(&report.nodes, cycle)
            ));
        }
        (None, 0) => page.line(format!("{verdict}: {targets} checked {setting}.")),
        (None, _) if report.conforms() => page.line(format!(
            "{verdict}, with {count} of allowed severity: {targets} checked {setting}."
        )),
        (None, failing) => {
            let verb = if failing == 1 { "fails" } else { "fail" };
            page.line(format!(
                "{verdict}: {failing} of {targets} {verb}, with {count} {setting}."
            ));
        }
    }
    page.more("", report.omitted(), 0, " results are left out, as asked.");
    page
}

fn grouped<'a, K: std::hash::Hash + Eq>(
    results: impl Iterator<Item = (K, ValidationResult<'a>)>,
) -> Groups<'a> {
    let mut groups: IndexMap<K, Vec<ValidationResult<'a>>> = IndexMap::new();
    results.for_each(|(key, result)| groups.entry(key).or_default().push(result));
    groups.into_values().collect()
}

fn results<'a>(
    page: &mut Page,
    report: &'a Report,
    results: impl Iterator<Item = ValidationResult<'a>>,
) {
    let results: Vec<ValidationResult<'a>> = results.collect();
    let by_shape = grouped(
        results
            .iter()
            .map(|result| ((result.finding.shape(), result.severity_text().0), *result)),
    );
    let causes = root_causes(&results);
    // A limit that the user has set replaces the cap.
    let cap = if report.is_limited {
        usize::MAX
    } else {
        RESULTS_SHOWN
    };
    let listed = by_shape
        .iter()
        .take(cap.max(SHAPES_SHOWN))
        .flat_map(|group| group.iter().take(cap))
        .copied();
    let shown: Vec<ValidationResult<'a>> = listed
        .clone()
        .chain(causes.iter().take(CAUSES_SHOWN).map(|cause| cause.0))
        .collect();
    let deeper = listed.filter_map(|result| result.root_cause());
    let routes = Routes::new(
        &report.nodes,
        shown
            .iter()
            .copied()
            .chain(deeper)
            .map(|result| result.finding.focus),
    );
    let mut places = places(&shown).into_iter();
    for group in by_shape.iter().take(cap.max(SHAPES_SHOWN)) {
        let severity = report.nodes.prefixes.short(group[0].severity_text());
        let severity = if severity.ends_with(":Violation") {
            String::new()
        } else {
            format!(" of severity {severity}")
        };
        page.section(format!(
            "{}: {}{severity}",
            shape_name(&report.nodes, group[0].finding.shape()),
            plural(group.len(), "result")
        ));
        for result in group.iter().take(cap) {
            entry(page, &routes, result, &places.next().unwrap_or_default());
            if let Some(cause) = result.root_cause() {
                page.line(format!(
                    "    root cause at {}: {}",
                    routes.name(cause.finding.focus),
                    wording(&cause)[0]
                ));
            }
        }
        page.more("  ", group.len(), cap, "");
    }
    page.more(
        "",
        by_shape.len(),
        cap.max(SHAPES_SHOWN),
        " shapes with results",
    );
    if !causes.is_empty() {
        page.section("Root causes");
    }
    for (cause, affected) in causes.iter().take(CAUSES_SHOWN) {
        let names = some_of(
            affected
                .iter()
                .map(|result| report.nodes.short(result.finding.focus)),
            5,
        );
        page.line(format!(
            "  1 {} makes {} fail: {names}",
            fault(cause),
            plural(affected.len(), "target")
        ));
        let mut inner = Page::default();
        entry(
            &mut inner,
            &routes,
            cause,
            &places.next().unwrap_or_default(),
        );
        inner
            .0
            .lines()
            .for_each(|line| page.line(format!("  {line}")));
    }
    page.more("  ", causes.len(), CAUSES_SHOWN, "");
}

fn entry(page: &mut Page, routes: &Routes<'_>, result: &ValidationResult<'_>, place: &Place) {
    let status = match result.status() {
        Status::False | Status::NoModel => "",
        Status::Unknown if result.report.semantics().is_total() => " (in some models)",
        Status::Unknown => " (unknown)",
        Status::Conflict => " (in conflict with other targets)",
    };
    let mut lines = wording(result).into_iter();
    page.line(format!(
        "  {}{status}: {}",
        routes.name(result.finding.focus),
        lines.next().unwrap_or_default()
    ));
    lines
        .chain(result.hint().map(|hint| format!("hint: {hint}")))
        .for_each(|line| page.line(format!("    {line}")));
    let places = [("data", &place.data), ("constraint", &place.constraint)];
    let places: Vec<String> = places
        .iter()
        .filter_map(|(what, at)| Some(format!("{what} {}", at.as_ref()?)))
        .collect();
    if !places.is_empty() {
        page.line(format!("    {}", places.join(", ")));
    }
}

/// A result's sentence and its shape's message. Of a query only its author can say what it means, so there the
/// message leads.
fn wording(result: &ValidationResult<'_>) -> Vec<String> {
    let stated = result
        .stated_message()
        .map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "));
    let mut lines: Vec<String> = [result.sentence()].into_iter().chain(stated).collect();
    if result.comes_from_query() {
        lines.reverse();
    }
    lines
}

/// Each root cause with one result of each target that it makes fail, the most harmful first.
fn root_causes<'a>(
    results: &[ValidationResult<'a>],
) -> Vec<(ValidationResult<'a>, Vec<ValidationResult<'a>>)> {
    let identity = |result: &ValidationResult<'_>| {
        (
            result.finding.key(),
            result.finding.focus,
            result.finding.value,
        )
    };
    let known = sorted(
        results
            .iter()
            .filter_map(|result| result.root_cause())
            .map(|cause| identity(&cause)),
    );
    let keyed = results
        .iter()
        .map(|result| (identity(&result.root_cause().unwrap_or(*result)), *result));
    let mut groups = grouped(keyed.filter(|(key, _)| known.binary_search(key).is_ok()));
    groups
        .iter_mut()
        .for_each(|group| group.dedup_by_key(|result| result.finding.target));
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    groups
        .into_iter()
        .map(|group| (group[0].root_cause().unwrap_or(group[0]), group))
        .collect()
}

/// A fault in two words, such as "missing :name".
fn fault(cause: &ValidationResult<'_>) -> String {
    let nodes = &cause.report.nodes;
    let stated = cause.path_id().map(|path| {
        crate::syntax::notation::Printer::new(nodes.logic(), &nodes.prefixes).path(path)
    });
    let is = |component: &str| cause.component_text().0.contains(component);
    match (
        cause
            .own_predicate()
            .map(|text| nodes.prefixes.short(crate::rdf::Text(&text))),
        stated,
    ) {
        (Some(predicate), _) if is("#Closed") => format!("unexpected {predicate}"),
        (_, Some(path)) if is("MinCount") || is("#HasValue") => format!("missing {path}"),
        (_, Some(path)) if is("MaxCount") => format!("surplus {path}"),
        (_, Some(path)) => format!("wrong {path}"),
        (_, None) => "wrong node".into(),
    }
}
