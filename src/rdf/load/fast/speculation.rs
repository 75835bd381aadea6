//! Reads a document on several threads, although what a piece means depends on all before it.
//!
//! A worker reads its piece on two assumptions: that a statement begins there, and that the
//! *context*, such as the prefixes and the base, is the latest one known. It then waits for the
//! piece's turn. By then all earlier pieces have been read for good, so the assumptions can be
//! checked. If either was wrong, the worker drops what it has found, errors included, and reads
//! the piece again, after what the previous piece has left over and in the true context.
//!
//! So the outcome is that of one thread reading from start to end, wherever the cuts fall.

use super::pieces::{Cut, Pieces};
use super::place::{Piece, Place};
use crate::base::error::{Error, Location};
use crate::base::monitor::lock;
use crate::rdf::load::batch::Batch;
use crate::rdf::load::decode::stray_byte;
use crate::rdf::load::malformed::Faults;
use crate::rdf::load::turns::{Turns, on_threads};
use crate::rdf::sources::Declarations;
use std::sync::Mutex;

/// Why a document is not read to its end.
pub(in crate::rdf::load) enum Halt {
    Failed(Error),
    /// Whoever takes the triples has seen enough, or the document must go to a full parser.
    GaveUp,
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Failed(error)
    }
}

/// What has been read from one piece.
#[derive(Default)]
pub(in crate::rdf::load) struct Findings {
    pub batch: Batch,
    pub faults: Faults,
    pub declarations: Declarations,
    /// The line of each triple of the batch, if lines were asked for.
    pub lines: Vec<u64>,
}

impl Findings {
    fn clear(&mut self) {
        self.batch.clear();
        self.faults = Faults::default();
        self.declarations = Declarations::default();
        self.lines.clear();
    }
}

/// A syntax whose documents are a series of statements.
pub(super) trait Grammar: Sync {
    /// All that the text before a statement decides about its meaning.
    type Context: Clone + PartialEq + Send;

    /// Returns an offset, near the end of the text, before which a statement probably ends. It must
    /// come directly after an ASCII character other than CR.
    fn guess_border(text: &[u8]) -> Option<usize>;

    /// Reads the whole statements of a piece, and returns how many bytes they take. The others come
    /// again, with more. All of a last piece must be read.
    fn read(
        &self,
        piece: Piece<'_>,
        context: &mut Self::Context,
        findings: &mut Findings,
    ) -> Result<usize, Halt>;
}

/// Takes what has been read from each piece, in the order of the document.
pub(in crate::rdf::load) type Sink<'a> =
    &'a mut (dyn FnMut(&mut Findings) -> Result<(), Halt> + Send);

/// Reads all pieces on so many threads, and returns the context at the end of the document.
pub(super) fn read<G: Grammar>(
    grammar: &G,
    pieces: Pieces,
    context: G::Context,
    file: &str,
    workers: usize,
    sink: Sink<'_>,
) -> Result<G::Context, Halt> {
    let shared = Shared {
        grammar,
        file,
        pieces: Mutex::new(pieces),
        latest_context: Mutex::new(context.clone()),
        turns: Turns::new(Settled {
            context,
            left_over: Vec::new(),
            left_over_start: Place::START,
            retry_bytes: 0,
            sink,
            outcome: Ok(()),
        }),
    };
    on_threads(workers, || shared.work());
    let settled = shared.turns.into_inner();
    settled.outcome?;
    Ok(settled.context)
}

/// What the workers on one document share.
struct Shared<'a, 's, G: Grammar> {
    grammar: &'a G,
    file: &'a str,
    pieces: Mutex<Pieces>,
    /// A copy of the settled context that can be read while another worker has the turn.
    latest_context: Mutex<G::Context>,
    turns: Turns<Settled<'s, G::Context>>,
}

