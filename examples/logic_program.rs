//! The theory behind Kleene, applied to normal logic programs: `cargo run --example logic_program`.
//!
//! Nothing here is about SHACL or RDF. A formalism says what follows in one step, by implementing
//! `Approximator`, and approximation fixpoint theory gives it all its semantics. For logic programs
//! that is Fitting's operator, and its well-founded, stable and supported models are the usual ones.

use kleene_semantics::theory::{self, Approximator, AtomSet, Family, Pair, Truth};

/// `head ← positive…, not negative…`. An atom is its place among the program's names.
struct Rule {
    head: usize,
    positive: AtomSet,
    negative: AtomSet,
}

struct Program {
    names: Vec<&'static str>,
    rules: Vec<Rule>,
}

/// Fitting's operator. An atom follows if the body of one of its rules holds, where the positive
/// atoms are read in `x` and the negated ones in `y`.
impl Approximator for Program {
    fn all_atoms(&self) -> AtomSet {
        (0..self.names.len()).collect()
    }

    fn lower(&self, x: &AtomSet, y: &AtomSet) -> AtomSet {
        let fires =
            |rule: &&Rule| rule.positive.is_subset(x) && rule.negative.intersection(y).is_empty();
        self.rules
            .iter()
            .filter(fires)
            .map(|rule| rule.head)
            .collect()
    }
}

impl Program {
    /// Reads rules of the form `head :- atom, not atom`, and facts of the form `head`.
    fn parse(lines: &[&'static str]) -> Program {
        let mut program = Program {
            names: Vec::new(),
            rules: Vec::new(),
        };
        for line in lines {
            let (head, body) = line.split_once(" :- ").unwrap_or((line, ""));
            let mut rule = Rule {
                head: program.atom(head),
                positive: AtomSet::new(),
                negative: AtomSet::new(),
            };
            for literal in body.split_terminator(", ") {
                match literal.strip_prefix("not ") {
                    Some(name) => rule.negative.insert(program.atom(name)),
                    None => rule.positive.insert(program.atom(literal)),
                }
            }
            program.rules.push(rule);
        }
        program
    }

    /// The number of the atom `name`, which is added if it is new.
    fn atom(&mut self, name: &'static str) -> usize {
        if let Some(atom) = self.names.iter().position(|&known| known == name) {
            return atom;
        }
        self.names.push(name);
        self.names.len() - 1
    }

    /// A model as the set of its true atoms and, with a question mark, its unknown ones.
    fn show(&self, model: &Pair) -> String {
        let mut shown = Vec::new();
        for (atom, name) in self.names.iter().enumerate() {
            match model.value(atom) {
                Truth::True => shown.push(name.to_string()),
                Truth::Unknown => shown.push(format!("{name}?")),
                Truth::False => {}
            }
        }
        format!("{{{}}}", shown.join(", "))
    }
}

fn main() {
    let rules = [
        // A choice between two.
        "tea :- not coffee",
        "coffee :- not tea",
        // An atom that only supports itself.
        "rumour :- rumour",
        "calm :- not rumour",
        // A paradox, which rules coffee out wherever everything has to be decided.
        "restless :- coffee, not restless",
    ];
    let program = Program::parse(&rules);
    for rule in rules {
        println!("{rule}.");
    }

    for (semantics, model) in [
        ("Kripke-Kleene", theory::kripke_kleene(&program)),
        ("well-founded", theory::well_founded(&program)),
        ("greatest", theory::greatest(&program)),
    ] {
        println!("\nThe {semantics} model:\n  {}", program.show(&model));
    }
    for (semantics, family) in [
        ("stable", Family::Stable),
        ("supported", Family::Supported),
        ("partial stable", Family::PartialStable),
        ("partial supported", Family::PartialSupported),
    ] {
        println!("\nThe {semantics} models:");
        for model in theory::models(&program, family) {
            println!("  {}", program.show(&model));
        }
    }
}
