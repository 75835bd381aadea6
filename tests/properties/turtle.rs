//! The test syntax as SHACL in Turtle. `None` is what SHACL cannot say with the same meaning.

use crate::syntax::*;

pub const PREFIXES: &str = "@prefix : <http://example.org/> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
";

pub fn triples(graph: &Graph) -> String {
    graph
        .iter()
        .map(|&(s, p, o)| format!("{} {} {} .\n", NODES[s], PREDICATES[p], NODES[o]))
        .collect()
}

impl Schema {
    pub fn turtle(&self) -> Option<String> {
        let mut text = PREFIXES.to_owned();
        for (index, definition) in self.definitions.iter().enumerate() {
            if definition.is_blank && self.is_name(index) && self.nests_a_blank(&definition.body) {
                return None;
            }
            text += &format!(
                "{} {}",
                self.label(index),
                self.constraints(&definition.body)?
            );
            if let Some(fixpoint) = definition.fixpoint {
                text += &format!(" ; <urn:kleene:fixpoint> <urn:kleene:{fixpoint:?}>");
            }
            text += &format!(" ; sh:severity sh:{:?} .\n", definition.severity);
        }
        for (selector, shape) in &self.targets {
            text += &match shape {
                // The other nodes that a key is compared with are the shape's own targets.
                Shape::AtMost(0, Path::SameValues(p), others) if **others == *selector => {
                    format!(
                        "[] sh:uniqueValuesFor {} ; {} .\n",
                        PREDICATES[*p],
                        target(selector)?
                    )
                }
                _ => format!("{} {} .\n", self.node(shape)?, target(selector)?),
            };
        }
        Some(text)
    }

    /// In Turtle, a bracket on a cycle of blank shapes would be one more name.
    fn nests_a_blank(&self, body: &Shape) -> bool {
        let brackets = body
            .operands()
            .iter()
            .filter(|part| !matches!(part, Shape::Ref(_)));
        brackets
            .flat_map(Shape::references)
            .any(|(index, _)| self.definitions[index].is_blank)
    }

    fn node(&self, shape: &Shape) -> Option<String> {
        match shape {
            Shape::Ref(index) => Some(self.label(*index)),
            _ => Some(format!("[ {} ]", self.constraints(shape)?)),
        }
    }

    /// A constraint that each value conforms to the shape.
    fn link(&self, shape: &Shape) -> Option<String> {
        use Shape::*;
        let (node, body) = (
            self.node(shape)?,
            if let Ref(i) = shape {
                &self.definitions[*i].body
            } else {
                shape
            },
        );
        let has_path = matches!(
            body,
            AtLeast(..)
                | AtMost(..)
                | All(..)
                | Compare(..)
                | UniqueLang(_)
                | SomeValue(..)
                | Reified(_)
        );
        Some(match shape {
            Should(..) => format!("sh:property {node}"),
            // Through sh:property, results would take the inner shape's severity.
            _ if has_path && self.has_severities() => format!("sh:and ( {node} )"),
            _ if has_path => format!("sh:property {node}"),
            _ => format!("sh:node {node}"),
        })
    }

    fn has_severities(&self) -> bool {
        let has_advice = |body: &Shape| {
            body.operands()
                .iter()
                .any(|part| matches!(part, Shape::Should(..)))
        };
        self.definitions
            .iter()
            .any(|each| each.severity != Severity::Violation || has_advice(&each.body))
    }

