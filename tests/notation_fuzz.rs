//! The notation's parser never panics or hangs, and whatever it accepts prints and parses again.
//!
//! The long run: `KLEENE_FUZZ_SECONDS=600 cargo test --test notation_fuzz -- --ignored --nocapture`.
//! `KLEENE_FUZZ_SEED` sets its first seed.

use fastrand::Rng;
use kleene::{Error, ErrorKind, Graph, Language, Schema, Source, Syntax, Update};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// Each rule has its alternatives, with `¦` between them. The first ends soonest.
const GRAMMAR: &[(&str, &str)] = &[
    (
        "SCHEMA",
        "TARGET ¦ :s DEFINES SHAPE ; TARGET ¦ MACROS NOTE :s DEFINES SHAPE ; NOTE _:t DEFINES SHAPE ; TARGET TARGET \
      ¦ base <http://example.org/> NOTE <u> <- SHAPE ; NOTE NAME <- SHAPE ; # comment \n TARGET",
    ),
    (
        "ACTIONS",
        "ACTION ¦ ACTION \n ACTIONS ¦ MACROS \n ACTION \n ACTIONS",
    ),
    (
        "ACTION",
        "class IRI SIGN SHAPE ¦ property IRI SIGN PATH ¦ property IRI SIGN ( ?x , TERM ) ¦ class :A SIGN { ?x } \
      ¦ <urn:x:A> SIGN <urn:x:s> ¦ SIGN <urn:x:p> <urn:x:s>",
    ),
    ("SIGN", "+ ¦ - ¦ ⊕ ¦ ⊖"),
    (
        "MACROS",
        " ¦ shape %f = SHAPE ; ¦ path %e = PATH ; shape %f = some %e . SHAPE ;",
    ),
    ("DEFINES", "<- ¦ ← ¦ ↔"),
    (
        "TARGET",
        "{ TERM } => NAME ; ¦ SHAPE => SHAPE ; ¦ SHAPE ⊆ NAME ;",
    ),
    (
        "NOTE",
        " ¦  ¦ @least ¦ @greatest NOTE ¦ @severity ( sh:Warning ) NOTE ¦ @message ( STRING ) NOTE",
    ),
    (
        "SHAPE",
        "LEAF ¦ NAME ¦ ( SHAPE ) ¦ not SHAPE ¦ ¬ SHAPE ¦ SHAPE and SHAPE ¦ SHAPE ∧ SHAPE ¦ SHAPE or SHAPE \
      ¦ SHAPE ∨ SHAPE ¦ QUANTIFIER PATH . SHAPE ¦ QUANTIFIER PATH . SHAPE ¦ some PATH ¦ xone ( SHAPE , SHAPE ) \
      ¦ xone ( SHAPE ) ¦ property ( NOTE SHAPE ) ¦ PAIRWISE ( PATH , PATH ) ¦ uniqueLang ( PATH )",
    ),
    (
        "LEAF",
        "true ¦ false ¦ ⊤ ¦ ⊥ ¦ NAME ¦ { } ¦ { TERM } ¦ { TERM , TERM } ¦ class ( IRI ) ¦ hasValue ( TERM ) \
      ¦ hasShape ( NAME ) ¦ closed ( ) ¦ closed ( { IRI , a } ) ¦ closed ( ∅ ) ¦ datatype ( xsd:integer ) ¦ xone ( ) \
      ¦ nodeKind ( sh:IRI ) ¦ minLength ( COUNT ) ¦ maxLength ( COUNT ) ¦ pattern ( \"^(a|b)*\\\\d$\" , \"i\" ) \
      ¦ pattern ( STRING ) ¦ languageIn ( STRING , \"en\" ) ¦ minInclusive ( LITERAL ) ¦ maxExclusive ( LITERAL ) \
      ¦ ( IRI ORDER LITERAL ) ¦ ( IRI ORDER IRI ) ¦ occurs ¦ occursExcept ( IRI ) ¦ %f",
    ),
    (
        "QUANTIFIER",
        "some ¦ all ¦ ∃ ¦ ∀ ¦ >= COUNT ¦ <= COUNT ¦ = COUNT ¦ ≥₂ ¦ ≤ COUNT",
    ),
    ("PAIRWISE", "eq ¦ disj ¦ lessThan ¦ lessThanEq"),
    ("ORDER", "< ¦ <= ¦ > ¦ ≥ ¦ = ¦ ≠"),
    (
        "PATH",
        "IRI ¦ IRI ¦ IRI ¦ STEP ¦ ( PATH ) ¦ ^ PATH ¦ PATH / PATH ¦ PATH | PATH ¦ PATH ∪ PATH ¦ PATH & PATH \
      ¦ PATH \\ PATH ¦ PATH REPEAT ¦ ( PATH ) REPEAT ¦ [ LEAF ] ¦ ( LEAF ) × { TERM } ¦ ( SHAPE ) times { TERM }",
    ),
    (
        "STEP",
        "a ¦ id ¦ ( TERM , TERM ) ¦ { ( TERM , TERM ) , ( TERM , TERM ) } ¦ { } ¦ %e",
    ),
    ("REPEAT", "* ¦ + ¦ ⁺ ¦ ? ¦ ⁻"),
    ("NAME", ":s ¦ _:t ¦ s ¦ :undefined ¦ <urn:x:odd.name>"),
    (
        "IRI",
        ":p ¦ :q ¦ q ¦ rdf:type ¦ :A ¦ : ¦ :é-1 ¦ :not ¦ :1 ¦ <urn:x:a.b> ¦ <urn:y:%41#/> ¦ <relative>",
    ),
    ("TERM", "IRI ¦ IRI ¦ LITERAL ¦ _:b"),
    (
        "LITERAL",
        "1 ¦ -0 ¦ 007 ¦ 2.50 ¦ true ¦ STRING ¦ STRING @en-GB ¦ STRING ^^ xsd:integer ¦ \"+1\" ^^ xsd:integer \
      ¦ \"1\" ^^ xsd:boolean ¦ \"1.\" ^^ xsd:decimal ¦ \"2020-02-30\" ^^ xsd:date ¦ STRING ^^ IRI",
    ),
    (
        "STRING",
        "\"x\" ¦ \"\" ¦ \"\\\"\\n\\t\" ¦ \"\\u0000\\U0001F600\" ¦ \"#;)\" ¦ \"é∀\"",
    ),
    ("COUNT", "0 ¦ 1 ¦ 2 ¦ 4294967295"),
];

