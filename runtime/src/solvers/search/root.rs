//! The root node: probing, rounds of cuts and heuristics. If many integers end up fixed, the search
//! starts again with presolve (Achterberg 2007, ch. 10.9).

use super::cuts::{Cuts, Stage};
use super::domains::{Empty, Reason};
use super::heuristics::{Heuristics, is_wide};
use super::kernel::Kernel;
use super::propagators::{ReducedCosts, probe_binaries};
use super::start::solve_again;
use super::symmetry::Symmetry;
use super::tree::RootState;
use super::{Budget, Hooks, Presolve, SearchOutcome, beside};
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::simplex::Relaxed;

/// The search starts again once this share of its integers is fixed. After the cuts, each of the
/// first two restarts raises that by as much again.
const RESTART_SHARE: f64 = 0.1;
const MOST_RESTARTS: usize = 6;

/// It does so even before the cuts or the heuristics, at this share.
const HASTY_RESTART_SHARE: f64 = 0.7;

/// The search may still restart within this many nodes, if this share of its integers is fixed.
const EARLY_NODES: u64 = 1000;
const EARLY_RESTART_SHARE: f64 = 0.4;

/// Cuts would hide the symmetry. A restart drops them if more than one integer in this many has a
/// twin.
const SYMMETRIC_ONE_IN: usize = 5;

/// The most rounds of cuts.
const ROUNDS: usize = 50;
const ROUNDS_AFTER_RESTART: usize = 20;
const NESTED_ROUNDS: usize = 5;

/// The rounds end after this many in a row that are idle. A round is, unless it raises the bound by
/// this share of all rounds' gain, and by this share of the bound.
const MOST_IDLE_ROUNDS: usize = 3;
const IDLE_SHARE: f64 = 0.005;
const BOUND_NOISE: f64 = 1e-7;

/// What the root leaves to the tree.
pub(super) struct Root {
    /// These fix more variables with each better solution.
    reduced_costs: ReducedCosts,
    symmetry: Symmetry,
}

/// The search has ended at its root.
pub(super) struct RootEnd(pub SearchOutcome);

impl RootEnd {
    fn with_bound(bound: f64, kernel: &Kernel) -> Self {
        Self(kernel.standing().outcome(bound))
    }
}

pub(super) fn process(
    kernel: &mut Kernel,
    heuristics: &mut Heuristics,
    monitor: &mut Monitor,
) -> Result<(Root, Cuts), RootEnd> {
    let exhausted = |kernel: &Kernel| RootEnd::with_bound(f64::INFINITY, kernel);
    let budget = *kernel.standing().budget();
    let may_use_symmetry = !budget.is_nested
        && budget.presolve == Presolve::On
        && !kernel.problem().keeps_every_optimum();
    let symmetry = if may_use_symmetry {
        Symmetry::of(kernel.problem(), kernel.by_column(), monitor)
    } else {
        Symmetry::default()
    };

    kernel.propagate().map_err(|Empty| exhausted(kernel))?;
    probe_binaries(kernel, monitor).map_err(|Empty| exhausted(kernel))?;
    make_global(kernel, &symmetry).map_err(|Empty| exhausted(kernel))?;
    if is_worth_restarting(kernel, RESTART_SHARE) {
        return Err(RootEnd(restart(
            kernel,
            &symmetry,
            f64::NEG_INFINITY,
            monitor,
        )));
    }
    heuristics.before_relaxation(kernel, monitor);
    let constant = kernel.problem().offset;
    if kernel.problem().is_costless() && kernel.standing().is_settled(constant) {
        return Err(RootEnd::with_bound(constant, kernel));
    }
    if kernel.standing().best().is_finite() {
        kernel.propagate().map_err(|Empty| exhausted(kernel))?;
        make_global(kernel, &symmetry).map_err(|Empty| exhausted(kernel))?;
    }

    let first_bound = relax(kernel, f64::NEG_INFINITY, monitor)?;
    let mut root = Root {
        reduced_costs: ReducedCosts::of(kernel, first_bound),
        symmetry,
    };
    heuristics.after_relaxation(kernel, &kernel.relaxation().point(), monitor);
    root.restart_if_nearly_settled(kernel, monitor)?;
    let (bound, cuts) = if !is_wide(kernel) && beside::is_worthwhile(kernel, monitor) {
        let cutting = |kernel: &mut Kernel, monitor: &mut Monitor| {
            cut(kernel, heuristics, first_bound, monitor)
        };
        beside::run(kernel, monitor, Heuristics::before_cuts, cutting)
            .map_err(|RootEnd(outcome)| RootEnd::with_bound(outcome.bound, kernel))?
    } else {
        Heuristics::before_cuts(kernel, monitor);
        root.restart_if_nearly_settled(kernel, monitor)?;
        cut(kernel, heuristics, first_bound, monitor)?
    };
    root.reduced_costs = ReducedCosts::of(kernel, bound);
    root.restart_if_nearly_settled(kernel, monitor)?;
    relax(kernel, bound, monitor)?;
    heuristics.at_root(kernel, monitor);
    root.tighten(kernel).map_err(|Empty| exhausted(kernel))?;
    if kernel.standing().is_settled(bound) {
        return Err(RootEnd::with_bound(bound, kernel));
    }
    if is_worth_restarting(kernel, RESTART_SHARE * (1 + budget.restarts.min(2)) as f64) {
        return Err(RootEnd(root.restart(kernel, bound, monitor)));
    }
    Ok((root, cuts))
}

