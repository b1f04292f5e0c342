//! Learns from pruned nodes: the dual proof of each is a constraint that can prune others (Witzig,
//! Berthold and Heinz 2017).

use std::sync::Arc;

use super::Propagator;
use crate::linalg::{CompensatedSum, Estimate};
use crate::problem::LinearProblem;
use crate::problem::referee::Claim;
use crate::solvers::search::domains::{Domains, Empty, Inequality};
use crate::solvers::simplex::DualProof;

const MOST_KEPT: usize = 200;

/// A proof is kept if it has at most this many terms, and one more for each so many columns.
const LONGEST: usize = 20;
const COLUMNS_PER_TERM: usize = 10;

/// A proof that has done nothing at this many nodes is forgotten.
const LIFETIME: usize = 60;

struct Kept {
    inequality: Arc<Inequality>,
    idle_nodes: usize,
}

#[derive(Default)]
pub(super) struct DualProofs(Vec<Kept>);

impl Propagator for DualProofs {
    fn name(&self) -> &'static str {
        "dual proofs"
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<(), Empty> {
        self.0.retain(|kept| kept.idle_nodes < LIFETIME);
        for kept in &mut self.0 {
            let before = domains.mark();
            let result = domains.enforce_proof(&kept.inequality);
            let has_helped = result.is_err() || domains.mark() > before;
            kept.idle_nodes = if has_helped { 0 } else { kept.idle_nodes + 1 };
            result?;
        }
        domains.propagate()
    }

    fn learn(
        &mut self,
        problem: &LinearProblem,
        proof: &DualProof,
        cutoff: f64,
        domains: &mut Domains,
    ) {
        let inequality = in_narrowed_integers(problem, proof, cutoff, domains);
        if !inequality.most.is_finite() {
            return;
        }
        let inequality = Arc::new(inequality);
        if domains.enforce_proof(&inequality).is_err() {
            domains.learn();
        }
        let is_short = inequality.terms.len() <= LONGEST + problem.columns.len() / COLUMNS_PER_TERM;
        if is_short && self.0.len() < MOST_KEPT {
            self.0.push(Kept {
                inequality,
                idle_nodes: 0,
            });
        }
    }
}

/// The proof as an inequality in the integers that have left their global bounds. Every other
/// column is taken at the global bound where its term is least, so the inequality holds at every
/// node.
fn in_narrowed_integers(
    problem: &LinearProblem,
    proof: &DualProof,
    cutoff: f64,
    domains: &Domains,
) -> Inequality {
    let limit = if proof.claim() == Claim::Bound {
        cutoff
    } else {
        0.0
    };
    let mut most = CompensatedSum::of([Estimate::given(limit), -proof.constant()]);
    let mut terms = Vec::new();
    for (j, (&global, &local)) in problem.columns.iter().zip(domains.bounds()).enumerate() {
        match proof.weight(j) {
            Some(weight)
                if domains.is_integer(j)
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
    Inequality {
        terms,
        most: most.total().most(),
    }
}
