//! Finds out which line a parser is on, although its triples carry no position.
//!
//! A streaming parser asks for more input only when it has handed out all that it can make of what
//! it has. So if it gets one line at a time, each triple or error comes from the latest line.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Cursor, Read};

/// A reader that gives out at most one line for each call.
pub(super) struct LineFeed<'a, R> {
    input: BufReader<R>,
    /// Is set to the line, from 1, that the parser's latest triple or error came from.
    line: &'a Cell<u64>,
    lines_read: u64,
    /// The latest line, of which a part may have been given out.
    pending: Cursor<Vec<u8>>,
}

impl<'a, R: Read> LineFeed<'a, R> {
    pub fn new(input: R, line: &'a Cell<u64>) -> LineFeed<'a, R> {
        LineFeed {
            input: BufReader::new(input),
            line,
            lines_read: 0,
            pending: Cursor::default(),
        }
    }

    /// Makes the next line the pending one. At the end of the input that is empty.
    fn next_line(&mut self) -> io::Result<()> {
        self.pending.set_position(0);
        let text = self.pending.get_mut();
        text.clear();
        if self.input.read_until(b'\n', text)? > 0 {
            self.lines_read += 1;
        }
        Ok(())
    }
}

impl<R: Read> Read for LineFeed<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.pending.fill_buf()?.is_empty() {
            self.next_line()?;
            // A parser knows that a literal has ended only at the next token, which may open a
            // later line. So that start is given out first, while `line` is still the literal's.
            let closing = closing_length(self.pending.get_ref());
            if closing > 0 {
                let length = closing.min(buffer.len());
                return self.pending.read(&mut buffer[..length]);
            }
        }
        self.line.set(self.lines_read);
        self.pending.read(buffer)
    }
}

/// Returns the length of the start of a line that can only close what came before: white space,
/// closing punctuation, and a comment after those.
fn closing_length(line: &[u8]) -> usize {
    let is_closing = |byte: &&u8| byte.is_ascii_whitespace() || b";,.])".contains(byte);
    let length = line.iter().take_while(is_closing).count();
    if line.get(length) == Some(&b'#') {
        line.len()
    } else {
        length
    }
}
