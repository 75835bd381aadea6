//! `compare` without data: on what graphs would the semantics disagree?
//!
//! Each pair of validations gives two questions: a graph that only the first accepts, and one that only
//! the second does. Theorems answer most of them, and validations that are proved equal share the rest.

use super::logic::{Claim, Merged, Side, SideBuilder, Validation};
use super::outcome::Outcome;
use super::search::{Candidate, Ending, Judge, Question, Search};
use super::theorems::Theorems;
use crate::answers::{Options, Verdict};
use crate::base::error::{Result, fail};
use crate::engine::{Mode, Semantics};
use crate::rdf::Graph;
use crate::schema::Schema;
use indexmap::{IndexMap, IndexSet};

/// For each two semantics and each two modes, a graph on which they disagree or why there is none. It
/// displays as a few graphs that between them separate all that can be.
#[derive(Debug)]
pub struct Separation {
    max_nodes: usize,
    pairs: Vec<SeparationPair>,
    pub(crate) exhibits: Vec<Exhibit>,
    has_timed_out: bool,
}

/// Two ways to validate, and whether their verdicts can differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SeparationPair {
    /// Two semantics in one mode, or one semantics in brave and in cautious mode.
    pub between: [(Semantics, Mode); 2],
    /// A graph on which the two differ, or why there is none.
    pub outcome: Outcome,
    /// Whether that graph conforms under each of the two.
    pub conforms: Option<[bool; 2]>,
}

/// A graph with the verdicts of all semantics.
#[derive(Debug)]
pub(crate) struct Exhibit {
    pub graph: Graph,
    pub nodes: usize,
    pub verdicts: Vec<Verdict>,
}

impl Separation {
    /// The bound on nodes up to which graphs were searched.
    pub fn max_nodes(&self) -> usize {
        self.max_nodes
    }

    /// The pairs of semantics in cautious mode, then in brave mode, and then the modes of each.
    pub fn pairs(&self) -> &[SeparationPair] {
        &self.pairs
    }

    /// Whether [`Options::timeout`] has left a pair undecided.
    pub fn has_timed_out(&self) -> bool {
        self.has_timed_out
    }
}

impl Schema {
    /// On what data would the semantics disagree?
    ///
    /// ```
    /// use kleene::{Options, Schema, Semantics};
    ///
    /// let schema = Schema::parse("prefix : <urn:x:>  :s <- some :p . :s ;  { :a } => :s ;")?;
    /// let options = Options::new().semantics(Semantics::WellFounded).semantics(Semantics::Greatest);
    /// let separation = schema.separate(&options)?;
    /// let witness = separation.pairs()[0].outcome.witness().unwrap();
    /// assert_eq!(witness.graph().triples().next().unwrap().to_string(), "<urn:x:a> <urn:x:p> <urn:x:a>");
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn separate(&self, options: &Options) -> Result<Separation> {
        let deadline = Search::deadline(options)?;
        let guide = self.rewritten_regardless()?;
        let mut merged = Merged::new();
        let side = SideBuilder::new(&mut merged, &guide.0, options.tolerated(&guide.0)).finish();
        let theorems = Theorems::new(&self.0, &merged, &side);
        let all_pairs = pairs_of(options.compared_semantics());

        let directions_of = |&[a, b]: &[Validation; 2]| {
            let (a, b) = (theorems.easiest(a), theorems.easiest(b));
            let both = [(a, b), (b, a)].into_iter();
            both.filter(|&(from, to)| theorems.proof(from, to).is_none())
        };
        let directions: IndexSet<(Validation, Validation)> =
            all_pairs.iter().flat_map(directions_of).collect();

        // Each question and each verdict puts its own validation in the place of this one.
        let judge = Judge::new(self, (Semantics::Greatest, options.mode), options, deadline);
        let question = |&direction: &_| question_of(&judge, &merged, &side, direction);
        let questions: Vec<Question<'_>> = directions.iter().map(question).collect();
        let mut search = Search::new(&merged, options, deadline);
        let endings = search.run(&questions, |own, has_found| {
            let (from, to) = directions[own];
            directions
                .get_index_of(&(to, from))
                .is_some_and(|it| has_found[it])
        })?;

        let mut tables = Tables {
            judge: judge.at_leisure(),
            compared: options.compared_semantics(),
            known: IndexMap::new(),
        };
        let mut pairs = Vec::new();
        let mut graphs = Vec::new();
        for between in all_pairs {
            if let Some(reason) = theorems.equivalence(between[0], between[1]) {
                pairs.push(SeparationPair {
                    between,
                    outcome: Outcome::Never(reason),
                    conforms: None,
                });
                continue;
            }
            let ending = |direction| &endings[directions.get_index_of(&direction).expect("asked")];
            let either = Ending::of_either(directions_of(&between).map(ending));
            pairs.push(tables.pair(between, either, &mut graphs)?);
        }
        let is_undecided = |pair: &SeparationPair| matches!(pair.outcome, Outcome::Undecided(_));
        Ok(Separation {
            max_nodes: search.max_nodes,
            has_timed_out: search.has_timed_out && pairs.iter().any(is_undecided),
            exhibits: tables.exhibits(graphs, &pairs)?,
            pairs,
        })
    }
}

fn pairs_of(all: &[Semantics]) -> Vec<[Validation; 2]> {
    let mut pairs = Vec::new();
    for mode in [Mode::Cautious, Mode::Brave] {
        for (index, &first) in all.iter().enumerate() {
            pairs.extend(
                all[index + 1..]
                    .iter()
                    .map(|&it| [(first, mode), (it, mode)]),
            );
        }
    }
    pairs.extend(
        all.iter()
            .map(|&it| [(it, Mode::Brave), (it, Mode::Cautious)]),
    );
    pairs
}

