//! Gauss-Jordan elimination in fractions, with every step kept.

use super::{Arithmetic, Rational, Scalar};

/// Divides a row by its entry in `column`, and clears that column in all the other rows.
pub(crate) fn pivot<T: Scalar>(rows: &mut [Vec<T>], row: usize, column: usize) {
    let mut own = std::mem::take(&mut rows[row]);
    let divisor = own[column].clone();
    for entry in own.iter_mut().filter(|entry| !entry.is_zero()) {
        *entry = entry.clone() / divisor.clone();
    }
    for other in rows.iter_mut().filter(|other| !other.is_empty()) {
        clear(other, &own, column);
    }
    rows[row] = own;
}

/// Subtracts the multiple of `unit`, whose entry in `column` is one, that clears that column.
pub(crate) fn clear<T: Scalar>(row: &mut [T], unit: &[T], column: usize) {
    let factor = row[column].clone();
    if !factor.is_zero() {
        for (entry, u) in row.iter_mut().zip(unit).filter(|(_, u)| !u.is_zero()) {
            *entry = entry.less(&factor, u);
        }
    }
}

/// One pivot of an [`Elimination`].
#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// The row that is brought up to `row`, and the column that it clears.
    pub taken: usize,
    pub row: usize,
    pub column: usize,
    pub matrix: Vec<Vec<Rational>>,
}

/// A system `Ax = b` brought to reduced row echelon form. It prints every step.
///
/// ```
/// let steps = optiform::model! { var x, y; x + y == 3; x - y == 1; }.eliminate()?;
/// assert_eq!(steps.solution().unwrap(), [2, 1].map(optiform::Rational::from));
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Elimination {
    pub(crate) names: Vec<String>,
    pub(crate) start: Vec<Vec<Rational>>,
    pub(crate) steps: Vec<Step>,
}

impl Elimination {
    /// The columns that have `names` are eliminated. Those after them are right-hand sides.
    pub(crate) fn new(start: Vec<Vec<Rational>>, names: Vec<String>) -> Self {
        let mut matrix = start.clone();
        let mut steps = Vec::new();
        for column in 0..names.len() {
            let row = steps.len();
            if let Some(taken) = (row..matrix.len()).find(|&i| !matrix[i][column].is_zero()) {
                matrix.swap(row, taken);
                pivot(&mut matrix, row, column);
                steps.push(Step {
                    taken,
                    row,
                    column,
                    matrix: matrix.clone(),
                });
            }
        }
        Self {
            names,
            start,
            steps,
        }
    }

    /// The matrix with its right-hand side: at the start, and after each pivot.
    pub fn matrices(&self) -> impl Iterator<Item = &[Vec<Rational>]> {
        std::iter::once(&*self.start).chain(self.steps.iter().map(|step| &*step.matrix))
    }

    pub(crate) fn reduced(&self) -> &[Vec<Rational>] {
        self.steps.last().map_or(&self.start, |step| &step.matrix)
    }

    /// The rank of `A`.
    pub fn rank(&self) -> usize {
        self.steps.len()
    }

    /// The solution whose free variables are zero, or `None` if the equations contradict each
    /// other.
    pub fn solution(&self) -> Option<Vec<Rational>> {
        let n = self.names.len();
        self.reduced()[self.rank()..]
            .iter()
            .all(|row| row[n].is_zero())
            .then(|| self.column_by_variable(n))
    }

    /// One direction per free variable. Every solution is [`solution`](Self::solution) plus a
    /// combination of them.
    pub fn directions(&self) -> Vec<Vec<Rational>> {
        let direction = |free: usize| {
            let mut direction: Vec<Rational> = self
                .column_by_variable(free)
                .into_iter()
                .map(|entry| -entry)
                .collect();
            direction[free] = 1.into();
            direction
        };
        self.free_columns().map(direction).collect()
    }

    pub(crate) fn free_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(|&j| self.steps.iter().all(|step| step.column != j))
    }

    fn column_by_variable(&self, column: usize) -> Vec<Rational> {
        let mut values = vec![Rational::default(); self.names.len()];
        for step in &self.steps {
            values[step.column] = self.reduced()[step.row][column].clone();
        }
        values
    }
}
