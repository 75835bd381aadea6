//! The value of a shape, and the approximator.

use super::paths::Relation;
use crate::syntax::*;

/// A set of (definition, node) pairs, one bit each.
pub type Atoms = u64;

pub fn atom(index: usize, node: Node) -> Atoms {
    1 << (index * Nodes::BITS as usize + node)
}

fn atoms(index: usize, nodes: Nodes) -> Atoms {
    atom(index, 0) * Atoms::from(nodes)
}

/// A shape with its paths and tests already evaluated, since brute force reads it thousands of times.
pub enum Term {
    Known(Nodes),
    Name(usize),
    Not(Box<Term>),
    And(Vec<Term>),
    Or(Vec<Term>),
    AtLeast(usize, Relation, Box<Term>),
    All(Relation, Box<Term>),
}

/// A schema on a graph.
pub struct World<'a> {
    pub schema: &'a Schema,
    pub graph: &'a Graph,
    pub domain: Nodes,
    names: Vec<(usize, Term)>,
}

impl<'a> World<'a> {
    /// Over the named nodes and ⋆.
    pub fn of(case: &'a Case) -> World<'a> {
        World::over(&case.schema, &case.graph, case.named() | 1 << STAR)
    }

    pub fn over(schema: &'a Schema, graph: &'a Graph, domain: Nodes) -> World<'a> {
        let mut world = World {
            schema,
            graph,
            domain,
            names: Vec::new(),
        };
        let names = schema.indexes().filter(|&index| schema.is_name(index));
        world.names = names
            .map(|index| (index, world.term(&schema.definitions[index].body)))
            .collect();
        world
    }

    /// The atoms at these nodes, of the names that `wanted` accepts.
    pub fn atoms_where(&self, nodes: Nodes, wanted: impl Fn(&Definition) -> bool) -> Atoms {
        let names = self
            .names
            .iter()
            .filter(|name| wanted(&self.schema.definitions[name.0]));
        names.fold(0, |all, name| all | atoms(name.0, nodes))
    }

    pub fn atoms(&self) -> Atoms {
        self.atoms_where(self.domain, |_| true)
    }

    pub fn term(&self, shape: &Shape) -> Term {
        let not = |term: Term| Term::Not(term.into());
        let at_least = |n: usize, path: &Path, part: &Shape| {
            Term::AtLeast(n, self.relation(path), self.term(part).into())
        };
        let known = |holds: &dyn Fn(Node) -> bool| {
            Term::Known(set(members(self.domain).filter(|&node| holds(node))))
        };
        match shape {
            Shape::True => Term::Known(self.domain),
            Shape::Ref(index) if self.schema.is_name(*index) => Term::Name(*index),
            Shape::Ref(index) => self.term(&self.schema.definitions[*index].body),
            Shape::Is(node) => Term::Known(1 << node),
            Shape::Test(test) => known(&|node| passes(*test, node)),
            Shape::Class(class) => at_least(1, &Path::to_classes(), &Shape::Is(*class)),
            Shape::Not(part) => not(self.term(part)),
            Shape::And(parts) => Term::And(parts.iter().map(|part| self.term(part)).collect()),
            Shape::Or(parts) => Term::Or(parts.iter().map(|part| self.term(part)).collect()),
            Shape::Xone(parts) => self.term(&expansion(parts)),
            Shape::AtLeast(n, path, part) => at_least(*n, path, part),
            Shape::AtMost(n, path, part) => not(at_least(n + 1, path, part)),
            Shape::All(path, part) | Shape::Should(path, part) => {
                Term::All(self.relation(path), self.term(part).into())
            }
            Shape::Compare(comparison, left, right) => {
                let (left, right) = (self.relation(left), self.relation(right));
                known(&|node| offenders(*comparison, left[node], right[node]) == (0, 0))
            }
            Shape::UniqueLang(path) => {
                let ends = self.relation(path);
                known(&|node| ends[node] & set(ENGLISH) != set(ENGLISH))
            }
            Shape::List(test) => known(&|node| {
                self.list(node).is_some_and(|items| match *test {
                    ListTest::MinLength(least) => items.len() >= least,
                    ListTest::MaxLength(most) => items.len() <= most,
                    ListTest::UniqueMembers => members(set(items.clone())).count() == items.len(),
                })
            }),
            Shape::Members(part) => {
                let to_members =
                    std::array::from_fn(|node| set(self.list(node).unwrap_or_default()));
                Term::And(vec![
                    known(&|node| self.list(node).is_some()),
                    Term::All(to_members, self.term(part).into()),
                ])
            }
            Shape::SomeValue(path, part) => at_least(1, path, part),
            Shape::RootClass(root) => {
                let above = self.relation(&Path::Star(Path::Step(SUBCLASS).into()));
                known(&|node| is_iri(node) && above[node] >> root & 1 == 1)
            }
            Shape::Reified(p) => known(&|node| {
                members(self.objects(node, *p)).all(|value| self.reifiers((node, *p, value)) != 0)
            }),
            Shape::Closed(allowed) => known(&|node| {
                self.graph
                    .iter()
                    .all(|t| t.0 != node || allowed.contains(&t.1))
            }),
        }
    }

