//! A sparse factorization that first eliminates lines of which no two are neighbours. Such a line
//! is a *leaf*. With pivot `d` and column `a`, it subtracts `a a' / d` from the rest.
//!
//! In a convex problem, the leaves are the variables with a short column and no neighbour in the
//! Hessian. For a linear program this forms the normal equations, except that dense and free
//! columns stay out of them.
//!
//! In any other, a variable's diagonal may be zero or negative, and a fixed order that mixes
//! variables and rows can lose every digit. So the leaves are the short rows. That leaves
//! `H + J' E⁻¹ J`, which is positive definite just when the inertia is that of a minimum, so that
//! it then needs no pivoting (Golub and Greif 2003; Regev et al. 2023). The price is that `E` needs a
//! shift. Where that is too high, the leaves are variables again, and each equation waits until
//! one of its variables has been eliminated.

use super::Kind;
use super::order::with_equations_delayed;
use crate::linalg::ldl::{Ldl, fill_reducing_order};
use crate::linalg::{SparseMatrix, sort_by_number};

/// Columns up to this length are always short.
const SHORT: usize = 3;

/// In a cone program, the leaves are the rows with a weight and up to this many entries.
const SHORT_CONE_ROW: usize = 12;

/// No line is short that is longer than this plus twice the root of the matrix's size.
const LONGEST_BASE: usize = 20;

pub(super) struct Condensed {
    pub kind: Kind,
    /// The line of each leaf, and its column, over the lines that are kept.
    leaves: Vec<u32>,
    columns: SparseMatrix,
    inverse_pivots: Vec<f64>,
    /// Where each entry of the columns is in the whole matrix.
    sources: Vec<u32>,
    kept: Vec<u32>,
    /// The lower triangle that is left.
    rest: SparseMatrix,
    /// Each kept entry's place in the whole matrix, and in the rest.
    copies: Vec<(u32, u32)>,
    /// The place in the rest of each product of two entries of a column.
    products: Vec<u32>,
    pub ldl: Ldl,
    work: Vec<f64>,
}

fn longest_leaf(lower: &SparseMatrix) -> usize {
    LONGEST_BASE + 2 * lower.nrows().isqrt()
}

/// A column is short if its rows are, on average, longer.
fn short_columns(lower: &SparseMatrix, has_weight: &[bool]) -> Vec<bool> {
    let n = has_weight.len();
    let mut is_leaf = has_weight.to_vec();
    let mut own_lengths = vec![0; n];
    let mut row_lengths = vec![0; n];
    for i in 0..lower.nrows() {
        let (_, others) = lower.row_slices(i).0.split_last().unwrap_or((&0, &[]));
        for j in others.iter().map(|&j| j as usize) {
            if i < n {
                is_leaf[i] = false;
                is_leaf[j] = false;
            } else {
                own_lengths[j] += 1;
                row_lengths[j] += others.len();
            }
        }
    }
    let longest = longest_leaf(lower);
    for (j, &own) in own_lengths.iter().enumerate() {
        let is_short = own <= SHORT || (own * own <= row_lengths[j] && own <= longest);
        is_leaf[j] &= is_short;
    }
    is_leaf
}

