//! Constrained models whose answers are known by derivation or from publications.

use std::f64::consts::SQRT_2;

use optiform::solvers::{InteriorPoint, ProjectedGradient, ReducedGradient};
use optiform::{SecondOrder, Status, model};

use crate::support::assert_close;

model! {
    fn nearest(start: [f64; 3]) -> Model<Point> {
        var x[i in 0..3], start = start[i];
        minimize sum(x[i]^2 for i in 0..3);
        row[i in 0..3]: (if i < 2 { x[i] + x[i + 1] } else { x[2] }) >= 5;
    }
}

#[test]
fn every_method_finds_the_nearest_point_and_its_duals() {
    for start in [[0.0; 3], [5.0, 0.0, 10.0], [5.0, 0.0, 5.0]] {
        let model = nearest(start);
        let named = [
            model.solve_with(ProjectedGradient::default()),
            model.solve_with(ReducedGradient::default()),
        ];
        for best in named.into_iter().chain([model.solve()]).map(Result::unwrap) {
            assert_eq!(best.status(), Status::Optimal);
            assert_close!(
                [best.x[0], best.x[1], best.x[2], best.objective()],
                [2.5, 2.5, 5.0, 37.5],
                1e-8
            );
            assert_close!(
                *best.duals().unwrap().row.as_slice(),
                [5.0, 0.0, 10.0],
                1e-7
            );
        }
    }
}

#[test]
fn rosen_drops_the_second_row_and_arrives_in_one_step() {
    let best = nearest([5.0, 0.0, 5.0])
        .trace()
        .solve_with(ProjectedGradient::default())
        .unwrap();
    assert_close!(*best.trace()[0].multipliers(), [10.0, -10.0, 20.0]);
    assert!(best.trace()[0].note().ends_with("drops row[1]"));
    assert_eq!(best.iterations(), 1);
}

#[test]
fn wolfe_starts_with_the_variables_furthest_from_their_bounds() {
    let best = nearest([5.0, 0.0, 10.0])
        .trace()
        .solve_with(ReducedGradient::default())
        .unwrap();
    let expected = "objective 125.000000: basic x[1] 0, x[2] 10, x[0] 5; reduced gradient row[0] 10, row[1] -10, row[2] 30";
    let words = |text: &str| {
        text.split([' ', ',', ';'])
            .map(str::to_owned)
            .collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(words(best.trace()[0].note()), words(expected));
    assert!(
        best.trace()
            .windows(2)
            .all(|pair| pair[1].objective() <= pair[0].objective() + 1e-9)
    );
}

#[test]
fn an_inactive_inequality_has_no_dual() {
    let best = model! { var x, y; minimize (x - 1)^2 + y - 2; y == x; cap: x^2 + y <= 2; }
        .solve()
        .unwrap();
    assert_close!(
        [best.x, best.y, best.objective(), best.duals().unwrap().cap],
        [0.5, 0.5, -1.25, 0.0],
        1e-8
    );
}

#[test]
fn a_dual_is_in_the_users_sense() {
    let best = model! { var x, y; maximize x + y; disc: x^2 + y^2 <= 1; }
        .solve()
        .unwrap();
    assert_eq!(best.status(), Status::Optimal);
    assert_close!(
        [best.objective(), best.duals().unwrap().disc],
        [SQRT_2, 1.0 / SQRT_2]
    );
}

#[test]
fn problem_71_of_hock_and_schittkowski_has_its_published_duals() {
    let model = model! {
        var a, d >= 1, <= 5, start = 1;
        var b, c >= 1, <= 5, start = 5;
        minimize a * d * (a + b + c) + c;
        volume: a * b * c * d >= 25;
        sphere: a^2 + b^2 + c^2 + d^2 == 40;
    };
    let best = model.solve().unwrap();
    let duals = best.duals().unwrap();
    assert_eq!(best.status(), Status::LocallyOptimal);
    assert_close!(
        [best.objective(), duals.volume, duals.sphere],
        [17.01401729, 0.55229366, -0.16146857],
        1e-8
    );

    let analysis = model.kkt(&best).unwrap();
    assert_eq!(
        analysis.active().map(|active| active.0).collect::<Vec<_>>(),
        ["volume", "sphere", "a >= 1"]
    );
    assert_close!(
        [analysis.multiplier("a >= 1").unwrap()],
        [best.reduced_costs().unwrap().a],
        1e-7
    );
    assert_eq!(
        (analysis.is_regular(), analysis.second_order()),
        (true, SecondOrder::Sufficient)
    );
}

#[test]
fn a_smallest_ball_can_be_written_with_constraints() {
    let points = [(0.0, 0.0), (4.0, 0.0), (0.0, 3.0), (1.0, 1.0)];
    let best = model! { var x, y, r; minimize r; norm(x - p, y - q) <= r for (p, q) in points; }
        .solve()
        .unwrap();
    assert_close!([best.r], [2.5], 1e-8);
    assert_close!([best.x, best.y], [2.0, 1.5], 1e-4);
}

#[test]
fn weighted_squares_share_a_unit_inversely() {
    let model = model! { var a, b, c; minimize a^2 + 2 * b^2 + 4 * c^2; a + b + c == 1; };
    let named = [
        model.solve_with(ProjectedGradient::default()),
        model.solve_with(ReducedGradient::default()),
    ];
    for best in named
        .into_iter()
        .chain([model.solve_with(InteriorPoint::default())])
        .map(Result::unwrap)
    {
        assert_close!(
            [best.a, best.b, best.c, best.objective()],
            [4.0, 2.0, 1.0, 4.0].map(|k| k / 7.0),
            1e-8
        );
    }
}

#[test]
fn touching_circles_are_irregular_and_have_no_multipliers() {
    let model = model! { var x, y; minimize y; (x - 1)^2 + y^2 == 1; (x - 2)^2 + y^2 == 4; };
    let analysis = model.kkt_at(&[0.0, 0.0]).unwrap();
    assert_eq!(
        (
            analysis.is_feasible(),
            analysis.is_regular(),
            analysis.has_multipliers()
        ),
        (true, false, false)
    );
    assert_close!([analysis.stationarity_residual()], [1.0]);
    assert!(
        analysis
            .to_string()
            .ends_with("an irregular point may still be an optimum\n")
    );
}

#[test]
fn the_second_order_test_tells_the_top_of_a_circle_from_its_bottom() {
    let model = model! { var x, y; minimize y; ring: x^2 + y^2 == 1; };
    let [bottom, top, outside] = [-1.0, 1.0, 2.0].map(|y| model.kkt_at(&[0.0, y]).unwrap());
    assert_eq!(
        [bottom.second_order(), top.second_order()],
        [SecondOrder::Sufficient, SecondOrder::Violated]
    );
    assert_close!(
        [
            top.multiplier("ring").unwrap(),
            top.tangent_eigenvalues()[0]
        ],
        [0.5, -1.0]
    );
    assert_eq!(
        (outside.is_feasible(), outside.feasibility_residual()),
        (false, 3.0)
    );
}

#[test]
fn a_sum_of_distances_is_least_at_a_kink() {
    let sites = [(0.0, 0.0), (1.0, 0.0), (-1.0, 0.1)];
    for start in [0.0, 1.0, -7.0] {
        let best =
            model! { var x, y, start = start; minimize sum(norm(x - p, y - q) for (p, q) in sites); }.solve().unwrap();
        assert_eq!(best.status(), Status::Optimal);
        assert_close!(
            [best.x, best.y, best.objective()],
            [0.0, 0.0, 1.0 + 1.01f64.sqrt()],
            1e-8
        );
    }
}
