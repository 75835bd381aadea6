//! Parses formulas, by recursive descent. `docs/notation.md` has the grammar for users.
//!
//! From the loosest to the tightest, a formula is made of `or`, `and`, the prefix operators (`not`
//! and the quantifiers), and primaries. Most primaries are calls such as `minLength(3)`. Their
//! names and the kinds of their arguments come from the table of components.

use super::lexer::TokenKind;
use super::parser::Parser;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::lists::sorted;
use crate::rdf::Text;
use crate::rdf::vocab::SH;
use crate::rdf::xsd::Pattern;
use crate::schema::{
    Argument, ArgumentKind, Bound, Component, Const, Formula, FormulaId, IDENTITY, NodeKind,
    PairTest, PathId, ShapeId, TRUE, Test,
};
use std::sync::Arc;

const QUANTIFIERS: [&str; 5] = ["some", "all", ">=", "<=", "="];

const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "=", "!="];

impl Parser<'_> {
    /// Parses a whole formula.
    pub fn formula(&mut self) -> Result<FormulaId> {
        let disjuncts = self.chain("or", Self::conjunction)?;
        Ok(self.logic.or(disjuncts))
    }

    fn conjunction(&mut self) -> Result<FormulaId> {
        let conjuncts = self.chain("and", Self::unary)?;
        Ok(self.logic.and(conjuncts))
    }

    /// Parses a primary with any prefix operators before it.
    fn unary(&mut self) -> Result<FormulaId> {
        if self.eat("not") {
            let operand = self.nested(Self::unary)?;
            return Ok(self.logic.not(operand));
        }
        match self.eat_one_of(&QUANTIFIERS) {
            Some(quantifier) => self.quantified(quantifier),
            None => self.primary(),
        }
    }

    /// Parses what follows a quantifier: a count if it takes one, a path, and `. φ`. Only `all`
    /// requires the last, and without it every value counts.
    fn quantified(&mut self, quantifier: &str) -> Result<FormulaId> {
        let count = match quantifier {
            "some" | "all" => 1,
            _ => self.count()?,
        };
        let path = self.path()?;
        let operand = if self.eat(".") {
            self.nested(Self::unary)?
        } else if quantifier == "all" {
            return Err(self.expected("`.` and a shape"));
        } else {
            TRUE
        };
        let at_least = Formula::AtLeast(count, path, operand);
        let at_most = Formula::AtMost(count, path, operand);
        let formula = match quantifier {
            "all" => Formula::All(path, operand),
            "<=" => at_most,
            "=" => Formula::And(vec![self.logic.add(at_least), self.logic.add(at_most)]),
            _ => at_least,
        };
        Ok(self.logic.add(formula))
    }

    /// Parses a formula that needs no brackets around it.
    pub(super) fn primary(&mut self) -> Result<FormulaId> {
        if self.eat("(") {
            let inner = self.nested(Self::formula)?;
            self.expect(")")?;
            return Ok(inner);
        }
        if self.eat("true") {
            return Ok(TRUE);
        }
        if self.eat("false") {
            return Ok(self.logic.add(Formula::Or(Vec::new())));
        }
        if self.eat("{") {
            let terms = self.list("}", Self::term)?;
            return Ok(self.logic.add(Formula::In(terms)));
        }
        let token = self.peek().clone();
        if let TokenKind::Word(function) = &token
            && self.is_at(1, "(")
        {
            return self.nested(|this| this.call(function));
        }
        if self.eat("occurs") {
            return Ok(self.logic.add(Formula::Occurs(Vec::new())));
        }
        if COMPARISONS.iter().any(|operator| self.is_at(1, operator)) {
            return self.comparison();
        }
        match token {
            TokenKind::Variable(_) => self.single_term(),
            TokenKind::Macro(name) => self.shape_macro(&name),
            _ => self.reference(),
        }
    }

    /// Parses a term, as the formula that holds only at it.
    fn single_term(&mut self) -> Result<FormulaId> {
        let term = self.term()?;
        Ok(self.logic.add(Formula::In(vec![term])))
    }

    /// Takes the use of a macro, and gives the formula that it stands for.
    fn shape_macro(&mut self, name: &str) -> Result<FormulaId> {
        let Some(&formula) = self.shape_macros.get(name) else {
            return Err(self.expected("a shape that is defined above"));
        };
        self.place += 1;
        Ok(formula)
    }

    /// Parses a shape's name, at its definition or at a use.
    pub(super) fn shape_name(&mut self) -> Result<ShapeId> {
        let name = if matches!(self.peek(), TokenKind::Blank(_)) {
            self.term_text()?
        } else {
            self.iri("a shape")?
        };
        Ok(self.logic.shape(&name))
    }

    /// Parses a use of a shape, and notes its place in case the shape is never defined.
    fn reference(&mut self) -> Result<FormulaId> {
        let location = self.location();
        let shape = self.shape_name()?;
        self.uses.push((shape, location));
        Ok(self.logic.add(Formula::Shape(shape)))
    }

    /// Parses a comparison of every value of a property with a literal, or with every value of
    /// another property. They are from Jäger, "SHACL validation of evolving RDF graphs".
    fn comparison(&mut self) -> Result<FormulaId> {
        let left = self.step()?;
        let operator = self.eat_one_of(&COMPARISONS).unwrap_or_default();
        // Equality is by value, so it is a bound from both sides.
        let bounds: &[Bound] = match operator {
            "<" => &[Bound::MaxExclusive],
            "<=" => &[Bound::MaxInclusive],
            ">" => &[Bound::MinExclusive],
            ">=" => &[Bound::MinInclusive],
            _ => &[Bound::MinInclusive, Bound::MaxInclusive],
        };
        if self.is_literal_at(0) {
            let mut condition = self.within_limit(bounds)?;
            if operator == "!=" {
                condition = self.logic.not(condition);
            }
            return Ok(self.logic.add(Formula::All(left, condition)));
        }
        if operator == "!=" {
            return Err(self.expected("a literal (for two properties, use `disj`)"));
        }
        let right = self.step()?;
        let tests = bounds
            .iter()
            .map(|&bound| self.logic.add(in_order(left, bound, right)))
            .collect();
        Ok(self.logic.and(tests))
    }

    /// Parses a literal, and gives the condition that a value is within each bound of it.
    fn within_limit(&mut self, bounds: &[Bound]) -> Result<FormulaId> {
        let limit = self.term_text()?;
        let mut tests = Vec::new();
        for &bound in bounds {
            let test = Test::Range(bound, limit.clone());
            tests.push(self.logic.add(Formula::Test(test)));
        }
        Ok(self.logic.and(tests))
    }

    /// Parses a call, from the function's name to the closing bracket. The functions that are named
    /// here belong to the logic itself, and any other is the keyword of a row.
    fn call(&mut self, function: &str) -> Result<FormulaId> {
        let start = self.place;
        self.place += 2;
        let formula = match function {
            "hasShape" => self.reference()?,
            "hasValue" => self.single_term()?,
            "property" => {
                let shape = self.property()?;
                self.logic.add(Formula::Shape(shape))
            }
            "occursExcept" => {
                let except = self.predicates()?;
                self.logic.add(Formula::Occurs(except))
            }
            _ => {
                let Some(row) = Component::with_keyword(function) else {
                    self.place = start;
                    return Err(
                        self.expected("a test such as `class`, `datatype`, `eq` or `closed`")
                    );
                };
                self.component_call(row)?
            }
        };
        self.expect(")")?;
        Ok(formula)
    }

    /// Parses the inside of a call of a row's keyword. That is the row's argument, after the path to
    /// the values if the row is about all of them together.
    fn component_call(&mut self, row: &Component) -> Result<FormulaId> {
        let mut values = IDENTITY;
        if row.is_about_all_values() {
            values = if row.needs_predicate() {
                self.predicate_path()?
            } else {
                self.path()?
            };
            if !row.takes.is_switch() {
                self.expect(",")?;
            }
        }
        let location = self.location();
        let argument = self.argument(row.takes)?;
        let formula = row.formula(self.logic, values, &argument);
        formula.map_err(|error| error.at(location))
    }

    /// Parses an argument of the given kind, and stops before the call's closing bracket.
    fn argument(&mut self, kind: ArgumentKind) -> Result<Argument> {
        Ok(match kind {
            ArgumentKind::Count => Argument::Count(self.count()?),
            ArgumentKind::Literal if !self.is_literal_at(0) => {
                return Err(self.expected("a literal"));
            }
            ArgumentKind::Term | ArgumentKind::Class | ArgumentKind::Literal => {
                Argument::Term(self.term_text()?)
            }
            ArgumentKind::Datatype => Argument::Term(self.iri("a datatype")?),
            ArgumentKind::Terms => Argument::Terms(self.items(Self::term)?),
            ArgumentKind::NodeKind => Argument::NodeKind(self.node_kind()?),
            ArgumentKind::String => Argument::String(self.string()?),
            ArgumentKind::Strings => Argument::Strings(self.items(Self::string)?),
            ArgumentKind::Pattern { .. } => Argument::Pattern(self.pattern()?),
            ArgumentKind::Path => Argument::Path(self.path()?),
            ArgumentKind::Shape => Argument::Shape(self.formula()?),
            ArgumentKind::Shapes => Argument::Shapes(self.items(Self::formula)?),
            ArgumentKind::Switch | ArgumentKind::StrictSwitch | ArgumentKind::Boolean => {
                Argument::On
            }
            ArgumentKind::AllowedPredicates { .. } => Argument::Predicates(self.predicates()?),
            ArgumentKind::QualifiedCount { .. } => {
                let count = self.count()?;
                self.expect(",")?;
                Argument::QualifiedCount(count, self.formula()?)
            }
            ArgumentKind::Query
            | ArgumentKind::Key
            | ArgumentKind::Expression
            | ArgumentKind::ShapeExpression => {
                unreachable!("no row that takes one of these has a keyword")
            }
        })
    }

    /// Parses items with commas between them, and stops before the call's closing bracket.
    fn items<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let items = self.list(")", item)?;
        // The list has taken the bracket, which `call` expects to find.
        self.place -= 1;
        Ok(items)
    }

    /// Parses `a, b`, which may also be written as the set `{a, b}`, or as `∅` if it is empty.
    fn predicates(&mut self) -> Result<Vec<Const>> {
        let is_set = self.eat("{");
        self.eat("∅");
        let predicates = if is_set {
            self.list("}", Self::predicate)?
        } else {
            self.items(Self::predicate)?
        };
        Ok(sorted(predicates))
    }

    fn node_kind(&mut self) -> Result<NodeKind> {
        let location = self.location();
        let iri = self.iri("a node kind")?;
        let local = Text(&iri).iri().and_then(|iri| iri.strip_prefix(SH));
        local.and_then(NodeKind::named).ok_or_else(|| {
            let cause = format!("expected a node kind such as sh:IRI, found {iri}");
            Error::new(ErrorKind::IllFormed, cause).at(location)
        })
    }

    /// Parses and compiles a pattern, which a string of flags may follow.
    fn pattern(&mut self) -> Result<Arc<Pattern>> {
        let location = self.location();
        let source = self.string()?;
        let flags = if self.eat(",") {
            self.string()?
        } else {
            String::new()
        };
        let pattern = Pattern::new(&source, &flags).map_err(|cause| {
            Error::new(ErrorKind::IllFormed, format_args!("bad pattern: {cause}")).at(location)
        })?;
        Ok(Arc::new(pattern))
    }
}

/// The formula that every value of `left` is within a bound of every value of `right`. SHACL tests
/// only for "less than", so a lower bound swaps the sides.
fn in_order(left: PathId, bound: Bound, right: PathId) -> Formula {
    match bound {
        Bound::MaxExclusive => Formula::Pair(PairTest::LessThan, left, right),
        Bound::MaxInclusive => Formula::Pair(PairTest::LessThanOrEquals, left, right),
        Bound::MinExclusive => Formula::Pair(PairTest::LessThan, right, left),
        Bound::MinInclusive => Formula::Pair(PairTest::LessThanOrEquals, right, left),
    }
}