    fn constraints(&self, shape: &Shape) -> Option<String> {
        let each = |parts: &[Shape], write: fn(&Schema, &Shape) -> Option<String>| {
            parts
                .iter()
                .map(|part| write(self, part))
                .collect::<Option<Vec<String>>>()
        };
        let on = |along: &Path, rest: String| Some(format!("sh:path {} ; {rest}", path(along)?));
        let counted = |bound: &str, n: usize, part: &Shape| match part {
            Shape::True => Some(format!("sh:{}Count {n}", bound.to_lowercase())),
            _ => Some(format!(
                "sh:qualifiedValueShape {} ; sh:qualified{bound}Count {n}",
                self.node(part)?
            )),
        };
        Some(match shape {
            Shape::True => "a sh:NodeShape".into(),
            Shape::Ref(_) => self.link(shape)?,
            Shape::Is(node) => format!("sh:hasValue {}", NODES[*node]),
            Shape::Test(test) => format!("sh:{} {}", test.parameter().0, test.parameter().1),
            Shape::Class(class) => format!("sh:class {}", NODES[*class]),
            Shape::Not(part) => format!("sh:not {}", self.node(part)?),
            Shape::And(parts) => each(parts, Schema::link)?.join(" ; "),
            Shape::Or(parts) => format!("sh:or ( {} )", each(parts, Schema::node)?.join(" ")),
            Shape::Xone(parts) => format!("sh:xone ( {} )", each(parts, Schema::node)?.join(" ")),
            Shape::AtLeast(n, along, part) => on(along, counted("Min", *n, part)?)?,
            Shape::AtMost(n, along, part) => on(along, counted("Max", *n, part)?)?,
            Shape::All(Path::Reifiers(p), part) => on(
                &Path::Step(*p),
                format!("sh:reifierShape {}", self.node(part)?),
            )?,
            Shape::All(along, part) => on(along, self.link(part)?)?,
            Shape::Should(along, part) => on(
                along,
                format!("sh:severity sh:Warning ; {}", self.link(part)?),
            )?,
            Shape::Compare(comparison, left, right) => {
                let parameter = [
                    "equals",
                    "disjoint",
                    "lessThan",
                    "lessThanOrEquals",
                    "subsetOf",
                ][*comparison as usize];
                on(left, format!("sh:{parameter} {}", path(right)?))?
            }
            Shape::UniqueLang(along) => on(along, "sh:uniqueLang true".into())?,
            Shape::List(ListTest::MinLength(n)) => format!("sh:minListLength {n}"),
            Shape::List(ListTest::MaxLength(n)) => format!("sh:maxListLength {n}"),
            Shape::List(ListTest::UniqueMembers) => "sh:uniqueMembers true".into(),
            Shape::Members(part) => format!("sh:memberShape {}", self.node(part)?),
            Shape::SomeValue(along, part) => {
                on(along, format!("sh:someValue {}", self.node(part)?))?
            }
            Shape::RootClass(root) => format!("sh:rootClass {}", NODES[*root]),
            Shape::Reified(p) => on(&Path::Step(*p), "sh:reificationRequired true".into())?,
            Shape::Closed(allowed) => {
                let allowed = Vec::from_iter(allowed.iter().map(|&p| PREDICATES[p])).join(" ");
                format!("sh:closed true ; sh:ignoredProperties ( {allowed} )")
            }
        })
    }
}

pub fn target(selector: &Shape) -> Option<String> {
    match selector {
        Shape::Is(node) => Some(format!("sh:targetNode {}", NODES[*node])),
        Shape::Class(class) => Some(format!("sh:targetClass {}", NODES[*class])),
        Shape::AtLeast(1, along, part) if **part == Shape::True => match along {
            Path::Step(p) => Some(format!("sh:targetSubjectsOf {}", PREDICATES[*p])),
            Path::Inverse(step) if matches!(**step, Path::Step(_)) => {
                Some(format!("sh:targetObjectsOf {}", path(step)?))
            }
            _ => None,
        },
        _ => None,
    }
}

pub fn path(along: &Path) -> Option<String> {
    Some(match along {
        Path::Step(predicate) => PREDICATES[*predicate].into(),
        Path::Inverse(inner) => format!("[ sh:inversePath {} ]", path(inner)?),
        Path::Star(inner) => format!("[ sh:zeroOrMorePath {} ]", path(inner)?),
        Path::Plus(inner) => format!("[ sh:oneOrMorePath {} ]", path(inner)?),
        Path::Optional(inner) => format!("[ sh:zeroOrOnePath {} ]", path(inner)?),
        Path::Then(a, b) => format!("( {} {} )", path(a)?, path(b)?),
        Path::Union(a, b) => format!("[ sh:alternativePath ( {} {} ) ]", path(a)?, path(b)?),
        _ => return None,
    })
}
