//! Directions to branch in, where integers have wide ranges (Lenstra 1983; Aardal, Hurkens and Lenstra 2000).
//!
//! `3.02 x - 1.51 y + 7.77 z = 15.1` leaves a long, thin region, and branching on `x` only moves along it. Some whole
//! combination of the integers takes few values there. Basis reduction finds it, in the norm in which each row and
//! each column has a range of one.

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::linalg::exact::basis_reduction::reduced_forms;
use crate::linalg::exact::{Arithmetic, Rational};
use crate::linalg::max_abs;
use crate::problem::{Bounds, Domain, LinearProblem, Monitor};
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

/// A whole combination of integer columns.
pub(crate) type Form = Vec<(usize, i64)>;

/// Whether the problem is small, and has an integer that may be wide.
pub(crate) fn may_have_directions(problem: &LinearProblem) -> bool {
    let is_wide = |j: usize| problem.domains[j] == Domain::Integer && problem.columns[j].width() > WIDE;
    problem.columns.len() <= MOST_COLUMNS && problem.rows.len() <= MOST_ROWS && (0..problem.columns.len()).any(is_wide)
}

/// Forms that are whole just if the wide integers are. The first is the one to branch on first.
pub(crate) fn directions(region: &LinearProblem, monitor: &mut Monitor) -> Vec<Form> {
    let n = region.columns.len();
    let lines: Vec<(Vec<(usize, f64)>, Bounds)> = (0..n)
        .map(|j| (vec![(j, 1.0)], region.columns[j]))
        .chain((0..region.rows.len()).map(|i| (region.matrix.row(i).collect(), region.rows[i])))
        .collect();
    let widths: Vec<f64> = lines.iter().map(|(terms, limits)| width(region, terms, *limits, monitor)).collect();
    let is_real = |j: &usize| region.domains[*j] == Domain::Real;
    // A wide integer is often narrow in the region just because an equation ties it down.
    let wide: Vec<usize> = (0..n).filter(|j| !is_real(j) && region.columns[*j].width() > WIDE).collect();
    if wide.is_empty() || wide.len() > MOST_WIDE {
        return Vec::new();
    }
    let mut vectors = vec![vec![IBig::ZERO; lines.len()]; n];
    for (k, (terms, _)) in lines.iter().enumerate().filter(|(_, (terms, _))| !terms.is_empty()) {
        let largest = max_abs(&terms.iter().map(|term| term.1).collect::<Vec<_>>());
        let weight = RESOLUTION / widths[k].clamp(NARROWEST * largest, WIDEST * largest);
        for &(j, a) in terms {
            vectors[j][k] = (Rational::of(a).0 * RBig::try_from(weight).unwrap_or(RBig::ONE)).round();
        }
    }
    let pick = |j: usize| vectors[j].clone();
    let forms = reduced_forms((0..n).filter(is_real).map(pick).collect(), wide.iter().copied().map(pick).collect());
    let as_form = |coefficients: Vec<IBig>| {
        let small = |a: IBig| i64::try_from(a).ok().filter(|a| a.unsigned_abs() < LARGEST_COEFFICIENT.unsigned_abs());
        let terms = wide.iter().zip(coefficients).filter(|(_, a)| *a != IBig::ZERO);
        terms.map(|(&j, a)| Some((j, small(a)?))).collect::<Option<Form>>()
    };
    forms.into_iter().rev().filter_map(as_form).collect()
}

/// The range of a sum over the region's relaxation. A rough value will do.
fn width(region: &LinearProblem, terms: &[(usize, f64)], limits: Bounds, monitor: &mut Monitor) -> f64 {
    if limits.is_fixed() {
        return 0.0;
    }
    let mut problem = LinearProblem { offset: 0.0, ..region.clone() };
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
