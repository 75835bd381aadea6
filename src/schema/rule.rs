//! Rules, which add triples to the data before it is validated (SHACL 1.2 SPARQL Extensions,
//! section 8, and the triple rules of the SHACL Advanced Features).

use super::formula::{Const, ExpressionId, FormulaId};
use crate::sparql::run::Construct;
use std::sync::Arc;

/// The rules of a schema.
#[derive(Clone, Debug, Default)]
pub struct RuleSet {
    /// Ordered by layer, and within a layer by order.
    pub rules: Vec<Rule>,
    /// For each predicate that some rule expects, the rules that stand for its `sh:values` and
    /// `sh:defaultValue`.
    pub derivations: Vec<(Const, Rule)>,
}

/// One rule of one shape, or a global rule.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The IRI or the blank node that identifies it.
    pub id: Const,
    /// The shape that it belongs to, unless it is global.
    pub shape: Option<Const>,
    /// What holds at its focus nodes: the shape's targets and the rule's conditions. A global rule
    /// has no focus nodes.
    pub scope: Option<FormulaId>,
    pub conclusion: Conclusion,
    pub schedule: Schedule,
    /// The predicates whose derived triples it must see.
    pub expects: Vec<Const>,
}

/// What a rule infers.
#[derive(Clone, Debug)]
pub enum Conclusion {
    /// Each combination of a subject, a predicate and an object that these expressions give.
    Triples([ExpressionId; 3]),
    Construct(Arc<Construct>),
}

/// When a rule runs. The fields are in the order of their weight, and rules that agree in all of
/// them run on the same graph, without seeing each other's triples.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Schedule {
    pub layer: f64,
    /// Whether it runs until nothing changes. The others run once, before those.
    pub iterates: bool,
    /// The `sh:order` of the rule and that of its shape. The Advanced Features put the shape's
    /// first, and SHACL 1.2 the rule's.
    pub order: [f64; 2],
}

impl RuleSet {
    /// The rules, and then those that stand for derived values.
    pub fn all(&self) -> impl Iterator<Item = &Rule> {
        let derivations = self.derivations.iter().map(|(_, rule)| rule);
        self.rules.iter().chain(derivations)
    }
}
