//! The state of one search, and how it takes in solutions.

use std::sync::Arc;

use super::branching::PseudoCosts;
use super::cuts::{CutNames, Schedule, name_cuts};
use super::domains::{Domains, Empty};
use super::is_fractional;
use super::lattice::Lattice;
use super::proofs::Proofs;
use super::symmetry::Symmetry;
use crate::linalg::SparseMatrix;
use crate::monitor::{Monitor, Progress};
use crate::problem::{Basis, Bounds, Domain, LinearProblem};
use crate::reformulate::presolve::presolve_integer;
use crate::solvers::simplex::{Relaxation, Relaxed};

/// A search seems lost at this many branches per integer.
const LOST_DEPTH: usize = 4;

/// What is to become of the real variables of a point that is offered.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reals {
    /// They may stay as they are, if the point then passes its check.
    AsGiven,
    /// They are solved for again, so that no point with the same integers is better.
    Optimal,
}

/// Has a point checked on the original model. Gives its objective if it passes. With `Reals::Optimal`, that
/// is infinite if no point has these integers.
pub(crate) type Offer<'a> = dyn FnMut(&[f64], Reals, &mut Monitor) -> Option<f64> + 'a;

/// Adds the lazy rows that a point violates, and says whether there were any.
pub(crate) type Separate<'a> = dyn FnMut(&[f64], &mut LinearProblem) -> bool + 'a;

pub(crate) struct Hooks<'a, 'b> {
    pub offer: &'a mut Offer<'b>,
    pub separate: Option<&'a mut Separate<'b>>,
}

/// Whether the search may reduce the problem, restart on what is left of it, and use its symmetry.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Presolve {
    On,
    Off,
}

#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub presolve: Presolve,
    pub gap: f64,
    /// Objectives that differ by no more than this count as equal, since near zero no relative gap closes.
    pub resolution: f64,
    pub nodes: u64,
    /// After this many nodes, a search that seems lost gives up.
    pub patience: u64,
    /// The open nodes may take about this much memory. Past it, the search ends without a proof.
    pub bytes: u64,
    /// The objective of the best solution known.
    pub best: f64,
    /// How many heuristics this search runs inside.
    pub depth: usize,
    pub restarts: usize,
    pub lattice: Option<Lattice>,
}

impl Budget {
    pub fn new(gap: f64, nodes: u64) -> Self {
        Self {
            presolve: Presolve::On,
            gap,
            resolution: 0.0,
            nodes,
            patience: u64::MAX,
            bytes: 4 << 30,
            best: f64::INFINITY,
            depth: 0,
            restarts: 0,
            lattice: None,
        }
    }

    /// For a search that serves as a heuristic, and so reports nothing and spends little on its root.
    pub fn nested(gap: f64, nodes: u64) -> Self {
        Self {
            depth: 1,
            ..Self::new(gap, nodes)
        }
    }

