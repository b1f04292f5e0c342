//! Tableaux, as text and as LaTeX.

use std::fmt::{self, Display, Formatter};

use super::sheet::{Cell, Sheet};
use crate::linalg::exact::Scalar;
use crate::solvers::textbook::tableau::Move;
use crate::teach::steps::{Run, RunEnd, Step};

use crate::problem::Sense;

/// How a [`Step`] is laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// A table of all the coefficients.
    #[default]
    Tableau,
    /// Each basic variable in terms of the others.
    Dictionary,
    /// The basis, its inverse, the prices and the reduced costs, with only the entering column.
    Revised,
}

/// The right side of an equation: `= constant + terms`.
pub(super) fn equal_to<T: Scalar>(constant: &T, terms: impl Iterator<Item = Cell>) -> Vec<Cell> {
    let mut cells = vec![Cell::symbol("="), Cell::number(constant)];
    cells.extend(terms);
    cells
}

impl<T: Scalar> Step<T> {
    /// The step as text, with its pivot in brackets.
    pub fn show(&self, style: Style) -> String {
        self.sheet(style).text()
    }

    /// The step as a LaTeX array, with its pivot boxed. It needs `amsmath`.
    pub fn to_latex(&self, style: Style) -> String {
        self.sheet(style).latex()
    }

    fn pivot_place(&self) -> Option<(usize, usize)> {
        if let Move::Primal(i, j) | Move::Dual(i, j) | Move::DriveOut(i, j) = self.next? {
            Some((i, j))
        } else {
            None
        }
    }

    /// The form's columns, and the artificial ones that are still basic.
    fn columns(&self) -> Vec<usize> {
        let count = self.grid.columns;
        let artificial = self.grid.basis.iter().copied().filter(|&j| j >= count);
        (0..count).chain(artificial).collect()
    }

    fn entry(&self, i: usize, j: usize, value: &T) -> Cell {
        Cell::number(value).marked(self.pivot_place() == Some((i, j)))
    }

    fn sheet(&self, style: Style) -> Sheet {
        let mut sheet = match style {
            Style::Tableau => self.tableau(),
            Style::Dictionary => self.dictionary(),
            Style::Revised => self.revised(),
        };
        let grid = &self.grid;
        let exchange = |i: usize, j: usize| {
            format!(
                "{} enters, {} leaves",
                self.name(j),
                self.name(grid.basis[i])
            )
        };
        let ratio_test = |ratios: Vec<(usize, T)>, column: &dyn Fn(usize) -> usize| {
            let each = ratios.iter().map(|(k, ratio)| {
                format!("{} {}", self.name(column(*k)), Cell::number(ratio).text())
            });
            format!("ratios: {}", each.collect::<Vec<_>>().join(", "))
        };
        if self.form.is_negated() && !grid.in_phase_one {
            sheet.notes.push(self.negation_note());
        }
        sheet.notes.extend(match self.next {
            None => Vec::new(),
            Some(Move::Primal(i, j)) => {
                vec![
                    ratio_test(grid.ratios(j), &|row| grid.basis[row]),
                    exchange(i, j),
                ]
            }
            Some(Move::Dual(i, j)) => {
                vec![
                    ratio_test(grid.dual_ratios(i), &|column| column),
                    exchange(i, j),
                ]
            }
            Some(Move::DriveOut(i, j)) => vec![exchange(i, j)],
            Some(Move::DropRow(i)) => {
                vec![format!(
                    "the row of {} is redundant, and is dropped",
                    self.name(grid.basis[i])
                )]
            }
            Some(Move::StartPhaseTwo) => vec!["phase one is over".to_owned()],
        });
        sheet
    }

    fn negation_note(&self) -> String {
        let verb = match self.form.sense() {
            Sense::Maximize => "minimizes",
            Sense::Minimize => "maximizes",
        };
        format!("the model {verb}, so its objective is negated here")
    }

    fn nonbasic(&self) -> Vec<usize> {
        (0..self.grid.columns)
            .filter(|j| !self.grid.basis.contains(j))
            .collect()
    }

