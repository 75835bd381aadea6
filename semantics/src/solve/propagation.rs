//! Counter propagation, which finds the Kripke-Kleene model in time linear in the wires.
//!
//! It is forward chaining with counters, as Dowling and Gallier use it for Horn clauses, run for
//! truth and for falsity at once. A vertex becomes true when enough of its inputs are true, and
//! false when too few are left that could be. Until then it is *open*.
//!
//! Invariant: the counters of an open vertex account for exactly those inputs that are decided and
//! no longer queued. A vertex is decided at most once, so each wire is looked at once. When the
//! queue is empty, no open vertex can be decided by Kleene's tables, and the values are a fixpoint
//! of Ψ_D.

use crate::circuit::Circuit;
use crate::model::Model;
use crate::readers::Readers;
use crate::theory::Truth;
use crate::wire::Wire;
use std::hint::black_box;

/// How many decided vertices are taken from the queue, and prefetched, together.
const BATCH_SIZE: usize = 32;

/// How many readers of each vertex are prefetched.
const PREFETCHED_READERS: usize = 8;

/// How near an open vertex is to being decided.
#[derive(Clone, Copy)]
pub(super) struct Counters {
    /// How many inputs have to be true.
    pub threshold: u32,
    /// How many inputs are true.
    pub certain: u32,
    /// How many inputs are not false.
    pub possible: u32,
}

/// The state of a propagation. It can be resumed after more vertices have been decided.
pub(super) struct Propagation {
    pub readers: Readers,
    /// The counters of each vertex. They are not kept up once it is decided.
    pub counters: Vec<Counters>,
    /// What has been decided so far.
    pub model: Model,
    /// The stage that [`decide`](Propagation::decide) records. It goes up at most once for each
    /// vertex, and once more, so it cannot overflow.
    pub stage: u32,
    /// The decided vertices whose readers have not heard of it yet.
    queue: Vec<u32>,
}

impl Propagation {
    /// Decides the vertices that are constant, and queues them.
    ///
    /// With `dual`, works on the circuit in which every vertex stands for its negation.
    pub fn new(circuit: &Circuit, dual: bool) -> Propagation {
        let counters = (0..circuit.size()).map(|vertex| {
            let threshold = if dual {
                circuit.dual_threshold(vertex)
            } else {
                circuit.threshold(vertex)
            };
            Counters {
                threshold: threshold as u32,
                certain: 0,
                possible: circuit.inputs(vertex).len() as u32,
            }
        });
        let mut state = Propagation {
            readers: Readers::new(circuit),
            counters: counters.collect(),
            model: Model::unknown(circuit.size()),
            stage: 0,
            queue: Vec::new(),
        };
        for vertex in 0..circuit.size() {
            let counters = state.counters[vertex];
            if counters.threshold == 0 {
                state.decide(vertex, Truth::True);
            } else if counters.possible < counters.threshold {
                state.decide(vertex, Truth::False);
            }
        }
        state
    }

    pub fn is_open(&self, vertex: usize) -> bool {
        self.model.values[vertex] == Truth::Unknown
    }

    /// Makes an open vertex true or false at the current stage. The next run tells its readers.
    pub fn decide(&mut self, vertex: usize, value: Truth) {
        self.model.values[vertex] = value;
        self.model.stages[vertex] = self.stage;
        self.queue.push(vertex as u32);
    }

    /// Runs to the fixpoint.
    pub fn run(&mut self) {
        self.run_reporting(|_, _, _| {});
    }

    /// Runs to the fixpoint, and calls `weakened(vertex, input, counters)` whenever an input
    /// becomes false and the vertex that reads it stays open.
    pub fn run_reporting(&mut self, mut weakened: impl FnMut(usize, Wire, Counters)) {
        let mut batch = Vec::new();
        while !self.queue.is_empty() {
            let start = self.queue.len().saturating_sub(BATCH_SIZE);
            batch.extend(self.queue.drain(start..));
            self.prefetch(&batch);
            while let Some(vertex) = batch.pop() {
                self.tell_readers(vertex as usize, &mut weakened);
            }
        }
    }

    /// Counts a decided vertex at each of its open readers, and decides those that it settles.
    #[inline]
    fn tell_readers(&mut self, vertex: usize, weakened: &mut impl FnMut(usize, Wire, Counters)) {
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
            if counters.certain >= counters.threshold || counters.possible < counters.threshold {
                // Only a true input can make a gate true, and only a false one can make it false.
                self.stage += 1;
                self.decide(gate, input);
            } else if input == Truth::False {
                weakened(gate, Wire::new(vertex, reader.is_negated()), *counters);
            }
        }
    }

    /// Brings into the cache what a full batch of vertices will change.
    ///
    /// On a large circuit each of those reads would wait for memory in turn. Here they do not
    /// depend on each other, so the processor overlaps them. The values are of no use, and
    /// `black_box` keeps the compiler from dropping the reads.
    fn prefetch(&self, batch: &[u32]) {
        if batch.len() != BATCH_SIZE {
            return;
        }
        let mut readers: [&[Wire]; BATCH_SIZE] = [&[]; BATCH_SIZE];
        for (slot, &vertex) in readers.iter_mut().zip(batch) {
            *slot = self.readers.of(vertex as usize);
        }
        black_box(readers.iter().filter_map(|readers| readers.first()).max());
        let gates = readers
            .iter()
            .flat_map(|readers| readers.iter().take(PREFETCHED_READERS))
            .map(|reader| reader.vertex());
        black_box(gates.fold(0, |all, gate| {
            all ^ self.counters[gate].certain ^ self.model.stages[gate]
        }));
    }
}
