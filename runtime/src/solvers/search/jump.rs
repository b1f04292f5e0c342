//! Feasibility jump (Luteberget and Sartor 2023): local search on weighted violations, with no relaxation.
//! Once there is a solution, beating it is one more row (Lin, Zou and Cai 2024).

use super::search::{Reals, Search};
use crate::linalg::{SparseMatrix, scramble};
use crate::monitor::Monitor;
use crate::problem::Bounds;

/// How many of a violated row's variables are tried in one step.
const SAMPLE: usize = 25;

/// A variable may not move back for at least this many moves.
const TABU: u64 = 3;

/// Each better solution earns the search its allowance again, up to this many times.
const MOST_ALLOWANCES: usize = 10;

struct Walk<'a> {
    /// The objective is the last row.
    rows: SparseMatrix,
    columns: SparseMatrix,
    limits: Vec<Bounds>,
    bounds: &'a [Bounds],
    integer: &'a [bool],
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

impl Walk<'_> {
    fn draw(&mut self, count: usize) -> usize {
        self.draws += 1;
        (scramble(self.draws) % count.max(1) as u64) as usize
    }

    fn suspect(&mut self, row: usize) {
        if self.limits[row].violation(self.activities[row]) > 1e-8
            && !std::mem::replace(&mut self.is_suspect[row], true)
        {
            self.suspects.push(row);
        }
    }

    fn violated_row(&mut self) -> Option<usize> {
        loop {
            let at = self.draw(self.suspects.len());
            let row = *self.suspects.get(at)?;
            if self.limits[row].violation(self.activities[row]) > 1e-8 {
                return Some(row);
            }
            self.is_suspect[self.suspects.swap_remove(at)] = false;
        }
    }

    /// The fall in weighted violation. No row counts for more than its weight, except the objective.
    fn gain(&self, column: usize, change: f64) -> f64 {
        let relief = |(i, a): (usize, f64)| {
            let [before, after] =
                [0.0, a * change].map(|moved| self.limits[i].violation(self.activities[i] + moved));
            let share = |violation: f64| {
                if i + 1 == self.limits.len() {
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

    /// Makes the best of some moves that help this row. If none is a gain, the row first gets more weight.
    fn step(&mut self, row: usize) {
        let first = self.draw(self.rows.row_slices(row).0.len());
        let (columns, entries) = self.rows.row_slices(row);
        let short = self.limits[row].nearest(self.activities[row]) - self.activities[row];
        let mut best = None::<(f64, usize, f64)>;
        let mut tried = 0;
        for k in (first..columns.len()).chain(0..first) {
            let j = columns[k] as usize;
            let wanted = short / entries[k];
            let wanted = if self.integer[j] {
                (wanted.abs() - 1e-9).ceil().copysign(wanted)
            } else {
                wanted
            };
            let change = self.bounds[j].nearest(self.x[j] + wanted) - self.x[j];
            self.work += 1;
            if change != 0.0 && self.free_from[j][usize::from(change > 0.0)] <= self.moves {
                let gain = self.gain(j, change);
                best = best
                    .filter(|best| best.0 >= gain)
                    .or(Some((gain, j, change)));
                tried = tried + 1;
                self.work = self.work + self.columns.row(j).len();
            }
            if tried == SAMPLE {
                break;
            }
        }
        self.work += 10;
        match best {
            Some((gain, j, change)) if gain > 1e-9 => self.shift(j, change),
            Some(_) => self.weights[row] += 1.0,
            None => self.moves += 1,
        }
    }

    fn shift(&mut self, column: usize, change: f64) {
        self.x[column] = self.x[column] + change;
        self.moves = self.moves + 1;
        self.free_from[column][usize::from(change < 0.0)] = self.moves + TABU + self.draw(7) as u64;
        for k in self.columns.starts[column]..self.columns.starts[column + 1] {
            let row = self.columns.indices[k] as usize;
            self.activities[row] += self.columns.values[k] * change;
            self.suspect(row);
        }
    }
}

impl Search<'_, '_> {
    /// May read about this many times the matrix without finding anything better. Returns how much it read.
    pub fn jump(&mut self, from: Option<&[f64]>, passes: usize, monitor: &mut Monitor) -> usize {
        let problem = &self.problem;
        let objective = self.model_rows;
        let costs = problem
            .cost
            .iter()
            .copied()
            .enumerate()
            .filter(|term| term.1 != 0.0);
        let unit = (costs.clone().map(|term| term.1.abs()).sum::<f64>()
            / costs.clone().count() as f64)
            .max(1e-300);
        let mut rows = SparseMatrix::with_columns(problem.columns.len());
        for i in 0..objective {
            rows.push_row(problem.matrix.row(i));
        }
        rows.push_row(costs.map(|(j, cost)| (j, cost / unit)));
        let start = |(j, bounds): (usize, &Bounds)| {
            bounds.nearest(from.map_or(0.0, |x| {
                if self.domains.integer[j] {
                    x[j].round()
                } else {
                    x[j]
                }
            }))
        };
        let x: Vec<f64> = problem.columns.iter().enumerate().map(start).collect();
        let beating = |best: f64| {
            let most = self
                .cutoff_for(best)
                .min(best - self.budget.gap.max(1e-6) * best.abs().min(1e300));
            Bounds::new(f64::NEG_INFINITY, (most - problem.offset) / unit - 1e-7)
        };
        let mut walk = Walk {
            columns: rows.transpose(),
            activities: rows.times(&x),
            limits: problem.rows[..objective]
                .iter()
                .copied()
                .chain([beating(self.budget.best)])
                .collect(),
            bounds: &problem.columns,
            integer: &self.domains.integer,
            weights: vec![1.0; objective + 1],
            suspects: (0..=objective).collect(),
            is_suspect: vec![true; objective + 1],
            free_from: vec![[0; 2]; x.len()],
            moves: 0,
            draws: monitor.iterations() << 32,
            work: 3 * rows.nonzeros(),
            rows,
            x,
        };
        let allowance = 20_000 + passes * walk.rows.nonzeros();
        let mut best = None;
        let mut last_work = allowance;
        let mut steps = 0_u64;
        while walk.work < last_work && !(steps.is_multiple_of(64) && monitor.out_of_time()) {
            steps += 1;
            if let Some(row) = walk.violated_row() {
                walk.step(row);
                continue;
            }
            walk.work += walk.x.len();
            walk.limits[objective] = beating(problem.objective(best.insert(walk.x.clone())));
            walk.suspect(objective);
            last_work = if walk.rows.row(objective).len() == 0 {
                0
            } else {
                (walk.work + allowance).min(MOST_ALLOWANCES * allowance)
            };
        }
        let work = walk.work;
        if let Some(x) = best {
            self.offer(x, Reals::AsGiven, monitor);
        }
        work
    }
}
