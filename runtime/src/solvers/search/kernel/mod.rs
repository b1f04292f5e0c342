//! The kernel of branch and cut. It owns the problem with its cuts, the bounds at the current node,
//! the linear relaxation and the best solution, and keeps these in step. Parts change them only
//! through its methods.

#[cfg(test)]
mod audit;
mod bases;
mod relaxing;
mod solutions;

use std::sync::Arc;

use super::branching::PseudoCosts;
use super::domains::{Domains, Empty, Inequality};
use super::handlers::Handlers;
use super::propagators::{self, Propagator};
use super::standing::Standing;
use super::{Budget, Hooks, Offer, is_fractional};
use crate::linalg::SparseMatrix;
use crate::monitor::{Monitor, Part, Role, Statistics, Tally};
use crate::problem::{Bounds, Domain, LinearProblem, RowSource};
use crate::solvers::simplex::Relaxation;
pub(super) use bases::NodeBasis;
use bases::{CutNames, name_cuts};

/// What stays the same throughout a search, and on all its threads.
struct Structure {
    /// The rows after these are cuts, or lazy rows.
    model_rows: usize,
    /// How many of the model's rows were not cuts in an earlier search.
    own_rows: usize,
    /// The model's rows, by column.
    by_column: SparseMatrix,
    integers: Vec<usize>,
    handlers: Handlers,
}

/// What a search hands on to one of the same problem with narrower bounds.
pub(super) struct RestartState {
    pub pseudo_costs: PseudoCosts,
    /// The rows after these were cuts.
    pub own_rows: usize,
    /// The work at which the new search is to give up.
    pub last_work: u64,
}

pub(super) struct Kernel<'a, 'b> {
    /// With the bounds that hold at every node.
    problem: LinearProblem,
    structure: Arc<Structure>,
    relaxation: Relaxation,
    cut_names: CutNames,
    domains: Domains,
    propagators: Vec<Box<dyn Propagator>>,
    pseudo_costs: PseudoCosts,
    hooks: Hooks<'a, 'b>,
    standing: Standing,
    incumbent: Option<Vec<f64>>,
    /// The monitor's count when the search began.
    first_iteration: u64,
    statistics: Statistics,
}

/// What a separator works with.
pub(super) struct Workbench<'a> {
    pub problem: &'a LinearProblem,
    pub by_column: &'a SparseMatrix,
    pub domains: &'a mut Domains,
    pub relaxation: &'a mut Relaxation,
}

impl<'a, 'b> Kernel<'a, 'b> {
    pub fn new(
        problem: LinearProblem,
        handlers: Handlers,
        inherited: Option<RestartState>,
        budget: Budget,
        hooks: Hooks<'a, 'b>,
        monitor: &Monitor,
    ) -> Self {
        let inherited = inherited.unwrap_or_else(|| RestartState {
            pseudo_costs: PseudoCosts::new(problem.columns.len()),
            own_rows: problem.rows.len(),
            last_work: u64::MAX,
        });
        let structure = Structure {
            model_rows: problem.rows.len(),
            own_rows: inherited.own_rows,
            by_column: problem.matrix.transpose(),
            integers: (0..problem.columns.len())
                .filter(|&j| problem.domains[j] == Domain::Integer)
                .collect(),
            handlers,
        };
        let mut kernel = Self {
            structure: Arc::new(structure),
            relaxation: Relaxation::new(&problem, None),
            cut_names: CutNames::default(),
            domains: Domains::new(&problem),
            propagators: propagators::all(),
            pseudo_costs: inherited.pseudo_costs,
            problem,
            hooks,
            standing: Standing::new(budget),
            incumbent: None,
            first_iteration: monitor.iterations(),
            statistics: Statistics::default(),
        };
        kernel.standing.stop_at_work(inherited.last_work);
        #[cfg(test)]
        kernel.audit_cutoff();
        kernel
    }

