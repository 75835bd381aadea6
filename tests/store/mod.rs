//! A SPARQL endpoint on loopback, with the habits of real stores. Unless a habit says otherwise, blank
//! nodes get new labels in each response.

use oxrdf::{BlankNode, Dataset, GraphName, Term, Variable};
use sparesults::{QueryResultsFormat, QueryResultsSerializer};
use spareval::{QueryEvaluator, QueryResults};
use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::Arc;

pub struct Request {
    /// The request line and the headers.
    pub head: String,
    /// This is empty for a GET.
    pub query: String,
}

pub struct Reply {
    pub status: u16,
    pub headers: Vec<(&'static str, String)>,
    pub body: Vec<u8>,
}

/// How a store answers.
#[derive(Clone, Copy, Default)]
pub struct Habits {
    /// It drops the rows past this many, and says nothing.
    pub cap: Option<usize>,
    /// Rows come in another order each time, unless the query sorts them.
    pub is_unordered: bool,
    pub speaks_xml: bool,
    /// A blank node has the same label in every response, of the form that Virtuoso gives it.
    pub has_lasting_labels: bool,
}

pub fn dataset(turtle: &str) -> Dataset {
    let triples = oxttl::TurtleParser::new().for_slice(turtle);
    triples
        .map(|triple| triple.unwrap().in_graph(GraphName::DefaultGraph))
        .collect()
}

pub fn parse(query: &str) -> spargebra::Query {
    spargebra::SparqlParser::new()
        .parse_query(query)
        .unwrap_or_else(|error| panic!("{error} in {query}"))
}

pub fn evaluate<'a>(data: &'a Dataset, query: &spargebra::Query) -> QueryResults<'a> {
    QueryEvaluator::new().prepare(query).execute(data).unwrap()
}

impl Habits {
    pub fn answer(self, data: &Dataset, request: &Request) -> Reply {
        assert!(request.head.starts_with("POST "), "{}", request.head);
        let (mut query, mut slice) = (parse(&request.query), (0, None));
        let spargebra::Query::Select { pattern, .. } = &mut query else {
            panic!("{query} is no SELECT")
        };
        if let spargebra::algebra::GraphPattern::Slice {
            inner,
            start,
            length,
        } = pattern
        {
            slice = (*start, *length);
            *pattern = std::mem::take(inner);
        }
        let QueryResults::Solutions(solutions) = evaluate(data, &query) else {
            unreachable!()
        };
        let variables = solutions.variables().to_vec();
        let mut rows = Vec::from_iter(solutions.map(Result::unwrap));
        if self.is_unordered && !request.query.contains("ORDER BY") {
            fastrand::shuffle(&mut rows);
        }
        let rows = rows.iter().skip(slice.0).take(
            slice
                .1
                .into_iter()
                .chain(self.cap)
                .min()
                .unwrap_or(usize::MAX),
        );
        let format = if self.speaks_xml {
            QueryResultsFormat::Xml
        } else {
            QueryResultsFormat::Json
        };
        let serializer = QueryResultsSerializer::from_format(format);
        let (mut out, mut labels) = (
            serializer
                .serialize_solutions_to_writer(Vec::new(), variables)
                .unwrap(),
            HashMap::new(),
        );
        for row in rows {
            let relabel = |(variable, term): (&Variable, &Term)| {
                let label = match term {
                    Term::BlankNode(own) if self.has_lasting_labels => {
                        format!("nodeID://{}", own.as_str())
                    }
                    _ => format!("b{}", labels.len()),
                };
                let fresh = BlankNode::new_unchecked(label);
                let term = if term.is_blank_node() {
                    labels.entry(term.clone()).or_insert(Term::from(fresh))
                } else {
                    term
                };
                (variable.clone(), term.clone())
            };
            let row = Vec::from_iter(row.iter().map(relabel));
            out.serialize(row.iter().map(|(variable, term)| (variable, term)))
                .unwrap();
        }
        Reply {
            status: 200,
            headers: vec![("Content-Type", format.media_type().into())],
            body: out.finish().unwrap(),
        }
    }
}

fn decoded(form: &[u8]) -> String {
    let (mut bytes, mut rest) = (
        Vec::new(),
        form.strip_prefix(b"query=")
            .expect("only a query is sent")
            .iter(),
    );
    while let Some(&byte) = rest.next() {
        let mut digit = || (*rest.next().unwrap() as char).to_digit(16).unwrap() as u8;
        bytes.push(match byte {
            b'+' => b' ',
            b'%' => digit() * 16 + digit(),
            plain => plain,
        });
    }
    String::from_utf8(bytes).unwrap()
}

/// Answers the requests of one connection. A reply with its own `Connection` header is the last, and gets no length.
pub fn converse(
    stream: impl Read + Write,
    handle: &dyn Fn(&Request) -> Reply,
) -> std::io::Result<()> {
    let mut stream = BufReader::new(stream);
    loop {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            if stream.read_line(&mut head)? == 0 {
                return Ok(());
            }
        }
        let length = head
            .to_lowercase()
            .lines()
            .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
        let mut form = vec![0; length.unwrap_or(0)];
        stream.read_exact(&mut form)?;
        let query = length.map_or_else(String::new, |_| decoded(&form));
        let Reply {
            status,
            mut headers,
            body,
        } = handle(&Request { head, query });
        let is_last = headers.iter().any(|header| header.0 == "Connection");
        headers.extend((!is_last).then(|| ("Content-Length", body.len().to_string())));
        let headers: String = headers
            .iter()
            .map(|(name, value)| format!("{name}: {value}\r\n"))
            .collect();
        stream.get_mut().write_all(
            &[
                format!("HTTP/1.1 {status} -\r\n{headers}\r\n").as_bytes(),
                &body,
            ]
            .concat(),
        )?;
        stream.get_mut().flush()?;
        if is_last {
            return Ok(());
        }
    }
}

/// Serves until the tests end, and gives the URL.
pub fn serve(handle: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> String {
    let (listener, handle) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(handle));
    let url = format!("http://{}/query", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let (handle, thread) = (
                handle.clone(),
                std::thread::Builder::new().stack_size(256 << 20),
            );
            stream.set_nodelay(true).unwrap();
            thread.spawn(move || converse(stream, &*handle)).unwrap();
        }
    });
    url
}
