//! Graphs, schemas and actions over a small fixed vocabulary. Nothing here comes from the engine.

use std::collections::BTreeSet;

/// A place in `NODES`, or `STAR`.
pub type Node = usize;
/// A set of nodes, one bit each.
pub type Nodes = u16;
/// A place in `PREDICATES`.
pub type Predicate = usize;
pub type Graph = BTreeSet<(Node, Predicate, Node)>;

pub const NODES: [&str; 14] = [
    ":a",
    ":b",
    ":c",
    ":d",
    ":A",
    ":B",
    "1",
    "2",
    "\"x\"@en",
    "\"y\"@en",
    "\"x\\ny\"",
    "rdf:nil",
    "<<( :a :p :a )>>",
    "<<( :a :p :b )>>",
];
pub const CLASSES: [Node; 2] = [4, 5];
pub const INTEGERS: [Node; 2] = [6, 7];
pub const ENGLISH: [Node; 2] = [8, 9];
pub const TWO_LINES: Node = 10;
pub const NIL: Node = 11;
/// Each triple term, with the triple that it stands for.
pub const TRIPLE_TERMS: [(Node, (Node, Predicate, Node)); 2] = [(12, (0, 0, 0)), (13, (0, 0, 1))];
pub const STAR: Node = NODES.len();
pub const EVERY_NODE: Nodes = (2 << STAR) - 1;

pub const PREDICATES: [&str; 7] = [
    ":p",
    ":q",
    "rdf:type",
    "rdfs:subClassOf",
    "rdf:first",
    "rdf:rest",
    "rdf:reifies",
];
pub const TYPE: Predicate = 2;
pub const SUBCLASS: Predicate = 3;
pub const FIRST: Predicate = 4;
pub const REST: Predicate = 5;
pub const REIFIES: Predicate = 6;

/// Whether it is an IRI, which the subject of a triple must be.
pub fn is_iri(node: Node) -> bool {
    node < INTEGERS[0] || node == NIL
}

pub fn members(nodes: Nodes) -> impl Iterator<Item = Node> {
    (0..=STAR).filter(move |node| nodes >> node & 1 == 1)
}

pub fn set(nodes: impl IntoIterator<Item = Node>) -> Nodes {
    nodes.into_iter().fold(0, |all, node| all | 1 << node)
}

pub fn occurring(graph: &Graph) -> Nodes {
    set(graph
        .iter()
        .flat_map(|&(subject, _, object)| [subject, object]))
}

#[derive(Clone, Debug, PartialEq)]
pub enum Path {
    Id,
    Step(Predicate),
    Inverse(Box<Path>),
    Then(Box<Path>, Box<Path>),
    Union(Box<Path>, Box<Path>),
    Star(Box<Path>),
    Plus(Box<Path>),
    Optional(Box<Path>),
    Meet(Box<Path>, Box<Path>),
    Minus(Box<Path>, Box<Path>),
    Pair(Node, Node),
    Product(Box<Shape>, Node),
    /// To the reifiers of a node's triples with this predicate.
    Reifiers(Predicate),
    /// To the other nodes that have the same values for this predicate, if there are any values.
    SameValues(Predicate),
}

