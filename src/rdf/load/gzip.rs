//! Gzip as the `gzip` command reads it: any number of members, and zero bytes after each, which tapes and some
//! archivers add.

use flate2::bufread::GzDecoder;
use std::io::{self, BufRead, BufReader, Read};

pub(super) struct Gzip<R> {
    /// `None` after the last member.
    member: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> Gzip<R> {
    pub fn new(input: R) -> Gzip<R> {
        Gzip {
            member: Some(GzDecoder::new(BufReader::with_capacity(32 << 10, input))),
        }
    }
}

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let length = member.read(buffer).map_err(naming_gzip)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let has_more = skip_zeros(member.get_mut())?;
            self.member = self
                .member
                .take()
                .filter(|_| has_more)
                .map(|done| GzDecoder::new(done.into_inner()));
        }
        Ok(0)
    }
}

/// Gives whether any other byte follows.
fn skip_zeros(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = input.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => input.consume(zeros),
        }
    }
}

/// The decoder's errors do not say what has failed.
fn naming_gzip(fault: io::Error) -> io::Error {
    match fault.kind() {
        io::ErrorKind::UnexpectedEof | io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
            io::Error::other(format!("the gzip data is cut short or damaged ({fault})"))
        }
        _ => fault,
    }
}
