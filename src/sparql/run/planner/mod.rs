//! Turns the algebra of a query into a [`Plan`], in one recursive pass.
//!
//! The pass gives each variable and constant a slot, and works out for each pattern which
//! variables it binds and reads. With that it can tell where values from outside must be hidden
//! from an operator; [`analysis`] says why that is enough. It does not order joins, which is left
//! to the executor.
//!
//! This is also where a query is checked against SPARQL's rules for the scope of variables (SPARQL
//! 1.1, sections 11.4 and 18.2.1) and SHACL's restrictions on queries with pre-bound variables
//! (SHACL, appendix A).
//!
//! The methods of [`Planner`] are spread over [`patterns`], [`selects`] and [`expressions`]. They
//! call each other, as the parts of a query nest in each other.

mod analysis;
mod expressions;
mod patterns;
mod selects;
mod slots;
mod templates;

pub(super) use templates::{PlannedConstruct, plan_construct};

use super::plan::{Plan, SlotSet};
use super::syntax::{Namespaces, Parsed};
use crate::base::error::{Result, fail};
use crate::base::limits::NESTING;
use slots::Slots;
use spargebra::algebra::PropertyPathExpression;

/// All that the meaning of a query depends on, besides its text.
pub struct Setting<'a> {
    /// The names of the pre-bound variables. If `this` is among them, it must be the first.
    pub variables: &'a [String],
    /// The path that `$PATH` stands for, if the query belongs to a property shape.
    pub path: Option<&'a PropertyPathExpression>,
    /// The base of relative IRIs, until the query declares its own.
    pub base: Option<&'a str>,
    /// The source of the prefixes that the query does not declare.
    pub namespaces: Namespaces<'a>,
    /// Looks up a function that the shapes declare, by its bare IRI.
    pub functions: &'a dyn Fn(&str) -> Option<Signature>,
    pub restrictions: Restrictions,
    /// Whether to run the forms that are forbidden but have one plain meaning, such as MINUS.
    pub is_lenient: bool,
}

impl<'a> Setting<'a> {
    /// The setting of a query that has full IRIs, calls no declared function, and may use any form.
    pub fn plain(variables: &'a [String]) -> Setting<'a> {
        Setting {
            variables,
            path: None,
            base: None,
            namespaces: &|_| Ok(None),
            functions: &|_| None,
            restrictions: Restrictions::None,
            is_lenient: false,
        }
    }
}

/// What a call must know of a function that the shapes declare.
#[derive(Clone, Copy, Debug)]
pub struct Signature {
    /// The number by which [`Functions`](super::Functions) knows it.
    pub number: usize,
    /// The most arguments that it takes.
    pub parameters: usize,
}

/// The forms that a query may not have, because they do not go well with pre-binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restrictions {
    /// MINUS, VALUES, and a subquery that does not return `$this` (SHACL, appendix A).
    Shacl10,
    /// MINUS, and VALUES with a pre-bound variable (SHACL 1.2 SPARQL Extensions, appendix A).
    Shacl12,
    None,
}

/// The triples that a query can see. It tells which part of a store is enough to run it on.
#[derive(Debug, Default)]
pub struct Reads {
    /// The texts of the predicates that it names. One may be listed more than once.
    predicates: Vec<String>,
    /// Whether triples with other predicates can matter too.
    any_predicate: bool,
    /// Whether it may look into the named graphs of the data.
    pub named_graphs: bool,
    /// Whether it asks for the time or for a random number.
    pub is_volatile: bool,
    /// The numbers of the declared functions that it calls. What those read is not listed here.
    pub functions: Vec<usize>,
}

impl Reads {
    /// Returns the texts of the predicates that the query names, whether or not others matter too.
    pub fn named_predicates(&self) -> &[String] {
        &self.predicates
    }

    /// Returns the texts of some predicates such that the query has the same solutions on their
    /// triples as on the whole graph. Returns `None` if any triple can matter.
    pub fn predicates(&self) -> Option<&[String]> {
        if self.any_predicate {
            None
        } else {
            Some(&self.predicates)
        }
    }
}

/// Checks a parsed query, and returns its plan and what it reads.
pub(super) fn plan(parsed: Parsed, setting: &Setting<'_>) -> Result<(Plan, Reads)> {
    let mut planner = Planner::new(setting);
    let (select, _) = planner.select(&parsed.pattern, Vec::new())?;
    let plan = Plan {
        select,
        slots: planner.slots.into_uses(),
        base: parsed.base,
    };
    Ok((plan, planner.reads))
}

/// The state of the pass over one query. It is not used again after an error.
struct Planner<'a> {
    setting: &'a Setting<'a>,
    slots: Slots,
    reads: Reads,
    /// How deep in the query the pass is, as [`Planner::nested`] counts.
    depth: usize,
    /// The number of queries and subqueries that have been planned.
    select_count: usize,
    /// The variables whose values differ from run to run: those that are computed from functions
    /// such as BNODE, UUID and NOW.
    volatile: SlotSet,
    /// The number of calls of such functions so far.
    volatile_calls: usize,
}

impl<'a> Planner<'a> {
    fn new(setting: &'a Setting<'a>) -> Planner<'a> {
        Planner {
            setting,
            slots: Slots::new(setting.variables),
            reads: Reads::default(),
            depth: 0,
            select_count: 0,
            volatile: SlotSet::new(),
            volatile_calls: 0,
        }
    }

    /// Refuses a form that only SHACL 1.0 forbids.
    fn refuse_before_shacl_12(&self, fault: &str) -> Result<()> {
        if self.setting.restrictions == Restrictions::Shacl10 && !self.setting.is_lenient {
            fail!(
                IllFormed,
                "{fault}; --lenient evaluates it, and so does --shacl 1.2"
            );
        }
        Ok(())
    }

    /// Plans a part that lies this many levels further down, unless that is past the limit.
    ///
    /// The limit on brackets does not bound this depth. A chain such as `1 + 1 + …` is as deep as
    /// it is long, and so is a list of triple patterns, because the executor recurses on each.
    fn nested<T>(&mut self, levels: usize, part: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += levels;
        if self.depth > NESTING {
            fail!(
                Limit,
                "the query chains more operators or patterns than the limit of {NESTING}"
            );
        }
        let planned = part(self);
        self.depth -= levels;
        planned
    }

    /// Refuses a form that is forbidden though it has one plain meaning, unless the user has asked
    /// to have such forms run.
    fn refuse_unless_lenient(&self, fault: impl std::fmt::Display) -> Result<()> {
        if !self.setting.is_lenient {
            fail!(IllFormed, "{fault}; --lenient evaluates it");
        }
        Ok(())
    }
}
