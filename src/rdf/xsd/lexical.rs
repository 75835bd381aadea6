//! Says which texts a datatype allows: its *lexical space*, as XSD 1.1 Part 2 defines it.
//!
//! `sh:datatype` fails on a literal outside that space (SHACL, section 4.1.2), and such a literal
//! has no value to compare. A datatype that is not known here allows every text.
//!
//! The spaces are written as regular expressions rather than left to a parser of values, for two
//! reasons. A parser would refuse a number that is valid but too long for a machine word. And the
//! same expressions can go into a SPARQL query, so that a store decides as Kleene does.

use super::decimal::Decimal;
use super::names::{NAME_REST, NAME_START, is_xml_text};
use crate::rdf::vocab::XSD;
use regex::Regex;
use std::sync::OnceLock;

/// A year has four digits, or more if the first is not zero.
const YEAR: &str = "-?([1-9][0-9]{3,}|0[0-9]{3})";
/// The last two digits of a leap year are a multiple of 4 other than 00, or else the year is a
/// multiple of 400.
const LEAP_YEAR: &str = "-?([1-9][0-9]+|0[0-9])(0[48]|[2468][048]|[13579][26])|-?([1-9][0-9]*)?([02468][048]|[13579][26])00";
const MONTH: &str = "(0[1-9]|1[0-2])";
/// A month with one of its days, except for the 29th of February.
const MONTH_DAY: &str =
    "((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)";
/// A time of day. The end of the day may be written as 24:00:00.
const TIME: &str = "(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?|24:00:00([.]0+)?)";
/// A time zone, which is at most 14 hours from UTC.
const ZONE: &str = "(Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))";
const DECIMAL: &str = "[+-]?([0-9]+([.][0-9]*)?|[.][0-9]+)";
/// The seconds of a duration.
const SECONDS: &str = "[0-9]+([.][0-9]+)?S";
/// One digit of Base64, which a space may follow.
const BASE64: &str = "[A-Za-z0-9+/] ?";

/// The types that [`is_well_formed`] checks with their [`lexical_pattern`]. The integer types have
/// a pattern too, but are checked without it.
const PATTERNED: [&str; 24] = [
    "date",
    "dateTime",
    "dateTimeStamp",
    "time",
    "double",
    "float",
    "boolean",
    "decimal",
    "gYear",
    "gYearMonth",
    "gMonth",
    "gDay",
    "gMonthDay",
    "duration",
    "yearMonthDuration",
    "dayTimeDuration",
    "hexBinary",
    "base64Binary",
    "language",
    "normalizedString",
    "token",
    "Name",
    "NCName",
    "NMTOKEN",
];

/// The types that need a separate check that a text has only the characters of XML. They have no
/// pattern, or one that lets other characters through.
pub const TEXT_TYPES: [&str; 4] = ["string", "anyURI", "normalizedString", "token"];

/// Returns the least and the greatest value of an integer type, each `None` if there is no such
/// bound. The type is named without its namespace. For any other type the result is `None`.
pub fn integer_range(name: &str) -> Option<(Option<&'static str>, Option<&'static str>)> {
    Some(match name {
        "integer" => (None, None),
        "nonNegativeInteger" => (Some("0"), None),
        "positiveInteger" => (Some("1"), None),
        "nonPositiveInteger" => (None, Some("0")),
        "negativeInteger" => (None, Some("-1")),
        "long" => (Some("-9223372036854775808"), Some("9223372036854775807")),
        "int" => (Some("-2147483648"), Some("2147483647")),
        "short" => (Some("-32768"), Some("32767")),
        "byte" => (Some("-128"), Some("127")),
        "unsignedLong" => (Some("0"), Some("18446744073709551615")),
        "unsignedInt" => (Some("0"), Some("4294967295")),
        "unsignedShort" => (Some("0"), Some("65535")),
        "unsignedByte" => (Some("0"), Some("255")),
        _ => return None,
    })
}

