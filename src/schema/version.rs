//! The version of SHACL that a shapes graph is read by.

use crate::base::error::{Error, Result, fail};
use serde::{Deserialize, Serialize};
use std::str::FromStr;

/// The local names of the severities whose results do not break conformance under SHACL 1.2.
pub const QUIET_SEVERITIES: [&str; 2] = ["Debug", "Trace"];

/// The version of SHACL that decides where the versions disagree.
///
/// What is new in SHACL 1.2 is read under both. The version matters only where the drafts would
/// change the verdict of a valid SHACL 1.0 shapes graph, as they do for `sh:defaultValue`.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum ShaclVersion {
    /// The Recommendation of 2017.
    #[default]
    V1_0,
    /// The working drafts of SHACL 1.2 Core and SHACL 1.2 SPARQL Extensions.
    V1_2,
}

impl FromStr for ShaclVersion {
    type Err = Error;

    /// Reads `1.0` or `1.2`.
    fn from_str(name: &str) -> Result<ShaclVersion> {
        match name {
            "1.0" | "1" => Ok(ShaclVersion::V1_0),
            "1.2" => Ok(ShaclVersion::V1_2),
            _ => fail!(Usage, "unknown version of SHACL {name}: use 1.0 or 1.2"),
        }
    }
}
