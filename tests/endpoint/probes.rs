//! For each construct that is probed, a store that gets just that one wrong.

use crate::harness::*;
use crate::store::Habits;
use rayon::prelude::*;
use std::collections::BTreeSet;

/// `:a` is the one target, and it fails each of the shapes below.
const DATA: &str = ":a :v 2 ; :n -1.5 ; :t 'Ab-c' ; :l 'x'@en ; :q :b ; :b [] ;
    :d '2024-03-04T05:06:07Z'^^xsd:dateTime . :b :q :c . :c :q :e . :e :w 1 , 3 .";

/// How a store misreads a query.
#[derive(Clone, Copy)]
enum Fault {
    /// It replaces each match of a regular expression.
    Reads(&'static str, &'static str),
    /// The function that the construct is named for always has this value.
    Gives(&'static str),
    /// An `EXISTS` that holds this text has no solution.
    EmptiesExistsWith(&'static str),
}
use Fault::*;

/// A construct, how it is misread, and what relies on it: Core constraints if that starts with `sh:`,
/// and otherwise the pattern of a SPARQL constraint.
#[rustfmt::skip]
const FAULTS: &[(&str, Fault, &str)] = &[
    ("VALUES", Reads(r"\( (\d+ )?<[^>]*> \)", ""), "sh:targetNode :z ; sh:not [ sh:hasValue :z ]"),
    ("literals in VALUES", Reads(r#"\( (\d+ )?("true"\S*|true) \)"#, "( ${1}0 )"), "$this :v 2"),
    ("VALUES in a UNION", Reads(r"UNION \{ VALUES", "UNION { FILTER(false) VALUES"),
        "sh:targetNode :z ; sh:not [ sh:hasValue :z ]"),
    ("FILTER", Reads(r"FILTER\(([^i])", "FILTER(false && $1"), "sh:nodeKind sh:Literal"),
    ("BIND", Reads(r"BIND\(\?\w+ AS", "BIND(:other AS"), "BIND($this AS ?y) ?y :v 2"),
    ("UNION", Reads(r"UNION \{ +(\{|\?)", "UNION { FILTER(false) $1"), "{ $this :no 1 } UNION { $this :v 2 }"),
    ("a subquery", Reads(r"\{ SELECT \?(x|node) WHERE \{", "$0 FILTER(false)"), "{ SELECT $this { $this :v 2 } }"),
    ("DISTINCT", Reads(r"\{ SELECT DISTINCT \?\w+ WHERE \{", "$0 FILTER(false)"), "$this :v 2"),
    ("OPTIONAL", Reads(r"OPTIONAL \{", "$0 FILTER(false)"), "OPTIONAL { $this :v ?v } FILTER(BOUND(?v))"),
    ("GROUP BY", Reads(r"GROUP BY \?(x|node)\}", "GROUP BY ?$1 LIMIT 0}"), "{ $this :v ?v } GROUP BY $this"),
    ("COUNT", Reads(r"\(COUNT\((\?\w+)\) AS", "(COUNT($1) + 1 AS"), "{ $this :v ?v } GROUP BY $this HAVING(COUNT(?v) = 1)"),
    ("COUNT(DISTINCT)", Reads(r"COUNT\(DISTINCT", "COUNT("),
        "{ $this :q+/:w [] ; :v ?v } GROUP BY $this HAVING(COUNT(DISTINCT ?v) = 1)"),
    ("SUM", Reads(r"SUM\(", "MAX("), "{ $this :q+/:w ?w } GROUP BY $this HAVING(SUM(?w) = 4)"),
    ("AVG", Reads(r"AVG\(", "MIN("), "{ $this :q+/:w ?w } GROUP BY $this HAVING(AVG(?w) = 2)"),
    ("MIN", Reads(r"MIN\(", "AVG("), "{ $this :q+/:w ?w } GROUP BY $this HAVING(MIN(?w) = 1)"),
    ("MAX", Reads(r"MAX\(", "AVG("), "{ $this :q+/:w ?w } GROUP BY $this HAVING(MAX(?w) = 3)"),
    ("EXISTS", Reads(r"\(EXISTS \{", "$0 FILTER(false)"), "sh:property [ sh:path :v ; sh:maxCount 0 ]"),
    ("NOT EXISTS", Reads("NOT EXISTS", "EXISTS"), "sh:property [ sh:path :no ; sh:minCount 1 ]"),
    ("FILTER inside EXISTS", EmptiesExistsWith("FILTER("), "sh:property [ sh:path :v ; sh:nodeKind sh:IRI ]"),
    ("sameTerm inside EXISTS", EmptiesExistsWith("sameTerm("), "sh:property [ sh:path :v ; sh:disjoint :v ]"),
    ("EXISTS inside EXISTS", EmptiesExistsWith("(EXISTS"), "sh:property [ sh:path ( :q :q ) ; sh:maxCount 0 ]"),
    ("NOT EXISTS inside EXISTS", EmptiesExistsWith("NOT EXISTS"),
        "sh:property [ sh:path :q ; sh:property [ sh:path :no ; sh:minCount 1 ] ]"),
    ("UNION inside EXISTS", EmptiesExistsWith("UNION"), "FILTER EXISTS { { $this :v 2 } UNION { $this :no 1 } }"),
    ("BIND inside EXISTS", EmptiesExistsWith("BIND("), "FILTER EXISTS { BIND($this AS ?y) ?y :v 2 }"),
    ("OPTIONAL inside EXISTS", EmptiesExistsWith("OPTIONAL"), "FILTER EXISTS { OPTIONAL { $this :v ?v } }"),
    ("a subquery inside EXISTS", EmptiesExistsWith("{ SELECT ?"), "FILTER EXISTS { SELECT $this { $this :v 2 } }"),
    ("DISTINCT inside EXISTS", EmptiesExistsWith("SELECT DISTINCT"),
        "FILTER EXISTS { SELECT DISTINCT $this { $this :v 2 } }"),
    ("GROUP BY inside EXISTS", EmptiesExistsWith("GROUP BY"),
        "sh:property [ sh:path [ sh:alternativePath ( :v :n ) ] ; sh:maxCount 1 ]"),
    ("the path ^", Reads(r"\^\(", "("), "sh:property [ sh:path ( :q [ sh:zeroOrOnePath [ sh:inversePath :q ] ] :v ) ; sh:maxCount 0 ]"),
    ("the path /", Reads(r"> / ", "> / :no / "), "$this (:q/:q)|:no :c"),
    ("the path |", Reads(r"> \| (<[^>]*>)\)", ">)"), "$this :no|:v 2"),
    ("the path !", Reads(r"!\(<", "(<"), "$this !:no 2"),
    ("the path ?", Reads(r">\)\?", ">)"), "$this :no? $this"),
    ("the path *", Reads(r">\)\*", ">)?"), "sh:property [ sh:path [ sh:zeroOrMorePath :q ] ; sh:in ( :a :b ) ]"),
    ("the path +", Reads(r">\)\+", ">)"), "$this :q+ :e"),
    ("=", Reads(r#" = ("?\d)"#, " < $1"), "$this :v ?v FILTER(?v = 2)"),
    ("IN", Reads(" IN ", " NOT IN "), "sh:in ( :b :c )"),
    ("!, && and ||", Reads(r" \|\| ", " && "), "$this :v ?v FILTER(?v = 1 || ?v = 2)"),
    ("IF", Reads(r"IF\((\(|isL)", "IF(!$1"), "$this :v ?v FILTER(IF(isLiteral(?v), true, false))"),
    ("COALESCE", Gives("false"), "$this :v ?v FILTER(?v = 2)"),
    ("BOUND", Gives("false"), "$this :v ?v FILTER(BOUND(?v))"),
    ("< and >", Reads(" <= ", " >= "), "sh:property [ sh:path :v ; sh:maxInclusive 1 ]"),
    ("+ and -", Reads(r" \+ ", " - "), "$this :v ?v FILTER(?v + 1 = 3)"),
    ("* and /", Reads(r" \* ", " + "), "$this :v ?v FILTER((?v + 1) * 2 = 6)"),
    ("sameTerm", Gives("true"), "sh:property [ sh:path :t ; sh:in ( 'x' ) ]"),
    ("isIRI", Reads(r"isIRI\(\?(x|v)", "COALESCE(true, ?$1"), "sh:property [ sh:path :v ; sh:nodeKind sh:IRI ]"),
    ("isLITERAL", Gives("true"), "sh:nodeKind sh:Literal"),
    ("isBLANK", Gives("true"), "sh:nodeKind sh:BlankNode"),
    ("isNUMERIC", Gives("false"), "$this :v ?v FILTER(isNumeric(?v))"),
    ("DATATYPE", Gives(":unit"), "sh:property [ sh:path :v ; sh:datatype :unit ]"),
    ("STR", Gives("''"), "sh:maxLength 1"),
    ("STRLEN", Gives("0"), "sh:maxLength 1"),
    ("LANG", Gives("'de'"), "sh:property [ sh:path :l ; sh:languageIn ( 'de' ) ]"),
    ("LANGMATCHES", Gives("true"), "sh:property [ sh:path :l ; sh:languageIn ( 'de' ) ]"),
    ("REGEX", Gives("true"), "sh:pattern '^x'"),
    ("STRDT", Gives("0"), "FILTER(sameTerm(STRDT('a', :u), 'a'^^:u))"),
    ("STRLANG", Gives("0"), "$this :l ?l FILTER(sameTerm(STRLANG('x', 'en'), ?l))"),
    ("SUBSTR", Gives("''"), "$this :t ?t FILTER(SUBSTR(?t, 2, 1) = 'b')"),
    ("LCASE", Gives("''"), "$this :t ?t FILTER(LCASE(?t) = 'ab-c')"),
    ("UCASE", Gives("''"), "$this :t ?t FILTER(UCASE(?t) = 'AB-C')"),
    ("CONCAT", Gives("''"), "$this :t ?t FILTER(CONCAT(?t, 'd') = 'Ab-cd')"),
    ("CONTAINS", Gives("false"), "$this :t ?t FILTER(CONTAINS(?t, '-'))"),
    ("STRSTARTS", Gives("false"), "$this :t ?t FILTER(STRSTARTS(?t, 'A'))"),
    ("STRENDS", Gives("false"), "$this :t ?t FILTER(STRENDS(?t, 'c'))"),
    ("STRBEFORE", Gives("''"), "$this :t ?t FILTER(STRBEFORE(?t, '-') = 'Ab')"),
    ("STRAFTER", Gives("''"), "$this :t ?t FILTER(STRAFTER(?t, '-') = 'c')"),
    ("ABS", Gives("0"), "$this :n ?n FILTER(ABS(?n) = 1.5)"),
    ("CEIL", Gives("0"), "$this :n ?n FILTER(CEIL(?n) = -1)"),
    ("FLOOR", Gives("0"), "$this :n ?n FILTER(FLOOR(?n) = -2)"),
    ("ROUND", Gives("0"), "$this :n ?n FILTER(ROUND(?n) = -1)"),
    ("YEAR", Gives("0"), "$this :d ?d FILTER(YEAR(?d) = 2024)"),
    ("MONTH", Gives("0"), "$this :d ?d FILTER(MONTH(?d) = 3)"),
    ("DAY", Gives("0"), "$this :d ?d FILTER(DAY(?d) = 4)"),
    ("HOURS", Gives("0"), "$this :d ?d FILTER(HOURS(?d) = 5)"),
    ("MINUTES", Gives("0"), "$this :d ?d FILTER(MINUTES(?d) = 6)"),
    ("xsd:string", Gives("''"), "$this :v ?v FILTER(xsd:string(?v) = '2')"),
    ("xsd:integer", Gives("0"), "$this :n ?n FILTER(xsd:integer(?n) = -1)"),
    ("xsd:decimal", Gives("0"), "$this :v ?v FILTER(xsd:decimal(?v) = 2)"),
    ("xsd:double", Gives("0"), "$this :v ?v FILTER(xsd:double(?v) = 2)"),
    ("xsd:dateTime", Gives("NOW()"), "$this :d ?d FILTER(xsd:dateTime(?d) = ?d)"),
];

const QUERY_PREFIXES: &str =
    "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>";

fn misread(query: &str, construct: &str, fault: Fault) -> String {
    let query = match fault {
        Reads(pattern, replacement) => replaced(query, pattern, replacement),
        Gives(value) => {
            let call = match construct.strip_prefix("xsd:") {
                Some(name) => format!(r"<[^>]*#{name}>\("),
                None => format!(r"\b{construct}\("),
            };
            replaced(query, &call, &format!("COALESCE({value}, "))
        }
        EmptiesExistsWith(mark) => {
            let mut misread = query.to_owned();
            for (start, opening) in query.rmatch_indices("EXISTS {") {
                let inside = start + opening.len();
                if up_to_closing_brace(&query[inside..]).contains(mark) {
                    misread.insert_str(inside, " FILTER(false) ");
                }
            }
            misread
        }
    };
    format!("{QUERY_PREFIXES} {query}")
}

fn up_to_closing_brace(text: &str) -> &str {
    let mut depth = 1;
    let is_closing = |c: char| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        depth == 0
    };
    &text[..text.find(is_closing).unwrap()]
}

fn shapes(relying: &str) -> String {
    if relying.starts_with("sh:") {
        return format!(":S sh:targetSubjectsOf :v ; {relying} .");
    }
    let is_grouped = relying.contains("} GROUP BY");
    let body = if is_grouped {
        relying.to_owned()
    } else {
        format!("{{ {relying} }}")
    };
    format!(
        ":S sh:targetSubjectsOf :v ; sh:sparql [ sh:select \"{QUERY_PREFIXES} SELECT $this {body}\" ] ."
    )
}

#[test]
fn each_construct_that_is_probed_has_a_fault_here() {
    let tables = [
        include_str!("../../src/sparql/endpoint/probe/table/patterns.rs"),
        include_str!("../../src/sparql/endpoint/probe/table/expressions.rs"),
    ]
    .concat();
    let named =
        regex::Regex::new(r#"(?:probe|_subject|aggregate!)\("([^"]+)"|str = "([^"]+)""#).unwrap();
    let probed = named
        .captures_iter(&tables)
        .map(|found| found.extract::<1>().1[0]);
    let faulted = FAULTS.iter().map(|&(construct, ..)| construct);
    assert_eq!(BTreeSet::from_iter(probed), BTreeSet::from_iter(faulted));
}

#[test]
fn a_store_that_gets_one_construct_wrong_is_not_pushed_to() {
    let outcome = |&(construct, fault, relying): &(&'static str, Fault, &str)| {
        let scene = Scene::new(&shapes(relying), DATA);
        let url = scene.misreading(Habits::default(), move |query| {
            misread(query, construct, fault)
        });
        let pushed = scene.validate_by("push", &url);
        let is_refused = pushed.status == 2 && pushed.stderr.contains("probe for");
        let by_default = scene.validate(&url);
        let is_right = by_default.status == 1 && by_default.answer() == scene.expected();

        // The fault is one that matters: a store that hid it from the probes would pass bad data.
        let hiding = scene.misreading(Habits::default(), move |query| {
            if query.contains("?node") {
                misread(query, construct, fault)
            } else {
                query.to_owned()
            }
        });
        let is_harmful = scene.validate_by("push", &hiding).status == 0;
        (construct, [is_refused, is_right, is_harmful])
    };
    let outcomes = FAULTS.par_iter().map(outcome);
    let unexpected: Vec<_> = outcomes
        .filter(|(_, checks)| checks.contains(&false))
        .collect();
    assert_eq!(unexpected, []);
}

#[test]
fn auto_falls_back_on_fetching_and_names_the_construct() {
    let noisy = ":S sh:property [ sh:path :noise ; sh:minCount 0 ] .";
    FAULTS.par_iter().for_each(|&(construct, fault, relying)| {
        if ![
            "VALUES in a UNION",
            "sameTerm inside EXISTS",
            "EXISTS inside EXISTS",
            "REGEX",
        ]
        .contains(&construct)
        {
            return;
        }
        let scene = Scene::new(&(shapes(relying) + noisy), &(DATA.to_owned() + &noise()));
        let url = scene.misreading(Habits::default(), move |query| {
            misread(query, construct, fault)
        });
        let run = scene.validate(&url);
        assert_eq!(
            (run.status, run.answer()),
            (1, scene.expected()),
            "{construct}"
        );
        let reason = format!("because the store gives a wrong answer to the probe for {construct}");
        assert!(run.note().ends_with(&reason), "{}", run.stderr);
    });
}

#[test]
fn a_store_that_counts_wrongly_gives_no_verdict() {
    let scene = Scene::friends();
    for count in ["0", "1", "1000"] {
        let url = scene.serve(Habits::default(), move |_, _, reply| {
            edited(
                reply,
                r#"("total":\{[^}]*"value":")\d+"#,
                &format!("${{1}}{count}"),
            )
        });
        for strategy in ["auto", "push", "fetch"] {
            scene.validate_by(strategy, &url).refuses("the store");
        }
    }
}
