//! Certificates: unknown sets of facts that prove a verdict.
//!
//! In a certificate, the body of every fact holds, and so does a goal. The semantics differ in two
//! further demands: whether opposite facts may or must be there, and which facts may not rest on a
//! cycle. The first is plain clauses. The second is left out until a solution breaks it, and then a
//! *loop formula* rules that solution out (Lin and Zhao, "ASSAT"): of any set of facts that are
//! there, the first to be derived must follow without the others.

use super::gates::{Bit, Gates, Solution};
use super::program::{Fact, Program, Wire};
use crate::base::lists::sorted;

/// The most unfounded facts that are narrowed down to a smaller set, which takes cubic time.
const MAX_NARROWED: usize = 40;

/// How a fact has to be derived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derivation {
    /// It may be assumed, as long as its body holds in the end.
    Assumed,
    /// It must follow from facts that were derived before it.
    Inductive,
    /// It may also rest on others of its kind that are derived with it, as in an unfounded set.
    Coinductive,
}

/// What is asked of two opposite facts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opposites {
    Free,
    NotBoth,
    ExactlyOne,
}

pub struct Certificate {
    pub program: Program,
    pub goal: Wire,
    pub opposites: Opposites,
    /// By fact.
    pub derivations: Vec<Derivation>,
    /// By fact: its node is one at which atoms need a value.
    pub is_in_domain: Vec<Bit>,
    /// By fact: it is in the set.
    pub has: Vec<Bit>,
}

impl Certificate {
    /// The place of the opposite of a fact, if the program has that.
    fn opposite(&self, fact: usize) -> Option<usize> {
        let (fact, _) = self.program.facts.get_index(fact)?;
        self.program.facts.get_index_of(&fact.opposite())
    }

    /// Whether a fact is in the set, if the program has it.
    pub fn has_fact(&self, fact: Fact) -> Option<Bit> {
        Some(self.has[self.program.facts.get_index_of(&fact)?])
    }

    /// All that a certificate's being one depends on, of the graph.
    pub fn inputs(&self) -> Vec<Bit> {
        let mut inputs: Vec<Bit> = self.program.inputs().collect();
        inputs.extend(&self.is_in_domain);
        if let Wire::Input(goal) = self.goal {
            inputs.push(goal);
        }
        sorted(inputs)
    }

    /// Conditions that all hold exactly if a set of facts is a certificate, apart from its cycles.
    pub fn conditions(&self, gates: &mut Gates, has: &[Bit]) -> Vec<Vec<Bit>> {
        let mut reading = self.program.reading(has.to_vec());
        let mut clauses = vec![vec![reading.wire(gates, self.goal)]];
        for fact in (0..has.len()).filter(|&fact| has[fact] != Bit::FALSE) {
            clauses.push(vec![!has[fact], reading.body(gates, fact)]);
        }
        for fact in (0..has.len()).filter(|_| self.opposites != Opposites::Free) {
            let Some(opposite) = self.opposite(fact).filter(|&it| it > fact) else {
                continue;
            };
            clauses.push(vec![!has[fact], !has[opposite]]);
            if self.opposites == Opposites::ExactlyOne {
                clauses.push(vec![has[fact], has[opposite], !self.is_in_domain[fact]]);
            }
        }
        clauses
    }

    /// Whether the facts of `has` that are also `suspects` could be derived, as far as that one set
    /// shows: there are none, or some follow from the rest. This holds for any suspects in a
    /// certificate, with the right value of some new unknowns.
    ///
    /// Those unknowns are returned too, by fact. They choose coinductive facts to derive together.
    pub fn loop_formula(
        &self,
        gates: &mut Gates,
        has: &[Bit],
        suspects: &[Bit],
    ) -> (Bit, Vec<Bit>) {
        let facts = 0..has.len();
        let inside: Vec<Bit> = facts
            .clone()
            .map(|fact| match self.derivations[fact] {
                Derivation::Assumed => Bit::FALSE,
                _ => gates.all([has[fact], suspects[fact]]),
            })
            .collect();
        let members = |wanted: Derivation| {
            let (inside, facts) = (&inside, facts.clone());
            facts.filter(move |&it| inside[it] != Bit::FALSE && self.derivations[it] == wanted)
        };
        let outside = facts.clone().map(|it| gates.all([has[it], !inside[it]]));
        let mut available: Vec<Bit> = outside.collect();

        let mut ways = vec![!gates.any(inside.clone())];
        let mut reading = self.program.reading(available.clone());
        for fact in members(Derivation::Inductive) {
            let body = reading.body(gates, fact);
            ways.push(gates.all([inside[fact], body]));
        }

        let mut chosen = vec![Bit::FALSE; has.len()];
        for fact in members(Derivation::Coinductive) {
            chosen[fact] = gates.unknown();
            available[fact] = gates.any([available[fact], chosen[fact]]);
        }
        let mut reading = self.program.reading(available);
        for fact in members(Derivation::Coinductive) {
            let body = reading.body(gates, fact);
            gates.require([!chosen[fact], body]);
            gates.require([!chosen[fact], inside[fact]]);
            ways.push(chosen[fact]);
        }
        (gates.any(ways), chosen)
    }

