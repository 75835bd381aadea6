//! Everything that could serve as a reason: each formula at a node, with the operands that push it towards the
//! value that it has, and how many of those are enough.

use crate::base::error::{Result, fail};
use crate::base::limits::EXPLANATION_LINKS;
use crate::eval::Table;
use crate::ground::Valuation;
use crate::rdf::Node;
use crate::schema::{Formula, FormulaId, Logic, PathId, TRUE};
use kleene_semantics::Truth;

/// How many operands that reach no cycle are looked at, beyond those needed, for a short route.
const SPARE: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Claim {
    formula: u32,
    pub node: Node,
    pub value: Truth,
    /// For an unknown claim: an odd number of negations lies between it and the name above.
    odd: bool,
    /// How many of its candidates are enough.
    pub need: u32,
    end: u32,
}

impl Claim {
    pub fn formula(self) -> FormulaId {
        FormulaId(self.formula as usize)
    }
}

#[derive(Default)]
pub(super) struct Candidates {
    pub claims: Vec<Claim>,
    /// Each claim's candidates in turn. The sign says that a name is reached through a negation.
    links: Vec<(u32, bool)>,
    /// One more than a claim's place.
    places: Table<u32>,
}

/// `≥n E.φ` or `≥n E.¬φ`, or the negation of that, which every quantifier is.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub n: usize,
    pub path: PathId,
    pub operand: FormulaId,
    pub counted: Truth,
    pub negated: bool,
}

impl Count {
    pub fn of(formula: &Formula) -> Option<Count> {
        let (path, operand) = formula.quantified()?;
        let (n, counted, negated) = match *formula {
            Formula::AtLeast(n, ..) => (n, Truth::True, false),
            Formula::AtMost(n, ..) => (n + 1, Truth::True, true),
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
}

impl Candidates {
    /// The claims that some roots reach, and the roots' places.
    pub fn new(
        valuation: &mut Valuation<'_>,
        roots: &[(FormulaId, Node)],
    ) -> Result<(Candidates, Vec<usize>)> {
        let (mut all, logic) = (Candidates::default(), valuation.eval.logic());
        let roots = roots
            .iter()
            .map(|&(f, node)| all.place(logic, f, node, valuation.value(f, node), false).0);
        let roots: Vec<usize> = roots.map(|place| place as usize).collect();
        let mut next = 0;
        while let Some(&claim) = all.claims.get(next) {
            all.claims[next].need = all.expand(valuation, claim) as u32;
            all.claims[next].end = all.links.len() as u32;
            if all.links.len() > EXPLANATION_LINKS {
                fail!(
                    Limit,
                    "the explanation has more than the limit of {EXPLANATION_LINKS} links"
                );
            } else if next % 4096 == 0 {
                valuation.eval.monitor.check()?;
            }
            next += 1;
        }
        Ok((all, roots))
    }

    pub fn of(&self, claim: usize) -> &[(u32, bool)] {
        let start = claim
            .checked_sub(1)
            .map_or(0, |previous| self.claims[previous].end);
        &self.links[start as usize..self.claims[claim].end as usize]
    }

    fn place(
        &mut self,
        logic: &Logic,
        formula: FormulaId,
        node: Node,
        value: Truth,
        odd: bool,
    ) -> (u32, bool) {
        let (odd, is_atom) = (odd && value == Truth::Unknown, logic.is_name(formula));
        let slot = self
            .places
            .slot(2 * formula.0 + usize::from(odd && !is_atom), node);
        if *slot == 0 {
            self.claims.push(Claim {
                formula: formula.0 as u32,
                node,
                value,
                odd: odd && !is_atom,
                need: 0,
                end: 0,
            });
            *slot = self.claims.len() as u32;
        }
        (*slot - 1, odd && is_atom)
    }

    fn link(&mut self, logic: &Logic, mut formula: FormulaId, node: Node, value: Truth, odd: bool) {
        while let Formula::Shape(shape) = logic[formula]
            && !logic[shape].is_name
        {
            formula = logic[shape].body;
        }
        let link = self.place(logic, formula, node, value, odd);
        self.links.push(link);
    }

    /// Links a claim's candidates, and says how many it needs.
    fn expand(&mut self, valuation: &mut Valuation<'_>, claim: Claim) -> usize {
        let (
            logic,
            Claim {
                node, value, odd, ..
            },
        ) = (valuation.eval.logic(), claim);
        let formula = &logic[claim.formula()];
        if let Some(count) = Count::of(formula) {
            return self.expand_count(valuation, claim, count);
        }
        let members: Vec<(FormulaId, Truth)> = match *formula {
            Formula::Shape(shape) => vec![(logic[shape].body, value)],
            _ => formula
                .operands()
                .iter()
                .map(|&member| (member, valuation.value(member, node)))
                .collect(),
        };
        let holding = members
            .iter()
            .filter(|member| member.1 == Truth::True)
            .count();
        let (wanted, need) = match (formula, value) {
            (_, Truth::Unknown) | (Formula::Shape(_), _) => (Some(value), 1),
            (Formula::And(_), Truth::False) | (Formula::Or(_), Truth::True) => (Some(value), 1),
            (Formula::Xone(_), Truth::False) if holding > 1 => (Some(Truth::True), 2),
            _ => (None, members.len()),
        };
        let signs = if value == Truth::Unknown {
            formula.signs()
        } else {
            &[false]
        };
        for &(member, value) in members
            .iter()
            .filter(|member| wanted.is_none_or(|wanted| member.1 == wanted))
        {
            signs
                .iter()
                .for_each(|&sign| self.link(logic, member, node, value, odd ^ sign));
        }
        need
    }

    fn expand_count(&mut self, valuation: &mut Valuation<'_>, claim: Claim, count: Count) -> usize {
        let (eval, logic) = (valuation.eval, valuation.eval.logic());
        let is_enough = claim.value.negated_if(count.negated);
        // Such a claim says all there is to say, together with the values that were found.
        let is_plain =
            |formula: FormulaId| matches!(logic[formula], Formula::In(_) | Formula::Test(_));
        let operand = &logic[count.operand];
        let has_plain_parts =
            matches!(operand, Formula::And(_)) && operand.operands().iter().all(|&f| is_plain(f));
        if count.operand == TRUE
            || is_plain(count.operand)
            || (has_plain_parts && is_enough == Truth::False)
        {
            return 0;
        }
        let (wanted, need) = match is_enough {
            Truth::True => (count.counted, count.n),
            Truth::Unknown => (Truth::Unknown, 1),
            Truth::False => (
                !count.counted,
                (eval.ends(count.path, claim.node).len() + 1).saturating_sub(count.n),
            ),
        };
        let limit = match need {
            0 => return 0,
            _ if logic.is_recursive(count.operand) => usize::MAX,
            _ => need + SPARE,
        };
        let odd = claim.odd ^ matches!(logic[claim.formula()], Formula::AtMost(..));
        for end in valuation.ends_with(
            count.path,
            count.operand,
            (wanted, false),
            claim.node,
            limit,
        ) {
            self.link(logic, count.operand, end, wanted, odd);
        }
        need
    }
}
