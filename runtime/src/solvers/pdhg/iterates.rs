//! The iterates of the method, and one step of them.
//!
//! With `T` the step of PDHG and `z0` the last restart, the `k`th step is
//! `z <- (k + 1) / (k + 2) * (2 T(z) - z) + 1 / (k + 2) * z0`.

use std::array::from_fn;

use crate::linalg::sliced::{Lanes, SliceOrder, SlicedMatrix};
use crate::linalg::{dot, norm, vectorized};
use crate::problem::{Bounds, LinearProblem, PrimalDual};

/// The geometric mean of the primal and the dual step length. It must be below one over the norm of
/// the matrix.
const STEP_LENGTH: f64 = 0.998;

/// Starting a thread pays for a part with this many entries.
const ENTRIES_PER_THREAD: usize = 250_000;

/// The variables, or the rows' duals.
struct Side {
    order: SliceOrder,
    /// With a row for each of these.
    matrix: SlicedMatrix,
    /// The bounds of the variables, or those of the rows.
    lower: Vec<Lanes>,
    upper: Vec<Lanes>,
    /// `z`, `z0`, and the last `T(z)` and `2 T(z) - z`.
    current: Vec<Lanes>,
    anchor: Vec<Lanes>,
    stepped: Vec<Lanes>,
    reflected: Vec<Lanes>,
}

/// One thread's number, and its share of the current, stepped and reflected values.
type Part<'a> = (usize, ((&'a mut [Lanes], &'a mut [Lanes]), &'a mut [Lanes]));

/// What the step of one variable, or one dual, depends on.
struct Entry {
    value: f64,
    /// Its row of the matrix, times the other side.
    product: f64,
    bounds: Bounds,
    slice: usize,
    lane: usize,
}

/// Unlike `Bounds::nearest`, this is two vector instructions.
#[inline(always)]
fn project(value: f64, bounds: Bounds) -> f64 {
    let raised = if value > bounds.lower {
        value
    } else {
        bounds.lower
    };
    if raised < bounds.upper {
        raised
    } else {
        bounds.upper
    }
}

impl Side {
    fn new(matrix: SlicedMatrix, order: SliceOrder, bounds: &[Bounds], start: &[f64]) -> Self {
        let start = order.pack(|k| start[k]);
        Self {
            lower: order.pack(|k| bounds[k].lower),
            upper: order.pack(|k| bounds[k].upper),
            current: start.clone(),
            anchor: start.clone(),
            stepped: start.clone(),
            reflected: start,
            order,
            matrix,
        }
    }

    /// `step` is this side's half of `T`. No entry depends on another, so the number of threads
    /// does not change the result.
    fn advance(
        &mut self,
        other: &[Lanes],
        weight: f64,
        threads: usize,
        step: impl Fn(Entry) -> f64 + Sync,
    ) {
        let length = self.current.len().div_ceil(threads);
        let mut parts = (self.current.chunks_mut(length))
            .zip(self.stepped.chunks_mut(length))
            .zip(self.reflected.chunks_mut(length))
            .enumerate();
        let run = |(part, ((current, stepped), reflected)): Part| {
            vectorized(
                #[inline(always)]
                || {
                    for (k, ((current, stepped), reflected)) in
                        current.iter_mut().zip(stepped).zip(reflected).enumerate()
                    {
                        let slice = part * length + k;
                        let products = self.matrix.slice_times(slice, other);
                        let (lower, upper, anchor) =
                            (self.lower[slice], self.upper[slice], self.anchor[slice]);
                        let old = *current;
                        let new: Lanes = from_fn(|lane| {
                            step(Entry {
                                value: old[lane],
                                product: products[lane],
                                bounds: Bounds::new(lower[lane], upper[lane]),
                                slice,
                                lane,
                            })
                        });
                        let beyond: Lanes = from_fn(|lane| 2.0 * new[lane] - old[lane]);
                        *stepped = new;
                        *reflected = beyond;
                        *current =
                            from_fn(|lane| anchor[lane] + weight * (beyond[lane] - anchor[lane]));
                    }
                },
            );
        };
        if threads == 1 {
            return parts.for_each(run);
        }
        let own = parts.next();
        std::thread::scope(|scope| {
            for part in parts {
                scope.spawn(|| run(part));
            }
            own.map(&run);
        });
    }

