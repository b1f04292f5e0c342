//! The exact optimum of a linear model, with or without integers.

use dashu_ratio::RBig;

use crate::linalg::exact::{Arithmetic, Rational};
use crate::model::{Model, Solved};
use crate::monitor::{Limit, Monitor};
use crate::outcome::{Error, NonConvergence};
use crate::problem::{Conclusion, Domain, LinearProblem, Names, declared};
use crate::reformulate::lowering::Formulation;
use crate::solve::Options;
use crate::solve::driver::Request;
use crate::solve::integer::search_end::{Evidence, no_whole_values};
use crate::solve::integer::{Engine, solve_integer};
use crate::solve::job::Job;

use crate::solve::requirements;
use crate::solvers::Simplex;
use crate::solvers::exact::integer::Prover;
use crate::solvers::exact::simplex::{ExactFailure, ExactProgram};
use crate::solvers::simplex::Care;
use crate::verify::proof::{ProofChecker, Theorem};

/// An optimum that was proved in fractions, with no tolerance at all.
///
/// ```
/// let proved = optiform::model! { var x >= 0; maximize x; 0.3 * x <= 0.1; }.certify()?;
/// assert_eq!(proved.objective().to_string(), "1/3");
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Certified {
    objective: Rational,
    values: Vec<(String, Rational)>,
    duals: Vec<(String, Rational)>,
    pivots: u64,
    nodes: u64,
}

fn find<'a>(list: &'a [(String, Rational)], name: &str) -> Option<&'a Rational> {
    list.iter()
        .find(|entry| entry.0 == name)
        .map(|entry| &entry.1)
}

impl Certified {
    /// The objective.
    pub fn objective(&self) -> &Rational {
        &self.objective
    }

    /// The value of the variable with this name.
    pub fn value(&self, name: &str) -> Option<&Rational> {
        find(&self.values, name)
    }

    /// The dual of the constraint with this name. A model with integers has none.
    pub fn dual(&self, name: &str) -> Option<&Rational> {
        find(&self.duals, name)
    }

    /// Each variable with its value, in order.
    pub fn values(&self) -> impl ExactSizeIterator<Item = (&str, &Rational)> {
        self.values
            .iter()
            .map(|(name, value)| (name.as_str(), value))
    }

    /// How many exact pivots followed the floating-point solve. For a model with integers, these
    /// are the pivots of the proof's tree, most of which are in floating point.
    pub fn pivots(&self) -> u64 {
        self.pivots
    }

    /// How many nodes the proof's tree has. That is none for a model without integers.
    pub fn nodes(&self) -> u64 {
        self.nodes
    }
}

impl<S: Solved, H> Model<S, H> {
    /// Proves the optimum of a linear model in fractions. The model's numbers are read as by
    /// [`Rational::from_f64`].
    ///
    /// It first solves in floating point. Without integers, it then checks the final basis in
    /// fractions, and pivots on exactly if it must. With integers, it builds a tree in which a
    /// bound or a Farkas ray closes each leaf, and a checker that shares no code with the solvers
    /// verifies each step. That can take far longer than `solve()`, and obeys the model's time and
    /// node limits.
    ///
    /// ```
    /// let model = optiform::model! {
    ///     var x, y: int >= 0;
    ///     maximize 0.1 * x + 0.4 * y;
    ///     5 * x + 8 * y <= 40;
    ///     3 * y <= 2 * x + 9;
    /// };
    /// assert_eq!(model.certify()?.objective().to_string(), "3/2");
    /// # Ok::<(), optiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Infeasible`] if that is what was proved. [`Error::NotConverged`] if a limit is
    /// reached, or if there is no optimum for another reason. A model can be infeasible by less
    /// than any tolerance; for the reasons of one that clearly is, use `solve()`.
    pub fn certify(&self) -> Result<Certified, Error> {
        let names = self.names();
        let options = Options {
            gap: Some(0.0),
            ..self.options.clone()
        };
        crate::solve::requirements::one_objective(&self.stated, "certification")?;
        let request = Request::new(self.linear("certification")?, &*names, &options);
        let lowered = request.lower(Formulation::Proof)?;
        requirements::big_m_rows(&lowered, "certification")?;
        let monitor = &mut Monitor::new(options.checked_limits()?, None);
        let mut result = certify(&request.job(&lowered, &options.hints), monitor);
        if let Err(Error::Infeasible(proof)) = &mut result {
            proof.limit_conflicts_by(&options.limits);
        }
        result
    }
}

