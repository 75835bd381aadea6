//! Tells which syntax a document is in, from its name and its first bytes.
//!
//! Files are often misnamed, so the content decides where it is unmistakable, and the extension
//! otherwise. In doubt the answer is TriG, of which Turtle and N-Triples are subsets. To take a
//! file for N-Triples or N-Quads only sends it to the fast path: if it goes on in a wider syntax,
//! the loader reads it again, provided that it is no pipe.

use super::iri_filter::rewrite_whole;
use crate::base::error::{Result, fail};
use crate::rdf::skeleton::skeleton;
use crate::rdf::sources::Syntax;
use oxrdf::Quad;
use oxttl::{NQuadsParser, TriGParser};

/// The base for trial parses, in which only the syntax matters.
const ANY_BASE: &str = "file:///";

/// Returns the syntax of the document that starts with `head`. `is_whole` says that there is no
/// more. Turtle is reported as TriG, its superset.
pub(super) fn detect(name: &str, head: &[u8], is_whole: bool) -> Result<Syntax> {
    let head = String::from_utf8_lossy(head);
    let text = head.trim_start();
    let by_extension = Syntax::of_file(name);
    if is_markup(text) {
        if is_html(text) {
            fail!(
                Syntax,
                "this is an HTML page, not RDF; a download may have saved an error page"
            );
        }
        return Ok(Syntax::RdfXml);
    }
    if by_extension == Some(Syntax::Logic) {
        return Ok(Syntax::Logic);
    }
    if is_json(text, by_extension) {
        return Ok(Syntax::JsonLd);
    }
    if is_compact(text, by_extension) {
        return Ok(Syntax::Compact);
    }
    Ok(turtle_relative(text, is_whole, by_extension))
}

/// Chooses between N-Triples, N-Quads, TriG and the notation.
fn turtle_relative(text: &str, is_whole: bool, by_extension: Option<Syntax>) -> Syntax {
    // The head may end within a line, which would be a syntax error.
    let whole_lines = if is_whole {
        text
    } else {
        text.rsplit_once('\n').map_or("", |(lines, _)| lines)
    };
    let quads = as_nquads(whole_lines);
    let is_in_named_graph = |quad: &Quad| !quad.graph_name.is_default_graph();
    if quads.iter().flatten().any(is_in_named_graph) {
        return Syntax::NQuads;
    }
    if let Some(syntax) = by_extension
        && syntax.is_line_based()
        && !starts_with_directive(text)
    {
        return syntax;
    }
    match quads {
        // The fast path is worth the risk of a second reading only for a long document.
        Some(quads) if by_extension.is_none() && !is_whole && !quads.is_empty() => Syntax::NTriples,
        None if is_logic(whole_lines) => Syntax::Logic,
        _ => Syntax::TriG,
    }
}

/// Returns the quads of some lines, if they are N-Quads, of which N-Triples is a subset.
fn as_nquads(lines: &str) -> Option<Vec<Quad>> {
    let parse = |text: &[u8]| {
        let quads = NQuadsParser::new().for_slice(text);
        quads.collect::<Result<Vec<_>, _>>().ok()
    };
    if let Some(quads) = parse(lines.as_bytes()) {
        return Some(quads);
    }
    // A malformed or relative IRI does not make the file Turtle.
    let (filtered, has_disguised) = rewrite_whole(lines, Some(ANY_BASE), 1).ok()?;
    if has_disguised {
        parse(&filtered)
    } else {
        None
    }
}

/// Whether the first line that is neither empty nor a comment declares a prefix or a base.
fn starts_with_directive(text: &str) -> bool {
    let first_line = text
        .lines()
        .map(str::trim)
        .find(|line| !line.is_empty() && !line.starts_with('#'));
    let start = lowercase_start(first_line.unwrap_or_default(), "@prefix".len());
    ["@prefix", "@base", "prefix ", "base "]
        .iter()
        .any(|directive| start.starts_with(directive))
}

