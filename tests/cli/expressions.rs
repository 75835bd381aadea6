//! SPARQL's operators and functions: no error of Kleene's own drops a solution, and literals keep their spelling.

use crate::harness::check;

/// Checks that each expression has the value that is written beside it, in Turtle. An empty one means an error.
fn assert_values(cases: &[(&str, &str)]) {
    let shape = |(place, (expression, expected)): (usize, &(&str, &str))| {
        let expected = if expected.is_empty() {
            ":error"
        } else {
            expected
        };
        let query = format!(
            "SELECT ?this {{ BIND (COALESCE({}, :error) AS ?this) }}",
            expression.replace('\\', "\\\\")
        );
        format!(
            ":S{place} sh:target [ sh:select '''{query}''' ] ; sh:in ( {expected} ) ; sh:message '''{place}''' .\n"
        )
    };
    let run = check(
        &cases.iter().enumerate().map(shape).collect::<String>(),
        ":a :p 1 .",
    );
    let report = run.json();
    let wrong = report["results"].as_array().unwrap().iter().map(|result| {
        let place: usize = result["message"].as_str().unwrap().parse().unwrap();
        format!(
            "{} is {}\n",
            cases[place].0,
            result["focus"].as_str().unwrap()
        )
    });
    assert_eq!(wrong.collect::<String>(), "");
    assert_eq!(report["targets"], cases.len());
}

#[test]
fn numbers_have_any_size() {
    assert_values(&[
        ("1000/3*1.21 > 403.3", "true"),
        ("0/2.5 = 0", "true"),
        ("0.0 * 1.5 = 0", "true"),
        ("9223372036854775807 + 1", "9223372036854775808"),
        ("4294967296 * 4294967296", "18446744073709551616"),
        ("-(-9223372036854775808)", "9223372036854775808"),
        ("ABS(-9223372036854775808)", "9223372036854775808"),
        ("0.0000000001 * 0.0000000001 > 0", "true"),
        ("1 / 1000000000000000000000000000000 > 0", "true"),
        ("10 - 2 - 3", "5"),
        ("12 / 2 / 3 = 2", "true"),
        ("2 -1", "1"),
        ("ROUND(-2.5) = -2", "true"),
        (
            "CEIL(100000000000000000000.1) = 100000000000000000001",
            "true",
        ),
        ("FLOOR(-0.5) = -1", "true"),
        (
            "xsd:integer(\"123456789012345678901234567890\")",
            "123456789012345678901234567890",
        ),
        ("xsd:integer(1e20)", "100000000000000000000"),
        (
            "xsd:decimal(\"0.1234567890123456789012\") > 0.1234567890123456789011",
            "true",
        ),
        ("\"200\"^^xsd:unsignedByte + \"100\"^^xsd:byte", "300"),
        ("1e0 / 0", "'INF'^^xsd:double"),
        ("1 / 0", ""),
        ("1 + \"x\"", ""),
        ("\"300\"^^xsd:byte + 1", ""),
    ]);
}

#[test]
fn literals_keep_their_spelling() {
    assert_values(&[
        ("COALESCE(?none, 007)", "007"),
        ("IF(true, \"1\"^^xsd:int, 0)", "'1'^^xsd:int"),
        ("IF(false, 0, +1.50)", "+1.50"),
        ("STR(1.0e0)", "'1.0e0'"),
        ("STR(STRDT(\"01\", xsd:integer))", "'01'"),
        ("DATATYPE(\"1\" ^^ xsd:short)", "xsd:short"),
        (
            "STR(\"2020-01-01T24:00:00+00:00\"^^xsd:dateTime)",
            "'2020-01-01T24:00:00+00:00'",
        ),
        ("sameTerm(01, 1)", "false"),
        ("01 IN (1)", "true"),
        ("LANG(\"a\"@en)", "'en'"),
    ]);
    for (aggregate, expected) in [
        ("MIN", "01"),
        ("MAX", "'02'^^xsd:int"),
        ("SAMPLE", "01 '02'^^xsd:int"),
    ] {
        let target =
            format!("sh:target [ sh:select 'SELECT ({aggregate}(?o) AS ?this) {{ ?s :p ?o }}' ]");
        check(
            &format!(":S {target} ; sh:in ( {expected} ) ."),
            ":a :p 01, '02'^^xsd:int .",
        )
        .fails_at(&[])
        .is_quiet();
    }
}

#[test]
fn strings_and_patterns() {
    assert_values(&[
        ("REPLACE(\"ab\", \"(a)\", \"$1_\")", "'a_b'"),
        ("REPLACE(\"ab\"@en, \"b\", \"\\\\$\")", "'a$'@en"),
        ("REPLACE(\"ab\", \"a(?=b)\", \"x\")", "'xb'"),
        ("REGEX(\"b\", CONCAT(\"^[a-z-\", \"[aeiou]]$\"))", "true"),
        ("REGEX(\"a\", CONCAT(\"^[a-z-\", \"[aeiou]]$\"))", "false"),
        ("SUBSTR(\"h😀llo\", 2, 2)", "'😀l'"),
        ("SUBSTR(\"hello\", 0, 3)", "'he'"),
        ("SUBSTR(\"hello\", 2, 99999999999999999999)", "'ello'"),
        ("STRBEFORE(\"ab\"@en, \"b\")", "'a'@en"),
        ("ENCODE_FOR_URI(\"é /\")", "'%C3%A9%20%2F'"),
        ("MD5(\"a\")", "'0cc175b9c0f1b6a831c399e269772661'"),
        ("IRI(\"urn:a b\")", ""),
        ("LANGMATCHES(\"en-GB\", \"EN\")", "true"),
        ("\"a\"^^xsd:anyURI != \"b\"^^xsd:anyURI", "true"),
        ("\"a\"^^xsd:token = \"a\"", "true"),
        ("\"a\"^^:unknown != \"b\"^^:unknown", ""),
        ("STRLEN(1)", ""),
    ]);
}

#[test]
fn dates_and_times() {
    assert_values(&[
        ("YEAR(\"2020-02-29\"^^xsd:date)", "2020"),
        (
            "\"2020-02-29\"^^xsd:date < \"2020-03-01\"^^xsd:date",
            "true",
        ),
        (
            "\"2020-01-01T05:00:00\"^^xsd:dateTime > \"2020-01-01T00:00:00Z\"^^xsd:dateTime",
            "true",
        ),
        ("NOW() > \"2020-01-01T00:00:00\"^^xsd:dateTime", "true"),
        (
            "\"2020-01-31\"^^xsd:date + \"P1M\"^^xsd:yearMonthDuration",
            "'2020-02-29'^^xsd:date",
        ),
        (
            "\"2020-01-02\"^^xsd:date - \"2020-01-01\"^^xsd:date = \"P1D\"^^xsd:dayTimeDuration",
            "true",
        ),
        (
            "xsd:date(\"2020-01-02T03:04:05\"^^xsd:dateTime)",
            "'2020-01-02'^^xsd:date",
        ),
        (
            "SECONDS(\"2020-01-02T03:04:05.1234567890123456789012\"^^xsd:dateTime) > 5",
            "true",
        ),
        (
            "TZ(\"2020-01-02T03:04:05-05:00\"^^xsd:dateTime)",
            "'-05:00'",
        ),
    ]);
}
