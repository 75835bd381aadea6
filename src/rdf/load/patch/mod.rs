//! Reads the transactions of an RDF Patch, each as soon as its last row has come.
//!
//! The format is that of Apache Jena and RDF Delta, by Andy Seaborne. A patch is a series of *rows*,
//! each a keyword, some terms and a dot. `tokens` cuts the lines, `terms` reads one term, and this
//! file puts rows and transactions together.

mod terms;
mod tokens;

use super::decode::open_as_it_comes;
use crate::base::error::{Error, ErrorKind, Location, Result, fail};
use crate::base::limits::{TRIPLE_TERM_NESTING, triple_terms_too_deep};
use crate::base::monitor::Monitor;
use crate::rdf::sources::{Change, Malformed, Source, Transaction};
use crate::rdf::terms::{Text, is_triple, triple_term};
use terms::TermReader;
use tokens::Tokens;

/// The keywords of the rows. Older patches begin a transaction with `TB`, and `Z` is only a mark.
const KEYWORDS: [&str; 10] = ["A", "D", "TX", "TC", "TA", "H", "PA", "PD", "TB", "Z"];

/// The names that Jena and rdflib give to the default graph.
const DEFAULT_GRAPHS: [&str; 3] = [
    "<urn:x-arq:DefaultGraph>",
    "<urn:x-arq:DefaultGraphNode>",
    "<urn:x-rdflib:default>",
];

/// The committed transactions of an RDF Patch, from [`Reader::patch`](crate::Reader::patch).
///
/// A row outside a transaction is one by itself. The first error is the last item: nothing of a
/// transaction that is malformed or cut off is given out.
pub struct Patch {
    source: Source,
    monitor: Monitor,
    is_strict: bool,
    /// A pipe is opened at the first transaction, since that waits for its writer.
    tokens: Option<Tokens>,
    terms: TermReader,
    /// The line on which the present row begins, or 0 between two rows.
    row_line: u64,
    follows_header: bool,
    has_ended: bool,
}

/// What one row says.
enum Row {
    Begin,
    Commit,
    Abort,
    Change(Change),
    /// A header or a prefix, which changes no triple.
    Other,
}

impl Patch {
    pub(crate) fn open(
        source: Source,
        base: Option<&str>,
        is_strict: bool,
        monitor: &Monitor,
    ) -> Result<Patch> {
        let base = base.map_or_else(|| source.url(), str::to_owned);
        let mut patch = Patch {
            source,
            monitor: monitor.without_progress(),
            is_strict,
            tokens: None,
            terms: TermReader::new(base),
            row_line: 0,
            follows_header: false,
            has_ended: false,
        };
        let is_missing = patch.source.path().is_some_and(|path| !path.exists());
        if patch.source.is_repeatable() || is_missing {
            patch.tokens()?;
        }
        Ok(patch)
    }

    fn tokens(&mut self) -> Result<&mut Tokens> {
        if self.tokens.is_none() {
            let stream = open_as_it_comes(&self.source, &self.monitor);
            let stream = stream.map_err(|error| error.in_file(&self.source.name))?;
            self.tokens = Some(Tokens::new(stream));
        }
        Ok(self.tokens.as_mut().expect("it has been opened"))
    }

    /// The place of the present row, or else of the line that was read last.
    fn location(&self) -> Location {
        let last_line = self.tokens.as_ref().map_or(0, |tokens| tokens.line);
        let line = [self.row_line, last_line].into_iter().find(|&it| it > 0);
        Location::new(&self.source.name, line, None)
    }

    fn transaction(&mut self) -> Result<Option<Transaction>> {
        let mut open: Option<Transaction> = None;
        loop {
            let row = self.row().map_err(|error| error.at(self.location()))?;
            let new = || Transaction {
                location: Some(self.location()),
                ..Transaction::default()
            };
            let fault = |message: &str| Error::new(ErrorKind::Syntax, message);
            match (row, open.take()) {
                (None, None) => return Ok(None),
                (None | Some(Row::Begin), Some(unfinished)) => {
                    let message = "the transaction that begins here is cut off: it has no TC or TA";
                    return Err(fault(message).at(unfinished.location));
                }
                (Some(Row::Commit | Row::Abort), None) => {
                    return Err(fault("no TX has begun a transaction").at(self.location()));
                }
                (Some(Row::Begin), None) => open = Some(new()),
                (Some(Row::Commit), Some(transaction)) => {
                    return self.finish(transaction).map(Some);
                }
                (Some(Row::Abort), Some(_)) => self.terms.faults = Default::default(),
                (Some(Row::Change(change)), Some(mut transaction)) => {
                    transaction.changes.push(change);
                    open = Some(transaction);
                }
                (Some(Row::Change(change)), None) => {
                    let mut transaction = new();
                    transaction.changes.push(change);
                    return self.finish(transaction).map(Some);
                }
                (Some(Row::Other), unchanged) => open = unchanged,
            }
        }
    }

    /// Warns of a transaction's malformed IRIs, or refuses it for them.
    fn finish(&mut self, mut transaction: Transaction) -> Result<Transaction> {
        let mut malformed = Malformed::default();
        let faults = std::mem::take(&mut self.terms.faults);
        malformed.add(&self.source.name, faults.lines);
        if let Some(refusal) = malformed.refusal().filter(|_| self.is_strict) {
            return Err(refusal);
        }
        transaction.warnings.extend(malformed.warning());
        Ok(transaction)
    }

