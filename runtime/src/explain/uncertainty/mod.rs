//! How well the data determine a fit, by linear propagation of their errors (Bard 1974, ch. 7).

mod ellipsoid;

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

use crate::eval::{Evaluation, Weights};
use crate::linalg::{SparseMatrix, all_finite, dot, norm};
use crate::model::{Fields, Model};
use crate::outcome::fit::free_moves;
use crate::outcome::{Error, Status, Summary};
use crate::solve::requirements;
use crate::stated::{ObjectiveKind, Stated};
use ellipsoid::Ellipsoid;

/// The work is dense in the moves that the constraints leave, and is refused beyond this many
/// multiplications.
const MOST_OPERATIONS: f64 = 2e10;

/// A variable is at a bound within this share of its size, or the second of its standard error.
const AT_BOUND: f64 = 1e-7;
const AT_BOUND_IN_ERRORS: f64 = 1e-4;

/// A solution is of this model if their objectives agree to this.
const SAME_OBJECTIVE: f64 = 1e-8;

/// What is known of the errors in a fit's data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Noise {
    /// The objective is a sum of squares, whose residuals have one unknown variance. It is estimated
    /// from them, and intervals follow Student's distribution.
    Estimated,
    /// The objective is a sum of squares in which each residual is divided by its known error.
    Known,
    /// The objective is a log-likelihood to maximize, or its negative to minimize.
    Likelihood,
}

/// The standard errors and intervals of a fit, from [`Model::uncertainty`]. It prints as a table.
///
/// It needs the feature `uncertainty`.
///
/// ```
/// let model = optiform::model! { var mean; minimize sum((mean - y)^2 for y in [9, 10, 11]); };
/// let uncertainty = model.uncertainty(&model.solve()?, optiform::Noise::Estimated)?;
/// let (least, most) = uncertainty.intervals(0.95)?;
/// assert!((least.mean - 7.516).abs() < 1e-3 && (most.mean - 12.484).abs() < 1e-3);
/// # Ok::<(), optiform::Error>(())
/// ```
pub struct Uncertainty<S: Fields> {
    catalog: S::Catalog,
    pub(crate) variables: Estimates,
    expressions: Estimates,
    ellipsoid: Ellipsoid,
    pub(crate) is_at_bound: Vec<bool>,
    /// For estimated noise.
    freedom: Option<usize>,
    residual_error: f64,
}

pub(crate) struct Estimates {
    pub values: Vec<f64>,
    /// Infinite where the data do not determine the value.
    pub errors: Vec<f64>,
}

impl<S: Fields, H> Model<S, H> {
    /// How well the data determine a solution of this model.
    ///
    /// Equations, and inequalities that are active at the solution, hold throughout. So do integers
    /// and fixed variables. Other bounds are ignored, and [`at_bound`](Uncertainty::at_bound) names
    /// the variables for which that matters.
    ///
    /// ```
    /// use optiform::Noise;
    ///
    /// let readings = [4.9, 5.2, 5.0, 4.9];
    /// let model = optiform::model! { var level; minimize sum(((level - y) / 0.2)^2 for y in readings); };
    /// let uncertainty = model.uncertainty(&model.solve()?, Noise::Known)?;
    /// assert!((uncertainty.standard_errors().level - 0.1).abs() < 1e-12);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `fit` is no optimum of this model, the objective does not suit `noise`, the model is not
    /// smooth there, or no residual is left to estimate the noise from.
    pub fn uncertainty(&self, fit: &S, noise: Noise) -> Result<Uncertainty<S>, Error> {
        let model = self.valid()?;
        let solution = fit.__parts().1;
        let mut evaluation = smooth_at(model, solution)?;
        let x = &solution.point;
        let (ellipsoid, residuals) = ellipsoid(model, &mut evaluation, solution, noise)?;
        let freedom =
            (noise == Noise::Estimated).then(|| residuals.len().saturating_sub(ellipsoid.rank()));
        let residual_error = match freedom {
            Some(0) => {
                return Err(Error::unsupported(
                    "the fit uses up all its residuals, so the noise cannot be estimated; add data, or give `Noise::Known`",
                ));
            }
            Some(freedom) => norm(&residuals) / (freedom as f64).sqrt(),
            None => 1.0,
        };

        let error = |reach: Option<Vec<f64>>| {
            reach.map_or(f64::INFINITY, |reach| residual_error * norm(&reach))
        };
        let errors: Vec<f64> = (0..x.len())
            .map(|j| error(ellipsoid.reach([(j, 1.0)].into_iter())))
            .collect();
        let gradients = expression_gradients(model, &mut evaluation, x);
        let of_expressions =
            (0..gradients.nrows()).map(|k| error(ellipsoid.reach(gradients.row(k))));
        let is_at_bound =
            model
                .linear
                .columns
                .iter()
                .zip(x.iter().zip(&errors))
                .map(|(bounds, (x, error))| {
                    let in_errors = if error.is_finite() {
                        AT_BOUND_IN_ERRORS * error
                    } else {
                        AT_BOUND
                    };
                    !bounds.is_fixed()
                        && (x - bounds.lower).min(bounds.upper - x)
                            <= in_errors.max(AT_BOUND * x.abs())
                });
        Ok(Uncertainty {
            catalog: self.catalog.clone(),
            is_at_bound: is_at_bound.collect(),
            expressions: Estimates {
                values: model.named_values_at(x),
                errors: of_expressions.collect(),
            },
            variables: Estimates {
                values: x.clone(),
                errors,
            },
            ellipsoid,
            freedom,
            residual_error,
        })
    }
}

