//! One store for the formulas of all schemas that a question is about.
//!
//! Formulas are added in a normal form, so that many ways of writing one condition get one number.
//! Equal numbers are how two schemas are proved to agree, and they let the search share its gates
//! between the two. A formula that mentions a name keeps its negations, which `level-stable` counts.

use crate::base::lists::sorted;
use crate::rdf::vocab::DIR_LANG_STRING;
use crate::schema::{
    Bound, Const, Formula, FormulaId, IDENTITY, Logic, NodeKind, ShapeId, TRUE, Test,
};
use rustc_hash::FxHashMap;

/// What a [`Formula::Shape`] stands for here. Shapes that lie on no cycle have been replaced by
/// their definitions.
#[derive(Clone, Debug)]
pub enum Symbol {
    /// A name on a cycle. Names of different schemas that have one IRI have one `counterpart`.
    Name { counterpart: FormulaId },
    /// A condition that the search cannot look into, and so lets hold wherever it likes.
    Opaque {
        /// What the user has written, as in "a SPARQL constraint".
        what: &'static str,
        /// The predicates that it is known to read, and the other terms that it mentions. A graph with
        /// these has a chance of changing its value.
        predicates: Vec<Const>,
        constants: Vec<Const>,
    },
    /// Holds at the one node that an example is about.
    Focus,
}

/// The formulas of a question.
pub struct Merged {
    pub logic: Logic,
    /// By shape.
    symbols: Vec<Symbol>,
    /// By formula: whether it mentions a name.
    recursive: Vec<bool>,
    /// The first name that was added for each IRI.
    pub(super) names: FxHashMap<String, ShapeId>,
    /// The opaque conditions that mean the same in any schema, by their keys.
    opaque: FxHashMap<String, FormulaId>,
    /// The node ⋆, which is in no graph.
    pub star: Const,
    /// Whether graphs may have triple terms and base directions, which RDF 1.1 does not know.
    pub uses_rdf_12: bool,
}

impl Merged {
    pub fn new() -> Merged {
        let mut logic = Logic::default();
        Merged {
            star: logic.term("_:anon-other"),
            logic,
            symbols: Vec::new(),
            recursive: vec![false],
            names: FxHashMap::default(),
            opaque: FxHashMap::default(),
            uses_rdf_12: false,
        }
    }

    /// Whether a formula mentions a name, so that its value depends on the semantics.
    pub fn is_recursive(&self, formula: FormulaId) -> bool {
        self.recursive[formula.0]
    }

    pub fn symbol(&self, shape: ShapeId) -> &Symbol {
        &self.symbols[shape.0]
    }

    /// The first name that has the IRI of this one. Any other formula is its own counterpart.
    pub fn counterpart(&self, formula: FormulaId) -> FormulaId {
        if let Formula::Shape(name) = self.logic[formula]
            && let Symbol::Name { counterpart } = self.symbol(name)
        {
            return *counterpart;
        }
        formula
    }

    /// Adds a symbol that is unlike all others, and returns its formula.
    pub fn add_symbol(&mut self, symbol: Symbol) -> FormulaId {
        let shape = self.logic.shape(&format!("_:{}", self.symbols.len()));
        self.symbols.push(symbol);
        self.store(Formula::Shape(shape))
    }

    /// Adds an opaque condition, unless there is one with the same key. Without a key it is unlike all.
    pub(super) fn add_opaque(&mut self, key: Option<String>, symbol: Symbol) -> FormulaId {
        if let Some(&known) = key.as_ref().and_then(|key| self.opaque.get(key)) {
            return known;
        }
        let formula = self.add_symbol(symbol);
        self.opaque.extend(key.map(|key| (key, formula)));
        formula
    }

    /// Adds a name, which is ⊤ until its body is set.
    pub(super) fn add_name(&mut self, label: &str) -> ShapeId {
        let shape = ShapeId(self.symbols.len());
        let formula = self.add_symbol(Symbol::Name { counterpart: TRUE });
        let first = *self.names.entry(label.to_owned()).or_insert(shape);
        let counterpart = if first == shape {
            formula
        } else {
            self.logic.reference(first)
        };
        self.symbols[shape.0] = Symbol::Name { counterpart };
        shape
    }

    /// Adds a formula whose parts are here already, in its normal form.
    pub fn add(&mut self, formula: Formula) -> FormulaId {
        match formula {
            Formula::And(parts) => self.and(parts),
            Formula::Or(parts) => self.or(parts),
            Formula::Not(operand) => self.not(operand),
            Formula::Test(test) => self.test(test),
            Formula::In(terms) => self.store(Formula::In(sorted(terms))),
            Formula::Closed(allowed) => self.store(Formula::Closed(sorted(allowed))),
            Formula::AtLeast(0, ..) | Formula::All(_, TRUE) => TRUE,
            Formula::All(IDENTITY, operand) => operand,
            Formula::Xone(mut members) => {
                members.sort_unstable();
                self.store(Formula::Xone(members))
            }
            Formula::AtMost(n, path, operand) if !self.is_recursive(operand) => {
                let too_many = self.store(Formula::AtLeast(n.saturating_add(1), path, operand));
                self.not(too_many)
            }
            other => self.store(other),
        }
    }

