//! The lines that are active at a solution, and those that its multipliers hold on their limits.

use super::moving::Moving;
use super::{no_derivative, solve_quietly};
use crate::eval::{Evaluation, Weights};
use crate::linalg::{SparseMatrix, all_finite, max_abs};
use crate::outcome::{Error, Summary};
use crate::problem::{Bounds, Domain, LinearProblem, Sense};
use crate::solve::Options;
use crate::solvers::active_set::Point;
use crate::solvers::active_set::directional::{Directional, Failure};
use crate::stated::Stated;
use crate::verify::kkt::add_slope_sizes;

/// A line is active within this share of its terms.
const ACTIVE: f64 = 1e-9;

/// A multiplier counts if it makes up this share of some slope's terms.
const STRONG: f64 = 1e-8;

/// A term counts as at least this share of the largest of its kind, or of one.
const LEAST_TERM: f64 = 1e-4;

pub(super) struct Around<'a> {
    evaluation: Evaluation<'a>,
    point: Point,
    jacobian: SparseMatrix,
    /// That of the Lagrangian.
    hessian: SparseMatrix,
    /// By line: the rates that keep it within its limits.
    cone: Vec<Bounds>,
}

fn hessian_at(evaluation: &mut Evaluation, point: &Point) -> SparseMatrix {
    let weights = Weights {
        objective: evaluation.linear.sign(),
        rows: point.row_multipliers(),
    };
    evaluation.hessian(point.x(), weights).clone()
}

impl<'a> Around<'a> {
    /// The evaluation's last Jacobian must be that of the point.
    pub fn new(moving: &Moving, mut evaluation: Evaluation<'a>, point: Point) -> Self {
        let mut around = Self {
            jacobian: evaluation.last_jacobian().clone(),
            hessian: hessian_at(&mut evaluation, &point),
            evaluation,
            point,
            cone: Vec::new(),
        };
        around.cone = around.cone(moving);
        around
    }

    fn cone(&self, moving: &Moving) -> Vec<Bounds> {
        let x = self.point.x();
        let least = LEAST_TERM * max_abs(x).min(1.0);
        let size = |j: usize| x[j].abs().max(least);
        let of_row = |i: usize| {
            self.jacobian
                .row(i)
                .map(|(j, slope)| slope.abs() * size(j))
                .sum()
        };
        let terms: Vec<f64> = (0..x.len())
            .map(size)
            .chain((0..self.jacobian.nrows()).map(of_row))
            .collect();
        let pushes = self.strong_multipliers();
        let limits = moving.problem.columns.iter().chain(&moving.problem.rows);
        let rates = moving.column_rates.iter().chain(&moving.row_rates);
        let of_line = |(line, (limits, rates)): (usize, (&Bounds, &Bounds))| {
            let value = self.point.values[line];
            let margin = ACTIVE * (terms[line] + value.abs());
            let is_active = |distance: f64, is_pushed: bool| {
                limits.is_fixed() || distance <= margin || (is_pushed && distance <= ACTIVE)
            };
            Bounds::new(
                if is_active(value - limits.lower, pushes[line] < 0.0) {
                    rates.lower
                } else {
                    f64::NEG_INFINITY
                },
                if is_active(limits.upper - value, pushes[line] > 0.0) {
                    rates.upper
                } else {
                    f64::INFINITY
                },
            )
        };
        limits.zip(rates).enumerate().map(of_line).collect()
    }

    /// By line, with zero for those that may be rounding.
    fn strong_multipliers(&self) -> Vec<f64> {
        let Point {
            gradient,
            multipliers,
            ..
        } = &self.point;
        let n = gradient.len();
        let mut terms: Vec<f64> = gradient.iter().map(|slope| slope.abs()).collect();
        add_slope_sizes(&self.hessian, self.point.x(), &mut terms);
        for (i, j, entry) in self.jacobian.triplets() {
            terms[j] += (entry * multipliers[n + i]).abs();
        }
        let least = LEAST_TERM * max_abs(&terms).min(1.0);
        let counts = |j: usize, share: f64| share.abs() > STRONG * terms[j].max(least);
        let if_strong = |(line, &multiplier): (usize, &f64)| {
            let is_strong = match line.checked_sub(n) {
                Some(i) => self
                    .jacobian
                    .row(i)
                    .any(|(j, entry)| counts(j, entry * multiplier)),
                None => counts(line, multiplier),
            };
            if is_strong { multiplier } else { 0.0 }
        };
        multipliers.iter().enumerate().map(if_strong).collect()
    }

    /// The program of the rates, and its solution.
    pub fn solve(&self) -> Result<(Directional, Vec<f64>), Failure> {
        if !all_finite(&self.hessian.values) {
            return Err(Failure::NoMinimum);
        }
        if self.cone.iter().any(|rates| rates.is_empty()) {
            return Err(Failure::Infeasible);
        }
        let held = |(rates, multiplier): (&Bounds, f64)| {
            let rate = rates.cheapest(-multiplier);
            if multiplier != 0.0 && rate.is_finite() {
                Bounds::fixed(rate)
            } else {
                *rates
            }
        };
        let limits = self
            .cone
            .iter()
            .zip(self.strong_multipliers())
            .map(held)
            .collect();
        let mut program = Directional::new(self.hessian.clone(), &self.jacobian, limits);
        let slopes = program.solve()?;
        Ok((program, slopes))
    }

    /// Takes the duals of the least first-order change in the objective.
    pub fn choose_multipliers(&mut self, options: &Options) -> Result<(), Error> {
        let n = self.point.gradient.len();
        let program = LinearProblem {
            sense: Some(Sense::Minimize),
            cost: self.point.gradient.clone(),
            columns: self.cone[..n].to_vec(),
            domains: vec![Domain::Real; n],
            rows: self.cone[n..].to_vec(),
            matrix: self.jacobian.without_zeros(),
            ..LinearProblem::default()
        };
        let prices = match solve_quietly(&Stated::of_linear(program), options) {
            Ok(Summary {
                prices: Some(prices),
                ..
            }) => prices,
            Err(Error::Infeasible(_)) => {
                return Err(no_derivative(
                    "the constraints that are active there cannot all follow",
                ));
            }
            _ => return Err(no_derivative("the active constraints are degenerate")),
        };
        let costs = prices.reduced_costs.into_iter().chain(prices.duals);
        self.point.multipliers = costs.map(|cost| -cost).collect();
        self.hessian = hessian_at(&mut self.evaluation, &self.point);
        Ok(())
    }
}
