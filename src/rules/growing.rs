//! The graph while rules add to it, with a log of what they have added.
//!
//! Between rounds nothing else holds the graph, so it grows in place. A round's conclusions are
//! merged in the order of its rules and of their pieces of work, so terms get the same numbers and
//! blank nodes the same labels whatever the number of threads.

use crate::base::error::{Result, fail};
use crate::base::limits::{NEW_TERM_BYTES, RULE_GENERATIONS, max_new_terms};
use crate::rdf::vocab::{REIFIES, sh, typed};
use crate::rdf::{
    Concluded, Delta, Edges, Graph, Node, RuleName, SolutionKey, Store, Text, Triple,
};
use crate::schema::{Logic, Rule};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The most triples that rules may take a graph to, which is the limit for any graph.
const MAX_TRIPLES: usize = 1 << 31;

/// A moment in the growth of the graph.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Mark {
    triples: usize,
    nodes: usize,
}

/// What is remembered of one rule from round to round.
#[derive(Default)]
pub(super) struct Record {
    /// Whether it runs only once. Its equal solutions then each fire, as in any CONSTRUCT.
    runs_once: bool,
    /// The solutions that it has fired for, if it may fire only once for each.
    pub fired: FxHashSet<SolutionKey>,
    /// The number of rounds in which it has made a new term, and the last of those.
    generations: usize,
    last_generation: usize,
}

impl Record {
    pub fn new(rule: &Rule) -> Record {
        Record {
            runs_once: !rule.schedule.iterates,
            ..Record::default()
        }
    }
}

/// A graph that rules add to.
pub(super) struct Growing {
    pub graph: Graph,
    /// The derived triples of the present layer that no rule has inferred too.
    pub provisional: FxHashSet<Triple>,
    /// The inferred triples in their order, and the number of the rule that made each.
    log: Vec<Triple>,
    made_by: Vec<u32>,
    /// The nodes that those triples have brought into the graph, in their order.
    new_nodes: Vec<Node>,
    /// The triples of the present round, and those of them that the graph does not have yet.
    of_round: FxHashSet<Triple>,
    pending: Vec<Triple>,
    /// The number of rounds so far, with the present one.
    pub round: usize,
    /// The number of triples before any rule ran. The limits grow with it.
    stated: usize,
    new_terms: usize,
    new_bytes: usize,
    blank_nodes: usize,
}

impl Growing {
    /// Starts from a copy of a graph. The schema's terms are added, so that each has a node.
    pub fn new(logic: &Logic, graph: &Graph) -> Growing {
        let mut store = graph.0.copy();
        for term in 0..logic.terms.len() as Node {
            store.terms.intern(logic.terms.text(term).0);
        }
        store.prefixes = store.prefixes.joined(&logic.prefixes);
        Growing {
            stated: store.edges.len(),
            graph: Graph(Arc::new(store)),
            provisional: FxHashSet::default(),
            log: Vec::new(),
            made_by: Vec::new(),
            new_nodes: Vec::new(),
            of_round: FxHashSet::default(),
            pending: Vec::new(),
            round: 1,
            new_terms: 0,
            new_bytes: 0,
            blank_nodes: 0,
        }
    }

    fn store(&mut self) -> &mut Store {
        Arc::get_mut(&mut self.graph.0).expect("no round is in progress")
    }

    pub fn mark(&self) -> Mark {
        Mark {
            triples: self.log.len(),
            nodes: self.new_nodes.len(),
        }
    }

    /// Returns what has been inferred since a moment of the present layer.
    pub fn since(&self, mark: Mark) -> Delta {
        Delta::new(&self.log[mark.triples..], &self.new_nodes[mark.nodes..])
    }

    /// The most terms that the rules may make in all.
    pub fn max_new_terms(&self) -> usize {
        max_new_terms(self.stated)
    }

    /// Returns the node of a term, which is added if it is new.
    pub fn intern(&mut self, text: &str) -> Node {
        let known = self.graph.0.terms.len();
        let node = self.store().terms.intern(text);
        if node as usize == known {
            self.new_terms += 1;
            self.new_bytes += text.len();
        }
        node
    }

