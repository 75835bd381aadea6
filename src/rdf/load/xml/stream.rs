//! The rewritten document as a stream. Rewriting runs on a thread of its own, ahead of the parser.

use super::rewrite;
use crate::base::error::{Result, fail};
use crate::rdf::load::disguise::has_marks;
use crate::rdf::load::malformed::Faults;
use std::cell::Cell;
use std::io::{self, BufRead, Cursor, Read};
use std::sync::mpsc::{self, Receiver};

enum Message {
    Piece(String),
    End(Result<Faults>),
}

pub(in crate::rdf::load) struct Rewritten<'a> {
    /// `None` after the end.
    messages: Option<Receiver<Message>>,
    piece: Cursor<Vec<u8>>,
    has_disguised: &'a Cell<bool>,
    /// At the end it gets the IRIs whose `rdf:ID` is no XML name.
    faults: &'a Cell<Faults>,
}

impl<'a> Rewritten<'a> {
    pub fn new(
        file: &str,
        text: String,
        base: &str,
        has_disguised: &'a Cell<bool>,
        faults: &'a Cell<Faults>,
    ) -> Rewritten<'a> {
        let (file, base, (sender, receiver)) =
            (file.to_owned(), base.to_owned(), mpsc::sync_channel(4));
        std::thread::spawn(move || {
            let mut emit = |piece: String| match sender.send(Message::Piece(piece)) {
                Ok(()) => Ok(()),
                Err(_) => fail!(Cancelled, "the parser has stopped"),
            };
            let outcome = rewrite(&file, &text, &base, &mut emit);
            // A parser that has stopped has an error of its own.
            let _ = sender.send(Message::End(outcome));
        });
        Rewritten {
            messages: Some(receiver),
            piece: Cursor::default(),
            has_disguised,
            faults,
        }
    }
}

impl Read for Rewritten<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.piece.fill_buf()?.is_empty() {
            let Some(messages) = &self.messages else {
                break;
            };
            // A thread that ends without a word must not pass for the end of the document.
            match messages.recv().map_err(io::Error::other)? {
                Message::Piece(piece) => {
                    self.has_disguised
                        .set(self.has_disguised.get() || has_marks(&piece));
                    self.piece = Cursor::new(piece.into_bytes());
                }
                Message::End(outcome) => {
                    self.faults.set(outcome.map_err(io::Error::other)?);
                    self.messages = None;
                }
            }
        }
        self.piece.read(buffer)
    }
}
