//! Puts the simplex method's conclusions to the test of a [`DualProof`], and solves again with more
//! care if they fail.

use super::{Relaxation, Relaxed};
use crate::linalg::max_abs;
use crate::monitor::Monitor;
use crate::problem::referee::Claim;
use crate::problem::{Basis, LinearProblem};
use crate::solvers::simplex::dual_proof::DualProof;
use crate::solvers::simplex::state::Status;
use crate::solvers::simplex::tolerances::Tolerances;

/// A weight has cancelled if it is this share of its terms. The second share is for multipliers
/// that have been refined at the tightest tolerance, and is what the check of a continuous
/// program's certificate allows.
const CANCELLED: f64 = 1e-12;
const CANCELLED_AT_BEST: f64 = 1e-11;

/// A multiplier of this share of the largest one, in the scaled problem, is noise from the factors.
const NOISE: f64 = 1e-14;

/// A proof that falls short of the simplex method's objective by this share of it, or of a typical
/// cost, will do.
const SHORTFALL: f64 = 1e-9;

/// A lenient solve takes violations up to this for rounding, and up to this share of the largest
/// value.
const LENIENT: f64 = 1e-7;
const LENIENT_SHARE: f64 = 1e-13;

/// The ways to solve, in the order in which they are tried.
#[derive(Clone, Copy, PartialEq)]
enum Attempt {
    Usual,
    /// With fresh factors and a tight dual tolerance: a small reduced cost matters beside a wide
    /// range.
    Tight,
    /// As `Tight`, for rows that conflict by less than can be proved.
    Lenient,
    /// As `Lenient`, and without the inherited basis.
    FromSlacks,
}

impl Relaxation {
    /// As `solve`, but a conclusion is one that `proof` shows, and `Optimal` holds the bound that
    /// it shows. `problem` is the one that this relaxation was made from.
    pub fn solve_with_proof(
        &mut self,
        problem: &LinearProblem,
        cutoff: f64,
        monitor: &mut Monitor,
    ) -> Relaxed {
        for attempt in [
            Attempt::Usual,
            Attempt::Tight,
            Attempt::Lenient,
            Attempt::FromSlacks,
        ] {
            let claimed = match attempt {
                Attempt::Usual => self.solve(cutoff, None, monitor),
                _ => self.solve_carefully(problem, attempt, monitor),
            };
            let proved = match claimed {
                Relaxed::Infeasible => {
                    (self.prove(problem, Claim::Infeasible, attempt) > 0.0).then_some(claimed)
                }
                Relaxed::Cutoff => {
                    (self.prove(problem, Claim::Bound, attempt) > cutoff).then_some(claimed)
                }
                Relaxed::Optimal(value) => self.prove_optimum(problem, value, cutoff, attempt),
                Relaxed::Unbounded => (attempt != Attempt::Usual).then_some(claimed),
                Relaxed::Unfinished(_) | Relaxed::Failed => {
                    monitor.limit().map(|_| Relaxed::Failed)
                }
            };
            if let Some(relaxed) = proved {
                return relaxed;
            }
        }
        Relaxed::Failed
    }

    /// As `solve`, but `Infeasible` and `Cutoff` become `Failed` unless `proof` shows them at the
    /// first try.
    pub fn estimate(
        &mut self,
        problem: &LinearProblem,
        cutoff: f64,
        most_steps: Option<u64>,
        monitor: &mut Monitor,
    ) -> Relaxed {
        match self.solve(cutoff, most_steps, monitor) {
            Relaxed::Infeasible
                if self.prove(problem, Claim::Infeasible, Attempt::Usual) <= 0.0 =>
            {
                Relaxed::Failed
            }
            Relaxed::Cutoff if self.prove(problem, Claim::Bound, Attempt::Usual) <= cutoff => {
                Relaxed::Failed
            }
            relaxed => relaxed,
        }
    }

