//! The factorization `LDL'` of a sparse symmetric matrix, in an order fixed in advance.
//!
//! It needs no pivoting on positive definite and quasi-definite matrices (Vanderbei 1995),
//! and on any matrix where it completes, the signs in `D` are the inertia.

mod dense;
mod dissection;
mod fronts;
mod multifrontal;
mod separator;
mod simplicial;
mod symbolic;

use super::SparseMatrix;
use multifrontal::Multifrontal;
use simplicial::Simplicial;
use symbolic::Symbolic;
pub(crate) use symbolic::fill_reducing_order;

enum Numeric {
    Simplicial(Simplicial),
    Multifrontal(Multifrontal),
}

pub(crate) struct Ldl {
    symbolic: Symbolic,
    numeric: Option<Numeric>,
    /// `D`, in pivot order.
    diagonal: Vec<f64>,
    work: Vec<f64>,
    /// Read at the first factorization.
    pub threads: usize,
}

impl Ldl {
    /// Plans for matrices with the pattern of this lower triangle, which has a full diagonal.
    pub fn analyze(lower: &SparseMatrix) -> Self {
        Self::in_order(lower, fill_reducing_order(lower, &|| false))
    }

    pub fn in_order(lower: &SparseMatrix, order: Vec<u32>) -> Self {
        let n = lower.nrows();
        Self {
            symbolic: Symbolic::new(lower, order),
            numeric: None,
            diagonal: vec![0.0; n],
            work: vec![0.0; n],
            threads: 1,
        }
    }

    /// About how many multiplications a factorization takes.
    pub fn operations(&self) -> f64 {
        self.symbolic.operations()
    }

    /// How many entries `L` has below its diagonal.
    pub fn entries(&self) -> usize {
        self.symbolic.counts.iter().sum()
    }

    /// Factors the matrix with these values. `accept(row, pivot)` gives the pivot to use,
    /// or `None` to give up, in which case the row is returned.
    pub fn factor(
        &mut self,
        values: &[f64],
        mut accept: impl FnMut(usize, f64) -> Option<f64>,
    ) -> Result<(), usize> {
        let Self {
            symbolic,
            numeric,
            diagonal,
            work,
            threads,
        } = self;
        let numeric = numeric.get_or_insert_with(|| {
            if !symbolic.fronts.is_empty() {
                Numeric::Multifrontal(Multifrontal::new(symbolic, *threads))
            } else {
                Numeric::Simplicial(Simplicial::new(symbolic))
            }
        });
        let accept = &mut |k: usize, pivot: f64| accept(symbolic.order[k] as usize, pivot);
        let result = match numeric {
            Numeric::Simplicial(factor) => factor.factor(symbolic, values, diagonal, work, accept),
            Numeric::Multifrontal(factor) => factor.factor(values, diagonal, accept),
        };
        result.map_err(|k| symbolic.order[k] as usize)
    }

    /// Factors a matrix, if it is positive definite.
    pub fn factor_definite(&mut self, values: &[f64]) -> bool {
        self.factor(values, |_, pivot| {
            (pivot > 0.0 && pivot.is_finite()).then_some(pivot)
        })
        .is_ok()
    }

    /// Replaces `x` by the solution for the right-hand side `x`.
    pub fn solve(&mut self, x: &mut [f64]) {
        let Self {
            symbolic,
            numeric,
            diagonal,
            work,
            ..
        } = self;
        for (w, &i) in work.iter_mut().zip(&symbolic.order) {
            *w = x[i as usize];
        }
        match numeric {
            Some(Numeric::Simplicial(factor)) => factor.solve(diagonal, work),
            Some(Numeric::Multifrontal(factor)) => factor.solve(diagonal, work),
            None => {}
        }
        for (&w, &i) in work.iter().zip(&symbolic.order) {
            x[i as usize] = w;
        }
    }
}

/// A pivot within this share of its diagonal entry may be the zero of a singular matrix.
const ALLOWANCE: f64 = 1e-9;

/// Whether `sign` times the matrix with this lower triangle is positive definite, beyond rounding
/// in its entries. Each row must end in the diagonal.
pub(crate) fn is_definite(lower: &SparseMatrix, sign: f64) -> bool {
    let accept = |i: usize, pivot: f64| {
        (sign * pivot > ALLOWANCE * lower.last_in_row(i).abs()).then_some(pivot)
    };
    Ldl::analyze(lower).factor(&lower.values, accept).is_ok()
}

/// Whether `sign` times the matrix with this lower triangle is positive semidefinite, up to
/// rounding in its entries. Each row must end in the diagonal.
pub(crate) fn is_semidefinite(lower: &SparseMatrix, sign: f64) -> bool {
    SemidefiniteTest::default().passes(lower, sign)
}

