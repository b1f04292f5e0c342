//! Joins spatial branch and bound to models. Every solution is checked on the model itself.

use super::integer::Incumbent;
use super::prepared::{Choice, Prepared};
use crate::linalg::max_abs;
use crate::monitor::{Limit, Monitor};
use crate::outcome::{Effort, Error, Infeasibility, NonConvergence, Status, Subsystem, Summary};
use crate::problem::{Bounds, Domain, declared, rounded};
use crate::reformulate::factored::{Factored, Tuples};
use crate::reformulate::network::{Network, Refusal};
use crate::solve::classify::Automatic;
use crate::solve::convex::Convex;
use crate::solve::job::{Job, Method, Watch};
use crate::solve::requirements;
use crate::solvers::search::Budget;
use crate::solvers::search::spatial::{self, Solutions, SpatialOutcome};
use crate::solvers::{Global, InteriorPoint};
use crate::verify::kkt::unit;

const NAME: &str = "`Global`";

/// Near zero no relative gap closes. There, objectives that differ by this share of the largest
/// coefficient, or of one if that is less, count as equal.
const RESOLUTION: f64 = 1e-6;

impl Method for Global {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        requirements::readable_formulas(job.model, NAME)?;
        // A convex model is its own relaxation, and needs no split of a real variable.
        if job.model.is_linear() || Convex::prove(job.model, job.problem).is_ok() {
            match Automatic.solve(job, Watch(monitor)) {
                Ok(summary) if summary.status == Status::LocallyOptimal => {}
                Err(Error::NotConverged(failure))
                    if failure.limit().is_none() && !job.model.is_linear() => {}
                result => return result,
            }
        }
        let factored = Factored::of(job.problem, &job.model.graph, Tuples::All);
        search(job, &factored, &network(job, &factored)?, monitor)
    }
}

/// Solves a model that is linear but for kinks and for products with binaries. `None` for any other,
/// or if the search gives no answer.
pub(in crate::solve) fn solve_if_piecewise_linear(
    job: &Job,
    monitor: &mut Monitor,
) -> Option<Result<Summary, Error>> {
    let factored = Factored::of(job.problem, &job.model.graph, Tuples::All);
    let network = network(job, &factored)
        .ok()
        .filter(Network::is_piecewise_linear)?;
    match search(job, &factored, &network, monitor) {
        Err(Error::NotConverged(failure)) if failure.limit().is_none() => None,
        result => Some(result),
    }
}

fn network(job: &Job, factored: &Factored) -> Result<Network, Error> {
    let graph = &job.model.graph;
    Network::of(job.problem, factored).map_err(|refusal| {
        Error::unsupported(match refusal {
            Refusal::Opaque(origin) => format!(
                "{NAME} cannot bound `{}`; a varying power needs a base that is not negative, and `atan2` a point that keeps to one side of an axis",
                origin.text(graph, job.names)
            ),
            Refusal::Partial(origin) => format!(
                "{NAME} needs bounds within which `{}` has a value, since its constraint need not hold",
                origin.text(graph, job.names)
            ),
        })
    })
}

struct Checked<'a, 'b> {
    prepared: &'a mut Prepared<'b>,
    factored: &'a Factored,
    best: &'a mut Incumbent,
}

impl Prepared<'_> {
    pub fn search_spatially(
        &mut self,
        factored: &Factored,
        network: &Network,
        budget: Budget,
        best: &mut Incumbent,
        monitor: &mut Monitor,
    ) -> SpatialOutcome {
        let start = self.job.start();
        spatial::solve(
            network,
            &start,
            budget,
            &mut Checked {
                prepared: self,
                factored,
                best,
            },
            monitor,
        )
    }
}

impl Solutions for Checked<'_, '_> {
    fn check(&mut self, x: &[f64], monitor: &mut Monitor) -> Option<f64> {
        let Prepared {
            original,
            tolerance,
            ..
        } = *self.prepared;
        self.factored
            .meets(&original.rows, x, tolerance)
            .then(|| self.best.offer(self.prepared, x, monitor))?
    }

    fn descend(&mut self, bounds: &[Bounds], start: &[f64], monitor: &mut Monitor) -> Option<f64> {
        let x = self
            .prepared
            .descend(bounds, start, monitor)
            .map_or_else(|failure| failure.x, |found| found.point.x);
        self.check(&x, monitor)
    }
}

