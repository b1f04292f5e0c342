//! A nonlinear model with integers. Each solution is solved for with its integers fixed, and checked.

use super::prepared::{Attempt, Failure, Prepared};
use crate::analysis::kkt::Local;
use crate::model::checked::Checker;
use crate::model::linear_result::declared;
use crate::model::integer::search_end::{Closure, SearchEnd, infeasible_relaxation, no_whole_values};
use crate::model::smooth::undefined_start;
use crate::model::{Error, Status, Summary};
use crate::problem::{Bounds, Domain, Monitor, Progress};
use crate::solvers::NodeOrder;
use crate::solvers::integer::nonlinear::{Relaxations, Relaxed, Tree};
use crate::solvers::interior::barrier::{Ending, Start};
use crate::solvers::simplex::{self, Relaxation};

struct Nodes<'a> {
    prepared: Prepared<'a>,
    integers: &'a [usize],
    /// The linear rows, which settle most infeasible nodes at little cost.
    linear: Relaxation,
    best: Option<(f64, Summary)>,
    undefined: Option<Vec<f64>>,
}

/// A least violation within this many times the tolerance may be that of a feasible set without an inside.
const DOUBT: f64 = 100.0;

impl Nodes<'_> {
    fn is_nearly_feasible(&self, x: &[f64]) -> bool {
        Local::of(&mut self.prepared.evaluation(), x).feasible(DOUBT * self.prepared.tolerance).is_ok()
    }

    /// `None` if the linear rows cannot hold.
    fn attempt(&mut self, bounds: &[Bounds], start: &[f64], monitor: &mut Monitor) -> Option<Attempt> {
        let Prepared { problem, quadratic, original, job, .. } = &mut self.prepared;
        let problem = problem.to_mut();
        for (&j, &bounds) in self.integers.iter().zip(bounds) {
            problem.columns[j] = bounds;
            self.linear.set_bounds(j, bounds);
            quadratic.iter_mut().for_each(|(linear, _)| linear.columns[j] = bounds);
        }
        for guard in &job.content.guards {
            let holds = problem.columns[guard.binary] == Bounds::fixed(f64::from(guard.value));
            problem.rows[guard.row] = if holds { original.rows[guard.row] } else { Bounds::FREE };
        }
        (self.linear.solve(f64::INFINITY, None, monitor) != simplex::Relaxed::Infeasible).then_some(())?;
        let quadratic = self.prepared.attempt_quadratic(None, monitor).filter(Result::is_ok);
        Some(quadratic.unwrap_or_else(|| self.prepared.attempt_barrier(Start::Cold(start), monitor)))
    }
}

impl Relaxations for Nodes<'_> {
    fn solve(&mut self, bounds: &[Bounds], start: &[f64], monitor: &mut Monitor) -> Relaxed {
        match self.attempt(bounds, start, monitor) {
            Some(Ok(found)) => Relaxed::Solved(self.prepared.problem.sign() * found.value, found.point.x),
            None => Relaxed::Infeasible,
            Some(Err(Failure { ending: Ending::Infeasible, x, .. })) if !self.is_nearly_feasible(&x) => {
                Relaxed::Infeasible
            }
            Some(Err(Failure { ending, x, .. })) => {
                self.undefined = self.undefined.take().or((ending == Ending::Undefined).then_some(x));
                Relaxed::Failed
            }
        }
    }

    fn complete(&mut self, bounds: &[Bounds], start: &[f64], monitor: &mut Monitor) -> Option<f64> {
        let found = self.attempt(bounds, start, monitor)?.ok()?;
        let summary = self.prepared.summary(Status::Stopped, &found.point.x, monitor).ok()?;
        let value = self.prepared.problem.sign() * summary.objective();
        if self.best.as_ref().is_none_or(|best| value < best.0) {
            monitor.report(|| Progress::of_incumbent(value).at(&declared(self.prepared.names, &summary.point)));
            self.best = Some((value, summary));
        }
        Some(value)
    }
}

impl Prepared<'_> {
    pub fn branch(self, order: Option<NodeOrder>, monitor: &mut Monitor) -> Result<Summary, Error> {
        let (job, linear, start, unit) = (self.job, self.linear_part(), self.start.clone(), self.quadratic_unit());
        let integers: Vec<usize> =
            (0..linear.columns.len()).filter(|&j| linear.domains[j] == Domain::Integer).collect();
        let bounds: Vec<Bounds> = integers.iter().map(|&j| linear.columns[j].whole()).collect();
        let checker = Checker { tolerance: self.tolerance, pieces: None };
        if bounds.iter().any(|bounds| bounds.is_empty()) {
            return Err(no_whole_values(job, self.names, &linear, None, monitor));
        }
        (monitor.objective_sign, monitor.is_quiet) = (self.problem.sign(), true);
        let closure = Closure::new(job.options.gap()?, unit);
        let mut budget = closure.budget(job.options.node_limit);
        let linear_rows = Relaxation::new(&linear, None);
        let mut nodes = Nodes { prepared: self, integers: &integers, linear: linear_rows, best: None, undefined: None };
        if job.options.point.is_some() {
            let given =
                integers.iter().zip(&bounds).map(|(&j, bounds)| Bounds::fixed(bounds.nearest(start[j].round())));
            budget.best = nodes.complete(&given.collect::<Vec<_>>(), &start, monitor).unwrap_or(f64::INFINITY);
        }
        let outcome =
            Tree { relaxations: &mut nodes, integers: &integers, budget, order, unit }.search(bounds, start, monitor);

        let Nodes { prepared, best, undefined, .. } = nodes;
        let search = SearchEnd::new(&outcome, budget, closure, prepared.original, prepared.names, monitor);
        match (best, undefined) {
            (Some((_, summary)), _) if prepared.is_convex => search.conclude(summary, monitor),
            (Some((_, summary)), _) => search.conclude_locally(summary, monitor),
            (None, Some(x)) => Err(undefined_start(job, &prepared, prepared.evaluation(), &x)),
            (None, None) if outcome.bound == f64::INFINITY && prepared.is_convex => {
                infeasible_relaxation(job, prepared.names, &linear, checker, monitor)?;
 Err(no_whole_values(job, prepared.names, &linear, None, monitor))
            }
            (None, None) => Err(prepared
                .prove_infeasible(&prepared.start, monitor)
                .unwrap_or_else(|| search.found_nothing(monitor))),
        }
    }
}
