//! The residues of all partitions, joined into one problem on the driver.

use super::parcel::{Kind, Parcel, mismatch, opened};
use super::residue::{Input, Link, Residue};
use crate::answers::run::Run;
use crate::base::error::{Result, fail};
use crate::ground::{GroundTarget, Problem};
use crate::schema::ShapeId;
use kleene_semantics::{Atom, Circuit, Wire};

/// What an atom of a residue is in the joined circuit.
#[derive(Clone, Copy)]
pub(super) enum Joint {
    Open(Atom),
    Decided(bool),
}

/// What one partition has brought.
pub(super) struct Contribution {
    /// Its atoms, own and foreign, in the order of its residue.
    pub atoms: Vec<Joint>,
    /// Where its own atoms start in the circuit.
    pub first_atom: usize,
    /// Where its targets start among the problem's.
    pub first_target: usize,
}

/// Returns the problem, and what each partition has brought to it.
pub(super) fn join(
    run: &Run<'_>,
    partitions: u32,
    parcels: Vec<Parcel>,
) -> Result<(Problem, Vec<Contribution>)> {
    let mut residues: Vec<Residue> = opened(&parcels, Kind::Residue).collect::<Result<_>>()?;
    let mut links: Vec<Link> = opened(&parcels, Kind::Link).collect::<Result<_>>()?;
    drop(parcels);
    residues.sort_by_key(|residue| residue.partition);
    links.sort_by_key(|link| (link.asker, link.owner));
    if !residues.iter().map(|it| it.partition).eq(0..partitions) {
        return Err(mismatch());
    }

    let mut joiner = Joiner::default();
    let mut contributions = Vec::new();
    for residue in &residues {
        contributions.push(joiner.declare(residue)?);
    }
    for link in links {
        let owner = &contributions[link.owner as usize];
        let joint = |input: &Input| match input.source() {
            Ok((vertex, _)) => owner.atoms[vertex],
            Err(value) => Joint::Decided(value),
        };
        let joints: Vec<Joint> = link.atoms.iter().map(joint).collect();
        contributions[link.asker as usize].atoms.extend(joints);
    }
    for (residue, contribution) in residues.into_iter().zip(&mut contributions) {
        contribution.first_target = joiner.targets.len();
        joiner.define(&residue, &contribution.atoms)?;
    }

    let are_own_targets = !run.ignores_own_targets();
    let mut problem = Problem::joined(
        run.logic(),
        joiner.circuit,
        joiner.formulas,
        are_own_targets,
    );
    problem.targets = joiner.targets;
    problem.decisive = (!run.tolerated().is_empty()).then_some(joiner.decisive);
    Ok((problem, contributions))
}

#[derive(Default)]
struct Joiner {
    circuit: Circuit,
    formulas: Vec<u32>,
    targets: Vec<GroundTarget>,
    decisive: Vec<Wire>,
    /// An atom that is defined as false.
    refuted: Option<Atom>,
}

impl Joiner {
    /// Adds a partition's own atoms.
    fn declare(&mut self, residue: &Residue) -> Result<Contribution> {
        self.check_room()?;
        let first_atom = self.formulas.len();
        self.formulas.extend(&residue.formulas);
        let declare = |_| Joint::Open(self.circuit.atom());
        Ok(Contribution {
            atoms: residue.formulas.iter().map(declare).collect(),
            first_atom,
            first_target: 0,
        })
    }

    /// Adds a partition's gates, definitions and targets.
    fn define(&mut self, residue: &Residue, atoms: &[Joint]) -> Result<()> {
        self.check_room()?;
        if atoms.len() != residue.formulas.len() + residue.foreign_atoms {
            return Err(mismatch());
        }
        let mut wiring = Wiring {
            atoms,
            gates: Vec::new(),
        };
        for (threshold, inputs) in residue.gates.iter() {
            let gate = self.circuit.at_least(threshold, &wiring.wires(inputs));
            wiring.gates.push(gate);
        }
        for (&joint, (threshold, inputs)) in atoms.iter().zip(residue.definitions.iter()) {
            if let Joint::Open(atom) = joint {
                self.circuit
                    .define_at_least(atom, threshold, &wiring.wires(inputs));
            }
        }
        for target in &residue.targets {
            let [wire, decisive] = target
                .wires
                .map(|(input, was_constant)| self.target_wire(wiring.wire(input), was_constant));
            let shape = ShapeId(target.shape as usize);
            self.targets.push(GroundTarget::new(shape, 0, wire));
            self.decisive.push(decisive);
        }
        Ok(())
    }

    /// Brave validation words a tolerated failure more strongly if its wire is a constant. So a wire
    /// that is none on one machine must not become one here.
    fn target_wire(&mut self, wire: Wire, was_constant: bool) -> Wire {
        if was_constant || wire != Wire::FALSE {
            return wire;
        }
        let refuted = self.refuted.get_or_insert_with(|| {
            let atom = self.circuit.atom();
            self.circuit.define(atom, Wire::FALSE);
            atom
        });
        refuted.holds()
    }

    fn check_room(&self) -> Result<()> {
        if self.circuit.is_full() {
            fail!(
                Limit,
                "the recursive shapes leave more atoms, gates or wires open than the limit of {}",
                Circuit::MAX_SIZE
            );
        }
        Ok(())
    }
}

/// The wires of the joined circuit that one residue's vertices have become.
struct Wiring<'a> {
    atoms: &'a [Joint],
    gates: Vec<Wire>,
}

impl Wiring<'_> {
    fn wire(&self, input: Input) -> Wire {
        let (vertex, negated) = match input.source() {
            Ok(source) => source,
            Err(value) => return value.into(),
        };
        match self.atoms.get(vertex) {
            Some(Joint::Open(atom)) if negated => atom.fails(),
            Some(Joint::Open(atom)) => atom.holds(),
            Some(&Joint::Decided(value)) => Wire::from(value != negated),
            None => self.gates[vertex - self.atoms.len()],
        }
    }

    fn wires(&self, inputs: &[Input]) -> Vec<Wire> {
        inputs.iter().map(|&input| self.wire(input)).collect()
    }
}
