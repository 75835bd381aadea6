//! Substitution of each changed predicate by the path that it has become.
//!
//! Substituting into the schema last action first gives the same formulas as composing the actions first to
//! last and substituting once. The second way visits the schema once, and each action's result is one stored
//! path that all later ones share.

use super::ground::{self, Edits};
use crate::base::error::Result;
use crate::base::error::{Error, ErrorKind, Location};
use crate::base::limits::with_growing_stack;
use crate::schema::*;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

/// What a predicate has become: a path, and the ground actions since then.
struct Change {
    path: PathId,
    pending: Option<Edits>,
}

pub(super) struct Rewriter {
    logic: Logic,
    changes: IndexMap<Const, Change>,
    /// The constants in the actions, ascending.
    constants: Vec<Const>,
    /// The nodes that a product begins at.
    range: FormulaId,
    /// In an action, a name stands for its original definition.
    inlines_names: bool,
    first_action: Option<Location>,
    formulas: FxHashMap<FormulaId, FormulaId>,
    paths: FxHashMap<PathId, PathId>,
}

impl Rewriter {
    pub fn run(mut logic: Logic, actions: &[Action]) -> Result<Rewriter> {
        let written =
            logic.reachable_without_names(actions.iter().map(|action| Part::Path(action.path)));
        let constants = logic.constants_in(&written);
        let occurs = logic.add(Formula::Occurs(Vec::new()));
        let mut rewriter = Rewriter {
            range: among(&mut logic, occurs, &constants),
            first_action: actions.first().map(|action| action.location.clone()),
            changes: IndexMap::new(),
            inlines_names: true,
            formulas: FxHashMap::default(),
            paths: FxHashMap::default(),
            constants,
            logic,
        };
        actions.iter().try_for_each(|action| rewriter.act(action))?;
        Ok(rewriter)
    }

    fn act(&mut self, action: &Action) -> Result<()> {
        let original = self.logic.add_path(Path::Predicate(action.predicate));
        if let Some(mut pairs) = ground::pairs(&self.logic, action.path) {
            let count = pairs.len();
            pairs.retain(|pair| !self.logic.text(pair.0).is_literal());
            if action.adds && pairs.len() < count {
                let warning = format!(
                    "{}: a literal cannot be a subject, and is skipped",
                    action.location
                );
                self.logic.warnings.push(warning);
            }
            let change = self.changes.entry(action.predicate).or_insert(Change {
                path: original,
                pending: None,
            });
            change
                .pending
                .get_or_insert_default()
                .note(&pairs, action.adds);
            return Ok(());
        }
        let parts = self.logic.reachable([Part::Path(action.path)]);
        if !self.changes.is_empty() && self.has_query(&parts) {
            let cause = "a SPARQL constraint cannot see what earlier actions have changed";
            return Err(Error::new(ErrorKind::Unsupported, cause).at(action.location.clone()));
        }
        self.forget();
        let mut by = self.path(action.path);
        if action.adds {
            by = self.confined(by, &parts);
        }
        let before = self.current(action.predicate);
        let after = ground::changed(&mut self.logic, before, action.adds, by);
        let path = self
            .logic
            .add_path(Path::Stored(Some(action.predicate), after));
        self.changes.insert(
            action.predicate,
            Change {
                path,
                pending: None,
            },
        );
        Ok(())
    }

    fn has_query(&self, parts: &[Part]) -> bool {
        parts.iter().any(
            |part| matches!(*part, Part::Formula(f) if matches!(self.logic[f], Formula::Sparql(_))),
        )
    }

    fn forget(&mut self) {
        (self.formulas, self.paths) = Default::default();
    }

    /// Keeps added pairs within the range and off literal subjects. A guard that the path does not need is
    /// left out, since SHACL could not say it. `parts` are those of the action.
    fn confined(&mut self, path: PathId, parts: &[Part]) -> PathId {
        let logic = &mut self.logic;
        let paths: Vec<Part> = parts
            .iter()
            .copied()
            .filter(|part| matches!(part, Part::Path(_)))
            .collect();
        let strays = logic
            .constants_in(&paths)
            .iter()
            .any(|term| self.constants.binary_search(term).is_err());
        let mut guards =
            Vec::from_iter((strays || logic.of_path(path).nullable).then_some(self.range));
        if !logic.starts_at_subject(path) {
            guards.push(logic.add(Formula::Test(Test::NodeKind(NodeKind::NOT_LITERAL))));
        }
        if guards.is_empty() {
            return path;
        }
        if let (&Path::Product(condition, end), false) = (&logic[path], strays) {
            let condition = logic.and([condition].into_iter().chain(guards).collect());
            return logic.add_path(Path::Product(condition, end));
        }
        let start = logic.and(guards);
        let mut steps = vec![logic.add_path(Path::Filter(start)), path];
        steps.extend(strays.then(|| logic.add_path(Path::Filter(self.range))));
        logic.add_path(Path::Sequence(steps))
    }

    /// What a predicate has become so far.
    fn current(&mut self, predicate: Const) -> PathId {
        let Some(change) = self.changes.get_mut(&predicate) else {
            return self.logic.add_path(Path::Predicate(predicate));
        };
        if let Some(edits) = change.pending.take() {
            let edited = edits.applied_to(change.path, &mut self.logic);
            change.path = self.logic.add_path(Path::Stored(Some(predicate), edited));
        }
        change.path
    }

    /// Each changed predicate, with what it has become.
    pub fn changed(&mut self) -> Vec<(Const, PathId)> {
        let predicates: Vec<Const> = self.changes.keys().copied().collect();
        predicates
            .into_iter()
            .map(|predicate| (predicate, self.current(predicate)))
            .collect()
    }

