//! The user's closures as smooth problems, with finite differences for missing derivatives.

use crate::linalg::{SparseMatrix, max_abs};
use crate::problem::smooth::{Objective, Region, Residuals};

/// Near the cube root of the rounding unit, which balances the two errors of a
/// second-order difference.
const STEP: f64 = 6e-6;

/// A gradient that comes from differences itself needs a longer step.
const DIRECTION_STEP: f64 = 10.0 * STEP;

/// A step is relative to its variable. One that is smaller than this gets that much more.
const SMALL_VALUE: f64 = 1e-3;

/// In a step along a direction, a smaller variable counts as this large.
const LEAST_SCALE: f64 = 1e-2;

/// A slope from differences is off by up to this share of the value.
pub(super) const DIFFERENCE_ERROR: f64 = 1e-7;

pub(crate) type Scalar<'a> = Box<dyn Fn(&[f64]) -> f64 + 'a>;
pub(crate) type Filler<'a> = Box<dyn Fn(&[f64], &mut [f64]) + 'a>;

/// Differentiates `function` along each variable, to second order and within the bounds.
/// `at` is its value at `x`, and `store` takes `(output, variable, derivative)`.
pub(crate) fn differences(
    region: Region,
    x: &[f64],
    at: &[f64],
    mut function: impl FnMut(&[f64], &mut [f64]),
    mut store: impl FnMut(usize, usize, f64),
) {
    let mut moved = x.to_vec();
    let mut near = at.to_vec();
    let mut far = at.to_vec();
    for j in 0..x.len() {
        let scale = if x[j].abs() > SMALL_VALUE {
            x[j].abs()
        } else {
            SMALL_VALUE + x[j].abs()
        };
        let size = STEP * scale;
        let bounds = region.of(j);
        let central = bounds.lower <= x[j] - size && x[j] + size <= bounds.upper;
        let step = if central {
            size
        } else {
            0.5 * region.room(j, x[j], 2.0 * size)
        };
        // Next to a bound, both points lie to one side: f' = (4 f(h) - f(2h) - 3 f(0)) / 2h.
        let second = if central { -1.0 } else { 2.0 };
        for (multiple, values) in [(1.0, &mut near), (second, &mut far)] {
            moved[j] = bounds.nearest(x[j] + multiple * step);
            function(&moved, values);
        }
        moved[j] = x[j];
        for i in 0..at.len() {
            let change = if central {
                near[i] - far[i]
            } else {
                4.0 * near[i] - far[i] - 3.0 * at[i]
            };
            let slope = if step == 0.0 {
                0.0
            } else {
                change / (2.0 * step)
            };
            store(i, j, slope);
        }
    }
}

/// A matrix that stores the first `width(i)` entries of each row.
pub(crate) fn full_pattern(
    rows: usize,
    columns: usize,
    width: impl Fn(usize) -> usize,
) -> SparseMatrix {
    let mut matrix = SparseMatrix::with_columns(columns);
    for i in 0..rows {
        matrix.push_row((0..width(i)).map(|j| (j, 0.0)));
    }
    matrix
}

/// Fills a full lower triangle from differences of the gradient.
pub(crate) fn difference_hessian(
    objective: &mut dyn Objective,
    region: Region,
    x: &[f64],
    lower: &mut SparseMatrix,
) {
    if lower.nrows() != x.len() {
        *lower = full_pattern(x.len(), x.len(), |i| i + 1);
    }
    let mut gradient = vec![0.0; x.len()];
    objective.gradient(x, &mut gradient);
    lower.values.fill(0.0);
    let store = |i: usize, j: usize, value: f64| {
        lower.values[lower.starts[i.max(j)] + i.min(j)] += if i == j { value } else { 0.5 * value };
    };
    differences(
        region,
        x,
        &gradient,
        |x, into| _ = objective.gradient(x, into),
        store,
    );
}

/// What the user gave.
pub(crate) enum Functions<'a> {
    Objective {
        value: Scalar<'a>,
        gradient: Option<Filler<'a>>,
        hessian: Option<Filler<'a>>,
    },
    Residuals {
        count: usize,
        values: Filler<'a>,
        jacobian: Option<Filler<'a>>,
        are_equations: bool,
    },
}

/// Residuals count as the objective that sums their squares, and an objective as the
/// equations that set its gradient to zero.
pub(crate) struct ClosureProblem<'a> {
    functions: &'a Functions<'a>,
    region: Region<'a>,
    dimension: usize,
    hessian: SparseMatrix,
    jacobian: SparseMatrix,
}

