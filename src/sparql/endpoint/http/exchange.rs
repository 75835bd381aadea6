//! One attempt's way to a successful response: the request, its redirects, and what each status means.
//!
//! Redirects are followed here and not by the HTTP library, which lets this file keep two promises:
//! credentials and private headers go only to the endpoint's own origin, and HTTPS never gives way
//! to HTTP.

use super::secrets::without_secrets;
use super::url::Origin;
use super::{Client, Failure, MAX_EXCERPT_CHARS};
use crate::sparql::endpoint::results::is_other_than_results;
use oxiri::Iri;
use regex::Regex;
use std::io::Read;
use std::time::{Duration, SystemTime};
use ureq::http::{Response, StatusCode};
use ureq::{Body, RequestBuilder};

const ACCEPT: &str = "application/sparql-results+json, application/sparql-results+xml;q=0.9";
const MAX_REDIRECTS: usize = 5;
/// How much of the body of an error response is read.
const MAX_ERROR_BYTES: u64 = 16 << 10;

impl Client<'_> {
    /// Sends the query, follows any redirects, and returns the response if it is a success.
    pub(super) fn exchange(&self, query: &str) -> Result<Response<Body>, Failure> {
        let mut url = self.endpoint.url.clone();
        let mut is_see_other = false;
        for _ in 0..=MAX_REDIRECTS {
            let response = if is_see_other {
                self.see_other(&url, query)?
            } else {
                self.post(&url, query)?
            };
            let Some(location) = redirect_location(&response) else {
                return self.check_status(response, self.is_own_origin(&url));
            };
            let scheme = Origin::of(&url).scheme;
            url = url
                .resolve(location)
                .map_err(|_| self.no_access("the store redirects to no valid URL"))?;
            let next_scheme = Origin::of(&url).scheme;
            if next_scheme != "https" && next_scheme != scheme {
                let cause = "the store redirects to a connection that is not secure";
                return Err(self.no_access(cause));
            }
            is_see_other |= response.status() == StatusCode::SEE_OTHER;
        }
        Err(self.no_access(format_args!(
            "the store redirects more than {MAX_REDIRECTS} times"
        )))
    }

    fn post(&self, url: &Iri<String>, query: &str) -> Result<Response<Body>, Failure> {
        self.monitor.count_traffic(1, 0);
        let request = self.with_headers(self.agent.post(url.as_str()), url);
        let response = request.send_form([("query", query)]);
        response.map_err(|cause| self.connection_failure(cause))
    }

    /// Follows a 303, which says that the answer is to be had by GET (RFC 9110, section 15.4.4).
    /// Some servers use it to say that the service has moved, so if no answer is there, the query
    /// is posted there.
    fn see_other(&self, url: &Iri<String>, query: &str) -> Result<Response<Body>, Failure> {
        self.monitor.count_traffic(1, 0);
        let request = self.with_headers(self.agent.get(url.as_str()), url);
        let response = request.call();
        let response = response.map_err(|cause| self.connection_failure(cause))?;
        let wants_query = match response.status().as_u16() {
            200 => is_other_than_results(&media_type(response.body())),
            code => matches!(code, 400 | 404..=406 | 415 | 422 | 501),
        };
        if wants_query {
            return self.post(url, query);
        }
        Ok(response)
    }

    /// Adds the headers that may go to this URL. The user's take the place of Kleene's own.
    fn with_headers<B>(
        &self,
        mut request: RequestBuilder<B>,
        url: &Iri<String>,
    ) -> RequestBuilder<B> {
        let is_own_origin = self.is_own_origin(url);
        for header in &self.endpoint.headers {
            if is_own_origin || header.is_public() {
                request = request.header(&header.name, &header.value);
            }
        }
        if !self.endpoint.has_header("accept") {
            request = request.header("accept", ACCEPT);
        }
        if is_own_origin
            && !self.endpoint.has_header("authorization")
            && let Some(credentials) = &self.endpoint.credentials
        {
            request = request.header("authorization", credentials.authorization());
        }
        request
    }

    fn is_own_origin(&self, url: &Iri<String>) -> bool {
        Origin::of(url) == Origin::of(&self.endpoint.url)
    }

    /// Passes on a successful response, and turns any other into a failure that says what to do.
    /// `is_own_origin` tells whether the request could carry the credentials.
    fn check_status(
        &self,
        response: Response<Body>,
        is_own_origin: bool,
    ) -> Result<Response<Body>, Failure> {
        match response.status().as_u16() {
            // This is how Virtuoso marks an answer that its own time limit has cut.
            200 if header(&response, "x-sql-state") == Some("S1TAT") => {
                Err(self.fatal("the store ran out of time, and gave a partial answer"))
            }
            200 => Ok(response),
            408 | 429 | 502..=504 => Err(Failure::Transient {
                retry_after: retry_after(&response),
                cause: self.complaint(response, ""),
            }),
            401 | 403 => {
                let has_credentials = self.endpoint.credentials.is_some()
                    || self.endpoint.has_header("authorization");
                if !has_credentials {
                    // Wikidata answers 403 to a client that does not say who runs it.
                    let complaint = self.complaint(response, "");
                    return Err(self.no_access(format_args!(
                        "{complaint}; set KLEENE_ENDPOINT_TOKEN, or KLEENE_ENDPOINT_USER and \
                         KLEENE_ENDPOINT_PASSWORD, or send what the store asks for with --header"
                    )));
                }
                let occasion = if is_own_origin {
                    " to the credentials"
                } else {
                    " after a redirect to another host, which gets no credentials"
                };
                Err(self.no_access(self.complaint(response, occasion)))
            }
            404 | 405 => Err(self.no_access(format_args!(
                "{}; is this the URL of the query service?",
                self.complaint(response, "")
            ))),
            _ => Err(self.fatal(self.complaint(response, ""))),
        }
    }

    /// Tells of an error response by its status, the occasion, and the start of its body.
    fn complaint(&self, response: Response<Body>, occasion: &str) -> String {
        let status = response.status().to_string();
        let status = status.trim_end_matches(" <unknown status code>");
        let mut bytes = Vec::new();
        // The status is the error, whether or not the body can be read.
        let mut body = response.into_body().into_reader().take(MAX_ERROR_BYTES);
        let _ = body.read_to_end(&mut bytes);
        let text = String::from_utf8_lossy(&bytes).into_owned();
        let line = as_one_line(&without_secrets(self.endpoint, text));
        if line.is_empty() {
            return format!("the store answers {status}{occasion}");
        }
        format!("the store answers {status}{occasion}: {line:.MAX_EXCERPT_CHARS$}")
    }
}

/// The words of a text on one line. Of a web page, these are the words that a reader would see.
fn as_one_line(text: &str) -> String {
    let mut text = text.trim_start().to_owned();
    if text.starts_with('<') {
        let markup = r"(?is)<(?:script|style)\b.*?(?:</(?:script|style)>|$)|<[^>]*(?:>|$)";
        let markup = Regex::new(markup).expect("a valid pattern");
        text = markup.replace_all(&text, " ").into_owned();
    }
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The media type of a body, in lower case.
pub(super) fn media_type(body: &Body) -> String {
    let stated = body.mime_type().unwrap_or("a body of no type");
    stated.to_lowercase()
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
