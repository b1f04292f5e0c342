//! The conditions of Karush, Kuhn and Tucker at any point, worked out with dense matrices.

use nalgebra::{DMatrix, DVector};

use crate::eval::{Evaluation, Weights};
use crate::linalg::{all_finite, max_abs, sort_by_number};
use crate::model::{LinearProgram, Model, Solved};
use crate::outcome::Error;
use crate::problem::{Bounds, Names};
use crate::reformulate::lowering::Formulation;
use crate::solve::requirements;
use crate::stated::ObjectiveKind;
use crate::verify::kkt::Local;

const MOST_ANALYZED: usize = 1000;

/// The conditions are judged to this many times the tolerance, so that a solver's own result
/// passes.
const LENIENCE: f64 = 10.0;

/// Whether a shorter normal depends on others is judged as if it were this long.
const LEAST_NORM: f64 = 1e-2;

/// A smaller entry of a normal is left out of the fit of the multipliers.
const NEGLIGIBLE_SLOPE: f64 = 1e-9;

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
#[derive(Clone, Debug)]
pub struct KktAnalysis {
    pub(crate) active: Vec<(String, f64)>,
    pub(crate) violated: Vec<(String, f64)>,
    is_regular: bool,
    has_multipliers: bool,
    stationarity: f64,
    complementarity: f64,
    wrong_sign: f64,
    eigenvalues: Vec<f64>,
    second_order: SecondOrder,
}

/// A constraint or bound that holds with equality.
struct Active {
    name: String,
    row: Option<usize>,
    normal: DVector<f64>,
    /// The sign that its multiplier must have, or zero if either will do.
    sign: f64,
    distance: f64,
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
        KktAnalysis::new(
            &local,
            &mut second,
            &lowered,
            LENIENCE * self.options.tolerance()?,
        )
    }
}

/// The active constraints and bounds, and the violated ones.
fn classify(local: &Local, names: &dyn Names, tolerance: f64) -> (Vec<Active>, Vec<(String, f64)>) {
    let problem = local.problem;
    let n = local.x.len();
    let mut active = Vec::new();
    let mut violated = Vec::new();
    let rows = local
        .activities
        .iter()
        .zip(&problem.rows)
        .enumerate()
        .map(|(i, line)| (Ok(i), line));
    for (line, (&value, &bounds)) in rows.chain(
        local
            .x
            .iter()
            .zip(&problem.columns)
            .enumerate()
            .map(|(j, line)| (Err(j), line)),
    ) {
        let side = if (value - bounds.lower).abs() <= (value - bounds.upper).abs() {
            1.0
        } else {
            -1.0
        };
        let bound = bounds.cheapest(side);
        let relation = if side > 0.0 { ">=" } else { "<=" };
        let name = || {
            line.map_or_else(
                |j| format!("{} {relation} {bound}", names.column(j)),
                |i| names.row(i),
            )
        };
        let distance = (value - bound).abs();
        if bound.is_finite() && distance <= tolerance * bound.abs().max(1.0) {
            let mut normal = DVector::zeros(n);
            match line {
                Ok(i) => {
                    for (j, a) in local.jacobian.row(i) {
                        normal[j] = a;
                    }
                }
                Err(j) => normal[j] = 1.0,
            }
            let sign = if bounds.is_fixed() {
                0.0
            } else {
                side * problem.sign()
            };
            active.push(Active {
                name: name(),
                row: line.ok(),
                normal,
                sign,
                distance,
            });
        } else if bounds.violation(value) > 0.0 {
            violated.push((name(), distance));
        }
    }
    (active, violated)
}

/// An orthonormal basis of the directions along which these constraints do not change.
fn tangents<'a>(
    constraints: impl Iterator<Item = &'a Active>,
    n: usize,
    tolerance: f64,
) -> Vec<DVector<f64>> {
    let mut span: Vec<DVector<f64>> = Vec::new();
    let mut extend = |vector: DVector<f64>, least: f64| {
        let rest = span
            .iter()
            .chain(&span)
            .fold(vector, |rest, unit| &rest - unit * unit.dot(&rest));
        let unit = rest.try_normalize(least).filter(|_| span.len() < n);
        span.extend(unit.clone());
        unit
    };
    for active in constraints {
        _ = extend(
            active.normal.clone(),
            tolerance * active.normal.norm().max(LEAST_NORM),
        )
    }
    (0..n)
        .filter_map(|j| {
            extend(
                DVector::from_fn(n, |i, _| f64::from(i == j)),
                0.5 / (n as f64).sqrt(),
            )
        })
        .collect()
}

