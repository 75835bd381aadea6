//! Turns formulas and paths at the nodes of a frame into a [`Program`].
//!
//! The gates are those of `ground::grounder`. There a quantifier has an input for each end of its path,
//! and here one for each node: that the node is an end, and that the operand holds at it. A formula that
//! mentions no name is a single input.

use super::frame::{Frame, Node};
use super::gates::{Bit, Gates};
use super::paths::Pairs;
use super::program::{Fact, Program, Wire};
use super::terms::{Relation, Terms};
use crate::base::limits::with_growing_stack;
use crate::schema::{Const, Formula, FormulaId, PairTest, Path, PathId};
use crate::witness::logic::{Merged, Scope, Symbol};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The unknown graph, with all that has been said of it without any name.
pub struct Grounder<'a> {
    pub merged: &'a Merged,
    pub gates: Gates,
    pub frame: Frame,
    pub terms: Terms<'a>,
    inputs: FxHashMap<(FormulaId, Node), Bit>,
    paths: FxHashMap<PathId, Rc<Pairs>>,
    /// The program that is being built, and the wires of its formulas.
    program: Program,
    wires: FxHashMap<Fact, Wire>,
    /// Whether each negated sub-formula of that program gets an atom, as under `level-stable`.
    pub hides_negations: bool,
}

impl<'a> Grounder<'a> {
    pub fn new(mut gates: Gates, merged: &'a Merged, scope: &'a Scope, size: usize) -> Self {
        let frame = Frame::new(&mut gates, scope, merged.star, size);
        Grounder {
            merged,
            terms: Terms::new(&mut gates, &frame, merged, scope),
            gates,
            frame,
            inputs: FxHashMap::default(),
            paths: FxHashMap::default(),
            program: Program::default(),
            wires: FxHashMap::default(),
            hides_negations: false,
        }
    }

    /// Gives every fact that has been mentioned its body, and returns the program. With `both_signs`,
    /// the opposite of each fact is in it too.
    pub fn finish_program(&mut self, both_signs: bool) -> Program {
        let logic = &self.merged.logic;
        let mut next = 0;
        while let Some((&fact, _)) = self.program.facts.get_index(next) {
            let body = match logic[fact.formula] {
                Formula::Shape(name) => self.wire(logic[name].body, fact.node, fact.holds),
                _ => self.wire(fact.formula, fact.node, fact.holds),
            };
            self.program.facts[next] = body;
            if both_signs {
                self.fact(fact.opposite());
            }
            next += 1;
        }
        self.wires.clear();
        std::mem::take(&mut self.program)
    }

    pub fn at_least(&mut self, k: usize, inputs: Vec<Wire>) -> Wire {
        self.program.at_least(&mut self.gates, k, inputs)
    }

    /// "At least `k` of `inputs`" or, if `holds` is false, its dual over the dual inputs.
    pub fn threshold(&mut self, k: usize, inputs: Vec<Wire>, holds: bool) -> Wire {
        let dual = (inputs.len() + 1).saturating_sub(k);
        self.at_least(if holds { k } else { dual }, inputs)
    }

    /// Whether a formula that mentions no name holds at a node.
    pub fn input(&mut self, formula: FormulaId, node: Node) -> Bit {
        if let Some(&known) = self.inputs.get(&(formula, node)) {
            return known;
        }
        let Wire::Input(bit) = with_growing_stack(|| self.ground(formula, node, true)) else {
            unreachable!("only a name gives a fact")
        };
        self.inputs.insert((formula, node), bit);
        bit
    }

    /// The wire that says that a formula is true at a node or, if `holds` is false, that it is false.
    pub fn wire(&mut self, formula: FormulaId, node: Node, holds: bool) -> Wire {
        if !self.merged.is_recursive(formula) {
            return Wire::Input(self.input(formula, node).being(holds));
        }
        let key = Fact {
            formula,
            node,
            holds,
        };
        if let Some(&known) = self.wires.get(&key) {
            return known;
        }
        let wire = with_growing_stack(|| self.ground(formula, node, holds));
        self.wires.insert(key, wire);
        wire
    }

    /// Like [`Grounder::wire`], for an operand that stands under a negation.
    fn negated_operand(&mut self, formula: FormulaId, node: Node, holds: bool) -> Wire {
        if self.hides_negations && self.merged.is_recursive(formula) {
            self.fact(Fact {
                formula,
                node,
                holds,
            })
        } else {
            self.wire(formula, node, holds)
        }
    }

    /// The wire of a fact. A new one gets its body when the program is finished.
    fn fact(&mut self, fact: Fact) -> Wire {
        let entry = self.program.facts.entry(fact);
        let place = entry.index();
        entry.or_insert(Wire::FALSE);
        Wire::Fact(place)
    }

