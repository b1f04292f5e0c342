//! The classes of model. [`model!`](crate::model!) picks one, and it decides which
//! solvers can be asked for.

/// Linear in real variables. `abs`, `min` and `max` of linear terms count as linear.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Linear;

/// Linear, with integer variables or logic.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Integer;

/// With a term that is not linear.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Nonlinear;

/// Built at run time, so that a solver can only refuse it then.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Dynamic;
