//! Models for a terminal: first what they all share, and then what each adds to that.
//!
//! Only what is true or unknown is listed. A trace comes before the models, as a table with a row
//! for each atom and a column for each step. An atom is an index into a model's values, and
//! `Models::atom` gives its shape and its node.

use super::page::{Page, first_items};
use crate::answers::Models;
use crate::base::words::plural;
use crate::engine::Semantics;
use crate::render::names::{odd_cycle, truth_letter};
use kleene_semantics::Truth;

/// How many nodes are named for one shape and one value.
const MAX_NODES_SHOWN: usize = 30;

pub(in crate::render) fn models(list: &Models) -> Page {
    let mut page = Page::default();
    if !list.steps.is_empty() {
        add_trace(&mut page, list);
    }
    let semantics = list.semantics().name();
    let Some(first) = list.models.first() else {
        page.line(format!("NO MODEL under {semantics}."));
        if let Some(cycle) = &list.odd_cycle {
            let cycle = odd_cycle(&list.nodes, cycle);
            page.line(format!("The odd cycle at fault: {cycle}"));
        }
        return page;
    };
    let count = plural(list.models.len(), "model");
    page.line(if list.is_complete() {
        format!("{count} under {semantics}.")
    } else {
        format!("The first {count} under {semantics}; there are more (see --limit).")
    });

    let is_shared = |&atom: &usize| list.models.iter().all(|model| model[atom] == first[atom]);
    let (shared, differing): (Vec<usize>, Vec<usize>) = (0..first.len()).partition(is_shared);
    page.section(match (list.models.len(), list.is_complete()) {
        (1, _) => "Model 1 (the rest is false):",
        (_, true) => "In every model (what is listed nowhere is false):",
        (_, false) => "In each of these (what is listed nowhere is false):",
    });
    add_atoms(&mut page, list, first, &shared);
    if list.models.len() > 1 {
        for (index, model) in list.models.iter().enumerate() {
            page.section(format!("Model {} adds:", index + 1));
            add_atoms(&mut page, list, model, &differing);
        }
    }
    page
}

/// Adds a table of those `atoms` that are not false in `model`, with a row for each shape and
/// value. The atoms must be in ascending order, which keeps those of one shape together.
fn add_atoms(page: &mut Page, list: &Models, model: &[Truth], atoms: &[usize]) {
    let shape_of = |atom: usize| {
        let (shape, _) = list.atom(atom);
        shape
    };
    let mut rows = Vec::new();
    for of_one_shape in atoms.chunk_by(|&a, &b| shape_of(a) == shape_of(b)) {
        for value in [Truth::True, Truth::Unknown] {
            let with_value: Vec<usize> = of_one_shape
                .iter()
                .copied()
                .filter(|&atom| model[atom] == value)
                .collect();
            if let Some(&first) = with_value.first() {
                let nodes = with_value.iter().map(|&atom| node_label(list, atom));
                let nodes = first_items(nodes, MAX_NODES_SHOWN);
                let shape = shape_label(list, first);
                rows.push(vec![shape, format!("{value} at {nodes}")]);
            }
        }
    }
    if rows.is_empty() {
        page.line("  nothing");
    }
    page.table("  ", &rows);
}

/// Adds the steps towards the fixpoint that every model refines. There must be at least one.
fn add_trace(page: &mut Page, list: &Models) {
    let base = list.semantics().base();
    let operator = if base == Semantics::KripkeKleene {
        "Ψ_D"
    } else {
        "the alternating fixpoint"
    };
    page.line(format!(
        "Steps of {operator}, up to the {} model (t true, u unknown, f false):",
        base.name()
    ));
    let mut header = vec!["shape".to_owned(), "node".to_owned()];
    header.extend((0..list.steps.len()).map(|step| step.to_string()));
    let mut rows = vec![header];
    for atom in 0..list.steps[0].len() {
        let mut row = vec![shape_label(list, atom), node_label(list, atom)];
        for step in &list.steps {
            row.push(truth_letter(step[atom]).to_string());
        }
        rows.push(row);
    }
    page.empty_line();
    page.table("  ", &rows);
    page.empty_line();
}

fn shape_label(list: &Models, atom: usize) -> String {
    let (shape, _) = list.atom(atom);
    list.nodes.short_term(list.nodes.logic()[shape].id)
}

fn node_label(list: &Models, atom: usize) -> String {
    let (_, node) = list.atom(atom);
    list.nodes.short(node)
}
