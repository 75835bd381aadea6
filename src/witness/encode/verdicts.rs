//! Encodes each claim as "there is a certificate" or "there is none", and solves them together.
//!
//! | Models | Verdict | Goal | Certificate |
//! |---|---|---|---|
//! | one | cautious conforms | all targets true | facts of the model, as the semantics derives them |
//! | one | brave fails | some target false | the same |
//! | one | brave conforms | all targets true | facts that the model leaves possible, opposites too |
//! | one | cautious fails | some target false | the same |
//! | many | brave conforms | all targets true | a model |
//! | many | cautious fails | some target false | a model |
//! | many | brave fails | all targets true | there is no such model |
//! | many | cautious conforms | some target false | there is no such model |
//!
//! The partial semantics count as having one model in cautious mode, since their least precise model
//! decides. "There is none" is met by refinement: for each graph that the solver offers, it is asked
//! for a certificate, and that one is then ruled out on all graphs.

use super::certificate::{Certificate, Derivation, Opposites};
use super::gates::{Allowance, Bit, Gates, Solution, Stop};
use super::grounder::Grounder;
use super::program::{Fact, Wire};
use super::symmetry::sort_slots;
use super::{Frame, Terms};
use crate::engine::{Mode, Semantics};
use crate::schema::{Formula, FormulaId};
use crate::witness::logic::{Claim, Merged, Scope};
use kleene_semantics::Order;
use rustc_hash::FxHashMap;

/// Some claims about a graph of bounded size.
pub struct Encoding<'a> {
    pub gates: Gates,
    pub frame: Frame,
    pub terms: Terms<'a>,
    /// The assumption that the anonymous slots are in order. It loses no graph, and makes it far easier
    /// to show that there is none.
    pub is_sorted: Bit,
    /// The certificates that must exist.
    wanted: Vec<Certificate>,
    /// Those that must not, each with the unknown that turns the search for one on.
    unwanted: Vec<(Certificate, Bit)>,
}

