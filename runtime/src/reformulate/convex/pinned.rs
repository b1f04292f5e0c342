//! Variables that a domain and a bound leave one value, as `sqrt(x)` and `x <= 0` do.
//!
//! Such a model has no inside, and often no duals, so an interior-point method would stall on it.

use super::{Epigraph, Set};
use crate::problem::{Bounds, LinearProblem};
use crate::reformulate::factored::Affine;

/// The bound of each variable that makes the sum largest, if it is zero there. `None` too if the
/// sum reads a column that is no variable. So a row, which reads its marker, keeps its dual.
fn only_point(sum: &Affine, bounds: &[Bounds]) -> Option<Vec<(usize, f64)>> {
    let best_end = |&(j, coefficient): &(usize, f64)| Some(bounds.get(j)?.cheapest(-coefficient));
    let mut largest = sum.constant;
    for term in &sum.terms {
        largest += term.1 * best_end(term)?;
    }
    if largest != 0.0 {
        return None;
    }
    sum.terms
        .iter()
        .map(|term| Some((term.0, best_end(term)?)))
        .collect()
}

impl Epigraph {
    /// The problem with these variables fixed, if there are any. It must have no conditional rows.
    pub fn with_pinned_variables(&self, problem: &LinearProblem) -> Option<LinearProblem> {
        let nonnegative_members = self.memberships.iter().flat_map(|it| match it.set {
            Set::Rotated | Set::Exponential | Set::Power(_) => &it.members[..2],
            Set::Nonnegative => &it.members,
            Set::Zero | Set::SecondOrder => &[],
        });
        let pins = nonnegative_members
            .filter_map(|member| only_point(member, &problem.columns))
            .flatten();
        let mut pinned = None;
        for (j, value) in pins.filter(|&(j, _)| !problem.columns[j].is_fixed()) {
            pinned.get_or_insert_with(|| problem.clone()).columns[j] = Bounds::fixed(value);
        }
        pinned
    }
}
