//! Data in a triple store.

mod http;
mod mirror;
mod plan;
mod residue;
mod rows;
mod split;
mod transfer;

pub(crate) use split::Restriction;

use crate::base::error::{Result, fail};
use crate::base::limits::with_large_stack;
use crate::base::monitor::Monitor;
use crate::eval::Evaluator;
use crate::rdf::Graph;
use crate::schema::Schema;
use crate::schema::sorted;
use oxiri::Iri;
use oxrdf::NamedNode;
use residue::Residue;
use split::Split;
use std::time::Duration;
use transfer::Transfer;
use ureq::tls::{Certificate, PemItem};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);

#[derive(Clone)]
enum Credentials {
    Basic(String, String),
    Bearer(String),
}

/// A SPARQL endpoint, which stands wherever a [`Graph`] does. Only SELECT queries are sent to it.
///
/// ```no_run
/// use kleene::{Endpoint, Options, Schema};
///
/// let endpoint = Endpoint::new("http://localhost:7878/query")?.graph("http://example.org/people")?;
/// let report = Schema::read(["shapes.ttl"])?.validate(&endpoint, &Options::new())?;
/// println!("{report}");
/// # Ok::<(), kleene::Error>(())
/// ```
#[derive(Clone)]
pub struct Endpoint {
    url: Iri<String>,
    graph: Option<NamedNode>,
    credentials: Option<Credentials>,
    roots: Option<Vec<Certificate<'static>>>,
    timeout: Duration,
}

impl Endpoint {
    /// The query service at an `http` or `https` URL. Nothing is sent yet.
    pub fn new(url: &str) -> Result<Endpoint> {
        // The URL may hold a secret, so it is not quoted.
        let is_web = |url: &Iri<String>| {
            ["http", "https"].contains(&&*url.scheme().to_lowercase())
                && url.authority().is_some_and(|a| !a.is_empty())
        };
        let Some(url) = Iri::parse(url.trim().to_owned()).ok().filter(is_web) else {
            fail!(Usage, "the endpoint must be an http:// or https:// URL");
        };
        if url
            .authority()
            .is_some_and(|authority| authority.contains('@'))
        {
            fail!(
                Usage,
                "the endpoint's URL holds credentials; put them in KLEENE_ENDPOINT_USER and KLEENE_ENDPOINT_PASSWORD"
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
    pub fn graph(self, iri: &str) -> Result<Endpoint> {
        match NamedNode::new(iri.trim_matches(['<', '>'])) {
            Ok(graph) => Ok(Endpoint {
                graph: Some(graph),
                ..self
            }),
            Err(cause) => fail!(Usage, "the graph {iri} is not an IRI: {cause}"),
        }
    }

    /// Sends these credentials, to this URL's scheme, host and port only.
    #[must_use]
    pub fn basic_auth(self, user: &str, password: &str) -> Endpoint {
        Endpoint {
            credentials: Some(Credentials::Basic(user.into(), password.into())),
            ..self
        }
    }

    /// Sends this token, to this URL's scheme, host and port only.
    #[must_use]
    pub fn bearer_token(self, token: &str) -> Endpoint {
        Endpoint {
            credentials: Some(Credentials::Bearer(token.trim().into())),
            ..self
        }
    }

    /// Takes credentials from `KLEENE_ENDPOINT_TOKEN`, or from `KLEENE_ENDPOINT_USER` and
    /// `KLEENE_ENDPOINT_PASSWORD`, and certificates from the file `SSL_CERT_FILE`, where those are set.
    pub fn with_environment(mut self) -> Result<Endpoint> {
        let read = |name: &str| std::env::var(name).ok().filter(|value| !value.is_empty());
        if let Some(file) =
            read("SSL_CERT_FILE").filter(|_| self.url.scheme().eq_ignore_ascii_case("https"))
        {
            let pem = std::fs::read(&file).map_err(crate::base::error::Error::from);
            self = pem
                .and_then(|pem| self.certificates(&pem))
                .map_err(|error| error.in_file(&file))?;
        }
        match ["TOKEN", "USER", "PASSWORD"].map(|name| read(&format!("KLEENE_ENDPOINT_{name}"))) {
            [None, None, None] => Ok(self),
            [Some(token), None, None] => Ok(self.bearer_token(&token)),
            [None, Some(user), password] => {
                Ok(self.basic_auth(&user, &password.unwrap_or_default()))
            }
            _ => fail!(
                Usage,
                "set either KLEENE_ENDPOINT_TOKEN, or KLEENE_ENDPOINT_USER and KLEENE_ENDPOINT_PASSWORD"
            ),
        }
    }

    /// Trusts the certificates in this PEM text, in place of Mozilla's roots.
    pub fn certificates(self, pem: &[u8]) -> Result<Endpoint> {
        let certificate = |item| {
            if let Ok(PemItem::Certificate(found)) = item {
                Some(found)
            } else {
                None
            }
        };
        let roots = Vec::from_iter(ureq::tls::parse_pem(pem).filter_map(certificate));
        if roots.is_empty() {
            fail!(Usage, "there is no certificate in PEM form");
        }
        Ok(Endpoint {
            roots: Some(roots),
            ..self
        })
    }

    /// Gives up on a store that is silent for this long. The default is ten minutes.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Endpoint {
        // A clock cannot hold every duration.
        Endpoint {
            timeout: timeout.clamp(Duration::from_millis(1), Duration::from_secs(1 << 30)),
            ..self
        }
    }

    /// The URL without its query, which may hold a key.
    fn name(&self) -> &str {
        self.url
            .as_str()
            .split(['?', '#'])
            .next()
            .unwrap_or_default()
    }

    /// Enough of the graph to decide some targets.
    pub(crate) fn residue(
        &self,
        schema: &Schema,
        scope: Restriction<'_>,
        monitor: &Monitor,
    ) -> Result<Residue> {
        let copying = |obstacle: &str, which: &str| {
            format!(
                "the store cannot decide {obstacle}, so all the triples that {which} shapes read were fetched"
            )
        };
        with_large_stack(|| {
            let mut transfer = Transfer::begin(self, monitor)?;
            match Split::new(&schema.0, scope) {
                Ok(split) => {
                    let obstacles = sorted(split.copied.iter().map(|pair| &pair.1));
                    transfer.warnings.extend(
                        obstacles
                            .into_iter()
                            .map(|obstacle| copying(obstacle, "those")),
                    );
                    split.run(transfer, schema, monitor)
                }
                Err(obstacle) => {
                    transfer.warnings.push(copying(&obstacle, "the"));
                    let graph = mirror::mirror(transfer, &schema.0, false)?;
                    Ok((Evaluator::new(schema, &graph, scope.nodes, monitor)?, None))
                }
            }
        })
    }

    /// The triples that the schema can see, and the other nodes if it or the caller needs them.
    pub(crate) fn mirror(
        &self,
        schema: &Schema,
        all_nodes: bool,
        monitor: &Monitor,
    ) -> Result<Graph> {
        mirror::mirror(Transfer::begin(self, monitor)?, &schema.0, all_nodes)
    }
}

impl std::fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Endpoint")
            .field("url", &self.name())
            .field("graph", &self.graph)
            .finish_non_exhaustive()
    }
}
