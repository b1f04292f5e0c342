//! Factors in dense fronts, each of which hands what it leaves to its parent (Duff and Reid 1983).
//!
//! A front is a dense matrix `[A B'; B C]`. Its own columns, `A` over `B`, become columns of `L`.
//! What it leaves is the square `C - B A⁻¹ B'`, which is added into its parent.

use std::ops::Range;

use super::dense::{Block, Packs, Product};
use super::symbolic::{ROOT, Symbolic};
use crate::linalg::{axpy, dot};

/// This many columns are eliminated one by one. More are halved, with a matrix product between the
/// halves.
const STRIP: usize = 8;

/// Rows that follow each other for this long, on average, are added as slices.
const LONG_RUN: usize = 8;

/// A front with fewer columns than this is cleared whole.
const NARROW: usize = 32;

type Accept<'a> = dyn FnMut(usize, f64) -> Option<f64> + 'a;

struct Front {
    columns: Range<usize>,
    /// Its places in the list of rows, which starts with its own columns.
    rows: Range<usize>,
    /// Where its columns of `L` start.
    offset: usize,
    parent: u32,
}

impl Front {
    /// The size of the square that it leaves.
    fn left(&self) -> usize {
        self.rows.len() - self.columns.len()
    }
}

pub(super) struct Multifrontal {
    fronts: Vec<Front>,
    rows: Vec<u32>,
    /// The place of each row in the parent front.
    in_parent: Vec<u32>,
    values: Vec<f64>,
    /// Where each entry of the matrix goes.
    destinations: Vec<usize>,
    /// The fronts that have a finished child, each with its square so far.
    open: Vec<(u32, Vec<f64>)>,
    /// Squares that are free to use again.
    spare: Vec<Vec<f64>>,
    /// The stretches of a square whose rows follow each other in the parent too.
    runs: Vec<Range<usize>>,
    /// The entries of a right-hand side in the rows of one front.
    local: Vec<f64>,
    rooms: Vec<Packs>,
}

impl Multifrontal {
    pub fn new(symbolic: &Symbolic, threads: usize) -> Self {
        let mut front_of = vec![0; symbolic.order.len()];
        for (columns, f) in symbolic.fronts.iter().zip(0..) {
            front_of[columns.clone()].fill(f);
        }
        let mut fronts = Vec::new();
        let mut rows = Vec::new();
        let mut offset = 0;
        for columns in symbolic.fronts.iter().cloned() {
            let start = rows.len();
            let width = columns.len();
            let last = columns.end - 1;
            let parent = front_of
                .get(symbolic.parents[last] as usize)
                .copied()
                .unwrap_or(ROOT);
            rows.extend(columns.clone().map(|j| j as u32));
            rows.resize(start + width + symbolic.counts[last], 0);
            fronts.push(Front {
                columns,
                rows: start..rows.len(),
                offset,
                parent,
            });
            offset += (rows.len() - start) * width;
        }

        // A row belongs to each front on the paths from its entries up to its own front.
        let mut next: Vec<usize> = fronts
            .iter()
            .map(|front| front.rows.start + front.columns.len())
            .collect();
        let mut seen = vec![ROOT; fronts.len()];
        let mut destinations = vec![0; symbolic.entries.len()];
        let mut in_parent = vec![0; rows.len()];
        for (i, own) in front_of.iter().map(|&f| f as usize).enumerate() {
            seen[own] = i as u32;
            // The place of row `i` in a front, which it has or is about to get.
            let place = |f: usize, next: &[usize], seen: &[u32]| {
                if f == own {
                    i - fronts[f].columns.start
                } else {
                    next[f] - usize::from(seen[f] == i as u32) - fronts[f].rows.start
                }
            };
            for &(j, entry) in symbolic.row(i) {
                let mut f = front_of[j as usize] as usize;
                let column = fronts[f].offset
                    + (j as usize - fronts[f].columns.start) * fronts[f].rows.len();
                destinations[entry as usize] = column + place(f, &next, &seen);
                while seen[f] != i as u32 {
                    let parent = fronts[f].parent as usize;
                    rows[next[f]] = i as u32;
                    in_parent[next[f]] = place(parent, &next, &seen) as u32;
                    seen[f] = i as u32;
                    next[f] += 1;
                    f = parent;
                }
            }
        }

        let tallest = fronts.iter().map(|front| front.rows.len()).max();
        let local = vec![0.0; tallest.unwrap_or(0)];
        let values = vec![0.0; offset];
        let rooms = vec![Packs::default(); threads.max(1)];
        Self {
            fronts,
            rows,
            in_parent,
            values,
            destinations,
            open: Default::default(),
            spare: Default::default(),
            runs: Default::default(),
            local,
            rooms,
        }
    }

    pub fn factor(
        &mut self,
        values: &[f64],
        diagonal: &mut [f64],
        accept: &mut Accept,
    ) -> Result<(), usize> {
        for front in &self.fronts {
            let values = &mut self.values[front.offset..];
            clear_lower(values, front.rows.len(), front.columns.len());
        }
        for (&place, &value) in self.destinations.iter().zip(values) {
            self.values[place] = value;
        }
        self.spare.extend(self.open.drain(..).map(|open| open.1));
        for f in 0..self.fronts.len() {
            let mut square = self.square_of(f as u32);
            let front = &self.fronts[f];
            let width = front.columns.len();
            let height = front.rows.len();
            let left = front.left();
            let values = &mut self.values[front.offset..];
            let pivots = &mut diagonal[front.columns.clone()];
            let mut panel = Panel {
                values,
                pivots,
                height,
                first: front.columns.start,
                rooms: &mut self.rooms,
            };
            panel.eliminate(0..width, accept)?;
            if left > 0 {
                let block = Block {
                    values: &values[width..],
                    height: left,
                    stride: height,
                };
                let product = Product {
                    block,
                    pivots,
                    width: left,
                };
                product.subtract_from(&mut square, left, &mut self.rooms);
                self.hand_on(f, &square);
            }
            self.spare.push(square);
        }
        Ok(())
    }

