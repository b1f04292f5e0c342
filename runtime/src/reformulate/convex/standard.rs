//! An epigraph as a cone program, and the way back.

use std::f64::consts::FRAC_1_SQRT_2;

use optiform_formula::sign;

use super::{Divisor, Epigraph, Membership, Place, Set};
use crate::linalg::{SparseMatrix, dot};
use crate::problem::conic::{ConeKind, ConePoint, ConeProgram};
use crate::problem::{Bounds, LinearProblem};
use crate::reformulate::factored::Affine;

pub(crate) struct Standard {
    pub program: ConeProgram,
    /// The epigraph's column for each of the program's. Those of variables come first.
    pub columns: Vec<usize>,
    /// The statement of each row. The rows of bounds come after these.
    pub places: Vec<Place>,
    /// The first row of each membership.
    starts: Vec<usize>,
    /// The rate at which each member changes with the limit of each of the model's rows.
    by_limits: SparseMatrix,
}

/// A rotated cone is a second-order one in the sum and the difference of its axes. Those would cancel
/// if one axis were far larger, so the first is divided by this, and the second multiplied.
fn balance(axes: &[Affine]) -> f64 {
    let size = |sum: &Affine| {
        sum.terms
            .iter()
            .fold(sum.constant.abs(), |most, term| most.max(term.1.abs()))
    };
    Some((size(&axes[0]) / size(&axes[1])).sqrt())
        .filter(|balance| balance.is_normal())
        .unwrap_or(1.0)
}

fn rotated(axes: &[Affine]) -> [Affine; 2] {
    let balance = balance(axes);
    let first = axes[0].clone().times(balance.recip());
    [1.0, -1.0].map(|sign| {
        first
            .clone()
            .plus(sign * balance, &axes[1])
            .times(FRAC_1_SQRT_2)
    })
}

impl Epigraph {
    /// The variables that are not fixed, and then the other columns that are used.
    pub fn used_columns(&self, bounds: &[Bounds]) -> Vec<usize> {
        let mut is_used = vec![false; self.columns];
        let members = self
            .memberships
            .iter()
            .flat_map(|membership| &membership.members);
        for &(j, _) in members.chain([&self.objective]).flat_map(|sum| &sum.terms) {
            is_used[j] = true;
        }
        for &(i, j, _) in &self.hessian {
            is_used[i] = true;
            is_used[j] = true;
        }
        is_used[self.markers.clone()].fill(false);
        let is_kept = |&j: &usize| {
            bounds
                .get(j)
                .map_or(is_used[j], |bounds| !bounds.is_fixed())
        };
        (0..self.columns).filter(is_kept).collect()
    }

    /// `bounds` are those that the model was factored with.
    pub fn standard(&self, bounds: &[Bounds]) -> Standard {
        let columns = self.used_columns(bounds);
        let mut numbers = vec![0; self.columns];
        for (number, &j) in columns.iter().enumerate() {
            numbers[j] = number;
        }
        let mut standard = Standard {
            program: self.without_cones(&numbers, columns.len()),
            columns,
            places: Vec::new(),
            starts: Vec::with_capacity(self.memberships.len()),
            by_limits: SparseMatrix::with_columns(self.markers.len()),
        };
        for Membership {
            set,
            members,
            place,
        } in &self.memberships
        {
            standard.starts.push(standard.places.len());
            let axes = (*set == Set::Rotated).then(|| rotated(members));
            let axes = axes.as_ref().map_or(&[][..], |axes| axes);
            for member in axes.iter().chain(&members[axes.len()..]) {
                for &(j, coefficient) in &member.terms {
                    if self.markers.contains(&j) {
                        standard.by_limits.push(j - self.markers.start, coefficient);
                    } else {
                        standard.program.matrix.push(numbers[j], coefficient);
                    }
                }
                standard.by_limits.end_row();
                standard.program.matrix.end_row();
                standard.program.constants.push(member.constant);
                standard.places.push(*place);
            }
            standard.program.close_cone(match *set {
                Set::Zero => ConeKind::Zero,
                Set::Nonnegative => ConeKind::Nonnegative,
                Set::SecondOrder | Set::Rotated => ConeKind::SecondOrder,
                Set::Exponential => ConeKind::Exponential,
                Set::Power(share) => ConeKind::Power(share),
            });
        }
        for (j, bounds) in bounds
            .iter()
            .enumerate()
            .filter(|(_, bounds)| !bounds.is_fixed())
        {
            for (side, limit) in [(1.0, bounds.lower), (-1.0, bounds.upper)] {
                if limit.is_finite() {
                    standard.program.matrix.push_row([(numbers[j], side)]);
                    standard.program.constants.push(-side * limit);
                }
            }
        }
        standard.program.close_cone(ConeKind::Nonnegative);
        standard
    }

