//! The LU factors of a simplex basis, with Forrest-Tomlin updates (1972).
//!
//! Each basis column is known by the row that it pivots on, so solves take and
//! give vectors indexed by row and no permutation is applied. After `k` updates,
//! `B⁻¹ = U⁻¹ Rₖ ... R₁ L⁻¹`, where each `R` changes one row.

mod buckets;
mod dense;
mod eliminate;
mod markowitz;
mod triangle;

use super::{SparseMatrix, WorkVector};
use eliminate::{Eliminator, Pivots};
use triangle::{Direction, Order, Triangle};

/// Marks a row without a column, or a column without a row.
pub(crate) const NONE: u32 = u32::MAX;

/// Above this share of nonzeros, a plain sweep beats following the pattern.
const SPARSE_SOLVE: f64 = 0.15;

/// A right-hand side with fewer nonzeros than this is always followed through `U'`.
const FEW_NONZEROS: usize = 8;

/// Spare places in each row of `U`, for the entries that updates add.
const ROOM_FOR_UPDATES: u32 = 4;

/// What one update adds to a solve besides its entries, in entries.
const WORK_PER_UPDATE: f64 = 4.0;

/// Whether a solve keeps the partial result that [`Lu::update`] needs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Update,
    Plain,
}

#[derive(Clone, Default)]
struct Workspace {
    eliminator: Eliminator,
    pivots: Pivots,
}

#[derive(Clone, Default)]
pub(crate) struct Lu {
    workspace: Workspace,
    /// How many pivots are unit columns.
    units: usize,
    /// How many entries the factors had before any update.
    entries: usize,
    /// The work of finding them.
    work: usize,
    l_order: Order,
    l_columns: Triangle,
    l_rows: Triangle,
    u_order: Order,
    u_columns: Triangle,
    u_rows: Triangle,
    inverse_diagonal: Vec<f64>,
    /// One row transformation per update, and the row that it changes.
    etas: SparseMatrix,
    eta_rows: Vec<u32>,
    /// The entering column after `L` and the row transformations. It becomes a column of `U`.
    spike: Vec<(u32, f64)>,
    /// The leaving row's unit vector after `U'`. It gives the row transformation.
    partial_row: Vec<(u32, f64)>,
    /// One bit per pivot, for hyper-sparse solves.
    marks: Vec<u64>,
    /// How many entries the updates have put into `U`.
    spike_entries: usize,
    /// What the updates have cost their user so far.
    pub summed_burden: f64,
}

/// Whether a solve is past its time, or was cancelled.
pub(crate) type IsLate = std::sync::Arc<dyn Fn() -> bool + Send + Sync>;

impl Lu {
    /// Has a long factorization end early once this holds. It then gives unit columns to the rows
    /// that are left, as it does for a singular basis.
    pub fn stop_when(&mut self, is_late: IsLate) {
        self.workspace.eliminator.kernel.is_late = Some(is_late);
    }
    /// Factors the columns `chosen` of `[A I]`, where `columns` holds `A` transposed.
    ///
    /// Any number of columns may be given. On return `chosen[i]` is the column
    /// that pivots on row `i`: dependent columns are left out, and unit columns
    /// fill the gaps.
    pub fn factor(&mut self, columns: &SparseMatrix, chosen: &mut Vec<u32>, threshold: f64) {
        let m = columns.ncols();
        let Workspace { eliminator, pivots } = &mut self.workspace;
        eliminator.run(columns, chosen, threshold, pivots);
        self.units = pivots.units;
        self.entries = pivots.lower.len() + pivots.upper.len();
        self.work = pivots.work;

        let first_unit = columns.nrows() as u32;
        let column_of = |(i, &slot): (usize, &u32)| match slot {
            NONE => first_unit + i as u32,
            slot => chosen[slot as usize],
        };
        let by_row: Vec<u32> = pivots
            .slot_of_row
            .iter()
            .enumerate()
            .map(column_of)
            .collect();
        *chosen = by_row;

        self.l_order.reset(&pivots.order);
        self.u_order.reset(&pivots.order);
        self.l_columns
            .fill(m, 0, pivots.lower.iter().map(|&(i, k, v)| (k, i, v)));
        self.l_rows.fill(m, 0, pivots.lower.iter().copied());
        self.l_columns.list_busy(&pivots.order);
        self.l_rows.list_busy(&pivots.order);
        self.u_columns
            .fill(m, 0, pivots.upper.iter().map(|&(i, k, v)| (k, i, v)));
        self.u_rows
            .fill(m, ROOM_FOR_UPDATES, pivots.upper.iter().copied());
        self.inverse_diagonal.clear();
        self.inverse_diagonal
            .extend(pivots.diagonal.iter().map(|d| 1.0 / d));
        self.etas.clear();
        self.eta_rows.clear();
        self.marks.resize(m / 64 + 1, 0);
        self.spike_entries = 0;
        self.summed_burden = 0.0;
    }

    /// A copy of the factors, without the workspace in which they were found.
    pub fn saved(&mut self) -> Self {
        let workspace = std::mem::take(&mut self.workspace);
        let copy = self.clone();
        self.workspace = workspace;
        copy
    }

