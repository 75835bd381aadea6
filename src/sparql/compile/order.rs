//! The order of literals, for `sh:minInclusive` and its kin and for `sh:lessThan`, as SPARQL
//! expressions that raise no error.
//!
//! SHACL defines these constraints by SPARQL's `<`, and fails two terms that it cannot compare.
//! But stores may extend `<` to further terms, and do. So a comparison counts only under a guard
//! which says that the two datatypes have a common order. Under a bias, the guard also leaves out
//! the cases on which stores differ.

use super::algebra::{
    all, any, call, equal, ground_term, has_datatype, is_literal, literal, not, or_on_error, same,
    string, term, xsd_type,
};
use super::translator::Bias;
use crate::rdf::Text;
use crate::rdf::vocab::XSD;
use crate::rdf::xsd::Value;
use crate::schema::Bound;
use spargebra::algebra::{Expression, Function};

/// Some XSD datatypes whose values compare with each other, and with no others.
struct Family {
    /// The local names of the datatypes.
    names: &'static [&'static str],
    /// Whether a value may have a time zone.
    is_zoned: bool,
}

/// All the ordered datatypes but numbers and booleans, which are treated apart.
const FAMILIES: [Family; 10] = [
    Family::plain(&["string"]),
    Family::plain(&["duration", "yearMonthDuration", "dayTimeDuration"]),
    Family::zoned(&["dateTime", "dateTimeStamp"]),
    Family::zoned(&["date"]),
    Family::zoned(&["time"]),
    Family::zoned(&["gYear"]),
    Family::zoned(&["gYearMonth"]),
    Family::zoned(&["gMonth"]),
    Family::zoned(&["gMonthDay"]),
    Family::zoned(&["gDay"]),
];

impl Family {
    const fn plain(names: &'static [&'static str]) -> Family {
        Family {
            names,
            is_zoned: false,
        }
    }

    const fn zoned(names: &'static [&'static str]) -> Family {
        Family {
            names,
            is_zoned: true,
        }
    }

    /// Whether the node is a literal of this family.
    fn includes(&self, node: &Expression) -> Expression {
        has_datatype(node, self.names.iter().copied().map(xsd_type))
    }
}

/// The conditions under which two nodes may be compared.
struct Guards {
    /// Where this holds, they are compared as they are.
    directly: Expression,
    /// Where this holds, they are booleans. Some stores cannot order those, so they are cast to
    /// integers first.
    as_booleans: Expression,
}

/// Whether the node lies on the right side of a constant limit.
pub fn in_range(node: &Expression, bound: Bound, limit: Text<'_>, bias: Bias) -> Expression {
    // No node passes a limit that does not even compare with itself, such as NaN.
    let is_ordered = Value::of(limit).is_some_and(|value| value.order(value).is_some());
    if !is_ordered {
        return literal(false);
    }
    let (Some((_, datatype)), Some(limit)) = (limit.literal(), ground_term(limit)) else {
        return literal(false);
    };
    let limit = term(limit);
    let name = datatype.strip_prefix(XSD).unwrap_or_default();
    let mut guards = Guards {
        directly: literal(false),
        as_booleans: literal(false),
    };
    match FAMILIES.iter().find(|family| family.names.contains(&name)) {
        Some(family) if family.is_zoned => {
            guards.directly = all([family.includes(node), zones_agree(node, &limit, bias)]);
        }
        Some(family) => guards.directly = family.includes(node),
        None if name == "boolean" => guards.as_booleans = is_boolean(node),
        None => guards.directly = call(Function::IsNumeric, [node]),
    }
    compared(node, bound, &limit, guards, bias)
}

/// Whether `a` lies on the right side of `b`, when neither datatype is known in advance.
pub fn in_order(a: &Expression, bound: Bound, b: &Expression, bias: Bias) -> Expression {
    // Oxigraph takes any term to be at most itself, even an ill-typed one or NaN. A number must
    // therefore equal itself, and under a bias any other term is in doubt against itself.
    let is_number = |node: &Expression| {
        let is_numeric = call(Function::IsNumeric, [node]);
        all([is_numeric, equal(node.clone(), node.clone())])
    };
    let differ = if bias == Bias::Exact {
        literal(true)
    } else {
        not(same(a.clone(), b.clone()))
    };
    let are_numbers = all([is_number(a), is_number(b)]);
    let are_related = all([share_family(a, b), differ, zones_agree(a, b, bias)]);
    let guards = Guards {
        directly: any([are_numbers, are_related]),
        as_booleans: all([is_boolean(a), is_boolean(b)]),
    };
    compared(a, bound, b, guards, bias)
}

/// Whether two nodes are literals of one family. One test for equal datatypes covers all the
/// families that have a single member, which keeps the query short.
fn share_family(a: &Expression, b: &Expression) -> Expression {
    let datatype = |node| call(Function::Datatype, [node]);
    let all_names = FAMILIES.iter().flat_map(|family| family.names);
    let mut options = vec![all([
        has_datatype(a, all_names.copied().map(xsd_type)),
        is_literal(b),
        equal(datatype(a), datatype(b)),
    ])];
    for family in FAMILIES.iter().filter(|family| family.names.len() > 1) {
        options.push(all([family.includes(a), family.includes(b)]));
    }
    any(options)
}

/// Whether `a` keeps to the bound that `b` sets. Two literals possibly do so unless the opposite
/// comparison surely holds.
fn compared(
    a: &Expression,
    bound: Bound,
    b: &Expression,
    guards: Guards,
    bias: Bias,
) -> Expression {
    if bias == Bias::Possibly {
        let is_broken = surely_compared(a, opposite(bound), b, guards);
        all([is_literal(a), is_literal(b), not(is_broken)])
    } else {
        surely_compared(a, bound, b, guards)
    }
}

/// Whether a guard holds and the comparison is true. An error counts as false.
fn surely_compared(a: &Expression, bound: Bound, b: &Expression, guards: Guards) -> Expression {
    let operator = match bound {
        Bound::MinExclusive => Expression::Greater,
        Bound::MinInclusive => Expression::GreaterOrEqual,
        Bound::MaxExclusive => Expression::Less,
        Bound::MaxInclusive => Expression::LessOrEqual,
    };
    let holds = |a: Expression, b: Expression| or_on_error(operator(a.into(), b.into()), false);
    let integer = |node| call(Function::Custom(xsd_type("integer")), [node]);
    any([
        all([guards.directly, holds(a.clone(), b.clone())]),
        all([guards.as_booleans, holds(integer(a), integer(b))]),
    ])
}

/// The bound that a comparable value keeps exactly when it breaks this one.
fn opposite(bound: Bound) -> Bound {
    match bound {
        Bound::MinExclusive => Bound::MaxInclusive,
        Bound::MinInclusive => Bound::MaxExclusive,
        Bound::MaxExclusive => Bound::MinInclusive,
        Bound::MaxInclusive => Bound::MinExclusive,
    }
}

fn is_boolean(node: &Expression) -> Expression {
    has_datatype(node, [xsd_type("boolean")])
}

/// Whether both nodes have a time zone or neither has. Stores differ on comparing a time that has
/// one with a time that has none, so a biased condition does not rely on that.
fn zones_agree(a: &Expression, b: &Expression, bias: Bias) -> Expression {
    if bias == Bias::Exact {
        return literal(true);
    }
    let zone = literal("(Z|[+-][0-9]{2}:[0-9]{2})$");
    let has_zone = |node| call(Function::Regex, [&string(node), &zone]);
    equal(has_zone(a), has_zone(b))
}
