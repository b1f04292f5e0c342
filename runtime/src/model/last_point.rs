//! The point at which a solver gave up, in the model's own names.

use super::{Hooks, Model, Solved};
use crate::eval::Evaluation;
use crate::eval::closures::ClosureProblem;
use crate::outcome::{NonConvergence, Summary};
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
        let relations = self.stated.relations();
        let mut evaluation = Evaluation::new(&relations, &self.stated.graph);
        let mut activities = vec![0.0; relations.rows.len()];
        evaluation.rows(&point, &mut activities);
        activities.truncate(self.stated.linear.rows.len());
        let objective = relations.sense.map(|_| match self.hooks.closures() {
            Some(closures) => {
                ClosureProblem::new(&closures.0, Region::new(&relations.columns), point.len())
                    .value(&point)
            }
            None => evaluation.objective(&point),
        });
        let summary = Summary {
            activities,
            ..Summary::unchecked(objective, point, stop)
        };
        S::__assemble(self.catalog.clone(), summary)
    }
}
