//! The answers to several questions, as one graph.
//!
//! A blank node's label means nothing outside its response. So rows that have one are dropped as they come,
//! and asked for again, all in one query.

use super::Endpoint;
use super::rows::{Asker, FIRST_BLANK, Question, Row, has_blank};
use crate::base::error::{Result, fail};
use crate::base::monitor::Monitor;
use crate::rdf::{Builder, Dictionary, Graph, Node, Text};
use crate::sparql::compile::algebra::*;
use oxrdf::NamedNode;
use spargebra::algebra::GraphPattern;

/// What a question's rows are.
#[derive(Clone, Copy)]
enum Kind {
    Nodes,
    /// Subjects and objects of this predicate.
    Edges(Node),
    Triples,
}

struct Answer {
    kind: Kind,
    rows: Vec<Row>,
    /// The question, if it has rows with blank nodes.
    pending: Option<Question>,
}

/// Names the nodes that a question selects.
#[derive(Clone, Copy)]
pub(super) struct Ticket(usize);

pub(super) struct Transfer<'a> {
    asker: Asker<'a>,
    answers: Vec<Answer>,
    occurring: Option<Ticket>,
    pub warnings: Vec<String>,
}

/// The graph, and by ticket its nodes in ascending order.
pub(super) struct Received {
    pub graph: Graph,
    nodes: Vec<Vec<Node>>,
}

impl Received {
    pub fn nodes(&self, ticket: Ticket) -> &[Node] {
        &self.nodes[ticket.0]
    }
}

