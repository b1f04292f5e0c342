//! Limited-memory BFGS by the two-loop recursion (Nocedal and Wright 2006, sec. 7.2).
//!
//! The recursion runs on the vectors' inner products (Chen, Wang and Zhou 2014), so that each
//! stored vector is read from memory twice per step.

use std::collections::VecDeque;

use super::LineSearch;
use super::driver::{Direction, FirstTry, Minimizer, Pace, Point, descend};
use crate::linalg::{add_four, cross_products};
use crate::monitor::{Monitor, Progress, Subject};
use crate::problem::smooth::{Ending, Objective, SmoothOutcome};
use crate::solvers::smooth::stopping::Task;

/// Limited-memory BFGS, for large models. The default line search is strong Wolfe.
///
/// Use it where the Hessian is dense or costly, or for a [closure](crate::closure) that has only a
/// gradient.
///
/// See Liu and Nocedal, *On the limited memory BFGS method for large scale optimization* (1989).
///
/// ```
/// use optiform::{model, solvers::Lbfgs};
///
/// let model = model! { var x, y; minimize (1 - x)^2 + 100 * (y - x^2)^2; };
/// let best = model.solve_with(Lbfgs::default())?;
/// assert!((best.x - 1.0).abs() < 1e-5);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lbfgs {
    memory: usize,
    line_search: LineSearch,
}

impl Default for Lbfgs {
    fn default() -> Self {
        Self {
            memory: 7,
            line_search: LineSearch::StrongWolfe,
        }
    }
}

impl Lbfgs {
    option!(
        /// How many past steps to keep, each in two vectors. The default is 7.
        memory: usize
    );
    option!(
        /// Chooses the line search.
        line_search: LineSearch
    );
}

/// Where the numbers for `s` and for `y` stand in an array of two.
const S: usize = 0;
const Y: usize = 1;

/// A step `s`, and the change `y` in the gradient along it.
struct Pair {
    s: Vec<f64>,
    y: Vec<f64>,
    /// The products of `y` with the `s` and the `y` of this pair and each older one.
    products: Vec<[f64; 2]>,
}

/// Vectors are taken in stretches that stay in the cache.
const STRETCH: usize = 16_384;

struct History {
    memory: usize,
    /// Newest first.
    pairs: VecDeque<Pair>,
    /// The first matrix is this multiple of the identity: `s'y / y'y` of the newest pair.
    scale: f64,
    /// The products of the steepest direction with each `s` and `y`.
    slopes: Vec<[f64; 2]>,
    /// The direction is `-scale g`, plus each `s` and `y` times its weight.
    weights: Vec<[f64; 2]>,
}

impl History {
    /// Fills the newest pair from this step, and finds all products in the same pass over memory.
    fn take_in(&mut self, newest: &mut Pair, old: &Point, new: &Point) {
        newest.products.clear();
        newest.products.resize(self.pairs.len() + 1, [0.0; 2]);
        self.slopes.clone_from(&newest.products);
        for (from, gradient) in (0..).step_by(STRETCH).zip(new.gradient.chunks(STRETCH)) {
            let s = &mut newest.s[from..][..gradient.len()];
            let y = &mut newest.y[from..][..gradient.len()];
            new.changes_from(old, from, s, y);
            let count = self.slopes.len();
            let pair = |k: usize| match k.checked_sub(1) {
                None => [&*s, &*y],
                Some(older) => [&self.pairs[older].s[from..], &self.pairs[older].y[from..]],
            };
            // Pairs are taken two at a time, from the oldest on. If the newest is left alone it comes
            // twice, which is cheap, since it is still in the cache.
            for second in (0..count).rev().step_by(2) {
                let first = second.saturating_sub(1);
                let [a, b] = pair(first);
                let [c, d] = pair(second);
                let found = cross_products([a, b, c, d], [gradient, y]);
                for (k, sides) in (first..=second).zip(found.chunks(2)) {
                    for (side, [slope, product]) in sides.iter().enumerate() {
                        self.slopes[k][side] -= slope;
                        newest.products[k][side] += product;
                    }
                }
            }
        }
    }

