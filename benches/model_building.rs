//! Builds a 1000 x 1000 transport model through `model!`, through good_lp, and by filling the same
//! arrays by hand. Then builds and solves small programs.

mod support;

use std::alloc::System;
use std::hint::black_box;

use cap::Cap;
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};
use optiform::model;
use support::{compare, time};

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

const ROUNDS: usize = 15;

struct Data {
    size: usize,
    cost: Vec<Vec<f64>>,
    supply: Vec<f64>,
    demand: Vec<f64>,
}

fn through_the_macro(data: &Data) -> impl Sized + use<> {
    let Data {
        size: n,
        cost,
        supply,
        demand,
    } = data;
    let n = *n;
    model! {
        var ship[i in 0..n, j in 0..n] >= 0;
        minimize sum(cost[i][j] * ship[i, j] for i in 0..n, j in 0..n);
        capacity[i in 0..n]: sum(ship[i, j] for j in 0..n) <= supply[i];
        need[j in 0..n]: sum(ship[i, j] for i in 0..n) >= demand[j];
    }
}

/// Compressed rows with 32-bit indices, every array reserved at its final size.
fn by_hand(data: &Data) -> impl Sized + use<> {
    let n = data.size;
    let columns = vec![(0.0, f64::INFINITY); n * n];
    let cost = data.cost.concat();
    let mut starts = vec![0];
    let mut rows = Vec::with_capacity(2 * n);
    let mut indices = Vec::with_capacity(2 * n * n);
    let mut values = Vec::with_capacity(2 * n * n);
    let mut add_row = |first: usize, stride: usize, bounds: (f64, f64)| {
        for k in 0..n {
            indices.push((first + k * stride) as u32);
            values.push(1.0);
        }
        starts.push(indices.len());
        rows.push(bounds);
    };
    for i in 0..n {
        add_row(i * n, 1, (f64::NEG_INFINITY, data.supply[i]));
    }
    for j in 0..n {
        add_row(j, n, (data.demand[j], f64::INFINITY));
    }
    (columns, cost, starts, indices, values, rows)
}

/// Up to the expressions and constraints, before any solver takes them in.
fn through_good_lp(data: &Data) -> impl Sized + use<> {
    let n = data.size;
    let mut variables = ProblemVariables::new();
    let ship = variables.add_vector(variable().min(0), n * n);
    let mut objective = Expression::with_capacity(n * n);
    for (&cost, &amount) in data.cost.iter().flatten().zip(&ship) {
        objective.add_mul(cost, amount);
    }
    let capacity = (0..n).map(|i| {
        ship[i * n..][..n]
            .iter()
            .sum::<Expression>()
            .leq(data.supply[i])
    });
    let need = (0..n).map(|j| {
        ship[j..]
            .iter()
            .step_by(n)
            .sum::<Expression>()
            .geq(data.demand[j])
    });
    let constraints: Vec<_> = capacity.chain(need).collect();
    (variables.minimise(objective), constraints)
}

/// Ten rows, and then the profits.
type Small = [[f64; 10]; 11];

fn solve_small(a: &Small) -> f64 {
    let model = model! {
        var x[j in 0..10_usize] >= 0;
        maximize sum(a[10][j] * x[j] for j in 0..10);
        sum(a[i][j] * x[j] for j in 0..10) <= 1 for i in 0..10;
    };
    model.solve().map_or(f64::NAN, |best| best.objective())
}

fn solve_small_by_good_lp(a: &Small) -> f64 {
    let mut variables = ProblemVariables::new();
    let x = variables.add_vector(variable().min(0), 10);
    let weighted = |row: &[f64; 10]| row.iter().zip(&x).map(|(&a, &x)| a * x).sum::<Expression>();
    let objective = weighted(&a[10]);
    let rows = a[..10].iter().map(|row| weighted(row).leq(1));
    variables
        .maximise(&objective)
        .using(microlp)
        .with_all(rows)
        .solve()
        .map_or(f64::NAN, |best| best.eval(&objective))
}

fn main() {
    let size = black_box(1000);
    let mut rng = fastrand::Rng::with_seed(1);
    let mut numbers = |least: f64| (0..size).map(|_| least + rng.f64()).collect::<Vec<_>>();
    let data = Data {
        size,
        cost: (0..size).map(|_| numbers(1.0)).collect(),
        supply: numbers(2.0),
        demand: numbers(1.0),
    };

    let before = ALLOCATOR.allocated();
    time(|| through_the_macro(&data));
    let peak = ALLOCATOR.max_allocated() - before;
    support::emit(
        "Bytes per nonzero",
        &[peak as f64 / (2 * size * size) as f64],
    );

    compare(
        "Building the same LP",
        ROUNDS,
        || through_the_macro(&data),
        || by_hand(&data),
    );
    compare(
        "Building a million-variable LP",
        5,
        || through_the_macro(&data),
        || through_good_lp(&data),
    );

    let programs: Vec<Small> = (0..100)
        .map(|_| [0; 11].map(|_| [0; 10].map(|_| 0.1 + rng.f64())))
        .collect();
    assert!(
        programs
            .iter()
            .all(|small| (solve_small(small) - solve_small_by_good_lp(small)).abs() < 1e-9)
    );
    let total = |solve: fn(&Small) -> f64| programs.iter().map(solve).sum::<f64>();
    compare(
        "Build and solve of a 10 x 10 LP",
        100,
        || total(solve_small),
        || total(solve_small_by_good_lp),
    );
}
