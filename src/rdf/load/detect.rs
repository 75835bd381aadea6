//! Which syntax a document is in.

use super::iri_filter::IriFilter;
use crate::base::error::{Result, fail};
use oxrdfio::RdfFormat;
use std::cell::Cell;

/// An input syntax.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Syntax {
    /// Turtle.
    Turtle,
    /// N-Triples.
    NTriples,
    /// N-Quads.
    NQuads,
    /// TriG.
    TriG,
    /// RDF/XML.
    RdfXml,
    /// JSON-LD.
    JsonLd,
    /// Kleene's logic notation, for shapes only.
    Logic,
}

impl std::str::FromStr for Syntax {
    type Err = crate::base::error::Error;

    /// Reads a syntax's name or one of its extensions, in any letter case.
    fn from_str(name: &str) -> Result<Syntax> {
        Ok(
            match name.to_ascii_lowercase().replace(['-', '/'], "").as_str() {
                "turtle" | "ttl" | "n3" | "shacl" => Syntax::Turtle,
                "ntriples" | "nt" => Syntax::NTriples,
                "nquads" | "nq" => Syntax::NQuads,
                "trig" => Syntax::TriG,
                "xml" | "rdf" | "rdfxml" | "owl" | "rdfs" => Syntax::RdfXml,
                "jsonld" | "json" => Syntax::JsonLd,
                "logic" | "kleene" => Syntax::Logic,
                _ => fail!(
                    Usage,
                    "unknown syntax {name}: use turtle, nt, nquads, trig, xml, json-ld or logic"
                ),
            },
        )
    }
}

impl Syntax {
    pub(crate) fn of_file(name: &str) -> Option<Syntax> {
        let name = name.to_ascii_lowercase();
        name.trim_end_matches(".gz")
            .rsplit_once('.')?
            .1
            .parse()
            .ok()
    }

    pub(crate) fn rdf_format(self) -> Option<RdfFormat> {
        Some(match self {
            Syntax::Turtle => RdfFormat::Turtle,
            Syntax::NTriples => RdfFormat::NTriples,
            Syntax::NQuads => RdfFormat::NQuads,
            Syntax::TriG => RdfFormat::TriG,
            Syntax::RdfXml => RdfFormat::RdfXml,
            Syntax::JsonLd => RdfFormat::JsonLd {
                profile: oxrdfio::JsonLdProfileSet::empty(),
            },
            Syntax::Logic => return None,
        })
    }
}

/// The content decides where it is unmistakable, and the extension otherwise. Turtle is read as TriG,
/// its superset. `head` is the start of the document, and `whole` says that there is no more.
pub(super) fn detect(name: &str, head: &[u8], whole: bool) -> Result<Syntax> {
    let head = String::from_utf8_lossy(head);
    let text = head.trim_start();
    let named = Syntax::of_file(name);
    if is_markup(text) {
        let start: String = text
            .chars()
            .take(2000)
            .flat_map(char::to_lowercase)
            .collect();
        if !start.contains("rdf-syntax-ns")
            && ["<!doctype html", "<html", "<head", "<body"]
                .iter()
                .any(|tag| start.contains(tag))
        {
            fail!(
                Syntax,
                "this is an HTML page, not RDF; a download may have saved an error page"
            );
        }
        return Ok(Syntax::RdfXml);
    }
    if is_json(text, named) {
        return Ok(Syntax::JsonLd);
    }
    let complete = if whole {
        text
    } else {
        text.rsplit_once('\n').map_or("", |(lines, _)| lines)
    };
    let parse = |text: &[u8]| {
        oxttl::NQuadsParser::new()
            .for_slice(text)
            .collect::<Result<Vec<_>, _>>()
    };
    let quads = parse(complete.as_bytes()).or_else(|fault| {
        // A malformed IRI does not make the file Turtle.
        let (mut filtered, has_disguised) = (Vec::new(), Cell::new(false));
        let used = IriFilter::new(Some("file:///"), 1, &has_disguised).rewrite(
            complete.as_bytes(),
            true,
            &mut filtered,
        );
        if used.is_ok() && has_disguised.get() {
            parse(&filtered)
        } else {
            Err(fault)
        }
    });
    let first = text
        .lines()
        .map(str::trim)
        .find(|line| !line.is_empty() && !line.starts_with('#'));
    let first: String = first
        .unwrap_or_default()
        .chars()
        .take(7)
        .flat_map(char::to_lowercase)
        .collect();
    let declares = ["@prefix", "@base", "prefix ", "base "]
        .iter()
        .any(|word| first.starts_with(word));
    Ok(match (named, quads) {
        (Some(Syntax::Logic), _) => Syntax::Logic,
        (_, Ok(quads)) if quads.iter().any(|quad| !quad.graph_name.is_default_graph()) => {
            Syntax::NQuads
        }
        (Some(syntax @ (Syntax::NTriples | Syntax::NQuads)), _) if !declares => syntax,
        (None, Ok(quads)) if !whole && !quads.is_empty() => Syntax::NTriples,
        (_, Err(_)) if is_logic(complete) => Syntax::Logic,
        _ => Syntax::TriG,
    })
}

/// A tag has white space before its `>` or closes later on; an IRI has neither.
fn is_markup(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('<') else {
        return false;
    };
    let tag = rest.split('>').next().unwrap_or_default();
    rest.starts_with("?xml")
        || rest.starts_with('!')
        || (tag.contains(char::is_whitespace) && tag.contains("=") && tag.contains(['"', '\'']))
        || ["html", "head", "body"].contains(&tag.to_ascii_lowercase().as_str())
            && rest.contains("</")
}

fn is_json(text: &str, named: Option<Syntax>) -> bool {
    let squeezed: String = text
        .chars()
        .filter(|c| !c.is_whitespace())
        .take(3)
        .collect();
    match named {
        Some(Syntax::JsonLd) => squeezed.starts_with(['{', '[']),
        Some(Syntax::Logic) => false,
        _ => squeezed.starts_with("{\"") || squeezed.starts_with("[{"),
    }
}

/// The notation has arrows outside strings and comments, and is not Turtle.
fn is_logic(text: &str) -> bool {
    let has_arrow = |text: &str| {
        ["<-", "←", "=>", "⊆"]
            .iter()
            .any(|arrow| text.contains(arrow))
    };
    let first_fault = || {
        oxttl::TriGParser::new()
            .with_base_iri("file:///")
            .ok()?
            .for_slice(text)
            .find_map(Result::err)
    };
    // A fault at the very end means Turtle that is cut short, unless it is an arrow read as an unclosed IRI.
    let is_telling = |fault: oxttl::TurtleSyntaxError| {
        let at = fault.location();
        (at.end.offset as usize) < text.len()
            || text
                .get(at.start.offset as usize..)
                .is_some_and(|rest| rest.starts_with("<-"))
    };
    has_arrow(text)
        && has_arrow(&crate::rdf::skeleton(text))
        && first_fault().is_some_and(is_telling)
}