/// Whether a text starts with XML or HTML. Turtle may start with `<` too, but an IRI has no
/// attributes, and no closing tag follows it.
fn is_markup(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('<') else {
        return false;
    };
    // This is a reified triple of Turtle, whose object may be any string.
    if rest.starts_with('<') {
        return false;
    }
    let tag = rest.split('>').next().unwrap_or_default();
    let is_prolog = rest.starts_with("?xml") || rest.starts_with('!');
    let has_attribute =
        tag.contains(char::is_whitespace) && tag.contains('=') && tag.contains(['"', '\'']);
    let is_html_tag = ["html", "head", "body"].contains(&tag.to_ascii_lowercase().as_str());
    is_prolog || has_attribute || (is_html_tag && rest.contains("</"))
}

/// Whether markup is an HTML page. RDF/XML may hold HTML in a literal, but names RDF's namespace.
fn is_html(markup: &str) -> bool {
    let start = lowercase_start(markup, 2000);
    let has_html_tag = ["<!doctype html", "<html", "<head", "<body"]
        .iter()
        .any(|tag| start.contains(tag));
    has_html_tag && !start.contains("rdf-syntax-ns")
}

/// Whether a text is JSON. TriG may start with `{` and Turtle with `[`, so unless the extension
/// says JSON, the character after the bracket must rule those out.
fn is_json(text: &str, by_extension: Option<Syntax>) -> bool {
    let start: String = text
        .chars()
        .filter(|c| !c.is_whitespace())
        .take(2)
        .collect();
    if by_extension == Some(Syntax::JsonLd) {
        start.starts_with(['{', '['])
    } else {
        start == "{\"" || start == "[{"
    }
}

/// Whether a text is in the SHACL Compact Syntax. Its `BASE` and `PREFIX` lines are Turtle too, so
/// the first line of another kind decides. Without one, the extension does.
fn is_compact(text: &str, by_extension: Option<Syntax>) -> bool {
    let is_shared = |word: &str| {
        word.starts_with('#')
            || ["base", "prefix"]
                .iter()
                .any(|it| it.eq_ignore_ascii_case(word))
    };
    let mut first_words = text
        .lines()
        .filter_map(|line| line.split_whitespace().next());
    match first_words.find(|word| !is_shared(word)) {
        Some("shape" | "shapeClass" | "IMPORTS") => !is_logic(text),
        Some("@prefix" | "@base") => false,
        _ => by_extension == Some(Syntax::Compact),
    }
}

/// Whether a text is in the logic notation: it has an arrow outside strings, IRIs and comments, and
/// it is not Turtle.
fn is_logic(text: &str) -> bool {
    let has_arrow = |text: &str| {
        ["<-", "←", "=>", "⊆"]
            .iter()
            .any(|arrow| text.contains(arrow))
    };
    // The first test only spares most texts the making of a skeleton.
    has_arrow(text) && has_arrow(&skeleton(text)) && cannot_be_trig(text)
}

/// Whether a text has an error as TriG that more text could not mend.
fn cannot_be_trig(text: &str) -> bool {
    let Ok(parser) = TriGParser::new().with_base_iri(ANY_BASE) else {
        return false;
    };
    let Some(fault) = parser.for_slice(text).find_map(Result::err) else {
        return false;
    };
    // A fault at the very end means Turtle that is cut short, unless it is an arrow that was read
    // as an unclosed IRI.
    let span = fault.location();
    let is_before_end = (span.end.offset as usize) < text.len();
    let from_fault = text.get(span.start.offset as usize..);
    is_before_end || from_fault.is_some_and(|rest| rest.starts_with("<-"))
}

/// Returns the first `count` characters of a text, in lower case.
fn lowercase_start(text: &str, count: usize) -> String {
    text.chars()
        .take(count)
        .flat_map(char::to_lowercase)
        .collect()
}
