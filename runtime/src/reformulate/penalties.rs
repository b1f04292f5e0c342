//! Splits an objective into a smooth part and terms `weight * |x - centre|`, whose proximal step is
//! known. The proximal method takes these as they are, so they need no rows.

use crate::eval::{Graph, Group, Target};
use crate::problem::smooth::Penalty;
use crate::problem::{Kink, LinearProblem};

/// The graph without its objective's `abs` terms, and those as one penalty per variable.
/// `None` unless each is convex and in one variable, with one centre per variable.
pub(crate) fn split_penalties(
    problem: &LinearProblem,
    graph: &Graph,
) -> Option<(Graph, Vec<Penalty>)> {
    let is_abs =
        |group: &Group| group.target == Target::Objective && group.kink() == Some(Kink::Abs);
    let is_linear = graph.linear_slots();
    let mut penalties = vec![Penalty::default(); problem.columns.len()];
    for group in graph.groups.iter().filter(|group| is_abs(group)) {
        for tuple in 0..group.len {
            let slot = group.inputs[0].get(tuple);
            let weight = problem.sign() * group.parameters[0].get(tuple);
            let (&[j], &[a]) = graph.slot_terms.row_slices(slot) else {
                return None;
            };
            if a == 0.0 {
                return None;
            }
            let penalty = &mut penalties[j as usize];
            let centre = -graph.slot_constants[slot] / a + 0.0;
            let has_one_centre = penalty.weight == 0.0 || penalty.centre == centre;
            if !(is_linear[slot] && weight >= 0.0 && has_one_centre) {
                return None;
            }
            penalty.weight += weight * a.abs();
            penalty.centre = centre;
        }
    }
    let mut smooth = graph.clone();
    smooth.groups.retain(|group| !is_abs(group));
    Some((smooth, penalties))
}
