//! How building and evaluating grow at ten times the size. The smaller sizes already outgrow the
//! cache.

mod support;

use std::alloc::System;

use cap::Cap;
use support::{emit, rosenbrock, time};

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

fn build(n: usize) -> impl Sized {
    optiform::model! {
        var make[t in 0..n / 2] >= 0;
        var stock[t in 0..n / 2] >= 0;
        minimize sum((2 + t.count_ones()) * make[t] + stock[t] for t in 0..n / 2);
        balance[t in 1..n / 2]: stock[t - 1] + make[t] - stock[t] == t.trailing_zeros();
    }
}

/// The best time, and the most memory so far.
fn measure<T>(mut run: impl FnMut() -> T) -> [f64; 2] {
    [
        (0..7)
            .map(|_| time(&mut run))
            .min()
            .unwrap_or_default()
            .as_secs_f64(),
        ALLOCATOR.max_allocated() as f64,
    ]
}

fn evaluate(n: usize) -> Result<[f64; 2], optiform::Error> {
    let x = vec![0.5; n];
    let model = rosenbrock(&x);
    let mut f = model.evaluator()?;
    Ok(measure(|| f.gradient(&x).is_ok() && f.hessian(&x).is_ok()))
}

fn main() -> Result<(), optiform::Error> {
    let show = |label, [small, large]: [[f64; 2]; 2]| {
        emit(label, &[large[0], small[0], large[1], small[1]])
    };
    // Each of these four takes more memory than those before it.
    let small_build = measure(|| build(300_000));
    let small_evaluation = evaluate(3_000_000)?;
    show(
        "Building at ten times the size",
        [small_build, measure(|| build(3_000_000))],
    );
    show(
        "Derivatives at ten times the size",
        [small_evaluation, evaluate(30_000_000)?],
    );
    Ok(())
}
