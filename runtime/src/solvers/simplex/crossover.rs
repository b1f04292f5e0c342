//! From an interior solution to an optimal basis, by primal and dual pushes (Megiddo 1991; Bixby
//! and Saltzman 1994).

use std::sync::Arc;

use super::Pricing;
use super::engine::Engine;
use super::primal::Primal;
use super::state::{State, Status};
use super::tolerances::Tolerances;
use crate::linalg::sort_by_number;
use crate::monitor::Monitor;
use crate::problem::{Basis, Bounds, LinearOutcome, LinearProblem, Place, PrimalDual};
use crate::reformulate::scaling::Scaling;

/// Pushes have many pivots to choose from, so they can pass over small ones.
const PUSH_PIVOT: f64 = 1e-5;

/// A well-conditioned basis gives the point back to this accuracy.
const REPRODUCED: f64 = 1e-8;

pub(crate) fn crossover(
    problem: &LinearProblem,
    solution: PrimalDual,
    monitor: &mut Monitor,
) -> LinearOutcome {
    let scaling = Scaling::balanced(problem);
    let scaled = scaling.apply(problem);
    let PrimalDual { x, duals } = scaling.scaled(solution);
    let negated = |values: &[f64]| values.iter().map(|value| -value).collect::<Vec<_>>();
    let slacks = negated(&scaled.matrix.times(&x));
    let values = [x, slacks].concat();
    let mut rates = [scaled.reduced_costs(&duals), negated(&duals)].concat();
    let n = scaled.columns.len();
    let mut engine = Engine::new(
        scaled,
        scaling.objective_unit(),
        Pricing::SteepestEdge,
        Tolerances::NORMAL,
    );

    let clock = monitor.clock();
    engine.state.lu.stop_when(Arc::new(move || {
        Monitor::for_helper(clock.clone()).out_of_time()
    }));

    // Of a variable's distance to its bound and its reduced cost, the smaller is taken for zero.
    let place = |((&value, rate), bounds): ((&f64, &mut f64), &Bounds)| {
        if bounds.is_fixed() || (value - bounds.cheapest(*rate)).abs() < rate.abs() {
            return Place::held_by(*rate);
        }
        *rate = 0.0;
        Place::Basic
    };
    let places: Vec<Place> = values
        .iter()
        .zip(&mut rates)
        .zip(&engine.state.true_bounds)
        .map(place)
        .collect();
    let rows = places[n..].iter().map(|place| place.times(-1.0)).collect();
    engine.load(&Basis {
        columns: places[..n].to_vec(),
        rows,
    });
    if !engine.state.hold(&values, &places) && !monitor.out_of_time() {
        // The factorization chose nearly dependent columns. Pivoting them in one by one is slower,
        // but safe.
        engine.load(&Basis::of_slacks(problem));
        engine.state.hold(&values, &places);
    }
    let state = &mut engine.state;
    state.push_primal(&places, monitor);
    state.reduced_cost = rates;
    state.use_bounds(|bounds| bounds);
    state.push_dual(monitor);
    state.troubles = 0;
    let mut outcome = engine.solve(monitor);
    scaling.undo(&mut outcome);
    outcome
}

impl State {
    /// Factors the basis, and fixes at its value every variable but the basic ones between their
    /// bounds. Returns whether the basis gives those their values back.
    fn hold(&mut self, values: &[f64], places: &[Place]) -> bool {
        self.refactor();
        for (j, &value) in values.iter().enumerate() {
            let is_basic = self.status[j] == Status::Basic;
            self.bounds[j] = if is_basic && places[j] == Place::Basic {
                self.true_bounds[j]
            } else {
                Bounds::fixed(value)
            };
            self.set_status(
                j,
                if is_basic {
                    Status::Basic
                } else {
                    Status::Fixed
                },
            );
        }
        self.compute_primal();
        let mut basics = self
            .basic
            .iter()
            .map(|&j| values[j as usize])
            .zip(&self.basic_value);
        basics.all(|(given, found)| (given - found).abs() <= REPRODUCED * (1.0 + given.abs()))
    }

    /// Moves each nonbasic variable that lies between its bounds to one of them, or into the basis.
    fn push_primal(&mut self, places: &[Place], monitor: &Monitor) {
        let mut loose: Vec<usize> = (0..places.len())
            .filter(|&j| places[j] == Place::Basic && self.status[j] != Status::Basic)
            .collect();
        let room = |j: usize| {
            (self.bounds[j].lower - self.true_bounds[j].lower)
                .min(self.true_bounds[j].upper - self.bounds[j].lower)
        };
        sort_by_number(&mut loose, |&j| -room(j));
        for j in loose.into_iter().take_while(|_| !monitor.out_of_time()) {
            let value = self.bounds[j].lower;
            let bounds = self.true_bounds[j];
            let nearer = Place::held_by((bounds.upper - value) - (value - bounds.lower));
            self.bounds[j] = bounds;
            self.rest(j, nearer);
            let distance = self.resting_value(j) - value;
            self.compute_pivot_column(j);
            let block = Primal::blocking_row(self, distance.signum(), PUSH_PIVOT);
            let Some(block) = block.filter(|block| block.length < distance.abs()) else {
                Primal::advance(self, distance);
                continue;
            };
            let step = block.length.max(0.0).copysign(distance);
            Primal::advance(self, step);
            self.compute_rho(block.row);
            self.exchange(block.row, j, value + step, 0.0, block.place);
            if self.is_due_for_refactoring() {
                self.refactor();
                self.compute_primal();
            }
        }
    }

    /// Brings the reduced cost of each basic variable to zero, or takes that variable out of the
    /// basis.
    fn push_dual(&mut self, monitor: &Monitor) {
        let mut row = 0;
        while row < self.rows() && !monitor.out_of_time() {
            let rate = std::mem::take(&mut self.reduced_cost[self.basic[row] as usize]);
            row += 1;
            if rate != 0.0 && self.push_rate(row - 1, rate) && self.is_due_for_refactoring() {
                self.refactor();
                row = 0;
            }
        }
    }

    /// Returns whether it took a pivot.
    fn push_rate(&mut self, row: usize, rate: f64) -> bool {
        self.compute_rho(row);
        self.compute_pivot_row();
        let losses = self.pivot_row.iter().map(|&(j, entry)| {
            let status = self.status[j as usize];
            let room = status.direction() * self.reduced_cost[j as usize];
            (
                j as usize,
                status.gain(rate.signum() * entry),
                room.max(0.0),
            )
        });
        let losing = losses.filter(|&(_, speed, _)| speed > PUSH_PIVOT);
        let reach = |(_, speed, room): (usize, f64, f64)| (room + self.tolerances.dual) / speed;
        let longest = losing.clone().map(reach).fold(f64::INFINITY, f64::min);
        let within =
            losing.filter(|&(_, speed, room)| longest < rate.abs() && room / speed <= longest);
        let Some((entering, speed, room)) = within.max_by(|a, b| a.1.total_cmp(&b.1)) else {
            for &(j, entry) in &self.pivot_row {
                self.reduced_cost[j as usize] -= rate * entry;
            }
            return false;
        };
        let leaving = self.basic[row] as usize;
        self.compute_pivot_column(entering);
        self.exchange(
            row,
            entering,
            self.resting_value(entering),
            (room / speed).copysign(rate),
            Place::held_by(rate),
        );
        self.reduced_cost[leaving] += rate;
        true
    }
}
