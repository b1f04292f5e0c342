//! Subtracts from one panel what earlier panels contribute to it.

use super::dense::{Block, subtract_product};
use super::supernodal::{Panel, WIDEST};

/// How many columns of earlier panels are gathered for one product.
const GATHERED: usize = 128;

/// About how many nanoseconds it takes to move an entry to its row, and to multiply in a large product.
const MOVE: f64 = 1.0;
const MULTIPLY: f64 = 0.07;

/// What is read while a panel is updated.
#[derive(Clone, Copy)]
pub(super) struct Earlier<'a> {
    pub target: &'a Panel,
    pub panels: &'a [Panel],
    pub rows: &'a [u32],
    pub values: &'a [f64],
    pub diagonal: &'a [f64],
    /// The place in the target of each of its rows.
    pub local_row: &'a [u32],
}

impl Earlier<'_> {
    /// About how many nanoseconds an earlier panel's rows from `first` on take.
    pub fn work(&self, (source, first): (u32, u32)) -> f64 {
        let source = &self.panels[source as usize];
        let rows = &self.rows[source.rows.clone()][first as usize..];
        (rows.len() * self.hits(rows)) as f64 * (MOVE + MULTIPLY * source.columns.len() as f64)
    }

    fn hits(&self, rows: &[u32]) -> usize {
        rows.partition_point(|&i| (i as usize) < self.target.columns.end)
    }
}

/// One thread's room for updates.
pub(super) struct Updater {
    pub scaled: Vec<f64>,
    pub product: Vec<f64>,
    /// Columns of earlier panels, spread over the rows of the target, and their pivots.
    gathered: Vec<f64>,
    pivots: Vec<f64>,
}

impl Updater {
    pub fn new(tallest: usize) -> Self {
        let [scaled, product, gathered] =
            [GATHERED * WIDEST, tallest * WIDEST, tallest * GATHERED].map(|len| vec![0.0; len]);
        Self { scaled, product, gathered, pivots: Vec::new() }
    }

    /// Each source is a panel, and its first row that reaches the target.
    pub fn subtract(&mut self, earlier: Earlier, sources: &[(u32, u32)], own: &mut [f64]) {
        for &(source, first) in sources {
            let source = &earlier.panels[source as usize];
            if self.pivots.len() + source.columns.len() > GATHERED {
                self.subtract_gathered(earlier.target, own);
            }
            self.subtract_one(earlier, source, first as usize, own);
        }
        self.subtract_gathered(earlier.target, own);
    }

    /// By the cheapest of four ways.
    fn subtract_one(&mut self, earlier: Earlier, source: &Panel, first: usize, own: &mut [f64]) {
        let (rows, pivots) = (&earlier.rows[source.rows.clone()][first..], &earlier.diagonal[source.columns.clone()]);
        let (height, hits, depth) = (rows.len(), earlier.hits(rows), pivots.len());
        let (tall, wide) = (earlier.target.rows.len(), earlier.target.columns.len());
        let block = Block { values: &earlier.values[source.offset + first..], height, stride: source.rows.len() };
        let local = |i: &u32| earlier.local_row[*i as usize] as usize;
        let top = local(&rows[0]);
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
            subtract_product(block, pivots, hits, &mut self.scaled, &mut own[top * tall + top..], tall);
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

    fn subtract_gathered(&mut self, target: &Panel, own: &mut [f64]) {
        let block = Block { values: &self.gathered, height: target.rows.len(), stride: target.rows.len() };
        subtract_product(block, &self.pivots, target.columns.len(), &mut self.scaled, own, target.rows.len());
        self.pivots.clear();
    }
}
