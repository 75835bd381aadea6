//! Reads what the reifiers of a constraint's triples say of that one constraint: its severity, its
//! messages, and whether it is deactivated (SHACL 1.2 Core, sections 3.1.4 to 3.1.6).

use super::graph::{Fault, ill_formed};
use super::reader::ShapeReader;
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::rdf::vocab::REIFIES;
use crate::rdf::{Node, Triple};
use crate::schema::{Const, Constraint, ExpressionTest, Formula, FormulaId, TRUE};

/// What the reifiers of one constraint's triples say.
#[derive(Default)]
pub(super) struct Reified {
    severity: Option<Const>,
    messages: Vec<Const>,
    /// For each value of `sh:deactivated` but `false`, what holds where it deactivates the
    /// constraint.
    exemptions: Vec<FormulaId>,
}

impl Reified {
    /// Whether the constraint is deactivated at every focus node.
    pub fn is_deactivated(&self) -> bool {
        self.exemptions.contains(&TRUE)
    }
}

impl ShapeReader<'_> {
    /// Reads the reifiers of the triples that make up one constraint.
    pub fn reified(&mut self, triples: impl IntoIterator<Item = Triple>) -> Result<Reified, Fault> {
        let graph = self.graph;
        let mut reified = Reified::default();
        if graph.store.terms.find(REIFIES).is_none() {
            return Ok(reified);
        }
        let as_term = |triple: Triple| graph.store.terms.find_triple_term(triple);
        let terms = triples.into_iter().filter_map(as_term);
        let reifiers = sorted(
            terms
                .flat_map(|term| graph.referrers(REIFIES, term))
                .copied(),
        );

        let severities = reifiers
            .iter()
            .flat_map(|&reifier| graph.values(reifier, "severity"));
        reified.severity = match sorted(severities)[..] {
            [] => None,
            [&severity] => Some(self.logic.term(graph.iri(severity)?.0)),
            _ => {
                return Err(ill_formed(
                    "the constraint's reifiers give it more than one sh:severity",
                ));
            }
        };
        for reifier in reifiers {
            reified.messages.extend(self.messages(reifier));
            for &value in graph.values(reifier, "deactivated") {
                reified.exemptions.extend(self.exemption(value)?);
            }
        }
        Ok(reified)
    }

    /// Gives a constraint what its reifiers say, which comes before what anything else does.
    pub fn apply_reified(&mut self, reified: &Reified, constraint: &mut Constraint) {
        constraint.severity = reified.severity.or(constraint.severity);
        if !reified.messages.is_empty() {
            constraint.messages = reified.messages.clone();
        }
        for &exemption in &reified.exemptions {
            self.exempt(constraint, exemption);
        }
    }

    /// What holds at the focus nodes that a value of `sh:deactivated` exempts, unless it is
    /// `false`.
    pub fn exemption(&mut self, value: Node) -> Result<Option<FormulaId>, Fault> {
        if !self.graph.text(value).is_blank() {
            return Ok(self.graph.is_true(value)?.then_some(TRUE));
        }
        let expression = self.expression(value)?;
        Ok(Some(self.logic.add(Formula::Expression(
            expression,
            ExpressionTest::IsTrue,
        ))))
    }

    /// Deactivates a constraint where the exemption holds, too.
    pub fn exempt(&mut self, constraint: &mut Constraint, exemption: FormulaId) {
        let all = constraint
            .exemption
            .into_iter()
            .chain([exemption])
            .collect();
        constraint.exemption = Some(self.logic.or(all));
    }
}
