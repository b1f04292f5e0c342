//! Puts a linear solver's claim to the test, and has the simplex method try again until one passes.

use super::job::Job;
use crate::monitor::{Limit, Monitor};
use crate::outcome::Error;
use crate::problem::{Basis, Conclusion, LinearOutcome, LinearProblem, Place};
use crate::solvers::simplex::{Care, Simplex};
use crate::stated::kinks::Kinks;
use crate::verify::certificate::{Farkas, prove_infeasible, prove_unbounded};
use crate::verify::linear::Flaw;
use crate::verify::{linear, whole};

/// The room for rounding is set at the last point, which may have been far from the solution. So it
/// is set again.
const WIDENINGS: usize = 2;

pub(crate) enum Proof {
    Optimal,
    Infeasible(Farkas),
    /// A ray from the outcome's point.
    Unbounded(Vec<f64>),
    Stopped {
        limit: Limit,
        feasible: bool,
    },
    Failed(Flaw),
}

pub(crate) struct Checked {
    pub proof: Proof,
    pub outcome: LinearOutcome,
}

/// Where an attempt starts.
#[derive(Clone, Copy, PartialEq)]
enum Start {
    LastBasis,
    Scratch,
}

#[derive(Clone, Copy)]
pub(crate) struct Checker<'a> {
    pub tolerance: f64,
    /// A solver may leave a kink's column slack where that costs nothing. These get their values.
    pub kinks: Option<&'a Kinks>,
}

impl<'a> Checker<'a> {
    /// For a problem of any origin.
    pub fn new(tolerance: f64) -> Self {
        Self {
            tolerance,
            kinks: None,
        }
    }

    /// For the job's own problem.
    pub fn of(job: &Job<'a>) -> Result<Self, Error> {
        let kinks = Some(&job.model.kinks).filter(|kinks| !kinks.is_empty());
        Ok(Self {
            tolerance: job.options.tolerance()?,
            kinks,
        })
    }

    pub fn check(self, problem: &LinearProblem, mut outcome: LinearOutcome) -> Checked {
        linear::tidy(problem, &mut outcome.point, &mut outcome.duals);
        if let Some(kinks) = self.kinks {
            kinks.evaluate(&mut outcome.point);
        }
        let feasible = || linear::feasible(problem, &outcome.point, self.tolerance);
        let proof = match &outcome.conclusion {
            Conclusion::Optimal => {
                linear::optimal(problem, &outcome.point, &outcome.duals, self.tolerance)
                    .map(|()| Proof::Optimal)
            }
            Conclusion::Infeasible(multipliers) => prove_infeasible(problem, multipliers)
                .map(Proof::Infeasible)
                .ok_or(Flaw::Certificate),
            Conclusion::Unbounded(direction) => feasible().and_then(|()| {
                prove_unbounded(problem, direction)
                    .map(Proof::Unbounded)
                    .ok_or(Flaw::Certificate)
            }),
            &Conclusion::Stopped(limit) => Ok(Proof::Stopped {
                limit,
                feasible: feasible().is_ok(),
            }),
            Conclusion::Stalled => feasible().and(Err(Flaw::Certificate)),
        };
        Checked {
            proof: proof.unwrap_or_else(Proof::Failed),
            outcome,
        }
    }

    /// The start may be of a smaller problem, whose columns and rows come first in this one.
    pub fn simplex(
        self,
        simplex: &Simplex,
        problem: &LinearProblem,
        mut start: Option<Basis>,
        monitor: &mut Monitor,
    ) -> Checked {
        if let Some(basis) = &mut start {
            basis.columns.resize(problem.columns.len(), Place::Lower);
            basis.rows.resize(problem.rows.len(), Place::Basic);
        }
        self.with_retries(
            simplex,
            problem,
            simplex.run(problem, start.as_ref(), Care::Normal, monitor),
            monitor,
        )
    }

