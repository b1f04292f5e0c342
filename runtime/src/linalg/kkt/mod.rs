//! The symmetric systems `[H + D, J'; J, -E]` of interior-point and active-set methods.
//!
//! The factors are those of a slightly shifted matrix, which needs no pivoting. They serve
//! as the preconditioner of a few conjugate-residual steps on the true one. Where that is not
//! enough, the caller can turn to another order, or to factors with pivoting.

mod condensed;
mod dense;
mod order;
#[cfg(feature = "pivoting")]
mod pivoted;
#[cfg(feature = "pivoting")]
pub(crate) mod trial;

use super::{SparseMatrix, axpy, dot, max_abs};
use condensed::Condensed;
use dense::Dense;
#[cfg(feature = "pivoting")]
use pivoted::Pivoted;

/// Up to this size, a dense factorization with pivoting costs no more than a sparse one.
pub(crate) const LARGEST_DENSE: usize = 48;

const MOST_REFINEMENTS: usize = 8;

/// Refinement ends after this many steps in a row that each remove less than this share of the
/// squared residual.
const MOST_IDLE_STEPS: usize = 2;
const USEFUL_SHARE: f64 = 0.5;

/// A sparse factorization looks at the clock once in this many pivots.
const PIVOTS_PER_LOOK: usize = 16;

/// A correction is spent once this share of its squared image is left beside the earlier ones.
const DEPENDENT: f64 = 1e-20;

/// What stands in for pivoting in an indefinite matrix. The rows' shift is the root of the rounding
/// unit, which balances the error that it makes against the digits that its reciprocal costs.
const UNPIVOTED_SHIFT: Shift = Shift {
    primal: 1e-12,
    dual: 1e-8,
};

const CHAINED_SHIFT: Shift = Shift {
    dual: 0.0,
    ..UNPIVOTED_SHIFT
};

const NO_SHIFT: Shift = Shift {
    primal: 0.0,
    dual: 0.0,
};

/// What is added to the diagonal of the first block, and taken from that of the second.
#[derive(Clone, Copy)]
pub(crate) struct Shift {
    pub primal: f64,
    pub dual: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// The shifts make any order of pivots safe.
    Convex,
    /// The signs of the pivots are to be counted, and the shifts are too small to steady them.
    Indefinite,
    /// As `Indefinite`, but the rows come after their variables and need no shift. That suits a long
    /// chain of equations, whose matrix is so nearly singular that any shift drowns it.
    Chained,
    /// As `Convex`, where the weights are on the rows and most variables have none.
    Conic,
}

enum Factors {
    Dense(Dense),
    Sparse(Box<Condensed>),
    #[cfg(feature = "pivoting")]
    Pivoted(Box<Pivoted>),
}

pub(crate) struct Kkt {
    variables: usize,
    lower: SparseMatrix,
    hessian_diagonal: Vec<f64>,
    has_weight: Vec<bool>,
    factors: Factors,
    /// The factors in the order that is not in use, once both have been tried.
    spare: Option<Box<Condensed>>,
    is_late: Option<Box<dyn Fn() -> bool + Send>>,
    residual: Vec<f64>,
    /// Corrections, each with its weighted image. The images are orthonormal.
    corrections: Vec<[Vec<f64>; 2]>,
}

impl Kkt {
    /// `hessian` is a lower triangle whose rows end in the diagonal. Later values must fit these
    /// patterns. `has_weight` says which variables and rows always have a diagonal entry.
    pub fn new(
        hessian: &SparseMatrix,
        jacobian: &SparseMatrix,
        has_weight: impl Fn(usize) -> bool,
        kind: Kind,
        is_late: &dyn Fn() -> bool,
    ) -> Self {
        let n = hessian.nrows();
        let size = hessian.nrows() + jacobian.nrows();
        let mut lower = SparseMatrix {
            columns: size,
            ..hessian.clone()
        };
        for i in 0..jacobian.nrows() {
            lower.push_row(jacobian.row(i).chain([(n + i, 0.0)]));
        }
        let has_weight: Vec<bool> = (0..size).map(has_weight).collect();
        let factors = match size {
            ..=LARGEST_DENSE => Factors::Dense(Dense::new(size)),
            _ => Factors::Sparse(Condensed::new(&lower, n, &has_weight, kind, is_late).into()),
        };
        let hessian_diagonal = (0..n).map(|j| hessian.last_in_row(j)).collect();
        Self {
            variables: n,
            lower,
            hessian_diagonal,
            has_weight,
            factors,
            spare: None,
            is_late: None,
            residual: vec![0.0; size],
            corrections: Vec::new(),
        }
    }

