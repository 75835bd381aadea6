//! The client's side of the SPARQL 1.1 Protocol: one query goes out by POST, and its solutions
//! come back as a stream.
//!
//! A query changes nothing in the store, so a request that fails for a passing reason is simply
//! sent again. Redirects are followed here and not by the HTTP library, which lets this file keep
//! two promises: credentials go only to the endpoint's own origin, and HTTPS never gives way to
//! HTTP. A store may echo a request in an error, so secrets are removed from every message.

use super::settings::{Credentials, Endpoint};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::monitor::Monitor;
use base64::Engine;
use oxiri::Iri;
use sparesults::{
    QueryResultsFormat, QueryResultsParseError, QueryResultsParser, QuerySolution,
    ReaderQueryResultsParserOutput,
};
use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Read};
use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};
use ureq::http::{Response, Uri};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body};

const ACCEPT: &str = "application/sparql-results+json, application/sparql-results+xml;q=0.9";
const MAX_ATTEMPTS: u32 = 6;
const MAX_REDIRECTS: usize = 5;
/// The pause after the first attempt, unless the store asks for another. It doubles each time.
const FIRST_PAUSE: Duration = Duration::from_millis(200);
/// If the store asks for a longer pause than this, the client gives up.
const MAX_PAUSE: Duration = Duration::from_secs(120);
/// How often a pause is interrupted to see whether the run has been cancelled.
const CANCEL_CHECK_INTERVAL: Duration = Duration::from_millis(100);
const MAX_CONNECT_TIME: Duration = Duration::from_secs(30);
/// How much of the body of an error response is read.
const MAX_ERROR_BYTES: u64 = 16 << 10;
/// How much of a store's or a parser's own message is shown.
const MAX_EXCERPT_CHARS: usize = 300;
const READ_BUFFER_BYTES: usize = 64 << 10;

/// Why one attempt at a query failed.
enum Failure {
    /// Another attempt would fare no better.
    Final(Error),
    /// Another attempt is worth making, after the pause that the store may have asked for.
    Transient {
        cause: String,
        retry_after: Option<Duration>,
    },
}

/// Sends queries to one endpoint, and keeps its connections open between them.
pub(super) struct Client<'a> {
    endpoint: &'a Endpoint,
    pub monitor: &'a Monitor,
    agent: Agent,
}