    /// Makes a kernel in the same state as this one, on another thread.
    pub fn copier(
        &self,
    ) -> impl for<'c, 'd> FnOnce(Hooks<'c, 'd>) -> Kernel<'c, 'd> + Send + use<> {
        let problem = self.problem.clone();
        let structure = Arc::clone(&self.structure);
        let basis = self.relaxation.basis();
        let cut_names = Arc::clone(&self.cut_names);
        let domains = self.domains.clone();
        let pseudo_costs = self.pseudo_costs.clone();
        let standing = self.standing;
        let first_iteration = self.first_iteration;
        move |hooks| Kernel {
            relaxation: Relaxation::new(&problem, Some(&basis)),
            problem,
            structure,
            cut_names,
            domains,
            propagators: propagators::all(),
            pseudo_costs,
            hooks,
            standing,
            incumbent: None,
            first_iteration,
            statistics: Statistics::default(),
        }
    }

    /// All that a search of a narrower problem needs of this one, which gives up at `last_work`.
    pub fn hand_over(&mut self, last_work: u64) -> (RestartState, &mut Offer<'b>) {
        let state = RestartState {
            pseudo_costs: self.pseudo_costs.clone(),
            own_rows: self.own_rows(),
            last_work,
        };
        (state, self.hooks.offer)
    }
}

/// The problem.
impl Kernel<'_, '_> {
    pub fn problem(&self) -> &LinearProblem {
        &self.problem
    }

    pub fn model_rows(&self) -> usize {
        self.structure.model_rows
    }

    pub fn own_rows(&self) -> usize {
        self.structure.own_rows
    }

    pub fn by_column(&self) -> &SparseMatrix {
        &self.structure.by_column
    }

    pub fn integers(&self) -> &[usize] {
        &self.structure.integers
    }

    pub fn handlers(&self) -> &Handlers {
        &self.structure.handlers
    }

    pub fn lazy_rows(&self) -> Option<&dyn RowSource> {
        self.hooks.lazy
    }

    pub fn has_only_integers(&self) -> bool {
        self.integers().len() == self.problem.columns.len()
    }

    pub fn fractional<'x>(&'x self, x: &'x [f64]) -> impl Iterator<Item = usize> + 'x {
        self.integers()
            .iter()
            .copied()
            .filter(|&j| is_fractional(x[j]))
    }

    pub fn workbench(&mut self) -> Workbench<'_> {
        Workbench {
            problem: &self.problem,
            by_column: &self.structure.by_column,
            domains: &mut self.domains,
            relaxation: &mut self.relaxation,
        }
    }

    /// Leaves the `kept` rows, which must include the model's, and adds these after them.
    pub fn change_cuts(&mut self, kept: &[usize], new: impl IntoIterator<Item = Inequality>) {
        let problem = &mut self.problem;
        let empty = SparseMatrix::with_columns(problem.columns.len());
        let matrix = std::mem::replace(&mut problem.matrix, empty);
        let limits = std::mem::take(&mut problem.rows);
        for &i in kept {
            problem.add_row(matrix.row(i), limits[i]);
        }
        for cut in new {
            problem.add_row(cut.terms, Bounds::at_most(cut.most));
        }
        self.follow_rows(kept);
    }

    /// The problem's rows are now the `kept` ones, and then new ones.
    fn follow_rows(&mut self, kept: &[usize]) {
        #[cfg(test)]
        self.audit_cuts();
        self.relaxation.follow_rows(&self.problem, kept);
        self.cut_names = name_cuts(&self.problem, self.model_rows());
    }
}

/// The bounds at the current node.
impl Kernel<'_, '_> {
    pub fn domains(&self) -> &Domains {
        &self.domains
    }

    /// A part must undo whatever it only tries.
    pub fn domains_mut(&mut self) -> &mut Domains {
        &mut self.domains
    }

    /// Restricts a variable, and draws what the rows imply. Learns from a contradiction.
    pub fn assume(&mut self, column: usize, to: Bounds) -> Result<(), Empty> {
        self.domains
            .assume(column, to)
            .inspect_err(|Empty| _ = self.domains.learn())
    }