    /// Whether the pivots are chosen for their stability, so that no shift is needed.
    pub fn is_pivoting(&self) -> bool {
        !matches!(self.factors, Factors::Sparse(_))
    }

    /// Whether the order in use is that of `Kind::Chained`. Its count of negative eigenvalues is
    /// not to be trusted.
    pub fn is_chained(&self) -> bool {
        matches!(&self.factors, Factors::Sparse(sparse) if sparse.kind == Kind::Chained)
    }

    /// Changes from the order of `Kind::Indefinite` to that of `Kind::Chained`, or back.
    pub fn reorder(&mut self) {
        let Factors::Sparse(sparse) = &mut self.factors else {
            return;
        };
        let is_late = || self.is_late.as_ref().is_some_and(|is_late| is_late());
        let spare = self.spare.get_or_insert_with(|| {
            Condensed::new(
                &self.lower,
                self.variables,
                &self.has_weight,
                Kind::Chained,
                &is_late,
            )
            .into()
        });
        spare.ldl.threads = sparse.ldl.threads;
        std::mem::swap(sparse, spare);
    }

    /// Chooses the pivots for their stability from now on, which takes several times as long.
    #[cfg(feature = "pivoting")]
    pub fn start_pivoting(&mut self) {
        self.spare = None;
        self.factors = Factors::Pivoted(Pivoted::new(&self.lower).into());
    }

    /// About how many multiplications a factorization takes, and a solve. Only the sparse
    /// factors without pivoting count theirs; the others pass for free.
    pub fn work(&self) -> (f64, f64) {
        match &self.factors {
            Factors::Sparse(sparse) => (
                sparse.ldl.operations(),
                (2 * sparse.ldl.entries() + 4 * self.lower.nonzeros()) as f64,
            ),
            _ => (0.0, 1.0),
        }
    }

    /// A sparse factorization fails as soon as `is_late` holds.
    pub fn set_resources(&mut self, threads: usize, is_late: Box<dyn Fn() -> bool + Send>) {
        self.is_late = Some(is_late);
        if let Factors::Sparse(sparse) = &mut self.factors {
            sparse.ldl.threads = threads;
        }
    }

    /// Without a Hessian, that block is zero.
    pub fn load(&mut self, hessian: Option<&SparseMatrix>, jacobian: &SparseMatrix) {
        let n = self.variables;
        let SparseMatrix { starts, values, .. } = &mut self.lower;
        match hessian {
            Some(hessian) => values[..starts[n]].copy_from_slice(&hessian.values),
            None => values[..starts[n]].fill(0.0),
        }
        for (entry, &end) in self.hessian_diagonal.iter_mut().zip(&starts[1..]) {
            *entry = values[end - 1];
        }
        for i in 0..jacobian.nrows() {
            values[starts[n + i]..starts[n + i + 1] - 1].copy_from_slice(jacobian.row_slices(i).1);
        }
    }

    /// Gives `D`, and then `E`, by the index in the whole matrix.
    pub fn set_diagonal(&mut self, entry: impl Fn(usize) -> f64) {
        for (i, &end) in self.lower.starts[1..].iter().enumerate() {
            self.lower.values[end - 1] = match self.hessian_diagonal.get(i) {
                Some(own) => own + entry(i),
                None => -entry(i),
            };
        }
    }

    /// Gives the number of negative eigenvalues, or `None` if the shifted matrix is singular.
    /// It may stop counting once there are more than there are rows.
    pub fn factor(&mut self) -> Option<usize> {
        let shift = if self.is_pivoting() {
            NO_SHIFT
        } else if self.is_chained() {
            CHAINED_SHIFT
        } else {
            UNPIVOTED_SHIFT
        };
        self.count_negative(shift)
    }

    /// As `factor`, for a matrix whose diagonal has shifts of its own.
    pub fn factor_unshifted(&mut self) -> Option<usize> {
        self.count_negative(NO_SHIFT)
    }

    fn count_negative(&mut self, shift: Shift) -> Option<usize> {
        let rows = self.lower.nrows() - self.variables;
        let mut negative = 0;
        let pivoted = self.factor_with(shift, |_, pivot| {
            negative += usize::from(pivot < 0.0);
            (pivot != 0.0 && pivot.is_finite() && negative <= rows).then_some(pivot)
        });
        if negative > rows {
            Some(negative)
        } else {
            pivoted.map(|count| count + negative)
        }
    }

    /// For a semidefinite `H`, where a pivot of the wrong sign can only be rounding. Returns
    /// whether it went well.
    pub fn factor_convex(&mut self, shift: Shift) -> bool {
        let n = self.variables;
        let has_its_sign =
            |i: usize, pivot: f64| (if i < n { pivot } else { -pivot }) > 0.0 && pivot.is_finite();
        self.factor_with(shift, |i, pivot| has_its_sign(i, pivot).then_some(pivot))
            .is_some()
    }

