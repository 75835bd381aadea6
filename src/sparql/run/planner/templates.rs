//! Plans a CONSTRUCT: a pattern, and a template that each solution fills in (SPARQL 1.1, section
//! 16.2).

use super::{Planner, Reads, Setting};
use crate::base::error::Result;
use crate::sparql::run::plan::{Pattern, Slot, SlotUse, TemplateTerm};
use crate::sparql::run::syntax::Parsed;
use indexmap::IndexSet;
use oxrdf::BlankNode;
use spargebra::term::{TermPattern, TriplePattern};

/// A CONSTRUCT in the form in which it is run.
#[derive(Debug)]
pub(in crate::sparql::run) struct PlannedConstruct {
    pub pattern: Pattern,
    pub template: Vec<[TemplateTerm; 3]>,
    pub slots: Vec<SlotUse>,
    pub base: Option<String>,
    pub reads: Reads,
    /// Whether the pattern or the template has a pre-bound variable.
    pub names_pre_bound: bool,
    /// If a solution may give other triples at each run, as it does with a blank node in the
    /// template: the variables whose values tell the solutions apart in every run.
    pub solution_key: Option<Vec<Slot>>,
}

/// What has been met in a template so far.
#[derive(Default)]
struct Met {
    variables: IndexSet<Slot>,
    blank_nodes: IndexSet<BlankNode>,
}

/// Checks and plans a CONSTRUCT, whose template is given apart.
pub(in crate::sparql::run) fn plan_construct(
    parsed: Parsed,
    template: &[TriplePattern],
    setting: &Setting<'_>,
) -> Result<PlannedConstruct> {
    let mut planner = Planner::new(setting);
    let mut met = Met::default();
    let template = template
        .iter()
        .map(|triple| planner.template_triple(triple, &mut met))
        .collect::<Result<_>>()?;
    let (select, _) = planner.select(&parsed.pattern, Vec::from_iter(met.variables))?;

    // Only a slice can change which triples there are. Without one the solutions need not be
    // collected, and the pattern can be run from any of its parts.
    let is_sliced = select.offset > 0 || select.limit < usize::MAX;
    let pattern = if is_sliced {
        Pattern::Select(Box::new(select))
    } else {
        select.pattern
    };

    let names_pre_bound = planner.slots.names_pre_bound;
    let slots = planner.slots.into_uses();
    let is_stable = |slot: &Slot| {
        matches!(slots[*slot], SlotUse::Variable(_)) && !planner.volatile.contains(slot)
    };
    let varies = !met.blank_nodes.is_empty() || planner.volatile_calls > 0;
    let solution_key = varies.then(|| (0..slots.len()).filter(is_stable).collect());
    Ok(PlannedConstruct {
        pattern,
        template,
        slots,
        base: parsed.base,
        reads: planner.reads,
        names_pre_bound,
        solution_key,
    })
}

impl Planner<'_> {
    fn template_triple(
        &mut self,
        triple: &TriplePattern,
        met: &mut Met,
    ) -> Result<[TemplateTerm; 3]> {
        Ok([
            self.template_term(&triple.subject, met)?,
            self.template_term(&triple.predicate.clone().into(), met)?,
            self.template_term(&triple.object, met)?,
        ])
    }

    fn template_term(&mut self, term: &TermPattern, met: &mut Met) -> Result<TemplateTerm> {
        Ok(match term {
            TermPattern::BlankNode(node) => {
                let (number, _) = met.blank_nodes.insert_full(node.clone());
                TemplateTerm::Blank(number)
            }
            TermPattern::Triple(triple) => {
                TemplateTerm::Triple(Box::new(self.template_triple(triple, met)?))
            }
            _ => {
                let slot = self.slots.term(term)?;
                met.variables.extend(self.slots.variables_among([slot]));
                TemplateTerm::Slot(slot)
            }
        })
    }
}
