//! Small, repeatable changes to costs and bounds that break degenerate ties.

use super::state::{State, Status};
use super::tolerances::PERTURBATION;
use crate::linalg::{jitter, max_abs};

/// The perturbation grows with the fourth root of the largest cost, up to this one.
const LARGEST_COST: f64 = 1e4;

/// Moves each cost the way that its bound, or its place, keeps dual feasible.
pub(super) fn perturb_costs(state: &mut State) {
    let n = state.matrix.structurals();
    let base = PERTURBATION
        * max_abs(&state.true_cost)
            .clamp(1.0, LARGEST_COST)
            .sqrt()
            .sqrt();
    for j in 0..n {
        let bounds = state.true_bounds[j];
        let direction = match (
            state.status[j],
            bounds.lower.is_finite(),
            bounds.upper.is_finite(),
        ) {
            (Status::Fixed, ..) | (_, false, false) => 0.0,
            (Status::Upper, ..) | (_, false, true) => -1.0,
            _ => 1.0,
        };
        state.cost[j] += direction * base * (1.0 + state.cost[j].abs()) * jitter(j);
    }
}

/// Changes a cost so that its reduced cost has the right sign, by a small margin.
pub(super) fn shift_cost(state: &mut State, variable: usize) {
    let wanted = state.status[variable].direction() * state.tolerances.dual * jitter(variable);
    state.cost[variable] += wanted - state.reduced_cost[variable];
    state.reduced_cost[variable] = wanted;
}

/// Widens the bounds of every basic variable that sits on one.
pub(super) fn widen_basic_bounds(state: &mut State) {
    for row in 0..state.rows() {
        let variable = state.basic[row] as usize;
        let value = state.basic_value[row];
        let bounds = &mut state.bounds[variable];
        let margin = PERTURBATION * (1.0 + value.abs()) * jitter(variable);
        if !bounds.is_fixed() {
            bounds.lower = bounds.lower.min(value - margin);
            bounds.upper = bounds.upper.max(value + margin);
        }
        state.basic_bounds[row] = *bounds;
    }
}
