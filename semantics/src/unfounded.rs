//! Unfounded sets, kept incrementally in the manner of clasp's source pointers.
//!
//! Invariant between rounds: every open vertex has a *source*, enough inputs that are not false and
//! are either negated or were given their own source earlier. Sources therefore never form a cycle.
//! When propagation takes too many inputs from a source, that vertex and those resting on it lose
//! theirs. Those that find no new one are an unfounded set, and become false. Only the vertices
//! that lost something are visited, so a long series of small rounds stays linear.
//!
//! A source is not stored as a list: an input belongs to it exactly when its stamp is older.

use crate::Truth;
use crate::propagation::Propagation;

const SOURCELESS: u64 = u64::MAX;

#[derive(Clone, Copy, Default)]
struct Source {
    stamp: u64,
    /// The inputs that were available at `stamp` and still are.
    size: u32,
    /// The positive inputs that have no source just now.
    missing: u32,
}

/// Extends a Kripke-Kleene propagation to the well-founded model.
pub(crate) fn falsify_unfounded(state: &mut Propagation) {
    let size = state.counters.len();
    let mut lost: Vec<u32> = (0..size as u32)
        .filter(|&v| state.is_open(v as usize))
        .collect();
    if lost.is_empty() {
        return;
    }
    let mut sources = vec![Source::default(); size];
    let (mut clock, mut orphans) = (0, Vec::new());
    while !lost.is_empty() {
        withdraw(state, &mut sources, &mut lost, &mut orphans);
        restore(state, &mut sources, &orphans, &mut lost, &mut clock);
        state.stage += 1;
        for vertex in orphans.drain(..).map(|v| v as usize) {
            if sources[vertex].stamp == SOURCELESS {
                state.decide(vertex, Truth::False);
                state
                    .readers
                    .positive(vertex)
                    .for_each(|gate| sources[gate].missing -= 1);
            }
        }
        state.run(|gate, input, counters| {
            if input.is_negated() || sources[input.vertex()].stamp < sources[gate].stamp {
                sources[gate].size -= 1;
                if sources[gate].size < counters.threshold {
                    lost.push(gate as u32);
                }
            }
        });
    }
}

/// Takes the source from each lost vertex and from all that rest on it.
fn withdraw(
    state: &Propagation,
    sources: &mut [Source],
    lost: &mut Vec<u32>,
    orphans: &mut Vec<u32>,
) {
    while let Some(vertex) = lost.pop().map(|v| v as usize) {
        let stamp = sources[vertex].stamp;
        if stamp == SOURCELESS || !state.is_open(vertex) {
            continue;
        }
        sources[vertex].stamp = SOURCELESS;
        orphans.push(vertex as u32);
        for gate in state.readers.positive(vertex) {
            let source = &mut sources[gate];
            source.missing += 1;
            if stamp < source.stamp && source.stamp != SOURCELESS && state.is_open(gate) {
                source.size -= 1;
                if source.size < state.counters[gate].threshold {
                    lost.push(gate as u32);
                }
            }
        }
    }
}

/// Gives a new source to every orphan that can have one.
fn restore(
    state: &Propagation,
    sources: &mut [Source],
    orphans: &[u32],
    work: &mut Vec<u32>,
    clock: &mut u64,
) {
    work.extend(orphans);
    while let Some(vertex) = work.pop().map(|v| v as usize) {
        let (source, counters) = (&mut sources[vertex], state.counters[vertex]);
        let waiting = source.stamp == SOURCELESS && state.is_open(vertex);
        if !waiting || counters.possible - source.missing < counters.threshold {
            continue;
        }
        *clock += 1;
        source.stamp = *clock;
        source.size = counters.possible - source.missing;
        for gate in state.readers.positive(vertex) {
            sources[gate].missing -= 1;
            if sources[gate].stamp == SOURCELESS {
                work.push(gate as u32);
            }
        }
    }
}
