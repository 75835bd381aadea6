//! XML Schema: lexical spaces, comparison by value, and XPath patterns.

mod lexical;
mod names;
mod pattern;
mod value;

pub use lexical::{TEXT_TYPES, integer_range, is_well_formed, lexical_pattern};
pub use names::{XML_CHARS, is_ncname};
pub use pattern::{Pattern, PatternFault};
pub use value::{Value, compare, language_matches};
