//! Tests on terms, such as `sh:datatype`, `sh:pattern` and `sh:in`, as SPARQL expressions.
//!
//! No expression that this file returns can raise an error. That matters because the negation of
//! an error is an error, so a filter would drop the node in both signs. A function that can fail
//! stands either in a conjunction with a guard, as `false && error` is false (SPARQL 1.1, section
//! 17.2), or inside `COALESCE`.
//!
//! Where stores are known to differ from the Recommendation, the [`Bias`] decides the answer.

use super::algebra::{
    all, among, any, at_least, call, equal, ground_term, has_datatype, iri, is_literal, literal,
    not, number, or_on_error, same, string, term, xsd_type,
};
use super::order;
use super::translator::Bias;
use crate::rdf::Text;
use crate::rdf::vocab::{DIR_LANG_STRING, XSD};
use crate::rdf::xsd::{self, Pattern};
use crate::schema::{LINE_BREAKS, NodeKind, Test};
use oxrdf::{Literal, NamedNode};
use spargebra::algebra::{Expression, Function};

/// Matches a text whose last character is a line break to Java or PCRE.
pub(super) const FINAL_LINE_BREAK: &str = "[\n\r\u{85}\u{2028}\u{2029}]$";

/// Whether a store may keep this term in another spelling, or under another datatype. That is so
/// for every literal but a string: Oxigraph turns `"007"^^xsd:byte` into `"7"^^xsd:integer`.
pub fn may_be_normalized(term: Text<'_>) -> bool {
    term.is_literal() && term.0.ends_with('>')
}

/// The pattern in a spelling that every store's engine reads as XPath does, if there is one.
pub fn portable(pattern: &Pattern) -> Option<&str> {
    let text = pattern.portable.as_deref()?;
    // Under the `i` flag, other engines let `\p{Lu}` match lower case too, and XPath does not.
    if pattern.flags.contains('i') && text.contains(r"\p") {
        return None;
    }
    Some(text)
}

