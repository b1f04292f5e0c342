//! The state of a solver after one iteration.

use std::time::Duration;

use nalgebra::DMatrix;

use super::detail::{Detail, InForm, MOST_ENTRIES, Quantity, Subject};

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

#[derive(Clone, Debug)]
pub(crate) struct TreeNode {
    /// Its place among the nodes, in the order of their visits.
    pub parent: Option<usize>,
    /// The bound that sets it apart from its parent, such as `x <= 3`.
    pub decision: String,
    pub fate: Fate,
}

/// What the barrier method's line in a full log shows, in its own scaling.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BarrierState {
    pub mu: f64,
    pub dual_residual: f64,
    pub step: f64,
    /// What was added to the Hessian's diagonal.
    pub regularization: f64,
    pub is_restoring: bool,
}

impl std::fmt::Display for BarrierState {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            mu,
            dual_residual,
            step,
            regularization,
            is_restoring,
        } = self;
        let phase = if *is_restoring { "  restoring" } else { "" };
        write!(
            f,
            "dual residual {dual_residual:.2e}  barrier {mu:.1e}  step {step:.1e}  regularization {regularization:.1e}{phase}"
        )
    }
}

/// The state of a solver after one iteration.
///
/// ```
/// let mut objectives = Vec::new();
/// optiform::model! { var x; minimize exp(x) - 2 * x; }
///     .on_iteration(|progress| objectives.push(progress.objective()))
///     .solve()?;
/// assert!(objectives.last() < objectives.first());
/// # Ok::<(), optiform::Error>(())
/// ```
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
    pub(crate) node: Option<TreeNode>,
    pub(crate) barrier: Option<BarrierState>,
    pub(crate) cut: Option<(Vec<f64>, f64)>,
    pub(crate) point: Vec<f64>,
    pub(crate) gradient_norm: Option<f64>,
    pub(crate) step_length: Option<f64>,
    pub(crate) inverse_hessian: Option<DMatrix<f64>>,
    direction: Vec<f64>,
    /// What only a printed trace shows.
    pub(crate) details: Vec<Detail>,
    pub(crate) in_form: Option<Box<InForm>>,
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

    pub(crate) fn with_barrier(self, state: BarrierState) -> Self {
        Self {
            barrier: Some(state),
            ..self
        }
    }

    pub(crate) fn after_step(self, step_length: Option<f64>) -> Self {
        Self {
            step_length,
            ..self
        }
    }

    pub(crate) fn along(mut self, direction: &[f64]) -> Self {
        if direction.len() <= MOST_ENTRIES {
            self.direction = direction.to_vec();
        }
        self
    }

    /// Adds a column to this iterate's line of a printed trace.
    pub(crate) fn showing(
        mut self,
        subject: Subject,
        heading: &'static str,
        quantity: impl Into<Quantity>,
    ) -> Self {
        self.details.push(Detail {
            subject,
            heading,
            quantity: quantity.into(),
        });
        self
    }

    /// The memory that it takes, in numbers of eight bytes.
    pub(super) fn size(&self) -> usize {
        let text = self.note.len() + self.node.as_ref().map_or(0, |node| node.decision.len());
        (size_of::<Self>() + text) / size_of::<f64>()
            + self.multipliers.len()
            + self.point.len()
            + self.direction.len()
            + self.inverse_hessian.as_ref().map_or(0, DMatrix::len)
            + self.details.iter().map(Detail::size).sum::<usize>()
            + self
                .in_form
                .as_ref()
                .map_or(0, |form| form.point.len() + form.direction.len())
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

    /// `sign` turns the solver's objective into the user's.
    pub(crate) fn stamped(mut self, iteration: u64, elapsed: Duration, sign: f64) -> Self {
        for detail in &mut self.details {
            detail.quantity.apply_objective_sign(sign);
        }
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

    /// The search direction that led here. Empty at the start, for a solver that has none in the
    /// model's variables, and beyond 1,000 variables.
    pub fn direction(&self) -> &[f64] {
        &self.direction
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

pub(crate) fn relative_gap(objective: f64, bound: f64) -> f64 {
    let gap = if objective == bound {
        0.0
    } else {
        ((objective - bound) / objective).abs()
    };
    if gap.is_nan() { f64::INFINITY } else { gap }
}
