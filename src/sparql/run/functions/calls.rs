//! Dispatches the call of a built-in function on arguments that have been evaluated (SPARQL 1.1,
//! sections 17.4.2 to 17.4.6). The shortest functions are written out here.
//!
//! The forms of section 17.4.1, such as IF and BOUND, never arrive here, and nor do REGEX, REPLACE
//! and the casts. The planner has made each of them an expression of its own.

use super::dynamic::DynamicContext;
use super::fault::{Fault, Outcome};
use super::literals::{boolean, simple_lexical, simple_literal};
use super::numbers::{Number, Rounding};
use super::strings::{self, StringLiteral};
use super::{time_arithmetic, time_parts};
use crate::base::error::{Error, ErrorKind};
use crate::base::limits::{TRIPLE_TERM_NESTING, triple_terms_too_deep};
use crate::rdf::vocab::{DIR_LANG_STRING, LANG_STRING, typed};
use crate::rdf::xsd::{Value, language_matches};
use crate::rdf::{Text, is_triple, spell, tagged_literal, triple_term};
use oxrdf::{BaseDirection, LiteralRef, NamedNodeRef};
use spargebra::algebra::Function;
use std::hash::Hash;

/// Returns the text of a function's value. `solution` is anything that tells the current solution
/// from others, which `BNODE` with an argument needs.
pub fn call(
    function: &Function,
    arguments: &[Text<'_>],
    context: &DynamicContext<'_>,
    solution: impl Hash,
) -> Outcome<String> {
    Ok(match (function, arguments) {
        (Function::Now, []) => context.now(),
        (Function::Rand, []) => context.random(),
        (Function::Uuid, []) => format!("<urn:uuid:{}>", context.uuid()),
        (Function::StrUuid, []) => simple_literal(&context.uuid()),
        (Function::BNode, []) => context.fresh_blank_node(),
        (Function::BNode, &[name]) => context.named_blank_node(simple_lexical(name)?, solution),
        (Function::Iri, &[term]) => context.iri(term)?,
        (Function::Concat, parts) => strings::concat(parts)?,
        (Function::SubStr, &[string, start, ref length @ ..]) => {
            strings::substring(string, start, length.first().copied())?
        }
        (Function::Triple, &[subject, predicate, object]) => triple([subject, predicate, object])?,
        (Function::StrLangDir, &[lexical, tag, direction]) => {
            let direction = match simple_lexical(direction)? {
                "ltr" => BaseDirection::Ltr,
                "rtl" => BaseDirection::Rtl,
                _ => return Err(Fault::Type),
            };
            with_language(lexical, tag, Some(direction))?
        }
        (_, &[term]) => unary(function, term)?,
        (_, &[first, second]) => binary(function, first, second)?,
        _ => return Err(not_evaluated(function)),
    })
}

/// Applies a function that depends only on its one argument.
fn unary(function: &Function, term: Text<'_>) -> Outcome<String> {
    Ok(match function {
        Function::IsIri => boolean(term.is_iri()),
        Function::IsBlank => boolean(term.is_blank()),
        Function::IsLiteral => boolean(term.is_literal()),
        // An ill-typed number has no value, and so is not numeric (section 17.4.2.4).
        Function::IsNumeric => boolean(matches!(
            Value::of(term),
            Some(Value::Decimal(..) | Value::Float(_) | Value::Double(_))
        )),
        Function::Str => simple_literal(term.string().ok_or(Fault::Type)?),
        Function::Lang if term.is_literal() => simple_literal(term.language().unwrap_or_default()),
        Function::LangDir if term.is_literal() => {
            simple_literal(&term.direction().map_or(String::new(), |it| it.to_string()))
        }
        Function::Lang | Function::LangDir => return Err(Fault::Type),
        Function::HasLang => boolean(term.language().is_some()),
        Function::HasLangDir => boolean(term.direction().is_some()),
        Function::IsTriple => boolean(term.is_triple()),
        Function::Subject => part_of_triple(term, 0)?,
        Function::Predicate => part_of_triple(term, 1)?,
        Function::Object => part_of_triple(term, 2)?,
        Function::Datatype => {
            let (_, datatype) = term.literal().ok_or(Fault::Type)?;
            format!("<{datatype}>")
        }
        Function::Abs => Number::of(term)?.absolute().text(),
        Function::Ceil => Number::of(term)?.rounded(Rounding::Ceiling).text(),
        Function::Floor => Number::of(term)?.rounded(Rounding::Floor).text(),
        Function::Round => Number::of(term)?.rounded(Rounding::Nearest).text(),
        Function::StrLen => typed(StringLiteral::of(term)?.lexical.chars().count(), "integer"),
        Function::UCase => {
            let string = StringLiteral::of(term)?;
            string.with_lexical(&string.lexical.to_uppercase())
        }
        Function::LCase => {
            let string = StringLiteral::of(term)?;
            string.with_lexical(&string.lexical.to_lowercase())
        }
        Function::EncodeForUri => strings::encode_for_uri(StringLiteral::of(term)?.lexical),
        Function::Year
        | Function::Month
        | Function::Day
        | Function::Hours
        | Function::Minutes
        | Function::Seconds
        | Function::Tz
        | Function::Timezone => time_parts::extract(function, term)?,
        Function::Md5 => strings::digest::<md5::Md5>(term)?,
        Function::Sha1 => strings::digest::<sha1::Sha1>(term)?,
        Function::Sha256 => strings::digest::<sha2::Sha256>(term)?,
        Function::Sha384 => strings::digest::<sha2::Sha384>(term)?,
        Function::Sha512 => strings::digest::<sha2::Sha512>(term)?,
        _ => return Err(not_evaluated(function)),
    })
}

/// Applies a function that depends only on its two arguments.
fn binary(function: &Function, first: Text<'_>, second: Text<'_>) -> Outcome<String> {
    match function {
        Function::Contains => strings::search(first, second, |all, part| all.contains(part)),
        Function::StrStarts => strings::search(first, second, |all, part| all.starts_with(part)),
        Function::StrEnds => strings::search(first, second, |all, part| all.ends_with(part)),
        Function::StrBefore => strings::split(first, second, |before, _| before),
        Function::StrAfter => strings::split(first, second, |_, after| after),
        Function::LangMatches => {
            let tag = simple_lexical(first)?;
            let range = simple_lexical(second)?;
            Ok(boolean(language_matches(tag, range)))
        }
        Function::StrLang => with_language(first, second, None),
        Function::StrDt => typed_literal(first, second),
        Function::Adjust => time_arithmetic::adjust(first, second),
        _ => Err(not_evaluated(function)),
    }
}

/// Evaluates STRLANG (section 17.4.2.11) or STRLANGDIR. A malformed language tag is a type error.
fn with_language(
    lexical: Text<'_>,
    tag: Text<'_>,
    direction: Option<BaseDirection>,
) -> Outcome<String> {
    let lexical = simple_lexical(lexical)?;
    let tag = simple_lexical(tag)?;
    let literal = tagged_literal(lexical, tag, direction).map_err(|_| Fault::Type)?;
    Ok(spell(&literal))
}

/// Evaluates STRDT (section 17.4.2.10). The result may be ill-typed, but it cannot be an
/// `rdf:langString`, which needs a language tag.
fn typed_literal(lexical: Text<'_>, datatype: Text<'_>) -> Outcome<String> {
    let datatype = datatype.iri().ok_or(Fault::Type)?;
    if datatype == LANG_STRING || datatype == DIR_LANG_STRING {
        return Err(Fault::Type);
    }
    let lexical = simple_lexical(lexical)?;
    let datatype = NamedNodeRef::new_unchecked(datatype);
    Ok(spell(LiteralRef::new_typed_literal(lexical, datatype)))
}

/// Evaluates TRIPLE of SPARQL 1.2. Terms that cannot make a triple are a type error.
pub fn triple(parts: [Text<'_>; 3]) -> Outcome<String> {
    if !is_triple(parts) {
        return Err(Fault::Type);
    }
    let [_, _, object] = parts;
    if object.nested_triples().count() >= TRIPLE_TERM_NESTING {
        return Err(Fault::limit(triple_terms_too_deep()));
    }
    Ok(triple_term(parts))
}

/// Evaluates SUBJECT, PREDICATE or OBJECT of SPARQL 1.2, for which `place` is 0, 1 or 2.
fn part_of_triple(term: Text<'_>, place: usize) -> Outcome<String> {
    let parts = term.triple().ok_or(Fault::Type)?;
    Ok(parts[place].0.to_owned())
}

/// Returns the fatal fault for a function that the parser knows but this file does not.
fn not_evaluated(function: &Function) -> Fault {
    Fault::Fatal(Error::new(
        ErrorKind::Unsupported,
        format_args!("the SPARQL function {function} is not evaluated"),
    ))
}
