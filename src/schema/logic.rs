//! The store of a schema's terms, formulas, paths, shapes and targets, and the way to build them.
//!
//! Formulas and paths are hash-consed: adding one that is there already gives its old number. So
//! comparing numbers compares structure, and whatever is remembered about a part serves all its
//! uses. Nothing is ever removed, so numbers stay valid in a copy that is extended.

use super::expression::{Expression, Function};
use super::facts::Facts;
use super::formula::{Const, Formula, FormulaId, Path, PathId, ShapeId, TRUE};
use super::lists::ListTest;
use super::provenance::{PendingUpdate, Recipe};
use super::rule::{Conclusion, Rule, RuleSet};
use super::shape::{Shape, SparqlTest, Target};
use super::version::ShaclVersion;
use super::walk::Part;
use crate::base::error::Error;
use crate::rdf::vocab::{SUB_CLASS_OF, TYPE, sh};
use crate::rdf::{Dictionary, Graph, Prefixes, Text, rdfs_vocabulary};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::ops::Index;
use std::sync::Arc;

/// What is known of a path from its form.
#[derive(Clone, Copy, Debug, Default)]
pub struct PathFacts {
    /// It may relate a node without edges to itself.
    pub nullable: bool,
    /// It repeats, outside any stored path, intersection or difference.
    pub starred: bool,
    /// It uses an operator that SHACL does not have.
    pub extended: bool,
    /// The number of its operators and predicates, with shared parts written out. A stored path
    /// counts as one.
    pub steps: usize,
}

impl PathFacts {
    /// The facts of a path, given those of its parts in their order.
    fn new(path: &Path, parts: &[PathFacts]) -> PathFacts {
        let nullable = match path {
            Path::Identity | Path::ZeroOrMore(_) | Path::ZeroOrOne(_) | Path::Filter(_) => true,
            Path::Sequence(_) | Path::Intersection(..) => parts.iter().all(|part| part.nullable),
            Path::Difference(..) => parts[0].nullable,
            Path::SameValues(_) => false,
            // An expression may give ends to a node without edges, so nothing may be concluded from
            // them.
            Path::Computed { .. } => true,
            _ => parts.iter().any(|part| part.nullable),
        };
        let starred = match path {
            Path::ZeroOrMore(_) | Path::OneOrMore(_) => true,
            Path::Stored(..)
            | Path::Intersection(..)
            | Path::Difference(..)
            | Path::SameValues(_) => false,
            _ => parts.iter().any(|part| part.starred),
        };
        let extended = match path {
            Path::Intersection(..) | Path::Difference(..) | Path::Stored(..) => true,
            Path::Pairs(_) | Path::Product(..) | Path::Filter(_) => true,
            Path::Reifiers(..) | Path::SameValues(_) | Path::Computed { .. } => true,
            _ => parts.iter().any(|part| part.extended),
        };
        let steps = match path {
            Path::Stored(..) => 1,
            _ => parts
                .iter()
                .map(|part| part.steps)
                .fold(1, usize::saturating_add),
        };
        PathFacts {
            nullable,
            starred,
            extended,
            steps,
        }
    }
}

