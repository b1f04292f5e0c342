//! `let` functions that are nested deeply, and `let` families that use their own members.

use optiform::solvers::Simplex;
use optiform::{Real, model};

use crate::support::{assert_close, message};

fn step<T: Real>([a, b]: [T; 2], h: f64) -> [T; 2] {
    let rate = |[a, b]: [T; 2]| [b, -a.sin() - b * 0.1];
    let moved = |k: [T; 2], by: f64| [a + k[0] * by, b + k[1] * by];
    let k1 = rate([a, b]);
    let k2 = rate(moved(k1, h / 2.0));
    let k3 = rate(moved(k2, h / 2.0));
    let k4 = rate(moved(k3, h));
    moved(
        [0, 1].map(|i| k1[i] + k2[i] * 2.0 + k3[i] * 2.0 + k4[i]),
        h / 6.0,
    )
}

fn steps<T: Real>(x: &[T], count: usize) -> [T; 2] {
    (0..count).fold([x[0], x[1]], |x, _| step(x, 0.1))
}

#[test]
fn eight_runge_kutta_substeps_in_let_functions_agree_with_rust() {
    let h = 0.1;
    let by_let = model! {
        var p, q;
        let push(a, b) = -sin(a) - 0.1 * b;
        let a2(a, b) = b + h / 2 * push(a, b);
        let b2(a, b) = push(a + h / 2 * b, a2(a, b));
        let a3(a, b) = b + h / 2 * b2(a, b);
        let b3(a, b) = push(a + h / 2 * a2(a, b), a3(a, b));
        let a4(a, b) = b + h * b3(a, b);
        let b4(a, b) = push(a + h * a3(a, b), a4(a, b));
        let f1(a, b) = a + h / 6 * (b + 2 * a2(a, b) + 2 * a3(a, b) + a4(a, b));
        let g1(a, b) = b + h / 6 * (push(a, b) + 2 * b2(a, b) + 2 * b3(a, b) + b4(a, b));
        let f2(a, b) = f1(f1(a, b), g1(a, b));
        let g2(a, b) = g1(f1(a, b), g1(a, b));
        let f4(a, b) = f2(f2(a, b), g2(a, b));
        let g4(a, b) = g2(f2(a, b), g2(a, b));
        minimize f4(f4(p, q), g4(p, q));
    };
    let by_rust = model! { var p, q; minimize steps([p, q], 8)[0]; };
    let (mut f, mut g) = (by_let.evaluator().unwrap(), by_rust.evaluator().unwrap());
    let x = [0.9, -0.4];
    assert_close!([f.value(&x).unwrap()], [steps(&x, 8)[0]], 1e-13);
    assert_close!(f.gradient(&x).unwrap(), g.gradient(&x).unwrap(), 1e-12);
    assert_close!(
        f.hessian(&x).unwrap().to_dense().as_slice(),
        g.hessian(&x).unwrap().to_dense().as_slice(),
        1e-12
    );
}

#[test]
fn a_linear_function_that_doubles_at_each_level_stays_linear() {
    let weights = [0.25, 0.25];
    let best = model! {
        var x >= 3;
        let f1(a) = 0.5 * a + sum(w * a for w in weights) + if weights.len() > 1 { 1 } else { a };
        let f4(a) = f1(f1(f1(f1(a))));
        let f16(a) = f4(f4(f4(f4(a))));
        minimize f16(f16(x));
    }
    .solve_with(Simplex::default())
    .unwrap();
    assert_eq!(best.objective(), 35.0);
}

#[test]
fn a_family_uses_its_earlier_members() {
    let best = model! {
        var 0 <= make[t in 0..4usize] <= 5;
        pub let stock[t in 0..4usize] = if t == 0 { make[0] } else { stock[t - 1] / 2 + make[t] };
        let doubled[t in 0..4usize] = 1 + sum(doubled[k] for k in 0..t);
        maximize stock[3] + doubled[3];
    }
    .solve_with(Simplex::default())
    .unwrap();
    assert_eq!(
        (best.expressions().stock[2], best.objective()),
        (8.75, 9.375 + 8.0)
    );
}

#[test]
fn a_nonlinear_recursion_has_the_derivatives_of_its_loop() {
    let n = 200usize;
    let by_let = model! {
        var first[i in 0..2usize];
        let x[t in 0..=n, i in 0..2usize] = if t == 0 { first[i] } else { steps(x[t - 1, _], 1)[i] };
        let growth[t in 0..=n] = if t == 0 { x[n, 0] } else { growth[t - 1] + 0.01 * cos(growth[t - 1]) };
        minimize growth[n];
    };
    fn grown<T: Real>(first: &[T], n: usize) -> T {
        (0..n).fold(steps(first, n)[0], |y, _| y + y.cos() * 0.01)
    }
    let by_rust = model! { var first[i in 0..2]; minimize grown(first, n); };
    let (mut f, mut g) = (by_let.evaluator().unwrap(), by_rust.evaluator().unwrap());
    let x = [0.9, -0.4];
    assert_close!([f.value(&x).unwrap()], [grown(&x, n)], 1e-12);
    assert_close!(
        f.hessian(&x).unwrap().to_dense().as_slice(),
        g.hessian(&x).unwrap().to_dense().as_slice()
    );
}

#[test]
fn a_family_may_still_take_the_name_of_its_data() {
    let (price, change, late) = ([2.0, 3.0, 5.0], [1.0, 4.0, 9.0], [7.0, 8.0, 0.0]);
    let best = model! {
        var x >= 1;
        let price[t in 0..3] = price[t] * x;
        let change[t in 0..3] = if t == 0 { 0 } else { change[t] - change[t - 1] };
        let late[t in 1..3] = late[t - 1] * x;
        minimize price[2] + change[2] + late[2];
    }
    .solve()
    .unwrap();
    assert_eq!(best.objective(), 5.0 + 5.0 + 8.0);
}

#[test]
fn a_member_cannot_use_a_later_one() {
    let model = model! {
        var x;
        let s[t in (0..3usize).rev()] = if t == 0 { x } else { s[t - 1]^2 };
        minimize s[2];
    };
    assert_eq!(
        message(model.solve()),
        "s: a member can use only those that come before it"
    );
}
