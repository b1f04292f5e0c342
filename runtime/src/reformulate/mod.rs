//! Other shapes of the same problem, each with its way back.

#[cfg(feature = "nonlinear")]
pub(crate) mod convex;
pub(crate) mod diagnosis;
pub(crate) mod dual;
#[cfg(feature = "nonlinear")]
pub(crate) mod factored;
pub(crate) mod lift;
pub(crate) mod lowering;
#[cfg(feature = "nonlinear")]
pub(crate) mod network;
pub(crate) mod nonlinear_presolve;
pub(crate) mod penalties;
pub(crate) mod presolve;
pub(crate) mod rewritten;
pub(crate) mod scaling;
pub(crate) mod substitution;
pub(crate) mod textbook;
