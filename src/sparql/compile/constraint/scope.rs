//! Checks that a pattern means the same in every store's `EXISTS`.
//!
//! Some stores substitute the outer solution into the pattern, and others evaluate the pattern by
//! itself and join it with that solution. The two agree wherever an operator reads an outer variable
//! only if its own operand always binds that variable too.
//!
//! One more place is allowed: the *spine*, which is the outermost group with its filters, its `BIND`s
//! and its `OPTIONAL`s. Nearly every constraint needs it, and a probe can show that a store sees the
//! outer solution there.

use crate::base::error::{Result, fail};
use crate::sparql::compile::parts::{
    Variables, certain, mentioned, read_by, subpatterns, tested_patterns,
};
use spargebra::algebra::GraphPattern;

/// Fails if stores may differ on `EXISTS { pattern }`, where the `outer` variables may be bound.
pub(super) fn check(pattern: &GraphPattern, outer: &Variables<'_>) -> Result<()> {
    check_operator(pattern, outer, true)
}

fn check_operator(pattern: &GraphPattern, outer: &Variables<'_>, is_on_spine: bool) -> Result<()> {
    let mut parts = subpatterns(pattern).into_iter();
    let Some(first) = parts.next() else {
        return Ok(());
    };
    let mut read = read_by(pattern);
    let mut bound = certain(first);
    let mut stays_on_spine = is_on_spine;
    match pattern {
        GraphPattern::Extend { variable, .. } if outer.contains(variable) => {
            fail!(Unsupported, "a BIND to a variable from outside an EXISTS");
        }
        GraphPattern::Filter { .. } | GraphPattern::Extend { .. } | GraphPattern::Join { .. } => {}
        GraphPattern::LeftJoin { right, .. } => read.extend(mentioned(right)),
        GraphPattern::Project { .. } | GraphPattern::Group { .. } => {
            stays_on_spine = false;
            read.extend(mentioned(first));
            bound = certain(pattern);
        }
        _ => stays_on_spine = false,
    }
    if !stays_on_spine && !(&read & outer).is_subset(&bound) {
        fail!(
            Unsupported,
            "an inner group or a subquery that reads a variable from outside without binding it"
        );
    }
    for tested in tested_patterns(pattern) {
        let mut visible = outer.clone();
        visible.extend(subpatterns(pattern).into_iter().flat_map(mentioned));
        check(tested, &visible)?;
    }
    check_operator(first, outer, stays_on_spine)?;
    parts.try_for_each(|part| check_operator(part, outer, false))
}
