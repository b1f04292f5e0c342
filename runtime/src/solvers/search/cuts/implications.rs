//! Cuts from what fixing a binary implies: implied bounds, and cliques.

use std::collections::HashMap;

use super::RawCut;
use crate::linalg::{Estimate, sort_by_number};
use crate::monitor::Monitor;
use crate::problem::Bounds;
use crate::solvers::search::domains::Domains;
use crate::solvers::search::is_fractional;

/// A binary, and the value that makes the literal true.
type Literal = (usize, bool);

/// What each literal that was probed implies, in column order.
#[derive(Clone, Default)]
pub(super) struct Implications(HashMap<Literal, Vec<(usize, Bounds)>>);

/// Adds `weight` times a literal.
fn add(cut: &mut RawCut, (column, value): Literal, weight: Estimate) {
    cut.terms
        .push((column, if value { weight.value } else { -weight.value }));
    cut.most = cut.most
        - if value {
            Estimate::new(0.0, weight.error)
        } else {
            weight
        };
}

impl Implications {
    pub fn cuts(
        &mut self,
        domains: &mut Domains,
        x: &[f64],
        round: usize,
        monitor: &Monitor,
    ) -> Vec<RawCut> {
        let truth = |(j, value): Literal| if value { x[j] } else { 1.0 - x[j] };
        let mut literals: Vec<Literal> = (0..x.len())
            .filter(|&j| domains.is_binary(j) && is_fractional(x[j]))
            .flat_map(|j| [(j, true), (j, false)])
            .collect();
        sort_by_number(&mut literals, |&literal| -truth(literal));
        let last = domains.work + 100_000 + 40 * domains.size() / (1 + round);
        let mut cuts = Vec::new();
        for &literal in &literals {
            if !self.0.contains_key(&literal) && domains.work < last && !monitor.out_of_time() {
                let impossible = vec![(literal.0, Bounds::fixed(f64::from(!literal.1)))];
                self.0.insert(
                    literal,
                    domains
                        .probe(literal.0, f64::from(literal.1))
                        .unwrap_or(impossible),
                );
            }
            for &(j, implied) in self.0.get(&literal).into_iter().flatten() {
                for sign in [1.0, -1.0] {
                    let always = domains.bounds[j].times(sign).upper;
                    let then = implied.times(sign).upper;
                    if always.is_finite()
                        && sign * x[j] + (always - then) * truth(literal) > always + 1e-3
                    {
                        let mut cut = RawCut {
                            terms: vec![(j, sign)],
                            most: Estimate::exact(always),
                        };
                        add(
                            &mut cut,
                            literal,
                            Estimate::exact(always) - Estimate::exact(then),
                        );
                        cuts.push(cut);
                    }
                }
            }
        }
        for &seed in literals.iter().take(200) {
            let mut clique = vec![seed];
            for &next in &literals {
                if clique
                    .iter()
                    .all(|&member| member.0 != next.0 && self.exclude(member, next))
                {
                    clique.push(next);
                }
            }
            if clique.iter().map(|&member| truth(member)).sum::<f64>() > 1.01 {
                let mut cut = RawCut {
                    terms: Vec::new(),
                    most: Estimate::exact(1.0),
                };
                for member in clique {
                    add(&mut cut, member, Estimate::exact(1.0));
                }
                cuts.push(cut);
            }
        }
        cuts
    }

    fn exclude(&self, a: Literal, b: Literal) -> bool {
        let forbids = |a: Literal, b: Literal| {
            let list = self.0.get(&a).map_or(&[][..], Vec::as_slice);
            list.binary_search_by_key(&b.0, |entry| entry.0)
                .is_ok_and(|at| list[at].1.violation(f64::from(b.1)) > 0.5)
        };
        forbids(a, b) || forbids(b, a)
    }
}
