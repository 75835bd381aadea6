//! Opens a source, and makes UTF-8 of bytes as people save them.
//!
//! Compression, encodings and byte-order marks are told from the first bytes, the *head*. That
//! is read ahead and then put back before the rest, so nothing needs to seek and a pipe works as a
//! file does. Line ends are made uniform by [`Lines`], which the fast paths do without.

use super::compression::Compression;
pub(crate) use super::compression::Stream;
use super::detect::detect;
use super::encodings::Encoding;
use crate::base::error::{Error, ErrorKind, Location, Result, fail, line_breaks};
use crate::base::monitor::Monitor;
use crate::rdf::sources::{Source, Syntax};
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::str::Utf8Error;
use std::sync::Arc;

/// How many bytes are read ahead to tell the encoding and the syntax.
const HEAD_BYTES: usize = 64 << 10;
/// How many bytes [`Lines`] checks at once.
const BLOCK_BYTES: usize = 64 << 10;
/// The most bytes that one character takes in UTF-8.
const MAX_CHAR_BYTES: usize = 4;

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// An opened source whose syntax is known.
pub(crate) struct Document {
    pub source: Source,
    pub syntax: Syntax,
    /// The content, decompressed and decoded. That it is UTF-8 has not been checked yet.
    pub stream: Stream,
    pub monitor: Monitor,
}

impl Document {
    /// Opens a source. Reading it reports progress to `monitor`, and fails once that is cancelled.
    pub fn open(source: Source, monitor: &Monitor) -> Result<Document> {
        let in_file = |error: Error| error.in_file(&source.name);
        let content = decoded(&source, monitor).map_err(in_file)?;
        let syntax = match source.syntax {
            Some(syntax) => syntax,
            None => detect(&source.name, &content.head, content.is_all_head()).map_err(in_file)?,
        };
        Ok(Document {
            source,
            syntax,
            stream: content.into_stream(),
            monitor: monitor.clone(),
        })
    }

    /// Returns the document, and a way to get its content again as often as needed. That of a pipe
    /// is held in memory for this.
    pub fn repeatable(mut self) -> Result<(Document, impl Fn() -> Result<Document>)> {
        let mut held = None;
        if !self.source.is_repeatable() {
            let mut bytes = Vec::new();
            self.stream.read_to_end(&mut bytes)?;
            let bytes = Arc::<[u8]>::from(bytes);
            self.stream = Box::new(Cursor::new(bytes.clone()));
            held = Some(bytes);
        }
        let (source, syntax) = (self.source.clone(), self.syntax);
        // The bytes are counted as progress only once.
        let monitor = self.monitor.without_progress();
        let open_again = move || {
            let stream: Stream = match &held {
                Some(bytes) => Box::new(Cursor::new(bytes.clone())),
                None => decoded(&source, &monitor)?.into_stream(),
            };
            Ok(Document {
                source: source.clone(),
                syntax,
                stream,
                monitor: monitor.clone(),
            })
        };
        Ok((self, open_again))
    }

    /// Returns the whole document, with each CRLF as `\n`.
    pub fn text(self) -> Result<String> {
        let file = &self.source.name;
        let mut text = String::new();
        Lines::new(self.stream, file)
            .read_to_string(&mut text)
            .map_err(|error| Error::from(error).in_file(file))?;
        // In the notation a comment or an action ends with its line, so a lone CR must count too.
        if self.syntax == Syntax::Logic {
            text = text.replace('\r', "\n");
        }
        Ok(text)
    }
}

/// A reader that reports its progress, and fails once the work is cancelled.
struct Monitored {
    input: Stream,
    monitor: Monitor,
}

impl Read for Monitored {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.monitor.check().map_err(io::Error::other)?;
        let length = self.input.read(buffer)?;
        self.monitor.advance(length);
        Ok(length)
    }
}

/// A stream whose head has been read ahead.
struct Peeked {
    head: Vec<u8>,
    rest: Stream,
}

impl Peeked {
    fn new(input: impl Read + Send + 'static) -> Result<Peeked> {
        let mut rest: Stream = Box::new(input);
        let mut head = Vec::new();
        rest.by_ref()
            .take(HEAD_BYTES as u64)
            .read_to_end(&mut head)?;
        Ok(Peeked { head, rest })
    }

    /// Whether the head is all that there is. A full head may have lost a byte-order mark, so one
    /// that is just a character short does not count.
    fn is_all_head(&self) -> bool {
        self.head.len() < HEAD_BYTES - MAX_CHAR_BYTES
    }

    /// Returns the stream from its start.
    fn into_stream(self) -> Stream {
        Box::new(Cursor::new(self.head).chain(self.rest))
    }
}

