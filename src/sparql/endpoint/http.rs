//! The SPARQL 1.1 Protocol: one query out, its solutions back as a stream.

use super::{Credentials, Endpoint};
use crate::base::error::Result;
use crate::base::error::{Error, ErrorKind};
use crate::base::monitor::Monitor;
use base64::Engine;
use oxiri::Iri;
use sparesults::{
    QueryResultsFormat, QueryResultsParseError, QueryResultsParser, QuerySolution,
    ReaderQueryResultsParserOutput,
};
use std::fmt::Display;
use std::io::{BufRead, BufReader, Read};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};
use ureq::http::Response;
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body};

const ACCEPT: &str = "application/sparql-results+json, application/sparql-results+xml;q=0.9";
const ATTEMPTS: u32 = 6;
const FIRST_PAUSE: Duration = Duration::from_millis(200);
const LONGEST_PAUSE: Duration = Duration::from_secs(120);
const LONGEST_CONNECT: Duration = Duration::from_secs(30);
const REDIRECTS: usize = 5;
/// Bytes of an error's body that are read, and characters that are shown.
const EXCERPT: (u64, usize) = (16 << 10, 300);

enum Fault {
    Final(Error),
    /// Worth another attempt, after the pause that the store asks for.
    Passing(String, Option<Duration>),
}

pub(super) struct Client<'a> {
    endpoint: &'a Endpoint,
    pub monitor: &'a Monitor,
    agent: Agent,
}

/// Scheme, host and port.
fn origin(url: &Iri<String>) -> (String, String) {
    let (scheme, authority) = (
        url.scheme().to_lowercase(),
        url.authority().unwrap_or_default().to_lowercase(),
    );
    let usual = if scheme == "https" { ":443" } else { ":80" };
    (
        scheme,
        authority
            .strip_suffix(usual)
            .unwrap_or(&authority)
            .to_owned(),
    )
}

fn is_loopback(url: &Iri<String>) -> bool {
    let uri = url.as_str().parse::<ureq::http::Uri>().unwrap_or_default();
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost"
        || host
            .parse()
            .is_ok_and(|address: std::net::IpAddr| address.is_loopback())
}

fn header<'r>(response: &'r Response<Body>, name: &str) -> Option<&'r str> {
    response.headers().get(name)?.to_str().ok()
}

/// `Retry-After` is a number of seconds or a date.
fn pause(response: &Response<Body>) -> Option<Duration> {
    let text = header(response, "retry-after")?.trim();
    let until = |date: SystemTime| date.duration_since(SystemTime::now()).unwrap_or_default();
    text.parse()
        .map(Duration::from_secs)
        .ok()
        .or_else(|| httpdate::parse_http_date(text).ok().map(until))
}

impl Credentials {
    /// The scheme of the `Authorization` header, and what follows it.
    fn header(&self) -> (&'static str, String) {
        match self {
            Credentials::Basic(user, password) => (
                "Basic",
                base64::engine::general_purpose::STANDARD.encode(format!("{user}:{password}")),
            ),
            Credentials::Bearer(token) => ("Bearer", token.clone()),
        }
    }
}

