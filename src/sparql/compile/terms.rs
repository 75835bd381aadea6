//! Tests on terms as SPARQL expressions. None of them can raise an error, so each can be negated.

use super::Bias;
use super::algebra::*;
use crate::base::error::{Result, fail};
use crate::rdf::vocab::XSD;
use crate::rdf::xsd::{self, Pattern, Value};
use crate::rdf::{Text, is_plain_iri};
use crate::schema::{Bound, Const, Formula, Logic, Part, Test};
use oxrdf::{Literal, NamedNode};
use spargebra::algebra::{Expression, Function};

/// The datatypes whose values compare with each other, apart from numbers and booleans.
const FAMILIES: [&[&str]; 10] = [
    &["string"],
    &["duration", "yearMonthDuration", "dayTimeDuration"],
    &["dateTime", "dateTimeStamp"],
    &["date"],
    &["time"],
    &["gYear"],
    &["gYearMonth"],
    &["gMonth"],
    &["gMonthDay"],
    &["gDay"],
];
/// The families from this one on may have a time zone.
const FIRST_ZONED: usize = 2;

fn xsd_type(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{XSD}{name}"))
}

fn string(node: &Expression) -> Expression {
    call(Function::Str, [node])
}

fn is_literal(node: &Expression) -> Expression {
    call(Function::IsLiteral, [node])
}

fn has_type(node: &Expression, types: impl IntoIterator<Item = NamedNode>) -> Expression {
    all([
        is_literal(node),
        among(call(Function::Datatype, [node]), types),
    ])
}

/// An error is a doubt, which the bias settles.
fn caught(test: Expression, bias: Bias) -> Expression {
    Expression::Coalesce(vec![test, literal(bias == Bias::Possibly)])
}

/// Whether a store may keep this term in another spelling, or under another datatype.
pub fn may_be_normalized(term: Text<'_>) -> bool {
    term.is_literal() && term.0.ends_with('>')
}

/// A pattern that every store's engine reads as XPath does.
pub fn portable(pattern: &Pattern) -> Option<&str> {
    // Under the `i` flag, XPath alone leaves categories as they are.
    pattern
        .portable
        .as_deref()
        .filter(|text| !(pattern.flags.contains('i') && text.contains(r"\p")))
}