/// Opens a source whose lines are needed as they come. A pipe is not read ahead, unless its first
/// bytes show that it is compressed or in another encoding. It may begin with a byte-order mark.
pub(super) fn open_as_it_comes(source: &Source, monitor: &Monitor) -> Result<Stream> {
    let mut input = BufReader::new(source.raw()?);
    let first = input.fill_buf()?;
    let is_plain = Compression::of(first).is_none() && Encoding::of(first).is_none();
    if is_plain && !source.is_repeatable() {
        return Ok(Box::new(input));
    }
    Ok(decode(Box::new(input), &source.name, monitor)?.into_stream())
}

/// Opens a source, and undoes compression, any encoding other than UTF-8, and byte-order marks.
fn decoded(source: &Source, monitor: &Monitor) -> Result<Peeked> {
    decode(source.raw()?, &source.name, monitor)
}

/// Does the work of [`decoded`] on the bytes of a file of this name.
fn decode(input: Stream, file: &str, monitor: &Monitor) -> Result<Peeked> {
    // Progress is counted before decompression, since the total is the size of the file.
    let mut content = Peeked::new(Monitored {
        input,
        monitor: monitor.clone(),
    })?;
    if let Some(compression) = Compression::of(&content.head) {
        content = Peeked::new(compression.unpack(content.into_stream())?)?;
    }
    if let Some(encoding) = Encoding::of(&content.head) {
        let mut bytes = content.head;
        content.rest.read_to_end(&mut bytes)?;
        let text = encoding.decode(file, &bytes)?;
        content = Peeked::new(Cursor::new(text.into_bytes()))?;
    }
    // To the parsers a byte-order mark is a syntax error.
    while content.head.starts_with(BYTE_ORDER_MARK) {
        content.head.drain(..BYTE_ORDER_MARK.len());
    }
    if is_binary(&content.head) {
        fail!(
            Syntax,
            "this is a binary file, not RDF; of compressed files only gzip, zstd, bzip2 and \
             xz are read"
        );
    }
    Ok(content)
}

/// Whether a file is no text at all. A control character alone does not show that, since a literal
/// may hold one. Nor do bytes that are not UTF-8, for which [`not_utf8`] has better advice.
fn is_binary(head: &[u8]) -> bool {
    let has_early_control = head.iter().take(64).any(|&byte| byte < b'\t');
    head.starts_with(&[0]) || (has_early_control && std::str::from_utf8(head).is_err())
}

/// Returns the error for bytes that are not UTF-8. `first_line` is the line that `bytes` starts on.
pub(super) fn not_utf8(file: &str, first_line: u64, bytes: &[u8], fault: Utf8Error) -> Error {
    let (good, bad) = bytes.split_at(fault.valid_up_to());
    let line = first_line + line_breaks(good);
    let line_start = memchr::memrchr(b'\n', good).map_or(0, |line_feed| line_feed + 1);
    let column = String::from_utf8_lossy(&good[line_start..]).chars().count() as u64 + 1;
    stray_byte(bad[0]).at(Location::new(file, Some(line), Some(column)))
}

/// Returns the error for the first byte of a document that is not UTF-8.
pub(super) fn stray_byte(byte: u8) -> Error {
    let message = format!(
        "byte 0x{byte:02X} is not UTF-8; the file is binary or in a legacy code page such as \
         Windows-1252, so save it as UTF-8"
    );
    Error::new(ErrorKind::Syntax, message)
}

/// A reader that checks UTF-8 and turns CRLF into LF, so that a string of several lines means the
/// same on every system.
pub(super) struct Lines {
    input: BufReader<Stream>,
    file: String,
    /// Bytes that have been checked and converted, and are being given out.
    block: Cursor<Vec<u8>>,
    /// The line that the next block starts on.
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

    /// Reads, checks and converts the next block. At the end of the input that is empty.
    fn refill(&mut self) -> io::Result<()> {
        self.block.set_position(0);
        let block = self.block.get_mut();
        read_block(&mut self.input, block)?;
        let text = match std::str::from_utf8(block) {
            Ok(text) => text,
            Err(fault) => {
                let error = not_utf8(&self.file, self.line, block, fault);
                return Err(io::Error::other(error));
            }
        };
        self.line += line_breaks(text.as_bytes());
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

/// Replaces the content of `block` by the next bytes, and ends it neither inside a character nor
/// inside a CRLF.
fn read_block(input: &mut impl BufRead, block: &mut Vec<u8>) -> io::Result<()> {
    block.clear();
    input.by_ref().take(BLOCK_BYTES as u64).read_to_end(block)?;
    while let (Some(&last), Some(&next)) = (block.last(), input.fill_buf()?.first()) {
        let continues_char = next & 0b1100_0000 == 0b1000_0000;
        let continues_line_end = last == b'\r' && next == b'\n';
        // Input that is not UTF-8 may have continuation bytes without end.
        let is_overlong = block.len() > BLOCK_BYTES + MAX_CHAR_BYTES;
        if is_overlong || !(continues_char || continues_line_end) {
            break;
        }
        block.push(next);
        input.consume(1);
    }
    Ok(())
}
