//! The tableau method step by step, in the names of a form.

use std::sync::Arc;

use crate::linalg::exact::{Arithmetic, Rational, Scalar};

use crate::outcome::Error;
use crate::problem::Sense;
use crate::reformulate::textbook::Form;
use crate::solve::tableau::{grid, too_many_bases};
use crate::solvers::PivotRule;
use crate::solvers::textbook::tableau::{Bases, Grid, Move, Stop, Variant, enumerate, run};

/// The most numbers that the steps of one run may hold together.
pub(super) const MOST_KEPT: usize = 5_000_000;

/// One tableau of a [`Form`], in `f64` or [`Rational`]. It prints as a table.
///
/// ```
/// use optiform::Rational;
///
/// let model = optiform::model! { var x, y >= 0; maximize 2 * x + y; room: 3 * x + y <= 4; };
/// let first = model.equational_form()?.tableau::<Rational>()?;
/// assert_eq!(first.pivot("x", "room_slack")?.objective().to_string(), "8/3");
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Step<T> {
    pub(crate) grid: Grid<T>,
    pub(crate) form: Arc<Form>,
    /// What a run did next.
    pub(crate) next: Option<Move>,
    /// The gain of each of the grid's columns, in the sense of the form.
    pub(crate) costs: Vec<T>,
}

/// How a run of the tableau method ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RunEnd {
    /// No column improves, and no variable is negative.
    Optimal,
    /// Phase one ended above zero, or a row cannot hold.
    Infeasible,
    /// A column improves, and no row limits it.
    Unbounded,
    /// The last tableau is one that came before.
    Cycling,
}

/// Every tableau of a run. It prints them all, each with its ratio test and pivot.
///
/// ```
/// use optiform::{Rational, RunEnd, solvers::PivotRule};
///
/// let model = optiform::model! {
///     var x, y >= 0;
///     maximize x + 2 * y;
///     room: x + y <= 4;
///     cap: y <= 3;
/// };
/// let run = model.equational_form()?.tableau::<Rational>()?.run(PivotRule::Dantzig)?;
/// assert_eq!((run.end(), run.pivots()), (RunEnd::Optimal, 2));
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Run<T> {
    pub(crate) steps: Vec<Step<T>>,
    end: RunEnd,
}

impl<T> Run<T> {
    /// The tableaux, from first to last.
    pub fn steps(&self) -> &[Step<T>] {
        &self.steps
    }

    /// The last tableau.
    pub fn last(&self) -> &Step<T> {
        &self.steps[self.steps.len() - 1]
    }

    /// The number of pivots.
    pub fn pivots(&self) -> usize {
        self.steps
            .iter()
            .filter(|step| {
                matches!(
                    step.next,
                    Some(Move::Primal(..) | Move::Dual(..) | Move::DriveOut(..))
                )
            })
            .count()
    }

    /// How the run ended.
    pub fn end(&self) -> RunEnd {
        self.end
    }
}

/// Step by step.
impl Form {
    fn step<T: Scalar>(&self, variant: Variant) -> Result<Step<T>, Error> {
        Ok(Step::new(
            grid(self, variant)?,
            Arc::new(self.clone()),
            None,
        ))
    }

    /// A number from a grid, which always maximizes, in the form's own sense.
    fn in_own_sense<T: Scalar>(&self, value: T) -> T {
        match self.sense() {
            Sense::Maximize => value,
            Sense::Minimize => T::default() - value,
        }
    }

    /// The first tableau of an equational form, with an artificial variable in each row that needs
    /// one.
    ///
    /// # Errors
    /// For a standard form, or more than a million entries.
    pub fn tableau<T: Scalar>(&self) -> Result<Step<T>, Error> {
        self.step(Variant::Primal)
    }

    /// The tableau whose basis is the slack and surplus columns, feasible or not.
    ///
    /// # Errors
    /// As for [`tableau`](Self::tableau).
    pub fn slack_tableau<T: Scalar>(&self) -> Result<Step<T>, Error> {
        self.step(Variant::Dual)
    }

