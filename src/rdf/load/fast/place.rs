//! Places in a document that is read in pieces.

/// The place of a byte in a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    /// The number of bytes before it.
    pub offset: u64,
    /// Its line, from 1. A line ends in LF, CR or both.
    pub line: u64,
    /// The number of characters before it on its line.
    pub column: u64,
}

impl Place {
    pub const START: Place = Place {
        offset: 0,
        line: 1,
        column: 0,
    };

    /// Returns the place after a text that starts here. The text must not end within a CRLF.
    pub fn after(self, text: &[u8]) -> Place {
        let line_feeds = memchr::memchr_iter(b'\n', text).count();
        let is_alone = |&at: &usize| text.get(at + 1) != Some(&b'\n');
        let lone_returns = memchr::memchr_iter(b'\r', text).filter(is_alone).count();
        let (column, last_line) = match memchr::memrchr2(b'\n', b'\r', text) {
            Some(line_end) => (0, &text[line_end + 1..]),
            None => (self.column, text),
        };
        let characters = last_line.iter().filter(|&&byte| starts_character(byte));
        Place {
            offset: self.offset + text.len() as u64,
            line: self.line + (line_feeds + lone_returns) as u64,
            column: column + characters.count() as u64,
        }
    }
}

/// Whether a byte of UTF-8 is the first of its character.
pub(super) fn starts_character(byte: u8) -> bool {
    byte & 0b1100_0000 != 0b1000_0000
}

/// A stretch of a document that begins between two statements, and may end anywhere.
#[derive(Clone, Copy)]
pub(super) struct Piece<'t> {
    pub text: &'t str,
    pub start: Place,
    /// Whether the document ends with it.
    pub is_last: bool,
}

/// Finds the places of ascending offsets in a piece, and looks at each byte once in all.
pub(super) struct Places<'t> {
    piece: Piece<'t>,
    latest: Place,
}

impl<'t> Places<'t> {
    pub fn new(piece: Piece<'t>) -> Places<'t> {
        Places {
            piece,
            latest: piece.start,
        }
    }

    /// Returns the place of an offset in the piece. An offset before the latest counts as that.
    pub fn of(&mut self, offset: usize) -> Place {
        let passed = (self.latest.offset - self.piece.start.offset) as usize;
        let between = self.piece.text.as_bytes().get(passed..offset);
        self.latest = self.latest.after(between.unwrap_or_default());
        self.latest
    }
}
