//! What can be said of a nonlinear model in which no feasible point was found.

use super::prepared::Prepared;
use crate::eval::Evaluation;
use crate::linalg::{all_finite, jitter};
use crate::monitor::Monitor;
use crate::outcome::{Error, NonConvergence, in_words};
use crate::problem::{Bounds, LinearProblem, Names, declared};
use crate::solve::checked::{Checker, Proof};
use crate::solve::linear_result::conclude;
use crate::solvers::Simplex;
use crate::verify::kkt::Local;

/// How many rounds of tangents are tried for a proof.
const MOST_ROUNDS: usize = 60;

/// A tangent's point lies up to this many halvings of the way from the last iterate.
const MOST_HALVINGS: f64 = 12.0;

/// A tangent is moved outward by this share of its numbers, for their rounding.
const TANGENT_MARGIN: f64 = 1e-12;

/// Names each tangent after the row that it touches.
struct Tangents<'a> {
    names: &'a dyn Names,
    rows: Vec<usize>,
}

impl Names for Tangents<'_> {
    fn column(&self, index: usize) -> String {
        self.names.column(index)
    }

    fn row(&self, index: usize) -> String {
        self.names.row(self.rows[index])
    }

    fn describe_row(&self, index: usize) -> String {
        self.names.describe_row(self.rows[index])
    }

    fn is_declared_column(&self, index: usize) -> bool {
        self.names.is_declared_column(index)
    }

    fn is_declared_row(&self, index: usize) -> bool {
        self.names.is_declared_row(self.rows[index])
    }
}

impl Prepared<'_> {
    /// The bounds and the linear rows, without an objective. Nonlinear rows are left without
    /// bounds.
    pub fn linear_part(&self) -> LinearProblem {
        let mut linear = LinearProblem {
            sense: None,
            ..self.original.clone()
        };
        linear.cost.fill(0.0);
        linear.round_integer_bounds();
        let is_nonlinear = self.job.model.graph.nonlinear_rows(linear.rows.len());
        linear.free_rows(&is_nonlinear);
        linear
            .indicators
            .retain(|indicator| !is_nonlinear[indicator.row]);
        linear
    }

    /// A proof from the linear rows, and in a convex model also from tangents, which no feasible
    /// point violates (Kelley 1960).
    pub fn prove_infeasible(&self, near: &[f64], monitor: &mut Monitor) -> Option<Error> {
        let mut linear = self.linear_part();
        let checker = Checker::new(self.tolerance);
        let m = linear.rows.len();
        let near = &near[..linear.columns.len()];
        let mut names = Tangents {
            names: self.names,
            rows: (0..m).collect(),
        };
        let mut evaluation = Evaluation::new(self.original, &self.job.model.graph);
        let mut basis = None;
        let was_quiet = std::mem::replace(&mut monitor.is_quiet, true);
        let mut points = vec![near.to_vec()];
        let mut proof = None;
        let rounds = if self.is_convex { MOST_ROUNDS } else { 1 };
        for round in 0..rounds {
            let checked = checker.simplex(&Simplex::default(), &linear, basis.take(), monitor);
            let Proof::Optimal = checked.proof else {
                proof = matches!(checked.proof, Proof::Infeasible(_)).then_some(checked);
                break;
            };
            // Tangents from between the two points close in from the side on which they are
            // missing.
            let share = 0.5f64.powf(MOST_HALVINGS * (jitter(round) - 1.0));
            let towards = |share: f64| {
                near.iter()
                    .zip(&checked.outcome.point)
                    .map(|(a, b)| a + share * (b - a))
                    .collect()
            };
            points.extend([towards(1.0), towards(share)]);
            for x in points.drain(..) {
                let local = Local::of(&mut evaluation, &x);
                for i in (0..m).filter(|&i| self.original.rows[i] != Bounds::FREE) {
                    let constant = local.activities[i] - local.jacobian.row_dot(i, &x);
                    if linear.rows[i].is_free() && all_finite(&[constant]) {
                        let margin = TANGENT_MARGIN * (constant.abs() + local.activities[i].abs());
                        let Bounds { lower, upper } = self.original.rows[i].plus(-constant);
                        linear.add_row(
                            local.jacobian.row(i).filter(|term| term.1 != 0.0),
                            Bounds::new(lower - margin, upper + margin),
                        );
                        names.rows.push(i);
                    }
                }
            }
            basis = Some(checked.outcome.basis);
        }
        monitor.is_quiet = was_quiet;
        conclude(self.job, &names, &linear, proof?, monitor).err()
    }

    /// The violation is least at `x`, among the points around it.
    pub fn infeasible(&self, x: &[f64], monitor: &mut Monitor) -> Error {
        if let Some(proof) = self.prove_infeasible(x, monitor) {
            return proof;
        }
        let mut evaluation = Evaluation::new(self.original, &self.job.model.graph);
        let local = Local::of(&mut evaluation, &x[..self.original.columns.len()]);
        let mut violated = Vec::new();
        let mut phrases = Vec::new();
        for (i, limits) in self.original.rows.iter().enumerate() {
            if local.row_holds(i, self.tolerance).is_err() {
                let by = limits.violation(local.activities[i]);
                violated.push((self.row(i), by));
                phrases.push(format!("{} by {by:.1e}", self.describe_row(i)));
            }
        }
        let message = format!(
            "the model is locally infeasible: the best point nearby violates {}; \
             another start may help",
            in_words(phrases.into_iter())
        );
        let mut failure = NonConvergence::new(message, None, declared(self, x), monitor);
        failure.violated = violated.into();
        Error::NotConverged(failure)
    }
}
