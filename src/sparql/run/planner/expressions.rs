//! Plans expressions (SPARQL 1.1, section 17).
//!
//! The plan mirrors the algebra, with slots for terms. Every method here adds the variables that
//! its expression reads to `reads`, so that the caller can hide outside values of them.
//!
//! An unknown function and an ill-formed constant regular expression are refused here. Left to the
//! run, they would be errors that make a filter drop every solution, and the data would seem to
//! conform.

use super::{Planner, Signature};
use crate::base::error::{Result, fail};
use crate::base::words::plural;
use crate::rdf::vocab::XSD;
use crate::rdf::xsd;
use crate::sparql::run::functions::{Arithmetic, Comparison, is_castable};
use crate::sparql::run::plan::{Expression, Match, RegexArgument, Slot, SlotSet};
use crate::sparql::run::syntax::written_iri;
use oxrdf::{Literal, NamedNode, Variable};
use spargebra::algebra::{Expression as Algebra, Function};
use std::sync::Arc;

impl Planner<'_> {
    /// Plans any expression, and adds the variables that it reads to `reads`.
    pub(super) fn expression(
        &mut self,
        expression: &Algebra,
        reads: &mut SlotSet,
    ) -> Result<Expression> {
        self.nested(1, |planner| planner.operation(expression, reads))
    }

    /// Plans an expression by its outermost operation, once its depth has been counted.
    fn operation(&mut self, expression: &Algebra, reads: &mut SlotSet) -> Result<Expression> {
        let mut pair = |a: &Algebra, b: &Algebra| self.pair(a, b, reads);
        Ok(match expression {
            Algebra::Or(a, b) => Expression::Or(pair(a, b)?),
            Algebra::And(a, b) => Expression::And(pair(a, b)?),
            Algebra::SameTerm(a, b) => Expression::SameTerm(pair(a, b)?),
            Algebra::Equal(a, b) => self.equality(a, b, reads)?,
            Algebra::Less(a, b) => Expression::Compare(Comparison::Less, pair(a, b)?),
            Algebra::LessOrEqual(a, b) => Expression::Compare(Comparison::LessOrEqual, pair(a, b)?),
            // The plan has no `>` and `>=`, so their operands change places.
            Algebra::Greater(a, b) => Expression::Compare(Comparison::Less, pair(b, a)?),
            Algebra::GreaterOrEqual(a, b) => {
                Expression::Compare(Comparison::LessOrEqual, pair(b, a)?)
            }
            Algebra::Add(a, b) => Expression::Arithmetic(Arithmetic::Add, pair(a, b)?),
            Algebra::Subtract(a, b) => Expression::Arithmetic(Arithmetic::Subtract, pair(a, b)?),
            Algebra::Multiply(a, b) => Expression::Arithmetic(Arithmetic::Multiply, pair(a, b)?),
            Algebra::Divide(a, b) => Expression::Arithmetic(Arithmetic::Divide, pair(a, b)?),
            Algebra::NamedNode(iri) => Expression::Term(self.slots.iri(iri)?),
            Algebra::Literal(literal) => Expression::Term(self.slots.literal(literal)),
            Algebra::Variable(variable) => Expression::Term(self.read_variable(variable, reads)),
            Algebra::Bound(variable) => Expression::Bound(self.read_variable(variable, reads)),
            Algebra::Not(a) => Expression::Not(self.expression(a, reads)?.into()),
            Algebra::UnaryPlus(a) => Expression::UnaryPlus(self.expression(a, reads)?.into()),
            Algebra::UnaryMinus(a) => Expression::UnaryMinus(self.expression(a, reads)?.into()),
            Algebra::If(condition, then, otherwise) => Expression::If(Box::new([
                self.expression(condition, reads)?,
                self.expression(then, reads)?,
                self.expression(otherwise, reads)?,
            ])),
            Algebra::In(needle, list) => self.membership(needle, list, reads)?,
            Algebra::Coalesce(list) => Expression::Coalesce(self.list(list, reads)?),
            Algebra::Exists(pattern) => {
                let planned = self.pattern(pattern)?;
                reads.extend(planned.mentioned);
                Expression::Exists(planned.pattern.into())
            }
            Algebra::FunctionCall(function, arguments) => self.call(function, arguments, reads)?,
        })
    }

    fn read_variable(&mut self, variable: &Variable, reads: &mut SlotSet) -> Slot {
        let slot = self.slots.variable(variable);
        reads.insert(slot);
        slot
    }

    fn pair(
        &mut self,
        a: &Algebra,
        b: &Algebra,
        reads: &mut SlotSet,
    ) -> Result<Box<[Expression; 2]>> {
        Ok(Box::new([
            self.expression(a, reads)?,
            self.expression(b, reads)?,
        ]))
    }

    fn list(&mut self, list: &[Algebra], reads: &mut SlotSet) -> Result<Vec<Expression>> {
        list.iter()
            .map(|member| self.expression(member, reads))
            .collect()
    }

    /// Plans `a = b`. The parser gives `a != b` as the negation of this.
    fn equality(&mut self, a: &Algebra, b: &Algebra, reads: &mut SlotSet) -> Result<Expression> {
        let operands = [self.comparand(a, b, reads)?, self.comparand(b, a, reads)?];
        Ok(Expression::Compare(Comparison::Equal, Box::new(operands)))
    }

    /// Plans `needle IN (list)`.
    fn membership(
        &mut self,
        needle: &Algebra,
        list: &[Algebra],
        reads: &mut SlotSet,
    ) -> Result<Expression> {
        let members = list
            .iter()
            .map(|member| self.comparand(member, needle, reads))
            .collect::<Result<_>>()?;
        let needle = self.expression(needle, reads)?;
        Ok(Expression::In(Box::new(needle), members))
    }

    /// Plans an expression that is tested for equality with `other`.
    ///
    /// A string that is compared with `LANG(…)` is put in lower case. Language tags are stored in
    /// lower case, so `LANG(?x) = "en-US"` would otherwise be false of `"x"@en-US`.
    fn comparand(
        &mut self,
        expression: &Algebra,
        other: &Algebra,
        reads: &mut SlotSet,
    ) -> Result<Expression> {
        if let Algebra::FunctionCall(Function::Lang, _) = other
            && let Algebra::Literal(tag) = expression
            && tag.datatype() == oxrdf::vocab::xsd::STRING
        {
            let lower_case = Literal::from(tag.value().to_ascii_lowercase());
            return self.expression(&Algebra::Literal(lower_case), reads);
        }
        self.expression(expression, reads)
    }

    /// Plans the call of a function. The parser has checked the number of arguments of those that
    /// are built in.
    fn call(
        &mut self,
        function: &Function,
        arguments: &[Algebra],
        reads: &mut SlotSet,
    ) -> Result<Expression> {
        let is_volatile = matches!(
            function,
            Function::BNode | Function::Now | Function::Rand | Function::Uuid | Function::StrUuid
        );
        self.volatile_calls += usize::from(is_volatile);
        self.reads.is_volatile |= matches!(function, Function::Now | Function::Rand);
        Ok(match (function, arguments) {
            (Function::Custom(iri), _) => self.named_call(iri, arguments, reads)?,
            (Function::Regex, [text, source, flags @ ..]) => Expression::Match(Box::new(Match {
                text: self.expression(text, reads)?,
                regex: self.regex(source, flags.first(), reads)?,
                replacement: None,
            })),
            (Function::Replace, [text, source, replacement, flags @ ..]) => {
                Expression::Match(Box::new(Match {
                    text: self.expression(text, reads)?,
                    regex: self.regex(source, flags.first(), reads)?,
                    replacement: Some(self.expression(replacement, reads)?),
                }))
            }
            _ => Expression::Call(function.clone(), self.list(arguments, reads)?),
        })
    }

    /// Plans the call of a function that is named by an IRI. That is a cast to one of XSD's types
    /// (SPARQL 1.1, section 17.5), or else a function that the shapes declare.
    fn named_call(
        &mut self,
        function: &NamedNode,
        arguments: &[Algebra],
        reads: &mut SlotSet,
    ) -> Result<Expression> {
        let iri = written_iri(function);
        let Some(name) = iri.strip_prefix(XSD).filter(|name| is_castable(name)) else {
            return self.declared_call(&iri, arguments, reads);
        };
        let [argument] = arguments else {
            fail!(IllFormed, "xsd:{name} takes one argument")
        };
        let argument = self.expression(argument, reads)?;
        Ok(Expression::Cast(name.to_owned(), Box::new(argument)))
    }

    fn declared_call(
        &mut self,
        iri: &str,
        arguments: &[Algebra],
        reads: &mut SlotSet,
    ) -> Result<Expression> {
        let Some(Signature { number, parameters }) = (self.setting.functions)(iri) else {
            fail!(Unsupported, "the SPARQL function <{iri}> is not known");
        };
        if arguments.len() > parameters {
            fail!(
                IllFormed,
                "<{iri}> takes {}, and is given {}",
                plural(parameters, "argument"),
                arguments.len()
            );
        }
        self.reads.functions.push(number);
        Ok(Expression::Declared(number, self.list(arguments, reads)?))
    }

    /// Plans the regular expression of REGEX or REPLACE, and compiles it if it is constant.
    fn regex(
        &mut self,
        source: &Algebra,
        flags: Option<&Algebra>,
        reads: &mut SlotSet,
    ) -> Result<RegexArgument> {
        if let Some(source) = lexical_form(source)
            && let Some(flags) = flags.map_or(Some(""), lexical_form)
        {
            return match xsd::Pattern::new(source, flags) {
                Ok(regex) => Ok(RegexArgument::Constant(Arc::new(regex))),
                Err(cause) => fail!(IllFormed, "bad pattern {source:?}: {cause}"),
            };
        }
        let source = self.expression(source, reads)?;
        let is_parameter = matches!(source, Expression::Term(slot) if self.is_parameter(slot));
        let flags = match flags {
            Some(flags) => Some(self.expression(flags, reads)?),
            None => None,
        };
        Ok(RegexArgument::Computed {
            source,
            flags,
            is_parameter,
        })
    }

    /// Whether a slot is pre-bound to a value from the shapes. `$this` and `$value` are pre-bound
    /// to values from the data.
    fn is_parameter(&self, slot: Slot) -> bool {
        self.slots.is_pre_bound(slot) && !matches!(self.slots.name(slot), "this" | "value")
    }
}

/// Returns the lexical form of an expression that is just a literal.
fn lexical_form(expression: &Algebra) -> Option<&str> {
    match expression {
        Algebra::Literal(literal) => Some(literal.value()),
        _ => None,
    }
}
