//! Validation of a graph that is spread over many machines.
//!
//! This module has the steps, and a cluster framework runs them and moves their [`Parcel`]s. The
//! Python package does that with Apache Spark. Each step is a function of its input, so it may run
//! twice, and the parcels may come in any order.
//!
//! Each node is *owned* by one partition, by the hash of its text. In some *exchanges*, a partition
//! gathers the triples that its nodes read. It grounds the recursive shapes at those nodes, and solves
//! what it can. What stays open goes to one machine, the *driver*, as a circuit of integers.
//!
//! This runs all steps in one process:
//!
//! ```
//! use kleene::distributed::{Distribution, Parcel, Partitions};
//! use kleene::{Options, Schema};
//!
//! let schema = Schema::parse("prefix : <urn:x:>  :Safe <- all :next . :Safe and some :name ;  { :a } => :Safe ;")?;
//! let plan = Distribution::new(&schema, &Options::new())?;
//! let addressed = |parcels: &[Parcel], partition: Option<u32>| -> Vec<Parcel> {
//!     parcels.iter().filter(|it| it.partition() == partition).cloned().collect()
//! };
//!
//! let mut packer = plan.packer(0);
//! packer.add(["<urn:x:a>", "<urn:x:name>", "\"A\""])?;
//! packer.add(["<urn:x:a>", "<urn:x:next>", "<urn:x:b>"])?;
//! let packed = packer.finish();
//! let layout = plan.lay_out(addressed(&packed, None), Partitions::Exactly(3))?;
//!
//! let mut parcels = layout.openers();
//! for parcel in packed.into_iter().filter(|it| it.partition().is_some()) {
//!     parcels.extend(plan.route(&layout, parcel)?);
//! }
//! for exchange in 0..plan.exchanges(&layout) {
//!     let mut sent = Vec::new();
//!     for partition in 0..layout.partitions() {
//!         sent.extend(plan.exchange(&layout, exchange, addressed(&parcels, Some(partition)))?);
//!     }
//!     parcels = sent;
//! }
//! if plan.needs_solving(&layout) {
//!     parcels.extend(plan.solve(&layout, addressed(&parcels, None))?);
//! }
//! for partition in 0..layout.partitions() {
//!     let portion = plan.report(&layout, addressed(&parcels, Some(partition)))?;
//!     parcels.push(portion.tally());
//! }
//! let summary = plan.summarize(&layout, &addressed(&parcels, None))?;
//! assert!(!summary.conforms);
//! assert_eq!((summary.targets, summary.results), (1, 1));
//! # Ok::<(), kleene::Error>(())
//! ```
//!
//! Parcels are trusted to come from these steps. Bytes from anywhere else may cause a panic.

// A file imports only from those before it in this table.
//
// | File | Job |
// |---|---|
// | `parcel`, `bundle` | bytes with an address, and triples as such bytes |
// | `reading`, `itinerary`, `intake` | what the schema reads, from where, and who needs which triple |
// | `distribution` | the plan |
// | `packer`, `layout` | rows into parcels, and those to their owners |
// | `partition` | one partition's nodes and problem |
// | `walker`, `gather`, `residue`, `exchange` | the exchanges, and their order |
// | `summary` | the verdict |
// | `joined`, `solution` | the driver's problem, and its answer |
// | `portion` | one partition's results |
mod bundle;
mod distribution;
mod exchange;
mod gather;
mod intake;
mod itinerary;
mod joined;
mod layout;
mod packer;
mod parcel;
mod partition;
mod portion;
mod reading;
mod residue;
mod solution;
mod summary;
mod walker;

pub use crate::rdf::load::LineReader;
pub use distribution::Distribution;
pub use layout::{Layout, Partitions};
pub use packer::Packer;
pub use parcel::Parcel;
pub use portion::{Portion, ResultRow};
pub use summary::{CycleStep, Summary};
