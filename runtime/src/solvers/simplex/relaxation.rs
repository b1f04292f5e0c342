//! A linear relaxation that is solved again and again as its bounds change.

use super::Pricing;
use super::engine::Engine;
use super::method::{Exit, Method, Step};
use super::state::{State, Status};
use super::tolerances::Tolerances;
use crate::forms::scaling::Scaling;
use crate::linalg::lu::Lu;
use crate::problem::{Basis, Bounds, LinearProblem, Monitor, Place};

/// Cost shifts beyond this make the dual objective useless as a bound.
const HARMLESS_SHIFT: f64 = 1e-7;

/// After this many plain dual steps, the full method takes over, with its perturbation.
const PLAIN_STEPS: u64 = 300;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Relaxed {
    Optimal(f64),
    /// The objective cannot get below the cutoff.
    Cutoff,
    Infeasible,
    Unbounded,
    /// The allowed steps were taken, and reached this estimate.
    Unfinished(f64),
    /// A limit or rounding errors ended the solve.
    Failed,
}

/// The problem must be a minimization.
pub(crate) struct Relaxation {
    scaling: Scaling,
    engine: Engine,
    bounds: Vec<Bounds>,
    is_factored: bool,
    /// Whether the reduced cost of every variable that can move is up to date.
    has_duals: bool,
    /// The row, and its side, that proved infeasibility.
    witness: (usize, f64),
}

/// A basis with its factors, to come back to.
pub(crate) struct Saved {
    status: Vec<Status>,
    basic: Vec<u32>,
    weights: Vec<f64>,
    lu: Option<Lu>,
}

impl Relaxation {
    pub fn new(problem: &LinearProblem, start: Option<&Basis>) -> Self {
        let scaling = Scaling::balanced(problem);
        let engine =
            Engine::new(scaling.apply(problem), scaling.objective_unit(), Pricing::SteepestEdge, Tolerances::NORMAL);
        let mut relaxation = Self {
            scaling,
            engine,
            bounds: problem.columns.clone(),
            is_factored: false,
            has_duals: false,
            witness: (0, 0.0),
        };
        relaxation.engine.state.use_bounds(|bounds| bounds);
        start.into_iter().for_each(|basis| relaxation.load(basis));
        relaxation
    }

    fn state(&self) -> &State {
        &self.engine.state
    }

