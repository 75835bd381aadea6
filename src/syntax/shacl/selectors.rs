//! Reads a shape's targets (SHACL, section 2.1.3, and SHACL 1.2 Core, section 3.1.3).

use super::graph::Fault;
use super::reader::ShapeReader;
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::rdf::Node;
use crate::rdf::vocab::sh;
use crate::schema::{ExpressionTest, Formula, FormulaId, Path, TRUE};

impl ShapeReader<'_> {
    /// The selectors of a shape's targets, in ascending order. They are read only once.
    pub fn selectors(&mut self, node: Node) -> Result<Vec<FormulaId>> {
        if let Some(known) = self.selectors.get(&node) {
            return Ok(known.clone());
        }
        let selectors = sorted(self.read_selectors(node)?);
        self.selectors.insert(node, selectors.clone());
        Ok(selectors)
    }

    /// What holds at all of a shape's targets, and nowhere else.
    pub fn selector(&mut self, node: Node) -> Result<FormulaId> {
        let selectors = self.selectors(node)?;
        Ok(self.logic.or(selectors))
    }

    fn read_selectors(&mut self, node: Node) -> Result<Vec<FormulaId>> {
        let graph = self.graph;
        let mut selectors = self.attempt_each(node, "targetClass", |this, class| {
            if !graph.text(class).can_be_subject() {
                return Err(graph.expected("an IRI", class));
            }
            Ok(this.instances_of(class))
        })?;
        selectors.extend(self.attempt_each(node, "targetSubjectsOf", Self::subjects_of)?);
        selectors.extend(self.attempt_each(node, "targetObjectsOf", Self::objects_of)?);

        let (expressions, constants): (Vec<Node>, Vec<Node>) = graph
            .values(node, "targetNode")
            .iter()
            .partition(|&&value| self.is_target_expression(value));
        // A shape may well be deactivated because it has a target that cannot be evaluated.
        if !graph.is_deactivated(node) {
            selectors.extend(self.attempt_each(node, "target", Self::custom_target)?);
            selectors.extend(self.attempt_each(node, "targetWhere", Self::conforming_nodes)?);
            for value in expressions {
                let triple = [node, graph.vocabulary["targetNode"], value];
                selectors.extend(self.attempt(triple, |this| this.computed_nodes(node, value))?);
            }
        }
        if !constants.is_empty() {
            selectors.push(self.one_of(&constants));
        }

        if graph.text(node).is_iri() {
            if self.classes.contains(&node) {
                selectors.push(self.instances_of(node));
            }
            if self.logic.follows_shacl_12() {
                selectors.push(self.declared_in_data(node));
            }
        }
        Ok(selectors)
    }

    /// The selector for the nodes of the graph that conform to a shape.
    fn conforming_nodes(&mut self, shape: Node) -> Result<FormulaId, Fault> {
        let conjuncts = vec![
            self.logic.add(Formula::Occurs(Vec::new())),
            self.linked(shape)?,
        ];
        Ok(self.logic.and(conjuncts))
    }

    /// The selector for the terms that an expression gives with the shape as its focus node.
    fn computed_nodes(&mut self, shape: Node, value: Node) -> Result<FormulaId, Fault> {
        let expression = self.target_expression(value)?;
        if let Some(terms) = self.logic.constants_of(expression) {
            return Ok(self.logic.add(Formula::In(terms)));
        }
        let test = ExpressionTest::SelectsFrom(self.term(shape));
        Ok(self.logic.add(Formula::Expression(expression, test)))
    }

    /// The selector for the nodes that name this shape by `sh:shape`.
    fn declared_in_data(&mut self, shape: Node) -> FormulaId {
        let path = self.logic.predicate(&sh("shape"));
        let is_shape = self.one_of(&[shape]);
        self.logic.some(path, is_shape)
    }

    /// The selector for the instances of a class.
    fn instances_of(&mut self, class: Node) -> FormulaId {
        let class = self.term(class);
        self.logic.class(class)
    }

    /// The selector for the subjects of a predicate.
    fn subjects_of(&mut self, predicate: Node) -> Result<FormulaId, Fault> {
        let forward = self.logic.predicate(self.graph.iri(predicate)?.0);
        Ok(self.logic.some(forward, TRUE))
    }

    /// The selector for the objects of a predicate.
    fn objects_of(&mut self, predicate: Node) -> Result<FormulaId, Fault> {
        let forward = self.logic.predicate(self.graph.iri(predicate)?.0);
        let backward = self.logic.add_path(Path::Inverse(forward));
        Ok(self.logic.some(backward, TRUE))
    }

    /// The selector for a value of `sh:target`.
    fn custom_target(&mut self, target: Node) -> Result<FormulaId, Fault> {
        match self.dash_target(target)? {
            Some(selector) => Ok(selector),
            None => self.sparql_target(target),
        }
    }
}
