//! How far each cost and right-hand side can move before a basis stops being optimal.

use crate::linalg::square::SquareSolver;
use crate::linalg::{SparseMatrix, max_abs};
use crate::problem::{Basis, Bounds, LinearProblem, Place};

/// Entries of a solve below this share of its largest are rounding noise.
const NOISE: f64 = 1e-11;

/// A value this near to its bound, or a reduced cost this near to zero, is on it.
const TIE: f64 = 1e-9;

/// Whether a linear model has optimal points other than the one found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum OtherOptima {
    /// The optimum is unique.
    None,
    /// Some reduced cost is zero, but degeneracy blocks its step, so this basis cannot tell.
    Possible,
    /// An edge of optimal points starts here.
    Exist,
}

pub(crate) struct Ranges {
    pub costs: Vec<Bounds>,
    pub right_hand_sides: Vec<Bounds>,
    pub degenerate: bool,
    pub other_optima: OtherOptima,
}

/// Variables are the columns of `[A -I]`, for a minimization.
struct Vertex {
    columns: SparseMatrix,
    bounds: Vec<Bounds>,
    places: Vec<Place>,
    values: Vec<f64>,
    reduced_costs: Vec<f64>,
    basic: Vec<usize>,
}

/// The changes `t` that keep `value + t * rate` within `bounds`.
fn room(bounds: Bounds, value: f64, rate: f64) -> Bounds {
    bounds.plus(-bounds.nearest(value)).over(rate)
}

fn denoised(
    solver: &mut SquareSolver,
    rhs: impl Iterator<Item = (usize, f64)>,
    len: usize,
) -> Vec<f64> {
    let mut b = vec![0.0; len];
    let mut x = vec![0.0; len];
    for (i, value) in rhs {
        b[i] = value;
    }
    solver.solve_negated(&b, &mut x);
    let floor = NOISE * max_abs(&x);
    x.into_iter()
        .map(|value| if value.abs() > floor { value } else { 0.0 })
        .collect()
}

impl Vertex {
    /// The signs that a nonbasic variable's reduced cost may have.
    fn optimal_signs(&self, j: usize) -> Bounds {
        let Bounds { lower, upper } = self.bounds[j];
        match () {
            () if lower == upper => Bounds::FREE,
            () if self.bounds[j].is_free() => Bounds::fixed(0.0),
            () if upper.is_infinite() || (lower.is_finite() && self.places[j] == Place::Lower) => {
                Bounds::NONNEGATIVE
            }
            () => Bounds::NONNEGATIVE.times(-1.0),
        }
    }

    fn nonbasic(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.places.len()).filter(|&j| self.places[j] != Place::Basic)
    }

    /// How far a nonbasic variable can move before a basic one meets a bound.
    fn reach(&self, solver: &mut SquareSolver, j: usize) -> Bounds {
        let rates = denoised(solver, self.columns.row(j), self.basic.len());
        let moving = self
            .basic
            .iter()
            .zip(rates)
            .filter(|(_, rate)| *rate != 0.0);
        moving.fold(Bounds::FREE, |range, (&k, rate)| {
            range.intersect(room(self.bounds[k], self.values[k], rate))
        })
    }

    fn basic_cost_room(&self, transposed: &mut SquareSolver, position: usize) -> Bounds {
        let rho = denoised(transposed, [(position, 1.0)].into_iter(), self.basic.len());
        let size = |j: usize| {
            self.columns
                .row(j)
                .map(|(i, a)| (a * rho[i]).abs())
                .sum::<f64>()
        };
        let rates = self
            .nonbasic()
            .map(|j| (j, self.columns.row_dot(j, &rho)))
            .filter(|&(j, rate)| rate != 0.0 && rate.abs() > NOISE * size(j));
        rates.fold(Bounds::FREE, |range, (j, rate)| {
            range.intersect(room(self.optimal_signs(j), self.reduced_costs[j], rate))
        })
    }

    fn rhs_range(&self, solver: &mut SquareSolver, j: usize) -> Bounds {
        let bounds = self.bounds[j];
        let value = self.values[j];
        let at_upper = bounds.upper - value <= value - bounds.lower;
        let (own, other) = if at_upper {
            (bounds.upper, bounds.lower)
        } else {
            (bounds.lower, bounds.upper)
        };
        let beyond = |end: f64| {
            if at_upper {
                Bounds::new(end, f64::INFINITY)
            } else {
                Bounds::new(f64::NEG_INFINITY, end)
            }
        };
        match (self.places[j] == Place::Basic, bounds.is_fixed()) {
            _ if bounds.is_free() => bounds,
            (true, true) => bounds,
            (true, false) => beyond(bounds.nearest(value)),
            (false, true) => self.reach(solver, j).plus(own),
            (false, false) => self.reach(solver, j).plus(own).intersect(beyond(other)),
        }
    }
}

