//! The outcome of validation.

use super::findings::{Finding, Found};
use super::message;
use crate::answers::explain::Picture;
use crate::engine::OddCycle;
use crate::engine::Status;
use crate::engine::{Mode, Semantics};
use crate::eval::Nodes;
use crate::rdf::{Node, Prefixes, Text, spell};
use crate::schema::{Constraint, Formula, PathId, ShapeId};
use crate::syntax::notation::Printer;
use oxrdf::{NamedNodeRef, Term, TermRef};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::sync::Arc;

/// Whether data conforms, and where it does not. It displays as the terminal report.
#[derive(Debug)]
pub struct Report {
    pub(crate) nodes: Arc<Nodes>,
    pub(crate) conforms: bool,
    pub(crate) semantics: Semantics,
    pub(crate) mode: Mode,
    pub(crate) odd_cycle: Option<OddCycle>,
    pub(crate) targets: usize,
    pub(crate) failing_targets: usize,
    pub(crate) findings: Vec<Finding>,
    pub(crate) omitted: usize,
    /// Whether the user chose how many results to keep.
    pub(crate) is_limited: bool,
    pub(crate) causes: Vec<Finding>,
    pub(crate) warnings: Vec<String>,
    pub(crate) self_supporting: usize,
    pub(crate) picture: Option<Picture>,
    /// By constraint: its expectation, and its path in SPARQL's syntax.
    pub(crate) phrases: FxHashMap<(u32, u32), (String, Option<String>)>,
}

impl Report {
    /// Whether the data conforms. With no model, cautious validation does so vacuously: see [`Report::has_model`].
    pub fn conforms(&self) -> bool {
        self.conforms
    }

    /// The semantics that was used.
    pub fn semantics(&self) -> Semantics {
        self.semantics
    }

    /// The mode that was used.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// Whether the semantics has any model on this data.
    pub fn has_model(&self) -> bool {
        self.odd_cycle.is_none()
    }

    /// The number of (shape, focus node) pairs that were checked.
    pub fn targets(&self) -> usize {
        self.targets
    }

    /// The results, by target shape and then by focus node.
    pub fn results(&self) -> impl ExactSizeIterator<Item = ValidationResult<'_>> {
        self.findings.iter().map(|finding| self.view(finding))
    }

    /// The number of results that [`Options::limit`](crate::Options::limit) left out.
    pub fn omitted(&self) -> usize {
        self.omitted
    }

    /// What a reader should know before trusting the verdict, such as that no target matched.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The number of targets that hold only by supporting themselves through a cycle, and that
    /// `well-founded` rejects. It is counted only when no semantics was chosen.
    pub fn self_supporting(&self) -> usize {
        self.self_supporting
    }

    pub(crate) fn view<'a>(&'a self, finding: &'a Finding) -> ValidationResult<'a> {
        ValidationResult {
            report: self,
            finding,
        }
    }

    /// The shapes at nodes that fail or leave no model, each followed by its root cause. A blank shape gives
    /// way to the names around it.
    pub(super) fn faults(&self) -> Vec<(Option<ShapeId>, Node)> {
        let cause = |finding: &Finding| finding.cause.map(|cause| &self.causes[cause as usize]);
        let findings = self
            .findings
            .iter()
            .flat_map(|finding| [finding].into_iter().chain(cause(finding)));
        let name = |shape: ShapeId| self.nodes.logic()[shape].is_name.then_some(shape);
        let cycle = self
            .odd_cycle
            .iter()
            .flatten()
            .map(|&(shape, node, _)| (Some(shape), node));
        cycle
            .chain(findings.map(|finding| (name(finding.shape()), finding.focus)))
            .collect()
    }

    pub(super) fn prepare_phrases(&mut self) {
        let (logic, full) = (self.nodes.logic(), Prefixes::default());
        for finding in self.findings.iter().chain(&self.causes) {
            self.phrases.entry(finding.key()).or_insert_with(|| {
                let constraint = finding.constraint(logic);
                let path =
                    constraint.map_or(logic[finding.shape()].path, |constraint| constraint.path);
                let expected =
                    constraint.map(|constraint| message::expectation(&self.nodes, constraint));
                (
                    expected.unwrap_or_default(),
                    path.map(|path| Printer::new(logic, &full).path(path)),
                )
            });
        }
    }
}

/// One way in which one target fails (SHACL, section 3.6.2).
#[derive(Clone, Copy)]
pub struct ValidationResult<'a> {
    pub(crate) report: &'a Report,
    pub(crate) finding: &'a Finding,
}