/// Returns an anchored regular expression for the lexical space of a type, which is named without
/// its namespace. The syntax means the same to XPath and to other engines.
///
/// The expression does not check the [range](integer_range) of an integer type, nor the characters
/// of the [`TEXT_TYPES`].
pub fn lexical_pattern(name: &str) -> Option<String> {
    let date = format!("({YEAR}-{MONTH_DAY}|({LEAP_YEAR})-02-29)");
    // The parts of a duration. Each is written so that it has at least one field, since neither `P`
    // nor `PT` is a duration.
    let clock = format!("T([0-9]+H([0-9]+M)?({SECONDS})?|[0-9]+M({SECONDS})?|{SECONDS})");
    let months = "([0-9]+Y([0-9]+M)?|[0-9]+M)";
    let days = format!("([0-9]+D({clock})?|{clock})");
    let body = match name {
        "boolean" => "true|false|1|0".to_owned(),
        "decimal" => DECIMAL.to_owned(),
        "double" | "float" => format!("{DECIMAL}([Ee][+-]?[0-9]+)?|[+-]?INF|NaN"),
        "date" => format!("{date}{ZONE}?"),
        "dateTime" => format!("{date}T{TIME}{ZONE}?"),
        "dateTimeStamp" => format!("{date}T{TIME}{ZONE}"),
        "time" => format!("{TIME}{ZONE}?"),
        "gYear" => format!("{YEAR}{ZONE}?"),
        "gYearMonth" => format!("{YEAR}-{MONTH}{ZONE}?"),
        "gMonth" => format!("--{MONTH}{ZONE}?"),
        "gDay" => format!("---(0[1-9]|[12][0-9]|3[01]){ZONE}?"),
        "gMonthDay" => format!("--({MONTH_DAY}|02-29){ZONE}?"),
        "duration" => format!("-?P({months}{days}?|{days})"),
        "yearMonthDuration" => format!("-?P{months}"),
        "dayTimeDuration" => format!("-?P{days}"),
        "hexBinary" => "([0-9a-fA-F]{2})*".to_owned(),
        // Before padding, only those digits may stand whose unused bits are zero.
        "base64Binary" => format!(
            "((({BASE64}){{4}})*(({BASE64}){{3}}[A-Za-z0-9+/]|({BASE64}){{2}}[AEIMQUYcgkosw048] ?=|{BASE64}[AQgw] ?= ?=))?"
        ),
        "language" => "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*".to_owned(),
        "normalizedString" => "[^\\r\\n\\t]*".to_owned(),
        "token" => "([^\\r\\n\\t ]+( [^\\r\\n\\t ]+)*)?".to_owned(),
        "Name" => format!("[{NAME_START}:][{NAME_START}:{NAME_REST}]*"),
        "NCName" => format!("[{NAME_START}][{NAME_START}{NAME_REST}]*"),
        "NMTOKEN" => format!("[{NAME_START}:{NAME_REST}]+"),
        _ if integer_range(name).is_some() => "[+-]?[0-9]+".to_owned(),
        _ => return None,
    };
    Some(format!("^({body})$"))
}

/// Whether a text is in the lexical space of a datatype, which is given by its full IRI.
pub fn is_well_formed(lexical: &str, datatype: &str) -> bool {
    let Some(name) = datatype.strip_prefix(XSD) else {
        return true;
    };
    // This is by far the commonest type, so it is spared the searches below.
    if name == "string" {
        return is_xml_text(lexical);
    }
    if TEXT_TYPES.contains(&name) && !is_xml_text(lexical) {
        return false;
    }
    if let Some((least, greatest)) = integer_range(name) {
        return is_integer_within(lexical, least, greatest);
    }
    compiled_pattern(name).is_none_or(|pattern| pattern.is_match(lexical))
}

/// Whether a text is an integer, of any length, that lies within the bounds that are given.
fn is_integer_within(lexical: &str, least: Option<&str>, greatest: Option<&str>) -> bool {
    let Some(value) = Decimal::parse(lexical) else {
        return false;
    };
    let least = least.and_then(Decimal::parse);
    let greatest = greatest.and_then(Decimal::parse);
    !lexical.contains('.')
        && least.is_none_or(|least| least <= value)
        && greatest.is_none_or(|greatest| value <= greatest)
}

/// Returns the pattern of one of the [`PATTERNED`] types. Each is compiled on its first use.
fn compiled_pattern(name: &str) -> Option<&'static Regex> {
    static COMPILED: [OnceLock<Regex>; PATTERNED.len()] =
        [const { OnceLock::new() }; PATTERNED.len()];
    let index = PATTERNED.iter().position(|&known| known == name)?;
    Some(COMPILED[index].get_or_init(|| {
        let pattern = lexical_pattern(name).expect("each of these types has a pattern");
        Regex::new(&pattern).expect("the patterns are valid")
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lexical_spaces() {
        for (name, good, bad) in [
            (
                "integer",
                "0 -0 +12 123456789012345678901234567890",
                "1.0 1. - 1e3 １",
            ),
            ("byte", "-128 127 007", "128 -129"),
            ("positiveInteger", "1", "0 -0"),
            ("decimal", "1. .5 -0.1234567890123456789012345", ". 1e3 1,5"),
            ("double", "1e3 -INF NaN .5E-2", "inf nan Infinity 1,5 1e"),
            (
                "date",
                "2024-02-29 2000-02-29Z 12400-02-29 -0004-02-29",
                "2023-02-29 1900-02-29 2024-04-31 24-01-01",
            ),
            (
                "dateTime",
                "2024-01-01T24:00:00 2024-01-01T01:02:03.5+14:00",
                "2024-01-01 2024-01-01T01:02",
            ),
            ("duration", "P1Y -PT0.5S P1M2DT3H", "P PT P1S P1DT"),
            ("base64Binary", "QQ== QUJD", "Q QR=="),
            ("string", "a\u{1}\u{FFFD}", "a\0 \u{FFFE} \u{FFFF}"),
            ("token", "a", "a\0"),
            ("NCName", "二〇 a·‿ _1", "a:b 1a ·a ª"),
            ("Name", ":a〇", "-a"),
        ] {
            let datatype = format!("{XSD}{name}");
            assert!(
                good.split(' ').all(|form| is_well_formed(form, &datatype)),
                "{name}"
            );
            assert!(
                bad.split(' ').all(|form| !is_well_formed(form, &datatype)),
                "{name}"
            );
        }
        assert!(
            PATTERNED
                .iter()
                .all(|name| !is_well_formed("\n", &format!("{XSD}{name}")))
        );
    }
}
