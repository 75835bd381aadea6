//! The grammar of shapes.

use super::lexer::TokenKind;
use super::parser::Parser;
use crate::base::error::Result;
use crate::base::error::{Error, ErrorKind};
use crate::rdf::Text;
use crate::rdf::vocab::SH;
use crate::rdf::xsd::Pattern;
use crate::schema::*;
use std::sync::Arc;

const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "=", "!="];

impl Parser<'_> {
    pub fn formula(&mut self) -> Result<FormulaId> {
        let disjuncts = self.chain("or", |this| {
            this.chain("and", Self::unary)
                .map(|conjuncts| this.logic.and(conjuncts))
        })?;
        Ok(self.logic.or(disjuncts))
    }

    fn unary(&mut self) -> Result<FormulaId> {
        let Some(operator) = ["not", "some", "all", ">=", "<=", "="]
            .into_iter()
            .find(|operator| self.eat(operator))
        else {
            return self.primary();
        };
        if operator == "not" {
            return self
                .nested(Self::unary)
                .map(|operand| self.logic.not(operand));
        }
        let count = if matches!(operator, "some" | "all") {
            1
        } else {
            self.count()?
        };
        let path = self.path()?;
        let operand = match self.eat(".") {
            true => self.nested(Self::unary)?,
            false if operator == "all" => return Err(self.expected("`.` and a shape")),
            false => TRUE,
        };
        let (least, most) = (
            Formula::AtLeast(count, path, operand),
            Formula::AtMost(count, path, operand),
        );
        let formula = match operator {
            "all" => Formula::All(path, operand),
            "<=" => most,
            "=" => Formula::And(vec![self.logic.add(least), self.logic.add(most)]),
            _ => least,
        };
        Ok(self.logic.add(formula))
    }

    pub(super) fn primary(&mut self) -> Result<FormulaId> {
        let formula = match self.peek().clone() {
            _ if self.eat("(") => {
                let inner = self.nested(Self::formula)?;
                return self.expect(")").map(|()| inner);
            }
            _ if self.eat("true") => Formula::True,
            _ if self.eat("false") => Formula::Or(Vec::new()),
            _ if self.eat("{") => Formula::In(self.list("}", Self::term)?),
            TokenKind::Word(word) if self.is_at(1, "(") => {
                return self.nested(|this| this.call(&word));
            }
            _ if self.eat("occurs") => Formula::Occurs(Vec::new()),
            _ if COMPARISONS.iter().any(|operator| self.is_at(1, operator)) => self.comparison()?,
            TokenKind::Variable(_) => Formula::In(vec![self.term()?]),
            TokenKind::Macro(name) => {
                let known = self.shape_macros.get(&name).copied();
                return known
                    .ok_or_else(|| self.expected("a shape that is defined above"))
                    .inspect(|_| self.place += 1);
            }
            _ => self.reference()?,
        };
        Ok(self.logic.add(formula))
    }

    /// A shape's name, at its definition or at a use.
    pub(super) fn shape_name(&mut self) -> Result<ShapeId> {
        let name = if matches!(self.peek(), TokenKind::Blank(_)) {
            self.term_text()?
        } else {
            self.iri("a shape")?
        };
        Ok(self.logic.shape(&name))
    }

    fn reference(&mut self) -> Result<Formula> {
        let (location, shape) = (self.location(), self.shape_name()?);
        self.uses.push((shape, location));
        Ok(Formula::Shape(shape))
    }

    /// Jäger's comparisons: every value of a property against a literal, or against every value of another.
    fn comparison(&mut self) -> Result<Formula> {
        let left = self.step()?;
        let operator = COMPARISONS
            .into_iter()
            .find(|operator| self.eat(operator))
            .unwrap_or_default();
        let bounds: &[Bound] = match operator {
            "<" => &[Bound::MaxExclusive],
            "<=" => &[Bound::MaxInclusive],
            ">" => &[Bound::MinExclusive],
            ">=" => &[Bound::MinInclusive],
            _ => &[Bound::MinInclusive, Bound::MaxInclusive],
        };
        if self.is_literal_at(0) {
            let limit = self.term_text()?;
            let tests = bounds
                .iter()
                .map(|&bound| {
                    self.logic
                        .add(Formula::Test(Test::Range(bound, limit.clone())))
                })
                .collect();
            let test = self.logic.and(tests);
            return Ok(Formula::All(
                left,
                if operator == "!=" {
                    self.logic.not(test)
                } else {
                    test
                },
            ));
        } else if operator == "!=" {
            return Err(self.expected("a literal (for two properties, use `disj`)"));
        }
        let right = self.step()?;
        let tests = bounds.iter().map(|bound| {
            self.logic.add(match bound {
                Bound::MaxExclusive => Formula::Pair(PairTest::LessThan, left, right),
                Bound::MaxInclusive => Formula::Pair(PairTest::LessThanOrEquals, left, right),
                Bound::MinExclusive => Formula::Pair(PairTest::LessThan, right, left),
                Bound::MinInclusive => Formula::Pair(PairTest::LessThanOrEquals, right, left),
            })
        });
        let tests = tests.collect();
        let all = self.logic.and(tests);
        Ok(self.logic[all].clone())
    }

    fn call(&mut self, function: &str) -> Result<FormulaId> {
        let start = self.place;
        self.place += 2;
        let pair = PairTest::ALL
            .into_iter()
            .find(|test| test.keyword() == function);
        let formula = match (function, pair) {
            ("xone", _) => {
                return self
                    .list(")", Self::formula)
                    .map(|members| self.logic.add(Formula::Xone(members)));
            }
            ("closed", _) => {
                return self
                    .predicates()
                    .map(|allowed| self.logic.add(Formula::Closed(allowed)));
            }
            ("occursExcept", _) => {
                return self
                    .predicates()
                    .map(|except| self.logic.add(Formula::Occurs(except)));
            }
            ("languageIn", _) => {
                return self
                    .list(")", Self::string)
                    .map(|ranges| self.logic.add(Formula::Test(Test::LanguageIn(ranges))));
            }
            ("class", _) => {
                let class = self.term().map(|class| self.logic.class(class))?;
                self.logic[class].clone()
            }
            ("hasShape", _) => self.reference()?,
            ("hasValue", _) => Formula::In(vec![self.term()?]),
            ("uniqueLang", _) => Formula::UniqueLang(self.path()?),
            ("property", _) => Formula::Shape(self.property()?),
            (_, Some(test)) => Formula::Pair(
                test,
                self.path()?,
                self.expect(",").and_then(|()| self.path())?,
            ),
            _ => Formula::Test(self.test(function)?.ok_or_else(|| {
                self.place = start;
                self.expected("a test such as `class`, `datatype`, `eq` or `closed`")
            })?),
        };
        self.expect(")")?;
        Ok(self.logic.add(formula))
    }

    /// `a, b)`, which may also be written as a set.
    fn predicates(&mut self) -> Result<Vec<Const>> {
        let is_set = self.eat("{");
        self.eat("∅");
        let predicates = self.list(if is_set { "}" } else { ")" }, Self::predicate)?;
        if is_set {
            self.expect(")")?;
        }
        Ok(sorted(predicates))
    }

    fn test(&mut self, function: &str) -> Result<Option<Test>> {
        let location = self.location();
        let ill_formed = |cause: String| Error::new(ErrorKind::IllFormed, cause).at(location);
        Ok(Some(match function {
            "datatype" => Test::Datatype(
                Text(&self.iri("a datatype")?)
                    .iri()
                    .unwrap_or_default()
                    .to_owned(),
            ),
            "nodeKind" => {
                let iri = self.iri("a node kind")?;
                let kind = Text(&iri)
                    .iri()
                    .and_then(|iri| NodeKind::named(iri.strip_prefix(SH)?));
                Test::NodeKind(kind.ok_or_else(|| {
                    ill_formed(format!("expected a node kind such as sh:IRI, found {iri}"))
                })?)
            }
            "minLength" => Test::MinLength(self.count()?),
            "maxLength" => Test::MaxLength(self.count()?),
            "pattern" => {
                let (source, flags) = (
                    self.string()?,
                    if self.eat(",") {
                        self.string()?
                    } else {
                        String::new()
                    },
                );
                Test::Pattern(Arc::new(
                    Pattern::new(&source, &flags)
                        .map_err(|cause| ill_formed(format!("bad pattern: {cause}")))?,
                ))
            }
            _ => match Bound::ALL
                .into_iter()
                .find(|bound| bound.parameter() == function)
            {
                Some(_) if !self.is_literal_at(0) => return Err(self.expected("a literal")),
                Some(bound) => Test::Range(bound, self.term_text()?),
                None => return Ok(None),
            },
        }))
    }
}
