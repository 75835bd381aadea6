//! Summarizes the ends of a path from many nodes, for the price of one traversal.
//!
//! Consider the *product graph*, whose vertices are pairs of a node and a state of the path's
//! [`Automaton`]. The ends of the path from a node v are the nodes w for which (v, `START`) reaches
//! (w, `ACCEPT`). So a [`Closure`] of that graph gives each node a summary of its ends.

use super::Evaluator;
use super::automaton::{ACCEPT, Automaton};
use crate::rdf::{Closure, Node, Summary, Vertex};
use std::marker::PhantomData;

/// The answers to one question about the ends of one path.
pub struct PathClosure<T>(Closure<T>);

// Deriving this would require `T: Default`.
impl<T> Default for PathClosure<T> {
    fn default() -> PathClosure<T> {
        PathClosure(Closure::default())
    }
}

/// The product graph, with a way to make answers of type `T`.
struct Product<'a, T, F> {
    eval: &'a Evaluator,
    automaton: &'a Automaton,
    combine: F,
    answer: PhantomData<T>,
}

impl<T: Copy, F: FnMut(Option<Node>, &[T]) -> T> Summary for Product<'_, T, F> {
    type Answer = T;

    #[inline]
    fn push_successors(&mut self, vertex: Vertex, out: &mut Vec<Vertex>) {
        self.automaton.push_successors(self.eval, vertex, out);
    }

    #[inline]
    fn combine(&mut self, members: &[(Node, u32)], reached: &[T]) -> T {
        let (node, state) = members[0];
        (self.combine)((state as usize == ACCEPT).then_some(node), reached)
    }
}

impl<T: Copy> PathClosure<T> {
    /// Returns the answer for the strongly connected component of `start`.
    ///
    /// `combine(end, reached)` is called once for each component that `start` reaches and that has
    /// no answer yet. No move leaves the accepting state, so there are only two cases:
    ///
    /// - The component is a single accepting vertex. Then `end` is its node, and `reached` is empty.
    /// - It has no accepting vertex. Then `end` is `None`, and `reached` has an answer for each edge
    ///   that leaves the component, so the same answer may occur more than once.
    ///
    /// The automaton and the meaning of `combine` must be the same at each call.
    pub fn answer(
        &mut self,
        eval: &Evaluator,
        automaton: &Automaton,
        start: Vertex,
        combine: impl FnMut(Option<Node>, &[T]) -> T,
    ) -> T {
        let mut product = Product {
            eval,
            automaton,
            combine,
            answer: PhantomData,
        };
        self.0.answer(start, &mut product)
    }
}

impl PathClosure<bool> {
    /// Whether `start` reaches some end that is `wanted`. The automaton and the condition must be
    /// the same at each call.
    pub fn any(
        &mut self,
        eval: &Evaluator,
        automaton: &Automaton,
        start: Vertex,
        mut wanted: impl FnMut(Node) -> bool,
    ) -> bool {
        self.answer(eval, automaton, start, |end, reached| match end {
            Some(end) => wanted(end),
            None => reached.contains(&true),
        })
    }
}
