//! The logic notation of `.kleene` files. `docs/notation.md` is its reference.

mod constraints;
mod lexer;
mod parser;
mod paths;
mod printer;
mod shapes;
mod statements;

pub use lexer::Kind;
pub use parser::Parser;
pub use printer::Printer;
pub use statements::{print, read};