    fn objective_name(&self) -> Cell {
        Cell::name(if self.grid.in_phase_one {
            "phase one"
        } else if self.form.is_negated() {
            "-objective"
        } else {
            "objective"
        })
    }

    fn tableau(&self) -> Sheet {
        let grid = &self.grid;
        let columns = self.columns();
        let mut sheet = Sheet::default();
        let heads = columns.iter().map(|&j| Cell::name(&self.name(j)));
        sheet.push(Cell::name("basis"), heads.chain([Cell::name("value")]));
        for (i, row) in grid.rows.iter().enumerate() {
            let basic = Cell::name(&self.name(grid.basis[i]));
            let entries = columns.iter().map(|&j| self.entry(i, j, &row[j]));
            sheet.push(basic, entries.chain([Cell::number(grid.rhs(i))]));
        }
        let costs = columns.iter().map(|&j| Cell::number(&self.costs[j]));
        let objective = Cell::number(&self.objective());
        sheet.push(self.objective_name(), costs.chain([objective]));
        sheet
    }

    fn dictionary(&self) -> Sheet {
        let grid = &self.grid;
        let mut sheet = Sheet::default();
        let nonbasic = self.nonbasic();
        for (i, row) in grid.rows.iter().enumerate() {
            let terms = nonbasic.iter().map(|&j| {
                Cell::term(&-row[j].clone(), &self.name(j))
                    .marked(self.pivot_place() == Some((i, j)))
            });
            let basic = Cell::name(&self.name(grid.basis[i]));
            sheet.push(basic, equal_to(grid.rhs(i), terms));
        }
        let terms = nonbasic
            .iter()
            .map(|&j| Cell::term(&self.costs[j], &self.name(j)));
        sheet.push(self.objective_name(), equal_to(&self.objective(), terms));
        sheet
    }

    fn revised(&self) -> Sheet {
        let grid = &self.grid;
        let entering = self.pivot_place().map(|(_, column)| column);
        let mut sheet = Sheet::default();
        let heads = self
            .form
            .names
            .rows
            .iter()
            .cloned()
            .chain(["value".to_owned()])
            .chain(entering.map(|j| self.name(j)));
        sheet.push(Cell::name("inverse"), heads.map(|head| Cell::name(&head)));
        for (i, row) in self.inverse().iter().enumerate() {
            let cells = row
                .iter()
                .chain([grid.rhs(i)])
                .map(Cell::number)
                .chain(entering.map(|j| self.entry(i, j, &grid.rows[i][j])));
            sheet.push(Cell::name(&self.name(grid.basis[i])), cells);
        }
        let last = self
            .prices()
            .into_iter()
            .chain([self.objective()])
            .chain(entering.map(|j| self.costs[j].clone()));
        sheet.push(Cell::name("prices"), last.map(|value| Cell::number(&value)));
        let cost = |j: usize| format!("{} {}", self.name(j), Cell::number(&self.costs[j]).text());
        let costs: Vec<String> = self.nonbasic().into_iter().map(cost).collect();
        if !costs.is_empty() {
            sheet
                .notes
                .push(format!("reduced costs: {}", costs.join(", ")));
        }
        sheet
    }
}

impl<T: Scalar> Run<T> {
    /// Every step as text, and how the run ended.
    pub fn show(&self, style: Style) -> String {
        let end = match self.end() {
            RunEnd::Optimal => "optimal",
            RunEnd::Infeasible => "infeasible",
            RunEnd::Unbounded => "unbounded",
            RunEnd::Cycling => "cycling: this tableau came before",
        };
        let steps: Vec<String> = self.steps.iter().map(|step| step.show(style)).collect();
        format!("{}{end}\n", steps.join("\n"))
    }

    /// Every step as a displayed LaTeX array.
    pub fn to_latex(&self, style: Style) -> String {
        self.steps
            .iter()
            .map(|step| format!("\\[\n{}\\]\n", step.to_latex(style)))
            .collect()
    }
}

impl<T: Scalar> Display for Step<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.show(Style::Tableau))
    }
}

impl<T: Scalar> Display for Run<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.show(Style::Tableau))
    }
}
