//! What every solution has, whatever its variables.

use std::time::Duration;

use super::Effort;
use super::fit::Fit;
use crate::eval::Evaluation;
use crate::monitor::{Monitor, Trace};
use crate::problem::Basis;
use crate::stated::Stated;

/// What is known of a solution.
///
/// ```
/// use optiform::{Status, model};
///
/// let bowl = model! { var x; minimize (x - 1)^2; }.solve()?;
/// let wave = model! { var x; minimize sin(x); }.solve()?;
/// assert_eq!((bowl.status(), wave.status()), (Status::Optimal, Status::LocallyOptimal));
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// Proved to be a global optimum.
    Optimal,
    /// Meets the conditions for a local optimum.
    LocallyOptimal,
    /// Feasible, in a model without an objective.
    Satisfied,
    /// Feasible, and reached when a limit ended the solve.
    Stopped,
    /// Where a solver was broken off, from [`last_point`](crate::Model::last_point) or
    /// [`iterate`](crate::Session::iterate). It need not be feasible. No solve ends with this status.
    Unchecked,
    /// Optimal to the `accuracy` that `Pdhg` was asked for, which is
    /// less than the usual check needs. Rows may be violated.
    Approximate,
}

/// What became of the warm start of a model with integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarmStart {
    /// It was a solution as it stood.
    Taken,
    /// Its integers were kept, and the rest was solved for.
    Completed,
    /// No solution has its integers, so one near them was found.
    Repaired,
    /// No solution came of it.
    Dropped,
}

impl std::fmt::Display for WarmStart {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Taken => "taken",
            Self::Completed => "completed",
            Self::Repaired => "repaired",
            Self::Dropped => "dropped",
        })
    }
}

