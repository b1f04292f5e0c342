//! Parameters and sessions: the manual's cases, bad input, and the edges of `derivative`.

use std::ops::ControlFlow;

use optiform::{Cancel, Error, Real, Status, WarmStart, model};

use crate::support::{assert_close, message};

fn swing<T: Real>(x: &[T], push: T, h: f64) -> [T; 2] {
    [x[0] + x[1] * h, x[1] + (push - x[0].sin() * 9.81) * h]
}

model! {
    fn pendulum(state: [f64; 2]) -> Model<Swing> {
        param now[i in 0..2] = state[i];
        var x[t in 0..=30, i in 0..2];
        var u[t in 0..30] >= -3, <= 3;
        minimize dot(x, x) + 0.1 * dot(u, u);
        first: x[0, _] == now;
        x[t + 1, _] == swing(x[t, _], u[t], 0.05) for t in 0..30;
    }
}

#[test]
fn a_controller_has_a_gain() -> Result<(), Error> {
    let state = [0.0, 0.0];
    let mut control = model! {
        param now[i in 0..2] = state[i];
        param effort = 0.1;
        var x[t in 0..=30, i in 0..2];
        var u[t in 0..30] >= -3, <= 3;
        minimize dot(x, x) + effort * dot(u, u);
        x[0, _] == now;
        x[t + 1, _] == swing(x[t, _], u[t], 0.05) for t in 0..30;
    }
    .session();

    control.params_mut().now[0] = 0.3;
    let plan = control.solve()?;
    let slope = control.derivative(|direction| direction.now[0] = 1.0)?;
    let gain: f64 = slope.u[0];

    let beside = pendulum([0.3001, 0.0]).solve()?;
    assert_close!([gain], [(beside.u[0] - plan.u[0]) / 1e-4], 1e-3);
    assert_eq!(control.params().effort, 0.1);
    Ok(())
}

#[test]
fn a_refilled_solution_is_whole() -> Result<(), Error> {
    let mut session = pendulum([0.1, 0.0]).session();
    let mut plan = pendulum([0.0, 0.0]).solve()?;
    for angle in [0.1, 0.7, -0.4] {
        session.params_mut().now[0] = angle;
        session.solve_into(&mut plan)?;
        let fresh = pendulum([angle, 0.0]).solve()?;
        assert_eq!(plan.status(), Status::LocallyOptimal);
        assert_close!(plan.u.as_slice(), fresh.u.as_slice(), 1e-4);
        assert_close!(plan.activities().first.as_slice(), [angle, 0.0], 1e-7);
        assert_close!(
            plan.duals().unwrap().first.as_slice(),
            fresh.duals().unwrap().first.as_slice(),
            1e-5
        );
        assert_close!(
            plan.reduced_costs().unwrap().u.as_slice(),
            fresh.reduced_costs().unwrap().u.as_slice(),
            1e-4
        );
    }
    Ok(())
}

#[test]
fn single_iterations_add_up_to_a_solve() -> Result<(), Error> {
    let mut session = pendulum([1.0, 0.0]).session();
    let mut plan = session.iterate(1)?;
    assert_eq!((plan.status(), plan.iterations()), (Status::Unchecked, 1));
    assert!(message(session.derivative(|_| ())).contains("finished solve"));
    for _ in 0..10 {
        session.iterate_into(1, &mut plan)?;
    }
    assert_eq!(plan.status(), Status::LocallyOptimal);
    assert_close!(
        [plan.objective()],
        [pendulum([1.0, 0.0]).solve()?.objective()],
        1e-7
    );

    let mut linear = model! { var x[i in 0..5] >= 0; minimize sum(x); x[i] + 0.1 * x[(i + 1) % 5] >= 1 + i for i in 0..5; }.session();
    let mut steps = Vec::new();
    for _ in 0..8 {
        steps.push(linear.iterate(1)?.status());
    }
    assert_eq!((steps[0], steps[7]), (Status::Unchecked, Status::Optimal));
    let mut whole = model! { var n: int <= 2.5; maximize n; }.session();
    assert!(message(whole.iterate(1)).contains("give `solve` a limit"));
    Ok(())
}

#[test]
fn a_shift_moves_the_plan_and_its_duals_back() -> Result<(), Error> {
    let mut session = pendulum([1.0, 0.0]).session();
    let plan = session.solve()?;
    session.shift("t")?;
    let start = session.iterate(0)?;
    assert_close!(start.u.as_slice()[..29], plan.u.as_slice()[1..]);
    assert_eq!((start.u[29], start.x[(3, 1)]), (plan.u[29], plan.x[(4, 1)]));
    assert!(message(session.shift("time")).contains("binder `time`"));

    let mut rows =
        model! { var x[t in 0..3]; minimize dot(x, x); floor[t in 0..3]: x[t] >= 1 + t; }.session();
    rows.solve()?;
    rows.shift("t")?;
    assert_close!(
        rows.iterate(0)?.duals().unwrap().floor.as_slice(),
        [4.0, 6.0, 6.0],
        1e-6
    );
    Ok(())
}