    /// The two loops. Each works in place, on weights that start as the slopes.
    fn find_weights(&mut self) {
        self.weights.clone_from(&self.slopes);
        let pairs = &self.pairs;
        let weights = &mut self.weights;
        let count = self.pairs.len();
        // The `y` of the newer of two pairs, times the `s` or the `y` of the older.
        let product =
            |a: usize, b: usize, side: usize| pairs[a.min(b)].products[a.abs_diff(b)][side];

        // From the newest pair on, `alpha = s'q / s'y`, and `q` loses `alpha y`. It starts as `-g`.
        for k in 0..count {
            let newer: f64 = (0..k).map(|j| weights[j][S] * product(j, k, S)).sum();
            weights[k][S] = (weights[k][S] - newer) / product(k, k, S);
        }
        // The product of each `y` with the final `q`.
        for k in 0..count {
            let lost: f64 = (0..count).map(|j| weights[j][S] * product(j, k, Y)).sum();
            weights[k][Y] -= lost;
        }
        // From the oldest pair on, `beta = y'r / s'y`, and `r` gains `(alpha - beta) s`. It starts
        // as `scale q`.
        for k in (0..count).rev() {
            let [alpha, y_times_q] = weights[k];
            let older: f64 = (k + 1..count)
                .map(|j| weights[j][S] * product(k, j, S))
                .sum();
            let beta = (self.scale * y_times_q + older) / product(k, k, S);
            weights[k] = [alpha - beta, -self.scale * alpha];
        }
    }
}

impl Direction for History {
    const PACE: Pace = Pace::FirstOrder;

    fn propose(
        &mut self,
        _: &mut dyn Objective,
        at: &Point,
        direction: &mut [f64],
    ) -> Result<FirstTry, Ending> {
        if self.pairs.is_empty() {
            at.steepest(direction);
            return Ok(FirstTry::Guess);
        }

        self.find_weights();
        for (from, stretch) in (0..).step_by(STRETCH).zip(direction.chunks_mut(STRETCH)) {
            for (d, g) in stretch.iter_mut().zip(&at.gradient[from..]) {
                *d = -self.scale * g;
            }
            for k in (0..self.pairs.len()).step_by(2) {
                // A last pair without a partner comes twice, once with no weight.
                let [a, b] = self.weights[k];
                let [c, d] = self.weights[..self.pairs.len()]
                    .get(k + 1)
                    .copied()
                    .unwrap_or_default();
                let first = &self.pairs[k];
                let second = self.pairs.get(k + 1).unwrap_or(&self.pairs[k]);
                add_four(
                    [a, b, c, d],
                    [&first.s, &first.y, &second.s, &second.y].map(|v| &v[from..]),
                    stretch,
                );
            }
        }
        Ok(FirstTry::Length(1.0))
    }

    fn learn(&mut self, old: &Point, new: &Point) {
        let spare = if self.pairs.len() >= self.memory {
            self.pairs.pop_back()
        } else {
            None
        };
        let mut pair = spare.unwrap_or_else(|| Pair {
            s: vec![0.0; new.x.len()],
            y: vec![0.0; new.x.len()],
            products: Vec::new(),
        });
        self.take_in(&mut pair, old, new);
        let scale = pair.products[0][S] / pair.products[0][Y];
        if scale > 0.0 && scale.is_finite() {
            self.scale = scale;
            self.pairs.push_front(pair);
        } else {
            // A pair without positive curvature would make the matrix indefinite.
            self.slopes.remove(0);
        }
    }

    fn restart(&mut self) -> bool {
        let had_pairs = !self.pairs.is_empty();
        self.pairs.clear();
        had_pairs
    }

    fn annotate(&self, progress: Progress) -> Progress {
        progress
            .showing(Subject::Point, "pairs", self.pairs.len() as f64)
            .showing(Subject::Point, "scale", self.scale)
    }
}

impl Minimizer for Lbfgs {
    fn minimize(
        &self,
        objective: &mut dyn Objective,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        let mut history = History {
            memory: self.memory.max(1),
            pairs: VecDeque::new(),
            scale: 1.0,
            slopes: Vec::new(),
            weights: Vec::new(),
        };
        descend(
            &mut history,
            self.line_search,
            objective,
            start,
            task,
            monitor,
        )
    }
}
