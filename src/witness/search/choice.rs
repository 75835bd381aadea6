//! Chooses a term for each node of a solution, or adds a clause that rules the solution out.
//!
//! The solver knows next to nothing of terms, and may want a node to be a date below 5. The pool then
//! has no term for it, and the fewest tests that clash become a clause for every slot. Where the pool
//! cannot prove that there is no such term, the clause is only a guess. It then holds under an
//! assumption, so that the search can tell afterwards whether its "none" rests on it.

use crate::base::lists::sorted;
use crate::rdf::Text;
use crate::witness::encode::{Bit, Encoding, Node, Relation, Solution};
use crate::witness::logic::{Merged, Scope};
use crate::witness::pool::{Condition, Pool, Supply};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How many terms are tried for the nodes of one solution, in all.
const MAX_TRIES: usize = 50_000;

/// A relation between two nodes, and whether it is to hold.
type Link = (Relation, Node, Node, bool);

/// A node of a solution that needs a term.
struct Vacancy {
    node: Node,
    /// The tests that matter. A node that is a constant has none.
    conditions: Vec<Condition>,
    /// The unknowns that make the node what it is, as they are in the solution.
    grounds: Vec<Bit>,
    is_constant: bool,
    supply: Rc<Supply>,
}

/// The clause that has ruled a solution out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lesson {
    Proved,
    Guessed,
}

pub struct Chooser<'a> {
    merged: &'a Merged,
    pool: Pool<'a>,
    supplies: FxHashMap<(Vec<Condition>, bool), Rc<Supply>>,
    /// The assumption under which guesses hold.
    guessing: Bit,
}

