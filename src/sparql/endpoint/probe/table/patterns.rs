//! The probes for graph patterns, aggregates and paths.

use super::{Probe, probe};

pub(in super::super) const GROUP_BY: &str = "GROUP BY";

/// A probe that keeps the sample's subject, and drops a node that is not in the graph.
const fn keeps_subject(construct: &'static str, test: &'static str) -> Probe {
    probe(construct, test, &["$s"], &["$none"])
}

/// A probe that does the opposite.
const fn drops_subject(construct: &'static str, test: &'static str) -> Probe {
    probe(construct, test, &["$none"], &["$s"])
}

#[rustfmt::skip]
pub(super) const BASIC: &[Probe] = &[
    probe("VALUES", "?x $p ?o .", &["$s", "$s"], &["$none"]),
    probe("VALUES", "VALUES ( ?x ) { ( $s ) ( $none ) }", &["$s", "$none"], &["<urn:kleene:a>"]),
    keeps_subject("FILTER", "FILTER((?x = $s))"),
    keeps_subject("FILTER", "{ ?x $p ?o . FILTER((?x = $s)) }"),
    probe("literals in VALUES", "FILTER((DATATYPE(?x) = xsd:boolean))", &["true", "false"], &["1", "'true'"]),
    keeps_subject("BIND", "BIND(?x AS ?y) ?y $p ?o ."),
    keeps_subject("BIND", "?x $p ?o . BIND($p AS ?y) FILTER((?y = $p))"),
    probe("UNION", "{ ?x $p ?o . } UNION { { ?x $none ?o . } UNION { BIND($none AS ?x) } }",
        &["$s", "$none"], &["<urn:kleene:a>"]),
    probe("VALUES in a UNION", "{ VALUES ( ?x ) { ( $none ) } } UNION { VALUES ( ?x ) { ( $s ) } }",
        &["$s", "$none"], &["<urn:kleene:a>"]),
    probe("a subquery", "{ SELECT ?x WHERE { VALUES ( ?x ?n ) { ( $s 7 ) ( $none 8 ) } } }",
        &["$s", "$none"], &["<urn:kleene:a>"]),
    probe("DISTINCT", "{ SELECT DISTINCT ?x WHERE { VALUES ( ?x ) { ( $s ) ( $none ) ( $s ) } } }",
        &["$s", "$none"], &["<urn:kleene:a>"]),
    keeps_subject("OPTIONAL", "OPTIONAL { ?x $p ?o . } FILTER(BOUND(?o))"),
    drops_subject("OPTIONAL", "OPTIONAL { ?x $p ?o . } FILTER(!BOUND(?o))"),
];

/// A probe of an aggregate over two groups. `?x` is `$s` in one, in which `?v` is 1, 1 and 4. In the
/// other it is `$none`, and `?v` is 2 and 3. The condition on the aggregate `?a` keeps the first.
macro_rules! aggregate {
    ($construct:expr, $aggregate:literal, $condition:literal) => {
        keeps_subject(
            $construct,
            concat!(
                "{SELECT (",
                $aggregate,
                " AS ?a) ?x WHERE { VALUES ( ?x ?v ) ",
                "{ ( $s 1 ) ( $none 2 ) ( $s 4 ) ( $none 3 ) ( $s 1 ) } } GROUP BY ?x} FILTER(",
                $condition,
                ")"
            ),
        )
    };
}

#[rustfmt::skip]
pub(super) const GROUPS: &[Probe] = &[
    aggregate!(GROUP_BY, "COUNT(*)", "(?a = 3)"),
    probe("COUNT", "{SELECT (COUNT(*) AS ?a) WHERE { $s $p ?o . }} FILTER((?a >= ?x))",
        &["$least"], &["$above"]),
    probe("COUNT", "{SELECT (COUNT(?o) AS ?a) WHERE { $none $p ?o . }} FILTER((?a = ?x))", &["0"], &["1"]),
    probe("COUNT(DISTINCT)",
        "{SELECT (COUNT(DISTINCT ?v) AS ?a) WHERE { VALUES ( ?v ) { ( $s ) ( $none ) ( $s ) ( 'a' ) } }} \
         FILTER((?a = ?x))", &["3"], &["2", "4"]),
    aggregate!("SUM", "SUM(?v)", "(?a = 6)"),
    aggregate!("AVG", "AVG(?v)", "(?a = 2)"),
    aggregate!("MIN", "MIN(?v)", "(?a = 1)"),
    aggregate!("MAX", "MAX(?v)", "(?a = 4)"),
];

