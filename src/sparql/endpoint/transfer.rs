//! Collects the answers to several questions, and joins them into one graph.
//!
//! Questions are queued, and those in the queue are sent side by side. In a transfer that has a
//! [`Prober`], none is sent before the store has been seen to get all its constructs right. In one
//! that has none, the only questions are plain triple patterns.
//!
//! The difficulty is blank nodes. A label means nothing outside its response, so rows from two
//! responses cannot be joined on one. If several answers have rows with a blank node, all those
//! rows are asked for again in a single query, within whose response equal labels are equal nodes.

use super::asker::{Asker, Row};
use super::probe::Prober;
use super::question::{Form, Question};
use super::received::{Received, Rows, Ticket};
use super::rows::Answer;
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::rdf::{Node, Text};
use crate::sparql::compile::algebra::{
    among, bind, filter, ground_term, iri, triple, triple_variables, union, well_formed_iri,
};
use crate::sparql::compile::{check_writable, graph_nodes};
use oxrdf::NamedNode;
use rustc_hash::FxHashMap;
use spargebra::algebra::GraphPattern;
use spargebra::term::GroundTerm;
use std::collections::BTreeSet;

/// What the rows of an answer stand for.
#[derive(Clone)]
enum RowMeaning {
    /// Each row is one node of a set.
    Node(Ticket),
    /// Each row is the subject and the object of a triple with this predicate.
    Edge(NamedNode),
    /// Each row is a triple.
    Triple,
}

/// An answer whose rows with blank nodes are not among the transfer's rows yet.
struct Pending {
    meaning: RowMeaning,
    question: Question,
    /// The number of those rows.
    count: usize,
    /// The rows, if they all came in one response.
    rows: Option<Vec<Row>>,
}

/// A series of questions to a store, which gives its result with [`Transfer::finish`].
pub(super) struct Transfer<'a> {
    asker: &'a Asker<'a>,
    prober: Option<Prober<'a>>,
    queue: Vec<(RowMeaning, Question)>,
    /// The predicates that have been asked for whole.
    predicates: BTreeSet<NamedNode>,
    /// Until the transfer is finished, these are only the rows without blank nodes.
    rows: Rows,
    pending: Vec<Pending>,
    /// The question with the most rows, and their number. If no cap has cut it, none has cut any.
    longest: Option<(Question, usize)>,
}

impl<'a> Transfer<'a> {
    /// Begins a transfer. Nothing is sent yet.
    pub fn new(asker: &'a Asker<'a>, prober: Option<Prober<'a>>) -> Transfer<'a> {
        Transfer {
            asker,
            prober,
            queue: Vec::new(),
            predicates: BTreeSet::new(),
            rows: Rows::default(),
            pending: Vec::new(),
            longest: None,
        }
    }

    /// The number of each pattern's solutions, none of which is fetched.
    pub fn counts(&mut self, patterns: &[GraphPattern]) -> Result<Vec<usize>> {
        self.probe(patterns)?;
        let asker = self.asker;
        asker.client.side_by_side(patterns, |it| asker.count(it))
    }

    /// Queues the question for the nodes that a pattern binds `?s` to.
    pub fn ask_nodes(&mut self, pattern: GraphPattern) -> Ticket {
        let [s, _, _] = triple_variables();
        let ticket = self.rows.add_node_set();
        let question = Question::new(Form::Costly, pattern, &[s]);
        self.queue.push((RowMeaning::Node(ticket), question));
        ticket
    }

    /// Queues the question for all the subjects and objects. They become nodes of the graph, even
    /// if none of their triples is fetched.
    pub fn ask_all_nodes(&mut self) -> Ticket {
        let [s, _, _] = triple_variables();
        let ticket = self.ask_nodes(graph_nodes(&s));
        self.rows.other_nodes = Some(ticket);
        ticket
    }

    /// Queues the question for all the triples of one predicate, unless it has been asked.
    pub fn ask_edges(&mut self, predicate: Text<'_>) {
        let predicate = iri(predicate);
        if self.predicates.insert(predicate.clone()) {
            let question = Question::edges(predicate.clone());
            self.queue.push((RowMeaning::Edge(predicate), question));
        }
    }

    /// Queues the question for the triples that a pattern binds `?s ?p ?o` to.
    pub fn ask_triples(&mut self, form: Form, pattern: GraphPattern) {
        let question = Question::new(form, pattern, &triple_variables());
        self.queue.push((RowMeaning::Triple, question));
    }

    /// Fetches the whole graph at once, but for the triples with blank nodes.
    pub fn take_all_triples(&mut self) -> Result<()> {
        let answer = self.asker.whole_graph()?;
        self.take_in(RowMeaning::Triple, Question::all_triples(), answer);
        Ok(())
    }

    /// The nodes of a ticket but for the blank ones, as a further query names them. Returns `None` if
    /// SPARQL cannot write one of them, such as an IRI with a space.
    pub fn nameable_nodes(&self, ticket: Ticket) -> Option<Vec<GroundTerm>> {
        let terms = self.asker.terms();
        let texts = self.rows.nodes(ticket).iter().map(|&node| terms.text(node));
        let name = |text: Text<'_>| {
            check_writable(text).ok()?;
            if text.is_iri() {
                well_formed_iri(text).map(GroundTerm::from)
            } else {
                ground_term(text)
            }
        };
        sorted(texts).into_iter().map(name).collect()
    }

    /// Whether a ticket has blank nodes.
    pub fn has_blank_nodes(&self, ticket: Ticket) -> bool {
        let is_for_ticket = |it: &Pending| matches!(it.meaning, RowMeaning::Node(t) if t == ticket);
        self.pending.iter().any(is_for_ticket)
    }

