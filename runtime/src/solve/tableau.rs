//! Runs the tableau methods on a model, through its equational form.

use super::job::{Job, Method, Watch};
use super::linear;
use super::linear_result::conclude;
use crate::linalg::exact::{Arithmetic, Rational, Scalar};
use crate::monitor::{Monitor, Progress, Subject};
use crate::outcome::{Error, NonConvergence, Summary};
use crate::problem::{Basis, Conclusion, LinearOutcome};
use crate::reformulate::textbook::{Form, Shape};
use crate::solvers::textbook::tableau::{
    Bases, Grid, MOST_BASES, Move, Stop, Variant, enumerate, run,
};
use crate::solvers::{Tableau, VertexEnumeration};

/// The most entries that a tableau may have.
const LARGEST_TABLEAU: usize = 1_000_000;

pub(crate) fn grid<T: Scalar>(form: &Form, variant: Variant) -> Result<Grid<T>, Error> {
    let m = form.a().nrows();
    let n = form.a().ncols();
    if form.shape != Shape::Equational {
        return Err(Error::unsupported(
            "a tableau starts from `equational_form()`",
        ));
    }
    if (m + 1).saturating_mul(n + m) > LARGEST_TABLEAU {
        return Err(Error::unsupported(format!(
            "a tableau has at most {LARGEST_TABLEAU} entries, but this one has {m} rows of {}",
            n + m
        )));
    }
    Ok(Grid::new(form, variant))
}

pub(crate) fn too_many_bases(count: f64) -> Error {
    Error::unsupported(format!(
        "at most {MOST_BASES} bases are enumerated, but this model has up to {count:.3e}"
    ))
}

fn reals<T: Scalar>(values: &[T]) -> Vec<f64> {
    values.iter().map(T::real).collect()
}

fn progress<T: Scalar>(form: &Form, grid: &Grid<T>) -> Progress {
    let point = reals(&grid.point());
    let objective =
        form.model_objective(form.constant() + crate::linalg::dot(form.c().as_slice(), &point));
    let shortfall = if grid.in_phase_one {
        -grid.objective().real()
    } else {
        point.iter().map(|x| (-x).max(0.0)).sum()
    };
    let basis: Vec<String> = grid
        .basis
        .iter()
        .map(|&j| form.tableau_column_name(j))
        .collect();
    Progress::new(objective, shortfall)
        .at(&form.model_point(&point).unwrap_or_default())
        .showing(Subject::Point, "basis", basis.join(", "))
}

/// What a trace shows of a pivot.
struct Pivot {
    row: usize,
    entering: usize,
    leaving: usize,
    /// The edge along which the entering column rises, in the model's variables.
    direction: Vec<f64>,
}

impl Pivot {
    /// `grid` is the one before the pivot.
    fn new<T: Scalar>(form: &Form, grid: &Grid<T>, row: usize, entering: usize) -> Self {
        Self {
            row,
            entering,
            leaving: grid.basis[row],
            direction: form.model_direction(&reals(&grid.edge(entering))),
        }
    }

    /// `grid` is the one after the pivot.
    fn progress<T: Scalar>(&self, form: &Form, grid: &Grid<T>) -> Progress {
        progress(form, grid)
            .along(&self.direction)
            .after_step(Some(grid.rhs(self.row).real()))
            .showing(
                Subject::Step,
                "enters",
                form.tableau_column_name(self.entering),
            )
            .showing(
                Subject::Step,
                "leaves",
                form.tableau_column_name(self.leaving),
            )
    }
}

pub(crate) fn outcome<T: Scalar>(
    form: &Form,
    grid: &Grid<T>,
    stop: Stop,
    monitor: &Monitor,
) -> LinearOutcome {
    let to_model = |point: &[T]| form.model_point(&reals(point)).unwrap_or_default();
    let by_model_row = |y: &[T], sign: f64| {
        form.model_duals(&reals(y))
            .into_iter()
            .flatten()
            .map(|y| sign * y)
            .collect::<Vec<_>>()
    };
    let proof_sign = -form.model_objective(1.0);
    let conclusion = match stop {
        Stop::Optimal => Conclusion::Optimal,
        Stop::Infeasible(None) => Conclusion::Infeasible(by_model_row(&grid.prices(), proof_sign)),
        Stop::Infeasible(Some(row)) => Conclusion::Infeasible(by_model_row(
            &grid.inverse_row(row),
            -proof_sign * grid.rhs(row).real().signum(),
        )),
        Stop::Unbounded(column) => {
            Conclusion::Unbounded(form.model_direction(&reals(&grid.edge(column))))
        }
        _ => monitor
            .limit()
            .map_or(Conclusion::Stalled, Conclusion::Stopped),
    };
    LinearOutcome {
        conclusion,
        point: to_model(&grid.point()),
        duals: by_model_row(&grid.prices(), 1.0),
        basis: Basis::default(),
    }
}

