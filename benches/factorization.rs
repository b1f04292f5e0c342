//! Factors and solves a Newton matrix of each `.nl` file that is named, in three ways: ours without
//! pivoting, feral's with it, and faer's, which pivots within each supernode. Each refines its
//! solve, as the barrier method does.
//!
//! The matrix is that of the solution, with the barrier's weight at 1e-6. A line has the time and
//! the largest residual of each way.

mod support;

use anyhow::Result;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, MatMut, Par, Side};
use optiform::__private::NewtonMatrix;
use optiform::{LinearProgram, Sense, SparseMatrix};

const MU: f64 = 1e-6;

/// The residual that a solve aims at, for a right-hand side of about one.
const ALLOWED: f64 = 1e-4;
const MOST_REFINEMENTS: usize = 8;
const ROUNDS: usize = 5;

struct System {
    hessian: SparseMatrix,
    jacobian: SparseMatrix,
    diagonal: Vec<f64>,
    /// The lower triangle of the whole.
    entries: Vec<(usize, usize, f64)>,
    rhs: Vec<f64>,
}

/// A price over its distance, for both ends.
fn weight(value: f64, bounds: &std::ops::RangeInclusive<f64>) -> f64 {
    let of_side = |distance: f64| MU / distance.max(MU).powi(2);
    of_side(value - bounds.start()) + of_side(bounds.end() - value)
}

impl System {
    fn at_solution(program: &LinearProgram) -> Result<Self> {
        let best = program.solve()?;
        let sign = if program.sense() == Some(Sense::Maximize) {
            -1.0
        } else {
            1.0
        };
        let duals = best.duals().unwrap_or_default();
        // The method scales the objective to slopes of at most 100.
        let mut evaluator = program.evaluator()?;
        let steepest = evaluator
            .gradient(best.values())?
            .iter()
            .fold(100.0, |most, slope| slope.abs().max(most));
        let factor = sign * 100.0 / steepest;
        let multipliers: Vec<f64> = duals.iter().map(|dual| -factor * dual).collect();
        let hessian = evaluator
            .lagrangian_hessian(best.values(), factor, &multipliers)?
            .lower()
            .clone();
        let jacobian = evaluator.jacobian(best.values())?.clone();

        let of_variables = program
            .variables()
            .map(|(x, _)| weight(best.value(x), &program.bounds(x)));
        let of_rows = program
            .constraints()
            .map(|(row, _)| match program.constraint_bounds(row) {
                limits if limits.start() == limits.end() => 0.0,
                limits => weight(best.activity(row), &limits).recip(),
            });
        let diagonal: Vec<f64> = of_variables.chain(of_rows).collect();
        let n = hessian.nrows();
        let signed = diagonal
            .iter()
            .enumerate()
            .map(|(k, &entry)| (k, k, if k < n { entry } else { -entry }));
        let rows = jacobian.triplets().map(|(i, j, entry)| (n + i, j, entry));
        let entries = hessian.triplets().chain(rows).chain(signed).collect();
        let mut system = Self {
            hessian,
            jacobian,
            diagonal,
            entries,
            rhs: Vec::new(),
        };

        // One that has a solution, even where the rows depend on each other.
        let mut rng = fastrand::Rng::with_seed(1);
        let x: Vec<f64> = system
            .diagonal
            .iter()
            .map(|entry| (rng.f64() - 0.5) / entry.max(1.0))
            .collect();
        system.rhs = system.times(&x);
        Ok(system)
    }

    fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; x.len()];
        for &(i, j, entry) in &self.entries {
            product[i] += entry * x[j];
            if i != j {
                product[j] += entry * x[i];
            }
        }
        product
    }

    fn residuals(&self, x: &[f64]) -> Vec<f64> {
        self.rhs
            .iter()
            .zip(self.times(x))
            .map(|(b, product)| b - product)
            .collect()
    }

    /// The best time, and the largest residual.
    fn measure(&self, mut solve: impl FnMut(&mut [f64])) -> [f64; 2] {
        let mut x = vec![0.0; self.rhs.len()];
        let time = (0..ROUNDS)
            .map(|_| support::time(|| solve(&mut x)))
            .min()
            .unwrap_or_default();
        [time.as_secs_f64(), largest(&self.residuals(&x))]
    }

    fn by_faer(&self) -> Result<[f64; 2]> {
        let size = self.rhs.len();
        // It cannot delay a pivot, so it needs the shifts that ours has.
        let shift = |k: usize| {
            (
                k,
                k,
                if k < self.hessian.nrows() {
                    1e-12
                } else {
                    -1e-8
                },
            )
        };
        let entries = self.entries.iter().copied().chain((0..size).map(shift));
        let triplets: Vec<_> = entries
            .map(|(i, j, entry)| Triplet::new(i, j, entry))
            .collect();
        let matrix = SparseColMat::<usize, f64>::try_new_from_triplets(size, size, &triplets)?;
        let symbolic = factorize_symbolic_cholesky(
            matrix.symbolic(),
            Side::Lower,
            SymmetricOrdering::Amd,
            Default::default(),
        )?;
        let scratch =
            symbolic.factorize_numeric_intranode_lblt_scratch::<f64>(Par::Seq, Default::default());
        let mut memory =
            MemBuffer::new(scratch.or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq)));
        let mut values = vec![0.0; symbolic.len_val()];
        let mut coupling = vec![0.0; size];
        let [mut forward, mut inverse] = [vec![0; size], vec![0; size]];
        Ok(self.measure(|x| {
            let stack = MemStack::new(&mut memory);
            let factors = symbolic.factorize_numeric_intranode_lblt(
                &mut values,
                &mut coupling,
                &mut forward,
                &mut inverse,
                matrix.as_ref(),
                Side::Lower,
                Par::Seq,
                stack,
                Default::default(),
            );
            x.fill(0.0);
            let mut step = self.rhs.clone();
            for _ in 0..=MOST_REFINEMENTS {
                factors.solve_in_place_with_conj(
                    Conj::No,
                    MatMut::from_column_major_slice_mut(&mut step, size, 1),
                    Par::Seq,
                    stack,
                );
                for (value, change) in x.iter_mut().zip(&step) {
                    *value += change;
                }
                step = self.residuals(x);
                if largest(&step) <= ALLOWED {
                    break;
                }
            }
        }))
    }
}

fn largest(values: &[f64]) -> f64 {
    let size = |value: &f64| {
        if value.is_nan() {
            f64::INFINITY
        } else {
            value.abs()
        }
    };
    values.iter().map(size).fold(0.0, f64::max)
}

fn main() -> Result<()> {
    for path in std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
    {
        let system = System::at_solution(&LinearProgram::read(&path)?.threads(1))?;
        let matrix = || NewtonMatrix::new(&system.hessian, &system.jacobian, &system.diagonal);
        let [ours, feral] = [matrix(), matrix().pivoting()]
            .map(|mut matrix| system.measure(|x| matrix.solve(&system.rhs, ALLOWED, x)));
        support::emit(&path, &[ours, feral, system.by_faer()?].concat());
    }
    Ok(())
}
