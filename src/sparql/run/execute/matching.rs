//! REGEX and REPLACE.

use super::Scope;
use super::rows::Row;
use crate::base::error::{Error, ErrorKind};
use crate::base::limits::{COMPUTED_BYTES, PATTERN_STEPS};
use crate::base::monitor::lock;
use crate::rdf::Text;
use crate::rdf::xsd::{Pattern, PatternFault};
use crate::sparql::run::functions::{Fault, Outcome, StringLiteral, boolean, simple};
use crate::sparql::run::plan::{Match, MatchPattern};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex};

const MAX_CACHED_PATTERNS: usize = 64;

type Compilation = Result<Arc<Pattern>, PatternFault>;

/// The patterns that a query has computed, by source and flags. Most give the same few at every focus node.
#[derive(Debug, Default)]
pub struct PatternCache(Mutex<FxHashMap<(String, String), Compilation>>);

impl PatternCache {
    fn get(&self, source: &str, flags: &str) -> Compilation {
        let key = (source.to_owned(), flags.to_owned());
        if let Some(known) = lock(&self.0).get(&key) {
            return known.clone();
        }
        // The lock is not held while compiling, which is slow.
        let compiled = Pattern::new(source, flags).map(Arc::new);
        let mut known = lock(&self.0);
        if known.len() >= MAX_CACHED_PATTERNS {
            known.clear();
        }
        known.insert(key, compiled.clone());
        compiled
    }
}

impl Scope<'_> {
    pub(super) fn apply_pattern(&self, call: &Match, row: &Row) -> Outcome<String> {
        let text = self.evaluate(&call.text, row)?;
        let text = StringLiteral::of(Text(&text))?;
        let pattern = self.pattern(&call.pattern, row)?;
        let answer = match &call.replacement {
            None => pattern.is_match(text.lexical).map(boolean),
            Some(replacement) => {
                let replacement = self.evaluate(replacement, row)?;
                let replacement = StringLiteral::of(Text(&replacement))?.lexical;
                pattern
                    .replace(text.lexical, replacement, COMPUTED_BYTES)
                    .map(|replaced| text.with(&replaced))
            }
        };
        answer.ok_or_else(|| {
            Fault::limit(format_args!(
                "the pattern {:?} takes more steps than the limit of {PATTERN_STEPS}",
                pattern.source
            ))
        })
    }

    fn pattern(&self, pattern: &MatchPattern, row: &Row) -> Outcome<Arc<Pattern>> {
        let (source, flags, is_parameter) = match pattern {
            MatchPattern::Constant(pattern) => return Ok(pattern.clone()),
            MatchPattern::Computed {
                source,
                flags,
                is_parameter,
            } => (source, flags, *is_parameter),
        };
        let source = self.evaluate(source, row)?;
        let source = simple(Text(&source))?;
        let flags = flags
            .as_ref()
            .map(|flags| self.evaluate(flags, row))
            .transpose()?;
        let flags = flags
            .as_deref()
            .map_or(Ok(""), |flags| simple(Text(flags)))?;
        self.run.patterns.get(source, flags).map_err(|fault| {
            let kind = match fault {
                PatternFault::IllFormed(_) if !is_parameter => return Fault::Type,
                PatternFault::IllFormed(_) => ErrorKind::IllFormed,
                PatternFault::Refused(_) => ErrorKind::Unsupported,
            };
            Error::new(
                kind,
                format_args!("bad pattern {source:?} in a SPARQL query: {fault}"),
            )
            .into()
        })
    }
}
