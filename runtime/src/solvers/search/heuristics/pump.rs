//! The feasibility pump (Fischetti, Glover and Lodi 2005): rounds the relaxation's solution, finds
//! the point of the relaxation that is nearest to that rounding, and repeats.
//!
//! The rounding propagates (Fischetti and Salvagnin 2009), and the true objective fades out over
//! the first rounds (Achterberg and Berthold 2007).

use super::Heuristic;
use crate::linalg::{distance_from_whole, jitter, norm, scramble, sort_by_number};
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::search::kernel::Kernel;
use crate::solvers::simplex::{Relaxation, Relaxed};

/// It may take as many iterations as the search so far, and this many more.
const ALLOWANCE: u64 = 1000;
const MOST_ROUNDS: usize = 50;

/// The weight of the true objective falls by this factor in each round.
const FADING: f64 = 0.5;

/// If a rounding comes up again, between this many variables and twice as many are rounded the
/// other way.
const FEWEST_FLIPS: usize = 10;

pub(super) struct Pump;

impl Heuristic for Pump {
    fn name(&self) -> &'static str {
        "feasibility pump"
    }

    fn run(&self, kernel: &mut Kernel, guide: Option<&[f64]>, monitor: &mut Monitor) -> u64 {
        let Some(mut x) = guide.map(<[f64]>::to_vec) else {
            return 0;
        };
        let last_iteration = monitor.iterations() + ALLOWANCE + kernel.iterations(monitor);
        let best = kernel.standing().best();
        let mut projection = Relaxation::new(kernel.problem(), Some(&kernel.relaxation().basis()));
        let mut seen = Vec::new();
        let mut objective_share = 1.0;
        for _ in 0..MOST_ROUNDS {
            let mut target = rounded(kernel, &x, &x, monitor);
            if seen.contains(&fingerprint(kernel, &target)) {
                flip(kernel, &mut target, &x, seen.len());
                target = rounded(kernel, &x, &target, monitor);
            }
            seen.push(fingerprint(kernel, &target));
            objective_share *= FADING;
            projection.set_costs(&costs(kernel, &x, &target, objective_share));
            if !matches!(
                projection.solve(f64::INFINITY, None, monitor),
                Relaxed::Optimal(_)
            ) {
                break;
            }
            x = projection.point();
            if kernel.fractional(&x).next().is_none() {
                kernel.offer_integers(&x, monitor);
            }
            if kernel.standing().best() < best || monitor.iterations() > last_iteration {
                break;
            }
        }
        0
    }
}

/// Rounds `wanted`, with those that are nearly whole in `x` first. Each keeps within what the
/// earlier ones imply, as long as that is possible.
fn rounded(kernel: &mut Kernel, x: &[f64], wanted: &[f64], monitor: &Monitor) -> Vec<f64> {
    let mut order = kernel.integers().to_vec();
    sort_by_number(&mut order, |&j| distance_from_whole(x[j]));
    let domains = kernel.domains_mut();
    let root = domains.mark();
    let mut target = x.to_vec();
    for j in order {
        let mark = domains.mark();
        let bounds = domains.bounds()[j];
        target[j] = bounds.nearest(wanted[j].round());
        if !bounds.is_fixed()
            && !monitor.out_of_time()
            && domains.assume(j, Bounds::fixed(target[j])).is_err()
        {
            domains.undo(mark);
        }
    }
    domains.undo(root);
    target
}

fn fingerprint(kernel: &Kernel, target: &[f64]) -> u64 {
    (kernel.integers().iter()).fold(0, |hash, &j| scramble(hash ^ (target[j] + 0.0).to_bits()))
}

/// Moves the integers that are furthest from `x`, with some noise, one step towards it.
fn flip(kernel: &Kernel, target: &mut [f64], x: &[f64], round: usize) {
    let mut order = kernel.integers().to_vec();
    let noise = |j: usize| jitter(j + round * x.len());
    sort_by_number(&mut order, |&j| -(x[j] - target[j]).abs() * noise(j));
    for &j in order
        .iter()
        .take((FEWEST_FLIPS as f64 * jitter(round)) as usize)
    {
        target[j] = kernel.problem().columns[j].nearest(target[j] + (x[j] - target[j]).signum());
    }
}

/// The slopes of the distance to the target, mixed with the objective at the same length. An
/// integer whose target is between its bounds is drawn from the side that it is on.
fn costs(kernel: &Kernel, x: &[f64], target: &[f64], objective_share: f64) -> Vec<f64> {
    let problem = kernel.problem();
    let length = (kernel.integers().len() as f64).sqrt();
    let factor = objective_share * length / norm(&problem.cost).max(f64::MIN_POSITIVE);
    let mut costs: Vec<f64> = problem
        .cost
        .iter()
        .map(|&cost| if cost == 0.0 { 0.0 } else { factor * cost })
        .collect();
    for &j in kernel.integers() {
        let bounds = problem.columns[j];
        let is_above = target[j] == bounds.lower || (target[j] < bounds.upper && x[j] > target[j]);
        let slope = if is_above { 1.0 } else { -1.0 };
        if bounds.cheapest(slope) == target[j]
            || (x[j] != target[j] && bounds.cheapest(slope).is_finite())
        {
            costs[j] += (1.0 - objective_share) * slope;
        }
    }
    costs
}