impl<'a> Chooser<'a> {
    pub fn new(merged: &'a Merged, scope: &'a Scope, size: usize, guessing: Bit) -> Chooser<'a> {
        let logic = &merged.logic;
        let constants = scope.constants.iter().map(|&it| logic.text(it).0).collect();
        Chooser {
            merged,
            pool: Pool::new(
                &scope.tests,
                constants,
                &logic.terms,
                merged.uses_rdf_12,
                size,
            ),
            supplies: FxHashMap::default(),
            guessing,
        }
    }

    /// The term of each node that is in the graph, is its focus, or is compared with another.
    pub fn choose(
        &mut self,
        encoding: &mut Encoding<'_>,
        solution: &Solution,
    ) -> Result<FxHashMap<Node, String>, Lesson> {
        let (mut vacancies, links) = self.vacancies(encoding, solution);
        if self.require_transitivity(encoding, solution) {
            return Err(Lesson::Guessed);
        }
        // The nodes with few terms to choose from go first. Otherwise the order is that of naming.
        vacancies.sort_by_key(|it| it.supply.terms.len().min(encoding.frame.size));
        let all: Vec<&Vacancy> = vacancies.iter().collect();
        if let Some(terms) = assign(&all, &links) {
            return Ok(terms);
        }
        for vacancy in vacancies.iter().filter(|it| !it.is_constant) {
            if let Some(lesson) = self.limit_crowd(encoding, solution, vacancy) {
                return Err(lesson);
            }
        }
        let mut pairs = links.iter().map(|&(_, a, b, _)| {
            let is_linked = |it: &&Vacancy| it.node == a || it.node == b;
            vacancies.iter().filter(is_linked).collect::<Vec<_>>()
        });
        let culprits = pairs.find(|pair| assign(pair, &links).is_none());
        Err(self.forbid(encoding, &culprits.unwrap_or(all), &links))
    }

    /// The unknowns about terms that a solution's graph depends on, as they are in the solution.
    pub fn grounds(&mut self, encoding: &Encoding<'_>, solution: &Solution) -> Vec<Bit> {
        let (vacancies, _) = self.vacancies(encoding, solution);
        vacancies.into_iter().flat_map(|it| it.grounds).collect()
    }

    fn vacancies(
        &mut self,
        encoding: &Encoding<'_>,
        solution: &Solution,
    ) -> (Vec<Vacancy>, Vec<Link>) {
        let frame = &encoding.frame;
        let mattering = (encoding.gates).terms_that_matter(&encoding.inputs(), solution);
        let matters = |bit: Bit| mattering.contains(&solution.as_it_is(bit));
        let exists = |node: Node| solution.holds(frame.exists[node]);
        let relations = encoding.terms.relations.iter();
        let links: Vec<Link> = relations
            .filter(|&(&(_, a, b), &bit)| matters(bit) && exists(a) && exists(b))
            .map(|(&(relation, a, b), &bit)| (relation, a, b, solution.holds(bit)))
            .collect();

        let holds_at =
            |bits: &[Bit], node: Node| bits.get(node).is_some_and(|&it| solution.holds(it));
        let is_linked = |node: Node| links.iter().any(|&(_, a, b, _)| a == node || b == node);
        let mut nodes: Vec<Node> = (0..frame.node_count()).filter(|&it| exists(it)).collect();
        nodes.retain(|&it| it < frame.size || is_linked(it) || holds_at(&frame.is_focus, it));
        nodes.sort_by_key(|&it| {
            (
                !holds_at(&frame.is_focus, it),
                !holds_at(&frame.is_subject, it),
            )
        });

        let mut vacancies = Vec::new();
        for node in nodes {
            let is_it = |&term: &_| solution.holds(frame.is(node, term));
            if let Some(term) = frame.outside.iter().copied().find(is_it) {
                let terms = vec![self.merged.logic.text(term).0.to_owned()];
                vacancies.push(Vacancy {
                    node,
                    conditions: Vec::new(),
                    grounds: vec![frame.is(node, term)],
                    is_constant: true,
                    supply: Rc::new(Supply {
                        terms,
                        is_all: true,
                    }),
                });
                continue;
            }
            let passes = &encoding.terms.passes[node];
            let mut tests: Vec<usize> = (0..passes.len())
                .filter(|&it| matters(passes[it]))
                .collect();
            if holds_at(&frame.is_subject, node) {
                tests.extend([Scope::LITERAL, Scope::TRIPLE_TERM]);
            }
            if links
                .iter()
                .any(|&(_, a, b, holds)| holds && (a == node || b == node))
            {
                tests.push(Scope::LITERAL);
            }
            let tests = sorted(tests).into_iter();
            let conditions: Vec<Condition> =
                tests.map(|it| (it, solution.holds(passes[it]))).collect();
            vacancies.push(Vacancy {
                node,
                grounds: meeting(encoding, node, &conditions),
                is_constant: false,
                supply: self.supply(&conditions, is_linked(node)),
                conditions,
            });
        }
        (vacancies, links)
    }

    fn supply(&mut self, conditions: &[Condition], varied: bool) -> Rc<Supply> {
        let known = self.supplies.entry((conditions.to_vec(), varied));
        let fresh = || Rc::new(self.pool.supply(conditions, varied));
        known.or_insert_with(fresh).clone()
    }

    /// Requires the order of terms to be transitive where the solution has it otherwise, and says whether
    /// it does anywhere. That is only a guess: numbers of different types are rounded to be compared.
    fn require_transitivity(&self, encoding: &mut Encoding<'_>, solution: &Solution) -> bool {
        let relations = &encoding.terms.relations;
        let at_most = |a, b| relations.get(&(Relation::AtMost, a, b)).copied();
        let mut clauses = Vec::new();
        for (&(relation, a, b), &first) in relations {
            if relation != Relation::AtMost || !solution.holds(first) {
                continue;
            }
            for c in 0..encoding.frame.size {
                if let (Some(second), Some(whole)) = (at_most(b, c), at_most(a, c))
                    && solution.holds(second)
                    && !solution.holds(whole)
                {
                    clauses.push(vec![!first, !second, whole]);
                }
            }
        }
        let is_broken = !clauses.is_empty();
        for clause in clauses {
            self.teach(encoding, clause, false);
        }
        is_broken
    }

    /// If more slots meet a node's conditions than there are terms for, forbids so many.
    fn limit_crowd(
        &mut self,
        encoding: &mut Encoding<'_>,
        solution: &Solution,
        vacancy: &Vacancy,
    ) -> Option<Lesson> {
        let mut supply = vacancy.supply.clone();
        let room = supply.terms.len();
        if room >= encoding.frame.size {
            return None;
        }
        let mut core = vacancy.conditions.clone();
        for index in (0..core.len()).rev() {
            let mut fewer = core.clone();
            fewer.remove(index);
            let wider = self.supply(&fewer, false);
            if wider.terms.len() <= room && wider.is_all >= supply.is_all {
                (core, supply) = (fewer, wider);
            }
        }
        let slots = 0..encoding.frame.size;
        let members: Vec<Vec<Bit>> = slots.map(|slot| meeting(encoding, slot, &core)).collect();
        let is_member = |bits: &&Vec<Bit>| bits.iter().all(|&bit| solution.holds(bit));
        if members.iter().filter(is_member).count() <= room {
            return None;
        }
        let gates = &mut encoding.gates;
        let members: Vec<Bit> = members.into_iter().map(|bits| gates.all(bits)).collect();
        let too_many = gates.at_least(room + 1, &members);
        Some(self.teach(encoding, vec![!too_many], supply.is_all))
    }

    /// Forbids that some nodes are as they are, and linked as they are.
    fn forbid(&self, encoding: &mut Encoding<'_>, culprits: &[&Vacancy], links: &[Link]) -> Lesson {
        let is_culprit = |node: Node| culprits.iter().any(|it| it.node == node);
        let grounds = culprits.iter().flat_map(|it| &it.grounds);
        let mut clause: Vec<Bit> = grounds.map(|&bit| !bit).collect();
        for &(relation, a, b, holds) in links {
            if is_culprit(a) && is_culprit(b) {
                clause.push(encoding.terms.relations[&(relation, a, b)].being(!holds));
            }
        }
        let is_proved = culprits.len() <= 2 && culprits.iter().all(|it| it.supply.is_all);
        self.teach(encoding, clause, is_proved)
    }

    fn teach(&self, encoding: &mut Encoding<'_>, mut clause: Vec<Bit>, is_proved: bool) -> Lesson {
        if !is_proved {
            clause.push(!self.guessing);
        }
        encoding.gates.require(clause);
        if is_proved {
            Lesson::Proved
        } else {
            Lesson::Guessed
        }
    }
}

