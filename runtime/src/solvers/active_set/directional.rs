//! The quadratic program whose solution is the rate at which that of a model changes (Jittorntrum
//! 1984): `min d'Hd / 2`, where each line's rate lies within given limits.

use super::FIRST_BALANCING;
use super::subproblem::{Centre, Subproblem};
use crate::linalg::{SparseMatrix, axpy, jitter, larger};
use crate::problem::Bounds;

const MOST_ITERATIONS: usize = 60;
const MOST_NEWTON_STEPS: usize = 2000;

/// The iterations end at a step of this share of the solution. Once the steps no longer shrink, the
/// second share will do.
const ACCURACY: f64 = 1e-12;
const LEAST_ACCURACY: f64 = 1e-8;

/// Two solutions differ if they do by this share of the distance between their starts.
const DIFFERENT: f64 = 1e-4;

pub(crate) enum Failure {
    /// The limits seem to conflict.
    Infeasible,
    /// The program is unbounded, or the method could not solve it.
    NoMinimum,
}

pub(crate) struct Directional {
    subproblem: Subproblem,
    jacobian: SparseMatrix,
    /// By line.
    limits: Vec<Bounds>,
}

impl Directional {
    pub fn new(hessian: SparseMatrix, jacobian: &SparseMatrix, limits: Vec<Bounds>) -> Self {
        let no_slopes = vec![0.0; hessian.nrows()];
        let mut subproblem = Subproblem::new(hessian, jacobian.clone());
        subproblem.load(jacobian, &no_slopes, FIRST_BALANCING);
        Self {
            subproblem,
            jacobian: jacobian.clone(),
            limits,
        }
    }

    pub fn solve(&mut self) -> Result<Vec<f64>, Failure> {
        self.solve_from(vec![0.0; self.jacobian.ncols()])
    }

    /// Marks the variables in which there are other solutions. The proximal method ends at the one
    /// nearest to its start, so it is started again on both sides of this one.
    pub fn undetermined(&mut self, solution: &[f64]) -> Result<Vec<bool>, Failure> {
        let metric = &self.subproblem.metric;
        let distance = Some(metric.length(solution))
            .filter(|length| *length > 0.0)
            .unwrap_or(1.0);
        let offsets: Vec<f64> = (0..solution.len())
            .map(|j| {
                distance * metric.units[j] * (jitter(j) - 1.5).signum() * jitter(j + solution.len())
            })
            .collect();
        let mut differs = vec![false; solution.len()];
        for sign in [1.0, -1.0] {
            let mut start = solution.to_vec();
            axpy(sign, &offsets, &mut start);
            for (j, other) in self.solve_from(start)?.into_iter().enumerate() {
                differs[j] |= (other - solution[j]).abs() > DIFFERENT * offsets[j].abs();
            }
        }
        Ok(differs)
    }

    fn solve_from(&mut self, mut x: Vec<f64>) -> Result<Vec<f64>, Failure> {
        let n = x.len();
        let mut centre = Centre {
            slopes: vec![0.0; n],
            room: Vec::new(),
            multipliers: vec![0.0; self.limits.len()],
        };
        let mut size = self.subproblem.metric.length(&x);
        let mut last_step = f64::INFINITY;
        let mut violation = 0.0;
        for _ in 0..MOST_ITERATIONS {
            self.centre_on(&x, &mut centre);
            let subproblem = &mut self.subproblem;
            if !subproblem.solve(&centre, MOST_NEWTON_STEPS) {
                break;
            }
            axpy(1.0, &subproblem.moves[..n], &mut x);
            axpy(1.0, &subproblem.multiplier_changes, &mut centre.multipliers);

            let metric = &subproblem.metric;
            let off = |line: usize| {
                centre.room[line].violation(subproblem.moves[line]) / metric.units[line]
            };
            violation = (0..self.limits.len()).map(off).fold(0.0, larger);
            size = size.max(metric.length(&x));
            let step = metric.length(&subproblem.moves).max(violation);
            let accuracy = if step < 0.5 * last_step {
                ACCURACY
            } else {
                LEAST_ACCURACY
            };
            if step <= accuracy * size {
                return if subproblem.is_convexified() {
                    Err(Failure::NoMinimum)
                } else {
                    Ok(self.within_bounds(x))
                };
            }
            last_step = step;
        }
        Err(if violation > 0.0 {
            Failure::Infeasible
        } else {
            Failure::NoMinimum
        })
    }

    fn centre_on(&self, x: &[f64], centre: &mut Centre) {
        let (of_bounds, of_rows) = centre.multipliers.split_at(x.len());
        centre.slopes.copy_from_slice(of_bounds);
        self.subproblem
            .hessian
            .add_symmetric_times(x, &mut centre.slopes);
        self.jacobian
            .add_transposed_times(of_rows, 1.0, &mut centre.slopes);
        let values = x.iter().copied().chain(self.jacobian.times(x));
        centre.room = self
            .limits
            .iter()
            .zip(values)
            .map(|(limits, value)| limits.plus(-value))
            .collect();
    }

    fn within_bounds(&self, x: Vec<f64>) -> Vec<f64> {
        x.into_iter()
            .zip(&self.limits)
            .map(|(value, limits)| limits.nearest(value) + 0.0)
            .collect()
    }
}