impl<'a> Transfer<'a> {
    /// Checks that the store answers, and has data.
    pub fn begin(endpoint: &'a Endpoint, monitor: &'a Monitor) -> Result<Transfer<'a>> {
        monitor.begin("querying");
        let (mut asker, [s, p, o]) = (Asker::new(endpoint, monitor), triple_variables());
        let any = project(triple(&s, p, &o), std::slice::from_ref(&s));
        let mut warnings = Vec::new();
        if asker.count(slice(any, 0, 1))? == 0 {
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
            occurring: None,
            warnings,
        })
    }

    pub fn count(&mut self, pattern: GraphPattern) -> Result<usize> {
        self.asker.count(pattern)
    }

    /// The values of `?s`.
    pub fn nodes(&mut self, pattern: GraphPattern) -> Result<Ticket> {
        self.ask(
            Kind::Nodes,
            Question {
                is_costly: true,
                ..Question::new(pattern, &triple_variables()[..1])
            },
        )
    }

    /// Makes the nodes of the store's other predicates nodes of this graph, without their triples.
    pub fn nodes_outside(&mut self, fetched: &[String]) -> Result<Ticket> {
        let ([s, p, o], fetched) = (
            triple_variables(),
            fetched.iter().map(|predicate| iri(Text(predicate))),
        );
        let either = union([triple(&s, p.clone(), &o), triple(&o, p.clone(), &s)]);
        let ticket = self.nodes(filter(either, not(among(p.into(), fetched))))?;
        Ok(*self.occurring.insert(ticket))
    }

    pub fn edges(&mut self, predicate: Text<'_>) -> Result<()> {
        let ([s, _, o], kind) = (
            triple_variables(),
            Kind::Edges(self.asker.terms.intern(predicate.0)),
        );
        self.ask(kind, Question::new(triple(&s, iri(predicate), &o), &[s, o]))
            .map(drop)
    }

    /// The values of `?s ?p ?o`.
    pub fn triples(&mut self, pattern: GraphPattern) -> Result<()> {
        let is_costly = !matches!(pattern, GraphPattern::Bgp { .. });
        self.ask(
            Kind::Triples,
            Question {
                is_costly,
                ..Question::new(pattern, &triple_variables())
            },
        )
        .map(drop)
    }

    /// The nodes so far that a query can name, and whether there are blank ones too.
    pub fn selected(&self, ticket: Ticket) -> (Vec<Text<'_>>, bool) {
        let answer = &self.answers[ticket.0];
        (
            answer
                .rows
                .iter()
                .map(|row| self.asker.terms.text(row[0]))
                .collect(),
            answer.pending.is_some(),
        )
    }

    fn ask(&mut self, kind: Kind, question: Question) -> Result<Ticket> {
        let (mut rows, total) = self.asker.once(&question)?;
        let received = rows.len();
        rows.retain(|row| !has_blank(row));
        if received < total {
            let named = question.having_blanks(false);
            let count = self
                .asker
                .count(distinct(named.pattern.clone(), &named.columns))?;
            rows = self.asker.paged(&named, rows, count, received + 1)?;
        }
        let pending = (rows.len() != total).then_some(question);
        self.answers.push(Answer {
            kind,
            rows,
            pending,
        });
        Ok(Ticket(self.answers.len() - 1))
    }

    fn add_blank_rows(&mut self) -> Result<()> {
        let ([s, p, o], part) = (triple_variables(), variable("part"));
        let columns = [s, p, o, part.clone()];
        let tag = |index: usize| NamedNode::new_unchecked(format!("urn:kleene:part:{index}"));
        let (mut options, mut owners) = (Vec::new(), rustc_hash::FxHashMap::default());
        for (index, answer) in self.answers.iter().enumerate() {
            let Some(question) = &answer.pending else {
                continue;
            };
            // The tag also fills the columns that this question lacks.
            let lacking = columns
                .iter()
                .filter(|column| !question.columns.contains(column));
            let rows = distinct(question.having_blanks(true).pattern, &question.columns);
            options.push(lacking.fold(rows, |rows, column| bind(rows, column, tag(index))));
            owners.insert(self.asker.terms.intern(&tag(index).to_string()), index);
        }
        let (rows, total) = self.asker.once(&Question {
            is_costly: true,
            ..Question::new(union(options), &columns)
        })?;
        if rows.len() < total {
            return Err(self.asker.client.error(format_args!(
                "{total} rows with blank nodes must come in one answer, as their labels mean nothing in the \
                 next, and the store gives only {}; raise its limit, or validate a dump",
                rows.len()
            )));
        }
        let mut owners_left = owners.clone();
        for [s, p, o, part] in rows {
            let owner = owners.get(&part).ok_or_else(|| {
                self.asker
                    .client
                    .error("the store gives rows that were not asked for")
            })?;
            let answer = &mut self.answers[*owner];
            answer.rows.push(if matches!(answer.kind, Kind::Edges(_)) {
                [s, o, 0, 0]
            } else {
                [s, p, o, 0]
            });
            owners_left.remove(&part);
        }
        if !owners_left.is_empty() {
            return Err(self
                .asker
                .client
                .error("the store's answers disagree with each other; the data may be changing"));
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Received> {
        self.add_blank_rows()?;
        self.asker.client.monitor.begin("indexing");
        // Numbering by text keeps the order of the store's rows out of the output.
        let (old, mut terms) = (std::mem::take(&mut self.asker.terms), Dictionary::default());
        let mut order = Vec::from_iter(0..old.len() as Node);
        order.sort_unstable_by_key(|&node| old.text(node));
        let mut numbers = vec![0; order.len()];
        order
            .into_iter()
            .for_each(|node| numbers[node as usize] = terms.intern(old.text(node).0));
        drop(old);
        let mut builder = Builder {
            terms,
            warnings: self.warnings,
            ..Builder::default()
        };
        let mut nodes = Vec::new();
        for Answer { kind, rows, .. } in self.answers {
            let mut new = |node: Node| match node.checked_sub(FIRST_BLANK) {
                Some(blank) => builder.terms.intern(&format!("_:b{}", blank + 1)),
                None => numbers[node as usize],
            };
            let mut selected = Vec::new();
            for [a, b, c, _] in rows {
                match kind {
                    Kind::Nodes => selected.push(new(a)),
                    Kind::Edges(predicate) => builder.triples.push([a, predicate, b].map(&mut new)),
                    Kind::Triples => builder.triples.push([a, b, c].map(&mut new)),
                }
            }
            selected.sort_unstable();
            nodes.push(selected);
        }
        let text = |node: Node| builder.terms.text(node);
        if builder
            .triples
            .iter()
            .any(|&[s, p, _]| text(s).is_literal() || !text(p).is_iri())
        {
            return Err(self
                .asker
                .client
                .error("the store gives a triple that is not RDF"));
        }
        builder.check_size()?;
        let elsewhere = self
            .occurring
            .map_or(Vec::new(), |ticket| nodes[ticket.0].clone());
        Ok(Received {
            graph: builder.finish_part(elsewhere),
            nodes,
        })
    }
}
