//! Collects the answers to several questions, and joins them into one graph.
//!
//! The difficulty is blank nodes. A label means nothing outside its response, so rows from two
//! responses cannot be joined on one. Rows that have a blank node are therefore dropped as they
//! come, and only the questions that had some are noted. At the end all those rows are asked for
//! again in a single query, within whose response equal labels are equal nodes.

use super::question::Question;
use super::rows::{Asker, FIRST_BLANK, FirstPage, Row, has_blank};
use super::settings::Endpoint;
use crate::base::error::{Result, fail};
use crate::base::monitor::Monitor;
use crate::rdf::{Builder, Dictionary, Graph, Node, Text, is_triple};
use crate::sparql::compile::algebra::{
    among, bind, filter, iri, not, project, slice, triple, triple_variables, union, variable,
};
use oxrdf::{NamedNode, Variable};
use rustc_hash::FxHashMap;
use spargebra::algebra::GraphPattern;

/// What the rows of an answer stand for.
#[derive(Clone, Copy)]
enum RowMeaning {
    /// Each row is one node of a set.
    Node,
    /// Each row is the subject and the object of a triple with this predicate.
    Edge(Node),
    /// Each row is a triple.
    Triple,
}

/// The answer to one question.
struct Answer {
    meaning: RowMeaning,
    /// Until the transfer is finished, these are only the rows without blank nodes.
    rows: Vec<Row>,
    /// The question, if it also has rows with blank nodes.
    pending: Option<Question>,
}

/// Names a set of nodes that was asked for. The set is complete only when the transfer is finished.
#[derive(Clone, Copy)]
pub(super) struct Ticket(usize);

/// A series of questions to a store. It starts with [`Transfer::begin`], and gives its result with
/// [`Transfer::finish`].
pub(super) struct Transfer<'a> {
    asker: Asker<'a>,
    /// The answers so far. A ticket is an index into them.
    answers: Vec<Answer>,
    /// The nodes that count as nodes of the graph even if none of their triples is fetched.
    other_nodes: Option<Ticket>,
    /// These become the warnings of the graph.
    pub warnings: Vec<String>,
}

/// The result of a transfer.
pub(super) struct Received {
    /// All the triples that were fetched.
    pub graph: Graph,
    /// The sets of nodes, by ticket.
    nodes: Vec<Vec<Node>>,
}

impl Received {
    /// The nodes of a ticket, by their numbers in the graph and in ascending order.
    pub fn nodes(&self, ticket: Ticket) -> &[Node] {
        &self.nodes[ticket.0]
    }
}