    /// What the front's children have left for it, or zeros.
    fn square_of(&mut self, f: u32) -> Vec<f64> {
        if let Some((_, square)) = self.open.pop_if(|(front, _)| *front == f) {
            return square;
        }
        let mut square = self.spare.pop().unwrap_or_default();
        let size = self.fronts[f as usize].left();
        square.resize(square.len().max(size * size), 0.0);
        clear_lower(&mut square, size, size);
        square
    }

    /// Adds a finished front's square to its parent.
    fn hand_on(&mut self, f: usize, square: &[f64]) {
        let mut parents_square = self.square_of(self.fronts[f].parent);
        let front = &self.fronts[f];
        let parent = &self.fronts[self.fronts[f].parent as usize];
        let places = &self.in_parent[front.rows.clone()][front.columns.len()..];
        self.runs.clear();
        for run in places.chunk_by(|a, b| a + 1 == *b) {
            let start = self.runs.last().map_or(0, |before| before.end);
            self.runs.push(start..start + run.len());
        }
        let has_runs = LONG_RUN * self.runs.len() <= places.len();
        let width = parent.columns.len();
        let mut runs = &self.runs[..];
        for (c, amounts) in square
            .chunks_exact(places.len())
            .take(places.len())
            .enumerate()
        {
            // The column is one of the parent's own, or else in its square, which lacks their rows.
            let j = places[c] as usize;
            let (column, skipped) = if j < width {
                (&mut self.values[parent.offset + j * parent.rows.len()..], 0)
            } else {
                (&mut parents_square[(j - width) * parent.left()..], width)
            };
            if has_runs {
                runs = &runs[usize::from(runs[0].end == c)..];
                for rows in runs.iter().map(|run| run.start.max(c)..run.end) {
                    let sums = &mut column[places[rows.start] as usize - skipped..][..rows.len()];
                    axpy(1.0, &amounts[rows], sums);
                }
            } else {
                for (&i, amount) in places[c..].iter().zip(&amounts[c..]) {
                    column[i as usize - skipped] += amount;
                }
            }
        }
        self.open.push((front.parent, parents_square));
    }

    pub fn solve(&mut self, diagonal: &[f64], x: &mut [f64]) {
        for front in &self.fronts {
            let rows = &self.rows[front.rows.clone()];
            let local = gather(rows, x, &mut self.local);
            let columns = self.values[front.offset..].chunks_exact(rows.len());
            for (c, column) in columns.take(front.columns.len()).enumerate() {
                axpy(-local[c], &column[c + 1..], &mut local[c + 1..]);
            }
            for (&value, &i) in local.iter().zip(rows) {
                x[i as usize] = value;
            }
        }
        for front in self.fronts.iter().rev() {
            let rows = &self.rows[front.rows.clone()];
            let local = gather(rows, x, &mut self.local);
            for (c, j) in front.columns.clone().enumerate().rev() {
                let column = &self.values[front.offset + c * rows.len()..][..rows.len()];
                local[c] = local[c] / diagonal[j] - dot(&column[c + 1..], &local[c + 1..]);
                x[j] = local[c];
            }
        }
    }
}

#[inline]
fn gather<'a>(rows: &[u32], x: &[f64], room: &'a mut [f64]) -> &'a mut [f64] {
    let local = &mut room[..rows.len()];
    for (value, &i) in local.iter_mut().zip(rows) {
        *value = x[i as usize];
    }
    local
}

/// What lies above the diagonal is never used, so its memory is left untouched where that saves
/// time.
fn clear_lower(values: &mut [f64], height: usize, width: usize) {
    if width < NARROW {
        return values[..height * width].fill(0.0);
    }
    for (c, column) in values.chunks_exact_mut(height).take(width).enumerate() {
        column[c..].fill(0.0);
    }
}

/// A front's own columns.
struct Panel<'a> {
    values: &'a mut [f64],
    pivots: &'a mut [f64],
    height: usize,
    /// The step of its first pivot.
    first: usize,
    rooms: &'a mut [Packs],
}

impl Panel<'_> {
    /// The columns must have had all updates from those before them.
    fn eliminate(&mut self, columns: Range<usize>, accept: &mut Accept) -> Result<(), usize> {
        if columns.len() > STRIP {
            let middle = columns.start + (columns.len() / 2).next_multiple_of(STRIP);
            self.eliminate(columns.start..middle, accept)?;
            self.update(columns.start, middle..columns.end);
            return self.eliminate(middle..columns.end, accept);
        }
        for c in columns.clone() {
            if c > columns.start {
                self.update(columns.start, c..c + 1);
            }
            let column = &mut self.values[c * self.height..][c..self.height];
            self.pivots[c] = accept(self.first + c, column[0]).ok_or(self.first + c)?;
            let inverse = self.pivots[c].recip();
            for entry in column.iter_mut() {
                *entry *= inverse;
            }
        }
        Ok(())
    }

    /// Brings in the columns from `from` up to these.
    fn update(&mut self, from: usize, columns: Range<usize>) {
        let c = columns.start;
        let height = self.height;
        let (done, rest) = self.values.split_at_mut(c * height);
        let block = Block {
            values: &done[from * height + c..],
            height: height - c,
            stride: height,
        };
        let product = Product {
            block,
            pivots: &self.pivots[from..c],
            width: columns.len(),
        };
        product.subtract_from(&mut rest[c..], height, self.rooms);
    }
}
