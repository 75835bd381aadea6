//! Translates a formula that reaches no cycle into a condition on a variable, for use in `FILTER`.
//!
//! The translation follows the structure of the formula. A shape is replaced by its body, which
//! comes to an end because there is no cycle, and whatever reads triples becomes an `EXISTS`.
//!
//! Two invariants carry the induction. No condition raises an error, so negating it negates its
//! meaning. And a condition errs only in the direction of its [`Bias`], which is kept by giving the
//! opposite bias to whatever stands under a negation.

use super::algebra::{
    all, among, any, at_least, balanced, equal, exists, filter, if_else, iri, literal, not, number,
    same, triple, walk,
};
use super::translator::{Bias, Focus, Translator};
use super::{order, terms};
use crate::base::error::{Result, fail};
use crate::schema::{Const, Formula, FormulaId, PairTest, Part, PathId, Test};
use oxrdf::Variable;
use spargebra::algebra::{Expression, GraphPattern};

impl Translator<'_> {
    /// The condition that the formula holds at the focus.
    pub fn holds(&self, formula: FormulaId, at: &Focus, bias: Bias) -> Result<Expression> {
        self.count_part()?;
        self.nested(|| self.condition(formula, at, bias))
    }

    /// The condition that the formula fails at the focus. The bias applies to the failure: with
    /// [`Bias::Possibly`], this is true wherever the formula does not surely hold.
    pub fn fails(&self, formula: FormulaId, at: &Focus, bias: Bias) -> Result<Expression> {
        self.holds(formula, at, bias.opposite()).map(not)
    }

    /// Whether every store judges the formula as Kleene does, so that the bias makes no difference.
    pub fn is_certain(&self, formula: FormulaId) -> bool {
        let logic = self.logic;
        let is_certain_alone = |formula: &Formula| match formula {
            Formula::In(constants) => !constants
                .iter()
                .any(|&constant| terms::may_be_normalized(logic.text(constant))),
            Formula::Test(test) => matches!(test, Test::NodeKind(_) | Test::LanguageIn(_)),
            Formula::Pair(test, ..) => test.bound().is_none(),
            Formula::Sparql(_) => false,
            _ => true,
        };
        let parts = logic.reachable([Part::Formula(formula)]);
        parts.into_iter().all(|part| match part {
            Part::Formula(id) => is_certain_alone(&logic[id]),
            Part::Path(_) => true,
        })
    }

    /// One step of [`Translator::holds`], by the form of the formula.
    fn condition(&self, id: FormulaId, at: &Focus, bias: Bias) -> Result<Expression> {
        if let Some(has_class) = self.class_condition(id, at)? {
            return Ok(has_class);
        }
        Ok(match &self.logic[id] {
            Formula::True => literal(true),
            Formula::Reified(..) | Formula::Expression(..) => fail!(
                Unsupported,
                "SPARQL 1.1 cannot say reifiers or node expressions"
            ),
            Formula::Shape(shape) => self.holds(self.logic[*shape].body, at, bias)?,
            Formula::In(constants) => self.is_one_of(constants, at, bias),
            Formula::Test(test) => terms::passes(test, &at.term(), bias),
            Formula::Not(operand) => self.fails(*operand, at, bias)?,
            Formula::And(parts) => all(self.each_holds(parts, at, bias)?),
            Formula::Or(parts) => any(self.each_holds(parts, at, bias)?),
            Formula::Xone(members) if bias == Bias::Exact || self.is_certain(id) => {
                let holding = count_true(self.each_holds(members, at, Bias::Exact)?);
                equal(holding, number(1))
            }
            // "Exactly one" is "some, and not two". The members occur in both signs, so each is
            // translated once for each bias.
            Formula::Xone(members) => {
                let some_holds = any(self.each_holds(members, at, bias)?);
                let holding = count_true(self.each_holds(members, at, bias.opposite())?);
                all([some_holds, not(at_least(holding, number(2)))])
            }
            &Formula::AtLeast(n, path, operand) => {
                self.at_least_ends(n, path, operand, at, bias)?
            }
            &Formula::AtMost(n, path, operand) => {
                // No node has `usize::MAX` ends, so saturating changes no answer.
                let too_many = n.saturating_add(1);
                not(self.at_least_ends(too_many, path, operand, at, bias.opposite())?)
            }
            &Formula::All(path, operand) => {
                let fails = |end: &Focus| self.fails(operand, end, bias.opposite());
                not(self.some_end(path, at, &fails)?)
            }
            &Formula::Pair(test, left, right) => {
                not(self.breaks_pair_test(test, left, right, at, bias)?)
            }
            &Formula::UniqueLang(path) => {
                let is_repeated = |end: &Focus| self.repeats_language(path, at, end);
                not(self.some_end(path, at, &is_repeated)?)
            }
            Formula::Closed(allowed) => {
                let object = self.fresh();
                not(exists(self.triples_outside(&at.variable, allowed, &object)))
            }
            Formula::Occurs(except) => self.occurs(except, at),
            Formula::Sparql(index) => self.satisfies(&self.logic.queries[*index], at, bias)?,
        })
    }

    /// The conditions of several formulas, in their order.
    fn each_holds(&self, parts: &[FormulaId], at: &Focus, bias: Bias) -> Result<Vec<Expression>> {
        parts
            .iter()
            .map(|&part| self.holds(part, at, bias))
            .collect()
    }

    /// A quicker condition for `≥1 E/F*.{c}`, which is the form of `sh:class`. Returns `None` for
    /// any other formula, and where F* or c cannot stand in a path pattern.
    fn class_condition(&self, id: FormulaId, at: &Focus) -> Result<Option<Expression>> {
        let logic = self.logic;
        let Some((type_path, upwards, class)) = logic.as_hierarchy(id) else {
            return Ok(None);
        };
        if logic.of_path(upwards).extended || !logic.text(class).is_iri() {
            return Ok(None);
        }
        let Some(upwards) = self.property_path(upwards)? else {
            return Ok(None);
        };
        let class = iri(logic.text(class));
        // Most nodes have the class itself. Unlike `||`, `IF` must then skip the walk upwards.
        let is_subclass = |own: &Focus| {
            let is_itself = same(own.term(), class.clone());
            let is_below = exists(walk(&own.variable, &upwards, class.clone()));
            Ok(if_else(is_itself, literal(true), is_below))
        };
        self.some_end(type_path, at, &is_subclass).map(Some)
    }

    /// The condition that the focus is one of these constants of the schema.
    pub fn is_one_of(&self, constants: &[Const], at: &Focus, bias: Bias) -> Expression {
        let texts: Vec<_> = constants.iter().map(|&c| self.logic.text(c)).collect();
        terms::is_one_of(&at.term(), &texts, bias)
    }

    /// The condition that a predicate is none of those listed.
    pub(super) fn is_outside(&self, predicate: &Variable, listed: &[Const]) -> Expression {
        let listed = listed.iter().map(|&p| iri(self.logic.text(p)));
        not(among(predicate.clone().into(), listed))
    }

    /// The triples from `subject` to `object` whose predicate is none of those listed.
    fn triples_outside(
        &self,
        subject: &Variable,
        listed: &[Const],
        object: &Variable,
    ) -> GraphPattern {
        let predicate = self.fresh();
        let triples = triple(subject, predicate.clone(), object);
        filter(triples, self.is_outside(&predicate, listed))
    }

    /// The condition that the focus is at either end of a triple with some other predicate.
    pub(super) fn occurs(&self, except: &[Const], at: &Focus) -> Expression {
        if at.is_in_graph && except.is_empty() {
            return literal(true);
        }
        let other = self.fresh();
        let as_subject = self.triples_outside(&at.variable, except, &other);
        let as_object = self.triples_outside(&other, except, &at.variable);
        any([exists(as_subject), exists(as_object)])
    }

    /// The condition that another end of the path has the same language tag as `end`.
    pub(super) fn repeats_language(
        &self,
        path: PathId,
        from: &Focus,
        end: &Focus,
    ) -> Result<Expression> {
        let clashes = |other: &Focus| Ok(terms::share_language(&end.term(), &other.term()));
        self.some_end(path, from, &clashes)
    }

    /// The condition that a pair test fails. The bias is that of the test, not of its failure.
    fn breaks_pair_test(
        &self,
        test: PairTest,
        left: PathId,
        right: PathId,
        at: &Focus,
        bias: Bias,
    ) -> Result<Expression> {
        if let Some(bound) = test.bound() {
            let is_out_of_order = |a: &Focus| {
                let offends =
                    |b: &Focus| Ok(not(order::in_order(&a.term(), bound, &b.term(), bias)));
                self.some_end(right, at, &offends)
            };
            self.some_end(left, at, &is_out_of_order)
        } else if test == PairTest::SubsetOf {
            self.some_end_outside(left, right, at)
        } else if test == PairTest::Equals {
            let only_left = self.some_end_outside(left, right, at)?;
            let only_right = self.some_end_outside(right, left, at)?;
            Ok(any([only_left, only_right]))
        } else {
            self.some_end(left, at, &|end| self.relates(right, at, end))
        }
    }

    /// The condition that `path` has an end which `other` does not have.
    fn some_end_outside(&self, path: PathId, other: PathId, at: &Focus) -> Result<Expression> {
        self.some_end(path, at, &|end| self.relates(other, at, end).map(not))
    }
}

/// The number of the conditions that hold.
fn count_true(conditions: Vec<Expression>) -> Expression {
    let ones = conditions
        .into_iter()
        .map(|condition| if_else(condition, number(1), number(0)))
        .collect();
    balanced(ones, Expression::Add).unwrap_or(number(0))
}