    /// Whether to give up, where the best open node has this depth. Without a solution, or at many branches per
    /// integer, a search is most likely moving along a thin region.
    pub fn is_lost(&self, nodes: u64, depth: usize, integers: usize) -> bool {
        nodes >= self.patience && (self.best.is_infinite() || depth > LOST_DEPTH * (integers + 1))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct SearchOutcome {
    pub best: f64,
    /// No solution is better than this. Infinite if there is none at all.
    pub bound: f64,
    pub nodes: u64,
}

impl SearchOutcome {
    /// The outcome of both searches, where the later one started from this one's best solution.
    pub fn followed_by(self, later: Self) -> Self {
        Self {
            bound: self.bound.max(later.bound).min(later.best),
            nodes: self.nodes + later.nodes,
            ..later
        }
    }
}

/// Minimizes. Solutions leave through `offer`.
pub(crate) fn solve(
    problem: &LinearProblem,
    mut budget: Budget,
    hooks: Hooks,
    monitor: &mut Monitor,
) -> SearchOutcome {
    // Presolve argues from the rows that it sees, which lazy ones would contradict.
    if hooks.separate.is_some() || problem.needs_branching_on_logic() {
        budget.presolve = Presolve::Off;
    }
    solve_after(None, problem, budget, hooks, monitor)
}

/// What a search hands on to one of the same problem with narrower bounds.
#[derive(Clone, Copy)]
pub(super) struct RestartState<'a> {
    pub pseudo_costs: &'a PseudoCosts,
    /// The rows after these were cuts.
    pub own_rows: usize,
    /// The work at which the new search is to give up.
    pub last_work: u64,
}

pub(super) fn solve_after(
    inherited: Option<RestartState>,
    problem: &LinearProblem,
    budget: Budget,
    hooks: Hooks,
    monitor: &mut Monitor,
) -> SearchOutcome {
    let mut problem = problem.clone();
    problem.round_integer_bounds();
    let budget = Budget {
        lattice: budget.lattice.or_else(|| {
            Lattice::of(
                &problem,
                hooks.separate.is_none() && !problem.needs_branching_on_logic(),
            )
        }),
        ..budget
    };
    problem.indicators.clear();
    problem.normalize_rows();
    let hopeless = SearchOutcome {
        best: budget.best,
        bound: budget.best,
        nodes: 0,
    };
    if problem.columns.iter().any(|bounds| bounds.is_empty()) {
        return hopeless;
    }
    if budget.presolve == Presolve::Off {
        return Search::new(problem, budget, hooks).run(monitor);
    }
    let Some((reduced, postsolve)) = presolve_integer(&problem, monitor) else {
        return hopeless;
    };
    if monitor.out_of_time() {
        return SearchOutcome {
            bound: f64::NEG_INFINITY,
            ..hopeless
        };
    }
    let offer = &mut |x: &[f64], reals: Reals, monitor: &mut Monitor| {
        (hooks.offer)(&postsolve.point(problem.columns.len(), x), reals, monitor)
    };
    let budget = Budget {
        lattice: budget.lattice.or_else(|| Lattice::of(&reduced, true)),
        ..budget
    };
    let mut search = Search::new(
        reduced,
        budget,
        Hooks {
            offer,
            separate: None,
        },
    );
    if let Some(inherited) = inherited {
        let (columns, rows) = postsolve.kept();
        search.pseudo_costs = inherited.pseudo_costs.of(columns);
        search.own_rows = rows.partition_point(|&i| i < inherited.own_rows);
        search.last_work = inherited.last_work;
    }
    search.run(monitor)
}

pub(super) struct Search<'a, 'b> {
    /// With the bounds that hold at every node, and with cuts after the model's rows.
    pub problem: LinearProblem,
    pub model_rows: usize,
    /// How many of the model's rows were not cuts in an earlier search.
    pub own_rows: usize,
    /// The model's rows, by column.
    pub by_column: Arc<SparseMatrix>,
    pub integers: Vec<usize>,
    pub lp: Relaxation,
    pub cut_names: CutNames,
    pub schedule: Option<Schedule>,
    pub domains: Domains,
    pub proofs: Proofs,
    pub symmetry: Arc<Symmetry>,
    pub pseudo_costs: PseudoCosts,
    pub hooks: Hooks<'a, 'b>,
    pub budget: Budget,
    pub incumbent: Option<Vec<f64>>,

    pub nodes: u64,
    pub heuristic_iterations: u64,
    pub first_iteration: u64,
    /// The work that other threads have done, and the work at which this one pauses.
    pub work: u64,
    pub last_work: u64,
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(problem: LinearProblem, budget: Budget, hooks: Hooks<'a, 'b>) -> Self {
        Self {
            model_rows: problem.rows.len(),
            own_rows: problem.rows.len(),
            integers: (0..problem.columns.len())
                .filter(|&j| problem.domains[j] == Domain::Integer)
                .collect(),
            lp: Relaxation::new(&problem, None),
            domains: Domains::new(&problem),
            proofs: Proofs::default(),
            cut_names: Arc::default(),
            schedule: None,
            symmetry: Arc::default(),
            by_column: Arc::new(problem.matrix.transpose()),
            pseudo_costs: PseudoCosts::new(problem.columns.len()),

            problem,
            hooks,
            budget,
            incumbent: None,
            nodes: 0,
            heuristic_iterations: 0,
            first_iteration: 0,
            work: 0,
            last_work: u64::MAX,
        }
    }

