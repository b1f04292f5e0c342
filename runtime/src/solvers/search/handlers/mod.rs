//! Constraint handlers enforce what the rows of the relaxation do not say.

mod logic;

use super::branching::Choice;
use super::domains::{Domains, Empty};
use crate::problem::Bounds;
use crate::solvers::simplex::Relaxation;
pub(super) use logic::Logic;

/// In each method, `bounds` are those of all columns at the current node.
pub(super) trait Handler: Send + Sync {
    fn name(&self) -> &'static str;

    fn propagate(&self, domains: &mut Domains) -> Result<(), Empty>;

    /// Narrows the relaxation to what the bounds of the integers imply, or widens it again.
    fn bound_relaxation(&self, bounds: &[Bounds], relaxation: &mut Relaxation);

    /// Changes a point whose integers are whole, where that cheaply meets more constraints.
    fn mend(&self, x: &mut [f64], bounds: &[Bounds]);

    /// How to go on, if the relaxation's solution violates a constraint.
    fn enforce(&self, x: &[f64], bounds: &[Bounds]) -> Option<Choice>;
}

#[derive(Default)]
pub(super) struct Handlers(Vec<Box<dyn Handler>>);

impl Handlers {
    pub fn with(logic: Option<Logic>) -> Self {
        Self(
            logic
                .into_iter()
                .map(|handler| Box::new(handler) as _)
                .collect(),
        )
    }

    pub fn iter(&self) -> impl Iterator<Item = &dyn Handler> {
        self.0.iter().map(|handler| &**handler)
    }
}
