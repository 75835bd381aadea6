//! The comments that go before the graph of an example, or that say why there is none.

use super::page::Page;
use super::witness::up_to;
use crate::rdf::{Prefixes, Text};
use crate::render::names::{constraint_name, owner_name, shape_name_of};
use crate::witness::{Example, Outcome, Violation, Witness};

pub(in crate::render) fn example_heading(example: &Example) -> Page {
    let shape = shape_name_of(&example.schema, example.shape);
    let mut page = Page::default();
    page.line(match example.outcome() {
        Outcome::Found(witness) => format!("# {} conforms to {shape}.", node_of(witness)),
        Outcome::Undecided(reason) => {
            format!("# Undecided whether {shape} has an example: {reason}.")
        }
        Outcome::NoneFound | Outcome::Never(_) => {
            let graphs = up_to(example.max_nodes());
            format!("# No conforming graph of {graphs} has a node of {shape}.")
        }
    });
    if !example.clash().is_empty() {
        page.line("# These constraints leave none:");
    }
    for constraint in example.clash() {
        let owner = owner_name(&constraint.schema, constraint.shape);
        let place = owner.map(|it| format!(", in {it}")).unwrap_or_default();
        page.line(format!("#   {}{place}", constraint_name(constraint)));
    }
    page
}

pub(in crate::render) fn violation_heading(violation: &Violation, max_nodes: usize) -> Page {
    let constraint = constraint_name(&violation.constraint);
    let mut page = Page::default();
    page.line(match &violation.outcome {
        Outcome::Found(witness) => format!("# {} breaks only {constraint}.", node_of(witness)),
        Outcome::Undecided(reason) => {
            format!("# Undecided whether a graph breaks only {constraint}: {reason}.")
        }
        Outcome::NoneFound | Outcome::Never(_) => {
            format!(
                "# No graph of {} breaks only {constraint}.",
                up_to(max_nodes)
            )
        }
    });
    page
}

fn node_of(witness: &Witness) -> String {
    let prefixes = witness.graph().0.prefixes.joined(&Prefixes::default());
    let node = witness.focus.as_deref().expect("an example has a node");
    prefixes.short(Text(node))
}