impl<'a> Transfer<'a> {
    /// Checks that the store answers and has data. Nearly any schema would pass on an empty graph,
    /// which is more likely to be the wrong one. So an empty named graph is an error, and an empty
    /// default graph gets a warning.
    pub fn begin(endpoint: &'a Endpoint, monitor: &'a Monitor) -> Result<Transfer<'a>> {
        monitor.begin("querying");
        let mut asker = Asker::new(endpoint, monitor);
        let [s, p, o] = triple_variables();
        let subjects = project(triple(&s, p, &o), &[s]);
        let is_empty = asker.count(slice(subjects, 0, 1))? == 0;
        let mut warnings = Vec::new();
        if is_empty {
            if let Some(graph) = &endpoint.graph {
                fail!(Usage, "the store has no graph named {graph}");
            }
            let name = endpoint.name();
            warnings.push(format!(
                "the default graph of {name} is empty; --graph chooses a named one"
            ));
        }
        Ok(Transfer {
            asker,
            answers: Vec::new(),
            other_nodes: None,
            warnings,
        })
    }

    /// The number of a pattern's solutions, none of which is fetched.
    pub fn count(&mut self, pattern: GraphPattern) -> Result<usize> {
        self.asker.count(pattern)
    }

    /// Fetches the nodes that a pattern binds `?s` to.
    pub fn fetch_nodes(&mut self, pattern: GraphPattern) -> Result<Ticket> {
        let [s, _, _] = triple_variables();
        self.ask(RowMeaning::Node, Question::costly(pattern, &[s]))
    }

    /// Fetches the subjects and objects of all predicates but the given ones, without their
    /// triples. They become nodes of the graph. A transfer has room for one such set.
    pub fn fetch_nodes_outside(&mut self, predicates: &[String]) -> Result<Ticket> {
        let [s, p, o] = triple_variables();
        let at_either_end = union([triple(&s, p.clone(), &o), triple(&o, p.clone(), &s)]);
        let predicates = predicates.iter().map(|predicate| iri(Text(predicate)));
        let is_outside = not(among(p.into(), predicates));
        let ticket = self.fetch_nodes(filter(at_either_end, is_outside))?;
        self.other_nodes = Some(ticket);
        Ok(ticket)
    }

    /// Fetches all the triples of one predicate.
    pub fn fetch_edges(&mut self, predicate: Text<'_>) -> Result<()> {
        let [s, _, o] = triple_variables();
        let meaning = RowMeaning::Edge(self.asker.terms.intern(predicate.0));
        let edges = triple(&s, iri(predicate), &o);
        self.ask(meaning, Question::cheap(edges, &[s, o]))?;
        Ok(())
    }

    /// Fetches the triples that a pattern binds `?s ?p ?o` to.
    pub fn fetch_triples(&mut self, pattern: GraphPattern) -> Result<()> {
        let question = match pattern {
            GraphPattern::Bgp { .. } => Question::cheap(pattern, &triple_variables()),
            _ => Question::costly(pattern, &triple_variables()),
        };
        self.ask(RowMeaning::Triple, question)?;
        Ok(())
    }

    /// The nodes of a ticket that a further query can name, which are all but the blank ones.
    pub fn nameable_nodes(&self, ticket: Ticket) -> Vec<Text<'_>> {
        let rows = &self.answers[ticket.0].rows;
        rows.iter()
            .map(|row| self.asker.terms.text(row[0]))
            .collect()
    }

    /// Whether a ticket has blank nodes too.
    pub fn has_blank_nodes(&self, ticket: Ticket) -> bool {
        self.answers[ticket.0].pending.is_some()
    }

    /// Fetches a question's rows without blank nodes, and notes whether it has others.
    fn ask(&mut self, meaning: RowMeaning, question: Question) -> Result<Ticket> {
        let FirstPage { mut rows, total } = self.asker.first_page(&question)?;
        let received = rows.len();
        rows.retain(|row| !has_blank(row));
        if received < total {
            // The response shows the store's cap: these rows, and perhaps the one with the count.
            let page_size = received + 1;
            let nameable = question.without_blank_nodes();
            rows = self.asker.all_pages(&nameable, rows, page_size)?;
        }
        let pending = (rows.len() != total).then_some(question);
        self.answers.push(Answer {
            meaning,
            rows,
            pending,
        });
        Ok(Ticket(self.answers.len() - 1))
    }

    /// Fetches the rows with blank nodes of all the answers, in one response.
    ///
    /// The query is a union with one option for each answer that lacks some. An IRI in a fourth
    /// column tags each row with the answer that it belongs to.
    fn add_blank_rows(&mut self) -> Result<()> {
        let [s, p, o] = triple_variables();
        let columns = [s, p, o, variable("part")];
        let mut options = Vec::new();
        let mut answer_of_tag = FxHashMap::default();
        for (index, answer) in self.answers.iter().enumerate() {
            if let Some(question) = &answer.pending {
                let tag = NamedNode::new_unchecked(format!("urn:kleene:part:{index}"));
                options.push(tagged_blank_rows(question, &columns, &tag));
                answer_of_tag.insert(self.asker.terms.intern(&tag.to_string()), index);
            }
        }
        let question = Question::costly(union(options), &columns);
        let FirstPage { rows, total } = self.asker.first_page(&question)?;
        let client = &self.asker.client;
        if rows.len() < total {
            return Err(client.error(format_args!(
                "{total} rows with blank nodes must come in one answer, as their labels mean \
                 nothing in the next, and the store gives only {}; raise its limit, or validate a \
                 dump",
                rows.len()
            )));
        }
        for [s, p, o, tag] in rows {
            let Some(&index) = answer_of_tag.get(&tag) else {
                return Err(client.error("the store gives rows that were not asked for"));
            };
            let answer = &mut self.answers[index];
            answer.rows.push(match answer.meaning {
                RowMeaning::Node => [s, 0, 0, 0],
                RowMeaning::Edge(_) => [s, o, 0, 0],
                RowMeaning::Triple => [s, p, o, 0],
            });
            answer.pending = None;
        }
        if self.answers.iter().any(|answer| answer.pending.is_some()) {
            let cause = "the store's answers disagree with each other; the data may be changing";
            return Err(client.error(cause));
        }
        Ok(())
    }

    /// Fetches the rows with blank nodes, and builds the graph.
    pub fn finish(mut self) -> Result<Received> {
        self.add_blank_rows()?;
        let Asker { client, terms, .. } = self.asker;
        client.monitor.begin("indexing");
        let (terms, new_numbers) = sorted_by_text(terms);
        let mut builder = Builder {
            terms,
            warnings: self.warnings,
            ..Builder::default()
        };
        // All blank nodes come from one response, so one number is one node throughout.
        let mut renumber = |node: Node| match node.checked_sub(FIRST_BLANK) {
            Some(blank) => builder.terms.intern(&format!("_:b{}", blank + 1)),
            None => new_numbers[node as usize],
        };
        let mut node_sets = Vec::new();
        for answer in self.answers {
            let mut nodes = Vec::new();
            for [a, b, c, _] in answer.rows {
                match answer.meaning {
                    RowMeaning::Node => nodes.push(renumber(a)),
                    RowMeaning::Edge(p) => builder.triples.push([a, p, b].map(&mut renumber)),
                    RowMeaning::Triple => builder.triples.push([a, b, c].map(&mut renumber)),
                }
            }
            nodes.sort_unstable();
            node_sets.push(nodes);
        }
        for triple in &builder.triples {
            if !is_triple(triple.map(|node| builder.terms.text(node))) {
                return Err(client.error("the store gives a triple that is not RDF"));
            }
        }
        builder.check_size()?;
        let other_nodes = match self.other_nodes {
            Some(Ticket(index)) => node_sets[index].clone(),
            None => Vec::new(),
        };
        Ok(Received {
            graph: builder.finish_part(other_nodes),
            nodes: node_sets,
        })
    }
}

/// A question's rows with blank nodes, with the tag in each of the columns that it lacks. Those
/// include the column for tags, and the others must not be left unbound.
fn tagged_blank_rows(question: &Question, columns: &[Variable], tag: &NamedNode) -> GraphPattern {
    let mut rows = question.with_blank_nodes().rows();
    for column in columns {
        if !question.columns.contains(column) {
            rows = bind(rows, column, tag.clone());
        }
    }
    rows
}

/// The same terms, numbered in the order of their text, and the new number for each old one. This
/// keeps the order in which the store sent its rows from showing in the output.
fn sorted_by_text(terms: Dictionary) -> (Dictionary, Vec<Node>) {
    let mut order: Vec<Node> = (0..terms.len() as Node).collect();
    order.sort_unstable_by_key(|&node| terms.text(node));
    let mut sorted = Dictionary::default();
    let mut new_numbers = vec![0; order.len()];
    for node in order {
        new_numbers[node as usize] = sorted.intern(terms.text(node).0);
    }
    (sorted, new_numbers)
}
