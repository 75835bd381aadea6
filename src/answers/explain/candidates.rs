//! The first pass of an explanation: finding everything that could serve as a reason.
//!
//! A *claim* says that a formula has a value at a node in one model. Its *candidates* are the
//! claims about its operands that push it towards that value, and it *needs* some number of them. A
//! false conjunction, for example, has its false conjuncts as candidates and needs one, while a
//! true conjunction needs all of its conjuncts. The rules are those of the three-valued connectives
//! and quantifiers, read backwards.
//!
//! Two invariants hold for the result, and the next pass, `choice`, relies on both.
//!
//! - The candidates of a true or false claim are all true or false, and any `need` of them imply
//!   it. A claim that needs none is read off the data.
//! - The candidates of an unknown claim are all unknown, and it needs one, which leads on towards
//!   the loop that keeps it open.

use crate::base::error::{Result, fail};
use crate::base::limits::EXPLANATION_LINKS;

use crate::ground::Valuation;
use crate::rdf::{Node, Table};
use crate::schema::{Formula, FormulaId, Logic, PathId, TRUE};
use kleene_semantics::Truth;

/// How many more ends of a path than it needs a quantifier takes as candidates, if its operand
/// reaches no cycle. Any of those ends would do, so the spare ones only offer a shorter route.
const SPARE_CANDIDATES: usize = 16;

/// How many claims are expanded between two checks for cancellation.
const CLAIMS_BETWEEN_CHECKS: usize = 4096;

/// The statement that a formula has a value at a node. There may be millions, so the numbers in it
/// take 32 bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Claim {
    formula: u32,
    pub node: Node,
    pub value: Truth,
    /// Whether an odd number of negations lies between this claim and the shape name above it. This
    /// matters only for loops of unknown claims, so it is `false` for decided claims and for names.
    is_negated: bool,
    /// How many of its candidates are enough.
    pub need: u32,
    /// Where its candidates end in [`Candidates::links`]. They start where the previous claim's
    /// end.
    links_end: u32,
}

impl Claim {
    pub fn formula(self) -> FormulaId {
        FormulaId(self.formula as usize)
    }

    /// Whether the value is true or false.
    pub fn is_decided(self) -> bool {
        self.value != Truth::Unknown
    }
}

/// An edge from a claim to one of its candidates.
#[derive(Clone, Copy)]
pub(super) struct Link {
    candidate: u32,
    /// Whether the candidate is an unknown shape name that occurs under an odd number of negations
    /// in the definition above it. This is the sign of the dependency between the two atoms.
    pub is_negative: bool,
}

impl Link {
    /// The candidate's index in [`Candidates::claims`].
    pub fn candidate(self) -> usize {
        self.candidate as usize
    }
}

/// Any quantifier, in the one form "at least `n` ends of `path` give `operand` the value
/// `counted`", or the negation of that.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub n: usize,
    pub path: PathId,
    pub operand: FormulaId,
    pub counted: Truth,
    pub negated: bool,
}

impl Count {
    /// Reads `≤n E.φ` as `¬≥n+1 E.φ`, and `∀E.φ` as `¬≥1 E.¬φ`. Returns `None` for a formula that
    /// is not a quantifier.
    pub fn of(formula: &Formula) -> Option<Count> {
        let (path, operand) = formula.quantified()?;
        let (n, counted, negated) = match *formula {
            Formula::AtLeast(n, ..) => (n, Truth::True, false),
            // No path has `usize::MAX` ends, so saturating changes no value.
            Formula::AtMost(n, ..) => (n.saturating_add(1), Truth::True, true),
            _ => (1, Truth::False, true),
        };
        Some(Count {
            n,
            path,
            operand,
            counted,
            negated,
        })
    }

    /// Whether there are `n` counted ends, given the value of the quantifier as it is written.
    pub fn is_reached(self, value: Truth) -> Truth {
        value.negated_if(self.negated)
    }
}

