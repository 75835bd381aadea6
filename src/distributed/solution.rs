//! The driver decides the joined problem, and tells each partition what that means for its own.

use super::distribution::Distribution;
use super::joined::{Contribution, Joint, join};
use super::layout::Layout;
use super::parcel::{Kind, Parcel, mismatch};
use super::residue::Remainder;
use super::summary::Tally;
use crate::answers::validate::count_self_supporting;
use crate::base::error::Result;
use crate::engine::{Failure, Grounds, OddCycle, Status, decide};
use crate::rdf::Graph;
use kleene_semantics::{Atom, Circuit, Interpretation, Model, Truth, Witness};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

#[derive(Deserialize, Serialize)]
#[serde(remote = "Truth")]
enum TruthFormat {
    False,
    Unknown,
    True,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Value(#[serde(with = "TruthFormat")] Truth);

#[derive(Deserialize, Serialize)]
#[serde(remote = "Status")]
enum StatusFormat {
    False,
    Unknown,
    Conflict,
    NoModel,
}

/// A [`Failure`] in the numbering of one residue.
#[derive(Deserialize, Serialize)]
struct FailingTarget {
    target: usize,
    #[serde(with = "StatusFormat")]
    status: Status,
    /// A place among the witnesses.
    witness: Option<usize>,
    is_tolerated: bool,
}

/// A model, as far as one partition can see it.
#[derive(Deserialize, Serialize)]
pub(super) struct PartialModel {
    /// By atom of the residue.
    values: Vec<Value>,
    failures: Vec<FailingTarget>,
    /// Other values for some atoms of the residue.
    witnesses: Vec<Vec<(u32, Value)>>,
}

/// One step of the odd cycle that leaves no model.
#[derive(Deserialize, Serialize)]
pub(super) struct CycleAtom {
    /// Its place in the cycle.
    pub position: u32,
    /// Its place in the residue.
    pub atom: usize,
    pub is_negative: bool,
}

#[derive(Deserialize, Serialize)]
pub(super) enum Solution {
    Model(PartialModel),
    /// The steps of the odd cycle that are at the partition's nodes.
    NoModel(Vec<CycleAtom>),
}

impl Distribution {
    /// On the driver: solves what the partitions have left open, given all that the last exchange has
    /// addressed to the driver. This step is taken if the layout [has one](Self::needs_solving).
    ///
    /// It returns parcels for [`Distribution::report`], and some for [`Distribution::summarize`].
    pub fn solve(&self, layout: &Layout, parcels: Vec<Parcel>) -> Result<Vec<Parcel>> {
        let run = self.begin(&Graph::default())?;
        let (problem, contributions) = join(&run, layout.partitions(), parcels)?;
        let decision = decide(&problem, run.setting(self.semantics))?;
        let mut tally = Tally {
            fails: !decision.conforms,
            has_no_model: decision.grounds.is_err(),
            ..Tally::default()
        };
        if let Ok(grounds) = &decision.grounds
            && self.options.semantics.is_empty()
        {
            tally.self_supporting = count_self_supporting(&run, &problem, &grounds.model)?;
        }

        let mut parcels = vec![Parcel::of(None, Kind::Tally, &tally)];
        for (number, contribution) in contributions.iter().enumerate() {
            let next = contributions.get(number + 1);
            let solution = match &decision.grounds {
                Ok(grounds) => Solution::Model(share_of_model(
                    &problem.circuit,
                    grounds,
                    contribution,
                    next,
                )),
                Err(cycle) => Solution::NoModel(share_of_cycle(cycle, contribution, next)),
            };
            parcels.push(Parcel::of(Some(number as u32), Kind::Solution, &solution));
        }
        Ok(parcels)
    }
}

/// What a partition must know of the grounds. `next` is the contribution after its own.
fn share_of_model(
    circuit: &Circuit,
    grounds: &Grounds,
    own: &Contribution,
    next: Option<&Contribution>,
) -> PartialModel {
    let value = |joint: &Joint| match *joint {
        Joint::Open(atom) => Value(grounds.model.value(atom.holds())),
        Joint::Decided(value) => Value(value.into()),
    };
    let all = &grounds.failures;
    let before = |it: &Contribution| all.partition_point(|f| f.target < it.first_target);
    let failures = &all[before(own)..next.map_or(all.len(), before)];

    let mut witnesses = Witnesses::for_atoms(circuit, &own.atoms);
    let failing = |failure: &'_ Failure| FailingTarget {
        target: failure.target - own.first_target,
        status: failure.status,
        witness: failure.witness.as_ref().map(|it| witnesses.place_of(it)),
        is_tolerated: failure.is_tolerated,
    };
    PartialModel {
        values: own.atoms.iter().map(value).collect(),
        failures: failures.iter().map(failing).collect(),
        witnesses: witnesses.restricted,
    }
}

fn share_of_cycle(
    cycle: &OddCycle,
    own: &Contribution,
    next: Option<&Contribution>,
) -> Vec<CycleAtom> {
    let own_atoms = own.first_atom..next.map_or(usize::MAX, |it| it.first_atom);
    let steps = (0..).zip(cycle);
    // A joined problem has each atom's number in the place of its node.
    let own_steps = steps.filter(|(_, (_, atom, _))| own_atoms.contains(&(*atom as usize)));
    let step = |(position, &(_, atom, is_negative)): (u32, &(_, u32, bool))| CycleAtom {
        position,
        atom: atom as usize - own.first_atom,
        is_negative,
    };
    own_steps.map(step).collect()
}

/// The witnesses that one partition needs, each restricted to the atoms of its residue.
struct Witnesses<'a> {
    circuit: &'a Circuit,
    /// The place of each of those atoms in the residue.
    places: FxHashMap<Atom, u32>,
    /// The witnesses so far with their places in `restricted`, by the first atom of their component.
    known: FxHashMap<Option<Atom>, Vec<(Witness, usize)>>,
    restricted: Vec<Vec<(u32, Value)>>,
}

