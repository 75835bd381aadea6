//! One question at one size: asks the solver for a graph until the engine accepts one, or none is left.

use super::candidate::Candidate;
use super::choice::{Chooser, Lesson};
use super::judge::Judgement;
use super::question::Question;
use crate::base::error::Result;
use crate::rdf::vocab::{SUB_CLASS_OF, TYPE};
use crate::schema::ShapeId;
use crate::witness::encode::{Allowance, Bit, Encoding, Node, Solution, Stop};
use crate::witness::logic::{Claim, Merged, Scope};
use crate::witness::pool::EXAMPLE_NAMESPACE;
use rustc_hash::FxHashMap;

/// How many solutions may be ruled out by a guess, before the attempt is given up.
const MAX_GUESSES_ABOUT_TERMS: usize = 200;
const MAX_REJECTED_GRAPHS: usize = 30;

/// How an attempt ends.
pub enum Finding {
    /// The engine accepts this graph, and no longer without any one of its triples.
    Graph(Candidate),
    /// No graph of the size, or a smaller one, is an answer.
    Nothing,
    /// The solver has run out of graphs only by guessing, for this reason.
    Doubt(String),
    Stopped(Stop),
}

pub struct Attempt<'a> {
    pub merged: &'a Merged,
    pub question: &'a Question<'a>,
    pub allowance: &'a Allowance,
    /// The most nodes.
    pub size: usize,
    /// Whether to consider only graphs in which no node plays two parts.
    pub is_realistic: bool,
}

/// How an attempt with one set of targets ends.
enum Round {
    Ended(Finding),
    /// The targets of these shapes are needed too.
    Needs(Vec<ShapeId>),
}

