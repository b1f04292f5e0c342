//! Beale's method (1959) for a small convex quadratic program, in fractions.
//!
//! Every variable and every row is kept as an affine function of `n` parameters, and the objective
//! as a quadratic one. A step moves one parameter downhill. If a bound ends the step, the variable
//! at that bound becomes the parameter. If the slope reaches zero first, that slope does. No
//! tolerance enters, so big-Ms and mixed units cannot mislead it.

use dashu_int::ops::Abs;
use dashu_ratio::RBig;

use crate::linalg::SparseMatrix;
use crate::linalg::exact::{Arithmetic, Rational};
use crate::monitor::{Monitor, Progress};
use crate::problem::{Bounds, LinearProblem};

/// The objective comes from floats. A slope or a curvature of at most this share of its terms is
/// their rounding.
const ROUNDING: f64 = 1e-13;

/// Far more steps per variable and row than any program needs. It turns cycling into a refusal.
const MOST_STEPS: usize = 100;

/// An objective to minimize: `slopes'z + z'Hz / 2`, where `z` is the move from `centre`.
pub(crate) struct Expansion<'a> {
    pub centre: &'a [f64],
    pub slopes: Vec<f64>,
    /// The magnitudes that each slope was summed from.
    pub slope_sizes: Vec<f64>,
    /// A lower triangle, positive semidefinite but for rounding.
    pub hessian: SparseMatrix,
}

pub(crate) enum Ending {
    Optimal,
    Infeasible,
    /// With a ray from the current point.
    Unbounded(Vec<f64>),
    /// A limit was reached, or the method cycled.
    Unfinished,
}

/// A column of the problem, or a row's activity.
#[derive(Clone)]
struct Variable {
    value: RBig,
    lower: Option<RBig>,
    upper: Option<RBig>,
    /// By parameter.
    rates: Vec<RBig>,
}

impl Variable {
    /// The bound that lies the way of this sign.
    fn bound_ahead(&self, sign: &RBig) -> Option<&RBig> {
        if *sign > RBig::ZERO {
            self.upper.as_ref()
        } else {
            self.lower.as_ref()
        }
    }

    /// The bound that the value breaks.
    fn broken_bound(&self) -> Option<&RBig> {
        let below = self.lower.as_ref().filter(|lower| self.value < **lower);
        below.or(self.upper.as_ref().filter(|upper| self.value > **upper))
    }
}

/// What ends a step.
#[derive(Clone, Copy)]
enum Stop {
    Bound { variable: usize },
    ZeroSlope,
}

#[derive(Clone)]
pub(crate) struct Beale {
    /// The columns, and then the rows.
    variables: Vec<Variable>,
    /// By parameter: the variable whose move it is, if it is not a slope.
    holders: Vec<Option<usize>>,
    objective: RBig,
    slopes: Vec<RBig>,
    curvature: Vec<Vec<RBig>>,
    slope_sizes: Vec<f64>,
}

fn exact(value: f64) -> RBig {
    Rational::of(value).0
}

fn float(value: &RBig) -> f64 {
    value.to_f64_fast()
}

/// The Hessian less what is left of it once every clear pivot is eliminated. That remainder is
/// rounding, and would give the flat directions a little curvature of either sign.
fn semidefinite(hessian: &SparseMatrix, size: usize) -> Vec<Vec<RBig>> {
    let mut full = vec![vec![RBig::ZERO; size]; size];
    for (i, j, value) in hessian.triplets() {
        full[i][j] = exact(value);
        full[j][i] = exact(value);
    }
    let mut rest = full.clone();
    let share = |rest: &[Vec<RBig>], j: usize| float(&rest[j][j]) / float(&full[j][j]);
    while let Some(pivot) = (0..size)
        .filter(|&j| share(&rest, j) > ROUNDING)
        .max_by(|&a, &b| share(&rest, a).total_cmp(&share(&rest, b)))
    {
        let row = rest[pivot].clone();
        for (line, entry) in rest
            .iter_mut()
            .zip(&row)
            .filter(|(_, entry)| !entry.is_zero())
        {
            let multiple = entry / &row[pivot];
            for (target, source) in line.iter_mut().zip(&row) {
                *target -= &multiple * source;
            }
        }
    }
    for (entry, remainder) in full.iter_mut().flatten().zip(rest.iter().flatten()) {
        *entry -= remainder;
    }
    full
}

