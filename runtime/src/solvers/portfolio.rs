//! A linear program by whichever method suits it. The simplex method goes first, with a share of
//! the work that the interior-point method would need for this matrix. Given threads, they then race.
//!
//! Work is counted and never timed, so that the same method always wins.

use super::interior::{least_work, solve_and_cross, whole_work};
use super::sifting;
use super::simplex::{Care, Simplex};
use crate::forms::presolve::presolve;
use crate::problem::{Basis, Cancel, Conclusion, LinearOutcome, LinearProblem, Monitor};

/// With fewer rows, the simplex method always finishes.
const FEWEST_ROWS: usize = 200;

/// The share is one at this many rows, and falls as their root, since the simplex method scales worse.
const EVEN_ROWS: f64 = 500.0;
const LEAST_SHARE: f64 = 0.1;

/// Less work than this, in about nanoseconds, is not worth a thread.
const WORTH_RACING: f64 = 2e7;

/// Where the whole work is this many times the least, a second thread gains more in the factors than in a race.
const FACTORING_RULES: f64 = 10.0;
const RACING_SHARE: f64 = 0.7;

pub(crate) fn run(problem: &LinearProblem, monitor: &mut Monitor) -> LinearOutcome {
    if problem.rows.len() < FEWEST_ROWS && !sifting::suits(problem) {
        return Simplex::default().run(problem, None, Care::Normal, monitor);
    }
    let Some((reduced, postsolve)) = presolve(problem, monitor) else { return choose(problem, monitor) };
    Simplex::default().certified(
        problem,
        postsolve.undo(problem, &reduced, choose(&reduced, monitor)),
        Care::Normal,
        monitor,
    )
}

/// Where the work runs out, the basis so far.
fn simplex_within(
    problem: &LinearProblem,
    start: Option<&Basis>,
    work: f64,
    monitor: &mut Monitor,
) -> Result<LinearOutcome, Basis> {
    let outcome = Simplex::default().run_scaled(problem, start, Care::Normal, work, monitor);
    if matches!(outcome.conclusion, Conclusion::Stopped(_)) && monitor.limit().is_none() {
        Err(outcome.basis)
    } else {
        Ok(outcome)
    }
}

fn choose(problem: &LinearProblem, monitor: &mut Monitor) -> LinearOutcome {
    let (rows, least) = (problem.rows.len(), least_work(problem));
    let share = if rows < FEWEST_ROWS { f64::INFINITY } else { (EVEN_ROWS / rows as f64).sqrt().max(LEAST_SHARE) };
    let start = sifting::suits(problem).then(|| sifting::basis(problem, 0.1 * share * least, monitor));
    let attempt = simplex_within(problem, start.as_ref(), share * least, monitor).or_else(|basis| {
        let whole = whole_work(problem);
        if whole > WORTH_RACING && monitor.threads() > 1 + usize::from(whole > FACTORING_RULES * least) {
            return race(problem, basis, RACING_SHARE * whole, monitor);
        }
        let second = if whole > 2.0 * least {
            simplex_within(problem, Some(&basis), share * (whole - least), monitor)
        } else {
            Err(basis)
        };
        second.or_else(|basis| concluded(solve_and_cross(problem, monitor)).ok_or(basis))
    });
    attempt.unwrap_or_else(|basis| {
        Simplex::default().run_scaled(problem, Some(&basis), Care::Normal, f64::INFINITY, monitor)
    })
}

fn concluded(outcome: LinearOutcome) -> Option<LinearOutcome> {
    (outcome.conclusion != Conclusion::Stalled).then_some(outcome)
}

/// The simplex method wins if it finishes within its work, however late.
fn race(problem: &LinearProblem, start: Basis, work: f64, monitor: &mut Monitor) -> Result<LinearOutcome, Basis> {
    let (clock, before, beaten) = (monitor.clock(), monitor.iterations(), Cancel::new());
    let rival = || {
        let own = &mut Monitor::for_helper(clock);
        (simplex_within(problem, Some(&start), work, own).inspect(|_| beaten.cancel()), own.iterations())
    };
    let (interior, simplex) = std::thread::scope(|scope| {
        let handle = std::thread::Builder::new().spawn_scoped(scope, rival);
        let interior = monitor.beside_rival(&beaten, |monitor| solve_and_cross(problem, monitor));
        (interior, handle.ok().map(|handle| handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))))
    });
    match simplex {
        Some((Ok(outcome), iterations)) if !matches!(outcome.conclusion, Conclusion::Stopped(_)) => {
            monitor.set_iterations(iterations.max(before));
            Ok(outcome)
        }
        Some((Err(basis), _)) => concluded(interior).ok_or(basis),
        _ => concluded(interior).ok_or(start),
    }
}
