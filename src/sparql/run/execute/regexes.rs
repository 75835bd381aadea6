//! Evaluates REGEX and REPLACE (SPARQL 1.1, sections 17.4.3.14 and 17.4.3.15).
//!
//! The planner has compiled each regular expression that is written out in the query. One that is
//! computed, or that comes from a parameter, is compiled here and cached, because compiling takes
//! far longer than matching.

use super::PatternContext;
use super::rows::Row;
use crate::base::error::{Error, ErrorKind};
use crate::base::limits::{COMPUTED_BYTES, PATTERN_STEPS};
use crate::base::monitor::lock;
use crate::rdf::Text;
use crate::rdf::xsd::{Pattern, PatternFault};
use crate::sparql::run::functions::{Fault, Outcome, StringLiteral, boolean, simple_lexical};
use crate::sparql::run::plan::{Match, RegexArgument};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex};

/// The cache is emptied when it has this many entries, since the data could supply any number.
const MAX_CACHED_REGEXES: usize = 64;

/// The outcome of compiling a regular expression. Failures are cached too.
type Compilation = Result<Arc<Pattern>, PatternFault>;

/// The regular expressions that a query has computed, by source and flags. All the runs of a query
/// share them, since most queries compute the same few at every focus node.
#[derive(Debug, Default)]
pub struct RegexCache(Mutex<FxHashMap<(String, String), Compilation>>);

impl RegexCache {
    fn get_or_compile(&self, source: &str, flags: &str) -> Compilation {
        let key = (source.to_owned(), flags.to_owned());
        if let Some(known) = lock(&self.0).get(&key) {
            return known.clone();
        }
        // The lock is not held while compiling, which is slow. At worst two threads both compile.
        let compiled = Pattern::new(source, flags).map(Arc::new);
        let mut known = lock(&self.0);
        if known.len() >= MAX_CACHED_REGEXES {
            known.clear();
        }
        known.insert(key, compiled.clone());
        compiled
    }
}

impl PatternContext<'_> {
    /// Returns the text of the boolean that REGEX gives, or of the string that REPLACE gives.
    pub(super) fn evaluate_match(&self, call: &Match, row: &Row) -> Outcome<String> {
        let text = self.evaluate(&call.text, row)?;
        let text = StringLiteral::of(Text(&text))?;
        let regex = self.regex(&call.regex, row)?;
        let answer = match &call.replacement {
            None => regex.is_match(text.lexical).map(boolean),
            Some(replacement) => {
                let replacement = self.evaluate(replacement, row)?;
                let replacement = StringLiteral::of(Text(&replacement))?.lexical;
                // A result past this length is left unfinished. The caller then refuses it for
                // its length, as it does any computed string.
                let replaced = regex.replace(text.lexical, replacement, COMPUTED_BYTES);
                replaced.map(|replaced| text.with_lexical(&replaced))
            }
        };
        answer.ok_or_else(|| {
            Fault::limit(format_args!(
                "the pattern {:?} takes more steps than the limit of {PATTERN_STEPS}",
                regex.source
            ))
        })
    }

    /// Returns the compiled regular expression that an argument stands for on this row.
    fn regex(&self, argument: &RegexArgument, row: &Row) -> Outcome<Arc<Pattern>> {
        let (source, flags, is_parameter) = match argument {
            RegexArgument::Constant(regex) => return Ok(regex.clone()),
            RegexArgument::Computed {
                source,
                flags,
                is_parameter,
            } => (source, flags, *is_parameter),
        };
        let source = self.evaluate(source, row)?;
        let source = simple_lexical(Text(&source))?;
        let regexes = self.execution.regexes;
        let compiled = match flags {
            Some(flags) => {
                let flags = self.evaluate(flags, row)?;
                regexes.get_or_compile(source, simple_lexical(Text(&flags))?)
            }
            None => regexes.get_or_compile(source, ""),
        };
        compiled.map_err(|fault| compilation_fault(source, &fault, is_parameter))
    }
}

/// Decides what it means for the query that a regular expression did not compile.
fn compilation_fault(source: &str, fault: &PatternFault, is_parameter: bool) -> Fault {
    let kind = match fault {
        // The shapes are wrong, and their author must hear of it.
        PatternFault::IllFormed(_) if is_parameter => ErrorKind::IllFormed,
        // The source may come from the data, and SPARQL makes it an ordinary error.
        PatternFault::IllFormed(_) => return Fault::Type,
        // It may well be valid, so dropping the solution could hide a violation.
        PatternFault::Refused(_) => ErrorKind::Unsupported,
    };
    Fault::Fatal(Error::new(
        kind,
        format_args!("bad pattern {source:?} in a SPARQL query: {fault}"),
    ))
}
