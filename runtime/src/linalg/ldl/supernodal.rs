//! Factors in dense panels of columns that share a pattern, left-looking (Ng and Peyton 1993).

use std::ops::Range;

use super::dense::{Block, subtract_product};
use super::symbolic::{ROOT, Symbolic};
use super::update::{Earlier, Updater};
use crate::linalg::{axpy, dot};

/// Wider supernodes are cut into panels, so that most work is in matrix products.
pub(super) const WIDEST: usize = 64;

/// Within a panel, this many columns at a time are eliminated without a matrix product.
const STRIP: usize = 16;

/// A panel whose updates take about this many nanoseconds is worth sharing among threads.
const WORTH_SHARING: f64 = 5e5;

pub(super) struct Panel {
    pub columns: Range<usize>,
    /// Its places in the list of rows, which starts with its own columns.
    pub rows: Range<usize>,
    /// Where its values start. They are stored by columns.
    pub offset: usize,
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
    updater: Updater,
    /// For each further thread, its room and its share of a panel.
    helpers: Vec<(Updater, Vec<f64>)>,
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
    pub fn new(symbolic: &Symbolic, threads: usize) -> Self {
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
        let helpers = (1..threads).map(|_| (Updater::new(tallest), Vec::new())).collect();
        Self { panels, rows, values, destinations, updaters, local_row, updater: Updater::new(tallest), helpers }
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
            self.update(p, diagonal);
            self.eliminate(p, diagonal, accept)?;
        }
        Ok(())
    }

    /// Threads take stretches of the sources with equal work, and their sums are added in order.
    fn update(&mut self, p: usize, diagonal: &[f64]) {
        let Self { panels, rows, local_row, updater, helpers, .. } = self;
        let (target, mut sources) = (&panels[p], &self.updaters[p][..]);
        let (values, own) = self.values.split_at_mut(target.offset);
        let (earlier, size) =
            (Earlier { target, panels, rows, values, diagonal, local_row }, target.rows.len() * target.columns.len());
        let work = if helpers.is_empty() { 0.0 } else { sources.iter().map(|&source| earlier.work(source)).sum() };
        if work < WORTH_SHARING {
            return updater.subtract(earlier, sources, own);
        }
        let share = work / (helpers.len() + 1) as f64;
        std::thread::scope(|scope| {
            for (helper, sum) in helpers.iter_mut() {
                let mut done = 0.0;
                let count =
                    sources.iter().take_while(|&&source| (done += earlier.work(source), done <= share).1).count();
                let (stretch, rest) = sources.split_at(count);
                sum.clear();
                sum.resize(size, 0.0);
                let started =
                    std::thread::Builder::new().spawn_scoped(scope, move || helper.subtract(earlier, stretch, sum));
                sources = if started.is_ok() { rest } else { sources };
            }
            updater.subtract(earlier, sources, own);
        });
        helpers.iter().for_each(|(_, sum)| axpy(1.0, sum, &mut own[..size]));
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
                    &mut self.updater.scaled,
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
            let (rows, local) = (&self.rows[rows.clone()], &mut self.updater.product[..rows.len()]);
            local.iter_mut().zip(rows).for_each(|(value, &i)| *value = x[i as usize]);
            for (c, column) in self.values[*offset..].chunks_exact(rows.len()).take(columns.len()).enumerate() {
                axpy(-local[c], &column[c + 1..], &mut local[c + 1..]);
            }
            local.iter().zip(rows).for_each(|(&value, &i)| x[i as usize] = value);
        }
        for Panel { columns, rows, offset } in self.panels.iter().rev() {
            let (rows, local) = (&self.rows[rows.clone()], &mut self.updater.product[..rows.len()]);
            local.iter_mut().zip(rows).for_each(|(value, &i)| *value = x[i as usize]);
            for (c, j) in columns.clone().enumerate().rev() {
                let column = &self.values[offset + c * rows.len()..][..rows.len()];
                local[c] = local[c] / diagonal[j] - dot(&column[c + 1..], &local[c + 1..]);
                x[j] = local[c];
            }
        }
    }
}
