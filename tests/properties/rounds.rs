//! The loop over seeds, and the check that the cases were varied.

use crate::generate::Generator;
use std::collections::BTreeMap;

/// A trait must be present, and absent, in this many cases at least.
const ENOUGH: usize = 5;

/// How often each trait of a case was absent and present.
#[derive(Debug, Default)]
pub struct Tally(BTreeMap<String, [usize; 2]>);

impl Tally {
    pub fn note(&mut self, what: impl ToString, is_present: bool) {
        self.0.entry(what.to_string()).or_default()[usize::from(is_present)] += 1;
    }

    pub fn share(&self, what: &str) -> f64 {
        let [absent, present] = self.0[what];
        present as f64 / (absent + present) as f64
    }
}

/// Checks `count` cases, and that no trait which the check notes was one-sided.
pub fn rounds(count: u64, mut check: impl FnMut(Generator, &mut Tally)) -> Tally {
    let factor: u64 =
        std::env::var("KLEENE_ROUNDS").map_or(1, |n| n.parse().expect("KLEENE_ROUNDS is a number"));
    let mut tally = Tally::default();
    // Tests of different sizes get different cases.
    for seed in 0..count * factor {
        check(Generator::new(count << 32 | seed), &mut tally);
    }
    println!("{tally:?}");
    assert!(!tally.0.is_empty(), "every case was skipped");
    assert!(
        tally.0.values().flatten().all(|&seen| seen >= ENOUGH),
        "the cases are one-sided: {tally:?}"
    );
    tally
}
