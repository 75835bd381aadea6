//! An analysis: cycles, classes with their witnesses, strata, and what they mean for the semantics.

use super::{Page, some_of, walk};
use crate::answers::Analysis;
use crate::base::words::plural;
use crate::engine::Semantics;
use crate::schema::Walk;

const SHOWN: usize = 20;

pub(crate) fn analysis(analysis: &Analysis) -> Page {
    let (mut page, logic) = (Page::default(), &analysis.schema.0);
    let name = |vertex: usize| analysis.label(vertex, |term| logic.prefixes.short(term));
    let names = |vertices: &[usize]| some_of(vertices.iter().map(|&vertex| name(vertex)), SHOWN);
    let spelled = |steps: &Walk, arrow| {
        walk(
            &steps
                .iter()
                .map(|&(vertex, sign)| (name(vertex), sign))
                .collect::<Vec<_>>(),
            arrow,
        )
    };
    page.line(format!(
        "{}, and {} with targets.",
        plural(logic.names().len(), "shape name"),
        plural(logic.targets.len(), "shape")
    ));
    if analysis.is_recursive() {
        page.section("Cycles");
    }
    for cycle in analysis.cycles.iter().take(SHOWN) {
        let sign = [["positive"; 2], ["even negation", "odd negation"]]
            [usize::from(cycle.negations() > 0)][cycle.negations() % 2];
        let among = if cycle.members.len() > cycle.example.len() {
            format!(", among {}", names(&cycle.members))
        } else {
            String::new()
        };
        page.line(format!(
            "  {} ({sign}){among}",
            spelled(&cycle.example, "→")
        ));
    }
    page.more("  ", analysis.cycles.len(), SHOWN, "");
    page.section("Classes");
    let classes = analysis.witnesses().map(|(key, witness)| {
        let is_in = witness.is_some() == matches!(key, "recursive" | "odd_cycle");
        let witness = witness.map(|steps| match key {
            "consistent" => format!("wanted both true and false: {}", spelled(steps, "~")),
            _ => spelled(steps, "→"),
        });
        vec![
            key.replace('_', " "),
            if is_in { "yes" } else { "no" }.into(),
            witness.unwrap_or_default(),
        ]
    });
    page.table("  ", &classes);
    if let Some(strata) = analysis.strata().filter(|strata| !strata.is_empty()) {
        page.section("Strata");
        strata
            .iter()
            .take(SHOWN)
            .enumerate()
            .for_each(|(level, stratum)| page.line(format!("  {level}  {}", names(stratum))));
        page.more("  ", strata.len(), SHOWN, "");
    }
    consequences(&mut page, analysis);
    let features = analysis.features();
    page.section(format!(
        "Features used: {}.",
        if features.is_empty() {
            "no equality, disjointness or closedness".into()
        } else {
            features.join(", ")
        }
    ));
    page
}

fn consequences(page: &mut Page, analysis: &Analysis) {
    page.section("Semantics");
    if !analysis.is_recursive() {
        return page.line("  All eight agree on every graph, and none needs search.");
    }
    let join = |group: &[Semantics], separator| {
        group
            .iter()
            .map(|semantics| semantics.name())
            .collect::<Vec<_>>()
            .join(separator)
    };
    page.line("  These can give different values, except where = joins them:");
    analysis
        .agreeing()
        .iter()
        .for_each(|group| page.line(format!("    {}", join(group, " = "))));
    page.line(match (analysis.is_stratified(), analysis.has_odd_cycle()) {
        (true, _) => "  The well-founded model is total, and is the only stable model.",
        (_, false) => "  There is always a stable model, and there may be many.",
        (_, true) => {
            "  Under stable, supported and level-stable there may be no model, through a cycle at any node."
        }
    });
    let searching = analysis.searching();
    let kinds = searching
        .chunk_by(|a, b| a.0 == b.0)
        .map(|same| match same {
            [(semantics, mode)] => format!("{} {}", mode.name(), semantics.name()),
            _ => same[0].0.name().to_owned(),
        });
    page.line(format!(
        "  Validation may need search under: {}.",
        kinds.collect::<Vec<_>>().join(", ")
    ));
}
