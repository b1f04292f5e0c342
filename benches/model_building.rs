//! Builds a 1000 x 1000 transport model through `model!`, and by filling the same arrays by hand.

mod support;

use std::alloc::System;
use std::hint::black_box;

use cap::Cap;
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
    let Data { size: n, cost, supply, demand } = data;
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
    let (mut starts, mut rows) = (vec![0], Vec::with_capacity(2 * n));
    let (mut indices, mut values) = (Vec::with_capacity(2 * n * n), Vec::with_capacity(2 * n * n));
    let mut add_row = |first: usize, stride: usize, bounds: (f64, f64)| {
        for k in 0..n {
            indices.push((first + k * stride) as u32);
            values.push(1.0);
        }
        starts.push(indices.len());
        rows.push(bounds);
    };
    (0..n).for_each(|i| add_row(i * n, 1, (f64::NEG_INFINITY, data.supply[i])));
    (0..n).for_each(|j| add_row(j, n, (data.demand[j], f64::INFINITY)));
    (columns, cost, starts, indices, values, rows)
}

fn main() {
    let size = black_box(1000);
    let mut rng = fastrand::Rng::with_seed(1);
    let mut numbers = |least: f64| (0..size).map(|_| least + rng.f64()).collect::<Vec<_>>();
    let data =
        Data { size, cost: (0..size).map(|_| numbers(1.0)).collect(), supply: numbers(2.0), demand: numbers(1.0) };

    let before = ALLOCATOR.allocated();
    time(|| through_the_macro(&data));
    println!("{:.1} bytes per nonzero at peak", (ALLOCATOR.max_allocated() - before) as f64 / (2 * size * size) as f64);

    compare("model! against a fill by hand", ROUNDS, || through_the_macro(&data), || by_hand(&data));
}
