//! Geometric scaling and equilibration. For the methods that factor, they are by powers of two,
//! which lose no digits.

use crate::linalg::{SparseMatrix, larger, max_abs};
use crate::problem::{Conclusion, LinearOutcome, LinearProblem, PrimalDual, Sense};

/// A matrix whose entries all lie within this factor of one is left alone.
const WELL_SCALED: f64 = 5.0;
const GEOMETRIC_PASSES: usize = 6;
const EQUILIBRATION_PASSES: usize = 3;
const FIRST_ORDER_PASSES: usize = 10;

/// The typical cost counts as at least this share of the largest, so that scaling makes none huge.
const LEAST_TYPICAL_COST: f64 = 1e-6;

/// An entry counts as at least this share of the largest in its line, so that a stray one sets no
/// scale.
const LEAST_ENTRY: f64 = 1e-8;

/// Products of factors within this range stay finite.
const LEAST_FACTOR: f64 = 1e-60;
const LARGEST_FACTOR: f64 = 1e60;

/// The scaled matrix is `diag(rows) A diag(columns)`.
#[derive(Clone)]
pub(crate) struct Scaling {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
    /// Negative for a maximization: the scaled problem always minimizes.
    cost: f64,
}

impl Scaling {
    pub fn none(problem: &LinearProblem) -> Self {
        Self {
            rows: vec![1.0; problem.rows.len()],
            columns: vec![1.0; problem.columns.len()],
            cost: problem.sign(),
        }
    }

    pub fn balanced(problem: &LinearProblem) -> Self {
        let mut scaling = Self::none(problem);
        let matrix = &problem.matrix;
        if matrix
            .values
            .iter()
            .any(|v| !(1.0 / WELL_SCALED..=WELL_SCALED).contains(&v.abs()))
        {
            scaling.balance(matrix);
        }
        scaling.follow_costs(problem);
        scaling
    }

    pub fn follow_costs(&mut self, problem: &LinearProblem) {
        self.cost = problem.sign() * self.cost_factor(&problem.cost);
    }

    /// With a largest entry near one in each line of `[H, A'; A, 0]` (Ruiz 2001).
    pub fn equilibrated(problem: &LinearProblem, hessian: &SparseMatrix) -> Self {
        let mut scaling = Self::none(problem);
        let curvatures = |scaling: &Self| -> Vec<f64> {
            scaling
                .columns
                .iter()
                .enumerate()
                .map(|(j, s)| (hessian.last_in_row(j) * s * s).abs())
                .collect()
        };
        let sizes = problem
            .cost
            .iter()
            .enumerate()
            .map(|(j, cost)| hessian.last_in_row(j).abs().max(cost.abs()));
        scaling.cost *= scaling.cost_factor(&sizes.collect::<Vec<_>>());
        let shrink = |factor: &mut f64, largest: f64| {
            *factor *= if largest > 0.0 {
                power_of_two(largest.sqrt().recip())
            } else {
                1.0
            }
        };
        for _ in 0..EQUILIBRATION_PASSES {
            let mut largest = curvatures(&scaling);
            for size in &mut largest {
                *size *= scaling.cost.abs();
            }
            for (i, factor) in scaling.rows.iter_mut().enumerate() {
                let sizes = problem
                    .matrix
                    .row(i)
                    .map(|(j, a)| (j, (a * *factor * scaling.columns[j]).abs()));
                let most = sizes
                    .inspect(|&(j, size)| largest[j] = largest[j].max(size))
                    .fold(0.0, |most, (_, size)| size.max(most));
                shrink(factor, most);
            }
            for (factor, most) in scaling.columns.iter_mut().zip(largest) {
                shrink(factor, most);
            }
        }
        scaling
    }

    /// Equilibrated, and then divided by the roots of its lines' sums, which leaves the matrix a
    /// norm of at most one (Pock and Chambolle 2011).
    pub fn for_first_order(problem: &LinearProblem) -> Self {
        let mut scaling = Self::none(problem);
        for _ in 0..FIRST_ORDER_PASSES {
            scaling.divide_by_roots(&problem.matrix, larger);
        }
        scaling.divide_by_roots(&problem.matrix, |sum, size| sum + size);
        scaling
    }

    /// Divides each line by the root of what `combine` makes of the sizes of its entries.
    fn divide_by_roots(&mut self, matrix: &SparseMatrix, combine: impl Fn(f64, f64) -> f64) {
        let mut of_rows = vec![0.0; self.rows.len()];
        let mut of_columns = vec![0.0; self.columns.len()];
        for (i, of_row) in of_rows.iter_mut().enumerate() {
            for (j, a) in matrix.row(i) {
                let size = (a * self.rows[i] * self.columns[j]).abs();
                *of_row = combine(*of_row, size);
                of_columns[j] = combine(of_columns[j], size);
            }
        }
        let factors = self.rows.iter_mut().chain(&mut self.columns);
        for (factor, size) in factors.zip(of_rows.into_iter().chain(of_columns)) {
            if size > 0.0 {
                *factor = (*factor / size.sqrt()).clamp(LEAST_FACTOR, LARGEST_FACTOR);
            }
        }
    }