    /// Takes what one piece of the work of the rule with this number has concluded. `known_terms`
    /// is the number of terms that the graph had during that work.
    pub fn merge(
        &mut self,
        rule: u32,
        record: &mut Record,
        concluded: &Concluded,
        known_terms: usize,
    ) -> Result<()> {
        let terms_before = self.new_terms;
        let mut numbering = Numbering {
            concluded,
            known_terms,
            nodes: FxHashMap::default(),
            labels: FxHashMap::default(),
        };

        // A rule that may fire any number of times for a solution has one block of triples.
        let mut blocks = vec![(None, 0)];
        blocks.extend(
            concluded
                .solutions
                .iter()
                .map(|(key, start)| (Some(key), *start)),
        );
        for (index, &(key, start)) in blocks.iter().enumerate() {
            if let Some(key) = key
                && !record.runs_once
            {
                let key = key
                    .iter()
                    .map(|value| value.map(|node| numbering.node(self, node)))
                    .collect();
                if !record.fired.insert(key) {
                    continue;
                }
            }
            let end = blocks
                .get(index + 1)
                .map_or(concluded.triples.len(), |&(_, next)| next);
            for triple in &concluded.triples[start..end] {
                let triple = triple.map(|node| numbering.node(self, node));
                if !self.of_round.insert(triple) {
                    continue;
                }
                self.log.push(triple);
                self.made_by.push(rule);
                // The graph has a derived triple already, and only its standing changes.
                if !self.provisional.remove(&triple) {
                    self.pending.push(triple);
                }
            }
        }

        if self.new_terms > terms_before && record.last_generation != self.round {
            record.last_generation = self.round;
            record.generations += 1;
        }
        self.check_limits(record)
    }

    /// Fails if the rule whose conclusions have just been merged seems never to stop.
    fn check_limits(&self, record: &Record) -> Result<()> {
        let max_generations = RULE_GENERATIONS + self.stated;
        let max_bytes = NEW_TERM_BYTES + 1000 * self.stated;
        let limit = if record.generations > max_generations {
            format!("{max_generations} rounds")
        } else if self.new_terms > self.max_new_terms() {
            format!("{} nodes", self.max_new_terms())
        } else if self.new_bytes > max_bytes {
            format!("{} MB", max_bytes >> 20)
        } else if self.stated + self.log.len() > MAX_TRIPLES {
            "2^31 triples".to_owned()
        } else {
            return Ok(());
        };
        fail!(
            Limit,
            "it keeps making new nodes, past the limit of {limit}; guard it with FILTER NOT \
             EXISTS, or give it sh:runOnce true"
        );
    }

    /// Makes the triples of the present round part of the graph, and begins the next round.
    pub fn end_round(&mut self) {
        self.round += 1;
        self.of_round = FxHashSet::default();
        if self.pending.is_empty() {
            return;
        }
        let triples = std::mem::take(&mut self.pending);
        let store = self.store();
        let new_nodes = store.edges.grow(&triples, store.terms.len());
        self.new_nodes.extend(new_nodes);
    }

    /// Makes what has been inferred since a moment provisional: it is there until the layer ends.
    pub fn make_provisional(&mut self, mark: Mark) {
        self.provisional.extend(self.log.drain(mark.triples..));
        self.made_by.truncate(mark.triples);
    }

    /// Takes out the provisional triples, and what rules have said of their reifiers.
    pub fn end_layer(&mut self) {
        let provisional = std::mem::take(&mut self.provisional);
        self.remove_with_reifiers(provisional);
    }

    /// Takes out the inferred triples that have a reifier with `sh:tempTriple true`, and what rules
    /// have said of their reifiers (SHACL 1.2 SPARQL Extensions, section 8.5).
    pub fn remove_temporary(&mut self) {
        let Store { terms, edges, .. } = &*self.graph.0;
        let marks =
            [&sh("tempTriple"), &typed(true, "boolean"), REIFIES].map(|text| terms.find(text));
        let [Some(is_temporary), Some(yes), Some(reifies)] = marks else {
            return;
        };
        let as_triple = |&term: &Node| {
            let [subject, predicate, object] =
                terms.text(term).triple()?.map(|part| terms.find(part.0));
            Some([subject?, predicate?, object?])
        };
        let reifiers = edges.subjects(is_temporary, yes).iter();
        let marked: FxHashSet<Triple> = reifiers
            .flat_map(|&it| edges.objects(it, reifies))
            .filter_map(as_triple)
            .collect();

        // A triple that the data states stays, and only the mark on it goes.
        let mut removed = self.inferred_about_reifiers_of(&marked);
        removed.extend(self.log.iter().filter(|triple| marked.contains(*triple)));
        self.remove(&removed);
    }

