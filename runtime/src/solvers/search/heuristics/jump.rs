//! Feasibility jump (Luteberget and Sartor 2023): local search with no relaxation.
//!
//! It picks a violated row, and moves the variable of that row which lowers the weighted sum of all
//! violations most. If none does, the row gets more weight. Once there is a solution, beating it is
//! one more row (Lin, Zou and Cai 2024).

use super::Heuristic;
use crate::linalg::{SparseMatrix, scramble};
use crate::monitor::Monitor;
use crate::problem::{Bounds, Domain, LinearProblem};
use crate::solvers::search::Reals;
use crate::solvers::search::kernel::Kernel;

/// How many of a violated row's variables are tried in one step.
const SAMPLE: usize = 25;

/// A variable may not move back for at least this many moves, and a random number below the second.
const TABU: u64 = 3;
const TABU_SPREAD: usize = 7;

/// It may read this many entries beside its passes. Each better solution earns it all that again,
/// up to this many times.
const ALLOWANCE: usize = 20_000;
const MOST_ALLOWANCES: usize = 10;

/// A step costs as much as reading this many entries, and setting up as this many passes.
const STEP_WORK: usize = 10;
const SETUP_PASSES: usize = 3;

/// A simplex iteration costs as much as one part in this many of a pass, and this many entries
/// more.
const ITERATIONS_PER_PASS: usize = 4;
const ITERATION_OVERHEAD: usize = 500;

const STEPS_PER_LOOK_AT_THE_CLOCK: u64 = 64;

/// A row counts as violated beyond this, which is well within the tolerance of the check.
const LEAST_VIOLATION: f64 = 1e-8;

/// A gain this small, or this much beyond a whole step, is rounding.
const ROUNDING: f64 = 1e-9;

/// A solution must be better by this share, whatever the gap, and by this much in the unit of the
/// objective's row. That is more than a row may be violated by.
const LEAST_IMPROVEMENT: f64 = 1e-6;
const OBJECTIVE_MARGIN: f64 = 1e-7;

pub(super) struct Jump {
    /// It may read about this many times the matrix without finding anything better.
    pub passes: usize,
    pub escape: Escape,
}

/// How the walk leaves a point at which no move helps.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Escape {
    /// It waits until the weights make a move worth while, and does not take that move back soon.
    Weights,
    /// It makes the least bad move at once, and may take it back. Among equations, where mending
    /// one row always breaks others, this passes the violation on until it meets another and
    /// cancels.
    Force,
}

impl Jump {
    pub const fn new(passes: usize) -> Self {
        Self {
            passes,
            escape: Escape::Weights,
        }
    }
}

impl Heuristic for Jump {
    fn name(&self) -> &'static str {
        "feasibility jump"
    }

    fn run(&self, kernel: &mut Kernel, guide: Option<&[f64]>, monitor: &mut Monitor) -> u64 {
        let problem = kernel.problem();
        let standing = kernel.standing();
        let better_than = |best: f64| {
            let gain = standing.budget().gap.max(LEAST_IMPROVEMENT) * best.abs();
            if best.is_finite() {
                standing.cutoff_for(best).min(best - gain)
            } else {
                best
            }
        };
        let mut walk = Walk::new(
            problem,
            kernel.model_rows(),
            guide,
            monitor.iterations() << 32,
        );
        walk.limit_objective(better_than(standing.best()));
        let allowance = ALLOWANCE + self.passes * walk.rows.nonzeros();
        let mut last_work = allowance;
        let mut best = None;
        let mut steps = 0_u64;
        while walk.work < last_work
            && !(steps.is_multiple_of(STEPS_PER_LOOK_AT_THE_CLOCK) && monitor.out_of_time())
        {
            steps += 1;
            if let Some(row) = walk.violated_row() {
                walk.step(row, self.escape);
                continue;
            }
            walk.work += walk.x.len();
            best = Some(walk.x.clone());
            if !walk.has_objective() {
                break;
            }
            walk.limit_objective(better_than(problem.objective(&walk.x)));
            last_work = (walk.work + allowance).min(MOST_ALLOWANCES * allowance);
        }
        let work = walk.work;
        let iteration = kernel.domains().size() / ITERATIONS_PER_PASS + ITERATION_OVERHEAD;
        kernel.domains_mut().count_work(work);
        if let Some(x) = best {
            kernel.offer(x, Reals::AsGiven, monitor);
        }
        (work / iteration) as u64
    }
}

struct Walk<'a> {
    problem: &'a LinearProblem,
    /// The objective is the last row, divided by the mean size of its costs.
    rows: SparseMatrix,
    objective_unit: f64,
    columns: SparseMatrix,
    limits: Vec<Bounds>,
    x: Vec<f64>,
    activities: Vec<f64>,
    weights: Vec<f64>,
    /// Holds every violated row.
    suspects: Vec<usize>,
    is_suspect: Vec<bool>,
    /// By column: the count of moves from which it may fall, and rise.
    free_from: Vec<[u64; 2]>,
    moves: u64,
    draws: u64,
    work: usize,
}

struct Move {
    column: usize,
    change: f64,
    gain: f64,
}