/// The state after the pieces that have had their turn.
struct Settled<'s, C> {
    context: C,
    /// The start of a statement that those pieces have not completed.
    left_over: Vec<u8>,
    left_over_start: Place,
    /// The length from which `left_over` is read again. It doubles, or a statement that is longer
    /// than many pieces would take quadratic time.
    retry_bytes: usize,
    sink: Sink<'s>,
    /// The first halt, after which nothing more is read.
    outcome: Result<(), Halt>,
}

/// One reading of a piece.
struct Attempt<C> {
    assumed: C,
    /// The context after the statements that were read.
    context: C,
    /// How many bytes those take.
    used: Result<usize, Halt>,
}

impl<G: Grammar> Shared<'_, '_, G> {
    /// Takes, reads and settles pieces, until the document has ended or any piece has halted.
    fn work(&self) {
        let mut bytes = Vec::new();
        let mut findings = Findings::default();
        loop {
            let Some(cut) = lock(&self.pieces).next(&mut bytes, G::guess_border) else {
                return;
            };
            // No lock is held while reading, which is where most of the time goes.
            let assumed = lock(&self.latest_context).clone();
            let attempt = self.attempt(&bytes, cut.start, cut.is_last, assumed, &mut findings);
            findings.batch.prepare();

            let goes_on = self.turns.take(cut.number, |settled| {
                if settled.outcome.is_ok() {
                    settled.outcome = self.settle(settled, &bytes, cut, attempt, &mut findings);
                }
                settled.outcome.is_ok()
            });
            if !goes_on {
                return;
            }
        }
    }

    /// Reads some bytes in a context. What is found replaces the content of `findings`.
    fn attempt(
        &self,
        bytes: &[u8],
        start: Place,
        is_last: bool,
        assumed: G::Context,
        findings: &mut Findings,
    ) -> Attempt<G::Context> {
        findings.clear();
        let mut context = assumed.clone();
        let mut read = |text: &str, is_last: bool| {
            let piece = Piece {
                text,
                start,
                is_last,
            };
            self.grammar.read(piece, &mut context, findings)
        };
        let used = match std::str::from_utf8(bytes) {
            Ok(text) => read(text, is_last),
            Err(fault) => {
                // The text before the fault is read first, as it may hold an earlier error.
                let valid = &bytes[..fault.valid_up_to()];
                let earlier = read(std::str::from_utf8(valid).unwrap_or_default(), false);
                let place = start.after(valid);
                let location = Location::new(self.file, Some(place.line), Some(place.column + 1));
                earlier.and(Err(stray_byte(bytes[valid.len()]).at(location).into()))
            }
        };
        Attempt {
            assumed,
            context,
            used,
        }
    }

    /// Passes on what a piece holds, after reading it again if the first `attempt` has assumed too
    /// much.
    fn settle(
        &self,
        settled: &mut Settled<'_, G::Context>,
        bytes: &[u8],
        cut: Cut,
        mut attempt: Attempt<G::Context>,
        findings: &mut Findings,
    ) -> Result<(), Halt> {
        cut.outcome?;
        let mut start = cut.start;
        let mut joined = std::mem::take(&mut settled.left_over);
        let mut text = bytes;
        if !joined.is_empty() {
            joined.extend_from_slice(bytes);
            if joined.len() < settled.retry_bytes && !cut.is_last {
                settled.left_over = joined;
                return Ok(());
            }
            start = settled.left_over_start;
            text = &joined;
        }
        if start != cut.start || attempt.assumed != settled.context {
            attempt = self.attempt(text, start, cut.is_last, settled.context.clone(), findings);
        }

        let (read, left_over) = text.split_at(attempt.used?);
        if !left_over.is_empty() {
            settled.left_over = left_over.to_vec();
            settled.left_over_start = start.after(read);
            settled.retry_bytes = 2 * left_over.len();
        }
        lock(&self.latest_context).clone_from(&attempt.context);
        settled.context = attempt.context;
        (settled.sink)(findings)
    }
}
