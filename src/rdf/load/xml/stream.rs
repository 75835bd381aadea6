//! Offers the rewritten document to the parser as a stream of bytes.
//!
//! Rewriting runs on a thread of its own, and sends its output through a bounded channel. So it
//! overlaps with parsing, and the rewritten document is never in memory as a whole. If the parser
//! stops early, the channel closes, and the thread ends when it next tries to send.

use super::document::rewrite;
use crate::base::error::{Result, fail};
use crate::rdf::load::disguise::has_marks;
use crate::rdf::load::malformed::Faults;
use std::cell::Cell;
use std::io::{self, BufRead, Cursor, Read};
use std::sync::mpsc::{self, Receiver, SyncSender};

/// How many pieces the rewriting may be ahead of the parser.
const MAX_WAITING_PIECES: usize = 4;

/// What the rewriting thread sends: any number of pieces, and then the end.
enum Message {
    Piece(String),
    End(Result<Faults>),
}

/// A reader of the rewritten document. An error of the rewriting becomes an error of reading.
///
/// The parser takes ownership of its reader, so what else there is to report goes into two cells
/// that the caller keeps.
pub(in crate::rdf::load) struct Rewritten<'a> {
    /// This is `None` once the end has been received.
    messages: Option<Receiver<Message>>,
    /// The piece that is being read.
    piece: Cursor<Vec<u8>>,
    /// Is set before the parser sees any text in which something is disguised.
    has_disguised: &'a Cell<bool>,
    /// Gets, at the end, the IRIs that come from an `rdf:ID` which is no XML name.
    faults: &'a Cell<Faults>,
}

impl<'a> Rewritten<'a> {
    /// Starts to rewrite a document. `file` is its name for errors, and `base` is its base IRI.
    pub fn new(
        file: &str,
        text: String,
        base: &str,
        has_disguised: &'a Cell<bool>,
        faults: &'a Cell<Faults>,
    ) -> Rewritten<'a> {
        let file = file.to_owned();
        let base = base.to_owned();
        let (sender, receiver) = mpsc::sync_channel(MAX_WAITING_PIECES);
        std::thread::spawn(move || rewrite_and_send(&file, &text, &base, &sender));
        Rewritten {
            messages: Some(receiver),
            piece: Cursor::default(),
            has_disguised,
            faults,
        }
    }
}

/// Does the work of the rewriting thread.
fn rewrite_and_send(file: &str, text: &str, base: &str, sender: &SyncSender<Message>) {
    let mut emit = |piece: String| {
        if sender.send(Message::Piece(piece)).is_err() {
            fail!(Cancelled, "the parser has stopped");
        }
        Ok(())
    };
    let outcome = rewrite(file, text, base, &mut emit);
    // If nobody is listening, the parser has stopped, and has an outcome of its own to report.
    let _ = sender.send(Message::End(outcome));
}

impl Read for Rewritten<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.piece.fill_buf()?.is_empty()
            && let Some(messages) = &self.messages
        {
            // A channel that closes before `End` means that the thread has panicked. That must be
            // an error, and not pass for the end of the document.
            match messages.recv().map_err(io::Error::other)? {
                Message::Piece(piece) => {
                    if !self.has_disguised.get() && has_marks(&piece) {
                        self.has_disguised.set(true);
                    }
                    self.piece = Cursor::new(piece.into_bytes());
                }
                Message::End(outcome) => {
                    let faults = outcome.map_err(io::Error::other)?;
                    self.faults.set(faults);
                    self.messages = None;
                }
            }
        }
        self.piece.read(buffer)
    }
}
