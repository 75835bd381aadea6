//! The probes for operators and functions.
//!
//! A function is left out if its value differs from run to run, as that of `NOW` does, or if stores
//! differ on it in ways that a few terms would not show, as on `REPLACE` and `IRI`.

use super::{Probe, probe};

#[rustfmt::skip]
pub(super) const OPERATORS: &[Probe] = &[
    probe("=", "FILTER((?x = 1))", &["1", "1.0", "1e0"], &["2", "'1'", "$s"]),
    probe("=", "FILTER((?x = 'a'))", &["'a'"], &["'A'", "'a '", "'a'@en", "$s"]),
    probe("sameTerm", "FILTER(sameTerm(?x, 1))", &["1"], &["1.0", "1e0", "'1'", "$s"]),
    probe("sameTerm", "FILTER(sameTerm(?x, 'a'@en))", &["'a'@en"], &["'a'", "'a'@de", "'b'@en"]),
    probe("IN", "FILTER((?x IN ($s, $none)))", &["$s", "$none"], &["<urn:kleene:a>", "'urn:kleene:none'"]),
    probe("IN", "FILTER(!(?x IN ($s, $none)))", &["<urn:kleene:a>", "'urn:kleene:none'"], &["$s", "$none"]),
    probe("!, && and ||", "FILTER(((?x = 1) || (!(?x = 2) && !(?x = 3))))", &["1", "4"], &["2", "3"]),
    // An error on one side does not matter where the other side decides.
    probe("!, && and ||", "FILTER((((?unbound = 1) || (?x = 1)) || !((?unbound = 1) && (?x = 3))))",
        &["1", "2"], &["3"]),
    probe("IF", "FILTER(IF((?x = 1), true, IF((?x = 2), ?unbound, (?x = 3))))", &["1", "3"], &["2", "4"]),
    probe("COALESCE", "FILTER(COALESCE((?x > 1), true))", &["2", "'a'", "$s"], &["0"]),
    probe("COALESCE", "FILTER(!COALESCE((?x > 1), false))", &["0", "'a'", "$s"], &["2"]),
    probe("BOUND", "FILTER(BOUND(?x))", &["1"], &["UNDEF"]),
    probe("< and >", "FILTER(((?x > 9) && (?x <= 100)))",
        &["10", "100", "9.5", "9.00000001e0"], &["9", "9.0", "-10", "101", "'50'", "$s"]),
    probe("< and >", "FILTER(((?x >= 9007199254740993) && (?x < 9007199254740995)))",
        &["9007199254740993", "9007199254740994"], &["9007199254740992", "9007199254740995"]),
    probe("< and >", "FILTER((?x < 'b'))", &["'a'", "'B'", "'ab'"], &["'b'", "'é'", "1"]),
    probe("< and >", "FILTER((?x > '2024-01-01T12:00:00Z'^^xsd:dateTime))",
        &["'2024-01-01T11:00:00-02:00'^^xsd:dateTime", "'2024-01-01T12:00:00.5Z'^^xsd:dateTime"],
        &["'2024-01-01T13:00:00+02:00'^^xsd:dateTime", "'2025'", "'2023-12-30'^^xsd:date"]),
    probe("+ and -", "FILTER((COALESCE(?x + 2) - 0.5 = COALESCE(-?x) + 3.5))", &["1", "1.0"], &["2", "'1'"]),
    probe("* and /", "FILTER((COALESCE(?x * 3) / 2 = 1.5))", &["1", "1.0"], &["0", "2", "'1'"]),
];