/// The graph of the claims that some roots reach, with an edge from each claim to each candidate.
#[derive(Default)]
pub(super) struct Candidates {
    /// The claims in breadth-first order from the roots.
    pub claims: Vec<Claim>,
    /// The candidates of the first claim, then those of the second, and so on.
    links: Vec<Link>,
    /// For a formula, a sign and a node: one more than the claim's index, or 0 if there is none
    /// yet.
    indices: Table<u32>,
}

impl Candidates {
    /// Finds the claims that the `roots` reach. Also returns the index of each root's claim.
    ///
    /// Fails if there are more than [`EXPLANATION_LINKS`] links, or if the run is cancelled.
    pub fn new(
        valuation: &mut Valuation<'_>,
        roots: &[(FormulaId, Node)],
    ) -> Result<(Candidates, Vec<usize>)> {
        let logic = valuation.eval.logic();
        let mut candidates = Candidates::default();
        let mut root_claims = Vec::with_capacity(roots.len());
        for &(formula, node) in roots {
            let value = valuation.value(formula, node);
            let link = candidates.intern(logic, formula, node, value, false);
            root_claims.push(link.candidate());
        }

        // `claims` is also the queue: expanding a claim appends the candidates that are new.
        let mut next = 0;
        while let Some(&claim) = candidates.claims.get(next) {
            // A claim needs no more candidates than it has, so `need` fits whatever count is
            // written.
            candidates.claims[next].need = candidates.expand(valuation, claim) as u32;
            candidates.claims[next].links_end = candidates.links.len() as u32;
            if candidates.links.len() > EXPLANATION_LINKS {
                fail!(
                    Limit,
                    "the explanation has more than the limit of {EXPLANATION_LINKS} links"
                );
            }
            if next % CLAIMS_BETWEEN_CHECKS == 0 {
                valuation.eval.monitor.check()?;
            }
            next += 1;
        }
        Ok((candidates, root_claims))
    }

    /// The links to a claim's candidates, in the order of the formula's operands or the path's
    /// ends.
    pub fn of(&self, claim: usize) -> &[Link] {
        let start = match claim {
            0 => 0,
            _ => self.claims[claim - 1].links_end,
        };
        &self.links[start as usize..self.claims[claim].links_end as usize]
    }

    /// Returns a link to the claim about `formula` at `node`, and adds that claim if it is new.
    ///
    /// An unknown sub-formula has one claim for each sign in which it is reached, so that the sign
    /// can be carried down to the names in it. A name has one claim, and its sign goes on the link.
    fn intern(
        &mut self,
        logic: &Logic,
        formula: FormulaId,
        node: Node,
        value: Truth,
        is_negated: bool,
    ) -> Link {
        let has_sign = is_negated && value == Truth::Unknown;
        let is_name = logic.is_name(formula);
        let is_negated = has_sign && !is_name;
        let key = 2 * formula.0 + usize::from(is_negated);
        let slot = self.indices.slot(key, node);
        if *slot == 0 {
            self.claims.push(Claim {
                formula: formula.0 as u32,
                node,
                value,
                is_negated,
                need: 0,
                links_end: 0,
            });
            *slot = self.claims.len() as u32;
        }
        Link {
            candidate: *slot - 1,
            is_negative: has_sign && is_name,
        }
    }

    /// Adds a candidate to the claim that is being expanded.
    fn add_candidate(
        &mut self,
        logic: &Logic,
        mut formula: FormulaId,
        node: Node,
        value: Truth,
        is_negated: bool,
    ) {
        // A shape that is not a name only stands for its body, so it gets no claim of its own.
        while let Formula::Shape(shape) = logic[formula]
            && !logic[shape].is_name
        {
            formula = logic[shape].body;
        }
        let link = self.intern(logic, formula, node, value, is_negated);
        self.links.push(link);
    }

    /// Adds a claim's candidates, and returns how many of them it needs.
    fn expand(&mut self, valuation: &mut Valuation<'_>, claim: Claim) -> usize {
        let formula = &valuation.eval.logic()[claim.formula()];
        match Count::of(formula) {
            Some(count) => self.expand_quantifier(valuation, claim, count),
            None => self.expand_connective(valuation, claim),
        }
    }

