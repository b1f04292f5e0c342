//! A dense vector that also lists where its nonzeros are.

/// Results smaller than this are rounding noise on a scaled problem.
pub(crate) const NEGLIGIBLE: f64 = 1e-14;

/// Stands for a listed entry that cancelled, so that it is not listed twice.
const CANCELLED: f64 = 1e-100;

#[derive(Clone, Debug, Default)]
pub(crate) struct WorkVector {
    /// One longer than the dimension. The spare entry stays zero.
    pub values: Vec<f64>,
    pub(super) index: Vec<u32>,
    pub(super) count: usize,
    /// A running mean of the share of nonzeros in past results held here.
    pub density: f64,
}

impl WorkVector {
    pub fn new(dimension: usize) -> Self {
        Self {
            values: vec![0.0; dimension + 1],
            index: vec![0; dimension + 1],
            count: 0,
            density: 0.0,
        }
    }

    pub fn dimension(&self) -> usize {
        self.values.len() - 1
    }

    #[inline]
    pub fn pattern(&self) -> &[u32] {
        &self.index[..self.count]
    }

    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        self.pattern()
            .iter()
            .map(|&i| (i as usize, self.values[i as usize]))
    }

    pub fn clear(&mut self) {
        if self.count * 6 > self.values.len() {
            self.values.fill(0.0);
        } else {
            for &i in &self.index[..self.count] {
                self.values[i as usize] = 0.0;
            }
        }
        self.count = 0;
    }

    #[inline]
    pub fn add(&mut self, i: usize, amount: f64) {
        let old = self.values[i];
        self.index[self.count] = i as u32;
        self.count += usize::from(old == 0.0);
        let new = old + amount;
        self.values[i] = if new == 0.0 { CANCELLED } else { new };
    }

    /// Clears the vector, showing each listed entry to `visit`.
    #[inline]
    pub fn drain(&mut self, mut visit: impl FnMut(usize, f64)) {
        for &i in &self.index[..self.count] {
            visit(i as usize, std::mem::take(&mut self.values[i as usize]));
        }
        self.count = 0;
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.clear();
        self.count = other.count;
        self.index[..other.count].copy_from_slice(other.pattern());
        for (i, value) in other.entries() {
            self.values[i] = value;
        }
    }

    /// Lists the nonzeros again after `values` was written directly.
    pub fn reindex(&mut self) {
        let dimension = self.dimension();
        let mut count = 0;
        for (i, value) in self.values[..dimension].iter_mut().enumerate() {
            let keep = u64::from(value.abs() > NEGLIGIBLE);
            *value = f64::from_bits(value.to_bits() & keep.wrapping_neg());
            self.index[count] = i as u32;
            count += keep as usize;
        }
        self.count = count;
    }

    pub fn norm_squared(&self) -> f64 {
        self.entries().map(|(_, v)| v * v).sum()
    }

    pub fn record_density(&mut self) {
        self.density = 0.9 * self.density + 0.1 * self.count as f64 / self.values.len() as f64;
    }
}