    /// Makes a search in the same state as this one, on another thread.
    pub fn copier(
        &self,
    ) -> impl for<'c, 'd> FnOnce(Hooks<'c, 'd>) -> Search<'c, 'd> + Send + use<> {
        let problem = self.problem.clone();
        let domains = self.domains.clone();
        let pseudo_costs = self.pseudo_costs.clone();
        let Self {
            model_rows,
            own_rows,
            budget,
            nodes,
            heuristic_iterations,
            first_iteration,
            ..
        } = *self;
        let basis = self.lp.basis();
        let by_column = Arc::clone(&self.by_column);
        let symmetry = Arc::clone(&self.symmetry);
        let cut_names = Arc::clone(&self.cut_names);
        let schedule = self.schedule.clone();
        move |hooks| {
            let mut copy = Search::new(problem, budget, hooks);
            copy.lp.load(&basis);
            Search {
                model_rows,
                own_rows,
                cut_names,
                schedule,
                by_column,
                symmetry,
                domains,
                pseudo_costs,
                nodes,
                heuristic_iterations,
                first_iteration,
                ..copy
            }
        }
    }

    fn run(mut self, monitor: &mut Monitor) -> SearchOutcome {
        self.first_iteration = monitor.iterations();
        #[cfg(test)]
        self.audit_cutoff();
        match self.process_root(monitor) {
            Ok(root) => self.explore(root, monitor),
            Err(outcome) => outcome,
        }
    }

    pub fn outcome(&self, bound: f64) -> SearchOutcome {
        SearchOutcome {
            best: self.budget.best,
            bound: self.rounded(bound).min(self.budget.best),
            nodes: self.nodes,
        }
    }

    /// The least objective value that a solution can have at or above `bound`.
    fn rounded(&self, bound: f64) -> f64 {
        self.budget
            .lattice
            .map_or(bound, |lattice| lattice.raised(bound))
    }

    /// A better solution has an objective of at most this.
    pub fn cutoff(&self) -> f64 {
        self.cutoff_for(self.budget.best)
    }

    pub fn cutoff_for(&self, best: f64) -> f64 {
        if best.is_finite() {
            (best - 1e-10 * best.abs().max(1e-3)).min(
                self.budget
                    .lattice
                    .map_or(best, |lattice| lattice.below(best)),
            )
        } else {
            best
        }
    }

    /// Whether nothing at or above this bound is worth finding.
    pub fn is_settled(&self, bound: f64) -> bool {
        bound > self.cutoff()
            || (self.budget.best.is_finite()
                && self.budget.best - self.rounded(bound)
                    <= (self.budget.gap * self.budget.best.abs()).max(self.budget.resolution))
    }

    /// Draws what the rows, the best solution and all that was learnt imply. Learns from a contradiction.
    pub fn propagate(&mut self) -> Result<(), Empty> {
        self.domains
            .limit_objective(self.cutoff() - self.problem.offset);
        let result = self
            .domains
            .propagate_objective()
            .and_then(|()| self.proofs.propagate(&mut self.domains));
        result.inspect_err(|Empty| _ = self.domains.learn())
    }

    /// Restricts a variable, and draws what the rows imply. Learns from a contradiction.
    pub fn assume(&mut self, column: usize, to: Bounds) -> Result<(), Empty> {
        self.domains
            .assume(column, to)
            .inspect_err(|Empty| _ = self.domains.learn())
    }

    /// Learns from the relaxation, if it has just ruled out the current domains.
    pub fn learn_from(&mut self, ending: Relaxed) {
        if matches!(ending, Relaxed::Infeasible | Relaxed::Cutoff) {
            self.proofs.learn(
                &self.problem,
                self.lp.proof(),
                self.cutoff(),
                &mut self.domains,
            );
        }
    }

