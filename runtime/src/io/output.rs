//! A model in the terms of the LP and MPS formats, which is what their writers are given.

use super::kept::{Kept, KeptSemi};
use super::numbers::check_limits;
use crate::eval::{Evaluation, Product};
use crate::linalg::SparseMatrix;
use crate::outcome::Error;
use crate::problem::{Bounds, Domain, LinearProblem, Literal, Names, UniqueNames};
use crate::reformulate::lowering::{Formulation, Lowered};
use crate::solve::{WrittenLogic, requirements};
use crate::stated::{Level, ObjectiveKind, Sos, Stated};

/// Readers disagree on a constant in the objective, so it is the cost of this column, fixed at one.
pub(super) const CONSTANT_COLUMN: &str = "_objective_constant";

/// For whoever edits the file.
pub(super) const ON_IMPLIED_BOUNDS: &str =
    "The model implies the next bound, and a big-M rests on it. After an edit, check both.";

pub(super) struct Column {
    pub name: String,
    pub bounds: Bounds,
    pub domain: Domain,
    /// Whether it may also be zero.
    pub is_semi: bool,
    /// Whether it has a bound that the model does not declare.
    pub is_newly_bounded: bool,
}

#[derive(Clone)]
pub(super) struct Row {
    pub name: String,
    pub limits: Bounds,
    /// The limits hold only if this is true.
    pub switch: Option<Literal>,
    pub products: Vec<Product>,
}

pub(super) struct Set {
    pub name: String,
    pub order: Sos,
    pub members: Vec<usize>,
}

pub(super) struct Output {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// The linear terms of the rows.
    pub matrix: SparseMatrix,
    /// By priority, without constants. There is at least one.
    pub objectives: Vec<Level>,
    pub objective_products: Vec<Product>,
    pub sets: Vec<Set>,
}

/// A problem whose terms are at most quadratic, multiplied out.
struct Expanded {
    linear: LinearProblem,
    objective_products: Vec<Product>,
    row_products: Vec<Vec<Product>>,
}

impl Expanded {
    fn of(model: &Stated, lowered: &Lowered, format: &str) -> Result<Self, Error> {
        let problem = lowered.problem();
        if model.is_linear() {
            return Ok(Self {
                linear: problem.clone(),
                objective_products: Vec::new(),
                row_products: vec![Vec::new(); problem.rows.len()],
            });
        }
        let refusal = |place: &str| {
            Error::unsupported(format!(
                "{format} takes linear and quadratic terms only, but {place} has others"
            ))
        };
        if model.objective != ObjectiveKind::Quadratic {
            return Err(refusal("the objective"));
        }
        let mut evaluation = Evaluation::new(problem, &model.graph);
        let row_products = evaluation
            .row_products()
            .map_err(|row| refusal(&lowered.describe_row(row)))?;
        requirements::readable_formulas(model, format)?;
        let (mut linear, hessian) = evaluation.quadratic_form();

        let mut constants = vec![0.0; problem.rows.len()];
        linear.matrix = evaluation
            .jacobian(&vec![0.0; problem.columns.len()], &mut constants)
            .without_zeros();
        for (limits, constant) in linear.rows.iter_mut().zip(&constants) {
            *limits = limits.plus(-constant);
        }
        for indicator in &mut linear.indicators {
            indicator.limits = indicator.limits.plus(-constants[indicator.row]);
        }
        let product = |(i, j, value)| Product::new(i, j, if i == j { 0.5 * value } else { value });
        Ok(Self {
            linear,
            objective_products: Product::merged(hessian.triplets().map(product).collect()),
            row_products,
        })
    }
}

