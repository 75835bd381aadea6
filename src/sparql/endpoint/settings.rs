//! The public [`Endpoint`]: where a store is, and how to connect to it.
//!
//! An endpoint holds settings only, and opens no connection until a question is asked. Its
//! credentials are secret, and so may be its headers and the query string of its URL. None of them
//! appears in an error or in `Debug` output.

use crate::base::error::{Error, Result, fail};
use oxiri::Iri;
use oxrdf::NamedNode;
use std::fmt;
use std::str::FromStr;
use std::time::Duration;
use ureq::http::{HeaderName, HeaderValue};
use ureq::tls::{Certificate, PemItem};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);
/// A socket refuses a time-out of zero.
const MIN_TIMEOUT: Duration = Duration::from_millis(1);
/// A clock cannot hold a deadline that is arbitrarily far away. This one is 34 years off.
const MAX_TIMEOUT: Duration = Duration::from_secs(1 << 30);
/// Wikidata allows a client five queries at once.
const DEFAULT_CONNECTIONS: usize = 4;
const MAX_CONNECTIONS: usize = 16;

/// The headers that say how a request or its answer is encoded. They are the client's to set.
const RESERVED_HEADERS: [&str; 6] = [
    "accept-encoding",
    "connection",
    "content-encoding",
    "content-length",
    "content-type",
    "transfer-encoding",
];

/// How the work of a validation is divided between a store and Kleene. The answer is the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EndpointStrategy {
    /// Pushes if the store's counts show that to be less work and the store proves right, and
    /// fetches otherwise.
    #[default]
    Auto,
    /// The store finds the nodes that may fail, and only their triples are fetched. It is an error
    /// if the store gets a probe wrong. What no store can decide is still fetched.
    Push,
    /// Every triple of the predicates that the shapes read is fetched, by the plainest queries.
    Fetch,
}

impl FromStr for EndpointStrategy {
    type Err = Error;

    /// Reads `auto`, `push` or `fetch`.
    fn from_str(name: &str) -> Result<EndpointStrategy> {
        match name {
            "auto" => Ok(EndpointStrategy::Auto),
            "push" => Ok(EndpointStrategy::Push),
            "fetch" => Ok(EndpointStrategy::Fetch),
            _ => fail!(Usage, "unknown strategy {name}: use auto, push or fetch"),
        }
    }
}

/// A header that the user has added. It has no `Debug`, so that it is never printed.
#[derive(Clone)]
pub(super) struct Header {
    /// In lower case.
    pub name: String,
    pub value: String,
}

impl Header {
    /// Whether any server may see it. Any other header may hold a key.
    pub fn is_public(&self) -> bool {
        matches!(
            self.name.as_str(),
            "accept" | "api-user-agent" | "from" | "user-agent"
        )
    }
}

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
    pub(super) headers: Vec<Header>,
    pub(super) strategy: EndpointStrategy,
    /// The most requests that are under way at once.
    pub(super) connections: usize,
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
            headers: Vec::new(),
            strategy: EndpointStrategy::Auto,
            connections: DEFAULT_CONNECTIONS,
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

    /// Chooses how the work is divided. [`Monitor::notes`](crate::Monitor::notes) tells which way a
    /// question took, and why.
    #[must_use]
    pub fn strategy(mut self, strategy: EndpointStrategy) -> Endpoint {
        self.strategy = strategy;
        self
    }

    /// Has at most this many requests under way at once, from 1 to 16. The default is 4.
    pub fn connections(mut self, connections: usize) -> Result<Endpoint> {
        if !(1..=MAX_CONNECTIONS).contains(&connections) {
            fail!(
                Usage,
                "the number of connections must be from 1 to {MAX_CONNECTIONS}"
            );
        }
        self.connections = connections;
        Ok(self)
    }

    /// Sends this header with every request, in place of any other of that name.
    ///
    /// `User-Agent`, `Api-User-Agent`, `From` and `Accept` follow every redirect. Any other header
    /// is treated as credentials are: it goes to this URL's scheme, host and port only, and is
    /// never printed.
    ///
    /// ```
    /// let endpoint = kleene::Endpoint::new("https://query.wikidata.org/sparql")?
    ///     .header("User-Agent", "shape-check/1.0 (data@example.org)")?;
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn header(mut self, name: &str, value: &str) -> Result<Endpoint> {
        // A secret may have been put in the wrong place, so a faulty name is not quoted either.
        let Ok(name) = HeaderName::from_str(name.trim()) else {
            fail!(Usage, "the name of a header must be one word of ASCII");
        };
        let value = value.trim();
        if HeaderValue::from_str(value).is_err() {
            fail!(Usage, "the header {name} holds a control character");
        }
        if RESERVED_HEADERS.contains(&name.as_str()) {
            fail!(Usage, "the header {name} cannot be changed");
        }
        self.headers.retain(|header| header.name != name.as_str());
        self.headers.push(Header {
            name: name.as_str().to_owned(),
            value: value.to_owned(),
        });
        Ok(self)
    }

    /// Whether the user has added a header with this name, which is in lower case.
    pub(super) fn has_header(&self, name: &str) -> bool {
        self.headers.iter().any(|header| header.name == name)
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
            .field("strategy", &self.strategy)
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