    pub fn and(&mut self, parts: Vec<FormulaId>) -> FormulaId {
        let conjuncts = parts.into_iter().flat_map(|part| self.conjuncts(part));
        match &sorted(conjuncts)[..] {
            [] => TRUE,
            [only] => *only,
            several => self.store(Formula::And(several.to_vec())),
        }
    }

    pub fn or(&mut self, parts: Vec<FormulaId>) -> FormulaId {
        let disjuncts = parts.iter().flat_map(|&part| self.logic.disjuncts(part));
        match &sorted(disjuncts)[..] {
            [TRUE, ..] => TRUE,
            [only] => *only,
            others => self.store(Formula::Or(others.to_vec())),
        }
    }

    pub fn not(&mut self, operand: FormulaId) -> FormulaId {
        match self.logic[operand] {
            Formula::Not(inner) if !self.is_recursive(inner) => inner,
            _ => self.store(Formula::Not(operand)),
        }
    }

    /// The members of a conjunction. `TRUE` has none, and any other formula is its own only one.
    pub fn conjuncts(&self, formula: FormulaId) -> Vec<FormulaId> {
        match &self.logic[formula] {
            Formula::And(parts) => parts.clone(),
            Formula::True => Vec::new(),
            _ => vec![formula],
        }
    }

    /// Writes a test with as few kinds of test as will do, so that what two tests have in common
    /// shows in the formula. There remain three node kinds, inclusive bounds, least lengths and
    /// single language ranges, beside the tests that have no other form.
    fn test(&mut self, test: Test) -> FormulaId {
        let mut with_but_without = |wanted: Test, unwanted: Test| {
            let wanted = self.test(wanted);
            let unwanted = self.test(unwanted);
            let without = self.not(unwanted);
            self.and(vec![wanted, without])
        };
        match test {
            Test::Range(Bound::MinExclusive, limit) => with_but_without(
                Test::Range(Bound::MinInclusive, limit.clone()),
                Test::Range(Bound::MaxInclusive, limit),
            ),
            Test::Range(Bound::MaxExclusive, limit) => with_but_without(
                Test::Range(Bound::MaxInclusive, limit.clone()),
                Test::Range(Bound::MinInclusive, limit),
            ),
            Test::MaxLength(most) => {
                with_but_without(Test::MinLength(0), Test::MinLength(most.saturating_add(1)))
            }
            Test::MinLength(0) => self.node_kind(NodeKind::IriOrLiteral),
            Test::NodeKind(kind) => self.node_kind(kind),
            Test::LanguageIn(ranges) => {
                let single = |range: &String| Test::LanguageIn(vec![range.to_ascii_lowercase()]);
                let tests = ranges.iter().map(|range| Formula::Test(single(range)));
                let options = tests.map(|test| self.store(test)).collect();
                self.or(options)
            }
            other => {
                self.uses_rdf_12 |= other == Test::Datatype(DIR_LANG_STRING.to_owned());
                self.store(Formula::Test(other))
            }
        }
    }

    /// A node kind in terms of three: an IRI is what is no literal, blank node or triple term.
    fn node_kind(&mut self, kind: NodeKind) -> FormulaId {
        let [literal, blank, triple] =
            [NodeKind::Literal, NodeKind::BlankNode, NodeKind::TripleTerm]
                .map(|base| self.store(Formula::Test(Test::NodeKind(base))));
        let excluded = match kind {
            NodeKind::Literal => return literal,
            NodeKind::BlankNode => return blank,
            NodeKind::BlankNodeOrLiteral => return self.or(vec![blank, literal]),
            NodeKind::TripleTerm => {
                self.uses_rdf_12 = true;
                return triple;
            }
            NodeKind::Iri => vec![literal, blank, triple],
            NodeKind::BlankNodeOrIri => vec![literal, triple],
            NodeKind::IriOrLiteral => vec![blank, triple],
        };
        let any = self.or(excluded);
        self.not(any)
    }

    fn store(&mut self, formula: Formula) -> FormulaId {
        let is_recursive = match &formula {
            Formula::Shape(shape) => matches!(self.symbol(*shape), Symbol::Name { .. }),
            other => other.operands().iter().any(|&it| self.is_recursive(it)),
        };
        let id = self.logic.add(formula);
        if id.0 == self.recursive.len() {
            self.recursive.push(is_recursive);
        }
        id
    }
}
