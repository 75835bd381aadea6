//! Copies the formulas of one schema into a [`Merged`] store.
//!
//! A shape that lies on no cycle has the value of its definition under every semantics, so the
//! definition takes its place. A name on a cycle stays a name. It becomes the very name of an earlier
//! schema if both have the same IRI and, with all the names that they reach, the same definition.

use super::merged::{Merged, Symbol};
use crate::base::limits::with_growing_stack;
use crate::base::lists::sorted;
use crate::schema::{
    Const, Feature, Formula, FormulaId, IDENTITY, Logic, Part, Path, PathId, Role, ShapeId,
    SparqlTest,
};
use rustc_hash::FxHashMap;

pub(super) struct Importer<'a> {
    pub merged: &'a mut Merged,
    pub source: &'a Logic,
    /// What each name on a cycle has become.
    names: FxHashMap<ShapeId, ShapeId>,
    formulas: FxHashMap<FormulaId, FormulaId>,
    paths: FxHashMap<PathId, PathId>,
    /// Why the copy may say something else than the schema, if it may.
    pub gap: Option<String>,
}

impl<'a> Importer<'a> {
    /// Copies the names on cycles. All else is copied when it is asked for.
    pub fn new(merged: &'a mut Merged, source: &'a Logic) -> Importer<'a> {
        merged.uses_rdf_12 |= source.follows_shacl_12();
        let mut importer = Importer {
            merged,
            source,
            names: FxHashMap::default(),
            formulas: FxHashMap::default(),
            paths: FxHashMap::default(),
            gap: None,
        };
        importer.copy_names();
        importer
    }

    /// Begins by taking each name for the earlier one with its IRI. One whose definition then differs
    /// gets a name of its own, which may make others differ in the next round.
    fn copy_names(&mut self) {
        let source = self.source;
        let cycles = source.facts.dependencies.cycles.iter();
        let names = sorted(cycles.flatten().map(|&vertex| ShapeId(vertex)));
        let mut shared = Vec::new();
        for &name in &names {
            let label = source.name(name).0;
            let copy = match self.merged.names.get(label) {
                Some(&earlier) => {
                    shared.push(name);
                    earlier
                }
                None => self.merged.add_name(label),
            };
            self.names.insert(name, copy);
        }
        loop {
            let (same, different): (Vec<ShapeId>, Vec<ShapeId>) = shared
                .into_iter()
                .partition(|&name| self.is_defined_as_its_copy(name));
            shared = same;
            if different.is_empty() {
                break;
            }
            for name in different {
                let own = self.merged.add_name(source.name(name).0);
                self.names.insert(name, own);
            }
            self.formulas.clear();
        }
        for name in names {
            let body = self.formula(source[name].body);
            let copy = &mut self.merged.logic.shapes[self.names[&name].0];
            copy.body = body;
            copy.order = source[name].order;
        }
    }

    fn is_defined_as_its_copy(&mut self, name: ShapeId) -> bool {
        let body = self.formula(self.source[name].body);
        let copy = &self.merged.logic[self.names[&name]];
        copy.body == body && copy.order == self.source[name].order
    }

    pub fn term(&mut self, term: Const) -> Const {
        let text = self.source.text(term);
        self.merged.uses_rdf_12 |= text.is_triple() || text.direction().is_some();
        self.merged.logic.term(text.0)
    }

    pub fn terms(&mut self, terms: &[Const]) -> Vec<Const> {
        sorted(terms.iter().map(|&term| self.term(term)))
    }

    pub fn formula(&mut self, id: FormulaId) -> FormulaId {
        if let Some(&known) = self.formulas.get(&id) {
            return known;
        }
        let copy = with_growing_stack(|| self.copy_formula(id));
        self.formulas.insert(id, copy);
        copy
    }

    fn copy_formula(&mut self, id: FormulaId) -> FormulaId {
        let source = self.source;
        if let Some(feature) = self.opaque_feature(id) {
            return self.opaque(id, feature);
        }
        let copy = match &source[id] {
            Formula::Shape(shape) => match self.names.get(shape) {
                Some(&name) => Formula::Shape(name),
                None => return self.formula(source[*shape].body),
            },
            Formula::Sparql(query) => return self.query(&source.queries[*query]),
            Formula::In(terms) => Formula::In(self.terms(terms)),
            Formula::Closed(allowed) => Formula::Closed(self.terms(allowed)),
            Formula::Occurs(except) => Formula::Occurs(self.terms(except)),
            other => {
                let operands = other.operands().iter();
                let operands = operands.map(|&operand| self.formula(operand)).collect();
                let paths: Vec<PathId> = other.paths().iter().map(|&it| self.path(it)).collect();
                other.with_parts(operands, &paths)
            }
        };
        self.merged.add(copy)
    }

    /// What keeps the search from looking into a formula, unless that is a query.
    fn opaque_feature(&self, id: FormulaId) -> Option<Feature> {
        let mut features = self.source.own_features(id);
        features.find(|&feature| feature != Feature::UniqueValuesFor)
    }

    /// Whether the search can follow a path. Computed values are only ever a shape's whole path.
    pub fn can_follow(&self, path: PathId) -> bool {
        !matches!(
            self.source[path],
            Path::Computed { .. } | Path::Reifiers(..)
        )
    }

    /// Whether a formula reaches a query or a node expression.
    pub fn reaches_query(&self, formula: FormulaId) -> bool {
        let source = self.source;
        let parts = source.reachable([Part::Formula(formula)]);
        parts.into_iter().any(|part| match part {
            Part::Formula(it) => matches!(source[it], Formula::Sparql(_) | Formula::Expression(..)),
            Part::Path(_) => false,
        })
    }

    /// The opaque condition for a formula with a feature that the search does not look into.
    fn opaque(&mut self, id: FormulaId, feature: Feature) -> FormulaId {
        if self.source.is_recursive(id) {
            let name = feature.name();
            self.gap = Some(format!(
                "the search does not follow a cycle of shapes through {name}"
            ));
        }
        let symbol = Symbol::Opaque {
            what: feature.name(),
            predicates: Vec::new(),
            constants: Vec::new(),
        };
        let key = self.formula_key(id);
        self.merged.add_opaque(key, symbol)
    }

    /// The opaque condition for a query.
    fn query(&mut self, test: &SparqlTest) -> FormulaId {
        let logic = &mut self.merged.logic;
        let predicates = test.query.reads.named_predicates().iter();
        let predicates: Vec<Const> = predicates.map(|it| logic.term(it)).collect();
        let mut constants: Vec<Const> = test.query.constants().map(|it| logic.term(it)).collect();
        constants.retain(|term| !predicates.contains(term));
        let symbol = Symbol::Opaque {
            what: match test.role {
                Role::Target => "a SPARQL target",
                Role::Select | Role::Ask(_) => "a SPARQL constraint",
            },
            predicates,
            constants,
        };
        let key = self.query_key(test);
        self.merged.add_opaque(key, symbol)
    }

    /// A text that two opaque formulas share only if they hold at the same nodes.
    fn formula_key(&mut self, id: FormulaId) -> Option<String> {
        let formula = &self.source[id];
        if matches!(formula, Formula::Expression(..)) || self.source.is_recursive(id) {
            return None;
        }
        let paths = formula.paths().into_iter().map(|path| self.path_key(path));
        let paths: Vec<String> = paths.collect::<Option<_>>()?;
        let operands = formula.operands().iter().map(|&it| self.formula(it));
        let outline = formula.with_parts(operands.collect(), &[IDENTITY; 2]);
        Some(format!("{outline:?} {paths:?}"))
    }

    /// The same for a path and its pairs.
    fn path_key(&mut self, id: PathId) -> Option<String> {
        match self.source[id] {
            Path::Reifiers(predicate, reifies) => {
                let parts = [self.path_key(predicate)?, self.path_key(reifies)?];
                Some(format!("reifiers {parts:?}"))
            }
            Path::Computed {
                stated,
                values,
                default,
            } => {
                let mut key = self.path_key(stated)?;
                for expression in [values, default] {
                    let terms = match expression {
                        Some(it) => self.source.constants_of(it)?,
                        None => Vec::new(),
                    };
                    key += &format!(" {:?}", self.terms(&terms));
                }
                Some(key)
            }
            _ => Some(format!("{:?}", self.path(id))),
        }
    }

    /// The same for a query.
    fn query_key(&mut self, test: &SparqlTest) -> Option<String> {
        let reads = &test.query.reads;
        if !reads.functions.is_empty() || reads.named_graphs || self.may_see_update(test) {
            return None;
        }
        let role = match test.role {
            Role::Ask(path) => self.path_key(path)?,
            other => format!("{other:?}"),
        };
        Some(format!(
            "{role} {}",
            test.query.fingerprint(&test.arguments)?
        ))
    }

    /// Whether the schema looks ahead to an update that may change what a query finds.
    fn may_see_update(&self, test: &SparqlTest) -> bool {
        let source = self.source;
        if source.domain.is_none() {
            return false;
        }
        let (Some(read), Role::Select | Role::Target) = (test.query.reads.predicates(), test.role)
        else {
            return true;
        };
        (0..source.path_count()).any(|path| match source[PathId(path)] {
            Path::Stored(Some(changed), _) => read.iter().any(|it| it == source.text(changed).0),
            _ => false,
        })
    }

    pub fn path(&mut self, id: PathId) -> PathId {
        if let Some(&known) = self.paths.get(&id) {
            return known;
        }
        let copy = with_growing_stack(|| self.copy_path(id));
        self.paths.insert(id, copy);
        copy
    }

    fn copy_path(&mut self, id: PathId) -> PathId {
        let source = self.source;
        let copy = match &source[id] {
            Path::Stored(_, definition) => return self.path(*definition),
            Path::Predicate(predicate) => Path::Predicate(self.term(*predicate)),
            Path::Pairs(pairs) => {
                let pairs = pairs.iter().map(|&(a, b)| (self.term(a), self.term(b)));
                Path::Pairs(sorted(pairs))
            }
            Path::Filter(condition) => Path::Filter(self.formula(*condition)),
            Path::Product(condition, end) => {
                Path::Product(self.product_start(*condition), self.term(*end))
            }
            Path::Alternative(options) => {
                Path::Alternative(sorted(options.iter().map(|&option| self.path(option))))
            }
            other => other.with_parts(other.parts().iter().map(|&it| self.path(it)).collect()),
        };
        self.merged.logic.add_path(copy)
    }

    /// The nodes that a product starts at: those of the graph and the schema that meet its condition.
    fn product_start(&mut self, condition: FormulaId) -> FormulaId {
        let copy = self.formula(condition);
        if self.source.is_anchored(condition) {
            return copy;
        }
        let occurs = self.merged.add(Formula::Occurs(Vec::new()));
        let constants = Formula::In(self.terms(&self.source.facts.constants));
        let is_constant = self.merged.add(constants);
        let is_mentioned = self.merged.or(vec![occurs, is_constant]);
        self.merged.and(vec![copy, is_mentioned])
    }
}