    /// Every basic solution of an equational form, feasible or not.
    ///
    /// # Errors
    /// If there are more than 100,000 ways to choose a basis.
    pub fn basic_solutions(&self) -> Result<Vec<BasicSolution>, Error> {
        let mut all = Vec::new();
        let mut best = None;
        let visited = enumerate(&mut grid(self, Variant::Dual)?, &mut |grid| {
            let feasible = grid.is_feasible();
            let objective = self.in_own_sense(grid.objective());
            if feasible && grid.improving().next().is_none() {
                best = Some(objective.clone());
            }
            let basis = grid
                .basis
                .iter()
                .map(|&j| self.names.columns[j].clone())
                .collect();
            let degenerate = (0..grid.rows.len()).any(|i| grid.rhs(i).is_zero());
            all.push(BasicSolution {
                basis,
                point: grid.point(),
                objective,
                feasible,
                degenerate,
                optimal: false,
            });
            true
        });
        for solution in &mut all {
            solution.optimal = solution.feasible && Some(&solution.objective) == best.as_ref()
        }
        if let Bases::TooMany(count) = visited {
            Err(too_many_bases(count))
        } else {
            Ok(all)
        }
    }
}

impl<T: Scalar> Step<T> {
    fn new(grid: Grid<T>, form: Arc<Form>, next: Option<Move>) -> Self {
        let costs = grid
            .gains
            .iter()
            .map(|gain| form.in_own_sense(gain.clone()))
            .collect();
        Self {
            grid,
            form,
            next,
            costs,
        }
    }

    pub(crate) fn name(&self, column: usize) -> String {
        self.form.tableau_column_name(column)
    }

    fn column(&self, name: &str) -> Result<usize, Error> {
        let found = (0..self.grid.columns)
            .chain(self.grid.basis.iter().copied())
            .find(|&j| self.name(j) == name);
        found.ok_or_else(|| Error::invalid(format!("the tableau has no column {name:?}")))
    }

    fn with(&self, mut grid: Grid<T>) -> Self {
        if grid.in_phase_one && grid.artificial_row().is_none() {
            grid.start_phase_two();
        }
        Self::new(grid, Arc::clone(&self.form), None)
    }

    /// The basic variable of each row.
    pub fn basis(&self) -> Vec<String> {
        self.grid.basis.iter().map(|&j| self.name(j)).collect()
    }

    /// The value of each of the form's columns.
    pub fn point(&self) -> Vec<T> {
        self.grid.point()
    }

    /// The form's objective. In phase one it is the sum of the artificial variables, negated if
    /// the form maximizes.
    pub fn objective(&self) -> T {
        self.form.in_own_sense(self.grid.objective())
    }

    /// What a unit of each column adds to the objective.
    pub fn reduced_costs(&self) -> &[T] {
        &self.costs[..self.grid.columns]
    }

    /// The price of each of the form's rows.
    pub fn prices(&self) -> Vec<T> {
        self.grid
            .prices()
            .into_iter()
            .map(|price| self.form.in_own_sense(price))
            .collect()
    }

    /// The rows of the basis inverse.
    pub fn inverse(&self) -> Vec<Vec<T>> {
        (0..self.grid.rows.len())
            .map(|i| self.grid.inverse_row(i))
            .collect()
    }

    /// The tableau after a pivot of your choice, which need not keep it feasible.
    ///
    /// # Errors
    /// If a name is unknown, `leaving` is not basic, or the pivot is zero.
    pub fn pivot(&self, entering: &str, leaving: &str) -> Result<Self, Error> {
        let column = self.column(entering)?;
        let old = self.column(leaving)?;
        let mut grid = self.grid.clone();
        let row = grid
            .basis
            .iter()
            .position(|&j| j == old)
            .ok_or_else(|| Error::invalid(format!("{leaving} is not basic")))?;
        if grid.rows[row][column].is_zero() {
            return Err(Error::invalid(format!(
                "{entering} has a zero in the row of {leaving}"
            )));
        }
        grid.pivot(row, column);
        Ok(self.with(grid))
    }