    /// Where a term holds, with positive occurrences of names read in `x` and negative ones in `y`.
    pub fn holds(&self, term: &Term, x: Atoms, y: Atoms) -> Nodes {
        self.read(term, x, y, false)
    }

    /// With `by_level`, whatever is under a negation is read in `y` alone: it needs no derivation.
    fn read(&self, term: &Term, x: Atoms, y: Atoms, by_level: bool) -> Nodes {
        let read = |part: &Term| self.read(part, x, y, by_level);
        match term {
            Term::Known(nodes) => *nodes,
            Term::Name(index) => (x >> atom(*index, 0).trailing_zeros()) as Nodes,
            Term::Not(part) => {
                self.domain & !self.read(part, y, if by_level { y } else { x }, by_level)
            }
            Term::And(parts) => parts.iter().fold(self.domain, |all, part| all & read(part)),
            Term::Or(parts) => parts.iter().fold(0, |any, part| any | read(part)),
            Term::AtLeast(n, ends, part) => {
                let good = read(part);
                set(members(self.domain)
                    .filter(|&node| (ends[node] & good).count_ones() as usize >= *n))
            }
            Term::All(ends, part) => {
                let good = read(part);
                set(members(self.domain).filter(|&node| ends[node] & !good == 0))
            }
        }
    }

    pub fn low(&self, x: Atoms, y: Atoms) -> Atoms {
        self.names.iter().fold(0, |all, (index, body)| {
            all | atoms(*index, self.read(body, x, y, false))
        })
    }

    /// `low` for the level mappings of Andreşel et al., where the engine uses hidden names.
    pub fn low_by_level(&self, x: Atoms, y: Atoms) -> Atoms {
        self.names.iter().fold(0, |all, (index, body)| {
            all | atoms(*index, self.read(body, x, y, true))
        })
    }

    /// Where a shape that reaches no cycle holds.
    pub fn without_recursion(&self, shape: &Shape) -> Nodes {
        let settled = self
            .schema
            .indexes()
            .fold(0, |atoms, _| self.low(atoms, atoms));
        self.holds(&self.term(shape), settled, settled)
    }
}

/// Some member holds, and every other fails.
pub fn expansion(members: &[Shape]) -> Shape {
    let only = |chosen: usize| {
        let signed = |(i, member): (usize, &Shape)| {
            if i == chosen {
                member.clone()
            } else {
                Shape::Not(member.clone().into())
            }
        };
        Shape::And(members.iter().enumerate().map(signed).collect())
    };
    Shape::Or((0..members.len()).map(only).collect())
}

/// The values on each side that break a pair test.
pub fn offenders(comparison: Comparison, left: Nodes, right: Nodes) -> (Nodes, Nodes) {
    let in_order = |a: Node, b: Node| {
        INTEGERS.contains(&a)
            && INTEGERS.contains(&b)
            && (a < b || (a == b && comparison == Comparison::LessOrEqual))
    };
    match comparison {
        Comparison::Equal => (left & !right, right & !left),
        Comparison::Subset => (left & !right, 0),
        Comparison::Disjoint => (left & right, left & right),
        Comparison::Less | Comparison::LessOrEqual => (
            set(members(left).filter(|&a| members(right).any(|b| !in_order(a, b)))),
            set(members(right).filter(|&b| members(left).any(|a| !in_order(a, b)))),
        ),
    }
}

fn passes(test: Test, node: Node) -> bool {
    match test {
        Test::IsIri => is_iri(node),
        Test::IsTripleTerm => TRIPLE_TERMS.iter().any(|&(term, _)| term == node),
        // The draft speaks of literals only, so any other term passes.
        Test::SingleLine => node != TWO_LINES,
        Test::IsBlank => node == STAR,
        Test::IsInteger => INTEGERS.contains(&node),
        Test::AtLeastTwo => node == INTEGERS[1],
    }
}