impl<'a> Encoding<'a> {
    pub fn new(
        merged: &'a Merged,
        scope: &'a Scope,
        claims: &[Claim],
        size: usize,
        allowance: &Allowance,
    ) -> Encoding<'a> {
        let mut grounder = Grounder::new(Gates::new(allowance), merged, scope, size);
        let mut wanted = Vec::new();
        let mut unwanted = Vec::new();
        for claim in claims {
            let plan = Plan::of(claim);
            let certificate = plan.certificate(&mut grounder, claim);
            let gates = &mut grounder.gates;
            let is_on = if plan.must_exist {
                Bit::TRUE
            } else {
                gates.unknown()
            };
            for clause in certificate.conditions(gates, &certificate.has) {
                gates.require(clause.into_iter().chain([!is_on]));
            }
            for &has in &certificate.has {
                gates.require([!has, is_on]);
            }
            if plan.must_exist {
                wanted.push(certificate);
            } else {
                unwanted.push((certificate, is_on));
            }
        }
        let mut encoding = Encoding {
            is_sorted: grounder.gates.rare_unknown(),
            gates: grounder.gates,
            frame: grounder.frame,
            terms: grounder.terms,
            wanted,
            unwanted,
        };
        encoding.add_inductions(merged);
        encoding.rule_out_first_guesses(merged);
        encoding.sort_slots();
        encoding
    }

    /// Adds the loop formula for the facts on which two certificates contradict each other. It is
    /// the induction by which one proves that they cannot, and spares a formula for each such set.
    fn add_inductions(&mut self, merged: &Merged) {
        let [first, second] = &self.wanted[..] else {
            return;
        };
        let gates = &mut self.gates;
        for (own, other) in [(first, second), (second, first)] {
            let suspects = carried(merged, other, &other.has, own, Fact::opposite);
            let (formula, chosen) = own.loop_formula(gates, &own.has, &suspects);
            gates.require([formula]);
            let suspects = carried(merged, own, &chosen, other, Fact::opposite);
            let (formula, _) = other.loop_formula(gates, &other.has, &suspects);
            gates.require([formula]);
        }
    }

    /// Rules out the certificates that a proof would most likely use: the least and the greatest sets,
    /// and those that agree with the certificate of the other claim.
    fn rule_out_first_guesses(&mut self, merged: &Merged) {
        for (certificate, _) in &self.unwanted {
            let facts = || certificate.program.facts.keys();
            let mut guesses: Vec<Vec<Bit>> = Vec::new();
            for holds in [false, true] {
                guesses.push(facts().map(|it| Bit::from(it.holds == holds)).collect());
            }
            for other in self.wanted.iter().filter(|it| !it.has.is_empty()) {
                let same = carried(merged, other, &other.has, certificate, |fact| fact);
                let opposite = carried(merged, other, &other.has, certificate, Fact::opposite);
                for holds in [false, true] {
                    let guess = facts().enumerate().map(|(place, fact)| {
                        if fact.holds == holds {
                            same[place]
                        } else {
                            !opposite[place]
                        }
                    });
                    guesses.push(guess.collect());
                }
                guesses.push(same);
            }
            guesses.dedup();
            for guess in guesses {
                certificate.rule_out(&mut self.gates, guess);
            }
        }
    }

    fn sort_slots(&mut self) {
        let slots = 0..self.frame.size;
        let mut keys: Vec<Vec<Bit>> = Vec::new();
        for slot in slots.clone() {
            let is_focus = self.frame.is_focus.get(slot).copied();
            keys.push(
                is_focus
                    .into_iter()
                    .chain(self.terms.passes[slot].clone())
                    .collect(),
            );
        }
        for certificate in &self.wanted {
            for &fact in certificate.program.facts.keys().filter(|it| it.node == 0) {
                let at = |node| certificate.has_fact(Fact { node, ..fact });
                let everywhere: Option<Vec<Bit>> = slots.clone().map(at).collect();
                for (key, has) in keys.iter_mut().zip(everywhere.unwrap_or_default()) {
                    key.push(has);
                }
            }
        }
        sort_slots(&mut self.gates, &self.frame, &keys, self.is_sorted);
    }

    /// All that the claims depend on, of the graph.
    pub fn inputs(&self) -> Vec<Bit> {
        let unwanted = self.unwanted.iter().map(|(certificate, _)| certificate);
        let all = self.wanted.iter().chain(unwanted);
        all.flat_map(Certificate::inputs).collect()
    }

    /// A solution that meets the assumptions, and in whose graph all claims are true.
    pub fn solve(&mut self, assumptions: &[Bit]) -> Result<Option<Solution>, Stop> {
        let gates = &mut self.gates;
        let switched_off = self.unwanted.iter().map(|&(_, is_on)| !is_on);
        let assumptions: Vec<Bit> = switched_off.chain(assumptions.to_vec()).collect();
        'graphs: while let Some(solution) = solve_without_cycles(gates, &self.wanted, &assumptions)?
        {
            for (certificate, is_on) in &self.unwanted {
                let inputs = certificate.inputs().into_iter();
                let mut same_graph: Vec<Bit> = inputs.map(|it| solution.as_it_is(it)).collect();
                same_graph.push(*is_on);
                let only = std::slice::from_ref(certificate);
                if let Some(found) = solve_without_cycles(gates, only, &same_graph)? {
                    let facts = certificate.has.iter().map(|&it| Bit::from(found.holds(it)));
                    certificate.rule_out(gates, facts.collect());
                    continue 'graphs;
                }
            }
            return Ok(Some(solution));
        }
        Ok(None)
    }
}

/// A solution in which no fact of these certificates rests on a cycle that it may not rest on.
fn solve_without_cycles(
    gates: &mut Gates,
    certificates: &[Certificate],
    assumptions: &[Bit],
) -> Result<Option<Solution>, Stop> {
    while let Some(solution) = gates.solve(assumptions)? {
        let mut is_ruled_out = false;
        for certificate in certificates {
            is_ruled_out |= certificate.rule_out_cycles(gates, &solution);
        }
        if !is_ruled_out {
            return Ok(Some(solution));
        }
    }
    Ok(None)
}