/// What is asked of a node, besides that it is a list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ListTest {
    MinLength(usize),
    MaxLength(usize),
    UniqueMembers,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    IsIri,
    IsBlank,
    IsInteger,
    AtLeastTwo,
    SingleLine,
    IsTripleTerm,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Comparison {
    Equal,
    Disjoint,
    Less,
    LessOrEqual,
    Subset,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    True,
    /// A place in `Schema::definitions`.
    Ref(usize),
    Is(Node),
    Test(Test),
    Class(Node),
    Not(Box<Shape>),
    And(Vec<Shape>),
    Or(Vec<Shape>),
    Xone(Vec<Shape>),
    AtLeast(usize, Path, Box<Shape>),
    AtMost(usize, Path, Box<Shape>),
    All(Path, Box<Shape>),
    /// `All` as a property shape of severity `sh:Warning`. It occurs only as a conjunct of a definition.
    Should(Path, Box<Shape>),
    Compare(Comparison, Path, Path),
    UniqueLang(Path),
    Closed(Vec<Predicate>),
    List(ListTest),
    /// A list, each member of which has this shape.
    Members(Box<Shape>),
    SomeValue(Path, Box<Shape>),
    RootClass(Node),
    /// Each of the node's triples with this predicate has a reifier.
    Reified(Predicate),
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Severity {
    Info,
    Warning,
    Violation,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fixpoint {
    Least,
    Greatest,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub body: Shape,
    pub is_blank: bool,
    pub fixpoint: Option<Fixpoint>,
    pub severity: Severity,
}

#[derive(Clone, Debug)]
pub struct Schema {
    pub definitions: Vec<Definition>,
    /// Each is τ ⊆ φ.
    pub targets: Vec<(Shape, Shape)>,
}

#[derive(Clone, Debug)]
pub enum Change {
    Class(Node, Shape),
    Property(Predicate, Path),
}

#[derive(Clone, Debug)]
pub struct Action {
    pub adds: bool,
    pub change: Change,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub schema: Schema,
    pub graph: Graph,
}

impl Path {
    /// The path that `sh:class` follows.
    pub fn to_classes() -> Path {
        Path::Then(
            Path::Step(TYPE).into(),
            Path::Star(Path::Step(SUBCLASS).into()).into(),
        )
    }

    pub fn constants(&self) -> Nodes {
        use Path::*;
        match self {
            Id | Step(_) | Reifiers(_) | SameValues(_) => 0,
            Inverse(path) | Star(path) | Plus(path) | Optional(path) => path.constants(),
            Then(a, b) | Union(a, b) | Meet(a, b) | Minus(a, b) => a.constants() | b.constants(),
            Pair(from, to) => set([*from, *to]),
            Product(shape, to) => shape.constants() | 1 << to,
        }
    }
}

impl Shape {
    pub fn operands(&self) -> &[Shape] {
        use Shape::*;
        match self {
            And(parts) | Or(parts) | Xone(parts) => parts,
            Not(part)
            | AtLeast(_, _, part)
            | AtMost(_, _, part)
            | All(_, part)
            | Members(part)
            | SomeValue(_, part)
            | Should(_, part) => std::slice::from_ref(part),
            _ => &[],
        }
    }

    pub fn constants(&self) -> Nodes {
        use Shape::*;
        let own = match self {
            Is(node) | Class(node) | RootClass(node) => 1 << node,
            List(_) | Members(_) => 1 << NIL,
            AtLeast(_, path, _)
            | AtMost(_, path, _)
            | All(path, _)
            | Should(path, _)
            | SomeValue(path, _)
            | UniqueLang(path) => path.constants(),
            Compare(_, left, right) => left.constants() | right.constants(),
            _ => 0,
        };
        self.operands()
            .iter()
            .fold(own, |all, part| all | part.constants())
    }

    /// The definitions that it refers to, each with whether an odd number of negations lies above it.
    pub fn references(&self) -> Vec<(usize, bool)> {
        let signs: &[bool] = match self {
            Shape::Ref(index) => return vec![(*index, false)],
            Shape::Not(_) | Shape::AtMost(..) => &[true],
            Shape::Xone(parts) if parts.len() > 1 => &[false, true],
            _ => &[false],
        };
        let below = self.operands().iter().flat_map(Shape::references);
        below
            .flat_map(|(index, negative)| signs.iter().map(move |sign| (index, negative ^ sign)))
            .collect()
    }
}

impl Schema {
    pub fn indexes(&self) -> std::ops::Range<usize> {
        0..self.definitions.len()
    }

    /// The definitions that these shapes refer to, directly or through those that `through` accepts.
    pub fn reached<'a>(
        &self,
        from: impl IntoIterator<Item = &'a Shape>,
        through: impl Fn(usize) -> bool,
    ) -> BTreeSet<usize> {
        let mut stack: Vec<(usize, bool)> = from.into_iter().flat_map(Shape::references).collect();
        let mut seen = BTreeSet::new();
        while let Some((index, _)) = stack.pop() {
            if seen.insert(index) && through(index) {
                stack.extend(self.definitions[index].body.references());
            }
        }
        seen
    }

    /// Whether it has an IRI, or lies on a cycle of blank shapes. The others are sub-formulas.
    pub fn is_name(&self, index: usize) -> bool {
        let is_blank = |index: usize| self.definitions[index].is_blank;
        !is_blank(index)
            || self
                .reached([&self.definitions[index].body], is_blank)
                .contains(&index)
    }

    pub fn reaches_cycle(&self, shape: &Shape) -> bool {
        let is_on_cycle = |index: usize| {
            self.reached([&self.definitions[index].body], |_| true)
                .contains(&index)
        };
        self.reached([shape], |_| true).into_iter().any(is_on_cycle)
    }

    pub fn with_iris(&self) -> impl Iterator<Item = usize> {
        self.indexes()
            .filter(|&index| !self.definitions[index].is_blank)
    }

    pub fn has_blank_cycle(&self) -> bool {
        self.indexes()
            .any(|index| self.definitions[index].is_blank && self.is_name(index))
    }

    pub fn target_shapes(&self) -> impl Iterator<Item = &Shape> {
        self.targets
            .iter()
            .flat_map(|(selector, shape)| [selector, shape])
    }

    pub fn constants(&self) -> Nodes {
        let bodies = self.definitions.iter().map(|definition| &definition.body);
        bodies
            .chain(self.target_shapes())
            .fold(0, |all, shape| all | shape.constants())
    }
}

impl Case {
    pub fn named(&self) -> Nodes {
        occurring(&self.graph) | self.schema.constants()
    }
}
