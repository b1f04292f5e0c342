//! The user's code that runs during a solve.

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

use super::closure::Closures;
use crate::monitor::Progress;
use crate::solve::lazy::LazyFamily;

/// What an [`on_iteration`](crate::Model::on_iteration) callback may return: nothing,
/// or a [`ControlFlow`] whose `Break` stops the solve.
pub trait Verdict {
    #[doc(hidden)]
    fn flow(self) -> ControlFlow<()>;
}

impl Verdict for () {
    fn flow(self) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl Verdict for ControlFlow<()> {
    fn flow(self) -> ControlFlow<()> {
        self
    }
}

/// The second parameter of a [`Model`](crate::Model): the callbacks, closures and `lazy` rows that
/// it holds. Use it as a bound, to take any model. It is not for other crates to implement.
///
/// ```
/// use optiform::{Hooks, Model, Solved};
///
/// fn is_solvable<S: Solved, H: Hooks>(model: &Model<S, H>) -> bool {
///     model.solve().is_ok()
/// }
/// assert!(is_solvable(&optiform::model! { var x >= 1; minimize x; }.on_iteration(|_| ())));
/// ```
pub trait Hooks {
    #[doc(hidden)]
    const OBSERVES: bool;

    #[doc(hidden)]
    fn observe(&self, progress: &Progress) -> ControlFlow<()>;

    #[doc(hidden)]
    fn closures(&self) -> Option<&Closures<'_>> {
        None
    }

    #[doc(hidden)]
    fn lazy(&self) -> Option<&Lazy<'_>> {
        None
    }
}

impl Hooks for () {
    const OBSERVES: bool = false;

    fn observe(&self, _: &Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// Marks a [`Model`](crate::Model) that has an `on_iteration` callback.
pub struct Observed<F, H> {
    pub(super) callback: Mutex<F>,
    pub(super) earlier: H,
}

impl<F: FnMut(&Progress) -> V, V: Verdict, H: Hooks> Hooks for Observed<F, H> {
    const OBSERVES: bool = true;

    fn observe(&self, progress: &Progress) -> ControlFlow<()> {
        self.earlier.observe(progress)?;
        self.callback.lock().unwrap_or_else(PoisonError::into_inner)(progress).flow()
    }

    fn closures(&self) -> Option<&Closures<'_>> {
        self.earlier.closures()
    }

    fn lazy(&self) -> Option<&Lazy<'_>> {
        self.earlier.lazy()
    }
}

/// Marks a [`Model`](crate::Model) that has `lazy` families.
#[derive(Default)]
pub struct Lazy<'a> {
    pub(crate) families: Vec<LazyFamily<'a>>,
}

impl Hooks for Lazy<'_> {
    const OBSERVES: bool = false;

    fn observe(&self, _: &Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn lazy(&self) -> Option<&Lazy<'_>> {
        Some(self)
    }
}