/// For each fact of `to`, the value that `values` gives to the fact of `from` that it maps to. Facts
/// about two names with one IRI count as the same.
fn carried(
    merged: &Merged,
    from: &Certificate,
    values: &[Bit],
    to: &Certificate,
    map: impl Fn(Fact) -> Fact,
) -> Vec<Bit> {
    let by_iri = |&fact: &Fact| Fact {
        formula: merged.counterpart(fact.formula),
        ..fact
    };
    let facts = from.program.facts.keys().map(by_iri);
    let known: FxHashMap<Fact, Bit> = facts.zip(values.iter().copied()).collect();
    let value = |fact: &Fact| known.get(&map(by_iri(fact))).copied();
    let facts = to.program.facts.keys();
    facts
        .map(|fact| value(fact).unwrap_or(Bit::FALSE))
        .collect()
}

/// The row of the table above that a claim is in.
struct Plan {
    must_exist: bool,
    /// Whether the goal is that all targets are true, and not that some target is false.
    wants_all_true: bool,
    opposites: Opposites,
    /// How a fact is derived that a bare cycle would give, such as a failure under `well-founded`.
    of_defaults: Derivation,
    /// How its opposite is derived.
    of_others: Derivation,
}

impl Plan {
    fn of(claim: &Claim) -> Plan {
        use Derivation::{Assumed, Coinductive, Inductive};
        let (semantics, mode) = claim.validation;
        let is_brave = mode == Mode::Brave;
        let allows_cycles = semantics.base() == Semantics::KripkeKleene;
        let has_many_models = semantics.is_total() || (is_brave && !semantics.has_one_model());
        let is_certain = !has_many_models && claim.conforms != is_brave;
        let (of_defaults, of_others) = match (is_certain, allows_cycles) {
            (true, true) => (Inductive, Inductive),
            (true, false) => (Coinductive, Inductive),
            (false, true) => (Assumed, Assumed),
            (false, false) => (Assumed, Inductive),
        };
        let opposites = if semantics.is_total() {
            Opposites::ExactlyOne
        } else if has_many_models || is_certain {
            Opposites::NotBoth
        } else {
            Opposites::Free
        };
        Plan {
            must_exist: !has_many_models || claim.conforms == is_brave,
            wants_all_true: if has_many_models {
                is_brave
            } else {
                claim.conforms
            },
            opposites,
            of_defaults,
            of_others,
        }
    }

    fn certificate(&self, grounder: &mut Grounder<'_>, claim: &Claim) -> Certificate {
        let (semantics, _) = claim.validation;
        grounder.hides_negations = semantics == Semantics::LevelStable;
        let goal = self.goal(grounder, claim);
        let mut domain = Vec::new();
        for node in 0..grounder.frame.node_count() {
            let is_named = grounder.input(claim.domain, node);
            domain.push(grounder.gates.all([is_named, grounder.frame.exists[node]]));
            for &name in &claim.odd_names {
                grounder.wire(name, node, true);
            }
        }
        let program = grounder.finish_program(self.opposites == Opposites::ExactlyOne);
        let derivation = |fact: &Fact| {
            let order = order_of(grounder.merged, fact.formula, semantics);
            if fact.holds == (order == Order::Greatest) {
                self.of_defaults
            } else {
                self.of_others
            }
        };
        let facts = || program.facts.keys();
        Certificate {
            goal,
            opposites: self.opposites,
            derivations: facts().map(derivation).collect(),
            is_in_domain: facts().map(|fact| domain[fact.node]).collect(),
            has: facts().map(|_| grounder.gates.unknown()).collect(),
            program,
        }
    }

    /// "Every duty is met at every node", or its dual.
    fn goal(&self, grounder: &mut Grounder<'_>, claim: &Claim) -> Wire {
        let holds = self.wants_all_true;
        let mut targets = Vec::new();
        for duty in &claim.duties {
            for node in 0..grounder.frame.node_count() {
                let is_exempt = grounder.wire(duty.selector, node, !holds);
                if is_exempt == Wire::Input(Bit::from(holds)) {
                    continue;
                }
                let is_absent = Wire::Input(grounder.frame.exists[node].being(!holds));
                let conforms = grounder.wire(duty.formula, node, holds);
                targets.push(grounder.threshold(1, vec![is_absent, is_exempt, conforms], holds));
            }
        }
        grounder.threshold(targets.len(), targets, holds)
    }
}

/// The truth order of an atom.
fn order_of(merged: &Merged, formula: FormulaId, semantics: Semantics) -> Order {
    let chosen = match merged.logic[formula] {
        Formula::Shape(name) => merged.logic[name].order,
        _ => None,
    };
    semantics.order(chosen)
}