impl<'a> Client<'a> {
    /// Sets up a client. Nothing is sent yet.
    pub fn new(endpoint: &'a Endpoint, monitor: &'a Monitor) -> Client<'a> {
        let mut config = Agent::config_builder()
            .tls_config(tls_config(endpoint))
            .user_agent(concat!("kleene/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_connect(Some(endpoint.timeout.min(MAX_CONNECT_TIME)))
            .timeout_per_write(Some(endpoint.timeout))
            .timeout_per_read(Some(endpoint.timeout));
        // A proxy would take a loopback address to mean its own machine.
        if is_loopback(&endpoint.url) {
            config = config.proxy(None);
        }
        Client {
            endpoint,
            monitor,
            agent: config.build().new_agent(),
        }
    }

    /// Runs a SELECT query, and folds its solutions into a value with `take`. The value starts
    /// afresh with each attempt, so nothing is left in it of an answer that was cut short.
    pub fn select<T: Default>(
        &self,
        query: &str,
        mut take: impl FnMut(&mut T, QuerySolution) -> Result<()>,
    ) -> Result<T> {
        let mut attempt = 1;
        loop {
            self.monitor.check()?;
            let mut answer = T::default();
            let (cause, retry_after) = match self.attempt(query, |row| take(&mut answer, row)) {
                Ok(()) => return Ok(answer),
                Err(Failure::Final(error)) => return Err(error),
                Err(Failure::Transient { cause, retry_after }) => (cause, retry_after),
            };
            if attempt == MAX_ATTEMPTS {
                return Err(self.error(format!("{cause}; gave up after {MAX_ATTEMPTS} attempts")));
            }
            let pause = retry_after.unwrap_or(FIRST_PAUSE * (1 << (attempt - 1)));
            if pause > MAX_PAUSE {
                let seconds = pause.as_secs();
                return Err(self.error(format!("{cause}; it asks for a pause of {seconds} s")));
            }
            self.sleep(pause)?;
            attempt += 1;
        }
    }

    /// An error about this endpoint, with no secret in it.
    pub fn error(&self, cause: impl Display) -> Error {
        let message = self.without_secrets(cause.to_string());
        Error::new(ErrorKind::Endpoint, message).in_file(self.endpoint.name())
    }

    /// The same error, as a reason not to try again.
    fn fatal(&self, cause: impl Display) -> Failure {
        Failure::Final(self.error(cause))
    }

    /// Replaces the password or token in a text, both as it is sent and as it was given. This
    /// must come before a text is shortened, or a part of a secret could remain.
    fn without_secrets(&self, mut text: String) -> String {
        if let Some(credentials) = &self.endpoint.credentials {
            for secret in [credentials.encoded().as_str(), credentials.secret()] {
                if !secret.is_empty() {
                    text = text.replace(secret, "…");
                }
            }
        }
        text
    }

    /// Waits, unless the run is cancelled meanwhile.
    fn sleep(&self, pause: Duration) -> Result<()> {
        let end = Instant::now() + pause;
        while let Some(left) = end.checked_duration_since(Instant::now()) {
            self.monitor.check()?;
            std::thread::sleep(left.min(CANCEL_CHECK_INTERVAL));
        }
        Ok(())
    }

    /// Sends the query once, and hands each solution to `take` as it arrives.
    fn attempt(
        &self,
        query: &str,
        mut take: impl FnMut(QuerySolution) -> Result<()>,
    ) -> Result<(), Failure> {
        let body = self.post(query)?.into_body();
        let media_type = body.mime_type().unwrap_or("a body of no type");
        let media_type = media_type.to_lowercase();
        let mut reader = BufReader::with_capacity(READ_BUFFER_BYTES, body.into_reader());
        let start = reader
            .fill_buf()
            .map_err(|cause| self.connection_failure(cause.into()))?;
        let Some(format) = results_format(&media_type, start) else {
            return Err(self.fatal(format_args!(
                "the store answers with {media_type}, and not with SPARQL results; \
                 is this the URL of the query service?"
            )));
        };
        let results = QueryResultsParser::from_format(format)
            .for_reader(reader)
            .map_err(|cause| self.parse_failure(cause))?;
        let ReaderQueryResultsParserOutput::Solutions(solutions) = results else {
            return Err(self.fatal("the store answers a SELECT query with a boolean"));
        };
        for solution in solutions {
            self.monitor.count_traffic(0, 1);
            self.monitor.check().map_err(Failure::Final)?;
            let solution = solution.map_err(|cause| self.parse_failure(cause))?;
            take(solution).map_err(Failure::Final)?;
        }
        Ok(())
    }

    /// Posts the query, again at each redirect, and returns the response if it is a success.
    fn post(&self, query: &str) -> Result<Response<Body>, Failure> {
        let mut url = self.endpoint.url.clone();
        for _ in 0..=MAX_REDIRECTS {
            let origin = Origin::of(&url);
            let is_own_origin = origin == Origin::of(&self.endpoint.url);
            let mut request = self.agent.post(url.as_str()).header("accept", ACCEPT);
            if is_own_origin && let Some(credentials) = &self.endpoint.credentials {
                request = request.header("authorization", credentials.authorization());
            }
            self.monitor.count_traffic(1, 0);
            let response = request
                .send_form([("query", query)])
                .map_err(|cause| self.connection_failure(cause))?;
            let Some(location) = redirect_location(&response) else {
                return self.check_status(response, is_own_origin);
            };
            url = url
                .resolve(location)
                .map_err(|_| self.fatal("the store redirects to no valid URL"))?;
            let next_scheme = Origin::of(&url).scheme;
            if next_scheme != "https" && next_scheme != origin.scheme {
                return Err(self.fatal("the store redirects to a connection that is not secure"));
            }
        }
        Err(self.fatal(format_args!(
            "the store redirects more than {MAX_REDIRECTS} times"
        )))
    }

    /// Passes on a successful response, and turns any other into a failure that says what to do.
    /// `is_own_origin` tells whether the request could carry the credentials.
    fn check_status(
        &self,
        response: Response<Body>,
        is_own_origin: bool,
    ) -> Result<Response<Body>, Failure> {
        let status = response.status().to_string();
        let status = status.trim_end_matches(" <unknown status code>");
        let answers = format!("the store answers {status}");
        match response.status().as_u16() {
            // This is how Virtuoso marks an answer that its own time limit has cut.
            200 if header(&response, "x-sql-state") == Some("S1TAT") => {
                Err(self.fatal("the store ran out of time, and gave a partial answer"))
            }
            200 => Ok(response),
            408 | 429 | 502..=504 => Err(Failure::Transient {
                cause: answers,
                retry_after: retry_after(&response),
            }),
            401 | 403 => {
                let advice = if self.endpoint.credentials.is_none() {
                    "; set KLEENE_ENDPOINT_TOKEN, \
                     or KLEENE_ENDPOINT_USER and KLEENE_ENDPOINT_PASSWORD"
                } else if is_own_origin {
                    " to the credentials"
                } else {
                    " after a redirect to another host, which gets no credentials"
                };
                Err(self.fatal(format_args!("{answers}{advice}")))
            }
            code => {
                let mut message = answers;
                if let Some(excerpt) = self.excerpt(response.into_body()) {
                    message += &format!(": {excerpt}");
                }
                if matches!(code, 404 | 405) {
                    message += "; is this the URL of the query service?";
                }
                Err(self.fatal(message))
            }
        }
    }

    /// The start of an error response's body, on one line. There is none if the body is empty or
    /// is markup, which would tell a reader nothing.
    fn excerpt(&self, body: Body) -> Option<String> {
        let mut bytes = Vec::new();
        // The status is the error, whether or not the body can be read.
        let _ = body
            .into_reader()
            .take(MAX_ERROR_BYTES)
            .read_to_end(&mut bytes);
        let text = self.without_secrets(String::from_utf8_lossy(&bytes).into_owned());
        let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
        if line.is_empty() || line.starts_with('<') {
            return None;
        }
        Some(format!("{line:.MAX_EXCERPT_CHARS$}"))
    }

    /// Classifies a fault of the connection. Only one that broke off is tried again: after a
    /// time-out, the store may still be working on the same query.
    fn connection_failure(&self, cause: ureq::Error) -> Failure {
        let timed_out = || {
            let limit = self.endpoint.timeout;
            self.fatal(format_args!(
                "the store did not answer in time; --endpoint-timeout is {limit:?}"
            ))
        };
        match cause {
            ureq::Error::Timeout(_) => timed_out(),
            ureq::Error::Io(cause) => match cause.kind() {
                io::ErrorKind::TimedOut => timed_out(),
                io::ErrorKind::BrokenPipe
                | io::ErrorKind::ConnectionAborted
                | io::ErrorKind::ConnectionReset
                | io::ErrorKind::UnexpectedEof => Failure::Transient {
                    cause: format!("the answer was cut short: {cause}"),
                    retry_after: None,
                },
                _ => self.fatal(format_args!("the request failed: {cause}")),
            },
            cause => self.fatal(format_args!("the request failed: {cause}")),
        }
    }

    /// Classifies a fault in reading the results. A body of no stated length that is cut short
    /// shows only as a syntax error, so those are tried again.
    fn parse_failure(&self, cause: QueryResultsParseError) -> Failure {
        match cause {
            QueryResultsParseError::Io(cause) => self.connection_failure(cause.into()),
            QueryResultsParseError::Syntax(cause) => {
                let cause = self.without_secrets(cause.to_string());
                Failure::Transient {
                    cause: format!(
                        "the answer is cut short or malformed: {cause:.MAX_EXCERPT_CHARS$}"
                    ),
                    retry_after: None,
                }
            }
        }
    }
}

impl Credentials {
    /// The value of the `Authorization` header.
    fn authorization(&self) -> String {
        match self {
            Credentials::Basic { .. } => format!("Basic {}", self.encoded()),
            Credentials::Bearer(_) => format!("Bearer {}", self.encoded()),
        }
    }

