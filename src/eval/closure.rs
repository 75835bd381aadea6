//! Answers a question about the ends of a starred path at many nodes, for the price of one
//! traversal.
//!
//! Searching afresh from every node would take quadratic time on a long chain. But consider the
//! *product graph*, whose vertices are pairs of a node and a state of the path's [`Automaton`]. The
//! ends of the path from a node v are the nodes w for which (v, `START`) reaches (w, `ACCEPT`). All
//! vertices of a strongly connected component reach the same ends, so the component needs only one
//! answer, which the caller makes from the answers of the components directly below it.
//!
//! The components are found by Tarjan's algorithm, which finishes each one after all that it
//! reaches. It runs on demand, and what it has finished stays for later questions, so every vertex
//! and edge is visited once in all. Its recursion is kept on the heap, because the data may be
//! deeper than any stack.
//!
//! # Invariants
//!
//! A vertex is *open* from its first visit until its component is answered.
//!
//! - The open vertices are in `open`, in the order of their visits. A vertex's place there serves
//!   as its depth-first number.
//! - When the search leaves a vertex that leads back to no lower place, that vertex is the root of
//!   a component, whose members are itself and all that is above it in `open`.
//! - Between two questions no vertex is open, and all four stacks are empty.

use super::Evaluator;
use super::automaton::{ACCEPT, Automaton, Vertex};
use super::tables::Table;
use crate::rdf::Node;

/// How far the search has come with a vertex.
#[derive(Clone, Copy)]
enum Status {
    Unseen,
    /// The vertex is at this place in `Closure::open`.
    Open(u32),
    /// The answer of the vertex's component is at this place in `Closure::answers`.
    Answered(u32),
}

/// A [`Status`] in four bytes, as there is one for every vertex. Zero is `Unseen`, the highest bit
/// marks `Open`, and any other value is one more than the place of an answer.
#[derive(Clone, Copy, Default)]
struct PackedStatus(u32);

impl PackedStatus {
    const OPEN_BIT: u32 = 1 << 31;

    #[inline]
    fn open(place: u32) -> PackedStatus {
        PackedStatus(Self::OPEN_BIT | place)
    }

    #[inline]
    fn answered(place: u32) -> PackedStatus {
        PackedStatus(place + 1)
    }

    #[inline]
    fn unpack(self) -> Status {
        match self.0 {
            0 => Status::Unseen,
            bits @ 1..Self::OPEN_BIT => Status::Answered(bits - 1),
            bits => Status::Open(bits & !Self::OPEN_BIT),
        }
    }
}

/// The visit of one vertex, which would be one call in the recursive form of the algorithm.
struct Frame {
    /// The vertex's place in `Closure::open`.
    place: u32,
    /// The lowest place in `Closure::open` that the vertex is known to reach: Tarjan's low-link.
    low: u32,
    /// Where the vertex's successors begin in `Closure::pending`.
    pending_from: u32,
    /// Where the answers that were met during this visit begin in `Closure::below`.
    below_from: u32,
}

/// The answers to one question about one starred path, for the part of the product graph that has
/// been searched so far.
pub struct Closure<T> {
    /// The status of each vertex, by state and node.
    status: Table<PackedStatus>,
    /// One answer for each finished component.
    answers: Vec<T>,
    /// The visits in progress, the innermost last.
    frames: Vec<Frame>,
    /// The vertices that have been visited and have no answer yet, as pairs of node and state.
    open: Vec<(Node, u32)>,
    /// The successors that the visits in progress have still to look at.
    pending: Vec<Vertex>,
    /// The answers of the finished components that open vertices have an edge to.
    below: Vec<T>,
}

// Deriving this would require `T: Default`.
impl<T> Default for Closure<T> {
    fn default() -> Closure<T> {
        Closure {
            status: Table::default(),
            answers: Vec::new(),
            frames: Vec::new(),
            open: Vec::new(),
            pending: Vec::new(),
            below: Vec::new(),
        }
    }
}

