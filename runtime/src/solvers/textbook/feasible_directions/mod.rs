//! Textbook methods of feasible directions, for a smooth objective under linear constraints.

mod projected;
mod reduced;

use super::to_six_places;
use crate::linalg::{axpy, dot};
use crate::monitor::{Monitor, Progress};
use crate::problem::smooth::{Ending, Objective};
use crate::problem::{Bounds, LinearProblem, Names, PrimalDual};
pub use projected::ProjectedGradient;
pub use reduced::ReducedGradient;

/// The most variables plus rows, since both methods keep dense matrices.
pub(crate) const MOST_LINES: usize = 1000;

const MOST_ITERATIONS: u64 = 50_000;

/// A value this near to its bound, relative to its size, is at it.
const AT_BOUND: f64 = 1e-10;

/// Points are offered once the direction is below this share of the gradient, or of one.
const FLAT: f64 = 1e-9;

/// A point of this size has run away.
const RUNAWAY: f64 = 1e20;

/// A variable or row that moves at less than this share of the fastest one blocks no step.
const LEAST_RATE: f64 = 1e-11;

/// The search along a direction ends at a value that is no higher to the first share, and at the
/// second share of the first slope.
const VALUE_ROUNDING: f64 = 1e-12;
const FLAT_SLOPE: f64 = 1e-8;

/// A method's view of one iterate, for the minimization.
pub(crate) struct Heading {
    direction: Vec<f64>,
    duals: Vec<f64>,
}

pub(crate) trait Directions {
    /// `values` are the variables, and then the rows' activities.
    fn heading(&mut self, values: &[f64], gradient: &[f64]) -> Heading;

    /// How the last heading was found, in one line.
    fn note(&self, name: &dyn Fn(usize) -> String) -> String;

    /// Adds what is the method's own to the record of the point of the last heading.
    fn annotate(&self, progress: Progress, name: &dyn Fn(usize) -> String) -> Progress;

    /// The step ended where this variable or row reached the bound that it was moving towards.
    fn blocked(&mut self, at: usize, rate: f64, direction: &[f64]);
}

pub(crate) trait FeasibleDirections {
    fn begin<'a>(
        &self,
        problem: &'a LinearProblem,
        names: &dyn Names,
        values: &[f64],
    ) -> Box<dyn Directions + 'a>;
}

fn bounds_at(problem: &LinearProblem, at: usize) -> Bounds {
    *problem
        .columns
        .get(at)
        .unwrap_or_else(|| &problem.rows[at - problem.columns.len()])
}

fn is_at(value: f64, bound: f64) -> bool {
    bound.is_finite() && (value - bound).abs() <= AT_BOUND * bound.abs().max(1.0)
}

pub(crate) struct Walk<'a> {
    pub problem: &'a LinearProblem,
    pub names: &'a dyn Names,
    pub objective: &'a mut dyn Objective,
    pub accept: &'a mut dyn FnMut(PrimalDual) -> bool,
}