    fn path(&mut self, id: PathId) -> PathId {
        if let Some(&known) = self.paths.get(&id) {
            return known;
        }
        let rewritten = with_growing_stack(|| match self.logic[id].clone() {
            Path::Predicate(predicate) => self.current(predicate),
            Path::Filter(condition) => {
                let condition = self.formula(condition);
                self.logic.add_path(Path::Filter(condition))
            }
            Path::Product(condition, end) => {
                let mut condition = self.formula(condition);
                if !self.logic.is_within(condition, &self.constants) {
                    condition = self.logic.and(vec![condition, self.range]);
                }
                self.logic.add_path(Path::Product(condition, end))
            }
            other => {
                let parts = other
                    .parts()
                    .into_iter()
                    .map(|part| self.path(part))
                    .collect();
                self.logic.add_path(other.with_parts(parts))
            }
        });
        self.paths.insert(id, rewritten);
        rewritten
    }

    fn formula(&mut self, id: FormulaId) -> FormulaId {
        if let Some(&known) = self.formulas.get(&id) {
            return known;
        }
        let rewritten = with_growing_stack(|| match self.logic[id].clone() {
            Formula::Shape(shape) if self.inlines_names => self.formula(self.logic[shape].body),
            Formula::Closed(allowed) => {
                let (all, others) = self.besides(&allowed);
                let unused = others
                    .into_iter()
                    .map(|path| Formula::AtMost(0, path, TRUE));
                let parts = [Formula::Closed(all)]
                    .into_iter()
                    .chain(unused)
                    .map(|f| self.logic.add(f));
                let parts = parts.collect();
                self.logic.and(parts)
            }
            Formula::Occurs(except) => {
                let (all, others) = self.besides(&except);
                let mut parts = vec![self.logic.add(Formula::Occurs(all))];
                for path in others {
                    let inverse = self.logic.add_path(Path::Inverse(path));
                    parts.extend([self.logic.some(path, TRUE), self.logic.some(inverse, TRUE)]);
                }
                self.logic.or(parts)
            }
            other => {
                let operands = other
                    .operands()
                    .iter()
                    .map(|&operand| self.formula(operand))
                    .collect();
                let paths: Vec<PathId> = other
                    .paths()
                    .into_iter()
                    .map(|path| self.path(path))
                    .collect();
                self.logic.add(other.with_parts(operands, &paths))
            }
        });
        self.formulas.insert(id, rewritten);
        rewritten
    }

    /// These predicates together with the changed ones, and the paths of the changed ones that they lack.
    fn besides(&mut self, listed: &[Const]) -> (Vec<Const>, Vec<PathId>) {
        let mut others = self.changed();
        others.retain(|other| !listed.contains(&other.0));
        let all = listed
            .iter()
            .copied()
            .chain(others.iter().map(|other| other.0));
        (sorted(all), others.iter().map(|other| other.1).collect())
    }

    /// Says that the named nodes are those of the updated graph and the schema's own constants.
    fn set_domain(&mut self) {
        self.forget();
        let occurs = self.logic.add(Formula::Occurs(Vec::new()));
        let updated = self.formula(occurs);
        self.constants = self.logic.facts.constants.clone();
        self.range = among(&mut self.logic, updated, &self.constants);
        self.logic.domain = Some((updated, self.constants.clone()));
    }

    /// The schema as it was, but for a domain, which makes evaluation compute each changed predicate.
    pub fn into_updated_domain(mut self) -> Logic {
        self.set_domain();
        self.logic
    }

    /// Why no rewritten schema can stand for the updated graph.
    pub fn obstacle(&self) -> Option<Error> {
        let cause = match () {
            _ if self.changes.is_empty() => return None,
            _ if self.logic.entails_rdfs => {
                "the schema asks for RDFS entailment, which must follow the update"
            }
            _ if self.has_query(&self.logic.reachable(self.logic.shape_roots())) => {
                "the schema has SPARQL constraints or targets, which cannot be rewritten"
            }
            _ => return None,
        };
        let error = Error::new(
            ErrorKind::Unsupported,
            format_args!("{cause}; apply the update first"),
        );
        Some(error.at(self.first_action.clone()))
    }

    pub fn into_schema(mut self) -> Logic {
        self.inlines_names = false;
        self.set_domain();
        for index in 0..self.logic.shapes.len() {
            let mut shape = self.logic.shapes[index].clone();
            shape.body = self.formula(shape.body);
            shape.path = shape.path.map(|path| self.path(path));
            for constraint in &mut shape.constraints {
                constraint.formula = self.formula(constraint.formula);
                constraint.path = constraint.path.map(|path| self.path(path));
                if let Reporting::Each(test) = &mut constraint.reporting {
                    *test = self.formula(*test);
                }
            }
            self.logic.shapes[index] = shape;
        }
        for index in 0..self.logic.targets.len() {
            self.logic.targets[index].selector = self.formula(self.logic.targets[index].selector);
        }
        let formulas = self
            .formulas
            .iter()
            .map(|(&old, &new)| (Part::Formula(new), Part::Formula(old)));
        let paths = self
            .paths
            .iter()
            .map(|(&old, &new)| (Part::Path(new), Part::Path(old)));
        self.logic.written = formulas.chain(paths).collect();
        self.logic
    }
}

/// `formula ∨ {constants}`
fn among(logic: &mut Logic, formula: FormulaId, constants: &[Const]) -> FormulaId {
    let constants = (!constants.is_empty()).then(|| logic.add(Formula::In(constants.to_vec())));
    logic.or([formula].into_iter().chain(constants).collect())
}