impl<T: Copy> Closure<T> {
    /// Returns the answer for the component of `start`.
    ///
    /// `combine(end, below)` is called once for each component that has no answer yet. No move
    /// leaves the accepting state, so there are only two cases:
    ///
    /// - The component is a single accepting vertex. Then `end` is its node, and `below` is empty.
    /// - It has no accepting vertex. Then `end` is `None`, and `below` has an answer for each edge
    ///   that leaves the component, so the same answer may occur more than once.
    ///
    /// The automaton and the meaning of `combine` must be the same at each call.
    pub fn answer(
        &mut self,
        eval: &Evaluator,
        automaton: &Automaton,
        start: Vertex,
        mut combine: impl FnMut(Option<Node>, &[T]) -> T,
    ) -> T {
        let (node, state) = start;
        if let Status::Answered(place) = self.status.get(state, node).unpack() {
            return self.answers[place as usize];
        }
        self.follow_edge_to(start, eval, automaton);
        while let Some(frame) = self.frames.last() {
            if self.pending.len() > frame.pending_from as usize {
                let successor = self.pending.pop().expect("a successor is pending");
                self.follow_edge_to(successor, eval, automaton);
            } else {
                self.end_visit(&mut combine);
            }
        }
        self.below.pop().expect("the start has been answered")
    }

    /// Begins to visit a vertex if it is new. Otherwise tells the innermost visit what is known of
    /// it.
    #[inline]
    fn follow_edge_to(&mut self, vertex: Vertex, eval: &Evaluator, automaton: &Automaton) {
        let (node, state) = vertex;
        let status = self.status.slot(state, node);
        match status.unpack() {
            Status::Unseen => {
                let place = self.open.len() as u32;
                *status = PackedStatus::open(place);
                self.open.push((node, state as u32));
                self.frames.push(Frame {
                    place,
                    low: place,
                    pending_from: self.pending.len() as u32,
                    below_from: self.below.len() as u32,
                });
                automaton.push_successors(eval, vertex, &mut self.pending);
            }
            Status::Open(place) => self.lead_back_to(place),
            Status::Answered(place) => self.below.push(self.answers[place as usize]),
        }
    }

    /// Notes that the vertex of the innermost visit reaches the open vertex at `place`.
    #[inline]
    fn lead_back_to(&mut self, place: u32) {
        let frame = self.frames.last_mut().expect("a visit is in progress");
        frame.low = frame.low.min(place);
    }

    /// Ends the innermost visit, which has no successors left. If its vertex is the root of a
    /// component, the component gets its answer.
    #[inline]
    fn end_visit(&mut self, combine: &mut impl FnMut(Option<Node>, &[T]) -> T) {
        let frame = self.frames.pop().expect("a visit is in progress");
        if frame.low < frame.place {
            // The root is further out. This vertex stays open, and what it has put into `below`
            // stays there for the root to combine.
            self.lead_back_to(frame.low);
            return;
        }

        let (root, root_state) = self.open[frame.place as usize];
        let end = (root_state as usize == ACCEPT).then_some(root);
        let answer = combine(end, &self.below[frame.below_from as usize..]);

        // To the enclosing visit, this component is now one of those below it.
        self.below.truncate(frame.below_from as usize);
        self.below.push(answer);

        let answered = PackedStatus::answered(self.answers.len() as u32);
        self.answers.push(answer);
        for (node, state) in self.open.drain(frame.place as usize..) {
            *self.status.slot(state as usize, node) = answered;
        }
    }
}

impl Closure<bool> {
    /// Whether `start` reaches some end that is `wanted`. The automaton and the condition must be
    /// the same at each call.
    pub fn any(
        &mut self,
        eval: &Evaluator,
        automaton: &Automaton,
        start: Vertex,
        mut wanted: impl FnMut(Node) -> bool,
    ) -> bool {
        self.answer(eval, automaton, start, |end, below| match end {
            Some(end) => wanted(end),
            None => below.contains(&true),
        })
    }
}