/// A schema, while it is built and after [`Logic::finish`].
///
/// Indexing it by a [`FormulaId`], a [`PathId`] or a [`ShapeId`] gives that formula, path or shape.
#[derive(Clone, Debug)]
pub struct Logic {
    /// The text of each [`Const`].
    pub terms: Dictionary,
    formulas: IndexSet<Formula, FxBuildHasher>,
    paths: IndexSet<Path, FxBuildHasher>,
    /// By path.
    path_facts: Vec<PathFacts>,
    pub shapes: Vec<Shape>,
    /// The shape that each IRI or blank node identifies.
    by_id: FxHashMap<Const, ShapeId>,
    pub targets: Vec<Target>,
    /// What each [`Formula::Sparql`] runs.
    pub queries: Vec<SparqlTest>,
    pub expressions: Vec<Expression>,
    /// The declared functions that something calls.
    pub functions: Vec<Function>,
    /// The formulas that stand for list constraints.
    pub(super) list_tests: FxHashMap<FormulaId, ListTest>,
    /// The rules, if they are to run.
    pub rules: Option<RuleSet>,
    /// Set once an update has rewritten the schema. The named nodes are then those that satisfy the
    /// formula, which are the updated graph's, and these constants of the original schema.
    pub domain: Option<(FormulaId, Vec<Const>)>,
    /// For each part that an update has rewritten, the part that the user wrote.
    pub written: FxHashMap<Part, Part>,
    /// The update that the schema looks ahead to.
    pub pending: Option<Arc<PendingUpdate>>,
    /// Whether `sh:entailment` asks for RDFS inference on the data.
    pub entails_rdfs: bool,
    /// The prefixes that the schema's files declare.
    pub prefixes: Prefixes,
    pub warnings: Vec<String>,
    /// The malformed IRIs that the notation took as written. `finish` turns them into one warning.
    pub malformed_iris: Vec<Error>,
    /// The shapes graph, for `$shapesGraph` and for line numbers.
    pub source: Graph,
    /// The rest of what the schema was compiled from.
    pub recipe: Arc<Recipe>,
    /// Empty until `finish`.
    pub facts: Facts,
}

/// The schema without shapes. It has the formula `TRUE` and the path `IDENTITY`.
impl Default for Logic {
    fn default() -> Logic {
        Logic {
            terms: Dictionary::default(),
            formulas: IndexSet::from_iter([Formula::True]),
            paths: IndexSet::from_iter([Path::Identity]),
            path_facts: vec![PathFacts::new(&Path::Identity, &[])],
            shapes: Vec::new(),
            by_id: FxHashMap::default(),
            targets: Vec::new(),
            queries: Vec::new(),
            expressions: Vec::new(),
            functions: Vec::new(),
            list_tests: FxHashMap::default(),
            rules: None,
            domain: None,
            written: FxHashMap::default(),
            pending: None,
            entails_rdfs: false,
            prefixes: Prefixes::default(),
            warnings: Vec::new(),
            malformed_iris: Vec::new(),
            source: Graph::default(),
            recipe: Arc::default(),
            facts: Facts::default(),
        }
    }
}

impl Logic {
    /// The number of the term with this text, which is added if it is new.
    pub fn term(&mut self, text: &str) -> Const {
        Const(self.terms.intern(text))
    }