/// The unknowns that say that a slot is anonymous, and meets some conditions.
fn meeting(encoding: &Encoding<'_>, slot: Node, conditions: &[Condition]) -> Vec<Bit> {
    let passes = &encoding.terms.passes[slot];
    let tests = conditions
        .iter()
        .map(|&(test, wanted)| passes[test].being(wanted));
    tests.chain([encoding.frame.is_anonymous[slot]]).collect()
}

/// Gives the vacancies different terms that keep the links among them, by backtracking.
fn assign(vacancies: &[&Vacancy], links: &[Link]) -> Option<FxHashMap<Node, String>> {
    let mut chosen: FxHashMap<Node, &str> = FxHashMap::default();
    // By vacancy: how many of its terms have been tried with the present choices before it.
    let mut tried = vec![0; vacancies.len()];
    let mut current = 0;
    for _ in 0..MAX_TRIES {
        let Some(vacancy) = vacancies.get(current) else {
            return Some(
                chosen
                    .iter()
                    .map(|(&node, &it)| (node, it.into()))
                    .collect(),
            );
        };
        chosen.remove(&vacancy.node);
        let Some(term) = vacancy.supply.terms.get(tried[current]) else {
            tried[current] = 0;
            current = current.checked_sub(1)?;
            continue;
        };
        tried[current] += 1;
        if chosen.values().any(|taken| taken == term) {
            continue;
        }
        chosen.insert(vacancy.node, term);
        let is_kept = |&(relation, a, b, holds): &Link| match (chosen.get(&a), chosen.get(&b)) {
            (Some(a), Some(b)) => relation.holds(Text(a), Text(b)) == holds,
            // A term that is not related to itself is related to nothing.
            (Some(it), None) | (None, Some(it)) => !holds || relation.holds(Text(it), Text(it)),
            (None, None) => true,
        };
        let is_own = |&&(_, a, b, _): &&Link| a == vacancy.node || b == vacancy.node;
        if links.iter().filter(is_own).all(is_kept) {
            current += 1;
        }
    }
    None
}
