//! What ties a model to the type of its solution.

use super::current::ParameterList;
use crate::outcome::Summary;
use crate::problem::Names;

/// The solution type of a [`Model`](crate::Model). [`model!`](crate::model!) implements
/// it; it is not meant to be implemented by hand.
pub trait Solved: Sized {
    /// One of the types in [`class`](crate::class).
    type Class;

    /// A field for each `param`.
    type Parameters: ParameterList;

    #[doc(hidden)]
    type Catalog: Clone;

    #[doc(hidden)]
    fn __names(catalog: &Self::Catalog) -> Box<dyn Names + '_>;

    #[doc(hidden)]
    fn __assemble(catalog: Self::Catalog, summary: Summary) -> Self;

    #[doc(hidden)]
    fn __parameters(catalog: &Self::Catalog, values: &[f64]) -> Self::Parameters;

    /// Makes this the solution with that summary, if it can without allocating.
    #[doc(hidden)]
    fn __refill(&mut self, _catalog: &Self::Catalog, _summary: &Summary) -> bool {
        false
    }

    #[doc(hidden)]
    fn __parts(&self) -> (&Self::Catalog, &Summary);
}
