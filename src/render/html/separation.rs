//! A comparison without data as one HTML page: each graph drawn, beside its verdicts.
//!
//! The page has no script. All text from the input passes through [`escape`].

use super::layout::{NODE_HEIGHT, Point, centres};
use crate::base::error::Result;
use crate::rdf::Graph;
use crate::render::escape::escape_for_terminal;
use crate::render::human::{SeparationParts, separation_parts};
use crate::render::names::short_triples;
use crate::witness::Separation;
use indexmap::{IndexMap, IndexSet};
use quick_xml::escape::escape;
use std::io::Write;

/// The width of a character of a label, and the room beside a label.
const CHARACTER_WIDTH: f64 = 8.0;
const PADDING: f64 = 14.0;
/// How far an edge bends to the side, which keeps it apart from the one that leads back.
const BEND: f64 = 26.0;
/// How far a loop reaches out of the right side of its node.
const LOOP_REACH: f64 = 44.0;

pub(in crate::render) fn write(separation: &Separation, out: &mut dyn Write) -> Result<()> {
    let SeparationParts {
        headline,
        exhibits,
        other_pairs,
    } = separation_parts(separation);
    let mut body = format!("<p>{}</p>\n", escape(&headline));
    for (exhibit, (title, verdicts)) in separation.exhibits.iter().zip(exhibits) {
        let (title, drawing) = (escape(&title), drawing(&exhibit.graph));
        let verdicts = escape(verdicts.text());
        body += &format!(
            "<h2>{title}</h2>\n<main>\n{drawing}\n<aside><pre>{verdicts}</pre></aside>\n</main>\n"
        );
    }
    body += &format!("<pre>{}</pre>", escape(other_pairs.text()));
    Ok(write!(
        out,
        include_str!("separation.html"),
        style = include_str!("page.css"),
        body = body,
    )?)
}

fn text_width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER_WIDTH
}

/// A graph as SVG. The triples between two nodes share one edge.
fn drawing(graph: &Graph) -> String {
    if graph.is_empty() {
        return "<p>The empty graph.</p>".to_owned();
    }
    let mut nodes: IndexSet<String> = IndexSet::new();
    let mut edges: IndexMap<(usize, usize), Vec<String>> = IndexMap::new();
    for triple in short_triples(graph) {
        let [subject, predicate, object] = triple.map(|text| escape_for_terminal(&text));
        let ends = (nodes.insert_full(subject).0, nodes.insert_full(object).0);
        edges.entry(ends).or_default().push(predicate);
    }
    let edges: IndexMap<(usize, usize), String> = edges
        .into_iter()
        .map(|(ends, all)| (ends, all.join(", ")))
        .collect();
    let widths: Vec<f64> = nodes
        .iter()
        .map(|it| text_width(it) + 2.0 * PADDING)
        .collect();
    // Each node gets room on both sides for the longest label, since a loop's stands beside it.
    let longest_label = edges.values().map(|it| text_width(it)).fold(0.0, f64::max);
    let room: Vec<f64> = widths
        .iter()
        .map(|it| it + 2.0 * (LOOP_REACH + longest_label))
        .collect();
    let centres = centres(&room, &edges.keys().copied().collect::<Vec<_>>());

    let mut shapes = String::new();
    for (&(from, to), label) in &edges {
        let (curve, Point { x, y }) = if from == to {
            own_loop(centres[from], widths[from], label)
        } else {
            curve(centres[from], centres[to])
        };
        let label = escape(label);
        shapes += &format!(r#"<path class="edge" d="{curve}"/>"#);
        shapes += &format!(r#"<text class="edge-label" x="{x:.0}" y="{y:.0}">{label}</text>"#);
    }
    for ((name, Point { x, y }), width) in nodes.iter().zip(&centres).zip(&widths) {
        let (left, top, name) = (x - width / 2.0, y - NODE_HEIGHT / 2.0, escape(name));
        shapes += &format!(
            r#"<g class="node"><rect x="{left}" y="{top}" width="{width}" height="{NODE_HEIGHT}" rx="6"/><text x="{x}" y="{y}">{name}</text></g>"#
        );
    }
    let right_edges = centres
        .iter()
        .zip(&room)
        .map(|(centre, it)| centre.x + it / 2.0);
    let width = right_edges.fold(0.0, f64::max);
    let top = -2.0 * NODE_HEIGHT;
    let height = centres.iter().map(|it| it.y).fold(0.0, f64::max) - 2.0 * top;
    format!(
        r#"<svg class="exhibit" viewBox="0 {top} {width} {height}" width="{width}">{shapes}</svg>"#
    )
}

/// The path of an edge between two nodes, and the place of its label.
fn curve(from: Point, to: Point) -> (String, Point) {
    // An edge leaves and enters at the side that faces the other node. Within a layer that is the top
    // for one direction and the bottom for the other.
    let half = NODE_HEIGHT / 2.0;
    let (start, end, middle) = if from.y == to.y {
        let side = (from.x - to.x).signum();
        let y = from.y + side * half;
        (y, y, ((from.x + to.x) / 2.0, y + side * 2.0 * BEND))
    } else {
        let down = (to.y - from.y).signum();
        let (across, along) = (to.x - from.x, to.y - from.y - down * NODE_HEIGHT);
        let bend = 2.0 * BEND / across.hypot(along);
        let middle = (
            (from.x + to.x) / 2.0 + bend * along,
            (from.y + to.y) / 2.0 - bend * across,
        );
        (from.y + down * half, to.y - down * half, middle)
    };
    let label = Point {
        x: (from.x + to.x) / 4.0 + middle.0 / 2.0,
        y: (start + end) / 4.0 + middle.1 / 2.0,
    };
    let path = format!(
        "M{} {start}Q{:.0} {:.0} {} {end}",
        from.x, middle.0, middle.1, to.x
    );
    (path, label)
}

/// The same for an edge from a node to itself.
fn own_loop(centre: Point, width: f64, label: &str) -> (String, Point) {
    let side = centre.x + width / 2.0;
    let path = format!(
        "M{side} {}c{LOOP_REACH} -20 {LOOP_REACH} 36 0 16",
        centre.y - 8.0
    );
    let label = Point {
        x: side + LOOP_REACH + text_width(label) / 2.0 - PADDING / 2.0,
        y: centre.y,
    };
    (path, label)
}