/// Whether the node is one of these terms. Blank nodes among them are left out.
pub fn is_one_of(node: &Expression, terms: &[Text<'_>], bias: Bias) -> Expression {
    let iris = terms.iter().copied().filter(|term| term.is_iri()).map(iri);
    let mut options = vec![among(node.clone(), iris)];
    // `=` and `IN` would compare literals by value, so each needs a test of its own.
    for &text in terms {
        options.extend(is_this_literal(node, text, bias));
    }
    any(options)
}

/// Whether the node is this very literal. Returns `None` if the term is not a literal.
fn is_this_literal(node: &Expression, text: Text<'_>, bias: Bias) -> Option<Expression> {
    let (lexical, datatype) = text.literal()?;
    let is_same = same(node.clone(), term(ground_term(text)?));
    if bias != Bias::Surely || !may_be_normalized(text) {
        return Some(is_same);
    }
    // A store may normalize the literal in the query too, and then find it the same as one that
    // is spelled otherwise. It leaves an IRI and a string alone, so those are compared as well.
    Some(all([
        is_same,
        has_datatype(node, [NamedNode::new_unchecked(datatype)]),
        equal(string(node), literal(lexical)),
    ]))
}

/// Whether the node passes a test.
pub fn passes(test: &Test, node: &Expression, bias: Bias) -> Expression {
    let length = || call(Function::StrLen, [&string(node)]);
    // A blank node or a triple term has no string, and fails every test on one.
    let has_string = || has_kind(node, NodeKind::IriOrLiteral);
    match test {
        Test::NodeKind(kind) => has_kind(node, *kind),
        Test::Datatype(datatype) => {
            let name = datatype.strip_prefix(XSD).unwrap_or_default();
            all([
                has_datatype(node, [NamedNode::new_unchecked(datatype)]),
                is_well_formed(node, name, bias),
            ])
        }
        Test::Range(bound, limit) => order::in_range(node, *bound, Text(limit), bias),
        Test::MinLength(least) => all([has_string(), at_least(length(), number(*least))]),
        Test::MaxLength(most) => all([has_string(), at_least(number(*most), length())]),
        Test::Pattern(pattern) => all([has_string(), matches_pattern(node, pattern, bias)]),
        Test::LanguageIn(ranges) => has_language_in(node, ranges),
        Test::SingleLine => {
            let line_break = format!("[{}]", String::from_iter(LINE_BREAKS));
            not(all([
                is_literal(node),
                matches_regex(node, &line_break, "", bias.opposite()),
            ]))
        }
    }
}

/// Whether the node is of a kind that `sh:nodeKind` allows.
fn has_kind(node: &Expression, kind: NodeKind) -> Expression {
    // A node kind is asked about terms, so each function comes with a term that it accepts.
    let samples = [
        (Text("<>"), Function::IsIri),
        (Text("_:"), Function::IsBlank),
        (Text("\"\""), Function::IsLiteral),
    ];
    // A store that knows only SPARQL 1.1 has no function for triple terms.
    if kind == NodeKind::TripleTerm {
        return not(any(samples.map(|(_, function)| call(function, [node]))));
    }
    let mut options = Vec::new();
    for (sample, function) in samples {
        if kind.allows(sample) {
            options.push(call(function, [node]));
        }
    }
    any(options)
}

/// Whether the node has a language tag that one of the ranges covers.
fn has_language_in(node: &Expression, ranges: &[String]) -> Expression {
    let tag = call(Function::Lang, [node]);
    let is_covered = ranges
        .iter()
        .map(|range| call(Function::LangMatches, [&tag, &literal(range.as_str())]));
    all([
        is_literal(node),
        not(equal(tag.clone(), literal(""))),
        any(is_covered),
    ])
}

/// Whether the node's string matches `sh:pattern`. A pattern that is not portable is passed on as
/// it was written if the bias is exact. Otherwise the store is not asked, and all is in doubt.
fn matches_pattern(node: &Expression, pattern: &Pattern, bias: Bias) -> Expression {
    match portable(pattern) {
        Some(text) => {
            // The other flags are already worked into the portable spelling.
            let flags = if pattern.flags.contains('i') { "i" } else { "" };
            matches_regex(node, text, flags, bias)
        }
        None if bias == Bias::Exact => matches_regex(node, &pattern.source, &pattern.flags, bias),
        None => literal(bias == Bias::Possibly),
    }
}

/// `REGEX` on the node's string.
fn matches_regex(node: &Expression, regex: &str, flags: &str, bias: Bias) -> Expression {
    let mut arguments = vec![string(node), literal(regex)];
    if !flags.is_empty() {
        arguments.push(literal(flags));
    }
    let is_match = biased_on_error(Expression::FunctionCall(Function::Regex, arguments), bias);
    if bias != Bias::Surely || !regex.contains('$') {
        return is_match;
    }
    // In Java and PCRE, `$` also matches before a final line break, so no match is sure there.
    let ends_in_break = call(Function::Regex, [&string(node), &literal(FINAL_LINE_BREAK)]);
    all([is_match, not(ends_in_break)])
}

/// Takes an error in a test as a doubt, which the bias settles.
fn biased_on_error(test: Expression, bias: Bias) -> Expression {
    or_on_error(test, bias == Bias::Possibly)
}

/// Whether the node's string is in the lexical space of the XSD datatype with this local name.
/// SPARQL has no such test, so it is spelled out. A datatype that is not known admits any string.
fn is_well_formed(node: &Expression, name: &str, bias: Bias) -> Expression {
    let mut conditions = Vec::new();
    if xsd::TEXT_TYPES.contains(&name) && bias != Bias::Possibly {
        let outside_xml = format!("[^{}]", xsd::XML_CHARS);
        conditions.push(not(matches_regex(node, &outside_xml, "", Bias::Possibly)));
    }
    if let Some(regex) = xsd::lexical_pattern(name) {
        conditions.push(matches_regex(node, &regex, "", bias));
        conditions.extend(integer_bounds(node, name, bias));
    }
    all(conditions)
}

/// The conditions that keep the node within the range of an integer type such as `xsd:byte`.
/// There are none for other types.
fn integer_bounds(node: &Expression, name: &str, bias: Bias) -> Vec<Expression> {
    let (least, most) = xsd::integer_range(name).unwrap_or_default();
    // Two bounds need an exact comparison. A type with one bound has values of any size, which a
    // store's decimals may not hold. But then only the sign matters, and a double keeps that.
    let has_both = least.is_some() && most.is_some();
    let wide_type = xsd_type(if has_both { "decimal" } else { "double" });
    let value = || call(Function::Custom(wide_type.clone()), [&string(node)]);
    let limit = |text: &str| literal(Literal::new_typed_literal(text, wide_type.clone()));
    let mut bounds = Vec::new();
    if let Some(least) = least {
        bounds.push(biased_on_error(at_least(value(), limit(least)), bias));
    }
    if let Some(most) = most {
        bounds.push(biased_on_error(at_least(limit(most), value()), bias));
    }
    bounds
}

/// Whether two nodes are different literals with the same language tag, in any case of letters,
/// and the same base direction. Such a pair breaks `sh:uniqueLang`.
pub fn share_language(a: &Expression, b: &Expression) -> Expression {
    let has_direction = |node| {
        or_on_error(
            has_datatype(node, [NamedNode::new_unchecked(DIR_LANG_STRING)]),
            false,
        )
    };
    // Cutting out the text leaves the tag and the base direction, without a function of SPARQL 1.2.
    let emptied = |node| call(Function::SubStr, [node, &number(1), &number(0)]);
    let tag = |node| call(Function::LCase, [&call(Function::Lang, [node])]);
    all([
        is_literal(a),
        is_literal(b),
        not(same(a.clone(), b.clone())),
        not(equal(tag(a), literal(""))),
        equal(tag(a), tag(b)),
        any([
            all([not(has_direction(a)), not(has_direction(b))]),
            or_on_error(same(emptied(a), emptied(b)), false),
        ]),
    ])
}
