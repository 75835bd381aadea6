//! Seeded graphs, schemas and actions.

use crate::syntax::*;
use fastrand::Rng;

/// What a schema may hold, beyond SHACL Core with recursion.
#[derive(Clone, Copy, Default)]
pub struct Features {
    /// General targets, and `id`.
    pub general: bool,
    /// Intersection, difference, pairs and products.
    pub update_paths: bool,
    pub blanks: bool,
    pub fixpoints: bool,
    pub severities: bool,
    pub shacl12: Option<Family>,
}

/// Constraints of SHACL 1.2 that need the same kind of data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Lists,
    Reifiers,
    Keys,
    Others,
}

pub const FAMILIES: [Family; 4] = [
    Family::Lists,
    Family::Reifiers,
    Family::Keys,
    Family::Others,
];

pub struct Generator {
    pub rng: Rng,
    pub features: Features,
    /// The nodes in use. Few, so that cycles in the data are common and brute force is possible.
    nodes: Vec<Node>,
    predicates: Vec<Predicate>,
    /// The definitions that shapes may refer to.
    usable: Vec<usize>,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        let mut rng = Rng::with_seed(seed);
        let mut now_and_then = |n: u8| rng.u8(..n) == 0;
        let features = Features {
            general: now_and_then(3),
            update_paths: now_and_then(8),
            blanks: now_and_then(3),
            fixpoints: now_and_then(4),
            severities: now_and_then(4),
            shacl12: None,
        };
        let mut generator = Generator {
            rng,
            features,
            nodes: vec![],
            predicates: vec![0, 0, 1],
            usable: vec![],
        };
        generator.nodes = (0..generator.rng.usize(1..=3)).collect();
        match generator.rng.u8(..8) {
            0 | 1 => generator.add_classes(),
            2 => generator.nodes.extend(INTEGERS),
            3 => generator.nodes.extend(ENGLISH),
            _ => {}
        }
        generator
    }

    /// More nodes than the models of the many-model semantics can be listed for.
    pub fn wide(mut self) -> Generator {
        self.nodes = (0..4)
            .chain(if self.rng.bool() { INTEGERS } else { ENGLISH })
            .collect();
        self.add_classes();
        self
    }

    /// Adds some constraints of SHACL 1.2, and data that they can pass and fail on.
    pub fn with_shacl12(mut self, family: Family) -> Generator {
        self.features.shacl12 = Some(family);
        (self.nodes, self.predicates) = (vec![0, 1], vec![0, 0]);
        match family {
            Family::Lists => {
                self.nodes.push(NIL);
                self.predicates = vec![0, FIRST, REST];
            }
            Family::Reifiers => {
                self.nodes.push(TRIPLE_TERMS[self.rng.usize(..2)].0);
                self.predicates.push(REIFIES);
            }
            Family::Keys => self.nodes.push(2),
            Family::Others if self.rng.bool() => self.add_classes(),
            Family::Others => {
                self.nodes.push(TWO_LINES);
                self.predicates.push(1);
            }
        }
        self
    }

    pub fn add_classes(&mut self) {
        self.nodes.extend(CLASSES);
        self.predicates.extend([TYPE, SUBCLASS]);
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    pub fn one_in(&mut self, n: usize) -> bool {
        self.rng.usize(..n) == 0
    }

    fn node(&mut self) -> Node {
        self.nodes[self.rng.usize(..self.nodes.len())]
    }

    fn predicate(&mut self) -> Predicate {
        self.predicates[self.rng.usize(..self.predicates.len())]
    }

    fn has_classes(&self) -> bool {
        self.predicates.contains(&TYPE)
    }

    pub fn case(&mut self) -> Case {
        Case {
            schema: self.schema(),
            graph: self.graph(),
        }
    }

    pub fn graph(&mut self) -> Graph {
        let size = self.rng.usize(..=3 * self.nodes.len() + 1);
        let triples = (0..size).map(|_| match self.predicate() {
            TYPE if !self.one_in(6) => (self.node(), TYPE, self.pick(&CLASSES)),
            SUBCLASS if !self.one_in(6) => (self.pick(&CLASSES), SUBCLASS, self.pick(&CLASSES)),
            predicate => (self.node(), predicate, self.node()),
        });
        let mut graph: Graph = triples.filter(|triple| is_iri(triple.0)).collect();
        // Chance alone would seldom make a list.
        if self.features.shacl12 == Some(Family::Lists) {
            graph.retain(|triple| triple.1 == 0 || self.one_in(8));
            graph.extend([
                (0, FIRST, self.node()),
                (0, REST, 1),
                (1, FIRST, self.node()),
                (1, REST, NIL),
            ]);
        }
        graph
    }

    pub fn schema(&mut self) -> Schema {
        self.usable = (0..self.rng.usize(1..=3)).collect();
        let definitions = (0..self.usable.len())
            .map(|index| self.definition(index))
            .collect();
        let mut schema = Schema {
            definitions,
            targets: self.targets(),
        };
        // A shapes graph does not hold a blank shape that nothing leads to.
        for index in schema.indexes() {
            let roots = schema
                .with_iris()
                .map(|root| &schema.definitions[root].body)
                .chain(schema.target_shapes());
            let is_reached = schema.reached(roots, |_| true).contains(&index);
            schema.definitions[index].is_blank &= is_reached;
        }
        schema
    }

    /// A schema in the shape normal form of Andreşel et al.
    pub fn normal_form(&mut self) -> Schema {
        self.usable = (0..self.rng.usize(2..=4)).collect();
        let bodies = (0..self.usable.len()).map(|_| match self.rng.u8(..9) {
            0 => Shape::Is(self.node()),
            1..=3 => Shape::Not(self.reference().into()),
            4 => Shape::And(vec![self.reference(), self.reference()]),
            5 => Shape::Or(vec![self.reference(), self.reference()]),
            6 => Shape::All(self.path(1), self.reference().into()),
            _ => Shape::AtLeast(self.rng.usize(1..=2), self.path(1), self.reference().into()),
        });
        Schema {
            definitions: bodies.map(plain).collect(),
            targets: Vec::new(),
        }
    }

    fn definition(&mut self, index: usize) -> Definition {
        let is_blank = self.features.blanks && index > 0 && !self.one_in(3);
        let depth = if is_blank {
            self.rng.usize(1..=2)
        } else {
            self.rng.usize(1..=3)
        };
        let mut definition = Definition {
            is_blank,
            ..plain(self.compound(depth))
        };
        if self.features.fixpoints {
            definition.fixpoint =
                self.pick(&[None, Some(Fixpoint::Least), Some(Fixpoint::Greatest)]);
        }
        if self.features.severities {
            definition.severity = self.pick(&[
                Severity::Info,
                Severity::Warning,
                Severity::Violation,
                Severity::Violation,
            ]);
            // On a cycle of blank shapes, a property shape would be one more name.
            if !is_blank && self.rng.bool() {
                let advice = Shape::Should(self.path(1), self.shape(1).into());
                definition.body = Shape::And(vec![definition.body, advice]);
            }
        }
        definition
    }

    fn targets(&mut self) -> Vec<(Shape, Shape)> {
        let target = |this: &mut Self| {
            let selector = match this.rng.u8(..8) {
                _ if this.features.general && this.rng.bool() => this.shape(2),
                0..=4 => Shape::Is(this.node()),
                _ => this.anchor(),
            };
            if this.features.shacl12 == Some(Family::Keys) && this.rng.bool() {
                let is_unique = Shape::AtMost(0, Path::SameValues(0), selector.clone().into());
                return (selector, is_unique);
            }
            (
                selector,
                if this.one_in(4) {
                    this.compound(1)
                } else {
                    this.reference()
                },
            )
        };
        (0..self.pick(&[1, 1, 2, 2, 3]))
            .map(|_| target(self))
            .collect()
    }

    /// One of SHACL's selectors. It holds at named nodes only.
    pub fn anchor(&mut self) -> Shape {
        let step = Path::Step(self.predicate());
        match self.rng.u8(..5) {
            0 | 1 if self.has_classes() => Shape::Class(self.pick(&CLASSES)),
            0 | 2 => Shape::AtLeast(1, step, Shape::True.into()),
            1 | 3 => Shape::AtLeast(1, Path::Inverse(step.into()), Shape::True.into()),
            _ => Shape::Is(self.node()),
        }
    }

    fn reference(&mut self) -> Shape {
        self.rng
            .choice(self.usable.iter().copied())
            .map_or(Shape::True, Shape::Ref)
    }

    fn shape(&mut self, depth: usize) -> Shape {
        match self.rng.u8(..10) {
            0..=6 if depth > 0 => self.compound(depth),
            _ if !self.usable.is_empty() && !self.one_in(3) => self.reference(),
            _ => self.leaf(),
        }
    }

    fn compound(&mut self, depth: usize) -> Shape {
        if let Some(family) = self.features.shacl12
            && self.one_in(3)
        {
            let part = self.shape(depth - 1).into();
            return match family {
                Family::Lists => Shape::Members(part),
                Family::Reifiers => Shape::All(Path::Reifiers(0), part),
                Family::Keys => Shape::AtMost(0, Path::SameValues(0), part),
                Family::Others => Shape::SomeValue(self.path(1), part),
            };
        }
        let parts =
            |this: &mut Self, count: usize| (0..count).map(|_| this.shape(depth - 1)).collect();
        let width = self.pick(&[2, 2, 2, 3]);
        match self.rng.u8(..16) {
            0..=3 => Shape::Not(self.shape(depth - 1).into()),
            4 | 5 => Shape::And(parts(self, width)),
            6 | 7 => Shape::Or(parts(self, width)),
            8 if self.one_in(6) => Shape::Xone(parts(self, 1)),
            8 => Shape::Xone(parts(self, width)),
            9..=11 => Shape::AtLeast(
                self.pick(&[0, 1, 1, 1, 1, 1, 2, 2]),
                self.path(2),
                self.shape(depth - 1).into(),
            ),
            12 | 13 => Shape::AtMost(
                self.pick(&[0, 0, 1, 1, 2]),
                self.path(2),
                self.shape(depth - 1).into(),
            ),
            _ => Shape::All(self.path(2), self.shape(depth - 1).into()),
        }
    }

    fn leaf(&mut self) -> Shape {
        use Comparison::*;
        if let Some(family) = self.features.shacl12
            && !self.one_in(3)
        {
            return self.leaf_of_shacl12(family);
        }
        match self.rng.u8(..12) {
            0 => Shape::True,
            1 => Shape::Test(self.pick(&[
                Test::IsIri,
                Test::IsBlank,
                Test::IsInteger,
                Test::AtLeastTwo,
            ])),
            2 | 3 => Shape::Compare(self.pick(&[Equal, Disjoint]), self.path(2), self.path(1)),
            4 | 5 if self.nodes.contains(&INTEGERS[0]) => {
                Shape::Compare(self.pick(&[Less, LessOrEqual]), self.path(1), self.path(1))
            }
            4 | 5 if self.nodes.contains(&ENGLISH[0]) => Shape::UniqueLang(self.path(2)),
            6 | 7 => Shape::Closed((0..self.closable()).filter(|_| self.rng.bool()).collect()),
            _ => self.anchor(),
        }
    }

    /// How many of `PREDICATES` a closed shape chooses from.
    fn closable(&self) -> usize {
        self.features.shacl12.map_or(FIRST, |_| PREDICATES.len())
    }

    fn leaf_of_shacl12(&mut self, family: Family) -> Shape {
        match (family, self.rng.u8(..3)) {
            (Family::Lists, 0) => Shape::List(ListTest::MinLength(self.rng.usize(..3))),
            (Family::Lists, 1) => Shape::List(ListTest::MaxLength(self.rng.usize(..3))),
            (Family::Lists, _) => Shape::List(ListTest::UniqueMembers),
            (Family::Reifiers, 0) => Shape::Test(Test::IsTripleTerm),
            (Family::Reifiers, _) => Shape::Reified(0),
            (Family::Keys, _) | (Family::Others, 0) => {
                Shape::Compare(Comparison::Subset, self.path(1), self.path(1))
            }
            (Family::Others, _) if self.has_classes() => Shape::RootClass(self.pick(&CLASSES)),
            (Family::Others, _) => Shape::Test(Test::SingleLine),
        }
    }

    pub fn path(&mut self, depth: usize) -> Path {
        if depth == 0 || self.rng.bool() {
            return if self.features.general && self.one_in(10) {
                Path::Id
            } else {
                Path::Step(self.predicate())
            };
        }
        let part = |this: &mut Self| Box::new(this.path(depth - 1));
        match self
            .rng
            .u8(..if self.features.update_paths { 14 } else { 10 })
        {
            0 | 1 => Path::Inverse(part(self)),
            2 | 3 => Path::Then(part(self), part(self)),
            4 | 5 => Path::Union(part(self), part(self)),
            6 | 7 => Path::Star(part(self)),
            8 => Path::Plus(part(self)),
            9 => Path::Optional(part(self)),
            10 => Path::Meet(part(self), part(self)),
            11 => Path::Minus(part(self), part(self)),
            12 => Path::Pair(self.node(), self.node()),
            // Inverted, any other product would lead to ⋆, which is not one node to count.
            _ => Path::Product(self.anchor().into(), self.node()),
        }
    }

    /// Actions, which may bring in a node that the graph and the schema lack.
    pub fn actions(&mut self, schema: &Schema) -> Vec<Action> {
        self.usable = schema
            .with_iris()
            .filter(|&index| !schema.reaches_cycle(&Shape::Ref(index)))
            .collect();
        self.features.update_paths = self.rng.bool();
        self.nodes.push(3);
        (0..self.rng.usize(1..=4))
            .map(|_| Action {
                adds: self.rng.bool(),
                change: self.change(),
            })
            .collect()
    }

    fn change(&mut self) -> Change {
        let path = match self.rng.u8(..10) {
            0..=2 if self.has_classes() => {
                return Change::Class(self.pick(&CLASSES), self.shape(2));
            }
            0 | 3 | 4 => Path::Pair(self.node(), self.node()),
            5 => Path::Product(self.shape(1).into(), self.node()),
            6 if self.rng.bool() => {
                Path::Inverse(Path::Product(self.shape(1).into(), self.node()).into())
            }
            _ => self.path(2),
        };
        Change::Property(self.predicate(), path)
    }
}

fn plain(body: Shape) -> Definition {
    Definition {
        body,
        is_blank: false,
        fixpoint: None,
        severity: Severity::Violation,
    }
}
