//! A comparison without data, for a terminal: a count of the pairs, a few graphs that separate them, each
//! with its verdicts, and then the pairs that no graph was found for.

use super::comparison::add_verdicts;
use super::page::Page;
use super::witness::{add_graph, up_to};
use crate::base::lists::sorted;
use crate::base::words::plural;
use crate::engine::{Mode, Semantics};
use crate::witness::{Outcome, Separation, SeparationPair};
use indexmap::{IndexMap, IndexSet};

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

/// The pairs without a graph: those that are proved equal, and then the others by their outcome.
fn other_pairs(separation: &Separation) -> Page {
    let mut proved = Vec::new();
    let mut groups: IndexMap<String, Vec<&SeparationPair>> = IndexMap::new();
    for pair in separation.pairs() {
        let heading = match &pair.outcome {
            Outcome::Found(_) => continue,
            Outcome::Never(_) => {
                proved.push(pair);
                continue;
            }
            Outcome::NoneFound => {
                format!("The same on graphs of {}:", up_to(separation.max_nodes()))
            }
            Outcome::Undecided(reason) => format!("Undecided ({reason}):"),
        };
        groups.entry(heading).or_default().push(pair);
    }
    groups.sort_keys();
    let mut page = Page::default();
    add_equalities(&mut page, &proved);
    for (heading, pairs) in groups {
        page.section(heading);
        page.table("  ", &rows(&pairs));
    }
    page
}

/// Adds a line for each set of validations that are proved equal, and then the theorems.
fn add_equalities(page: &mut Page, pairs: &[&SeparationPair]) {
    if pairs.is_empty() {
        return;
    }
    let mut classes: Vec<Vec<(Semantics, Mode)>> = Vec::new();
    for pair in pairs {
        let touches = |class: &Vec<_>| pair.between.iter().any(|it| class.contains(it));
        let (joined, others): (Vec<_>, Vec<_>) = classes.into_iter().partition(touches);
        classes = others;
        classes.push([joined.concat(), pair.between.to_vec()].concat());
    }
    page.section("Always the same:");
    for line in sorted(classes.iter().map(|class| equality(class))) {
        page.line(format!("  {line}"));
    }
    page.line("because");
    let reasons = pairs.iter().filter_map(|pair| pair.outcome.reason());
    let theorems: IndexSet<&str> = reasons.flat_map(|reason| reason.split("; ")).collect();
    for theorem in theorems {
        page.line(format!("  {theorem}"));
    }
}

/// As in "cautious kripke-kleene, supported = brave and cautious greatest".
fn equality(class: &[(Semantics, Mode)]) -> String {
    let mut by_modes: IndexMap<&str, Vec<&str>> = IndexMap::new();
    for &semantics in Semantics::ALL {
        let modes = match [Mode::Brave, Mode::Cautious].map(|it| class.contains(&(semantics, it))) {
            [true, true] => "brave and cautious",
            [true, false] => "brave",
            [false, true] => "cautious",
            [false, false] => continue,
        };
        by_modes.entry(modes).or_default().push(semantics.name());
    }
    let groups = by_modes.iter();
    let groups = groups.map(|(modes, names)| format!("{modes} {}", names.join(", ")));
    groups.collect::<Vec<String>>().join(" = ")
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
