//! Places the nodes of a drawing, so that the page's script needs no layout library.
//!
//! The crate rust-sugiyama arranges each connected component in layers, by Sugiyama's method. The
//! components are then packed into rows, from left to right, like words into lines. All lengths are
//! in the units of the page's SVG.

use crate::base::lists::sorted;
use rust_sugiyama::configure::{Config, RankingType};

/// This is twice `HALF_HEIGHT` in `page.js`.
pub(super) const NODE_HEIGHT: f64 = 34.0;
/// The distance from the centres of one layer to those of the next.
const LAYER_HEIGHT: f64 = 96.0;
/// The gap between the nodes of a component. Components are twice as far apart.
const SPACING: f64 = 40.0;
/// A component that would end beyond this starts a new row.
const ROW_WIDTH: f64 = 760.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

/// A node of a component, where rust-sugiyama has put it.
struct Member {
    node: usize,
    /// The position of its centre, in coordinates of the component's own.
    x: f64,
    /// Its distance from the first layer. It only serves to tell the layers apart and order them.
    depth: i64,
}

/// The centre of each node. Nodes are indices into `widths`, with the most important first.
pub(super) fn centres(widths: &[f64], edges: &[(usize, usize)]) -> Vec<Point> {
    let mut centres = vec![Point::default(); widths.len()];
    // The left edge of the next component, and the centre line of its first layer.
    let mut next = Point::default();
    let mut row_height: f64 = 0.0;
    for members in layered_components(widths, edges) {
        let mut left = f64::MAX;
        let mut right = f64::MIN;
        for member in &members {
            let half_width = widths[member.node] / 2.0;
            left = left.min(member.x - half_width);
            right = right.max(member.x + half_width);
        }
        if next.x > 0.0 && next.x + right - left > ROW_WIDTH {
            next.x = 0.0;
            next.y += row_height;
            row_height = 0.0;
        }
        let layers = sorted(members.iter().map(|member| member.depth));
        for member in &members {
            let layer = layers.partition_point(|&depth| depth < member.depth);
            centres[member.node] = Point {
                x: (next.x + member.x - left).round(),
                y: next.y + layer as f64 * LAYER_HEIGHT,
            };
        }
        next.x = next.x + right - left + 2.0 * SPACING;
        row_height = row_height.max(layers.len() as f64 * LAYER_HEIGHT);
    }
    centres
}

/// The connected components, each laid out on its own, in the order of their most important nodes.
fn layered_components(widths: &[f64], edges: &[(usize, usize)]) -> Vec<Vec<Member>> {
    let sizes = widths.iter().map(|&width| (width, NODE_HEIGHT));
    let vertices: Vec<_> = (0..).zip(sizes).collect();
    // Each pair of nodes gets one edge, from the more important to the other. The library then
    // meets no cycle, and the nodes that matter end up on top.
    let edges = edges
        .iter()
        .filter(|(from, to)| from != to)
        .map(|&(from, to)| (from.min(to) as u32, from.max(to) as u32));
    let config = Config {
        vertex_spacing: SPACING,
        ranking_type: RankingType::Up,
        ..Config::default()
    };
    let layouts = rust_sugiyama::from_vertices_and_edges(&vertices, &sorted(edges), &config);

    let mut components: Vec<Vec<Member>> = Vec::new();
    for (positions, _width, _height) in layouts {
        let members = positions.into_iter().map(|(node, (x, y))| Member {
            node,
            x,
            depth: y.abs().round() as i64,
        });
        components.push(members.collect());
    }
    components.sort_by_key(|members| members.iter().map(|member| member.node).min());
    components
}
