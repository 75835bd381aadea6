//! SPARQL's operators and functions (SPARQL 1.1, sections 17.3 to 17.5), and the set functions of
//! its aggregates. Nothing here knows of plans or rows.
//!
//! Arguments and results are the texts of terms, in the spelling of [`Text`](crate::rdf::Text).
//! Each function reads the value that it needs from the text, so no literal is ever normalised
//! merely by being handled. An XSD datatype is passed by its local name, such as `"integer"`.
//!
//! SPARQL takes most of its functions from XPath. In these files "Functions and Operators" is
//! [XPath and XQuery Functions and Operators 3.1](https://www.w3.org/TR/xpath-functions-31/).

mod aggregates;
mod calls;
mod casts;
mod comparison;
mod dynamic;
mod fault;
mod literals;
mod numbers;
mod operators;
mod strings;
mod time_arithmetic;
mod time_parts;

pub(super) use aggregates::Accumulator;
pub(super) use calls::{call, triple};
pub(super) use casts::{cast, is_castable};
pub(super) use comparison::Comparison;
pub use comparison::sort_order;
pub(super) use dynamic::DynamicContext;
pub(super) use fault::{Fault, Outcome, catch_type_error, check_length};
pub(super) use literals::{boolean, effective_boolean_value, simple_lexical};
pub(super) use numbers::Arithmetic;
pub use operators::sum;
pub(super) use operators::{arithmetic, unary_minus, unary_plus};
pub(super) use strings::StringLiteral;
