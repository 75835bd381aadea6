//! An explanation as a tree. A step's only reason stands below it, so a long route does not drift to the right.

use super::{Page, odd_cycle};
use crate::answers::explain::{Entry, Found, Line, LineContent, ModelRole, Outliner, Steps};
use crate::answers::phrases::{only_on_one_side, quoted};
use crate::answers::{Explanation, Value};
use crate::base::words::plural;
use crate::engine::Semantics;
use crate::eval::Nodes;
use crate::render::places::shape_name;
use crate::schema::FormulaId;
use crate::syntax::notation::Printer;
use rustc_hash::FxHashMap;

const LINES: usize = 100;

/// Steps in words.
pub(crate) struct Wording<'a> {
    nodes: &'a Nodes,
    steps: &'a Steps,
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

    pub fn formula(&self, step: &Entry) -> &str {
        &self.formulas[&step.formula]
    }

    pub fn found(&self, step: &Entry) -> Option<String> {
        Some(match &step.found {
            Found::Nothing => return None,
            Found::Values(values, _) if values.is_empty() => "no value".into(),
            Found::Values(values, more) => {
                let values: Vec<String> = values
                    .iter()
                    .map(|&value| quoted(self.nodes, value))
                    .collect();
                values.join(", ") + if *more { " and more" } else { "" }
            }
            &Found::OneSide(value, has, lacks) => {
                only_on_one_side(self.nodes, &quoted(self.nodes, value), has, lacks)
            }
            Found::Count(count) => plural(*count as usize, "value"),
            Found::Triple(predicate, object) => {
                format!(
                    "{} {}",
                    self.nodes.short(*predicate),
                    quoted(self.nodes, *object)
                )
            }
        })
    }

    pub fn line(&self, kind: LineContent) -> String {
        let (step, remark) = match kind {
            LineContent::Gap(count) => return format!("… {count} steps …"),
            LineContent::More(count) => return format!("… and {count} more reasons"),
            LineContent::Step(step) => (step, ""),
            LineContent::Again(step) => (step, " (as above)"),
            LineContent::Back(step) => (step, " (a cycle: as above)"),
            LineContent::Cut(step) if self.steps.0[step].on_cycle => (step, " (on a cycle) …"),
            LineContent::Cut(step) => (step, " …"),
        };
        let step = &self.steps.0[step];
        let formula = match self.formula(step) {
            name if step.shape(self.nodes).is_some() && !name.contains(' ') => name.to_owned(),
            formula => format!("`{formula}`"),
        };
        let value = if step.value == Value::None {
            "has no value".into()
        } else {
            format!("is {}", step.value.name())
        };
        let found = self
            .found(step)
            .map(|found| format!(": found {found}"))
            .unwrap_or_default();
        format!(
            "{formula} {value} at {}{found}{remark}",
            quoted(self.nodes, step.node)
        )
    }

    pub fn tree(&self, lines: &[Line]) -> Page {
        let (mut page, mut indents) = (Page::default(), Vec::<String>::new());
        for line in lines {
            let above = line.parent.map_or("", |parent| &indents[parent]);
            let (own, below) = match line.place {
                _ if line.parent.is_none() => ("", ""),
                (_, 1) if matches!(line.kind, LineContent::Gap(_)) => ("", ""),
                (_, 1) => ("because ", ""),
                (place, count) if place + 1 == count => ("└─ ", "   "),
                _ => ("├─ ", "│  "),
            };
            page.line(format!("{above}{own}{}", self.line(line.kind)));
            indents.push(format!("{above}{below}"));
        }
        page
    }
}

pub(crate) fn explanation(explanation: &Explanation) -> Page {
    let (mut page, nodes, steps) = (Page::default(), &*explanation.nodes, &explanation.steps);
    let (shape, node) = (
        shape_name(nodes, explanation.shape),
        quoted(nodes, explanation.node),
    );
    let semantics = explanation.semantics();
    if let Some(cycle) = &explanation.odd_cycle {
        page.line(format!(
            "NO MODEL under {}, so {shape} has no value at {node}.",
            semantics.name()
        ));
        page.line(format!(
            "This odd cycle leaves no model: {}",
            odd_cycle(nodes, cycle)
        ));
        return page;
    }
    page.line(format!(
        "Under {}, {shape} is {} at {node}.",
        semantics.name(),
        explanation.value().name()
    ));
    let (wording, outliner, mut is_whole) =
        (Wording::new(nodes, steps), Outliner::new(steps), true);
    let ends = explanation
        .parts
        .iter()
        .skip(1)
        .map(|part| part.1)
        .chain([steps.0.len()]);
    for (&(role, first), end) in explanation.parts.iter().zip(ends) {
        page.line("");
        match role {
            ModelRole::Every => {}
            ModelRole::One => page
                .line("Every model says so, though no one argument holds in all. In one of them:"),
            ModelRole::For => page.line("In one model it is true:"),
            ModelRole::Against => page.line("In another it is false:"),
        }
        let lines = outliner.outline(first, LINES);
        page.0 += wording.tree(&lines).text();
        is_whole &= lines.iter().all(|line| {
            matches!(
                line.kind,
                LineContent::Step(_) | LineContent::Again(_) | LineContent::Back(_)
            )
        });
        if let Some(step) = steps.0[first..end].iter().find(|step| step.on_cycle) {
            page.section(moral(semantics, role, step.value));
        }
    }
    if !is_whole {
        page.section(format!(
            "Some steps are left out; -f json has all {}.",
            steps.0.len()
        ));
    }
    page
}

/// What the semantics makes of a cycle whose steps have this value.
fn moral(semantics: Semantics, role: ModelRole, value: Value) -> &'static str {
    match (role, value) {
        (ModelRole::Every, Value::Unknown) if semantics.base() == Semantics::KripkeKleene => {
            "Nothing outside this loop decides it."
        }
        (ModelRole::Every, Value::Unknown) => {
            "This loop passes through a negation, and nothing outside it decides it."
        }
        (ModelRole::Every, _) if semantics == Semantics::Greatest => {
            "This rests on a cycle that nothing outside it refutes, which a greatest fixpoint accepts."
        }
        (ModelRole::Every, _) => {
            "This rests on an unfounded cycle: nothing outside it gives it support."
        }
        _ => "This rests on a cycle, which the model settles one way.",
    }
}
