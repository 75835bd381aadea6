//! Asks several questions at 0, 1, 2, … nodes, and says how each has ended.
//!
//! All questions are asked at one size before any is at the next, so a hard one cannot use up the time
//! of the easy ones. Past the usual bound the sizes grow by half, and a graph that is found there is
//! narrowed down by bisection.

use super::attempt::{Attempt, Finding};
use super::candidate::Candidate;
use super::question::Question;
use crate::answers::Options;
use crate::base::error::{ErrorKind, Result, fail};
use crate::base::limits::SEARCHED_NODES;
use crate::base::words::plural;
use crate::schema::ShapeId;
use crate::witness::encode::{Allowance, Stop};
use crate::witness::logic::{Merged, nodes_needed};
use rayon::prelude::*;
use std::time::Instant;

/// The bound on nodes, unless the user gives one or the schema needs more.
const DEFAULT_MAX_NODES: usize = 6;
/// The effort that one question may take at one size, unless there is a timeout.
const DEFAULT_EFFORT: u64 = 10_000_000;

/// How a question has ended.
#[derive(Clone, Debug)]
pub enum Ending {
    Found {
        graph: Candidate,
        /// Whether it is proved that no answer has fewer nodes.
        is_smallest: bool,
    },
    NoneFound,
    Undecided(String),
}

impl Ending {
    /// The ending of the question that an answer to any of several questions answers.
    pub fn of_either<'a>(endings: impl IntoIterator<Item = &'a Ending>) -> Ending {
        let mut graphs = Vec::new();
        let mut doubt = None;
        let mut are_smallest = true;
        for ending in endings {
            match ending {
                Ending::Found { graph, is_smallest } => {
                    graphs.push(graph);
                    are_smallest &= is_smallest;
                }
                Ending::Undecided(_) => drop(doubt.get_or_insert(ending)),
                Ending::NoneFound => {}
            }
        }
        match graphs.into_iter().min_by_key(|graph| graph.size()) {
            Some(graph) => Ending::Found {
                is_smallest: graph.triples.is_empty() || (are_smallest && doubt.is_none()),
                graph: graph.clone(),
            },
            None => doubt.cloned().unwrap_or(Ending::NoneFound),
        }
    }
}

/// What is known of one question so far.
struct Progress {
    /// The shapes whose targets have proved necessary.
    shapes: Vec<ShapeId>,
    /// The next size to try.
    next_size: usize,
    /// It is proved that every answer has at least this many nodes.
    least_nodes: usize,
    best: Option<Candidate>,
    /// Why the last attempt has shown nothing, if it has not.
    setback: Option<Finding>,
}

/// The search for the graphs of one command.
pub struct Search<'a> {
    merged: &'a Merged,
    options: &'a Options,
    allowance: Allowance,
    /// The bound so far. Without one from the user, it grows with the targets that prove necessary.
    pub max_nodes: usize,
    /// Whether the timeout has left a question undecided.
    pub has_timed_out: bool,
}

impl<'a> Search<'a> {
    /// Checks the options, and returns the moment at which a search that begins now must end.
    pub fn deadline(options: &Options) -> Result<Option<Instant>> {
        if options.max_nodes.is_some_and(|it| it > SEARCHED_NODES) {
            fail!(
                Limit,
                "graphs are searched up to the limit of {SEARCHED_NODES} nodes"
            );
        }
        options.monitor.begin("searching");
        Ok(options
            .timeout
            .and_then(|it| Instant::now().checked_add(it)))
    }

