//! The built-in functions (SPARQL 1.1, section 17.4).

use super::numbers::{Number, Rounding};
use super::strings::{self, plain};
use super::{Fault, Occasion, Outcome, StringLiteral, boolean, simple, times};
use crate::base::error::{Error, ErrorKind};
use crate::rdf::vocab::{LANG_STRING, typed};
use crate::rdf::xsd::{Value, language_matches};
use crate::rdf::{Text, spell};
use oxrdf::{Literal, LiteralRef, NamedNodeRef};
use spargebra::algebra::Function;
use std::hash::Hash;

/// `solution` tells the current solution from others.
pub fn call(
    function: &Function,
    arguments: &[Text<'_>],
    occasion: &Occasion<'_>,
    solution: impl Hash,
) -> Outcome<String> {
    use Function::*;
    Ok(match (function, arguments) {
        (Now, []) => occasion.now(),
        (Rand, []) => occasion.random(),
        (Uuid, []) => format!("<urn:uuid:{}>", occasion.uuid()),
        (StrUuid, []) => plain(&occasion.uuid()),
        (BNode, []) => occasion.blank_node(None, solution),
        (BNode, &[name]) => occasion.blank_node(Some(simple(name)?), solution),
        (Iri, &[term]) => occasion.iri(term)?,
        (Concat, parts) => strings::concat(parts)?,
        (SubStr, &[string, start, ref length @ ..]) => {
            strings::substring(string, start, length.first().copied())?
        }
        (_, &[term]) => unary(function, term)?,
        (_, &[first, second]) => binary(function, first, second)?,
        _ => return Err(not_evaluated(function)),
    })
}

fn not_evaluated(function: &Function) -> Fault {
    Error::new(
        ErrorKind::Unsupported,
        format_args!("the SPARQL function {function} is not evaluated"),
    )
    .into()
}

fn unary(function: &Function, term: Text<'_>) -> Outcome<String> {
    use Function::*;
    let string = || StringLiteral::of(term);
    Ok(match function {
        IsIri => boolean(term.is_iri()),
        IsBlank => boolean(term.is_blank()),
        IsLiteral => boolean(term.is_literal()),
        IsNumeric => boolean(matches!(
            Value::of(term),
            Some(Value::Decimal(..) | Value::Float(_) | Value::Double(_))
        )),
        Str => plain(term.string().ok_or(Fault::Type)?),
        Lang if term.is_literal() => plain(term.language().unwrap_or_default()),
        Lang => return Err(Fault::Type),
        Datatype => format!("<{}>", term.literal().ok_or(Fault::Type)?.1),
        Abs => Number::of(term)?.absolute().text(),
        Ceil => Number::of(term)?.rounded(Rounding::Ceiling).text(),
        Floor => Number::of(term)?.rounded(Rounding::Floor).text(),
        Round => Number::of(term)?.rounded(Rounding::Nearest).text(),
        StrLen => typed(string()?.lexical.chars().count(), "integer"),
        UCase => string()?.with(&string()?.lexical.to_uppercase()),
        LCase => string()?.with(&string()?.lexical.to_lowercase()),
        EncodeForUri => strings::encode_for_uri(string()?.lexical),
        Year | Month | Day | Hours | Minutes | Seconds | Tz | Timezone => {
            times::part(function, term)?
        }
        Md5 => strings::digest::<md5::Md5>(term)?,
        Sha1 => strings::digest::<sha1::Sha1>(term)?,
        Sha256 => strings::digest::<sha2::Sha256>(term)?,
        Sha384 => strings::digest::<sha2::Sha384>(term)?,
        Sha512 => strings::digest::<sha2::Sha512>(term)?,
        _ => return Err(not_evaluated(function)),
    })
}

fn binary(function: &Function, first: Text<'_>, second: Text<'_>) -> Outcome<String> {
    use Function::*;
    let search = |finds: fn(&str, &str) -> bool| {
        let string = StringLiteral::of(first)?;
        Ok(boolean(finds(string.lexical, string.compatible(second)?)))
    };
    match function {
        Contains => search(|string, part| string.contains(part)),
        StrStarts => search(|string, part| string.starts_with(part)),
        StrEnds => search(|string, part| string.ends_with(part)),
        StrBefore | StrAfter => strings::beside(first, second, *function == StrBefore),
        LangMatches => Ok(boolean(language_matches(simple(first)?, simple(second)?))),
        StrLang => {
            let literal = Literal::new_language_tagged_literal(simple(first)?, simple(second)?);
            Ok(spell(&literal.map_err(|_| Fault::Type)?))
        }
        StrDt => {
            let datatype = second
                .iri()
                .filter(|&iri| iri != LANG_STRING)
                .ok_or(Fault::Type)?;
            Ok(spell(LiteralRef::new_typed_literal(
                simple(first)?,
                NamedNodeRef::new_unchecked(datatype),
            )))
        }
        Adjust => times::adjust(first, second),
        _ => Err(not_evaluated(function)),
    }
}
