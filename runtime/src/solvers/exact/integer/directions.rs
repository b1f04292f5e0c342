//! Directions to branch in, where integers have wide ranges (Lenstra 1983; Aardal, Hurkens and
//! Lenstra 2000).
//!
//! `3.02 x - 1.51 y + 7.77 z = 15.1` leaves a long, thin region, and branching on `x` only moves
//! along it. Some whole combination of the integers takes few values there. Basis reduction finds
//! it, in the norm in which each row and each column has a range of one.

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::linalg::exact::basis_reduction::reduced_forms;
use crate::linalg::exact::{Arithmetic, Rational};
use crate::linalg::max_abs;
use crate::monitor::Monitor;
use crate::problem::{Bounds, Domain, LinearProblem};
use crate::solvers::simplex::{Relaxation, Relaxed};

/// An integer with a larger range than this is *wide*.
const WIDE: f64 = 20.0;

/// Beyond these sizes, the reduction and the exact relaxations would take too long.
const MOST_WIDE: usize = 16;
const MOST_COLUMNS: usize = 60;
const MOST_ROWS: usize = 60;

/// A range is taken to lie between these multiples of its largest coefficient.
const NARROWEST: f64 = 1e-12;
const WIDEST: f64 = 1e13;

/// A range of one is this many units of the whole numbers that are reduced.
const RESOLUTION: f64 = 1e30;

/// Forms with larger coefficients are not exact as floats.
const LARGEST_COEFFICIENT: i64 = 1_000_000_000_000_000;

/// Which integers are combined is a guess, so trees take turns to combine those with a larger range
/// than these. The others are branched on first, as they are.
const LEAST_COMBINED_RANGES: [f64; 3] = [1.0, WIDE, 0.0];

/// Where there are directions to branch in, the first tree has this many nodes, and each later one
/// twice as many.
const FIRST_NODES: u64 = 60;

/// A tree is likely to reach this many times as far above the root as the last one's bound.
pub(super) const REACH: f64 = 4.0;

/// On one path, a form is branched on this often before the others get their turn.
const BRANCHES_PER_TURN: usize = 3;

/// A whole combination of integer columns.
pub(super) type Form = Vec<(usize, i64)>;

/// Whether the problem is small, and has an integer that may be wide.
pub(crate) fn may_have_directions(problem: &LinearProblem) -> bool {
    let is_wide =
        |j: usize| problem.domains[j] == Domain::Integer && problem.columns[j].width() > WIDE;
    problem.columns.len() <= MOST_COLUMNS
        && problem.rows.len() <= MOST_ROWS
        && (0..problem.columns.len()).any(is_wide)
}

/// One of a series of trees, each with directions that suit what is known by then.
#[derive(Clone, Copy, Default)]
pub(super) struct Attempt(u32);

impl Attempt {
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    /// How many nodes it may take. Without forms, a further attempt would be no different.
    pub fn nodes(self, forms: &[Form]) -> u64 {
        if forms.is_empty() {
            return u64::MAX;
        }
        FIRST_NODES.saturating_mul(2_u64.saturating_pow(self.0))
    }
}

