//! The `kleene` binary as people use it: the files that they have, their mistakes, and what they read.

mod bad_input;
mod encodings;
mod explanations;
mod faulty_shapes;
mod formats;
mod fragments;
mod graphs;
mod harness;
mod limits;
mod output;
mod reports;
mod scope;
mod sparql;
mod standards;
mod updates;
