//! A validation report and its results, as callers and renderers see them.
//!
//! The report stores each result as a small [`Finding`]. A [`ValidationResult`] is a view of one,
//! which looks up terms and makes sentences on demand. The public methods give `oxrdf` terms. The
//! renderers use the `_text` methods beside them, which give the stored text without parsing it.

use super::findings::{Finding, Found};
use super::message;
use crate::answers::explain::Picture;
use crate::answers::options::Options;
use crate::answers::origins::InferredTriple;
use crate::engine::OddCycle;
use crate::engine::Status;
use crate::engine::{Mode, Semantics};
use crate::eval::Nodes;
use crate::rdf::{Node, Prefixes, Text, Triple, spell};
use crate::schema::{Const, Constraint, Formula, PathId, ShapeId, SparqlTest};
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
    /// The cycle at fault, if there is no model.
    pub(crate) odd_cycle: Option<OddCycle>,
    pub(crate) targets: usize,
    /// Tolerated or not, and whether or not their results were kept.
    pub(crate) failing_targets: usize,
    pub(crate) findings: Vec<Finding>,
    pub(crate) omitted: usize,
    /// Whether the user chose how many results to keep.
    pub(crate) is_limited: bool,
    /// The root causes, which findings refer to by place.
    pub(crate) causes: Vec<Finding>,
    /// The inferred triples that results rest on, which findings refer to by place.
    pub(crate) origins: Vec<Box<[Triple]>>,
    /// Whether warnings, and whether information, were allowed.
    pub(crate) allows_warnings: bool,
    pub(crate) allows_info: bool,
    pub(crate) warnings: Vec<String>,
    pub(crate) self_supporting: usize,
    pub(crate) picture: Option<Picture>,
    /// By [`Finding::key`].
    pub(super) phrases: PhraseBook,
}

/// The phrases of some constraints, by [`Finding::key`].
pub(crate) type PhraseBook = FxHashMap<(u32, u32), Arc<Phrases>>;

/// The text that all results of one constraint share, and that is made only once.
#[derive(Debug)]
pub(crate) struct Phrases {
    /// What the constraint asks for, to follow "Expected".
    expectation: String,
    /// Its path in SPARQL's syntax, with full IRIs.
    path: Option<String>,
}

impl Report {
    /// A report that conforms, on no targets.
    pub(crate) fn empty(nodes: Arc<Nodes>, semantics: Semantics, options: &Options) -> Report {
        Report {
            nodes,
            conforms: true,
            semantics,
            mode: options.mode,
            odd_cycle: None,
            targets: 0,
            failing_targets: 0,
            findings: Vec::new(),
            omitted: 0,
            is_limited: false,
            causes: Vec::new(),
            origins: vec![Box::default()],
            allows_warnings: options.allow_warnings,
            allows_info: options.allow_warnings || options.allow_info,
            warnings: Vec::new(),
            self_supporting: 0,
            picture: None,
            phrases: FxHashMap::default(),
        }
    }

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

    /// One of this report's findings or causes, as a result.
    pub(crate) fn view<'a>(&'a self, finding: &'a Finding) -> ValidationResult<'a> {
        ValidationResult {
            report: self,
            finding,
        }
    }

    /// The shapes at nodes that a page should show: the odd cycle, then each result followed by its
    /// root cause. A blank shape is not drawn, so only its node is given.
    pub(super) fn faults(&self) -> Vec<(Option<ShapeId>, Node)> {
        let fault = |finding: &Finding| {
            let is_name = self.nodes.logic()[finding.shape()].is_name;
            (is_name.then_some(finding.shape()), finding.focus)
        };
        let mut faults = Vec::new();
        for &(shape, node, _) in self.odd_cycle.iter().flatten() {
            faults.push((Some(shape), node));
        }
        for finding in &self.findings {
            faults.push(fault(finding));
            if let Some(cause) = finding.cause {
                faults.push(fault(&self.causes[cause as usize]));
            }
        }
        faults
    }

    /// Keeps at most `limit` results. Those that break conformance are kept first, so that a report
    /// that fails still shows why.
    pub(super) fn keep_first(&mut self, limit: usize, tolerated: &[Const]) {
        self.omitted = self.findings.len().saturating_sub(limit);
        if self.omitted == 0 {
            return;
        }
        let logic = self.nodes.logic();
        self.findings
            .sort_by_key(|finding| finding.is_tolerated(logic, tolerated));
        self.findings.truncate(limit);
    }

