//! Has a binary to itself, since it counts every allocation of the process.

use std::alloc::System;

use cap::Cap;
use optiform::{Cancel, Error, Real, Status, model};

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

/// One test, since another thread's allocations would count too.
#[test]
fn repeated_work_allocates_nothing() -> Result<(), Error> {
    evaluation_allocates_nothing_once_the_matrices_exist()?;
    a_quadratic_session_allocates_nothing()?;
    a_nonlinear_session_allocates_nothing()
}

fn a_quadratic_session_allocates_nothing() -> Result<(), Error> {
    let mut session = model! {
        param target[i in 0..40] = 0;
        param weight = 1;
        var -1 <= x[i in 0..40] <= 1;
        let total = sum(x);
        minimize norm(x - target)^2 + weight * sum((x[i] - 3 * x[i - 1])^2 for i in 1..40);
        step[i in 1..40]: x[i] - weight * x[i - 1] <= 0.3;
    }
    .cancel_on(&Cancel::new())
    .session();
    let mut best = session.solve()?;
    let before = ALLOCATOR.total_allocated();
    for round in 0..30 {
        let time = f64::from(round);
        for (i, target) in (0..).zip(session.params_mut().target.as_mut_slice()) {
            *target = 9.0 * (0.3 * f64::from(i) + 0.2 * time).sin();
        }
        session.params_mut().weight = 1.0 + 0.5 * time.sin();
        session.bounds_mut().x[7].set(-0.1..=0.01 * time);
        session.solve_into(&mut best)?;
        assert_eq!(best.status(), Status::Optimal);
    }
    assert_eq!(ALLOCATOR.total_allocated(), before);
    Ok(())
}

fn swing<T: Real>(x: &[T], push: T) -> [T; 2] {
    [x[0] + x[1] * 0.05, x[1] + (push - x[0].sin() * 9.81) * 0.05]
}

fn a_nonlinear_session_allocates_nothing() -> Result<(), Error> {
    let mut session = model! {
        param now[i in 0..2] = 1;
        var x[t in 0..=30, i in 0..2];
        var -3 <= u[t in 0..30] <= 3;
        minimize dot(x, x) + 0.1 * dot(u, u);
        x[0, _] == now;
        x[t + 1, _] == swing(x[t, _], u[t]) for t in 0..30;
    }
    .session();
    let mut plan = session.solve()?;
    let first = plan.objective();
    session.shift("t")?;
    let before = ALLOCATOR.total_allocated();
    for _ in 0..60 {
        let next = swing(session.params().now.as_slice(), plan.u[0]);
        session
            .params_mut()
            .now
            .as_mut_slice()
            .copy_from_slice(&next);
        session.iterate_into(1, &mut plan)?;
        session.solve_into(&mut plan)?;
        session.shift("t")?;
    }
    assert_eq!(ALLOCATOR.total_allocated(), before);
    assert!(plan.objective() < 0.1 * first);
    Ok(())
}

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
