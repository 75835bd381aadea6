//! The atoms of the recursive shapes, with their values in the fixpoint that all models refine.
//!
//! An atom is made when a target or a definition first mentions it, and is kept up from then on,
//! even when nothing mentions it any more. That changes no value, since an atom depends only on
//! those below it.
//!
//! Only the existence of a total model depends on atoms that no target reaches: on those of the odd
//! cycles, at the named nodes. So there, the atoms at a node that has left the graph are made true.

use super::AtomKey;
use super::readers::{ChangedFormulas, definition_of};
use crate::base::error::Result;
use crate::base::lists::sorted;
use crate::engine::Semantics;
use crate::eval::{Changed, Evaluator};
use crate::ground::{Earlier, Plan, Problem, Request, TargetNodes, ground};
use crate::rdf::{Node, Table};
use crate::schema::{FormulaId, Logic};
use kleene_semantics::{Atom, Maintained, Revised, Truth};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Atoms {
    semantics: Semantics,
    /// Whether the atoms at nodes that have left the graph are made true.
    drops_absent_nodes: bool,
    fixpoint: Maintained,
    by_key: Table<Option<Atom>>,
    /// The formula and the node of each atom, by its index. A formula takes four bytes here.
    keys: Vec<(u32, Node)>,
    /// The formulas that have atoms, by the formula that defines those.
    by_definition: FxHashMap<FormulaId, Vec<FormulaId>>,
    formulas: FxHashSet<FormulaId>,
    /// The atoms that the last revision has added, unless it has been kept.
    added: Vec<Atom>,
    /// How many atoms have been added and kept.
    pub count: usize,
}

/// What a revision has done.
pub(super) struct Revision {
    /// The targets as they have been grounded, which leaves out some of a recursive selector.
    pub problem: Problem,
    /// The atoms that are new, or have a new definition.
    pub defined: Vec<Atom>,
    /// The atoms from before that have another value.
    pub changed: Vec<Atom>,
}

/// Whether an odd cycle at any node may leave a semantics without a model.
pub(super) fn may_lack_models(logic: &Logic, semantics: Semantics) -> bool {
    semantics.is_total() && !logic.facts.dependencies.on_odd_cycle.is_empty()
}

impl Atoms {
    /// No atoms. With `has_unnamed_nodes`, a target may reach a node that is not named.
    pub fn new(logic: &Logic, semantics: Semantics, has_unnamed_nodes: bool) -> Atoms {
        Atoms {
            semantics,
            drops_absent_nodes: may_lack_models(logic, semantics) && !has_unnamed_nodes,
            fixpoint: match semantics.base() {
                Semantics::KripkeKleene => Maintained::kripke_kleene(),
                _ => Maintained::well_founded(),
            },
            by_key: Table::default(),
            keys: Vec::new(),
            by_definition: FxHashMap::default(),
            formulas: FxHashSet::default(),
            added: Vec::new(),
            count: 0,
        }
    }

    fn atom(&self, (formula, node): AtomKey) -> Option<Atom> {
        self.by_key.get(formula.0, node)
    }

    pub fn key(&self, atom: Atom) -> AtomKey {
        let (formula, node) = self.keys[atom.index()];
        (FormulaId(formula as usize), node)
    }

    /// The value of an atom, if there is one.
    pub fn value(&self, key: AtomKey) -> Option<Truth> {
        Some(self.fixpoint.value(self.atom(key)?))
    }

    /// Returns all atoms. `keys` has leftovers where the fixpoint has gates, or has freed a place.
    pub fn all(&self) -> impl Iterator<Item = AtomKey> {
        self.keys
            .iter()
            .enumerate()
            .filter_map(|(index, &(formula, node))| {
                let key = (FormulaId(formula as usize), node);
                (self.atom(key)?.index() == index).then_some(key)
            })
    }

    /// Returns the atoms whose definitions are among some formulas, in no order.
    pub fn reading(&self, changed: &ChangedFormulas) -> Vec<AtomKey> {
        let mut keys = Vec::new();
        for (definition, at) in changed {
            for &formula in self.by_definition.get(definition).into_iter().flatten() {
                match at {
                    Changed::At(nodes) => keys.extend(self.among(formula, nodes)),
                    Changed::Anywhere => keys.extend(self.all().filter(|key| key.0 == formula)),
                }
            }
        }
        keys
    }

    fn among(&self, formula: FormulaId, nodes: &[Node]) -> impl Iterator<Item = AtomKey> {
        let keys = nodes.iter().map(move |&node| (formula, node));
        keys.filter(|&key| self.atom(key).is_some())
    }