impl Condensed {
    pub fn new(
        lower: &SparseMatrix,
        variables: usize,
        has_weight: &[bool],
        kind: Kind,
        is_late: &dyn Fn() -> bool,
    ) -> Self {
        let is_short_row = |i: usize| i >= variables && lower.row(i).len() <= longest_leaf(lower);
        let mut is_leaf = match kind {
            Kind::Convex | Kind::Chained => short_columns(lower, &has_weight[..variables]),
            Kind::Indefinite => (0..lower.nrows()).map(is_short_row).collect(),
            Kind::Conic => (0..lower.nrows())
                .map(|i| i >= variables && has_weight[i] && lower.row(i).len() <= SHORT_CONE_ROW)
                .collect(),
        };
        is_leaf.resize(lower.nrows(), false);
        let (leaves, kept): (Vec<u32>, Vec<u32>) =
            (0..lower.nrows() as u32).partition(|&i| is_leaf[i as usize]);
        // Leaves and kept lines are each numbered from zero.
        let mut number = vec![0; lower.nrows()];
        for lines in [&leaves, &kept] {
            for (new, &i) in lines.iter().enumerate() {
                number[i as usize] = new;
            }
        }

        // The leaves' entries by kept row, with their places for values, and then by leaf.
        let entries = |i: u32| {
            (lower.starts[i as usize]..lower.starts[i as usize + 1])
                .map(|at| (at, lower.indices[at] as usize))
        };
        let links = |lines: &[u32], others: usize| {
            let mut links = SparseMatrix::with_columns(others);
            for &i in lines {
                let across = entries(i).filter(|&(_, j)| is_leaf[j] != is_leaf[i as usize]);
                links.push_row(across.map(|(at, j)| (number[j], at as f64)));
            }
            links
        };
        let by_row = match kind {
            Kind::Convex | Kind::Chained => links(&kept, leaves.len()),
            Kind::Indefinite | Kind::Conic => links(&leaves, kept.len()).transpose(),
        };
        let columns = by_row.transpose();

        // Where the products of each leaf start. They are stored as a lower triangle.
        let mut firsts: Vec<usize> = vec![0];
        for k in 0..leaves.len() {
            let len = columns.row(k).len();
            firsts.push(firsts[k] + len * (len + 1) / 2);
        }
        let mut products = vec![0; firsts[leaves.len()]];
        let mut copies = Vec::new();
        let mut rest = SparseMatrix::with_columns(kept.len());
        let mut places = vec![usize::MAX; kept.len()];
        let mut seen = vec![0; leaves.len()];
        for (i, &old) in kept.iter().enumerate() {
            let start = rest.indices.len();
            let mut place_of = |j: usize| {
                if !(start..rest.indices.len()).contains(&places[j]) {
                    places[j] = rest.indices.len();
                    rest.push(j, 0.0);
                }
                places[j] as u32
            };
            for (at, j) in entries(old).filter(|&(_, j)| !is_leaf[j]) {
                copies.push((at as u32, place_of(number[j])));
            }
            for (k, _) in by_row.row(i) {
                seen[k] += 1;
                let targets = &mut products[firsts[k] + seen[k] * (seen[k] - 1) / 2..][..seen[k]];
                for (target, &j) in targets.iter_mut().zip(columns.row_slices(k).0) {
                    *target = place_of(j as usize);
                }
            }
            rest.end_row();
        }
        let mut order = fill_reducing_order(&rest, is_late);
        if kind == Kind::Indefinite {
            sort_by_number(&mut order, |&k| {
                f64::from(kept[k as usize] as usize >= variables)
            });
        }
        if kind == Kind::Chained {
            let later = order.iter().map(|&k| kept[k as usize]);
            let is_equation = |i: usize| i >= variables && !has_weight[i];
            let lines = leaves.iter().copied().chain(later);
            order = with_equations_delayed(lower, is_equation, lines)
                .into_iter()
                .filter(|&i| !is_leaf[i as usize])
                .map(|i| number[i as usize] as u32)
                .collect();
        }
        let sources = columns.values.iter().map(|&at| at as u32).collect();
        let ldl = Ldl::in_order(&rest, order);
        let inverse_pivots = vec![0.0; leaves.len()];
        let work = vec![0.0; kept.len()];
        Self {
            kind,
            leaves,
            columns,
            inverse_pivots,
            sources,
            kept,
            rest,
            copies,
            products,
            ldl,
            work,
        }
    }

    /// As for `Ldl::factor`. Returns whether every pivot was accepted.
    pub fn factor(
        &mut self,
        lower: &SparseMatrix,
        mut accept: impl FnMut(usize, f64) -> Option<f64>,
    ) -> bool {
        let values = &mut self.rest.values;
        let mut places = &self.products[..];
        values.fill(0.0);
        for &(from, to) in &self.copies {
            values[to as usize] = lower.values[from as usize];
        }
        for (value, &at) in self.columns.values.iter_mut().zip(&self.sources) {
            *value = lower.values[at as usize];
        }
        for (k, (&j, inverse)) in self.leaves.iter().zip(&mut self.inverse_pivots).enumerate() {
            let Some(pivot) = accept(j as usize, lower.last_in_row(j as usize)) else {
                return false;
            };
            let column = self.columns.row_slices(k).1;
            *inverse = pivot.recip();
            for (a, entry) in column.iter().enumerate() {
                let multiplier = entry * *inverse;
                let (own, later) = places.split_at(a + 1);
                places = later;
                for (&place, other) in own.iter().zip(column) {
                    values[place as usize] -= multiplier * other;
                }
            }
        }
        self.ldl
            .factor(values, |i, pivot| accept(self.kept[i] as usize, pivot))
            .is_ok()
    }

    pub fn solve(&mut self, x: &mut [f64]) {
        let Self {
            leaves,
            columns,
            inverse_pivots,
            kept,
            ldl,
            work,
            ..
        } = self;
        if leaves.is_empty() {
            return ldl.solve(x);
        }
        for (value, &i) in work.iter_mut().zip(&*kept) {
            *value = x[i as usize];
        }
        for (k, (&j, inverse)) in leaves.iter().zip(&*inverse_pivots).enumerate() {
            let value = x[j as usize] * inverse;
            for (i, entry) in columns.row(k) {
                work[i] -= entry * value;
            }
        }
        ldl.solve(work);
        for (&value, &i) in work.iter().zip(&*kept) {
            x[i as usize] = value;
        }
        for (k, (&j, inverse)) in leaves.iter().zip(&*inverse_pivots).enumerate() {
            x[j as usize] = (x[j as usize] - columns.row_dot(k, work)) * inverse;
        }
    }
}
