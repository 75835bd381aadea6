//! Finds the shortest strings that match some patterns, match none of some others, and have a length
//! within bounds.
//!
//! The patterns run side by side as automata, and a breadth-first search walks their product. A state
//! may be entered as many times as strings are wanted. So if fewer are found, there are no more.

use super::alphabet;
use regex_automata::MatchKind;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson;
use regex_automata::util::start;
use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;

/// The most prefixes that one search keeps.
const MAX_PREFIXES: usize = 200_000;
/// The memory for the states of one automaton.
const CACHE_BYTES: usize = 32 << 20;

/// What is asked of a string.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Language {
    /// Patterns in the syntax of the `regex` crate, each with whether it is to find a match.
    pub patterns: Vec<(String, bool)>,
    pub min_length: usize,
    pub max_length: usize,
}

/// Some strings of a [`Language`].
#[derive(Clone, Default)]
pub struct Strings {
    pub found: Vec<String>,
    /// Whether there are no others.
    pub is_all: bool,
}

impl Strings {
    /// Whether the language is proved to have no strings.
    pub fn is_empty(&self) -> bool {
        self.is_all && self.found.is_empty()
    }
}

impl Language {
    /// Returns up to `wanted` strings, shortest first. Only the empty string comes last.
    pub fn strings(&self, wanted: usize) -> Strings {
        let mut found = Vec::new();
        let has_ended =
            self.min_length > self.max_length || self.walk(wanted, &mut found).is_some();
        found.sort_by_key(String::is_empty);
        Strings {
            is_all: has_ended && found.len() < wanted,
            found,
        }
    }

    /// Adds the strings to `found`. The result is `None` if the search has outgrown its limits.
    fn walk(&self, wanted: usize, found: &mut Vec<String>) -> Option<()> {
        if self.min_length.saturating_mul(wanted) > MAX_PREFIXES {
            return None;
        }
        let parse = |(source, _): &(String, bool)| regex_syntax::parse(source).ok();
        let parsed: Vec<Hir> = self.patterns.iter().map(parse).collect::<Option<_>>()?;
        let groups = alphabet::groups(&parsed, wanted);
        let wishes = self.patterns.iter().map(|&(_, must_match)| must_match);
        let mut product = Product::new(&parsed, wishes)?;

        let mut prefixes = vec![Prefix {
            state: product.start()?,
            length: 0,
            last: None,
        }];
        let mut entries: FxHashMap<(State, usize), usize> = FxHashMap::default();
        let mut next = 0;
        while next < prefixes.len() && found.len() < wanted {
            let Prefix { state, length, .. } = prefixes[next].clone();
            if length >= self.min_length && product.accepts(&state)? {
                found.push(spell(&prefixes, next));
            }
            for group in groups.iter().filter(|_| length < self.max_length) {
                let successor = product.step(&state, group[0])?;
                if product.is_hopeless(&successor) {
                    continue;
                }
                // Once a prefix is long enough, a shorter one in the same state is as good.
                let key = (successor.clone(), self.min_length.min(length + 1));
                let times_entered = entries.entry(key).or_default();
                for &member in group.iter().take(wanted - *times_entered) {
                    *times_entered += 1;
                    prefixes.push(Prefix {
                        state: successor.clone(),
                        length: length + 1,
                        last: Some((next, member)),
                    });
                }
            }
            if prefixes.len() > MAX_PREFIXES {
                return None;
            }
            next += 1;
        }
        Some(())
    }
}

/// Where each automaton stands.
type State = Vec<Progress>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Progress {
    At(LazyStateID),
    /// The pattern has found a match, or never will, whatever follows.
    Settled(bool),
}

/// A string that the search has reached.
#[derive(Clone)]
struct Prefix {
    state: State,
    length: usize,
    /// The place of the prefix that is one character shorter, and that character.
    last: Option<(usize, char)>,
}

fn spell(prefixes: &[Prefix], place: usize) -> String {
    let first = prefixes[place].last;
    let steps = std::iter::successors(first, |&(shorter, _)| prefixes[shorter].last);
    let backwards: Vec<char> = steps.map(|(_, last)| last).collect();
    backwards.into_iter().rev().collect()
}

struct Automaton {
    dfa: DFA,
    cache: Cache,
    must_match: bool,
}