    /// The canonical form for a basis, whose rows come in the order given.
    ///
    /// # Errors
    /// If the columns are too few, too many or dependent.
    pub fn with_basis(&self, basis: &[&str]) -> Result<Self, Error> {
        let mut grid = self.grid.clone();
        for (k, name) in basis.iter().enumerate() {
            let column = self.column(name)?;
            let row = (k..grid.rows.len()).find(|&i| !grid.rows[i][column].is_zero());
            let row = row.ok_or_else(|| {
                Error::invalid(format!(
                    "{name} depends on the columns before it, so this is no basis"
                ))
            })?;
            grid.rows.swap(k, row);
            grid.basis.swap(k, row);
            grid.pivot(k, column);
        }
        while grid.rows.len() > basis.len() {
            if grid.leading(basis.len()).is_some() || !grid.rhs(basis.len()).is_zero() {
                return Err(Error::invalid(format!(
                    "{} columns are too few for a basis",
                    basis.len()
                )));
            }
            grid.drop_row(basis.len());
        }
        Ok(self.with(grid))
    }

    /// Runs the primal method from here, with phase one first if it is needed.
    ///
    /// # Errors
    /// If this tableau is infeasible, or the steps would hold over five million numbers.
    pub fn run(&self, rule: PivotRule) -> Result<Run<T>, Error> {
        self.run_as(Variant::Primal, rule)
    }

    /// Runs the dual method from here.
    ///
    /// # Errors
    /// If a column improves the objective, or the steps would hold over five million numbers.
    pub fn run_dual(&self, rule: PivotRule) -> Result<Run<T>, Error> {
        self.run_as(Variant::Dual, rule)
    }

    fn run_as(&self, variant: Variant, rule: PivotRule) -> Result<Run<T>, Error> {
        let mut grid = self.grid.clone();
        let mut steps = Vec::new();
        let step = |grid: Grid<T>, next| Self::new(grid, Arc::clone(&self.form), next);
        let stop = run(&mut grid, variant, rule, |grid, next| {
            steps.push(step(grid.clone(), Some(next)));
            steps.len() * (grid.rows.len() + 1) * grid.gains.len() <= MOST_KEPT
        });
        let end = match stop {
            Stop::Optimal => RunEnd::Optimal,
            Stop::Infeasible(_) => RunEnd::Infeasible,
            Stop::Unbounded(_) => RunEnd::Unbounded,
            Stop::Cycling => RunEnd::Cycling,
            Stop::BadStart if variant == Variant::Primal => {
                return Err(Error::invalid("the primal method needs a feasible tableau"));
            }
            Stop::BadStart => {
                return Err(Error::invalid(
                    "the dual method needs a tableau in which no column improves the objective",
                ));
            }
            Stop::Interrupted => {
                return Err(Error::unsupported(
                    "the run has too many steps to keep; `solve_with(Tableau)` keeps none",
                ));
            }
        };
        steps.push(step(grid, None));
        Ok(Run { steps, end })
    }
}

/// The point that one basis of an equational form gives.
#[derive(Clone, Debug)]
pub struct BasicSolution {
    basis: Vec<String>,
    point: Vec<Rational>,
    objective: Rational,
    feasible: bool,
    degenerate: bool,
    optimal: bool,
}

impl BasicSolution {
    /// The basic columns.
    pub fn basis(&self) -> &[String] {
        &self.basis
    }

    /// The value of each of the form's columns.
    pub fn point(&self) -> &[Rational] {
        &self.point
    }

    /// The form's objective.
    pub fn objective(&self) -> &Rational {
        &self.objective
    }

    /// Whether it is a vertex: no value is negative.
    pub fn is_feasible(&self) -> bool {
        self.feasible
    }

    /// Whether a basic variable is zero.
    pub fn is_degenerate(&self) -> bool {
        self.degenerate
    }

    /// Whether no feasible point is better.
    pub fn is_optimal(&self) -> bool {
        self.optimal
    }
}
