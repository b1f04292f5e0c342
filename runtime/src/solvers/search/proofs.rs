//! Learns from pruned nodes: the dual proof of each is a constraint that can prune
//! others (Witzig, Berthold and Heinz 2017).

use std::sync::Arc;

use super::domains::{Domains, Empty, Inequality};
use crate::linalg::{CompensatedSum, Estimate};
use crate::problem::LinearProblem;
use crate::problem::referee::Claim;
use crate::solvers::simplex::DualProof;

const MOST_KEPT: usize = 200;

/// A proof that has done nothing at this many nodes is forgotten.
const LIFETIME: usize = 60;

/// Each proof, with the number of nodes since it last did something.
#[derive(Default)]
pub(super) struct Proofs(Vec<(Arc<Inequality>, usize)>);

impl Proofs {
    /// Turns what has just ruled out the domains into an inequality in the integers that have left their global bounds.
    pub fn learn(
        &mut self,
        problem: &LinearProblem,
        proof: &DualProof,
        cutoff: f64,
        domains: &mut Domains,
    ) {
        let limit = if proof.claim() == Claim::Bound {
            cutoff
        } else {
            0.0
        };
        let mut most = CompensatedSum::of([Estimate::given(limit), -proof.constant()]);
        let mut terms = Vec::new();
        for (j, &global) in problem.columns.iter().enumerate() {
            let local = domains.bounds[j];
            match proof.weight(j) {
                Some(weight)
                    if domains.integer[j]
                        && global.cheapest(weight.value) != local.cheapest(weight.value) =>
                {
                    terms.push((j, weight.value));
                    let reach = global
                        .without_far_ends()
                        .magnitude()
                        .max(local.cheapest(weight.value).abs());
                    most.add(Estimate::new(0.0, weight.error * reach));
                }
                _ => most.add(-proof.least_term(j, global)),
            }
        }
        let most = most.total().most();
        if most.is_finite() {
            let proof = Arc::new(Inequality { terms, most });
            if domains.enforce_proof(&proof).is_err() {
                domains.learn();
            }
            if proof.terms.len() <= 20 + problem.columns.len() / 10 && self.0.len() < MOST_KEPT {
                self.0.push((proof, 0));
            }
        }
    }

    pub fn propagate(&mut self, domains: &mut Domains) -> Result<(), Empty> {
        self.0.retain(|entry| entry.1 < LIFETIME);
        for (proof, idle) in &mut self.0 {
            let before = domains.mark();
            let result = domains.enforce_proof(proof);
            *idle = if result.is_err() || domains.mark() > before {
                0
            } else {
                *idle + 1
            };
            result?;
        }
        domains.propagate()
    }
}
