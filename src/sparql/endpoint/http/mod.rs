//! The client's side of the SPARQL 1.1 Protocol: one query goes out by POST, and its solutions
//! come back as a stream.
//!
//! A query changes nothing in the store, so a request that fails for a passing reason is simply
//! sent again. This file decides when. `exchange` makes one attempt's requests, `turns` limits how
//! many are under way, and `secrets` keeps credentials out of every message.

mod exchange;
mod secrets;
mod turns;
mod url;

use super::results::{Fault, Format, Take};
use super::settings::Endpoint;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::monitor::Monitor;
use exchange::media_type;
use oxrdf::Variable;
use secrets::without_secrets;
use std::fmt::Display;
use std::io::{self, BufRead, BufReader};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;
use turns::Turns;
use ureq::Agent;
use ureq::tls::{RootCerts, TlsConfig};
use url::is_loopback;

const MAX_ATTEMPTS: u32 = 6;
/// The pause after the first attempt, unless the store asks for another. It doubles each time.
const FIRST_PAUSE: Duration = Duration::from_millis(200);
/// If the store asks for a longer pause than this, the client gives up.
const MAX_PAUSE: Duration = Duration::from_secs(120);
const MAX_CONNECT_TIME: Duration = Duration::from_secs(30);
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
    /// The response ended in good order, but in the middle of its document. Something on the way
    /// may have cut it, or the store may always stop there. A second attempt tells which.
    EndsEarly,
}

/// Sends queries to one endpoint, from any number of threads, and keeps its connections open
/// between them.
pub(super) struct Client<'a> {
    pub endpoint: &'a Endpoint,
    pub monitor: &'a Monitor,
    agent: Agent,
    turns: Turns,
    /// Whether a request has failed for a reason that any other query would meet too.
    has_no_access: AtomicBool,
}

impl<'a> Client<'a> {
    /// Sets up a client. Nothing is sent yet.
    pub fn new(endpoint: &'a Endpoint, monitor: &'a Monitor) -> Client<'a> {
        let mut config = Agent::config_builder()
            .tls_config(tls_config(endpoint))
            .user_agent(concat!("kleene/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections(endpoint.connections)
            .max_idle_connections_per_host(endpoint.connections)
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
            turns: Turns::new(endpoint.connections),
            has_no_access: AtomicBool::new(false),
        }
    }

    /// Runs a SELECT query, and folds the values that its solutions give to some variables into a
    /// value with `take`. The value starts afresh with each attempt, so nothing is left in it of an
    /// answer that was cut short.
    pub fn select<T: Default>(
        &self,
        query: &str,
        variables: &[Variable],
        mut take: impl FnMut(&mut T, &[String]) -> Result<()>,
    ) -> Result<T> {
        let _turn = self.turns.take();
        let mut has_ended_early = false;
        let mut attempt = 1;
        loop {
            self.turns.wait_out_pause(self.monitor)?;
            let mut answer = T::default();
            let outcome = self.attempt(query, variables, &mut |row| take(&mut answer, row));
            let (cause, retry_after) = match outcome {
                Ok(()) => return Ok(answer),
                Err(Failure::Final(error)) => return Err(error),
                Err(Failure::Transient { cause, retry_after }) => (cause, retry_after),
                Err(Failure::EndsEarly) if has_ended_early => {
                    return Err(self.error("the answer was cut short, twice"));
                }
                Err(Failure::EndsEarly) => {
                    has_ended_early = true;
                    ("the answer was cut short".to_owned(), None)
                }
            };
            if attempt == MAX_ATTEMPTS {
                return Err(self.give_up(format!("{cause}; gave up after {MAX_ATTEMPTS} attempts")));
            }
            let pause = retry_after.unwrap_or(FIRST_PAUSE * (1 << (attempt - 1)));
            if pause > MAX_PAUSE {
                let seconds = pause.as_secs();
                return Err(self.give_up(format!("{cause}; it asks for a pause of {seconds} s")));
            }
            self.turns.pause(pause);
            attempt += 1;
        }
    }

    /// Does some jobs that send queries, as many at once as the endpoint allows. The outcomes are
    /// in the order of the jobs. After an error no job is begun, and the first error is returned.
    pub fn side_by_side<J: Sync, T: Send>(
        &self,
        jobs: &[J],
        work: impl Fn(&J) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        turns::side_by_side(jobs, self.endpoint.connections, work)
    }

    /// Whether an error came of what was asked, so that asking in another way may succeed. It did
    /// not if the store cannot be reached, refuses the client or stays busy.
    pub fn may_depend_on_query(&self, error: &Error) -> bool {
        error.kind() == ErrorKind::Endpoint && !self.has_no_access.load(Relaxed)
    }

    /// An error about this endpoint, with no secret in it.
    pub fn error(&self, cause: impl Display) -> Error {
        let message = without_secrets(self.endpoint, cause.to_string());
        Error::new(ErrorKind::Endpoint, message).in_file(self.endpoint.name())
    }

    /// The same error, as a reason to send no other query.
    fn give_up(&self, cause: impl Display) -> Error {
        self.has_no_access.store(true, Relaxed);
        self.error(cause)
    }

    /// A reason not to try this query again.
    fn fatal(&self, cause: impl Display) -> Failure {
        Failure::Final(self.error(cause))
    }

    /// A reason to try neither this query again nor any other.
    fn no_access(&self, cause: impl Display) -> Failure {
        Failure::Final(self.give_up(cause))
    }

    /// Sends the query once, and hands each solution to `take` as it arrives.
    fn attempt(&self, query: &str, variables: &[Variable], take: Take<'_>) -> Result<(), Failure> {
        let body = self.exchange(query)?.into_body();
        let media_type = media_type(&body);
        let mut reader = BufReader::with_capacity(READ_BUFFER_BYTES, body.into_reader());
        let start = reader
            .fill_buf()
            .map_err(|cause| self.connection_failure(cause.into()))?;
        let Some(format) = Format::of(&media_type, start) else {
            return Err(self.fatal(format_args!(
                "the store answers with {media_type}, and not with SPARQL results; \
                 is this the URL of the query service?"
            )));
        };
        let mut count_and_take = |row: &[String]| {
            self.monitor.count_traffic(0, 1);
            self.monitor.check()?;
            take(row)
        };
        let outcome = format.read(reader, variables, &mut count_and_take);
        outcome.map_err(|fault| self.reading_failure(fault))
    }

    /// Classifies a fault of the connection. Only one that broke off is tried again: after a
    /// time-out, the store may still be working on the same query.
    fn connection_failure(&self, cause: ureq::Error) -> Failure {
        let timed_out = || {
            let limit = self.endpoint.timeout;
            self.no_access(format_args!(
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
                _ => self.no_access(format_args!("the request failed: {cause}")),
            },
            cause => self.no_access(format_args!("the request failed: {cause}")),
        }
    }

    /// Classifies a fault in reading the results.
    fn reading_failure(&self, fault: Fault) -> Failure {
        match fault {
            Fault::Io(cause) => self.connection_failure(cause.into()),
            Fault::EndsEarly => Failure::EndsEarly,
            Fault::Malformed(cause) => {
                let cause = without_secrets(self.endpoint, cause);
                self.fatal(format_args!(
                    "the answer is malformed: {cause:.MAX_EXCERPT_CHARS$}"
                ))
            }
            Fault::Boolean => self.fatal("the store answers a SELECT query with a boolean"),
            Fault::Refused(error) => Failure::Final(error),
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
