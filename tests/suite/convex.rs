//! Convex models end with a proof, whichever engine takes them.

use std::f64::consts::{E, LN_2, SQRT_2};

use optiform::solvers::Conic;
use optiform::{Cone, Error, LinearProgram, Status, Summary, model};

use crate::support::assert_close;

#[track_caller]
fn assert_optimal(best: &Summary, objective: f64) {
    assert_eq!(best.status(), Status::Optimal);
    assert_close!([best.objective()], [objective], 3e-7);
}

/// By `solve()` and by `Conic`.
macro_rules! assert_both {
    ($objective:expr, $($statements:tt)*) => {{
        let model = model! { require convex; $($statements)* };
        assert_optimal(&model.solve().unwrap(), $objective);
        assert_optimal(&model.solve_with(Conic::default()).unwrap(), $objective);
    }};
}

#[test]
fn entropy_is_proved_however_it_is_written() {
    assert_both!(4f64.ln(), var p[i in 0..4]; maximize sum(entropy(p)); sum(p) == 1;);
    assert_both!(-(4f64.ln()), var p[i in 0..4] >= 0; minimize sum(p[i] * ln(p[i]) for i in 0..4); sum(p) == 1;);
    assert_both!(-2.0 / E, var x >= 0; var 0 <= y <= 2; minimize x * ln(x / y););
    assert_both!(-2.0 / E, var x; var y <= 2; minimize relative_entropy(x, y););
}

#[test]
fn log_sum_exp_is_proved_however_it_is_written() {
    assert_both!(3f64.ln() + 1.0, var x[i in 0..3]; minimize logsumexp(x); sum(x) == 3;);
    assert_both!(3f64.ln() + 1.0, var x[i in 0..3]; minimize ln(sum(exp(x[i]) for i in 0..3)); sum(x) == 3;);
    assert_both!(LN_2, var x; minimize logsumexp(x, -x););
    assert_both!(LN_2, var x; minimize softplus(x) - x / 2;);
}

#[test]
fn kinks_inside_and_outside_are_proved() {
    let targets = [3.0, -0.2, 1.0];
    assert_both!(3.54, var x[i in 0..3]; minimize sum((x[i] - targets[i])^2 + abs(x[i]) for i in 0..3););
    assert_both!(0.0, var x; minimize abs(x - 1)^1.5 + 0.5 * abs(x - 1););
    assert_both!(1.0, var x <= 1e9; minimize x^1.5 + exp(x););
    assert_both!(-4.0, var x; minimize x^1.5 - 3 * x;);
    assert_both!(SQRT_2 * 2.5, var x, y; minimize norm(norm(x, y), norm(x - 3, y - 4)););
    assert_both!(1.0, var x; minimize sqrt(x^2 + 2 * x + 2););
    assert_both!(5.0, var x >= 3; var y >= 4; minimize hypot(x, y););
}

#[test]
fn a_domain_and_a_bound_may_leave_one_value() {
    let power = model! { var x <= 0; var y; minimize x^1.5 - x + cosh(y); };
    assert_optimal(&power.solve().unwrap(), 1.0);
    let root = model! { var x <= 0; var 0 <= y <= 4; maximize sqrt(x) + sqrt(y); };
    assert_optimal(&root.solve().unwrap(), 2.0);
    let entropy = model! { var x <= 0; var 1 <= y <= 2; minimize relative_entropy(x, y) + exp(y); };
    assert_optimal(&entropy.solve().unwrap(), E);
}

#[test]
fn products_of_powers_are_proved_where_their_exponents_allow() {
    assert_both!(4.0, var x >= 2; var y >= 0; minimize x^2 / y + y;);
    assert_both!(2.0, var x[i in 0..3] >= 0; maximize geomean(x); sum(x) <= 6;);
    assert_both!(2.0, var x, y >= 0; maximize sqrt(x * y); x + y <= 4;);
    assert_both!(3.0, var x, y >= 0; minimize x + y + 1 / (x * y););
    assert_both!(4.0, var x, y >= 0; minimize x + y; x * y >= 4;);
    assert_both!(E, var 0.5 <= y <= 2; var x >= 1; minimize y * exp(x / y););
}

#[test]
fn a_cone_in_squares_has_the_dual_of_its_own_row() {
    let solve = |room: f64| {
        model! { var x >= 3; var y >= 4; var z; minimize z; z >= 0; cone: x^2 + y^2 <= z^2 + room; }
            .solve()
            .unwrap()
    };
    let best = solve(0.0);
    assert_optimal(&best, 5.0);
    assert_close!(
        [best.duals().unwrap().cone, best.reduced_costs().unwrap().x],
        [-0.1, 0.6],
        1e-6
    );
}

