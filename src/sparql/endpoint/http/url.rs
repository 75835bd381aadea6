//! What the client needs to know of a URL: whom it may trust there, and whether it is this machine.

use oxiri::Iri;
use std::net::IpAddr;
use ureq::http::Uri;

/// The scheme, host and port of a URL, in a form that can be compared.
#[derive(PartialEq, Eq)]
pub(super) struct Origin {
    pub scheme: String,
    /// The host, and the port unless it is the scheme's default.
    authority: String,
}

impl Origin {
    pub fn of(url: &Iri<String>) -> Origin {
        let scheme = url.scheme().to_lowercase();
        let authority = url.authority().unwrap_or_default().to_lowercase();
        let default_port = if scheme == "https" { ":443" } else { ":80" };
        let authority = authority.strip_suffix(default_port).unwrap_or(&authority);
        Origin {
            scheme,
            authority: authority.to_owned(),
        }
    }
}

/// Whether a URL names this machine, as `localhost` or by a loopback address.
pub(super) fn is_loopback(url: &Iri<String>) -> bool {
    let uri = url.as_str().parse::<Uri>().unwrap_or_default();
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback())
}