    fn ground(&mut self, formula: FormulaId, node: Node, holds: bool) -> Wire {
        let merged = self.merged;
        match &merged.logic[formula] {
            Formula::Shape(_) if merged.is_recursive(formula) => self.fact(Fact {
                formula,
                node,
                holds,
            }),
            &Formula::Not(operand) => self.negated_operand(operand, node, !holds),
            junction @ (Formula::And(parts) | Formula::Or(parts)) => {
                let needs_all = matches!(junction, Formula::And(_));
                let wires = parts.iter().map(|&it| self.wire(it, node, holds)).collect();
                self.threshold(if needs_all { parts.len() } else { 1 }, wires, holds)
            }
            Formula::Xone(members) => {
                let holding = members.iter().map(|&it| self.wire(it, node, holds));
                let holding = holding.collect();
                let some = self.threshold(1, holding, holds);
                let rivals = members.iter();
                let rivals = rivals.map(|&it| self.negated_operand(it, node, !holds));
                let rivals = rivals.collect();
                let not_two = self.threshold(2, rivals, !holds);
                self.threshold(2, vec![some, not_two], holds)
            }
            &Formula::AtLeast(n, path, operand) => self.count(n, path, node, holds, |this, end| {
                this.wire(operand, end, holds)
            }),
            &Formula::AtMost(n, path, operand) => {
                self.count(n.saturating_add(1), path, node, !holds, |this, end| {
                    this.negated_operand(operand, end, !holds)
                })
            }
            // `∀E.φ` is `¬≥1 E.¬φ`.
            &Formula::All(path, operand) => self.count(1, path, node, !holds, |this, end| {
                this.wire(operand, end, holds)
            }),
            leaf => Wire::Input(self.leaf(leaf, node).being(holds)),
        }
    }

    /// "At least `n` ends of the path count", or its dual. `counts` gives the wire that says that an
    /// end counts, or for the dual that it does not.
    fn count(
        &mut self,
        n: usize,
        path: PathId,
        node: Node,
        holds: bool,
        counts: impl Fn(&mut Self, Node) -> Wire,
    ) -> Wire {
        let pairs = self.path(path);
        let mut inputs = Vec::new();
        for &(end, is_end) in &pairs.0[node] {
            let both = vec![Wire::Input(is_end.being(holds)), counts(self, end)];
            inputs.push(self.threshold(2, both, holds));
        }
        self.threshold(n, inputs, holds)
    }

    /// A formula that has no operands and is no name.
    fn leaf(&mut self, formula: &Formula, node: Node) -> Bit {
        let frame = &self.frame;
        match formula {
            Formula::True => Bit::TRUE,
            Formula::In(terms) => match frame.term_outside(node) {
                Some(own) => Bit::from(terms.binary_search(&own).is_ok()),
                None => self.gates.any(terms.iter().map(|&it| frame.is(node, it))),
            },
            Formula::Test(test) => self.terms.test(test, node),
            Formula::Closed(allowed) => !self.gates.any(frame.triples_from(node, allowed)),
            Formula::Occurs(except) => {
                let outgoing = self.gates.any(frame.triples_from(node, except));
                let incoming = self.gates.any(frame.triples_to(node, except));
                self.gates.any([outgoing, incoming])
            }
            &Formula::Pair(test, left, right) => self.pair(test, left, right, node),
            &Formula::UniqueLang(path) => self.unique_languages(path, node),
            &Formula::Shape(symbol) => match self.merged.symbol(symbol) {
                Symbol::Focus => frame.is_focus[node],
                _ => self.gates.unknown(),
            },
            _ => unreachable!("what the search cannot look into has become a symbol"),
        }
    }

    fn pair(&mut self, test: PairTest, left: PathId, right: PathId, node: Node) -> Bit {
        let (left, right) = (self.path(left), self.path(right));
        let mut faults = Vec::new();
        for &(a, is_left) in &left.0[node] {
            let is_right = right.get(node, a);
            match test {
                PairTest::Disjoint => faults.push(self.gates.all([is_left, is_right])),
                PairTest::Equals | PairTest::SubsetOf => {
                    faults.push(self.gates.all([is_left, !is_right]));
                }
                PairTest::LessThan | PairTest::LessThanOrEquals => {
                    for &(b, is_right) in &right.0[node] {
                        let in_order = self.in_order(a, b, test == PairTest::LessThan);
                        faults.push(self.gates.all([is_left, is_right, !in_order]));
                    }
                }
            }
        }
        for &(b, is_right) in right.0[node].iter().filter(|_| test == PairTest::Equals) {
            faults.push(self.gates.all([is_right, !left.get(node, b)]));
        }
        !self.gates.any(faults)
    }

    fn in_order(&mut self, a: Node, b: Node, is_strict: bool) -> Bit {
        let at_most = self.related(Relation::AtMost, a, b);
        if !is_strict {
            return at_most;
        }
        let at_least = self.related(Relation::AtMost, b, a);
        self.gates.all([at_most, !at_least])
    }