/// A matrix `R` for which `R'R` has this lower triangle, if that is positive semidefinite up to
/// rounding in its entries. Each row must end in the diagonal.
pub(crate) fn semidefinite_root(lower: &SparseMatrix) -> Option<SparseMatrix> {
    let Ldl {
        symbolic,
        mut diagonal,
        mut work,
        ..
    } = Ldl::analyze(lower);
    let own = |k: usize| lower.last_in_row(symbolic.order[k] as usize);
    let mut factor = Simplicial::new(&symbolic);
    let mut accept =
        |k: usize, pivot: f64| Some(pivot + ALLOWANCE * own(k)).filter(|&raised| raised > 0.0);
    factor
        .factor(
            &symbolic,
            &lower.values,
            &mut diagonal,
            &mut work,
            &mut accept,
        )
        .ok()?;

    let mut root = SparseMatrix::with_columns(lower.nrows());
    for (k, pivot) in diagonal.iter().enumerate() {
        let entries = || {
            factor
                .column(k)
                .chain([(k, 1.0)])
                .map(|(i, entry)| (i, entry * pivot.sqrt()))
        };
        // A singular matrix leaves rows that hold little but the allowance.
        if entries().any(|(i, entry)| entry * entry > 10.0 * ALLOWANCE * own(i)) {
            root.push_row(entries().map(|(i, entry)| (symbolic.order[i] as usize, entry)));
        }
    }
    Some(root)
}

/// As `is_semidefinite`, for matrices of one pattern.
#[derive(Default)]
pub(crate) struct SemidefiniteTest {
    ldl: Option<Ldl>,
    /// The sum of the sizes of each line's entries off the diagonal.
    others: Vec<f64>,
}

impl SemidefiniteTest {
    /// One that allocates no more.
    pub fn prepared_for(lower: &SparseMatrix) -> Self {
        let mut ldl = Ldl::analyze(lower);
        _ = ldl.factor(&lower.values, |_, _| Some(1.0));
        Self {
            ldl: Some(ldl),
            others: vec![0.0; lower.nrows()],
        }
    }

    pub fn passes(&mut self, lower: &SparseMatrix, sign: f64) -> bool {
        let others = &mut self.others;
        others.clear();
        others.resize(lower.nrows(), 0.0);
        for (i, j, value) in lower.triplets().filter(|entry| entry.0 != entry.1) {
            others[i] += value.abs();
            others[j] += value.abs();
        }
        let diagonal = |i: usize| sign * lower.last_in_row(i);
        let is_diagonally_dominant = (0..others.len()).all(|i| diagonal(i) >= others[i]);
        if is_diagonally_dominant {
            return true;
        }
        let accept = |i: usize, pivot: f64| {
            if others[i] == 0.0 {
                return (diagonal(i) >= 0.0).then_some(sign);
            }
            let raised = pivot + sign * ALLOWANCE * diagonal(i);
            (sign * raised > 0.0).then_some(raised)
        };
        let ldl = self.ldl.get_or_insert_with(|| Ldl::analyze(lower));
        ldl.factor(&lower.values, accept).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quasi_definite_systems_are_solved_and_their_inertia_counted() {
        let mut rng = fastrand::Rng::with_seed(3);
        for (n, share) in [
            (0, 0.0),
            (1, 0.0),
            (7, 0.5),
            (60, 0.03),
            (150, 0.05),
            (400, 0.012),
            (300, 0.6),
            (900, 0.3),
        ] {
            let sign = |i: usize| if i.is_multiple_of(3) { -1.0 } else { 1.0 };
            let mut lower = SparseMatrix::with_columns(n);
            for i in 0..n {
                let columns: Vec<usize> = (0..i).filter(|_| rng.f64() < share).collect();
                lower.push_row(
                    columns
                        .into_iter()
                        .map(|j| (j, rng.f64() - 0.5))
                        .chain([(i, sign(i) * n as f64)]),
                );
            }
            let mut ldl = Ldl::analyze(&lower);
            let mut negative = 0;
            ldl.threads = 3;
            assert_eq!(ldl.factor_definite(&lower.values), n == 0);
            let count = |_, pivot: f64| {
                negative += usize::from(pivot < 0.0);
                Some(pivot)
            };
            assert_eq!(ldl.factor(&lower.values, count), Ok(()));
            assert_eq!(negative, n.div_ceil(3));

            let expected: Vec<f64> = (0..n).map(|_| rng.f64()).collect();
            let mut x = vec![0.0; n];
            lower.add_symmetric_times(&expected, &mut x);
            ldl.solve(&mut x);
            assert!(
                x.iter().zip(&expected).all(|(x, e)| (x - e).abs() < 1e-12),
                "{n}"
            );
        }
    }
}
