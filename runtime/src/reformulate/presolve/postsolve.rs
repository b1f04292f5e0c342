//! The record of the reductions, and how each is undone on a basic solution.

use std::ops::Range;

use super::grid::Cell;
use crate::problem::{Basis, Bounds, Conclusion, LinearOutcome, LinearProblem, Place, PrimalDual};

/// Which ends of an interval a reduction supplied.
#[derive(Clone, Copy)]
pub(super) struct Sides {
    pub lower: bool,
    pub upper: bool,
}

impl Sides {
    fn holds(self, place: Place) -> bool {
        (self.lower && place == Place::Lower) || (self.upper && place == Place::Upper)
    }
}

/// `pivot * column + others = rhs`, as it stood when the column left.
pub(super) struct Equation {
    pub row: usize,
    pub column: usize,
    pub pivot: f64,
    pub rhs: f64,
    pub cost: f64,
    pub others: Range<usize>,
}

/// A row that is dropped as redundant needs no step: it stays basic, with no dual.
pub(super) enum Step {
    FixedColumn {
        column: usize,
        value: f64,
        cost: f64,
        place: Option<Place>,
        entries: Range<usize>,
    },
    /// A row put bounds on a column. `partner` is the other column of a doubleton equation.
    ImposedBounds {
        row: usize,
        column: usize,
        entry: f64,
        sides: Sides,
        partner: Option<(usize, f64)>,
    },
    ForcingRow {
        row: usize,
        place: Place,
        entries: Range<usize>,
    },
    Substitution {
        equation: Equation,
        entries: Range<usize>,
        place: Option<Place>,
    },
    SlackColumn(Equation),
    PinnedRow {
        row: usize,
        place: Place,
    },
    /// `row` was `ratio` times `kept`.
    ParallelRow {
        row: usize,
        kept: usize,
        ratio: f64,
        sides: Sides,
    },
    /// `kept` stands for itself plus `ratio` times `column`.
    MergedColumn {
        column: usize,
        kept: usize,
        ratio: f64,
        column_bounds: Bounds,
        kept_bounds: Bounds,
    },
}

#[derive(Default)]
pub(crate) struct Postsolve {
    steps: Vec<Step>,
    entries: Vec<(usize, f64)>,
    rows: Vec<usize>,
    columns: Vec<usize>,
}

/// A basic solution of the minimization, growing back to full size.
struct Restored {
    point: Vec<f64>,
    duals: Vec<f64>,
    reduced_costs: Vec<f64>,
    basis: Basis,
}

impl Postsolve {
    pub(super) fn store(&mut self, cells: impl Iterator<Item = Cell>) -> Range<usize> {
        let start = self.entries.len();
        self.entries
            .extend(cells.map(|cell| (cell.index, cell.value)));
        start..self.entries.len()
    }

    pub(super) fn push(&mut self, step: Step) {
        self.steps.push(step);
    }

    pub(super) fn keep(&mut self, rows: Vec<usize>, columns: Vec<usize>) {
        self.rows = rows;
        self.columns = columns;
    }

    /// The original index of each column of the reduced problem.
    pub fn kept_columns(&self) -> &[usize] {
        &self.columns
    }

    /// The original index of each row of the reduced problem.
    pub fn kept_rows(&self) -> &[usize] {
        &self.rows
    }

    /// Certificates are not mapped back: they become [`Conclusion::Stalled`].
    pub fn undo(
        &self,
        original: &LinearProblem,
        reduced: &LinearProblem,
        outcome: LinearOutcome,
    ) -> LinearOutcome {
        let reduced_costs = reduced.reduced_costs(&outcome.duals);
        self.undo_with(original, outcome, &reduced_costs, &[])
    }

    /// For a solution that is no vertex. Each variable and row is taken to rest on the bound that
    /// its price points to. `slopes`, if there are any, add to the original costs.
    pub fn undo_without_basis(
        &self,
        original: &LinearProblem,
        point: &PrimalDual,
        reduced_costs: &[f64],
        slopes: &[f64],
    ) -> PrimalDual {
        let places = |prices: &[f64]| {
            prices
                .iter()
                .map(|price| Place::held_by(original.sign() * price))
                .collect()
        };
        let outcome = LinearOutcome {
            conclusion: Conclusion::Optimal,
            point: point.x.clone(),
            duals: point.duals.clone(),
            basis: Basis {
                columns: places(reduced_costs),
                rows: places(&point.duals),
            },
        };
        let LinearOutcome {
            point: x, duals, ..
        } = self.undo_with(original, outcome, reduced_costs, slopes);
        PrimalDual { x, duals }
    }

    fn undo_with(
        &self,
        original: &LinearProblem,
        outcome: LinearOutcome,
        reduced_costs: &[f64],
        slopes: &[f64],
    ) -> LinearOutcome {
        let m = original.rows.len();
        let n = original.columns.len();
        let sign = original.sign();
        let mut full = Restored {
            point: vec![0.0; n],
            duals: vec![0.0; m],
            reduced_costs: (0..n)
                .map(|j| slopes.get(j).map_or(0.0, |slope| sign * slope))
                .collect(),
            basis: Basis::of_slacks(original),
        };
        for (k, &j) in self.columns.iter().enumerate() {
            full.point[j] = outcome.point[k];
            full.reduced_costs[j] = sign * reduced_costs[k];
            full.basis.columns[j] = outcome.basis.columns[k];
        }
        for (k, &i) in self.rows.iter().enumerate() {
            full.duals[i] = sign * outcome.duals[k];
            full.basis.rows[i] = outcome.basis.rows[k];
        }
        for step in self.steps.iter().rev() {
            self.undo_step(step, &mut full);
        }
        for dual in &mut full.duals {
            *dual *= sign;
        }
        let conclusion = match outcome.conclusion {
            Conclusion::Infeasible(_) | Conclusion::Unbounded(_) => Conclusion::Stalled,
            other => other,
        };
        LinearOutcome {
            conclusion,
            point: full.point,
            duals: full.duals,
            basis: full.basis,
        }
    }

