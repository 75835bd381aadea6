//! What a partition leaves open, as a circuit of plain integers.
//!
//! Its vertices are numbered: first the partition's own open atoms, then the foreign atoms that it
//! mentions, and then the open gates. Everything that the partition's fixpoint has decided is folded
//! into thresholds. Only a foreign atom's owner knows its number or its value, so each partition
//! sends the others a [`Lookup`] with the nodes' texts, and those answer the driver with a [`Link`].
//! The driver therefore sees no term at all.

use super::parcel::{Kind, Parcel, mismatch, only, opened};
use super::partition::Partition;
use crate::answers::run::Run;
use crate::base::error::Result;
use crate::engine::Solver;
use crate::ground::Problem;
use kleene_semantics::{Atom, Gate, Model, Source, Truth, Wire};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A wire of a residue: a constant, or a vertex with a sign.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Input(u32);

impl Input {
    fn constant(value: bool) -> Input {
        Input(value.into())
    }

    fn vertex(vertex: u32, negated: bool) -> Input {
        Input((vertex + 1) << 1 | u32::from(negated))
    }

    /// Its vertex and whether that is negated, or else its constant value.
    pub fn source(self) -> Result<(usize, bool), bool> {
        let low_bit = self.0 & 1 == 1;
        match self.0 >> 1 {
            0 => Err(low_bit),
            ordinal => Ok((ordinal as usize - 1, low_bit)),
        }
    }
}

/// Some gates, one after another.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct Gates {
    /// The threshold of each, and the number of its inputs.
    sizes: Vec<(u32, u32)>,
    inputs: Vec<Input>,
}

impl Gates {
    /// Each gate's threshold and inputs.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &[Input])> {
        let mut rest = &self.inputs[..];
        self.sizes.iter().map(move |&(threshold, count)| {
            let inputs;
            (inputs, rest) = rest.split_at(count as usize);
            (threshold as usize, inputs)
        })
    }
}

/// A target that the partition could not show to hold.
#[derive(Deserialize, Serialize)]
pub(super) struct OpenTarget {
    pub shape: u32,
    /// Its wire and its decisive wire. Each says too whether it was a constant before any solving.
    pub wires: [(Input, bool); 2],
}

#[derive(Deserialize, Serialize)]
pub(super) struct Residue {
    pub partition: u32,
    /// The formula of each of its own open atoms.
    pub formulas: Vec<u32>,
    pub foreign_atoms: usize,
    pub gates: Gates,
    /// The definitions of its own open atoms.
    pub definitions: Gates,
    pub targets: Vec<OpenTarget>,
}

/// An atom as all partitions know it: the number of its formula, and the text of its node.
type AtomName<'a> = (u32, &'a str);

/// What each of a partition's own atoms has come to.
type Directory<'a> = Vec<(AtomName<'a>, Input)>;

/// The atoms of one partition that another mentions, in the order of that one's residue.
#[derive(Deserialize, Serialize)]
struct Lookup<'a> {
    asker: u32,
    #[serde(borrow)]
    atoms: Vec<AtomName<'a>>,
}

/// The answer to a [`Lookup`]: those atoms as wires of their owner's residue.
#[derive(Deserialize, Serialize)]
pub(super) struct Link {
    pub asker: u32,
    pub owner: u32,
    pub atoms: Vec<Input>,
}

/// A partition's problem, solved as far as it can be alone. The same triples always give the same.
pub(super) struct Remainder {
    pub problem: Problem,
    /// The fixpoint in which all foreign atoms are unknown.
    pub base: Model,
    /// The open atoms, in the order of the residue. The foreign ones are ordered by their owners.
    pub atoms: Vec<Atom>,
    own_atoms: usize,
    /// The places of the open targets among the problem's.
    pub targets: Vec<usize>,
}

impl Remainder {
    pub fn of(partition: &Partition<'_>, run: &Run<'_>) -> Result<Remainder> {
        let problem = partition.ground(run)?;
        let setting = run.setting(partition.distribution.local_semantics());
        let base = Solver::new(&problem, setting).fixpoint()?;

        let mut atoms = Vec::new();
        let mut foreign = Vec::new();
        for (atom, key @ (_, node)) in problem.labelled_atoms() {
            if partition.is_foreign(&run.eval, key) {
                foreign.push((partition.owner(&run.eval, node), atom));
            } else if base.value(atom.holds()) == Truth::Unknown {
                atoms.push(atom);
            }
        }
        let own_atoms = atoms.len();
        foreign.sort_unstable();
        atoms.extend(foreign.into_iter().map(|(_, atom)| atom));

        let holds = |wire: Wire| base.value(wire) == Truth::True;
        let is_open = |&target: &usize| !wires_of(&problem, target).into_iter().all(holds);
        let targets = (0..problem.targets.len()).filter(is_open).collect();
        Ok(Remainder {
            problem,
            base,
            atoms,
            own_atoms,
            targets,
        })
    }
}

/// The wire of a target, and its decisive wire.
fn wires_of(problem: &Problem, target: usize) -> [Wire; 2] {
    let wire = problem.targets[target].wire;
    let decisive = problem.decisive.as_ref();
    [wire, decisive.map_or(wire, |wires| wires[target])]
}

