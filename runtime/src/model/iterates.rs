//! Points on a solver's way, in the model's own names: each incumbent, and where it gave up.

use std::ops::ControlFlow;

use super::{Hooks, Model, Observed, Solved, Verdict};
use crate::eval::closures::ClosureProblem;
use crate::monitor::Progress;
use crate::outcome::{Effort, NonConvergence, Status, Summary};
use crate::problem::smooth::{Objective, Region};

impl<S: Solved, H: Hooks> Model<S, H> {
    /// The last point of a solve of this model that reached no conclusion, with a field per
    /// variable. Its status is [`Unchecked`](crate::Status::Unchecked), and
    /// [`warm_start`](Self::warm_start) goes on from it.
    ///
    /// If the solver had no point yet, or `stop` comes from a model of another size, this is the
    /// model's start.
    ///
    /// ```
    /// use optiform::{Error, solvers::NewtonRaphson};
    ///
    /// let model = optiform::model! { var x, start = 2; x^2 == 2; }.iteration_limit(1);
    /// let Err(Error::NotConverged(stop)) = model.solve_with(NewtonRaphson::pure()) else {
    ///     panic!("one step is not enough");
    /// };
    /// assert_eq!(model.last_point(&stop).x, 1.5);
    /// ```
    pub fn last_point(&self, stop: &NonConvergence) -> S {
        let point = self
            .in_columns(stop.last_point())
            .unwrap_or_else(|_| self.start());
        let mut summary = Summary::at(&self.stated, point, Status::Unchecked, stop.effort);
        summary.trace = stop.trace().clone();
        if let Some(closures) = self
            .hooks
            .closures()
            .filter(|_| summary.objective.is_some())
        {
            let region = Region::new(&self.stated.linear.columns);
            let mut problem = ClosureProblem::new(&closures.0, region, summary.point.len());
            summary.objective = Some(problem.value(&summary.point));
        }
        self.assemble(summary)
    }
}

impl<S: Solved, H> Model<S, H> {
    /// Calls `callback` on each better solution of an integer model, with a field per variable. Its
    /// status is [`Stopped`](Status::Stopped), as if the solve had ended there. The callback may
    /// return `ControlFlow::Break(())` to make it so.
    ///
    /// ```
    /// let mut seen = Vec::new();
    /// let model = optiform::model! { var n: int <= 7.5; maximize n; };
    /// model.on_solution(|plan| seen.push(plan.n)).solve()?;
    /// assert_eq!(seen.last(), Some(&7));
    /// # Ok::<(), optiform::Error>(())
    /// ```
    pub fn on_solution<V: Verdict>(
        self,
        mut callback: impl FnMut(&S) -> V,
    ) -> Model<S, Observed<impl FnMut(&Progress) -> ControlFlow<()>, H>> {
        let model: Model<S> = Model::of_current(self.stated.duplicate(), self.catalog.clone());
        self.on_incumbent(move |progress: &Progress| {
            let Ok(point) = model.in_columns(progress.point()) else {
                return ControlFlow::Continue(());
            };
            let effort = Effort {
                iterations: progress.iteration(),
                nodes: 0,
                elapsed: progress.elapsed(),
            };
            callback(&model.assemble(Summary::at(&model.stated, point, Status::Stopped, effort)))
                .flow()
        })
    }
}
