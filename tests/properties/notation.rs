//! The test syntax in the logic notation.

use crate::syntax::*;
use std::fmt;

pub const PREFIX: &str = "prefix : <http://example.org/>\n";

impl Schema {
    pub fn label(&self, index: usize) -> String {
        format!(
            "{}:s{index}",
            if self.definitions[index].is_blank {
                "_"
            } else {
                ""
            }
        )
    }

    pub fn notation(&self) -> String {
        let mut text = PREFIX.to_owned();
        for (index, definition) in self.definitions.iter().enumerate() {
            if let Some(fixpoint) = definition.fixpoint {
                text += &format!("@{fixpoint:?} ").to_lowercase();
            }
            if definition.severity != Severity::Violation {
                text += &format!("@severity(sh:{:?}) ", definition.severity);
            }
            text += &format!(
                "{} <- {} ;\n",
                self.label(index),
                self.shape(&definition.body)
            );
        }
        for (selector, shape) in &self.targets {
            text += &format!("{} => {} ;\n", self.shape(selector), self.shape(shape));
        }
        text
    }

    pub fn actions(&self, actions: &[Action]) -> String {
        let line = |action: &Action| {
            let sign = if action.adds { '+' } else { '-' };
            match &action.change {
                Change::Class(class, shape) => {
                    format!("class {} {sign} {}\n", NODES[*class], self.shape(shape))
                }
                Change::Property(p, path) => {
                    format!("property {} {sign} {}\n", PREDICATES[*p], self.path(path))
                }
            }
        };
        actions.iter().map(line).collect()
    }

    fn shape(&self, shape: &Shape) -> String {
        let joined = |parts: &[Shape], by: &str| {
            Vec::from_iter(parts.iter().map(|part| self.shape(part))).join(by)
        };
        let along =
            |path: &Path, part: &Shape| format!("{} . {}", self.path(path), self.shape(part));
        match shape {
            Shape::True => "true".into(),
            Shape::Ref(index) => self.label(*index),
            Shape::Is(node) => format!("{{ {} }}", NODES[*node]),
            Shape::Test(Test::SingleLine) => "singleLine()".into(),
            Shape::Test(test) => format!("{}({})", test.parameter().0, test.parameter().1),
            Shape::Class(class) => format!("class({})", NODES[*class]),
            Shape::Not(part) => format!("not {}", self.shape(part)),
            Shape::And(parts) => format!("({})", joined(parts, " and ")),
            Shape::Or(parts) => format!("({})", joined(parts, " or ")),
            Shape::Xone(parts) => format!("xone({})", joined(parts, ", ")),
            Shape::AtLeast(1, path, part) | Shape::SomeValue(path, part) => {
                format!("some {}", along(path, part))
            }
            Shape::AtLeast(n, path, part) => format!(">= {n} {}", along(path, part)),
            Shape::AtMost(n, path, part) => format!("<= {n} {}", along(path, part)),
            Shape::All(path, part) => format!("all {}", along(path, part)),
            Shape::Should(path, part) => {
                format!("property(@severity(sh:Warning) all {})", along(path, part))
            }
            Shape::Compare(comparison, left, right) => {
                let keyword =
                    ["eq", "disj", "lessThan", "lessThanEq", "subsetOf"][*comparison as usize];
                format!("{keyword}({}, {})", self.path(left), self.path(right))
            }
            Shape::UniqueLang(path) => format!("uniqueLang({})", self.path(path)),
            Shape::List(ListTest::MinLength(n)) => format!("minListLength({n})"),
            Shape::List(ListTest::MaxLength(n)) => format!("maxListLength({n})"),
            Shape::List(ListTest::UniqueMembers) => "uniqueMembers()".into(),
            Shape::Members(part) => format!("memberShape({})", self.shape(part)),
            Shape::RootClass(root) => format!(
                "(nodeKind(sh:IRI) and some rdfs:subClassOf* . {{ {} }})",
                NODES[*root]
            ),
            Shape::Reified(p) => format!("reified({})", PREDICATES[*p]),
            Shape::Closed(allowed) => {
                format!(
                    "closed({})",
                    Vec::from_iter(allowed.iter().map(|&p| PREDICATES[p])).join(", ")
                )
            }
        }
    }

    fn path(&self, path: &Path) -> String {
        let infix = |a: &Path, operator: char, b: &Path| {
            format!("({} {operator} {})", self.path(a), self.path(b))
        };
        match path {
            Path::Id => "id".into(),
            Path::Reifiers(p) => format!("reifiers({})", PREDICATES[*p]),
            Path::SameValues(p) => format!("sameValues({})", PREDICATES[*p]),
            Path::Step(predicate) => PREDICATES[*predicate].into(),
            Path::Inverse(path) => format!("(^{})", self.path(path)),
            Path::Star(path) => format!("{}*", self.path(path)),
            Path::Plus(path) => format!("{}+", self.path(path)),
            Path::Optional(path) => format!("{}?", self.path(path)),
            Path::Then(a, b) => infix(a, '/', b),
            Path::Union(a, b) => infix(a, '|', b),
            Path::Meet(a, b) => infix(a, '&', b),
            Path::Minus(a, b) => infix(a, '\\', b),
            Path::Pair(from, to) => format!("({}, {})", NODES[*from], NODES[*to]),
            Path::Product(shape, to) => format!("(({}) × {{ {} }})", self.shape(shape), NODES[*to]),
        }
    }
}

impl Test {
    /// Its SHACL parameter, which is also its keyword, and the value.
    pub fn parameter(self) -> (&'static str, &'static str) {
        match self {
            Test::IsIri => ("nodeKind", "sh:IRI"),
            Test::IsBlank => ("nodeKind", "sh:BlankNode"),
            Test::IsInteger => ("datatype", "xsd:integer"),
            Test::SingleLine => ("singleLine", "true"),
            Test::IsTripleTerm => ("nodeKind", "sh:TripleTerm"),
            Test::AtLeastTwo => ("minInclusive", "2"),
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "\n{}# data\n{}",
            self.schema.notation(),
            crate::turtle::triples(&self.graph)
        )
    }
}
