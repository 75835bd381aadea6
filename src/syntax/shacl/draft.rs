//! States lowered formulas as the parameters of one shape.
//!
//! The table of components gives the parameter and the argument for a formula. What is decided here
//! is where they stand. A formula that follows a path needs a property shape with that path, and
//! several such formulas may share one. A formula that has no row, or whose parameter this shape
//! has used up, gets a shape of its own and is linked to.

use super::write::Writer;
use crate::base::limits::with_growing_stack;
use crate::base::lists::sorted;
use crate::rdf::vocab::{sh, string, typed};
use crate::schema::{
    Argument, ArgumentKind, Component, Const, Formula, FormulaId, IDENTITY, Path, PathId, Shape,
    ShapeId, Statement, TRUE,
};

/// The most formulas that share a new property shape. Each is checked against all before it.
const MAX_GROUPED_FORMULAS: usize = 32;

/// The most members of a nested conjunction that are stated directly on the shape around it.
const MAX_INLINED_CONJUNCTS: usize = 7;

/// A shape that is being written.
struct Draft {
    /// The text of the shape's node.
    node: String,
    has_path: bool,
    /// The rows in use whose parameters may have only one value.
    taken: Vec<&'static Component>,
    /// The predicates that its property shapes would let through `sh:closed`.
    opened: Vec<Const>,
    /// The tests for closedness. They are written last, when `opened` is complete.
    closed: Vec<(FormulaId, Statement)>,
    /// The shapes that the source links by `sh:property`, whose results keep their own severity.
    properties: Vec<ShapeId>,
}

impl Draft {
    fn new(node: &str, has_path: bool, owner: Option<&Shape>) -> Draft {
        Draft {
            node: node.to_owned(),
            has_path,
            taken: Vec::new(),
            opened: Vec::new(),
            closed: Vec::new(),
            properties: owner.map_or(Vec::new(), |shape| shape.properties().collect()),
        }
    }

    /// Claims a row's parameter for one more value. False if the shape has no room for that.
    fn take(&mut self, row: &'static Component) -> bool {
        if self.taken.contains(&row) {
            return false;
        }
        if row.excludes_second_use() {
            self.taken.push(row);
        }
        true
    }
}

impl Writer {
    /// The members of a conjunction. Truth has none, and any other formula is its own only one.
    pub fn conjuncts(&self, formula: FormulaId) -> Vec<FormulaId> {
        if formula == TRUE {
            Vec::new()
        } else {
            self.logic().conjuncts(formula)
        }
    }

    /// The path of the property shape that states this formula, if it takes one.
    fn path_of(&self, formula: FormulaId) -> Option<PathId> {
        match self.logic().as_condition_on_values(formula) {
            Some((IDENTITY, _)) => None,
            Some((path, _)) => Some(path),
            None => Statement::about_all_values(self.logic(), formula)?.path,
        }
    }

    /// The path of one property shape that can state all of these, if there is such a shape.
    ///
    /// They must all follow that path, must not need two values of a parameter that may have one,
    /// and must agree on the one qualified value shape.
    pub fn common_path(&self, parts: &[FormulaId]) -> Option<PathId> {
        let path = self.path_of(*parts.first()?)?;
        let mut taken = Vec::new();
        let mut qualifiers = Vec::new();
        for &part in parts {
            if let Some((along, _)) = self.logic().as_condition_on_values(part) {
                if along != path {
                    return None;
                }
                continue;
            }
            let statement = Statement::about_all_values(self.logic(), part)?;
            if statement.path != Some(path) {
                return None;
            }
            if statement.row.excludes_second_use() {
                if taken.contains(&statement.row) {
                    return None;
                }
                taken.push(statement.row);
            }
            if let Argument::QualifiedCount(_, shape) = statement.argument {
                qualifiers.push(shape);
            }
        }
        (sorted(qualifiers).len() <= 1).then_some(path)
    }

    /// States formulas on a shape. If it has a path, that is their `common_path`.
    ///
    /// `owner` is the shape of the schema that they come from. New property shapes take its
    /// severity and messages, since their results stand for its own.
    pub fn fill(
        &mut self,
        node: &str,
        path: Option<PathId>,
        parts: Vec<FormulaId>,
        owner: Option<&Shape>,
    ) {
        let mut draft = Draft::new(node, path.is_some(), owner);
        match path {
            Some(path) => self.fill_property_shape(&mut draft, path, parts),
            None => self.fill_node_shape(&mut draft, parts, owner),
        }
        self.close(draft);
    }