impl<'a> Client<'a> {
    pub fn new(endpoint: &'a Endpoint, monitor: &'a Monitor) -> Client<'a> {
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, but builds wherever Rust does"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let roots = endpoint
            .roots
            .as_deref()
            .map_or(RootCerts::WebPki, RootCerts::new_with_certs);
        let patience = Some(endpoint.timeout);
        let config = Agent::config_builder()
            .tls_config(
                TlsConfig::builder()
                    .unversioned_rustls_crypto_provider(provider)
                    .root_certs(roots)
                    .build(),
            )
            .user_agent(concat!("kleene/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_connect(Some(endpoint.timeout.min(LONGEST_CONNECT)))
            .timeout_per_write(patience)
            .timeout_per_read(patience);
        let config = if is_loopback(&endpoint.url) {
            config.proxy(None)
        } else {
            config
        };
        Client {
            endpoint,
            monitor,
            agent: config.build().new_agent(),
        }
    }

    /// An error about this endpoint. A store may echo a request, so the secrets are taken out.
    pub fn error(&self, cause: impl Display) -> Error {
        Error::new(ErrorKind::Endpoint, self.hidden(cause.to_string()))
            .in_file(self.endpoint.name())
    }

    fn hidden(&self, text: String) -> String {
        let Some(credentials) = &self.endpoint.credentials else {
            return text;
        };
        let (Credentials::Basic(_, secret) | Credentials::Bearer(secret)) = credentials;
        let secrets = [credentials.header().1, secret.clone()];
        secrets
            .iter()
            .filter(|secret| !secret.is_empty())
            .fold(text, |text, secret| text.replace(secret, "…"))
    }

    /// Folds a query's solutions into a value, which starts afresh with each attempt.
    pub fn select<T: Default>(
        &self,
        query: &str,
        mut take: impl FnMut(&mut T, QuerySolution) -> Result<()>,
    ) -> Result<T> {
        for attempt in 1.. {
            self.monitor.check()?;
            let mut answer = T::default();
            let (cause, asked) = match self
                .post(query)
                .and_then(|r| self.read(r, |row| take(&mut answer, row)))
            {
                Ok(()) => return Ok(answer),
                Err(Fault::Final(error)) => return Err(error),
                Err(Fault::Passing(cause, asked)) => (cause, asked),
            };
            let pause = asked.unwrap_or(FIRST_PAUSE * (1 << (attempt - 1)));
            if attempt == ATTEMPTS {
                return Err(self.error(format_args!("{cause}; gave up after {ATTEMPTS} attempts")));
            } else if pause > LONGEST_PAUSE {
                return Err(self.error(format_args!(
                    "{cause}; it asks for a pause of {} s",
                    pause.as_secs()
                )));
            }
            let end = Instant::now() + pause;
            while let Some(left) = end.checked_duration_since(Instant::now()) {
                self.monitor.check()?;
                std::thread::sleep(left.min(Duration::from_millis(100)));
            }
        }
        unreachable!("the attempts are bounded")
    }

    fn fatal(&self, cause: impl Display) -> Fault {
        Fault::Final(self.error(cause))
    }

    fn post(&self, query: &str) -> Result<Response<Body>, Fault> {
        let mut url = self.endpoint.url.clone();
        for _ in 0..=REDIRECTS {
            let mut request = self.agent.post(url.as_str()).header("accept", ACCEPT);
            let is_home = origin(&url) == origin(&self.endpoint.url);
            if let Some((scheme, secret)) = self
                .endpoint
                .credentials
                .as_ref()
                .filter(|_| is_home)
                .map(Credentials::header)
            {
                request = request.header("authorization", format!("{scheme} {secret}"));
            }
            self.monitor.count_traffic(1, 0);
            let response = request
                .send_form([("query", query)])
                .map_err(|cause| self.broken(cause))?;
            let status = response.status();
            let location = header(&response, "location").filter(|_| status.is_redirection());
            let Some(location) = location else {
                return self.accepted(response, is_home);
            };
            let next = url
                .resolve(location)
                .map_err(|_| self.fatal("the store redirects to no valid URL"))?;
            if origin(&next).0 != "https" && origin(&next).0 != origin(&url).0 {
                return Err(self.fatal("the store redirects to a connection that is not secure"));
            }
            url = next;
        }
        Err(self.fatal(format_args!(
            "the store redirects more than {REDIRECTS} times"
        )))
    }

    fn broken(&self, cause: ureq::Error) -> Fault {
        use std::io::ErrorKind::{
            BrokenPipe, ConnectionAborted, ConnectionReset, TimedOut, UnexpectedEof,
        };
        let silent = || {
            let limit = self.endpoint.timeout;
            self.fatal(format_args!(
                "the store did not answer in time; --endpoint-timeout is {limit:?}"
            ))
        };
        match cause {
            ureq::Error::Timeout(_) => silent(),
            ureq::Error::Io(cause) if cause.kind() == TimedOut => silent(),
            ureq::Error::Io(cause)
                if [
                    BrokenPipe,
                    ConnectionAborted,
                    ConnectionReset,
                    UnexpectedEof,
                ]
                .contains(&cause.kind()) =>
            {
                Fault::Passing(format!("the answer was cut short: {cause}"), None)
            }
            ureq::Error::Io(cause) => self.fatal(format_args!("the request failed: {cause}")),
            cause => self.fatal(format_args!("the request failed: {cause}")),
        }
    }

    fn accepted(&self, response: Response<Body>, is_home: bool) -> Result<Response<Body>, Fault> {
        let status = response.status();
        let said = format!(
            "the store answers {}",
            status
                .to_string()
                .trim_end_matches(" <unknown status code>")
        );
        match status.as_u16() {
            // This is how Virtuoso marks an answer that its own time limit has cut.
            200 if header(&response, "x-sql-state") == Some("S1TAT") => {
                Err(self.fatal("the store ran out of time, and gave a partial answer"))
            }
            200 => Ok(response),
            408 | 429 | 502..=504 => Err(Fault::Passing(said, pause(&response))),
            401 | 403 => Err(self.fatal(match self.endpoint.credentials {
                None => format!(
                    "{said}; set KLEENE_ENDPOINT_TOKEN, or KLEENE_ENDPOINT_USER and KLEENE_ENDPOINT_PASSWORD"
                ),
                Some(_) if is_home => format!("{said} to the credentials"),
                Some(_) => format!("{said} after a redirect to another host, which gets no credentials"),
            })),
            code => {
                let mut bytes = Vec::new();
                // The status is the error, whether or not the body can be read.
                let _ = response.into_body().into_reader().take(EXCERPT.0).read_to_end(&mut bytes);
                let text = self.hidden(String::from_utf8_lossy(&bytes).into_owned());
                let text = Vec::from_iter(text.split_whitespace()).join(" ");
                let excerpt = if text.starts_with('<') || text.is_empty() {
                    String::new()
                } else {
                    format!(": {text:.*}", EXCERPT.1)
                };
                let hint =
                    if [404, 405].contains(&code) { "; is this the URL of the query service?" } else { "" };
                Err(self.fatal(format_args!("{said}{excerpt}{hint}")))
            }
        }
    }

    fn read(
        &self,
        response: Response<Body>,
        mut take: impl FnMut(QuerySolution) -> Result<()>,
    ) -> Result<(), Fault> {
        let kind = response
            .body()
            .mime_type()
            .unwrap_or("a body of no type")
            .to_lowercase();
        let mut body = BufReader::with_capacity(64 << 10, response.into_body().into_reader());
        let start = body.fill_buf().map_err(|cause| self.broken(cause.into()))?;
        // Some stores label results as plain text.
        let format = match start.trim_ascii_start().first() {
            _ if kind.contains("html") => None,
            _ if kind.ends_with("json") => Some(QueryResultsFormat::Json),
            _ if kind.ends_with("xml") => Some(QueryResultsFormat::Xml),
            Some(b'{') => Some(QueryResultsFormat::Json),
            Some(b'<') => Some(QueryResultsFormat::Xml),
            _ => None,
        };
        let no_results = || {
            self.fatal(format_args!("the store answers with {kind}, and not with SPARQL results; is this the URL of the query service?"))
        };
        let unreadable = |cause| match cause {
            QueryResultsParseError::Io(cause) => self.broken(cause.into()),
            QueryResultsParseError::Syntax(cause) => {
                let cause = self.hidden(cause.to_string());
                Fault::Passing(
                    format!(
                        "the answer is cut short or malformed: {cause:.*}",
                        EXCERPT.1
                    ),
                    None,
                )
            }
        };
        let parser = QueryResultsParser::from_format(format.ok_or_else(no_results)?);
        let ReaderQueryResultsParserOutput::Solutions(solutions) =
            parser.for_reader(body).map_err(unreadable)?
        else {
            return Err(self.fatal("the store answers a SELECT query with a boolean"));
        };
        for solution in solutions {
            self.monitor.count_traffic(0, 1);
            self.monitor.check().map_err(Fault::Final)?;
            take(solution.map_err(unreadable)?).map_err(Fault::Final)?;
        }
        Ok(())
    }
}
