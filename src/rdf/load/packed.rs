//! How a source was read, in a form that can go to another process.

use super::declarations::Declarations;
use super::{Origin, Source, Statements};
use serde::{Deserialize, Serialize};

#[derive(Deserialize, Serialize)]
pub(crate) struct PackedOrigin {
    name: String,
    base: String,
    scope: String,
    /// Whether lines can be looked up in a file of that name, should it still be there.
    has_lines: bool,
    is_statements: bool,
    declarations: Declarations,
}

impl PackedOrigin {
    pub fn of(origin: &Origin) -> PackedOrigin {
        let Origin {
            source,
            base,
            scope,
            has_lines,
            declarations,
        } = origin.clone();
        let (has_lines, is_statements) = (
            has_lines && source.path().is_some(),
            source.statements_given().is_some(),
        );
        PackedOrigin {
            name: source.name,
            base,
            scope,
            has_lines,
            is_statements,
            declarations,
        }
    }

    pub fn unpack(self) -> Origin {
        let PackedOrigin {
            name,
            base,
            scope,
            has_lines,
            is_statements,
            declarations,
        } = self;
        let source = if is_statements {
            Source::statements(&name, Statements::new())
        } else {
            Source::file(name)
        };
        Origin {
            source,
            base,
            scope,
            has_lines,
            declarations,
        }
    }
}
