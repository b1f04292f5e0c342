//! The standard form and the equational form of a linear program.

use nalgebra::DVector;

use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Domain, LinearProblem, ListedNames, Names, Sense, UniqueNames};

/// The two parts of a split variable have opposite weights if their sum is below this.
const OPPOSITE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    /// `Ax <= b`.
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

/// A linear model as `max c'x + constant` over `x >= 0`, with `Ax <= b` (the standard
/// form) or `Ax = b` (the equational form). It prints as algebra.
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
    pub(crate) names: ListedNames,
    a: SparseMatrix,
    b: DVector<f64>,
    c: DVector<f64>,
    constant: f64,
    /// The model's objective per unit of the form's.
    objective_sign: f64,
    images: Vec<Image>,
    /// For each row, the model's row and the factor that it was multiplied by.
    origins: Vec<Option<(usize, f64)>>,
    model_rows: usize,
}

impl Form {
    pub(crate) fn new(problem: &LinearProblem, names: &dyn Names, shape: Shape) -> Self {
        let mut draft = Draft::new(shape);
        // The user's names are claimed first, so that no invented name displaces one.
        let column_names: Vec<_> = (0..problem.columns.len())
            .map(|j| draft.column_names.claim(names.column(j)))
            .collect();
        let row_names: Vec<_> = (0..problem.rows.len())
            .map(|i| draft.row_names.claim(names.row(i)))
            .collect();
        let images: Vec<Image> = problem
            .columns
            .iter()
            .zip(&column_names)
            .map(|(&b, name)| draft.variable(name, b))
            .collect();
        for (i, name) in row_names.into_iter().enumerate() {
            let shift: f64 = problem
                .matrix
                .row(i)
                .map(|(j, a)| a * images[j].shift)
                .sum();
            let terms: Vec<_> = problem
                .matrix
                .row(i)
                .flat_map(|(j, a)| images[j].terms(a))
                .collect();
            draft.constraint(i, name, &terms, problem.rows[i].plus(-shift));
        }
        for ((bounds, image), name) in problem.columns.iter().zip(&images).zip(&column_names) {
            if bounds.width().is_finite() {
                let name = draft.row_names.claim(suffixed(name, "upper"));
                draft.inequality(None, name, &[(image.column, 1.0)], 1.0, bounds.width());
            }
        }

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
            ..
        } = draft;
        a.columns = c.len();
        let b = DVector::from_vec(b);
        let constant = objective_sign * constant + 0.0;
        Self {
            shape,
            names,
            a,
            b,
            c,
            constant,
            objective_sign,
            images,
            origins,
            model_rows: problem.rows.len(),
        }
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
        let row = |&b: &f64| {
            Bounds::new(
                if self.shape == Shape::Standard {
                    f64::NEG_INFINITY
                } else {
                    b
                },
                b,
            )
        };
        LinearProblem {
            sense: Some(Sense::Maximize),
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

struct Draft {
    shape: Shape,
    names: ListedNames,
    column_names: UniqueNames,
    row_names: UniqueNames,
    a: SparseMatrix,
    b: Vec<f64>,
    origins: Vec<Option<(usize, f64)>>,
}

impl Draft {
    fn new(shape: Shape) -> Self {
        Self {
            shape,
            names: Default::default(),
            column_names: Default::default(),
            row_names: Default::default(),
            a: Default::default(),
            b: Default::default(),
            origins: Default::default(),
        }
    }

    fn derived_column(&mut self, name: &str, suffix: &str) -> usize {
        self.names
            .columns
            .push(self.column_names.claim(suffixed(name, suffix)));
        self.names.columns.len() - 1
    }

    fn variable(&mut self, name: &str, bounds: Bounds) -> Image {
        let plain = Image {
            shift: 0.0,
            sign: 1.0,
            column: self.names.columns.len(),
            split: false,
        };
        if bounds.lower == 0.0 {
            self.names.columns.push(name.to_owned());
            plain
        } else if bounds.lower.is_finite() {
            self.derived_column(name, "shifted");
            Image {
                shift: bounds.lower,
                ..plain
            }
        } else if bounds.upper.is_finite() {
            self.derived_column(name, "mirrored");
            Image {
                shift: bounds.upper,
                sign: -1.0,
                ..plain
            }
        } else {
            self.derived_column(name, "plus");
            self.derived_column(name, "minus");
            Image {
                split: true,
                ..plain
            }
        }
    }

    fn constraint(&mut self, origin: usize, name: String, terms: &[(usize, f64)], bounds: Bounds) {
        let row = Some(origin);
        match (bounds.lower.is_finite(), bounds.upper.is_finite()) {
            _ if bounds.is_fixed() && self.shape == Shape::Equational => {
                self.row(row, name, terms.iter().copied(), 1.0, bounds.lower);
            }
            (true, true) => {
                let [lower, upper] =
                    ["lower", "upper"].map(|side| self.row_names.claim(suffixed(&name, side)));
                self.inequality(row, lower, terms, -1.0, bounds.lower);
                self.inequality(row, upper, terms, 1.0, bounds.upper);
            }
            (true, false) => self.inequality(row, name, terms, -1.0, bounds.lower),
            (false, true) => self.inequality(row, name, terms, 1.0, bounds.upper),
            (false, false) => {}
        }
    }

    /// `side` is 1 for `terms <= rhs` and -1 for `terms >= rhs`.
    fn inequality(
        &mut self,
        origin: Option<usize>,
        name: String,
        terms: &[(usize, f64)],
        side: f64,
        rhs: f64,
    ) {
        let terms = terms.iter().copied();
        match self.shape {
            Shape::Standard => self.row(origin, name, terms, side, rhs),
            Shape::Equational => {
                let gap = self.derived_column(&name, if side > 0.0 { "slack" } else { "surplus" });
                self.row(origin, name, terms.chain([(gap, side)]), 1.0, rhs);
            }
        }
    }

    fn row(
        &mut self,
        origin: Option<usize>,
        name: String,
        terms: impl Iterator<Item = (usize, f64)>,
        factor: f64,
        rhs: f64,
    ) {
        self.a.push_row(terms.map(|(j, a)| (j, factor * a)));
        self.b.push(factor * rhs + 0.0);
        self.names.rows.push(name);
        self.origins.push(origin.map(|row| (row, factor)));
    }
}