    pub fn restore(&mut self, saved: &Self) {
        *self = Self {
            workspace: std::mem::take(&mut self.workspace),
            ..saved.clone()
        };
    }

    pub fn updates(&self) -> usize {
        self.eta_rows.len()
    }

    pub fn entries(&self) -> usize {
        self.entries
    }

    /// Roughly how many entries the last factorization touched.
    pub fn factor_work(&self) -> usize {
        self.work
    }

    /// Roughly how many more entries a solve touches now than before any update.
    pub fn update_burden(&self, density: f64) -> f64 {
        // The share of the added entries that a vector of this density meets.
        let following = (2.0 * density).min(1.0);
        self.etas.nonzeros() as f64 * (0.5 + 0.5 * following)
            + self.spike_entries as f64 * following
            + WORK_PER_UPDATE * self.updates() as f64
    }

    fn stays_sparse(x: &WorkVector) -> bool {
        x.density.max(x.count as f64 / x.values.len() as f64) < SPARSE_SOLVE
    }

    /// Replaces `x` by `B⁻¹x`.
    pub fn solve(&mut self, x: &mut WorkVector, purpose: Purpose) {
        let sparse = Self::stays_sparse(x);
        if sparse {
            self.l_columns
                .follow(x, &self.l_order, Direction::Forward, None, &mut self.marks);
        } else {
            self.l_columns.sweep_busy(&mut x.values, Direction::Forward);
        }
        for (k, &row) in self.eta_rows.iter().enumerate() {
            let change = self.etas.row_dot(k, &x.values);
            if !sparse {
                x.values[row as usize] += change;
            } else if change != 0.0 {
                x.add(row as usize, change);
            }
        }
        if purpose == Purpose::Update {
            if !sparse {
                x.reindex();
            }
            save(x, &mut self.spike);
        }
        let diagonal = &self.inverse_diagonal;
        if sparse {
            self.u_columns.follow(
                x,
                &self.u_order,
                Direction::Backward,
                Some(diagonal),
                &mut self.marks,
            );
        } else {
            let rows = self.u_order.rows()[self.units..].iter().rev();
            self.u_columns.sweep(&mut x.values, rows, Some(diagonal));
            x.reindex();
        }
        x.record_density();
    }

    /// Replaces `x` by `B⁻ᵀx`.
    pub fn solve_transposed(&mut self, x: &mut WorkVector, purpose: Purpose) {
        let diagonal = &self.inverse_diagonal;
        if x.count < FEW_NONZEROS || Self::stays_sparse(x) {
            self.u_rows.follow(
                x,
                &self.u_order,
                Direction::Forward,
                Some(diagonal),
                &mut self.marks,
            );
        } else {
            self.u_rows
                .sweep(&mut x.values, self.u_order.rows().iter(), Some(diagonal));
            x.reindex();
        }
        if purpose == Purpose::Update {
            save(x, &mut self.partial_row);
        }
        let sparse = Self::stays_sparse(x);
        for (k, &row) in self.eta_rows.iter().enumerate().rev() {
            let value = x.values[row as usize];
            if value.abs() <= super::NEGLIGIBLE {
                continue;
            }
            if sparse {
                for (i, eta) in self.etas.row(k) {
                    x.add(i, eta * value);
                }
            } else {
                for (i, eta) in self.etas.row(k) {
                    x.values[i] += eta * value;
                }
            }
        }
        if sparse {
            self.l_rows
                .follow(x, &self.l_order, Direction::Backward, None, &mut self.marks);
        } else {
            self.l_rows.sweep_busy(&mut x.values, Direction::Backward);
            x.reindex();
        }
        x.record_density();
    }

    /// Replaces the column of `row`. The new column and the unit vector of `row`
    /// must be the last ones solved for [`Purpose::Update`], and `pivot` is the
    /// solved column's entry in that row.
    pub fn update(&mut self, row: usize, pivot: f64) {
        let p = row as u32;
        for &i in self.u_columns.pattern(row) {
            self.u_rows.remove(i as usize, p);
        }
        for &k in self.u_rows.pattern(row) {
            self.u_columns.remove(k as usize, p);
        }
        self.u_rows.empty(row);
        self.spike.retain(|&(i, _)| i != p);
        self.u_columns.replace(row, &self.spike);
        for &(i, value) in &self.spike {
            self.u_rows.insert(i as usize, p, value);
        }
        self.spike_entries += self.spike.len();

        let old_diagonal = 1.0 / self.inverse_diagonal[row];
        let others = self.partial_row.iter().filter(|&&(i, _)| i != p);
        self.etas
            .push_row(others.map(|&(i, v)| (i as usize, v * old_diagonal)));
        self.eta_rows.push(p);
        self.inverse_diagonal[row] /= pivot;
        self.u_order.move_to_end(row);
        self.marks.resize(self.u_order.rows().len() / 64 + 1, 0);
    }
}

fn save(x: &WorkVector, into: &mut Vec<(u32, f64)>) {
    into.clear();
    let kept = x.entries().filter(|(_, v)| v.abs() > super::NEGLIGIBLE);
    into.extend(kept.map(|(i, v)| (i as u32, v)));
}

#[cfg(test)]
mod tests;
