//! A comparison without data, for a terminal: a count of the pairs, a few graphs that separate them, each
//! with its verdicts, and then the pairs that no graph was found for.

use super::comparison::add_verdicts;
use super::page::Page;
use super::witness::{add_graph, up_to};
use crate::base::words::plural;
use crate::witness::{Outcome, Separation, SeparationPair};
use indexmap::IndexMap;

/// The text of a separation, but for the graphs. A page draws those.
pub(in crate::render) struct Parts {
    pub headline: String,
    /// For each graph, its title and its table of verdicts.
    pub exhibits: Vec<(String, Page)>,
    pub other_pairs: Page,
}

pub(in crate::render) fn separation(separation: &Separation) -> Page {
    let parts = separation_parts(separation);
    let mut page = Page::default();
    page.line(&parts.headline);
    for (exhibit, (title, verdicts)) in separation.exhibits.iter().zip(&parts.exhibits) {
        page.section(format!("{title}:"));
        add_graph(&mut page, &exhibit.graph);
        page.empty_line();
        page.append(verdicts);
    }
    page.append(&parts.other_pairs);
    page
}

pub(in crate::render) fn separation_parts(separation: &Separation) -> Parts {
    let mut exhibits = Vec::new();
    for (index, exhibit) in separation.exhibits.iter().enumerate() {
        let mut verdicts = Page::default();
        add_verdicts(&mut verdicts, "  ", &exhibit.verdicts);
        let nodes = plural(exhibit.nodes, "node");
        exhibits.push((format!("Graph {}, with {nodes}", index + 1), verdicts));
    }
    Parts {
        headline: headline(separation),
        exhibits,
        other_pairs: other_pairs(separation),
    }
}

fn headline(separation: &Separation) -> String {
    let pairs = separation.pairs();
    let not_so_far = format!("the same on graphs of {}", up_to(separation.max_nodes()));
    let kinds = [
        ("found", "different on some graph"),
        ("never", "always the same"),
        ("none-found", &not_so_far),
        ("undecided", "undecided"),
    ];
    let counts = kinds.into_iter().filter_map(|(outcome, words)| {
        let count = pairs
            .iter()
            .filter(|it| it.outcome.name() == outcome)
            .count();
        (count > 0).then(|| format!("{count} {words}"))
    });
    let counts: Vec<String> = counts.collect();
    format!(
        "{} of verdicts: {}.",
        plural(pairs.len(), "pair"),
        counts.join(", ")
    )
}

/// The pairs without a graph, under one heading for each reason.
fn other_pairs(separation: &Separation) -> Page {
    let mut groups: IndexMap<(u8, String), Vec<&SeparationPair>> = IndexMap::new();
    for pair in separation.pairs() {
        let heading = match &pair.outcome {
            Outcome::Found(_) => continue,
            Outcome::Never(reason) => (0, format!("Always the same ({reason}):")),
            Outcome::NoneFound => {
                let graphs = up_to(separation.max_nodes());
                (1, format!("The same on graphs of {graphs}:"))
            }
            Outcome::Undecided(reason) => (2, format!("Undecided ({reason}):")),
        };
        groups.entry(heading).or_default().push(pair);
    }
    groups.sort_by_cached_key(|&(rank, _), _| rank);
    let mut page = Page::default();
    for ((_, heading), pairs) in groups {
        page.section(heading);
        if pairs.len() == separation.pairs().len() && pairs.len() > 1 {
            page.line("  all pairs");
        } else {
            page.table("  ", &rows(&pairs));
        }
    }
    page
}

/// A row for each first member, with all that it is paired with.
fn rows(pairs: &[&SeparationPair]) -> Vec<Vec<String>> {
    let mut partners: IndexMap<String, Vec<&str>> = IndexMap::new();
    for pair in pairs {
        let [(first, mode), (second, _)] = pair.between;
        let own = if first == second {
            "brave and cautious:".to_owned()
        } else {
            format!("{} {} and:", mode.name(), first.name())
        };
        partners.entry(own).or_default().push(second.name());
    }
    let rows = partners.into_iter();
    rows.map(|(own, others)| vec![own, others.join(", ")])
        .collect()
}
