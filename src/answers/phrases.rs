//! Phrases that both the messages of a report and the lines of an explanation use.

use crate::eval::Nodes;
use crate::rdf::Node;
use crate::schema::{IDENTITY, PathId};
use crate::syntax::notation::Printer;

/// The characters of a literal that a sentence quotes.
const MAX_QUOTED_CHARACTERS: usize = 120;

/// A value as a sentence quotes it: with prefixes, and cut short if it is a long literal.
pub(crate) fn quoted(nodes: &Nodes, node: Node) -> String {
    let mut text = nodes.short(node);
    let is_literal = text.starts_with('"');
    if is_literal && let Some((end, _)) = text.char_indices().nth(MAX_QUOTED_CHARACTERS) {
        text.replace_range(end.., "…\"");
    }
    text
}

/// A path as a sentence names it. The identity, which node shapes have, is "the node".
pub(crate) fn path_name(nodes: &Nodes, path: PathId) -> String {
    if path == IDENTITY {
        return "the node".into();
    }
    Printer::new(nodes.logic(), &nodes.prefixes).path(path)
}

/// Says which side of a failed equality has a value, and which lacks it.
pub(crate) fn only_on_one_side(nodes: &Nodes, value: &str, has: PathId, lacks: PathId) -> String {
    let has = path_name(nodes, has);
    let lacks = path_name(nodes, lacks);
    format!("{value} for {has} but not for {lacks}")
}
