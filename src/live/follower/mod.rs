//! Follows a change of the graph to the results, and holds all that is known of the graph as it was.
//!
//! To follow a change gives an [`Update`], and changes nothing here but the fixpoint and what the
//! evaluator remembers. The update is then kept, or those two are put back.
//!
//! `reach` goes from the changed atoms to the targets, and `judging` from those to the update.

mod judging;
mod reach;

use super::atoms::{Atoms, Revision, may_lack_models};
use super::groups::{Group, GroupId, Groups};
use super::judge::{Judge, NoModel};
use super::ledger::{Entries, Ledger};
use super::readers::{ChangedFormulas, Readers, definition_of};
use super::targets::{Concerned, Targets};
use super::{AtomKey, Renumbering, TargetKey};
use crate::base::error::{ErrorKind, Result, fail};
use crate::base::limits::COMPUTED_LEVELS;
use crate::base::lists::sorted;
use crate::eval::Evaluator;
use crate::ground::TargetNodes;
use crate::rdf::{Delta, Node};
use crate::schema::{FormulaId, Part};
use rustc_hash::FxHashSet;

pub(super) struct Follower {
    pub eval: Evaluator,
    pub judge: Judge,
    pub targets: Targets,
    pub ledger: Ledger,
    pub no_model: Option<NoModel>,
    pub atoms: Atoms,
    groups: Groups,
    readers: Readers,
    /// The names with atoms that are values of `sh:property`, and so pass their results on.
    linked_names: Vec<FormulaId>,
    /// Whether `atoms` cannot be relied on, so that the next change is not followed from them.
    must_start_over: bool,
}

/// What a change does to the targets and their results.
#[derive(Default)]
pub(super) struct Update {
    pub joined: Vec<TargetKey>,
    pub left: FxHashSet<TargetKey>,
    pub entries: Entries,
    pub no_model: Option<NoModel>,
    /// The groups that are gone, or `None` if all are.
    dissolved: Option<FxHashSet<GroupId>>,
    formed: Vec<Group>,
    /// If all was grounded afresh, the atoms from before.
    earlier_atoms: Option<Atoms>,
}

impl Follower {
    /// A follower that knows of no target yet. [`Follower::start_over`] finds them.
    pub fn new(mut eval: Evaluator, judge: Judge, targets: Targets) -> Follower {
        let logic = eval.logic();
        let mut roots = targets.roots(logic);
        if may_lack_models(logic, judge.semantics) {
            let odd_names = logic.facts.dependencies.on_odd_cycle.iter();
            roots.extend(odd_names.map(|&name| Part::Formula(logic.reference(name))));
        }
        let links = logic.shapes.iter().flat_map(|shape| shape.properties());
        let mut linked_names = sorted(links.map(|shape| logic.reference(shape)));
        linked_names.retain(|&name| definition_of(logic, name) != name);
        let has_unnamed_nodes = targets.reach_unnamed_nodes();
        let atoms = Atoms::new(logic, judge.semantics, has_unnamed_nodes);
        let readers = Readers::new(&mut eval, roots);
        readers.build_indexes(&eval);
        Follower {
            atoms,
            ledger: Ledger::default(),
            readers,
            eval,
            judge,
            targets,
            no_model: None,
            groups: Groups::default(),
            linked_names,
            must_start_over: false,
        }
    }

    /// Follows a change that the evaluator's graph has had. After an error, [`Follower::undo`] must
    /// be told of the change back.
    pub fn follow(&mut self, delta: &Delta) -> Result<Update> {
        let changed = self.readers.of_triples(&mut self.eval, delta);
        // An atom that nothing mentions any more could leave no model, unless its node is known to
        // have left the graph.
        let logic = self.eval.logic();
        let has_stray_atoms =
            self.targets.reach_unnamed_nodes() && may_lack_models(logic, self.judge.semantics);
        if self.must_start_over || has_stray_atoms {
            return self.start_over();
        }
        let outcome = self.with_computed_terms(|it| it.follow_from(&changed, delta.moved_nodes()));
        match outcome {
            // The fault may lie at such an atom, where validating afresh would not meet it.
            Err(error) if !matches!(error.kind(), ErrorKind::Timeout | ErrorKind::Cancelled) => {
                self.eval.forget_all();
                self.start_over()
            }
            _ => outcome,
        }
    }

    /// Validates the whole graph.
    pub fn start_over(&mut self) -> Result<Update> {
        let fresh = self.no_atoms();
        let earlier = std::mem::replace(&mut self.atoms, fresh);
        let outcome = self.with_computed_terms(|it| {
            let mut concerned = it.targets.select_all(&it.eval);
            it.revise_atoms(&mut concerned, |it, targets| {
                it.atoms.begin(&it.eval, &it.judge.plan, targets)
            })?;
            it.judge_all(concerned)
        });
        match outcome {
            Ok(update) => Ok(Update {
                earlier_atoms: Some(earlier),
                ..update
            }),
            Err(error) => {
                self.atoms = earlier;
                Err(error)
            }
        }
    }

    fn no_atoms(&self) -> Atoms {
        Atoms::new(
            self.eval.logic(),
            self.judge.semantics,
            self.targets.reach_unnamed_nodes(),
        )
    }

