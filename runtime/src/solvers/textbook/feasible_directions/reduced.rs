//! The reduced gradient method (Wolfe 1963), on `Ax - s = 0` with bounds on `x` and on the slacks
//! `s`.
//!
//! With `B` the basic columns and `N` the others, the reduced gradient is `g_N - N'B⁻ᵀg_B`. The
//! nonbasic variables move against it, and the basic ones follow so that the equations still hold.
//!
//! These are the steps of the equational form, in which a trace shows them. Only the two parts of a
//! split variable differ: they move as one, and pass through zero without a stop.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::{Directions, FeasibleDirections, Heading, bounds_at, is_at, listed};
use crate::monitor::{InForm, Progress, Quantity, Subject};
use crate::problem::{LinearProblem, Names};
use crate::reformulate::textbook::{Distance, Form, Shape};

/// A pivot is at least this share of the largest entry in its row.
const PIVOT_SHARE: f64 = 1e-3;

/// A free variable counts as having this much room, so that differences of rooms stay numbers.
const MOST_ROOM: f64 = 1e30;

/// Wolfe's method: solves the equational form for the variables furthest from their bounds,
/// and moves the others against the gradient that remains. Its trace prints in the columns of that
/// form.
///
/// Use it to study how the simplex method carries over to a nonlinear objective.
///
/// See Wolfe, *Methods of nonlinear programming* (1963).
///
/// ```
/// use optiform::{model, solvers::ReducedGradient};
///
/// let model = model! { var x, y >= 0; minimize (x - 2)^2 + (y - 1)^2; x + y <= 2; };
/// let best = model.solve_with(ReducedGradient::default())?;
/// assert!((best.x - 1.5).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReducedGradient {}

struct Reduction<'a> {
    problem: &'a LinearProblem,
    /// The equations, solved for the basic variables.
    tableau: DMatrix<f64>,
    basic: Vec<usize>,
    /// After a step that a basic variable blocked, the basis is left as that exchange made it.
    was_blocked: bool,
    /// The columns of the equational form.
    column_names: Arc<[String]>,
    columns: Vec<Distance>,
    /// What the last heading was found from, and the one before it.
    last: Iterate,
    previous: Iterate,
}

/// Each vector is by variable, and then by row.
#[derive(Default)]
struct Iterate {
    values: Vec<f64>,
    reduced_gradient: Vec<f64>,
    direction: Vec<f64>,
}

impl FeasibleDirections for ReducedGradient {
    fn begin<'a>(
        &self,
        problem: &'a LinearProblem,
        names: &dyn Names,
        values: &[f64],
    ) -> Box<dyn Directions + 'a> {
        let n = problem.columns.len();
        let mut tableau = DMatrix::zeros(problem.rows.len(), values.len());
        for (i, j, a) in problem.matrix.triplets() {
            tableau[(i, j)] = -a;
        }
        for i in 0..problem.rows.len() {
            tableau[(i, n + i)] = 1.0;
        }
        let form = Form::new(problem, names, Shape::Equational);
        Box::new(Reduction {
            problem,
            tableau,
            basic: (n..values.len()).collect(),
            was_blocked: false,
            column_names: form.names.columns.into(),
            columns: form.distances,
            last: Iterate::default(),
            previous: Iterate::default(),
        })
    }
}

impl Reduction<'_> {
    /// Makes the variable with the most merit basic in this row, if it has any.
    fn exchange(&mut self, row: usize, merit: impl Fn(usize, f64) -> f64) {
        let entries = self.tableau.row(row);
        let least = PIVOT_SHARE * self.tableau.row(row).amax();
        let usable = entries
            .iter()
            .enumerate()
            .filter(|&(at, entry)| entry.abs() >= least && at != self.basic[row]);
        let best = usable
            .map(|(at, &entry)| (at, merit(at, entry)))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((entering, _)) = best.filter(|best| best.1 > 0.0) else {
            return;
        };
        let solved = entries / entries[entering];
        let column = self.tableau.column(entering).into_owned();
        self.tableau -= column * &solved;
        self.tableau.set_row(row, &solved);
        self.basic[row] = entering;
    }
}