    fn balance(&mut self, matrix: &SparseMatrix) {
        let mut extremes = vec![Extremes::EMPTY; matrix.ncols()];
        for _ in 0..GEOMETRIC_PASSES {
            extremes.fill(Extremes::EMPTY);
            for (i, factor) in self.rows.iter_mut().enumerate() {
                let row = matrix.row(i).fold(Extremes::EMPTY, |seen, (j, v)| {
                    seen.with(v * self.columns[j])
                });
                *factor = row.centring_factor();
                for (j, v) in matrix.row(i) {
                    extremes[j] = extremes[j].with(v * *factor);
                }
            }
            for (factor, column) in self.columns.iter_mut().zip(&extremes) {
                *factor = column.centring_factor();
            }
        }
        for factor in self.rows.iter_mut().chain(&mut self.columns) {
            *factor = power_of_two(*factor);
        }
    }

    /// Follows a matrix whose rows are now the `kept` ones, and then new ones.
    pub fn follow_rows(&mut self, kept: &[usize], matrix: &SparseMatrix) {
        let of_new = (kept.len()..matrix.nrows()).map(|i| {
            let extremes = matrix.row(i).fold(Extremes::EMPTY, |seen, (j, a)| {
                seen.with(a * self.columns[j])
            });
            power_of_two(extremes.centring_factor())
        });
        self.rows = kept.iter().map(|&i| self.rows[i]).chain(of_new).collect();
    }

    /// Brings a typical cost near one, where the dual tolerance is meant to act.
    fn cost_factor(&self, cost: &[f64]) -> f64 {
        let scaled: Vec<f64> = cost
            .iter()
            .zip(&self.columns)
            .map(|(c, s)| c * s)
            .filter(|&c| c != 0.0)
            .collect();
        if scaled.is_empty() {
            return 1.0;
        }
        let typical =
            (scaled.iter().map(|c| c.abs().ln()).sum::<f64>() / scaled.len() as f64).exp();
        power_of_two(1.0 / typical.max(LEAST_TYPICAL_COST * max_abs(&scaled)))
    }

    /// The user's objective per unit of the scaled one.
    pub fn objective_unit(&self) -> f64 {
        1.0 / self.cost
    }

    pub fn apply(&self, problem: &LinearProblem) -> LinearProblem {
        let mut scaled = problem.clone();
        scaled.sense = Some(Sense::Minimize);
        scaled.offset *= self.cost;
        scaled.matrix.scale(|i| self.rows[i], &self.columns);
        for (bounds, &factor) in scaled.rows.iter_mut().zip(&self.rows) {
            *bounds = bounds.times(factor);
        }
        for (j, &factor) in self.columns.iter().enumerate() {
            scaled.columns[j] = scaled.columns[j].over(factor);
            scaled.cost[j] *= factor * self.cost;
        }
        scaled
    }

    pub fn apply_to_hessian(&self, hessian: &SparseMatrix) -> SparseMatrix {
        let mut scaled = hessian.clone();
        scaled.scale(|j| self.columns[j] * self.cost, &self.columns);
        scaled
    }

    pub fn scaled(&self, mut point: PrimalDual) -> PrimalDual {
        for (x, factor) in point.x.iter_mut().zip(&self.columns) {
            *x /= factor;
        }
        for (dual, factor) in point.duals.iter_mut().zip(&self.rows) {
            *dual *= self.cost / factor;
        }
        point
    }

    pub fn unscaled(&self, mut point: PrimalDual) -> PrimalDual {
        multiply(&mut point.x, &self.columns, 1.0);
        multiply(&mut point.duals, &self.rows, 1.0 / self.cost);
        point
    }

    pub fn undo(&self, outcome: &mut LinearOutcome) {
        multiply(&mut outcome.point, &self.columns, 1.0);
        multiply(&mut outcome.duals, &self.rows, 1.0 / self.cost);
        match &mut outcome.conclusion {
            Conclusion::Infeasible(multipliers) => multiply(multipliers, &self.rows, 1.0),
            Conclusion::Unbounded(ray) => multiply(ray, &self.columns, 1.0),
            _ => {}
        }
    }
}

fn multiply(values: &mut [f64], factors: &[f64], common: f64) {
    for (v, factor) in values.iter_mut().zip(factors) {
        *v *= factor * common;
    }
}

#[derive(Clone, Copy)]
struct Extremes {
    least: f64,
    most: f64,
}

impl Extremes {
    const EMPTY: Self = Self {
        least: f64::INFINITY,
        most: 0.0,
    };

    #[inline]
    fn with(self, value: f64) -> Self {
        let size = value.abs();
        Self {
            least: if size < self.least { size } else { self.least },
            most: if size > self.most { size } else { self.most },
        }
    }

    fn centring_factor(self) -> f64 {
        // One stray tiny entry must not blow up the rest of its line.
        let least = self.least.max(LEAST_ENTRY * self.most);
        if self.most > 0.0 {
            1.0 / (least.sqrt() * self.most.sqrt())
        } else {
            1.0
        }
    }
}

/// The nearest power of two, kept well inside the range of `f64`.
fn power_of_two(value: f64) -> f64 {
    const EXPONENT_BITS: u64 = 0x7ff << 52;
    f64::from_bits(
        (value.clamp(LEAST_FACTOR, LARGEST_FACTOR) * std::f64::consts::SQRT_2).to_bits()
            & EXPONENT_BITS,
    )
}