    pub fn new(merged: &'a Merged, options: &'a Options, deadline: Option<Instant>) -> Search<'a> {
        Search {
            merged,
            options,
            allowance: Allowance {
                monitor: options.monitor.clone(),
                deadline,
                effort: Some(DEFAULT_EFFORT),
            },
            max_nodes: options.max_nodes.unwrap_or(DEFAULT_MAX_NODES),
            has_timed_out: false,
        }
    }

    /// Answers the questions. `is_moot` says whether one is no longer of interest, given which have
    /// found a graph. The ending of such a question speaks only of the sizes up to that graph's.
    pub fn run(
        &mut self,
        questions: &[Question<'_>],
        is_moot: impl Fn(usize, &[bool]) -> bool,
    ) -> Result<Vec<Ending>> {
        let start = |question: &Question<'_>| Progress {
            shapes: question.first_shapes.clone(),
            next_size: 0,
            least_nodes: 0,
            best: None,
            setback: None,
        };
        let mut all: Vec<Progress> = questions.iter().map(start).collect();
        self.climb(questions, &mut all, &is_moot)?;
        // With a timeout, the time that is left goes to the questions that have proved hard.
        if self.allowance.deadline.is_some() {
            self.allowance.effort = None;
            for progress in &mut all {
                if matches!(progress.setback, Some(Finding::Stopped(Stop::Effort))) {
                    progress.next_size = progress.least_nodes;
                }
            }
            self.climb(questions, &mut all, &is_moot)?;
            self.allowance.effort = Some(DEFAULT_EFFORT);
        }
        let is_late = |it: &Progress| matches!(it.setback, Some(Finding::Stopped(Stop::Time)));
        self.has_timed_out |= all.iter().any(|it| it.best.is_none() && is_late(it));
        let endings = questions.par_iter().zip(all);
        endings
            .map(|(question, it)| self.ending(question, it))
            .collect()
    }

    /// Takes each question through the sizes that it has not tried, up to the bound.
    fn climb(
        &mut self,
        questions: &[Question<'_>],
        all: &mut [Progress],
        is_moot: &impl Fn(usize, &[bool]) -> bool,
    ) -> Result<()> {
        let mut size = 0;
        loop {
            let has_found: Vec<bool> = all.iter().map(|it| it.best.is_some()).collect();
            let numbered = questions.iter().zip(all.iter_mut()).enumerate();
            let open = numbered.filter(|&(it, _)| !has_found[it] && !is_moot(it, &has_found));
            let mut open: Vec<(&Question<'_>, &mut Progress)> = open.map(|(_, it)| it).collect();
            let due = open.par_iter_mut().filter(|(_, it)| it.next_size <= size);
            let steps = due.map(|(question, progress)| self.step(question, progress, size));
            steps
                .collect::<Vec<Result<()>>>()
                .into_iter()
                .collect::<Result<()>>()?;
            self.options.monitor.check()?;

            for (question, progress) in &open {
                let needed = self.nodes_needed(question, progress).unwrap_or(0);
                self.max_nodes = self.max_nodes.max(needed.min(SEARCHED_NODES));
            }
            if size >= self.max_nodes {
                return Ok(());
            }
            let step = if size < DEFAULT_MAX_NODES {
                1
            } else {
                size / 2
            };
            size = self.max_nodes.min(size + step);
        }
    }

    /// The nodes that a question is likely to need, unless the user has set the bound.
    fn nodes_needed(&self, question: &Question<'_>, progress: &Progress) -> Option<usize> {
        let estimate = || {
            let conforming = question.conforming(&progress.shapes);
            nodes_needed(self.merged, &conforming, question.broken.as_ref())
        };
        self.options.max_nodes.is_none().then(estimate)
    }

    /// Tries one size, and if that has a graph, those between it and the last.
    fn step(
        &self,
        question: &Question<'_>,
        progress: &mut Progress,
        first_size: usize,
    ) -> Result<()> {
        let mut size = first_size;
        loop {
            match self.attempt(question, &mut progress.shapes, size, false)? {
                Finding::Graph(graph) => progress.best = Some(graph),
                Finding::Nothing => {
                    progress.next_size = size + 1;
                    progress.least_nodes = size + 1;
                    progress.setback = None;
                }
                setback => {
                    progress.next_size = size + 1;
                    progress.setback = Some(setback);
                }
            }
            let nodes = progress.best.as_ref().map_or(0, |it| it.nodes().len());
            if nodes <= progress.next_size {
                return Ok(());
            }
            // The first graph often has the fewest nodes already, and one attempt then shows that.
            size = if size == first_size {
                nodes - 1
            } else {
                (progress.next_size + nodes) / 2
            };
        }
    }

    fn attempt(
        &self,
        question: &Question<'_>,
        shapes: &mut Vec<ShapeId>,
        size: usize,
        is_realistic: bool,
    ) -> Result<Finding> {
        if self.allowance.is_out_of_time() {
            return Ok(Finding::Stopped(Stop::Time));
        }
        let attempt = Attempt {
            merged: self.merged,
            question,
            allowance: &self.allowance,
            size,
            is_realistic,
        };
        match attempt.run(shapes) {
            Err(error) if error.kind() == ErrorKind::Timeout => Ok(Finding::Stopped(Stop::Time)),
            other => other,
        }
    }

    /// Whether it is proved that a question has no answer within the bound, where the solver is told of
    /// the targets of just these shapes.
    pub fn is_refuted(&self, question: &Question<'_>, shapes: &mut Vec<ShapeId>) -> Result<bool> {
        let finding = self.attempt(question, shapes, self.max_nodes, false)?;
        Ok(matches!(finding, Finding::Nothing))
    }

    fn ending(&self, question: &Question<'_>, mut progress: Progress) -> Result<Ending> {
        if let Some(smallest) = progress.best.take() {
            let nodes = smallest.nodes().len();
            let is_proved = question.gap.is_none() && progress.least_nodes >= nodes;
            let graph = self.realistic(question, &mut progress)?.unwrap_or(smallest);
            let is_smallest = graph.triples.is_empty() || is_proved && graph.nodes().len() == nodes;
            return Ok(Ending::Found { graph, is_smallest });
        }
        let needed = self.nodes_needed(question, &progress);
        let reason = match progress.setback {
            Some(Finding::Doubt(reason)) => reason,
            Some(Finding::Stopped(Stop::Time)) => "the time has run out".to_owned(),
            Some(Finding::Stopped(Stop::Size)) => "the problem has grown too large".to_owned(),
            Some(_) => "the search has proved hard, and goes on only with a timeout".to_owned(),
            None if question.gap.is_some() => question.gap.clone().unwrap_or_default(),
            None if needed.is_some_and(|it| it > SEARCHED_NODES) => {
                format!("the counts need more nodes than the limit of {SEARCHED_NODES}")
            }
            None => return Ok(Ending::NoneFound),
        };
        Ok(Ending::Undecided(match progress.least_nodes {
            least @ 2.. if question.gap.is_none() => {
                format!(
                    "{reason}; there is none of up to {}",
                    plural(least - 1, "node")
                )
            }
            _ => reason,
        }))
    }

    /// An answer in which no node plays two parts, if the options ask for one and there is one.
    fn realistic(
        &self,
        question: &Question<'_>,
        progress: &mut Progress,
    ) -> Result<Option<Candidate>> {
        if !self.options.realistic {
            return Ok(None);
        }
        // Room to spare costs little, while the solver is slow to see that nodes are just too few.
        let roomy = [2, 4].map(|times| SEARCHED_NODES.min(times * self.max_nodes));
        for size in self.options.max_nodes.map_or(roomy.to_vec(), |it| vec![it]) {
            if let Finding::Graph(graph) =
                self.attempt(question, &mut progress.shapes, size, true)?
            {
                return Ok(Some(graph));
            }
        }
        Ok(None)
    }
}
