//! Trusts a store only with what it has been seen to do right.
//!
//! Stores evaluate some valid SPARQL wrongly and say nothing, and a node that such a query overlooks
//! would pass. So before a query is sent, `constructs` lists what it is made of, and the store is
//! sent the *probes* for each: small queries with known answers, from `table`. A construct that has
//! no probe is never sent.
//!
//! Nothing can be written to the store, so a probe has two sources of known answers. It tests the
//! terms that it lists itself, and it looks at a `sample` of the store's triples that plain queries
//! have shown to be there.

mod constructs;
mod sample;
mod table;

use super::asker::Asker;
use super::question::{Form, Question};
use crate::base::error::Result;
use crate::rdf::Text;
use crate::sparql::compile::algebra::{values, variable};
use constructs::Constructs;
use oxrdf::NamedNode;
use sample::Sample;
use spargebra::algebra::GraphPattern;
use std::collections::BTreeSet;
use table::Probe;

/// A probe's answer is cut at this many rows, in case a store that gets it wrong would send its
/// whole graph.
const MAX_PROBE_ROWS: usize = 200;

/// The first construct of a pattern for which there is no probe, if there is one.
pub(super) fn unprobed(pattern: &GraphPattern) -> Option<String> {
    Constructs::of([pattern]).first_unprobed().cloned()
}

/// Probes one store, and remembers what it has got right.
pub(super) struct Prober<'a> {
    asker: &'a Asker<'a>,
    sample: Sample,
    passed: Constructs,
}

impl<'a> Prober<'a> {
    /// Takes a sample. Returns `None` if the store has no triple that a probe could name.
    pub fn new(asker: &'a Asker<'a>) -> Result<Option<Prober<'a>>> {
        let Some(sample) = Sample::take(asker)? else {
            return Ok(None);
        };
        Ok(Some(Prober {
            asker,
            sample,
            passed: Constructs::default(),
        }))
    }

    /// Fails unless the store gets right every construct of these patterns. The error names the
    /// first construct in the table that it does not.
    pub fn require(&mut self, patterns: &[GraphPattern]) -> Result<()> {
        let mut needed = Constructs::of(patterns);
        needed.names.retain(|it| !self.passed.names.contains(it));
        needed
            .repeated
            .retain(|it| !self.passed.repeated.contains(it));
        let is_needed = |probe: &&Probe| needed.names.contains(probe.construct);
        let probes: Vec<&Probe> = table::all().filter(is_needed).collect();
        let client = &self.asker.client;
        if let Some(name) = needed.first_unprobed() {
            return Err(client.error(format_args!("there is no probe for {name}")));
        }
        client.side_by_side(&probes, |probe| self.run(probe, &self.sample))?;
        let repeated = Vec::from_iter(&needed.repeated);
        client.side_by_side(&repeated, |predicate| self.run_on_chain(predicate))?;
        if needed.names.contains(table::GROUP_BY) {
            self.check_counting()?;
        }
        self.passed.names.extend(needed.names);
        self.passed.repeated.extend(needed.repeated);
        Ok(())
    }

    fn run(&self, probe: &Probe, sample: &Sample) -> Result<()> {
        self.judge(probe.construct, self.is_passed(probe, sample))
    }

    /// Whether the store keeps the terms that pass a probe's test, and no others. A very low cap on
    /// rows may hide some, so those that are missing are tried again as long as more of them come.
    fn is_passed(&self, probe: &Probe, sample: &Sample) -> Result<bool> {
        let mut missing: BTreeSet<usize> = (0..probe.passing.len()).collect();
        while !missing.is_empty() {
            let kept = self.kept_terms(probe, sample, &missing)?;
            let is_expected = |number: &Option<usize>| number.is_some_and(|n| missing.contains(&n));
            if kept.is_empty() || !kept.iter().all(is_expected) {
                return Ok(false);
            }
            missing.retain(|&number| !kept.contains(&Some(number)));
        }
        Ok(true)
    }

    /// Sends a probe with its failing terms and some of its passing ones, and returns the numbers of
    /// those that the store keeps. The passing terms have the lower numbers.
    fn kept_terms(
        &self,
        probe: &Probe,
        sample: &Sample,
        passing: &BTreeSet<usize>,
    ) -> Result<Vec<Option<usize>>> {
        let mut rows = String::new();
        for (number, term) in probe.passing.iter().chain(probe.failing).enumerate() {
            if number >= probe.passing.len() || passing.contains(&number) {
                rows += &format!("( {number} {term} ) ");
            }
        }
        let pattern = sample.fill_in(&format!("VALUES ( ?n ?x ) {{ {rows}}} {}", probe.test));
        let query = self.asker.query_text("DISTINCT ?n", &pattern);
        let query = format!("{query} LIMIT {MAX_PROBE_ROWS}");
        let answer = self.asker.texts(&query, &[variable("n")])?;
        let number = |row: &Vec<String>| Text(&row[0]).string()?.parse().ok();
        Ok(answer.iter().map(number).collect())
    }

    /// Checks that a repetition of a predicate takes more than one step. If the store has no two
    /// such edges in a row, then that cannot be seen, and does not matter.
    fn run_on_chain(&self, predicate: &NamedNode) -> Result<()> {
        let Some(chain) = Sample::take_chain(self.asker, predicate)? else {
            return Ok(());
        };
        let mut probes = table::ON_A_CHAIN.iter();
        probes.try_for_each(|probe| self.run(probe, &chain))
    }

    /// Checks the count that comes with the rows of a costly question, and the separate one.
    fn check_counting(&self) -> Result<()> {
        let node = variable("s");
        let nodes = ["urn:kleene:a", "urn:kleene:b", "urn:kleene:a"].map(NamedNode::new_unchecked);
        let question = Question::new(Form::Costly, values(&node, nodes.map(Into::into)), &[node]);
        let is_counted_rightly = || {
            let answer = self.asker.answer(&question)?;
            let count = self.asker.count(&question.solutions())?;
            Ok(answer.rows.len() == 2 && count == 2)
        };
        self.judge("COUNT", is_counted_rightly())
    }

    /// Turns whether a probe's answer was right into an error that names the construct.
    fn judge(&self, construct: &str, is_right: Result<bool>) -> Result<()> {
        let client = &self.asker.client;
        match is_right {
            Ok(true) => Ok(()),
            Ok(false) => Err(client.error(format_args!(
                "the store gives a wrong answer to the probe for {construct}"
            ))),
            Err(error) if client.may_depend_on_query(&error) => Err(client.error(format_args!(
                "the probe for {construct} failed: {}",
                error.message()
            ))),
            Err(error) => Err(error),
        }
    }
}
