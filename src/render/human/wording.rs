//! Puts the steps of an explanation into words, and an outline of them into a tree.
//!
//! The terminal, the JSON, Graphviz and the HTML page all take their words from here, so a step
//! reads the same in each.

use super::page::Page;
use crate::answers::Value;
use crate::answers::explain::{Entry, Found, Line, LineContent, Steps};
use crate::answers::phrases::{only_on_one_side, quoted};
use crate::base::words::plural;
use crate::eval::Nodes;
use crate::schema::FormulaId;
use crate::syntax::notation::Printer;
use rustc_hash::FxHashMap;

/// Words for the steps of one explanation.
pub(in crate::render) struct Wording<'a> {
    nodes: &'a Nodes,
    steps: &'a Steps,
    /// The text of each formula in the steps. Many steps have the same formula at different nodes.
    formulas: FxHashMap<FormulaId, String>,
}

impl<'a> Wording<'a> {
    pub fn new(nodes: &'a Nodes, steps: &'a Steps) -> Wording<'a> {
        let mut formulas = FxHashMap::default();
        for step in &steps.0 {
            formulas.entry(step.formula).or_insert_with(|| {
                Printer::new(nodes.logic(), &nodes.prefixes).brief(step.formula)
            });
        }
        Wording {
            nodes,
            steps,
            formulas,
        }
    }

    /// A step's formula in the logic notation, cut short if it is long.
    pub fn formula(&self, step: &Entry) -> &str {
        &self.formulas[&step.formula]
    }

    /// What the data has, as the words that follow "found", for a step that is read off the data.
    pub fn found(&self, step: &Entry) -> Option<String> {
        let nodes = self.nodes;
        let words = match &step.found {
            Found::Nothing => return None,
            Found::Values(values, _) if values.is_empty() => "no value".into(),
            Found::Values(values, has_more) => {
                let values: Vec<String> = values.iter().map(|&it| quoted(nodes, it)).collect();
                let more = if *has_more { " and more" } else { "" };
                values.join(", ") + more
            }
            &Found::OneSide(value, has, lacks) => {
                only_on_one_side(nodes, &quoted(nodes, value), has, lacks)
            }
            &Found::Count(count) => plural(count as usize, "value"),
            &Found::Triple(predicate, object) => {
                format!("{} {}", nodes.short(predicate), quoted(nodes, object))
            }
        };
        Some(words)
    }

    /// The text of one line of an outline, with no indentation.
    pub fn line(&self, content: LineContent) -> String {
        let (step, remark) = match content {
            LineContent::Gap(count) => return format!("… {count} steps …"),
            LineContent::More(count) => return format!("… and {count} more reasons"),
            LineContent::Step(step) => (step, ""),
            LineContent::Again(step) => (step, " (as above)"),
            LineContent::Back(step) => (step, " (a cycle: as above)"),
            LineContent::Cut(step) if self.steps.0[step].on_cycle => (step, " (on a cycle) …"),
            LineContent::Cut(step) => (step, " …"),
        };
        self.claim(&self.steps.0[step]) + remark
    }

    /// What a step claims, such as `:Person is false at :bob`, and what was found there.
    fn claim(&self, step: &Entry) -> String {
        // Backticks show where a formula ends. A shape that prints as one word needs none.
        let formula = self.formula(step);
        let is_name = step.shape(self.nodes).is_some() && !formula.contains(' ');
        let tick = if is_name { "" } else { "`" };
        let has_value = match step.value {
            Value::None => "has no value".into(),
            value => format!("is {}", value.name()),
        };
        let node = quoted(self.nodes, step.node);
        let mut claim = format!("{tick}{formula}{tick} {has_value} at {node}");
        if let Some(found) = self.found(step) {
            claim += &format!(": found {found}");
        }
        for inferred in step.inferred(self.nodes) {
            claim += &format!(" [{inferred}]");
        }
        claim
    }

    /// An outline as a tree, in which each step stands above its reasons.
    pub fn tree(&self, lines: &[Line]) -> Page {
        let mut page = Page::default();
        // For each line so far, what the lines of its reasons start with.
        let mut indents: Vec<String> = Vec::new();
        for line in lines {
            let indent = line.parent.map_or("", |parent| &indents[parent]);
            let (connector, deeper) = branch(line);
            page.line(format!("{indent}{connector}{}", self.line(line.kind)));
            indents.push(format!("{indent}{deeper}"));
        }
        page
    }
}

/// What joins a line to its parent in the tree, and what it adds to the indentation of its reasons.
/// A step's only reason stands straight below it, or a long route would drift off to the right.
fn branch(line: &Line) -> (&'static str, &'static str) {
    if line.parent.is_none() {
        return ("", "");
    }
    let (position, reason_count) = line.place;
    if reason_count == 1 {
        let is_gap = matches!(line.kind, LineContent::Gap(_));
        (if is_gap { "" } else { "because " }, "")
    } else if position + 1 == reason_count {
        ("└─ ", "   ")
    } else {
        ("├─ ", "│  ")
    }
}