#[test]
fn both_engines_give_the_same_duals() {
    let model = model! {
        var x, y;
        var 1 <= fixed <= 1;
        maximize ln(x) + 2 * ln(y) - x^2 / 10;
        budget: x + fixed * y <= 6;
        floor: sqrt(x) >= 1.5;
        slack: exp(x) <= 1e9;
    };
    let [smooth, conic] = [
        model.solve().unwrap(),
        model.solve_with(Conic::default()).unwrap(),
    ]
    .map(|best| {
        let duals = best.duals().unwrap();
        [
            duals.budget,
            duals.floor,
            duals.slack,
            best.reduced_costs().unwrap().fixed,
        ]
    });
    assert!(smooth[0] > 0.1 && smooth[1] < -0.1);
    assert_close!(conic, smooth, 1e-5);
}

#[test]
fn infeasible_and_unbounded_models_get_their_proofs() {
    let apart = model! { var x, y; room: exp(x) + exp(y) <= 1; floor: x + y >= 0; };
    for result in [apart.solve(), apart.solve_with(Conic::default())] {
        let Err(Error::Infeasible(proof)) = result else {
            panic!("{result:?}")
        };
        assert!(
            proof.to_string().contains("room") && proof.to_string().contains("floor"),
            "{proof}"
        );
    }
    let open = model! { var x, t; maximize 2 * x - t; hypot(x, 1) <= t; };
    assert!(matches!(open.solve(), Err(Error::Unbounded(_))));
    assert!(matches!(
        open.solve_with(Conic::default()),
        Err(Error::Unbounded(_))
    ));
}

#[test]
fn a_distant_optimum_is_no_certificate() {
    let results = [
        model! { var x >= 30; var t; minimize t; exp(x) <= t; }
            .solve_with(Conic::default())
            .map(|best| (best.objective(), 30f64.exp())),
        model! { var t; minimize 1e-9 * t - ln(t); }
            .solve_with(Conic::default())
            .map(|best| (best.objective(), 1.0 - 1e9f64.ln())),
        model! { var x, t; minimize 1e-8 * t - x; x^2 <= t; }
            .solve_with(Conic::default())
            .map(|best| (best.objective(), -2.5e7)),
    ];
    for result in results {
        match result {
            Ok((found, optimum)) => assert_close!([found], [optimum], 1e-6),
            Err(error) => assert!(matches!(error, Error::NotConverged(_)), "{error}"),
        }
    }
    assert!(
        model! { var x >= 1; maximize ln(x); }
            .solve_with(Conic::default())
            .is_err()
    );
}

#[test]
fn a_stationary_corner_of_a_geometric_mean_is_not_its_optimum() {
    assert_both!(1.0, var 0 <= x <= 1; var 0 <= y <= 1; maximize x^0.3 * y^0.6;);
}

/// Newton's method ends where both arguments vanish, and any slope may be put down to rounding.
#[test]
fn a_point_at_the_edge_of_a_domain_is_not_taken_for_the_optimum() {
    let model = model! {
        var -2 <= x <= 2, start = 0.2;
        var 0.1 <= y <= 2.5, start = 1.42;
        var -2 <= z <= 2, start = 0.2;
        minimize relative_entropy(0.3 * x + 1.2 * y - 1.5 * z + 0.3, x) - 0.7 * x + 1.2 * y + 0.9 * z;
    };
    // With x = 2 and y = 0.1, the first argument is 2 exp(-0.4).
    assert_optimal(&model.solve().unwrap(), -0.668 - 2.0 * (-0.4f64).exp());
}

#[test]
fn an_equation_that_only_defines_the_objective_keeps_the_proof() {
    let best = model! { var x, cost; minimize cost; cost == exp(x) - 2 * x; }
        .solve()
        .unwrap();
    assert_optimal(&best, 2.0 - 2.0 * LN_2);
    assert_close!([best.cost], [best.x.exp() - 2.0 * best.x], 1e-12);
}

#[test]
fn what_rests_on_data_is_settled_at_each_solve() {
    let model = |weight: f64, least: f64| {
        model! { require convex; var least <= x <= 5; minimize weight * exp(x) + x^3; }
            .solve()
            .map(|best| best.objective())
    };
    assert_close!([model(1.0, 0.0).unwrap()], [1.0], 1e-7);
    for (result, term) in [
        (model(-1.0, 0.0), "`exp(x)` in the objective"),
        (model(1.0, -1.0), "`x^3` in the objective"),
    ] {
        assert!(
            matches!(&result, Err(Error::InvalidModel(why)) if why.to_string().contains(term)),
            "{result:?}"
        );
    }
    let weight = -1.0;
    let kinked =
        model! { require convex; var 0 <= x <= 1; minimize weight * abs(x - 0.3); }.solve();
    assert!(matches!(kinked, Err(Error::InvalidModel(_))));
}

