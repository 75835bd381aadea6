//! Finds the inferred triples that a step of an explanation or a result rests on, and so the rules
//! behind it.
//!
//! Only the triples that a formula reads by itself count, and not those of its operands at other
//! nodes, which have steps or root causes of their own. A few are enough to lead a reader to a
//! rule.

use crate::eval::{ACCEPT, Evaluator, START};
use crate::rdf::{Node, RuleName, Store, Triple};
use crate::schema::{Formula, FormulaId, PathId};
use indexmap::IndexMap;
use oxrdf::TermRef;
use std::fmt;

/// The most inferred triples that are given for one claim.
const MAX_ORIGINS: usize = 3;

/// The most pairs of a node and a state that the search for a walk visits. Without a bound, each
/// step of a long argument could search the whole graph.
const MAX_VISITED: usize = 1000;

/// A triple that a rule has added to a graph. It displays as a phrase that names the rule.
#[derive(Clone, Copy)]
pub struct InferredTriple<'a> {
    store: &'a Store,
    triple: Triple,
    name: RuleName,
}

impl<'a> InferredTriple<'a> {
    /// Returns a triple of a graph with its rule, if a rule has made it.
    pub(crate) fn of(store: &'a Store, triple: Triple) -> Option<InferredTriple<'a>> {
        Some(InferredTriple {
            store,
            triple,
            name: store.inferred.rule_of(triple)?,
        })
    }

    /// The subject, the predicate and the object.
    pub fn triple(&self) -> [TermRef<'a>; 3] {
        self.triple.map(|node| self.store.term_ref(node))
    }

    /// The first rule that inferred the triple, which is often a blank node.
    pub fn rule(&self) -> TermRef<'a> {
        self.store.term_ref(self.name.rule)
    }

    /// The shape that has the rule, unless it is a global rule.
    pub fn shape(&self) -> Option<TermRef<'a>> {
        self.name.shape.map(|shape| self.store.term_ref(shape))
    }

    /// The subject, the predicate, the object, the rule and any shape, as N-Triples writes them.
    pub(crate) fn spelled(&self) -> ([String; 3], String, Option<String>) {
        let spell = |node: Node| self.store.terms.text(node).to_string();
        (
            self.triple.map(spell),
            spell(self.name.rule),
            self.name.shape.map(spell),
        )
    }
}

impl fmt::Display for InferredTriple<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Store {
            terms, prefixes, ..
        } = self.store;
        let [subject, predicate, object] = self.triple.map(|node| prefixes.short(terms.text(node)));
        let rule = prefixes.rule_name(
            terms.text(self.name.rule),
            self.name.shape.map(|it| terms.text(it)),
        );
        write!(f, "{subject} {predicate} {object:.120}, inferred by {rule}")
    }
}

impl fmt::Debug for InferredTriple<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Collects the inferred triples behind one claim.
pub(super) struct Origins<'a> {
    eval: &'a Evaluator,
    found: Vec<Triple>,
}

impl<'a> Origins<'a> {
    /// Whether any rule has added to the graph. If none has, there is nothing to collect.
    pub fn can_exist(eval: &Evaluator) -> bool {
        !eval.nodes.graph.0.inferred.triples.is_empty()
    }

