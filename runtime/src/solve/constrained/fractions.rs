//! What `solve()` does with a small convex quadratic program that floats may get wrong: it solves
//! it in fractions.

use super::prepared::{Choice, Prepared, Stationary};
use crate::linalg::{SparseMatrix, max_abs};
use crate::monitor::Monitor;
use crate::problem::{LinearProblem, PrimalDual};
use crate::solvers::exact::beale::{Beale, Ending, Expansion};
use crate::verify::kkt::{Local, slope_sizes};
use crate::verify::linear::tidy;

/// With at most this many columns, a program with awkward numbers is solved in fractions as a
/// matter of course.
const TINY: usize = 12;

/// With at most this many columns and rows, it is where floats have failed.
const MOST_COLUMNS: usize = 40;
const MOST_ROWS: usize = 100;

/// Numbers are awkward if a bound is larger than the first, or two coefficients are further apart
/// than the second.
const LARGEST_TAME_BOUND: f64 = 1e4;
const WIDEST_TAME_SPREAD: f64 = 1e4;

/// The slopes are good to their own size only, so a solution far from the centre is solved for
/// again, from there.
const MOST_CENTRES: usize = 4;
const MOST_SHRINKING: f64 = 100.0;

pub(super) enum InFractions {
    Optimal(PrimalDual),
    Infeasible,
    /// With a ray.
    Unbounded(Vec<f64>),
    Unknown,
}

impl Prepared<'_> {
    pub fn fits_in_fractions(&self) -> bool {
        self.choice == Choice::Automatic
            && self.quadratic.is_some()
            && !self.problem.needs_branching_on_logic()
            && self.problem.columns.len() <= MOST_COLUMNS
            && self.problem.rows.len() <= MOST_ROWS
    }

    /// Whether the program is tiny, and has numbers for which one tolerance cannot suit every
    /// variable.
    pub fn needs_fractions(&self) -> bool {
        let Some((problem, hessian)) = self.quadratic.as_ref().filter(|_| self.fits_in_fractions())
        else {
            return false;
        };
        let is_spread = |values: &[f64]| {
            let least = values
                .iter()
                .filter(|value| **value != 0.0)
                .fold(f64::INFINITY, |least, v| v.abs().min(least));
            max_abs(values).max(1.0) > WIDEST_TAME_SPREAD * least.min(1.0)
        };
        let has_large_bound = problem
            .columns
            .iter()
            .chain(&problem.rows)
            .any(|b| b.magnitude() > LARGEST_TAME_BOUND);
        let curvatures: Vec<f64> = (0..hessian.nrows())
            .map(|j| hessian.last_in_row(j))
            .collect();
        let numbers = [&problem.matrix.values, &curvatures, &problem.cost];
        problem.columns.len() <= TINY
            && (has_large_bound || numbers.into_iter().any(|values| is_spread(values)))
    }

    /// The rows and bounds as fractions are to read them, at points like `x`.
    pub fn exact_rows(&self, x: &[f64]) -> LinearProblem {
        let mut problem = self.problem.with_room_in_computed_rows(x);
        problem.round_integer_bounds();
        problem
    }

    /// The objective about a point as one to minimize, with its value there.
    pub fn expansion<'x>(&self, centre: &'x [f64]) -> (f64, Expansion<'x>) {
        let sign = self.problem.sign();
        let (value, gradient) = self.objective_at(centre);
        let mut hessian = self
            .quadratic
            .as_ref()
            .map_or_else(SparseMatrix::default, |form| form.1.clone());
        for entry in &mut hessian.values {
            *entry *= sign;
        }
        // Squares that sum to `q` pull at a column with at most `sqrt(2 q H_jj)` in all, even where
        // their pulls cancel.
        let squares = self.evaluation().nonlinear_objective(centre).abs();
        let size = |j: usize| {
            self.problem.cost[j].abs()
                + gradient[j].abs()
                + (2.0 * squares * hessian.last_in_row(j).abs()).sqrt()
        };
        let slope_sizes = (0..centre.len()).map(size).collect();
        let slopes = gradient.iter().map(|slope| sign * slope).collect();
        (
            sign * value,
            Expansion {
                centre,
                slopes,
                slope_sizes,
                hessian,
            },
        )
    }

    /// Solves the program with every variable real.
    pub fn relax_in_fractions(&self, monitor: &mut Monitor) -> InFractions {
        monitor.unobserved(|monitor| {
            let mut centre = self.start.clone();
            let mut result = InFractions::Unknown;
            for _ in 0..MOST_CENTRES {
                let (_, objective) = self.expansion(&centre);
                result = self.relax_about(&objective, monitor);
                let InFractions::Optimal(optimum) = &result else {
                    break;
                };
                let sizes_there = self.expansion(&optimum.x).1.slope_sizes;
                if objective
                    .slope_sizes
                    .iter()
                    .zip(sizes_there)
                    .all(|(here, there)| *here <= MOST_SHRINKING * there)
                {
                    break;
                }
                centre = optimum.x.clone();
            }
            result
        })
    }

    fn relax_about(&self, objective: &Expansion, monitor: &mut Monitor) -> InFractions {
        let mut program = Beale::new(&self.problem, objective);
        let mut ending = program.solve(monitor);
        if let Ending::Infeasible = ending {
            program = Beale::new(&self.exact_rows(&program.point()), objective);
            ending = program.solve(monitor);
        }
        match ending {
            Ending::Optimal => {
                let duals = program
                    .duals()
                    .into_iter()
                    .map(|dual| self.problem.sign() * dual + 0.0)
                    .collect();
                InFractions::Optimal(PrimalDual {
                    x: program.point(),
                    duals,
                })
            }
            Ending::Infeasible => InFractions::Infeasible,
            Ending::Unbounded(ray) => InFractions::Unbounded(ray),
            Ending::Unfinished => InFractions::Unknown,
        }
    }

    /// The optimum in fractions, once it is rounded to floats and has passed the check.
    pub fn checked_optimum(&self, mut point: PrimalDual) -> Option<Stationary> {
        let (_, hessian) = self.quadratic.as_ref()?;
        tidy(&self.problem, &mut point.x, &mut point.duals);
        let (value, gradient) = self.objective_at(&point.x);
        let PrimalDual { x, duals } = &point;
        let activities = self.problem.matrix.times(x);
        let local = Local {
            problem: &self.problem,
            x,
            value,
            gradient,
            activities,
            jacobian: &self.problem.matrix,
            shifts: Vec::new(),
        };
        let reduced_costs = local
            .stationary(
                duals,
                &slope_sizes(hessian, x),
                self.quadratic_unit(),
                self.tolerance,
            )
            .ok()?;
        Some(Stationary {
            point,
            value,
            reduced_costs,
        })
    }
}