/// Writes a remainder out.
struct Writer<'a> {
    remainder: &'a Remainder,
    /// The number of each open vertex in the residue, by its positive wire.
    vertices: FxHashMap<Wire, u32>,
}

impl Writer<'_> {
    fn input(&self, wire: Wire) -> Input {
        let value = self.remainder.base.value(wire);
        if value != Truth::Unknown {
            return Input::constant(value == Truth::True);
        }
        match self.remainder.problem.circuit.source(wire) {
            Source::Atom { atom, negated } => Input::vertex(self.vertices[&atom.holds()], negated),
            _ => Input::vertex(self.vertices[&wire], false),
        }
    }

    /// Adds an open gate, without its decided inputs.
    fn add(&self, gate: Gate<'_>, gates: &mut Gates) {
        let start = gates.inputs.len();
        let mut threshold = gate.threshold as u32;
        for &wire in gate.inputs {
            match self.remainder.base.value(wire) {
                Truth::True => threshold -= 1,
                Truth::False => {}
                Truth::Unknown => gates.inputs.push(self.input(wire)),
            }
        }
        let count = gates.inputs.len() - start;
        gates.sizes.push((threshold, count as u32));
    }

    fn residue(&mut self, partition: u32, formulas: Vec<u32>) -> Residue {
        let Remainder {
            problem,
            base,
            atoms,
            own_atoms,
            targets,
        } = self.remainder;
        let mut gates = Gates::default();
        for (wire, gate) in problem.circuit.gates() {
            if base.value(wire) == Truth::Unknown {
                self.add(gate, &mut gates);
                self.vertices.insert(wire, self.vertices.len() as u32);
            }
        }
        let mut definitions = Gates::default();
        for &atom in &atoms[..*own_atoms] {
            self.add(problem.circuit.definition(atom), &mut definitions);
        }
        let open_target = |&target: &usize| OpenTarget {
            shape: problem.targets[target].shape().0 as u32,
            wires: wires_of(problem, target).map(|it| (self.input(it), it.constant().is_some())),
        };
        Residue {
            partition,
            formulas,
            foreign_atoms: atoms.len() - own_atoms,
            gates,
            definitions,
            targets: targets.iter().map(open_target).collect(),
        }
    }
}

impl Partition<'_> {
    /// The step that grounds and solves. It sends the lookups, and keeps its residue and its
    /// directory for the next step.
    pub fn reduce(&self, parcels: &[Parcel]) -> Result<Vec<Parcel>> {
        self.begin(parcels.to_vec())?.answer(|run| {
            let remainder = Remainder::of(self, run)?;
            Ok(self.parcels_of(run, &remainder))
        })
    }

    fn parcels_of(&self, run: &Run<'_>, remainder: &Remainder) -> Vec<Parcel> {
        let eval = &run.eval;
        let mut writer = Writer {
            remainder,
            vertices: remainder
                .atoms
                .iter()
                .map(|it| it.holds())
                .zip(0..)
                .collect(),
        };
        let lookup = |_| Lookup {
            asker: self.number,
            atoms: Vec::new(),
        };
        let mut lookups: Vec<Lookup<'_>> = (0..self.layout.partitions()).map(lookup).collect();
        let mut directory = Directory::new();
        let mut formulas = Vec::new();
        for (atom, key @ (formula, node)) in remainder.problem.labelled_atoms() {
            let name = (formula.0 as u32, eval.nodes.text(node).0);
            if self.is_foreign(eval, key) {
                lookups[self.owner(eval, node) as usize].atoms.push(name);
                continue;
            }
            let input = writer.input(atom.holds());
            formulas.extend(input.source().ok().map(|_| name.0));
            directory.extend(run.logic().is_name(formula).then_some((name, input)));
        }

        let here = Some(self.number);
        let residue = writer.residue(self.number, formulas);
        let mut parcels = vec![
            Parcel::of(here, Kind::Residue, &residue),
            Parcel::of(here, Kind::Directory, &directory),
        ];
        for (owner, lookup) in (0..).zip(lookups) {
            if !lookup.atoms.is_empty() {
                parcels.push(Parcel::of(Some(owner), Kind::Lookup, &lookup));
            }
        }
        parcels
    }

    /// The step that answers the lookups, and sends the answers and the residue to the driver.
    pub fn link(&self, parcels: &[Parcel]) -> Result<Vec<Parcel>> {
        let directory: Directory<'_> = only(parcels, Kind::Directory)?;
        let directory = FxHashMap::from_iter(directory);
        let residues = parcels.iter().filter(|parcel| parcel.is(Kind::Residue));
        let mut sent: Vec<Parcel> = residues
            .map(|residue| residue.clone().forwarded(None, Kind::Residue))
            .collect();
        for lookup in opened(parcels, Kind::Lookup) {
            let lookup: Lookup<'_> = lookup?;
            let atoms = lookup.atoms.iter().map(|name| directory.get(name).copied());
            let link = Link {
                asker: lookup.asker,
                owner: self.number,
                atoms: atoms.collect::<Option<_>>().ok_or_else(mismatch)?,
            };
            sent.push(Parcel::of(None, Kind::Link, &link));
        }
        Ok(sent)
    }
}
