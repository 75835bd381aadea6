//! Lets formulas speak of the terms that node expressions compute.
//!
//! An evaluator's nodes are fixed, because its tables are indexed by them and threads share those.
//! But `sh:values` may compute a term that has no node, and which terms are needed shows only as
//! the question is worked on. So such a term is noted as *missing* and left out for now. The answer
//! is then worthless, and [`Evaluator::finish`] says so. [`Evaluator::grow`] makes nodes of the
//! missing terms, and the question is asked again. Usually the second answer stands; each further
//! level of values that are computed from computed values takes one more.
//!
//! What the expressions have given is kept from one attempt to the next. That saves the work, and
//! without it `NOW()` would be a new missing term each time.

use super::Evaluator;
use super::expressions::is_true;
use super::paths::Ends;
use crate::base::error::{Result, fail};
use crate::base::limits::{COMPUTED_LEVELS, max_new_terms};
use crate::base::lists::sorted;
use crate::base::monitor::lock;
use crate::rdf::Node;
use crate::schema::{Const, ExpressionId, ExpressionTest, FormulaId, PathId};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

/// What expressions have given so far.
type KnownTerms = FxHashMap<(ExpressionId, Node), Arc<[String]>>;

/// What an evaluator knows of computed terms.
#[derive(Default)]
pub(super) struct Computed {
    /// The terms of each expression at each focus node where it has been evaluated.
    known: Mutex<KnownTerms>,
    /// The terms that were needed as nodes, and are none.
    missing: Mutex<BTreeSet<String>>,
    /// How often the evaluator has grown.
    levels: usize,
}

impl Evaluator {
    /// Returns a term's node. If it has none, it is noted as missing.
    pub(super) fn node_for(&self, text: &str) -> Option<Node> {
        let node = self.nodes.find(text);
        if node.is_none() {
            lock(&self.computed.missing).insert(text.to_owned());
        }
        node
    }

    pub(super) fn has_missing_terms(&self) -> bool {
        !lock(&self.computed.missing).is_empty()
    }

    /// Returns the terms that were missing, in order. If there are any, no answer so far stands.
    pub fn take_missing_terms(&self) -> Vec<String> {
        Vec::from_iter(std::mem::take(&mut *lock(&self.computed.missing)))
    }

    /// Makes nodes of the terms that were missing, and forgets all that was worked out without
    /// them. The other nodes keep their numbers. Returns false if no term was missing.
    pub fn grow(&mut self) -> Result<bool> {
        let missing = self.take_missing_terms();
        if missing.is_empty() {
            return Ok(false);
        }
        let max_terms = max_new_terms(self.nodes.edges().len());
        if self.computed.levels == COMPUTED_LEVELS
            || self.nodes.extra.len() + missing.len() > max_terms
        {
            fail!(
                Limit,
                "node expressions keep computing values from computed values, past the limit \
                 of {COMPUTED_LEVELS} levels or {max_terms} terms"
            );
        }
        let earlier = std::mem::take(&mut self.computed);
        *self = Evaluator::over(self.nodes.with_terms(&missing), &self.monitor);
        self.computed.known = earlier.known;
        self.computed.levels = earlier.levels + 1;
        self.prepare()?;
        Ok(true)
    }

    /// Returns the terms of an expression at a node. If that fails, [`Evaluator::finish`] says why.
    fn computed_terms(&self, expression: ExpressionId, node: Node) -> Arc<[String]> {
        if let Some(known) = lock(&self.computed.known).get(&(expression, node)) {
            return Arc::clone(known);
        }
        let terms = self.unless_failed(node, || self.terms_of(expression, Some(node)));
        let Some(terms) = terms else {
            return Arc::default();
        };
        let terms: Arc<[String]> = terms.into_iter().map(String::from).collect();
        // A shape within the expression may have been asked about a missing term.
        let has_shape = self.has_missing_terms() && self.logic().tests_shapes(expression);
        if has_shape {
            return terms;
        }
        // Of two threads that compute the same values, the first decides for both.
        let mut known = lock(&self.computed.known);
        Arc::clone(known.entry((expression, node)).or_insert(terms))
    }

    /// Returns the value nodes of a shape with `sh:values` or `sh:defaultValue`.
    pub(super) fn computed_ends(
        &self,
        stated: PathId,
        values: Option<ExpressionId>,
        default: Option<ExpressionId>,
        node: Node,
    ) -> Ends<'_> {
        let stated = self.ends(stated, node);
        let mut terms = values.map_or_else(Arc::default, |it| self.computed_terms(it, node));
        if let Some(default) = default
            && stated.is_empty()
            && terms.is_empty()
        {
            terms = self.computed_terms(default, node);
        }
        let computed = terms.iter().filter_map(|text| self.node_for(text));
        stated.iter().copied().chain(computed).collect()
    }

    /// Whether a node passes the test on an expression that `formula` is.
    pub(super) fn expression_holds(
        &self,
        formula: FormulaId,
        expression: ExpressionId,
        test: ExpressionTest,
        node: Node,
    ) -> bool {
        match test {
            ExpressionTest::IsTrue => {
                let terms = self.unless_failed(node, || self.terms_of(expression, Some(node)));
                terms.is_some_and(|terms| is_true(&terms))
            }
            ExpressionTest::Gives(wanted) => {
                let wanted = self.logic().text(wanted).0;
                self.computed_terms(expression, node)
                    .iter()
                    .any(|term| term == wanted)
            }
            ExpressionTest::SelectsFrom(_) => self.is_in_lookup_set(formula, node),
        }
    }

    /// Returns the nodes that an expression gives at one of the schema's terms, ascending.
    pub(super) fn selected_by(&self, expression: ExpressionId, focus: Const) -> Vec<Node> {
        let terms = self.computed_terms(expression, self.nodes.of(focus));
        sorted(terms.iter().filter_map(|text| self.node_for(text)))
    }
}
