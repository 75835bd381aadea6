//! The constraint components of SHACL Core as formulas (SHACL, section 4).

use super::graph::{Fault, ill_formed};
use super::read::ShapeReader;
use crate::base::error::fail;
use crate::rdf::Node;
use crate::rdf::vocab::FIRST;
use crate::rdf::xsd::Pattern;
use crate::schema::*;
use std::collections::hash_map::Entry;
use std::sync::Arc;

impl ShapeReader<'_> {
    /// The constraint that one value of a parameter states, if any.
    pub fn constraints(
        &mut self,
        shape: Node,
        path: Option<PathId>,
        parameter: &'static str,
        value: Node,
    ) -> Result<Option<Constraint>, Fault> {
        let graph = self.graph;
        let values = path.unwrap_or(IDENTITY);
        let needed =
            || path.ok_or_else(|| ill_formed("only a shape with an sh:path can have this"));
        let pair = PairTest::ALL
            .into_iter()
            .find(|test| test.parameter() == parameter);
        let formula = match (parameter, pair) {
            ("sparql", _) => return self.sparql(shape, path, value),
            ("minCount", _) => Formula::AtLeast(graph.count(value)?, needed()?, TRUE),
            ("maxCount", _) => Formula::AtMost(graph.count(value)?, needed()?, TRUE),
            ("uniqueLang", _) if graph.is_true(value)? => Formula::UniqueLang(needed()?),
            ("uniqueLang", _) => return Ok(None),
            ("hasValue", _) => {
                let wanted = self.one_of(&[value]);
                path.map_or(self.logic[wanted].clone(), |path| {
                    Formula::AtLeast(1, path, wanted)
                })
            }
            ("qualifiedMinCount" | "qualifiedMaxCount", _) => {
                match (graph.count(value)?, self.qualified(shape)?) {
                    (count, Some(shape)) if parameter == "qualifiedMinCount" => {
                        Formula::AtLeast(count, values, shape)
                    }
                    (count, Some(shape)) => Formula::AtMost(count, values, shape),
                    (_, None) => return Ok(None),
                }
            }
            (_, Some(test)) => Formula::Pair(test, values, self.path(value, 0)?),
            _ => {
                let test = self.value_test(shape, parameter, value)?;
                return Ok(test.map(|test| self.logic.for_each(parameter, path, test)));
            }
        };
        let formula = self.logic.add(formula);
        Ok(Some(self.logic.constraint(
            parameter,
            path,
            formula,
            Reporting::Whole,
        )))
    }

    /// What a parameter asks of each value node.
    fn value_test(
        &mut self,
        shape: Node,
        parameter: &str,
        value: Node,
    ) -> Result<Option<FormulaId>, Fault> {
        let graph = self.graph;
        let formula = match parameter {
            "class" | "datatype" | "nodeKind" if !graph.objects(value, FIRST).is_empty() => {
                fail!(
                    Unsupported,
                    "a list here is SHACL 1.2, which Kleene does not evaluate; use sh:or"
                )
            }
            "class" if graph.text(value).is_literal() => {
                return Err(graph.expected("a class", value));
            }
            "class" => return Ok(Some(self.class(value))),
            "in" => return Ok(Some(self.one_of(&graph.list(value)?))),
            "node" | "property" => return self.linked(value).map(Some),
            "not" => Formula::Not(self.linked(value)?),
            "and" => Formula::And(self.members(value)?),
            "or" => Formula::Or(self.members(value)?),
            "xone" => Formula::Xone(self.members(value)?),
            "closed" if graph.local(value) == Some("ByTypes") => {
                fail!(
                    Unsupported,
                    "sh:ByTypes is SHACL 1.2, which Kleene does not evaluate"
                )
            }
            "closed" if graph.is_true(value)? || graph.string(value)? == "1" => {
                Formula::Closed(self.allowed(shape)?)
            }
            "closed" => return Ok(None),
            _ => Formula::Test(self.term_test(shape, parameter, value)?),
        };
        Ok(Some(self.logic.add(formula)))
    }

    fn term_test(&mut self, shape: Node, parameter: &str, value: Node) -> Result<Test, Fault> {
        let graph = self.graph;
        Ok(match parameter {
            "datatype" => Test::Datatype(graph.iri(value)?.iri().unwrap_or_default().to_owned()),
            "nodeKind" => match graph.local(value).and_then(NodeKind::named) {
                Some(kind) => Test::NodeKind(kind),
                None => return Err(graph.expected("a node kind such as sh:IRI", value)),
            },
            "minLength" => Test::MinLength(graph.count(value)?),
            "maxLength" => Test::MaxLength(graph.count(value)?),
            "pattern" => {
                let flags = graph
                    .one(shape, "flags")?
                    .map_or(Ok(""), |flags| graph.string(flags))?;
                Test::Pattern(match self.patterns.entry((value, flags.to_owned())) {
                    Entry::Occupied(known) => known.get().clone(),
                    Entry::Vacant(new) => {
                        let pattern = Pattern::new(graph.string(value)?, flags);
                        let pattern = pattern
                            .map_err(|cause| ill_formed(format_args!("bad pattern: {cause}")))?;
                        new.insert(Arc::new(pattern)).clone()
                    }
                })
            }
            "languageIn" => {
                let ranges = graph
                    .list(value)?
                    .into_iter()
                    .map(|range| graph.string(range).map(str::to_owned));
                Test::LanguageIn(ranges.collect::<Result<_, _>>()?)
            }
            _ => match Bound::ALL
                .into_iter()
                .find(|bound| bound.parameter() == parameter)
            {
                Some(bound) if graph.text(value).is_literal() => {
                    Test::Range(bound, graph.text(value).0.to_owned())
                }
                _ => return Err(graph.expected("a literal", value)),
            },
        })
    }

    fn linked(&mut self, shape: Node) -> Result<FormulaId, Fault> {
        if self.graph.text(shape).is_iri()
            && self.graph.store.edges.outgoing(shape).next().is_none()
        {
            self.dangling.push(shape);
        }
        self.refer(shape)
    }

    fn members(&mut self, list: Node) -> Result<Vec<FormulaId>, Fault> {
        self.graph
            .list(list)?
            .into_iter()
            .map(|member| self.linked(member))
            .collect()
    }

    /// The qualified value shape, without its siblings' if they must be disjoint.
    fn qualified(&mut self, shape: Node) -> Result<Option<FormulaId>, Fault> {
        let graph = self.graph;
        let Some(own) = graph.one(shape, "qualifiedValueShape")? else {
            return Ok(None);
        };
        let mut conjuncts = vec![self.linked(own)?];
        if graph.flag(shape, "qualifiedValueShapesDisjoint")? {
            let family = graph
                .subjects("property", shape)
                .iter()
                .flat_map(|&parent| graph.values(parent, "property"));
            let siblings = family
                .flat_map(|&member| graph.values(member, "qualifiedValueShape"))
                .copied();
            for sibling in sorted(siblings.filter(|&sibling| sibling != own)) {
                let sibling = self.refer(sibling)?;
                conjuncts.push(self.logic.not(sibling));
            }
        }
        Ok(Some(self.logic.and(conjuncts)))
    }

    fn allowed(&mut self, shape: Node) -> Result<Vec<Const>, Fault> {
        let graph = self.graph;
        let paths = graph
            .values(shape, "property")
            .iter()
            .flat_map(|&property| graph.values(property, "path"));
        let mut allowed: Vec<Node> = paths
            .copied()
            .filter(|&path| graph.text(path).is_iri())
            .collect();
        for &list in graph.values(shape, "ignoredProperties") {
            let ignored = graph.list(list).and_then(|all| {
                all.iter()
                    .try_for_each(|&p| graph.iri(p).map(drop))
                    .map(|()| all)
            });
            allowed.extend(
                ignored
                    .map_err(|fault| ill_formed(format_args!("sh:ignoredProperties: {fault}")))?,
            );
        }
        Ok(sorted(
            allowed
                .into_iter()
                .map(|predicate| self.logic.term(graph.text(predicate).0)),
        ))
    }

    pub fn one_of(&mut self, nodes: &[Node]) -> FormulaId {
        let terms = nodes
            .iter()
            .map(|&node| self.logic.term(self.graph.text(node).0))
            .collect();
        self.logic.add(Formula::In(terms))
    }

    pub fn class(&mut self, class: Node) -> FormulaId {
        let class = self.logic.term(self.graph.text(class).0);
        self.logic.class(class)
    }

    pub fn messages(&mut self, node: Node) -> Vec<Const> {
        let texts = self
            .graph
            .values(node, "message")
            .iter()
            .map(|&message| self.graph.text(message));
        sorted(texts.filter(|text| text.is_literal()))
            .into_iter()
            .map(|text| self.logic.term(text.0))
            .collect()
    }
}