/// Several automata that read one string. A method returns `None` if one runs out of memory.
struct Product(Vec<Automaton>);

impl Product {
    fn new(patterns: &[Hir], wishes: impl Iterator<Item = bool>) -> Option<Product> {
        // Clearing a full cache would void the states that the search has kept, so it is forbidden.
        let config = DFA::config()
            .match_kind(MatchKind::All)
            .cache_capacity(CACHE_BYTES)
            .minimum_cache_clear_count(Some(0));
        let mut automata = Vec::new();
        for (pattern, must_match) in patterns.iter().zip(wishes) {
            let nfa = thompson::Compiler::new().build_from_hir(pattern).ok()?;
            // The groups of characters do not tell the letters of words from other characters.
            if nfa.look_set_any().contains_word() {
                return None;
            }
            let mut builder = DFA::builder();
            let dfa = builder.configure(config.clone()).build_from_nfa(nfa).ok()?;
            automata.push(Automaton {
                cache: dfa.create_cache(),
                dfa,
                must_match,
            });
        }
        Some(Product(automata))
    }

    fn start(&mut self) -> Option<State> {
        let start = |it: &mut Automaton| {
            let state = it.dfa.start_state(&mut it.cache, &start::Config::new());
            state.ok().map(Progress::At)
        };
        self.0.iter_mut().map(start).collect()
    }

    fn step(&mut self, state: &State, character: char) -> Option<State> {
        let mut buffer = [0; 4];
        let bytes = character.encode_utf8(&mut buffer).as_bytes();
        let mut successor = state.clone();
        for (automaton, progress) in self.0.iter_mut().zip(&mut successor) {
            for &byte in bytes {
                let Progress::At(id) = *progress else { break };
                let id = (automaton.dfa.next_state(&mut automaton.cache, id, byte)).ok()?;
                *progress = if id.is_match() || id.is_dead() {
                    Progress::Settled(id.is_match())
                } else {
                    Progress::At(id)
                };
            }
        }
        Some(successor)
    }

    fn is_hopeless(&self, state: &State) -> bool {
        let mut all = self.0.iter().zip(state);
        all.any(|(automaton, &progress)| progress == Progress::Settled(!automaton.must_match))
    }

    /// Whether a string that ends in this state is as it should be.
    fn accepts(&mut self, state: &State) -> Option<bool> {
        for (automaton, &progress) in self.0.iter_mut().zip(state) {
            let has_match = match progress {
                Progress::Settled(has_match) => has_match,
                Progress::At(id) => {
                    let at_the_end = automaton.dfa.next_eoi_state(&mut automaton.cache, id);
                    at_the_end.ok()?.is_match()
                }
            };
            if has_match != automaton.must_match {
                return Some(false);
            }
        }
        Some(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_strings_are_those_that_trying_all_short_ones_gives() {
        let patterns = ["a", "^a", "b$", "^(ab)*$", "é[ab]", "^$", "a.a", "^[^a]+$"];
        let mut all = vec![String::new()];
        for length in 0..3 {
            let shorter = all.iter().filter(|it| it.chars().count() == length);
            let longer = shorter.flat_map(|it| ['a', 'b', 'é'].map(|last| format!("{it}{last}")));
            all.extend(longer.collect::<Vec<String>>());
        }
        let rng = &mut fastrand::Rng::with_seed(0);
        for _ in 0..200 {
            let mut chosen = vec![("^[abé]*$".to_owned(), true)];
            chosen.extend((0..2).map(|_| (rng.choice(patterns).unwrap().to_owned(), rng.bool())));
            let language = Language {
                patterns: chosen,
                min_length: rng.usize(0..3),
                max_length: rng.usize(0..4),
            };
            let mut expected = all.clone();
            let lengths = language.min_length..=language.max_length;
            expected.retain(|it| lengths.contains(&it.chars().count()));
            for (pattern, must_match) in &language.patterns {
                let regex = regex::Regex::new(pattern).unwrap();
                expected.retain(|it| regex.is_match(it) == *must_match);
            }
            let wanted = rng.usize(1..12);
            let Strings { found, is_all } = language.strings(wanted);
            assert!(found.iter().all(|it| expected.contains(it)), "{language:?}");
            assert_eq!(found.len(), wanted.min(expected.len()), "{language:?}");
            assert_eq!(is_all, expected.len() < wanted, "{language:?}");
        }
    }
}
