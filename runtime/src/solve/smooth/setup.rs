//! A model as the functions that smooth solvers take, with a start that has been checked.

use std::borrow::Cow;

use crate::eval::closures::ClosureProblem;
use crate::eval::{Equations, Evaluation, Graph, Minimized, Squares};
use crate::linalg::all_finite;
use crate::monitor::Monitor;
use crate::outcome::Error;
use crate::problem::LinearProblem;
use crate::problem::smooth::{Objective, Penalty, Region, Residuals, weighted_slope};
use crate::reformulate::penalties::split_penalties;
use crate::solve::classify::Goal;
use crate::solve::job::Job;
use crate::solve::undefined::undefined_start;
use crate::solvers::smooth::stopping::Task;
use crate::stated::ObjectiveKind;

pub(super) struct Setup<'a> {
    pub job: &'a Job<'a>,
    pub goal: Goal,
    pub problem: &'a LinearProblem,
    /// The graph without the `abs` terms that `penalties` stand for.
    pub graph: Cow<'a, Graph>,
    pub penalties: Vec<Penalty>,
    tolerance: f64,
    pub unit: f64,
    pub first_value: f64,
}

impl<'a> Setup<'a> {
    /// `solver_name` is the solver, and `goals` are what it can do.
    pub fn new(
        job: &'a Job<'a>,
        solver_name: &str,
        goals: &[Goal],
        monitor: &mut Monitor,
    ) -> Result<Self, Error> {
        let problem = job.problem;
        let goal = Goal::of(job);
        job.refuse_integers(solver_name)?;
        job.refuse_lazy(solver_name)?;
        if !goals.contains(&goal) {
            let model = match goal {
                Goal::Minimum => "an objective that is not a sum of squares",
                Goal::LeastSquares => "an objective",
                Goal::Root => "equations and no objective",
                Goal::Constrained => "constraints",
            };
            return Err(Error::unsupported(format!(
                "{solver_name} cannot take this model, which has {model}"
            )));
        }

        monitor.objective_sign = problem.sign();
        let graph = Cow::Borrowed(&job.model.graph);
        let tolerance = job.options.tolerance()?;
        let mut setup = Self {
            job,
            goal,
            problem,
            graph,
            penalties: Vec::new(),
            tolerance,
            unit: 1.0,
            first_value: 0.0,
        };
        if goal == Goal::Minimum
            && setup.graph.first_kink().is_some()
            && let Some((graph, penalties)) = split_penalties(setup.problem, &setup.graph)
            && graph.groups.len() < setup.graph.groups.len()
        {
            setup.graph = Cow::Owned(graph);
            setup.penalties = penalties;
        }
        setup.check_start()?;
        Ok(setup)
    }

    pub fn region(&self) -> Region<'_> {
        Region::new(&self.problem.columns)
    }

    pub fn task(&self) -> Task<'_> {
        Task {
            region: self.region(),
            tolerance: self.tolerance,
            unit: self.unit,
            rules: &self.job.options.rules,
        }
    }

    pub fn start(&self) -> Vec<f64> {
        self.job.start()
    }

    pub fn evaluation(&self) -> Evaluation<'_> {
        Evaluation::new(self.problem, &self.graph)
    }

    fn closures(&self) -> Option<Box<ClosureProblem<'_>>> {
        Some(Box::new(ClosureProblem::new(
            self.job.functions?,
            self.region(),
            self.problem.columns.len(),
        )))
    }

    /// The whole objective, to be minimized.
    pub fn objective(&self) -> Box<dyn Objective + '_> {
        self.objective_with(&self.penalties)
    }

    pub fn objective_with<'b>(&'b self, penalties: &'b [Penalty]) -> Box<dyn Objective + 'b> {
        let quadratic = self.job.model.objective == ObjectiveKind::Quadratic;
        match self.closures() {
            Some(closures) => closures,
            None => Box::new(Minimized {
                evaluation: self.evaluation(),
                quadratic,
                penalties,
            }),
        }
    }

    pub fn residuals(&self) -> Box<dyn Residuals + '_> {
        match self.closures() {
            Some(closures) => closures,
            None if self.goal == Goal::Root => Box::new(Equations(self.evaluation())),
            None => Box::new(Squares(self.evaluation())),
        }
    }

    fn check_start(&mut self) -> Result<(), Error> {
        let start = self.start();
        let mut values = vec![
            0.0;
            if self.goal == Goal::Root {
                self.residuals().count()
            } else {
                start.len()
            }
        ];
        if self.goal == Goal::Root {
            self.residuals().values(&start, &mut values);
        } else {
            let first_value = self.objective().gradient(&start, &mut values);
            let steepest = start
                .iter()
                .zip(&values)
                .map(|(&x, &g)| weighted_slope(x, g))
                .fold(0.0, f64::max);
            self.first_value = first_value;
            self.unit = if steepest > 0.0 {
                steepest.min(1.0)
            } else {
                1.0
            };
        }
        if !(all_finite(&values) && self.first_value.is_finite()) {
            return Err(undefined_start(
                self.job,
                self.job.names,
                self.evaluation(),
                &start,
            ));
        }
        if self.goal == Goal::LeastSquares && self.job.functions.is_none() {
            // A weight that is negative has no root, and the objective is then not a sum of
            // squares.
            let mut roots = vec![0.0; self.residuals().count()];
            self.residuals().values(&start, &mut roots);
            self.goal = if all_finite(&roots) {
                Goal::LeastSquares
            } else {
                Goal::Minimum
            };
        }
        Ok(())
    }
}