#[test]
fn bad_values_are_named_and_leave_the_session_usable() -> Result<(), Error> {
    let mut session = model! {
        param most[name in ["oak", "ash"]] = 4;
        param rate = 2;
        var 1 <= x <= most["ash"];
        minimize (x - 3)^2 + x / rate;
    }
    .session();
    session.solve()?;
    session.params_mut().most["ash"] = f64::NAN;
    assert!(message(session.solve()).contains(r#"the parameter most["ash"] is NaN"#));
    session.params_mut().most["ash"] = 0.5;
    assert!(message(session.solve()).contains("x must be at least 1 and at most 0.5"));
    session.params_mut().most["ash"] = f64::INFINITY;
    session.params_mut().rate = 0.0;
    assert!(
        message(session.solve())
            .contains("a coefficient of the objective is infinite, where rate = 0")
    );
    assert!(message(session.derivative(|_| ())).contains("call `solve` first"));
    session.params_mut().rate = 1.0;
    assert_close!([session.solve()?.x], [2.5]);
    assert!(
        message(session.derivative(|direction| direction.rate = f64::NAN)).contains("rate is NaN")
    );
    session.bounds_mut().x.set(3.0..=2.0);
    assert!(message(session.solve()).contains("x must be at least 3"));
    session.bounds_mut().x.set(0.0..=2.0);
    assert_eq!(session.solve()?.x, 2.0);
    Ok(())
}

#[test]
fn a_start_that_new_data_spoil_is_given_up() -> Result<(), Error> {
    let mut session =
        model! { param edge = 0; var x, start = 10; minimize x - ln(x - edge); }.session();
    assert_close!([session.solve()?.x], [1.0], 1e-7);
    session.params_mut().edge = 5.0;
    assert_close!([session.solve()?.x], [6.0], 1e-7);
    Ok(())
}

#[test]
fn a_minimum_that_becomes_a_saddle_is_left() -> Result<(), Error> {
    let mut session =
        model! { param load = -1; var x, y; minimize x^4 - y * x^2 + 10 * (y - load)^2; }.session();
    assert_eq!(session.solve()?.x, 0.0);
    session.params_mut().load = 1.0;
    assert!(session.solve()?.x.abs() > 0.7);

    let mut quadratic =
        model! { param bend = 1; var -1 <= x <= 1; var y; minimize bend * x^2 + y^2; y >= 1; }
            .session();
    quadratic.solve()?;
    assert_eq!(quadratic.solve()?.status(), Status::Optimal);
    quadratic.params_mut().bend = -1.0;
    let best = quadratic.solve()?;
    assert_eq!(best.status(), Status::LocallyOptimal);
    assert_close!([best.x.abs()], [1.0], 1e-6);
    Ok(())
}

#[test]
fn tiny_units_keep_their_digits() -> Result<(), Error> {
    let mut session = model! { param gap = 1e-9; var x, y; minimize (x - gap)^2 + (y - 2 * gap)^2; x + y == gap; }.session();
    session.solve()?;
    for gap in [3e-9, 2e-12, 4e7] {
        session.params_mut().gap = gap;
        let best = session.solve()?;
        assert_close!([best.x / gap, best.y / gap], [0.0, 1.0], 1e-6);
    }
    Ok(())
}

#[test]
fn limits_and_callbacks_hold_for_each_solve() -> Result<(), Error> {
    fn on_another_thread<T: Send>(value: T) -> T {
        std::thread::scope(|scope| scope.spawn(|| value).join().unwrap())
    }
    let cancel = Cancel::new();
    let mut seen = 0;
    let model = pendulum([0.2, 0.0]).cancel_on(&cancel).on_iteration(|_| {
        seen += 1;
        ControlFlow::Continue(())
    });
    let mut session = on_another_thread(model.session());
    let mut iterations = session.solve()?.iterations();
    session.params_mut().now[0] = 0.3;
    iterations += session.solve()?.iterations();
    cancel.cancel();
    session.params_mut().now[0] = 0.4;
    assert!(matches!(session.solve(), Err(Error::NotConverged(_))));
    drop(session);
    assert_eq!(seen, iterations);
    Ok(())
}

#[test]
fn linear_and_integer_models_go_on_from_their_last_solution() -> Result<(), Error> {
    let weight = |i: usize| 10.0 + 7.0 * (1.7 * i as f64).sin();
    let mut linear = model! { param room = 100; var 0 <= x[i in 0..40] <= 1; maximize sum(x); sum(weight(i) * x[i] for i in 0..40) <= room; }.session();
    linear.solve()?;
    linear.params_mut().room = 100.01;
    assert_eq!(linear.solve()?.iterations(), 0);

    let mut whole = model! { param room = 100; var x[i in 0..40]: bool; maximize sum(x); sum(weight(i) * x[i] for i in 0..40) <= room; }.session();
    assert_eq!(whole.solve()?.warm_start(), None);
    whole.params_mut().room = 110.0;
    assert_eq!(whole.solve()?.warm_start(), Some(WarmStart::Taken));
    Ok(())
}

#[test]
fn a_search_remembers_what_branching_has_gained() -> Result<(), Error> {
    let mut rng = fastrand::Rng::with_seed(1);
    let weights: Vec<[f64; 6]> = (0..30)
        .map(|_| [(); 6].map(|()| f64::from(rng.u8(1..100))))
        .collect();
    let model = || {
        model! {
            var x[i in 0..30]: bool;
            maximize sum(weights[i][k] * x[i] for i in 0..30, k in 0..6);
            sum(weights[i][k] * x[i] for i in 0..30) <= 600 for k in 0..5;
        }
        .threads(1)
    };
    let mut session = model().session();
    let first = session.solve()?;
    let (again, from_point) = (session.solve()?, model().warm_start(&first).solve()?);
    assert_eq!(again.objective(), first.objective());
    // Strong branching is needed only where the pseudo-costs are not yet reliable.
    assert!(
        again.iterations() < from_point.iterations(),
        "{} against {}",
        again.iterations(),
        from_point.iterations()
    );
    Ok(())
}

#[test]
fn lazy_rows_and_later_objectives_follow_the_parameters() -> Result<(), Error> {
    let mut lazy = model! { param most = 2; var 0 <= x[i in 0..3] <= 9; maximize sum(x); lazy most * x[i] <= 6 + most * i for i in 0..3; }.session();
    let mut ranked = model! { param lean = 1; var 0 <= x, y <= 3; x + y <= 4; maximize x + y; then maximize lean * x; }.session();
    for (most, lean, x) in [(2.0, 1.0, 3.0), (3.0, -1.0, 1.0)] {
        lazy.params_mut().most = most;
        assert_close!([lazy.solve()?.objective()], [18.0 / most + 3.0]);
        ranked.params_mut().lean = lean;
        assert_close!([ranked.solve()?.x], [x], 1e-6);
    }
    assert!(message(lazy.derivative(|_| ())).contains("lazy"));
    assert!(message(ranked.derivative(|_| ())).contains("one objective"));
    Ok(())
}

model! {
    block Tank(size: f64) {
        param size = size;
        var 0 <= level[t in 0..2] <= size;
        let spare = 2 * size - sum(level);
    }
}

#[test]
fn a_block_has_parameters_of_its_own() -> Result<(), Error> {
    let mut session = model! {
        param share = 0.5;
        use tank[k in 0..2] = Tank(4.0 + k as f64);
        minimize sum(tank[_].spare);
        tank[1].level <= share * tank[0].size;
    }
    .session();
    let mut plan = session.solve()?;
    assert_eq!(plan.tank[1].level[0], 2.0);
    session.params_mut().tank[0].size = 6.0;
    session.solve_into(&mut plan)?;
    assert_eq!(
        (
            plan.tank[0].level[1],
            plan.tank[1].level[0],
            plan.expressions().tank[1].spare
        ),
        (6.0, 3.0, 4.0)
    );
    assert_close!(
        [session.derivative(|direction| direction.share = 1.0)?.tank[1].level[1]],
        [6.0]
    );
    Ok(())
}

#[test]
fn a_degenerate_optimum_has_a_derivative_on_each_side() -> Result<(), Error> {
    let mut curved = model! { param target = 1; var x <= 1; var y; minimize (x - target)^2 + (y - x)^2; y >= -5; }.session();
    curved.solve()?;
    assert_close!(
        [curved.derivative(|direction| direction.target = 1.0)?.y],
        [0.0]
    );
    assert_close!(
        [curved.derivative(|direction| direction.target = -1.0)?.y],
        [-1.0]
    );

    let mut flat = model! { param cap = 2; var x; maximize x; x <= cap; x <= 2; }.session();
    flat.solve()?;
    assert_close!([flat.derivative(|direction| direction.cap = 1.0)?.x], [0.0]);
    assert_close!(
        [flat.derivative(|direction| direction.cap = -1.0)?.x],
        [-1.0]
    );

    let mut closed = model! { param cap = 0; var 0 <= x <= cap; maximize x; }.session();
    closed.solve()?;
    assert_close!(
        [closed.derivative(|direction| direction.cap = 1.0)?.x],
        [1.0]
    );
    assert!(
        message(closed.derivative(|direction| direction.cap = -1.0)).contains("cannot all follow")
    );
    Ok(())
}

#[test]
fn a_derivative_that_does_not_exist_says_why() -> Result<(), Error> {
    let mut tie = model! { param price = 1; param room = 1; var x, y >= 0; maximize price * x + y; x + y <= room; }.session();
    let sign = if tie.solve()?.x > 0.5 { -1.0 } else { 1.0 };
    assert!(message(tie.derivative(|direction| direction.price = sign)).contains("it jumps"));
    assert!(
        message(tie.derivative(|direction| direction.room = 1.0)).contains("not unique in x and y")
    );

    let mut root = model! { param a = 0; var x; minimize (x - sqrt(a))^2; }.session();
    root.solve()?;
    assert!(
        message(root.derivative(|direction| direction.a = 1.0))
            .contains("no finite rate, where a = 0")
    );
    Ok(())
}

#[test]
fn param_is_still_a_name() -> Result<(), Error> {
    let best = model! { var param; param >= 2; minimize param; }.solve()?;
    assert_eq!(best.param, 2.0);
    Ok(())
}
