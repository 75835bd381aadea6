//! Follows a change of the graph to the results, and holds all that is known of the graph as it was.
//!
//! To follow a change gives an [`Update`], and changes nothing here but the fixpoint and what the
//! evaluator remembers. The update is then kept, or those two are put back.

use super::atoms::{Atoms, Revision, may_lack_models};
use super::groups::{Group, GroupId, Groups, Region};
use super::judge::{Judge, Judged, NoModel};
use super::ledger::{Entries, Ledger};
use super::readers::{ChangedFormulas, Readers, definition_of};
use super::targets::{Concerned, Targets};
use super::{AtomKey, Renumbering, TargetKey};
use crate::base::error::{ErrorKind, Result, fail};
use crate::base::limits::COMPUTED_LEVELS;
use crate::base::lists::sorted;
use crate::eval::Evaluator;
use crate::ground::{Problem, TargetNodes};
use crate::rdf::{Delta, Node};
use crate::schema::{FormulaId, Logic, Part};
use kleene_semantics::Truth;
use rustc_hash::{FxHashMap, FxHashSet};

/// How often a region may be grounded and found to reach further groups. After that it takes all
/// groups, since to go on one by one could take quadratic time.
const MAX_GROWTHS: usize = 4;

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
        let ledger = Ledger::new(logic, targets.shapes());
        let readers = Readers::new(&mut eval, roots);
        readers.build_indexes(&eval);
        Follower {
            atoms,
            ledger,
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

    /// Adds the targets whose results a revision may have changed. If there is search, it returns
    /// the atoms whose part in that may have changed.
    fn follow_atoms(
        &mut self,
        revision: &Revision,
        changed: &ChangedFormulas,
        targets: &mut Vec<TargetKey>,
    ) -> Vec<AtomKey> {
        let searches = self.judge.searches();
        // At the end of a long chain there may be one target, and no need to walk there again.
        if !searches && revision.changed.len() > self.targets.count {
            targets.extend(self.targets.all());
            return Vec::new();
        }
        let key = |&atom: &_| self.atoms.key(atom);
        let mut seeds: Vec<AtomKey> = revision.changed.iter().map(key).collect();
        let mut atoms = Vec::new();
        if searches {
            atoms.extend(&seeds);
            atoms.extend(revision.defined.iter().map(key));
        }
        seeds.extend(self.failing_links(changed));
        let readers = self.add_readers(seeds, targets);
        atoms.extend(readers.into_iter().filter(|_| searches));
        atoms
    }

    /// Adds the targets whose results may change with the values or the results of some atoms.
    /// Returns the atoms whose definitions read those.
    fn add_readers(
        &mut self,
        mut seeds: Vec<AtomKey>,
        targets: &mut Vec<TargetKey>,
    ) -> Vec<AtomKey> {
        let mut readers = Vec::new();
        let mut passed_on = FxHashSet::default();
        while !seeds.is_empty() {
            let names = by_name(self.eval.logic(), seeds);
            let changed = self.readers.of_names(&self.eval, names);
            self.targets.add_reading(&changed, targets);
            if self.judge.searches() {
                readers.extend(self.atoms.reading(&changed));
            }
            seeds = self.failing_links(&changed);
            seeds.retain(|&atom| passed_on.insert(atom));
        }
        readers
    }

    /// Returns the atoms of `linked_names` that have results, and may have others than before.
    fn failing_links(&self, changed: &ChangedFormulas) -> Vec<AtomKey> {
        if self.linked_names.is_empty() {
            return Vec::new();
        }
        let mut atoms = self.atoms.reading(changed);
        atoms.retain(|&atom| {
            self.linked_names.binary_search(&atom.0).is_ok()
                && self.atoms.value(atom) != Some(Truth::True)
        });
        atoms
    }

    /// Judges the concerned targets and, if there is search, the groups of those and of some atoms.
    fn judge_some(&mut self, mut concerned: Concerned, atoms: Vec<AtomKey>) -> Result<Update> {
        let mut region = Region::default();
        let mut met = atoms.clone();
        region.atoms = atoms;
        let mut growths = 0;
        let problem = loop {
            if self.judge.searches() {
                self.grow(&mut region, &mut concerned, met, growths >= MAX_GROWTHS);
            }
            concerned.tidy();
            let problem = self.ground(&concerned.targets, &mut region.atoms)?;
            let keys = problem.labelled_atoms().map(|(_, key)| key);
            met = keys
                .filter(|&key| self.groups.is_outside(key, &region))
                .collect();
            if met.is_empty() {
                break problem;
            }
            growths += 1;
        };
        let judged = (self.judge).decide(&self.eval, &problem, &self.atoms, &self.groups)?;
        Ok(self.update(concerned, judged, Some(region.dissolved)))
    }

    /// Dissolves the groups of some atoms and of the concerned targets, or else all. Their targets
    /// become concerned, and so does any other whose results were read in one of their models.
    fn grow(
        &mut self,
        region: &mut Region,
        concerned: &mut Concerned,
        atoms: Vec<AtomKey>,
        takes_all: bool,
    ) {
        let mut freed = if takes_all {
            self.groups.dissolve_all(region)
        } else {
            let targets = concerned.targets.iter().chain(&concerned.left).copied();
            self.groups.dissolve(atoms.into_iter(), targets, region)
        };
        while !freed.is_empty() {
            let mut failing = Vec::new();
            self.add_readers(freed, &mut failing);
            failing.retain(|key| self.ledger.failing.contains_key(key));
            concerned.targets.extend(&failing);
            freed = self
                .groups
                .dissolve(std::iter::empty(), failing.into_iter(), region);
        }
        concerned.targets.append(&mut region.targets);
    }

    /// Judges all targets, which must be the concerned ones, with all open atoms.
    fn judge_all(&mut self, mut concerned: Concerned) -> Result<Update> {
        concerned.tidy();
        let mut atoms = Vec::new();
        if self.judge.searches() {
            atoms.extend(self.atoms.all());
        }
        let problem = self.ground(&concerned.targets, &mut atoms)?;
        let judged = (self.judge).decide(&self.eval, &problem, &self.atoms, &Groups::default())?;
        Ok(self.update(concerned, judged, None))
    }

    /// Grounds some targets, which ascend, and the open ones of some atoms.
    fn ground(&self, targets: &[TargetKey], atoms: &mut Vec<AtomKey>) -> Result<Problem> {
        atoms.retain(|&atom| self.atoms.value(atom) == Some(Truth::Unknown));
        atoms.sort_unstable();
        let targets = self.targets.as_request(self.eval.logic(), targets);
        let targets = (&targets[..], self.targets.are_own);
        self.judge.ground(&self.eval, &self.atoms, targets, atoms)
    }

    /// The update that changes only which nodes are focus nodes.
    fn membership(&self, mut concerned: Concerned) -> Update {
        concerned.tidy();
        concerned.targets.retain(|&key| !self.targets.contains(key));
        Update {
            joined: concerned.targets,
            left: concerned.left,
            dissolved: Some(FxHashSet::default()),
            ..Update::default()
        }
    }

    fn update(
        &self,
        concerned: Concerned,
        judged: Judged,
        dissolved: Option<FxHashSet<GroupId>>,
    ) -> Update {
        let (mut entries, formed, no_model, dissolved) = match judged {
            Judged::Model(entries, formed) => (entries, formed, None, dissolved),
            Judged::NoModel(it) => (it.entries(self.judge.mode), Vec::new(), Some(it), None),
        };
        let failing = &self.ledger.failing;
        let mut ends = |&key: &TargetKey| _ = entries.entry(key).or_insert(None);
        if dissolved.is_some() {
            let judged = concerned.targets.iter().chain(&concerned.left);
            judged
                .filter(|key| failing.contains_key(key))
                .for_each(&mut ends);
        } else {
            failing.keys().for_each(&mut ends);
        }
        Update {
            entries,
            no_model,
            dissolved,
            formed,
            ..self.membership(concerned)
        }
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

/// Returns the nodes of some atoms by name, ascending. The atom of a hidden negation is left out: it
/// changes only with a name or a triple, whose readers are found anyway.
fn by_name(logic: &Logic, atoms: Vec<AtomKey>) -> FxHashMap<FormulaId, Vec<Node>> {
    let mut names: FxHashMap<FormulaId, Vec<Node>> = FxHashMap::default();
    for (formula, node) in sorted(atoms) {
        if logic.is_name(formula) {
            names.entry(formula).or_default().push(node);
        }
    }
    names
}
