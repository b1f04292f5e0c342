//! Small linear problems whose answers are known exactly.

use optiform::{Error, model};

use crate::support::assert_close;

#[test]
fn a1_workshop() {
    let s = model! { var x, y >= 0; maximize 4 * x + 2 * y; a: 3 * x + 2 * y <= 600; b: 4 * x + y <= 400; }
        .solve()
        .unwrap();
    let duals = s.duals().unwrap();
    assert_close!(
        [s.x, s.y, s.objective(), duals.a, duals.b],
        [40.0, 240.0, 640.0, 0.8, 0.4]
    );
}

#[test]
fn a2_two_resources() {
    let s = model! { var x, y >= 0; maximize 25 * x + 15 * y; a: 2 * x + 2 * y <= 240; b: 3 * x + y <= 140; }
        .solve()
        .unwrap();
    let duals = s.duals().unwrap();
    assert_close!(
        [s.x, s.y, s.objective(), duals.a, duals.b],
        [10.0, 110.0, 1900.0, 5.0, 5.0]
    );
}

#[test]
fn a3_feed() {
    let cost = [5.5, 4.7, 4.5];
    let need = [20, 70, 12, 4000];
    let content = [[10, 9, 11], [50, 45, 58], [9, 8, 7], [1000, 800, 850]];
    let s = model! {
        var x[j in 0..3] >= 0;
        minimize sum(cost[j] * x[j] for j in 0..3);
        row[i in 0..4]: sum(content[i][j] * x[j] for j in 0..3) >= need[i];
    }
    .solve()
    .unwrap();
    assert_close!(s.x.as_slice(), [0.0, 0.0, 80.0 / 17.0]);
    assert_close!(
        [s.objective(), s.duals().unwrap().row[3]],
        [360.0 / 17.0, 9.0 / 1700.0]
    );
}

#[test]
fn a4_transport() {
    let supply = [200, 150, 300];
    let demand = [150, 200, 200];
    let cost = [[10, 7, 8], [15, 12, 9], [7, 8, 12]];
    let s = model! {
        var x[i in 0..3, j in 0..3] >= 0;
        minimize sum(cost[i][j] * x[i, j] for i in 0..3, j in 0..3);
        sum(x[i, j] for j in 0..3) <= supply[i] for i in 0..3;
        sum(x[i, j] for i in 0..3) >= demand[j] for j in 0..3;
    }
    .solve()
    .unwrap();
    assert_close!([s.objective()], [4250.0]);
}

#[test]
fn a5_minimization_has_negative_duals() {
    let s = model! {
        var a, b, c, d >= 0;
        minimize 2 * a - 3 * b + 4 * c - d;
        p: a - b + 2 * c - 2 * d <= 7;
        q: -5 * a + 3 * b - 2 * c + d <= 1;
        r: 3 * a + b + 4 * c + 5 * d <= 9;
    }
    .solve()
    .unwrap();
    let duals = s.duals().unwrap();
    assert_close!(
        [s.a, s.b, s.c, s.d, s.objective()],
        [13.0 / 7.0, 24.0 / 7.0, 0.0, 0.0, -46.0 / 7.0]
    );
    assert_close!(
        [duals.p, duals.q, duals.r],
        [0.0, -11.0 / 14.0, -9.0 / 14.0]
    );
}

#[test]
fn a6_free_and_mirrored_variables() {
    let model = model! { var x; var y <= 1; minimize 2 * x + 3 * y; p: x + y >= -4; q: x - y <= 2; r: y - x <= 6; };
    let s = model.solve().unwrap();
    let duals = s.duals().unwrap();
    assert_close!(
        [s.x, s.y, s.objective(), duals.p, duals.q, duals.r],
        [-1.0, -3.0, -11.0, 2.5, -0.5, 0.0]
    );
    let columns = [
        "x_plus",
        "x_minus",
        "y_mirrored",
        "p_surplus",
        "q_slack",
        "r_slack",
    ];
    assert_eq!(model.equational_form().unwrap().column_names(), columns);
}

#[test]
fn a7_is_infeasible() {
    let result =
        model! { var x, y >= 0; maximize x + 2 * y; p: 3 * x + 2 * y <= 40; q: x - y >= 30; }
            .solve();
    let Err(Error::Infeasible(proof)) = result else {
        panic!("{result:?}")
    };
    assert_eq!(proof.to_string(), "p, q and y >= 0 cannot all hold");
    let weights: Vec<f64> = proof
        .constraints()
        .chain(proof.bounds())
        .map(|member| member.1)
        .collect();
    assert_close!(weights, [-1.0 / 3.0, 1.0, 5.0 / 3.0]);
}

#[test]
fn a8_is_unbounded() {
    let result = model! { var x, y >= 0; maximize x + y; x - y <= 1; }.solve();
    let Err(Error::Unbounded(proof)) = result else {
        panic!("{result:?}")
    };
    let rate = |name: &str| {
        proof
            .ray()
            .find(|entry| entry.0 == name)
            .map_or(0.0, |entry| entry.1)
    };
    assert!(rate("y") > 0.0 && (0.0..=rate("y")).contains(&rate("x")));
    assert!(proof.point()[0] - proof.point()[1] <= 1.0);
}

#[test]
fn a9_least_absolute_deviation() {
    let y = [1, 3, 5, 7, 30];
    let s = model! { var a, b; minimize sum(abs(a + b * t - y[t]) for t in 0..5); }
        .solve()
        .unwrap();
    assert_close!([s.a, s.b, s.objective()], [1.0, 2.0, 21.0]);
}