    /// The credentials as they stand in that header.
    fn encoded(&self) -> String {
        match self {
            Credentials::Basic { user, password } => {
                base64::engine::general_purpose::STANDARD.encode(format!("{user}:{password}"))
            }
            Credentials::Bearer(token) => token.clone(),
        }
    }

    /// The password or the token.
    fn secret(&self) -> &str {
        match self {
            Credentials::Basic { password, .. } => password,
            Credentials::Bearer(token) => token,
        }
    }
}

/// The scheme, host and port of a URL, in a form that can be compared.
#[derive(PartialEq, Eq)]
struct Origin {
    scheme: String,
    /// The host, and the port unless it is the scheme's default.
    authority: String,
}

impl Origin {
    fn of(url: &Iri<String>) -> Origin {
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

/// TLS that trusts the endpoint's own certificates if it has some, and otherwise Mozilla's roots.
fn tls_config(endpoint: &Endpoint) -> TlsConfig {
    #[allow(
        deprecated,
        reason = "ring has no post-quantum key exchange, but builds wherever Rust does"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let roots = match &endpoint.roots {
        Some(certificates) => RootCerts::new_with_certs(certificates),
        None => RootCerts::WebPki,
    };
    TlsConfig::builder()
        .unversioned_rustls_crypto_provider(provider)
        .root_certs(roots)
        .build()
}

/// Whether a URL names this machine, as `localhost` or by a loopback address.
fn is_loopback(url: &Iri<String>) -> bool {
    let uri = url.as_str().parse::<Uri>().unwrap_or_default();
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback())
}

/// The value of a header, if it is there and is text.
fn header<'r>(response: &'r Response<Body>, name: &str) -> Option<&'r str> {
    response.headers().get(name)?.to_str().ok()
}

