//! Where reading starts, and how many exchanges it takes. All of this follows from the schema.
//!
//! One machine grounds on demand from the targets, which takes as many steps as the data is deep.
//! Here each partition defines, all at once, every atom of its own nodes that anything *could*
//! mention. A name is mentioned at the end of a walk, so the last step of that walk tells where:
//! behind `:knows`, at every object of `:knows`. Such a set of nodes is a [`Site`].

use super::reading::{Builder, Next, Obstacle, Reading, State, StateId, Step};
use crate::base::lists::reached;
use crate::schema::{Const, Logic, Part, ShapeId, Target};
use rustc_hash::FxHashMap;

/// The most exchanges that gathering may take. Each is a shuffle of the graph.
const MAX_EXCHANGES: usize = 32;

/// Some nodes that their owners know of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Site {
    /// The nodes at which this shape is a target.
    Targets(ShapeId),
    /// The objects of a predicate or, if it is inverted, its subjects.
    Ends(Const, bool),
    Everywhere,
}

/// How a target is read.
pub(super) struct TargetStart {
    /// What it reads, with its selector and its results.
    pub state: Next,
    /// Whether a node's owner can tell without any exchange if it may be a target.
    pub is_selected_at_home: bool,
}

/// What follows for a state from those that it leads to.
#[derive(Clone, Copy, Default)]
pub(super) struct Prospect {
    /// Whether it, or any state after it, reads triples that only one partition has.
    pub reads: bool,
    /// Whether it reads such triples at the node itself.
    pub needs_owner: bool,
    /// The exchanges until a partition has all that the state reads at one of its own nodes.
    pub exchanges: usize,
    /// The same for a walk that has come from another partition, until that one has all.
    exchanges_for_other: usize,
    mentions_names: bool,
}

pub(super) struct Itinerary {
    pub reading: Reading,
    /// By state.
    pub prospects: Vec<Prospect>,
    pub targets: FxHashMap<ShapeId, TargetStart>,
    /// Each recursive name with each site at which its atoms are defined.
    pub sites: Vec<(ShapeId, Site)>,
    /// The number of exchanges in which triples and verdicts are gathered.
    pub exchanges: usize,
}

impl Itinerary {
    /// The itinerary for some targets, and for some names that are wanted at every node.
    pub fn new(
        logic: &Logic,
        targets: &[Target],
        everywhere: &[ShapeId],
    ) -> Result<Itinerary, Obstacle> {
        let mut builder = Builder::new(logic);
        let of_target = |target: &Target| builder.target(target.selector, target.shape);
        let states: Vec<[Next; 2]> = targets.iter().map(of_target).collect::<Result<_, _>>()?;
        everywhere.iter().for_each(|&name| builder.name(name));
        let mut itinerary = Itinerary {
            reading: builder.finish()?,
            prospects: Vec::new(),
            targets: FxHashMap::default(),
            sites: Vec::new(),
            exchanges: 0,
        };
        itinerary.add_prospects(logic);

        let mut starts = Vec::new();
        for (target, [selector, state]) in targets.iter().zip(states) {
            let start = TargetStart {
                state,
                is_selected_at_home: itinerary.prospect(selector).exchanges == 0,
            };
            itinerary.targets.insert(target.shape, start);
            itinerary.note_exchanges(logic, target.shape, state)?;
            starts.extend(state.map(|state| (Stop::State(state), Site::Targets(target.shape))));
        }
        for (name, state) in itinerary.reading.definitions.clone() {
            itinerary.note_exchanges(logic, name, state)?;
        }
        starts.extend(
            everywhere
                .iter()
                .map(|&it| (Stop::Name(it), Site::Everywhere)),
        );
        let visits = reached(starts, |visit| itinerary.after(logic, visit));
        let as_site = |(stop, site): (Stop, Site)| match stop {
            Stop::Name(name) => Some((name, site)),
            Stop::State(_) => None,
        };
        itinerary.sites = visits.into_iter().filter_map(as_site).collect();
        Ok(itinerary)
    }

    /// Whether there are atoms, which the partitions cannot decide by themselves.
    pub fn is_recursive(&self) -> bool {
        !self.reading.definitions.is_empty()
    }

