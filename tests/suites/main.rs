//! Kleene against public test suites, brute-force answers and pySHACL.
//!
//! The files are not part of this repository, so every test is ignored. To run them:
//!
//! ```text
//! KLEENE_SHARED=DIRECTORY KLEENE_PYTHON=PYTHON cargo test --test suites -- --ignored
//! ```
//!
//! `DIRECTORY` holds `cases/` and `suites/`, and `PYTHON` is an interpreter that has pySHACL.

mod advanced;
mod brick;
mod cases;
mod compact;
mod fragments;
mod harness;
mod peer;
mod rdf;
mod reports;
mod uco;
mod w3c;
