//! A schema's formulas, definitions and targets, and the way to build them.

use super::facts::{Facts, Part};
use super::{Const, Formula, FormulaId, Path, PathId, Shape, ShapeId, SparqlTest, TRUE, Target};
use super::{PendingUpdate, Recipe};
use crate::base::error::Error;
use crate::rdf::vocab::{SUB_CLASS_OF, TYPE, sh};
use crate::rdf::{Dictionary, Graph, Prefixes, Text};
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
    /// Its steps with shared parts written out. A stored path counts as one.
    pub steps: usize,
}

#[derive(Clone, Debug)]
pub struct Logic {
    pub terms: Dictionary,
    formulas: IndexSet<Formula, FxBuildHasher>,
    paths: IndexSet<Path, FxBuildHasher>,
    path_facts: Vec<PathFacts>,
    pub shapes: Vec<Shape>,
    by_id: FxHashMap<Const, ShapeId>,
    pub targets: Vec<Target>,
    pub queries: Vec<SparqlTest>,
    /// After an update: the formula for the nodes of the updated graph, and the original constants.
    pub domain: Option<(FormulaId, Vec<Const>)>,
    /// After an update: what the user wrote for a rewritten part.
    pub written: FxHashMap<Part, Part>,
    /// The update that the schema looks ahead to.
    pub pending: Option<Arc<PendingUpdate>>,
    /// Whether `sh:entailment` asks for RDFS inference on the data.
    pub entails_rdfs: bool,
    pub prefixes: Prefixes,
    pub warnings: Vec<String>,
    /// From the notation. `finish` turns them into one warning.
    pub malformed_iris: Vec<Error>,
    /// The shapes graph, for `$shapesGraph` and for line numbers.
    pub source: Graph,
    /// The rest of what the schema was compiled from.
    pub recipe: Arc<Recipe>,
    /// Empty until `finish`.
    pub facts: Facts,
}

impl Default for Logic {
    fn default() -> Logic {
        Logic {
            terms: Dictionary::default(),
            formulas: IndexSet::from_iter([Formula::True]),
            paths: IndexSet::from_iter([Path::Identity]),
            path_facts: vec![PathFacts {
                nullable: true,
                starred: false,
                extended: false,
                steps: 1,
            }],
            shapes: Vec::new(),
            by_id: FxHashMap::default(),
            targets: Vec::new(),
            queries: Vec::new(),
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
    pub fn term(&mut self, text: &str) -> Const {
        Const(self.terms.intern(text))
    }

    pub fn text(&self, term: Const) -> Text<'_> {
        self.terms.text(term.0)
    }

    pub fn name(&self, shape: ShapeId) -> Text<'_> {
        self.text(self[shape].id)
    }

    /// Whether a formula is a shape that has atoms.
    #[inline]
    pub fn is_name(&self, formula: FormulaId) -> bool {
        matches!(self[formula], Formula::Shape(shape) if self[shape].is_name)
    }

    /// Whether a shape, or one of its queries, has this term.
    pub fn names_term(&self, text: &str) -> bool {
        self.terms.find(text).is_some()
            || self
                .queries
                .iter()
                .any(|test| test.query.has_constant(text))
    }

    pub fn formula_count(&self) -> usize {
        self.formulas.len()
    }

    pub fn path_count(&self) -> usize {
        self.paths.len()
    }

    /// Adds a formula as it is written: `level-stable` tells ¬¬s from s, and `≥0 E.ψ` selects triples.
    pub fn add(&mut self, formula: Formula) -> FormulaId {
        FormulaId(self.formulas.insert_full(formula).0)
    }

    pub fn add_path(&mut self, path: Path) -> PathId {
        let parts: Vec<PathFacts> = path
            .parts()
            .iter()
            .map(|&part| self.of_path(part))
            .collect();
        let facts = PathFacts {
            nullable: match path {
                Path::Identity | Path::ZeroOrMore(_) | Path::ZeroOrOne(_) | Path::Filter(_) => true,
                Path::Sequence(_) | Path::Intersection(..) => {
                    parts.iter().all(|part| part.nullable)
                }
                Path::Difference(..) => parts[0].nullable,
                _ => parts.iter().any(|part| part.nullable),
            },
            starred: match path {
                Path::ZeroOrMore(_) | Path::OneOrMore(_) => true,
                Path::Stored(..) | Path::Intersection(..) | Path::Difference(..) => false,
                _ => parts.iter().any(|part| part.starred),
            },
            extended: match path {
                Path::Intersection(..) | Path::Difference(..) | Path::Stored(..) => true,
                Path::Pairs(_) | Path::Product(..) | Path::Filter(_) => true,
                _ => parts.iter().any(|part| part.extended),
            },
            steps: match path {
                Path::Stored(..) => 1,
                _ => parts
                    .iter()
                    .fold(1usize, |sum, part| sum.saturating_add(part.steps)),
            },
        };
        let (index, is_new) = self.paths.insert_full(path);
        if is_new {
            self.path_facts.push(facts);
        }
        PathId(index)
    }