const HAZARDS: [&str; 16] = [
    "\"",
    "\\",
    "\\u",
    "\\uD800",
    "<",
    ">",
    "#",
    "\n",
    "\r",
    "\0",
    "\u{feff}",
    "\u{2028}",
    "_:",
    "@",
    "4294967296",
    "?y",
];

/// Appends the tokens of a random derivation.
fn derive(symbol: &'static str, depth: usize, rng: &mut Rng, tokens: &mut Vec<&'static str>) {
    let Some((_, rule)) = GRAMMAR.iter().find(|rule| rule.0 == symbol) else {
        return tokens.push(symbol);
    };
    let is_recursive = matches!(symbol, "SHAPE" | "PATH" | "ACTIONS");
    let alternatives = Vec::from_iter(rule.split('¦'));
    let chosen = alternatives[if is_recursive && depth == 0 {
        0
    } else {
        rng.usize(..alternatives.len())
    }];
    for part in chosen.split(' ').filter(|part| !part.is_empty()) {
        derive(
            part,
            depth.saturating_sub(usize::from(is_recursive)),
            rng,
            tokens,
        );
    }
}

fn mutate(tokens: &mut Vec<&'static str>, rng: &mut Rng) {
    let start = rng.usize(..=tokens.len());
    let span = start..tokens.len().min(start + rng.usize(1..=3));
    let mut new = Vec::new();
    match rng.u8(..16) {
        // Around the limit on nesting, and far past it.
        0 => new = tokens[span.clone()].repeat([40, 999, 1001, 5000][rng.usize(..4)]),
        1..=3 => new = tokens[span.clone()].repeat(2),
        4..=6 => new.push(HAZARDS[rng.usize(..HAZARDS.len())]),
        7..=12 => derive(GRAMMAR[rng.usize(..GRAMMAR.len())].0, 1, rng, &mut new),
        _ => {}
    }
    tokens.splice(span, new);
}

struct Input {
    is_actions: bool,
    bytes: Vec<u8>,
}

