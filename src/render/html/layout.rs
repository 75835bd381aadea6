//! Places for the nodes of a drawing: rust-sugiyama's layers, with the components packed into rows.

use crate::schema::sorted;
use rust_sugiyama::configure::{Config, RankingType};

const NODE_HEIGHT: f64 = 34.0;
const LAYER_HEIGHT: f64 = 96.0;
const SPACING: f64 = 40.0;
const ROW_WIDTH: f64 = 760.0;

/// The centre of each node, given the nodes' widths.
pub(super) fn centres(widths: &[f64], edges: &[(usize, usize)]) -> Vec<(f64, f64)> {
    let vertices: Vec<_> = (0..)
        .zip(widths.iter().map(|&width| (width, NODE_HEIGHT)))
        .collect();
    // One edge for each pair, from the node that is wanted more, so that the library meets no cycle.
    let edges = edges
        .iter()
        .filter(|(a, b)| a != b)
        .map(|&(a, b)| (a.min(b) as u32, a.max(b) as u32));
    let config = Config {
        vertex_spacing: SPACING,
        ranking_type: RankingType::Up,
        ..Config::default()
    };
    let mut components: Vec<Vec<(usize, (f64, f64))>> =
        rust_sugiyama::from_vertices_and_edges(&vertices, &sorted(edges), &config)
            .into_iter()
            .map(|c| c.0)
            .collect();
    components.sort_by_key(|members| members.iter().map(|member| member.0).min());

    let mut centres = vec![(0.0, 0.0); widths.len()];
    let (mut x, mut y, mut row_height) = (0.0, 0.0, 0.0f64);
    for members in components {
        let left = members
            .iter()
            .map(|&(node, at)| at.0 - widths[node] / 2.0)
            .fold(f64::MAX, f64::min);
        let right = members
            .iter()
            .map(|&(node, at)| at.0 + widths[node] / 2.0)
            .fold(f64::MIN, f64::max);
        let layers = sorted(members.iter().map(|member| member.1.1.abs().round() as i64));
        if x > 0.0 && x + right - left > ROW_WIDTH {
            (x, y, row_height) = (0.0, y + row_height, 0.0);
        }
        for (node, at) in members {
            let layer = layers.partition_point(|&layer| layer < at.1.abs().round() as i64);
            centres[node] = ((x + at.0 - left).round(), y + layer as f64 * LAYER_HEIGHT);
        }
        (x, row_height) = (
            x + right - left + 2.0 * SPACING,
            row_height.max(layers.len() as f64 * LAYER_HEIGHT),
        );
    }
    centres
}