    fn without_cones(&self, numbers: &[usize], count: usize) -> ConeProgram {
        let lower = |&(i, j, _): &(usize, usize, f64)| (numbers[i.max(j)], numbers[i.min(j)]);
        let places = self
            .hessian
            .iter()
            .map(lower)
            .chain((0..count).map(|j| (j, j)));
        let mut hessian = SparseMatrix::pattern(count, count, places);
        for entry in &self.hessian {
            let (i, j) = lower(entry);
            let place = hessian.place(i, j);
            hessian.values[place] += entry.2;
        }
        let mut cost = vec![0.0; count];
        for &(j, coefficient) in &self.objective.terms {
            cost[numbers[j]] += coefficient;
        }
        ConeProgram {
            hessian,
            cost,
            offset: self.objective.constant,
            matrix: SparseMatrix::with_columns(count),
            ..ConeProgram::default()
        }
    }
}

impl Standard {
    /// The values of the program's columns, at the epigraph's. The others are zero.
    pub fn spread(&self, x: &[f64], count: usize) -> Vec<f64> {
        let mut spread = vec![0.0; count];
        for (&j, &value) in self.columns.iter().zip(x).filter(|(j, _)| **j < count) {
            spread[j] = value;
        }
        spread
    }

    /// The model's variables, within their bounds.
    ///
    /// A logarithm or a power magnifies the error in a tiny argument, and has no value for a negative
    /// one. So the point is moved until such members have their values in the iterate, which are inside.
    pub fn variables(&self, point: &ConePoint, bounds: &[Bounds]) -> Vec<f64> {
        let program = &self.program;
        let mut x = point.x.clone();
        for (kind, rows) in &program.cones {
            let count = match kind {
                ConeKind::Exponential | ConeKind::Power(_) => 2,
                ConeKind::Nonnegative => rows.len(),
                ConeKind::Zero | ConeKind::SecondOrder => 0,
            };
            for row in rows.clone().take(count) {
                let value = program.member(row, &x);
                let inside = point.members[row];
                let is_steep = !kind.is_linear() && program.matrix.row(row).len() == 1;
                if value < if is_steep { inside } else { 0.0 } {
                    self.move_member(row, inside, &mut x);
                }
            }
        }
        let within = |(value, bounds): (f64, &Bounds)| bounds.nearest(value);
        self.spread(&x, bounds.len())
            .into_iter()
            .zip(bounds)
            .map(within)
            .collect()
    }

    /// By the shortest move.
    fn move_member(&self, row: usize, to: f64, x: &mut [f64]) {
        let program = &self.program;
        match program.matrix.row_slices(row) {
            (&[j], &[coefficient]) => x[j as usize] = (to - program.constants[row]) / coefficient,
            (_, coefficients) => {
                let factor = (to - program.member(row, x)) / dot(coefficients, coefficients);
                for (j, coefficient) in program.matrix.row(row) {
                    x[j] += factor * coefficient;
                }
            }
        }
    }

    /// The change in the model's objective per unit of each row's limit.
    pub fn duals(
        &self,
        epigraph: &Epigraph,
        point: &ConePoint,
        problem: &LinearProblem,
    ) -> Vec<f64> {
        let mut duals = vec![0.0; problem.rows.len()];
        let own = &point.duals[..self.places.len()];
        self.by_limits
            .add_transposed_times(own, -problem.sign(), &mut duals);
        let x = self.spread(&point.x, epigraph.columns);
        for (row, divisor) in &epigraph.divisors {
            duals[*row] = match divisor {
                Divisor::SignOf(sum) => duals[*row] * sign(sum.value(&x)),
                Divisor::Value(sum) => duals[*row] / sum.value(&x).max(f64::MIN_POSITIVE.sqrt()),
            };
        }
        duals
    }

    /// As `duals`, for the bounds of the variables that are not fixed.
    pub fn reduced_costs(&self, point: &ConePoint, problem: &LinearProblem) -> Vec<f64> {
        let mut rates = vec![0.0; problem.columns.len()];
        for row in self.places.len()..point.duals.len() {
            for (j, side) in self.program.matrix.row(row) {
                rates[self.columns[j]] += problem.sign() * side * point.duals[row];
            }
        }
        rates
    }

    /// The multipliers of one of the epigraph's memberships, by its place among them.
    pub fn multipliers(&self, index: usize, membership: &Membership, duals: &[f64]) -> Vec<f64> {
        let mut own = duals[self.starts[index]..][..membership.members.len()].to_vec();
        if let (Set::Rotated, [first, second, ..]) = (membership.set, &mut *own) {
            let balance = balance(&membership.members);
            let [sum, difference] =
                [*first + *second, *first - *second].map(|it| it * FRAC_1_SQRT_2);
            (*first, *second) = (sum / balance, difference * balance);
        }
        own
    }
}
