//! Joins the textbook integer methods to models.

use super::integer::{Engine, solve_integer};
use super::job::{Job, Method, Watch};
use super::nonlinear;
use super::tableau::grid;
use crate::linalg::exact::{Arithmetic, Rational};
use crate::monitor::{Monitor, Progress};
use crate::outcome::{Error, NonConvergence, Summary};
use crate::problem::{Bounds, Domain, LinearProblem};
use crate::reformulate::textbook::{Form, Shape};
use crate::solvers::search::{Reals, SearchOutcome};
use crate::solvers::textbook::integer as classic;
use crate::solvers::textbook::integer::Estimate;
use crate::solvers::textbook::tableau::{Stop, Variant};
use crate::solvers::{Balas, BranchAndBound, GomoryCuts, Knapsack, NodeOrder};

impl Method for BranchAndBound {
    fn needs_big_m(&self) -> Option<&'static str> {
        Some("`BranchAndBound`")
    }

    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        if !job.model.is_linear() {
            return nonlinear::by_branching(self.order, job, monitor);
        }
        job.refuse_lazy("`BranchAndBound`")?;
        let name = |j: usize| job.names.column(j);
        solve_integer(
            job,
            "`BranchAndBound`",
            Engine::Textbook(&|problem, budget, offer, monitor| {
                Ok(classic::branch(
                    problem,
                    self.order,
                    budget,
                    &mut classic::by_relaxation(problem),
                    &name,
                    offer,
                    monitor,
                ))
            }),
            monitor,
        )
    }
}

fn solve_binary(
    job: &Job,
    solver_name: &str,
    estimate: fn(&LinearProblem, &[Bounds]) -> Estimate,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    job.refuse_nonlinear(solver_name)?;
    job.refuse_lazy(solver_name)?;
    let problem = job.problem;
    if let Some(j) = (0..problem.columns.len()).find(|&j| !problem.is_binary(j)) {
        return Err(Error::unsupported(format!(
            "{solver_name} takes binary variables only, but {} is not one",
            job.names.column(j)
        )));
    }
    solve_integer(
        job,
        solver_name,
        Engine::Textbook(&|problem, budget, offer, monitor| {
            let estimate = &mut |bounds: &[Bounds], monitor: &mut Monitor| {
                monitor.record(Progress::default);
                estimate(problem, bounds)
            };
            Ok(classic::branch(
                problem,
                NodeOrder::DepthFirst,
                budget,
                estimate,
                &|j| job.names.column(j),
                offer,
                monitor,
            ))
        }),
        monitor,
    )
}

impl Method for Balas {
    fn needs_big_m(&self) -> Option<&'static str> {
        Some("`Balas`")
    }

    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        solve_binary(job, "`Balas`", classic::additive, monitor)
    }
}

impl Method for Knapsack {
    fn needs_big_m(&self) -> Option<&'static str> {
        Some("`Knapsack`")
    }

    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        job.refuse_nonlinear("`Knapsack`")?;
        job.refuse_lazy("`Knapsack`")?;
        let problem = job.problem;
        if !(problem.rows.len() == 1
            && problem.rows[0].lower == f64::NEG_INFINITY
            && problem.matrix.values.iter().all(|&a| a > 0.0))
        {
            return Err(Error::unsupported(
                "`Knapsack` takes one `<=` constraint with positive weights",
            ));
        }
        solve_binary(job, "`Knapsack`", classic::greedy, monitor)
    }
}

impl Method for GomoryCuts {
    fn needs_big_m(&self) -> Option<&'static str> {
        Some("`GomoryCuts`")
    }

    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        job.refuse_lazy("`GomoryCuts`")?;
        solve_integer(
            job,
            "`GomoryCuts`",
            Engine::Textbook(&|problem, _, offer, monitor| {
                let form = Form::new(problem, job.names, Shape::Equational);
                if problem.domains.contains(&Domain::Real)
                    || form
                        .a()
                        .values
                        .iter()
                        .chain(form.b())
                        .any(|value| value.fract() != 0.0)
                {
                    return Err(Error::unsupported(
                        "`GomoryCuts` takes integer variables, with whole coefficients and right-hand sides",
                    ));
                }
                let name = |j: usize| {
                    form.column_names()
                        .get(j)
                        .cloned()
                        .unwrap_or_else(|| format!("cut{}_surplus", j + 1 - form.c().len()))
                };
                let mut cuts = Vec::new();
                let show = &mut |coefficients: &[Rational], rhs: &Rational| {
                    let terms = coefficients
                        .iter()
                        .enumerate()
                        .filter(|(_, a)| !a.is_zero())
                        .map(|(j, a)| format!("{a} {}", name(j)));
                    let sum = terms
                        .reduce(|sum, term| format!("{sum} + {term}"))
                        .unwrap_or("0".to_owned());
                    let mut progress = Progress::default().noting(format!("{sum} >= {rhs}"));
                    cuts.push((
                        coefficients.iter().map(Rational::real).collect(),
                        rhs.real(),
                    ));
                    progress.cut = form.model_cut(&cuts);
                    progress
                };
                let mut grid = grid::<Rational>(&form, Variant::Primal)?;
                let stop = classic::gomory(&mut grid, show, monitor);
                if stop == Stop::Interrupted && monitor.limit().is_none() {
                    let message = format!(
                        "{} cuts were not enough; `BranchAndCut` also branches",
                        classic::MOST_CUTS
                    );
                    return Err(NonConvergence::error(message, None, [], monitor));
                }
                let point: Vec<f64> = grid
                    .point()
                    .iter()
                    .take(form.c().len())
                    .map(Rational::real)
                    .collect();
                let best = form
                    .model_point(&point)
                    .filter(|_| stop == Stop::Optimal)
                    .and_then(|x| offer(&x, Reals::AsGiven, monitor));
                let bound = if let Stop::Infeasible(_) = stop {
                    f64::INFINITY
                } else {
                    best.unwrap_or(f64::NEG_INFINITY)
                };
                Ok(SearchOutcome {
                    best: best.unwrap_or(f64::INFINITY),
                    bound,
                    nodes: 0,
                })
            }),
            monitor,
        )
    }
}