/// The multipliers that leave the least of the gradient. Where they are not unique, they get the
/// right signs.
fn multipliers(active: &[Active], gradient: &[f64], is_regular: bool) -> Result<Vec<f64>, Error> {
    if is_regular && !active.is_empty() {
        let (q, r) = DMatrix::from_columns(
            &active
                .iter()
                .map(|active| active.normal.clone())
                .collect::<Vec<_>>(),
        )
        .qr()
        .unpack();
        let along = q.tr_mul(&DVector::from_column_slice(gradient));
        return Ok(r
            .solve_upper_triangular(&along)
            .unwrap_or(along)
            .data
            .into());
    }
    let mut fit = LinearProgram::new();
    let signs = |sign: f64| {
        if sign == 0.0 {
            Bounds::FREE
        } else {
            Bounds::NONNEGATIVE.times(sign)
        }
    };
    let unknowns: Vec<_> = active
        .iter()
        .map(|active| fit.add_variable("", signs(active.sign).lower..=signs(active.sign).upper))
        .collect();
    for (j, &slope) in gradient.iter().enumerate() {
        let misses = [1.0, -1.0].map(|sign| (fit.add_variable("", 0.0..), sign));
        for miss in &misses {
            fit.set_cost(miss.0, 1.0);
        }
        let terms = unknowns
            .iter()
            .zip(active)
            .map(|(&y, active)| (y, active.normal[j]))
            .filter(|term| term.1.abs() > NEGLIGIBLE_SLOPE);
        fit.add_constraint("", terms.chain(misses), slope..=slope);
    }
    Ok(fit.solve()?.values()[..active.len()].to_vec())
}

impl KktAnalysis {
    fn new(
        local: &Local,
        evaluation: &mut Evaluation,
        names: &dyn Names,
        tolerance: f64,
    ) -> Result<Self, Error> {
        let n = local.x.len();
        let (active, violated) = classify(local, names, tolerance);
        let tangent = tangents(active.iter(), n, tolerance);
        let is_regular = tangent.len() + active.len() == n;
        let found = multipliers(&active, &local.gradient, is_regular)?;
        let priced = || active.iter().zip(found.iter().copied());
        let largest = |size: fn(&Active, f64) -> f64| {
            priced()
                .map(|(active, y)| size(active, y))
                .fold(0.0, f64::max)
                + 0.0
        };
        let rest = priced().fold(
            DVector::from_column_slice(&local.gradient),
            |rest, (active, y)| rest - &active.normal * y,
        );
        let stationarity = max_abs(rest.as_slice());
        let flat = tolerance * max_abs(&local.gradient).max(1.0);
        let has_multipliers =
            stationarity.max(largest(|active, y| -active.sign * y * active.normal.norm())) <= flat;

        let mut weights = vec![0.0; local.activities.len()];
        for (active, y) in priced() {
            if let Some(i) = active.row {
                weights[i] = -y;
            }
        }
        let hessian = evaluation
            .hessian(
                local.x,
                Weights {
                    objective: 1.0,
                    rows: &weights,
                },
            )
            .mirrored()
            .to_dense();
        let spectrum = |basis: &[DVector<f64>]| {
            let along = (!basis.is_empty())
                .then(|| DMatrix::from_columns(basis))
                .map(|basis| basis.tr_mul(&(&hessian * &basis)));
            let mut values: Vec<f64> = match along {
                Some(matrix) if all_finite(matrix.as_slice()) => {
                    matrix.symmetric_eigenvalues().data.into()
                }
                _ => vec![f64::NAN; basis.len()],
            };
            sort_by_number(&mut values, |&value| value);
            values
        };
        let eigenvalues = spectrum(&tangent);
        let clear = tolerance * max_abs(hessian.as_slice());
        let sign = local.problem.sign();
        let binding = priced()
            .filter(|(active, y)| active.sign == 0.0 || y.abs() * active.normal.norm() > flat);
        let second_order = match () {
            () if !(has_multipliers && violated.is_empty()) => SecondOrder::Undecided,
            () if is_regular && eigenvalues.iter().any(|value| sign * value < -clear) => {
                SecondOrder::Violated
            }
            () if spectrum(&tangents(binding.map(|pair| pair.0), n, tolerance))
                .iter()
                .all(|value| sign * value > clear) =>
            {
                SecondOrder::Sufficient
            }
            () => SecondOrder::Undecided,
        };
        Ok(Self {
            complementarity: largest(|active, y| active.distance * y.abs()),
            wrong_sign: largest(|active, y| -active.sign * y),
            active: priced()
                .map(|(active, y)| (active.name.clone(), y + 0.0))
                .collect(),
            violated,
            is_regular,
            has_multipliers,
            stationarity,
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
        self.has_multipliers
    }

    /// Whether the point is feasible and has multipliers.
    pub fn is_kkt_point(&self) -> bool {
        self.is_feasible() && self.has_multipliers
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
