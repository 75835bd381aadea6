//! The public [`Endpoint`]: where a store is, and how to connect to it.
//!
//! An endpoint holds settings only, and opens no connection until a question is asked. Its
//! credentials are secret, and so may be the query string of its URL. Neither appears in an error
//! or in `Debug` output.

use crate::base::error::{Error, Result, fail};
use oxiri::Iri;
use oxrdf::NamedNode;
use std::fmt;
use std::time::Duration;
use ureq::tls::{Certificate, PemItem};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);
/// A socket refuses a time-out of zero.
const MIN_TIMEOUT: Duration = Duration::from_millis(1);
/// A clock cannot hold a deadline that is arbitrarily far away. This one is 34 years off.
const MAX_TIMEOUT: Duration = Duration::from_secs(1 << 30);

/// What goes into the `Authorization` header. It has no `Debug`, so that it is never printed.
#[derive(Clone)]
pub(super) enum Credentials {
    Basic { user: String, password: String },
    Bearer(String),
}

/// A SPARQL endpoint, which stands wherever a [`Graph`](crate::Graph) does. Only SELECT queries are
/// sent to it.
///
/// ```no_run
/// use kleene::{Endpoint, Options, Schema};
///
/// let endpoint = Endpoint::new("http://localhost:7878/query")?
///     .graph("http://example.org/people")?;
/// let report = Schema::read(["shapes.ttl"])?.validate(&endpoint, &Options::new())?;
/// println!("{report}");
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone)]
pub struct Endpoint {
    pub(super) url: Iri<String>,
    /// The named graph to read, or `None` for the store's default graph.
    pub(super) graph: Option<NamedNode>,
    pub(super) credentials: Option<Credentials>,
    /// The certificates to trust, or `None` for Mozilla's roots.
    pub(super) roots: Option<Vec<Certificate<'static>>>,
    /// How long the store may be silent. A long answer may take longer than this in all.
    pub(super) timeout: Duration,
}

impl Endpoint {
    /// The query service at an `http` or `https` URL. Nothing is sent yet.
    pub fn new(url: &str) -> Result<Endpoint> {
        // The URL may hold a secret, so the errors do not quote it.
        let Some(url) = Iri::parse(url.trim().to_owned()).ok().filter(is_web_url) else {
            fail!(Usage, "the endpoint must be an http:// or https:// URL");
        };
        if url.authority().unwrap_or_default().contains('@') {
            fail!(
                Usage,
                "the endpoint's URL holds credentials; \
                 put them in KLEENE_ENDPOINT_USER and KLEENE_ENDPOINT_PASSWORD"
            );
        }
        Ok(Endpoint {
            url,
            graph: None,
            credentials: None,
            roots: None,
            timeout: DEFAULT_TIMEOUT,
        })
    }

    /// Takes this named graph, and not the store's default graph.
    pub fn graph(mut self, iri: &str) -> Result<Endpoint> {
        match NamedNode::new(iri.trim_matches(['<', '>'])) {
            Ok(graph) => self.graph = Some(graph),
            Err(cause) => fail!(Usage, "the graph {iri} is not an IRI: {cause}"),
        }
        Ok(self)
    }

    /// Sends these credentials, to this URL's scheme, host and port only.
    #[must_use]
    pub fn basic_auth(mut self, user: &str, password: &str) -> Endpoint {
        self.credentials = Some(Credentials::Basic {
            user: user.into(),
            password: password.into(),
        });
        self
    }

    /// Sends this token, to this URL's scheme, host and port only.
    #[must_use]
    pub fn bearer_token(mut self, token: &str) -> Endpoint {
        self.credentials = Some(Credentials::Bearer(token.trim().into()));
        self
    }

    /// Takes credentials from `KLEENE_ENDPOINT_TOKEN`, or from `KLEENE_ENDPOINT_USER` and
    /// `KLEENE_ENDPOINT_PASSWORD`, and certificates from the file `SSL_CERT_FILE`, where those are
    /// set.
    pub fn with_environment(mut self) -> Result<Endpoint> {
        // Plain HTTP needs no certificates, so a faulty file must not stand in its way.
        if self.url.scheme().eq_ignore_ascii_case("https")
            && let Some(file) = environment_variable("SSL_CERT_FILE")
        {
            let in_file = |error: Error| error.in_file(&file);
            let pem = std::fs::read(&file).map_err(|cause| in_file(cause.into()))?;
            self = self.certificates(&pem).map_err(in_file)?;
        }
        let token = environment_variable("KLEENE_ENDPOINT_TOKEN");
        let user = environment_variable("KLEENE_ENDPOINT_USER");
        let password = environment_variable("KLEENE_ENDPOINT_PASSWORD");
        match (token, user, password) {
            (None, None, None) => Ok(self),
            (Some(token), None, None) => Ok(self.bearer_token(&token)),
            (None, Some(user), password) => {
                Ok(self.basic_auth(&user, &password.unwrap_or_default()))
            }
            _ => fail!(
                Usage,
                "set either KLEENE_ENDPOINT_TOKEN, \
                 or KLEENE_ENDPOINT_USER and KLEENE_ENDPOINT_PASSWORD"
            ),
        }
    }

    /// Trusts the certificates in this PEM text, in place of Mozilla's roots.
    pub fn certificates(mut self, pem: &[u8]) -> Result<Endpoint> {
        let mut roots = Vec::new();
        for item in ureq::tls::parse_pem(pem) {
            if let Ok(PemItem::Certificate(certificate)) = item {
                roots.push(certificate);
            }
        }
        if roots.is_empty() {
            fail!(Usage, "there is no certificate in PEM form");
        }
        self.roots = Some(roots);
        Ok(self)
    }

    /// Gives up on a store that is silent for this long. The default is ten minutes.
    #[must_use]
    pub fn timeout(mut self, timeout: Duration) -> Endpoint {
        self.timeout = timeout.clamp(MIN_TIMEOUT, MAX_TIMEOUT);
        self
    }

    /// What messages call the endpoint: its URL without the query string, which may hold a key.
    pub(super) fn name(&self) -> &str {
        let url = self.url.as_str();
        url.split(['?', '#']).next().unwrap_or_default()
    }
}

impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Endpoint")
            .field("url", &self.name())
            .field("graph", &self.graph)
            .finish_non_exhaustive()
    }
}

/// Whether a URL is `http` or `https`, and has a host.
fn is_web_url(url: &Iri<String>) -> bool {
    let scheme = url.scheme().to_lowercase();
    let has_host = !url.authority().unwrap_or_default().is_empty();
    matches!(scheme.as_str(), "http" | "https") && has_host
}

/// The value of an environment variable. One that is empty counts as not set.
fn environment_variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}