fn search(
    job: &Job,
    factored: &Factored,
    network: &Network,
    monitor: &mut Monitor,
) -> Result<Summary, Error> {
    let solver = InteriorPoint::default();
    let mut prepared = Prepared::new(job, &solver, Choice::Named)?;
    let mut best = Incumbent::default();
    let budget = Budget {
        resolution: RESOLUTION * unit(max_abs(&network.linear.cost)),
        ..Budget::new(
            job.options.gap()?,
            job.options.node_limit.unwrap_or(u64::MAX),
        )
    };
    monitor.objective_sign = job.problem.sign();
    monitor.is_quiet = true;
    let outcome = prepared.search_spatially(factored, network, budget, &mut best, monitor);
    monitor.nodes += outcome.search.nodes;

    let limit = monitor
        .limit()
        .or((outcome.search.nodes >= budget.nodes).then_some(Limit::Nodes));
    let bound = outcome.search.bound;
    let Some(best) = best.into_summary() else {
        return Err(match limit {
            _ if bound == f64::INFINITY => infeasible(&prepared, monitor),
            Some(limit) => NonConvergence::before_feasible(limit, [], monitor),
            None => unproved(job, network, &outcome, &[], monitor),
        });
    };
    let best = polished(&mut prepared, factored, best, monitor);
    let sign = job.problem.sign();
    let value = sign * best.objective();
    let status = match limit {
        _ if job.problem.sense.is_none() => Status::Satisfied,
        _ if value - bound <= (budget.gap * value.abs()).max(budget.resolution) => Status::Optimal,
        Some(_) => Status::Stopped,
        None => return Err(unproved(job, network, &outcome, &best.point, monitor)),
    };
    Ok(Summary {
        status,
        bound: best.objective.map(|_| sign * bound.min(value) + 0.0),
        effort: Effort::of(monitor),
        ..best
    })
}

/// The local optimum at the best point of a model in real variables, with its duals.
fn polished(
    prepared: &mut Prepared,
    factored: &Factored,
    best: Summary,
    monitor: &mut Monitor,
) -> Summary {
    let problem = prepared.original;
    if problem.domains.contains(&Domain::Integer) || monitor.limit().is_some() {
        return best;
    }
    let room = prepared.tolerance * best.objective().abs().max(1.0);
    let is_as_good =
        |local: &Summary| problem.sign() * (local.objective() - best.objective()) <= room;
    let attempt = prepared.descend(&problem.columns, &best.point, monitor);
    let local = attempt
        .ok()
        .and_then(|found| prepared.conclude(Ok(found), monitor).ok());
    local
        .filter(is_as_good)
        .filter(|local| factored.meets(&problem.rows, &local.point, prepared.tolerance))
        .unwrap_or(best)
}

/// With weights, if the linear rows alone show it.
fn infeasible(prepared: &Prepared, monitor: &mut Monitor) -> Error {
    prepared
        .prove_infeasible(&prepared.start, monitor)
        .unwrap_or_else(|| {
            let proof = Infeasibility::new(
                "no point meets every constraint".to_owned(),
                Subsystem::default(),
            );
            Error::Infeasible(Infeasibility {
                effort: Effort::of(monitor),
                ..proof
            })
        })
}

/// The error for a search that has ended without a proof, though no limit stopped it.
fn unproved(
    job: &Job,
    network: &Network,
    outcome: &SpatialOutcome,
    best: &[f64],
    monitor: &Monitor,
) -> Error {
    let cause = match outcome.unbounded {
        Some(place) => {
            let relation = network.relations[place];
            let term = network.origins[place].text(&job.model.graph, job.names);
            match relation
                .operands()
                .find_map(|j| network.unbounded_source(j, &outcome.implied))
            {
                Some(j) => {
                    let side = if outcome.implied[j].upper.is_infinite() {
                        "an upper"
                    } else {
                        "a lower"
                    };
                    format!("`{term}` needs {side} bound on {}", job.names.column(j))
                }
                None => format!(
                    "`{term}` has no bound near its pole; keep the variables away from that"
                ),
            }
        }
        None if outcome.search.bound == f64::NEG_INFINITY => {
            "the relaxation is unbounded, and so the model may be".to_owned()
        }
        None => "rounding errors or the size of the tree stopped the search".to_owned(),
    };
    let found = match outcome.search.best {
        f64::INFINITY => "found no feasible point".to_owned(),
        best => format!(
            "reached the objective {}",
            rounded(job.problem.sign() * best)
        ),
    };
    NonConvergence::error(
        format!("{NAME} {found}, but has no proof: {cause}"),
        None,
        declared(job.names, best),
        monitor,
    )
}