/// Adds cuts for as long as they raise the bound, and keeps those that bind. Gives the last bound.
fn cut(
    kernel: &mut Kernel,
    heuristics: &mut Heuristics,
    known: f64,
    monitor: &mut Monitor,
) -> Result<(f64, Cuts), RootEnd> {
    let first_bound = relax(kernel, known, monitor)?;
    let mut cuts = Cuts::new(kernel.problem());
    let rounds = if kernel.is_nested() {
        NESTED_ROUNDS
    } else if kernel.own_rows() < kernel.model_rows() {
        ROUNDS_AFTER_RESTART
    } else {
        ROUNDS
    };
    let mut bound = first_bound;
    let mut idle = 0;
    for round in 0..rounds {
        heuristics.after_relaxation(kernel, &kernel.relaxation().point(), monitor);
        if idle >= MOST_IDLE_ROUNDS
            || monitor.limit().is_some()
            || !cuts.add(kernel, Stage::Root(round), monitor)
        {
            break;
        }
        let before = bound;
        bound = relax(kernel, bound, monitor)?;
        let has_gained =
            bound - before > IDLE_SHARE * (bound - first_bound) + BOUND_NOISE * bound.abs();
        idle = if has_gained { 0 } else { idle + 1 };
    }
    cuts.drop_slack(kernel);

    Ok((relax(kernel, bound, monitor)?, cuts))
}

/// Gives the relaxation's bound. `known` is the bound so far.
fn relax(kernel: &mut Kernel, known: f64, monitor: &mut Monitor) -> Result<f64, RootEnd> {
    let last_bound = match kernel.relax(monitor) {
        Relaxed::Optimal(bound) => {
            kernel.standing().report(bound, monitor);
            if !kernel.standing().is_settled(bound) {
                return Ok(bound);
            }
            bound
        }
        Relaxed::Cutoff | Relaxed::Infeasible => f64::INFINITY,
        Relaxed::Unbounded | Relaxed::Unfinished(_) | Relaxed::Failed => known,
    };
    Err(RootEnd::with_bound(last_bound, kernel))
}

impl Root {
    pub fn bound(&self) -> f64 {
        self.reduced_costs.bound()
    }

    pub fn symmetry(&self) -> &Symmetry {
        &self.symmetry
    }

    /// The kernel must be at the root.
    pub fn revisit(&self, kernel: &mut Kernel, monitor: &Monitor) -> RootState {
        if self.tighten(kernel).is_err() {
            return RootState::Exhausted;
        }
        let is_early = kernel.standing().nodes() < EARLY_NODES;
        if is_early && is_worth_restarting(kernel, EARLY_RESTART_SHARE) && !monitor.is_helper() {
            RootState::WorthRestarting
        } else {
            RootState::Open
        }
    }

    pub fn restart(&self, kernel: &mut Kernel, bound: f64, monitor: &mut Monitor) -> SearchOutcome {
        restart(kernel, &self.symmetry, bound, monitor)
    }

    /// Cuts and dives are slow in a problem of which most is fixed.
    fn restart_if_nearly_settled(
        &self,
        kernel: &mut Kernel,
        monitor: &mut Monitor,
    ) -> Result<(), RootEnd> {
        if kernel.standing().best().is_infinite() {
            return Ok(());
        }
        if kernel.standing().is_settled(self.bound()) {
            return Err(RootEnd::with_bound(self.bound(), kernel));
        }
        self.tighten(kernel)
            .map_err(|Empty| RootEnd::with_bound(f64::INFINITY, kernel))?;
        if is_worth_restarting(kernel, HASTY_RESTART_SHARE) {
            return Err(RootEnd(self.restart(kernel, self.bound(), monitor)));
        }
        Ok(())
    }

    /// Applies what the best solution and the nogoods allow.
    fn tighten(&self, kernel: &mut Kernel) -> Result<(), Empty> {
        kernel.domains_mut().take_stock()?;
        self.reduced_costs.fix(kernel)?;
        kernel.propagate()?;
        make_global(kernel, &self.symmetry)
    }
}

/// Makes the current bounds hold at every node. What holds for a column then holds for its twins.
fn make_global(kernel: &mut Kernel, symmetry: &Symmetry) -> Result<(), Empty> {
    let domains = kernel.domains_mut();
    let mut copied = 0;
    while copied < domains.mark() {
        copied = domains.mark();
        for (column, twin) in symmetry.pairs() {
            domains.restrict(twin, domains.bounds()[column], &Reason::Unknown)?;
        }
    }
    domains.propagate()?;
    kernel.make_bounds_global();
    Ok(())
}

/// Whether the search may restart, and more than this share of its integers is fixed.
fn is_worth_restarting(kernel: &Kernel, share: f64) -> bool {
    let budget = kernel.standing().budget();
    let integers = kernel.integers();
    let fixed = integers
        .iter()
        .filter(|&&j| kernel.problem().columns[j].is_fixed())
        .count();
    budget.presolve == Presolve::On
        && budget.restarts < MOST_RESTARTS
        && fixed as f64 > share * integers.len() as f64
}

fn restart(
    kernel: &mut Kernel,
    symmetry: &Symmetry,
    bound: f64,
    monitor: &mut Monitor,
) -> SearchOutcome {
    let standing = *kernel.standing();
    let old = standing.budget();
    let budget = Budget {
        restarts: old.restarts + 1,
        nodes: old.nodes.saturating_sub(standing.nodes()),
        patience: old.patience.saturating_sub(standing.nodes()),
        ..*old
    };
    let mut problem = kernel.problem().clone();
    if SYMMETRIC_ONE_IN * symmetry.moved() > kernel.integers().len() {
        problem.rows[kernel.model_rows()..].fill(Bounds::FREE);
    }
    let (state, offer) = kernel.hand_over(standing.last_work());
    let outcome = solve_again(
        Some(state),
        problem,
        budget,
        Hooks::without_lazy_rows(offer),
        monitor,
    );
    standing.outcome(bound).followed_by(outcome)
}