impl Beale {
    /// Only the bounds and the rows of `problem` are read. The first point is the centre, feasible
    /// or not.
    pub fn new(problem: &LinearProblem, objective: &Expansion) -> Self {
        let n = problem.columns.len();
        let centre: Vec<RBig> = objective.centre.iter().map(|&x| exact(x)).collect();
        let variable = |(k, bounds): (usize, &Bounds)| {
            let mut rates = vec![RBig::ZERO; n];
            match k.checked_sub(n) {
                None => rates[k] = RBig::ONE,
                Some(i) => {
                    for (j, a) in problem.matrix.row(i) {
                        rates[j] = exact(a);
                    }
                }
            }
            Variable {
                value: rates
                    .iter()
                    .zip(&centre)
                    .fold(RBig::ZERO, |sum, (a, x)| sum + a * x),
                lower: Rational::from_f64(bounds.lower).map(|end| end.0),
                upper: Rational::from_f64(bounds.upper).map(|end| end.0),
                rates,
            }
        };
        Self {
            variables: problem
                .columns
                .iter()
                .chain(&problem.rows)
                .enumerate()
                .map(variable)
                .collect(),
            holders: (0..n).map(Some).collect(),
            objective: RBig::ZERO,
            slopes: objective.slopes.iter().map(|&slope| exact(slope)).collect(),
            curvature: semidefinite(&objective.hessian, n),
            slope_sizes: objective.slope_sizes.clone(),
        }
    }

    /// Variables are numbered as the columns, and then the rows.
    pub fn value(&self, variable: usize) -> &RBig {
        &self.variables[variable].value
    }

    pub fn set_lower(&mut self, variable: usize, bound: RBig) {
        self.variables[variable].lower = Some(bound);
    }

    pub fn set_upper(&mut self, variable: usize, bound: RBig) {
        self.variables[variable].upper = Some(bound);
    }

    pub fn point(&self) -> Vec<f64> {
        self.variables[..self.slopes.len()]
            .iter()
            .map(|variable| variable.value.to_f64().value())
            .collect()
    }

    /// The change in the objective since the centre.
    pub fn objective(&self) -> f64 {
        self.objective.to_f64().value()
    }

    /// At an optimum, the change in the objective per unit of each row's limit.
    pub fn duals(&self) -> Vec<f64> {
        let n = self.slopes.len();
        let mut duals = vec![0.0; self.variables.len() - n];
        for (k, holder) in self
            .holders
            .iter()
            .enumerate()
            .filter(|&(k, _)| self.has_clear_slope(k))
        {
            if let Some(row) = holder.and_then(|variable| variable.checked_sub(n)) {
                duals[row] = self.slopes[k].to_f64().value();
            }
        }
        duals
    }

    /// Goes on from the current point. Broken bounds are mended one by one, while those that hold
    /// go on holding.
    pub fn solve(&mut self, monitor: &mut Monitor) -> Ending {
        for _ in 0..MOST_STEPS * (1 + self.variables.len()) {
            let broken = self
                .variables
                .iter()
                .position(|variable| variable.broken_bound().is_some());
            let gains: Vec<RBig> = match broken.map(|k| &self.variables[k]) {
                Some(variable) => {
                    let shortfall = variable
                        .broken_bound()
                        .map_or(RBig::ZERO, |bound| bound - &variable.value);
                    variable
                        .rates
                        .iter()
                        .map(|rate| rate * shortfall.signum())
                        .collect()
                }
                None => {
                    let gain = |k: usize| {
                        if self.has_clear_slope(k) {
                            -&self.slopes[k]
                        } else {
                            RBig::ZERO
                        }
                    };
                    (0..self.slopes.len()).map(gain).collect()
                }
            };
            let Some(parameter) = self.entering(&gains) else {
                return if broken.is_some() {
                    Ending::Infeasible
                } else {
                    Ending::Optimal
                };
            };
            if monitor.limit().is_some() {
                return Ending::Unfinished;
            }
            let direction = gains[parameter].signum();
            let Some((length, stop)) = self.ratio_test(parameter, &direction, broken) else {
                let columns = &self.variables[..self.slopes.len()];
                return Ending::Unbounded(
                    columns
                        .iter()
                        .map(|x| float(&(&x.rates[parameter] * &direction)))
                        .collect(),
                );
            };
            self.advance(parameter, &(length * direction));
            self.exchange(parameter, stop);
            monitor.record(Progress::default);
        }
        Ending::Unfinished
    }

    /// Along a flat direction, the rounding in a slope would otherwise lead to the farthest bound.
    fn has_clear_slope(&self, parameter: usize) -> bool {
        let terms = self.variables.iter().zip(&self.slope_sizes);
        let size: f64 = terms
            .map(|(column, size)| float(&column.rates[parameter]).abs() * size)
            .sum();
        float(&self.slopes[parameter]).abs() > ROUNDING * size
    }

    /// A parameter that gains by moving. Those that rest on no bound come first, which makes the
    /// method finite, and then Bland's rule applies.
    fn entering(&self, gains: &[RBig]) -> Option<usize> {
        let rank = |k: usize| {
            let Some(holder) = self.holders[k] else {
                return Some(None);
            };
            let Variable {
                value,
                lower,
                upper,
                ..
            } = &self.variables[holder];
            let is_blocked = self.variables[holder].bound_ahead(&gains[k]) == Some(value);
            let rests = lower.as_ref() == Some(value) || upper.as_ref() == Some(value);
            (!is_blocked).then_some(rests.then_some(holder))
        };
        let ranked = (0..gains.len())
            .filter(|&k| !gains[k].is_zero())
            .filter_map(|k| Some((rank(k)?, k)));
        ranked.min().map(|(_, parameter)| parameter)
    }

