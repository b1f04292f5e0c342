//! Solves the rocket example with each given number of time steps, for `benches/compare`.

#[path = "../examples/rocket.rs"]
#[allow(dead_code, reason = "the example's own `main` is not run")]
mod example;
mod support;

use std::alloc::System;

use cap::Cap;

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

fn main() -> Result<(), optiform::Error> {
    for steps in std::env::args().filter_map(|argument| argument.parse::<usize>().ok()) {
        let flight = example::rocket(steps).threads(1).solve()?;
        let iterations = flight.iterations() as f64;
        let bytes = ALLOCATOR.max_allocated() as f64;
        support::emit(
            &steps.to_string(),
            &[
                flight.elapsed().as_secs_f64(),
                flight.objective(),
                iterations,
                bytes,
            ],
        );
    }
    Ok(())
}
