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

/// A line that is `ratio` times the first of its set.
#[derive(Clone, Copy)]
struct Multiple {
    line: usize,
    ratio: Estimate,
}

/// Sets of two or more lines that are parallel within their errors.
fn parallel_sets<L: Iterator<Item = Cell> + Clone>(
    lines: Vec<usize>,
    width: usize,
    cells: impl Fn(usize) -> L,
) -> Vec<Vec<Multiple>> {
    let mut signed: Vec<(u64, usize)> = lines
        .into_iter()
        .map(|line| (signature(cells(line)), line))
        .collect();
    signed.sort_unstable();
    let mut scattered = vec![Estimate::default(); width];
    let mut sets = Vec::new();
    for group in signed
        .chunk_by(|a, b| a.0 == b.0)
        .filter(|group| group.len() > 1)
    {
        // Equal signatures only make lines likely to be parallel, so each is compared with the
        // first.
        let (_, first) = group[0];
        let mut len = 0;
        for cell in cells(first) {
            scattered[cell.index] = cell.coefficient();
            len += 1;
        }
        let as_multiple = |&(_, line): &(u64, usize)| {
            let lead = cells(line).next()?;
            let ratio = lead.coefficient() / scattered[lead.index];
            let agrees =
                |cell: Cell| (cell.coefficient() - ratio * scattered[cell.index]).may_be_zero();
            (cells(line).count() == len && cells(line).all(agrees))
                .then_some(Multiple { line, ratio })
        };
        let set: Vec<Multiple> = group.iter().filter_map(as_multiple).collect();
        if set.len() > 1 {
            sets.push(set);
        }
        for cell in cells(first) {
            scattered[cell.index] = Estimate::default();
        }
    }
    sets
}

impl Reducer {
    pub fn merge_parallel_rows(&mut self) -> Reduction {
        let cells = |row| self.grid.row(row);
        for set in parallel_sets(self.rows.living(), self.cost.len(), cells) {
            let kept = set[0].line;
            for &Multiple { line: row, ratio } in &set[1..] {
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
        if !(self.has_integers && self.may_break_ties) {
            return Ok(());
        }
        let cells = |column| self.grid.column(column);
        for mut set in parallel_sets(self.columns.living(), self.activity.len(), cells) {
            sort_by_number(&mut set, |column| {
                self.cost[column.line].value / column.ratio.value
            });
            let mut kept = set[0];
            for &other in &set[1..] {
                if !self.absorb_column(kept, other) {
                    kept = other;
                }
            }
        }
        Ok(())
    }

    /// Lets the column that costs no more per unit of their common direction do the work of the
    /// other. Returns whether that removed the other.
    fn absorb_column(&mut self, cheaper: Multiple, dearer: Multiple) -> bool {
        let Multiple {
            line: kept,
            ratio: kept_size,
        } = cheaper;
        let Multiple {
            line: column,
            ratio: size,
        } = dearer;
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
        let has_place_to_rest = own
            .nominal()
            .without_far_ends()
            .cheapest(size.value)
            .is_finite();
        let never_fills_up = implied.outer().times(kept_size.value).upper
            <= bounds.nominal().times(kept_size.value).upper;
        if keeps_whole && has_place_to_rest && never_fills_up {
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
            column_bounds: own.nominal(),
            kept_bounds: bounds.nominal(),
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
