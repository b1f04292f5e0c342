//! A limited-memory estimate of one function's Hessian, from the changes in its gradient.
//!
//! Each opaque call has its own, as in the partitioned updates of Griewank and Toint (1982), so the
//! rest of the model keeps its exact curvature and its sparsity. One call need not be convex, so
//! the update is the symmetric rank-one formula. With more inputs than remembered steps, that is
//! erratic, and BFGS takes its place if all the steps bend one way (Nocedal and Wright 2006, ch.
//! 7).

use std::collections::VecDeque;

use crate::linalg::{all_finite, axpy, dot, max_abs};

const MEMORY: usize = 12;

/// Over a shorter step, relative to the point, the change in a gradient may be all error.
const SHORTEST_STEP: f64 = 1e-7;

/// An update is skipped if its divisor is below this share of the lengths that it is made from.
const LEAST_COSINE: f64 = 1e-6;

struct Secant {
    step: Vec<f64>,
    change: Vec<f64>,
}

impl Secant {
    fn curvature(&self) -> f64 {
        dot(&self.step, &self.change)
    }
}

#[derive(Default)]
pub(super) struct Secants {
    /// The last point, and the gradient there.
    last: Option<(Vec<f64>, Vec<f64>)>,
    /// The oldest first.
    secants: VecDeque<Secant>,
}

impl Secants {
    /// Takes in a point, and gives the whole matrix by rows.
    pub fn estimate(&mut self, x: &[f64], gradient: &[f64]) -> Vec<f64> {
        self.remember(x, gradient);
        let n = x.len();
        let bends = |sign: f64| {
            self.secants
                .iter()
                .all(|secant| sign * secant.curvature() > 0.0)
        };
        let by_bfgs = n > MEMORY && (bends(1.0) || bends(-1.0));
        let diagonal = match self.secants.back() {
            None => 1.0,
            Some(last) if by_bfgs => dot(&last.change, &last.change) / last.curvature(),
            Some(last) => 0.5 * last.curvature() / dot(&last.step, &last.step),
        };

        let mut matrix = vec![0.0; n * n];
        for i in 0..n {
            matrix[i * n + i] = diagonal;
        }
        for Secant { step, change } in &self.secants {
            let predicted: Vec<f64> = matrix.chunks(n).map(|row| dot(row, step)).collect();
            if by_bfgs {
                add_rank_one(&mut matrix, -1.0, &predicted, step);
                add_rank_one(&mut matrix, 1.0, change, step);
            } else {
                add_rank_one(&mut matrix, 1.0, &difference(change, &predicted), step);
            }
        }
        matrix
    }

    fn remember(&mut self, x: &[f64], gradient: &[f64]) {
        if !all_finite(gradient) {
            return;
        }
        if let Some((old_x, old_gradient)) = &self.last {
            let step = difference(x, old_x);
            if max_abs(&step) <= SHORTEST_STEP * max_abs(x) {
                return;
            }
            if self.secants.len() == MEMORY {
                self.secants.pop_front();
            }
            let change = difference(gradient, old_gradient);
            self.secants.push_back(Secant { step, change });
        }
        self.last = Some((x.to_vec(), gradient.to_vec()));
    }
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Adds `sign * v v' / (v' step)`.
fn add_rank_one(matrix: &mut [f64], sign: f64, v: &[f64], step: &[f64]) {
    let divisor = dot(v, step);
    if divisor.abs() > LEAST_COSINE * (dot(v, v) * dot(step, step)).sqrt() {
        for (row, entry) in matrix.chunks_mut(v.len()).zip(v) {
            axpy(sign * entry / divisor, v, row);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_indefinite_quadratic_is_learnt_in_as_many_steps_as_it_has_inputs() {
        let hessian = [2.0, 1.0, 0.0, 1.0, -3.0, 0.5, 0.0, 0.5, 4.0];
        let mut secants = Secants::default();
        let mut estimate = Vec::new();
        for x in [
            [0.0, 0.0, 1.0],
            [1.0, 0.2, 1.0],
            [0.5, 2.0, 0.7],
            [0.1, 1.0, -2.0],
        ] {
            let gradient: Vec<f64> = hessian.chunks(3).map(|row| dot(row, &x)).collect();
            estimate = secants.estimate(&x, &gradient);
        }
        assert!(max_abs(&difference(&estimate, &hessian)) < 1e-12);
    }
}
