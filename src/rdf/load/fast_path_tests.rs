//! The fast path against oxttl: the same files are accepted, with the same triples or the same line.

use super::batch::Labels;
use super::iri_filter::IriFilter;
use super::malformed::Faults;
use super::ntriples::{Chunks, Dialect, by_oxttl, read};
use crate::rdf::{Builder, spell};
use oxrdf::GraphName;
use std::cell::Cell;
use std::time::{Duration, Instant};

const BASE: &str = "http://base.org/";
const IRIS: &[&str] = &[
    "<http://e.org/a>",
    "<http://e.org/b#c>",
    "<https://e.org:80/é?x=1>",
    "<urn:x:y>",
    "<http://e.org/\\u0061>",
    "<http://e.org>",
    "<http://[::1]/%20>",
];
const BLANKS: &[&str] = &["_:b", "_:b.c", "_:0", "_:a-b", "_:é"];
const GRAPHS: &[&str] = &["", "<urn:g> ", "<http://e.org/g> ", "_:g ", "<urn:g>"];
const LITERALS: &[&str] = &[
    "\"x\"",
    "\"\"",
    "\"a b .\"",
    "\"a <urn:b>\"",
    "\"a _:b\"^^<urn:t>",
    "\"a\\\\b\"",
    "\"a\\b\"",
    "\"a\\\"b\"",
    "\"\\u00e9\"",
    "\"é\"",
    "\"a\tb\"",
    "\"a\\nb\"",
    "\"x\"@en",
    "\"x\"@EN",
    "\"x\"@en-GB",
    "\"x\"^^<http://www.w3.org/2001/XMLSchema#string>",
    "\"# no comment\"",
    "\"1\"^^<http://www.w3.org/2001/XMLSchema#integer>",
    "\"x\" ^^ <http://e.org/t>",
];
const NOISE: &[&str] = &[
    "\"",
    "\\",
    "<",
    ">",
    " ",
    ".",
    " .",
    "\n",
    "\r",
    "#",
    "%",
    "@",
    "^^",
    "_:",
    "\0",
    "é",
    "{",
    ":",
    "/",
    "-",
    "\t",
    "[",
    "^^<http://www.w3.org/2001/XMLSchema#string>",
    "^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>",
];

fn document(rng: &mut fastrand::Rng, has_graphs: bool) -> String {
    let mut text = String::new();
    for _ in 0..rng.usize(..12) {
        let mut pick =
            |lists: &[&[&'static str]]| *rng.choice(*rng.clone().choice(lists).unwrap()).unwrap();
        let gap: &[&str] = &[" ", " ", " ", " ", " ", " ", "\t", "  "];
        let end: &[&str] = &[
            "\n",
            "\n",
            "\n",
            "\r\n",
            "\r",
            " # c\n",
            "\n\n",
            "\n# <a> <b> <c> .\n",
        ];
        for lists in [
            &[IRIS, BLANKS][..],
            &[gap],
            &[IRIS],
            &[gap],
            &[IRIS, BLANKS, LITERALS, LITERALS],
            &[gap],
            &[if has_graphs { GRAPHS } else { &[""] }],
            &[&["."]],
            &[end],
        ] {
            text += pick(lists);
        }
    }
    if rng.bool() {
        text.truncate(text.trim_end().len());
    }
    for _ in 0..rng.usize(..3) {
        let Some((at, found)) = rng.choice(text.char_indices().collect::<Vec<_>>()) else {
            break;
        };
        let end = at + if rng.bool() { found.len_utf8() } else { 0 };
        text.replace_range(
            at..end,
            if rng.u8(..4) == 0 {
                ""
            } else {
                rng.choice(NOISE).unwrap()
            },
        );
    }
    text
}

/// The triples and then the quads, by oxttl behind the filter for malformed IRIs, line by line as no term spans lines. Else the first bad line.
fn expected(text: &str, has_graphs: bool) -> Result<Vec<Vec<String>>, u64> {
    let (mut labels, mut triples, mut quads) = (Labels::new(""), Vec::new(), Vec::new());
    for (number, line) in (1u64..).zip(text.replace("\r\n", "\n").split(['\r', '\n'])) {
        let (mut filtered, has_disguised) = (Vec::new(), Cell::new(false));
        let is_valid = by_oxttl(line.as_bytes(), has_graphs).all(|quad| quad.is_ok());
        let used = IriFilter::new(Some(BASE), 0, &has_disguised).rewrite(
            line.as_bytes(),
            true,
            &mut filtered,
        );
        assert!(
            !is_valid || (used.is_ok() && filtered == line.as_bytes()),
            "the filter changes {line:?}"
        );
        used.map_err(|_| number)?;
        for quad in by_oxttl(&filtered, has_graphs) {
            let mut quad = quad.map_err(|_| number)?;
            Faults::default().reveal(&mut quad);
            let mut terms = vec![
                spell(&quad.subject),
                spell(&quad.predicate),
                spell(&quad.object),
            ];
            match &quad.graph_name {
                GraphName::NamedNode(iri) => terms.push(spell(iri)),
                GraphName::BlankNode(node) => terms.push(spell(node)),
                GraphName::DefaultGraph => {}
            }
            for term in terms.iter_mut().filter(|term| term.starts_with("_:")) {
                *term = labels.rename(&term[2..]).into();
            }
            triples.push(terms[..3].to_vec());
            quads.extend((terms.len() == 4).then_some(terms));
        }
    }
    Ok([triples, quads].concat())
}

/// Whether the document was accepted.
fn check(seed: u64) -> bool {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let has_graphs = rng.bool();
    let (text, mut builder) = (document(rng, has_graphs), Builder::default());
    let chunks = Chunks::new(
        Box::new(std::io::Cursor::new(text.clone())),
        rng.usize(2..600),
    );
    let (dialect, workers) = (
        Dialect {
            base: BASE,
            has_graphs,
        },
        1 + usize::from(seed.is_multiple_of(16)),
    );
    let outcome = read(chunks, "f", dialect, &mut builder, Labels::new(""), workers);
    let quads = builder
        .quads
        .iter()
        .map(|&([s, p, o], name)| vec![s, p, o, name]);
    let rows = builder
        .triples
        .iter()
        .map(|triple| triple.to_vec())
        .chain(quads);
    let rows = rows.map(|row| {
        row.into_iter()
            .map(|node| builder.terms.text(node).0.to_owned())
            .collect()
    });
    let found = outcome
        .map(|_| rows.collect())
        .map_err(|error| error.location().unwrap().line.unwrap());
    assert_eq!(found, expected(&text, has_graphs), "seed {seed}: {text:?}");
    found.is_ok()
}

#[test]
fn agrees_with_oxttl() {
    let accepted = (0..20_000).filter(|&seed| check(seed)).count();
    assert!(
        (4_000..16_000).contains(&accepted),
        "the generator is one-sided: {accepted} accepted"
    );
}

#[test]
#[ignore = "a long run; set KLEENE_FUZZ_SECONDS"]
fn fuzz_against_oxttl() {
    let end = Instant::now()
        + Duration::from_secs(
            std::env::var("KLEENE_FUZZ_SECONDS")
                .unwrap()
                .parse()
                .unwrap(),
        );
    let cases = (20_000..)
        .take_while(|_| Instant::now() < end)
        .map(check)
        .count();
    println!("{cases} documents");
}
