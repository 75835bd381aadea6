//! Decompresses gzip, zstd, bzip2 and xz, as their own commands do.
//!
//! The format is told from the first bytes, and never from the file's name. In each of them a file
//! may be several streams, one after another, as the parallel packers write it.

use crate::base::error::Error;
use flate2::bufread::GzDecoder;
use std::io::{self, BufRead, BufReader, Read};

/// How many compressed bytes are read at once.
const BUFFER_BYTES: usize = 32 << 10;

/// The logarithm of the largest window that zstd may ask for, which is that of `zstd --long=31`.
/// The decoder's default refuses what `--long` makes of a large dump.
const MAX_ZSTD_WINDOW_LOG: u32 = if usize::BITS > 32 { 31 } else { 30 };

/// Bytes that any thread may read.
pub(crate) type Stream = Box<dyn Read + Send>;

/// A format in which a file is packed.
#[derive(Clone, Copy)]
pub(super) enum Compression {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
}

impl Compression {
    /// Returns the format of a file that begins with these bytes, if it is packed.
    pub fn of(head: &[u8]) -> Option<Compression> {
        Some(match head {
            [0x1F, 0x8B, ..] => Compression::Gzip,
            // The second form is a frame to be skipped, with which pzstd begins a file.
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Compression::Zstd,
            // The letters alone could begin a prefixed name, so the mark of a block or of the
            // end of the stream must follow.
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
                if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P") =>
            {
                Compression::Bzip2
            }
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Compression::Xz,
            _ => return None,
        })
    }

    /// Returns the content of a stream in this format.
    pub fn unpack(self, packed: Stream) -> io::Result<Stream> {
        let packed = BufReader::with_capacity(BUFFER_BYTES, packed);
        let (name, decoder): (&str, Stream) = match self {
            Compression::Gzip => (
                "gzip",
                Box::new(Gzip {
                    member: Some(GzDecoder::new(packed)),
                }),
            ),
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(packed)?;
                decoder.window_log_max(MAX_ZSTD_WINDOW_LOG)?;
                ("zstd", Box::new(decoder))
            }
            Compression::Bzip2 => (
                "bzip2",
                Box::new(bzip2::bufread::MultiBzDecoder::new(packed)),
            ),
            Compression::Xz => ("xz", Box::new(lzma_rust2::XzReader::new(packed, true))),
        };
        Ok(Box::new(Blaming { name, decoder }))
    }
}

/// A decoder whose errors say which format they are about, which its own words do not.
struct Blaming {
    name: &'static str,
    decoder: Stream,
}

impl Read for Blaming {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(buffer).map_err(|fault| {
            // A failing disk and a cancellation come from below the decoder.
            let is_own = fault.get_ref().is_some_and(|inner| inner.is::<Error>());
            if is_own || fault.raw_os_error().is_some() {
                return fault;
            }
            io::Error::other(format!(
                "the {} data is cut short or damaged ({fault})",
                self.name
            ))
        })
    }
}

/// The decompressed content of a gzip stream.
///
/// A file is any number of members (RFC 1952, section 2.2). Tapes and some archivers pad a member
/// with zero bytes, which flate2's decoder for several members would take for a damaged header. So
/// members are decoded one by one here, and zeros between them skipped.
struct Gzip<R> {
    /// The decoder of the current member, or `None` after the last.
    member: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let length = member.read(buffer)?;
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
