//! A graph can be built from oxrdf's owned triples, and is then the same as from borrowed triples
//! and from a document.

use kleene::oxrdf::{BlankNode, Literal, NamedNode, Triple, TripleRef, vocab::xsd};
use kleene::{Format, Graph, Render, Statements};

fn iri(local: &str) -> NamedNode {
    NamedNode::new(format!("urn:x:{local}")).unwrap()
}

fn triples_of(graph: &Graph) -> Vec<Triple> {
    graph.triples().map(TripleRef::into_owned).collect()
}

/// Returns triples with every kind of term.
fn sample() -> Vec<Triple> {
    let friend = BlankNode::new("friend").unwrap();
    let greeting = Literal::new_language_tagged_literal("say \"hé\"\n", "en-GB").unwrap();
    let name = Literal::new_typed_literal("Bob", xsd::STRING);
    vec![
        Triple::new(iri("ann"), iri("knows"), friend.clone()),
        Triple::new(iri("ann"), iri("age"), Literal::from(41)),
        Triple::new(friend.clone(), iri("says"), greeting),
        Triple::new(friend, iri("name"), name),
    ]
}

#[test]
fn owned_borrowed_and_parsed_triples_give_one_graph() {
    let triples = sample();
    let document: String = triples
        .iter()
        .map(|triple| format!("{triple} .\n"))
        .collect();
    let graphs = [
        Graph::from_triples(triples.clone()),
        Graph::from_triples(&triples),
        triples.iter().map(Triple::as_ref).collect(),
        Graph::parse(&document).unwrap(),
    ];
    for graph in &graphs {
        assert_eq!(triples_of(graph), triples);
    }
}

#[test]
fn a_repeated_triple_counts_once() {
    let graph = Graph::from_triples([sample(), sample()].concat());
    assert_eq!(graph.len(), sample().len());
    assert_eq!(triples_of(&graph), sample());
}

#[test]
fn labels_that_n_triples_forbids_are_replaced_and_stay_distinct() {
    let labels = ["my id/1", "my id/2", "a:b", "end.", ""];
    let self_loop = |node: BlankNode| Triple::new(node.clone(), iri("knows"), node);
    let triples = labels.map(|label| self_loop(BlankNode::new_unchecked(label)));
    let expected = labels.map(|label| self_loop(Statements::blank_node(label)));

    let graph = Graph::from_triples(&triples);
    assert_eq!(triples_of(&graph), expected);
    let borrowed: Graph = triples.iter().map(Triple::as_ref).collect();
    assert_eq!(triples_of(&borrowed), expected);

    let written = graph.render(Format::NTriples).unwrap();
    assert_eq!(Graph::parse(&written).unwrap().len(), labels.len());
}

/// None of these would compile if `Graph` had a second `FromIterator`.
#[test]
fn collecting_needs_no_annotation_of_the_items() {
    let triples = sample();
    let graph = triples.iter().map(Into::into).collect::<Graph>();
    assert_eq!(triples_of(&graph), triples);
    assert!(Graph::from_iter([]).is_empty());
    assert!(std::iter::empty().collect::<Graph>().is_empty());
}
