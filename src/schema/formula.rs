//! Shapes and paths as formulas. Equal formulas are one, so a schema is a DAG.

use crate::rdf::Text;
use crate::rdf::xsd::{self, Pattern};
use std::cmp::Ordering;
use std::sync::Arc;

/// A term of the schema, by its number in the schema's own dictionary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Const(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FormulaId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PathId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShapeId(pub usize);

pub const TRUE: FormulaId = FormulaId(0);
pub const IDENTITY: PathId = PathId(0);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Path {
    Identity,
    Predicate(Const),
    Inverse(PathId),
    Sequence(Vec<PathId>),
    Alternative(Vec<PathId>),
    ZeroOrMore(PathId),
    OneOrMore(PathId),
    ZeroOrOne(PathId),
    Intersection(PathId, PathId),
    Difference(PathId, PathId),
    Pairs(Vec<(Const, Const)>),
    /// φ × {c}: from each named node that satisfies φ, to c.
    Product(FormulaId, Const),
    /// The identity on the nodes that satisfy φ.
    Filter(FormulaId),
    /// A path that is computed once and shared. After an update, this is what the predicate has become.
    Stored(Option<Const>, PathId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    True,
    /// An atom if the shape is a name, else a sub-formula.
    Shape(ShapeId),
    In(Vec<Const>),
    Test(Test),
    Not(FormulaId),
    And(Vec<FormulaId>),
    Or(Vec<FormulaId>),
    Xone(Vec<FormulaId>),
    AtLeast(usize, PathId, FormulaId),
    AtMost(usize, PathId, FormulaId),
    All(PathId, FormulaId),
    Pair(PairTest, PathId, PathId),
    UniqueLang(PathId),
    Closed(Vec<Const>),
    /// The node is in some triple whose predicate is not one of these.
    Occurs(Vec<Const>),
    /// By place in `Logic::queries`.
    Sparql(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PairTest {
    Equals,
    Disjoint,
    LessThan,
    LessThanOrEquals,
}

impl PairTest {
    pub const ALL: [PairTest; 4] = [
        Self::Equals,
        Self::Disjoint,
        Self::LessThan,
        Self::LessThanOrEquals,
    ];

    pub fn parameter(self) -> &'static str {
        ["equals", "disjoint", "lessThan", "lessThanOrEquals"][self as usize]
    }

    pub fn keyword(self) -> &'static str {
        ["eq", "disj", "lessThan", "lessThanEq"][self as usize]
    }

    /// For the two order tests, how each left value must compare with each right one.
    pub fn bound(self) -> Option<Bound> {
        [
            None,
            None,
            Some(Bound::MaxExclusive),
            Some(Bound::MaxInclusive),
        ][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bound {
    MinExclusive,
    MinInclusive,
    MaxExclusive,
    MaxInclusive,
}

impl Bound {
    pub const ALL: [Bound; 4] = [
        Self::MinExclusive,
        Self::MinInclusive,
        Self::MaxExclusive,
        Self::MaxInclusive,
    ];

    pub fn parameter(self) -> &'static str {
        [
            "minExclusive",
            "minInclusive",
            "maxExclusive",
            "maxInclusive",
        ][self as usize]
    }

    pub fn admits(self, order: Option<Ordering>) -> bool {
        order.is_some_and(
            [
                Ordering::is_gt,
                Ordering::is_ge,
                Ordering::is_lt,
                Ordering::is_le,
            ][self as usize],
        )
    }
}

/// Which of IRIs, blank nodes and literals are allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeKind(pub &'static str);

impl NodeKind {
    pub const NOT_LITERAL: NodeKind = NodeKind("BlankNodeOrIRI");

    pub fn named(local: &str) -> Option<NodeKind> {
        let kinds = [
            "IRI",
            "BlankNode",
            "Literal",
            "BlankNodeOrIRI",
            "BlankNodeOrLiteral",
            "IRIOrLiteral",
        ];
        kinds.into_iter().find(|&kind| kind == local).map(NodeKind)
    }

    pub fn allows(self, term: Text<'_>) -> bool {
        match term.0.as_bytes()[0] {
            b'<' => self.0.starts_with("IRI") || self.0.ends_with("IRI"),
            b'_' => self.0.starts_with("Blank"),
            _ => self.0.ends_with("Literal"),
        }
    }
}

/// A condition on a term alone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// The datatype's IRI.
    Datatype(String),
    NodeKind(NodeKind),
    /// The limit's text.
    Range(Bound, String),
    MinLength(usize),
    MaxLength(usize),
    Pattern(Arc<Pattern>),
    LanguageIn(Vec<String>),
}

impl Test {
    pub fn parameter(&self) -> &'static str {
        match self {
            Test::Datatype(_) => "datatype",
            Test::NodeKind(_) => "nodeKind",
            Test::Range(bound, _) => bound.parameter(),
            Test::MinLength(_) => "minLength",
            Test::MaxLength(_) => "maxLength",
            Test::Pattern(_) => "pattern",
            Test::LanguageIn(_) => "languageIn",
        }
    }

    /// `None` if a pattern runs past its limit.
    pub fn passes(&self, term: Text<'_>) -> Option<bool> {
        let length = || term.string().map(|text| text.chars().count());
        Some(match self {
            Test::Datatype(wanted) => term.literal().is_some_and(|(lexical, datatype)| {
                datatype == wanted && xsd::is_well_formed(lexical, datatype)
            }),
            Test::NodeKind(kind) => kind.allows(term),
            Test::Range(bound, limit) => bound.admits(xsd::compare(term, Text(limit))),
            Test::MinLength(least) => length().is_some_and(|length| length >= *least),
            Test::MaxLength(most) => length().is_some_and(|length| length <= *most),
            Test::Pattern(pattern) => {
                return term
                    .string()
                    .map_or(Some(false), |text| pattern.is_match(text));
            }
            Test::LanguageIn(ranges) => term
                .language()
                .is_some_and(|tag| ranges.iter().any(|range| xsd::language_matches(tag, range))),
        })
    }
}

impl Path {
    pub fn parts(&self) -> Vec<PathId> {
        match self {
            Path::Identity
            | Path::Predicate(_)
            | Path::Pairs(_)
            | Path::Product(..)
            | Path::Filter(_) => Vec::new(),
            Path::Inverse(p)
            | Path::ZeroOrMore(p)
            | Path::OneOrMore(p)
            | Path::ZeroOrOne(p)
            | Path::Stored(_, p) => vec![*p],
            Path::Sequence(parts) | Path::Alternative(parts) => parts.clone(),
            Path::Intersection(a, b) | Path::Difference(a, b) => vec![*a, *b],
        }
    }

    /// The same path with each part replaced, in the order of `parts`.
    pub fn with_parts(&self, parts: Vec<PathId>) -> Path {
        match self {
            Path::Inverse(_) => Path::Inverse(parts[0]),
            Path::ZeroOrMore(_) => Path::ZeroOrMore(parts[0]),
            Path::OneOrMore(_) => Path::OneOrMore(parts[0]),
            Path::ZeroOrOne(_) => Path::ZeroOrOne(parts[0]),
            Path::Stored(label, _) => Path::Stored(*label, parts[0]),
            Path::Sequence(_) => Path::Sequence(parts),
            Path::Alternative(_) => Path::Alternative(parts),
            Path::Intersection(..) => Path::Intersection(parts[0], parts[1]),
            Path::Difference(..) => Path::Difference(parts[0], parts[1]),
            leaf => leaf.clone(),
        }
    }

    pub fn condition(&self) -> Option<FormulaId> {
        if let Path::Product(formula, _) | Path::Filter(formula) = self {
            Some(*formula)
        } else {
            None
        }
    }
}

impl Formula {
    /// The direct sub-formulas. A shape's body is not one.
    pub fn operands(&self) -> &[FormulaId] {
        match self {
            Formula::Not(f)
            | Formula::AtLeast(_, _, f)
            | Formula::AtMost(_, _, f)
            | Formula::All(_, f) => std::slice::from_ref(f),
            Formula::And(all) | Formula::Or(all) | Formula::Xone(all) => all,
            _ => &[],
        }
    }

    /// The signs in which the operands occur: `true` is under a negation.
    pub fn signs(&self) -> &'static [bool] {
        match self {
            Formula::Not(_) | Formula::AtMost(..) => &[true],
            Formula::Xone(members) if members.len() > 1 => &[false, true],
            _ => &[false],
        }
    }

    pub fn paths(&self) -> Vec<PathId> {
        match self {
            Formula::AtLeast(_, p, _)
            | Formula::AtMost(_, p, _)
            | Formula::All(p, _)
            | Formula::UniqueLang(p) => vec![*p],
            Formula::Pair(_, left, right) => vec![*left, *right],
            _ => Vec::new(),
        }
    }

    /// The same formula over other operands and paths, in the order of `operands` and `paths`.
    pub fn with_parts(&self, operands: Vec<FormulaId>, paths: &[PathId]) -> Formula {
        match self {
            Formula::Not(_) => Formula::Not(operands[0]),
            Formula::And(_) => Formula::And(operands),
            Formula::Or(_) => Formula::Or(operands),
            Formula::Xone(_) => Formula::Xone(operands),
            Formula::AtLeast(n, ..) => Formula::AtLeast(*n, paths[0], operands[0]),
            Formula::AtMost(n, ..) => Formula::AtMost(*n, paths[0], operands[0]),
            Formula::All(..) => Formula::All(paths[0], operands[0]),
            Formula::Pair(test, ..) => Formula::Pair(*test, paths[0], paths[1]),
            Formula::UniqueLang(_) => Formula::UniqueLang(paths[0]),
            leaf => leaf.clone(),
        }
    }

    /// A quantifier's path and operand.
    pub fn quantified(&self) -> Option<(PathId, FormulaId)> {
        match *self {
            Formula::AtLeast(_, path, f) | Formula::AtMost(_, path, f) | Formula::All(path, f) => {
                Some((path, f))
            }
            _ => None,
        }
    }
}