    /// `T(z) - z` of the last step.
    fn last_move(&self) -> Vec<Lanes> {
        difference(&self.reflected, &self.stepped)
    }

    /// Gives the distance from the last restart.
    fn restart(&mut self) -> f64 {
        let distance = norm(difference(&self.stepped, &self.anchor).as_flattened());
        self.anchor.clone_from(&self.stepped);
        self.current.clone_from(&self.stepped);
        distance
    }
}

fn difference(a: &[Lanes], b: &[Lanes]) -> Vec<Lanes> {
    (a.iter().zip(b))
        .map(|(a, b)| from_fn(|lane| a[lane] - b[lane]))
        .collect()
}

/// How far each side has come between two restarts.
pub(super) struct Distances {
    pub primal: f64,
    pub dual: f64,
}

pub(super) struct Iterates {
    primal: Side,
    dual: Side,
    cost: Vec<Lanes>,

    steps_since_restart: u64,
}

impl Iterates {
    /// The problem must be a minimization, with a matrix whose norm is at most one.
    pub fn new(problem: &LinearProblem, start: &PrimalDual) -> Self {
        let transposed = problem.matrix.transpose();
        let rows = SliceOrder::of(&problem.matrix);
        let columns = SliceOrder::of(&transposed);
        let by_row = SlicedMatrix::new(&problem.matrix, &rows, &columns);
        let by_column = SlicedMatrix::new(&transposed, &columns, &rows);

        Self {
            cost: columns.pack(|j| problem.cost[j]),
            primal: Side::new(by_column, columns, &problem.columns, &start.x),
            dual: Side::new(by_row, rows, &problem.rows, &start.duals),

            steps_since_restart: 0,
        }
    }

    pub fn useful_threads(&self) -> usize {
        (self.dual.matrix.entries() / ENTRIES_PER_THREAD).max(1)
    }

    pub fn steps_since_restart(&self) -> u64 {
        self.steps_since_restart
    }

    /// The dual step is longer than the mean by the factor `primal_weight`, and the primal shorter.
    pub fn step(&mut self, primal_weight: f64, threads: usize) {
        let Self {
            primal, dual, cost, ..
        } = self;
        let tau = STEP_LENGTH / primal_weight;
        let sigma = STEP_LENGTH * primal_weight;
        let inverse_sigma = sigma.recip();
        self.steps_since_restart += 1;
        let weight = self.steps_since_restart as f64 / (self.steps_since_restart + 1) as f64;
        primal.advance(&dual.current, weight, threads, |x| {
            project(
                x.value - tau * (cost[x.slice][x.lane] - x.product),
                x.bounds,
            )
        });
        dual.advance(&primal.reflected, weight, threads, |y| {
            let shifted = y.product - inverse_sigma * y.value;
            sigma * (project(shifted, y.bounds) - shifted)
        });
    }

    /// The size of the last `T(z) - z`, in the norm in which `T` does not expand.
    pub fn fixed_point_error(&self, primal_weight: f64) -> f64 {
        let x = self.primal.last_move();
        let y = self.dual.last_move();
        let coupling = dot(self.dual.matrix.times(&x).as_flattened(), y.as_flattened());
        let [x, y] = [x, y].map(|side| dot(side.as_flattened(), side.as_flattened()));
        (primal_weight * x + y / primal_weight + 2.0 * STEP_LENGTH * coupling)
            .max(0.0)
            .sqrt()
    }

    pub fn restart(&mut self) -> Distances {
        self.steps_since_restart = 0;
        Distances {
            primal: self.primal.restart(),
            dual: self.dual.restart(),
        }
    }

    /// The last `T(z)`, which is within the bounds.
    pub fn point(&self) -> PrimalDual {
        let [x, duals] = [&self.primal, &self.dual].map(|side| side.order.unpack(&side.stepped));
        PrimalDual { x, duals }
    }

    /// The last `T(z) - z`. If there is no optimum, it tends to a ray that proves it (Applegate,
    /// Díaz, Lu and Lubin 2024).
    pub fn drift(&self) -> PrimalDual {
        let [x, duals] =
            [&self.primal, &self.dual].map(|side| side.order.unpack(&side.last_move()));
        PrimalDual { x, duals }
    }
}
