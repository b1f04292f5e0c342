//! Picks the leaving row of the dual simplex method, by dual steepest edge
//! (Forrest and Goldfarb 1992) or Devex (Harris 1973).
//!
//! The row with the largest `violation² / w` leaves. For steepest edge, `w` is the squared length
//! of that row of `B⁻¹`, which one more solve per pivot keeps up to date. Devex only estimates it.

use super::Pricing;
use super::state::{State, Status};
use super::tolerances::LEAST_WEIGHT;
use crate::linalg::WorkVector;
use crate::linalg::lu::Purpose;

/// A list of candidates that is many times this long is cut back to it.
const SHORT_LIST: usize = 100;

/// One choice corrects at most this many weights. After a new start they may all be far too low.
const MOST_REPLAYS: usize = 30;

#[derive(Clone)]
pub(super) struct RowPricing {
    rule: Pricing,
    pub weights: Vec<f64>,
    /// The weights by variable, while a factorization reorders the rows.
    parked: Vec<f64>,
    /// The squared bound violation of each row.
    violations: Vec<f64>,
    /// Holds every row whose merit is above the floor, so that a choice need not scan them all.
    candidates: Vec<u32>,
    floor: f64,
    listed: Vec<bool>,
    tau: WorkVector,
    /// Devex measures edges in these variables only.
    reference: Vec<bool>,
}

impl RowPricing {
    pub fn new(rule: Pricing, rows: usize) -> Self {
        Self {
            rule,
            weights: vec![1.0; rows],
            parked: Vec::new(),
            violations: vec![0.0; rows],
            candidates: Vec::new(),
            floor: 0.0,
            listed: vec![false; rows],
            tau: WorkVector::new(rows),
            reference: Vec::new(),
        }
    }

    /// Forgets the weights, since the basis is to change behind this rule's back.
    pub fn forget(&mut self) {
        self.weights.fill(1.0);
    }

    /// Devex starts to measure in the basic variables. Steepest edge goes on with its weights.
    pub fn begin(&mut self, state: &State) {
        if self.rule == Pricing::Devex {
            self.forget();
            self.reference.clear();
            self.reference
                .extend(state.status.iter().map(|&status| status == Status::Basic));
        }
    }

    pub fn refactor(&mut self, state: &mut State) {
        self.park(state);
        state.refactor();
        self.unpark(state);
    }

    pub fn park(&mut self, state: &State) {
        self.parked.resize(state.variables(), 1.0);
        for (&j, &weight) in state.basic.iter().zip(&self.weights) {
            self.parked[j as usize] = weight;
        }
    }

    /// Takes the parked weights of a rule for other rows. `origins` has the old number of each
    /// variable that is not new.
    pub fn inherit(&mut self, old: &Self, origins: impl Iterator<Item = usize>) {
        self.parked = origins
            .map(|j| old.parked.get(j).copied().unwrap_or(1.0))
            .collect();
    }

    pub fn unpark(&mut self, state: &State) {
        for (&j, weight) in state.basic.iter().zip(&mut self.weights) {
            *weight = self.parked.get(j as usize).copied().unwrap_or(1.0);
        }
    }

    pub fn rescan(&mut self, state: &State) {
        for row in 0..state.rows() {
            self.observe(state, row);
        }
    }

    /// Takes note of a row's new value.
    #[inline]
    pub fn observe(&mut self, state: &State, row: usize) {
        let violation = state.basic_bounds[row].violation(state.basic_value[row]);
        let violated = violation > state.tolerances.primal;
        self.violations[row] = if violated { violation * violation } else { 0.0 };
        if (self.violations[row] > self.floor * self.weights[row]) & !self.listed[row] {
            self.listed[row] = true;
            self.candidates.push(row as u32);
        }
    }

    /// Passes over a row until its value next changes.
    pub fn set_aside(&mut self, row: usize) {
        self.violations[row] = 0.0;
    }

    /// The most violated row for its edge length. Leaves its `rho` in the state.
    pub fn choose(&mut self, state: &mut State) -> Option<usize> {
        let mut replays = 0;
        loop {
            let row = self.best_candidate()?;
            state.compute_rho(row);
            if self.rule == Pricing::Devex {
                return Some(row);
            }
            // A row that won through a weight that had drifted low must compete again.
            let exact = state.rho.norm_squared();
            if std::mem::replace(&mut self.weights[row], exact) >= 0.25 * exact
                || !exact.is_finite()
                || replays == MOST_REPLAYS
            {
                return Some(row);
            }
            replays += 1;
        }
    }

    fn best_candidate(&mut self) -> Option<usize> {
        let mut best = self.best_listed();
        if best.is_none() && self.floor > 0.0 {
            self.floor = 0.0;
            self.candidates.extend(
                (0..self.violations.len() as u32)
                    .filter(|&row| self.violations[row as usize] > 0.0),
            );
            best = self.best_listed();
        }
        let kept = SHORT_LIST.max(self.violations.len().isqrt());
        if self.candidates.len() > 8 * kept {
            let merit = |row: &u32| self.violations[*row as usize] / self.weights[*row as usize];
            self.floor = merit(
                self.candidates
                    .select_nth_unstable_by(2 * kept, |a, b| merit(b).total_cmp(&merit(a)))
                    .1,
            );
        }
        best
    }

    fn best_listed(&mut self) -> Option<usize> {
        let mut best = None;
        let mut best_merit = self.floor;
        let mut kept = 0;
        for k in 0..self.candidates.len() {
            let row = self.candidates[k] as usize;
            let violation = self.violations[row];
            self.candidates[kept] = row as u32;
            self.listed[row] = violation > self.floor * self.weights[row];
            kept += usize::from(self.listed[row]);
            if violation > best_merit * self.weights[row] {
                best = Some(row);
                best_merit = violation / self.weights[row];
            }
        }
        self.candidates.truncate(kept);
        best
    }

    /// Updates the weights for a pivot in `row`, before the basis changes.
    pub fn update(&mut self, state: &mut State, row: usize) {
        match self.rule {
            Pricing::SteepestEdge => self.update_steepest_edge(state, row),
            Pricing::Devex => self.update_devex(state, row),
        }
    }

    fn update_steepest_edge(&mut self, state: &mut State, row: usize) {
        self.tau.copy_from(&state.rho);
        state.lu.solve(&mut self.tau, Purpose::Plain);
        let pivot = state.pivot_column.values[row];
        let weight = self.weights[row] / (pivot * pivot);
        let cross = -2.0 / pivot;
        for (i, entry) in state.pivot_column.entries() {
            let updated = self.weights[i] + entry * (weight * entry + cross * self.tau.values[i]);
            self.weights[i] = if updated > LEAST_WEIGHT {
                updated
            } else {
                LEAST_WEIGHT
            };
        }
        self.weights[row] = weight.max(LEAST_WEIGHT);
    }

    fn update_devex(&mut self, state: &State, row: usize) {
        let measured = state
            .pivot_row
            .iter()
            .filter(|(j, _)| self.reference[*j as usize]);
        let exact = measured
            .map(|(_, entry)| entry * entry)
            .sum::<f64>()
            .max(1.0);
        if !(1.0 / 9.0..9.0).contains(&(exact / self.weights[row])) {
            return self.begin(state);
        }
        let weight = exact / state.pivot_column.values[row].powi(2);
        for (i, entry) in state.pivot_column.entries() {
            self.weights[i] = self.weights[i].max(weight * entry * entry);
        }
        self.weights[row] = weight.max(1.0);
    }
}
