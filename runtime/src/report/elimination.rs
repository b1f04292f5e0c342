//! The steps of an elimination, as text.

use std::fmt::{self, Display, Formatter};

use super::sheet::{Cell, Sheet};
use super::steps::equal_to;
use crate::linalg::exact::Rational;
use crate::linalg::exact::elimination::Elimination;
use crate::teach::elimination::Inversion;

impl Elimination {
    /// Writes each matrix with its pivot, under these heads, and then the rank.
    fn write_steps(&self, heads: &[String], f: &mut Formatter<'_>) -> fmt::Result {
        for (k, matrix) in self.matrices().enumerate() {
            let step = self.steps.get(k);
            let mut sheet = Sheet::default();
            sheet.push(Cell::name("row"), heads.iter().map(|head| Cell::name(head)));
            for (i, row) in matrix.iter().enumerate() {
                let is_pivot =
                    |j: usize| step.is_some_and(|step| (step.taken, step.column) == (i, j));
                let entries = row
                    .iter()
                    .enumerate()
                    .map(|(j, entry)| Cell::number(entry).marked(is_pivot(j)));
                sheet.push(Cell::name(&(i + 1).to_string()), entries);
            }
            if let Some(step) = step {
                let row = step.row + 1;
                if step.taken != step.row {
                    sheet
                        .notes
                        .push(format!("swap rows {row} and {}", step.taken + 1));
                }
                let pivot = &matrix[step.taken][step.column];
                let name = &self.names[step.column];
                sheet.notes.push(format!(
                    "divide row {row} by {pivot}, and clear {name} from the others"
                ));
            }
            writeln!(f, "{}", sheet.text())?;
        }
        writeln!(f, "rank {}", self.rank())
    }
}

impl Display for Elimination {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write_steps(&[&self.names[..], &["value".to_owned()]].concat(), f)?;
        let Some(solution) = self.solution() else {
            return writeln!(f, "no solution");
        };
        let free: Vec<(usize, Vec<Rational>)> =
            self.free_columns().zip(self.directions()).collect();
        let mut sheet = Sheet::default();
        for step in &self.steps {
            let terms = free
                .iter()
                .map(|(j, direction)| Cell::term(&direction[step.column], &self.names[*j]));
            let name = Cell::name(&self.names[step.column]);
            sheet.push(name, equal_to(&solution[step.column], terms));
        }
        f.write_str(&sheet.text())
    }
}

impl Display for Inversion {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let numbered = |letter: char| (1..=self.0.names.len()).map(move |j| format!("{letter}{j}"));
        let heads: Vec<String> = numbered('A').chain(numbered('I')).collect();
        self.0.write_steps(&heads, f)?;
        match self.inverse() {
            Some(_) => writeln!(f, "the right half is the inverse"),
            None => writeln!(f, "the matrix has no inverse"),
        }
    }
}
