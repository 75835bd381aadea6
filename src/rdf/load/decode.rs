//! From bytes as people save them to UTF-8: gzip, other encodings, byte-order marks and line ends.

use super::detect::detect;
use super::encodings::Encoding;
use super::gzip::Gzip;
use crate::base::error::{Error, ErrorKind, Location};
use crate::base::error::{Result, fail};
use crate::base::monitor::Monitor;
use crate::rdf::load::{Source, Syntax};
use std::io::{self, BufRead, BufReader, Cursor, Read};

const HEAD_BYTES: u64 = 64 << 10;

pub(crate) type Stream = Box<dyn Read + Send>;

/// An opened source whose syntax is known.
pub(crate) struct Document {
    pub source: Source,
    pub syntax: Syntax,
    pub stream: Stream,
    pub monitor: Monitor,
}

impl Document {
    pub fn open(source: Source, monitor: &Monitor) -> Result<Document> {
        let opened = decoded(&source, monitor).and_then(|(head, rest)| {
            let whole = (head.len() as u64) < HEAD_BYTES - 4;
            let syntax = source
                .syntax
                .map_or_else(|| detect(&source.name, &head, whole), Ok)?;
            Ok((syntax, Cursor::new(head).chain(rest)))
        });
        let (syntax, stream) = opened.map_err(|error| error.in_file(&source.name))?;
        Ok(Document {
            source,
            syntax,
            stream: Box::new(stream),
            monitor: monitor.clone(),
        })
    }

    /// The whole document, with line ends as `\n`.
    pub fn text(self) -> Result<String> {
        let mut text = String::new();
        let read = Lines::new(self.stream, &self.source.name).read_to_string(&mut text);
        read.map_err(|error| Error::from(error).in_file(&self.source.name))?;
        // In the notation a comment or an action ends with its line, so a lone CR must count too.
        Ok(if self.syntax == Syntax::Logic {
            text.replace('\r', "\n")
        } else {
            text
        })
    }
}

struct Watched(Stream, Monitor);

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.check().map_err(io::Error::other)?;
        self.0.read(buffer).inspect(|&bytes| self.1.advance(bytes))
    }
}

fn head_of(stream: &mut Stream) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    stream.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

fn decoded(source: &Source, monitor: &Monitor) -> Result<(Vec<u8>, Stream)> {
    let mut stream: Stream = Box::new(Watched(source.raw()?, monitor.clone()));
    let mut head = head_of(&mut stream)?;
    if head.starts_with(&[0x1F, 0x8B]) {
        stream = Box::new(Gzip::new(Cursor::new(head).chain(stream)));
        head = head_of(&mut stream)?;
    }
    if let Some(encoding) = Encoding::of(&head) {
        stream.read_to_end(&mut head)?;
        let text = encoding.decode(&source.name, &head)?;
        stream = Box::new(Cursor::new(text.into_bytes()));
        head = head_of(&mut stream)?;
    }
    while head.starts_with("\u{FEFF}".as_bytes()) && head.len() >= 3 {
        head.drain(..3);
    }
    if head.iter().take(64).any(|&byte| byte < 9) && std::str::from_utf8(&head).is_err()
        || head.starts_with(&[0])
    {
        fail!(
            Syntax,
            "this is a binary file, not RDF; of compressed files only gzip is read"
        );
    }
    Ok((head, stream))
}

/// The error for bytes that are not UTF-8. `line` is the line that `bytes` starts on.
pub(super) fn not_utf8(file: &str, line: u64, bytes: &[u8], fault: std::str::Utf8Error) -> Error {
    let (good, bad) = bytes.split_at(fault.valid_up_to());
    let line = line + memchr::memchr_iter(b'\n', good).count() as u64;
    let start = memchr::memrchr(b'\n', good).map_or(0, |end| end + 1);
    let column = String::from_utf8_lossy(&good[start..]).chars().count() as u64 + 1;
    let message = format!(
        "byte 0x{:02X} is not UTF-8; the file is binary or in a legacy code page such as Windows-1252, so save it as UTF-8",
        bad[0]
    );
    Error::new(ErrorKind::Syntax, message).at(Location::new(file, Some(line), Some(column)))
}

/// Checks UTF-8 and turns CRLF into LF, so that a long string means the same on every system.
pub(super) struct Lines {
    input: BufReader<Stream>,
    file: String,
    block: Cursor<Vec<u8>>,
    line: u64,
}

impl Lines {
    pub fn new(stream: Stream, file: &str) -> Lines {
        Lines {
            input: BufReader::new(stream),
            file: file.to_owned(),
            block: Cursor::default(),
            line: 1,
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        self.block.set_position(0);
        let block = self.block.get_mut();
        block.clear();
        self.input.by_ref().take(HEAD_BYTES).read_to_end(block)?;
        // Stop only after a whole character, and not inside a CRLF.
        while let (Some(&last), Some(&next)) = (block.last(), self.input.fill_buf()?.first()) {
            if next & 0xC0 != 0x80 && (last, next) != (b'\r', b'\n')
                || block.len() as u64 > HEAD_BYTES + 4
            {
                break;
            }
            block.push(next);
            self.input.consume(1);
        }
        let text = std::str::from_utf8(block);
        let text =
            text.map_err(|fault| io::Error::other(not_utf8(&self.file, self.line, block, fault)))?;
        self.line += memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64;
        if text.contains('\r') {
            *block = text.replace("\r\n", "\n").into_bytes();
        }
        Ok(())
    }
}

impl Read for Lines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.block.fill_buf()?.is_empty() {
            self.refill()?;
        }
        self.block.read(buffer)
    }
}
