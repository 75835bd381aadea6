//! Bounds on input. `docs/input.md` lists them for users.

/// Levels of brackets in the notation, of XML elements, of blank shapes and paths, and of SPARQL algebra.
pub const NESTING: usize = 1_000;
/// Levels of JSON-LD. Its parser recurses, and buffers each level anew.
pub const JSON_NESTING: usize = 256;
/// Levels of brackets in a SPARQL query, whose parser recurses.
pub const QUERY_NESTING: usize = 64;
/// Bytes of a SPARQL query that its parser reads again when it backtracks.
pub const QUERY_REREADING: usize = 4 << 20;
/// Bytes in a SPARQL query of a shapes graph.
pub const QUERY_BYTES: usize = 100_000;
/// Bytes in a string that a SPARQL query computes.
pub const COMPUTED_BYTES: usize = 16 << 20;
/// Digits in an operand of SPARQL's arithmetic.
pub const NUMBER_DIGITS: usize = 100_000;
/// Steps in one path, with shared parts written out.
pub const PATH_STEPS: usize = 10_000;
/// Bytes of one compiled pattern.
pub const PATTERN_BYTES: usize = 16 << 20;
/// Levels of groups and classes in a pattern.
pub const PATTERN_NESTING: usize = 50;
/// Backtracking steps for one match of a pattern with back-references, look-around or atomic groups.
pub const PATTERN_STEPS: usize = 1_000_000;
/// Bytes that XML entities may add to a document, beyond ten times its size.
pub const ENTITY_BYTES: usize = 10 << 20;
/// Levels of XML entities within each other.
pub const ENTITY_NESTING: usize = 64;
/// Bytes in one line of N-Triples, which is also the Turtle parser's limit for one token.
pub const LINE_BYTES: usize = 16 << 20;
/// Atoms in a trace, which is a table of atoms by steps.
pub const TRACE_ATOMS: usize = 2_000;
/// Possible reasons that one explanation chooses from.
pub const EXPLANATION_LINKS: usize = 50_000_000;
/// Parts of a generated SPARQL query.
pub const QUERY_PARTS: usize = 20_000;
/// Steps from a focus node that a store is asked to look. It tries every walk, which takes exponential time.
pub const QUERY_STEPS: usize = 12;

/// Runs `f` with room on the stack. Schemas may chain any number of names, and are walked recursively.
pub fn with_growing_stack<T>(f: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, f)
}

/// Runs a library's recursive parser or evaluator on a stack that fits input within the limits.
pub fn with_large_stack<T>(f: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 20, 256 << 20, f)
}