impl<'a> Walk<'a> {
    /// Walks among the first `row_count` rows.
    fn new(problem: &'a LinearProblem, row_count: usize, start: Option<&[f64]>, seed: u64) -> Self {
        let costs = problem
            .cost
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, cost)| cost != 0.0);
        let total: f64 = costs.clone().map(|(_, cost)| cost.abs()).sum();
        let objective_unit = if total > 0.0 {
            total / costs.clone().count() as f64
        } else {
            1.0
        };
        let mut rows = SparseMatrix::with_columns(problem.columns.len());
        for i in 0..row_count {
            rows.push_row(problem.matrix.row(i));
        }
        rows.push_row(costs.map(|(j, cost)| (j, cost / objective_unit)));
        let first_value = |j: usize| {
            let value = start.map_or(0.0, |x| x[j]);
            problem.columns[j].nearest(if problem.domains[j] == Domain::Integer {
                value.round()
            } else {
                value
            })
        };
        let x: Vec<f64> = (0..problem.columns.len()).map(first_value).collect();
        Self {
            problem,
            objective_unit,
            columns: rows.transpose(),
            activities: rows.times(&x),
            limits: problem.rows[..row_count]
                .iter()
                .copied()
                .chain([Bounds::FREE])
                .collect(),
            weights: vec![1.0; row_count + 1],
            suspects: (0..=row_count).collect(),
            is_suspect: vec![true; row_count + 1],
            free_from: vec![[0; 2]; x.len()],
            moves: 0,
            draws: seed,
            work: SETUP_PASSES * rows.nonzeros(),
            rows,
            x,
        }
    }

    fn objective_row(&self) -> usize {
        self.limits.len() - 1
    }

    fn has_objective(&self) -> bool {
        self.rows.row(self.objective_row()).len() > 0
    }

    fn limit_objective(&mut self, most: f64) {
        let row = self.objective_row();
        self.limits[row] =
            Bounds::at_most((most - self.problem.offset) / self.objective_unit - OBJECTIVE_MARGIN);
        self.suspect(row);
    }

    /// A number below `count`.
    fn draw(&mut self, count: usize) -> usize {
        self.draws += 1;
        (scramble(self.draws) % count.max(1) as u64) as usize
    }

    fn is_violated(&self, row: usize) -> bool {
        self.limits[row].violation(self.activities[row]) > LEAST_VIOLATION
    }

    fn suspect(&mut self, row: usize) {
        if self.is_violated(row) && !self.is_suspect[row] {
            self.is_suspect[row] = true;
            self.suspects.push(row);
        }
    }

    fn violated_row(&mut self) -> Option<usize> {
        loop {
            let at = self.draw(self.suspects.len());
            let row = *self.suspects.get(at)?;
            if self.is_violated(row) {
                return Some(row);
            }
            self.is_suspect[self.suspects.swap_remove(at)] = false;
        }
    }

    /// The fall in weighted violation. No row counts for more than its weight, except the
    /// objective.
    fn gain(&self, column: usize, change: f64) -> f64 {
        let relief = |(i, a): (usize, f64)| {
            let [before, after] =
                [0.0, a * change].map(|moved| self.limits[i].violation(self.activities[i] + moved));
            let share = |violation: f64| {
                if i == self.objective_row() {
                    violation
                } else {
                    violation / (violation + a.abs())
                }
            };
            if before == after {
                0.0
            } else {
                self.weights[i] * (share(before) - share(after))
            }
        };
        self.columns.row(column).map(relief).sum()
    }

    fn step(&mut self, row: usize, escape: Escape) {
        self.work += STEP_WORK;
        match self.best_move_for(row) {
            Some(best) => {
                let helps = best.gain > ROUNDING;
                if !helps {
                    self.weights[row] += 1.0;
                }
                match escape {
                    Escape::Force => self.make(&best),
                    Escape::Weights if helps => {
                        self.make(&best);
                        self.forbid_return(&best);
                    }
                    Escape::Weights => {}
                }
            }
            // Every helpful move is forbidden, so time must pass.
            None => self.moves += 1,
        }
    }

    /// Among a sample of the moves that would meet this row, as far as the bounds allow.
    fn best_move_for(&mut self, row: usize) -> Option<Move> {
        let length = self.rows.row(row).len();
        let first = self.draw(length);
        let (columns, entries) = self.rows.row_slices(row);
        let shortfall = self.limits[row].nearest(self.activities[row]) - self.activities[row];
        let mut best: Option<Move> = None;
        let mut tried = 0;
        for k in (first..columns.len()).chain(0..first) {
            let column = columns[k] as usize;
            let mut wanted = shortfall / entries[k];
            if self.problem.domains[column] == Domain::Integer {
                wanted = (wanted.abs() - ROUNDING).ceil().copysign(wanted);
            }
            let change =
                self.problem.columns[column].nearest(self.x[column] + wanted) - self.x[column];
            self.work += 1;
            if change != 0.0 && self.free_from[column][usize::from(change > 0.0)] <= self.moves {
                let gain = self.gain(column, change);
                best = best.filter(|best| best.gain >= gain).or(Some(Move {
                    column,
                    change,
                    gain,
                }));
                tried += 1;
                self.work += self.columns.row(column).len();
            }
            if tried == SAMPLE {
                break;
            }
        }
        best
    }

    fn forbid_return(&mut self, &Move { column, change, .. }: &Move) {
        self.free_from[column][usize::from(change < 0.0)] =
            self.moves + TABU + self.draw(TABU_SPREAD) as u64;
    }

    fn make(&mut self, &Move { column, change, .. }: &Move) {
        self.x[column] += change;
        self.moves += 1;
        for k in self.columns.starts[column]..self.columns.starts[column + 1] {
            let row = self.columns.indices[k] as usize;
            self.activities[row] += self.columns.values[k] * change;
            self.suspect(row);
        }
    }
}
