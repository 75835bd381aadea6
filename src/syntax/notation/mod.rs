//! The logic notation of `.kleene` files. `docs/notation.md` is its reference.

mod actions;
mod constraints;
mod lexer;
mod parser;
mod paths;
mod printer;
mod shapes;
mod statements;

pub use actions::read_actions;
pub use printer::Printer;
pub use statements::{print, read};
