//! A model with the proof that it is convex.

use crate::eval::{Evaluation, Graph, Source, Target};
use crate::outcome::{Error, Status, Summary};
use crate::problem::{LinearProblem, Names};
use crate::reformulate::convex::equations::OneSided;
use crate::reformulate::convex::{Epigraph, Fault, Obstacle, Purpose, Regularity};
use crate::reformulate::factored::{Factored, Origin, Tuples};
use crate::solve::job::Job;
use crate::stated::{ObjectiveKind, Stated};

/// With more tuples than this, a sample of them is looked at first.
const MOST_UNSAMPLED: usize = 16;

pub(crate) struct Convex {
    pub one_sided: Option<OneSided>,
    pub factored: Factored,
    pub epigraph: Epigraph,
}

/// One of the objective's terms that is at fault whatever the others are.
fn faulty_sample(problem: &LinearProblem, graph: &Graph) -> Option<Obstacle> {
    if graph.groups.iter().map(|group| group.len).sum::<usize>() <= MOST_UNSAMPLED {
        return None;
    }
    let sample = Factored::of(problem, graph, Tuples::Sample);
    Epigraph::of(problem, &sample, Purpose::Conic)
        .err()
        .filter(|obstacle| obstacle.fault != Fault::Quadratic)
}

/// The first nonlinear term of an equation, unless fixed variables may make it linear.
fn term_of_equation(problem: &LinearProblem, graph: &Graph) -> Option<Obstacle> {
    graph.aimed_at(Target::Row).find_map(|(place, group)| {
        let is_at_fault = |&tuple: &usize| {
            problem.rows[group.targets.get(tuple)].is_fixed()
                && !group
                    .reads(tuple, Source::Variable)
                    .any(|j| problem.columns[j].is_fixed())
        };
        let tuple = (0..group.len).find(is_at_fault)?;
        Some(Obstacle {
            origin: Origin::of_tuple(place, tuple),
            place: Some(group.targets.get(tuple)),
            fault: Fault::TwoSided,
        })
    })
}

impl Convex {
    /// Most models that are not convex show it at once, and cost little here. The model must have no
    /// closures.
    pub fn prove(model: &Stated, problem: &LinearProblem) -> Result<Self, Obstacle> {
        let graph = &model.graph;
        let one_sided = OneSided::of(problem, graph, &graph.nonlinear_rows(problem.rows.len()));
        let equation = term_of_equation(problem, graph).filter(|_| one_sided.is_none());
        match equation.or_else(|| faulty_sample(problem, graph)) {
            Some(obstacle) if !model.requires_convex => Err(obstacle),
            _ => Self::of(graph, problem, one_sided, Purpose::Conic),
        }
    }

    /// As `prove`, with the obstacle in words.
    pub fn explained(
        model: &Stated,
        problem: &LinearProblem,
        purpose: Purpose,
        names: &dyn Names,
    ) -> Result<Self, String> {
        if model.objective == ObjectiveKind::Closure {
            return Err("a closure has no known curvature".to_owned());
        }
        let graph = &model.graph;
        let one_sided = OneSided::of(problem, graph, &graph.nonlinear_rows(problem.rows.len()));
        Self::of(graph, problem, one_sided, purpose)
            .map_err(|obstacle| obstacle.describe(graph, names))
    }

    /// A conditional row must be convex too, but implies no bound.
    pub fn of(
        graph: &Graph,
        problem: &LinearProblem,
        one_sided: Option<OneSided>,
        purpose: Purpose,
    ) -> Result<Self, Obstacle> {
        let problem = one_sided.as_ref().map_or(problem, |it| &it.problem);
        let factored = Factored::of(problem, graph, Tuples::All);
        let epigraph = Epigraph::of(&problem.with_every_switch_on(), &factored, purpose)?;
        Ok(Self {
            one_sided,
            factored,
            epigraph,
        })
    }

    /// Whether this point is a global optimum if it passes the check of the first-order conditions.
    pub fn trusts_slopes_at(&self, x: &[f64]) -> bool {
        self.epigraph.regularity < Regularity::Degenerate && !self.factored.is_at_edge(x)
    }

    pub fn settle_status(&self, summary: &mut Summary) {
        if summary.status == Status::LocallyOptimal && self.trusts_slopes_at(&summary.point) {
            summary.status = Status::Optimal;
            summary.bound = summary.objective;
        }
    }

    /// Runs an engine on the problem that the proof is for, and gives a solution of the job's own.
    pub fn solve_one_sided(
        &self,
        job: &Job,
        engine: impl FnOnce(&Job) -> Result<Summary, Error>,
    ) -> Result<Summary, Error> {
        let Some(one_sided) = &self.one_sided else {
            return engine(job);
        };
        let mut summary = engine(&Job {
            problem: &one_sided.problem,
            ..*job
        })?;
        one_sided.close_equations(&job.model.graph, &mut summary.point);
        let mut evaluation = Evaluation::new(job.problem, &job.model.graph);
        evaluation.rows(&summary.point, &mut summary.activities);
        summary.restate_objective(evaluation.objective(&summary.point), job.problem.sign());
        Ok(summary)
    }
}
