//! The peak memory of building and solving a model of ten million variables by conjugate gradients.

mod support;

use std::alloc::System;

use cap::Cap;
use optiform::model;
use optiform::solvers::ConjugateGradient;

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

fn main() -> Result<(), optiform::Error> {
    let n = 10_000_000_usize;
    let best = model! {
        var x[i in 0..n], start = 1;
        minimize sum(x[i]^4 + 2 * x[i]^2 - sin(i) * x[i] for i in 0..n) + sum((x[i] - x[i - 1])^2 for i in 1..n);
    }
    .solve_with(ConjugateGradient::default())?;
    let bytes = ALLOCATOR.max_allocated() as f64 / n as f64;
    println!("{} after {} iterations", best.status(), best.iterations());
    support::emit("Bytes per variable", &[bytes]);
    Ok(())
}