    /// Fails unless the store gets right all that these patterns use, if the transfer has a prober.
    pub fn probe(&mut self, patterns: &[GraphPattern]) -> Result<()> {
        match &mut self.prober {
            Some(prober) => prober.require(patterns),
            None => Ok(()),
        }
    }

    /// Sends the questions in the queue, and takes in their rows without blank nodes.
    pub fn send(&mut self) -> Result<()> {
        let queue = std::mem::take(&mut self.queue);
        let first_query = |(_, question): &(_, Question)| question.first_query().algebra(&[]);
        let asked = queue.iter().filter(|(_, question)| !question.is_empty());
        self.probe(&Vec::from_iter(asked.map(first_query)))?;
        let asker = self.asker;
        let answer_to = |(_, question): &(RowMeaning, Question)| asker.answer(question);
        let answers = asker.client.side_by_side(&queue, answer_to)?;
        for ((meaning, question), answer) in queue.into_iter().zip(answers) {
            self.take_in(meaning, question, answer);
        }
        Ok(())
    }

    fn take_in(&mut self, meaning: RowMeaning, question: Question, answer: Answer) {
        self.add_rows(&meaning, answer.rows);
        let most_so_far = self.longest.as_ref().map_or(0, |(_, total)| *total);
        if answer.total > most_so_far && !answer.was_counted_in_place {
            self.longest = Some((question.clone(), answer.total));
        }
        if answer.blank_count > 0 {
            self.pending.push(Pending {
                meaning,
                question,
                count: answer.blank_count,
                rows: answer.blank_rows,
            });
        }
    }

    fn add_rows(&mut self, meaning: &RowMeaning, rows: Vec<Row>) {
        match meaning {
            RowMeaning::Node(ticket) => {
                let nodes = rows.into_iter().map(|[node, _, _]| node);
                self.rows.nodes_mut(*ticket).extend(nodes);
            }
            RowMeaning::Edge(predicate) => {
                let p = self.number_of(predicate);
                let triples = rows.into_iter().map(|[s, o, _]| [s, p, o]);
                self.rows.triples.extend(triples);
            }
            RowMeaning::Triple => self.rows.triples.extend(rows),
        }
    }

    fn number_of(&self, iri: &NamedNode) -> Node {
        self.asker.terms().intern(&iri.to_string())
    }

    /// Fetches the rows with blank nodes of all the answers, so that one number is one node.
    fn add_blank_rows(&mut self) -> Result<()> {
        let mut pending = std::mem::take(&mut self.pending);
        if let [only] = pending.as_mut_slice()
            && let Some(rows) = only.rows.take()
        {
            self.add_rows(&only.meaning, rows);
            return Ok(());
        }
        if pending.is_empty() {
            return Ok(());
        }
        let mut ticket_of_tag = FxHashMap::default();
        for each in &pending {
            if let RowMeaning::Node(ticket) = each.meaning {
                ticket_of_tag.insert(self.number_of(&ticket.tag()), ticket);
            }
        }
        for row @ [node, tag, _] in self.fetch_blank_rows(&pending)? {
            match ticket_of_tag.get(&tag) {
                Some(&ticket) => self.rows.nodes_mut(ticket).push(node),
                None => self.rows.triples.push(row),
            }
        }
        Ok(())
    }

    /// The rows with blank nodes of some answers, as triples. A member of a set of nodes is the
    /// subject of a triple whose predicate is the set's tag.
    ///
    /// The number of these rows is known, so a store that gets the query wrong is found out, and no
    /// probe is needed. A union lets the store use its indexes. If it fails at that, a filter on all
    /// the triples serves as well.
    fn fetch_blank_rows(&mut self, pending: &[Pending]) -> Result<Vec<Row>> {
        let total = pending.iter().map(|each| each.count).sum();
        let columns = triple_variables();
        let options = union(pending.iter().map(blank_rows_as_triples));
        let question = Question::new(Form::Plain, options, &columns);
        let outcome = self.asker.blank_rows(&question, total);
        let predicate_of = |each: &Pending| match &each.meaning {
            RowMeaning::Edge(predicate) => Some(predicate.clone()),
            _ => None,
        };
        let predicates: Option<Vec<NamedNode>> = pending.iter().map(predicate_of).collect();
        match (outcome, predicates) {
            (Err(error), Some(predicates)) if self.asker.client.may_depend_on_query(&error) => {
                let [s, p, o] = &columns;
                let is_wanted = among(p.clone().into(), predicates);
                let triples = filter(triple(s, p.clone(), o), is_wanted);
                let question = Question::new(Form::Plain, triples, &columns).with_blank_nodes();
                self.asker.blank_rows(&question, total)
            }
            (outcome, _) => outcome,
        }
    }

    /// Sends what is left in the queue, fetches the rows with blank nodes, and builds the graph.
    pub fn finish(mut self, warnings: Vec<String>) -> Result<Received> {
        self.send()?;
        if let Some((question, total)) = &self.longest {
            self.asker.check_nothing_follows(question, *total)?;
        }
        self.add_blank_rows()?;
        self.rows.into_received(self.asker, warnings)
    }
}

/// A pattern that binds `?s ?p ?o` once for each of an answer's rows with blank nodes.
fn blank_rows_as_triples(pending: &Pending) -> GraphPattern {
    let [_, p, o] = triple_variables();
    let rows = pending.question.with_blank_nodes().solutions();
    match &pending.meaning {
        RowMeaning::Node(ticket) => bind(bind(rows, &p, ticket.tag()), &o, ticket.tag()),
        RowMeaning::Edge(predicate) => bind(rows, &p, predicate.clone()),
        RowMeaning::Triple => rows,
    }
}
