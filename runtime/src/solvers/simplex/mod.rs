//! The sparse, bounded, revised simplex method, on `Ax + s = 0` with bounds on
//! `x` and `s` (Koberstein 2005; Huangfu and Hall 2018).

mod crossover;
mod dual;
mod dual_proof;
mod engine;
mod kept;
mod matrix;
mod method;
mod perturbation;
mod pricing;
mod primal;
mod ratio_test;
mod relaxation;
mod state;
mod tolerances;

use crate::monitor::Monitor;
use crate::problem::{Basis, Conclusion, LinearOutcome, LinearProblem};
use crate::reformulate::presolve::presolve;
use crate::reformulate::scaling::Scaling;
pub(crate) use crossover::crossover;
pub(crate) use dual_proof::DualProof;
use engine::Engine;
pub(crate) use kept::KeptRun;
pub(crate) use relaxation::{Relaxation, Relaxed, Saved};
use tolerances::Tolerances;

/// Below this many rows plus nonzeros, presolve costs more than it saves.
const WORTH_PRESOLVING: usize = 200;

/// How the dual simplex method picks the row that leaves the basis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pricing {
    /// Exact edge lengths: the fewest iterations, at one more solve in each.
    #[default]
    SteepestEdge,
    /// Harris's estimates of the edge lengths: cheaper iterations, but more of them.
    Devex,
}

/// The simplex method for linear models of any size.
///
/// `solve()` starts every linear program with it. It gains most from a warm start, so name it where
/// you solve many that are alike.
///
/// See Koberstein, *The dual simplex method, techniques for a fast and stable implementation*
/// (thesis, 2005).
///
/// ```
/// use optiform::{model, solvers::{Pricing, Simplex}};
///
/// let solver = Simplex::default().pricing(Pricing::Devex).presolve(false);
/// let best = model! { var x <= 3; maximize x; }.solve_with(solver)?;
/// assert_eq!(best.x, 3.0);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Simplex {
    pricing: Pricing,
    presolve: bool,
}

impl Default for Simplex {
    fn default() -> Self {
        Self {
            pricing: Pricing::default(),
            presolve: true,
        }
    }
}

/// How much speed a run gives up for accuracy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Care {
    Normal,
    /// Tighter tolerances and more stable pivots.
    Tight,
    /// As `Tight`, on the problem in the user's own units.
    Unscaled,
}

impl Simplex {
    /// Chooses the pricing rule.
    #[must_use]
    pub fn pricing(mut self, pricing: Pricing) -> Self {
        self.pricing = pricing;
        self
    }

    /// Whether to simplify the problem first. The default is yes.
    #[must_use]
    pub fn presolve(mut self, enabled: bool) -> Self {
        self.presolve = enabled;
        self
    }

    pub(crate) fn run(
        &self,
        problem: &LinearProblem,
        start: Option<&Basis>,
        care: Care,
        monitor: &mut Monitor,
    ) -> LinearOutcome {
        let large = problem.rows.len() + problem.matrix.nonzeros() >= WORTH_PRESOLVING;
        if self.presolve
            && large
            && start.is_none()
            && care == Care::Normal
            && let Some((reduced, postsolve)) = presolve(problem, monitor)
        {
            let outcome = postsolve.undo(
                problem,
                &reduced,
                self.run_scaled(&reduced, None, care, monitor),
            );
            return self.certified(problem, outcome, care, monitor);
        }
        self.run_scaled(problem, start, care, monitor)
    }

    /// A certificate must speak of the original rows, so after presolve it is found again there.
    pub(crate) fn certified(
        &self,
        problem: &LinearProblem,
        outcome: LinearOutcome,
        care: Care,
        monitor: &mut Monitor,
    ) -> LinearOutcome {
        match outcome.conclusion {
            Conclusion::Optimal | Conclusion::Stopped(_) => outcome,
            _ => self.run_scaled(problem, Some(&outcome.basis), care, monitor),
        }
    }

    fn run_scaled(
        &self,
        problem: &LinearProblem,
        start: Option<&Basis>,
        care: Care,
        monitor: &mut Monitor,
    ) -> LinearOutcome {
        self.begin(problem, start, care)
            .proceed(f64::INFINITY, monitor)
    }

    /// A run on the problem as it is, without presolve.
    pub(crate) fn begin(
        &self,
        problem: &LinearProblem,
        start: Option<&Basis>,
        care: Care,
    ) -> SimplexRun {
        let scaling = if care == Care::Unscaled {
            Scaling::none(problem)
        } else {
            Scaling::balanced(problem)
        };
        let tolerances = if care == Care::Normal {
            Tolerances::NORMAL
        } else {
            Tolerances::TIGHT
        };
        let mut engine = Engine::new(
            scaling.apply(problem),
            scaling.objective_unit(),
            self.pricing,
            tolerances,
        );
        if let Some(basis) = start {
            engine.load(basis);
        }
        SimplexRun { scaling, engine }
    }
}

/// A run that can pause.
pub(crate) struct SimplexRun {
    scaling: Scaling,
    engine: Engine,
}

impl SimplexRun {
    /// From now on, only this share of the work of hyper-sparse iterations counts.
    pub fn discount_hyper_sparse(&mut self, share: f64) {
        self.engine.state.hyper_sparse_discount = share;
    }

    pub fn unspent(&self) -> f64 {
        self.engine.state.work_left.max(0.0)
    }

    /// Stops, as if at a limit, once this much more work is done or is plainly not enough.
    pub fn proceed(&mut self, work: f64, monitor: &mut Monitor) -> LinearOutcome {
        self.engine.state.work_left = work;
        let mut outcome = self.engine.solve(monitor);
        self.scaling.undo(&mut outcome);
        outcome
    }
}