    fn fill_property_shape(&mut self, draft: &mut Draft, path: PathId, parts: Vec<FormulaId>) {
        let values = self.path(self.logic().stated_path(path));
        self.graph.add(&draft.node, "path", &values);
        if let Path::Computed {
            values, default, ..
        } = self.logic()[path]
        {
            for (local, expression) in [("values", values), ("defaultValue", default)] {
                let terms = expression.and_then(|it| self.logic().constants_of(it));
                for term in terms.unwrap_or_default() {
                    self.add_term(&draft.node, local, term);
                }
            }
        }
        for part in parts {
            if let Some((_, condition)) = self.logic().as_condition_on_values(part) {
                for conjunct in self.conjuncts(condition) {
                    self.on_value(draft, conjunct);
                }
            } else {
                let statement = Statement::about_all_values(self.logic(), part)
                    .expect("a formula with a path is a ∀ or has a row");
                self.state(&draft.node, &statement);
            }
        }
    }

    /// States the formulas without a path directly, and the others on new property shapes, which
    /// neighbours share where they can.
    fn fill_node_shape(&mut self, draft: &mut Draft, parts: Vec<FormulaId>, owner: Option<&Shape>) {
        let mut groups: Vec<(PathId, Vec<FormulaId>)> = Vec::new();
        for part in parts {
            let Some(path) = self.path_of(part) else {
                self.on_value(draft, part);
                continue;
            };
            match groups.last_mut() {
                Some((_, group)) if self.can_join(group, part) => group.push(part),
                _ => groups.push((path, vec![part])),
            }
        }
        for (path, group) in groups {
            let property = self.graph.blank();
            self.graph.add(&draft.node, "property", &property);
            draft
                .opened
                .extend(self.logic().as_predicate(self.logic().stated_path(path)));
            self.fill(&property, Some(path), group, owner);
            if let Some(owner) = owner {
                self.annotate(&property, owner);
            }
        }
    }

    /// Whether the property shape for a group of formulas can state one more.
    fn can_join(&self, group: &[FormulaId], part: FormulaId) -> bool {
        group.len() < MAX_GROUPED_FORMULAS && self.common_path(&[group, &[part]].concat()).is_some()
    }

    /// Writes the tests for closedness that were put off.
    ///
    /// `sh:closed` also allows the predicates of the shape's property shapes. Where that would allow
    /// more than the formula does, the test goes on a shape of its own, which has none.
    fn close(&mut self, mut draft: Draft) {
        for (formula, statement) in std::mem::take(&mut draft.closed) {
            let is_exact = matches!(&statement.argument, Argument::Predicates(allowed)
                if draft.opened.iter().all(|predicate| allowed.contains(predicate)));
            if is_exact && draft.take(statement.row) {
                self.state(&draft.node, &statement);
            } else {
                self.link(&mut draft, formula);
            }
        }
    }

    /// States a condition on each value node, which for a node shape is the focus node.
    fn on_value(&mut self, draft: &mut Draft, id: FormulaId) {
        match &self.logic()[id] {
            Formula::True => return,
            Formula::And(parts)
                if self.logic().as_list_test(id).is_none() && self.is_worth_inlining(parts) =>
            {
                for part in parts.clone() {
                    self.on_value(draft, part);
                }
                return;
            }
            _ => {}
        }
        match self.statement_on_value(draft, id) {
            Some(statement) if matches!(statement.argument, Argument::Predicates(_)) => {
                draft.closed.push((id, statement));
            }
            Some(statement) if draft.take(statement.row) => self.state(&draft.node, &statement),
            _ => with_growing_stack(|| self.link(draft, id)),
        }
    }

    /// Whether a conjunction is short and flat. Any other gets a shape that all its uses share, or
    /// else formulas with shared parts could grow exponentially.
    fn is_worth_inlining(&self, parts: &[FormulaId]) -> bool {
        let is_leaf = |&part: &FormulaId| self.logic()[part].operands().is_empty();
        parts.len() <= MAX_INLINED_CONJUNCTS && parts.iter().all(is_leaf)
    }