/// Where a response sends the client, if it is a redirect.
fn redirect_location(response: &Response<Body>) -> Option<&str> {
    if response.status().is_redirection() {
        header(response, "location")
    } else {
        None
    }
}

/// The pause that `Retry-After` asks for, as a number of seconds or as a date.
fn retry_after(response: &Response<Body>) -> Option<Duration> {
    let text = header(response, "retry-after")?.trim();
    if let Ok(seconds) = text.parse() {
        return Some(Duration::from_secs(seconds));
    }
    let date = httpdate::parse_http_date(text).ok()?;
    Some(date.duration_since(SystemTime::now()).unwrap_or_default())
}

/// The format of a body, from its media type or else from its first bytes: some stores label
/// results as plain text. A web page begins as XML does, so it is ruled out first.
fn results_format(media_type: &str, start: &[u8]) -> Option<QueryResultsFormat> {
    if media_type.contains("html") {
        None
    } else if media_type.ends_with("json") {
        Some(QueryResultsFormat::Json)
    } else if media_type.ends_with("xml") {
        Some(QueryResultsFormat::Xml)
    } else {
        match start.trim_ascii_start().first() {
            Some(b'{') => Some(QueryResultsFormat::Json),
            Some(b'<') => Some(QueryResultsFormat::Xml),
            _ => None,
        }
    }
}
