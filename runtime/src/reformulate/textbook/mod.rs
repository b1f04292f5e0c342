//! The standard form and the equational form of a linear program.

mod draft;

use nalgebra::DVector;

use super::substitution::Substitution;
use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, LinearProblem, ListedNames, Names, Sense};
use draft::Draft;

/// The two parts of a split variable have opposite weights if their sum is below this.
const OPPOSITE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    /// `Ax <= b` in a maximization, and `Ax >= b` in a minimization.
    Standard,
    /// `Ax = b`.
    Equational,
}

/// A model's variable, as `shift + sign * x[column]`, less `x[column + 1]` if it is split.
#[derive(Clone, Copy, Debug)]
struct Image {
    shift: f64,
    sign: f64,
    column: usize,
    split: bool,
}

impl Image {
    fn terms(self, factor: f64) -> impl Iterator<Item = (usize, f64)> {
        [
            (self.column, self.sign * factor),
            (self.column + 1, -factor),
        ]
        .into_iter()
        .take(1 + usize::from(self.split))
    }
}

/// What a form's column stands for: how far a variable or a row's activity is from `origin`, on
/// the side that `sign` gives.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Distance {
    /// The model's variables count first, and then its rows.
    pub of: usize,
    origin: f64,
    pub sign: f64,
}

impl Distance {
    /// `values` are the variables, and then the rows' activities.
    pub fn at(self, values: &[f64]) -> f64 {
        (self.sign * (values[self.of] - self.origin)).max(0.0) + 0.0
    }
}

/// A linear model as `max c'x + constant` over `x >= 0`, with `Ax <= b` (the standard
/// form) or `Ax = b` (the equational form). [`minimizing`](Self::minimizing) turns it round. It
/// prints as algebra.
///
/// ```
/// let model = optiform::model! { var x; minimize x; floor: x >= -4; };
/// let form = model.equational_form()?;
/// assert_eq!(form.column_names(), ["x_plus", "x_minus", "floor_surplus"]);
/// assert_eq!(form.model_point(&[0.0, 4.0, 0.0]), Some(vec![-4.0]));
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Form {
    pub(crate) shape: Shape,
    pub(crate) sense: Sense,
    pub(crate) names: ListedNames,
    /// By column.
    pub(crate) distances: Vec<Distance>,
    a: SparseMatrix,
    b: DVector<f64>,
    c: DVector<f64>,
    constant: f64,
    /// The model's objective per unit of the form's.
    objective_sign: f64,
    has_objective: bool,
    images: Vec<Image>,
    /// For each row, the model's row and the factor that it was multiplied by.
    pub(crate) origins: Vec<Option<(usize, f64)>>,
    model_rows: usize,
}

impl Form {
    pub(crate) fn new(problem: &LinearProblem, names: &dyn Names, shape: Shape) -> Self {
        let (draft, images) = Draft::of(problem, names, shape);
        let objective_sign = -problem.sign();
        let mut c = DVector::zeros(draft.names.columns.len());
        let mut constant = problem.offset;
        for (&cost, image) in problem.cost.iter().zip(&images) {
            constant += cost * image.shift;
            for (j, value) in image.terms(objective_sign * cost) {
                c[j] += value;
            }
        }
        let Draft {
            names,
            mut a,
            b,
            origins,
            distances,
            ..
        } = draft;
        a.columns = c.len();
        let b = DVector::from_vec(b);
        let constant = objective_sign * constant + 0.0;
        Self {
            shape,
            sense: Sense::Maximize,
            names,
            distances,
            a,
            b,
            c,
            constant,
            objective_sign,
            has_objective: problem.sense.is_some(),
            images,
            origins,
            model_rows: problem.rows.len(),
        }
    }

    /// The same form for a book that minimizes: `min c'x` with `Ax >= b`, or with `Ax = b`. Its
    /// tableaux minimize too, so a column improves if its reduced cost is negative.
    ///
    /// ```
    /// let model = optiform::model! { var x, y >= 0; minimize 2 * x + y; need: x + y >= 3; };
    /// let form = model.standard_form()?.minimizing();
    /// assert_eq!(form.to_string(), "minimize 2 x + y\nsubject to\n  need: x + y >= 3\n  x, y >= 0\n");
    /// # Ok::<(), optiform::Error>(())
    /// ```
    #[must_use]
    pub fn minimizing(mut self) -> Self {
        if self.sense == Sense::Minimize {
            return self;
        }
        let negate = |value: &mut f64| *value = 0.0 - *value;
        self.sense = Sense::Minimize;
        for value in self
            .c
            .iter_mut()
            .chain([&mut self.constant, &mut self.objective_sign])
        {
            negate(value);
        }
        if self.shape == Shape::Standard {
            let factors = self.origins.iter_mut().flatten().map(|(_, factor)| factor);
            for value in self
                .a
                .values
                .iter_mut()
                .chain(self.b.iter_mut())
                .chain(factors)
            {
                negate(value);
            }
        }
        self
    }

    /// Whether the form maximizes or minimizes.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// Whether its objective is the negative of the model's.
    pub(crate) fn is_negated(&self) -> bool {
        self.has_objective && self.objective_sign < 0.0
    }

