//! Loads a document through one of oxrdfio's parsers: what no fast path takes.
//!
//! The work is a pipeline of two stages: one thread parses and fills batches, while another merges
//! them into the graph.

use super::batch::Batch;
use super::contexts::Mirrors;
use super::decode::Document;
use super::jsonld;
use super::quads::{Notes, Pass, for_each_quad};
use crate::base::error::Result;
use crate::rdf::graph::Builder;
use crate::rdf::sources::{Origin, Syntax};
use crate::rdf::terms::Labels;
use oxrdf::Quad;
use std::ops::ControlFlow;
use std::sync::mpsc;

/// The number of triples in a full batch.
const BATCH_TRIPLES: usize = 8192;
/// How many batches the parser may be ahead of the merging.
const MAX_WAITING_BATCHES: usize = 4;

/// Adds a document's triples to `builder`, and returns what it has beside them.
pub(super) fn read(
    document: Document,
    origin: &Origin,
    mirrors: &Mirrors,
    builder: &mut Builder,
) -> Result<Notes> {
    let mut labels = Labels::new(&origin.scope);
    let mut merged = Ok(());
    let mut merge = |mut batch: Batch| {
        merged = batch.merge_into(builder, &mut labels);
        continue_if(merged.is_ok())
    };
    let parsed = if rayon::current_num_threads() == 1 {
        parse_batches(document, origin, mirrors, &mut merge)
    } else {
        let (sender, receiver) = mpsc::sync_channel(MAX_WAITING_BATCHES);
        std::thread::scope(|scope| {
            scope.spawn(|| receiver.into_iter().try_for_each(&mut merge));
            // Each side stops the other by dropping its end of the channel. So the sender must be
            // moved in here, or the merging thread would wait for ever.
            let mut send = move |batch| continue_if(sender.send(batch).is_ok());
            parse_batches(document, origin, mirrors, &mut send)
        })
    };
    // The merging is behind the parser, so its error is the earlier one in the file.
    merged?;
    parsed
}

/// Parses a document, and gives `emit` its quads in batches until that breaks.
fn parse_batches(
    document: Document,
    origin: &Origin,
    mirrors: &Mirrors,
    emit: &mut dyn FnMut(Batch) -> ControlFlow<()>,
) -> Result<Notes> {
    let mut batch = Batch::default();
    let mut add = |quad: Quad| {
        batch.add(quad.as_ref());
        if batch.triples.len() < BATCH_TRIPLES {
            return ControlFlow::Continue(());
        }
        emit(std::mem::take(&mut batch))
    };
    // A break means that merging has failed, and the caller has that error.
    let notes = if document.syntax == Syntax::JsonLd {
        let (quads, notes) = jsonld::read(document, origin, mirrors)?;
        let _ = quads.into_iter().try_for_each(add);
        notes
    } else {
        for_each_quad(document, origin, mirrors, Pass::Usual, |quad, _| add(quad))?
    };
    let _ = emit(batch);
    Ok(notes)
}

fn continue_if(condition: bool) -> ControlFlow<()> {
    if condition {
        ControlFlow::Continue(())
    } else {
        ControlFlow::Break(())
    }
}
