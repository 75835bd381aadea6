//! Defines how solutions pass from a pattern to whoever wants them.
//!
//! A pattern calls an [`Emit`] once for each solution. The callback can end the search by returning
//! a [`Stop`], which travels up through `?` in the same way whether it is a failure or only says
//! that no more solutions are needed.

use super::rows::{Row, RowTerm};
use crate::base::error::{Error, Result};
use crate::sparql::run::plan::Slot;
use smallvec::SmallVec;

/// Why a search ends before all its solutions have been found.
pub(super) enum Stop {
    /// Whoever asked has seen enough. The same caller must catch this with [`was_cut_short`], or it
    /// would also end the searches around its own.
    Enough,
    /// The whole query has failed.
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Failed(error)
    }
}

/// This is `Ok` if the search is to go on.
pub(super) type Flow = Result<(), Stop>;

/// A callback that takes one solution. It may change the row, but must restore it.
pub(super) type Emit<'a> = &'a mut dyn FnMut(&mut Row) -> Flow;

/// Takes the outcome of a search, and returns whether its callback ended it with [`Stop::Enough`].
pub(super) fn was_cut_short(flow: Flow) -> Result<bool> {
    match flow {
        Ok(()) => Ok(false),
        Err(Stop::Enough) => Ok(true),
        Err(Stop::Failed(error)) => Err(error),
    }
}

/// Emits the row joined with some bindings, if the two are compatible: no slot may have different
/// values in them (SPARQL 1.1, section 18.3). A binding to `None` leaves its slot as it is.
pub(super) fn emit_joined(
    row: &mut Row,
    bindings: impl IntoIterator<Item = (Slot, Option<RowTerm>)>,
    emit: Emit<'_>,
) -> Flow {
    let mut added = SmallVec::<[Slot; 8]>::new();
    let mut is_compatible = true;
    for (slot, value) in bindings {
        let Some(value) = value else { continue };
        match &row[slot] {
            None => {
                row[slot] = Some(value);
                added.push(slot);
            }
            Some(known) if *known == value => {}
            Some(_) => {
                is_compatible = false;
                break;
            }
        }
    }
    let flow = if is_compatible { emit(row) } else { Ok(()) };
    for slot in added {
        row[slot] = None;
    }
    flow
}
