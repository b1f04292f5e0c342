//! Other shapes of the same problem, each with its way back.

pub(crate) mod diagnosis;
pub(crate) mod dual;
pub(crate) mod lift;
pub(crate) mod lowering;
pub(crate) mod nonlinear_presolve;
pub(crate) mod penalties;
pub(crate) mod presolve;
pub(crate) mod rewritten;
pub(crate) mod scaling;
pub(crate) mod substitution;
pub(crate) mod textbook;