/// Fails unless the solution is an optimum of the model, at which that is smooth.
fn smooth_at<'a>(model: &'a Stated, solution: &Summary) -> Result<Evaluation<'a>, Error> {
    requirements::no_lazy_rows(model, "`uncertainty`")?;
    if !model.is_plain() || model.is_linear() || model.objective == ObjectiveKind::Closure {
        return Err(Error::unsupported(
            "`uncertainty` takes a sum of squares or a likelihood, without logic or `piecewise`",
        ));
    }
    let mut evaluation = Evaluation::new(&model.linear, &model.graph);
    let x = &solution.point;
    let is_optimum = matches!(solution.status, Status::Optimal | Status::LocallyOptimal)
        && x.len() == model.linear.columns.len()
        && (evaluation.objective(x) - solution.objective()).abs()
            <= SAME_OBJECTIVE * solution.objective().abs().max(SAME_OBJECTIVE);
    if !is_optimum {
        return Err(Error::invalid(
            "`uncertainty` takes an optimum of the model as it is now",
        ));
    }
    match evaluation.corner_at(x) {
        Some(statement) => Err(Error::unsupported(format!(
            "the fit lies at a corner of {statement}, where it has no standard errors"
        ))),
        None => Ok(evaluation),
    }
}

/// Also gives the residuals of a sum of squares.
fn ellipsoid(
    model: &Stated,
    evaluation: &mut Evaluation,
    solution: &Summary,
    noise: Noise,
) -> Result<(Ellipsoid, Vec<f64>), Error> {
    if noise != Noise::Likelihood && !model.is_sum_of_squares() {
        return Err(Error::unsupported(
            "the objective is no sum of squares; for a log-likelihood, give `Noise::Likelihood`",
        ));
    }
    let x = &solution.point;
    let moves = free_moves(evaluation, x);
    let mut residuals = vec![0.0; evaluation.root_count()];
    let count = moves.ncols();
    if residuals.len().max(x.len()) as f64 * (count as f64).powi(2) > MOST_OPERATIONS {
        return Err(Error::unsupported(format!(
            "the fit has {count} free variables, which is too many for `uncertainty`"
        )));
    }
    let ellipsoid = if noise == Noise::Likelihood {
        let sign = model.linear.sign();
        let mut multipliers = vec![0.0; model.linear.rows.len()];
        match &solution.prices {
            Some(prices) => {
                for (multiplier, dual) in multipliers.iter_mut().zip(&prices.duals) {
                    *multiplier = -sign * dual;
                }
            }
            None if model
                .graph
                .nonlinear_rows(multipliers.len())
                .contains(&true) =>
            {
                return Err(Error::unsupported(
                    "a likelihood with nonlinear constraints needs a solution with duals; see `fix_integers`",
                ));
            }
            None => {}
        }
        let hessian = evaluation.hessian(
            x,
            Weights {
                objective: sign,
                rows: &multipliers,
            },
        );
        (all_finite(&hessian.values) && all_finite(&moves.values))
            .then(|| Ellipsoid::of_curvature(hessian, moves))
    } else {
        let jacobian = evaluation.root_jacobian(x, &mut residuals);
        (all_finite(&jacobian.values) && all_finite(&moves.values))
            .then(|| Ellipsoid::of_residuals(jacobian, moves))
    };
    let ellipsoid = ellipsoid.flatten().ok_or_else(|| {
        Error::unsupported("a derivative is not finite at the fit, or a weight is negative")
    })?;
    Ok((ellipsoid, residuals))
}

fn expression_gradients(model: &Stated, evaluation: &mut Evaluation, x: &[f64]) -> SparseMatrix {
    let named = &model.named_values;
    let of_slots = evaluation.slot_jacobian(x);
    let through_slots = named
        .slots()
        .iter()
        .flat_map(|&(place, slot)| of_slots.row(slot).map(move |(j, slope)| (place, j, slope)));
    SparseMatrix::from_entries(
        named.len(),
        x.len(),
        named.terms.triplets().chain(through_slots).collect(),
    )
}