    /// Does some work, and does it again for as long as it needs nodes for terms that it computes.
    /// After an error the atoms are as they were.
    fn with_computed_terms<T>(&mut self, work: impl Fn(&mut Follower) -> Result<T>) -> Result<T> {
        for _ in 0..COMPUTED_LEVELS {
            let outcome = work(self).and_then(|it| self.eval.finish().map(|()| it));
            if outcome.is_ok() {
                return outcome;
            }
            self.atoms.undo();
            if !self.eval.add_missing_terms() {
                return outcome;
            }
        }
        fail!(
            Limit,
            "node expressions keep computing values from computed values, past the limit of \
             {COMPUTED_LEVELS} levels"
        );
    }

    fn follow_from(&mut self, changed: &ChangedFormulas, moved: &[Node]) -> Result<Update> {
        let mut concerned = self.targets.after_edit(&self.eval, changed, moved);
        let revision = self.revise_atoms(&mut concerned, |it, targets| {
            (it.atoms).revise(&it.eval, &it.judge.plan, targets, changed, moved)
        })?;
        let atoms = match revision {
            Some(revision) => self.follow_atoms(&revision, changed, &mut concerned.targets),
            None => Vec::new(),
        };
        match &self.no_model {
            None => self.judge_some(concerned, atoms),
            Some(no_model) if atoms.iter().any(|atom| no_model.atoms.contains(atom)) => {
                concerned.targets.extend(self.targets.all());
                self.judge_all(concerned)
            }
            Some(no_model) => Ok(Update {
                no_model: Some(no_model.clone()),
                ..self.membership(concerned)
            }),
        }
    }

    /// Lets `revise` ground the concerned targets that reach a cycle, unless the schema has none.
    /// Where that shows a selector to be false in every model, the node is no focus node.
    fn revise_atoms(
        &mut self,
        concerned: &mut Concerned,
        revise: impl FnOnce(&mut Follower, &[TargetNodes]) -> Result<Revision>,
    ) -> Result<Option<Revision>> {
        let logic = self.eval.logic();
        if logic.facts.dependencies.cycles.is_empty() {
            return Ok(None);
        }
        concerned.tidy();
        let mut recursive = concerned.targets.clone();
        recursive.retain(|&(shape, _)| self.targets.is_recursive(logic, shape));
        let request = self.targets.as_request(logic, &recursive);
        let revision = revise(self, &request)?;

        let mut grounded = revision.problem.targets.iter().peekable();
        recursive.retain(|&key| {
            grounded
                .next_if(|it| (it.shape(), it.node) == key)
                .is_none()
        });
        concerned
            .targets
            .retain(|key| recursive.binary_search(key).is_err());
        recursive.retain(|&key| self.targets.contains(key));
        concerned.left.extend(recursive);
        Ok(Some(revision))
    }

    pub fn keep(&mut self, update: Update) {
        self.atoms.keep();
        self.must_start_over &= update.earlier_atoms.is_none();
        self.targets.keep(&update.joined, &update.left);
        self.ledger.enter(update.entries);
        self.no_model = update.no_model;
        if update.dissolved.is_none() {
            self.groups = Groups::default();
        }
        (self.groups).replace(update.dissolved.unwrap_or_default(), update.formed);
    }

    /// Goes back to before a change, after the graph has had the change back. There is no update if
    /// following the change has failed.
    pub fn undo(&mut self, update: Option<Update>, change_back: &Delta) {
        match update.and_then(|update| update.earlier_atoms) {
            Some(earlier) => self.atoms = earlier,
            None => self.atoms.undo(),
        }
        self.readers.of_triples(&mut self.eval, change_back);
        if self.eval.finish().is_err() {
            self.eval.forget_all();
        }
    }

    /// Replaces the nodes of the targets and of the results.
    pub fn renumber(&mut self, number: Renumbering<'_>) {
        self.targets.renumber(number);
        self.ledger.renumber(number);
        for (_, node, _) in self.no_model.iter_mut().flat_map(|it| &mut it.cycle) {
            *node = number(*node);
        }
    }

    /// Forgets the atoms, ahead of [`Follower::ground_afresh`]. That frees their memory early.
    pub fn drop_atoms(&mut self) {
        self.atoms = self.no_atoms();
    }

    /// Grounds the targets again after the terms have been numbered anew, which leaves out the atoms
    /// that nothing mentions. No value changes, so the groups and the results still hold.
    pub fn ground_afresh(&mut self, numbers: &[Option<Node>]) {
        self.eval.forget_all();
        self.readers.build_indexes(&self.eval);
        let outcome = self.with_computed_terms(|it| {
            let mut concerned = Concerned::default();
            concerned.targets.extend(it.targets.all());
            it.revise_atoms(&mut concerned, |it, targets| {
                it.atoms.begin(&it.eval, &it.judge.plan, targets)
            })
        });
        if outcome.is_err() {
            self.eval.forget_all();
            self.must_start_over = true;
        }
        self.atoms.keep();
        let new_key = |(formula, node): AtomKey| {
            let key = (formula, numbers[node as usize]?);
            self.atoms.value(key).map(|_| key)
        };
        self.groups.renumber(numbers, new_key);
        if let Some(no_model) = &mut self.no_model {
            no_model.atoms = no_model.atoms.iter().copied().filter_map(new_key).collect();
        }
    }
}