    /// Expands a formula whose operands are read at the claim's own node. A shape's operand is its
    /// body. A test has no operands, and so needs none.
    fn expand_connective(&mut self, valuation: &mut Valuation<'_>, claim: Claim) -> usize {
        let logic = valuation.eval.logic();
        let formula = &logic[claim.formula()];
        let operands: Vec<(FormulaId, Truth)> = match *formula {
            Formula::Shape(shape) => vec![(logic[shape].body, claim.value)],
            _ => formula
                .operands()
                .iter()
                .map(|&operand| (operand, valuation.value(operand, claim.node)))
                .collect(),
        };
        let true_operands = operands
            .iter()
            .filter(|&&(_, value)| value == Truth::True)
            .count();

        // `wanted` is the value that makes an operand a candidate, or `None` if they all are.
        let (wanted, need) = match (formula, claim.value) {
            (_, Truth::Unknown)
            | (Formula::Shape(_), _)
            | (Formula::And(_), Truth::False)
            | (Formula::Or(_), Truth::True) => (Some(claim.value), 1),
            (Formula::Xone(_), Truth::False) if true_operands > 1 => (Some(Truth::True), 2),
            _ => (None, operands.len()),
        };
        // A member of `xone` occurs in both signs. A decided claim must link it only once, or it
        // would count twice towards `need`.
        let signs = if claim.is_decided() {
            &[false]
        } else {
            formula.signs()
        };
        for &(operand, value) in &operands {
            if wanted.is_none_or(|wanted| value == wanted) {
                for &sign in signs {
                    self.add_candidate(logic, operand, claim.node, value, claim.is_negated ^ sign);
                }
            }
        }
        need
    }

    /// Expands a quantifier, whose candidates are claims about its operand at the ends of its path.
    fn expand_quantifier(
        &mut self,
        valuation: &mut Valuation<'_>,
        claim: Claim,
        count: Count,
    ) -> usize {
        let eval = valuation.eval;
        let logic = eval.logic();
        let is_reached = count.is_reached(claim.value);
        if is_self_evident(logic, count.operand, is_reached) {
            return 0;
        }
        let (wanted, need) = match is_reached {
            Truth::True => (count.counted, count.n),
            Truth::Unknown => (Truth::Unknown, 1),
            // Enough ends must be ruled out that fewer than `n` are left.
            Truth::False => {
                let ends = eval.ends(count.path, claim.node).len();
                (!count.counted, (ends + 1).saturating_sub(count.n))
            }
        };
        if need == 0 {
            return 0;
        }
        // With a recursive operand, any end may be the only one whose argument has no cycle.
        let limit = if logic.is_recursive(count.operand) {
            usize::MAX
        } else {
            need + SPARE_CANDIDATES
        };
        // Of the quantifiers, only `≤n` has its operand in a negative position.
        let is_at_most = matches!(logic[claim.formula()], Formula::AtMost(..));
        let is_negated = claim.is_negated ^ is_at_most;
        let Count { path, operand, .. } = count;
        for end in valuation.ends_with(path, operand, (wanted, false), claim.node, limit) {
            self.add_candidate(logic, operand, end, wanted, is_negated);
        }
        need
    }
}

/// Whether a quantifier over this operand is explained well enough by listing the values that were
/// found, so that a step for each value would add nothing.
///
/// That is so if the operand looks only at the term itself. For a conjunction of such tests it is
/// so only if the count is not reached. Otherwise the reader wants to see, say, which test a value
/// fails.
fn is_self_evident(logic: &Logic, operand: FormulaId, is_reached: Truth) -> bool {
    let is_term_test =
        |formula: FormulaId| matches!(logic[formula], Formula::In(_) | Formula::Test(_));
    match &logic[operand] {
        Formula::And(conjuncts) => {
            is_reached == Truth::False && conjuncts.iter().all(|&conjunct| is_term_test(conjunct))
        }
        _ => operand == TRUE || is_term_test(operand),
    }
}
