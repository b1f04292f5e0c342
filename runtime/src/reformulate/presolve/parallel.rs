//! Rows, and columns, that are multiples of each other.
//!
//! Of two such rows, one takes the tighter limits of both. Of two such columns, the dearer rests on
//! a bound if the cheaper has room for its work, and two of equal cost become one (Achterberg et
//! al. 2020).

use super::grid::Cell;
use super::postsolve::Step;
use super::reducer::Reducer;
use super::rows::tightened;
use super::{Interval, Reduction};
use crate::linalg::{Estimate, is_exactly_whole, scramble, sort_by_number};

/// A hash that ignores a line's scale and the order of its entries.
fn signature(line: impl Iterator<Item = Cell> + Clone) -> u64 {
    let lead = line
        .clone()
        .min_by_key(|cell| cell.index)
        .map_or(1.0, |cell| cell.value);
    line.fold(0, |sum: u64, cell| {
        let word = (cell.index as u64) << 32 | u64::from(((cell.value / lead) as f32).to_bits());
        sum.wrapping_add(scramble(word))
    })
}

/// Sets of two or more lines that are parallel within their errors, each with its ratio to the
/// first of its set.
fn parallel_sets<L: Iterator<Item = Cell> + Clone>(
    lines: Vec<usize>,
    width: usize,
    cells: impl Fn(usize) -> L,
) -> Vec<Vec<(usize, Estimate)>> {
    let mut lines: Vec<(u64, usize)> = lines
        .into_iter()
        .map(|line| (signature(cells(line)), line))
        .collect();
    lines.sort_unstable();
    let mut scattered = vec![Estimate::default(); width];
    let confirm = |group: &[(u64, usize)]| {
        let first = cells(group[0].1);
        let len = first
            .clone()
            .inspect(|cell| scattered[cell.index] = cell.coefficient())
            .count();
        let with_ratio = |&(_, line): &(u64, usize)| {
            let ratio = cells(line)
                .next()
                .map(|cell| cell.coefficient() / scattered[cell.index])?;
            let agrees =
                |cell: Cell| (cell.coefficient() - ratio * scattered[cell.index]).may_be_zero();
            (cells(line).count() == len && cells(line).all(agrees)).then_some((line, ratio))
        };
        let set: Vec<_> = group.iter().filter_map(with_ratio).collect();
        for cell in first {
            scattered[cell.index] = Estimate::default();
        }
        set
    };
    lines
        .chunk_by(|a, b| a.0 == b.0)
        .filter(|group| group.len() > 1)
        .map(confirm)
        .filter(|set| set.len() > 1)
        .collect()
}

impl Reducer {
    pub fn merge_parallel_rows(&mut self) -> Reduction {
        for set in parallel_sets(self.rows.living(), self.cost.len(), |row| {
            self.grid.row(row)
        }) {
            let kept = set[0].0;
            for &(row, ratio) in &set[1..] {
                let (bounds, sides) = tightened(
                    self.rows.interval(kept),
                    self.rows.interval(row).over(ratio),
                )?;
                self.postsolve.push(Step::ParallelRow {
                    row,
                    kept,
                    ratio: ratio.value,
                    sides,
                });
                self.rows.set(kept, bounds);
                self.rows.touch(kept);
                self.remove_row(row);
            }
        }
        Ok(())
    }

    /// These steps restore a point but no duals, so they are for integer problems alone.
    pub fn reduce_parallel_columns(&mut self) -> Reduction {
        let columns = if self.has_integers && self.may_break_ties {
            self.columns.living()
        } else {
            Vec::new()
        };
        for mut set in parallel_sets(columns, self.activity.len(), |column| {
            self.grid.column(column)
        }) {
            sort_by_number(&mut set, |&(j, ratio)| self.cost[j].value / ratio.value);
            let mut kept = set[0];
            for &other in &set[1..] {
                kept = if self.absorb_column(kept, other) {
                    kept
                } else {
                    other
                };
            }
        }
        Ok(())
    }

    /// Lets `kept`, which costs no more per unit of their common direction, do the work of `other`.
    fn absorb_column(
        &mut self,
        (kept, kept_size): (usize, Estimate),
        (column, size): (usize, Estimate),
    ) -> bool {
        let ratio = size / kept_size;
        let own = self.columns.interval(column);
        let bounds = self.columns.interval(kept);
        let keeps_whole =
            !self.integer[kept] || (self.integer[column] && is_exactly_whole(ratio.value));
        let implied = self.implied_bounds(kept);
        let implied = if self.integer[kept] {
            implied.whole(1.0)
        } else {
            implied
        };
        if keeps_whole
            && own
                .nominal()
                .without_far_ends()
                .cheapest(size.value)
                .is_finite()
            && implied.outer().times(kept_size.value).upper
                <= bounds.nominal().times(kept_size.value).upper
        {
            self.fix_column(column, own.cheapest(size.value), None);
            return true;
        }
        let is_alike = self.integer[kept] == self.integer[column]
            && (!self.integer[kept] || ratio.value.abs() == 1.0);
        if !(is_alike && self.cost[column].value == ratio.value * self.cost[kept].value) {
            return false;
        }
        let step = Step::MergedColumn {
            column,
            kept,
            ratio: ratio.value,
            bounds: [own.nominal(), bounds.nominal()],
        };
        self.postsolve.push(step);
        self.remove_column(column, Estimate::default());
        let added = own.times(if self.integer[kept] {
            Estimate::exact(ratio.value)
        } else {
            ratio
        });
        self.set_column_bounds(
            kept,
            Interval {
                lower: bounds.lower + added.lower,
                upper: bounds.upper + added.upper,
            },
        );
        true
    }
}