    pub fn new(eval: &'a Evaluator) -> Origins<'a> {
        Origins {
            eval,
            found: Vec::new(),
        }
    }

    pub fn finish(self) -> Box<[Triple]> {
        self.found.into()
    }

    fn is_inferred(&self, triple: Triple) -> bool {
        self.eval.nodes.graph.0.inferred.rule_of(triple).is_some()
    }

    /// Adds a triple if it is inferred, and if there is room.
    pub fn add_triple(&mut self, triple: Triple) {
        if self.is_inferred(triple)
            && self.found.len() < MAX_ORIGINS
            && !self.found.contains(&triple)
        {
            self.found.push(triple);
        }
    }

    /// Adds the triples that a formula reads at a node, with those of its connectives' operands.
    pub fn add_formula(&mut self, formula: FormulaId, node: Node) {
        let eval = self.eval;
        let logic = eval.logic();
        let outgoing = || {
            eval.nodes
                .edges()
                .outgoing(node)
                .map(|(predicate, object)| [node, predicate, object])
        };
        if let Some((to_class, _, class)) = logic.as_hierarchy(formula) {
            // A node that is no instance of the class shows that by the types that it does have.
            return if eval.holds(formula, node) {
                self.add_walks(logic[formula].paths()[0], node, &[eval.nodes.of(class)])
            } else {
                self.add_path(to_class, node)
            };
        }
        match &logic[formula] {
            Formula::Not(_) | Formula::And(_) | Formula::Or(_) => {
                let is_leaf = |&&operand: &&FormulaId| {
                    !matches!(logic[operand], Formula::And(_) | Formula::Or(_))
                };
                for &operand in logic[formula].operands().iter().filter(is_leaf) {
                    self.add_formula(operand, node);
                }
            }
            Formula::Closed(_) => eval
                .outside(formula, node)
                .for_each(|(predicate, object)| self.add_triple([node, predicate, object])),
            // What a query has matched is not known, so this takes what it can see of the node.
            &Formula::Sparql(query) => {
                let predicates = logic.queries[query].query.reads.predicates();
                let is_read = |&[_, predicate, _]: &Triple| {
                    predicates
                        .is_none_or(|all| all.iter().any(|it| it == eval.nodes.text(predicate).0))
                };
                outgoing()
                    .filter(is_read)
                    .for_each(|triple| self.add_triple(triple));
            }
            other => other
                .paths()
                .into_iter()
                .for_each(|path| self.add_path(path, node)),
        }
    }

    /// Adds the triples that make a node a target, unless the data alone makes it one.
    pub fn add_selector(&mut self, selector: FormulaId, node: Node) {
        let logic = self.eval.logic();
        if logic.is_recursive(selector) {
            return;
        }
        let options = logic.disjuncts(selector);
        let reasons = options
            .iter()
            .filter(|&&option| self.eval.holds(option, node))
            .map(|&option| {
                let mut origins = Origins::new(self.eval);
                origins.add_formula(option, node);
                origins.found
            });
        for triple in reasons.min_by_key(Vec::len).unwrap_or_default() {
            self.add_triple(triple);
        }
    }

    /// Adds the triples on the walks to all ends of a path, unless it repeats.
    fn add_path(&mut self, path: PathId, node: Node) {
        if !self.eval.logic().of_path(path).starred {
            let ends = self.eval.ends(path, node);
            self.add_walks(path, node, &ends);
        }
    }

    /// Adds the triples on one walk along a path to each of some ends. The walk has as few inferred
    /// triples as any, so that no rule is blamed for what the data says by itself.
    pub fn add_walks(&mut self, path: PathId, node: Node, ends: &[Node]) {
        let eval = self.eval;
        let path = eval.logic().stated_path(path);
        if let Some(predicate) = eval.logic().as_predicate(path) {
            let predicate = eval.nodes.of(predicate);
            return ends
                .iter()
                .for_each(|&end| self.add_triple([node, predicate, end]));
        }

        // Each vertex has the one before it, and the triple between the two if that is inferred.
        // The search takes an inferred triple only when it has run out of others.
        let automaton = eval.automaton(path, false);
        let mut visited: IndexMap<(Node, usize), (usize, Option<Triple>)> = IndexMap::new();
        let mut queue = std::collections::VecDeque::from([((node, START), (0, None))]);
        while let Some(((from, state), way)) = queue.pop_front() {
            if visited.len() == MAX_VISITED || visited.contains_key(&(from, state)) {
                continue;
            }
            let (place, _) = visited.insert_full((from, state), way);
            for next in &automaton.0[state] {
                let predicate = eval
                    .logic()
                    .as_predicate(next.step)
                    .map(|it| eval.nodes.of(it));
                for &to in eval
                    .step(next.step, next.inverted, from)
                    .iter()
                    .take(MAX_VISITED)
                {
                    let triple = predicate.map(|it| {
                        if next.inverted {
                            [to, it, from]
                        } else {
                            [from, it, to]
                        }
                    });
                    match triple.filter(|&it| self.is_inferred(it)) {
                        None => queue.push_front(((to, next.to), (place, None))),
                        inferred => queue.push_back(((to, next.to), (place, inferred))),
                    }
                }
            }
        }
        for &end in ends {
            let mut place = visited.get_index_of(&(end, ACCEPT)).unwrap_or(0);
            while place > 0 {
                let (before, triple) = visited[place];
                triple
                    .into_iter()
                    .for_each(|triple| self.add_triple(triple));
                place = before;
            }
        }
    }
}
