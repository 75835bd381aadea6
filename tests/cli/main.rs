//! The `kleene` binary as people use it: the files that they have, their mistakes, and what they read.

mod bad_input;
mod encodings;
mod engines;
mod explanations;
mod expressions;
mod extensions;
mod faulty_shapes;
mod formats;
mod fragments;
mod graphs;
mod harness;
mod hints;
mod iris;
mod limits;
mod output;
mod reports;
mod sarif;
mod scope;
mod sparql;
mod standards;
mod updates;
mod xml;
