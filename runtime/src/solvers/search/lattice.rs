//! The values that an optimal objective can have.

use crate::linalg::DATA_ERROR;
use crate::problem::{Domain, LinearProblem};
use crate::reformulate::presolve::gcd;

/// The costs are tried as whole numbers of ones, tenths, hundredths, and parts that also hold
/// thirds.
const SCALES: [f64; 4] = [1.0, 10.0, 100.0, 6000.0];

/// A larger scaled cost would be whole by its rounding alone.
const LARGEST_COST: f64 = 1e12;

/// A relaxation's bound, and a solution's objective, may be off by this share of a step. Each may
/// also be off by this share of its own size.
const BOUND_DOUBT: f64 = 1e-4;
const SOLUTION_DOUBT: f64 = 1e-7;
const RELATIVE_DOUBT: f64 = 1e-9;

/// The next better solution is sought this share of a step below the best.
const NEARLY_A_STEP: f64 = 0.999;

/// An optimum is `origin` plus a whole number of steps.
#[derive(Clone, Copy)]
pub(crate) struct Lattice {
    origin: f64,
    step: f64,
}

fn is_whole(value: f64) -> bool {
    value.is_infinite() || (value - value.round()).abs() <= 4.0 * DATA_ERROR * value.abs()
}

/// Whether the real variables are whole at every vertex, once the integers are. That is so if their
/// rows have whole data, and they form a network or its transpose, which are totally unimodular.
fn reals_are_whole(problem: &LinearProblem) -> bool {
    let is_real = |j: usize| problem.domains[j] == Domain::Real;
    let mut by_column = vec![[0; 2]; problem.columns.len()];
    let mut rows_are_arcs = true;
    for (i, limits) in problem.rows.iter().enumerate() {
        let reals = problem.matrix.row(i).filter(|term| is_real(term.0));
        let Some((_, unit)) = reals.clone().next() else {
            continue;
        };
        let fits = |(j, a): (usize, f64)| {
            if is_real(j) {
                a.abs() == unit.abs()
            } else {
                is_whole(a / unit)
            }
        };
        if !(is_whole(limits.lower / unit)
            && is_whole(limits.upper / unit)
            && problem.matrix.row(i).all(fits))
        {
            return false;
        }
        let mut signs = [0; 2];
        for (_, a) in reals.clone() {
            signs[usize::from(a < 0.0)] += 1;
        }
        rows_are_arcs &= signs[0] <= 1 && signs[1] <= 1;
        for (j, a) in reals.filter(|_| signs[0] + signs[1] > 1) {
            by_column[j][usize::from(a < 0.0)] += 1;
        }
    }
    let has_whole_bounds = problem
        .columns
        .iter()
        .all(|bounds| is_whole(bounds.lower) && is_whole(bounds.upper));
    has_whole_bounds
        && (rows_are_arcs || by_column.iter().all(|signs| signs[0] <= 1 && signs[1] <= 1))
}

impl Lattice {
    /// `has_all_rows` says that no lazy ones are to come.
    pub fn of(problem: &LinearProblem, has_all_rows: bool) -> Option<Self> {
        let costs = || {
            problem
                .cost
                .iter()
                .zip(&problem.domains)
                .filter(|(cost, _)| **cost != 0.0)
        };
        let fits = |scale: &f64| {
            costs().all(|(c, _)| is_whole(c * scale) && (c * scale).abs() < LARGEST_COST)
        };
        let scale = SCALES.into_iter().find(fits)?;
        let step = costs().fold(0.0, |divisor, (c, _)| gcd((c * scale).round(), divisor)) / scale;
        let is_discrete = costs().all(|(_, domain)| *domain == Domain::Integer)
            || (has_all_rows && reals_are_whole(problem));
        (is_discrete && step > 0.0).then_some(Self {
            origin: problem.offset,
            step,
        })
    }

    /// The least of its values that `value`, give or take this share of a step, does not exceed.
    fn up_from(self, value: f64, doubt: f64) -> f64 {
        let steps = (value - self.origin) / self.step;
        self.origin + self.step * (steps - doubt - RELATIVE_DOUBT * steps.abs()).ceil()
    }

    /// The bound that a relaxation's bound implies.
    pub fn raised(self, bound: f64) -> f64 {
        if bound.is_finite() {
            bound.max(self.up_from(bound, BOUND_DOUBT))
        } else {
            bound
        }
    }

    /// A little above the next value below that of a solution.
    pub fn below(self, best: f64) -> f64 {
        self.up_from(best, SOLUTION_DOUBT) - NEARLY_A_STEP * self.step
            + 2.0 * RELATIVE_DOUBT * (best.abs() + self.origin.abs())
    }
}
