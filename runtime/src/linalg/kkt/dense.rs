//! `LDL'` of a small dense symmetric matrix, with the pivoting of Bunch and Kaufman (1977).

use crate::linalg::{SparseMatrix, axpy, dot};

/// `(1 + sqrt 17) / 8`, which bounds the growth of entries best.
const GROWTH: f64 = 0.640_388_203_202_207_6;

pub(super) struct Dense {
    size: usize,
    /// By columns. `L` is below the diagonal, and the diagonal of `D` on it.
    entries: Vec<f64>,
    /// The entry of `D` below each diagonal one, which is not zero only where a 2 x 2 block starts.
    coupling: Vec<f64>,
    swaps: Vec<usize>,
}

impl Dense {
    pub fn new(size: usize) -> Self {
        Self {
            size,
            entries: vec![0.0; size * size],
            coupling: vec![0.0; size],
            swaps: vec![0; size],
        }
    }

    fn at(&self, i: usize, j: usize) -> f64 {
        self.entries[i.min(j) * self.size + i.max(j)]
    }

    /// Factors the matrix plus a diagonal. Gives the number of negative eigenvalues, or `None` if
    /// it is singular.
    pub fn factor(&mut self, lower: &SparseMatrix, shift: impl Fn(usize) -> f64) -> Option<usize> {
        let n = self.size;
        let mut k = 0;
        let mut negative = 0;
        self.entries.fill(0.0);
        self.coupling.fill(0.0);
        for i in 0..n {
            for (j, value) in lower.row(i) {
                self.entries[j * n + i] = value;
            }
            self.entries[i * n + i] += shift(i);
            self.swaps[i] = i;
        }
        while k < n {
            let width = self.choose_pivot(k);
            let pivot = if width == 1 {
                self.eliminate_one(k)
            } else {
                self.eliminate_two(k)
            };
            if !(pivot != 0.0 && pivot.is_finite()) {
                return None;
            }
            // A 2 x 2 pivot has a negative determinant, and so one eigenvalue of each sign.
            negative += usize::from(pivot < 0.0);
            k += width;
        }
        Some(negative)
    }

    /// Moves the pivot into place, and returns its width.
    fn choose_pivot(&mut self, k: usize) -> usize {
        let largest_off_diagonal = |j: usize| {
            let sizes = (k..self.size)
                .filter(|&i| i != j)
                .map(|i| (i, self.at(i, j).abs()));
            sizes.fold(
                (j, 0.0),
                |best, next| if next.1 > best.1 { next } else { best },
            )
        };
        let (rival, largest) = largest_off_diagonal(k);
        let own = self.at(k, k).abs();
        if own >= GROWTH * largest || rival == k {
            return 1;
        }
        let beside_rival = largest_off_diagonal(rival).1;
        if own * beside_rival >= GROWTH * largest * largest {
            return 1;
        }
        let width = if self.at(rival, rival).abs() >= GROWTH * beside_rival {
            1
        } else {
            2
        };
        self.swap(k + width - 1, rival);
        width
    }

    fn swap(&mut self, a: usize, b: usize) {
        let n = self.size;
        let place = |i: usize, j: usize| i.min(j) * n + i.max(j);
        for i in (0..n).filter(|&i| i != a && i != b) {
            self.entries.swap(place(i, a), place(i, b));
        }
        self.entries.swap(place(a, a), place(b, b));
        self.swaps[a] = b;
    }

    fn eliminate_one(&mut self, k: usize) -> f64 {
        let n = self.size;
        let (column, rest) = self.entries[k * n..].split_at_mut(n);
        for (j, target) in (k + 1..n).zip(rest.chunks_exact_mut(n)) {
            if column[j] != 0.0 {
                let multiplier = column[j] / column[k];
                axpy(-multiplier, &column[j..], &mut target[j..]);
                column[j] = multiplier;
            }
        }
        column[k]
    }

    /// Returns the pivot's determinant.
    fn eliminate_two(&mut self, k: usize) -> f64 {
        let n = self.size;
        let a = self.at(k, k);
        let b = self.at(k + 1, k);
        let c = self.at(k + 1, k + 1);
        let (pair, rest) = self.entries[k * n..].split_at_mut(2 * n);
        let (first, second) = pair.split_at_mut(n);
        for (j, target) in (k + 2..n).zip(rest.chunks_exact_mut(n)) {
            let [p, q] = solve_two([a, b, c], first[j], second[j]);
            axpy(-p, &first[j..], &mut target[j..]);
            axpy(-q, &second[j..], &mut target[j..]);
            first[j] = p;
            second[j] = q;
        }
        self.coupling[k] = std::mem::take(&mut first[k + 1]);
        a * c - b * b
    }

    pub fn solve(&self, x: &mut [f64]) {
        let n = self.size;
        let mut k = 0;
        let below = |j: usize| &self.entries[j * n + j + 1..(j + 1) * n];
        for i in 0..n {
            x.swap(i, self.swaps[i]);
        }
        for j in 0..n {
            axpy(-x[j], below(j), &mut x[j + 1..]);
        }
        while k < n {
            if self.coupling[k] == 0.0 {
                x[k] /= self.at(k, k);
            } else {
                let block = [self.at(k, k), self.coupling[k], self.at(k + 1, k + 1)];
                [x[k], x[k + 1]] = solve_two(block, x[k], x[k + 1]);
            }
            k += 1 + usize::from(self.coupling[k] != 0.0);
        }
        for j in (0..n).rev() {
            x[j] -= dot(below(j), &x[j + 1..]);
        }
        for i in (0..n).rev() {
            x.swap(i, self.swaps[i]);
        }
    }
}

/// Solves `[a b; b c] x = [p; q]`.
fn solve_two([a, b, c]: [f64; 3], p: f64, q: f64) -> [f64; 2] {
    let determinant = a * c - b * b;
    [(c * p - b * q) / determinant, (a * q - b * p) / determinant]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indefinite_systems_are_solved_and_their_inertia_counted() {
        let mut rng = fastrand::Rng::with_seed(5);
        for n in 2..30 {
            let mut lower = SparseMatrix::with_columns(n);
            for i in 0..n {
                lower.push_row((0..=i).map(|j| {
                    (
                        j,
                        if i == j && i % 3 > 0 {
                            0.0
                        } else {
                            rng.f64() - 0.5
                        },
                    )
                }));
            }
            let full = lower.mirrored();
            let mut dense = Dense::new(n);
            let negative = full
                .to_dense()
                .symmetric_eigenvalues()
                .iter()
                .filter(|&&value| value < 0.0)
                .count();
            assert_eq!(dense.factor(&lower, |_| 0.0), Some(negative));
            let expected: Vec<f64> = (0..n).map(|_| rng.f64()).collect();
            let mut x = full.times(&expected);
            dense.solve(&mut x);
            assert!(
                x.iter().zip(&expected).all(|(x, e)| (x - e).abs() < 1e-9),
                "{n}"
            );
        }
    }
}