    pub fn text(&self, term: Const) -> Text<'_> {
        self.terms.text(term.0)
    }

    /// The IRI or the blank node that identifies a shape.
    pub fn name(&self, shape: ShapeId) -> Text<'_> {
        self.text(self[shape].id)
    }

    /// Whether a formula is a shape that has atoms.
    #[inline]
    pub fn is_name(&self, formula: FormulaId) -> bool {
        matches!(self[formula], Formula::Shape(shape) if self[shape].is_name)
    }

    /// Whether the schema asks for what RDFS entails about its own vocabulary, such as that every
    /// node is an `rdfs:Resource`.
    pub fn entails_rdfs_vocabulary(&self) -> bool {
        self.entails_rdfs && rdfs_vocabulary().iter().any(|it| self.names_term(it))
    }

    /// Whether a shape, or one of its queries, has the term with this text.
    pub fn names_term(&self, text: &str) -> bool {
        let is_in_query = |test: &SparqlTest| test.query.has_constant(text);
        let is_in_rule = |rule: &Rule| match &rule.conclusion {
            Conclusion::Construct(query) => query.has_constant(text),
            Conclusion::Triples(_) => false,
        };
        let is_in_expression =
            |it: &Expression| matches!(it, Expression::Query(query) if query.has_constant(text));
        self.terms.find(text).is_some()
            || self.queries.iter().any(is_in_query)
            || self.expressions.iter().any(is_in_expression)
            || self.all_rules().any(is_in_rule)
    }

    /// Whether SHACL 1.2 decides where it differs from SHACL 1.0.
    pub fn follows_shacl_12(&self) -> bool {
        self.recipe.version == ShaclVersion::V1_2
    }

    /// The rules that are to run, with those that stand for derived values.
    pub fn all_rules(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().flat_map(RuleSet::all)
    }

    /// Whether any rule is to run before the data is validated.
    pub fn has_rules(&self) -> bool {
        self.all_rules().next().is_some()
    }

    /// The path that results name: that of `sh:path`, without any computed values.
    pub fn stated_path(&self, path: PathId) -> PathId {
        match self[path] {
            Path::Computed { stated, .. } => stated,
            _ => path,
        }
    }

    pub fn formula_count(&self) -> usize {
        self.formulas.len()
    }

    pub fn path_count(&self) -> usize {
        self.paths.len()
    }

    /// Adds a formula exactly as it is written.
    ///
    /// Even simplifications that keep its truth would change answers: the `level-stable` semantics
    /// tells `¬¬s` from `s`, and `≥0 E.ψ` always holds but selects triples for a fragment.
    pub fn add(&mut self, formula: Formula) -> FormulaId {
        let (index, _) = self.formulas.insert_full(formula);
        FormulaId(index)
    }

    /// Adds a path, and works out its facts.
    pub fn add_path(&mut self, path: Path) -> PathId {
        let parts = path.parts().into_iter();
        let parts: Vec<PathFacts> = parts.map(|part| self.of_path(part)).collect();
        let facts = PathFacts::new(&path, &parts);
        let (index, is_new) = self.paths.insert_full(path);
        if is_new {
            self.path_facts.push(facts);
        }
        PathId(index)
    }

    /// What is known of a path. Unlike the facts about formulas, this needs no finished schema.
    pub fn of_path(&self, path: PathId) -> PathFacts {
        self.path_facts[path.0]
    }

    /// Whether a path can be followed backwards from a node, as all those of SHACL 1.0 can.
    pub fn has_inverse(&self, path: PathId) -> bool {
        match self[path] {
            Path::Reifiers(predicate, _) => !self.of_path(predicate).extended,
            _ => !self.of_path(path).extended,
        }
    }

    /// The path that follows the predicate with this text.
    pub fn predicate(&mut self, text: &str) -> PathId {
        let predicate = self.term(text);
        self.add_path(Path::Predicate(predicate))
    }

    /// A conjunction. That of no formulas is `TRUE`, and that of one is that formula.
    pub fn and(&mut self, conjuncts: Vec<FormulaId>) -> FormulaId {
        match conjuncts[..] {
            [] => TRUE,
            [only] => only,
            _ => self.add(Formula::And(conjuncts)),
        }
    }

    /// The members of a disjunction. Any other formula is its own only one.
    pub fn disjuncts(&self, formula: FormulaId) -> Vec<FormulaId> {
        match &self[formula] {
            Formula::Or(options) => options.clone(),
            _ => vec![formula],
        }
    }

    /// A disjunction. That of one formula is that formula.
    pub fn or(&mut self, disjuncts: Vec<FormulaId>) -> FormulaId {
        match disjuncts[..] {
            [only] => only,
            _ => self.add(Formula::Or(disjuncts)),
        }
    }

    pub fn not(&mut self, formula: FormulaId) -> FormulaId {
        self.add(Formula::Not(formula))
    }

    /// `∃E.φ`, which is `≥1 E.φ`.
    pub fn some(&mut self, path: PathId, formula: FormulaId) -> FormulaId {
        self.add(Formula::AtLeast(1, path, formula))
    }

    /// The test for an instance of a class: `≥1 rdf:type/rdfs:subClassOf*.{class}`.
    pub fn class(&mut self, class: Const) -> FormulaId {
        let classes = self.path_to_classes();
        let is_class = self.add(Formula::In(vec![class]));
        self.some(classes, is_class)
    }

    /// The path `rdf:type/rdfs:subClassOf*`.
    pub fn path_to_classes(&mut self) -> PathId {
        let type_of = self.predicate(TYPE);
        let superclass = self.predicate(SUB_CLASS_OF);
        let ancestors = self.add_path(Path::ZeroOrMore(superclass));
        self.add_path(Path::Sequence(vec![type_of, ancestors]))
    }

    /// The parts E, F* and c, if a formula is `≥1 E/F*.{c}` and E does not repeat. A test for a
    /// class has this form.
    pub fn as_hierarchy(&self, formula: FormulaId) -> Option<(PathId, PathId, Const)> {
        let Formula::AtLeast(1, path, end) = self[formula] else {
            return None;
        };
        let (Path::Sequence(steps), Formula::In(classes)) = (&self[path], &self[end]) else {
            return None;
        };
        let (&[first, above], &[class]) = (&steps[..], &classes[..]) else {
            return None;
        };
        let fits = matches!(self[above], Path::ZeroOrMore(_)) && !self.of_path(first).starred;
        fits.then_some((first, above, class))
    }

    /// The class that a formula tests for, before or after an update.
    pub fn as_class(&self, formula: FormulaId) -> Option<Const> {
        let (first, above, class) = self.as_hierarchy(formula)?;
        self.leads_to_classes(first, above).then_some(class)
    }

    /// Whether two paths are `rdf:type` and `rdfs:subClassOf*`, before or after an update.
    pub fn leads_to_classes(&self, first: PathId, above: PathId) -> bool {
        let follows = |path: PathId, iri: &str| {
            let predicate = self.as_predicate(path);
            predicate.is_some_and(|predicate| self.text(predicate).0 == iri)
        };
        follows(first, TYPE)
            && matches!(self[above], Path::ZeroOrMore(step) if follows(step, SUB_CLASS_OF))
    }

    /// The predicate, if the user wrote the path as one. An update may have rewritten it since.
    pub fn as_predicate(&self, path: PathId) -> Option<Const> {
        match self[path] {
            Path::Predicate(predicate) | Path::Stored(Some(predicate), _) => Some(predicate),
            _ => None,
        }
    }

    /// The shape that the term with this text identifies. A new one is ⊤ until it is defined.
    pub fn shape(&mut self, id: &str) -> ShapeId {
        let is_name = Text(id).is_iri();
        let id = self.term(id);
        if let Some(&known) = self.by_id.get(&id) {
            return known;
        }
        let shape = ShapeId(self.shapes.len());
        let severity = self.term(&sh("Violation"));
        self.by_id.insert(id, shape);
        self.shapes.push(Shape {
            id,
            is_name,
            path: None,
            body: TRUE,
            constraints: Vec::new(),
            severity,
            messages: Vec::new(),
            order: None,
            location: None,
        });
        shape
    }

    /// The shape that the term with this text identifies, if the schema has one.
    pub fn find_shape(&self, id: &str) -> Option<ShapeId> {
        let id = Const(self.terms.find(id)?);
        self.by_id.get(&id).copied()
    }

    /// All shapes. The iterator does not borrow the schema, which may be changed meanwhile.
    pub fn shape_ids(&self) -> impl Iterator<Item = ShapeId> + use<> {
        (0..self.shapes.len()).map(ShapeId)
    }

    /// The shapes that are names, in the order of their text.
    pub fn names(&self) -> Vec<ShapeId> {
        let mut names: Vec<ShapeId> = self
            .shape_ids()
            .filter(|&shape| self[shape].is_name)
            .collect();
        names.sort_by_key(|&shape| self.name(shape));
        names
    }

    /// A shape as a formula. The schema must be finished, which makes one for each shape.
    pub fn reference(&self, shape: ShapeId) -> FormulaId {
        let index = self.formulas.get_index_of(&Formula::Shape(shape));
        FormulaId(index.expect("the schema is finished"))
    }

    /// Requires every node that satisfies the selector to conform to the shape.
    pub fn add_target(&mut self, selector: FormulaId, shape: ShapeId) {
        let formula = self.add(Formula::Shape(shape));
        self.targets.push(Target {
            selector,
            shape,
            formula,
        });
    }
}

impl Index<FormulaId> for Logic {
    type Output = Formula;

    fn index(&self, id: FormulaId) -> &Formula {
        &self.formulas[id.0]
    }
}

impl Index<PathId> for Logic {
    type Output = Path;

    fn index(&self, id: PathId) -> &Path {
        &self.paths[id.0]
    }
}

impl Index<ShapeId> for Logic {
    type Output = Shape;

    fn index(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0]
    }
}