impl Walk<'_> {
    /// Goes from a feasible point until one is accepted.
    pub fn run(
        self,
        method: &dyn FeasibleDirections,
        mut x: Vec<f64>,
        monitor: &mut Monitor,
    ) -> (Ending, Vec<f64>) {
        let Self {
            problem,
            names,
            objective,
            accept,
        } = self;
        let extended = |x: &[f64]| [x, &problem.matrix.times(x)].concat();
        let n = x.len();
        let mut method = method.begin(problem, names, &extended(&x));
        let name = |at: usize| {
            if at < n {
                names.column(at)
            } else {
                names.row(at - n)
            }
        };
        let mut gradient = vec![0.0; n];
        let mut step_length = None;
        let mut last_direction = Vec::new();
        let mut idle = 0;
        loop {
            let value = objective.gradient(&x, &mut gradient);
            let values = extended(&x);
            let Heading {
                direction,
                mut duals,
            } = method.heading(&values, &gradient);
            for dual in &mut duals {
                *dual *= problem.sign();
            }
            let progress = || {
                let note = format!(
                    "objective {:.6}: {}",
                    problem.sign() * value,
                    method.note(&name)
                );
                let progress = Progress::new(value, 0.0)
                    .at(&x)
                    .noting(note)
                    .along(&last_direction)
                    .after_step(step_length)
                    .with_multipliers(&duals);
                method.annotate(progress, &name)
            };
            if step_length.is_some() {
                monitor.record(progress)
            } else {
                monitor.begin(progress)
            }
            let size = |vector: &[f64]| crate::linalg::max_abs(vector);
            let ending = match monitor.limit() {
                Some(limit) => Some(Ending::Stopped(limit)),
                None if monitor.iterations() >= MOST_ITERATIONS
                    && !monitor.has_iteration_limit() =>
                {
                    Some(Ending::Exhausted)
                }
                None if size(&x) > RUNAWAY => Some(Ending::Unbounded),
                None => (idle > 10 + 2 * values.len()).then_some(Ending::Stalled),
            };
            let is_flat = size(&direction) <= FLAT * size(&gradient).max(1.0);
            let is_accepted = (is_flat || idle > 0 || ending.is_some())
                && accept(PrimalDual {
                    x: x.clone(),
                    duals,
                });
            if let Some(ending) = is_accepted.then_some(Ending::Converged).or(ending) {
                return (ending, x);
            }
            let rates = extended(&direction);
            let moving = rates
                .iter()
                .enumerate()
                .filter(|(_, rate)| rate.abs() > LEAST_RATE * size(&rates));
            let rooms = moving.map(|(at, &rate)| {
                (
                    at,
                    ((bounds_at(problem, at).cheapest(-rate) - values[at]) / rate).max(0.0),
                )
            });
            let (blocker, longest) = rooms
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .unwrap_or((0, f64::INFINITY));
            let length = least_along(
                objective,
                &x,
                &direction,
                (value, dot(&gradient, &direction)),
                longest,
            );
            axpy(length, &direction, &mut x);
            for (x, bounds) in x.iter_mut().zip(&problem.columns) {
                *x = bounds.nearest(*x);
            }
            if length == longest {
                method.blocked(blocker, rates[blocker], &rates);
            }
            step_length = Some(length);
            last_direction = direction;
            idle = if x == values[..n] { idle + 1 } else { 0 };
        }
    }
}

/// The step of at most `longest` at which the slope turns, by secants kept inside a bracket.
fn least_along(
    objective: &mut dyn Objective,
    x: &[f64],
    direction: &[f64],
    (value, slope): (f64, f64),
    longest: f64,
) -> f64 {
    let mut low = (0.0, slope);
    let mut high = (f64::INFINITY, f64::NAN);
    let mut length = longest.min(1.0);
    let mut gradient = x.to_vec();
    for round in 0..if slope < 0.0 { 100 } else { 0 } {
        let point: Vec<f64> = x
            .iter()
            .zip(direction)
            .map(|(x, d)| x + length * d)
            .collect();
        let is_lower =
            objective.gradient(&point, &mut gradient) <= value + VALUE_ROUNDING * value.abs();
        let here = dot(&gradient, direction);
        if is_lower && (here.abs() <= FLAT_SLOPE * -slope || (here < 0.0 && length == longest)) {
            return length;
        }
        *(if is_lower && here < 0.0 {
            &mut low
        } else {
            &mut high
        }) = (length, here);
        let secant = low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1);
        length = match high.0 {
            f64::INFINITY => longest.min(4.0 * length),
            end if secant > low.0 && secant < end && round % 4 < 3 => secant,
            end => 0.5 * (low.0 + end),
        };
    }
    low.0
}

/// `name value` pairs, for a trace.
fn listed(entries: impl Iterator<Item = (String, f64)>) -> String {
    let entries: Vec<String> = entries
        .map(|(name, value)| format!("{name} {}", to_six_places(value)))
        .collect();
    if entries.is_empty() {
        "none".to_owned()
    } else {
        entries.join(", ")
    }
}
