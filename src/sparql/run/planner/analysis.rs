//! Tracks which variables a pattern binds and reads, and hides values from an operator where it
//! must not see them.
//!
//! The executor runs a pattern on a row that may hold values from outside the pattern, whereas
//! SPARQL evaluates the pattern by itself and joins afterwards (SPARQL 1.1, section 18.6). For
//! triple patterns, joins and unions the two come to the same. For an operator that reads
//! variables, such as a filter, they may not: in `?s :p ?x { FILTER(BOUND(?x)) }` the filter must
//! find `?x` unbound.
//!
//! An outside value is harmless if every solution of the operator's operand binds that variable
//! too. A solution that survives the join then has that very value, so the operator sees what it
//! would have seen anyway. Every other variable that the operator reads is hidden.

use crate::sparql::run::plan::{Pattern, SlotSet};

/// A planned pattern, with what is known of its variables.
pub(super) struct Planned {
    pub pattern: Pattern,
    /// Variables that every solution binds. It is safe to leave one out.
    pub certain: SlotSet,
    /// The variables that a solution may bind, which SPARQL calls "in-scope" (section 18.2.1).
    pub possible: SlotSet,
    /// The possible variables, and those that the pattern only reads.
    pub mentioned: SlotSet,
    /// After grouping, the variables of the grouped pattern that are not keys. They may not be
    /// projected (section 11.4).
    pub ungrouped: SlotSet,
    /// After grouping, the keys that the grouped pattern never binds.
    pub unbound_keys: SlotSet,
}

impl Planned {
    /// Describes a pattern whose solutions all bind exactly these variables.
    pub fn binding(pattern: Pattern, variables: SlotSet) -> Planned {
        Planned {
            pattern,
            certain: variables.clone(),
            possible: variables.clone(),
            mentioned: variables,
            ungrouped: SlotSet::new(),
            unbound_keys: SlotSet::new(),
        }
    }

    /// Puts an operator around the pattern. The operator reads the variables in `reads`, and will
    /// see only the values that the pattern gives them. The caller adds any that it binds.
    pub fn wrap(
        mut self,
        reads: &SlotSet,
        operator: impl FnOnce(Box<Pattern>) -> Pattern,
    ) -> Planned {
        let wrapped = operator(Box::new(self.pattern));
        self.pattern = hide(reads - &self.certain, wrapped);
        self.mentioned.extend(reads);
        self
    }

    /// Returns the join of some patterns. Joins within it are flattened, so that the executor can
    /// choose among all their members.
    pub fn join(members: Vec<Planned>) -> Planned {
        let mut joined = Planned::binding(Pattern::Join(Vec::new()), SlotSet::new());
        let mut patterns = Vec::new();
        for member in members {
            match member.pattern {
                Pattern::Join(inner) => patterns.extend(inner),
                other => patterns.push(other),
            }
            joined.certain.extend(member.certain);
            joined.possible.extend(member.possible);
            joined.mentioned.extend(member.mentioned);
            joined.ungrouped.extend(member.ungrouped);
        }
        joined.pattern = if patterns.len() == 1 {
            patterns.remove(0)
        } else {
            Pattern::Join(patterns)
        };
        joined
    }

    /// Returns the union of this pattern and another. The algebra nests a chain of unions to the
    /// left, and that chain becomes one list of branches.
    pub fn union(mut self, right: Planned) -> Planned {
        let mut branches = match self.pattern {
            Pattern::Union(branches) => branches,
            other => vec![other],
        };
        branches.push(right.pattern);
        self.pattern = Pattern::Union(branches);
        self.certain = &self.certain & &right.certain;
        self.possible.extend(right.possible);
        self.mentioned.extend(right.mentioned);
        self
    }
}

/// Returns a pattern that runs `pattern` without the outside values of the `hidden` variables.
pub(super) fn hide(hidden: SlotSet, pattern: Pattern) -> Pattern {
    if hidden.is_empty() {
        pattern
    } else {
        Pattern::Hiding(Vec::from_iter(hidden), Box::new(pattern))
    }
}