impl<S: Fields> Uncertainty<S> {
    /// That of each variable. It is infinite for one that is [`undetermined`](Self::undetermined).
    pub fn standard_errors(&self) -> S::Variables {
        S::__variables(&self.catalog, &self.variables.errors)
    }

    /// The covariance of two variables, named as in a report. `None` for an unknown name, or a
    /// variable that is undetermined.
    pub fn covariance(&self, first: &str, second: &str) -> Option<f64> {
        let names = S::__names(&self.catalog);
        let reach = |name: &str| {
            let column = (0..self.is_at_bound.len()).find(|&j| names.column(j) == name)?;
            self.ellipsoid.reach([(column, 1.0)].into_iter())
        };
        Some(self.residual_error.powi(2) * dot(&reach(first)?, &reach(second)?))
    }

    /// The lower and the upper ends of each variable's confidence interval, at a level such as 0.95.
    ///
    /// # Errors
    /// Unless the level lies between 0 and 1.
    pub fn intervals(&self, level: f64) -> Result<(S::Variables, S::Variables), Error> {
        let [lower, upper] = self
            .ends(&self.variables, level, 0.0)?
            .map(|ends| S::__variables(&self.catalog, &ends));
        Ok((lower, upper))
    }

    /// As [`intervals`](Self::intervals), for each of the solution's
    /// [`expressions`](Fields::expressions). A `pub let` family of the fitted curve gives its band.
    ///
    /// # Errors
    /// Unless the level lies between 0 and 1.
    pub fn confidence_band(&self, level: f64) -> Result<(S::Expressions, S::Expressions), Error> {
        self.prediction_band(level, 0.0)
    }

    /// Where a new measurement of each expression will lie, if it has this standard error. For an
    /// unweighted fit, that is the [`residual_error`](Self::residual_error).
    ///
    /// # Errors
    /// Unless the level lies between 0 and 1, and the error is zero or more.
    pub fn prediction_band(
        &self,
        level: f64,
        error: f64,
    ) -> Result<(S::Expressions, S::Expressions), Error> {
        if error.is_nan() || error < 0.0 {
            return Err(Error::invalid(format!(
                "the error of a measurement must be zero or more, but it is {error}"
            )));
        }
        let [lower, upper] = self
            .ends(&self.expressions, level, error)?
            .map(|ends| S::__expressions(&self.catalog, &ends));
        Ok((lower, upper))
    }

    /// The standard error of a residual: estimated, or else one.
    pub fn residual_error(&self) -> f64 {
        self.residual_error
    }

    /// For estimated noise, the residuals less the variables that they determine.
    pub fn degrees_of_freedom(&self) -> Option<usize> {
        self.freedom
    }

    /// The variables that lie on a bound. The intervals of such a fit are only a guide.
    pub fn at_bound(&self) -> Vec<String> {
        self.named(&|j| self.is_at_bound[j])
    }

    /// The variables that can change, perhaps with others, and leave the fit as good as it is.
    pub fn undetermined(&self) -> Vec<String> {
        self.named(&|j| self.variables.errors[j].is_infinite())
    }

    pub(crate) fn named(&self, is_wanted: &dyn Fn(usize) -> bool) -> Vec<String> {
        let names = S::__names(&self.catalog);
        (0..self.is_at_bound.len())
            .filter(|&j| is_wanted(j))
            .map(|j| names.column(j))
            .collect()
    }

    pub(crate) fn ends(
        &self,
        estimates: &Estimates,
        level: f64,
        added_error: f64,
    ) -> Result<[Vec<f64>; 2], Error> {
        let width = half_width(level, self.freedom)?;
        let pairs = estimates.values.iter().zip(&estimates.errors);
        Ok([-width, width].map(|factor| {
            pairs
                .clone()
                .map(|(value, error)| value + factor * error.hypot(added_error))
                .collect()
        }))
    }
}

/// In standard errors.
fn half_width(level: f64, freedom: Option<usize>) -> Result<f64, Error> {
    if !(level > 0.0 && level < 1.0) {
        return Err(Error::invalid(format!(
            "a confidence level must lie between 0 and 1, but it is {level}"
        )));
    }
    let probability = 0.5 + 0.5 * level;
    Ok(
        match freedom.and_then(|freedom| StudentsT::new(0.0, 1.0, freedom as f64).ok()) {
            Some(student) => student.inverse_cdf(probability),
            None => Normal::standard().inverse_cdf(probability),
        },
    )
}
