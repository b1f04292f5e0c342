//! The rows, the nogoods, and the objective as one more row (Savelsbergh 1994). `Domains` does the
//! work, since every assumption needs it too.

use super::Propagator;
use crate::solvers::search::domains::{Domains, Empty};

pub(super) struct Rows;

impl Propagator for Rows {
    fn name(&self) -> &'static str {
        "rows and objective"
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<(), Empty> {
        domains.propagate_objective()
    }
}