impl Attempt<'_> {
    /// `shapes` are those whose targets the solver is told of. Any that prove necessary are added.
    pub fn run(&self, shapes: &mut Vec<ShapeId>) -> Result<Finding> {
        loop {
            let mut claims = vec![self.question.conforming(shapes)];
            claims.extend(self.question.broken.clone());
            match self.round(&claims, shapes)? {
                Round::Ended(finding) => return Ok(finding),
                Round::Needs(more) => shapes.extend(more),
            }
        }
    }

    fn round(&self, claims: &[Claim], shapes: &[ShapeId]) -> Result<Round> {
        let scope = Scope::new(self.merged, claims);
        let mut encoding = Encoding::new(self.merged, &scope, claims, self.size, self.allowance);
        if self.is_realistic {
            self.keep_parts_apart(&mut encoding);
        }
        let guessing = encoding.gates.unknown();
        let mut chooser = Chooser::new(self.merged, &scope, self.size, guessing);
        let (mut term_guesses, mut rejections) = (0, 0);
        while term_guesses < MAX_GUESSES_ABOUT_TERMS && rejections < MAX_REJECTED_GRAPHS {
            let solution = match encoding.solve(&[encoding.is_sorted, guessing]) {
                Ok(Some(solution)) => with_fewest_triples(&mut encoding, guessing, solution),
                Ok(None) => break,
                Err(stop) => return Ok(Round::Ended(Finding::Stopped(stop))),
            };
            let candidate = match chooser.choose(&mut encoding, &solution) {
                Ok(terms) => self.candidate(&encoding, &solution, &terms),
                Err(lesson) => {
                    term_guesses += usize::from(lesson == Lesson::Guessed);
                    continue;
                }
            };
            let Judgement::Rejected(mut failing) = (self.question.check)(&candidate)? else {
                let serves = |graph: &Candidate| self.question.is_answered_by(graph);
                let named = candidate
                    .shrunk(serves)?
                    .renamed(&self.merged.logic.terms, serves)?;
                return Ok(Round::Ended(Finding::Graph(named.shrunk(serves)?)));
            };
            failing.retain(|shape| !shapes.contains(shape));
            if !failing.is_empty() {
                return Ok(Round::Needs(failing));
            }
            // Other terms might have served where these have not, so this too is a guess.
            rejections += 1;
            let mut graph = chooser.grounds(&encoding, &solution);
            graph.extend(
                encoding
                    .frame
                    .triples
                    .iter()
                    .map(|&it| solution.as_it_is(it)),
            );
            let clause = graph.into_iter().chain([guessing]).map(|bit| !bit);
            encoding.gates.require(clause);
        }
        if term_guesses + rejections == 0 {
            return Ok(Round::Ended(Finding::Nothing));
        }
        Ok(Round::Ended(
            match encoding.solve(&[encoding.is_sorted, !guessing]) {
                Ok(None) => Finding::Nothing,
                Ok(Some(_)) => Finding::Doubt(self.doubt(&scope, rejections > 0)),
                Err(stop) => Finding::Stopped(stop),
            },
        ))
    }

    fn doubt(&self, scope: &Scope, has_rejections: bool) -> String {
        if !has_rejections {
            return "the pool of literals may miss a value that the constraints allow".to_owned();
        }
        match (scope.opaque, &self.question.gap) {
            (Some(what), _) => format!("the search cannot look into {what}"),
            (None, Some(gap)) => gap.clone(),
            (None, None) => "validation rejected each graph that the search proposed".to_owned(),
        }
    }

    fn candidate(
        &self,
        encoding: &Encoding<'_>,
        solution: &Solution,
        terms: &FxHashMap<Node, String>,
    ) -> Candidate {
        let (frame, logic) = (&encoding.frame, &self.merged.logic);
        let is_focus = |&is_it: &Bit| solution.holds(is_it);
        let focus = frame.is_focus.iter().position(is_focus);
        let mut triples = Vec::new();
        for (place, &triple) in frame.triples.iter().enumerate() {
            if solution.holds(triple) {
                let (subject, predicate, object) = frame.parts(place);
                let predicate = match frame.predicates.get(predicate) {
                    Some(&named) => logic.text(named).0.to_owned(),
                    None => self.other_predicate(),
                };
                triples.push([terms[&subject].clone(), predicate, terms[&object].clone()]);
            }
        }
        Candidate {
            triples,
            focus: focus.map(|node| terms[&node].clone()),
        }
    }

    /// A predicate that no schema of the question mentions.
    fn other_predicate(&self) -> String {
        let numbers = [String::new()]
            .into_iter()
            .chain((1..).map(|it: usize| it.to_string()));
        let mut names = numbers.map(|number| format!("<{EXAMPLE_NAMESPACE}other{number}>"));
        let is_new = |name: &String| self.merged.logic.terms.find(name).is_none();
        names.find(is_new).expect("there is no end of names")
    }

    /// Requires a graph as a person would write it. No node is its own value, a class is nothing but a
    /// class, and a node that is made up is the value in at most one triple.
    fn keep_parts_apart(&self, encoding: &mut Encoding<'_>) {
        let Encoding { gates, frame, .. } = encoding;
        let is = |predicate: usize, iri: &str| {
            let named = frame.predicates.get(predicate);
            named.is_some_and(|&it| self.merged.logic.text(it).0 == iri)
        };
        let is_class: Vec<Bit> = (0..frame.size).map(|_| gates.unknown()).collect();
        for (place, &triple) in frame.triples.iter().enumerate() {
            let (subject, predicate, object) = frame.parts(place);
            let links_classes = is(predicate, SUB_CLASS_OF);
            let leads_to_class = links_classes || is(predicate, TYPE);
            gates.require([!triple, Bit::from(subject != object)]);
            gates.require([!triple, is_class[subject].being(links_classes)]);
            gates.require([!triple, is_class[object].being(leads_to_class)]);
        }
        for (slot, is_class) in is_class.into_iter().enumerate() {
            let is_shared = gates.at_least(2, &frame.triples_to(slot, &[]));
            gates.require([!is_shared, is_class, !frame.is_anonymous[slot]]);
        }
    }
}

/// A solution with the same constants in the same slots, whose triples are among those of this one and
/// include those of no other such. If the solver is stopped, the best so far will do.
///
/// The solver's first graph may have thousands of triples that it does not need, so they are dropped by
/// halves.
fn with_fewest_triples(encoding: &mut Encoding<'_>, guessing: Bit, mut best: Solution) -> Solution {
    let Encoding { gates, frame, .. } = encoding;
    let triples = frame.triples.iter().copied();
    let (present, absent): (Vec<Bit>, Vec<Bit>) = triples.partition(|&it| best.holds(it));
    let placements = frame.holds_constant.iter().flatten();
    let stays_so = gates.all(placements.chain(&absent).map(|&it| best.as_it_is(it)));
    let mut pending = vec![&present[..]];
    while let Some(chunk) = pending.pop() {
        if !chunk.iter().any(|&it| best.holds(it)) {
            continue;
        }
        let dropped = present.iter().filter(|&&it| !best.holds(it));
        let mut assumptions = vec![guessing, stays_so];
        assumptions.extend(dropped.chain(chunk).map(|&it| !it));
        match encoding.solve(&assumptions) {
            Ok(Some(smaller)) => best = smaller,
            Ok(None) if chunk.len() > 1 => {
                let (first, second) = chunk.split_at(chunk.len() / 2);
                pending.extend([first, second]);
            }
            Ok(None) => {}
            Err(_) => break,
        }
    }
    best
}
