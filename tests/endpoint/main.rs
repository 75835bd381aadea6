//! `--endpoint`, against a mock on loopback and against a real server.
//!
//! The ignored tests need `KLEENE_OXIGRAPH_URL`, the root of an `oxigraph serve` that they may write to, and
//! `KLEENE_SHARED`. One needs `openssl`.

mod harness;
#[path = "../store/mod.rs"]
mod store;

mod faults;
mod oxigraph;
mod protocol;
mod traffic;