    /// What shows the last conclusion.
    pub fn proof(&self) -> &DualProof {
        &self.proof
    }

    fn prove_optimum(
        &mut self,
        problem: &LinearProblem,
        value: f64,
        cutoff: f64,
        attempt: Attempt,
    ) -> Option<Relaxed> {
        self.write_proof(problem, Claim::Bound, attempt);
        let bound = self.proof.least(&self.bounds);
        let is_close =
            value - bound.most() <= SHORTFALL * value.abs().max(self.scaling.objective_unit());
        if bound.least() > cutoff {
            Some(Relaxed::Cutoff)
        } else if is_close || (attempt != Attempt::Usual && bound.value.is_finite()) {
            Some(Relaxed::Optimal(bound.least()))
        } else {
            None
        }
    }

    /// The bound that the current multipliers show.
    fn prove(&mut self, problem: &LinearProblem, claim: Claim, attempt: Attempt) -> f64 {
        self.write_proof(problem, claim, attempt);
        self.proof.least(&self.bounds).least()
    }

    fn write_proof(&mut self, problem: &LinearProblem, claim: Claim, attempt: Attempt) {
        let is_refined = attempt != Attempt::Usual;
        let multipliers = self.multipliers(claim, is_refined);
        let cancelled = if is_refined {
            CANCELLED_AT_BEST
        } else {
            CANCELLED
        };
        self.proof
            .combine(problem, claim, multipliers.into_iter(), cancelled);
        self.proof.set_point(self.point());
    }

    /// The duals, or the ray behind the last `Infeasible`, by row. Each is positive on a lower and
    /// negative on an upper limit, and those that rest on no limit are left out.
    pub fn multipliers(&mut self, claim: Claim, is_refined: bool) -> Vec<(usize, f64)> {
        let state = &mut self.engine.state;
        let (place, sign) = self.witness;
        let mut scaled = match claim {
            Claim::Bound => state.compute_prices().values.clone(),
            Claim::Infeasible => {
                state.compute_rho(place);
                state.rho.values.iter().map(|y| sign * y).collect()
            }
        };
        for _ in 0..if is_refined { 2 } else { 0 } {
            state.refine_prices(&mut scaled, |state, k| match claim {
                Claim::Bound => state.true_cost[state.basic[k] as usize],
                Claim::Infeasible => sign * f64::from(k == place),
            });
        }
        let noise = NOISE * max_abs(&scaled);
        let unit = if claim == Claim::Bound {
            self.scaling.objective_unit()
        } else {
            1.0
        };
        let counts = |&(i, y): &(usize, f64)| {
            let slack = self.bounds.len() + i;
            let is_witness = claim == Claim::Infeasible && state.basic[place] as usize == slack;
            y.abs() > noise
                && (state.status[slack] != Status::Basic || is_witness)
                && state.true_bounds[slack].cheapest(-y).is_finite()
        };
        scaled
            .into_iter()
            .enumerate()
            .filter(counts)
            .map(|(i, y)| (i, y * self.scaling.rows[i] * unit))
            .collect()
    }

    fn solve_carefully(
        &mut self,
        problem: &LinearProblem,
        attempt: Attempt,
        monitor: &mut Monitor,
    ) -> Relaxed {
        let primal = match attempt {
            Attempt::Usual | Attempt::Tight => Tolerances::NORMAL.primal,
            Attempt::Lenient | Attempt::FromSlacks => {
                LENIENT.max(LENIENT_SHARE * max_abs(&self.state().values()))
            }
        };
        if attempt == Attempt::FromSlacks {
            self.load(&Basis::of_slacks(problem));
            self.engine.warm = false;
        } else {
            self.load(&self.basis());
        }
        self.engine.state.tolerances = Tolerances {
            primal,
            ..Tolerances::TIGHT
        };
        let relaxed = self.solve(f64::INFINITY, None, monitor);
        self.engine.state.tolerances = Tolerances::NORMAL;
        relaxed
    }
}
