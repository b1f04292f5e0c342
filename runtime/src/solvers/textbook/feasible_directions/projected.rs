//! Gradient projection (Rosen 1960).
//!
//! With the active normals as the columns of `N = QR`, the direction is `-(I - QQ')g` and the
//! multipliers are `R⁻¹Q'g`. Where the direction vanishes, either all multipliers have the right
//! sign, or one constraint is dropped.

use nalgebra::{DMatrix, DVector};

use super::{Directions, FeasibleDirections, Heading, bounds_at, is_at, listed};
use crate::linalg::sort_by_number;
use crate::monitor::{Progress, Quantity, Subject};
use crate::problem::{LinearProblem, Names};

/// A normal with a smaller share outside the span of the others depends on them.
const INDEPENDENT: f64 = 1e-9;

/// Rosen's method: follows the gradient projected onto the active constraints, and drops one
/// whose multiplier has the wrong sign. With bounds alone, it projects each step onto them.
///
/// Use it for study, or on a small model with linear constraints where every iterate must be
/// feasible.
///
/// See Rosen, *The gradient projection method for nonlinear programming, part I* (1960).
///
/// ```
/// use optiform::{model, solvers::ProjectedGradient};
///
/// let model = model! { var x, y >= 0; minimize (x - 2)^2 + (y - 1)^2; x + y <= 2; };
/// let best = model.solve_with(ProjectedGradient::default())?;
/// assert!((best.x - 1.5).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ProjectedGradient {}

struct ActiveSet<'a> {
    problem: &'a LinearProblem,
    /// Each with the sign that its multiplier must have, or zero for an equation.
    members: Vec<(usize, f64)>,
    /// At the last heading: the gradient, each member with its multiplier, and the one dropped.
    gradient: Vec<f64>,
    multipliers: Vec<(usize, f64)>,
    dropped: Option<usize>,
}

impl FeasibleDirections for ProjectedGradient {
    fn begin<'a>(
        &self,
        problem: &'a LinearProblem,
        _: &dyn Names,
        values: &[f64],
    ) -> Box<dyn Directions + 'a> {
        let side = |at: usize| match bounds_at(problem, at) {
            bounds if bounds.is_fixed() => Some((at, 0.0)),
            bounds => [1.0, -1.0]
                .into_iter()
                .find(|&sign| is_at(values[at], bounds.cheapest(sign)))
                .map(|sign| (at, sign)),
        };
        let mut active: Vec<(usize, f64)> = (0..values.len()).filter_map(side).collect();
        sort_by_number(&mut active, |member| f64::from(member.1 != 0.0));
        let mut set = ActiveSet {
            problem,
            members: Vec::new(),
            gradient: Vec::new(),
            multipliers: Vec::new(),
            dropped: None,
        };
        let mut span = Vec::<DVector<f64>>::new();
        for member in active {
            let normal = set.normal(member.0);
            let rest = span
                .iter()
                .fold(normal.clone(), |rest, unit| &rest - unit * unit.dot(&rest));
            if rest.norm() > INDEPENDENT * normal.norm() {
                span.push(rest.normalize());
                set.members.push(member);
            }
        }
        Box::new(set)
    }
}

impl ActiveSet<'_> {
    fn normal(&self, at: usize) -> DVector<f64> {
        let mut normal = DVector::zeros(self.problem.columns.len());
        match at.checked_sub(normal.len()) {
            Some(row) => {
                for (j, a) in self.problem.matrix.row(row) {
                    normal[j] = a;
                }
            }
            None => normal[at] = 1.0,
        }
        normal
    }

    fn listed_multipliers(&self, name: &dyn Fn(usize) -> String) -> String {
        listed(
            self.multipliers
                .iter()
                .map(|&(at, y)| (name(at), self.problem.sign() * y)),
        )
    }

    /// The multipliers, and the projection of the negated gradient.
    fn project(&self, gradient: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let gradient = DVector::from_column_slice(gradient);
        if self.members.is_empty() {
            return (Vec::new(), (-gradient).data.into());
        }
        let (q, r) = DMatrix::from_columns(
            &self
                .members
                .iter()
                .map(|member| self.normal(member.0))
                .collect::<Vec<_>>(),
        )
        .qr()
        .unpack();
        let along = q.tr_mul(&gradient);
        let rough = &q * &along - &gradient;
        // A second projection leaves rounding of the size of the direction, rather than of the
        // gradient.
        let direction =
            (&rough - &q * q.tr_mul(&rough)) * f64::from(self.members.len() < gradient.len());
        (
            r.solve_upper_triangular(&along)
                .unwrap_or(along)
                .data
                .into(),
            direction.data.into(),
        )
    }
}

impl Directions for ActiveSet<'_> {
    fn heading(&mut self, _: &[f64], gradient: &[f64]) -> Heading {
        let (multipliers, mut direction) = self.project(gradient);
        let priced = || self.members.iter().zip(&multipliers);
        let mut duals = vec![0.0; self.problem.rows.len()];
        for (i, y) in
            priced().filter_map(|(member, &y)| Some((member.0.checked_sub(gradient.len())?, y)))
        {
            duals[i] = y;
        }
        let wrong = priced()
            .map(|(member, y)| -member.1 * y * self.normal(member.0).norm())
            .enumerate();
        let worst = wrong
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|worst| worst.1 > crate::linalg::norm(&direction));
        self.multipliers = priced().map(|(member, &y)| (member.0, y)).collect();
        self.gradient = gradient.to_vec();
        self.dropped = worst.map(|(k, _)| self.members.remove(k).0);
        if self.dropped.is_some() {
            direction = self.project(gradient).1;
        }
        Heading { direction, duals }
    }

    fn note(&self, name: &dyn Fn(usize) -> String) -> String {
        let dropped = self
            .dropped
            .map_or(String::new(), |at| format!("; drops {}", name(at)));
        format!("multipliers {}{dropped}", self.listed_multipliers(name))
    }

    fn annotate(&self, progress: Progress, name: &dyn Fn(usize) -> String) -> Progress {
        progress
            .showing(Subject::Point, "gradient", Quantity::slopes(&self.gradient))
            .showing(Subject::Point, "multipliers", self.listed_multipliers(name))
            .showing(Subject::Point, "drops", self.dropped.map(name))
    }

    fn blocked(&mut self, at: usize, rate: f64, _: &[f64]) {
        if self.members.len() < self.problem.columns.len()
            && self.members.iter().all(|member| member.0 != at)
        {
            self.members.push((
                at,
                if bounds_at(self.problem, at).is_fixed() {
                    0.0
                } else {
                    -rate.signum()
                },
            ));
        }
    }
}