    /// The original point for a point of the reduced problem.
    pub fn point(&self, columns: usize, reduced: &[f64]) -> Vec<f64> {
        let mut point = vec![0.0; columns];
        for (&j, &value) in self.columns.iter().zip(reduced) {
            point[j] = value;
        }
        for step in self.steps.iter().rev() {
            match step {
                Step::FixedColumn { column, value, .. } => point[*column] = *value,
                Step::Substitution { equation, .. } | Step::SlackColumn(equation) => {
                    self.solve(equation, &mut point)
                }
                &Step::MergedColumn {
                    column,
                    kept,
                    ratio,
                    column_bounds,
                    kept_bounds,
                } => {
                    let total = point[kept];
                    point[kept] = kept_bounds.nearest(total - ratio * column_bounds.nearest(0.0));
                    point[column] = (total - point[kept]) / ratio;
                }
                _ => {}
            }
        }
        point
    }

    fn dot(&self, entries: &Range<usize>, values: &[f64]) -> f64 {
        self.entries[entries.clone()]
            .iter()
            .map(|&(k, a)| a * values[k])
            .sum()
    }

    fn solve(&self, equation: &Equation, point: &mut [f64]) {
        point[equation.column] =
            (equation.rhs - self.dot(&equation.others, point)) / equation.pivot;
    }

    fn undo_step(&self, step: &Step, full: &mut Restored) {
        let Restored {
            point,
            duals,
            reduced_costs,
            basis,
        } = full;
        match *step {
            Step::FixedColumn {
                column,
                value,
                cost,
                place,
                ref entries,
            } => {
                point[column] = value;
                reduced_costs[column] += cost - self.dot(entries, duals);
                basis.columns[column] = place.unwrap_or(Place::held_by(reduced_costs[column]));
            }
            Step::ImposedBounds {
                row,
                column,
                entry,
                sides,
                partner,
            } if sides.holds(basis.columns[column]) => {
                // The column rests on a bound that was really the row's, so they swap roles.
                let change = std::mem::take(&mut reduced_costs[column]) / entry;
                let place =
                    std::mem::replace(&mut basis.columns[column], Place::Basic).times(entry);
                duals[row] += change;
                basis.rows[row] = place;
                if let Some((other, other_entry)) = partner {
                    reduced_costs[other] -= other_entry * change;
                    basis.columns[other] = place.times(-other_entry);
                    basis.rows[row] = Place::held_by(duals[row]);
                }
            }
            Step::ForcingRow {
                row,
                place,
                ref entries,
            } => full.price_forcing_row(row, place, &self.entries[entries.clone()]),
            Step::Substitution {
                ref equation,
                ref entries,
                place,
            } => {
                self.solve(equation, point);
                // The column is basic, so its reduced cost is zero. That gives the row's dual.
                duals[equation.row] = (equation.cost - self.dot(entries, duals)) / equation.pivot;
                basis.columns[equation.column] = Place::Basic;
                basis.rows[equation.row] = place.unwrap_or(Place::held_by(duals[equation.row]));
            }
            Step::SlackColumn(
                ref equation @ Equation {
                    row,
                    column,
                    pivot,
                    cost,
                    ..
                },
            ) => {
                self.solve(equation, point);
                reduced_costs[column] = -pivot * duals[row];
                duals[row] += cost / pivot;
                basis.columns[column] = basis.rows[row].times(-pivot);
                basis.rows[row] = Place::held_by(duals[row]);
            }
            Step::PinnedRow { row, place } if basis.rows[row] != Place::Basic => {
                basis.rows[row] = place
            }
            Step::ParallelRow {
                row,
                kept,
                ratio,
                sides,
            } if sides.holds(basis.rows[kept]) => {
                // The limit that binds came from the dropped row, which gets the dual.
                duals[row] = std::mem::take(&mut duals[kept]) / ratio;
                basis.rows[row] =
                    std::mem::replace(&mut basis.rows[kept], Place::Basic).times(ratio);
            }
            Step::ImposedBounds { .. }
            | Step::PinnedRow { .. }
            | Step::ParallelRow { .. }
            | Step::MergedColumn { .. } => {}
        }
    }
}

impl Restored {
    /// Gives the row the least dual that puts all its columns' reduced costs right.
    fn price_forcing_row(&mut self, row: usize, place: Place, entries: &[(usize, f64)]) {
        let sign = if place == Place::Lower { 1.0 } else { -1.0 };
        let needs = entries
            .iter()
            .map(|&(j, a)| (j, sign * self.reduced_costs[j] / a));
        let Some((column, need)) = needs
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|most| most.1 > 0.0)
        else {
            return;
        };
        self.duals[row] = sign * need;
        for &(j, a) in entries {
            self.reduced_costs[j] -= a * sign * need;
        }
        self.basis.columns[column] = Place::Basic;
        self.basis.rows[row] = place;
    }
}