impl Tableau {
    fn run<T: Scalar>(&self, form: &Form, monitor: &mut Monitor) -> Result<LinearOutcome, Error> {
        let variant = if self.dual {
            Variant::Dual
        } else {
            Variant::Primal
        };
        let mut grid = grid::<T>(form, variant)?;
        // A pivot is recorded once its result can be seen, which is before the next move.
        let mut last_pivot: Option<Pivot> = None;
        monitor.begin(|| progress(form, &grid));
        let stop = run(&mut grid, variant, self.rule, |grid, next| {
            if let Some(pivot) = last_pivot.take() {
                monitor.record(|| pivot.progress(form, grid));
            }
            match next {
                Move::DropRow(_) | Move::StartPhaseTwo => true,
                _ if monitor.limit().is_some() => false,
                Move::Primal(row, column)
                | Move::Dual(row, column)
                | Move::DriveOut(row, column) => {
                    last_pivot = Some(Pivot::new(form, grid, row, column));
                    true
                }
            }
        });
        if let Some(pivot) = last_pivot {
            monitor.record(|| pivot.progress(form, &grid));
        }
        match stop {
            Stop::BadStart => Err(Error::unsupported(
                "the dual method needs a first tableau in which no column improves the objective",
            )),
            Stop::Cycling => {
                let message = format!(
                    "the tableau cycles after {} pivots; Bland's rule never does",
                    monitor.iterations()
                );
                Err(NonConvergence::error(
                    message,
                    None,
                    progress(form, &grid).point,
                    monitor,
                ))
            }
            stop => Ok(outcome(form, &grid, stop, monitor)),
        }
    }
}

impl Method for Tableau {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        let checker = linear::checker(job, "`Tableau`")?;
        let form = Form::new(job.problem, job.names, Shape::Equational);
        let outcome = if self.exact {
            self.run::<Rational>(&form, monitor)
        } else {
            self.run::<f64>(&form, monitor)
        };
        let checked = checker.check(job.problem, outcome?);
        conclude(job, job.names, job.problem, checked, monitor)
    }
}

/// What a basis proves, if anything. Some basis always proves the truth.
fn proof(grid: &Grid<Rational>) -> Option<Stop> {
    if !grid.is_feasible() {
        return (0..grid.rows.len())
            .find(|&i| grid.rhs(i).sign().is_lt() && grid.dual_ratios(i).is_empty())
            .map(|i| Stop::Infeasible(Some(i)));
    }
    if grid.improving().next().is_none() {
        return Some(Stop::Optimal);
    }
    grid.improving()
        .find(|&j| grid.ratios(j).is_empty())
        .map(Stop::Unbounded)
}

impl Method for VertexEnumeration {
    fn solve(&self, job: &Job, Watch(monitor): Watch) -> Result<Summary, Error> {
        let checker = linear::checker(job, "`VertexEnumeration`")?;
        let form = Form::new(job.problem, job.names, Shape::Equational);
        let mut start = grid(&form, Variant::Dual)?;
        let mut found = None;
        let visited = enumerate(&mut start, &mut |grid| {
            if monitor.limit().is_some() {
                return false;
            }
            monitor.record(|| progress(&form, grid));
            if found.is_none()
                && let Some(stop) = proof(grid)
            {
                found = Some((grid.clone(), stop));
            }
            true
        });
        let (grid, stop) = match visited {
            Bases::TooMany(count) => return Err(too_many_bases(count)),
            Bases::Contradictory(row) => (start, Stop::Infeasible(Some(row))),
            Bases::Visited => found.unwrap_or((start, Stop::Interrupted)),
        };
        let checked = checker.check(job.problem, outcome(&form, &grid, stop, monitor));
        conclude(job, job.names, job.problem, checked, monitor)
    }
}
