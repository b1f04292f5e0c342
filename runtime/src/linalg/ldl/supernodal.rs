//! Factors in dense panels of columns that share a pattern, left-looking (Ng and Peyton 1993).

use std::ops::Range;

use nalgebra::{DMatrixView, DMatrixViewMut};

use super::symbolic::{ROOT, Symbolic};
use crate::linalg::{axpy, dot};

/// Wider supernodes are cut into panels, so that most work is in matrix products.
const WIDEST: usize = 64;

/// Products with fewer multiplications skip the set-up of the blocked routine.
const SMALL_PRODUCT: usize = 4000;

struct Panel {
    columns: Range<usize>,
    /// Its places in the list of rows, which starts with its own columns.
    rows: Range<usize>,
    /// Where its values start. They are stored by columns.
    offset: usize,
}

pub(super) struct Supernodal {
    panels: Vec<Panel>,
    panel_of: Vec<u32>,
    rows: Vec<u32>,
    values: Vec<f64>,
    /// Where each entry of the matrix goes.
    destinations: Vec<usize>,
    /// For each panel, the earlier ones that update it, and their first row that does.
    updaters: Vec<Vec<(u32, u32)>>,
    local_row: Vec<u32>,
    scaled: Vec<f64>,
    product: Vec<f64>,
}

/// Joins a column to the next if that is its parent and few zeros have to be stored.
fn partition(symbolic: &Symbolic) -> Vec<Range<usize>> {
    let (counts, mut ranges) = (&symbolic.counts, Vec::new());
    let (mut first, mut zeros) = (0, 0);
    for j in 0..counts.len() {
        let width = j + 1 - first;
        if symbolic.parents[j] as usize == j + 1 && width < WIDEST {
            zeros += width * (counts[j + 1] + 1 - counts[j]);
            if zeros <= 8 + (width + 1) * (counts[j + 1] + width / 2) / 6 {
                continue;
            }
        }
        ranges.push(first..j + 1);
        (first, zeros) = (j + 1, 0);
    }
    ranges
}

impl Supernodal {
    pub fn new(symbolic: &Symbolic) -> Self {
        let n = symbolic.order.len();
        let (mut panels, mut panel_of, mut rows, mut offset) = (Vec::new(), vec![0; n], Vec::new(), 0);
        for columns in partition(symbolic) {
            panel_of[columns.clone()].fill(panels.len() as u32);
            let (start, height) = (rows.len(), columns.len() + symbolic.counts[columns.end - 1]);
            rows.extend(columns.clone().map(|j| j as u32));
            rows.resize(start + height, 0);
            let size = height * columns.len();
            panels.push(Panel { columns, rows: start..start + height, offset });
            offset += size;
        }
        let mut next: Vec<usize> = panels.iter().map(|panel| panel.rows.start + panel.columns.len()).collect();
        let (mut seen, mut destinations) = (vec![ROOT; panels.len()], vec![0; symbolic.entries.len()]);
        let mut updaters = vec![Vec::new(); panels.len()];
        for i in 0..n {
            let own = panel_of[i] as usize;
            seen[own] = i as u32;
            for &(j, place) in symbolic.row(i) {
                let home = panel_of[j as usize] as usize;
                let mut p = home;
                while seen[p] != i as u32 {
                    if (rows[next[p] - 1] as usize) < panels[own].columns.start {
                        updaters[own].push((p as u32, (next[p] - panels[p].rows.start) as u32));
                    }
                    (seen[p], rows[next[p]]) = (i as u32, i as u32);
                    next[p] += 1;
                    p = panel_of[symbolic.parents[panels[p].columns.end - 1] as usize] as usize;
                }
                let panel = &panels[home];
                let row = if home == own { i - panel.columns.start } else { next[home] - 1 - panel.rows.start };
                destinations[place as usize] =
                    panel.offset + (j as usize - panel.columns.start) * panel.rows.len() + row;
            }
        }
        let tallest = panels.iter().map(|panel| panel.rows.len()).max().unwrap_or(0);
        let (values, local_row) = (vec![0.0; offset], vec![0; n]);
        let (scaled, product) = (vec![0.0; WIDEST * WIDEST], vec![0.0; tallest * WIDEST]);
        Self { panels, panel_of, rows, values, destinations, updaters, local_row, scaled, product }
    }

