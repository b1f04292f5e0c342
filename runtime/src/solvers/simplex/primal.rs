//! The primal simplex iteration from a feasible basis, with Devex pricing and
//! the two-pass ratio test of Harris (1973).
//!
//! The variable `q` with the largest `d_q² / w_q` enters, where `w_q` estimates the squared length
//! of its edge. It moves until it, or a basic variable, reaches a bound.

use super::method::{Exit, Method, Step, drive};
use super::perturbation::widen_basic_bounds;
use super::state::{PivotQuality, State, Status};
use super::tolerances::{LAST_RESORT_PIVOT, PIVOT};
use crate::monitor::Monitor;
use crate::problem::{Bounds, Place};

/// After this many steps of no length in a row, the bounds are perturbed.
const STALLED_STEPS: usize = 30;

/// The weights start afresh once that of the entering variable is this many times its true value.
const MOST_DRIFT: f64 = 9.0;

/// A row that is passed over ends outside its bounds, so smaller pivots count here than in the dual
/// method.
const BLOCKING_PIVOT: f64 = 0.01 * PIVOT;

pub(super) struct Primal {
    weights: Vec<f64>,
    /// Devex measures edges in these variables only.
    reference: Vec<bool>,
    stalled_steps: usize,
}

/// The basic variable that first reaches a bound.
pub(super) struct Block {
    pub row: usize,
    pub length: f64,
    pub place: Place,
}

impl Primal {
    /// Reaches dual feasibility. Bounds are shifted wherever primal feasibility needs it.
    pub fn optimize(state: &mut State, monitor: &mut Monitor) -> Exit {
        let mut primal = Self {
            weights: Vec::new(),
            reference: Vec::new(),
            stalled_steps: 0,
        };
        primal.reset_weights(state);
        drive(&mut primal, state, monitor)
    }

    fn reset_weights(&mut self, state: &State) {
        self.weights.clear();
        self.weights.resize(state.variables(), 1.0);
        self.reference.clear();
        self.reference
            .extend(state.status.iter().map(|&status| status != Status::Basic));
    }

    fn entering(&self, state: &State) -> Option<usize> {
        let mut best = None;
        let mut best_merit = 0.0;
        for (j, weight) in self.weights.iter().enumerate() {
            let gain = state.dual_infeasibility(j);
            if gain > state.tolerances.dual && gain * gain > best_merit * weight {
                best = Some(j);
                best_merit = gain * gain / weight;
            }
        }
        best
    }

    /// The first pass finds the longest step that breaks no bound by more than the tolerance. The
    /// second takes the largest pivot among the rows that block within it.
    pub fn blocking_row(state: &State, direction: f64, least_pivot: f64) -> Option<Block> {
        let moving = state
            .pivot_column
            .entries()
            .filter(|(_, entry)| entry.abs() > least_pivot);
        let rooms = moving.map(|(i, entry)| {
            let bounds = state.basic_bounds[i];
            let value = state.basic_value[i];
            let room = if direction * entry > 0.0 {
                value - bounds.lower
            } else {
                bounds.upper - value
            };
            (i, entry.abs(), room)
        });
        let reach =
            |(_, size, room): (usize, f64, f64)| (room + state.tolerances.primal).max(0.0) / size;
        let longest = rooms.clone().map(reach).fold(f64::INFINITY, f64::min);
        let within = rooms.filter(|&(_, size, room)| room.is_finite() && room / size <= longest);
        let (row, size, room) = within.max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Block {
            row,
            length: room / size,
            place: Place::held_by(direction * state.pivot_column.values[row]),
        })
    }

    pub fn advance(state: &mut State, step: f64) {
        for (i, entry) in state.pivot_column.entries() {
            state.basic_value[i] -= step * entry;
        }
    }

    fn pivot(&mut self, state: &mut State, entering: usize, direction: f64, block: &Block) {
        let Block { row, length, place } = *block;
        let leaving = state.basic[row] as usize;
        let pivot = state.pivot_column.values[row];
        // Harris's tolerance can pick a row that is just outside its bound. The bound moves to it.
        if length < 0.0 {
            let bounds = &mut state.bounds[leaving];
            let value = state.basic_value[row];
            *bounds = if bounds.is_fixed() {
                Bounds::fixed(value)
            } else {
                Bounds::new(bounds.lower.min(value), bounds.upper.max(value))
            };
        }
        let step = direction * length.max(0.0);
        Self::advance(state, step);
        self.update_weights(state, entering, leaving, pivot);
        let value = state.resting_value(entering) + step;
        state.exchange(
            row,
            entering,
            value,
            state.reduced_cost[entering] / pivot,
            place,
        );

        self.stalled_steps = if length > state.tolerances.primal {
            0
        } else {
            self.stalled_steps + 1
        };
        if self.stalled_steps >= STALLED_STEPS {
            widen_basic_bounds(state);
            self.stalled_steps = 0;
        }
    }

    fn update_weights(&mut self, state: &State, entering: usize, leaving: usize, pivot: f64) {
        let measured = state
            .pivot_column
            .entries()
            .filter(|&(i, _)| self.reference[state.basic[i] as usize]);
        let own = f64::from(u8::from(self.reference[entering]));
        let exact = (own + measured.map(|(_, entry)| entry * entry).sum::<f64>()).max(1.0);
        if self.weights[entering] > MOST_DRIFT * exact {
            return self.reset_weights(state);
        }
        let weight = exact / (pivot * pivot);
        for &(j, entry) in &state.pivot_row {
            self.weights[j as usize] = self.weights[j as usize].max(weight * entry * entry);
        }
        self.weights[leaving] = weight.max(1.0);
    }
}

impl Method for Primal {
    fn refactor(&mut self, state: &mut State) {
        state.refactor();
    }

    fn recompute(&mut self, state: &mut State) {
        state.compute_duals();
        state.compute_primal();
    }

    fn iterate(&mut self, state: &mut State, monitor: &Monitor) -> Step {
        let Some(entering) = self.entering(state) else {
            return Step::End(Exit::Optimal);
        };
        let direction = -state.reduced_cost[entering].signum();
        let width = state.bounds[entering].width();
        state.compute_pivot_column(entering);
        let mut block = Self::blocking_row(state, direction, BLOCKING_PIVOT);
        if block.is_none() && state.lu.updates() == 0 {
            block = Self::blocking_row(state, direction, LAST_RESORT_PIVOT);
        }
        if block.is_none() && width.is_infinite() {
            return Step::End(Exit::Unbounded {
                variable: entering,
                direction,
            });
        }
        if let Some(limit) = monitor.limit() {
            return Step::End(Exit::Stopped(limit));
        }
        let Some(block) = block.filter(|block| block.length < width) else {
            Self::advance(state, direction * width);
            state.rest(entering, Place::held_by(-direction));
            return Step::Moved;
        };
        state.compute_rho(block.row);
        let by_row = state.matrix.column_dot(entering, &state.rho.values);
        match state.judge_pivot(by_row, state.pivot_column.values[block.row]) {
            PivotQuality::NeedsFreshFactors => Step::Refactor,
            PivotQuality::Noise => {
                state.reduced_cost[entering] = 0.0;
                Step::Refused
            }
            PivotQuality::Sound => {
                state.compute_pivot_row();
                self.pivot(state, entering, direction, &block);
                Step::Moved
            }
        }
    }
}