    /// The constraint that puts a condition on each value node of this shape, if there is one.
    fn statement_on_value(&self, draft: &Draft, id: FormulaId) -> Option<Statement> {
        // A node shape has one value node, so a constraint on all values together will do as well.
        if !draft.has_path
            && let Some(statement) = Statement::about_all_values(self.logic(), id)
            && statement.path.is_none()
            && !statement.row.needs_path()
        {
            return Some(statement);
        }
        Statement::about_each_value(self.logic(), id)
    }

    /// States a condition on each value node by a link to the shape that has it.
    fn link(&mut self, draft: &mut Draft, id: FormulaId) {
        let (path, was_property) = match self.logic()[id] {
            Formula::Shape(shape) => (self.layouts[&shape].path, draft.properties.contains(&shape)),
            _ => (self.common_path(&self.conjuncts(id)), false),
        };
        let shape = self.node(id);
        let Some(path) = path else {
            // Through `sh:node` the shape has no results of its own, and so loses its severity.
            self.merged_severities |= self.has_severities && was_property;
            self.graph.add(&draft.node, "node", &shape);
            return;
        };
        if self.has_severities && !was_property {
            // Through `sh:property` its results would have its own severity, and not this shape's.
            // The value of `sh:node` must not have a path, so that will not do either.
            let members = self.graph.list(vec![shape]);
            self.graph.add(&draft.node, "and", &members);
        } else {
            draft
                .opened
                .extend(self.logic().as_predicate(self.logic().stated_path(path)));
            self.graph.add(&draft.node, "property", &shape);
        }
    }

    /// Writes a constraint's parameter and its companions on a shape.
    fn state(&mut self, node: &str, statement: &Statement) {
        let Statement { row, argument, .. } = statement;
        if let &Argument::Key(_, selector) = argument {
            self.keys.push((node.to_owned(), selector));
        }
        let value = self.value(argument);
        let parameter = row.parameter.local();
        match (row.takes, argument) {
            (ArgumentKind::AllowedPredicates { ignored }, _) => {
                self.graph.add(node, parameter, &typed("true", "boolean"));
                self.graph.add(node, ignored, &value);
                return;
            }
            (ArgumentKind::Pattern { flags }, Argument::Pattern(pattern))
                if !pattern.flags.is_empty() =>
            {
                self.graph.add(node, flags, &string(&pattern.flags));
            }
            (ArgumentKind::QualifiedCount { shape, .. }, &Argument::QualifiedCount(_, counted)) => {
                let counted = self.node(counted);
                self.graph.add(node, shape, &counted);
            }
            _ => {}
        }
        self.graph.add(node, parameter, &value);
    }

    /// The text of the term that stands for an argument. Writes the lists and shapes that it needs.
    fn value(&mut self, argument: &Argument) -> String {
        match argument {
            Argument::Count(count) | Argument::QualifiedCount(count, _) => typed(count, "integer"),
            Argument::Term(text) => text.clone(),
            Argument::Terms(terms) | Argument::Predicates(terms) => {
                let text = |&term: &Const| self.logic().text(term).0.to_owned();
                let members = terms.iter().map(text).collect();
                self.graph.list(members)
            }
            Argument::NodeKind(kind) => sh(kind.local()),
            Argument::String(text) => string(text),
            Argument::Strings(texts) => {
                let members = texts.iter().map(|text| string(text)).collect();
                self.graph.list(members)
            }
            Argument::Pattern(pattern) => string(&pattern.source),
            Argument::Path(path) => self.path(*path),
            Argument::Shape(shape) => self.node(*shape),
            Argument::Shapes(shapes) => {
                let members = shapes.iter().map(|&shape| self.node(shape)).collect();
                self.graph.list(members)
            }
            Argument::On => typed("true", "boolean"),
            Argument::Key(path, _) => {
                let predicates = self.logic()[*path]
                    .parts()
                    .into_iter()
                    .map(|part| self.path(part))
                    .collect();
                self.graph.list(predicates)
            }
            Argument::Query(..) | Argument::Expression(_) => {
                unreachable!("lowering refuses queries and expressions")
            }
            Argument::Off | Argument::AnyOf(_) => unreachable!("no formula goes back to these"),
        }
    }
}