fn certify(job: &Job, monitor: &mut Monitor) -> Result<Certified, Error> {
    let problem = job.problem;
    if problem.domains.contains(&Domain::Integer) {
        certify_integer(job, problem, monitor)
    } else {
        certify_continuous(job, problem, monitor)
    }
}

fn named_values(names: &dyn Names, point: Vec<RBig>) -> Vec<(String, Rational)> {
    let values = point
        .into_iter()
        .enumerate()
        .filter(|(j, _)| names.is_declared_column(*j));
    values
        .map(|(j, value)| (names.column(j), Rational(value)))
        .collect()
}

fn certify_continuous(
    job: &Job,
    problem: &LinearProblem,
    monitor: &mut Monitor,
) -> Result<Certified, Error> {
    let rough = Simplex::default().run(problem, None, Care::Normal, monitor);
    let fine = Simplex::default().run(problem, Some(&rough.basis), Care::Tight, monitor);
    let outcome = if fine.conclusion == Conclusion::Optimal {
        fine
    } else {
        rough
    };
    let before = monitor.iterations();
    let optimum = ExactProgram::new(problem)
        .solve(&outcome.basis, monitor)
        .map_err(|failure| {
            let failed = |message: &str, limit| {
                NonConvergence::error(
                    message.to_owned(),
                    limit,
                    declared(job.names, &outcome.point),
                    monitor,
                )
            };
            match failure {
                ExactFailure::Infeasible(_) => {
                    failed("in exact arithmetic the model is infeasible", None)
                }
                ExactFailure::Unbounded => {
                    failed("in exact arithmetic the model is unbounded", None)
                }
                ExactFailure::Singular => {
                    failed("in exact arithmetic the final basis is singular", None)
                }
                ExactFailure::Stopped(limit) => {
                    failed(&format!("{limit} stopped the exact pivots"), Some(limit))
                }
            }
        })?;
    let sign = Rational::of(problem.sign()).0;
    let dual = |(i, y)| {
        (
            job.names.row(i),
            Rational(&sign * RBig::from_parts(y, optimum.duals.denominator.clone())),
        )
    };
    let duals = optimum
        .duals
        .numerators
        .iter()
        .filter(|(i, _)| job.names.is_declared_row(*i))
        .cloned()
        .map(dual);
    Ok(Certified {
        duals: duals.collect(),
        objective: Rational(&sign * optimum.objective),
        values: named_values(job.names, optimum.point),
        pivots: monitor.iterations() - before,
        nodes: 0,
    })
}

fn certify_integer(
    job: &Job,
    problem: &LinearProblem,
    monitor: &mut Monitor,
) -> Result<Certified, Error> {
    // The search in floats only supplies a start, which spares the proof every leaf that is no
    // better.
    let start = match solve_integer(job, "certification", Engine::BranchAndCut, monitor) {
        Err(Error::Unbounded(ray)) => {
            let message = format!("there is no optimum to prove, since in floating point {ray}");
            return Err(NonConvergence::error(message, None, ray.point(), monitor));
        }
        Err(error @ (Error::InvalidModel(_) | Error::Unsupported(_))) => return Err(error),
        result => result.map(|best| best.point).unwrap_or_default(),
    };
    let minimized = problem.minimized();
    let before = monitor.iterations();
    let mut checker = ProofChecker::new(&minimized);
    let on_solution = &mut |_: &[RBig], _: &mut Monitor| None;
    let mut prover = Prover::new(&minimized, &mut checker, on_solution);
    if !start.is_empty() {
        prover.start_from(&start, monitor);
    }
    let node_limit = job.options.node_limit.unwrap_or(u64::MAX);
    prover.run(node_limit, monitor);
    monitor.nodes = prover.nodes();
    match checker.theorem() {
        Some(Theorem::Infeasible) => Err(no_whole_values(job, Evidence::Complete, monitor)),
        Some(Theorem::Optimum { objective, point }) => Ok(Certified {
            objective: Rational(Rational::of(problem.sign()).0 * objective),
            values: named_values(job.names, point),
            duals: Vec::new(),
            pivots: monitor.iterations() - before,
            nodes: monitor.nodes,
        }),
        Some(Theorem::Bound(_)) | None => {
            let limit = monitor
                .limit()
                .or((monitor.nodes >= node_limit).then_some(Limit::Nodes));
            let cause = limit.map_or(
                "an unbounded relaxation or the size of the tree".to_owned(),
                |it| it.to_string(),
            );
            Err(NonConvergence::error(
                format!("{cause} stopped the proof"),
                limit,
                declared(job.names, &start),
                monitor,
            ))
        }
    }
}