/// Forms that are whole just if the integers in them are. The first is the one to branch on first.
pub(super) fn directions(
    region: &LinearProblem,
    attempt: Attempt,
    monitor: &mut Monitor,
) -> Vec<Form> {
    let n = region.columns.len();
    let lines: Vec<(Vec<(usize, f64)>, Bounds)> = (0..n)
        .map(|j| (vec![(j, 1.0)], region.columns[j]))
        .chain((0..region.rows.len()).map(|i| (region.matrix.row(i).collect(), region.rows[i])))
        .collect();
    let widths: Vec<f64> = lines
        .iter()
        .map(|(terms, limits)| width(region, terms, *limits, monitor))
        .collect();
    let is_real = |j: &usize| region.domains[*j] == Domain::Real;
    let wider_than = |range: f64| {
        (0..n)
            .filter(|j| !is_real(j) && region.columns[*j].width() > range)
            .collect()
    };
    let least_range = LEAST_COMBINED_RANGES[attempt.0 as usize % LEAST_COMBINED_RANGES.len()];
    let Some(wide) = [least_range, WIDE]
        .map(wider_than)
        .into_iter()
        .find(|wide: &Vec<usize>| wide.len() <= MOST_WIDE)
    else {
        return Vec::new();
    };
    let mut vectors = vec![vec![IBig::ZERO; lines.len()]; n];
    for (k, (terms, _)) in lines
        .iter()
        .enumerate()
        .filter(|(_, (terms, _))| !terms.is_empty())
    {
        let largest = max_abs(&terms.iter().map(|term| term.1).collect::<Vec<_>>());
        let weight = RESOLUTION / widths[k].clamp(NARROWEST * largest, WIDEST * largest);
        for &(j, a) in terms {
            vectors[j][k] =
                (Rational::of(a).0 * RBig::try_from(weight).unwrap_or(RBig::ONE)).round();
        }
    }
    let pick = |j: usize| vectors[j].clone();
    let forms = reduced_forms(
        (0..n).filter(is_real).map(pick).collect(),
        wide.iter().copied().map(pick).collect(),
    );
    let as_form = |coefficients: Vec<IBig>| {
        let small = |a: IBig| {
            i64::try_from(a)
                .ok()
                .filter(|a| a.unsigned_abs() < LARGEST_COEFFICIENT.unsigned_abs())
        };
        let terms = wide
            .iter()
            .zip(coefficients)
            .filter(|(_, a)| *a != IBig::ZERO);
        terms
            .map(|(&j, a)| Some((j, small(a)?)))
            .collect::<Option<Form>>()
    };
    forms.into_iter().rev().filter_map(as_form).collect()
}

/// The variables to branch on.
pub(super) struct BranchingOrder {
    /// The integers that are in no form.
    narrow: Vec<usize>,
    /// The forms, and then the integers in them.
    wide: Vec<usize>,
}

impl BranchingOrder {
    /// The forms are the variables from `first_form` on.
    pub fn new(problem: &LinearProblem, forms: &[Form], first_form: usize) -> Self {
        let integers =
            (0..problem.columns.len()).filter(|&j| problem.domains[j] == Domain::Integer);
        let (wide, narrow): (Vec<_>, _) =
            integers.partition(|&j| forms.iter().flatten().any(|term| term.0 == j));
        Self {
            narrow,
            wide: (first_form..first_form + forms.len()).chain(wide).collect(),
        }
    }

    /// The most fractional of the narrow integers, or else the first other variable that is
    /// fractional. A region can turn out thin in another direction further down, so a variable that
    /// is often on the `path` lets the others by.
    pub fn fractional<'a>(
        &self,
        value: impl Fn(usize) -> &'a RBig,
        path: &[usize],
    ) -> Option<usize> {
        let is_fractional = |j: &usize| !value(*j).is_int();
        let distance = |j: &usize| (value(*j) - value(*j).round()).sqr();
        let turns =
            |j: &usize| path.iter().filter(|&earlier| earlier == j).count() / BRANCHES_PER_TURN;
        let narrow = self
            .narrow
            .iter()
            .copied()
            .filter(is_fractional)
            .max_by_key(distance);
        narrow.or_else(|| {
            self.wide
                .iter()
                .copied()
                .filter(is_fractional)
                .min_by_key(turns)
        })
    }
}

/// The range of a sum over the region's relaxation. A rough value will do.
fn width(
    region: &LinearProblem,
    terms: &[(usize, f64)],
    limits: Bounds,
    monitor: &mut Monitor,
) -> f64 {
    if limits.is_fixed() {
        return 0.0;
    }
    let mut problem = LinearProblem {
        offset: 0.0,
        ..region.clone()
    };
    let [least, negated_most] = [1.0, -1.0].map(|sign| {
        problem.cost.fill(0.0);
        for &(j, a) in terms {
            problem.cost[j] = sign * a;
        }
        match Relaxation::new(&problem, None).solve(f64::INFINITY, None, monitor) {
            Relaxed::Optimal(value) => value,
            _ => limits.times(sign).lower,
        }
    });
    (-negated_most - least).min(limits.width())
}
