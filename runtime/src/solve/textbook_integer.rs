//! Joins the textbook integer methods to models.

use super::integer::{Engine, solve_integer};
use super::job::{Job, Method, Watch};
use super::nonlinear;
use super::tableau::grid;
use crate::linalg::exact::{Arithmetic, Rational};
use crate::monitor::{Monitor, Progress, Subject};
use crate::outcome::{Error, NonConvergence, Summary};
use crate::problem::{Bounds, Domain, LinearProblem, Names, declared};
use crate::reformulate::textbook::{Form, Shape};
use crate::solvers::search::{Offer, Reals, SearchOutcome};
use crate::solvers::textbook::integer::bounding;
use crate::solvers::textbook::integer::gomory::{self, Cut};
use crate::solvers::textbook::integer::tree::{Finding, Rules, Tree};
use crate::solvers::textbook::tableau::{Stop, Variant};
use crate::solvers::{Balas, BranchAndBound, GomoryCuts, Knapsack};

impl Method for BranchAndBound {
    fn needs_big_m(&self) -> Option<&'static str> {
        Some("`BranchAndBound`")
    }

    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        if self.branch_on.is_some() || self.round_bounds {
            job.refuse_nonlinear("`BranchAndBound` with `branch_on` or `round_bounds`")?;
        }
        if !job.model.is_linear() {
            return nonlinear::by_branching(self.order, job, monitor);
        }
        job.refuse_lazy("`BranchAndBound`")?;
        let rules = Rules {
            order: self.order,
            round_bounds: self.round_bounds,
        };
        solve_integer(
            job,
            "`BranchAndBound`",
            Engine::Textbook(&|problem, budget, offer, monitor| {
                let bounding =
                    &mut bounding::by_relaxation(problem, self.branch_on.unwrap_or_default());
                Ok(Tree::new(problem, job.names, rules).search(budget, bounding, offer, monitor))
            }),
            monitor,
        )
    }
}

fn solve_binary(
    job: &Job,
    solver_name: &str,
    rules: Rules,
    estimate: &dyn Fn(&LinearProblem, &[Bounds]) -> Finding,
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
            Ok(Tree::new(problem, job.names, rules).search(budget, estimate, offer, monitor))
        }),
        monitor,
    )
}

impl Method for Balas {
    fn needs_big_m(&self) -> Option<&'static str> {
        Some("`Balas`")
    }

    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        let additive =
            |problem: &LinearProblem, bounds: &[Bounds]| bounding::additive(problem, bounds, self);
        solve_binary(job, "`Balas`", Rules::default(), &additive, monitor)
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
        let rules = Rules {
            round_bounds: self.round_bounds,
            ..Rules::default()
        };
        solve_binary(job, "`Knapsack`", rules, &bounding::greedy, monitor)
    }
}

impl Method for GomoryCuts {
    fn needs_big_m(&self) -> Option<&'static str> {
        Some("`GomoryCuts`")
    }

    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        job.refuse_lazy("`GomoryCuts`")?;
        let engine = Engine::Textbook(&|problem, _, offer, monitor| {
            by_cuts(problem, job.names, offer, monitor)
        });
        solve_integer(job, "`GomoryCuts`", engine, monitor)
    }
}

fn by_cuts(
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
    let in_model = |point: &[Rational]| {
        let own: Vec<f64> = point[..form.c().len()].iter().map(Rational::real).collect();
        form.model_point(&own).unwrap_or_default()
    };
    let show = &mut |cut: &Cut| {
        let text = cut_as_text(&form, &cut.coefficients, &cut.rhs);
        let next = cut.next.as_deref().map(in_model).unwrap_or_default();
        let mut progress = Progress::default()
            .at(&declared(names, &next))
            .showing(
                Subject::Step,
                "vertex",
                &declared(names, &in_model(&cut.cut_off))[..],
            )
            .showing(Subject::Step, "cut", text.clone())
            .noting(text);
        if cut.next.is_none() {
            progress = progress.showing(Subject::Value, "objective", "none".to_owned());
        }
        cuts.push((
            cut.coefficients.iter().map(Rational::real).collect(),
            cut.rhs.real(),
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
    match gomory::cut_until_whole(&mut grid, show, monitor) {
        Stop::Optimal => {
            if let Some(objective) = offer(&in_model(&grid.point()), Reals::AsGiven, monitor) {
                outcome.best = objective;
                outcome.bound = objective;
            }
        }
        Stop::Infeasible(_) => outcome.bound = f64::INFINITY,
        Stop::Interrupted if monitor.limit().is_none() => {
            let message = format!(
                "{} cuts were not enough; `BranchAndCut` also branches",
                gomory::MOST_CUTS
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
