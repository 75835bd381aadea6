//! Counter propagation. A gate fires when enough inputs are true and dies when too few are left,
//! so each wire is looked at once.

use crate::{Circuit, Model, Truth, Wire};
use std::hint::black_box;

const BATCH: usize = 32;

#[derive(Clone, Copy)]
pub(crate) struct Counters {
    pub threshold: u32,
    pub certain: u32,
    pub possible: u32,
}

/// For each vertex, the gates that read it, with the sign they read it in.
pub(crate) struct Readers {
    starts: Vec<u32>,
    wires: Vec<Wire>,
}

impl Readers {
    pub fn new(circuit: &Circuit) -> Readers {
        let mut starts = vec![0u32; circuit.size() + 2];
        for wire in (0..circuit.size()).flat_map(|gate| circuit.inputs(gate)) {
            starts[wire.vertex() + 2] += 1;
        }
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }
        let mut wires = vec![Wire::TRUE; starts[circuit.size() + 1] as usize];
        for gate in 0..circuit.size() {
            for wire in circuit.inputs(gate) {
                let slot = &mut starts[wire.vertex() + 1];
                wires[*slot as usize] = Wire::new(gate, wire.is_negated());
                *slot += 1;
            }
        }
        Readers { starts, wires }
    }

    pub fn of(&self, vertex: usize) -> &[Wire] {
        &self.wires[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    pub fn positive(&self, vertex: usize) -> impl Iterator<Item = usize> + '_ {
        let readers = self.of(vertex).iter();
        readers.filter(|w| !w.is_negated()).map(|w| w.vertex())
    }
}

pub(crate) struct Propagation {
    pub readers: Readers,
    pub counters: Vec<Counters>,
    pub model: Model,
    pub stage: u32,
    queue: Vec<u32>,
}

impl Propagation {
    /// With `dual`, works on the circuit in which every vertex stands for its negation.
    pub fn new(circuit: &Circuit, dual: bool) -> Propagation {
        let counters = (0..circuit.size()).map(|vertex| Counters {
            threshold: match dual {
                true => circuit.dual_threshold(vertex) as u32,
                false => circuit.threshold(vertex) as u32,
            },
            certain: 0,
            possible: circuit.inputs(vertex).len() as u32,
        });
        let mut this = Propagation {
            readers: Readers::new(circuit),
            counters: counters.collect(),
            model: Model::unknown(circuit.size()),
            stage: 0,
            queue: Vec::new(),
        };
        for vertex in 0..circuit.size() {
            let Counters {
                threshold,
                possible,
                ..
            } = this.counters[vertex];
            if threshold == 0 || threshold > possible {
                this.decide(vertex, Truth::from(threshold == 0));
            }
        }
        this
    }

    pub fn is_open(&self, vertex: usize) -> bool {
        self.model.values[vertex] == Truth::Unknown
    }

    pub fn decide(&mut self, vertex: usize, value: Truth) {
        self.model.values[vertex] = value;
        self.model.stages[vertex] = self.stage;
        self.queue.push(vertex as u32);
    }

    /// Brings into the cache what these vertices will change. On a large circuit, each of those reads would
    /// wait for memory in turn.
    fn fetch(&self, vertices: &[u32]) {
        if vertices.len() == BATCH {
            let readers: [&[Wire]; BATCH] =
                std::array::from_fn(|index| self.readers.of(vertices[index] as usize));
            black_box(readers.iter().filter_map(|readers| readers.first()).max());
            let gates = readers
                .iter()
                .flat_map(|readers| readers.iter().take(8))
                .map(|reader| reader.vertex());
            black_box(gates.fold(0, |all, gate| {
                all ^ self.counters[gate].certain ^ self.model.stages[gate]
            }));
        }
    }

    /// Runs to the fixpoint. `weakened(gate, input)` hears of each false input that a gate survives.
    pub fn run(&mut self, mut weakened: impl FnMut(usize, Wire, Counters)) {
        let mut batch = Vec::new();
        loop {
            if batch.is_empty() {
                batch.extend(self.queue.drain(self.queue.len().saturating_sub(BATCH)..));
                self.fetch(&batch);
            }
            let Some(vertex) = batch.pop().map(|vertex| vertex as usize) else {
                return;
            };
            let value = self.model.values[vertex];
            for slot in 0..self.readers.of(vertex).len() {
                let reader = self.readers.of(vertex)[slot];
                let gate = reader.vertex();
                if !self.is_open(gate) {
                    continue;
                }
                let input = value.negated_if(reader.is_negated());
                let counters = &mut self.counters[gate];
                counters.certain += u32::from(input == Truth::True);
                counters.possible -= u32::from(input == Truth::False);
                if counters.certain >= counters.threshold || counters.possible < counters.threshold
                {
                    self.stage += 1;
                    self.decide(gate, input);
                } else if input == Truth::False {
                    weakened(gate, Wire::new(vertex, reader.is_negated()), *counters);
                }
            }
        }
    }
}
