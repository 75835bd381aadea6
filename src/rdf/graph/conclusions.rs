//! The triples that one piece of a rule's work concludes, before they join the graph.
//!
//! Pieces run side by side on a graph that none of them may change. So each numbers the terms that
//! the graph lacks for itself, after the graph's own, and leaves out the triples that it knows to
//! be there already.

use super::store::Store;
use crate::base::error::{Result, fail};
use crate::rdf::terms::{Dictionary, Node, Text, Triple};
use rustc_hash::FxHashSet;

/// The values by which a solution is told from the others of its rule.
pub type SolutionKey = Box<[Option<Node>]>;

/// What one piece of work has concluded.
#[derive(Debug, Default)]
pub struct Concluded {
    /// The terms that the graph lacks. A term's node is its number here plus that of the graph's
    /// terms.
    pub terms: Dictionary,
    pub triples: Vec<Triple>,
    /// For a rule that fires once for each solution: the solutions, each with the index of its
    /// first triple.
    pub solutions: Vec<(SolutionKey, usize)>,
}

/// What decides whether a conclusion is kept.
#[derive(Clone, Copy)]
pub struct Sieve<'a> {
    pub graph: &'a Store,
    /// Triples that are kept though the graph has them.
    pub provisional: &'a FxHashSet<Triple>,
    /// The solutions for which the rule has fired in earlier rounds.
    pub fired: &'a FxHashSet<SolutionKey>,
    /// Whether a blank node may be a predicate.
    pub allows_blank_predicates: bool,
    /// The most terms that one piece may make.
    pub max_new_terms: usize,
}

/// Collects the conclusions of one piece of work.
pub struct Conclusions<'a> {
    sieve: Sieve<'a>,
    concluded: Concluded,
    seen: FxHashSet<Triple>,
}

impl<'a> Conclusions<'a> {
    pub fn new(sieve: Sieve<'a>) -> Conclusions<'a> {
        Conclusions {
            sieve,
            concluded: Concluded::default(),
            seen: FxHashSet::default(),
        }
    }

    pub fn finish(self) -> Concluded {
        self.concluded
    }

    fn graph_terms(&self) -> Node {
        self.sieve.graph.terms.len() as Node
    }

    /// Returns the node of the term with this text.
    pub fn term(&mut self, text: &str) -> Node {
        let known = self.sieve.graph.terms.find(text);
        known.unwrap_or_else(|| self.graph_terms() + self.concluded.terms.intern(text))
    }

    pub fn text(&self, node: Node) -> Text<'_> {
        match node.checked_sub(self.graph_terms()) {
            Some(own) => self.concluded.terms.text(own),
            None => self.sieve.graph.terms.text(node),
        }
    }

    /// Begins the triples of a solution that is to fire only once. Returns false if it has fired.
    pub fn begin_solution(&mut self, key: SolutionKey) -> bool {
        // A number past the graph's terms is in no key of an earlier round.
        if self.sieve.fired.contains(&key) {
            return false;
        }
        let first_triple = self.concluded.triples.len();
        self.concluded.solutions.push((key, first_triple));
        true
    }

    /// Returns a blank node that only the present solution has, by its number within that solution.
    pub fn blank_node(&mut self, number: usize) -> Node {
        let solution = self.concluded.solutions.len();
        self.term(&format!("_:anon-template{solution}-{number}"))
    }

    /// Concludes a triple. One that RDF does not allow is left out, as it is by CONSTRUCT.
    #[inline]
    pub fn add(&mut self, triple: Triple) -> Result<()> {
        let Sieve {
            graph,
            provisional,
            allows_blank_predicates,
            max_new_terms,
            ..
        } = self.sieve;
        if graph.edges.contains(triple) && !provisional.contains(&triple) {
            return Ok(());
        }
        // A solution may yet be dropped as a repeat, so it must have all its triples for itself.
        let is_repeat = self.concluded.solutions.is_empty() && !self.seen.insert(triple);
        let [subject, predicate, _] = triple;
        let is_predicate =
            |term: Text<'_>| term.is_iri() || (allows_blank_predicates && term.is_blank());
        if !is_repeat && self.text(subject).can_be_subject() && is_predicate(self.text(predicate)) {
            self.concluded.triples.push(triple);
        }
        if self.concluded.terms.len() > max_new_terms {
            fail!(
                Limit,
                "it keeps making new nodes, past the limit of {max_new_terms} nodes"
            );
        }
        Ok(())
    }
}
