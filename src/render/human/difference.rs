//! The difference between two schemas, for a terminal: a graph for each constraint that has become
//! stricter, with its results, and then one that shows the new schema to be looser.

use super::page::Page;
use super::report::add_results;
use super::witness::{add_graph, up_to};
use crate::answers::ValidationResult;
use crate::render::names::{constraint_name, shape_name_of};
use crate::witness::{Difference, Outcome, Witness};

/// How many constraints are shown with their graphs. The others are only named.
const MAX_GRAPHS_SHOWN: usize = 20;

pub(in crate::render) fn difference(difference: &Difference) -> Page {
    let (old, new) = if difference.is_update {
        ("before the update", "after it")
    } else {
        ("to the old shapes", "to the new")
    };
    let mut page = Page::default();
    let stricter = difference.stricter();
    page.line(verdict(
        difference,
        "stricter",
        stricter,
        &format!("{old} and not {new}"),
    ));
    let tightenings = difference.tightenings();
    for (index, tightening) in tightenings.iter().enumerate() {
        let shape = shape_name_of(&tightening.constraint().schema, tightening.shape);
        let heading = format!("In {shape}, {}", constraint_name(tightening.constraint()));
        match tightening.outcome() {
            Outcome::Found(witness) if index < MAX_GRAPHS_SHOWN => {
                page.section(format!("{heading} breaks this graph:"));
                add_witness(&mut page, witness);
            }
            Outcome::Undecided(reason) => {
                page.section(format!("{heading} is undecided: {reason}."))
            }
            _ => page.section(format!("{heading} breaks a graph too; -f json has it.")),
        }
    }
    let has_shown_one = tightenings
        .iter()
        .any(|it| it.outcome().witness().is_some());
    if let Some(witness) = stricter.witness().filter(|_| !has_shown_one) {
        page.empty_line();
        add_witness(&mut page, witness);
    }

    let reverse = if difference.is_update {
        "after the update and not before it"
    } else {
        "to the new shapes and not to the old"
    };
    page.section(verdict(difference, "looser", difference.looser(), reverse));
    if let Some(witness) = difference.looser().witness() {
        page.empty_line();
        add_witness(&mut page, witness);
    }
    page
}

/// The line on one direction. `how` completes "conforms …".
fn verdict(difference: &Difference, word: &str, outcome: &Outcome, how: &str) -> String {
    match outcome {
        Outcome::Found(_) => {
            let (initial, rest) = word.split_at(1);
            format!(
                "{}{rest}: some data conforms {how}.",
                initial.to_uppercase()
            )
        }
        Outcome::Never(reason) => format!("Not {word}: {reason}."),
        Outcome::NoneFound => {
            let graphs = up_to(difference.max_nodes());
            format!("Not {word} on graphs of {graphs}: none conforms {how}.")
        }
        Outcome::Undecided(reason) => format!("Undecided whether {word}: {reason}."),
    }
}

fn add_witness(page: &mut Page, witness: &Witness) {
    add_graph(page, witness.graph());
    if let Some(report) = witness.report() {
        let results: Vec<ValidationResult<'_>> = report.results().collect();
        let mut own = Page::default();
        add_results(&mut own, &results);
        for line in own.text().lines() {
            page.line(format!("  {line}"));
        }
    }
}