impl<'a> ClosureProblem<'a> {
    pub fn new(functions: &'a Functions<'a>, region: Region<'a>, dimension: usize) -> Self {
        Self {
            functions,
            region,
            dimension,
            hessian: SparseMatrix::default(),
            jacobian: SparseMatrix::default(),
        }
    }
}

impl Objective for ClosureProblem<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        if let Functions::Objective { value, .. } = self.functions {
            return value(x);
        }
        let mut residuals = vec![0.0; self.count()];
        self.values(x, &mut residuals);
        crate::linalg::dot(&residuals, &residuals)
    }

    fn gradient(&mut self, x: &[f64], into: &mut [f64]) -> f64 {
        let at = self.value(x);
        match self.functions {
            Functions::Objective {
                gradient: Some(gradient),
                ..
            } => gradient(x, into),
            Functions::Objective { value, .. } => differences(
                self.region,
                x,
                &[at],
                |x, f| f[0] = value(x),
                |_, j, d| into[j] = d,
            ),
            Functions::Residuals { count, .. } => {
                let mut residuals = vec![0.0; *count];
                into.fill(0.0);
                self.jacobian(x, &mut residuals)
                    .add_transposed_times(&residuals, 2.0, into);
            }
        }
        at
    }

    fn hessian(&mut self, x: &[f64]) -> &SparseMatrix {
        let n = self.dimension;
        if let Functions::Objective {
            hessian: Some(hessian),
            ..
        } = self.functions
        {
            let mut full = vec![0.0; n * n];
            hessian(x, &mut full);
            self.hessian = SparseMatrix::with_columns(n);
            for i in 0..n {
                self.hessian
                    .push_row(full[i * n..=i * n + i].iter().copied().enumerate())
            }
        } else {
            let mut lower = std::mem::take(&mut self.hessian);
            let region = self.region;
            difference_hessian(self, region, x, &mut lower);
            self.hessian = lower;
        }
        &self.hessian
    }

    fn hessian_product(&mut self, x: &[f64], v: &[f64], product: &mut [f64]) {
        product.fill(0.0);
        if let Functions::Objective {
            hessian: Some(_), ..
        } = self.functions
        {
            return self.hessian(x).add_symmetric_times(v, product);
        }
        let relative: Vec<f64> = x
            .iter()
            .zip(v)
            .map(|(x, v)| v / x.abs().max(LEAST_SCALE))
            .collect();
        let step = DIRECTION_STEP / max_abs(&relative);
        if !step.is_finite() {
            return;
        }
        // Next to a bound, the two points lie to one side of `x`, a whole step apart.
        let mut ahead = x.to_vec();
        let mut behind = x.to_vec();
        let mut gradient = x.to_vec();
        self.region.advance(x, 0.5 * step, v, &mut ahead);
        self.region.advance(&ahead, -step, v, &mut behind);
        self.region.advance(&behind, step, v, &mut ahead);
        self.gradient(&ahead, product);
        self.gradient(&behind, &mut gradient);
        for (p, g) in product.iter_mut().zip(&gradient) {
            *p = (*p - g) / step;
        }
    }

    fn hessian_size(&mut self) -> usize {
        self.dimension.saturating_mul(self.dimension + 1) / 2
    }

    fn gradient_error(&self, value: f64) -> f64 {
        match self.functions {
            Functions::Objective { gradient: None, .. }
            | Functions::Residuals { jacobian: None, .. } => DIFFERENCE_ERROR * value.abs(),
            _ => 0.0,
        }
    }
}

impl Residuals for ClosureProblem<'_> {
    fn count(&self) -> usize {
        if let Functions::Residuals { count, .. } = self.functions {
            *count
        } else {
            self.dimension
        }
    }

    fn values(&mut self, x: &[f64], residuals: &mut [f64]) {
        match self.functions {
            Functions::Residuals { values, .. } => values(x, residuals),
            Functions::Objective { .. } => _ = self.gradient(x, residuals),
        }
    }

    fn jacobian(&mut self, x: &[f64], residuals: &mut [f64]) -> &SparseMatrix {
        let n = self.dimension;
        let region = self.region;
        let mut matrix = std::mem::take(&mut self.jacobian);
        if matrix.nrows() != self.count() {
            matrix = full_pattern(self.count(), n, |_| n);
        }
        self.values(x, residuals);
        if let Functions::Residuals {
            jacobian: Some(jacobian),
            ..
        } = self.functions
        {
            matrix.values.fill(0.0);
            jacobian(x, &mut matrix.values);
        } else {
            differences(
                region,
                x,
                residuals,
                |x, into| self.values(x, into),
                |i, j, d| matrix.values[i * n + j] = d,
            );
        }
        self.jacobian = matrix;
        &self.jacobian
    }
}
