//! The floating-point relaxation that guides the exact tree. Nothing rests on what it says.

use dashu_int::{IBig, UBig};

use crate::linalg::{max_abs, sort_by_number};
use crate::monitor::Monitor;
use crate::problem::referee::{Claim, Multipliers};
use crate::problem::{Basis, Bounds, Domain, LinearProblem};
use crate::solvers::search::INTEGRALITY;
use crate::solvers::search::branching::{Branch, LOOKAHEAD, PseudoCosts, STRONG_STEPS, score};
use crate::solvers::simplex::{Relaxation, Relaxed};

/// A multiplier is rounded to this many bits below the largest one.
const MULTIPLIER_BITS: i32 = 62;

/// Beside `INTEGRALITY`, a value must be this share of the point's largest away from a whole number
/// to be fractional.
const BLUR: f64 = 1e-12;

/// What strong branching takes for the rise of a branch that holds nothing.
const DECISIVE_RISE: f64 = 1e30;

pub(super) struct Guide {
    lp: Relaxation,
    integers: Vec<usize>,
    pseudo_costs: PseudoCosts,
}

impl Guide {
    pub fn new(problem: &LinearProblem) -> Self {
        Self {
            lp: Relaxation::new(problem, None),
            integers: (0..problem.columns.len())
                .filter(|&j| problem.domains[j] == Domain::Integer)
                .collect(),
            pseudo_costs: PseudoCosts::new(problem.columns.len()),
        }
    }

    pub fn set_bounds(&mut self, bounds: &[Bounds]) {
        for &j in &self.integers {
            self.lp.set_bounds(j, bounds[j]);
        }
    }

    pub fn load(&mut self, basis: &Basis) {
        self.lp.load(basis);
    }

    pub fn basis(&self) -> Basis {
        self.lp.basis()
    }

    pub fn solve(&mut self, cutoff: f64, monitor: &mut Monitor) -> Relaxed {
        self.lp.solve(cutoff, None, monitor)
    }

    pub fn record(&mut self, branch: &Branch, rise: f64) {
        self.pseudo_costs.record(branch, rise);
    }

    /// The current multipliers, over a power of two.
    pub fn multipliers(&mut self, claim: Claim) -> Multipliers {
        let multipliers = self.lp.multipliers(claim, false);
        let largest = multipliers
            .iter()
            .fold(f64::EPSILON, |most, (_, y)| y.abs().max(most));
        let bits = (MULTIPLIER_BITS - largest.log2().ceil() as i32).max(0);
        let whole = |(i, y): (usize, f64)| (i, IBig::from((y * 2f64.powi(bits)) as i128));
        Multipliers {
            numerators: multipliers.into_iter().map(whole).collect(),
            denominator: UBig::ONE << bits as usize,
        }
    }

    /// Reliability branching at the relaxation's optimum, which is `value`. `None` if no integer is
    /// plainly fractional.
    pub fn choose(
        &mut self,
        value: f64,
        cutoff: f64,
        monitor: &mut Monitor,
    ) -> Option<[Branch; 2]> {
        let x = self.lp.point();
        let blur = INTEGRALITY + BLUR * max_abs(&x);
        let fractional = self
            .integers
            .iter()
            .copied()
            .filter(|&j| (x[j] - x[j].round()).abs() > blur);
        let estimated = |pair: &[Branch; 2]| {
            score(
                pair.each_ref()
                    .map(|branch| self.pseudo_costs.estimate(branch)),
            )
        };
        let pairs = fractional.map(|j| Branch::pair(j, x[j], x[j].floor()));
        let mut candidates: Vec<(f64, [Branch; 2])> =
            pairs.map(|pair| (estimated(&pair), pair)).collect();
        sort_by_number(&mut candidates, |candidate| -candidate.0);
        let mut best = (f64::NEG_INFINITY, candidates.first()?.1);
        let mut waited = 0;
        for (mut merit, pair) in candidates {
            if waited < LOOKAHEAD && !self.pseudo_costs.is_reliable(pair[0].column) {
                merit = score(pair.map(|branch| self.try_branch(&branch, value, cutoff, monitor)));
                waited += 1;
            }
            if merit > best.0 {
                best = (merit, pair);
                waited = 0;
            }
        }
        Some(best.1)
    }

    /// The rise of the bound after a few steps.
    fn try_branch(
        &mut self,
        branch: &Branch,
        value: f64,
        cutoff: f64,
        monitor: &mut Monitor,
    ) -> f64 {
        let saved = self.lp.save();
        let bounds = self.lp.bounds()[branch.column];
        self.lp
            .set_bounds(branch.column, bounds.intersect(branch.bounds));
        let relaxed = self.lp.solve(cutoff, Some(STRONG_STEPS), monitor);
        self.lp.set_bounds(branch.column, bounds);
        self.lp.restore(&saved);
        match relaxed {
            Relaxed::Optimal(reached) | Relaxed::Unfinished(reached) => {
                self.pseudo_costs.record(branch, reached - value);
                reached - value
            }
            Relaxed::Infeasible | Relaxed::Cutoff => DECISIVE_RISE,
            Relaxed::Unbounded | Relaxed::Failed => 0.0,
        }
    }
}