#[rustfmt::skip]
pub(super) const EXISTS: &[Probe] = &[
    keeps_subject("EXISTS", "FILTER(EXISTS { ?x $p ?v . })"),
    keeps_subject("EXISTS", "FILTER((EXISTS { ?x ?q ?v . } || EXISTS { ?x $none ?v . }))"),
    drops_subject("NOT EXISTS", "FILTER(NOT EXISTS { ?x $p ?v . })"),
    drops_subject("NOT EXISTS", "FILTER((NOT EXISTS { ?x $p ?v . } && NOT EXISTS { ?x $none ?v . }))"),
    keeps_subject("FILTER inside EXISTS", "FILTER(EXISTS { $s $p ?v . FILTER((?x = $s)) })"),
    drops_subject("FILTER inside EXISTS", "FILTER(NOT EXISTS { ?x $p ?v . FILTER(!isLITERAL(?x)) })"),
    keeps_subject("sameTerm inside EXISTS",
        "$s $p ?o . FILTER(EXISTS { ?x $p ?v . FILTER(COALESCE(sameTerm(?v, ?o), false)) })"),
    drops_subject("sameTerm inside EXISTS", "FILTER(EXISTS { $s $p ?v . FILTER(!sameTerm(?x, $s)) })"),
    // The innermost pattern must see the outermost solution, and also the one in between.
    keeps_subject("EXISTS inside EXISTS", "FILTER(EXISTS { $s $p ?v . FILTER(EXISTS { ?x $p ?v . }) })"),
    keeps_subject("EXISTS inside EXISTS", "FILTER(EXISTS { ?x $p ?v . FILTER(EXISTS { $s $p ?v . }) })"),
    drops_subject("NOT EXISTS inside EXISTS", "FILTER(EXISTS { $s $p ?v . FILTER(NOT EXISTS { ?x $p ?v . }) })"),
    keeps_subject("NOT EXISTS inside EXISTS",
        "FILTER(NOT EXISTS { $s $p ?v . FILTER(NOT EXISTS { ?x $p ?v . }) })"),
    keeps_subject("UNION inside EXISTS", "FILTER(EXISTS { { ?x $none ?v . } UNION { ?x $p ?v . } })"),
    keeps_subject("UNION inside EXISTS", "FILTER(EXISTS { { ?x $p ?v . } UNION { ?x $none ?v . } })"),
    keeps_subject("BIND inside EXISTS", "FILTER(EXISTS { BIND(?x AS ?y) FILTER(COALESCE((?y = $s), false)) })"),
    keeps_subject("BIND inside EXISTS", "FILTER(EXISTS { BIND(?x AS ?y) ?y $p ?v . })"),
    keeps_subject("OPTIONAL inside EXISTS", "FILTER(EXISTS { OPTIONAL { ?x $p ?v . } FILTER(BOUND(?v)) })"),
    drops_subject("OPTIONAL inside EXISTS", "FILTER(EXISTS { OPTIONAL { ?x $p ?v . } FILTER(!BOUND(?v)) })"),
    keeps_subject("a subquery inside EXISTS", "FILTER(EXISTS { { SELECT ?x WHERE { ?x $p ?v . } } })"),
    keeps_subject("DISTINCT inside EXISTS", "FILTER(EXISTS { { SELECT DISTINCT ?x WHERE { ?x $p ?v . } } })"),
    keeps_subject("GROUP BY inside EXISTS",
        "FILTER(EXISTS { {SELECT (COUNT(DISTINCT ?v) AS ?a) ?x WHERE { ?x $p ?v . } GROUP BY ?x} \
         FILTER((?a >= $least)) })"),
    probe("GROUP BY inside EXISTS",
        "BIND($s AS ?y) FILTER(EXISTS { {SELECT (COUNT(DISTINCT ?v) AS ?a) ?y WHERE { ?y $p ?v . } GROUP BY ?y} \
         FILTER((?a >= ?x)) })", &["$least"], &["$above"]),
];

/// A repetition of `$p` might range over a large part of the graph, so these repeat `$none`, or stop
/// at the first step. [`ON_A_CHAIN`] tests longer walks.
#[rustfmt::skip]
pub(super) const PATHS: &[Probe] = &[
    keeps_subject("the path ^", "$s $p ?o . ?o ^($p) ?x ."),
    keeps_subject("the path |", "?x ($none | $p) ?o ."),
    keeps_subject("the path |", "?x ($p | $none) ?o ."),
    keeps_subject("the path /", "FILTER(EXISTS { ?x (($p / ^($p)) | ($p / ^($p))) $s . })"),
    probe("the path /", "FILTER(NOT EXISTS { ?x (($p / $none) | ($none / $p)) ?o . })", &["$s"], &[]),
    keeps_subject("the path !", "$s $p ?o . ?x !($none) ?o ."),
    keeps_subject("the path ?", "?x $p ?o . ?x ($none)? ?x . ?x ($p)? ?o ."),
    keeps_subject("the path *", "?x $p ?o . ?x ($none)* ?x . FILTER(EXISTS { ?x ($p)* ?o . })"),
    keeps_subject("the path *", "$s $p ?o . ?x (($p / ($none)*) | ($p / ($none)*)) ?o ."),
    keeps_subject("the path +", "FILTER(EXISTS { ?x ($p)+ ?o . })"),
    probe("the path +", "FILTER(NOT EXISTS { ?x ($none)+ ?o . })", &["$s"], &[]),
];

/// The probes for each predicate that a path repeats, on two of its edges in a row.
#[rustfmt::skip]
pub(in super::super) const ON_A_CHAIN: &[Probe] = &[
    keeps_subject("the path *", "?x ($p)* $end ."),
    keeps_subject("the path +", "?x ($p)+ $end ."),
];