    /// Adds a loop formula that the solution breaks, and says whether there is one.
    pub fn rule_out_cycles(&self, gates: &mut Gates, solution: &Solution) -> bool {
        let has: Vec<bool> = self.has.iter().map(|&it| solution.holds(it)).collect();
        let needs_derivation =
            |(&has, &how): (&bool, &Derivation)| has && how != Derivation::Assumed;
        let open: Vec<bool> = has
            .iter()
            .zip(&self.derivations)
            .map(needs_derivation)
            .collect();
        let mut stuck = self.underivable(gates, solution, &has, open);
        let count = stuck.iter().filter(|&&it| it).count();
        if count == 0 {
            return false;
        }
        // The smaller the set, the more graphs its formula rules out.
        for fact in (0..stuck.len()).filter(|_| count <= MAX_NARROWED) {
            if !stuck[fact] {
                continue;
            }
            let mut fewer = stuck.clone();
            fewer[fact] = false;
            fewer = self.underivable(gates, solution, &has, fewer);
            if fewer.contains(&true) {
                stuck = fewer;
            }
        }
        let suspects: Vec<Bit> = stuck.into_iter().map(Bit::from).collect();
        let (formula, _) = self.loop_formula(gates, &self.has, &suspects);
        gates.require([formula]);
        true
    }

    /// Those of the `open` facts that cannot be derived from the other facts of `has`.
    fn underivable(
        &self,
        gates: &Gates,
        solution: &Solution,
        has: &[bool],
        mut open: Vec<bool>,
    ) -> Vec<bool> {
        let facts = 0..has.len();
        let derivable = |from: &[bool]| {
            gates.spend(self.program.size() / 8);
            self.program.derivable(solution, from)
        };
        while open.contains(&true) {
            // The coinductive facts that follow are those that survive being all assumed.
            let is_coinductive = |fact: usize| self.derivations[fact] == Derivation::Coinductive;
            let is_assumed = |fact: usize| has[fact] && (!open[fact] || is_coinductive(fact));
            let mut known: Vec<bool> = facts.clone().map(is_assumed).collect();
            let follows = loop {
                let follows = derivable(&known);
                let is_lost = |&fact: &usize| open[fact] && known[fact] && !follows[fact];
                let lost: Vec<usize> = facts.clone().filter(is_lost).collect();
                if lost.is_empty() {
                    break follows;
                }
                lost.into_iter().for_each(|fact| known[fact] = false);
            };
            let stays_open = |fact: usize| {
                open[fact] && !known[fact] && (is_coinductive(fact) || !follows[fact])
            };
            let still_open: Vec<bool> = facts.clone().map(stays_open).collect();
            if still_open == open {
                break;
            }
            open = still_open;
        }
        open
    }

    /// Requires that a set of facts, which may depend on the graph, is no certificate.
    ///
    /// The set is first moved towards being one, by a step of Ψ_D that a certificate would pass
    /// unchanged. That makes it fit more graphs than the one that it was found on.
    pub fn rule_out(&self, gates: &mut Gates, start: Vec<Bit>) {
        let has = self.stepped(gates, start);
        let clauses = self.conditions(gates, &has);
        let mut flaws: Vec<Bit> = clauses.into_iter().map(|it| !gates.any(it)).collect();
        let may_be_unfounded = |how: &Derivation| match how {
            Derivation::Assumed => Bit::FALSE,
            _ => gates.unknown(),
        };
        let suspects: Vec<Bit> = self.derivations.iter().map(may_be_unfounded).collect();
        let (is_founded, _) = self.loop_formula(gates, &has, &suspects);
        flaws.push(!is_founded);
        gates.require(flaws);
    }

    /// Gives each fact the value of its body, those that others depend on first. Where atoms need no
    /// value, facts are only dropped.
    fn stepped(&self, gates: &mut Gates, start: Vec<Bit>) -> Vec<Bit> {
        let mut reading = self.program.reading(start);
        for (place, fact) in self.program.facts.keys().enumerate().rev() {
            if self.opposites != Opposites::ExactlyOne {
                let body = reading.body(gates, place);
                reading.facts[place] = gates.all([reading.facts[place], body]);
            } else if fact.holds {
                let body = reading.body(gates, place);
                let opposite = self.opposite(place).expect("both signs are grounded");
                for (fact, value) in [(place, body), (opposite, !body)] {
                    let may_hold = gates.any([self.is_in_domain[fact], reading.facts[fact]]);
                    reading.facts[fact] = gates.all([may_hold, value]);
                }
            }
        }
        reading.facts
    }
}
