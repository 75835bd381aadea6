//! Which lexical forms a datatype allows (XSD 1.1 Part 2). Unknown datatypes allow all.

use super::names::{NAME_REST, NAME_START, is_xml_text};
use super::value::Decimal;
use crate::rdf::vocab::XSD;
use regex::Regex;
use std::sync::OnceLock;

const YEAR: &str = "-?([1-9][0-9]{3,}|0[0-9]{3})";
const LEAP_YEAR: &str = "-?([1-9][0-9]+|0[0-9])(0[48]|[2468][048]|[13579][26])|-?([1-9][0-9]*)?([02468][048]|[13579][26])00";
const MONTH: &str = "(0[1-9]|1[0-2])";
const MONTH_DAY: &str =
    "((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)";
const TIME: &str = "(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?|24:00:00([.]0+)?)";
const ZONE: &str = "(Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))";
const DECIMAL: &str = "[+-]?([0-9]+([.][0-9]*)?|[.][0-9]+)";
const SECONDS: &str = "[0-9]+([.][0-9]+)?S";
const BASE64: &str = "[A-Za-z0-9+/] ?";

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

/// The types whose patterns, if they have any, leave it unsaid that they hold only the characters of XML.
pub const TEXT_TYPES: [&str; 4] = ["string", "anyURI", "normalizedString", "token"];

/// The least and greatest value of an integer type, named without its namespace.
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

/// A type's lexical space, in syntax that means the same to XPath and to other regular expression engines.
pub fn lexical_pattern(name: &str) -> Option<String> {
    let date = format!("({YEAR}-{MONTH_DAY}|({LEAP_YEAR})-02-29)");
    let clock = format!("T([0-9]+H([0-9]+M)?({SECONDS})?|[0-9]+M({SECONDS})?|{SECONDS})");
    let (months, days) = (
        "([0-9]+Y([0-9]+M)?|[0-9]+M)",
        format!("([0-9]+D({clock})?|{clock})"),
    );
    let body = match name {
        _ if integer_range(name).is_some() => "[+-]?[0-9]+".to_owned(),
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
        "base64Binary" => format!(
            "((({BASE64}){{4}})*(({BASE64}){{3}}[A-Za-z0-9+/]|({BASE64}){{2}}[AEIMQUYcgkosw048] ?=|{BASE64}[AQgw] ?= ?=))?"
        ),
        "language" => "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*".to_owned(),
        "normalizedString" => "[^\\r\\n\\t]*".to_owned(),
        "token" => "([^\\r\\n\\t ]+( [^\\r\\n\\t ]+)*)?".to_owned(),
        "Name" => format!("[{NAME_START}:][{NAME_START}:{NAME_REST}]*"),
        "NCName" => format!("[{NAME_START}][{NAME_START}{NAME_REST}]*"),
        "NMTOKEN" => format!("[{NAME_START}:{NAME_REST}]+"),
        _ => return None,
    };
    Some(format!("^({body})$"))
}

pub fn is_well_formed(lexical: &str, datatype: &str) -> bool {
    static COMPILED: [OnceLock<Regex>; PATTERNED.len()] =
        [const { OnceLock::new() }; PATTERNED.len()];
    let Some(name) = datatype.strip_prefix(XSD) else {
        return true;
    };
    if name == "string" {
        return is_xml_text(lexical);
    } else if TEXT_TYPES.contains(&name) && !is_xml_text(lexical) {
        return false;
    }
    if let Some((least, greatest)) = integer_range(name) {
        let bound = |text: Option<&'static str>| text.and_then(Decimal::parse);
        return Decimal::parse(lexical).is_some_and(|value| {
            !lexical.contains('.')
                && bound(least).is_none_or(|least| least <= value)
                && bound(greatest).is_none_or(|greatest| value <= greatest)
        });
    }
    PATTERNED
        .iter()
        .position(|&known| known == name)
        .is_none_or(|index| {
            let compile = || {
                Regex::new(&lexical_pattern(name).unwrap_or_default())
                    .expect("the patterns above are valid")
            };
            COMPILED[index].get_or_init(compile).is_match(lexical)
        })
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