    /// The name of a tableau's column. An artificial one for each row follows the form's own.
    pub(crate) fn tableau_column_name(&self, column: usize) -> String {
        match column.checked_sub(self.names.columns.len()) {
            None => self.names.columns[column].clone(),
            Some(row) => suffixed(&self.names.rows[row], "artificial"),
        }
    }

    /// The model's variables in terms of the columns.
    pub(crate) fn substitution(&self) -> Substitution {
        let mut substitution = Substitution::over(self.c.len());
        for image in &self.images {
            substitution.push(image.shift, image.terms(1.0));
        }
        substitution
    }

    /// The matrix. [`SparseMatrix::to_dense`] gives it as a nalgebra matrix.
    pub fn a(&self) -> &SparseMatrix {
        &self.a
    }

    /// The right-hand sides.
    pub fn b(&self) -> &DVector<f64> {
        &self.b
    }

    /// The objective's coefficients.
    pub fn c(&self) -> &DVector<f64> {
        &self.c
    }

    /// The objective's constant.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// The name of each column.
    pub fn column_names(&self) -> &[String] {
        &self.names.columns
    }

    /// The name of each row.
    pub fn row_names(&self) -> &[String] {
        &self.names.rows
    }

    /// The model's objective, for a value of the form's objective with its constant.
    pub fn model_objective(&self, value: f64) -> f64 {
        self.objective_sign * value
    }

    /// The model's variables in declaration order, or `None` unless `point` has one
    /// value per column.
    pub fn model_point(&self, point: &[f64]) -> Option<Vec<f64>> {
        let value =
            |image: &Image| image.shift + image.terms(1.0).map(|(j, a)| a * point[j]).sum::<f64>();
        (point.len() == self.c.len()).then(|| self.images.iter().map(value).collect())
    }

    pub(crate) fn model_direction(&self, direction: &[f64]) -> Vec<f64> {
        self.images
            .iter()
            .map(|image| image.terms(1.0).map(|(j, a)| a * direction[j]).sum())
            .collect()
    }

    /// The last of these `>=` cuts in the model's variables, unless it tells a split variable's
    /// parts apart. Each is over the equational form's columns, and then the surpluses of the cuts
    /// before it.
    pub(crate) fn model_cut(&self, cuts: &[(Vec<f64>, f64)]) -> Option<(Vec<f64>, f64)> {
        let ((mut weights, mut least), earlier) = cuts
            .split_last()
            .map(|(last, earlier)| (last.clone(), earlier))?;
        for (coefficients, rhs) in earlier.iter().rev() {
            let weight = weights.pop()?;
            crate::linalg::axpy(weight, coefficients, &mut weights);
            least += weight * rhs;
        }
        let own = self
            .images
            .last()
            .map_or(0, |image| image.column + 1 + usize::from(image.split));
        for (i, slack, side) in self.a.triplets().filter(|entry| entry.1 >= own) {
            let weight = weights[slack] / side;
            for (j, a) in self.a.row(i) {
                weights[j] -= weight * a;
            }
            least -= weight * self.b[i];
        }
        let coefficient = |image: &Image| {
            least += weights[image.column] * image.sign * image.shift;
            (!image.split || (weights[image.column] + weights[image.column + 1]).abs() < OPPOSITE)
                .then_some(weights[image.column] * image.sign)
        };
        Some((
            self.images.iter().map(coefficient).collect::<Option<_>>()?,
            least,
        ))
    }

    /// The duals of the model's constraints in order, or `None` unless `duals` has one
    /// value per row.
    pub fn model_duals(&self, duals: &[f64]) -> Option<Vec<f64>> {
        let mut mapped = vec![0.0; self.model_rows];
        for (origin, dual) in self.origins.iter().zip(duals) {
            if let Some((row, factor)) = *origin {
                mapped[row] += self.objective_sign * factor * dual;
            }
        }
        (duals.len() == self.b.len()).then_some(mapped)
    }

    pub(crate) fn to_problem(&self) -> LinearProblem {
        let row = |&b: &f64| match (self.shape, self.sense) {
            (Shape::Equational, _) => Bounds::fixed(b),
            (Shape::Standard, Sense::Maximize) => Bounds::NONPOSITIVE.plus(b),
            (Shape::Standard, Sense::Minimize) => Bounds::NONNEGATIVE.plus(b),
        };
        LinearProblem {
            sense: Some(self.sense),
            cost: self.c.as_slice().to_vec(),
            offset: self.constant,
            matrix: self.a.clone(),
            columns: vec![Bounds::NONNEGATIVE; self.c.len()],
            rows: self.b.iter().map(row).collect(),
            domains: vec![Domain::Real; self.c.len()],
            ..LinearProblem::default()
        }
    }
}

/// `ship["a"]` with `plus` is `ship_plus["a"]`.
pub(crate) fn suffixed(name: &str, suffix: &str) -> String {
    let (stem, key) = name.split_at(name.find('[').unwrap_or(name.len()));
    format!("{stem}_{suffix}{key}")
}
