//! Writes the columns and rows of a form, and invents their names.

use super::{Distance, Image, Shape, suffixed};
use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, LinearProblem, ListedNames, Names, UniqueNames};

pub(super) struct Draft {
    shape: Shape,
    column_names: UniqueNames,
    row_names: UniqueNames,
    pub names: ListedNames,
    pub distances: Vec<Distance>,
    pub a: SparseMatrix,
    pub b: Vec<f64>,
    pub origins: Vec<Option<(usize, f64)>>,
}

/// A sum that the model limits: one of its rows, or a variable with two bounds.
struct Limited {
    /// As in [`Distance`].
    index: usize,
    model_row: Option<usize>,
    /// The sum is this plus the terms, which are in the form's columns.
    shift: f64,
    terms: Vec<(usize, f64)>,
}

impl Draft {
    /// Also gives each of the problem's variables in terms of the columns.
    pub fn of(problem: &LinearProblem, names: &dyn Names, shape: Shape) -> (Self, Vec<Image>) {
        let mut draft = Self {
            shape,
            column_names: UniqueNames::default(),
            row_names: UniqueNames::default(),
            names: ListedNames::default(),
            distances: Vec::new(),
            a: SparseMatrix::default(),
            b: Vec::new(),
            origins: Vec::new(),
        };
        let n = problem.columns.len();
        // The user's names are claimed first, so that no invented name displaces one.
        let column_names: Vec<_> = (0..n)
            .map(|j| draft.column_names.claim(names.column(j)))
            .collect();
        let row_names: Vec<_> = (0..problem.rows.len())
            .map(|i| draft.row_names.claim(names.row(i)))
            .collect();
        let images: Vec<Image> = (0..n)
            .map(|j| draft.variable(j, &column_names[j], problem.columns[j]))
            .collect();
        for (i, name) in row_names.into_iter().enumerate() {
            let row = problem.matrix.row(i);
            let sum = Limited {
                index: n + i,
                model_row: Some(i),
                shift: row.clone().map(|(j, a)| a * images[j].shift).sum(),
                terms: row.flat_map(|(j, a)| images[j].terms(a)).collect(),
            };
            draft.constraint(name, &sum, problem.rows[i]);
        }
        for (j, bounds) in problem.columns.iter().enumerate() {
            if bounds.width().is_finite() {
                let name = draft.row_names.claim(suffixed(&column_names[j], "upper"));
                let variable = Limited {
                    index: j,
                    model_row: None,
                    shift: images[j].shift,
                    terms: vec![(images[j].column, 1.0)],
                };
                draft.inequality(name, &variable, 1.0, bounds.upper);
            }
        }
        (draft, images)
    }

    fn column(&mut self, name: String, distance: Distance) -> usize {
        self.names.columns.push(name);
        self.distances.push(distance);
        self.distances.len() - 1
    }

    fn derived_column(&mut self, name: &str, suffix: &str, distance: Distance) -> usize {
        let name = self.column_names.claim(suffixed(name, suffix));
        self.column(name, distance)
    }

    fn variable(&mut self, index: usize, name: &str, bounds: Bounds) -> Image {
        let from = |origin: f64, sign: f64| Distance {
            of: index,
            origin,
            sign,
        };
        let column = if bounds.lower == 0.0 {
            self.column(name.to_owned(), from(0.0, 1.0))
        } else if bounds.lower.is_finite() {
            self.derived_column(name, "shifted", from(bounds.lower, 1.0))
        } else if bounds.upper.is_finite() {
            self.derived_column(name, "mirrored", from(bounds.upper, -1.0))
        } else {
            let plus = self.derived_column(name, "plus", from(0.0, 1.0));
            self.derived_column(name, "minus", from(0.0, -1.0));
            plus
        };
        let Distance { origin, sign, .. } = self.distances[column];
        Image {
            shift: origin,
            sign,
            column,
            split: self.distances.len() > column + 1,
        }
    }

    fn constraint(&mut self, name: String, sum: &Limited, limits: Bounds) {
        match (limits.lower.is_finite(), limits.upper.is_finite()) {
            _ if limits.is_fixed() && self.shape == Shape::Equational => {
                self.row(name, sum, None, 1.0, limits.lower);
            }
            (true, true) => {
                let [lower, upper] =
                    ["lower", "upper"].map(|side| self.row_names.claim(suffixed(&name, side)));
                self.inequality(lower, sum, -1.0, limits.lower);
                self.inequality(upper, sum, 1.0, limits.upper);
            }
            (true, false) => self.inequality(name, sum, -1.0, limits.lower),
            (false, true) => self.inequality(name, sum, 1.0, limits.upper),
            (false, false) => {}
        }
    }

    /// `side` is 1 for `sum <= limit` and -1 for `sum >= limit`.
    fn inequality(&mut self, name: String, sum: &Limited, side: f64, limit: f64) {
        match self.shape {
            Shape::Standard => self.row(name, sum, None, side, limit),
            Shape::Equational => {
                let suffix = if side > 0.0 { "slack" } else { "surplus" };
                let distance = Distance {
                    of: sum.index,
                    origin: limit,
                    sign: -side,
                };
                let gap = self.derived_column(&name, suffix, distance);
                self.row(name, sum, Some((gap, side)), 1.0, limit);
            }
        }
    }

    /// Adds `factor` times the row of the sum plus the `gap` term, with the limit on the right.
    fn row(
        &mut self,
        name: String,
        sum: &Limited,
        gap: Option<(usize, f64)>,
        factor: f64,
        limit: f64,
    ) {
        let terms = sum.terms.iter().copied().chain(gap);
        self.a.push_row(terms.map(|(j, a)| (j, factor * a)));
        self.b.push(factor * (limit - sum.shift) + 0.0);
        self.names.rows.push(name);
        self.origins.push(sum.model_row.map(|row| (row, factor)));
    }
}