    /// Grounds some targets for the first time, with whatever else the semantics needs.
    pub fn begin(
        &mut self,
        eval: &Evaluator,
        plan: &Plan,
        targets: &[TargetNodes],
    ) -> Result<Revision> {
        let request = Request {
            targets,
            ..self.semantics.request()
        };
        self.ground(eval, plan, request, &[])
    }

    /// Grounds again the atoms whose definitions may have changed, adds those that some targets
    /// mention, and repairs the fixpoint. `moved` has the nodes that have entered the graph or left it.
    /// After an error nothing has changed.
    pub fn revise(
        &mut self,
        eval: &Evaluator,
        plan: &Plan,
        targets: &[TargetNodes],
        changed: &ChangedFormulas,
        moved: &[Node],
    ) -> Result<Revision> {
        let logic = eval.logic();
        let mut redefined = self.reading(changed);
        let mut entered = Vec::new();
        let mut probes = Vec::new();
        if self.drops_absent_nodes {
            for &formula in &self.formulas {
                redefined.extend(self.among(formula, moved));
            }
            entered.extend(moved.iter().filter(|&&node| eval.is_in_domain(node)));
            let odd_names = logic.facts.dependencies.on_odd_cycle.iter();
            probes.extend(odd_names.map(|&name| (logic.reference(name), &entered[..])));
        }
        let request = Request {
            targets,
            probes: &probes,
            odd_cycles_everywhere: false,
            ..self.semantics.request()
        };
        self.ground(eval, plan, request, &sorted(redefined))
    }

    /// Grounds a request and some atoms, which ascend, as far as the other atoms that exist.
    fn ground(
        &mut self,
        eval: &Evaluator,
        plan: &Plan,
        request: Request<'_>,
        redefined: &[AtomKey],
    ) -> Result<Revision> {
        let is_redefined = |key: &AtomKey| redefined.binary_search(key).is_ok();
        let value = |formula: FormulaId, node: Node| {
            let key = (formula, node);
            let stays = self.atom(key).is_some() && !is_redefined(&key);
            let is_dropped = self.drops_absent_nodes && !eval.is_in_domain(node);
            (stays || is_dropped).then_some(Truth::True)
        };
        let earlier = Some(Earlier {
            plan,
            value: &value,
            atoms: redefined,
        });
        let problem = ground(eval, Request { earlier, ..request })?;

        let mut defined = Vec::new();
        let mut roles = vec![None; problem.circuit.size()];
        for (atom, key) in problem.labelled_atoms() {
            roles[atom.index()] = Some(match self.atom(key) {
                Some(own) if is_redefined(&key) => {
                    defined.push(own);
                    Revised::Redefined(own)
                }
                Some(own) => Revised::Unchanged(own),
                None => Revised::New(self.semantics.order(problem.order(atom))),
            });
        }
        let role =
            |atom: Atom| roles[atom.index()].expect("nothing is tolerated, so it has a label");
        let revision = self.fixpoint.revise(&problem.circuit, role);

        // Both lists ascend by the atoms of the circuit.
        let mut labels = problem.labelled_atoms();
        for (atom, own) in revision.added {
            let label = labels.find(|&(other, _)| other == atom);
            let (_, key) = label.expect("it has a label");
            self.register(eval.logic(), own, key);
            defined.push(own);
        }
        drop(labels);
        Ok(Revision {
            problem,
            defined,
            changed: revision.changed,
        })
    }

    fn register(&mut self, logic: &Logic, atom: Atom, (formula, node): AtomKey) {
        *self.by_key.slot(formula.0, node) = Some(atom);
        if self.keys.len() <= atom.index() {
            self.keys.resize(atom.index() + 1, (0, 0));
        }
        self.keys[atom.index()] = (formula.0 as u32, node);
        self.added.push(atom);
        if self.formulas.insert(formula) {
            let defined = self.by_definition.entry(definition_of(logic, formula));
            defined.or_default().push(formula);
        }
    }

    pub fn keep(&mut self) {
        self.count += std::mem::take(&mut self.added).len();
        self.fixpoint.keep();
    }

    /// Takes the last revision back, unless it has been kept.
    pub fn undo(&mut self) {
        for atom in std::mem::take(&mut self.added) {
            let (formula, node) = self.key(atom);
            *self.by_key.slot(formula.0, node) = None;
        }
        self.fixpoint.undo();
    }
}
