//! The statistics of a least-squares fit.

use std::sync::OnceLock;

use nalgebra::DMatrix;

use super::{Status, Summary};
use crate::eval::{Evaluation, Squares};
use crate::linalg::qr::Qr;
use crate::linalg::{SparseMatrix, all_finite, dot, null_space};
use crate::problem::Domain;
use crate::problem::smooth::Residuals;
use crate::stated::Stated;

/// The covariance is dense, and is left out if it would take more operations than this.
const MOST_OPERATIONS: f64 = 2e9;

/// With columns of unit length, a smaller pivot means that the data do not determine a parameter.
const LEAST_PIVOT: f64 = 1e-12;

/// With constraints, a sum of squares in more variables is seldom a fit, and the statistics would
/// take longer than the solve.
const MOST_CONSTRAINED: usize = 50;

/// A constraint is active within this share of its terms.
const ACTIVE: f64 = 1e-6;

/// What a least-squares solver found out about its fit.
///
/// ```
/// let mean = optiform::model! { var m; minimize (m - 1)^2 + (m - 3)^2; }.solve()?;
/// let errors = mean.fit().and_then(|fit| fit.standard_errors()).unwrap();
/// assert!((errors[0] - 1.0).abs() < 1e-9);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fit {
    residuals: Vec<f64>,
    /// `None` if there is to be no covariance.
    jacobian: Option<SparseMatrix>,
    is_fixed: Vec<bool>,
    /// If there are constraints, the two above are by column of these moves that keep them.
    moves: Option<SparseMatrix>,
    /// This can take far longer than the fit, so it waits until it is asked for.
    spread: OnceLock<Option<Spread>>,
}

#[derive(Clone, Debug)]
struct Spread {
    covariance: DMatrix<f64>,
    standard_errors: Vec<f64>,
}

impl Fit {
    /// Variables that are `fixed` count as data.
    pub(crate) fn new(
        function: &mut dyn Residuals,
        x: &[f64],
        fixed: impl Fn(usize) -> bool,
    ) -> Self {
        let m = function.count();
        let n = x.len();
        let mut residuals = vec![0.0; m];
        let is_fixed: Vec<bool> = (0..n).map(fixed).collect();
        let jacobian =
            if m <= count_free(&is_fixed) || m as f64 * (n as f64).powi(2) > MOST_OPERATIONS {
                function.values(x, &mut residuals);
                None
            } else {
                Some(function.jacobian(x, &mut residuals).clone())
            };
        Self {
            residuals,
            jacobian,
            is_fixed,
            moves: None,
            spread: OnceLock::new(),
        }
    }

    fn within(mut self, moves: SparseMatrix) -> Self {
        self.jacobian = self.jacobian.map(|jacobian| {
            let entries = jacobian.triplets().flat_map(|(i, j, slope)| {
                moves.row(j).map(move |(k, entry)| (i, k, slope * entry))
            });
            SparseMatrix::from_entries(jacobian.nrows(), moves.ncols(), entries.collect())
        });
        Self {
            is_fixed: vec![false; moves.ncols()],
            moves: Some(moves),
            ..self
        }
    }

    fn spread(&self) -> Option<&Spread> {
        self.spread.get_or_init(|| self.find_spread()).as_ref()
    }

