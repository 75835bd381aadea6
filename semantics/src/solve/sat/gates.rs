//! Clauses for threshold gates.
//!
//! A gate's clauses make its output equivalent to its condition, so every helper variable is
//! determined by the inputs.

use super::{Lit, Sat};

impl Sat {
    /// Requires that `output` holds exactly when at least `k` of `inputs` do.
    pub fn gate(&mut self, output: Lit, k: usize, inputs: &[Lit]) {
        let n = inputs.len();
        if k == 0 {
            self.clause([output]);
        } else if k > n {
            self.clause([!output]);
        } else if k == 1 {
            self.clause(inputs.iter().copied().chain([!output]));
            for &input in inputs {
                self.clause([!input, output]);
            }
        } else if k == n {
            self.clause(inputs.iter().map(|&input| !input).chain([output]));
            for &input in inputs {
                self.clause([input, !output]);
            }
        } else if n - k + 1 < k {
            // A counter grows with its threshold, and the dual gate has the lower one.
            let negated: Vec<Lit> = inputs.iter().map(|&input| !input).collect();
            self.gate(!output, n - k + 1, &negated);
        } else {
            let reached = self.counter(k, inputs);
            self.gate(output, 1, &[reached]);
        }
    }

    /// A literal that holds exactly when at least `k` of `inputs` do, for 1 ≤ k ≤ n.
    ///
    /// This is Sinz's sequential counter, with the implications in both directions. After each
    /// input, `row[j]` says that more than j of the inputs so far hold.
    fn counter(&mut self, k: usize, inputs: &[Lit]) -> Lit {
        let mut row: Vec<Lit> = Vec::new();
        for &input in inputs {
            let width = k.min(row.len() + 1);
            let next: Vec<Lit> = (0..width).map(|_| self.variable()).collect();
            for (j, &more) in next.iter().enumerate() {
                // more ↔ already ∨ (one_short ∧ input). At the edges of the row, a missing
                // `already` is false and a missing `one_short` is true.
                let already = row.get(j).copied();
                let one_short = j.checked_sub(1).map(|j| row[j]);
                match one_short {
                    Some(one_short) => self.clause([!input, more, !one_short]),
                    None => self.clause([!input, more]),
                }
                if let Some(already) = already {
                    self.clause([!more, input, already]);
                    self.clause([!already, more]);
                } else {
                    self.clause([!more, input]);
                }
                if let Some(one_short) = one_short {
                    self.clause([!more, one_short]);
                }
            }
            row = next;
        }
        row[k - 1]
    }
}
