//! Rows, and columns, that are multiples of each other.

use super::Reduction;
use super::grid::Cell;
use super::postsolve::Step;
use super::reducer::Reducer;
use super::rows::tightened;
use crate::linalg::{scramble, sort_by_number};
use crate::problem::Bounds;

/// Entries must agree to this relative difference.
const PROPORTIONAL: f64 = 1e-13;

/// A hash that ignores a line's scale and the order of its entries.
fn signature(line: impl Iterator<Item = Cell> + Clone) -> u64 {
    let lead = line.clone().min_by_key(|cell| cell.index).map_or(1.0, |cell| cell.value);
    line.fold(0, |sum: u64, cell| {
        let word = (cell.index as u64) << 32 | u64::from(((cell.value / lead) as f32).to_bits());
        sum.wrapping_add(scramble(word))
    })
}

/// Sets of two or more parallel lines, each with its ratio to the first of its set.
fn parallel_sets<L: Iterator<Item = Cell> + Clone>(
    lines: Vec<usize>,
    width: usize,
    cells: impl Fn(usize) -> L,
) -> Vec<Vec<(usize, f64)>> {
    let mut lines: Vec<(u64, usize)> = lines.into_iter().map(|line| (signature(cells(line)), line)).collect();
    lines.sort_unstable();
    let mut scattered = vec![0.0; width];
    let confirm = |group: &[(u64, usize)]| {
        let first = cells(group[0].1);
        let len = first.clone().inspect(|cell| scattered[cell.index] = cell.value).count();
        let with_ratio = |&(_, line): &(u64, usize)| {
            let ratio = cells(line).next().map(|cell| cell.value / scattered[cell.index])?;
            let agrees =
                |cell: Cell| (cell.value - ratio * scattered[cell.index]).abs() <= PROPORTIONAL * cell.value.abs();
            (cells(line).count() == len && cells(line).all(agrees)).then_some((line, ratio))
        };
        let set: Vec<_> = group.iter().filter_map(with_ratio).collect();
        first.for_each(|cell| scattered[cell.index] = 0.0);
        set
    };
    lines.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1).map(confirm).filter(|set| set.len() > 1).collect()
}

impl Reducer {
    pub fn merge_parallel_rows(&mut self) -> Reduction {
        for set in parallel_sets(self.rows.living(), self.cost.len(), |row| self.grid.row(row)) {
            let kept = set[0].0;
            for &(row, ratio) in &set[1..] {
                let (bounds, sides) = tightened(self.rows.bounds[kept], self.rows.bounds[row].over(ratio))?;
                self.postsolve.push(Step::ParallelRow { row, kept, ratio, sides });
                self.rows.bounds[kept] = bounds;
                self.rows.touch(kept);
                self.remove_row(row);
            }
        }
        Ok(())
    }

    /// These steps restore a point but no duals, so they are for integer problems alone.
    pub fn reduce_parallel_columns(&mut self) -> Reduction {
        let columns = if self.integer.contains(&true) { self.columns.living() } else { Vec::new() };
        for mut set in parallel_sets(columns, self.activity.len(), |column| self.grid.column(column)) {
            sort_by_number(&mut set, |&(j, ratio)| self.cost[j] / ratio);
            let mut kept = set[0];
            for &other in &set[1..] {
                kept = if self.absorb_column(kept, other) { kept } else { other };
            }
        }
        Ok(())
    }

    /// Lets `kept`, which costs no more per unit of their common direction, do the work of `other`.
    fn absorb_column(&mut self, (kept, kept_size): (usize, f64), (column, size): (usize, f64)) -> bool {
        let (ratio, own, bounds) = (size / kept_size, self.columns.bounds[column], self.columns.bounds[kept]);
        let keeps_whole = !self.integer[kept] || (self.integer[column] && ratio.fract() == 0.0);
        let implied = self.implied_bounds(kept);
        let implied = if self.integer[kept] { implied.whole() } else { implied };
        if keeps_whole
            && own.cheapest(size).is_finite()
            && implied.times(kept_size).upper <= bounds.times(kept_size).upper
        {
            self.fix_column(column, own.cheapest(size), None);
            return true;
        }
        let is_alike = self.integer[kept] == self.integer[column] && (!self.integer[kept] || ratio.abs() == 1.0);
        if !(is_alike && self.cost[column] == ratio * self.cost[kept]) {
            return false;
        }
        self.postsolve.push(Step::MergedColumn { column, kept, ratio, bounds: [own, bounds] });
        self.remove_column(column, 0.0);
        let added = own.times(ratio);
        self.set_column_bounds(kept, Bounds::new(bounds.lower + added.lower, bounds.upper + added.upper));
        true
    }
}
