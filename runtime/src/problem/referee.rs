//! The steps of a proof about an integer linear program, as a prover puts them to whatever checks
//! them.
//!
//! A proof is a tree. Each inner node splits the range of an integer, and each leaf is closed by
//! multipliers of the rows which show that it holds no point, or none below the *target* (Cheung,
//! Gleixner and Steffy 2017). Steps are checked as they come, so that a proof of millions of leaves
//! need not be kept.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// What a combination of the rows is to show.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Claim {
    /// A bound on the objective. The multipliers are duals.
    #[default]
    Bound,
    /// That there is no feasible point. The multipliers are a Farkas ray.
    Infeasible,
}

/// A node of the tree, numbered as it was made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct NodeId(pub usize);

impl NodeId {
    pub const ROOT: Self = Self(0);
}

/// By row, over one denominator. A positive one takes its row's lower limit, and a negative one the
/// upper.
#[derive(Clone, Debug, Default)]
pub(crate) struct Multipliers {
    pub numerators: Vec<(usize, IBig)>,
    pub denominator: UBig,
}

/// A step that does not hold. It has changed nothing.
#[derive(Debug, PartialEq)]
pub(crate) struct Rejected;

/// The problem is a minimization.
pub(crate) trait Referee {
    /// Forgets the tree and the definitions, and keeps the target and the solution.
    fn restart(&mut self);

    /// Adds a free integer column, and the row `form - column = 0`. The form has integer columns
    /// only.
    fn define(&mut self, form: &[(usize, i64)]) -> Result<(), Rejected>;

    /// Splits an open leaf into `column <= floor` and `column >= floor + 1`.
    fn split(&mut self, leaf: NodeId, column: usize, floor: &IBig)
    -> Result<[NodeId; 2], Rejected>;

    fn close(
        &mut self,
        leaf: NodeId,
        claim: Claim,
        multipliers: &Multipliers,
    ) -> Result<(), Rejected>;

    /// Takes a solution, in the problem's own columns, and lowers the target to its objective.
    fn accept(&mut self, point: &[RBig]) -> Result<(), Rejected>;

    /// From now on, a leaf need only hold no point below this. A target never rises.
    fn lower_target(&mut self, target: RBig);
}
