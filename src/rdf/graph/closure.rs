//! Summarizes what many vertices of a graph reach, for the price of one traversal. A summary, or
//! *answer*, may be whether some end of a path is an instance of a class, or a gate over all ends.
//!
//! Searching afresh from every vertex would take quadratic time on a long chain. But all vertices
//! of a strongly connected component reach the same ones, so the component needs only one answer,
//! which the caller makes from the answers of the components that it has an edge to. Two of those
//! may reach the same vertex. So an answer must not depend on order or on repetition, which rules
//! out counting.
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
//!   as its depth-first number. Places are used again, which does no harm because only those of
//!   open vertices are compared.
//! - When the search leaves a vertex that leads back to no earlier place, that vertex is the root
//!   of a component, whose members are itself and all that comes later in `open`.
//! - Between two questions no vertex is open, and `frames`, `open`, `pending` and `reached` are
//!   empty.

use super::table::Table;
use crate::rdf::terms::Node;

/// A node of the data in a *state*, which is a small number such as that of an automaton's state.
pub type Vertex = (Node, usize);

/// A graph of vertices, and a question about what they reach.
pub trait Summary {
    type Answer: Copy;

    /// Appends the vertices that a vertex has an edge to. It is called once for each vertex.
    fn push_successors(&mut self, vertex: Vertex, out: &mut Vec<Vertex>);

    /// Returns the answer for a component, which has these members as pairs of node and state.
    /// `reached` has an answer for each edge that leaves it, so one may occur more than once.
    fn combine(&mut self, members: &[(Node, u32)], reached: &[Self::Answer]) -> Self::Answer;
}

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

/// A place in one of the lists, in the 31 bits that a [`PackedStatus`] has for it.
///
/// Lists that long take tens of gigabytes. Past that this panics, as wrapping around would give
/// wrong answers.
#[inline]
fn narrow(place: usize) -> u32 {
    let limit = PackedStatus::OPEN_BIT as usize - 1;
    assert!(place < limit, "a starred path has too many walks");
    place as u32
}

/// The visit of one vertex, which would be one call in the recursive form of the algorithm.
struct Frame {
    /// The vertex's place in `Closure::open`.
    place: u32,
    /// The earliest place in `Closure::open` that the vertex is known to reach: Tarjan's low-link.
    low: u32,
    /// Where the vertex's successors begin in `Closure::pending`.
    pending_from: u32,
    /// Where the answers that were met during this visit begin in `Closure::reached`.
    reached_from: u32,
}

/// The answers to one question, for the part of the graph that has been searched so far.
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
    reached: Vec<T>,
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
            reached: Vec::new(),
        }
    }
}

impl<T: Copy> Closure<T> {
    /// How many pages of a [`Table`] this takes, as a measure of its memory.
    pub fn page_count(&self) -> usize {
        self.status.page_count()
    }

    /// Returns the answer for the component of `start`. The summary must mean the same at each call.
    pub fn answer(&mut self, start: Vertex, summary: &mut impl Summary<Answer = T>) -> T {
        let (node, state) = start;
        if let Status::Answered(place) = self.status.get(state, node).unpack() {
            return self.answers[place as usize];
        }
        self.follow_edge_to(start, summary);
        while let Some(frame) = self.frames.last() {
            if self.pending.len() > frame.pending_from as usize {
                let successor = self.pending.pop().expect("a successor is pending");
                self.follow_edge_to(successor, summary);
            } else {
                self.end_visit(summary);
            }
        }
        self.reached.pop().expect("the start has been answered")
    }

    /// Begins to visit a vertex if it is new. Otherwise tells the innermost visit what is known of
    /// it.
    #[inline]
    fn follow_edge_to(&mut self, vertex: Vertex, summary: &mut impl Summary) {
        let (node, state) = vertex;
        let status = self.status.slot(state, node);
        match status.unpack() {
            Status::Unseen => {
                let place = narrow(self.open.len());
                *status = PackedStatus::open(place);
                self.open.push((node, state as u32));
                self.frames.push(Frame {
                    place,
                    low: place,
                    pending_from: narrow(self.pending.len()),
                    reached_from: narrow(self.reached.len()),
                });
                summary.push_successors(vertex, &mut self.pending);
            }
            Status::Open(place) => self.lead_back_to(place),
            Status::Answered(place) => self.reached.push(self.answers[place as usize]),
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
    fn end_visit(&mut self, summary: &mut impl Summary<Answer = T>) {
        let frame = self.frames.pop().expect("a visit is in progress");
        if frame.low < frame.place {
            // The root was visited earlier. This vertex stays open, and what it has put into `reached`
            // stays there for the root to combine.
            self.lead_back_to(frame.low);
            return;
        }

        let members = &self.open[frame.place as usize..];
        let answer = summary.combine(members, &self.reached[frame.reached_from as usize..]);

        // To the enclosing visit, this component is now one of those that it has an edge to.
        self.reached.truncate(frame.reached_from as usize);
        self.reached.push(answer);

        let answered = PackedStatus::answered(narrow(self.answers.len()));
        self.answers.push(answer);
        for (node, state) in self.open.drain(frame.place as usize..) {
            *self.status.slot(state as usize, node) = answered;
        }
    }
}
