//! `--endpoint`, against a mock on loopback and against real servers.
//!
//! The ignored tests need `KLEENE_OXIGRAPH_URL`, the root of an `oxigraph serve` that they may write to, and
//! `KLEENE_SHARED`. One needs `openssl`. Those in `virtuoso` need `KLEENE_PYTHON`, and Virtuoso on the PATH.

mod harness;
#[path = "../store/mod.rs"]
mod store;

mod answers;
mod constraints;
mod faults;
mod oxigraph;
mod paging;
mod probes;
mod protocol;
mod strategies;
mod traffic;
mod virtuoso;
