//! Reads which predicates a closed shape allows (SHACL, section 4.8.1, and SHACL 1.2 Core, section
//! 7.9.1).

use super::graph::{Fault, ill_formed};
use super::reader::ShapeReader;
use crate::base::error::Result;
use crate::base::lists::{reached, sorted};
use crate::rdf::Node;
use crate::rdf::vocab::{SUB_CLASS_OF, TYPE};
use crate::schema::{Argument, Const, Formula, FormulaId, Path, TRUE};
use std::collections::BTreeMap;

impl ShapeReader<'_> {
    /// The predicates that `sh:closed true` allows: those that are the whole path of one of the
    /// shape's property shapes, and those that it lists under `ignored`.
    pub fn allowed_predicates(&mut self, shape: Node, ignored: &str) -> Result<Vec<Const>, Fault> {
        let mut allowed = self.own_predicates(shape);
        allowed.extend(self.ignored_predicates(shape, ignored)?);
        Ok(sorted(self.terms(&allowed)))
    }

    /// The argument and the formula for `sh:closed sh:ByTypes`. A node may have only predicates
    /// that some type allows, and each of those only if it has such a type.
    pub fn closed_by_types(
        &mut self,
        shape: Node,
        ignored: &str,
    ) -> Result<(Argument, FormulaId), Fault> {
        let mut always = self.terms(&self.ignored_predicates(shape, ignored)?);
        always.push(self.logic.term(TYPE));

        let mut allowed = always.clone();
        let mut conjuncts = Vec::new();
        for (types, predicates) in self.predicates_by_types() {
            let mut predicates = self.terms(&predicates);
            predicates.retain(|predicate| !always.contains(predicate));
            allowed.extend(&predicates);

            let lacks = |predicate: Const| {
                let path = self.logic.add_path(Path::Predicate(predicate));
                self.logic.add(Formula::AtMost(0, path, TRUE))
            };
            let absent = predicates.into_iter().map(lacks).collect();
            let type_of = self.logic.predicate(TYPE);
            let is_allowing = self.one_of(&types);
            let options = vec![
                self.logic.some(type_of, is_allowing),
                self.logic.and(absent),
            ];
            conjuncts.push(self.logic.or(options));
        }
        let allowed = sorted(allowed);
        conjuncts.push(self.logic.add(Formula::Closed(allowed.clone())));
        Ok((Argument::Predicates(allowed), self.logic.and(conjuncts)))
    }

    /// Groups the predicates by the types that allow them.
    fn predicates_by_types(&self) -> BTreeMap<Vec<Node>, Vec<Node>> {
        let graph = self.graph;
        let types = self
            .classes
            .iter()
            .chain(&self.roots)
            .chain(graph.subjects_of("property"));
        let mut types_of: BTreeMap<Node, Vec<Node>> = BTreeMap::new();
        for &class in sorted(types.filter(|&&node| graph.text(node).is_iri())) {
            for predicate in self.predicates_of_type(class) {
                types_of.entry(predicate).or_default().push(class);
            }
        }
        let mut groups: BTreeMap<Vec<Node>, Vec<Node>> = BTreeMap::new();
        for (predicate, types) in types_of {
            groups.entry(types).or_default().push(predicate);
        }
        groups
    }

    /// The predicates of a type's own property shapes, and of those that it gets from its
    /// superclasses, from the shapes that target it, and through `sh:node`.
    fn predicates_of_type(&self, class: Node) -> Vec<Node> {
        let graph = self.graph;
        let shapes = reached([class], |shape| {
            let mut inherited = Vec::new();
            if self.classes.contains(&shape) {
                inherited.extend(graph.objects(shape, SUB_CLASS_OF));
                inherited.extend(graph.subjects("targetClass", shape));
            }
            if self.node_shapes.contains(&shape) {
                inherited.extend(graph.values(shape, "node"));
            }
            inherited
        });
        sorted(
            shapes
                .into_iter()
                .flat_map(|shape| self.own_predicates(shape)),
        )
    }

    /// The predicates that are the whole path of one of a shape's property shapes.
    fn own_predicates(&self, shape: Node) -> Vec<Node> {
        let graph = self.graph;
        let properties = graph.values(shape, "property").iter();
        let paths = properties.flat_map(|&property| graph.values(property, "path"));
        paths
            .copied()
            .filter(|&path| graph.text(path).is_iri())
            .collect()
    }

    fn ignored_predicates(&self, shape: Node, ignored: &str) -> Result<Vec<Node>, Fault> {
        let graph = self.graph;
        let in_companion = |fault: Fault| ill_formed(format_args!("sh:{ignored}: {fault}"));
        let mut predicates = Vec::new();
        for &list in graph.values(shape, ignored) {
            for predicate in graph.list(list).map_err(in_companion)? {
                graph.iri(predicate).map_err(in_companion)?;
                predicates.push(predicate);
            }
        }
        Ok(predicates)
    }
}
