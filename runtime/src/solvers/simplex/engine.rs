//! Runs the phases of the simplex method, and reads off the result.
//!
//! The dual method shifts costs and the primal one shifts bounds, wherever that keeps them going.
//! So each ends at the optimum of a slightly different problem, and they take turns until the true
//! one is solved.

use super::Pricing;
use super::dual::Dual;
use super::method::Exit;
use super::perturbation::perturb_costs;
use super::primal::Primal;
use super::state::{State, Status};
use super::tolerances::Tolerances;
use crate::monitor::Monitor;
use crate::problem::{Basis, Bounds, Conclusion, LinearOutcome, LinearProblem, Place};

/// Each method leaves small shifts for the other to clean up. Two rounds are usual.
const MOST_ROUNDS: usize = 12;

/// With fewer rows, degenerate ties cost less than the clean-up after perturbing.
const WORTH_PERTURBING: usize = 16;

/// How often a ray is refined against the rounding of the factors.
const REFINEMENTS: usize = 3;

/// The box of a free variable in phase one, beside the others' width of one.
const FREE_WEIGHT: f64 = 1000.0;

#[derive(Clone)]
pub(super) struct Engine {
    pub state: State,
    pub dual: Dual,
    /// Whether the basis comes from an earlier solve, so that a feasible one is worth going on
    /// from.
    pub warm: bool,
}

impl Engine {
    pub fn new(
        problem: LinearProblem,
        objective_unit: f64,
        pricing: Pricing,
        tolerances: Tolerances,
    ) -> Self {
        let state = State::new(problem, objective_unit, tolerances);
        Self {
            dual: Dual::new(pricing, state.rows()),
            state,
            warm: false,
        }
    }

    pub fn load(&mut self, basis: &Basis) {
        let state = &mut self.state;
        state.basic.clear();
        let slacks = basis
            .rows
            .iter()
            .map(|place| place.times(-1.0))
            .chain(std::iter::repeat(Place::Basic));
        for (j, place) in basis
            .columns
            .iter()
            .copied()
            .chain(slacks)
            .take(state.variables())
            .enumerate()
        {
            if place == Place::Basic {
                state.basic.push(j as u32);
                state.set_status(j, Status::Basic);
            } else {
                state.rest(j, place);
            }
        }
        self.warm = true;
    }

    pub fn solve(&mut self, monitor: &mut Monitor) -> LinearOutcome {
        self.dual.pricing.refactor(&mut self.state);
        self.resume(monitor)
    }

    /// As `solve`, with the factors that there are.
    pub fn resume(&mut self, monitor: &mut Monitor) -> LinearOutcome {
        let exit = self.alternate(monitor);
        self.outcome(exit)
    }

    pub fn alternate(&mut self, monitor: &mut Monitor) -> Exit {
        for round in 0..MOST_ROUNDS {
            self.restore();
            let state = &mut self.state;
            let improving = state.dual_infeasible_variables().next();
            let exit = match (state.is_primal_feasible(), improving) {
                (true, None) => return Exit::Optimal,
                (true, Some(_)) if self.warm || round > 0 => {
                    self.dual.pricing.forget();
                    Primal::optimize(state, monitor)
                }
                _ => self.run_dual(round, monitor),
            };
            match exit {
                Exit::Optimal => {}
                Exit::Unbounded { .. } => {
                    // The ray needs a point that is feasible for the true bounds.
                    self.restore();
                    if self.state.is_primal_feasible() {
                        return exit;
                    }
                }
                Exit::Stalled if round == 0 => self.state.troubles = 0,
                _ => return exit,
            }
        }
        Exit::Stalled
    }

    /// Goes back to the true costs and bounds.
    fn restore(&mut self) {
        let state = &mut self.state;
        state.cost.copy_from_slice(&state.true_cost);
        state.use_bounds(|bounds| bounds);
        state.compute_duals();
        state.compute_primal();
    }

    /// Only the first round perturbs the costs and has a phase one. Later ones only clean up.
    fn run_dual(&mut self, round: usize, monitor: &mut Monitor) -> Exit {
        let state = &mut self.state;
        self.dual.pricing.begin(state);
        if round > 0 {
            return self.dual.optimize(state, monitor);
        }
        let needs_phase_one = state
            .dual_infeasible_variables()
            .any(|j| state.bounds[j].width().is_infinite());
        if state.rows() >= WORTH_PERTURBING {
            perturb_costs(state);
        }
        if needs_phase_one {
            state.use_bounds(phase_one_box);
            let exit = self.dual.optimize(state, monitor);
            state.compute_duals();
            state.use_bounds(|bounds| bounds);
            if let Exit::Stopped(_) = exit {
                state.compute_primal();
                return exit;
            }
        }
        self.dual.optimize(state, monitor)
    }

    pub fn basis(&self) -> Basis {
        let state = &self.state;
        let m = state.rows();
        let n = state.matrix.structurals();
        let place = |j: usize| match state.status[j] {
            Status::Basic => Place::Basic,
            Status::Lower | Status::Free => Place::Lower,
            Status::Upper => Place::Upper,
            Status::Fixed => Place::held_by(state.reduced_cost[j]),
        };
        Basis {
            columns: (0..n).map(place).collect(),
            rows: (n..n + m).map(|j| place(j).times(-1.0)).collect(),
        }
    }

    fn outcome(&mut self, exit: Exit) -> LinearOutcome {
        let state = &mut self.state;
        let m = state.rows();
        let n = state.matrix.structurals();
        state.refine_primal();
        let mut point = state.values();
        point.truncate(n);
        let mut duals: Vec<f64> = state.reduced_cost[n..].iter().map(|d| -d).collect();
        let conclusion = match exit {
            Exit::Optimal => {
                state.refine_prices(&mut duals, |state, i| state.cost[state.basic[i] as usize]);
                Conclusion::Optimal
            }
            Exit::Infeasible { row, sign } => {
                let mut multipliers = vec![0.0; m];
                for _ in 0..REFINEMENTS {
                    state.refine_prices(&mut multipliers, |_, i| if i == row { sign } else { 0.0 });
                }
                Conclusion::Infeasible(multipliers)
            }
            Exit::Unbounded {
                variable,
                direction,
            } => {
                let mut ray = vec![0.0; n + m];
                ray[variable] = direction;
                for _ in 0..REFINEMENTS {
                    state.complete_direction(&mut ray);
                }
                ray.truncate(n);
                Conclusion::Unbounded(ray)
            }
            Exit::Stopped(limit) => Conclusion::Stopped(limit),
            Exit::Stalled => Conclusion::Stalled,
        };
        let basis = self.basis();
        for (y, _) in duals
            .iter_mut()
            .zip(&basis.rows)
            .filter(|(_, place)| **place == Place::Basic)
        {
            *y = 0.0;
        }
        LinearOutcome {
            conclusion,
            point,
            duals,
            basis,
        }
    }
}

/// Bounds under which the optimum has the least dual infeasibility for the true
/// ones (Koberstein 2005, sec. 4.3). Free variables weigh most, so they enter first.
fn phase_one_box(bounds: Bounds) -> Bounds {
    match (bounds.lower.is_finite(), bounds.upper.is_finite()) {
        (true, true) => Bounds::fixed(0.0),
        (true, false) => Bounds::new(0.0, 1.0),
        (false, true) => Bounds::new(-1.0, 0.0),
        (false, false) => Bounds::new(-FREE_WEIGHT, FREE_WEIGHT),
    }
}