    pub fn factor(
        &mut self,
        values: &[f64],
        diagonal: &mut [f64],
        accept: &mut dyn FnMut(usize, f64) -> Option<f64>,
    ) -> Result<(), usize> {
        self.values.fill(0.0);
        self.destinations.iter().zip(values).for_each(|(&place, &value)| self.values[place] = value);
        for p in 0..self.panels.len() {
            let rows = &self.rows[self.panels[p].rows.clone()];
            rows.iter().enumerate().for_each(|(k, &i)| self.local_row[i as usize] = k as u32);
            for k in 0..self.updaters[p].len() {
                let (source, first) = self.updaters[p][k];
                self.update(p, source as usize, first as usize, diagonal);
            }
            self.eliminate(p, diagonal, accept)?;
        }
        Ok(())
    }

    /// Subtracts from panel `p` what the rows of `source` from `first` on contribute.
    fn update(&mut self, p: usize, source: usize, first: usize, diagonal: &[f64]) {
        let (target, source) = (&self.panels[p], &self.panels[source]);
        let rows = &self.rows[source.rows.clone()][first..];
        let hits = rows.partition_point(|&i| self.panel_of[i as usize] as usize == p);
        let (height, stride, depth) = (rows.len(), source.rows.len(), source.columns.len());
        let (earlier, own) = self.values.split_at_mut(target.offset);
        let block = &earlier[source.offset + first..];
        let (scaled, product) = (&mut self.scaled[..depth * hits], &mut self.product[..height * hits]);
        for (c, weights) in scaled.chunks_exact_mut(depth).enumerate() {
            (0..depth).for_each(|k| weights[k] = block[k * stride + c] * diagonal[source.columns.start + k]);
        }
        if height * hits * depth < SMALL_PRODUCT || depth.min(hits) <= 5 {
            for (c, (column, weights)) in product.chunks_exact_mut(height).zip(scaled.chunks_exact(depth)).enumerate() {
                column[c..].fill(0.0);
                (0..depth).for_each(|k| axpy(weights[k], &block[k * stride + c..], &mut column[c..]));
            }
        } else {
            let left = DMatrixView::from_slice_with_strides(block, height, depth, 1, stride);
            let right = DMatrixView::from_slice(scaled, depth, hits);
            DMatrixViewMut::from_slice(product, height, hits).gemm(1.0, &left, &right, 0.0);
        }
        let top = self.local_row[rows[0] as usize] as usize;
        let contiguous = self.local_row[rows[height - 1] as usize] as usize == top + height - 1;
        for (c, amounts) in product.chunks_exact(height).enumerate() {
            let column = &mut own[(rows[c] as usize - target.columns.start) * target.rows.len()..];
            if contiguous {
                axpy(-1.0, &amounts[c..], &mut column[top + c..]);
            } else {
                rows[c..]
                    .iter()
                    .zip(&amounts[c..])
                    .for_each(|(&i, amount)| column[self.local_row[i as usize] as usize] -= amount);
            }
        }
    }

    fn eliminate(
        &mut self,
        p: usize,
        diagonal: &mut [f64],
        accept: &mut dyn FnMut(usize, f64) -> Option<f64>,
    ) -> Result<(), usize> {
        let Panel { columns, rows, offset } = &self.panels[p];
        let (block, height) = (&mut self.values[*offset..], rows.len());
        for (c, j) in columns.clone().enumerate() {
            let (done, rest) = block.split_at_mut(c * height);
            let column = &mut rest[c..height];
            for (earlier, pivot) in done.chunks_exact(height).zip(&diagonal[columns.start..]) {
                axpy(-earlier[c] * pivot, &earlier[c..], column);
            }
            diagonal[j] = accept(j, column[0]).ok_or(j)?;
            let inverse = 1.0 / diagonal[j];
            column.iter_mut().for_each(|entry| *entry *= inverse);
        }
        Ok(())
    }

    pub fn solve(&mut self, diagonal: &[f64], x: &mut [f64]) {
        for Panel { columns, rows, offset } in &self.panels {
            let (rows, local) = (&self.rows[rows.clone()], &mut self.product[..rows.len()]);
            local.iter_mut().zip(rows).for_each(|(value, &i)| *value = x[i as usize]);
            for (c, column) in self.values[*offset..].chunks_exact(rows.len()).take(columns.len()).enumerate() {
                axpy(-local[c], &column[c + 1..], &mut local[c + 1..]);
            }
            local.iter().zip(rows).for_each(|(&value, &i)| x[i as usize] = value);
        }
        for Panel { columns, rows, offset } in self.panels.iter().rev() {
            let (rows, local) = (&self.rows[rows.clone()], &mut self.product[..rows.len()]);
            local.iter_mut().zip(rows).for_each(|(value, &i)| *value = x[i as usize]);
            for (c, j) in columns.clone().enumerate().rev() {
                let column = &self.values[offset + c * rows.len()..][..rows.len()];
                local[c] = local[c] / diagonal[j] - dot(&column[c + 1..], &local[c + 1..]);
                x[j] = local[c];
            }
        }
    }
}
