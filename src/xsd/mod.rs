//! XML Schema: lexical spaces, comparison by value, and XPath patterns.

mod lexical;
mod pattern;
mod translate;
mod value;

pub use lexical::{integer_range, is_well_formed, lexical_pattern};
pub use pattern::Pattern;
pub use value::{Value, compare};
