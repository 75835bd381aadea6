//! A random schema and graph, written both for Kleene and as a logic program.

use fastrand::Rng;

pub const NAMES: usize = 3;
pub const NODES: usize = 300;
const PATHS: [(&str, &str); 5] = [
    (":p", "p"),
    (":q", "q"),
    ("^:p", "back"),
    (":p / :q", "both"),
    (":q*", "star"),
];

/// `other` stands for the nodes that nothing mentions. An odd cycle there counts too.
const PRELUDE: &str = "node(other).
edge(back, Y, X) :- edge(p, X, Y).
edge(both, X, Z) :- edge(p, X, Y), edge(q, Y, Z).
edge(star, X, X) :- node(X).
edge(star, X, Z) :- edge(star, X, Y), edge(q, Y, Z).
degree(E, X, D) :- node(X), E = (p; q; back; both; star), D = #count { Y : edge(E, X, Y) }.
conforms :- not fails.
fails :- target(S, X), not holds(S, X).
#show holds/2. #show conforms/0.
";

const STABLE: &str = "holds(S, X) :- body(S, X).\n";
/// A guess that must equal its bodies, so that a cycle may support itself.
const SUPPORTED: &str = "{ holds(S, X) } :- name(S), node(X).
:- holds(S, X), not body(S, X).
:- body(S, X), not holds(S, X).
";

pub struct Instance {
    pub shapes: String,
    pub data: String,
    rules: String,
    rng: Rng,
    parts: usize,
    /// By name. A reference is negative when it changes the colour, so that cycles are even.
    colours: [bool; NAMES],
    /// Whether a few references break that rule.
    allows_odd_cycles: bool,
}

impl Instance {
    pub fn new(seed: u64) -> Instance {
        let mut rng = Rng::with_seed(seed);
        let (colours, allows_odd_cycles) = ([true, false, rng.bool()], rng.u8(..3) == 0);
        let (shapes, data) = (
            "prefix : <urn:x:>\n".into(),
            "@prefix : <urn:x:> .\n".into(),
        );
        let mut instance = Instance {
            shapes,
            data,
            rules: PRELUDE.into(),
            rng,
            parts: 0,
            colours,
            allows_odd_cycles,
        };
        instance.add_graph();
        for (name, colour) in colours.into_iter().enumerate() {
            let (body, part) = instance.shape(3, colour, false);
            instance.shapes += &format!(":s{name} <- {body} ;\n");
            instance.rules += &format!("name(s{name}). body(s{name}, X) :- part({part}, X).\n");
        }
        for _ in 0..instance.rng.usize(1..=3) {
            let (name, node) = (instance.rng.usize(..NAMES), instance.rng.usize(..NODES));
            instance.shapes += &format!("{{ :n{node} }} => :s{name} ;\n");
            instance.rules += &format!("target(s{name}, n{node}).\n");
        }
        instance
    }

    pub fn program(&self, is_stable: bool) -> String {
        self.rules.clone() + if is_stable { STABLE } else { SUPPORTED }
    }

    fn add_graph(&mut self) {
        for from in 0..NODES {
            self.rules += &format!("node(n{from}).\n");
            for (predicate, count) in [("p", self.rng.usize(1..=2)), ("q", self.rng.usize(..=1))] {
                for _ in 0..count {
                    // Mostly near, which gives short cycles as well as long ones.
                    let reach = if self.rng.u8(..8) == 0 { NODES } else { 7 };
                    let to = (from + NODES - 3 + self.rng.usize(..reach)) % NODES;
                    self.data += &format!(":n{from} :{predicate} :n{to} .\n");
                    self.rules += &format!("edge({predicate}, n{from}, n{to}).\n");
                }
            }
        }
    }

    /// A shape, and the number of the `part` that holds where it does, or with `negated` where it fails.
    ///
    /// The rules are in negation normal form: an atom for a negated sub-formula would give `level-stable`.
    fn shape(&mut self, depth: usize, colour: bool, negated: bool) -> (String, usize) {
        let (text, bodies) = match self.rng.u8(..8) {
            _ if depth == 0 => self.reference(colour, negated),
            0 => self.reference(colour, negated),
            1 => {
                let (text, part) = self.shape(depth - 1, colour, !negated);
                (format!("not {text}"), vec![format!("part({part}, X)")])
            }
            kind @ 2..=4 => {
                let [(left, a), (right, b)] =
                    [(); 2].map(|()| self.shape(depth - 1, colour, negated));
                let (is_and, atoms) = (
                    kind == 2,
                    vec![format!("part({a}, X)"), format!("part({b}, X)")],
                );
                let text = format!("({left} {} {right})", if is_and { "and" } else { "or" });
                (
                    text,
                    if is_and != negated {
                        vec![atoms.join(", ")]
                    } else {
                        atoms
                    },
                )
            }
            _ => self.counted(depth, colour, negated),
        };
        self.parts += 1;
        self.rules.extend(
            bodies
                .iter()
                .map(|body| format!("part({}, X) :- node(X), {body}.\n", self.parts)),
        );
        (text, self.parts)
    }

    fn reference(&mut self, colour: bool, negated: bool) -> (String, Vec<String>) {
        let name = self.rng.usize(..NAMES);
        let is_negative =
            (self.colours[name] != colour) ^ (self.allows_odd_cycles && self.rng.u8(..4) == 0);
        let not = |is_negated: bool| if is_negated { "not " } else { "" };
        (
            format!("{}:s{name}", not(is_negative != negated)),
            vec![format!("{}holds(s{name}, X)", not(is_negative))],
        )
    }

    fn counted(&mut self, depth: usize, colour: bool, negated: bool) -> (String, Vec<String>) {
        let ((path, edge), n) = (PATHS[self.rng.usize(..PATHS.len())], self.rng.usize(1..=2));
        // Each quantifier asks for so many successors that pass, or fail, out of D.
        let (quantifier, fails, least) = match self.rng.u8(..3) {
            0 => (format!(">= {n}"), false, n.to_string()),
            1 => (format!("<= {}", n - 1), true, format!("D - {}", n - 1)),
            _ => ("all".into(), false, "D".into()),
        };
        let (text, part) = self.shape(depth - 1, colour, fails != negated);
        let least = if negated {
            format!("D + 1 - ({least})")
        } else {
            least
        };
        let body = format!(
            "degree({edge}, X, D), #count {{ Y : edge({edge}, X, Y), part({part}, Y) }} >= {least}"
        );
        (format!("{quantifier} {path} . {text}"), vec![body])
    }
}