    /// As `factor_convex`, but a pivot that rounding has given the wrong sign is replaced by one of
    /// this size, and refinement makes up for it.
    pub fn factor_mending(&mut self, shift: Shift, replacement: f64) -> bool {
        let n = self.variables;
        let mend = |i: usize, pivot: f64| {
            let sign = if i < n { 1.0 } else { -1.0 };
            let mended = if sign * pivot > 0.0 {
                pivot
            } else {
                sign * replacement.max(pivot.abs())
            };
            pivot.is_finite().then_some(mended)
        };
        self.factor_with(shift, mend).is_some()
    }

    /// Pivots in a fixed order pass through `accept`. Others are chosen freely, and their negative
    /// ones counted.
    fn factor_with(
        &mut self,
        shift: Shift,
        mut accept: impl FnMut(usize, f64) -> Option<f64>,
    ) -> Option<usize> {
        let shift = |i: usize| {
            if i < self.variables {
                shift.primal
            } else {
                -shift.dual
            }
        };
        let is_late = || self.is_late.as_ref().is_some_and(|is_late| is_late());
        let mut accept = |i: usize, pivot: f64| {
            accept(i, pivot).filter(|_| !(i.is_multiple_of(PIVOTS_PER_LOOK) && is_late()))
        };
        match &mut self.factors {
            _ if is_late() => None,
            Factors::Dense(dense) => dense.factor(&self.lower, shift),
            #[cfg(feature = "pivoting")]
            Factors::Pivoted(pivoted) => pivoted.factor(&self.lower, shift),
            Factors::Sparse(sparse) => sparse
                .factor(&self.lower, |i, pivot| accept(i, pivot + shift(i)))
                .then_some(0),
        }
    }

    /// Solves until each block's residual is within its allowance, if a few refinements
    /// get there. Returns the largest residual, in allowances.
    pub fn solve(&mut self, rhs: &[f64], allowed: [f64; 2], x: &mut [f64]) -> f64 {
        let Self {
            variables,
            lower,
            factors,
            residual,
            corrections,
            ..
        } = self;
        let rescale = |vector: &mut [f64], factors: [f64; 2]| {
            let (first, second) = vector.split_at_mut(*variables);
            for value in first.iter_mut() {
                *value *= factors[0];
            }
            for value in second.iter_mut() {
                *value *= factors[1];
            }
        };
        let weights = allowed.map(f64::recip);
        x.copy_from_slice(rhs);
        factors.solve(x);
        if allowed == [f64::INFINITY; 2] {
            return 0.0;
        }
        for (r, b) in residual.iter_mut().zip(rhs) {
            *r = -b;
        }
        lower.add_symmetric_times(x, residual);
        rescale(residual, weights);

        // Each step minimizes the weighted residual over all corrections so far (Eisenstat, Elman
        // and Schultz 1983).
        let mut idle = 0;
        for k in 0..MOST_REFINEMENTS {
            if max_abs(residual) <= 1.0 || idle == MOST_IDLE_STEPS {
                break;
            }
            corrections.resize_with(corrections.len().max(k + 1), || [x.to_vec(), x.to_vec()]);
            let Some(([step, image], earlier)) = corrections[..=k].split_last_mut() else {
                break;
            };
            step.copy_from_slice(residual);
            rescale(step, allowed);
            factors.solve(step);
            image.fill(0.0);
            lower.add_symmetric_times(step, image);
            rescale(image, weights);
            let whole = dot(image, image);
            for [old_step, old_image] in earlier {
                let overlap = dot(image, old_image);
                axpy(-overlap, old_image, image);
                axpy(-overlap, old_step, step);
            }
            let squares = dot(image, image);
            let before = dot(residual, residual);
            if !(squares > DEPENDENT * whole && squares.is_finite()) {
                break;
            }
            let scale = squares.sqrt().recip();
            for (step, image) in step.iter_mut().zip(image.iter_mut()) {
                *step *= scale;
                *image *= scale;
            }
            let length = dot(image, residual);
            axpy(-length, step, x);
            axpy(-length, image, residual);
            idle = if length * length < USEFUL_SHARE * before {
                idle + 1
            } else {
                0
            };
        }
        if super::all_finite(x) {
            max_abs(residual)
        } else {
            f64::INFINITY
        }
    }
}

impl Factors {
    fn solve(&mut self, x: &mut [f64]) {
        match self {
            Self::Dense(dense) => dense.solve(x),
            #[cfg(feature = "pivoting")]
            Self::Pivoted(pivoted) => pivoted.solve(x),
            Self::Sparse(sparse) => sparse.solve(x),
        }
    }
}