    pub fn prospect(&self, state: Next) -> Prospect {
        state.map_or_else(Prospect::default, |state| self.prospects[state as usize])
    }

    /// Whether a step reads triples that only the node's owner has.
    pub fn needs_owner(&self, logic: &Logic, step: Step) -> bool {
        match step {
            Step::Stay | Step::Repeat(..) => false,
            Step::Edge { predicate, .. } => !self.reading.shared.contains(logic.text(predicate).0),
            Step::Outside(_) => true,
        }
    }

    fn add_prospects(&mut self, logic: &Logic) {
        for state in &self.reading.states {
            let prospect = self.prospect_of(logic, state);
            self.prospects.push(prospect);
        }
    }

    /// The prospect of a state, given those of all lower ones.
    fn prospect_of(&self, logic: &Logic, state: &State) -> Prospect {
        let mut own = Prospect {
            mentions_names: state.name.is_some(),
            ..Prospect::default()
        };
        for &(step, next) in &state.moves {
            let next = self.prospect(next);
            let stays = matches!(step, Step::Stay);
            let needs_owner = self.needs_owner(logic, step);
            own.needs_owner |= needs_owner || (stays && next.needs_owner);
            own.reads |= needs_owner || next.reads;
            own.mentions_names |= next.mentions_names;

            // A request takes one exchange, and so does sending triples back.
            let (for_itself, for_other) = if !stays && next.needs_owner {
                (1 + next.exchanges_for_other, 1 + next.exchanges_for_other)
            } else {
                (next.exchanges, next.exchanges_for_other)
            };
            own.exchanges = own.exchanges.max(for_itself);
            let for_other = for_other.max(needs_owner.into());
            own.exchanges_for_other = own.exchanges_for_other.max(for_other);
        }
        // The owner first gathers for itself, and then sends the verdict back.
        if state.verdict.is_some() && own.reads {
            own.needs_owner = true;
            own.exchanges_for_other = own.exchanges + 1;
        }
        own
    }

    fn note_exchanges(
        &mut self,
        logic: &Logic,
        shape: ShapeId,
        start: Next,
    ) -> Result<(), Obstacle> {
        self.exchanges = self.exchanges.max(self.prospect(start).exchanges);
        if self.exchanges > MAX_EXCHANGES {
            let shape = logic.prefixes.short(logic.name(shape));
            return Err(format!(
                "the reach of {shape}, which takes more than {MAX_EXCHANGES} exchanges,"
            ));
        }
        Ok(())
    }

    /// Where the walks that are at a stop, at the nodes of a site, go next on their way to a name.
    fn after(&self, logic: &Logic, (stop, site): (Stop, Site)) -> Vec<(Stop, Site)> {
        let state = match stop {
            Stop::State(state) => &self.reading.states[state as usize],
            Stop::Name(name) => {
                let definition = self.reading.definitions[&name];
                return Vec::from_iter(definition.map(|state| (Stop::State(state), site)));
            }
        };
        let mut visits = Vec::from_iter(state.name.map(|name| (Stop::Name(name), site)));
        for &(step, next) in &state.moves {
            let Some(next) = next.filter(|_| self.prospect(next).mentions_names) else {
                continue;
            };
            let sites = sites_after(logic, step, site).into_iter();
            visits.extend(sites.map(|site| (Stop::State(next), site)));
        }
        visits
    }
}

/// A place on a walk through the automaton and the definitions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stop {
    State(StateId),
    Name(ShapeId),
}

/// Some sites that have all the nodes which a step leads to from those of one site.
fn sites_after(logic: &Logic, step: Step, site: Site) -> Vec<Site> {
    match step {
        Step::Stay => vec![site],
        Step::Edge {
            predicate,
            inverted,
            ..
        } => vec![Site::Ends(predicate, inverted)],
        Step::Outside(_) => Vec::new(),
        Step::Repeat(path, _) => {
            let predicates = logic.predicates_in(&logic.reachable([Part::Path(path)]));
            let both_ends = |it: Const| [Site::Ends(it, false), Site::Ends(it, true)];
            let ends = predicates.into_iter().flat_map(both_ends);
            ends.chain([site]).collect()
        }
    }
}