/// Term equality: `=` and `IN` would compare literals by value.
pub fn is_one_of(node: &Expression, terms: &[Text<'_>], bias: Bias) -> Expression {
    let literals = terms.iter().filter_map(|&text| {
        let ((lexical, datatype), is_same) =
            (text.literal()?, same(node.clone(), term(ground(text)?)));
        if bias != Bias::Surely || !may_be_normalized(text) {
            return Some(is_same);
        }
        let typed = has_type(node, [NamedNode::new_unchecked(datatype)]);
        Some(all([is_same, typed, equal(string(node), literal(lexical))]))
    });
    let iris = among(
        node.clone(),
        terms
            .iter()
            .filter(|term| term.is_iri())
            .map(|&term| iri(term)),
    );
    any([iris].into_iter().chain(literals))
}

pub fn passes(test: &Test, node: &Expression, bias: Bias) -> Expression {
    let length = || call(Function::StrLen, [&string(node)]);
    let has_string = || not(call(Function::IsBlank, [node]));
    match test {
        Test::NodeKind(kind) => {
            let kinds = [
                ("<>", Function::IsIri),
                ("_:", Function::IsBlank),
                ("\"\"", Function::IsLiteral),
            ];
            any(kinds
                .into_iter()
                .filter(|(sample, _)| kind.allows(Text(sample)))
                .map(|(_, f)| call(f, [node])))
        }
        Test::Datatype(datatype) => {
            let name = datatype.strip_prefix(XSD).unwrap_or_default();
            all([
                has_type(node, [NamedNode::new_unchecked(datatype)]),
                is_well_formed(node, name, bias),
            ])
        }
        Test::Range(bound, limit) => in_range(node, *bound, Text(limit), bias),
        Test::MinLength(least) => all([has_string(), at_least(length(), number(*least))]),
        Test::MaxLength(most) => all([has_string(), at_least(number(*most), length())]),
        Test::Pattern(pattern) => {
            let flags = if pattern.flags.contains('i') { "i" } else { "" };
            let is_match = match portable(pattern) {
                Some(text) => matches(node, text, flags, bias),
                None if bias == Bias::Exact => matches(node, &pattern.source, &pattern.flags, bias),
                None => literal(bias == Bias::Possibly),
            };
            all([has_string(), is_match])
        }
        Test::LanguageIn(ranges) => {
            let tag = call(Function::Lang, [node]);
            let covers =
                |range: &String| call(Function::LangMatches, [&tag, &literal(range.as_str())]);
            all([
                is_literal(node),
                not(equal(tag.clone(), literal(""))),
                any(ranges.iter().map(covers)),
            ])
        }
    }
}

fn matches(node: &Expression, pattern: &str, flags: &str, bias: Bias) -> Expression {
    let mut arguments = vec![string(node), literal(pattern)];
    arguments.extend((!flags.is_empty()).then(|| literal(flags)));
    let is_match = caught(Expression::FunctionCall(Function::Regex, arguments), bias);
    if bias != Bias::Surely || !pattern.contains('$') {
        return is_match;
    }
    // In Java and PCRE, `$` also matches before a final line break.
    all([
        is_match,
        not(call(
            Function::Regex,
            [&string(node), &literal("[\n\r\u{85}\u{2028}\u{2029}]$")],
        )),
    ])
}

fn is_well_formed(node: &Expression, name: &str, bias: Bias) -> Expression {
    let has_xml_chars = match xsd::TEXT_TYPES.contains(&name) && bias != Bias::Possibly {
        true => not(matches(
            node,
            &format!("[^{}]", xsd::XML_CHARS),
            "",
            Bias::Possibly,
        )),
        false => literal(true),
    };
    let Some(pattern) = xsd::lexical_pattern(name) else {
        return has_xml_chars;
    };
    let (least, most) = xsd::integer_range(name).unwrap_or_default();
    // A type with one bound has values of any size, and a double keeps their sign.
    let wide = xsd_type(if least.and(most).is_some() {
        "decimal"
    } else {
        "double"
    });
    let value = || call(Function::Custom(wide.clone()), [&string(node)]);
    let limit = |text: &str| literal(Literal::new_typed_literal(text, wide.clone()));
    let bounds = [
        least.map(|n| at_least(value(), limit(n))),
        most.map(|n| at_least(limit(n), value())),
    ];
    let bounds = bounds
        .into_iter()
        .flatten()
        .map(|bound| caught(bound, bias));
    all([has_xml_chars, matches(node, &pattern, "", bias)]
        .into_iter()
        .chain(bounds))
}

pub fn share_language(a: &Expression, b: &Expression) -> Expression {
    let tag = |node| call(Function::LCase, [&call(Function::Lang, [node])]);
    let differ = not(same(a.clone(), b.clone()));
    all([
        is_literal(a),
        is_literal(b),
        differ,
        not(equal(tag(a), literal(""))),
        equal(tag(a), tag(b)),
    ])
}

/// `a` against `b`, where `comparable` says that their types have an order: stores order more than SPARQL does.
/// Some cannot order booleans, which are therefore compared as integers where `booleans` holds.
fn compared(
    a: &Expression,
    bound: Bound,
    b: &Expression,
    [comparable, booleans]: [Expression; 2],
    bias: Bias,
) -> Expression {
    // In the order of `Bound::ALL`, so that reversing it negates each.
    let operators = [
        Expression::Greater,
        Expression::GreaterOrEqual,
        Expression::Less,
        Expression::LessOrEqual,
    ];
    let place = if bias == Bias::Possibly {
        3 - bound as usize
    } else {
        bound as usize
    };
    let holds =
        |a: Expression, b: Expression| caught(operators[place](a.into(), b.into()), Bias::Surely);
    let integer = |node| call(Function::Custom(xsd_type("integer")), [node]);
    let surely = any([
        all([comparable, holds(a.clone(), b.clone())]),
        all([booleans, holds(integer(a), integer(b))]),
    ]);
    if bias == Bias::Possibly {
        all([is_literal(a), is_literal(b), not(surely)])
    } else {
        surely
    }
}

fn is_boolean(node: &Expression) -> Expression {
    has_type(node, [xsd_type("boolean")])
}

/// Stores differ on comparing a time that has a zone with one that has none.
fn zones_agree(a: &Expression, b: &Expression, bias: Bias) -> Expression {
    let has_zone = |node| {
        call(
            Function::Regex,
            [&string(node), &literal("(Z|[+-][0-9]{2}:[0-9]{2})$")],
        )
    };
    if bias == Bias::Exact {
        literal(true)
    } else {
        equal(has_zone(a), has_zone(b))
    }
}

fn in_range(node: &Expression, bound: Bound, limit: Text<'_>, bias: Bias) -> Expression {
    let is_ordered = Value::of(limit).is_some_and(|value| value.order(value).is_some());
    let (true, Some((_, datatype)), Some(limit)) =
        (is_ordered, limit.literal(), ground(limit).map(term))
    else {
        return literal(false);
    };
    let name = datatype.strip_prefix(XSD).unwrap_or_default();
    let comparable = match FAMILIES.iter().position(|family| family.contains(&name)) {
        None if name == "boolean" => {
            return compared(
                node,
                bound,
                &limit,
                [literal(false), is_boolean(node)],
                bias,
            );
        }
        None => call(Function::IsNumeric, [node]),
        Some(family) => all([
            has_type(node, FAMILIES[family].iter().map(|name| xsd_type(name))),
            if family < FIRST_ZONED {
                literal(true)
            } else {
                zones_agree(node, &limit, bias)
            },
        ]),
    };
    compared(node, bound, &limit, [comparable, literal(false)], bias)
}

pub fn in_order(a: &Expression, bound: Bound, b: &Expression, bias: Bias) -> Expression {
    let of =
        |node, families: &[&[&str]]| has_type(node, families.concat().into_iter().map(xsd_type));
    let datatype = |node| call(Function::Datatype, [node]);
    let same_type = all([
        of(a, &FAMILIES),
        is_literal(b),
        equal(datatype(a), datatype(b)),
    ]);
    let kin = FAMILIES
        .iter()
        .filter(|family| family.len() > 1)
        .map(|&f| all([of(a, &[f]), of(b, &[f])]));
    // Oxigraph takes any term to be at most itself, an ill-typed one and NaN too.
    let is_number = |node: &Expression| {
        all([
            call(Function::IsNumeric, [node]),
            equal(node.clone(), node.clone()),
        ])
    };
    let differ = if bias == Bias::Exact {
        literal(true)
    } else {
        not(same(a.clone(), b.clone()))
    };
    let others = all([
        any([same_type].into_iter().chain(kin)),
        differ,
        zones_agree(a, b, bias),
    ]);
    let comparable = any([all([is_number(a), is_number(b)]), others]);
    compared(
        a,
        bound,
        b,
        [comparable, all([is_boolean(a), is_boolean(b)])],
        bias,
    )
}

/// Refuses a term that would be read as something else in a query. SPARQL has no escapes within an IRI.
pub fn check_writable(term: Text<'_>) -> Result<()> {
    let name = term
        .iri()
        .or(term.language())
        .or(term.literal().map(|literal| literal.1));
    if name.is_some_and(|name| !is_plain_iri(name)) {
        fail!(
            Unsupported,
            "{:.200} cannot be written in a SPARQL query",
            term.to_string()
        );
    }
    Ok(())
}

/// The same for all the terms that the schema's formulas mention.
pub fn check_all_writable(logic: &Logic) -> Result<()> {
    let parts = logic.reachable(logic.roots());
    let shapes = logic.targets.iter().map(|target| logic[target.shape].id);
    let mut terms: Vec<Const> = logic
        .constants_in(&parts)
        .into_iter()
        .chain(logic.predicates_in(&parts))
        .chain(shapes)
        .collect();
    for part in parts {
        let Part::Formula(formula) = part else {
            continue;
        };
        match &logic[formula] {
            Formula::Test(Test::Datatype(iri)) => check_writable(Text(&format!("<{iri}>")))?,
            Formula::Test(Test::Range(_, limit)) => check_writable(Text(limit))?,
            Formula::Closed(predicates) | Formula::Occurs(predicates) => terms.extend(predicates),
            _ => {}
        }
    }
    terms
        .into_iter()
        .try_for_each(|term| check_writable(logic.text(term)))
}
