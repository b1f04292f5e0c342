//! Runs each named smooth solver on a model.

use super::setup::Setup;
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary};
use crate::solve::classify::Goal;
use crate::solve::job::{Job, Method, Watch};
use crate::solvers::smooth::descent::Minimizer;
use crate::solvers::smooth::roots::RootFinder;
use crate::solvers::{
    AcceleratedGradient, BarzilaiBorwein, Bfgs, Bisection, Broyden, Chord, ConjugateDirections,
    ConjugateGradient, Dfp, GaussNewton, GradientDescent, Lbfgs, LevenbergMarquardt,
    LinearRegression, Newton, NewtonRaphson, ProximalGradient, Secant, Sr1,
};
#[cfg(feature = "heuristics")]
use crate::solvers::{CmaEs, NelderMead};

const MINIMA: &[Goal] = &[Goal::Minimum, Goal::LeastSquares];

pub(crate) fn minimize(
    solver: &dyn Minimizer,
    name: &str,
    job: &Job,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    let setup = Setup::new(job, name, MINIMA, monitor)?;
    let outcome = solver.minimize(
        &mut *setup.objective(),
        setup.start(),
        setup.task(),
        monitor,
    );
    setup.accept(outcome, monitor)
}

fn find_root(
    solver: &dyn RootFinder,
    name: &str,
    job: &Job,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    let setup = Setup::new(job, name, &[Goal::Root], monitor)?;
    let outcome = solver.find_root(
        &mut *setup.residuals(),
        setup.start(),
        setup.task(),
        monitor,
    );
    setup.accept(outcome, monitor)
}

macro_rules! run_by {
    ($run:ident: $($solver:ident),+) => {$(
        impl Method for $solver {
            fn solve(&self, job: &Job, watch: Watch) -> Result<Summary, Error> {
                $run(self, concat!("`", stringify!($solver), "`"), job, watch.0)
            }
        }
    )+};
}

run_by!(minimize: GradientDescent, AcceleratedGradient, BarzilaiBorwein, ConjugateDirections, ConjugateGradient, Newton, Sr1, Dfp, Bfgs, Lbfgs);
#[cfg(feature = "heuristics")]
run_by!(minimize: NelderMead, CmaEs);
run_by!(find_root: NewtonRaphson, Chord, Secant, Bisection);

impl Method for Broyden {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        if Goal::of(job) == Goal::Root {
            find_root(self, "`Broyden`", job, monitor)
        } else {
            minimize(self, "`Broyden`", job, monitor)
        }
    }
}

impl Method for ProximalGradient {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        let setup = Setup::new(job, "`ProximalGradient`", MINIMA, monitor)?;
        if let Some(group) = setup.graph.first_kink() {
            let kinks = "its only kinks may be convex `abs` terms of one variable each";
            return Err(Error::unsupported(format!(
                "`ProximalGradient` cannot take {}: {kinks}",
                group.statement
            )));
        }
        let outcome = self.minimize_with(
            &mut *setup.objective_with(&[]),
            &setup.penalties,
            setup.start(),
            setup.task(),
            monitor,
        );
        setup.accept(outcome, monitor)
    }
}

fn squares<'a>(
    job: &'a Job<'a>,
    name: &str,
    goals: &[Goal],
    monitor: &mut Monitor,
) -> Result<Setup<'a>, Error> {
    let setup = Setup::new(job, name, goals, monitor)?;
    if setup.goal == Goal::Minimum {
        return Err(Error::unsupported(format!(
            "{name} cannot take the objective: one of its squares has a negative weight"
        )));
    }
    Ok(setup)
}

impl Method for LevenbergMarquardt {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        let setup = squares(
            job,
            "`LevenbergMarquardt`",
            &[Goal::LeastSquares, Goal::Root],
            monitor,
        )?;
        let outcome = self.fit(
            &mut *setup.residuals(),
            setup.start(),
            setup.task(),
            monitor,
        );
        Ok(setup.with_fit(setup.accept(outcome, monitor)?, monitor))
    }
}

fn gauss_newton(
    solver: &GaussNewton,
    setup: &Setup,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    let outcome = solver.fit(
        &mut *setup.objective(),
        &mut *setup.residuals(),
        setup.start(),
        setup.task(),
        monitor,
    );
    Ok(setup.with_fit(setup.accept(outcome, monitor)?, monitor))
}

impl Method for GaussNewton {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        gauss_newton(
            self,
            &squares(job, "`GaussNewton`", &[Goal::LeastSquares], monitor)?,
            monitor,
        )
    }
}

impl Method for LinearRegression {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        gauss_newton(
            &self.0,
            &squares(job, "`LinearRegression`", &[Goal::LeastSquares], monitor)?,
            monitor,
        )
    }
}
