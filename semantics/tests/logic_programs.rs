//! The theory on an approximator that is not a circuit: Fitting's, for normal logic programs, whose
//! models under each semantics are well known.

use kleene_semantics::theory::{self, Approximator, AtomSet, Family, Order, Pair, Truth};

/// Rules over one-letter atoms, such as `"p: q -r. q:"` for p ← q ∧ ¬r and the fact q.
struct Program(&'static str);

impl Approximator for Program {
    fn all_atoms(&self) -> AtomSet {
        let letters = self.0.bytes().filter(u8::is_ascii_lowercase);
        letters.map(usize::from).collect()
    }

    fn lower(&self, x: &AtomSet, y: &AtomSet) -> AtomSet {
        let holds = |literal: &str| match literal.strip_prefix('-') {
            Some(name) => !y.contains(atom(name)),
            None => x.contains(atom(literal)),
        };
        let rules = self.0.split('.').filter_map(|rule| rule.split_once(':'));
        let firing = rules.filter(|(_, body)| body.split_whitespace().all(holds));
        firing.map(|(head, _)| atom(head.trim())).collect()
    }
}

fn atom(name: &str) -> usize {
    usize::from(name.as_bytes()[0])
}

/// One letter of `t`, `u` and `f` for each atom, in alphabetical order.
fn show(program: &Program, pair: &Pair) -> String {
    let letter = |atom| pair.value(atom).to_string().remove(0);
    program.all_atoms().iter().map(letter).collect()
}

/// Checks the Kripke-Kleene, well-founded and greatest models, and then the supported, stable,
/// partial supported and partial stable ones.
#[track_caller]
fn check(rules: &'static str, fixpoints: [&str; 3], families: [&str; 4]) {
    let program = Program(rules);
    let found = [
        theory::kripke_kleene(&program),
        theory::well_founded(&program),
        theory::greatest(&program),
    ];
    assert_eq!(found.map(|model| show(&program, &model)), fixpoints);

    let list = |family| {
        let models = theory::models(&program, family);
        let mut shown: Vec<String> = models.map(|model| show(&program, &model)).collect();
        shown.sort();
        shown.join(" ")
    };
    let found = [
        list(Family::Supported),
        list(Family::Stable),
        list(Family::PartialSupported),
        list(Family::PartialStable),
    ];
    assert_eq!(found, families);
}

#[test]
fn all_semantics_agree_without_recursion() {
    check("p: q -r. q:", ["ttf"; 3], ["ttf"; 4]);
    check("", [""; 3], [""; 4]);
    assert_eq!(theory::models(&Program(""), Family::Stable).count(), 1);
}

#[test]
fn a_positive_loop_is_supported_but_not_stable() {
    check("p: p", ["u", "f", "t"], ["f t", "f", "f t u", "f"]);
    check(
        "p: p. q: -p",
        ["uu", "ft", "tf"],
        ["ft tf", "ft", "ft tf uu", "ft"],
    );
}

#[test]
fn an_even_loop_is_a_choice() {
    check(
        "p: -q. q: -p",
        ["uu"; 3],
        ["ft tf", "ft tf", "ft tf uu", "ft tf uu"],
    );
}

#[test]
fn an_odd_loop_leaves_no_total_model() {
    check("p: -p", ["u"; 3], ["", "", "u", "u"]);
    check("p: -q. q: -r. r: -p", ["uuu"; 3], ["", "", "uuu", "uuu"]);
    check("p: p. p: -p", ["u", "u", "t"], ["t", "", "t u", "u"]);
}

#[test]
fn a_unique_stable_model_need_not_be_well_founded() {
    check(
        "p: -q. q: -p. r: -r. r: -p",
        ["uuu"; 3],
        ["ftt", "ftt", "ftt tfu uuu", "ftt tfu uuu"],
    );
}

#[test]
fn each_atom_can_have_its_own_order() {
    let program = Program("p: p. q: q. r: p -q");
    let order = |a| {
        if a == atom("p") {
            Order::Greatest
        } else {
            Order::Least
        }
    };
    let model = theory::well_founded_in(&program, order);
    assert_eq!(show(&program, &model), "tft");
}

#[test]
fn brave_validation_needs_one_model_for_all_targets() {
    let program = Program("p: -q. q: -p");
    let stable = || theory::models(&program, Family::Stable);
    let p = |model: &Pair| model.value(atom("p"));
    let q = |model: &Pair| model.value(atom("q"));
    assert!(theory::validates_bravely(stable(), p));
    assert!(theory::validates_bravely(stable(), q));
    assert!(!theory::validates_bravely(stable(), |m| p(m).and(q(m))));
    assert!(!theory::validates_cautiously(stable(), p));
    assert!(theory::validates_cautiously(stable(), |m| p(m).or(q(m))));

    let well_founded = theory::well_founded(&program);
    assert!(theory::validates_bravely_in(&well_founded, |m| p(m).and(q(m))));
    assert!(!theory::validates_bravely_in(&well_founded, |_| {
        Truth::False
    }));
    assert!(!theory::validates_cautiously_in(&well_founded, |m| p(m).or(q(m))));
}

#[test]
fn without_a_model_only_cautious_validation_succeeds() {
    let none = || theory::models(&Program("p: -p"), Family::Stable);
    assert!(theory::validates_cautiously(none(), |_| Truth::False));
    assert!(!theory::validates_bravely(none(), |_| Truth::True));
}

#[test]
fn the_two_orders_are_different() {
    let [f, u, t] = [
        Pair::total(AtomSet::new()),
        Pair::unknown(AtomSet::from([70])),
        Pair::total(AtomSet::from([70])),
    ];
    assert!(f.leq_truth(&u) && u.leq_truth(&t) && !u.leq_truth(&f) && !t.leq_truth(&u));
    assert!(u.leq_precision(&f) && u.leq_precision(&t));
    assert!(!f.leq_precision(&u) && !f.leq_precision(&t) && !t.leq_precision(&f));
}

#[test]
fn an_inconsistent_fixpoint_is_no_model() {
    let program = Program("p: -p");
    let both = Pair::new(program.all_atoms(), AtomSet::new());
    assert_eq!(theory::psi(&program, &both), both);
    assert!(!theory::is_partial_supported(&program, &both));
    assert!(!theory::is_partial_stable(&program, &both));
}