    fn remove_with_reifiers(&mut self, mut triples: FxHashSet<Triple>) {
        let about_reifiers = self.inferred_about_reifiers_of(&triples);
        triples.extend(about_reifiers);
        self.remove(&triples);
    }

    /// Returns the inferred triples whose subject is a reifier of one of these triples.
    fn inferred_about_reifiers_of(&self, triples: &FxHashSet<Triple>) -> FxHashSet<Triple> {
        let Store { terms, edges, .. } = &*self.graph.0;
        let Some(reifies) = terms.find(REIFIES).filter(|_| !triples.is_empty()) else {
            return FxHashSet::default();
        };
        let reifiers: FxHashSet<&Node> = triples
            .iter()
            .filter_map(|&triple| terms.find_triple_term(triple))
            .flat_map(|term| edges.subjects(reifies, term))
            .collect();
        self.log
            .iter()
            .copied()
            .filter(|[subject, ..]| reifiers.contains(subject))
            .collect()
    }

    /// Takes out the inferred triples that are not `wanted`.
    pub fn retain(&mut self, wanted: impl Fn(&Store, Triple) -> bool) {
        let unwanted = self
            .log
            .iter()
            .copied()
            .filter(|&triple| !wanted(&self.graph.0, triple));
        self.remove(&unwanted.collect());
    }

    /// Takes some triples out of the graph and the log. No earlier [`Mark`] holds after that.
    fn remove(&mut self, removed: &FxHashSet<Triple>) {
        if removed.is_empty() {
            return;
        }
        let store = self.store();
        let kept = store
            .edges
            .triples()
            .filter(|triple| !removed.contains(triple));
        store.edges = Edges::new(kept.collect(), store.terms.len());
        let mut triples = self.log.iter();
        self.made_by.retain(|_| {
            triples
                .next()
                .is_some_and(|triple| !removed.contains(triple))
        });
        self.log.retain(|triple| !removed.contains(triple));
    }

    /// Returns the finished graph, which remembers the rule behind each inferred triple. `rules`
    /// has the name of each rule by its number.
    pub fn finish(self, rules: Vec<RuleName>) -> Store {
        let mut store = Arc::into_inner(self.graph.0).expect("no round is in progress");
        store.edges = Edges::new(store.edges.triples().collect(), store.terms.len());
        let first_rule = store.inferred.rules.len() as u32;
        store.inferred.rules.extend(rules);
        let numbers = self.made_by.into_iter().map(|rule| first_rule + rule);
        store
            .inferred
            .triples
            .extend(self.log.into_iter().zip(numbers));
        store
    }

    /// Returns the text of a blank node that the graph does not have.
    fn fresh_blank_node(&mut self) -> String {
        loop {
            self.blank_nodes += 1;
            let text = format!("_:anon-inferred{}", self.blank_nodes);
            if self.graph.0.terms.find(&text).is_none() {
                return text;
            }
        }
    }
}

/// Gives the terms that one piece of work has made their nodes in the graph.
struct Numbering<'a> {
    concluded: &'a Concluded,
    known_terms: usize,
    nodes: FxHashMap<Node, Node>,
    /// The new label of each blank node that the piece has made.
    labels: FxHashMap<String, String>,
}

impl Numbering<'_> {
    #[inline]
    fn node(&mut self, growing: &mut Growing, node: Node) -> Node {
        match node.checked_sub(self.known_terms as Node) {
            None => node,
            Some(own) => self.own_node(growing, own),
        }
    }

    fn own_node(&mut self, growing: &mut Growing, own: Node) -> Node {
        if let Some(&node) = self.nodes.get(&own) {
            return node;
        }
        // A piece labels its blank nodes without regard to the other pieces.
        let makes_blank_nodes = !self.concluded.solutions.is_empty();
        let mut relabelled = |atom: Text<'_>| {
            let was_known = growing
                .graph
                .0
                .terms
                .find(atom.0)
                .is_some_and(|it| (it as usize) < self.known_terms);
            let is_made = makes_blank_nodes && atom.0.starts_with("_:anon-") && !was_known;
            if !is_made {
                return atom.0.to_owned();
            }
            self.labels
                .entry(atom.0.to_owned())
                .or_insert_with(|| growing.fresh_blank_node())
                .clone()
        };
        let text = self.concluded.terms.text(own).with_atoms(&mut relabelled);
        let node = growing.intern(&text);
        self.nodes.insert(own, node);
        node
    }
}
