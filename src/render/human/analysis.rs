//! An analysis for a terminal: a schema's cycles, the classes that it is in, its strata, and what
//! those mean for the choice of a semantics.
//!
//! The analysis speaks of vertices of the dependency graph, which are shapes and targets. Where a
//! class is decided by a closed walk in that graph, the walk is shown as its witness.

use super::page::{Page, first_items};
use crate::answers::Analysis;
use crate::base::words::plural;
use crate::rdf::Text;
use crate::render::names::{WalkStep, closed_walk};
use crate::schema::Walk;

/// How many cycles or strata are shown, and how many shapes of each.
const MAX_ITEMS_SHOWN: usize = 20;

pub(in crate::render) fn analysis(analysis: &Analysis) -> Page {
    let logic = &analysis.schema.0;
    let names = plural(logic.names().len(), "shape name");
    let targeted = plural(logic.targets.len(), "shape");
    let mut page = Page::default();
    page.line(format!("{names}, and {targeted} with targets."));
    add_cycles(&mut page, analysis);
    add_classes(&mut page, analysis);
    add_strata(&mut page, analysis);
    add_consequences(&mut page, analysis);
    add_features(&mut page, analysis);
    add_recomputed(&mut page, analysis);
    page
}

/// Adds one example for each set of shapes that all depend on each other.
fn add_cycles(page: &mut Page, analysis: &Analysis) {
    if !analysis.is_recursive() {
        return;
    }
    page.section("Cycles");
    for cycle in analysis.cycles.iter().take(MAX_ITEMS_SHOWN) {
        let sign = match cycle.negations() {
            0 => "positive",
            count if count % 2 == 0 => "even negation",
            _ => "odd negation",
        };
        let mut line = format!("  {} ({sign})", walk_text(analysis, &cycle.example, "→"));
        if cycle.members.len() > cycle.example.len() {
            line += &format!(", among {}", vertex_list(analysis, &cycle.members));
        }
        page.line(line);
    }
    page.more("  ", analysis.cycles.len(), MAX_ITEMS_SHOWN, "");
}

fn add_classes(page: &mut Page, analysis: &Analysis) {
    page.section("Classes");
    let mut rows = Vec::new();
    for (class, witness) in analysis.witnesses() {
        // A witness puts a schema into these two classes, and keeps it out of the other two.
        let is_member = match class {
            "recursive" | "odd_cycle" => witness.is_some(),
            _ => witness.is_none(),
        };
        let evidence = match witness {
            None => String::new(),
            // This walk may follow a dependency backwards, so an arrow would mislead.
            Some(walk) if class == "consistent" => {
                let walk = walk_text(analysis, walk, "~");
                format!("wanted both true and false: {walk}")
            }
            Some(walk) => walk_text(analysis, walk, "→"),
        };
        let answer = if is_member { "yes" } else { "no" };
        rows.push(vec![class.replace('_', " "), answer.to_owned(), evidence]);
    }
    page.table("  ", &rows);
}

fn add_strata(page: &mut Page, analysis: &Analysis) {
    let strata = analysis.strata().unwrap_or_default();
    if strata.is_empty() {
        return;
    }
    page.section("Strata");
    for (level, stratum) in strata.iter().take(MAX_ITEMS_SHOWN).enumerate() {
        page.line(format!("  {level}  {}", vertex_list(analysis, stratum)));
    }
    page.more("  ", strata.len(), MAX_ITEMS_SHOWN, "");
}

/// Adds which semantics agree, whether there is always a model, and where search may be needed.
fn add_consequences(page: &mut Page, analysis: &Analysis) {
    page.section("Semantics");
    if !analysis.is_recursive() {
        page.line("  All eight agree on every graph, and none needs search.");
        return;
    }
    page.line("  These can give different values, except where = joins them:");
    for group in analysis.agreeing() {
        let names: Vec<&str> = group.iter().map(|semantics| semantics.name()).collect();
        page.line(format!("    {}", names.join(" = ")));
    }
    page.line(if analysis.is_stratified() {
        "  The well-founded model is total, and is the only stable model."
    } else if !analysis.has_odd_cycle() {
        "  There is always a stable model, and there may be many."
    } else {
        "  Under stable, supported and level-stable there may be no model, through a cycle at any \
         node."
    });
    // A semantics that may need search in both modes is named once, with no mode.
    let mut searching = Vec::new();
    for modes in analysis.searching().chunk_by(|(a, _), (b, _)| a == b) {
        let (semantics, mode) = modes[0];
        searching.push(if modes.len() == 1 {
            format!("{} {}", mode.name(), semantics.name())
        } else {
            semantics.name().to_owned()
        });
    }
    let searching = searching.join(", ");
    page.line(format!("  Validation may need search under: {searching}."));
}

fn add_features(page: &mut Page, analysis: &Analysis) {
    let features = analysis.features();
    if features.is_empty() {
        page.section("Features used: no equality, disjointness or closedness.");
    } else {
        page.section(format!("Features used: {}.", features.join(", ")));
    }
}

fn add_recomputed(page: &mut Page, analysis: &Analysis) {
    let recomputed = analysis.recomputed();
    if recomputed.is_empty() {
        return;
    }
    page.section("Computed again as a whole by watch");
    let short = |text: &String| analysis.schema.0.prefixes.short(Text(text));
    for entry in recomputed.iter().take(MAX_ITEMS_SHOWN) {
        let when = match &entry.predicates {
            None => "at any change".to_owned(),
            Some(all) => {
                let predicates = first_items(all.iter().map(short), MAX_ITEMS_SHOWN);
                format!("at a change of {predicates}")
            }
        };
        let (_, cause) = entry.reason.words();
        page.line(format!("  {}, {when}: {cause}", short(&entry.shape)));
    }
    page.more("  ", recomputed.len(), MAX_ITEMS_SHOWN, "");
}

/// A vertex of the dependency graph, with the prefixes of the shapes.
fn vertex_name(analysis: &Analysis, vertex: usize) -> String {
    let prefixes = &analysis.schema.0.prefixes;
    analysis.label(vertex, |term| prefixes.short(term))
}

fn vertex_list(analysis: &Analysis, vertices: &[usize]) -> String {
    let names = vertices.iter().map(|&vertex| vertex_name(analysis, vertex));
    first_items(names, MAX_ITEMS_SHOWN)
}

fn walk_text(analysis: &Analysis, walk: &Walk, arrow: &str) -> String {
    let steps: Vec<WalkStep> = walk
        .iter()
        .map(|&(vertex, is_negative)| WalkStep {
            name: vertex_name(analysis, vertex),
            is_negative,
        })
        .collect();
    closed_walk(&steps, arrow)
}
