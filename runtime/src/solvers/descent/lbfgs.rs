//! Limited-memory BFGS by the two-loop recursion (Nocedal and Wright 2006, sec. 7.2).
//!
//! The recursion runs on the vectors' inner products (Chen, Wang and Zhou 2014), so that each
//! stored vector is read from memory twice per step.

use std::collections::VecDeque;

use super::LineSearch;
use super::driver::{Direction, FirstTry, Minimizer, Pace, Point, descend};
use crate::linalg::{axpy, dot};
use crate::problem::Monitor;
use crate::problem::smooth::{Ending, Objective, SmoothOutcome};
use crate::solvers::stopping::Task;

/// Limited-memory BFGS, for large models. The default line search is strong Wolfe.
#[derive(Clone, Debug)]
pub struct Lbfgs {
    memory: usize,
    line_search: LineSearch,
}

impl Default for Lbfgs {
    fn default() -> Self {
        Self { memory: 7, line_search: LineSearch::StrongWolfe }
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

struct Pair {
    s: Vec<f64>,
    y: Vec<f64>,
    sy: f64,
    /// The products of `y` with the `s` and the `y` of this pair and each older one, once they are known.
    products: Vec<[f64; 2]>,
}

/// Vectors are taken in stretches that stay in the cache.
const STRETCH: usize = 512;

struct History {
    memory: usize,
    /// Newest first.
    pairs: VecDeque<Pair>,
    scale: f64,
    /// The products of the steepest direction with each `s` and `y`, and then their weights in the step.
    weights: Vec<[f64; 2]>,
}

impl History {
    fn find_products(&mut self, steepest: &[f64]) {
        let count = self.pairs.len();
        self.weights.clear();
        self.weights.resize(count, [0.0; 2]);
        let is_new = self.pairs[0].products.is_empty();
        let mut newest = std::mem::take(&mut self.pairs[0].products);
        newest.resize(newest.len().max(count), [0.0; 2]);
        for (from, stretch) in (0..).step_by(STRETCH).zip(steepest.chunks(STRETCH)) {
            let y = &self.pairs[0].y[from..][..if is_new { stretch.len() } else { 0 }];
            for ((pair, weights), products) in self.pairs.iter().zip(&mut self.weights).zip(&mut newest) {
                for (side, vector) in [&pair.s[from..], &pair.y[from..]].into_iter().enumerate() {
                    weights[side] += dot(vector, stretch);
                    products[side] += dot(vector, y);
                }
            }
        }
        self.pairs[0].products = newest;
    }

    fn find_weights(&mut self) {
        let (pairs, weights, count) = (&self.pairs, &mut self.weights, self.pairs.len());
        let product = |a: usize, b: usize, side: usize| pairs[a.min(b)].products[a.abs_diff(b)][side];
        for k in 0..count {
            weights[k][0] =
                (weights[k][0] - (0..k).map(|j| weights[j][0] * product(j, k, 0)).sum::<f64>()) / pairs[k].sy;
        }
        (0..count).for_each(|k| weights[k][1] -= (0..count).map(|j| weights[j][0] * product(j, k, 1)).sum::<f64>());
        for k in (0..count).rev() {
            let ([alpha, along], older) =
                (weights[k], (k + 1..count).map(|j| weights[j][0] * product(k, j, 0)).sum::<f64>());
            weights[k] = [alpha - (self.scale * along + older) / pairs[k].sy, -self.scale * alpha];
        }
    }
}

impl Direction for History {
    const PACE: Pace = Pace::FirstOrder;

    fn propose(&mut self, _: &mut dyn Objective, at: &Point, direction: &mut [f64]) -> Result<FirstTry, Ending> {
        at.steepest(direction);
        if self.pairs.is_empty() {
            return Ok(FirstTry::Guess);
        }
        self.find_products(direction);
        self.find_weights();
        for (from, stretch) in (0..).step_by(STRETCH).zip(direction.chunks_mut(STRETCH)) {
            stretch.iter_mut().for_each(|d| *d *= self.scale);
            for (pair, &[of_s, of_y]) in self.pairs.iter().zip(&self.weights) {
                axpy(of_s, &pair.s[from..], stretch);
                axpy(of_y, &pair.y[from..], stretch);
            }
        }
        Ok(FirstTry::Length(1.0))
    }

    fn learn(&mut self, old: &Point, new: &Point) {
        let spare = if self.pairs.len() >= self.memory { self.pairs.pop_back() } else { None };
        let mut pair = spare.unwrap_or_else(|| Pair {
            s: vec![0.0; new.x.len()],
            y: vec![0.0; new.x.len()],
            sy: 0.0,
            products: Vec::new(),
        });
        new.changes_from(old, &mut pair.s, &mut pair.y);
        pair.products.clear();
        pair.sy = dot(&pair.s, &pair.y);
        let scale = pair.sy / dot(&pair.y, &pair.y);
        if scale > 0.0 && scale.is_finite() {
            self.scale = scale;
            self.pairs.push_front(pair);
        }
    }

    fn restart(&mut self) -> bool {
        self.pairs.drain(..).count() > 0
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
        let mut history =
            History { memory: self.memory.max(1), pairs: VecDeque::new(), scale: 1.0, weights: Vec::new() };
        descend(&mut history, self.line_search, objective, start, task, monitor)
    }
}