impl<'a> ValidationResult<'a> {
    /// The focus node.
    pub fn focus(&self) -> TermRef<'a> {
        self.focus_text().term_ref()
    }

    /// The shape that holds the constraint.
    pub fn shape(&self) -> TermRef<'a> {
        self.shape_text().term_ref()
    }

    /// The path, as a SPARQL property path with full IRIs.
    pub fn path(&self) -> Option<String> {
        self.path_text().map(Cow::into_owned)
    }

    /// The value at fault, if one is.
    pub fn value(&self) -> Option<Term> {
        self.value_text().map(|text| Text(&text).term())
    }

    /// The constraint component.
    pub fn component(&self) -> NamedNodeRef<'a> {
        NamedNodeRef::new_unchecked(self.component_text().iri().unwrap_or_default())
    }

    /// The severity of the shape, or of its SPARQL constraint if that has one.
    pub fn severity(&self) -> NamedNodeRef<'a> {
        NamedNodeRef::new_unchecked(self.severity_text().iri().unwrap_or_default())
    }

    /// The shape's own message, in English if there is a choice, or else a sentence on what was expected and found.
    pub fn message(&self) -> String {
        self.stated_message().unwrap_or_else(|| self.sentence())
    }

    /// One line on the cause, where that is a known surprise, such as `"01"^^xsd:integer` not being `1`.
    pub fn hint(&self) -> Option<String> {
        super::hints::hint(&self.report.nodes, self.finding)
    }

    /// How the target fails.
    pub fn status(&self) -> Status {
        self.finding.status
    }

    /// The concrete fault behind a nested shape's failure, if [`Options::root_causes`](crate::Options::root_causes) is set.
    pub fn root_cause(&self) -> Option<ValidationResult<'a>> {
        self.finding
            .cause
            .map(|cause| self.report.view(&self.report.causes[cause as usize]))
    }

    pub(crate) fn constraint(&self) -> Option<&'a Constraint> {
        self.finding.constraint(self.report.nodes.logic())
    }

    pub(crate) fn focus_text(&self) -> Text<'a> {
        self.report.nodes.text(self.finding.focus)
    }

    pub(crate) fn shape_text(&self) -> Text<'a> {
        self.report.nodes.logic().name(self.finding.shape())
    }

    pub(crate) fn component_text(&self) -> Text<'a> {
        self.constraint()
            .map_or(Text("<urn:kleene:RecursionComponent>"), |c| {
                self.report.nodes.logic().text(c.component)
            })
    }

    pub(crate) fn severity_text(&self) -> Text<'a> {
        let logic = self.report.nodes.logic();
        logic.text(self.finding.severity(logic))
    }

    /// The value of `sh:sparql` that the result comes from.
    pub(crate) fn source_constraint(&self) -> Option<Text<'a>> {
        let logic = self.report.nodes.logic();
        let Formula::Sparql(index) = logic[self.constraint()?.formula] else {
            return None;
        };
        logic.queries[index].source.map(|source| logic.text(source))
    }

    pub(crate) fn comes_from_query(&self) -> bool {
        matches!(self.finding.found, Found::Solution(_))
    }

    fn bound(&self, variable: &str) -> Option<&'a Term> {
        if let Found::Solution(solution) = &self.finding.found {
            message::binding(solution, variable)
        } else {
            None
        }
    }

    pub(crate) fn value_text(&self) -> Option<Cow<'a, str>> {
        let own = || {
            self.finding
                .value
                .map(|value| self.report.nodes.text(value).0.into())
        };
        self.bound("value")
            .map(|term| spell(term).into())
            .or_else(own)
    }

    /// A predicate that takes the place of the constraint's path.
    pub(crate) fn own_predicate(&self) -> Option<Cow<'a, str>> {
        match self.finding.found {
            Found::Predicate(predicate) => Some(self.report.nodes.text(predicate).0.into()),
            _ => self
                .bound("path")
                .filter(|term| term.is_named_node())
                .map(|term| spell(term).into()),
        }
    }

    pub(crate) fn path_id(&self) -> Option<PathId> {
        self.constraint().map_or(
            self.report.nodes.logic()[self.finding.shape()].path,
            |constraint| constraint.path,
        )
    }

    pub(crate) fn path_text(&self) -> Option<Cow<'a, str>> {
        self.own_predicate()
            .map(|text| Text(&text).to_string().into())
            .or_else(|| {
                self.report.phrases[&self.finding.key()]
                    .1
                    .as_deref()
                    .map(Cow::from)
            })
    }

    pub(crate) fn sentence(&self) -> String {
        message::sentence(
            &self.report.nodes,
            self.finding,
            &self.report.phrases[&self.finding.key()].0,
        )
    }

    pub(crate) fn stated_messages(&self) -> Vec<String> {
        message::stated(&self.report.nodes, self.finding)
    }

    pub(crate) fn stated_message(&self) -> Option<String> {
        let messages = self.stated_messages();
        let best = messages
            .iter()
            .map(|text| Text(text))
            .min_by_key(|text| text.language().is_some_and(|tag| !tag.starts_with("en")));
        best?.string().map(str::to_owned)
    }
}

impl std::fmt::Debug for ValidationResult<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} at {}: {}",
            self.shape_text(),
            self.focus_text(),
            self.message()
        )
    }
}