    /// Makes the phrases of each constraint that has a result. No result can be read before this.
    /// `known` has those of earlier reports with the same schema and prefixes, and gains the new ones.
    pub(crate) fn prepare_phrases(&mut self, known: &mut PhraseBook) {
        let logic = self.nodes.logic();
        let no_prefixes = Prefixes::default();
        let phrases_of = |finding: &Finding| {
            let expectation = match finding.constraint(logic) {
                Some(constraint) => message::expectation(&self.nodes, constraint),
                None => String::new(),
            };
            let print = |path: PathId| Printer::new(logic, &no_prefixes).path(path);
            let path = finding.path(logic).map(print);
            Arc::new(Phrases { expectation, path })
        };
        let members = self.findings.iter().flat_map(Finding::members);
        for finding in self.findings.iter().chain(&self.causes).chain(members) {
            self.phrases.entry(finding.key()).or_insert_with(|| {
                let entry = known.entry(finding.key());
                entry.or_insert_with(|| phrases_of(finding)).clone()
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
        self.report.nodes.term_ref(self.finding.focus)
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

    /// The severity of the constraint if that has one, or else of the shape.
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

    /// Some inferred triples that the result rests on, each with its rule, if
    /// [`Options::root_causes`](crate::Options::root_causes) is set.
    pub fn inferred(&self) -> impl Iterator<Item = InferredTriple<'a>> + use<'a> {
        let store = &*self.report.nodes.graph.0;
        let triples = self.report.origins[self.finding.origins as usize].iter();
        triples.filter_map(move |&triple| InferredTriple::of(store, triple))
    }

    /// The properties that `sh:resultAnnotation` gives the result, each with one value.
    pub fn annotations(&self) -> Vec<(NamedNodeRef<'a>, Term)> {
        let logic = self.report.nodes.logic();
        let mut all = Vec::new();
        for annotation in self.query().into_iter().flat_map(|test| &test.annotations) {
            let property = NamedNodeRef::new_unchecked(
                logic.text(annotation.property).iri().unwrap_or_default(),
            );
            match self.bound(&annotation.variable) {
                Some(value) => all.push((property, value.clone())),
                None => all.extend(
                    annotation
                        .defaults
                        .iter()
                        .map(|&value| (property, logic.text(value).term())),
                ),
            }
        }
        all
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
        match self.constraint() {
            Some(constraint) => self.report.nodes.logic().text(constraint.component),
            None => Text("<urn:kleene:RecursionComponent>"),
        }
    }

    pub(crate) fn severity_text(&self) -> Text<'a> {
        let logic = self.report.nodes.logic();
        logic.text(self.finding.severity(logic))
    }

    /// The use of a query that the result comes from.
    fn query(&self) -> Option<&'a SparqlTest> {
        let logic = self.report.nodes.logic();
        match logic[self.constraint()?.formula] {
            Formula::Sparql(index) => Some(&logic.queries[index]),
            _ => None,
        }
    }

    /// The value of `sh:sparql`, or the expression or shape, that the result comes from.
    pub(crate) fn source_constraint(&self) -> Option<Text<'a>> {
        let source = self.constraint()?.source.or_else(|| self.query()?.source)?;
        Some(self.report.nodes.logic().text(source))
    }

    pub(crate) fn comes_from_query(&self) -> bool {
        matches!(self.finding.found, Found::Solution(_))
    }

    /// The value of a variable in the solution that the result comes from, if it comes from one.
    fn bound(&self, variable: &str) -> Option<&'a Term> {
        match &self.finding.found {
            Found::Solution(solution) => message::binding(solution, variable),
            _ => None,
        }
    }

    /// The value at fault. A query's `?value` comes first, and need not be a term of the graph.
    pub(crate) fn value_text(&self) -> Option<Cow<'a, str>> {
        if let Some(term) = self.bound("value") {
            return Some(spell(term).into());
        }
        let value = self.finding.value?;
        Some(self.report.nodes.text(value).0.into())
    }

    /// A predicate that takes the place of the constraint's path: one that a closed shape does not
    /// allow, or a query's `?path`.
    pub(crate) fn own_predicate(&self) -> Option<Cow<'a, str>> {
        if let Found::Predicate(predicate) = self.finding.found {
            return Some(self.report.nodes.text(predicate).0.into());
        }
        let term = self.bound("path").filter(|term| term.is_named_node())?;
        Some(spell(term).into())
    }

    pub(crate) fn path_id(&self) -> Option<PathId> {
        self.finding.path(self.report.nodes.logic())
    }

    pub(crate) fn path_text(&self) -> Option<Cow<'a, str>> {
        match self.own_predicate() {
            Some(predicate) => Some(Text(&predicate).to_string().into()),
            None => self.phrases().path.as_deref().map(Cow::from),
        }
    }

    /// Kleene's own sentence on what was expected and what was found.
    pub(crate) fn sentence(&self) -> String {
        message::sentence(
            &self.report.nodes,
            self.finding,
            &self.phrases().expectation,
        )
    }

    /// The messages that the shapes graph gives for this result, each as a literal's text.
    pub(crate) fn stated_messages(&self) -> Vec<String> {
        message::stated(&self.report.nodes, self.finding)
    }

    /// The first of those that is in English or has no language, or else the first of all.
    pub(crate) fn stated_message(&self) -> Option<String> {
        let messages = self.stated_messages();
        let is_foreign =
            |text: &Text<'_>| text.language().is_some_and(|tag| !tag.starts_with("en"));
        let best = messages
            .iter()
            .map(|text| Text(text))
            .min_by_key(is_foreign)?;
        best.string().map(str::to_owned)
    }

    fn phrases(&self) -> &'a Phrases {
        &self.report.phrases[&self.finding.key()]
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
