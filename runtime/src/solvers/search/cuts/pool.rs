//! Makes cuts safe to use, keeps them for some rounds, and chooses among them (Achterberg 2007, ch.
//! 3.3.8; Wesselmann and Suhl 2012).

use super::Stage;
use super::view::View;
use crate::linalg::{Estimate, merged, sort_by_number};
use crate::monitor::Part;
use crate::problem::{Bounds, FAR};

/// The least distance by which a cut must cut off the point.
const LEAST_EFFICACY: f64 = 1e-4;

/// Smaller coefficients, beside the largest, are moved into the right-hand side.
const LEAST_COEFFICIENT: f64 = 1e-6;

/// A coefficient that has cancelled to this share of its terms is zero, but for rounding.
pub(super) const CANCELLED: f64 = 1e-12;

/// A coefficient of this share of the largest is the rounding in a row of the tableau. In a column
/// that has no bound to charge it to, it is charged to a far value.
const NOISE: f64 = 1e-13;

/// Each cut is moved outward by this share of its numbers, for the rounding in its coefficients.
const SAFETY: f64 = 1e-10;

/// A cut whose coefficients are all smaller than this is made of rounding.
const LEAST_LENGTH: f64 = 1e-9;

/// A dense cut slows every later solve. One may have this many terms, and one more for each so many
/// columns. Its merit is its efficacy over this power of its length.
const LONGEST: usize = 100;
const COLUMNS_PER_TERM: usize = 7;
const DENSITY_PENALTY: f64 = 0.2;

/// Of two cuts at a larger cosine than this, only the better is taken.
const MOST_PARALLEL: f64 = 0.5;

/// A cut leaves the pool after this many rounds without being violated.
const POOL_AGE: usize = 10;

/// How much a round may add: this many, and one more for each so many that the model has.
struct Quota {
    least: usize,
    one_per: usize,
}

const ROOT_CUTS: Quota = Quota {
    least: 50,
    one_per: 2,
};
const TREE_CUTS: Quota = Quota {
    least: 5,
    one_per: 20,
};
const ENTRIES: Quota = Quota {
    least: 5000,
    one_per: 4,
};

impl Quota {
    fn beside(self, in_model: usize) -> usize {
        self.least + in_model / self.one_per
    }
}

/// `terms <= most` as a separator derived it: a column may be repeated, and the limit carries the
/// errors of the derivation.
pub(super) struct RawCut {
    pub terms: Vec<(usize, f64)>,
    pub most: Estimate,
}

/// `terms <= most`, of unit length.
#[derive(Clone)]
pub(in crate::solvers::search) struct Cut {
    pub terms: Vec<(usize, f64)>,
    pub most: f64,
    pub separator: Part,
    /// For how many rounds it has not been violated.
    age: usize,
}

fn activity(terms: &[(usize, f64)], x: &[f64]) -> f64 {
    terms.iter().map(|&(j, a)| a * x[j]).sum()
}

impl RawCut {
    /// Merges repeated columns, removes tiny and fixed ones, takes the safe end of the limit, and
    /// scales to unit length. Every cut passes through here.
    fn tidied(self, bounds: &[Bounds], separator: Part) -> Option<Cut> {
        let mut terms = merged(self.terms, CANCELLED);
        let largest = terms.iter().map(|(_, a)| a.abs()).fold(0.0, f64::max);
        let mut most = self.most + Estimate::new(0.0, SAFETY * (largest + self.most.value.abs()));
        terms.retain(|&(j, a)| {
            let is_kept = a.abs() >= LEAST_COEFFICIENT * largest && !bounds[j].is_fixed();
            if !is_kept {
                let end = bounds[j].cheapest(a);
                let is_noise = end.is_infinite() && a.abs() < NOISE * largest;
                let end = if is_noise {
                    bounds[j].nearest(0.0) + FAR.copysign(end)
                } else {
                    end
                };
                most = most - Estimate::within(a, CANCELLED) * Estimate::given(end);
            }
            is_kept
        });
        let length = terms.iter().map(|(_, a)| a * a).sum::<f64>().sqrt();
        for (_, a) in &mut terms {
            *a /= length;
        }
        (most.value.is_finite() && length > LEAST_LENGTH).then(|| Cut {
            terms,
            most: most.most() / length,
            separator,
            age: 0,
        })
    }
}

impl Cut {
    /// How far the point lies on the wrong side.
    fn efficacy(&self, x: &[f64]) -> f64 {
        activity(&self.terms, x) - self.most
    }

    fn merit(&self, x: &[f64]) -> f64 {
        self.efficacy(x) / (1.0 + self.terms.len() as f64).powf(DENSITY_PENALTY)
    }
}

#[derive(Clone, Default)]
pub(super) struct Pool(Vec<Cut>);

impl Pool {
    /// Returns whether the cut is kept.
    pub fn offer(&mut self, cut: RawCut, view: &View, separator: Part) -> bool {
        let is_violated = activity(&cut.terms, view.x) > cut.most.value;
        let tidied = if is_violated {
            cut.tidied(&view.problem.columns, separator)
        } else {
            None
        };
        let longest = LONGEST + view.x.len() / (COLUMNS_PER_TERM);
        match tidied {
            Some(cut) if cut.terms.len() <= longest && cut.efficacy(view.x) > LEAST_EFFICACY => {
                self.0.push(cut);
                true
            }
            _ => false,
        }
    }

    /// For cuts that another pool has chosen.
    pub fn extend(&mut self, cuts: Vec<Cut>) {
        self.0.extend(cuts);
    }

    /// Takes the violated cuts greedily by merit, for a model with this many rows and entries.
    pub fn choose(&mut self, x: &[f64], stage: Stage, rows: usize, entries: usize) -> Vec<Cut> {
        for cut in &mut self.0 {
            cut.age = if cut.efficacy(x) > LEAST_EFFICACY {
                0
            } else {
                cut.age + 1
            };
        }
        self.0.retain(|cut| cut.age < POOL_AGE);
        let violated = self.0.iter().filter(|cut| cut.age == 0);
        let mut ranked: Vec<(f64, &Cut)> = violated.map(|cut| (cut.merit(x), cut)).collect();
        sort_by_number(&mut ranked, |&(merit, _)| -merit);

        let most_cuts = match stage {
            Stage::Root(_) => ROOT_CUTS.beside(rows),
            Stage::Tree => TREE_CUTS.beside(rows),
        };
        let mut entries_left = ENTRIES.beside(entries);
        let mut chosen: Vec<Cut> = Vec::new();
        let mut chosen_by_column: Vec<Vec<(usize, f64)>> = vec![Vec::new(); x.len()];
        for (_, cut) in ranked {
            if chosen.len() == most_cuts {
                break;
            }
            let mut cosines = vec![0.0; chosen.len()];
            for &(j, a) in &cut.terms {
                for &(k, b) in &chosen_by_column[j] {
                    cosines[k] += a * b;
                }
            }
            if cut.terms.len() <= entries_left
                && cosines.iter().all(|&cosine| cosine < MOST_PARALLEL)
            {
                for &(j, a) in &cut.terms {
                    chosen_by_column[j].push((chosen.len(), a));
                }
                entries_left -= cut.terms.len();
                chosen.push(cut.clone());
            }
        }
        chosen
    }
}
