//! The integer methods of the textbooks. Each step of a trace is a node of the tree, or a cut.

pub(crate) mod bounding;
pub(crate) mod gomory;
pub(crate) mod tree;

/// Which open node [`BranchAndBound`] takes next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeOrder {
    /// The newest.
    #[default]
    DepthFirst,
    /// The oldest.
    BreadthFirst,
    /// The one whose parent has the best bound.
    BestFirst,
}

/// Which fractional variable [`BranchAndBound`] branches on. A tie goes to the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BranchVariable {
    /// The first, in declaration order.
    #[default]
    FirstFractional,
    /// The one whose coefficient in the objective is largest in size.
    MostValuable,
}

/// Plain branch and bound. In a nonlinear model the relaxations are solved by
/// [`InteriorPoint`](crate::solvers::InteriorPoint), and pseudo-costs pick the variable.
///
/// Use it to study a tree, which its trace prints. [`BranchAndCut`](crate::solvers::BranchAndCut)
/// is far faster.
///
/// See Dakin, *A tree-search algorithm for mixed integer programming problems* (1965).
///
/// ```
/// use optiform::solvers::{BranchAndBound, BranchVariable, NodeOrder};
///
/// let model = optiform::model! { var x, y: int >= 0; maximize 5 * x + 8 * y; x + y <= 6; 5 * x + 9 * y <= 45; };
/// let method = BranchAndBound::default()
///     .order(NodeOrder::BestFirst)
///     .branch_on(BranchVariable::MostValuable)
///     .round_bounds(true);
/// let best = model.trace().solve_with(method)?;
/// println!("{}", best.trace());
/// assert_eq!((best.x, best.y), (0, 5));
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct BranchAndBound {
    pub(crate) order: NodeOrder,
    pub(crate) branch_on: Option<BranchVariable>,
    pub(crate) round_bounds: bool,
}

impl BranchAndBound {
    option!(
        /// Chooses the order of the nodes.
        order: NodeOrder
    );
    option!(
        /// Chooses the variable to branch on, in a linear model.
        branch_on: BranchVariable
    );
    option!(
        /// Whether to round each bound to the next value that a solution can have, in a linear
        /// model. That takes effect if the objective has only integers, with whole coefficients.
        round_bounds: bool
    );
}

/// Gomory's fractional cuts on the exact tableau, for integer variables and whole coefficients.
///
/// Use it to study cutting planes on a small model. Its trace prints each cut.
///
/// See Gomory, *Outline of an algorithm for integer solutions to linear programs* (1958).
///
/// ```
/// use optiform::{model, solvers::GomoryCuts};
///
/// let model = model! { var x, y: int >= 0; maximize 5 * x + 4 * y; 6 * x + 4 * y <= 24; x + 2 * y <= 6; };
/// let best = model.solve_with(GomoryCuts::default())?;
/// assert_eq!((best.x, best.y), (4, 0));
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GomoryCuts {}

/// Balas's additive algorithm, for binary variables. It solves no linear program.
///
/// Use it to study implicit enumeration on a small model.
///
/// See Balas, *An additive algorithm for solving linear programs with zero-one variables* (1965).
///
/// ```
/// use optiform::{model, solvers::Balas};
///
/// let model = model! { var a, b, c: bool; maximize 5 * a + 6 * b + 4 * c; 2 * a + 4 * b + 3 * c <= 5; };
/// let best = model.solve_with(Balas::default())?;
/// assert_eq!((best.a, best.b, best.c), (true, false, true));
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Balas {
    pub(crate) given_order: bool,
}

impl Balas {
    option!(
        /// Whether to branch on the variables in declaration order. By default it takes the one
        /// whose change leaves the least violation.
        given_order: bool
    );
}

/// Branch and bound on Dantzig's greedy bound, for binary variables in one `<=` row with positive
/// weights.
///
/// Use it to study a tree whose bounds can be worked out by hand.
///
/// See Dantzig, *Discrete-variable extremum problems* (1957).
///
/// ```
/// use optiform::{model, solvers::Knapsack};
///
/// let model = model! { var a, b, c: bool; maximize 5 * a + 6 * b + 4 * c; 2 * a + 4 * b + 3 * c <= 5; };
/// let best = model.solve_with(Knapsack::default())?;
/// assert_eq!((best.a, best.b, best.c), (true, false, true));
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Knapsack {
    pub(crate) round_bounds: bool,
}

impl Knapsack {
    option!(
        /// Whether to round each bound down, if the values are whole.
        round_bounds: bool
    );
}
