//! Lowered formulas as the parameters of one shape.

use super::write::Writer;
use crate::base::limits::with_growing_stack;
use crate::rdf::vocab::{sh, typed};
use crate::schema::*;

/// A shape that is being written.
struct Draft {
    node: String,
    has_path: bool,
    /// The parameters in use that may have only one value.
    taken: Vec<&'static str>,
    /// The predicates that its property shapes would let through `sh:closed`.
    opened: Vec<Const>,
    /// Written last, when `opened` is complete.
    closed: Vec<FormulaId>,
    /// The shapes that the source links by `sh:property`, whose results keep their own severity.
    properties: Vec<ShapeId>,
}

impl Draft {
    fn new(node: String, has_path: bool, owner: Option<&Shape>) -> Draft {
        let properties = owner.into_iter().flat_map(Shape::properties).collect();
        Draft {
            node,
            has_path,
            taken: Vec::new(),
            opened: Vec::new(),
            closed: Vec::new(),
            properties,
        }
    }

    fn take(&mut self, parameter: &'static str) -> bool {
        let is_free = !self.taken.contains(&parameter);
        self.taken.extend(is_free.then_some(parameter));
        is_free
    }
}

fn string(text: &str) -> String {
    format!("\"{text}\"")
}

impl Writer {
    pub fn conjuncts(&self, formula: FormulaId) -> Vec<FormulaId> {
        match &self.logic()[formula] {
            Formula::True => Vec::new(),
            Formula::And(parts) => parts.clone(),
            _ => vec![formula],
        }
    }

    /// The path of the property shape that states this formula, if it takes one.
    fn path_of(&self, formula: FormulaId) -> Option<PathId> {
        let path = self.logic()[formula].paths().first().copied();
        path.filter(|&path| path != IDENTITY && self.logic().as_class(formula).is_none())
    }