    /// Draws all that the propagators and the handlers know. Learns from a contradiction.
    pub fn propagate(&mut self) -> Result<(), Empty> {
        self.domains
            .limit_objective(self.standing.cutoff() - self.problem.offset);
        self.run_propagators()
            .inspect_err(|Empty| _ = self.domains.learn())
    }

    fn run_propagators(&mut self) -> Result<(), Empty> {
        let Self {
            domains,
            statistics,
            ..
        } = self;
        for propagator in &mut self.propagators {
            let name = propagator.name();
            tighten(domains, statistics, name, |domains| {
                propagator.propagate(domains)
            })?;
        }
        for handler in self.structure.handlers.iter() {
            tighten(domains, statistics, handler.name(), |domains| {
                handler.propagate(domains)
            })?;
        }
        Ok(())
    }

    /// Runs a step that tightens the bounds, and counts it under this name.
    pub fn tighten_by(
        &mut self,
        name: &'static str,
        step: impl FnOnce(&mut Domains, &LinearProblem) -> Result<(), Empty>,
    ) -> Result<(), Empty> {
        tighten(&mut self.domains, &mut self.statistics, name, |domains| {
            step(domains, &self.problem)
        })
    }

    /// Makes the current bounds hold at every node.
    pub fn make_bounds_global(&mut self) {
        if self.domains.mark() > 0 {
            for &j in &self.structure.integers {
                self.problem.columns[j] = self.domains.bounds()[j];
            }
        }
        self.domains.make_global();
    }
}

fn tighten(
    domains: &mut Domains,
    statistics: &mut Statistics,
    name: &'static str,
    step: impl FnOnce(&mut Domains) -> Result<(), Empty>,
) -> Result<(), Empty> {
    let work = domains.work();
    let mark = domains.mark();
    let result = step(domains);
    let tally = Tally {
        calls: 1,
        iterations: 0,
        entries: (domains.work() - work) as u64,
        gains: (domains.mark() - mark) as u64 + u64::from(result.is_err()),
    };
    statistics.add(
        Part {
            role: Role::Propagator,
            name,
        },
        tally,
    );
    result
}

/// Effort, and what it has taught.
impl Kernel<'_, '_> {
    pub fn standing(&self) -> &Standing {
        &self.standing
    }

    pub fn is_nested(&self) -> bool {
        self.standing.budget().is_nested
    }

    pub fn count_nodes(&mut self, count: u64) {
        self.standing.count_nodes(count);
    }

    /// Lets a thread go on for this many nodes, or this much work.
    pub fn allow(&mut self, nodes: u64, work: u64, monitor: &Monitor) {
        self.standing.allow_nodes(nodes);
        self.standing
            .stop_at_work(self.standing.work(monitor) + work);
    }

    /// The simplex iterations of this search.
    pub fn iterations(&self, monitor: &Monitor) -> u64 {
        monitor.iterations() - self.first_iteration
    }

    pub fn pseudo_costs(&self) -> &PseudoCosts {
        &self.pseudo_costs
    }

    pub fn pseudo_costs_mut(&mut self) -> &mut PseudoCosts {
        &mut self.pseudo_costs
    }

    pub fn statistics_mut(&mut self) -> &mut Statistics {
        &mut self.statistics
    }

    /// Calls a part, and counts the call and its work. The part counts its gains itself.
    pub fn measure<T>(
        &mut self,
        part: Part,
        monitor: &mut Monitor,
        call: impl FnOnce(&mut Self, &mut Monitor) -> T,
    ) -> T {
        let iterations = monitor.iterations();
        let entries = self.domains.work();
        let result = call(self, monitor);
        let tally = Tally {
            calls: 1,
            iterations: monitor.iterations() - iterations,
            entries: (self.domains.work() - entries) as u64,
            gains: 0,
        };
        self.statistics.add(part, tally);
        result
    }

    pub fn count_gain(&mut self, part: Part) {
        self.statistics.add(
            part,
            Tally {
                gains: 1,
                ..Tally::default()
            },
        );
    }
}