/// The last heading, in the columns of the equational form.
impl Reduction<'_> {
    /// A variable or row with two limits has two columns, and so has a free variable. Whether this
    /// is the larger of such a pair, or `None` if it has no partner.
    fn is_larger_of_pair(&self, k: usize) -> Option<bool> {
        let own = self.columns[k];
        let partner = self
            .columns
            .iter()
            .find(|other| other.of == own.of && other.sign != own.sign)?;
        let excess = own.at(&self.last.values) - partner.at(&self.last.values);
        Some(excess > 0.0 || (excess == 0.0 && own.sign > 0.0))
    }

    fn is_split(&self, k: usize) -> bool {
        bounds_at(self.problem, self.columns[k].of).is_free()
    }

    fn is_basic(&self, k: usize) -> bool {
        let is_basic = self.basic.contains(&self.columns[k].of);
        match self.is_larger_of_pair(k) {
            None => is_basic,
            Some(is_larger) if self.is_split(k) => is_basic && is_larger,
            // A second limit brings a row of its own, in which the larger column is basic.
            Some(is_larger) => is_basic || is_larger,
        }
    }

    /// How fast a column moved in the step of this length that led here.
    fn rate(&self, k: usize, length: f64) -> f64 {
        let column = self.columns[k];
        let rate = column.sign * self.previous.direction[column.of];
        if !self.is_split(k) {
            rate
        } else if length > 0.0 {
            (column.at(&self.last.values) - column.at(&self.previous.values)) / length
        } else if self.is_larger_of_pair(k) == Some(true) {
            rate
        } else {
            0.0
        }
    }
}

impl Directions for Reduction<'_> {
    fn heading(&mut self, values: &[f64], gradient: &[f64]) -> Heading {
        let problem = self.problem;
        let n = gradient.len();
        let room = |at: usize| {
            let bounds = bounds_at(problem, at);
            let room = (values[at] - bounds.lower)
                .min(bounds.upper - values[at])
                .min(MOST_ROOM);
            if is_at(values[at], bounds.lower) || is_at(values[at], bounds.upper) {
                0.0
            } else {
                room
            }
        };
        if !std::mem::take(&mut self.was_blocked) {
            for row in 0..self.basic.len() {
                let own = room(self.basic[row]);
                self.exchange(row, |at, _| room(at) - 2.0 * own);
            }
        }
        let mut reduced = gradient.to_vec();
        reduced.resize(values.len(), 0.0);
        for (row, &at) in self.basic.iter().enumerate().filter(|(_, at)| **at < n) {
            for (rate, entry) in reduced.iter_mut().zip(&self.tableau.row(row)) {
                *rate -= gradient[at] * entry;
            }
        }
        for &at in &self.basic {
            reduced[at] = 0.0;
        }
        let is_held = |at: usize| is_at(values[at], bounds_at(problem, at).cheapest(reduced[at]));
        let mut direction: Vec<f64> = (0..values.len())
            .map(|at| if is_held(at) { 0.0 } else { -reduced[at] })
            .collect();
        for (row, &at) in self.basic.iter().enumerate() {
            direction[at] = -self
                .tableau
                .row(row)
                .iter()
                .zip(&direction)
                .map(|(entry, rate)| entry * rate)
                .sum::<f64>();
        }
        let heading = Heading {
            direction: direction[..n].to_vec(),
            duals: reduced[n..].to_vec(),
        };
        let here = Iterate {
            values: values.to_vec(),
            reduced_gradient: reduced,
            direction,
        };
        self.previous = std::mem::replace(&mut self.last, here);
        heading
    }

    fn note(&self, name: &dyn Fn(usize) -> String) -> String {
        let Iterate {
            values,
            reduced_gradient,
            ..
        } = &self.last;
        let basic = listed(self.basic.iter().map(|&at| (name(at), values[at])));
        let others = (0..values.len())
            .filter(|at| !self.basic.contains(at))
            .map(|at| (name(at), self.problem.sign() * reduced_gradient[at]));
        format!("basic {basic}; reduced gradient {}", listed(others))
    }

    fn annotate(&self, progress: Progress, _: &dyn Fn(usize) -> String) -> Progress {
        let columns = 0..self.columns.len();
        let basis: Vec<&str> = columns
            .clone()
            .filter(|&k| self.is_basic(k))
            .map(|k| &*self.column_names[k])
            .collect();
        let reduced_slope = |k: usize| {
            let Distance { of, sign, .. } = self.columns[k];
            if self.is_basic(k) {
                0.0
            } else {
                sign * self.last.reduced_gradient[of]
            }
        };
        let reduced_gradient: Vec<f64> = columns.clone().map(reduced_slope).collect();
        let mut progress = progress
            .showing(Subject::Point, "basis", basis.join(", "))
            .showing(
                Subject::Point,
                "reduced gradient",
                Quantity::slopes(&reduced_gradient),
            );
        let direction = progress
            .step_length()
            .map(|length| columns.map(|k| self.rate(k, length)).collect());
        progress.in_form = Some(Box::new(InForm {
            columns: Arc::clone(&self.column_names),
            point: self
                .columns
                .iter()
                .map(|column| column.at(&self.last.values))
                .collect(),
            direction: direction.unwrap_or_default(),
        }));
        progress
    }

    fn blocked(&mut self, at: usize, rate: f64, direction: &[f64]) {
        if let Some(row) = self.basic.iter().position(|&basic| basic == at) {
            self.exchange(row, |other, entry| {
                -entry * direction[other] * rate.signum()
            });
            self.was_blocked = true;
        }
    }
}
