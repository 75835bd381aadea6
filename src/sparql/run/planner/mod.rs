//! From the algebra to a plan. This is also where a query is checked against SPARQL's rules of scope and SHACL's
//! restrictions (SHACL, appendix A).

mod expressions;
mod patterns;
mod selects;
mod slots;

use super::plan::{Pattern, Plan, Slot};
use super::syntax::Parsed;
use super::{Reads, Setting};
use crate::base::error::{Result, fail};
use crate::base::limits::NESTING;
use slots::Slots;
use std::collections::BTreeSet;

type SlotSet = BTreeSet<Slot>;

/// A pattern, with what is known of its variables.
struct Compiled {
    pattern: Pattern,
    /// Those that every solution binds.
    certain: SlotSet,
    /// Those that a solution may bind, which SPARQL calls "in scope".
    possible: SlotSet,
    /// Those, and the ones that it only reads.
    mentioned: SlotSet,
    /// After grouping: those of the pattern below that are not keys.
    ungrouped: SlotSet,
    /// After grouping: the keys that the pattern below never binds.
    idle_keys: SlotSet,
}

impl Compiled {
    /// A pattern that always binds exactly these variables.
    fn binding(pattern: Pattern, variables: SlotSet) -> Compiled {
        let (certain, possible) = (variables.clone(), variables.clone());
        let (ungrouped, idle_keys) = Default::default();
        Compiled {
            pattern,
            certain,
            possible,
            mentioned: variables,
            ungrouped,
            idle_keys,
        }
    }

    /// Puts an operator around the pattern. The operator reads these variables, and must see only the values that
    /// the pattern gives them.
    fn under(
        mut self,
        reads: &SlotSet,
        operator: impl FnOnce(Box<Pattern>) -> Pattern,
    ) -> Compiled {
        self.pattern = hiding(reads - &self.certain, operator(Box::new(self.pattern)));
        self.mentioned.extend(reads);
        self
    }
}

fn hiding(hidden: SlotSet, pattern: Pattern) -> Pattern {
    if hidden.is_empty() {
        pattern
    } else {
        Pattern::Hiding(Vec::from_iter(hidden), Box::new(pattern))
    }
}

struct Compiler<'a> {
    setting: &'a Setting<'a>,
    slots: Slots,
    reads: Reads,
    depth: usize,
    subqueries: usize,
}

pub(super) fn compile(parsed: Parsed, setting: &Setting<'_>) -> Result<(Plan, Reads)> {
    let slots = Slots::new(setting.variables);
    let mut compiler = Compiler {
        setting,
        slots,
        reads: Reads::default(),
        depth: 0,
        subqueries: 0,
    };
    let (select, _) = compiler.select(&parsed.pattern)?;
    Ok((
        Plan {
            select,
            slots: compiler.slots.into_uses(),
            base: parsed.base,
        },
        compiler.reads,
    ))
}

impl Compiler<'_> {
    /// Compiles a part that lies this many levels down. A chain of operators or of triple patterns is as deep as
    /// it is long.
    fn nested<T>(&mut self, levels: usize, part: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += levels;
        if self.depth > NESTING {
            fail!(
                Limit,
                "the query chains more operators or patterns than the limit of {NESTING}"
            );
        }
        let compiled = part(self);
        self.depth -= levels;
        compiled
    }

    /// Refuses a form that is forbidden though it has one plain meaning, unless the user has asked to have it run.
    fn tolerate(&self, fault: impl std::fmt::Display) -> Result<()> {
        if !self.setting.is_lenient {
            fail!(IllFormed, "{fault}; --lenient evaluates it");
        }
        Ok(())
    }
}