#[test]
fn a_session_proves_each_solve_and_refuses_a_wrong_parameter() {
    let mut session =
        model! { require convex; param weight = 1; var x; minimize weight * exp(x) - x; }.session();
    for weight in [1.0, 2.0] {
        session.params_mut().weight = weight;
        assert_optimal(&session.solve().unwrap(), 1.0 + f64::ln(weight));
    }
    session.params_mut().weight = -1.0;
    assert!(matches!(session.solve(), Err(Error::InvalidModel(_))));
}

#[test]
fn the_new_functions_do_not_overflow() {
    let best = model! {
        var 1e300 <= big <= 1e300;
        var 1e-300 <= tiny <= 1e-300;
        var x;
        minimize x^2;
        let largest = logsumexp(big, big) + softplus(big);
        let length = hypot(big, big);
        let mean = geomean(big, big, big);
        let loss = huber(big, 1);
        let divergence = relative_entropy(tiny, big) / tiny;
        let small = (ln_1p(tiny) + exp_m1(tiny)) / tiny + erf(big);
    }
    .solve()
    .unwrap();
    let at = best.expressions();
    assert_close!(
        [
            at.largest,
            at.length,
            at.mean,
            at.loss,
            at.divergence,
            at.small
        ],
        [
            2e300,
            SQRT_2 * 1e300,
            1e300,
            2e300,
            -600.0 * 10f64.ln(),
            3.0
        ]
    );
}

#[test]
fn a_program_may_keep_the_new_names_for_its_own_things() {
    fn entropy(bits: u32) -> f64 {
        f64::from(bits) * LN_2
    }
    let huber = 2.0;
    let best = model! { var hypot >= entropy(3); minimize huber * hypot; }
        .solve()
        .unwrap();
    assert_close!([best.objective()], [6.0 * LN_2]);
}

#[test]
fn each_cone_of_the_builder_has_its_meaning() {
    let least_first = |cone: Cone, others: &[f64]| {
        let mut program = LinearProgram::new();
        let first = program.add_variable("first", ..);
        let rest: Vec<_> = others
            .iter()
            .map(|&value| program.add_variable("other", value..=value))
            .collect();
        program.minimize([(first, 1.0)]);
        program.add_cone("cone", cone, [first].into_iter().chain(rest));
        program.solve()
    };
    assert_optimal(&least_first(Cone::SecondOrder, &[3.0, -4.0]).unwrap(), 5.0);
    assert_optimal(&least_first(Cone::Rotated, &[2.5, 3.0, -4.0]).unwrap(), 5.0);
    assert_optimal(
        &least_first(Cone::Exponential, &[2.0, 3.0]).unwrap(),
        2.0 * 1.5f64.exp(),
    );
    assert_optimal(
        &least_first(Cone::Power(vec![1.0, 2.0]), &[2.0, -4.0]).unwrap(),
        16.0,
    );
    let error = least_first(Cone::Exponential, &[1.0]).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("cone: an exponential cone has three members"),
        "{error}"
    );
}

/// The costs are separable, so each choice of sites has a closed form.
#[test]
fn switched_terms_are_searched_with_a_bound() {
    let n = 30;
    let curvature = |i: usize| 1.0 + (i % 7) as f64 / 3.0;
    let best = model! {
        var open[i in 0..n]: bool;
        var load[i in 0..n] >= 0;
        minimize sum(2.5 * open[i] + curvature(i) * load[i]^2 for i in 0..n);
        load[i] <= 20 * open[i] for i in 0..n;
        sum(load) == 12;
    }
    .node_limit(200)
    .solve()
    .unwrap();
    let mut curvatures: Vec<f64> = (0..n).map(curvature).collect();
    curvatures.sort_by(f64::total_cmp);
    let with_first = |count: usize| {
        2.5 * count as f64 + 144.0 / curvatures[..count].iter().map(|c| c.recip()).sum::<f64>()
    };
    assert_eq!(best.status(), Status::Optimal);
    assert_close!(
        [best.objective()],
        [(1..=n).map(with_first).fold(f64::INFINITY, f64::min)],
        1e-4
    );
}

#[test]
fn a_choice_between_convex_sets_is_proved() {
    let best = model! {
        var -10 <= x <= 10;
        var -10 <= y <= 10;
        minimize x + y;
        exp(x - 1) + exp(1 - y) <= 1 && y <= 2 && x >= 0 || (x + 2)^2 + y^2 <= 2;
    };
    let best = best.solve().unwrap();
    assert_eq!(best.status(), Status::Optimal);
    assert_close!([best.objective()], [-4.0], 1e-4);
}
