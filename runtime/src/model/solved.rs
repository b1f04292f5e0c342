//! What ties a model to the type of its solution.

use crate::outcome::Summary;
use crate::problem::Names;

/// The solution type of a [`Model`](crate::Model). [`model!`](crate::model!) implements
/// it; it is not meant to be implemented by hand.
pub trait Solved: Sized {
    /// One of the types in [`class`](crate::class).
    type Class;

    #[doc(hidden)]
    type Catalog: Clone;

    #[doc(hidden)]
    fn __names(catalog: &Self::Catalog) -> Box<dyn Names + '_>;

    #[doc(hidden)]
    fn __assemble(catalog: Self::Catalog, summary: Summary) -> Self;

    #[doc(hidden)]
    fn __parts(&self) -> (&Self::Catalog, &Summary);
}