    fn find_spread(&self) -> Option<Spread> {
        let jacobian = self.jacobian.as_ref()?;
        let n = self.is_fixed.len();
        let mut scales = vec![0.0; n];
        jacobian.column_norms(&mut scales);
        for (scale, &is_fixed) in scales.iter_mut().zip(&self.is_fixed) {
            *scale = if is_fixed { 0.0 } else { 1.0 / *scale };
        }
        let mut qr = Qr::default();
        qr.factor(jacobian, &scales, &self.residuals);
        if !(0..n).all(|j| scales[j].is_finite() && qr.triangle.diagonal(j).abs() > LEAST_PIVOT) {
            return None;
        }

        let mut inverse = DMatrix::from_fn(n, n, |i, j| if i == j { scales[j] } else { 0.0 });
        for column in inverse.as_mut_slice().chunks_exact_mut(n.max(1)) {
            qr.triangle.solve_transposed(column);
        }
        let freedom = self.residuals.len() - count_free(&self.is_fixed);
        let variance = dot(&self.residuals, &self.residuals) / freedom as f64;
        let k = n;
        if let Some(moves) = &self.moves {
            let entry =
                |i: usize, j: usize| moves.row(j).map(|(l, entry)| entry * inverse[(i, l)]).sum();
            inverse = DMatrix::from_fn(k, moves.nrows(), entry);
        }
        let n = inverse.ncols();
        let column = |j: usize| &inverse.as_slice()[j * k..][..k];
        let covariance = DMatrix::from_fn(n, n, |i, j| variance * dot(column(i), column(j)));
        Some(Spread {
            standard_errors: (0..n).map(|j| covariance[(j, j)].sqrt()).collect(),
            covariance,
        })
    }

    /// What is squared in each term of the objective, times the root of the term's weight.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// `s²(J'J)⁻¹` in declaration order, where `s²` is the sum of squares per degree of freedom.
    /// Constraints that are active at the solution count as equations, and bounds are ignored.
    ///
    /// [`Model::uncertainty`](crate::Model::uncertainty) takes more kinds of fit, and says why it
    /// cannot. This is `None` if the data do not determine every variable, if there are no more residuals than
    /// variables, or if residuals times variables squared exceeds 2e9.
    pub fn covariance(&self) -> Option<&DMatrix<f64>> {
        self.spread().map(|spread| &spread.covariance)
    }

    /// The roots of the covariance's diagonal.
    pub fn standard_errors(&self) -> Option<&[f64]> {
        self.spread().map(|spread| &*spread.standard_errors)
    }
}

fn count_free(is_fixed: &[bool]) -> usize {
    is_fixed.iter().filter(|&&is_fixed| !is_fixed).count()
}

/// The moves from `x` that keep each active constraint, each fixed variable and each integer.
pub(crate) fn free_moves(evaluation: &mut Evaluation, x: &[f64]) -> SparseMatrix {
    let problem = evaluation.linear;
    let mut values = vec![0.0; problem.rows.len()];
    let jacobian = evaluation.jacobian(x, &mut values);
    let mut active = SparseMatrix::with_columns(x.len());
    for (i, (limits, value)) in problem.rows.iter().zip(values).enumerate() {
        let terms: f64 = jacobian
            .row(i)
            .map(|(j, slope)| slope.abs() * x[j].abs().max(ACTIVE.sqrt()))
            .sum();
        if limits.is_fixed() || (value - limits.lower).min(limits.upper - value) <= ACTIVE * terms {
            active.push_row(jacobian.row(i));
        }
    }
    let is_fixed =
        |j: usize| problem.columns[j].is_fixed() || problem.domains[j] == Domain::Integer;
    null_space(&active, &Vec::from_iter((0..x.len()).map(is_fixed)))
}

impl Summary {
    /// Gives the optimum of a sum of squares its fit, if no solver has.
    pub(crate) fn add_fit(&mut self, model: &Stated) {
        let problem = &model.linear;
        let n = problem.columns.len();
        let is_optimum = matches!(self.status, Status::Optimal | Status::LocallyOptimal);
        let is_smooth_fit = model.is_sum_of_squares()
            && model.is_plain()
            && !model.is_lazy
            && !problem.domains.contains(&Domain::Integer);
        let has_rows = !problem.rows.is_empty();
        if self.fit.is_some() || !is_optimum || !is_smooth_fit || (has_rows && n > MOST_CONSTRAINED)
        {
            return;
        }
        let mut squares = Squares(Evaluation::new(problem, &model.graph));
        if has_rows && squares.count() <= n {
            return;
        }
        let mut fit = Fit::new(&mut squares, &self.point, |j| problem.columns[j].is_fixed());
        if has_rows {
            fit = fit.within(free_moves(&mut squares.0, &self.point));
        }
        self.fit = Some(fit).filter(|fit| all_finite(&fit.residuals));
    }
}
