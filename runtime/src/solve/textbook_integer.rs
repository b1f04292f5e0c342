//! Joins the textbook integer methods to models.

use super::integer::{Engine, solve_integer};
use super::job::{Job, Method, Watch};
use super::nonlinear;
use super::tableau::grid;
use crate::linalg::exact::{Arithmetic, Rational};
use crate::monitor::{Monitor, Progress};
use crate::outcome::{Error, NonConvergence, Summary};
use crate::problem::{Bounds, Domain, LinearProblem, Names};
use crate::reformulate::textbook::{Form, Shape};
use crate::solvers::search::{Offer, Reals, SearchOutcome};
use crate::solvers::textbook::integer as classic;
use crate::solvers::textbook::integer::Finding;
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
    estimate: fn(&LinearProblem, &[Bounds]) -> Finding,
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
        let engine = Engine::Textbook(&|problem, _, offer, monitor| {
            cut_until_whole(problem, job.names, offer, monitor)
        });
        solve_integer(job, "`GomoryCuts`", engine, monitor)
    }
}

fn cut_until_whole(
    problem: &LinearProblem,
    names: &dyn Names,
    offer: &mut Offer,
    monitor: &mut Monitor,
) -> Result<SearchOutcome, Error> {
    let form = Form::new(problem, names, Shape::Equational);
    // The cuts take every slack for an integer.
    let has_fraction = form
        .a()
        .values
        .iter()
        .chain(form.b())
        .any(|value| value.fract() != 0.0);
    if problem.domains.contains(&Domain::Real) || has_fraction {
        return Err(Error::unsupported(
            "`GomoryCuts` takes integer variables, with whole coefficients and right-hand sides",
        ));
    }
    let mut cuts = Vec::new();
    let show = &mut |coefficients: &[Rational], rhs: &Rational| {
        let mut progress = Progress::default().noting(cut_as_text(&form, coefficients, rhs));
        cuts.push((
            coefficients.iter().map(Rational::real).collect(),
            rhs.real(),
        ));
        progress.cut = form.model_cut(&cuts);
        progress
    };
    let mut grid = grid::<Rational>(&form, Variant::Primal)?;
    let mut outcome = SearchOutcome {
        best: f64::INFINITY,
        bound: f64::NEG_INFINITY,
        nodes: 0,
    };
    match classic::gomory(&mut grid, show, monitor) {
        Stop::Optimal => {
            let point: Vec<f64> = grid.point()[..form.c().len()]
                .iter()
                .map(Rational::real)
                .collect();
            if let Some(objective) = form
                .model_point(&point)
                .and_then(|x| offer(&x, Reals::AsGiven, monitor))
            {
                outcome.best = objective;
                outcome.bound = objective;
            }
        }
        Stop::Infeasible(_) => outcome.bound = f64::INFINITY,
        Stop::Interrupted if monitor.limit().is_none() => {
            let message = format!(
                "{} cuts were not enough; `BranchAndCut` also branches",
                classic::MOST_CUTS
            );
            return Err(NonConvergence::error(message, None, [], monitor));
        }
        _ => {}
    }
    Ok(outcome)
}

/// The columns after the form's own are the surpluses of earlier cuts.
fn cut_as_text(form: &Form, coefficients: &[Rational], rhs: &Rational) -> String {
    let name = |j: usize| match form.column_names().get(j) {
        Some(name) => name.clone(),
        None => format!("cut{}_surplus", j + 1 - form.c().len()),
    };
    let nonzeros = coefficients
        .iter()
        .enumerate()
        .filter(|(_, a)| !a.is_zero());
    let terms: Vec<String> = nonzeros.map(|(j, a)| format!("{a} {}", name(j))).collect();
    let sum = if terms.is_empty() {
        "0".to_owned()
    } else {
        terms.join(" + ")
    };
    format!("{sum} >= {rhs}")
}