    pub fn fractional<'x>(&'x self, x: &'x [f64]) -> impl Iterator<Item = usize> + 'x {
        self.integers
            .iter()
            .copied()
            .filter(|&j| is_fractional(x[j]))
    }

    /// Solves the relaxation within the current domains. Only `Infeasible` and `Cutoff` are proved.
    pub fn relax(&mut self, most_steps: Option<u64>, monitor: &mut Monitor) -> Relaxed {
        self.hand_domains_to_relaxation();
        let relaxed = self
            .lp
            .estimate(&self.problem, self.cutoff(), most_steps, monitor);
        #[cfg(test)]
        if !matches!(relaxed, Relaxed::Optimal(_)) {
            self.audit_relaxation(relaxed);
        }
        self.learn_from(relaxed);
        relaxed
    }

    /// As `relax`, adding lazy rows until none is violated.
    pub fn relax_fully(&mut self, monitor: &mut Monitor) -> Relaxed {
        loop {
            let relaxed = self.relax(None, monitor);
            if !self.add_lazy_rows(relaxed) {
                return relaxed;
            }
        }
    }

    /// As `relax_fully`, and `Optimal` holds a proved bound.
    pub fn relax_with_proof(&mut self, monitor: &mut Monitor) -> Relaxed {
        loop {
            self.hand_domains_to_relaxation();
            let relaxed = self
                .lp
                .solve_with_proof(&self.problem, self.cutoff(), monitor);
            #[cfg(test)]
            self.audit_relaxation(relaxed);
            if !self.add_lazy_rows(relaxed) {
                return relaxed;
            }
        }
    }

    fn hand_domains_to_relaxation(&mut self) {
        for &j in &self.integers {
            self.lp.set_bounds(j, self.domains.bounds[j]);
        }
    }

    /// Returns whether the relaxation has an optimum that violates any.
    fn add_lazy_rows(&mut self, relaxed: Relaxed) -> bool {
        let (Relaxed::Optimal(_), Some(separate)) = (relaxed, &mut self.hooks.separate) else {
            return false;
        };
        let is_violated = separate(&self.lp.point(), &mut self.problem);
        if is_violated {
            self.rebuild(&self.lp.basis());
        }
        is_violated
    }

    pub fn rebuild(&mut self, basis: &Basis) {
        #[cfg(test)]
        self.audit_cuts();
        self.lp = Relaxation::new(&self.problem, Some(basis));
        self.cut_names = name_cuts(&self.problem, self.model_rows);
    }

    /// Rounds the integers and offers the point. Returns whether that gave an objective.
    pub fn offer(&mut self, mut x: Vec<f64>, reals: Reals, monitor: &mut Monitor) -> bool {
        for &j in self.integers.iter() {
            x[j] = x[j].round();
        }
        let value = (self.hooks.offer)(&x, reals, monitor);
        if let Some(value) = value.filter(|&value| value < self.budget.best) {
            self.improve(value, x);
        }
        value.is_some()
    }

    /// Takes a better solution.
    pub fn improve(&mut self, value: f64, x: Vec<f64>) {
        self.budget.best = value;
        self.incumbent = Some(x);
        #[cfg(test)]
        self.audit_cutoff();
    }

    /// Offers a point whose integers are whole to the tolerance. If rounding them breaks a row,
    /// as it does a big-M one, the real variables are solved for again.
    pub fn offer_integral(&mut self, x: Vec<f64>, monitor: &mut Monitor) {
        if !self.offer(x.clone(), Reals::AsGiven, monitor) && self.integers.len() < x.len() {
            let saved = self.lp.save();
            for &j in self.integers.iter() {
                self.lp.set_bounds(j, Bounds::fixed(x[j].round()));
            }
            if let Relaxed::Optimal(_) = self.lp.solve(self.cutoff(), None, monitor) {
                self.offer(self.lp.point(), Reals::AsGiven, monitor);
            }
            self.lp.restore(&saved);
        }
    }

    pub fn report(&self, bound: f64, monitor: &mut Monitor) {
        if self.budget.depth == 0 {
            monitor.report(|| Progress::of_search(self.budget.best, self.outcome(bound).bound));
        }
    }
}
