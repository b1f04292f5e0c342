//! Factors in dense panels of columns that share a pattern, left-looking (Ng and Peyton 1993).

use std::ops::Range;

use super::dense::{Block, subtract_product};
use super::symbolic::{ROOT, Symbolic};
use crate::linalg::{axpy, dot};

/// Wider supernodes are cut into panels, so that most work is in matrix products.
const WIDEST: usize = 64;

/// Within a panel, this many columns at a time are eliminated without a matrix product.
const STRIP: usize = 16;

/// How many columns of earlier panels are gathered for one product.
const GATHERED: usize = 128;

/// About how many nanoseconds it takes to move an entry to its row, and to multiply in a large product.
const MOVE: f64 = 1.0;
const MULTIPLY: f64 = 0.07;

struct Panel {
    columns: Range<usize>,
    /// Its places in the list of rows, which starts with its own columns.
    rows: Range<usize>,
    /// Where its values start. They are stored by columns.
    offset: usize,
}

pub(super) struct Supernodal {
    panels: Vec<Panel>,
    rows: Vec<u32>,
    values: Vec<f64>,
    /// Where each entry of the matrix goes.
    destinations: Vec<usize>,
    /// For each panel, the earlier ones that update it, and their first row that does.
    updaters: Vec<Vec<(u32, u32)>>,
    local_row: Vec<u32>,
    scaled: Vec<f64>,
    product: Vec<f64>,
    /// Columns of earlier panels, spread over the rows of the current one, and their pivots.
    gathered: Vec<f64>,
    pivots: Vec<f64>,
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
        let (scaled, product) = (vec![0.0; GATHERED * WIDEST], vec![0.0; tallest * WIDEST]);
        let (gathered, pivots) = (vec![0.0; tallest * GATHERED], Vec::new());
        Self { panels, rows, values, destinations, updaters, local_row, scaled, product, gathered, pivots }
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
            self.subtract_gathered(p);
            self.eliminate(p, diagonal, accept)?;
        }
        Ok(())
    }

    /// Subtracts from panel `p` what the rows of `source` from `first` on contribute, by the cheapest of three ways.
    fn update(&mut self, p: usize, source: usize, first: usize, diagonal: &[f64]) {
        if self.pivots.len() + self.panels[source].columns.len() > GATHERED {
            self.subtract_gathered(p);
        }
        let (target, source) = (&self.panels[p], &self.panels[source]);
        let (rows, pivots) = (&self.rows[source.rows.clone()][first..], &diagonal[source.columns.clone()]);
        let hits = rows.partition_point(|&i| (i as usize) < target.columns.end);
        let (height, depth, tall, wide) = (rows.len(), pivots.len(), target.rows.len(), target.columns.len());
        let (earlier, own) = self.values.split_at_mut(target.offset);
        let block = Block { values: &earlier[source.offset + first..], height, stride: source.rows.len() };
        let local = |i: &u32| self.local_row[*i as usize] as usize;
        let (top, left) = (local(&rows[0]), rows[0] as usize - target.columns.start);
        let is_contiguous = local(&rows[height - 1]) == top + height - 1;

        let gathering = (depth * tall) as f64 * (0.5 * MOVE + MULTIPLY * wide as f64);
        let moving = if is_contiguous && depth > 4 { 0.3 * MOVE } else { MOVE };
        if wide > 5 && gathering < (height * hits) as f64 * (moving + 1.3 * MULTIPLY * depth as f64) {
            let spread = &mut self.gathered[self.pivots.len() * tall..][..depth * tall];
            spread.fill(0.0);
            for (k, column) in spread.chunks_exact_mut(tall).enumerate() {
                rows.iter().zip(block.column(k)).for_each(|(i, &value)| column[local(i)] = value);
            }
            self.pivots.extend_from_slice(pivots);
        } else if is_contiguous {
            subtract_product(block, pivots, hits, &mut self.scaled, &mut own[left * tall + top..], tall);
        } else if let [pivot] = pivots {
            for (c, &value) in block.column(0)[..hits].iter().enumerate() {
                let column = &mut own[local(&rows[c]) * tall..];
                rows[c..]
                    .iter()
                    .zip(&block.column(0)[c..])
                    .for_each(|(i, other)| column[local(i)] -= value * pivot * other);
            }
        } else {
            let product = &mut self.product[..height * hits];
            product.fill(0.0);
            subtract_product(block, pivots, hits, &mut self.scaled, product, height);
            for (c, amounts) in product.chunks_exact(height).enumerate() {
                let column = &mut own[local(&rows[c]) * tall..];
                rows[c..].iter().zip(&amounts[c..]).for_each(|(i, amount)| column[local(i)] += amount);
            }
        }
    }

    fn subtract_gathered(&mut self, p: usize) {
        let Panel { columns, rows, offset } = &self.panels[p];
        let block = Block { values: &self.gathered, height: rows.len(), stride: rows.len() };
        subtract_product(block, &self.pivots, columns.len(), &mut self.scaled, &mut self.values[*offset..], rows.len());
        self.pivots.clear();
    }

    fn eliminate(
        &mut self,
        p: usize,
        diagonal: &mut [f64],
        accept: &mut dyn FnMut(usize, f64) -> Option<f64>,
    ) -> Result<(), usize> {
        let Panel { columns, rows, offset } = &self.panels[p];
        let (panel, height) = (&mut self.values[*offset..], rows.len());
        for (c, j) in columns.clone().enumerate() {
            // A strip's first column brings in all earlier strips, for the whole strip at once.
            let (from, width) = if c % STRIP == 0 { (0, STRIP.min(columns.len() - c)) } else { (c - c % STRIP, 1) };
            let (done, rest) = panel.split_at_mut(c * height);
            if c > 0 {
                let block = Block { values: &done[from * height + c..], height: height - c, stride: height };
                subtract_product(
                    block,
                    &diagonal[columns.start + from..j],
                    width,
                    &mut self.scaled,
                    &mut rest[c..],
                    height,
                );
            }
            diagonal[j] = accept(j, rest[c]).ok_or(j)?;
            let inverse = 1.0 / diagonal[j];
            rest[c..height].iter_mut().for_each(|entry| *entry *= inverse);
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