    /// How far the parameter can move, and what ends the move. `mended` is the variable that is to
    /// reach its bound.
    fn ratio_test(
        &self,
        parameter: usize,
        direction: &RBig,
        mended: Option<usize>,
    ) -> Option<(RBig, Stop)> {
        let blocks = self
            .variables
            .iter()
            .enumerate()
            .filter_map(|(k, variable)| {
                let rate = &variable.rates[parameter] * direction;
                let bound = match variable.broken_bound() {
                    _ if rate.is_zero() => None,
                    Some(bound) => (mended == Some(k)).then_some(bound),
                    None => variable.bound_ahead(&rate),
                }?;
                Some((
                    (bound - &variable.value) / rate,
                    Stop::Bound { variable: k },
                ))
            });
        let curvature = &self.curvature[parameter][parameter];
        let bottom = (mended.is_none() && !curvature.is_zero()).then(|| {
            (
                self.slopes[parameter].clone().abs() / curvature,
                Stop::ZeroSlope,
            )
        });
        bottom
            .into_iter()
            .chain(blocks)
            .min_by(|a, b| a.0.cmp(&b.0))
    }

    fn advance(&mut self, parameter: usize, step: &RBig) {
        let curvature = &self.curvature[parameter];
        self.objective +=
            step * (&self.slopes[parameter] + step * &curvature[parameter] / RBig::from(2));
        for (slope, rate) in self.slopes.iter_mut().zip(curvature) {
            *slope += step * rate;
        }
        for variable in &mut self.variables {
            variable.value += step * &variable.rates[parameter];
        }
    }

    /// Replaces the parameter by the move of whatever ended the step.
    fn exchange(&mut self, parameter: usize, stop: Stop) {
        let (definition, holder) = match stop {
            Stop::Bound { variable } => (self.variables[variable].rates.clone(), Some(variable)),
            Stop::ZeroSlope => (self.curvature[parameter].clone(), None),
        };
        self.holders[parameter] = holder;
        let substitute = |rates: &mut [RBig]| {
            if rates[parameter].is_zero() {
                return;
            }
            let own = &rates[parameter] / &definition[parameter];
            for (rate, entry) in rates
                .iter_mut()
                .zip(&definition)
                .filter(|(_, entry)| !entry.is_zero())
            {
                *rate -= &own * entry;
            }
            rates[parameter] = own;
        };
        for variable in &mut self.variables {
            substitute(&mut variable.rates);
        }
        substitute(&mut self.slopes);
        // The curvature changes on both sides: by rows, and after a transposition by rows again.
        let n = self.slopes.len();
        for row in &mut self.curvature {
            substitute(row);
        }
        self.curvature = (0..n)
            .map(|i| self.curvature.iter().map(|row| row[i].clone()).collect())
            .collect();
        for row in &mut self.curvature {
            substitute(row);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::monitor::Limits;
    use crate::problem::Domain;

    /// min a^2 + b^2 + c^2; a + b >= 5; b + c >= 5; c >= 5, from the origin.
    fn program() -> Beale {
        let mut problem = LinearProblem::default();
        let mut hessian = SparseMatrix::zero_diagonal(3);
        hessian.values.fill(2.0);
        for _ in 0..3 {
            problem.add_column(Bounds::NONNEGATIVE, Domain::Real);
        }
        for columns in [&[0, 1][..], &[1, 2], &[2]] {
            problem.add_row(
                columns.iter().map(|&j| (j, 1.0)),
                Bounds::new(5.0, f64::INFINITY),
            );
        }
        Beale::new(
            &problem,
            &Expansion {
                centre: &[0.0; 3],
                slopes: vec![0.0; 3],
                slope_sizes: vec![0.0; 3],
                hessian,
            },
        )
    }

    #[test]
    fn it_finds_the_optimum_and_goes_on_from_it_after_a_bound_changes() {
        let monitor = &mut Monitor::new(Limits::default(), None);
        let mut program = program();
        assert!(matches!(program.solve(monitor), Ending::Optimal));
        assert_eq!(
            (program.point(), program.objective()),
            (vec![2.5, 2.5, 5.0], 37.5)
        );
        assert_eq!(program.duals(), [5.0, 0.0, 10.0]);

        program.set_upper(0, RBig::from(2));
        assert!(matches!(program.solve(monitor), Ending::Optimal));
        assert_eq!(program.point(), [2.0, 3.0, 5.0]);

        program.set_upper(1, RBig::from(2));
        assert!(matches!(program.solve(monitor), Ending::Infeasible));
    }
}
