//! The credentials as they are sent, and their removal from messages. A store may echo a request in
//! an error, so every message passes through here.

use crate::sparql::endpoint::settings::{Credentials, Endpoint};
use base64::Engine;

/// A shorter value of a header is taken to be no secret. Replacing a `1` or a `true` wherever it
/// occurs would garble a message.
const MIN_HEADER_SECRET_BYTES: usize = 6;

/// Replaces the password, the token and the values of private headers in a text. This must come
/// before a text is shortened, or a part of a secret could remain.
pub(super) fn without_secrets(endpoint: &Endpoint, mut text: String) -> String {
    let mut secrets = Vec::new();
    if let Some(credentials) = &endpoint.credentials {
        secrets.push(credentials.encoded());
        secrets.push(credentials.secret().to_owned());
    }
    for header in endpoint.headers.iter().filter(|it| !it.is_public()) {
        // A value such as `Bearer …` may be echoed without its scheme.
        let last_word = header.value.rsplit(' ').next().unwrap_or_default();
        let forms = [header.value.as_str(), last_word].into_iter();
        let forms = forms.filter(|form| form.len() >= MIN_HEADER_SECRET_BYTES);
        secrets.extend(forms.map(str::to_owned));
    }
    for secret in secrets.iter().filter(|secret| !secret.is_empty()) {
        text = text.replace(secret, "…");
    }
    text
}

impl Credentials {
    /// The value of the `Authorization` header.
    pub(super) fn authorization(&self) -> String {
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
