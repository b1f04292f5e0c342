//! Feasibility jump (Luteberget and Sartor 2023): local search on weighted violations, with no relaxation.

use super::search::Search;
use crate::linalg::jitter;
use crate::problem::Monitor;

/// How many of a violated row's variables are tried in one step.
const SAMPLE: usize = 25;

impl Search<'_, '_> {
    pub fn jump(&mut self, monitor: &mut Monitor) {
        let (problem, domains) = (&self.problem, &self.domains);
        let mut x: Vec<f64> = domains.bounds.iter().map(|bounds| bounds.nearest(0.0)).collect();
        let (mut activities, mut weights) = (problem.matrix.times(&x), vec![1.0; self.model_rows]);
        let is_violated = |i: usize, activity: f64| problem.rows[i].violation(activity) > 1e-8;
        let (mut work, mut row) = (0, 0);
        for step in 0.. {
            let Some(next) =
                (1..=self.model_rows).map(|k| (row + k) % self.model_rows).find(|&i| is_violated(i, activities[i]))
            else {
                break;
            };
            work += 10 + (next + self.model_rows - row) % self.model_rows / 4;
            if work > 50_000 + 30 * problem.matrix.nonzeros() || (step % 64 == 0 && monitor.out_of_time()) {
                return;
            }
            row = next;
            let (columns, entries) = problem.matrix.row_slices(row);
            let (first, mut best) = ((jitter(step).fract() * columns.len() as f64) as usize, (0.0, 0, 0.0));
            for k in (0..columns.len().min(SAMPLE)).map(|k| (first + k) % columns.len()) {
                let (j, wanted) =
                    (columns[k] as usize, (problem.rows[row].nearest(activities[row]) - activities[row]) / entries[k]);
                let wanted = if domains.integer[j] { (wanted.abs() - 1e-9).ceil().copysign(wanted) } else { wanted };
                let change = domains.bounds[j].nearest(x[j] + wanted) - x[j];
                let relief = |(i, a): (usize, f64)| {
                    let [before, after] =
                        [0.0, a * change].map(|moved| problem.rows[i].violation(activities[i] + moved));
                    weights[i] * (before / (before + a.abs()) - after / (after + a.abs()))
                };
                let gain: f64 = domains.columns.row(j).map(relief).sum();
                work += domains.columns.row(j).len();
                best = if gain > best.0 + 1e-9 { (gain, j, change) } else { best };
            }
            let (gain, j, change) = best;
            if gain > 0.0 {
                x[j] += change;
                domains.columns.row(j).for_each(|(i, a)| activities[i] += a * change);
            } else {
                weights[row] += 1.0;
            }
        }
        self.offer(x, monitor);
    }
}
