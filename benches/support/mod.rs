//! What the benchmarks share.
#![allow(dead_code, reason = "each benchmark uses a part")]

use std::hint::black_box;
use std::time::{Duration, Instant};

/// The time of a call, without that of dropping its result.
pub fn time<T>(run: impl FnOnce() -> T) -> Duration {
    let started = Instant::now();
    let _result = black_box(run());
    started.elapsed()
}

/// Prints a line that `benches/compare` reads.
pub fn emit(label: &str, numbers: &[f64]) {
    println!(
        "{label}{}",
        numbers
            .iter()
            .map(|number| format!("\t{number:e}"))
            .collect::<String>()
    );
}

/// Runs the two in turn, and prints the best time of each.
pub fn compare<A, B>(
    label: &str,
    rounds: usize,
    mut ours: impl FnMut() -> A,
    mut theirs: impl FnMut() -> B,
) {
    let times: Vec<_> = (0..rounds)
        .map(|_| [time(&mut ours), time(&mut theirs)])
        .collect();
    let [ours, theirs] = [0, 1].map(|side| times.iter().map(|round| round[side]).min().unwrap());
    emit(label, &[ours.as_secs_f64(), theirs.as_secs_f64()]);
}

optiform::model! {
    pub fn rosenbrock(start: &[f64]) -> Model<Chain> {
        var x[i in 0..start.len()], start = start[i];
        minimize sum(100 * (x[i + 1] - x[i]^2)^2 + (1 - x[i])^2 for i in 0..start.len() - 1);
    }
}

pub fn rosenbrock_value(x: &[f64]) -> f64 {
    x.windows(2)
        .map(|pair| 100.0 * (pair[1] - pair[0] * pair[0]).powi(2) + (1.0 - pair[0]).powi(2))
        .sum()
}

/// One pass, which writes each entry once.
pub fn rosenbrock_gradient(x: &[f64], gradient: &mut [f64]) {
    let mut carried = 0.0;
    for (pair, entry) in x.windows(2).zip(&mut *gradient) {
        let gap = 200.0 * (pair[1] - pair[0] * pair[0]);
        *entry = carried - 2.0 * pair[0] * gap - 2.0 * (1.0 - pair[0]);
        carried = gap;
    }
    gradient[x.len() - 1] = carried;
}