    pub fn with_retries(
        self,
        simplex: &Simplex,
        problem: &LinearProblem,
        outcome: LinearOutcome,
        monitor: &mut Monitor,
    ) -> Checked {
        let checked = self.polish(simplex, problem, self.check(problem, outcome), monitor);
        let checked = self.retry(simplex, problem, checked, Start::Scratch, monitor);
        let checked = self.retry_relaxed(simplex, problem, checked, monitor);
        self.sharpen(simplex, problem, checked, monitor)
    }

    /// A large limit excuses a large violation, which a vertex has only where a row of huge terms
    /// has passed its rounding on. With room for that rounding in its own row, the other rows may
    /// then hold as their user reads them.
    fn sharpen(
        self,
        simplex: &Simplex,
        problem: &LinearProblem,
        checked: Checked,
        monitor: &mut Monitor,
    ) -> Checked {
        let is_optimal = |checked: &Checked| matches!(checked.proof, Proof::Optimal);
        let is_sharp = |checked: &Checked| {
            whole::feasible(problem, &checked.outcome.point, self.tolerance).is_ok()
        };
        let may_be_blunt = is_optimal(&checked)
            && !checked.outcome.basis.columns.is_empty()
            && problem
                .rows
                .iter()
                .any(|limits| limits.magnitude() > whole::LARGEST_SCALE);
        if !may_be_blunt || is_sharp(&checked) {
            return checked;
        }
        let widened = problem.widened_for_rounding(&checked.outcome.point);
        let next = self.check(
            problem,
            simplex.run(&widened, Some(&checked.outcome.basis), Care::Tight, monitor),
        );
        if is_optimal(&next) && is_sharp(&next) {
            next
        } else {
            checked
        }
    }

    /// Where values are huge, rounding exceeds the simplex method's tolerances. So it solves
    /// without the far bounds, and with room for that rounding in each row. The result is checked
    /// on the problem itself.
    fn retry_relaxed(
        self,
        simplex: &Simplex,
        problem: &LinearProblem,
        mut checked: Checked,
        monitor: &mut Monitor,
    ) -> Checked {
        if !matches!(checked.proof, Proof::Failed(_)) {
            return checked;
        }
        for base in problem.without_far_ends().iter().chain([problem]) {
            let mut outcome = simplex.run(base, None, Care::Normal, monitor);
            for _ in 0..WIDENINGS {
                if let Conclusion::Infeasible(_) | Conclusion::Stalled = outcome.conclusion {
                    let widened = base.widened_for_rounding(&outcome.point);
                    outcome = simplex.run(&widened, Some(&outcome.basis), Care::Normal, monitor);
                }
            }
            if !std::ptr::eq(base, problem) {
                if !problem.is_within_far_ends(&outcome.point) {
                    continue;
                }
                // A variable without its bounds may rest at zero, which no basis of the problem can
                // say.
                outcome.basis = Basis::default();
            }
            checked = self.check(problem, outcome);
            if !matches!(checked.proof, Proof::Failed(_)) {
                break;
            }
        }
        checked
    }

    /// Goes on from the basis of a result that failed its check, with more care.
    pub fn polish(
        self,
        simplex: &Simplex,
        problem: &LinearProblem,
        checked: Checked,
        monitor: &mut Monitor,
    ) -> Checked {
        self.retry(simplex, problem, checked, Start::LastBasis, monitor)
    }

    fn retry(
        self,
        simplex: &Simplex,
        problem: &LinearProblem,
        mut checked: Checked,
        start: Start,
        monitor: &mut Monitor,
    ) -> Checked {
        for care in [Care::Tight, Care::Unscaled] {
            if matches!(checked.proof, Proof::Failed(_)) {
                let basis = (start == Start::LastBasis).then_some(&checked.outcome.basis);
                checked = self.check(problem, simplex.run(problem, basis, care, monitor));
            }
        }
        checked
    }
}
