//! Choosing the pivot.

use std::cmp::Ordering;

use super::Grid;
use crate::linalg::exact::Scalar;

/// How a tableau picks its pivot. Unless stated, ties go to the variable that comes first.
///
/// In the dual method, `Bland`, `FirstImproving` and `Lexicographic` take the first infeasible
/// variable, and the others the most negative one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PivotRule {
    /// The first improving column, and the topmost of the tied rows. It can cycle.
    FirstImproving,
    /// The largest reduced cost. It can cycle.
    Dantzig,
    /// The column whose pivot gains the most. It can cycle.
    LargestIncrease,
    /// The first improving column. It never cycles.
    #[default]
    Bland,
    /// The most gain per length of the edge. It can cycle.
    SteepestEdge,
    /// As `Dantzig`, with tied rows compared as vectors. It never cycles.
    Lexicographic,
}

/// The first of the items with the least key.
pub(super) fn least<K, T: Scalar>(items: impl IntoIterator<Item = (K, T)>) -> Option<(K, T)> {
    items.into_iter().reduce(|best, next| {
        if next.1.compare(&best.1).is_lt() {
            next
        } else {
            best
        }
    })
}

impl PivotRule {
    pub(super) fn entering<T: Scalar>(self, grid: &Grid<T>) -> Option<usize> {
        let gain = |j: usize| grid.gains[j].clone();
        let best = |merit: &dyn Fn(usize) -> T| {
            least(grid.improving().map(|j| (j, -merit(j)))).map(|(column, _)| column)
        };
        match self {
            Self::FirstImproving | Self::Bland => grid.improving().next(),
            Self::Dantzig | Self::Lexicographic => best(&gain),
            Self::LargestIncrease => {
                // A column that no row limits gains the most of all.
                let increase = |j: usize| least(grid.ratios(j)).map(|(_, step)| step * gain(j));
                grid.improving()
                    .find(|&j| increase(j).is_none())
                    .or_else(|| best(&|j| increase(j).unwrap_or_default()))
            }
            Self::SteepestEdge => {
                let squared_length = |j: usize| {
                    grid.rows
                        .iter()
                        .fold(T::of(1.0), |sum, row| sum + row[j].clone() * row[j].clone())
                };
                best(&|j| gain(j) * gain(j) / squared_length(j))
            }
        }
    }

    /// `reference` is the basis at the start of the phase, whose columns break lexicographic ties.
    pub(super) fn leaving<T: Scalar>(
        self,
        grid: &Grid<T>,
        column: usize,
        reference: &[usize],
    ) -> Option<usize> {
        let ratios = grid.ratios(column);
        let (_, step) = least(ratios.iter().cloned())?;
        let mut tied = ratios
            .into_iter()
            .filter(|(_, ratio)| ratio.compare(&step).is_eq())
            .map(|(row, _)| row);
        let scaled = |i: usize, j: usize| grid.rows[i][j].clone() / grid.rows[i][column].clone();
        match self {
            Self::FirstImproving => tied.next(),
            Self::Lexicographic => tied.min_by(|&a, &b| {
                reference.iter().fold(Ordering::Equal, |order, &j| {
                    order.then_with(|| scaled(a, j).compare(&scaled(b, j)))
                })
            }),
            _ => tied.min_by_key(|&i| grid.basis[i]),
        }
    }

    pub(super) fn infeasible_row<T: Scalar>(self, grid: &Grid<T>) -> Option<usize> {
        let negative = (0..grid.rows.len()).filter(|&i| grid.rhs(i).sign().is_lt());
        match self {
            Self::Bland | Self::FirstImproving | Self::Lexicographic => {
                negative.min_by_key(|&i| grid.basis[i])
            }
            _ => least(negative.map(|i| (i, grid.rhs(i).clone()))).map(|(row, _)| row),
        }
    }
}
