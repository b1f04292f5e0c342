//! Has a binary to itself, since it counts every allocation of the process.

use std::alloc::System;

use cap::Cap;
use optiform::{Error, model};

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

#[test]
fn evaluation_allocates_nothing_once_the_matrices_exist() -> Result<(), Error> {
    let model = model! {
        var x[i in 0..300];
        let wave[i in 1..300] = sin(x[i] * x[i - 1]);
        minimize norm(wave[i] for i in 1..300) + prod(x[i] for i in 0..5);
        exp(x[i] + wave[i]) <= 3 for i in 1..300;
    };
    let mut f = model.evaluator()?;
    let x = [0.5; 300];
    let mut evaluate = || -> Result<usize, Error> {
        let before = ALLOCATOR.total_allocated();
        f.value(&x)?;
        f.gradient(&x)?;
        f.constraints(&x)?;
        f.jacobian(&x)?;
        f.hessian_product(&x, &x)?;
        f.lagrangian_hessian(&x, 1.0, &x[1..])?;
        Ok(ALLOCATOR.total_allocated() - before)
    };
    assert!(evaluate()? > 0);
    assert_eq!(evaluate()?, 0);
    Ok(())
}
