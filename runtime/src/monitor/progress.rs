//! The state of a solver after one iteration, and the record of all of them.

use std::ops::Deref;
use std::time::Duration;

use nalgebra::DMatrix;

/// A trace stops growing at this many numbers, which is 512 MiB.
const TRACE_BUDGET: usize = 64 << 20;

/// What became of a node in a classic search.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fate {
    Branched,
    Infeasible,
    Solution,
    Pruned,
    Undecided,
}

impl Fate {
    #[cfg(feature = "plot")]
    pub const ALL: [Self; 5] = [
        Self::Branched,
        Self::Infeasible,
        Self::Solution,
        Self::Pruned,
        Self::Undecided,
    ];

    pub fn word(self) -> &'static str {
        ["branched", "infeasible", "solution", "pruned", "undecided"][self as usize]
    }
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(
    not(feature = "plot"),
    allow(dead_code, reason = "only pictures read it")
)]
pub(crate) struct TreeNode {
    /// Its place among the nodes, in the order of their visits.
    pub parent: Option<usize>,
    pub fate: Fate,
}

/// The state of a solver after one iteration.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    iteration: u64,
    elapsed: Duration,
    pub(crate) objective: f64,
    pub(crate) infeasibility: f64,
    bound: Option<f64>,
    is_incumbent: bool,
    note: String,
    multipliers: Vec<f64>,
    #[cfg_attr(
        not(feature = "plot"),
        allow(dead_code, reason = "only pictures read it")
    )]
    pub(crate) node: Option<TreeNode>,
    pub(crate) cut: Option<(Vec<f64>, f64)>,
    pub(crate) point: Vec<f64>,
    pub(crate) gradient_norm: Option<f64>,
    pub(crate) step_length: Option<f64>,
    pub(crate) inverse_hessian: Option<DMatrix<f64>>,
}

impl Progress {
    pub(crate) fn new(objective: f64, infeasibility: f64) -> Self {
        Self {
            objective,
            infeasibility,
            ..Self::default()
        }
    }

    pub(crate) fn of_search(best: f64, bound: f64) -> Self {
        Self {
            bound: Some(bound),
            ..Self::new(best, 0.0)
        }
    }

    pub(crate) fn of_incumbent(objective: f64) -> Self {
        Self {
            is_incumbent: true,
            ..Self::new(objective, 0.0)
        }
    }

    pub(crate) fn noting(self, note: String) -> Self {
        Self { note, ..self }
    }

    pub(crate) fn after_step(self, step_length: Option<f64>) -> Self {
        Self {
            step_length,
            ..self
        }
    }

    pub(crate) fn with_multipliers(self, multipliers: &[f64]) -> Self {
        Self {
            multipliers: multipliers.to_vec(),
            ..self
        }
    }

    /// The estimate of each constraint's dual, in a method of feasible directions.
    pub fn multipliers(&self) -> &[f64] {
        &self.multipliers
    }

    pub(crate) fn of_node(best: f64, node: TreeNode) -> Self {
        Self {
            node: Some(node),
            ..Self::new(best, 0.0)
        }
    }

    /// A Gomory cut in the model's variables: their coefficients, and the least that the sum may
    /// be.
    pub fn cut(&self) -> Option<(&[f64], f64)> {
        self.cut
            .as_ref()
            .map(|(coefficients, least)| (&**coefficients, *least))
    }

    /// In a search, the best proved bound. The objective is then that of the best solution, and
    /// infinite without one.
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }

    /// Whether this is a search's new best solution, which [`point`](Self::point) holds.
    pub fn is_incumbent(&self) -> bool {
        self.is_incumbent
    }

    /// A textbook method's line for this node, cut or step.
    pub fn note(&self) -> &str {
        &self.note
    }

    pub(crate) fn at(self, point: &[f64]) -> Self {
        Self {
            point: point.to_vec(),
            ..self
        }
    }

    pub(crate) fn stamped(self, iteration: u64, elapsed: Duration, sign: f64) -> Self {
        Self {
            iteration,
            elapsed,
            objective: sign * self.objective,
            bound: self.bound.map(|bound| sign * bound),
            ..self
        }
    }

    /// The number of iterations so far.
    pub fn iteration(&self) -> u64 {
        self.iteration
    }

    /// The objective at the solver's current point, which need not be feasible.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The violation of the constraints or equations, in the solver's own scaling.
    pub fn infeasibility(&self) -> f64 {
        self.infeasibility
    }

    /// The time since the solve began.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// The variables in declaration order. Empty for solvers that work on a transformed problem.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The largest entry of the gradient, leaving out variables that a bound holds.
    pub fn gradient_norm(&self) -> Option<f64> {
        self.gradient_norm
    }

    /// The multiple of the search direction that led here.
    pub fn step_length(&self) -> Option<f64> {
        self.step_length
    }

    /// A dense quasi-Newton method's estimate, after its update at this point.
    pub fn inverse_hessian(&self) -> Option<&DMatrix<f64>> {
        self.inverse_hessian.as_ref()
    }
}

/// Every iterate of a solve, as a slice. For methods with a starting point, that comes first.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    steps: Vec<Progress>,
    numbers: usize,
}

impl Trace {
    pub(crate) fn push(&mut self, progress: Progress) {
        self.numbers += 20
            + progress.note.len() / 8
            + progress.multipliers.len()
            + progress.point.len()
            + progress.inverse_hessian.as_ref().map_or(0, DMatrix::len);
        if self.is_complete() {
            self.steps.push(progress);
        }
    }

    /// False if later iterates were left out, to keep the trace within 512 MiB.
    pub fn is_complete(&self) -> bool {
        self.numbers <= TRACE_BUDGET
    }
}

impl Deref for Trace {
    type Target = [Progress];

    fn deref(&self) -> &[Progress] {
        &self.steps
    }
}

/// The notes of the steps, one per line: a search tree, a list of cuts, or the active sets.
impl std::fmt::Display for Trace {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.iter()
            .filter(|step| !step.note.is_empty())
            .try_for_each(|step| writeln!(f, "{}", step.note))
    }
}

pub(crate) fn relative_gap(objective: f64, bound: f64) -> f64 {
    let gap = if objective == bound {
        0.0
    } else {
        ((objective - bound) / objective).abs()
    };
    if gap.is_nan() { f64::INFINITY } else { gap }
}