    fn unique_languages(&mut self, path: PathId, node: Node) -> Bit {
        let pairs = self.path(path);
        let ends = &pairs.0[node];
        let mut faults = Vec::new();
        for (index, &(b, b_is_end)) in ends.iter().enumerate() {
            for &(a, a_is_end) in &ends[..index] {
                let same = self.related(Relation::SameLanguage, a, b);
                faults.push(self.gates.all([a_is_end, b_is_end, same]));
            }
        }
        !self.gates.any(faults)
    }

    fn related(&mut self, relation: Relation, a: Node, b: Node) -> Bit {
        (self.terms).related(&mut self.gates, &self.frame, relation, (a, b))
    }

    /// The pairs of a path. It relates no node that exists to one that does not.
    fn path(&mut self, path: PathId) -> Rc<Pairs> {
        if let Some(known) = self.paths.get(&path) {
            return known.clone();
        }
        let pairs = Rc::new(with_growing_stack(|| self.ground_path(path)));
        self.paths.insert(path, pairs.clone());
        pairs
    }

    fn ground_path(&mut self, path: PathId) -> Pairs {
        let path = &self.merged.logic[path];
        let parts: Vec<Rc<Pairs>> = path.parts().iter().map(|&it| self.path(it)).collect();
        let node_count = self.frame.node_count();
        let identity = Pairs::identity(node_count);
        let gates = &mut self.gates;
        match path {
            Path::Identity => identity,
            Path::Inverse(_) => parts[0].inverse(gates),
            Path::Sequence(_) => {
                let steps = parts.iter();
                steps.fold(identity, |so_far, step| so_far.followed_by(gates, step))
            }
            Path::Alternative(_) => {
                Pairs::of(gates, node_count, parts.iter().flat_map(|it| it.entries()))
            }
            Path::ZeroOrMore(_) => parts[0].closure(gates).union(gates, &identity),
            Path::OneOrMore(_) => parts[0].closure(gates),
            Path::ZeroOrOne(_) => parts[0].union(gates, &identity),
            Path::Intersection(..) => parts[0].filtered(gates, &parts[1], true),
            Path::Difference(..) => parts[0].filtered(gates, &parts[1], false),
            _ => {
                let entries = self.entries(path, &parts);
                Pairs::of(&mut self.gates, node_count, entries)
            }
        }
    }

    /// The pairs of a path that is no operation on relations.
    fn entries(&mut self, path: &Path, parts: &[Rc<Pairs>]) -> Vec<(Node, Node, Bit)> {
        let nodes = 0..self.frame.node_count();
        let mut entries = Vec::new();
        match *path {
            Path::Predicate(predicate) => {
                let frame = &self.frame;
                let slots = (0..frame.size).flat_map(|a| (0..frame.size).map(move |b| (a, b)));
                if let Some(predicate) = frame.predicate(predicate) {
                    entries.extend(slots.map(|(a, b)| (a, b, frame.triple(a, predicate, b))));
                }
            }
            Path::Pairs(ref pairs) => {
                for &(start, end) in pairs {
                    for (from, is_start) in self.frame.nodes_of(start) {
                        entries.extend(self.pairs_to(end, from, is_start));
                    }
                }
            }
            Path::Product(condition, end) => {
                for from in nodes {
                    let meets_condition = self.input(condition, from);
                    let is_start = self.gates.all([meets_condition, self.frame.exists[from]]);
                    entries.extend(self.pairs_to(end, from, is_start));
                }
            }
            Path::Filter(condition) => {
                entries.extend(nodes.map(|node| (node, node, self.input(condition, node))));
            }
            Path::SameValues(_) => {
                let may_have_values = |&node: &Node| parts.iter().any(|it| !it.0[node].is_empty());
                let holders: Vec<Node> = nodes.filter(may_have_values).collect();
                for &from in &holders {
                    for &to in holders.iter().filter(|&&to| to != from) {
                        entries.push((from, to, self.have_same_values(parts, from, to)));
                    }
                }
            }
            _ => unreachable!("no other path is imported"),
        }
        entries
    }

    /// The pairs from a node, if it is a start, to whichever node a constant is.
    fn pairs_to(&mut self, end: Const, from: Node, is_start: Bit) -> Vec<(Node, Node, Bit)> {
        let ends = self.frame.nodes_of(end).into_iter();
        let pair = |(to, is_end)| (from, to, self.gates.all([is_start, is_end]));
        ends.map(pair).collect()
    }

    fn have_same_values(&mut self, parts: &[Rc<Pairs>], a: Node, b: Node) -> Bit {
        let mut values = Vec::new();
        let mut conditions = vec![self.frame.exists[b]];
        for part in parts {
            values.extend(part.0[a].iter().map(|&(_, is_value)| is_value));
            for (one, other) in [(a, b), (b, a)] {
                for &(end, is_value) in &part.0[one] {
                    conditions.push(self.gates.implies(is_value, part.get(other, end)));
                }
            }
        }
        conditions.push(self.gates.any(values));
        self.gates.all(conditions)
    }
}
