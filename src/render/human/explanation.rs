//! An explanation for a terminal: the shape's value at the node, and a tree of reasons for it.
//!
//! Where the models disagree, an explanation has several parts, each with a tree of its own. A part
//! that rests on a cycle ends with a sentence on what the semantics makes of that cycle, since
//! there the tree alone only shows that the reasons go round.

use super::page::Page;
use super::wording::Wording;
use crate::answers::explain::{Line, LineContent, ModelRole, Outliner};
use crate::answers::phrases::quoted;
use crate::answers::{Explanation, Value};
use crate::engine::Semantics;
use crate::render::names::{odd_cycle, shape_name};

/// About how many lines one tree may have.
const MAX_OUTLINE_LINES: usize = 100;

pub(in crate::render) fn explanation(explanation: &Explanation) -> Page {
    let nodes = &*explanation.nodes;
    let shape = shape_name(nodes, explanation.shape);
    let node = quoted(nodes, explanation.node);
    let semantics = explanation.semantics().name();
    let mut page = Page::default();
    if let Some(cycle) = &explanation.odd_cycle {
        let cycle = odd_cycle(nodes, cycle);
        page.line(format!(
            "NO MODEL under {semantics}, so {shape} has no value at {node}."
        ));
        page.line(format!("This odd cycle leaves no model: {cycle}"));
    } else {
        let value = explanation.value().name();
        page.line(format!("Under {semantics}, {shape} is {value} at {node}."));
        add_parts(&mut page, explanation);
    }
    page
}

/// Adds the tree of each part, and says at the end if any steps did not fit.
fn add_parts(page: &mut Page, explanation: &Explanation) {
    let steps = &explanation.steps;
    let wording = Wording::new(&explanation.nodes, steps);
    let outliner = Outliner::new(steps);
    let mut is_shortened = false;
    for (index, &(role, first)) in explanation.parts.iter().enumerate() {
        page.empty_line();
        if let Some(introduction) = introduction(role) {
            page.line(introduction);
        }
        let lines = outliner.outline(first, MAX_OUTLINE_LINES);
        page.append(&wording.tree(&lines));
        is_shortened |= lines.iter().any(leaves_steps_out);

        // A part's steps run up to the first step of the next part.
        let end = match explanation.parts.get(index + 1) {
            Some(&(_, next_first)) => next_first,
            None => steps.0.len(),
        };
        if let Some(step) = steps.0[first..end].iter().find(|step| step.on_cycle) {
            page.section(remark_on_cycle(explanation.semantics(), role, step.value));
        }
    }
    if is_shortened {
        let count = steps.0.len();
        page.section(format!("Some steps are left out; -f json has all {count}."));
    }
}

/// The line that says which model a part speaks of. A part that holds in every model needs none.
fn introduction(role: ModelRole) -> Option<&'static str> {
    match role {
        ModelRole::Every => None,
        ModelRole::One => {
            Some("Every model says so, though no one argument holds in all. In one of them:")
        }
        ModelRole::For => Some("In one model it is true:"),
        ModelRole::Against => Some("In another it is false:"),
    }
}

fn leaves_steps_out(line: &Line) -> bool {
    match line.kind {
        LineContent::Step(_) | LineContent::Again(_) | LineContent::Back(_) => false,
        LineContent::Cut(_) | LineContent::Gap(_) | LineContent::More(_) => true,
    }
}

/// What the semantics makes of a cycle on which a step has this value.
fn remark_on_cycle(semantics: Semantics, role: ModelRole, value: Value) -> &'static str {
    if role != ModelRole::Every {
        "This rests on a cycle, which the model settles one way."
    } else if value == Value::Unknown && semantics.base() == Semantics::KripkeKleene {
        "Nothing outside this loop decides it."
    } else if value == Value::Unknown {
        "This loop passes through a negation, and nothing outside it decides it."
    } else if semantics == Semantics::Greatest {
        "This rests on a cycle that nothing outside it refutes, which a greatest fixpoint accepts."
    } else {
        "This rests on an unfounded cycle: nothing outside it gives it support."
    }
}
