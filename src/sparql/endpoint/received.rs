//! Builds a graph from the rows that a transfer has collected.

use super::asker::{Asker, FIRST_BLANK, Row};
use super::spelling::{Rounding, may_be_rounded};
use crate::base::error::Result;
use crate::base::words::plural;
use crate::rdf::{Builder, Dictionary, Graph, Node, Text, iri_fault, is_triple};
use oxrdf::NamedNode;
use rayon::slice::ParallelSliceMut;

/// Names a set of nodes that was asked for. The set is complete only when the transfer is finished.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Ticket(usize);

impl Ticket {
    /// An IRI that stands for the set in a query.
    pub fn tag(self) -> NamedNode {
        NamedNode::new_unchecked(format!("urn:kleene:part:{}", self.0))
    }
}

/// What has come from a store, in the numbers of its asker.
#[derive(Default)]
pub(super) struct Rows {
    pub triples: Vec<Row>,
    /// The sets of nodes, by ticket.
    node_sets: Vec<Vec<Node>>,
    /// The nodes that count as nodes of the graph even if none of their triples is fetched.
    pub other_nodes: Option<Ticket>,
}

/// The result of a transfer.
pub(super) struct Received {
    /// All the triples that were fetched.
    pub graph: Graph,
    /// The sets of nodes, by ticket.
    node_sets: Vec<Vec<Node>>,
}

impl Received {
    /// The nodes of a ticket, by their numbers in the graph and in ascending order.
    pub fn nodes(&self, ticket: Ticket) -> &[Node] {
        &self.node_sets[ticket.0]
    }
}

impl Rows {
    /// Adds a set of nodes that is empty so far.
    pub fn add_node_set(&mut self) -> Ticket {
        self.node_sets.push(Vec::new());
        Ticket(self.node_sets.len() - 1)
    }

    pub fn nodes(&self, ticket: Ticket) -> &[Node] {
        &self.node_sets[ticket.0]
    }

    pub fn nodes_mut(&mut self, ticket: Ticket) -> &mut Vec<Node> {
        &mut self.node_sets[ticket.0]
    }

    /// Builds the graph, which takes the asker's terms. It has these warnings, and any that its
    /// terms deserve.
    pub fn into_received(
        mut self,
        asker: &Asker<'_>,
        mut warnings: Vec<String>,
    ) -> Result<Received> {
        asker.client.monitor.begin("indexing");
        let all_terms = std::mem::take(&mut *asker.terms());
        let terms = self.renumber(&all_terms);
        drop(all_terms);
        for triple in &self.triples {
            if !is_triple(triple.map(|node| terms.text(node))) {
                let cause = "the store gives a triple that is not RDF";
                return Err(asker.client.error(cause));
            }
        }
        for nodes in &mut self.node_sets {
            nodes.sort_unstable();
            nodes.dedup();
        }
        warnings.extend(malformed_iris(&terms));
        if asker.spelling.rounding == Rounding::Lossy {
            warnings.extend(rounded_numbers(&terms));
        }
        let other_nodes = self.other_nodes.map(|ticket| self.nodes(ticket).to_vec());
        let builder = Builder {
            terms,
            triples: self.triples,
            warnings,
            ..Builder::default()
        };
        builder.check_size()?;
        Ok(Received {
            graph: builder.finish_part(other_nodes.unwrap_or_default()),
            node_sets: self.node_sets,
        })
    }

    /// Numbers the terms that the rows have in the order of their text, and then the blank nodes.
    /// This keeps the order in which the answers arrived from showing in the output.
    fn renumber(&mut self, old_terms: &Dictionary) -> Dictionary {
        let mut is_used = vec![false; old_terms.len()];
        let mut blank_count = 0;
        for node in self.cells() {
            match node.checked_sub(FIRST_BLANK) {
                Some(blank) => blank_count = blank_count.max(blank + 1),
                None => is_used[*node as usize] = true,
            }
        }
        let mut order: Vec<Node> = (0..old_terms.len() as Node).collect();
        order.retain(|&node| is_used[node as usize]);
        order.par_sort_unstable_by_key(|&node| old_terms.text(node));

        let mut terms = Dictionary::default();
        let mut new_numbers = vec![0; old_terms.len()];
        for node in order {
            new_numbers[node as usize] = terms.intern(old_terms.text(node).0);
        }
        let first_blank = terms.len() as Node;
        for label in 1..=blank_count {
            terms.intern(&format!("_:b{label}"));
        }
        for node in self.cells() {
            *node = match node.checked_sub(FIRST_BLANK) {
                Some(blank) => first_blank + blank,
                None => new_numbers[*node as usize],
            };
        }
        terms
    }

    /// Every place at which the rows have a term.
    fn cells(&mut self) -> impl Iterator<Item = &mut Node> {
        let in_triples = self.triples.iter_mut().flatten();
        in_triples.chain(self.node_sets.iter_mut().flatten())
    }
}

fn texts(terms: &Dictionary) -> impl Iterator<Item = Text<'_>> {
    (0..terms.len() as Node).map(|node| terms.text(node))
}

/// The warning for IRIs that are not well-formed. They are taken as they are, as in a file.
fn malformed_iris(terms: &Dictionary) -> Option<String> {
    let is_malformed = |text: &Text<'_>| text.iri().is_some_and(|iri| iri_fault(iri).is_some());
    let mut malformed = texts(terms).filter(is_malformed);
    let first = malformed.next()?.to_string();
    let number = plural(1 + malformed.count(), "malformed IRI");
    Some(format!("the store has {number}, such as {first:.200}"))
}

/// The warning for numbers from a store that rounds them.
fn rounded_numbers(terms: &Dictionary) -> Option<String> {
    let count = texts(terms).filter(|&text| may_be_rounded(text)).count();
    (count > 0).then(|| {
        format!(
            "the store rounds the numbers in its answers, and gives no exact ones; a constraint \
             may misjudge {} that it sent",
            plural(count, "number")
        )
    })
}