    /// The parameter that states a formula about all values together, if a property shape can have it only once.
    fn slot(&self, formula: FormulaId) -> Option<&'static str> {
        match self.logic()[formula] {
            Formula::AtLeast(_, _, TRUE) => Some("minCount"),
            Formula::AtMost(_, _, TRUE) => Some("maxCount"),
            Formula::AtLeast(1, _, wanted) if matches!(&self.logic()[wanted], Formula::In(terms) if terms.len() == 1) => {
                None
            }
            Formula::AtLeast(..) => Some("qualifiedMinCount"),
            Formula::AtMost(..) => Some("qualifiedMaxCount"),
            _ => None,
        }
    }

    /// The path of one property shape that can state all of these.
    pub fn common_path(&self, parts: &[FormulaId]) -> Option<PathId> {
        let slots: Vec<&str> = parts.iter().filter_map(|&part| self.slot(part)).collect();
        let counted = parts.iter().filter(|&&part| self.slot(part).is_some());
        let qualified = counted
            .map(|&part| self.logic()[part].operands()[0])
            .filter(|&shape| shape != TRUE);
        match sorted(parts.iter().map(|&part| self.path_of(part)))[..] {
            [only] if sorted(&slots).len() == slots.len() && sorted(qualified).len() <= 1 => only,
            _ => None,
        }
    }

    /// States formulas on a shape with this path. Property shapes that it needs take the owner's severity.
    pub fn fill(
        &mut self,
        node: &str,
        path: Option<PathId>,
        parts: Vec<FormulaId>,
        owner: Option<&Shape>,
    ) {
        let mut draft = Draft::new(node.to_owned(), path.is_some(), owner);
        if let Some(path) = path {
            let values = self.path(path);
            self.graph.add(node, "path", &values);
            parts
                .into_iter()
                .for_each(|part| self.along_path(&mut draft, part));
        } else {
            let mut properties: Vec<(PathId, Vec<FormulaId>)> = Vec::new();
            for part in parts {
                let Some(along) = self.path_of(part) else {
                    self.on_value(&mut draft, part);
                    continue;
                };
                match properties.last_mut() {
                    Some((_, group))
                        if group.len() < 32
                            && self.common_path(&[group, &[part][..]].concat()).is_some() =>
                    {
                        group.push(part)
                    }
                    _ => properties.push((along, vec![part])),
                }
            }
            for (along, group) in properties {
                let property = self.graph.blank();
                self.graph.add(node, "property", &property);
                draft.opened.extend(self.logic().as_predicate(along));
                self.fill(&property, Some(along), group, owner);
                self.annotate(&property, owner);
            }
        }
        self.close(draft);
    }

    fn close(&mut self, mut draft: Draft) {
        for formula in std::mem::take(&mut draft.closed) {
            let Formula::Closed(allowed) = self.logic()[formula].clone() else {
                continue;
            };
            if draft
                .opened
                .iter()
                .all(|predicate| allowed.contains(predicate))
                && draft.take("closed")
            {
                let ignored = self.terms(&allowed);
                self.graph
                    .add(&draft.node, "closed", &typed("true", "boolean"));
                self.graph.add(&draft.node, "ignoredProperties", &ignored);
            } else {
                self.link(&mut draft, formula);
            }
        }
    }

    fn along_path(&mut self, draft: &mut Draft, id: FormulaId) {
        let (formula, node) = (self.logic()[id].clone(), draft.node.clone());
        match (&formula, self.slot(id)) {
            (&Formula::All(_, test), _) => self
                .conjuncts(test)
                .into_iter()
                .for_each(|test| self.on_value(draft, test)),
            (&(Formula::AtLeast(n, _, shape) | Formula::AtMost(n, _, shape)), Some(parameter)) => {
                if shape != TRUE {
                    let shape = self.node(shape);
                    self.graph.add(&node, "qualifiedValueShape", &shape);
                }
                self.graph.add(&node, parameter, &typed(n, "integer"));
            }
            (&Formula::AtLeast(_, _, wanted), None) => {
                let wanted = self.logic().constants_in(&[Part::Formula(wanted)]);
                self.add_term(&node, "hasValue", wanted[0]);
            }
            (Formula::UniqueLang(_), _) => {
                self.graph
                    .add(&node, "uniqueLang", &typed("true", "boolean"))
            }
            _ => self.pair(&node, &formula),
        }
    }

    fn pair(&mut self, node: &str, formula: &Formula) {
        let &Formula::Pair(test, _, right) = formula else {
            unreachable!("no other formula has a path")
        };
        let right = self.path(right);
        self.graph.add(node, test.parameter(), &right);
    }

    /// States a condition on each value node, which for a node shape is the focus node.
    fn on_value(&mut self, draft: &mut Draft, id: FormulaId) {
        let (formula, node) = (self.logic()[id].clone(), draft.node.clone());
        if let Some(class) = self.logic().as_class(id) {
            return self.add_term(&node, "class", class);
        }
        let (parameter, value) = match &formula {
            Formula::True => return,
            Formula::Closed(_) => return draft.closed.push(id),
            Formula::And(parts)
                if parts.len() < 8
                    && parts
                        .iter()
                        .all(|&part| self.logic()[part].operands().is_empty()) =>
            {
                return parts.iter().for_each(|&part| self.on_value(draft, part));
            }
            Formula::In(terms) if terms.len() == 1 && !draft.has_path => {
                return self.add_term(&node, "hasValue", terms[0]);
            }
            Formula::In(terms) if draft.take("in") => ("in", self.terms(terms)),
            Formula::Test(test) if draft.take(test.parameter()) => {
                (test.parameter(), self.argument(&node, test))
            }
            Formula::Not(operand) => ("not", self.node(*operand)),
            Formula::Or(members) | Formula::Xone(members) => {
                let members = members.iter().map(|&member| self.node(member)).collect();
                (self.logic().parameter_of(id), self.graph.list(members))
            }
            Formula::Pair(_, IDENTITY, _) if !draft.has_path => return self.pair(&node, &formula),
            _ => return with_growing_stack(|| self.link(draft, id)),
        };
        self.graph.add(&node, parameter, &value);
    }

    fn link(&mut self, draft: &mut Draft, id: FormulaId) {
        let path = match self.logic()[id] {
            Formula::Shape(shape) => self.layouts[&shape].0,
            _ => self.common_path(&self.conjuncts(id)),
        };
        let is_property =
            matches!(self.logic()[id], Formula::Shape(shape) if draft.properties.contains(&shape));
        self.merged_severities |= self.has_severities && is_property && path.is_none();
        let shape = self.node(id);
        if self.has_severities && !is_property && path.is_some() {
            // Through `sh:property`, its results would take its own severity.
            let members = self.graph.list(vec![shape]);
            return self.graph.add(&draft.node, "and", &members);
        }
        draft
            .opened
            .extend(path.and_then(|path| self.logic().as_predicate(path)));
        self.graph.add(
            &draft.node,
            if path.is_some() { "property" } else { "node" },
            &shape,
        );
    }

    fn argument(&mut self, node: &str, test: &Test) -> String {
        match test {
            Test::Datatype(iri) => format!("<{iri}>"),
            Test::NodeKind(kind) => sh(kind.0),
            Test::Range(_, limit) => limit.clone(),
            Test::MinLength(length) | Test::MaxLength(length) => typed(length, "integer"),
            Test::LanguageIn(ranges) => self
                .graph
                .list(ranges.iter().map(|range| string(range)).collect()),
            Test::Pattern(pattern) => {
                if !pattern.flags.is_empty() {
                    self.graph.add(node, "flags", &string(&pattern.flags));
                }
                string(&pattern.source)
            }
        }
    }
}
