//! Sparse elimination modulo a prime.

use std::collections::{BTreeMap, BTreeSet};

pub(super) const PRIME: u64 = (1 << 61) - 1;

#[inline]
fn product(a: u64, b: u64) -> u64 {
    let wide = u128::from(a) * u128::from(b);
    ((wide as u64 & PRIME) + (wide >> 61) as u64) % PRIME
}

#[inline]
fn less(a: u64, b: u64, c: u64) -> u64 {
    (a + PRIME - product(b, c)) % PRIME
}

/// By Fermat's little theorem.
fn inverse(a: u64) -> u64 {
    (0..61).rev().fold(1, |power, bit| {
        product(
            product(power, power),
            if (PRIME - 2) >> bit & 1 == 1 { a } else { 1 },
        )
    })
}

struct Pivot {
    row: usize,
    column: usize,
    inverse: u64,
    /// The rest of the pivot row, and the multiple of it that each later row loses.
    rest: Vec<(usize, u64)>,
    multiples: Vec<(usize, u64)>,
}

pub(super) struct ModularLu(Vec<Pivot>);

impl ModularLu {
    /// `None` if the square matrix is singular modulo the prime.
    pub fn new(mut rows: Vec<BTreeMap<usize, u64>>) -> Option<Self> {
        let mut columns = vec![BTreeSet::new(); rows.len()];
        for (i, row) in rows.iter().enumerate() {
            for &j in row.keys() {
                columns[j].insert(i);
            }
        }
        let mut open: Vec<usize> = (0..rows.len()).collect();
        let mut pivots = Vec::new();
        while let Some(k) = (0..open.len()).min_by_key(|&k| columns[open[k]].len()) {
            let lone_row = || {
                rows.iter()
                    .find(|row| row.len() == 1)
                    .and_then(|row| open.iter().position(|j| row.contains_key(j)))
            };
            let k = if columns[open[k]].len() > 1 {
                lone_row().unwrap_or(k)
            } else {
                k
            };
            let column = open.swap_remove(k);
            let mut others = std::mem::take(&mut columns[column]);
            let row = others.iter().copied().min_by_key(|&i| rows[i].len())?;
            others.remove(&row);
            let mut own = std::mem::take(&mut rows[row]);
            let inverse = inverse(own.remove(&column)?);
            for &j in own.keys() {
                columns[j].remove(&row);
            }
            let mut multiples = Vec::new();
            for i in others {
                let multiple = product(rows[i].remove(&column)?, inverse);
                multiples.push((i, multiple));
                for (&j, &value) in &own {
                    match less(rows[i].get(&j).copied().unwrap_or(0), multiple, value) {
                        0 => _ = (rows[i].remove(&j), columns[j].remove(&i)),
                        entry => _ = (rows[i].insert(j, entry), columns[j].insert(i)),
                    }
                }
            }
            pivots.push(Pivot {
                row,
                column,
                inverse,
                rest: own.into_iter().collect(),
                multiples,
            });
        }
        Some(Self(pivots))
    }

    pub fn solve(&self, mut b: Vec<u64>) -> Vec<u64> {
        for pivot in &self.0 {
            for &(i, multiple) in &pivot.multiples {
                b[i] = less(b[i], multiple, b[pivot.row]);
            }
        }
        let mut x = vec![0; b.len()];
        for pivot in self.0.iter().rev() {
            x[pivot.column] = product(
                pivot
                    .rest
                    .iter()
                    .fold(b[pivot.row], |sum, &(j, a)| less(sum, a, x[j])),
                pivot.inverse,
            );
        }
        x
    }
}
