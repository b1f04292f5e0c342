//! The conditions of Karush, Kuhn and Tucker at any point, worked out with dense matrices.

mod active;
mod multipliers;

use nalgebra::{DMatrix, DVector};

use self::active::{Line, classify, tangents};
pub(crate) use self::multipliers::Condition;
use self::multipliers::{Fit, Scale};
use crate::eval::{Evaluation, Weights};
use crate::linalg::{all_finite, max_abs, sort_by_number};
use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::problem::Names;
use crate::reformulate::lowering::Formulation;
use crate::solve::requirements;
use crate::stated::ObjectiveKind;
use crate::verify::kkt::Local;

const MOST_ANALYZED: usize = 1000;

/// The conditions are judged to this many times the tolerance, so that a solver's own result
/// passes.
const LENIENCE: f64 = 10.0;

/// The result of the second-order test, in the model's own sense.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SecondOrder {
    /// The point is a strict local optimum.
    Sufficient,
    /// The objective improves along some curve that keeps the active constraints.
    Violated,
    /// Neither is shown, or the first-order conditions fail.
    Undecided,
}

/// The optimality conditions at one point. It prints as a walk through them.
///
/// ```
/// let model = optiform::model! { var x; minimize x^2; floor: x >= 1; };
/// let analysis = model.kkt_at(&[1.0])?;
/// assert!(analysis.is_kkt_point());
/// assert!((analysis.multiplier("floor").unwrap() - 2.0).abs() < 1e-9);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct KktAnalysis {
    pub(crate) active: Vec<(String, f64)>,
    pub(crate) violated: Vec<(String, f64)>,
    pub(crate) failed: Vec<Condition>,
    pub(crate) has_kinks: bool,
    is_regular: bool,
    stationarity: f64,
    complementarity: f64,
    wrong_sign: f64,
    eigenvalues: Vec<f64>,
    second_order: SecondOrder,
}

impl<S: Solved, H> Model<S, H> {
    /// The optimality conditions at a solution.
    ///
    /// # Errors
    /// As for [`kkt_at`](Self::kkt_at).
    pub fn kkt(&self, solution: &S) -> Result<KktAnalysis, Error> {
        self.kkt_at(&solution.__parts().1.point)
    }

    /// The optimality conditions at a point, which lists the variables in declaration order.
    /// At a kink, the slope of `abs` and of `norm` counts as zero.
    ///
    /// Each entry of the Lagrangian's gradient is judged against the terms that it is summed from,
    /// so a steep slope in one variable does not excuse a residual in another.
    ///
    /// # Errors
    /// If the model has integers, `lazy` rows or over 1,000 variables, or is not defined at the
    /// point.
    pub fn kkt_at(&self, point: &[f64]) -> Result<KktAnalysis, Error> {
        let lowered = self.lowered(Formulation::BigM)?;
        let problem = lowered.problem();
        let operation = "the KKT analysis";
        requirements::no_integers(problem, &lowered, operation)?;
        requirements::no_lazy_rows(&self.stated, operation)?;
        if problem.columns.len() > MOST_ANALYZED || self.stated.objective == ObjectiveKind::Closure
        {
            return Err(Error::unsupported(format!(
                "{operation} takes no closures, and at most {MOST_ANALYZED} variables"
            )));
        }
        let x = self.in_columns(point)?;
        let mut first = Evaluation::new(problem, &self.stated.graph);
        let mut second = Evaluation::new(problem, &self.stated.graph);
        let local = Local::of(&mut first, &x);
        if ![
            &x,
            &local.gradient,
            &local.activities,
            &local.jacobian.values,
        ]
        .into_iter()
        .all(|values| all_finite(values))
        {
            return Err(Error::invalid(
                "the model's values or slopes are not finite at this point",
            ));
        }
        let start = lowered.extended(&self.start());
        let tolerance = LENIENCE * self.options.tolerance()?;
        let scale = Scale::new(&local, &mut second, &start, tolerance);
        KktAnalysis::new(&local, &mut second, &lowered, &scale)
    }
}

/// The Hessian of the Lagrangian.
fn lagrangian_hessian(local: &Local, evaluation: &mut Evaluation, fit: &Fit) -> DMatrix<f64> {
    let mut rows = vec![0.0; local.activities.len()];
    for (active, multiplier) in fit.priced() {
        if let Line::Row(i) = active.line {
            rows[i] = -multiplier;
        }
    }
    let weights = Weights {
        objective: 1.0,
        rows: &rows,
    };
    evaluation.hessian(local.x, weights).mirrored().to_dense()
}

