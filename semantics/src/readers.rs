//! A circuit's wires, indexed by the vertex that they come from.
//!
//! A circuit lists the inputs of each gate. To pass a value on, an algorithm needs the reverse: the
//! gates that read each vertex. The index is built by a counting sort, into two flat arrays.

use crate::circuit::Circuit;
use crate::wire::Wire;

/// For each vertex, the vertices that read it.
pub(crate) struct Readers {
    /// The readers of vertex v are `wires[starts[v]..starts[v + 1]]`. The offsets fit, as a circuit
    /// has fewer than 2³² wires.
    starts: Vec<u32>,
    wires: Vec<Wire>,
}

impl Readers {
    /// Indexes `circuit`, in time linear in its wires.
    pub fn new(circuit: &Circuit) -> Readers {
        // Counting two places to the right leaves the start of v in `starts[v + 1]`. Filling in the
        // readers then moves that entry to the end of v, which is the start of v + 1.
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

    /// The readers of `vertex`, once for each input. Each is given as a reversed wire: it names the
    /// reader, and is negated if that reads the negation of `vertex`.
    #[inline]
    pub fn of(&self, vertex: usize) -> &[Wire] {
        &self.wires[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    /// The vertices that read `vertex` without a negation, once for each such input.
    pub fn positive(&self, vertex: usize) -> impl Iterator<Item = usize> + '_ {
        let readers = self.of(vertex).iter();
        readers.filter(|w| !w.is_negated()).map(|w| w.vertex())
    }
}
