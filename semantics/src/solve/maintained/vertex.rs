//! One vertex of a circuit that changes, and the counters that say whether its value still stands.
//!
//! Each vertex has a value and a *rank*, and is *justified* by some of its inputs:
//!
//! | A vertex that is | needs | of inputs that are |
//! |---|---|---|
//! | true | k | true, and of a lower rank |
//! | false | n − k + 1 | false, and of no higher rank |
//! | unknown | k | true, or unknown and either negated or of a lower rank |
//!
//! These are the level mappings of Hitzler and Wendt, "A uniform approach to logic programming
//! semantics". No cycle of justifications passes through a true vertex. A cycle of false ones is an
//! unfounded set, and the last row is the source of `unfounded`. So if every vertex is justified,
//! and Kleene's tables decide no unknown one, the values are the well-founded model.
//!
//! Without unfounded sets, a false vertex needs inputs of a lower rank, and an unknown one needs
//! nothing. The values are then the Kripke-Kleene model.

use crate::theory::Truth;
use crate::wire::Wire;
use smallvec::SmallVec;

/// A value with its rank. A rank can grow at each change, so 32 bits would not do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct State {
    pub value: Truth,
    pub rank: u64,
}

impl State {
    /// Unknown, and without a source. No rank is higher, so it is in no source either.
    pub const SOURCELESS: State = State {
        value: Truth::Unknown,
        rank: u64::MAX,
    };

    /// The state as a reader sees it through a wire of this sign.
    #[inline]
    pub fn through(self, is_negated: bool) -> Input {
        Input {
            value: self.value.negated_if(is_negated),
            rank: self.rank,
            is_negated,
        }
    }
}

/// What a vertex gets from one of its inputs.
#[derive(Clone, Copy)]
pub(super) struct Input {
    value: Truth,
    rank: u64,
    is_negated: bool,
}

impl Input {
    /// The least rank that a vertex of this value must have to be justified by the input, if any
    /// will do.
    #[inline]
    pub fn rank_for(self, value: Truth, has_unfounded_sets: bool) -> Option<u64> {
        match (value, self.value) {
            (Truth::True, Truth::True) => Some(self.rank + 1),
            (Truth::False, Truth::False) => Some(self.rank + u64::from(!has_unfounded_sets)),
            (Truth::Unknown, Truth::True) => Some(0),
            (Truth::Unknown, Truth::Unknown) if self.is_negated => Some(0),
            (Truth::Unknown, Truth::Unknown) => self.rank.checked_add(1),
            _ => None,
        }
    }
}

/// One end of a connection. Each end knows the place of the other in its list, so that a connection
/// can be cut without a search, even at a vertex with a million readers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    /// The vertex at the other end, with the sign of the connection.
    pub wire: Wire,
    pub place: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Gate,
    Atom,
    /// An atom of the order `Greatest`. The vertex stands for its negation.
    FlippedAtom,
}

#[derive(Debug)]
pub(super) struct Vertex {
    pub inputs: SmallVec<[Link; 2]>,
    pub readers: SmallVec<[Link; 2]>,
    pub threshold: u32,
    /// How many inputs are true.
    certain: u32,
    /// How many inputs are not false.
    possible: u32,
    /// How many inputs justify the present state.
    support: u32,
    rank: u64,
    pub value: Truth,
    pub kind: Kind,
    /// Whether its value before the present revision has been noted.
    pub is_noted: bool,
}

impl Vertex {
    /// A vertex without a definition and without a source.
    pub fn new(kind: Kind) -> Vertex {
        Vertex {
            inputs: SmallVec::new(),
            readers: SmallVec::new(),
            threshold: 0,
            certain: 0,
            possible: 0,
            support: 0,
            rank: State::SOURCELESS.rank,
            value: State::SOURCELESS.value,
            kind,
            is_noted: false,
        }
    }

    #[inline]
    pub fn state(&self) -> State {
        State {
            value: self.value,
            rank: self.rank,
        }
    }

    /// Changes the state. The inputs must then be counted again.
    #[inline]
    pub fn set_state(&mut self, state: State) {
        self.value = state.value;
        self.rank = state.rank;
    }

    #[inline]
    pub fn clear_counters(&mut self) {
        self.certain = 0;
        self.possible = 0;
        self.support = 0;
    }

    /// Adds an input to the counters, or with a `step` of −1 takes it out.
    ///
    /// A vertex that reads itself is told of its new state before it is counted again, and its
    /// counters may wrap around until then.
    #[inline]
    pub fn count(&mut self, input: Input, step: i32, has_unfounded_sets: bool) {
        let least_rank = input.rank_for(self.value, has_unfounded_sets);
        let justifies = least_rank.is_some_and(|least| least <= self.rank);
        let add = |counter: &mut u32, counts: bool| {
            *counter = counter.wrapping_add_signed(step * i32::from(counts));
        };
        add(&mut self.certain, input.value == Truth::True);
        add(&mut self.possible, input.value != Truth::False);
        add(&mut self.support, justifies);
    }

    /// How many inputs it takes to justify a value.
    #[inline]
    pub fn needed_for(&self, value: Truth) -> u32 {
        match value {
            Truth::False => self.inputs.len() as u32 + 1 - self.threshold,
            Truth::True | Truth::Unknown => self.threshold,
        }
    }

    /// Whether enough inputs justify the present state. For a vertex without a source, that says
    /// whether it can have one.
    #[inline]
    pub fn has_support(&self) -> bool {
        self.support >= self.needed_for(self.value)
    }

    #[inline]
    pub fn is_sourceless(&self) -> bool {
        self.rank == State::SOURCELESS.rank
    }

    /// The value that Kleene's tables give it.
    #[inline]
    pub fn value_of_inputs(&self) -> Truth {
        Truth::between(
            self.certain >= self.threshold,
            self.possible >= self.threshold,
        )
    }
}
