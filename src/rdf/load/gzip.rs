//! Decompresses gzip as the `gzip` command does.
//!
//! A file is any number of members, one after another (RFC 1952, section 2.2). Tapes and some
//! archivers pad a member with zero bytes, which flate2's decoder for several members would take
//! for a damaged header. So members are decoded one by one here, and zeros between them skipped.

use flate2::bufread::GzDecoder;
use std::io::{self, BufRead, BufReader, Read};

/// How many compressed bytes are read at once.
const BUFFER_BYTES: usize = 32 << 10;

/// The decompressed content of a gzip stream.
pub(super) struct Gzip<R> {
    /// The decoder of the current member, or `None` after the last.
    member: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> Gzip<R> {
    pub fn new(input: R) -> Gzip<R> {
        let input = BufReader::with_capacity(BUFFER_BYTES, input);
        Gzip {
            member: Some(GzDecoder::new(input)),
        }
    }
}

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let length = member.read(buffer).map_err(blame_gzip)?;
            // To read nothing into an empty buffer does not mean that the member has ended.
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let has_more = skip_zeros(member.get_mut())?;
            self.member = match self.member.take() {
                Some(ended) if has_more => Some(GzDecoder::new(ended.into_inner())),
                _ => None,
            };
        }
        Ok(0)
    }
}

/// Consumes zero bytes, and returns whether any other byte follows.
fn skip_zeros(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = input.fill_buf()?;
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!bytes.is_empty());
        }
        input.consume(zeros);
    }
}

/// Makes an error of the decoder say that it is about gzip, which its own words do not.
fn blame_gzip(fault: io::Error) -> io::Error {
    match fault.kind() {
        io::ErrorKind::UnexpectedEof | io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
            io::Error::other(format!("the gzip data is cut short or damaged ({fault})"))
        }
        _ => fault,
    }
}