    /// Reads the next row, unless the patch has ended.
    fn row(&mut self) -> Result<Option<Row>> {
        self.row_line = 0;
        let may_skip_dot = std::mem::take(&mut self.follows_header);
        let tokens = self.tokens()?;
        let mut first = tokens.next()?;
        if may_skip_dot && first.as_deref() == Some(".") {
            first = tokens.next()?;
        }
        let Some(keyword) = first else {
            return Ok(None);
        };
        self.row_line = tokens.line;
        let (row, rest) = match keyword.as_str() {
            "A" | "D" => return self.change(keyword == "A").map(|it| Some(Row::Change(it))),
            "TX" | "TB" => (Row::Begin, 0..=0),
            "TC" => (Row::Commit, 0..=0),
            "TA" => (Row::Abort, 0..=0),
            "Z" => (Row::Other, 0..=0),
            "H" => return self.header().map(Some),
            // A prefix may belong to one graph, whose name then comes last.
            "PA" => (Row::Other, 2..=3),
            "PD" => (Row::Other, 1..=3),
            _ => fail!(
                Syntax,
                "a row of RDF Patch begins with A, D, TX, TC, TA, H, PA or PD, not {keyword:.200}"
            ),
        };
        let mut words = Vec::new();
        while let Some(word) = self.token_of_row()? {
            words.push(word);
            if words.len() > *rest.end() {
                fail!(Syntax, "the {keyword} row lacks its final dot");
            }
        }
        if !rest.contains(&words.len()) {
            fail!(Syntax, "the {keyword} row is incomplete");
        }
        let bare = |word: &str| word.trim_matches(['"', '\'', '<', '>']).to_owned();
        let prefix = || bare(&words[0]).trim_end_matches(':').to_owned();
        match keyword.as_str() {
            "PA" => drop(self.terms.namespaces.insert(prefix(), bare(&words[1]))),
            "PD" => drop(self.terms.namespaces.remove(&prefix())),
            _ => {}
        }
        Ok(Some(row))
    }

    /// Reads the key and the value of a header, but not its dot, which rdflib sometimes leaves out.
    fn header(&mut self) -> Result<Row> {
        if self.token_of_row()?.is_none() || self.token_of_row()?.is_none() {
            fail!(Syntax, "the H row is incomplete");
        }
        self.follows_header = true;
        Ok(Row::Other)
    }

    /// Reads what follows `A` or `D`.
    fn change(&mut self, adds: bool) -> Result<Change> {
        let triple = self.triple(0)?;
        let graph = self.term(0)?;
        if let Some(name) = &graph {
            if self.token_of_row()?.is_some() {
                fail!(Syntax, "the row lacks its final dot");
            }
            if !Text(name).can_be_subject() {
                fail!(Syntax, "the name of a graph must be an IRI or a blank node");
            }
        }
        Ok(Change {
            adds,
            triple,
            graph: graph.filter(|name| !DEFAULT_GRAPHS.contains(&name.as_str())),
        })
    }

    /// Reads the three terms of a row, or of a triple term at this depth.
    fn triple(&mut self, depth: usize) -> Result<[String; 3]> {
        let mut triple: [String; 3] = Default::default();
        for (text, place) in triple.iter_mut().zip(["subject", "predicate", "object"]) {
            let Some(term) = self.term(depth)? else {
                fail!(Syntax, "the triple lacks its {place}");
            };
            *text = term;
        }
        if !is_triple(triple.each_ref().map(|text| Text(text))) {
            fail!(
                Syntax,
                "a subject must be an IRI or a blank node, and a predicate an IRI"
            );
        }
        Ok(triple)
    }

    /// Reads a term, or else the dot that ends the row.
    fn term(&mut self, depth: usize) -> Result<Option<String>> {
        let Some(token) = self.token_of_row()? else {
            return Ok(None);
        };
        if KEYWORDS.contains(&token.as_str()) {
            fail!(Syntax, "the row lacks its final dot");
        }
        if token != "<<(" {
            return self.terms.term(token, self.row_line).map(Some);
        }
        if depth == TRIPLE_TERM_NESTING {
            fail!(Limit, "{}", triple_terms_too_deep());
        }
        let parts = self.triple(depth + 1)?;
        if self.token_of_row()?.as_deref() != Some(")>>") {
            fail!(Syntax, "a triple term lacks its closing )>>");
        }
        Ok(Some(triple_term(parts.each_ref().map(|text| Text(text)))))
    }

    /// Reads a token, or else the dot that ends the row.
    fn token_of_row(&mut self) -> Result<Option<String>> {
        match self.tokens()?.next()? {
            Some(token) => Ok((token != ".").then_some(token)),
            None => fail!(Syntax, "the row is cut off: it has no final dot"),
        }
    }
}

impl Iterator for Patch {
    type Item = Result<Transaction>;

    fn next(&mut self) -> Option<Result<Transaction>> {
        if self.has_ended {
            return None;
        }
        let item = self.transaction().transpose();
        self.has_ended = !matches!(item, Some(Ok(_)));
        item
    }
}

impl std::fmt::Debug for Patch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Patch")
            .field("source", &self.source.name)
            .finish_non_exhaustive()
    }
}
