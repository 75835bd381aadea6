//! The logic notation of `.kleene` files and of action files. `docs/notation.md` is its reference.
//!
//! `lexer` turns text into tokens, and `parser` is a cursor over them. The grammar is parsed by
//! recursive descent, with one file for each level: `terms`, `paths`, `shapes`, and at the top
//! `statements` for schemas and `actions` for updates. There is no syntax tree, as each rule adds
//! its formula or path straight to the schema. `constraints` gives a definition the SHACL
//! constraints that its results will name.
//!
//! In the other direction, `printer` writes formulas and paths, and `document` a whole file.

mod actions;
mod constraints;
mod document;
mod lexer;
mod parser;
mod paths;
mod printer;
mod shapes;
mod statements;
mod terms;

pub use actions::read_actions;
pub use document::print;
pub use printer::Printer;
pub use statements::read;
