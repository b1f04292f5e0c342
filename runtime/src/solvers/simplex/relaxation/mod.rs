//! A linear relaxation that is solved again and again as its bounds change.

mod far_bounds;
mod proving;

use super::Pricing;
use super::dual_proof::DualProof;
use super::engine::Engine;
use super::method::{Exit, Method, Step};
use super::state::{State, Status};
use super::tolerances::Tolerances;
use crate::linalg::lu::Lu;
use crate::monitor::Monitor;
use crate::problem::{Basis, Bounds, LinearProblem, Place};
use crate::reformulate::scaling::Scaling;
use far_bounds::FarBounds;

/// Cost shifts beyond this many times the dual tolerance make the dual objective useless as a
/// bound.
const HARMLESS_SHIFT: f64 = 10.0;

/// After this many plain dual steps, the full method takes over, with its perturbation.
const PLAIN_STEPS: u64 = 300;

/// In a row that is to prove infeasibility on its own, a smaller weight is rounding, and the row
/// must miss its limit by the second number.
const NEGLIGIBLE_WEIGHT: f64 = 1e-11;
const PROOF_MARGIN: f64 = 1e-6;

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
    far: FarBounds,
    proof: DualProof,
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
        Self::with_scaling(problem, Scaling::balanced(problem), start)
    }

    fn with_scaling(problem: &LinearProblem, scaling: Scaling, start: Option<&Basis>) -> Self {
        let engine = Engine::new(
            scaling.apply(problem),
            scaling.objective_unit(),
            Pricing::SteepestEdge,
            Tolerances::NORMAL,
        );
        let mut relaxation = Self {
            scaling,
            engine,
            bounds: problem.columns.clone(),
            is_factored: false,
            has_duals: false,
            witness: (0, 0.0),
            far: FarBounds::default(),
            proof: DualProof::default(),
        };
        relaxation.engine.state.use_bounds(|bounds| bounds);
        relaxation.withhold_far_bounds(&problem.rows);
        if let Some(basis) = start {
            relaxation.load(basis);
        }
        relaxation
    }

    /// Follows its problem, whose rows are now the `kept` ones and then new ones. The scaling, the
    /// basis and the lengths of its edges stay, since a row whose slack is basic has no part in
    /// them.
    pub fn follow_rows(&mut self, problem: &LinearProblem, kept: &[usize]) {
        let mut basis = self.basis();
        basis.rows = kept.iter().map(|&i| basis.rows[i]).collect();
        let mut scaling = self.scaling.clone();
        scaling.follow_rows(kept, &problem.matrix);
        if self.is_factored {
            self.engine.dual.pricing.park(&self.engine.state);
        }
        let old = std::mem::replace(self, Self::with_scaling(problem, scaling, Some(&basis)));
        let columns = problem.columns.len();
        let origins = (0..columns).chain(kept.iter().map(|i| columns + i));
        self.engine
            .dual
            .pricing
            .inherit(&old.engine.dual.pricing, origins);
    }

    /// Gives the columns other costs. The relaxation then proves nothing about its problem.
    pub fn set_costs(&mut self, costs: &[f64]) {
        let scaled = costs
            .iter()
            .zip(&self.scaling.columns)
            .map(|(cost, factor)| cost * factor);
        for (own, cost) in self.engine.state.true_cost.iter_mut().zip(scaled) {
            *own = cost;
        }
        self.has_duals = false;
    }

    /// The size of a column's reduced cost, in no particular unit.
    pub fn reduced_cost_size(&self, column: usize) -> f64 {
        self.state().reduced_cost[column].abs() / self.scaling.columns[column]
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
            self.hand_bounds(column, bounds);
        }
    }

    /// How many of the problem's units one of the engine's is, for a column or a slack.
    #[inline]
    fn unit(&self, variable: usize) -> f64 {
        let column = self.scaling.columns.get(variable).copied();
        column.unwrap_or_else(|| self.scaling.rows[variable - self.bounds.len()].recip())
    }

    #[inline]
    fn hand_bounds(&mut self, variable: usize, bounds: Bounds) {
        let scaled = self.visible(variable, bounds).over(self.unit(variable));
        let state = &mut self.engine.state;
        state.true_bounds[variable] = scaled;
        state.bounds[variable] = scaled;
        match state.status[variable] {
            Status::Basic => {}
            Status::Upper => state.rest(variable, Place::Upper),
            Status::Lower | Status::Free | Status::Fixed => state.rest(variable, Place::Lower),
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
        self.is_factored = false;
        self.has_duals = false;
    }

    pub fn save(&mut self) -> Saved {
        let Engine { state, dual, .. } = &mut self.engine;
        let status = state.status.clone();
        let basic = state.basic.clone();
        let weights = dual.pricing.weights.clone();
        Saved {
            status,
            basic,
            weights,
            lu: self.is_factored.then(|| state.lu.saved()),
        }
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
        state
            .basic
            .extend(saved.status.len() as u32..state.variables() as u32);
        let lu = saved
            .lu
            .as_ref()
            .filter(|_| saved.status.len() == state.variables());
        self.is_factored = lu.is_some();
        self.has_duals = false;
        if let Some(lu) = lu {
            state.lu.restore(lu);
            dual.pricing.weights.clone_from(&saved.weights);
        }
    }

    /// With `most_steps`, it gives an estimate instead of going on. Its conclusions hold only to
    /// the tolerances of the simplex method, so nothing may be ruled out by them.
    pub fn solve(
        &mut self,
        cutoff: f64,
        most_steps: Option<u64>,
        monitor: &mut Monitor,
    ) -> Relaxed {
        loop {
            let exit = match self.run(cutoff, most_steps, monitor) {
                Ok(exit) => exit,
                Err(relaxed) => return relaxed,
            };
            if !self.enforce_far_bounds(exit) {
                return self.ending(exit, cutoff);
            }
            self.has_duals = false;
        }
    }

    /// `Err` if the method was broken off.
    fn run(
        &mut self,
        cutoff: f64,
        most_steps: Option<u64>,
        monitor: &mut Monitor,
    ) -> Result<Exit, Relaxed> {
        let Engine { state, dual, warm } = &mut self.engine;
        state.troubles = 0;
        if !std::mem::replace(&mut self.is_factored, true) {
            state.refactor();
            dual.pricing.unpark(state);
        }
        if *warm && let Some(result) = self.dual_steps(cutoff, most_steps, monitor) {
            return result;
        }
        let exit = self.engine.alternate(monitor);
        self.engine.warm = true;
        let state = &mut self.engine.state;
        if state.bounds != state.true_bounds {
            state.use_bounds(|bounds| bounds);
        }
        Ok(exit)
    }

    /// `None` where the full method is needed.
    fn dual_steps(
        &mut self,
        cutoff: f64,
        most_steps: Option<u64>,
        monitor: &mut Monitor,
    ) -> Option<Result<Exit, Relaxed>> {
        let Engine { state, dual, .. } = &mut self.engine;
        if !std::mem::take(&mut self.has_duals) || state.cost != state.true_cost {
            state.cost.copy_from_slice(&state.true_cost);
            state.compute_duals_of(Status::can_move);
        }
        dual.recompute_primal(state);
        let harmless = HARMLESS_SHIFT * state.tolerances.dual;
        let is_bound = |state: &State| {
            state
                .cost
                .iter()
                .zip(&state.true_cost)
                .all(|(a, b)| (a - b).abs() <= harmless)
        };
        for step in 0..most_steps.unwrap_or(PLAIN_STEPS) {
            if step % 4 == 1 && cutoff.is_finite() && state.objective() > cutoff {
                return is_bound(state).then_some(Err(Relaxed::Cutoff));
            }
            let refactor = match dual.iterate(state, monitor) {
                Step::Moved => {
                    monitor.record(|| state.progress());
                    state.is_due_for_refactoring()
                }
                Step::End(Exit::Optimal) => {
                    self.has_duals = is_bound(state);
                    return self.has_duals.then_some(Ok(Exit::Optimal));
                }
                Step::End(exit @ Exit::Infeasible { .. })
                    if state.lu.updates() == 0 || state.proves_infeasible(exit) =>
                {
                    return Some(Ok(exit));
                }
                Step::End(Exit::Stopped(_)) => return Some(Err(Relaxed::Failed)),
                Step::Refused => return None,
                Step::End(_) | Step::Refactor => true,
            };
            if refactor {
                dual.refactor(state);
                state.compute_duals_of(Status::can_move);
                dual.recompute_primal(state);
            }
        }
        most_steps.map(|_| Err(Relaxed::Unfinished(state.objective())))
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
        for ((x, scale), bounds) in values
            .iter_mut()
            .zip(&self.scaling.columns)
            .zip(&self.bounds)
        {
            *x = bounds.nearest(*x * scale);
        }
        values
    }

    /// Each basic column, with its place in the basis.
    pub fn basic_columns(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.state()
            .basic
            .iter()
            .map(|&j| j as usize)
            .enumerate()
            .filter(|&(_, j)| j < self.bounds.len())
    }

    /// The combination of rows in which the basic column at `place` has the coefficient one.
    pub fn inverse_row(&mut self, place: usize) -> Vec<(usize, f64)> {
        let state = &mut self.engine.state;
        state.compute_rho(place);
        let own = self
            .scaling
            .columns
            .get(state.basic[place] as usize)
            .unwrap_or(&1.0);
        state
            .rho
            .entries()
            .map(|(i, y)| (i, y * self.scaling.rows[i] * own))
            .collect()
    }
}

impl State {
    /// Whether the row in `rho` is a proof on its own, however far the factors have drifted.
    fn proves_infeasible(&self, exit: Exit) -> bool {
        let Exit::Infeasible { sign, .. } = exit else {
            return false;
        };
        let most = |j: usize| {
            if self.bounds[j] == Bounds::fixed(0.0) {
                return 0.0;
            }
            let weight = sign * self.matrix.column_dot(j, &self.rho.values);
            if weight.abs() < NEGLIGIBLE_WEIGHT {
                0.0
            } else {
                weight * self.bounds[j].cheapest(-weight)
            }
        };
        (0..self.variables()).map(most).sum::<f64>() < -PROOF_MARGIN
    }
}
