//! What the steps send each other: bytes with an address.
//!
//! The first byte says what kind of content follows, so that a step can pass on what is not meant
//! for it without looking further. The content is in the format of the crate `postcard`.

use crate::base::error::{Error, ErrorKind, Result};
use serde::{Deserialize, Serialize};

/// Some bytes on their way to a partition or to the driver. Only the same version of Kleene, with
/// the same [`Distribution`](super::Distribution), can read them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Parcel {
    partition: Option<u32>,
    bytes: Vec<u8>,
}

/// What a parcel holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Kind {
    /// A `Bundle` as it was packed, which has no partition yet.
    Packed,
    /// A `Bundle` of triples that every partition gets.
    Shared,
    /// A `Census`.
    Census,
    /// A `Bundle` of triples about a partition's own nodes.
    Home,
    /// A `Bundle` of triples that a partition has requested from another.
    Fetched,
    /// A list of `Request`s.
    Requests,
    /// The requests for verdicts that a partition owes, with the exchange in which it can give them.
    Debts,
    /// A list of `Verdict`s.
    Verdicts,
    /// A `Residue`.
    Residue,
    /// A `Directory`.
    Directory,
    /// A `Lookup`.
    Lookup,
    /// A `Link`.
    Link,
    /// A `Solution`.
    Solution,
    /// A `Tally`.
    Tally,
}

impl Parcel {
    /// The parcel that had this [partition](Parcel::partition) and these [bytes](Parcel::bytes).
    pub fn new(partition: Option<u32>, bytes: Vec<u8>) -> Parcel {
        Parcel { partition, bytes }
    }

    /// The partition that it must be brought to. `None` is the driver.
    pub fn partition(&self) -> Option<u32> {
        self.partition
    }

    /// Its content.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(super) fn of(partition: Option<u32>, kind: Kind, content: &impl Serialize) -> Parcel {
        let bytes = postcard::to_extend(content, vec![kind as u8]);
        Parcel::new(partition, bytes.expect("a vector has room"))
    }

    pub(super) fn is(&self, kind: Kind) -> bool {
        self.bytes.first() == Some(&(kind as u8))
    }

    /// The same content for another address, as another kind.
    pub(super) fn forwarded(mut self, partition: Option<u32>, kind: Kind) -> Parcel {
        self.bytes[0] = kind as u8;
        Parcel::new(partition, self.bytes)
    }
}

/// The one partition that some parcels are all for.
pub(super) fn addressee(parcels: &[Parcel]) -> Result<u32> {
    let first = parcels.first().and_then(Parcel::partition);
    let is_common = |_: &u32| parcels.iter().all(|parcel| parcel.partition == first);
    first.filter(is_common).ok_or_else(mismatch)
}

/// Reads those of some parcels that are of one kind, each only when it is asked for.
pub(super) fn opened<'a, T: Deserialize<'a>>(
    parcels: &'a [Parcel],
    kind: Kind,
) -> impl Iterator<Item = Result<T>> {
    let of_kind = parcels.iter().filter(move |parcel| parcel.is(kind));
    of_kind.map(|parcel| postcard::from_bytes(&parcel.bytes[1..]).map_err(|_| mismatch()))
}

/// Reads the one parcel of a kind that there must be.
pub(super) fn only<'a, T: Deserialize<'a>>(parcels: &'a [Parcel], kind: Kind) -> Result<T> {
    let mut all = opened(parcels, kind);
    match (all.next(), all.next()) {
        (Some(content), None) => content,
        _ => Err(mismatch()),
    }
}

/// The error for parcels that the earlier steps cannot have sent. To go on with them could make bad
/// data conform.
pub(super) fn mismatch() -> Error {
    let message = "the parcels do not fit together: some are lost, repeated or from another run, \
                   or the data has changed meanwhile";
    Error::new(ErrorKind::Usage, message)
}