    pub fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }

    #[inline]
    pub fn set_bounds(&mut self, column: usize, bounds: Bounds) {
        let old = std::mem::replace(&mut self.bounds[column], bounds);
        if old != bounds {
            self.has_duals &= old.intersect(bounds) == bounds;
            let (state, scaled) = (&mut self.engine.state, bounds.over(self.scaling.columns[column]));
            (state.true_bounds[column], state.bounds[column]) = (scaled, scaled);
            if state.status[column] != Status::Basic {
                state.rest(column, if state.status[column] == Status::Upper { Place::Upper } else { Place::Lower });
            }
        }
    }

    pub fn basis(&self) -> Basis {
        self.engine.basis()
    }

    /// Rows that the basis lacks are basic.
    pub fn load(&mut self, basis: &Basis) {
        if self.is_factored {
            self.engine.dual.pricing.park(&self.engine.state);
        }
        self.engine.load(basis);
        (self.is_factored, self.has_duals) = (false, false);
    }

    pub fn save(&mut self) -> Saved {
        let Engine { state, dual, .. } = &mut self.engine;
        let (status, basic, weights) = (state.status.clone(), state.basic.clone(), dual.pricing.weights.clone());
        Saved { status, basic, weights, lu: self.is_factored.then(|| state.lu.saved()) }
    }

    /// Rows that were added since are basic.
    pub fn restore(&mut self, saved: &Saved) {
        let Engine { state, dual, .. } = &mut self.engine;
        for j in 0..state.variables() {
            match saved.status.get(j).copied().unwrap_or(Status::Basic) {
                status if status == state.status[j] => {}
                Status::Basic => state.set_status(j, Status::Basic),
                Status::Upper => state.rest(j, Place::Upper),
                _ => state.rest(j, Place::Lower),
            }
        }
        state.basic.clone_from(&saved.basic);
        state.basic.extend(saved.status.len() as u32..state.variables() as u32);
        let lu = saved.lu.as_ref().filter(|_| saved.status.len() == state.variables());
        (self.is_factored, self.has_duals) = (lu.is_some(), false);
        if let Some(lu) = lu {
            state.lu.restore(lu);
            dual.pricing.weights.clone_from(&saved.weights);
        }
    }

    /// With `most_steps`, it gives an estimate instead of going on.
    pub fn solve(&mut self, cutoff: f64, most_steps: Option<u64>, monitor: &mut Monitor) -> Relaxed {
        let Engine { state, dual, warm } = &mut self.engine;
        state.troubles = 0;
        if !std::mem::replace(&mut self.is_factored, true) {
            state.refactor();
            dual.pricing.unpark(state);
        }
        let plain = if *warm { self.dual_steps(cutoff, most_steps, monitor) } else { None };
        plain.unwrap_or_else(|| {
            let exit = self.engine.alternate(monitor);
            self.engine.warm = true;
            let state = &mut self.engine.state;
            if state.bounds != state.true_bounds {
                state.use_bounds(|bounds| bounds);
            }
            self.ending(exit, cutoff)
        })
    }

    /// `None` where the full method is needed.
    fn dual_steps(&mut self, cutoff: f64, most_steps: Option<u64>, monitor: &mut Monitor) -> Option<Relaxed> {
        let Engine { state, dual, .. } = &mut self.engine;
        if !std::mem::take(&mut self.has_duals) || state.cost != state.true_cost {
            state.cost.copy_from_slice(&state.true_cost);
            state.compute_duals_of(Status::can_move);
        }
        dual.recompute_primal(state);
        let is_bound =
            |state: &State| state.cost.iter().zip(&state.true_cost).all(|(a, b)| (a - b).abs() <= HARMLESS_SHIFT);
        for step in 0..most_steps.unwrap_or(PLAIN_STEPS) {
            if step % 4 == 1 && cutoff.is_finite() && state.objective() > cutoff {
                return is_bound(state).then_some(Relaxed::Cutoff);
            }
            let refactor = match dual.iterate(state, monitor) {
                Step::Moved => {
                    monitor.record(|| state.progress());
                    state.is_due_for_refactoring()
                }
                Step::End(Exit::Optimal) => {
                    self.has_duals = is_bound(state);
                    return self.has_duals.then(|| self.ending(Exit::Optimal, cutoff));
                }
                Step::End(exit @ Exit::Infeasible { .. })
                    if state.lu.updates() == 0 || state.proves_infeasible(exit) =>
                {
                    return Some(self.ending(exit, cutoff));
                }
                Step::End(Exit::Stopped(_)) => return Some(Relaxed::Failed),
                Step::Refused => return None,
                Step::End(_) | Step::Refactor => true,
            };
            if refactor {
                dual.refactor(state);
                state.compute_duals_of(Status::can_move);
                dual.recompute_primal(state);
            }
        }
        most_steps.map(|_| Relaxed::Unfinished(state.objective()))
    }

    fn ending(&mut self, exit: Exit, cutoff: f64) -> Relaxed {
        match exit {
            Exit::Optimal => Some(self.state().objective())
                .filter(|&value| value <= cutoff)
                .map_or(Relaxed::Cutoff, Relaxed::Optimal),
            Exit::Infeasible { row, sign } => {
                self.witness = (row, sign);
                Relaxed::Infeasible
            }
            Exit::Unbounded { .. } => Relaxed::Unbounded,
            Exit::Stopped(_) | Exit::Stalled => Relaxed::Failed,
        }
    }

    pub fn point(&self) -> Vec<f64> {
        let mut values = self.state().values();
        values.truncate(self.bounds.len());
        values
            .iter_mut()
            .zip(&self.scaling.columns)
            .zip(&self.bounds)
            .for_each(|((x, scale), bounds)| *x = bounds.nearest(*x * scale));
        values
    }

    /// Zero for a variable that is basic or fixed.
    pub fn reduced_cost(&self, column: usize) -> f64 {
        let state = self.state();
        let rate = state.reduced_cost[column] * self.scaling.objective_unit() / self.scaling.columns[column];
        if state.status[column].direction() * rate > 0.0 { rate } else { 0.0 }
    }

    /// The row multipliers behind the last `Infeasible` or `Cutoff`, positive on lower bounds.
    pub fn proof(&mut self, ending: Relaxed) -> Vec<(usize, f64)> {
        if ending == Relaxed::Infeasible {
            let (row, sign) = self.witness;
            return self.inverse_row(row).into_iter().map(|(i, y)| (i, sign * y)).collect();
        }
        let (unit, prices) = (self.scaling.objective_unit(), self.engine.state.compute_prices());
        prices.entries().map(|(i, y)| (i, y * self.scaling.rows[i] * unit)).collect()
    }

    /// Each basic column, with its place in the basis.
    pub fn basic_columns(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.state().basic.iter().map(|&j| j as usize).enumerate().filter(|&(_, j)| j < self.bounds.len())
    }

    /// The combination of rows in which the basic column at `place` has the coefficient one.
    pub fn inverse_row(&mut self, place: usize) -> Vec<(usize, f64)> {
        let state = &mut self.engine.state;
        state.compute_rho(place);
        let own = self.scaling.columns.get(state.basic[place] as usize).unwrap_or(&1.0);
        state.rho.entries().map(|(i, y)| (i, y * self.scaling.rows[i] * own)).collect()
    }
}

impl State {
    /// Whether the row in `rho` is a proof on its own, however far the factors have drifted.
    fn proves_infeasible(&self, exit: Exit) -> bool {
        let Exit::Infeasible { sign, .. } = exit else { return false };
        let most = |j: usize| {
            if self.bounds[j] == Bounds::fixed(0.0) {
                return 0.0;
            }
            let weight = sign * self.matrix.column_dot(j, &self.rho.values);
            if weight.abs() < 1e-11 { 0.0 } else { weight * self.bounds[j].cheapest(-weight) }
        };
        (0..self.variables()).map(most).sum::<f64>() < -1e-6
    }
}
