//! The numbers of a tableau. It always maximizes, so it negates the objective of a form that
//! minimizes.

use super::Variant;
use crate::linalg::exact::Scalar;
use crate::linalg::exact::elimination::{clear, pivot};
use crate::reformulate::textbook::Form;

/// Each row holds the form's columns, then one artificial column per original row, then the
/// right-hand side. The artificial columns stay to the end, since they show the basis inverse.
#[derive(Clone, Debug)]
pub(crate) struct Grid<T> {
    pub rows: Vec<Vec<T>>,
    pub basis: Vec<usize>,
    /// What a unit of each column adds to the objective, and last the objective, negated.
    pub gains: Vec<T>,
    pub columns: usize,
    /// The true objective, laid out as `gains` is.
    costs: Vec<T>,
    /// Whether each original row was negated.
    flipped: Vec<bool>,
    pub in_phase_one: bool,
}

impl<T: Scalar> Grid<T> {
    /// Starts from unit columns, slacks first, and from artificial ones in rows that have none. For
    /// the primal method, rows are signed so that the start is feasible. For the dual method, they
    /// are signed so that slacks are units.
    pub fn new(form: &Form, variant: Variant) -> Self {
        let m = form.a().nrows();
        let n = form.a().ncols();
        let mut counts = vec![0; n];
        for (_, j, _) in form.a().triplets() {
            counts[j] += 1;
        }
        let mut rows = Vec::new();
        let mut basis = Vec::new();
        let mut flipped = Vec::new();
        for (i, &b) in form.b().iter().enumerate() {
            let is_unit = |j: usize, a: f64| counts[j] == 1 && a.abs() == 1.0;
            let may_start = |a: f64| variant == Variant::Dual || a * b >= 0.0;
            let unit = form
                .a()
                .row(i)
                .filter(|&(j, a)| is_unit(j, a) && may_start(a))
                .max_by_key(|&(j, _)| j);
            let artificial = (n + i, if b < 0.0 { -1.0 } else { 1.0 });
            let (basic, sign) = unit.unwrap_or(artificial);
            let mut row = vec![T::default(); n + m + 1];
            for (j, a) in form.a().row(i).chain([(n + i, sign), (n + m, b)]) {
                row[j] = T::of(sign * a);
            }
            rows.push(row);
            basis.push(basic);
            flipped.push(sign < 0.0);
        }
        let sign = -form.sense().sign();
        let mut costs: Vec<T> = form.c().iter().map(|&c| T::of(sign * c)).collect();
        costs.resize(n + m, T::default());
        costs.push(T::of(-sign * form.constant()));
        let mut grid = Self {
            rows,
            basis,
            gains: Vec::new(),
            columns: n,
            costs,
            flipped,
            in_phase_one: false,
        };
        if grid.artificial_row().is_some() {
            grid.start_phase_one();
        } else {
            grid.start_phase_two();
        }
        grid
    }

    pub fn artificial_row(&self) -> Option<usize> {
        self.basis.iter().position(|&j| j >= self.columns)
    }

    /// Phase one maximizes the negated sum of the artificial variables.
    fn start_phase_one(&mut self) {
        let mut costs = vec![T::default(); self.costs.len()];
        let artificial = self.columns..costs.len() - 1;
        costs[artificial].fill(T::of(-1.0));
        self.price_out(costs);
        self.in_phase_one = true;
    }

    pub fn start_phase_two(&mut self) {
        self.price_out(self.costs.clone());
        self.in_phase_one = false;
    }

    /// Sets the gains for these costs, so that each basic column has none.
    fn price_out(&mut self, costs: Vec<T>) {
        self.gains = costs;
        for (row, &j) in self.rows.iter().zip(&self.basis) {
            clear(&mut self.gains, row, j);
        }
    }

    pub fn pivot(&mut self, row: usize, column: usize) {
        pivot(&mut self.rows, row, column);
        clear(&mut self.gains, &self.rows[row], column);
        self.basis[row] = column;
    }

    /// Adds `coefficients * x >= rhs` in nonbasic columns, with a new basic column for its surplus.
    pub fn add_cut(&mut self, coefficients: &[T], rhs: &T) {
        let n = self.columns;
        let objectives = [&mut self.gains, &mut self.costs];
        for row in self.rows.iter_mut().chain(objectives) {
            row.insert(n, T::default());
        }
        let mut row: Vec<T> = coefficients
            .iter()
            .map(|a| -a.clone())
            .chain([T::of(1.0)])
            .collect();
        row.resize(self.gains.len() - 1, T::default());
        row.push(-rhs.clone());
        self.rows.push(row);
        self.basis.push(n);
        self.columns += 1;
    }

    pub fn drop_row(&mut self, row: usize) {
        self.rows.remove(row);
        self.basis.remove(row);
    }

    pub fn rhs(&self, row: usize) -> &T {
        &self.rows[row][self.gains.len() - 1]
    }

    pub fn objective(&self) -> T {
        T::default() - self.gains[self.gains.len() - 1].clone()
    }

    pub fn is_feasible(&self) -> bool {
        (0..self.rows.len()).all(|i| self.rhs(i).sign().is_ge())
    }

    pub fn improving(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.columns).filter(|&j| self.gains[j].sign().is_gt())
    }

    /// The column of the form at which a row first has an entry.
    pub fn leading(&self, row: usize) -> Option<usize> {
        (0..self.columns).find(|&j| !self.rows[row][j].is_zero())
    }

    /// A vector over the form's columns, from one value per row.
    fn by_column(&self, value: impl Fn(usize) -> T) -> Vec<T> {
        let mut values = vec![T::default(); self.columns];
        for (i, &j) in self.basis.iter().enumerate() {
            if j < self.columns {
                values[j] = value(i);
            }
        }
        values
    }

    pub fn point(&self) -> Vec<T> {
        self.by_column(|i| self.rhs(i).clone())
    }

    /// The edge along which `column` rises.
    pub fn edge(&self, column: usize) -> Vec<T> {
        let mut edge = self.by_column(|i| -self.rows[i][column].clone());
        edge[column] = T::of(1.0);
        edge
    }

    fn by_original_row(&self, value: impl Fn(usize) -> T) -> Vec<T> {
        let signed = |(i, &flipped): (usize, &bool)| {
            if flipped {
                -value(self.columns + i)
            } else {
                value(self.columns + i)
            }
        };
        self.flipped.iter().enumerate().map(signed).collect()
    }

    /// The combination of the form's rows that gives this row.
    pub fn inverse_row(&self, row: usize) -> Vec<T> {
        self.by_original_row(|j| self.rows[row][j].clone())
    }

    pub fn prices(&self) -> Vec<T> {
        // The gain of an artificial column is its cost less the price of its row.
        let cost = if self.in_phase_one { -1.0 } else { 0.0 };
        self.by_original_row(|j| T::of(cost) - self.gains[j].clone())
    }

    /// For each row that limits `column`, how far the column can rise.
    pub fn ratios(&self, column: usize) -> Vec<(usize, T)> {
        let limiting = (0..self.rows.len()).filter(|&i| self.rows[i][column].sign().is_gt());
        limiting
            .map(|i| (i, self.rhs(i).clone() / self.rows[i][column].clone()))
            .collect()
    }

    /// For each column that can raise `row`, what it loses per unit.
    pub fn dual_ratios(&self, row: usize) -> Vec<(usize, T)> {
        let raising = (0..self.columns).filter(|&j| self.rows[row][j].sign().is_lt());
        raising
            .map(|j| (j, self.gains[j].clone() / self.rows[row][j].clone()))
            .collect()
    }
}
