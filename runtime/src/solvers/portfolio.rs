//! A linear program by whichever method suits it. The simplex method goes first, with a share of
//! the work that the interior-point method would need for this matrix. Given threads, they then
//! race.
//!
//! Work is counted and never timed, so that the same method always wins.

use super::interior::{Plan, least_work};
use super::sifting;
use super::simplex::{Care, Simplex, SimplexRun};
use crate::monitor::{Cancel, Monitor};
use crate::problem::{Conclusion, LinearOutcome, LinearProblem};
use crate::reformulate::presolve::presolve;

/// With fewer rows, the simplex method always finishes.
const FEWEST_ROWS: usize = 200;

/// The share is one at this many rows, and falls as their root, since the simplex method scales
/// worse.
const EVEN_ROWS: f64 = 500.0;
const LEAST_SHARE: f64 = 0.1;

/// While its iterations are hyper-sparse, the simplex method is solving parts that hardly touch,
/// such as the periods of a staircase model. It then tends to need fewer pivots than there are
/// rows, and gets this share.
const HYPER_SPARSE_SHARE: f64 = 5.0;

/// Less work than this, in about nanoseconds, is not worth a thread.
const WORTH_RACING: f64 = 2e7;

/// Where the whole work is this many times the least, a second thread gains more in the factors
/// than in a race.
const FACTORING_RULES: f64 = 4.0;
const RACING_SHARE: f64 = 0.7;

/// Factors with more work than this outgrow the cache, and take several times what is counted. So
/// the simplex method then gets this share.
const LONG_FACTORING: f64 = 1e9;
const LONG_FACTORING_SHARE: f64 = 1.5;

pub(crate) fn run(problem: &LinearProblem, monitor: &mut Monitor) -> LinearOutcome {
    if problem.rows.len() < FEWEST_ROWS && !sifting::suits(problem) {
        return Simplex::default().run(problem, None, Care::Normal, monitor);
    }
    let Some((reduced, postsolve)) = presolve(problem, monitor) else {
        return choose(problem, monitor);
    };
    Simplex::default().certified(
        problem,
        postsolve.undo(problem, &reduced, choose(&reduced, monitor)),
        Care::Normal,
        monitor,
    )
}

/// `None` if the work runs out.
fn within(work: f64, simplex: &mut SimplexRun, monitor: &mut Monitor) -> Option<LinearOutcome> {
    let outcome = simplex.proceed(work, monitor);
    (!matches!(outcome.conclusion, Conclusion::Stopped(_)) || monitor.limit().is_some())
        .then_some(outcome)
}

fn choose(problem: &LinearProblem, monitor: &mut Monitor) -> LinearOutcome {
    let rows = problem.rows.len();
    let least = least_work(problem);
    let share = if rows < FEWEST_ROWS {
        f64::INFINITY
    } else {
        (EVEN_ROWS / rows as f64).sqrt().max(LEAST_SHARE)
    };
    let start = sifting::suits(problem)
        .then(|| sifting::basis(problem, 0.1 * share * least, monitor))
        .flatten();
    let simplex = &mut Simplex::default().begin(problem, start.as_ref(), Care::Normal);
    simplex.discount_hyper_sparse((share / HYPER_SPARSE_SHARE).min(1.0));
    let outcome = within(share * least, simplex, monitor).or_else(|| {
        let plan = Plan::new(problem, monitor);
        let whole = plan.whole_work();
        let is_factoring = whole > FACTORING_RULES * least;
        if whole > WORTH_RACING && monitor.threads() > 1 + usize::from(is_factoring) {
            simplex.discount_hyper_sparse(RACING_SHARE / HYPER_SPARSE_SHARE);
            return race(plan, simplex, RACING_SHARE * whole, monitor);
        }
        let share = if is_factoring && whole > LONG_FACTORING {
            share.max(LONG_FACTORING_SHARE)
        } else {
            share
        };
        simplex.discount_hyper_sparse((share / HYPER_SPARSE_SHARE).min(1.0));
        within(
            share * (whole - least) + simplex.unspent(),
            simplex,
            monitor,
        )
        .or_else(|| concluded(plan.solve_and_cross(monitor)))
    });
    outcome.unwrap_or_else(|| simplex.proceed(f64::INFINITY, monitor))
}

fn concluded(outcome: LinearOutcome) -> Option<LinearOutcome> {
    (outcome.conclusion != Conclusion::Stalled).then_some(outcome)
}

/// The simplex method wins if it finishes within its work, however late.
fn race(
    plan: Plan,
    simplex: &mut SimplexRun,
    work: f64,
    monitor: &mut Monitor,
) -> Option<LinearOutcome> {
    let clock = monitor.clock();
    let before = monitor.iterations();
    let beaten = Cancel::new();
    let rival = || {
        let own = &mut Monitor::for_helper(clock);
        (
            within(work, simplex, own).inspect(|_| beaten.cancel()),
            own.iterations(),
        )
    };
    let (interior, simplex) = std::thread::scope(|scope| {
        let handle = std::thread::Builder::new().spawn_scoped(scope, rival);
        let interior = monitor.beside_rival(&beaten, |monitor| plan.solve_and_cross(monitor));
        (
            interior,
            handle.ok().map(|handle| {
                handle
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }),
        )
    });
    match simplex {
        Some((Some(outcome), iterations))
            if !matches!(outcome.conclusion, Conclusion::Stopped(_)) =>
        {
            monitor.set_iterations(iterations.max(before));
            Some(outcome)
        }
        _ => concluded(interior),
    }
}