impl Input {
    fn new(seed: u64) -> Input {
        let mut rng = Rng::with_seed(seed);
        let (is_actions, mut tokens) = (rng.u8(..3) == 0, vec!["prefix", ":", "<urn:x:>", "\n"]);
        derive(
            if is_actions { "ACTIONS" } else { "SCHEMA" },
            rng.usize(1..=5),
            &mut rng,
            &mut tokens,
        );
        for _ in 0..[0, 0, 0, 1, 1, 3][rng.usize(..6)] {
            mutate(&mut tokens, &mut rng);
        }
        let mut bytes = tokens.join(" ").into_bytes();
        let place = rng.usize(..bytes.len().max(1));
        match rng.u8(..24) {
            _ if bytes.is_empty() => {}
            0 => bytes.truncate(place),
            1 => bytes[place] = rng.u8(..),
            2 => bytes[place] = rng.u8(b' '..=b'~'),
            3 => bytes.retain(|&byte| byte != b' ' || rng.bool()),
            _ => {}
        }
        Input { is_actions, bytes }
    }

    /// Whether it was accepted.
    fn check(&self) -> bool {
        let schema = if self.is_actions {
            rewritten(&self.bytes)
        } else {
            parse(&self.bytes)
        };
        match &schema {
            Ok(schema) => prints_and_parses(schema),
            Err(error) if error.kind() == ErrorKind::Syntax => {
                assert!(error.location().is_some(), "no place is named in: {error}");
            }
            Err(_) => {}
        }
        schema.is_ok()
    }
}

impl Drop for Input {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the input was:\n{}", String::from_utf8_lossy(&self.bytes));
        }
    }
}

fn parse(text: &[u8]) -> Result<Schema, Error> {
    Schema::read([Source::bytes("fuzz.kleene", text).syntax(Syntax::Logic)])
}

/// A fixed schema after some actions, which must also run on a graph.
fn rewritten(actions: &[u8]) -> Result<Schema, Error> {
    let update = Update::read([Source::bytes("fuzz.kleene", actions)])?.bind("x", "<urn:x:a>");
    let schema = parse(
        b"prefix : <urn:x:> :s <- some :p . closed(:q) ; :r <- all :q . :r ; class(:A) => :r ;",
    )
    .unwrap();
    let graph = Graph::parse("@prefix : <urn:x:> . :a a :A ; :p :b, 1 . :b :q :a .").unwrap();
    update.apply(&graph, Some(&schema))?;
    schema.after(&update)
}

fn prints_and_parses(schema: &Schema) {
    let printed = schema.convert(Language::Logic).unwrap().to_string();
    let again = parse(printed.as_bytes())
        .unwrap_or_else(|error| panic!("{error} in what was printed:\n{printed}"));
    let classes = |schema: &Schema| {
        let analysis = schema.analyze();
        [
            analysis.is_recursive(),
            analysis.is_stratified(),
            analysis.has_odd_cycle(),
            analysis.is_consistent(),
        ]
    };
    assert_eq!(
        classes(&again),
        classes(schema),
        "the classes change in:\n{printed}"
    );
}

/// Of schemas and of action files: how many were refused, and how many accepted.
type Counts = [[u64; 2]; 2];

fn fuzz(seeds: impl Iterator<Item = u64>) -> Counts {
    let mut counts = Counts::default();
    for input in seeds.map(Input::new) {
        counts[usize::from(input.is_actions)][usize::from(input.check())] += 1;
    }
    for [refused, accepted] in counts {
        assert!(
            refused.min(accepted) > (refused + accepted) / 5,
            "the inputs are one-sided: {counts:?}"
        );
    }
    counts
}

#[test]
fn generated_and_mutated_files_are_refused_or_print_and_parse_again() {
    fuzz(0..10_000);
}

#[test]
#[ignore = "runs for KLEENE_FUZZ_SECONDS, or ten minutes"]
fn fuzz_the_notation() {
    const HANG: Duration = Duration::from_secs(30);
    let setting = |name: &str, default: u64| {
        std::env::var(name).map_or(default, |value| value.parse().expect(name))
    };
    let end = Instant::now() + Duration::from_secs(setting("KLEENE_FUZZ_SECONDS", 600));
    let (mut seed, (sender, started)) = (setting("KLEENE_FUZZ_SEED", 1 << 32), mpsc::channel());
    let seeds = (seed..).take_while(move |&seed| Instant::now() < end && sender.send(seed).is_ok());
    let worker = std::thread::spawn(|| fuzz(seeds));
    loop {
        match started.recv_timeout(HANG) {
            Ok(next) => seed = next,
            Err(RecvTimeoutError::Timeout) => {
                panic!(
                    "seed {seed} hangs:\n{}",
                    String::from_utf8_lossy(&Input::new(seed).bytes)
                )
            }
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    let [schemas, actions] = worker
        .join()
        .unwrap_or_else(|_| panic!("seed {seed} fails"));
    println!("refused and accepted: {schemas:?} schemas, {actions:?} action files");
}