#[rustfmt::skip]
pub(super) const FUNCTIONS: &[Probe] = &[
    probe("isIRI", "FILTER(isIRI(?x))", &["$s"], &["'urn:a'", "1"]),
    probe("isLITERAL", "FILTER(isLITERAL(?x))", &["'urn:a'", "1", "'a'@en"], &["$s"]),
    probe("isBLANK", "BIND(COALESCE(?x, BNODE()) AS ?y) FILTER(isBLANK(?y))", &["UNDEF"], &["$s", "'_:a'"]),
    probe("isNUMERIC", "FILTER(isNUMERIC(?x))", &["1", "1.5", "1e0"], &["'1'", "true", "'a'^^xsd:integer", "$s"]),
    probe("DATATYPE", "FILTER((DATATYPE(?x) = xsd:string))", &["'a'"], &["'a'@en", "1", "'a'^^$none", "$s"]),
    probe("DATATYPE", "FILTER((DATATYPE(?x) = xsd:integer))", &["1"], &["1.0", "1e0", "true", "'1'"]),
    probe("STR", "FILTER((STR(?x) = 'urn:kleene:none'))",
        &["$none", "'urn:kleene:none'@en", "'urn:kleene:none'^^$none"], &["$s", "'a'"]),
    probe("STRDT", "FILTER(sameTerm(STRDT(?x, $none), 'a'^^$none))", &["'a'"], &["'b'"]),
    probe("STRLANG", "FILTER(sameTerm(STRLANG(?x, 'en'), 'a'@en))", &["'a'"], &["'b'"]),
    probe("LANG", "FILTER((LANG(?x) = 'en'))", &["'a'@en"], &["'a'@de", "'a'@en-gb", "'en'"]),
    probe("LANG", "FILTER((LANG(?x) = ''))", &["'a'", "1"], &["'a'@en", "$s"]),
    probe("LANGMATCHES", "FILTER(LANGMATCHES(?x, 'en'))", &["'en'", "'EN-gb'"], &["'eng'", "'de-en'", "''"]),
    probe("LANGMATCHES", "FILTER(LANGMATCHES(?x, '*'))", &["'en'"], &["''"]),
    probe("STRLEN", "FILTER((STRLEN(?x) = 2))", &["'ab'", "'é€'", "'a😀'"], &["'a'", "'abc'", "'é'", "'😀'"]),
    probe("SUBSTR", "FILTER(sameTerm(SUBSTR(?x, 2, 1), 'b'@en))", &["'abc'@en", "'éb'@en"], &["'bc'@en", "'ab'"]),
    probe("LCASE", "FILTER((LCASE(?x) = 'aé'))", &["'AÉ'", "'aé'"], &["'ae'"]),
    probe("UCASE", "FILTER((UCASE(?x) = 'AÉ'))", &["'AÉ'", "'aé'"], &["'ae'"]),
    probe("CONCAT", "FILTER((CONCAT(?x, 'b', ?x) = 'aba'))", &["'a'"], &["'b'", "''"]),
    probe("CONTAINS", "FILTER(CONTAINS(?x, 'b.'))", &["'ab.c'", "'b.'@en"], &["'abc'", "'B.'"]),
    probe("STRSTARTS", "FILTER(STRSTARTS(?x, 'a_'))", &["'a_b'", "'a_'"], &["'ba_'", "'ab'", "'A_'"]),
    probe("STRENDS", "FILTER(STRENDS(?x, '_a'))", &["'b_a'", "'_a'"], &["'_ab'", "'ba'", "'_A'"]),
    probe("STRBEFORE", "FILTER((STRBEFORE(?x, '-') = 'a'))", &["'a-b-c'"], &["'b-a'", "'a'"]),
    probe("STRAFTER", "FILTER((STRAFTER(?x, '-') = 'b-c'))", &["'a-b-c'"], &["'b-c'", "'c'"]),
    probe("REGEX", "FILTER(REGEX(?x, '^(?:[a-cé]{2}|x+)[^0-9]?$'))",
        &["'ab'", "'éc€'", "'xxx'", "'ab😀'"], &["'AB'", "'a'", "'ab1'", "'1ab'", "'1\\nab'"]),
    probe("REGEX", "FILTER(REGEX(?x, 'b\\\\.', 'i'))", &["'aB.c'", "'b.'@en"], &["'abc'"]),
    probe("ABS", "FILTER((ABS(?x) = 2))", &["2", "-2.0"], &["1", "'2'"]),
    probe("CEIL", "FILTER((CEIL(?x) = -1))", &["-1.5", "-1"], &["-0.5", "-2"]),
    probe("FLOOR", "FILTER((FLOOR(?x) = -2))", &["-1.5", "-2"], &["-2.5", "-1"]),
    probe("ROUND", "FILTER((ROUND(?x) = -2))", &["-2.5", "-1.6"], &["-1.5", "-2.6"]),
    probe("YEAR", "FILTER((YEAR(?x) = 2024))", LAST_HOUR, OTHER_TIMES),
    probe("MONTH", "FILTER((MONTH(?x) = 12))", LAST_HOUR, OTHER_TIMES),
    probe("DAY", "FILTER((DAY(?x) = 31))", LAST_HOUR, OTHER_TIMES),
    probe("HOURS", "FILTER((HOURS(?x) = 23))", LAST_HOUR, OTHER_TIMES),
    probe("MINUTES", "FILTER((MINUTES(?x) = 30))", LAST_HOUR, OTHER_TIMES),
    probe("xsd:string", "FILTER((xsd:string(?x) = '1'))", &["1", "'1'"], &["2", "$s"]),
    probe("xsd:integer", "FILTER((xsd:integer(?x) = 1))", &["true", "'1'", "1.5"], &["false", "'a'", "$s"]),
    probe("xsd:decimal", "FILTER((xsd:decimal(?x) = 9007199254740993))",
        &["'9007199254740993'"], &["'9007199254740992'", "'a'"]),
    probe("xsd:double", "FILTER((xsd:double(?x) = 1e1))", &["'10'", "'1e1'", "10"], &["'-10'", "'a'"]),
    probe("xsd:dateTime", "FILTER((xsd:dateTime(?x) = '2024-01-01T00:00:00Z'^^xsd:dateTime))",
        &["'2024-01-01T01:00:00+01:00'"], &["'2024-01-01T01:00:00Z'", "'a'"]),
];

/// A time whose parts all differ from those of the same instant in UTC, which is the first of
/// [`OTHER_TIMES`].
const LAST_HOUR: &[&str] = &["'2024-12-31T23:30:00-05:45'^^xsd:dateTime"];
const OTHER_TIMES: &[&str] = &["'2025-01-01T05:15:00Z'^^xsd:dateTime", "'a'"];