/// `None` if the basis is not one of this problem.
pub(crate) fn ranges(
    problem: &LinearProblem,
    basis: &Basis,
    point: &[f64],
    duals: &[f64],
) -> Option<Ranges> {
    let m = problem.rows.len();
    let n = problem.columns.len();
    let sign = problem.sign();
    let mut columns = problem.matrix.transpose();
    for i in 0..m {
        columns.push_row([(i, -1.0)]);
    }
    let places = [&basis.columns[..], &basis.rows].concat();
    let vertex = Vertex {
        bounds: [&problem.columns[..], &problem.rows].concat(),
        values: [point, &problem.matrix.times(point)].concat(),
        reduced_costs: problem
            .reduced_costs(duals)
            .iter()
            .chain(duals)
            .map(|d| sign * d)
            .collect(),
        basic: (0..places.len())
            .filter(|&j| places[j] == Place::Basic)
            .collect(),
        columns,
        places,
    };
    if !(vertex.basic.len() == m && vertex.places.len() == n + m) {
        return None;
    }
    let mut by_column = SparseMatrix::with_columns(m);
    for &j in &vertex.basic {
        by_column.push_row(vertex.columns.row(j));
    }
    let mut solver = SquareSolver::new(&by_column.transpose())?;
    let mut transposed = SquareSolver::new(&by_column)?;

    let cost_room = |j: usize| match vertex.basic.binary_search(&j) {
        Ok(position) => vertex.basic_cost_room(&mut transposed, position),
        Err(_) => room(vertex.optimal_signs(j), vertex.reduced_costs[j], 1.0),
    };
    let costs = (0..n)
        .map(cost_room)
        .zip(&problem.cost)
        .map(|(room, &cost)| room.times(sign).plus(cost))
        .collect();
    let right_hand_sides = (n..n + m)
        .map(|j| vertex.rhs_range(&mut solver, j))
        .collect();
    let touches = |j: usize, bound: f64| {
        (vertex.values[j] - bound).abs() <= TIE * vertex.values[j].abs().max(1.0)
    };
    let degenerate = vertex
        .basic
        .iter()
        .any(|&j| touches(j, vertex.bounds[j].lower) || touches(j, vertex.bounds[j].upper));
    let is_tied = |&j: &usize| {
        !vertex.bounds[j].is_fixed()
            && vertex.reduced_costs[j].abs() <= TIE * max_abs(&problem.cost).min(1.0)
    };
    let edge = |j: usize| match vertex
        .reach(&mut solver, j)
        .intersect(room(vertex.bounds[j], vertex.values[j], 1.0))
        .width()
        > TIE
    {
        true => OtherOptima::Exist,
        false => OtherOptima::Possible,
    };
    Some(Ranges {
        costs,
        right_hand_sides,
        degenerate,
        other_optima: vertex
            .nonbasic()
            .filter(is_tied)
            .map(edge)
            .max()
            .unwrap_or(OtherOptima::None),
    })
}
