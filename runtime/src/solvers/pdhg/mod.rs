//! The primal-dual hybrid gradient method for linear programs (Applegate et al. 2021), with
//! reflection, Halpern's anchor and restarts (Lu and Yang 2024).

mod iterates;
mod restarts;

use crate::monitor::{Monitor, Progress, Subject};
use crate::problem::{Basis, Conclusion, LinearOutcome, LinearProblem, PrimalDual, Residuals};
use crate::reformulate::presolve::presolve;
use crate::reformulate::scaling::Scaling;

use iterates::Iterates;
use restarts::{Balance, Epoch};

/// The residuals cost several steps, so they are looked at only this often.
const STEPS_PER_LOOK: u64 = 100;

/// After a point has been refused, the next must have this share of its residuals.
const NEXT_OFFER: f64 = 0.8;

/// The method gives up if its residuals have not halved within this many steps, and this many
/// times all the steps before.
const PATIENCE: u64 = 2_000_000;
const PATIENCE_FACTOR: u64 = 4;

/// A first-order method for linear programs that are too large to factor. A step is two products
/// with the matrix, and it needs little memory beside that matrix.
///
/// It reaches a few digits early and the last ones late, so it is mostly used with
/// [`accuracy`](Self::accuracy). Its solution is no vertex, and has no basis.
///
/// It needs the feature `pdhg`.
///
/// See Applegate et al., *Practical large-scale linear programming using primal-dual hybrid
/// gradient* (2021), and Lu and Yang, *Restarted Halpern PDHG for linear programming* (2024).
///
/// ```
/// use optiform::{model, solvers::Pdhg};
///
/// let plan = model! { var x, y >= 0; maximize 4 * x + 2 * y; 3 * x + 2 * y <= 600; 4 * x + y <= 400; };
/// let best = plan.solve_with(Pdhg::default().accuracy(1e-4))?;
/// assert!((best.x - 40.0).abs() < 0.1);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pdhg {
    presolve: bool,
    pub(crate) accuracy: Option<f64>,
}

impl Default for Pdhg {
    fn default() -> Self {
        Self {
            presolve: true,
            accuracy: None,
        }
    }
}

/// Says which points will do, and how to get there.
pub(crate) struct Goal<'a> {
    pub weight: Weight,
    /// No point with larger residuals is offered.
    pub residuals: f64,
    pub accept: &'a dyn Fn(&PrimalDual) -> bool,
    /// What a direction in the variables and the duals proves about a problem, if anything.
    pub read_ray: fn(&LinearProblem, &PrimalDual) -> Option<Conclusion>,
}

impl Pdhg {
    option! {
        /// Whether to simplify the program first. The default is yes.
        presolve: bool
    }
    option! {
        /// Stops once the norm of the rows' violations, that of the duals' and the gap are each at
        /// most this share of the size of the model's numbers. A single small row may then be far
        /// off, so the status is [`Approximate`](crate::Status::Approximate) unless the result also
        /// passes the usual check. By default the method goes on until it does.
        accuracy: f64
    }

    /// An unbounded problem comes back with its ray, at a point that need not be feasible.
    pub(crate) fn run(
        &self,
        problem: &LinearProblem,
        goal: &Goal,
        monitor: &mut Monitor,
    ) -> LinearOutcome {
        let Some((reduced, postsolve)) =
            self.presolve.then(|| presolve(problem, monitor)).flatten()
        else {
            return iterate(problem, goal, monitor);
        };
        let restored = |point: &PrimalDual| {
            let reduced_costs = reduced.reduced_costs(&point.duals);
            within_bounds(
                problem,
                postsolve.undo_without_basis(problem, point, &reduced_costs, &[]),
            )
        };
        let accept = &|point: &PrimalDual| (goal.accept)(&restored(point));
        let LinearOutcome {
            conclusion,
            point: x,
            duals,
            ..
        } = iterate(&reduced, &Goal { accept, ..*goal }, monitor);
        match conclusion {
            Conclusion::Optimal | Conclusion::Stopped(_) => {
                outcome(conclusion, restored(&PrimalDual { x, duals }))
            }
            // A ray does not carry over from the reduced problem.
            _ => iterate(problem, goal, monitor),
        }
    }
}

/// Undoing a scaling or a reduction may round a value to just beyond its bound.
fn within_bounds(problem: &LinearProblem, mut point: PrimalDual) -> PrimalDual {
    for (value, bounds) in point.x.iter_mut().zip(&problem.columns) {
        *value = bounds.nearest(*value);
    }
    point
}

