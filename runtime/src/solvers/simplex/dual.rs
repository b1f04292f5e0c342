//! The dual simplex iteration (Koberstein 2005, ch. 3).
//!
//! The reduced costs `d` are feasible throughout, and each iteration makes one basic variable
//! feasible:
//!
//! 1. Pricing picks a row `r` whose basic variable lies outside its bounds.
//! 2. The pivot row is `rho'A`, where `B'rho = e_r`.
//! 3. The ratio test picks the entering variable `q`, whose `d_q / alpha_q` is the longest step
//!    that keeps `d` feasible. Variables with two bounds may be passed, and flip to the other one.
//!    If there is no `q`, then `rho` proves infeasibility.
//! 4. The pivot column is `B⁻¹a_q`. Its entry in row `r` must agree with `alpha_q`, or the factors
//!    have drifted.
//! 5. The values, reduced costs, weights and factors are updated.

use super::Pricing;
use super::method::{Exit, Method, Step, drive};
use super::perturbation::shift_cost;
use super::pricing::RowPricing;
use super::ratio_test::RatioTest;
use super::state::{PivotQuality, State, Status};
use super::tolerances::{LAST_RESORT_PIVOT, PIVOT};
use crate::linalg::WorkVector;
use crate::linalg::lu::Purpose;
use crate::monitor::Monitor;
use crate::problem::Place;

#[derive(Clone)]
pub(super) struct Dual {
    pub pricing: RowPricing,
    ratio_test: RatioTest,
    flip_column: WorkVector,
}

impl Dual {
    pub fn new(rule: Pricing, rows: usize) -> Self {
        Self {
            pricing: RowPricing::new(rule, rows),
            ratio_test: RatioTest::default(),
            flip_column: WorkVector::new(rows),
        }
    }

    /// Reaches primal feasibility. Costs are shifted wherever dual feasibility needs it.
    pub fn optimize(&mut self, state: &mut State, monitor: &mut Monitor) -> Exit {
        drive(self, state, monitor)
    }

    /// Flips bounds or shifts costs until the reduced costs are feasible, and finds the point.
    pub fn recompute_primal(&mut self, state: &mut State) {
        for j in 0..state.variables() {
            if state.dual_infeasibility(j) <= state.tolerances.dual {
                continue;
            }
            if state.bounds[j].width().is_finite() {
                state.rest(j, Place::held_by(state.reduced_cost[j]));
            } else {
                shift_cost(state, j);
            }
        }
        state.compute_primal();
        self.pricing.rescan(state);
    }

    /// A tiny pivot is the last resort. It is taken only with fresh factors, and only if the row's
    /// variables can really remove much of the excess.
    fn entering(&mut self, state: &State, excess: f64) -> Option<usize> {
        let fair = self.ratio_test.entering(state, excess, PIVOT);
        if fair.is_some() || state.lu.updates() > 0 {
            return fair;
        }
        let entering = self.ratio_test.entering(state, excess, LAST_RESORT_PIVOT)?;
        let reach = |&(j, entry): &(u32, f64)| match state.status[j as usize]
            .gain(excess.signum() * entry)
        {
            gain if gain > LAST_RESORT_PIVOT => gain * state.bounds[j as usize].width(),
            _ => 0.0,
        };
        (state.pivot_row.iter().map(reach).sum::<f64>() >= 0.5 * excess.abs()).then_some(entering)
    }

    /// Moves each passed variable to its other bound, and the basic values with one solve for all.
    fn apply_flips(&mut self, state: &mut State) {
        if self.ratio_test.flips().len() == 0 {
            return;
        }
        self.flip_column.clear();
        for j in self.ratio_test.flips() {
            let change = state.status[j].direction() * state.bounds[j].width();
            state.matrix.add_column(j, change, &mut self.flip_column);
            state.status[j] = if change > 0.0 {
                Status::Upper
            } else {
                Status::Lower
            };
        }
        state.lu.solve(&mut self.flip_column, Purpose::Plain);
        for (i, change) in self.flip_column.entries() {
            state.basic_value[i] -= change;
            self.pricing.observe(state, i);
        }
    }

    /// `by_row` is the pivot as the pivot row has it, and `place` the bound that the leaving
    /// variable goes to.
    fn pivot(&mut self, state: &mut State, row: usize, entering: usize, by_row: f64, place: Place) {
        // Harris's tolerance can pick a reduced cost of the wrong sign, which would step backwards.
        if state.dual_infeasibility(entering) > 0.0 {
            state.cost[entering] -= std::mem::take(&mut state.reduced_cost[entering]);
        }
        self.apply_flips(state);
        self.pricing.update(state, row);

        let bounds = state.basic_bounds[row];
        let target = if place == Place::Lower {
            bounds.lower
        } else {
            bounds.upper
        };
        let step = (state.basic_value[row] - target) / state.pivot_column.values[row];
        for k in 0..state.pivot_column.pattern().len() {
            let i = state.pivot_column.pattern()[k] as usize;
            state.basic_value[i] -= step * state.pivot_column.values[i];
            self.pricing.observe(state, i);
        }
        let value = state.resting_value(entering) + step;
        state.exchange(
            row,
            entering,
            value,
            state.reduced_cost[entering] / by_row,
            place,
        );
        self.pricing.observe(state, row);
    }
}

impl Method for Dual {
    fn refactor(&mut self, state: &mut State) {
        self.pricing.refactor(state);
    }

    fn recompute(&mut self, state: &mut State) {
        state.compute_duals();
        self.recompute_primal(state);
    }

    fn iterate(&mut self, state: &mut State, monitor: &Monitor) -> Step {
        let Some(row) = self.pricing.choose(state) else {
            return Step::End(Exit::Optimal);
        };
        let value = state.basic_value[row];
        let excess = value - state.basic_bounds[row].nearest(value);
        state.compute_pivot_row();
        let Some(entering) = self.entering(state, excess) else {
            return Step::End(Exit::Infeasible {
                row,
                sign: excess.signum(),
            });
        };
        if let Some(limit) = monitor.limit() {
            return Step::End(Exit::Stopped(limit));
        }
        state.compute_pivot_column(entering);
        let by_row = state.matrix.column_dot(entering, &state.rho.values);
        match state.judge_pivot(by_row, state.pivot_column.values[row]) {
            PivotQuality::NeedsFreshFactors => Step::Refactor,
            PivotQuality::Noise => {
                self.pricing.set_aside(row);
                Step::Refused
            }
            PivotQuality::Sound => {
                self.pivot(state, row, entering, by_row, Place::held_by(-excess));
                Step::Moved
            }
        }
    }
}
