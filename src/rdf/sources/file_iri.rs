//! Converts between paths and `file:` IRIs (RFC 8089).
//!
//! A file's IRI is the default base of its relative IRIs. So an `owl:imports <common.ttl>` comes
//! out of the parser as a `file:` IRI, which must then be turned back into a path.

use std::path::{Path, PathBuf};

/// Returns the `file:` IRI of a path. If the file exists, symbolic links and `..` are resolved, so
/// that two spellings of its path give one IRI.
pub(super) fn file_iri(path: &Path) -> String {
    let absolute = path
        .canonicalize()
        .or_else(|_| std::path::absolute(path))
        .unwrap_or_default();
    let with_slashes = absolute.to_string_lossy().replace('\\', "/");
    // On Windows, a canonical path begins with `\\?\`.
    let from_root = with_slashes
        .trim_start_matches("//?/")
        .trim_start_matches('/');
    format!("file:///{}", escape_path(from_root))
}

/// Returns the path that a `file:` IRI names, if that is on this machine.
pub(crate) fn local_path(iri: &str) -> Option<PathBuf> {
    let after_scheme = iri.strip_prefix("file:")?.split('#').next()?;
    let escaped = after_scheme
        .strip_prefix("//localhost")
        .or(after_scheme.strip_prefix("//"))
        .unwrap_or(after_scheme);
    // To read another host's file would be to fetch it, and nothing is ever fetched.
    if !escaped.starts_with('/') || escaped.starts_with("//") {
        return None;
    }
    let path = unescape_path(escaped)?;
    if cfg!(windows) {
        // The path begins with its drive, as in `file:///C:/shapes.ttl`.
        Some(path.trim_start_matches(['/', '\\']).into())
    } else {
        Some(path.into())
    }
}

/// Percent-encodes a path, so that it can be part of an IRI.
pub(crate) fn escape_path(path: &str) -> String {
    let mut escaped = String::new();
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~:".contains(&byte) {
            escaped.push(char::from(byte));
        } else {
            escaped += &format!("%{byte:02X}");
        }
    }
    escaped
}

/// Undoes percent-encoding, if the result is UTF-8. A `%` that starts no escape stands for itself.
fn unescape_path(escaped: &str) -> Option<String> {
    let mut pieces = escaped.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let encoded = piece
            .get(..2)
            .and_then(|digits| u8::from_str_radix(digits, 16).ok());
        let (byte, rest) = match encoded {
            Some(byte) => (byte, &piece[2..]),
            None => (b'%', piece),
        };
        bytes.push(byte);
        bytes.extend_from_slice(rest.as_bytes());
    }
    String::from_utf8(bytes).ok()
}