fn outcome(conclusion: Conclusion, point: PrimalDual) -> LinearOutcome {
    LinearOutcome {
        conclusion,
        point: point.x,
        duals: point.duals,
        basis: Basis::default(),
    }
}

fn iterate(problem: &LinearProblem, goal: &Goal, monitor: &mut Monitor) -> LinearOutcome {
    let mut run = Run::new(problem, goal.weight, monitor);
    let mut offer_at = goal.residuals;
    let mut last_halving = (0, f64::INFINITY);
    loop {
        let limit = (0..STEPS_PER_LOOK).find_map(|_| {
            monitor.limit().or_else(|| {
                run.step(monitor);
                None
            })
        });
        let point = run.point();
        if let Some(limit) = limit {
            return outcome(Conclusion::Stopped(limit), point);
        }
        let residuals = Residuals::at(problem, &point);
        let worst = residuals.worst();
        if worst <= offer_at {
            if (goal.accept)(&point) {
                return outcome(Conclusion::Optimal, point);
            }
            offer_at = NEXT_OFFER * worst;
        }
        if worst < 0.5 * last_halving.1 {
            last_halving = (run.steps, worst);
        }
        let is_stuck = run.steps > PATIENCE + PATIENCE_FACTOR * last_halving.0;
        if is_stuck || run.balance.has_run_away(residuals) || worst == 0.0 || worst.is_infinite() {
            return outcome(Conclusion::Stalled, point);
        }
        if run.is_restart_due() {
            if let Some(conclusion) = (goal.read_ray)(problem, &run.drift()) {
                return outcome(conclusion, point);
            }

            run.restart(residuals);
        }
    }
}

/// What happens to the primal weight at a restart.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Weight {
    /// The method stalls if this weight runs away, as it does where there is no optimum.
    Balanced,
    /// This is slower, but converges wherever there is an optimum.
    Fixed,
}

/// The method at work on one problem.
struct Run<'a> {
    problem: &'a LinearProblem,
    scaling: Scaling,
    iterates: Iterates,
    weight: Weight,
    balance: Balance,
    epoch: Epoch,
    steps: u64,
    threads: usize,
}

impl<'a> Run<'a> {
    fn new(problem: &'a LinearProblem, weight: Weight, monitor: &mut Monitor) -> Self {
        let scaling = Scaling::for_first_order(problem);
        let scaled = scaling.apply(problem);
        let start = PrimalDual {
            x: scaled
                .columns
                .iter()
                .map(|bounds| bounds.nearest(0.0))
                .collect(),
            duals: vec![0.0; scaled.rows.len()],
        };
        let iterates = Iterates::new(&scaled, &start);
        let threads = match iterates.useful_threads() {
            1 => 1,
            useful => useful.min(monitor.threads()),
        };
        Self {
            problem,
            scaling,
            iterates,
            weight,
            balance: Balance::new(&scaled),
            epoch: Epoch::default(),
            steps: 0,
            threads,
        }
    }

    fn step(&mut self, monitor: &mut Monitor) {
        let weight = self.balance.primal_weight();
        self.iterates.step(weight, self.threads);
        self.steps += 1;
        if self.iterates.steps_since_restart() == 1 {
            self.epoch = Epoch::starting_at(self.iterates.fixed_point_error(weight));
        }
        monitor.record(|| {
            let residuals = Residuals::at(self.problem, &self.point());
            Progress::new(residuals.objective, residuals.primal)
                .showing(Subject::Point, "dual infeasibility", residuals.dual)
                .showing(Subject::Point, "gap", residuals.gap)
        });
    }

    fn point(&self) -> PrimalDual {
        within_bounds(self.problem, self.scaling.unscaled(self.iterates.point()))
    }

    fn is_restart_due(&mut self) -> bool {
        let error = self
            .iterates
            .fixed_point_error(self.balance.primal_weight());
        let share = self.iterates.steps_since_restart() as f64 / self.steps as f64;
        self.epoch.is_over(error, share)
    }

    fn restart(&mut self, residuals: Residuals) {
        let distances = self.iterates.restart();
        if self.weight == Weight::Balanced {
            self.balance.adjust(distances, residuals);
        }
    }

    fn drift(&self) -> PrimalDual {
        self.scaling.unscaled(self.iterates.drift())
    }
}