impl Output {
    /// `format` names the format in an error.
    pub fn of(
        model: &Stated,
        names: &dyn Names,
        logic: WrittenLogic,
        format: &str,
    ) -> Result<Self, Error> {
        requirements::no_lazy_rows(model, format)?;
        let (kept, formulation) = match logic {
            WrittenLogic::Usual => (Kept::of(model), Formulation::BigM),
            WrittenLogic::Indicators => (Kept::of(model), Formulation::Indicators),
            WrittenLogic::BigM => (Kept::default(), Formulation::BigM),
        };
        let rest = kept.rest_of(model);
        let lowered = Lowered::new(&rest, Box::new(names), formulation);
        let Expanded {
            linear,
            objective_products,
            row_products,
        } = Expanded::of(&rest, &lowered, format)?;
        if !objective_products.is_empty() {
            requirements::one_objective(model, "a file with a quadratic objective")?;
        }
        let rows = rows_of(&linear, row_products, &lowered);
        let limits: Vec<Bounds> = rows.iter().map(|row| row.limits).collect();
        check_limits(&linear.columns, &limits, &lowered).map_err(Error::unsupported)?;

        let first = Level::of(&linear);
        let mut output = Self {
            columns: columns_of(&linear, &lowered),
            rows: Vec::new(),
            matrix: SparseMatrix::default(),
            objectives: [first]
                .into_iter()
                .chain(model.later_objectives.iter().cloned())
                .collect(),
            objective_products,
            sets: Vec::new(),
        };
        output.add_constant_column();
        output.matrix.columns = output.columns.len();
        let left_out = kept.rows();
        for (i, row) in rows.into_iter().enumerate() {
            if row.switch.is_some() && !row.products.is_empty() {
                return Err(Error::unsupported(format!(
                    "{}: {format} has no logic on quadratic terms",
                    lowered.describe_row(i)
                )));
            }
            if left_out.binary_search(&i).is_err() {
                output.add_row(row, linear.matrix.row(i));
            }
        }
        for semi in &kept.semis {
            output.columns[semi.column].open_gap(semi);
        }
        for set in kept.sets {
            output.sets.push(Set {
                name: names.row(set.row),
                order: set.order,
                members: set.members,
            });
        }
        Ok(output)
    }

    fn add_constant_column(&mut self) {
        let mut is_needed = false;
        for level in self
            .objectives
            .iter_mut()
            .filter(|level| level.constant != 0.0)
        {
            level
                .terms
                .push((self.columns.len(), std::mem::take(&mut level.constant)));
            is_needed = true;
        }
        if is_needed {
            self.columns.push(Column::new(
                CONSTANT_COLUMN.to_owned(),
                Bounds::fixed(1.0),
                Domain::Real,
            ));
        }
    }

    /// Not every reader takes a range on a quadratic row, so that becomes two rows.
    fn add_row(&mut self, row: Row, terms: impl Iterator<Item = (usize, f64)> + Clone) {
        let sides = if row.products.is_empty() {
            vec![row]
        } else {
            row.sides()
        };
        for side in sides {
            self.matrix.push_row(terms.clone());
            self.rows.push(side);
        }
    }

    /// The columns' names in a format's spelling, each different.
    pub fn column_names(&self, legal: fn(&str) -> String) -> Vec<String> {
        let mut unique = UniqueNames::default();
        self.columns
            .iter()
            .map(|column| unique.claim(legal(&column.name)))
            .collect()
    }
}

impl Column {
    fn new(name: String, bounds: Bounds, domain: Domain) -> Self {
        Self {
            name,
            bounds,
            domain,
            is_semi: false,
            is_newly_bounded: false,
        }
    }

    /// The bounds so far hold zero, and may be tighter than those of the `semi` constraint.
    fn open_gap(&mut self, semi: &KeptSemi) {
        let mut within = semi.bounds.intersect(self.bounds);
        if self.domain == Domain::Integer {
            within = within.whole();
        }
        if within.is_empty() {
            self.bounds = Bounds::fixed(0.0);
        } else if self.domain == Domain::Integer && within.lower == 1.0 {
            self.bounds = Bounds::new(0.0, within.upper);
        } else {
            self.bounds = within;
            self.is_semi = true;
        }
    }
}

impl Row {
    /// Itself, or the two sides of a range.
    pub fn sides(&self) -> Vec<Self> {
        let Bounds { lower, upper } = self.limits;
        if lower == upper || lower == f64::NEG_INFINITY || upper == f64::INFINITY {
            return vec![self.clone()];
        }
        let side = |suffix: &str, limits| Self {
            name: format!("{}_{suffix}", self.name),
            limits,
            ..self.clone()
        };
        vec![
            side("low", Bounds::new(lower, f64::INFINITY)),
            side("high", Bounds::at_most(upper)),
        ]
    }
}

fn columns_of(problem: &LinearProblem, lowered: &Lowered) -> Vec<Column> {
    let column = |j: usize| Column::new(lowered.column(j), problem.columns[j], problem.domains[j]);
    let mut columns: Vec<Column> = (0..problem.columns.len()).map(column).collect();
    for &j in lowered.newly_bounded() {
        columns[j].is_newly_bounded = true;
    }
    columns
}

fn rows_of(problem: &LinearProblem, products: Vec<Vec<Product>>, names: &dyn Names) -> Vec<Row> {
    let row = |(i, products)| Row {
        name: names.row(i),
        limits: problem.rows[i],
        switch: None,
        products,
    };
    let mut rows: Vec<Row> = products.into_iter().enumerate().map(row).collect();
    for indicator in &problem.indicators {
        rows[indicator.row].limits = indicator.limits;
        rows[indicator.row].switch = Some(indicator.switch);
    }
    rows
}
