//! Parts that tighten bounds. Those in [`all`] run before each relaxation. Probing runs at the
//! root, and reduced-cost fixing after a relaxation.

mod dual_proofs;
mod probing;
mod reduced_costs;
mod rows;

use super::domains::{Domains, Empty};
use crate::problem::LinearProblem;
use crate::solvers::simplex::DualProof;
pub(super) use probing::probe_binaries;
pub(super) use reduced_costs::ReducedCosts;

pub(super) trait Propagator {
    fn name(&self) -> &'static str;

    fn propagate(&mut self, domains: &mut Domains) -> Result<(), Empty>;

    /// Is shown each proof with which the relaxation rules out the current bounds.
    fn learn(
        &mut self,
        _problem: &LinearProblem,
        _proof: &DualProof,
        _cutoff: f64,
        _domains: &mut Domains,
    ) {
    }
}

pub(super) fn all() -> Vec<Box<dyn Propagator>> {
    vec![
        Box::new(rows::Rows),
        Box::new(dual_proofs::DualProofs::default()),
    ]
}
