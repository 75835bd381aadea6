//! The fast path for Turtle and TriG.
//!
//! Each statement is tried as a plain one (`statements`, `terms`). If it is none, `extent` finds
//! its end and `authority` gives it to oxttl, which so decides all that is rare and words every
//! error. The next statement is tried as a plain one again.

mod authority;
mod context;
mod extent;
mod statements;
mod terms;

pub(super) use context::Context;

use super::draft::Draft;
use super::place::{Piece, Places};
use super::scanner::{Scanner, is_space};
use super::speculation::{Findings, Grammar, Halt};
use crate::base::limits::LINE_BYTES;
use authority::Statement;
use context::Block;
use extent::{Ending, pass_statement};
use statements::Effect;
use terms::{Terms, next_token};

/// How a document of Turtle or TriG is read.
pub(super) struct Turtle<'a> {
    pub file: &'a str,
    pub has_graphs: bool,
    /// Whether to find the line of each triple.
    pub wants_lines: bool,
}

impl Grammar for Turtle<'_> {
    type Context = Context;

    /// The end of a graph is the best place, since the next piece can then assume that none is open.
    /// Otherwise it is the end of a line that ends with a dot.
    fn guess_border(text: &[u8]) -> Option<usize> {
        let line_ends = || memchr::memrchr_iter(b'\n', text).map(|at| at + 1);
        let after_graph = memchr::memrchr(b'}', text)
            .filter(|&at| text[..at].ends_with(b"\n"))
            .filter(|&at| text.get(at + 1).copied().is_some_and(is_space));
        let after_dot = || {
            let mut last_lines = line_ends().take(MAX_GUESSED_LINES);
            last_lines.find(|&end| text[..end].trim_ascii_end().ends_with(b"."))
        };
        after_graph.map(|at| at + 1).or_else(after_dot)
    }

    fn read(
        &self,
        piece: Piece<'_>,
        context: &mut Context,
        findings: &mut Findings,
    ) -> Result<usize, Halt> {
        let mut reader = PieceReader {
            turtle: self,
            piece,
            scanner: Scanner::new(piece.text),
            places: Places::new(piece),
            draft: Draft::for_piece_at(piece.start.offset),
            context,
            findings,
        };
        loop {
            reader.scanner.skip_space();
            let start = reader.scanner.at;
            if start == piece.text.len()
                && (!piece.is_last || reader.context.block == Block::Outside)
            {
                return Ok(start);
            }
            if !reader.read_plain() && !reader.read_other(start)? {
                return Ok(start);
            }
        }
    }
}

/// How many lines at the end of a piece are searched for the end of a statement.
const MAX_GUESSED_LINES: usize = 2048;

/// The reading of one piece.
struct PieceReader<'a, 't> {
    turtle: &'a Turtle<'a>,
    piece: Piece<'t>,
    scanner: Scanner<'t>,
    places: Places<'t>,
    draft: Draft,
    context: &'a mut Context,
    findings: &'a mut Findings,
}

impl PieceReader<'_, '_> {
    /// Reads the next comments or the next statement, and returns whether that is plain.
    fn read_plain(&mut self) -> bool {
        if self.scanner.peek() == Some(b'#') {
            let has_token = next_token(&mut self.scanner).is_some();
            let has_ended = self.scanner.rest().is_empty() && self.piece.text.ends_with('\n');
            return has_token || has_ended;
        }
        self.draft.clear();
        let mut terms = Terms {
            scanner: &mut self.scanner,
            context: self.context,
            draft: &mut self.draft,
        };
        let Some(effect) = terms.statement(self.turtle.has_graphs) else {
            return false;
        };
        self.commit();
        match effect {
            Effect::Nothing => {}
            Effect::Prefix(prefix, iri) => self.context.declare(&prefix, &iri),
            Effect::Base(iri) => self.context.base = iri,
            Effect::Enter(block) => self.context.block = block,
        }
        true
    }

    /// Moves the triples of a plain statement to the findings.
    fn commit(&mut self) {
        let findings = &mut *self.findings;
        for [predicate, object] in self.draft.queries() {
            let in_force = || self.context.namespaces();
            findings
                .declarations
                .note_texts(predicate, object, in_force);
        }
        if self.turtle.wants_lines {
            let lines = self.draft.offsets().map(|at| self.places.of(at).line);
            findings.lines.extend(lines);
        }
        self.draft.commit(&mut findings.batch, &mut findings.faults);
    }

    /// Has oxttl read the statement at `start`, and returns whether the piece holds all of it.
    fn read_other(&mut self, start: usize) -> Result<bool, Halt> {
        let may_be_plain = self.scanner.may_need_more(self.piece);
        self.scanner.at = start;
        let ending = pass_statement(&mut self.scanner).unwrap_or_else(|| {
            self.scanner.at = self.piece.text.len();
            self.ending_of_piece()
        });
        let statement = Statement {
            text: &self.piece.text[start..self.scanner.at],
            start: self.places.of(start),
            ending,
            file: self.turtle.file,
            has_graphs: self.turtle.has_graphs,
            wants_lines: self.turtle.wants_lines,
        };
        if ending == Ending::Piece {
            if !may_be_plain && statement.text.len() > LINE_BYTES {
                statement.check_start(self.context)?;
            }
            return Ok(false);
        }
        let Err(error) = statement.read(self.context, self.findings) else {
            return Ok(true);
        };
        // To name the fault, oxttl may have to look past the end, as in the short escape of `"\U1" .`
        let with_rest = Statement {
            text: &self.piece.text[start..],
            ending: self.ending_of_piece(),
            ..statement
        };
        with_rest.check_start(self.context)?;
        if self.piece.is_last {
            return Err(error.into());
        }
        Ok(false)
    }

    fn ending_of_piece(&self) -> Ending {
        if self.piece.is_last {
            Ending::Document
        } else {
            Ending::Piece
        }
    }
}