/// The eigenvalues of the matrix on the span of an orthonormal basis, in rising order.
fn spectrum(matrix: &DMatrix<f64>, basis: &[DVector<f64>]) -> Vec<f64> {
    if basis.is_empty() {
        return Vec::new();
    }
    let basis = DMatrix::from_columns(basis);
    let restricted = basis.tr_mul(&(matrix * &basis));
    if !all_finite(restricted.as_slice()) {
        return vec![f64::NAN; basis.ncols()];
    }
    let mut values: Vec<f64> = restricted.symmetric_eigenvalues().data.into();
    sort_by_number(&mut values, |&value| value);
    values
}

impl KktAnalysis {
    fn new(
        local: &Local,
        evaluation: &mut Evaluation,
        names: &dyn Names,
        scale: &Scale,
    ) -> Result<Self, Error> {
        let n = local.x.len();
        let (active, violated) = classify(local, names, scale.tolerance);
        let tangent = tangents(active.iter(), n, scale.tolerance);
        let is_regular = tangent.len() + active.len() == n;
        let fit = Fit::best(&active, &local.gradient, is_regular, scale)?;
        let failed = fit.failed_conditions(local.value, scale);

        let hessian = lagrangian_hessian(local, evaluation, &fit);
        let eigenvalues = spectrum(&hessian, &tangent);
        let clear = scale.tolerance * max_abs(hessian.as_slice());
        let sign = local.problem.sign();
        let is_sufficient = || {
            let free = tangents(fit.binding(), n, scale.tolerance);
            spectrum(&hessian, &free)
                .iter()
                .all(|value| sign * value > clear)
        };
        let second_order = if !(failed.is_empty() && violated.is_empty()) {
            SecondOrder::Undecided
        } else if is_regular && eigenvalues.iter().any(|value| sign * value < -clear) {
            SecondOrder::Violated
        } else if is_sufficient() {
            SecondOrder::Sufficient
        } else {
            SecondOrder::Undecided
        };
        Ok(Self {
            active: fit
                .priced()
                .map(|(active, multiplier)| (active.name.clone(), multiplier + 0.0))
                .collect(),
            violated,
            failed,
            has_kinks: evaluation.graph.first_kink().is_some(),
            is_regular,
            stationarity: fit.stationarity(),
            complementarity: fit.complementarity(),
            wrong_sign: fit.wrong_sign(),
            eigenvalues,
            second_order,
        })
    }

    /// Whether every constraint and bound holds.
    pub fn is_feasible(&self) -> bool {
        self.violated.is_empty()
    }

    /// Whether the gradients of the active constraints are linearly independent (LICQ).
    pub fn is_regular(&self) -> bool {
        self.is_regular
    }

    /// Whether multipliers of the right signs balance the objective's gradient.
    pub fn has_multipliers(&self) -> bool {
        self.failed
            .iter()
            .all(|&failed| failed == Condition::Complementarity)
    }

    /// Whether the point is feasible, and has multipliers that are complementary to its slacks.
    pub fn is_kkt_point(&self) -> bool {
        self.is_feasible() && self.failed.is_empty()
    }

    /// The active constraints, and then the active bounds, as in `x >= 0`. Each comes with the
    /// multiplier that fits best, which has the sign of a dual.
    pub fn active(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.active
            .iter()
            .map(|(name, multiplier)| (name.as_str(), *multiplier))
    }

    /// The multiplier of a constraint or bound, if it is active.
    pub fn multiplier(&self, name: &str) -> Option<f64> {
        self.active()
            .find(|active| active.0 == name)
            .map(|active| active.1)
    }

    /// The largest violation of a constraint or bound that is not active.
    pub fn feasibility_residual(&self) -> f64 {
        self.violated
            .iter()
            .map(|violated| violated.1)
            .fold(0.0, f64::max)
    }

    /// The largest entry of the Lagrangian's gradient.
    pub fn stationarity_residual(&self) -> f64 {
        self.stationarity
    }

    /// The largest product of a multiplier and its constraint's slack.
    pub fn complementarity_residual(&self) -> f64 {
        self.complementarity
    }

    /// The size of the largest multiplier that has the wrong sign.
    pub fn sign_residual(&self) -> f64 {
        self.wrong_sign
    }

    /// The eigenvalues of the Lagrangian's Hessian on the tangent space, in rising order.
    pub fn tangent_eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    /// What the second derivatives say.
    pub fn second_order(&self) -> SecondOrder {
        self.second_order
    }
}