    pub fn of_path(&self, path: PathId) -> PathFacts {
        self.path_facts[path.0]
    }

    pub fn predicate(&mut self, text: &str) -> PathId {
        let predicate = self.term(text);
        self.add_path(Path::Predicate(predicate))
    }

    pub fn and(&mut self, conjuncts: Vec<FormulaId>) -> FormulaId {
        match conjuncts[..] {
            [] => TRUE,
            [only] => only,
            _ => self.add(Formula::And(conjuncts)),
        }
    }

    pub fn or(&mut self, disjuncts: Vec<FormulaId>) -> FormulaId {
        if let [only] = disjuncts[..] {
            only
        } else {
            self.add(Formula::Or(disjuncts))
        }
    }

    pub fn not(&mut self, formula: FormulaId) -> FormulaId {
        self.add(Formula::Not(formula))
    }

    pub fn some(&mut self, path: PathId, formula: FormulaId) -> FormulaId {
        self.add(Formula::AtLeast(1, path, formula))
    }

    /// `≥1 rdf:type/rdfs:subClassOf*.{class}`
    pub fn class(&mut self, class: Const) -> FormulaId {
        let (class_of, above) = (self.predicate(TYPE), self.predicate(SUB_CLASS_OF));
        let above = self.add_path(Path::ZeroOrMore(above));
        let path = self.add_path(Path::Sequence(vec![class_of, above]));
        let class = self.add(Formula::In(vec![class]));
        self.some(path, class)
    }

    /// The parts E, F and c of `≥1 E/F*.{c}`.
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
        (matches!(self[above], Path::ZeroOrMore(_)) && !self.of_path(first).starred)
            .then_some((first, above, class))
    }

    /// The class that a formula tests for, before or after an update.
    pub fn as_class(&self, formula: FormulaId) -> Option<Const> {
        let (first, above, class) = self.as_hierarchy(formula)?;
        let is = |path: PathId, iri: &str| {
            self.as_predicate(path)
                .is_some_and(|p| self.text(p).0 == iri)
        };
        (is(first, TYPE) && is(self[above].parts()[0], SUB_CLASS_OF)).then_some(class)
    }

    /// The predicate that the user wrote, before or after an update.
    pub fn as_predicate(&self, path: PathId) -> Option<Const> {
        if let Path::Predicate(predicate) | Path::Stored(Some(predicate), _) = self[path] {
            Some(predicate)
        } else {
            None
        }
    }

    /// The shape with this identifier. A new one is ⊤.
    pub fn shape(&mut self, id: &str) -> ShapeId {
        let (is_name, id, severity) = (
            Text(id).is_iri(),
            self.term(id),
            self.term(&sh("Violation")),
        );
        *self.by_id.entry(id).or_insert_with(|| {
            let (constraints, messages) = (Vec::new(), Vec::new());
            let (path, order, location) = (None, None, None);
            self.shapes.push(Shape {
                id,
                is_name,
                path,
                body: TRUE,
                constraints,
                severity,
                messages,
                order,
                location,
            });
            ShapeId(self.shapes.len() - 1)
        })
    }

    pub fn find_shape(&self, id: &str) -> Option<ShapeId> {
        self.by_id.get(&Const(self.terms.find(id)?)).copied()
    }

    pub fn shape_ids(&self) -> impl Iterator<Item = ShapeId> + use<> {
        (0..self.shapes.len()).map(ShapeId)
    }

    /// The names, in the order of their text.
    pub fn names(&self) -> Vec<ShapeId> {
        let mut names: Vec<ShapeId> = self
            .shape_ids()
            .filter(|&shape| self[shape].is_name)
            .collect();
        names.sort_by_key(|&shape| self.name(shape));
        names
    }

    /// A shape as a formula. `finish` has made one for each.
    pub fn reference(&self, shape: ShapeId) -> FormulaId {
        FormulaId(
            self.formulas
                .get_index_of(&Formula::Shape(shape))
                .expect("the schema is finished"),
        )
    }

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
