//! Unfounded sets, kept incrementally in the manner of the source pointers of the solver clasp.
//!
//! A *vertex* is an atom or a gate of the circuit. It is true if at least `threshold` of its inputs
//! are, and it is *open* while propagation has not decided it. The *readers* of a vertex are those
//! that have it as an input, and the *positive* ones have it without a negation.
//!
//! A set of open vertices is *unfounded* if none can become true unless another of them is true
//! first. Making such sets false, in turn with propagation, gives the well-founded model (Van
//! Gelder, Ross and Schlipf, "The well-founded semantics for general logic programs").
//!
//! Invariant between rounds: every open vertex has a *source*. That is at least `threshold` inputs
//! that are not false, each of which is negated, or true, or got its own source earlier. Sources
//! therefore never form a cycle. When propagation takes too many inputs from a source, that vertex
//! and those resting on it lose theirs. Those that find no new one are an unfounded set, and become
//! false.
//!
//! A round visits only the vertices that lose their source, and their readers. So a long series of
//! rounds that each disturb little is linear in all. The worst case is still quadratic, since a
//! large part may lose and regain its sources in every round.
//!
//! A source is not stored as a list. Each vertex has a *stamp*, the time at which it got its source,
//! and a positive input belongs to a source exactly when its stamp is older. A true input keeps the
//! stamp that it had when it became true, or 0, so it stays in the sources that it was in.

use super::propagation::Propagation;
use crate::theory::Truth;

/// The stamp of a vertex that has no source. No stamp is younger, so the vertex is in no source.
const SOURCELESS: u64 = u64::MAX;

/// What is kept about the source of one vertex.
#[derive(Clone, Copy, Default)]
struct Source {
    /// When the source was found, or [`SOURCELESS`].
    stamp: u64,
    /// How many inputs are in the source. That may be more than the threshold.
    size: u32,
    /// How many positive inputs are open, but have no source just now.
    missing: u32,
}

/// The sources of all vertices, and the work lists of a round.
struct Sources {
    of: Vec<Source>,
    /// The latest stamp. A vertex can get a new source many times, so 32 bits would not do.
    clock: u64,
    /// The vertices whose source has become too small.
    lost: Vec<u32>,
    /// The vertices whose source was withdrawn in this round.
    orphans: Vec<u32>,
}

/// Extends a Kripke-Kleene propagation to the well-founded model.
pub(super) fn falsify_unfounded(state: &mut Propagation) {
    let size = state.counters.len();
    let open: Vec<u32> = (0..size as u32)
        .filter(|&vertex| state.is_open(vertex as usize))
        .collect();
    if open.is_empty() {
        return;
    }
    // No vertex has a real source yet, so the first round treats every open one as having lost it.
    // All stamps begin at 0. None is then older than another, so nothing is taken from these empty
    // sources.
    let mut sources = Sources {
        of: vec![Source::default(); size],
        clock: 0,
        lost: open,
        orphans: Vec::new(),
    };
    while !sources.lost.is_empty() {
        sources.withdraw(state);
        sources.restore(state);
        sources.falsify_orphans(state);
        sources.propagate(state);
    }
}

impl Sources {
    /// Takes the source from each lost vertex and from all that rest on it, and makes them orphans.
    fn withdraw(&mut self, state: &Propagation) {
        while let Some(vertex) = self.lost.pop() {
            let vertex = vertex as usize;
            let stamp = self.of[vertex].stamp;
            if stamp == SOURCELESS || !state.is_open(vertex) {
                continue;
            }
            self.of[vertex].stamp = SOURCELESS;
            self.orphans.push(vertex as u32);
            for gate in state.readers.positive(vertex) {
                let source = &mut self.of[gate];
                source.missing += 1;
                let rests_on_vertex = stamp < source.stamp && source.stamp != SOURCELESS;
                if rests_on_vertex && state.is_open(gate) {
                    source.size -= 1;
                    if source.size < state.counters[gate].threshold {
                        self.lost.push(gate as u32);
                    }
                }
            }
        }
    }

    /// Gives a new source to every orphan that can have one.
    fn restore(&mut self, state: &Propagation) {
        // `lost` is empty here and again at the end, so it serves as the work list.
        let candidates = &mut self.lost;
        candidates.extend(&self.orphans);
        while let Some(vertex) = candidates.pop() {
            let vertex = vertex as usize;
            let source = &mut self.of[vertex];
            if source.stamp != SOURCELESS || !state.is_open(vertex) {
                continue;
            }
            let counters = state.counters[vertex];
            // A new source may use every input that is not false and does not lack a source itself.
            let available = counters.possible - source.missing;
            if available < counters.threshold {
                continue;
            }
            self.clock += 1;
            source.stamp = self.clock;
            source.size = available;
            for gate in state.readers.positive(vertex) {
                self.of[gate].missing -= 1;
                if self.of[gate].stamp == SOURCELESS {
                    candidates.push(gate as u32);
                }
            }
        }
    }

    /// Makes the orphans that are still without a source false.
    ///
    /// A model records a *stage* for each vertex, the step at which it was decided, so that an
    /// explanation can give only earlier facts as reasons. The members of an unfounded set are false
    /// because of each other, so they share one stage.
    fn falsify_orphans(&mut self, state: &mut Propagation) {
        state.stage += 1;
        for vertex in self.orphans.drain(..) {
            let vertex = vertex as usize;
            if self.of[vertex].stamp != SOURCELESS {
                continue;
            }
            state.decide(vertex, Truth::False);
            // Propagation will take this input from `possible`, and it must not be taken off twice.
            for gate in state.readers.positive(vertex) {
                self.of[gate].missing -= 1;
            }
        }
    }

    /// Propagates, and notes each vertex whose source loses too many inputs on the way.
    fn propagate(&mut self, state: &mut Propagation) {
        // This is called when an input has become false and the vertex that reads it stays open. An
        // unfounded input has the stamp `SOURCELESS`, and has already left the source.
        state.run_reporting(|gate, input, counters| {
            let was_in_source =
                input.is_negated() || self.of[input.vertex()].stamp < self.of[gate].stamp;
            if was_in_source {
                self.of[gate].size -= 1;
                if self.of[gate].size < counters.threshold {
                    self.lost.push(gate as u32);
                }
            }
        });
    }
}
