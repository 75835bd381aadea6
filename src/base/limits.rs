//! The bounds on input and on work, and two ways to make room on the stack.
//!
//! Small input can ask for an enormous amount of time, memory or stack. Each constant here is the
//! most of something that Kleene takes on. The code that meets a limit reports it, and never
//! passes off a partial result as an answer. `docs/input.md` lists the limits on input for users,
//! and must be kept in step with this file.

/// The most levels of brackets in the notation, of XML elements, of blank shapes and paths, and of
/// SPARQL algebra.
pub const NESTING: usize = 1_000;

/// The most levels of triple terms within each other. oxrdf recurses on them without a check.
pub const TRIPLE_TERM_NESTING: usize = 100;

/// The message for input that is past [`TRIPLE_TERM_NESTING`].
pub fn triple_terms_too_deep() -> String {
    format!("triple terms are nested past the limit of {TRIPLE_TERM_NESTING} levels")
}

/// The most levels of JSON-LD. This is lower than [`NESTING`] because the parser recurses, and
/// buffers each level anew.
pub const JSON_NESTING: usize = 256;

/// The most levels of brackets in a SPARQL query, whose parser recurses.
pub const QUERY_NESTING: usize = 64;

/// The most bytes of a SPARQL query that its parser may read again when it backtracks.
pub const QUERY_REREADING: usize = 4 << 20;

/// The most bytes in a SPARQL query of a shapes graph.
pub const QUERY_BYTES: usize = 100_000;

/// The most bytes in a string that a SPARQL query computes.
pub const COMPUTED_BYTES: usize = 16 << 20;

/// The most digits in an operand of SPARQL's arithmetic.
pub const NUMBER_DIGITS: usize = 100_000;

/// The most steps in one path, with its shared parts written out.
pub const PATH_STEPS: usize = 10_000;

/// The most bytes that one compiled pattern may take.
pub const PATTERN_BYTES: usize = 16 << 20;

/// The most levels of groups, or of classes, in a pattern.
pub const PATTERN_NESTING: usize = 50;

/// The most backtracking steps in one match of a pattern. Most patterns never backtrack: it takes
/// a back-reference, look-around, an atomic group, or a count too high for an automaton.
pub const PATTERN_STEPS: usize = 1_000_000;

/// The most bytes that XML entities may add to a document, beyond ten times its size.
pub const ENTITY_BYTES: usize = 10 << 20;

/// The most levels of XML entities within each other.
pub const ENTITY_NESTING: usize = 64;

/// The most bytes in one line of N-Triples. It is also the Turtle parser's limit for one token.
pub const LINE_BYTES: usize = 16 << 20;

/// The most operators in one node expression, with its shared parts written out.
pub const EXPRESSION_PARTS: usize = 10_000;

/// The most calls of declared functions within each other.
pub const FUNCTION_NESTING: usize = 200;

/// The most levels of values that node expressions compute from computed values.
pub const COMPUTED_LEVELS: usize = 100;

/// The most terms that rules or node expressions may make on data with so many triples.
pub fn max_new_terms(triples: usize) -> usize {
    1_000_000 + 10 * triples
}

/// The most bytes in the terms that rules make, beyond a thousand for each triple of the data.
pub const NEW_TERM_BYTES: usize = 256 << 20;

/// The most rounds in which one rule may make new terms, beyond one for each triple of the data.
pub const RULE_GENERATIONS: usize = 10_000;

/// The most atoms in a trace, which prints a table of every atom at every step.
pub const TRACE_ATOMS: usize = 2_000;

/// The most possible reasons that one explanation chooses from.
pub const EXPLANATION_LINKS: usize = 50_000_000;

/// The most nodes of a graph that is searched for. Every possible triple between them is an unknown.
pub const SEARCHED_NODES: usize = 200;

/// The most parts in a generated SPARQL query.
pub const QUERY_PARTS: usize = 20_000;

/// The most steps from a focus node that a store is asked to look. A store tries every walk, which
/// takes time exponential in this number.
pub const QUERY_STEPS: usize = 12;

/// Runs `f`, on a new piece of stack if the current one is nearly used up.
///
/// A schema may chain any number of names, so no limit bounds a recursion over it. Such a recursion
/// must call this at least every few levels.
pub fn with_growing_stack<T>(f: impl FnOnce() -> T) -> T {
    const MIN_FREE_BYTES: usize = 128 << 10;
    const NEW_STACK_BYTES: usize = 4 << 20;
    stacker::maybe_grow(MIN_FREE_BYTES, NEW_STACK_BYTES, f)
}

/// Runs `f` on a stack that is large enough for any input within the limits.
///
/// This is for the recursive parsers and evaluators of other crates. They cannot be made to call
/// [`with_growing_stack`] as they go, so they get all the room in advance.
pub fn with_large_stack<T>(f: impl FnOnce() -> T) -> T {
    const MIN_FREE_BYTES: usize = 128 << 20;
    const NEW_STACK_BYTES: usize = 256 << 20;
    stacker::maybe_grow(MIN_FREE_BYTES, NEW_STACK_BYTES, f)
}
