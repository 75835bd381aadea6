//! Models: what all share, once, and then each one's differences. A trace is a table of atoms by steps.

use super::{Page, odd_cycle, some_of};
use crate::answers::Models;
use crate::base::words::plural;
use crate::engine::Semantics;
use kleene_semantics::Truth;

const NODES_SHOWN: usize = 30;

pub(crate) fn models(list: &Models) -> Page {
    let (mut page, name) = (Page::default(), list.semantics().name());
    if !list.steps.is_empty() {
        trace(&mut page, list);
    }
    let Some(first) = list.models.first() else {
        page.line(format!("NO MODEL under {name}."));
        list.odd_cycle.iter().for_each(|cycle| {
            page.line(format!(
                "The odd cycle at fault: {}",
                odd_cycle(&list.nodes, cycle)
            ))
        });
        return page;
    };
    let count = plural(list.models.len(), "model");
    page.line(if list.is_complete() {
        format!("{count} under {name}.")
    } else {
        format!("The first {count} under {name}; there are more (see --limit).")
    });
    let (shared, differing): (Vec<usize>, Vec<usize>) =
        (0..first.len()).partition(|&atom| list.models.iter().all(|m| m[atom] == first[atom]));
    page.section(match (list.models.len(), list.is_complete()) {
        (1, _) => "Model 1 (the rest is false):",
        (_, true) => "In every model (what is listed nowhere is false):",
        (_, false) => "In each of these (what is listed nowhere is false):",
    });
    atoms(&mut page, list, first, &shared);
    for (index, model) in list
        .models
        .iter()
        .enumerate()
        .filter(|_| list.models.len() > 1)
    {
        page.section(format!("Model {} adds:", index + 1));
        atoms(&mut page, list, model, &differing);
    }
    page
}

fn atoms(page: &mut Page, list: &Models, model: &[Truth], atoms: &[usize]) {
    let mut rows = Vec::new();
    for same in atoms.chunk_by(|&a, &b| list.atom(a).0 == list.atom(b).0) {
        for value in [Truth::True, Truth::Unknown] {
            let having: Vec<usize> = same
                .iter()
                .copied()
                .filter(|&atom| model[atom] == value)
                .collect();
            if !having.is_empty() {
                let nodes = some_of(
                    having
                        .iter()
                        .map(|&atom| list.nodes.short(list.atom(atom).1)),
                    NODES_SHOWN,
                );
                rows.push(vec![
                    list.nodes
                        .short_term(list.nodes.logic()[list.atom(same[0]).0].id),
                    format!("{value} at {nodes}"),
                ]);
            }
        }
    }
    if rows.is_empty() {
        page.line("  nothing");
    }
    page.table("  ", &rows);
}

fn trace(page: &mut Page, list: &Models) {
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
    let mut rows = vec![
        ["shape".into(), "node".into()]
            .into_iter()
            .chain((0..list.steps.len()).map(|step| step.to_string()))
            .collect(),
    ];
    for atom in 0..list.steps[0].len() {
        let (shape, node) = list.atom(atom);
        let values = list
            .steps
            .iter()
            .map(|step| step[atom].to_string()[..1].to_owned());
        rows.push(
            [
                list.nodes.short_term(list.nodes.logic()[shape].id),
                list.nodes.short(node),
            ]
            .into_iter()
            .chain(values)
            .collect(),
        );
    }
    page.line("");
    page.table("  ", &rows);
    page.line("");
}