/// The part of a solution that does not depend on the model's names. Every solution
/// dereferences to it.
///
/// ```
/// let model = optiform::model! {
///     var x, y >= 0;
///     maximize x + 2 * y;
///     room: x + y <= 4;
///     cap: y <= 3;
/// };
/// let plan = model.solve()?;
/// assert_eq!(plan.objective(), 7.0);
/// println!("{} iterations in {:?}", plan.iterations(), plan.elapsed());
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Summary {
    pub(crate) status: Status,
    pub(crate) objective: Option<f64>,
    pub(crate) bound: Option<f64>,
    /// Every objective by priority, if there are several.
    pub(crate) objectives: Vec<f64>,
    /// The `let` values and violations that the solution shows.
    pub(crate) named_values: Vec<f64>,
    pub(crate) effort: Effort,
    /// By column of the stated model.
    pub(crate) point: Vec<f64>,
    pub(crate) activities: Vec<f64>,
    /// The prices and the basis have the rows of kinks too, after those of the constraints.
    pub(crate) prices: Option<Prices>,
    pub(crate) basis: Option<Basis>,
    pub(crate) fit: Option<Fit>,
    pub(crate) trace: Trace,
    pub(crate) warm_start: Option<WarmStart>,
    /// The term that keeps a local optimum from being proved global, and why.
    pub(crate) obstacle: Option<Box<str>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Prices {
    pub duals: Vec<f64>,
    pub reduced_costs: Vec<f64>,
}

impl Summary {
    pub(crate) fn new(
        status: Status,
        objective: Option<f64>,
        point: Vec<f64>,
        monitor: &Monitor,
    ) -> Self {
        Self::after(Effort::of(monitor), status, objective, point)
    }

    pub(crate) fn after(
        effort: Effort,
        status: Status,
        objective: Option<f64>,
        point: Vec<f64>,
    ) -> Self {
        Self {
            status,
            objective,
            bound: objective.filter(|_| status == Status::Optimal),
            objectives: Vec::new(),
            named_values: Vec::new(),
            effort,
            point,
            activities: Vec::new(),
            prices: None,
            basis: None,
            fit: None,
            trace: Trace::default(),
            warm_start: None,
            obstacle: None,
        }
    }

    /// Of a point that no solver vouches for. The kinks' columns must have their values.
    pub(crate) fn at(model: &Stated, point: Vec<f64>, status: Status, effort: Effort) -> Self {
        let relations = model.relations();
        let mut evaluation = Evaluation::new(&relations, &model.graph);
        let mut activities = vec![0.0; relations.rows.len()];
        evaluation.rows(&point, &mut activities);
        activities.truncate(model.linear.rows.len());
        let objective = relations.sense.map(|_| evaluation.objective(&point));
        Self {
            activities,
            ..Self::after(effort, status, objective, point)
        }
    }

    /// Takes the room of another's lists, which are emptied.
    pub(crate) fn take_lists_of(&mut self, other: Self) {
        let emptied = |mut list: Vec<f64>| {
            list.clear();
            list
        };
        self.point = emptied(other.point);
        self.activities = emptied(other.activities);
        self.named_values = emptied(other.named_values);
        self.prices = other.prices.map(|prices| Prices {
            duals: emptied(prices.duals),
            reduced_costs: emptied(prices.reduced_costs),
        });
    }

    /// As `clone_from`, into the lists that this one has.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.status = other.status;
        self.objective = other.objective;
        self.bound = other.bound;
        self.objectives.clone_from(&other.objectives);
        self.named_values.clone_from(&other.named_values);
        self.effort = other.effort;
        self.point.clone_from(&other.point);
        self.activities.clone_from(&other.activities);
        match (&mut self.prices, &other.prices) {
            (Some(own), Some(prices)) => {
                own.duals.clone_from(&prices.duals);
                own.reduced_costs.clone_from(&prices.reduced_costs);
            }
            (own, prices) => own.clone_from(prices),
        }
        self.basis.clone_from(&other.basis);
        self.fit.clone_from(&other.fit);
        self.trace.clone_from(&other.trace);
        self.warm_start = other.warm_start;
        self.obstacle.clone_from(&other.obstacle);
    }

    pub(crate) fn evaluate_expressions(&mut self, model: &Stated) {
        self.named_values = model.named_values_at(&self.point);
        if !model.later_objectives.is_empty() {
            let later = model
                .later_objectives
                .iter()
                .map(|level| level.value(&self.point));
            self.objectives = self.objective.into_iter().chain(later).collect();
        }
    }

    /// Forgets the `lazy` rows, which come after this many.
    pub(crate) fn keep_rows(&mut self, count: usize) {
        self.activities.truncate(count);
        if let Some(prices) = &mut self.prices {
            prices.duals.truncate(count);
        }
        if let Some(basis) = &mut self.basis {
            basis.rows.truncate(count);
        }
    }

    /// Forgets constraints that a solve added after the model's own.
    pub(crate) fn remove_rows(&mut self, added: std::ops::Range<usize>) {
        let within = |count: usize| added.start.min(count)..added.end.min(count);
        self.activities.truncate(added.start);
        if let Some(prices) = &mut self.prices {
            prices.duals.drain(within(prices.duals.len()));
        }
        if let Some(basis) = &mut self.basis {
            basis.rows.drain(within(basis.rows.len()));
        }
    }

    /// Takes the objective as the stated model has it, which may differ by rounding. `sign` turns
    /// it into one to minimize.
    pub(crate) fn restate_objective(&mut self, value: f64, sign: f64) {
        let Some(old) = self.objective else { return };
        let value = value + 0.0;
        self.objective = Some(value);
        if self
            .bound
            .is_some_and(|bound| bound == old || sign * bound > sign * value)
        {
            self.bound = Some(value);
        }
    }

    /// What became of the [`warm_start`](crate::Model::warm_start), if a model with integers had
    /// one.
    pub fn warm_start(&self) -> Option<WarmStart> {
        self.warm_start
    }

    /// The residuals and covariance, if a least-squares solver ran. With constraints, a sum of
    /// squares has them if it has more terms than variables, and at most 50 variables.
    pub fn fit(&self) -> Option<&Fit> {
        self.fit.as_ref()
    }

    /// Every iterate, if the model asked for a [`trace`](crate::Model::trace), and otherwise none.
    pub fn trace(&self) -> &Trace {
        &self.trace
    }

    /// The value of each objective, by priority.
    pub fn objectives(&self) -> &[f64] {
        if self.objectives.is_empty() {
            self.objective.as_slice()
        } else {
            &self.objectives
        }
    }

    /// The value of the first objective, or zero if the model has none.
    pub fn objective(&self) -> f64 {
        self.objective.unwrap_or(0.0)
    }

    /// What is known of the solution.
    pub fn status(&self) -> Status {
        self.status
    }

    /// How many iterations the solver made.
    pub fn iterations(&self) -> u64 {
        self.effort.iterations
    }

    /// How long solving and checking took.
    pub fn elapsed(&self) -> Duration {
        self.effort.elapsed
    }

    /// The relative distance to the best proved bound: within the gap asked for at an optimum, and
    /// infinite where no bound is known.
    pub fn gap(&self) -> f64 {
        self.objective.map_or(0.0, |objective| {
            self.bound.map_or(f64::INFINITY, |bound| {
                crate::monitor::relative_gap(objective, bound)
            })
        })
    }

    /// The best objective that any solution could have, if that is known.
    pub fn bound(&self) -> Option<f64> {
        self.bound.filter(|bound| bound.is_finite())
    }

    /// How many nodes the search visited after its root.
    pub fn nodes(&self) -> u64 {
        self.effort.nodes
    }
}
