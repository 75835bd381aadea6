//! Shapes and paths as formulas.
//!
//! The grammar is that of Jakubowski's thesis on SHACL, with `xone`, SPARQL tests, and the path
//! operators that rewriting a schema by an update needs. A formula refers to its parts by their
//! numbers in a [`Logic`](super::Logic), which stores equal formulas once. Parts are added before
//! the whole, so formulas form a DAG, and every cycle of a schema passes through a
//! [`Formula::Shape`].

use super::expression::ExpressionTest;
use super::term_test::{Bound, Test};

/// A term of the schema, by its number in the schema's own dictionary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Const(pub u32);

/// A formula, by its number in the schema. Equal formulas have the same number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FormulaId(pub usize);

/// A path, by its number in the schema. Equal paths have the same number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PathId(pub usize);

/// A shape, by its place in the schema's list of shapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShapeId(pub usize);

/// A node expression, by its number in the schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExpressionId(pub usize);

/// [`Formula::True`], which every schema begins with.
pub const TRUE: FormulaId = FormulaId(0);
/// [`Path::Identity`], which every schema begins with.
pub const IDENTITY: PathId = PathId(0);

/// A binary relation on nodes. The variants from `Intersection` on are not paths of SHACL.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Path {
    /// Relates each node to itself. It leads to the one value node of a node shape.
    Identity,
    Predicate(Const),
    Inverse(PathId),
    Sequence(Vec<PathId>),
    Alternative(Vec<PathId>),
    ZeroOrMore(PathId),
    OneOrMore(PathId),
    ZeroOrOne(PathId),
    Intersection(PathId, PathId),
    /// The pairs of the first path that the second does not have.
    Difference(PathId, PathId),
    /// Exactly these pairs, whatever the graph.
    Pairs(Vec<(Const, Const)>),
    /// φ × {c}: from each named node that satisfies φ, to c.
    Product(FormulaId, Const),
    /// The identity on the nodes that satisfy φ.
    Filter(FormulaId),
    /// A path that is computed once and shared. If it has a predicate, it is what an update has
    /// made of that predicate.
    Stored(Option<Const>, PathId),
    /// From a node to the reifiers of its triples with one predicate. The first path is that
    /// predicate, and the second is `rdf:reifies`.
    Reifiers(PathId, PathId),
    /// From a node at which some of these paths has an end, to each other node at which every one
    /// of them has the same ends.
    SameValues(Vec<PathId>),
    /// The value nodes of a property shape with `sh:values` or `sh:defaultValue` (SHACL 1.2 Core,
    /// section 6.8.2). It stands only as a shape's whole path, and is never followed backwards.
    Computed {
        stated: PathId,
        values: Option<ExpressionId>,
        default: Option<ExpressionId>,
    },
}

/// A condition on a node.
///
/// A count is at most `u32::MAX`, here and in a [`Test`]: the reader of shapes graphs lowers a
/// larger one to that, and the notation refuses it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    True,
    /// The node conforms to a shape. If the shape is a name this is an atom, whose value the
    /// semantics decides. Otherwise it only stands for the shape's body.
    Shape(ShapeId),
    /// The node is one of these terms.
    In(Vec<Const>),
    Test(Test),
    Not(FormulaId),
    And(Vec<FormulaId>),
    /// With no members, this is how falsity is written.
    Or(Vec<FormulaId>),
    /// Exactly one member holds.
    Xone(Vec<FormulaId>),
    /// `≥n E.φ`: the path leads to at least n nodes that satisfy the formula.
    AtLeast(usize, PathId, FormulaId),
    /// `≤n E.φ`: the path leads to at most n nodes that satisfy the formula.
    AtMost(usize, PathId, FormulaId),
    /// `∀E.φ`: every node that the path leads to satisfies the formula.
    All(PathId, FormulaId),
    /// Compares the nodes that the left path leads to with those of the right path.
    Pair(PairTest, PathId, PathId),
    /// No two of the nodes that the path leads to have the same language tag.
    UniqueLang(PathId),
    /// The node is the subject of no triple whose predicate is not one of these.
    Closed(Vec<Const>),
    /// The node is the subject or the object of some triple whose predicate is not one of these.
    Occurs(Vec<Const>),
    /// The node passes the query at this place in `Logic::queries`.
    Sparql(usize),
    /// Each of the node's triples with one predicate has a reifier. The paths are those of
    /// [`Path::Reifiers`].
    Reified(PathId, PathId),
    Expression(ExpressionId, ExpressionTest),
}

/// How two sets of nodes must relate (SHACL, section 4.5).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PairTest {
    Equals,
    Disjoint,
    SubsetOf,
    LessThan,
    LessThanOrEquals,
}

impl PairTest {
    /// For the two order tests, how each left value must compare with each right one.
    pub fn bound(self) -> Option<Bound> {
        match self {
            PairTest::Equals | PairTest::Disjoint | PairTest::SubsetOf => None,
            PairTest::LessThan => Some(Bound::MaxExclusive),
            PairTest::LessThanOrEquals => Some(Bound::MaxInclusive),
        }
    }
}

impl Path {
    /// The direct sub-paths, from left to right.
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
            | Path::Computed { stated: p, .. }
            | Path::Stored(_, p) => vec![*p],
            Path::Sequence(parts) | Path::Alternative(parts) | Path::SameValues(parts) => {
                parts.clone()
            }
            Path::Intersection(a, b) | Path::Difference(a, b) | Path::Reifiers(a, b) => {
                vec![*a, *b]
            }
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
            Path::Reifiers(..) => Path::Reifiers(parts[0], parts[1]),
            Path::SameValues(_) => Path::SameValues(parts),
            &Path::Computed {
                values, default, ..
            } => Path::Computed {
                stated: parts[0],
                values,
                default,
            },
            leaf => leaf.clone(),
        }
    }

    /// The expressions that give a computed path its further ends.
    pub fn expressions(&self) -> Vec<ExpressionId> {
        match *self {
            Path::Computed {
                values, default, ..
            } => values.into_iter().chain(default).collect(),
            _ => Vec::new(),
        }
    }

    /// The formula inside a product or a filter.
    pub fn condition(&self) -> Option<FormulaId> {
        match *self {
            Path::Product(formula, _) | Path::Filter(formula) => Some(formula),
            _ => None,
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

    /// The signs in which the operands occur, where `true` is under a negation. A member of a
    /// longer `xone` has both, because it must either hold or fail.
    pub fn signs(&self) -> &'static [bool] {
        match self {
            Formula::Not(_) | Formula::AtMost(..) => &[true],
            Formula::Xone(members) if members.len() > 1 => &[false, true],
            _ => &[false],
        }
    }

    /// The paths that the formula itself follows, without those of its operands.
    pub fn paths(&self) -> Vec<PathId> {
        match self {
            Formula::AtLeast(_, p, _)
            | Formula::AtMost(_, p, _)
            | Formula::All(p, _)
            | Formula::UniqueLang(p) => vec![*p],
            Formula::Pair(_, left, right) | Formula::Reified(left, right) => vec![*left, *right],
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
            Formula::Reified(..) => Formula::Reified(paths[0], paths[1]),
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