/// The question of a graph that conforms under one validation and not under another.
fn question_of<'q>(
    judge: &Judge,
    merged: &Merged,
    side: &'q Side,
    (accepting, refusing): (Validation, Validation),
) -> Question<'q> {
    // A duty without recursion is met under both or under neither, unless there is no model.
    let may_be_vacuous = accepting.0.is_total() && !side.odd_names.is_empty();
    let mut first_shapes = Vec::new();
    let mut duties = Vec::new();
    for target in &side.targets {
        let own = target.obligations.iter().map(|it| target.duty(it));
        let (recursive, plain): (Vec<_>, Vec<_>) = own.partition(|it| it.is_recursive(merged));
        if !recursive.is_empty() {
            first_shapes.push(target.shape);
        }
        duties.extend(recursive);
        duties.extend(plain.into_iter().filter(|_| may_be_vacuous));
    }
    let is_asked = |shape| may_be_vacuous || first_shapes.contains(&shape);
    let mut asked = side.targets.iter().filter(|target| is_asked(target.shape));
    let gap = side.gap.clone().or_else(|| asked.find_map(|it| it.gap()));
    let (accepts, refuses) = (judge.under(accepting), judge.under(refusing));
    Question {
        side,
        validation: accepting,
        first_shapes,
        excused: Vec::new(),
        further_duties: Vec::new(),
        broken: Some(Claim::new(false, side, refusing, duties)),
        gap,
        check: Box::new(move |graph| {
            accepts.require_conformance(graph, || Ok(!refuses.conforms(graph)?))
        }),
    }
}

/// The ordinary engine's verdicts on the graphs that have been found.
struct Tables<'a> {
    judge: Judge,
    compared: &'a [Semantics],
    known: IndexMap<(Candidate, Validation), bool>,
}

impl Tables<'_> {
    fn conforms(&mut self, graph: &Candidate, pair: [Validation; 2]) -> Result<[bool; 2]> {
        let mut verdicts = [false; 2];
        for (validation, verdict) in pair.into_iter().zip(&mut verdicts) {
            let key = (graph.clone(), validation);
            *verdict = match self.known.get(&key) {
                Some(&known) => known,
                None => self.judge.under(validation).conforms(graph)?,
            };
            self.known.insert(key, *verdict);
        }
        Ok(verdicts)
    }

    fn separates(&mut self, graph: &Candidate, pair: [Validation; 2]) -> Result<bool> {
        let [first, second] = self.conforms(graph, pair)?;
        Ok(first != second)
    }

    /// Finishes a pair that was searched. Its graph, if it has one, is added to `graphs`.
    fn pair(
        &mut self,
        between: [Validation; 2],
        mut ending: Ending,
        graphs: &mut Vec<Candidate>,
    ) -> Result<SeparationPair> {
        let mut conforms = None;
        if let Ending::Found { graph, .. } = &mut ending {
            if !self.separates(graph, between)? {
                fail!(
                    Verification,
                    "a graph does not separate the semantics that it should"
                );
            }
            // Without some triple, the two verdicts may differ the other way round.
            *graph = graph.clone().shrunk(|it| self.separates(it, between))?;
            conforms = Some(self.conforms(graph, between)?);
            graphs.push(graph.clone());
        }
        Ok(SeparationPair {
            between,
            outcome: Outcome::of(ending, &self.judge.under(between[0]), |_| Ok(None))?,
            conforms,
        })
    }

    /// A few of the graphs that between them separate all pairs that any does. Each is the one that
    /// separates the most of those that are left.
    fn exhibits(
        &mut self,
        mut graphs: Vec<Candidate>,
        pairs: &[SeparationPair],
    ) -> Result<Vec<Exhibit>> {
        graphs.sort_by_key(Candidate::size);
        let graphs: IndexSet<Candidate> = graphs.into_iter().collect();
        let separable = pairs.iter().filter(|pair| pair.conforms.is_some());
        let mut left: Vec<[Validation; 2]> = separable.map(|pair| pair.between).collect();
        let mut exhibits = Vec::new();
        while !left.is_empty() {
            let mut best: Option<(&Candidate, Vec<[Validation; 2]>)> = None;
            for graph in &graphs {
                let mut rest = Vec::new();
                for &pair in &left {
                    if !self.separates(graph, pair)? {
                        rest.push(pair);
                    }
                }
                if best
                    .as_ref()
                    .is_none_or(|(_, fewest)| rest.len() < fewest.len())
                {
                    best = Some((graph, rest));
                }
            }
            let (graph, rest) = best.expect("each pair that is left has a graph");
            exhibits.push(self.exhibit(graph)?);
            left = rest;
        }
        Ok(exhibits)
    }

    fn exhibit(&mut self, graph: &Candidate) -> Result<Exhibit> {
        let mut verdicts = Vec::new();
        for &semantics in self.compared {
            let modes = [Mode::Brave, Mode::Cautious].map(|mode| (semantics, mode));
            let [brave, cautious] = self.conforms(graph, modes)?;
            verdicts.push(Verdict {
                semantics,
                brave,
                cautious,
                // Only where there is no model does cautious validation ask less than brave.
                has_model: brave || !cautious,
            });
        }
        Ok(Exhibit {
            graph: self.judge.graph(graph),
            nodes: graph.nodes().len(),
            verdicts,
        })
    }
}
