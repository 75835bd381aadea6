//! The engine against a naive evaluator, and against the theorems, on seeded random input.
//!
//! `KLEENE_ROUNDS=20 cargo test --test properties` tries twenty times as many cases.

mod engine;
mod generate;
mod naive;
mod notation;
mod rounds;
mod shapes;
#[path = "../store/mod.rs"]
mod store;
mod syntax;
mod turtle;

mod answers;
mod conversion;
mod distributed;
mod engines;
mod explanations;
mod fragments;
mod live;
mod queries;
mod rules;
mod shacl12;
mod sharing;
mod sparql;
mod theorems;
mod updates;
mod verdicts;
mod witnesses;
