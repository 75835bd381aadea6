//! What SHACL and SPARQL borrow from XML Schema and XPath in order to test literals.
//!
//! - `lexical` says which texts a datatype allows, for `sh:datatype`.
//! - `value` orders literals by their values, for `sh:minInclusive`, `sh:lessThan` and the like.
//! - `decimal` compares numbers of any length, for both of those.
//! - `calendar` is a shortcut for comparing the commonest dates and times.
//! - `pattern` compiles regular expressions, for `sh:pattern`, `REGEX` and `REPLACE`.
//! - `names` has the sets of characters that XML defines.
//!
//! The graph keeps each literal as it was written, so all of these work on text.

mod calendar;
mod decimal;
mod lexical;
mod names;
mod pattern;
mod value;

pub use calendar::compare_common_times;
pub use lexical::{TEXT_TYPES, integer_range, is_well_formed, lexical_pattern};
pub use names::{XML_CHARS, is_ncname};
pub use pattern::{Pattern, PatternFault};
pub use value::{Value, compare, language_matches};
