//! What only a quadratic program allows in a search over integers: a ray, and a tree in fractions.

use super::fractions::InFractions;
use super::integer::Incumbent;
use super::prepared::Prepared;
use crate::monitor::Monitor;
use crate::outcome::{Effort, Error, NonConvergence, Unboundedness};
use crate::problem::{Bounds, LinearProblem, Names, declared};
use crate::solve::checked::{Checker, Proof};
use crate::solve::integer::any_solution;

use crate::solvers::Simplex;
use crate::solvers::exact::integer::quadratic::QuadraticTree;
use crate::solvers::search::{Budget, SearchOutcome};
use crate::verify::certificate::{is_flat, prove_unbounded};

impl Prepared<'_> {
    /// A direction in which the relaxation of a convex quadratic program improves for ever, if
    /// there is one.
    pub fn ray(&self, monitor: &mut Monitor) -> Option<Vec<f64>> {
        let (problem, hessian) = self.quadratic.as_ref()?;
        problem
            .columns
            .iter()
            .find(|bounds| bounds.width().is_infinite())?;
        let mut cone = problem.with_every_switch_on().recession_cone();
        let full = hessian.mirrored();
        for j in (0..full.nrows()).filter(|&j| hessian.last_in_row(j) != 0.0) {
            cone.add_row(
                full.row(j).filter(|entry| entry.1 != 0.0),
                Bounds::fixed(0.0),
            );
        }
        let checker = Checker::new(self.tolerance);
        match monitor
            .unobserved(|monitor| checker.simplex(&Simplex::default(), &cone, None, monitor))
            .proof
        {
            Proof::Unbounded(ray) => Some(ray),
            _ => None,
        }
    }

    /// The error for a program whose relaxation has this ray. It is unbounded if it has any
    /// solution at all, since some multiple of a rational ray is whole (Meyer 1974).
    pub fn unbounded(&self, direction: Vec<f64>, monitor: &mut Monitor) -> Error {
        if let Err(refusal) = self
            .job
            .refuse_lazy("a model that is unbounded without them")
        {
            return refusal;
        }
        let rows = LinearProblem {
            sense: None,
            cost: vec![0.0; direction.len()],
            ..LinearProblem::clone(&self.problem)
        };
        let point = match any_solution(self.job, self, &rows, monitor) {
            Ok(point) => point,
            Err(error) => return error,
        };
        // Along a flat direction the slope is the same everywhere, but not its rounding.
        let with_slopes_at = |x: &Vec<f64>| LinearProblem {
            cost: self.objective_at(x).1,
            ..LinearProblem::clone(&self.problem)
        };
        let centres = [&point, &self.start, &vec![0.0; point.len()]];
        let ray = centres
            .into_iter()
            .find_map(|centre| prove_unbounded(&with_slopes_at(centre), &direction));
        match ray.filter(|ray| {
            self.quadratic
                .as_ref()
                .is_some_and(|(_, hessian)| is_flat(hessian, ray))
        }) {
            Some(ray) => {
                let moving = ray
                    .into_iter()
                    .enumerate()
                    .filter(|&(j, rate)| rate != 0.0 && self.is_declared_column(j));
                let ray = moving.map(|(j, rate)| (self.column(j), rate)).collect();
                Error::Unbounded(Unboundedness {
                    trace: Box::default(),
                    ray,
                    point: declared(self, &point),
                    in_columns: None,
                    effort: Effort::of(monitor),
                })
            }
            None => {
                let message =
                    "the model seems unbounded, but rounding errors are too large to prove it"
                        .to_owned();
                NonConvergence::error(message, None, declared(self, &point), monitor)
            }
        }
    }

    /// Fails if the program is unbounded.
    pub fn search_in_fractions(
        &self,
        budget: Budget,
        best: &mut Incumbent,
        monitor: &mut Monitor,
    ) -> Result<SearchOutcome, Error> {
        let without_search = |bound: f64| SearchOutcome {
            best: budget.best,
            bound: bound.min(budget.best),
            nodes: 0,
        };
        let centre = match self.relax_in_fractions(monitor) {
            InFractions::Optimal(optimum) => optimum.x,
            InFractions::Infeasible => return Ok(without_search(f64::INFINITY)),
            InFractions::Unbounded(ray) => return Err(self.unbounded(ray, monitor)),
            InFractions::Unknown => return Ok(without_search(f64::NEG_INFINITY)),
        };
        let (value_at_centre, objective) = &self.expansion(&centre);
        let offer = &mut |x: &[f64], monitor: &mut Monitor| best.offer(self, x, monitor);
        let problem = &self.exact_rows(&centre);
        Ok(QuadraticTree {
            problem,
            objective,
            value_at_centre: *value_at_centre,
            budget,
            offer,
        }
        .search(monitor))
    }
}