impl<'a> Witnesses<'a> {
    fn for_atoms(circuit: &'a Circuit, atoms: &[Joint]) -> Witnesses<'a> {
        let open = |(place, joint): (u32, &Joint)| match *joint {
            Joint::Open(atom) => Some((atom, place)),
            Joint::Decided(_) => None,
        };
        Witnesses {
            circuit,
            places: (0..).zip(atoms).filter_map(open).collect(),
            known: FxHashMap::default(),
            restricted: Vec::new(),
        }
    }

    /// Returns the place of a witness, which is added if it is new.
    fn place_of(&mut self, witness: &Witness) -> usize {
        let component = witness.atoms(self.circuit).next().map(|(atom, _)| atom);
        let known = self.known.entry(component).or_default();
        if let Some(&(_, place)) = known.iter().find(|(it, _)| it.is_shared_with(witness)) {
            return place;
        }
        known.push((witness.clone(), self.restricted.len()));
        let in_residue =
            |(atom, value): (Atom, Truth)| Some((*self.places.get(&atom)?, Value(value)));
        let values = witness.atoms(self.circuit).filter_map(in_residue);
        self.restricted.push(values.collect());
        self.restricted.len() - 1
    }
}

impl PartialModel {
    /// The model and the failures, for the problem that the residue was made of.
    pub fn for_remainder(&self, remainder: &Remainder) -> Result<(Model, Vec<Failure>)> {
        if self.values.len() != remainder.atoms.len() {
            return Err(mismatch());
        }
        let solved = FxHashMap::from_iter(remainder.atoms.iter().zip(&self.values));
        let value = |atom: Atom| match solved.get(&atom) {
            Some(&&Value(value)) => value,
            None => remainder.base.value(atom.holds()),
        };
        let circuit = &remainder.problem.circuit;
        let model = Model::of(circuit, &Interpretation::new(circuit, value));

        let of_atom =
            |&(place, Value(value)): &(u32, Value)| (remainder.atoms[place as usize], value);
        let witness = |values: &Vec<(u32, Value)>| Witness::new(values.iter().map(of_atom));
        let witnesses: Vec<Witness> = self.witnesses.iter().map(witness).collect();
        let failure = |failing: &FailingTarget| Failure {
            target: remainder.targets[failing.target],
            status: failing.status,
            witness: failing.witness.map(|place| witnesses[place].clone()),
            is_tolerated: failing.is_tolerated,
        };
        Ok((model, self.failures.iter().map(failure).collect()))
    }
}
