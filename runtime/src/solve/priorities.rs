//! Objectives by priority. Each level is one solve, with a row for every level before it that keeps
//! that one at its optimum, and starts from the last level's solution.

use super::driver::Request;
use super::job::Method;
use super::requirements;
use super::{Hints, Options};
use crate::monitor::Monitor;
use crate::outcome::{Effort, Error, NonConvergence, Status, Summary};
use crate::problem::{Bounds, Place, Sense, WithAddedRows, declared};
use crate::stated::{Alternative, Concession, Level, Stated};

impl Request<'_> {
    pub(super) fn solve_by_priority(
        &self,
        first: &Level,
        method: &dyn Method,
        monitor: &mut Monitor,
    ) -> Result<Summary, Error> {
        requirements::linear(self.model, "a solve by priorities")?;
        let own_rows = self.model.linear.rows.len();
        let mut model = Stated {
            later_objectives: Vec::new(),
            ..self.model.clone()
        };
        let opening = Request {
            model: &model,
            ..*self
        }
        .solve_within(method, monitor)?;
        let mut summary = opening.clone();
        let mut last_level = first;
        for level in &self.model.later_objectives {
            if summary.status == Status::Stopped {
                break;
            }
            hold(&mut model, last_level, &summary.point, level.concession);
            level.aim(&mut model.linear);
            match self.solve_level(&mut model, &summary, method, monitor) {
                Ok(next) => summary = next,
                Err(Error::NotConverged(_)) if monitor.limit().is_some() => {
                    summary.status = Status::Stopped;
                    summary.prices = None;
                }
                Err(error) => return Err(error),
            }
            last_level = level;
        }
        summary.remove_rows(own_rows..model.linear.rows.len());
        let mut summary = Summary {
            objective: opening.objective,
            bound: opening.bound,
            warm_start: opening.warm_start,
            effort: Effort::of(monitor),
            ..summary
        };
        summary.restate_objective(first.value(&summary.point), self.model.linear.sign());
        Ok(summary)
    }

    /// The last row of the model is new since `last`, and `last` meets it with nothing to spare. If
    /// rounding makes that too tight, the rows of all levels give way by a part of the tolerance.
    fn solve_level(
        &self,
        model: &mut Stated,
        last: &Summary,
        method: &dyn Method,
        monitor: &mut Monitor,
    ) -> Result<Summary, Error> {
        const GIVE: f64 = 0.1;
        let own_rows = self.model.linear.rows.len();
        let names = WithAddedRows {
            names: self.names,
            own_rows,
            added: "an earlier objective",
        };
        let mut basis = last.basis.clone();
        if let Some(basis) = &mut basis {
            basis.rows.insert(
                basis.rows.len().min(model.linear.rows.len() - 1),
                Place::Basic,
            );
        }
        let options = Options {
            hints: Hints {
                point: Some(last.point.clone()),
                basis,
                ..Hints::default()
            },
            ..self.options.clone()
        };
        let solve = |model: &Stated, monitor: &mut Monitor| {
            Request {
                model,
                names: &names,
                options: &options,
                ..*self
            }
            .solve_within(method, monitor)
        };
        match solve(model, monitor) {
            Err(Error::Infeasible(_) | Error::NotConverged(_)) if monitor.limit().is_none() => {}
            result => return result,
        }
        let share = GIVE * options.tolerance()?;
        for limits in &mut model.linear.rows[own_rows..] {
            let give = |limit: f64| share * limit.abs().max(1.0);
            *limits = Bounds::new(
                limits.lower - give(limits.lower),
                limits.upper + give(limits.upper),
            );
        }
        match solve(model, monitor) {
            Err(Error::Infeasible(_)) => Err(NonConvergence::error(
                "rounding errors are too large to keep an earlier objective at its optimum"
                    .to_owned(),
                None,
                declared(self.names, &last.point),
                monitor,
            )),
            result => result,
        }
    }
}

/// Keeps a level as good as it is at the point, but for the concession.
fn hold(model: &mut Stated, level: &Level, point: &[f64], concession: Concession) {
    let loss = concession.at(level.value(point));
    let reached: f64 = level.terms.iter().map(|&(j, a)| a * point[j]).sum();
    let limits = match level.sense {
        Sense::Minimize => Bounds::at_most(reached + loss),
        Sense::Maximize => Bounds::new(reached - loss, f64::INFINITY),
    };
    model.add_constraint(
        Alternative {
            terms: level.terms.clone(),
            limits,
        },
        Vec::new(),
    );
}
