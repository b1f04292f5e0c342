//! Exercises of a first course on forms, trees and optimality conditions.

use std::mem::discriminant;

use optiform::nalgebra::DMatrix;
use optiform::solvers::*;
use optiform::{Rational, SecondOrder, Style, model};

use crate::random_program::RandomProgram;
use crate::support::{assert_close, message, seeds};

/// The first column of a printed tree, with its indentation.
fn branches(tree: &str) -> Vec<&str> {
    let width = tree.find("node").unwrap();
    tree.lines()
        .skip(1)
        .map(|line| line[..width].trim_end())
        .collect()
}

#[test]
fn f3_nodes_hang_under_their_parents_in_every_order() {
    let model = model! {
        var x, y: int >= 0;
        maximize -x + 4 * y;
        -10 * x + 20 * y <= 22;
        5 * x + 10 * y <= 49;
        x <= 5;
    }
    .trace();
    for order in [NodeOrder::BestFirst, NodeOrder::BreadthFirst] {
        let best = model
            .solve_with(BranchAndBound::default().order(order))
            .unwrap();
        assert_eq!((best.x, best.y, best.objective()), (2, 2, 6.0));
        let tree = best.trace().to_string();
        let bound_column = tree.find("bound").unwrap() + "bound".len();
        let bounds = tree
            .lines()
            .skip(1)
            .map(|line| line[..bound_column].rsplit(' ').next().unwrap());
        let nodes: Vec<(&str, &str)> = branches(&tree).into_iter().zip(bounds).collect();
        assert_eq!(nodes[0], ("root", "8.2"));
        for (parent, child) in [
            (("  x >= 4", "7.6"), ("    y <= 2", "4")),
            (("  x <= 3", "7.4"), ("    y <= 2", "6.2")),
        ] {
            let below = nodes.iter().skip_while(|&&node| node != parent).skip(1);
            let mut subtree = below.take_while(|node| node.0.starts_with("    "));
            assert!(subtree.any(|&node| node == child), "{tree}");
        }
    }
}

#[test]
fn the_classic_tree_branches_and_rounds_as_asked() {
    let model =
        model! { var x, y: int >= 0; maximize 5 * x + 8 * y; x + y <= 6; 5 * x + 9 * y <= 45; }
            .trace();
    let first_branch = |rule| {
        let best = model
            .solve_with(BranchAndBound::default().branch_on(rule))
            .unwrap();
        branches(&best.trace().to_string())[1].trim()[..1].to_owned()
    };
    assert_eq!(
        [
            BranchVariable::FirstFractional,
            BranchVariable::MostValuable
        ]
        .map(first_branch),
        ["x", "y"]
    );

    // The root's bound is 2.5, so a search that rounds branches no more once a solution is worth 2.
    let parity = model! { var x, y: int >= 0, <= 3; maximize x + y; 2 * x + 2 * y <= 5; };
    let nodes = |rounds| {
        parity
            .solve_with(
                BranchAndBound::default()
                    .order(NodeOrder::BreadthFirst)
                    .round_bounds(rounds),
            )
            .unwrap()
            .nodes()
    };
    assert!(nodes(true) < nodes(false));

    let curved = model! { var x: int >= 0, <= 3; minimize (x - 1.4)^2; };
    assert!(
        message(curved.solve_with(BranchAndBound::default().round_bounds(true))).contains("linear")
    );
}

#[test]
fn balas_can_keep_the_given_order() {
    let model =
        model! { var a, b, c: bool; minimize a + 2 * b + 3 * c; a + 2 * b + 4 * c >= 4; }.trace();
    let first_branch = |given| {
        let best = model
            .solve_with(Balas::default().given_order(given))
            .unwrap();
        assert_eq!(best.objective(), 3.0);
        branches(&best.trace().to_string())[1].trim()[..1].to_owned()
    };
    assert_eq!([true, false].map(first_branch), ["a", "c"]);
}

#[test]
fn no_choice_in_a_tree_and_no_binary_form_changes_the_optimum() {
    for seed in seeds(150) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let step = [1.0, 1.0, 0.1, 2.5, 1000.0][rng.usize(..5)];
        let value: [f64; 3] = std::array::from_fn(|_| f64::from(rng.i32(-9..=9)) * step);
        let weight: [i64; 3] = std::array::from_fn(|_| rng.i64(-9..=30));
        let low: [i64; 3] = std::array::from_fn(|_| rng.i64(-3..=1));
        let high = low.map(|low| low + rng.i64(0..=6));
        let constant = f64::from(rng.i32(-9..=9)) / 10.0;
        let room = (0..3).map(|i| weight[i] * low[i]).sum::<i64>() + rng.i64(0..60);
        let model = model! {
            var n[i in 0..3]: int >= low[i], <= high[i];
            minimize sum(value[i] * n[i] for i in 0..3) + constant;
            sum(weight[i] / 10 * n[i] for i in 0..3) <= room / 10;
        };
        let range = |i: usize| low[i]..=high[i];
        let least = range(0)
            .flat_map(|a| range(1).flat_map(move |b| range(2).map(move |c| [a, b, c])))
            .filter(|n| (0..3).map(|i| weight[i] * n[i]).sum::<i64>() <= room)
            .map(|n| (0..3).map(|i| value[i] * n[i] as f64).sum::<f64>() + constant)
            .fold(f64::INFINITY, f64::min);
        for order in [
            NodeOrder::DepthFirst,
            NodeOrder::BreadthFirst,
            NodeOrder::BestFirst,
        ] {
            for rule in [
                BranchVariable::FirstFractional,
                BranchVariable::MostValuable,
            ] {
                let method = BranchAndBound::default()
                    .order(order)
                    .branch_on(rule)
                    .round_bounds(true);
                assert_close!([model.solve_with(method).unwrap().objective()], [least]);
            }
        }
        let form = model.binary_form().unwrap();
        let best = form.solve_with(Balas::default().given_order(true)).unwrap();
        let point = best.model_point();
        let worth = (0..3).map(|i| value[i] * point[i]).sum::<f64>() + constant;
        assert_close!([best.model_objective(), worth], [least, least]);
        assert!(
            (0..3).all(|i| range(i).contains(&(point[i] as i64))),
            "seed {seed}"
        );
    }
}

#[test]
fn bounded_integers_become_binaries() {
    let model =
        model! { var n: int >= 2, <= 7; var x >= 0, <= 1; maximize n + x; cap: 2 * n + x <= 13.5; };
    let form = model.binary_form().unwrap();
    assert_eq!(form.column_names(), ["n_bit0", "n_bit1", "n_bit2", "x"]);
    assert_eq!(form.row_names(), ["cap", "n_upper"]);
    assert_close!(form.solve().unwrap().model_point(), [6.0, 1.0]);
    assert!(
        form.to_string()
            .contains("cap: 2 n_bit0 + 4 n_bit1 + 8 n_bit2 + x <= 9.5")
    );
    assert!(
        message(model! { var n: int >= 0; minimize n; }.binary_form()).contains("two bounds on n")
    );
}

#[test]
fn f6_the_equational_form_of_a_nonlinear_model() {
    let model = model! { var x; var y <= 0; minimize (x - 1)^2 + (y + 2)^2; cap: x^2 - y <= 2; };
    let form = model.nonlinear_equational_form().unwrap();
    assert_eq!(
        form.column_names(),
        ["x_plus", "x_minus", "y_mirrored", "cap_slack"]
    );
    assert_eq!(
        form.to_string(),
        "\
minimize (x_plus - x_minus - 1)^2 + (-y_mirrored + 2)^2
subject to
  cap: (x_plus - x_minus)^2 + y_mirrored + cap_slack = 2
  x_plus, x_minus, y_mirrored, cap_slack >= 0
"
    );

    let point = [3.0, 1.0, 5.0, 0.5];
    let mut at = form.evaluator().unwrap();
    assert_close!([at.value(&point).unwrap()], [10.0]);
    assert_close!(at.gradient(&point).unwrap(), [2.0, -2.0, 6.0, 0.0]);
    assert_close!(
        at.jacobian(&point).unwrap().to_dense().as_slice(),
        [4.0, -4.0, 1.0, 1.0]
    );
    assert_close!(
        at.hessian(&point).unwrap().to_dense().as_slice()[..4],
        [2.0, -2.0, 0.0, 0.0]
    );

    let direct = model.solve().unwrap();
    let best = form.solve().unwrap();
    assert_close!(best.model_point(), [direct.x, direct.y], 1e-6);
    assert_close!(
        best.model_duals().unwrap(),
        [direct.duals().unwrap().cap],
        1e-6
    );
}

#[test]
fn rewritten_models_keep_the_optimum_and_the_duals() {
    for seed in seeds(40) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut decimal = |most: i32| f64::from(rng.i32(-most..=most)) / 10.0;
        let target: [f64; 4] = std::array::from_fn(|_| decimal(50));
        let mixing = DMatrix::from_fn(4, 4, |i, j| decimal(9) + if i == j { 4.0 } else { 0.0 });
        let model = model! {
            var a;
            var b <= 1.5;
            var c >= -0.7;
            var d >= -2, <= 2.5;
            minimize (a - target[0])^2 + (b - target[1])^2 + (c - target[2])^2 + (d - target[3])^2 + exp(a - d) + 1;
            ball: a^2 + b^2 + c^2 <= 6.3;
            band: -1.1 <= a + c - d <= 0.9;
            floor: b + 0.3 * d >= -1.23;
        };
        let direct = model.solve().unwrap();
        let duals = direct.duals().unwrap();
        for form in [
            model.nonlinear_equational_form(),
            model.logarithmic_form(),
            model.change_variables(&mixing),
            model.cholesky_variables(),
        ] {
            let best = form.unwrap().solve().unwrap();
            assert_close!([best.model_objective()], [direct.objective()], 1e-6);
            assert_close!(
                best.model_point(),
                [direct.a, direct.b, direct.c, direct.d],
                1e-4
            );
            assert_close!(
                best.model_duals().unwrap(),
                [duals.ball, duals.band, duals.floor],
                1e-4
            );
        }
    }
}

#[test]
fn the_logarithm_of_an_objective_leads_back_to_its_optimum() {
    let model = model! { var x, y >= 0, start = 1; maximize x * y^2; budget: x + y <= 6; };
    let form = model.logarithmic_form().unwrap();
    assert!(form.to_string().starts_with("maximize ln(x * y^2)\n"));
    let best = form.solve().unwrap();
    assert_close!(
        [best.objective(), best.model_objective()],
        [32_f64.ln(), 32.0],
        1e-7
    );
    assert_close!(best.model_duals().unwrap(), [16.0], 1e-6);
    assert!(
        model! { var x >= 1, <= 2; minimize -x^2; }
            .logarithmic_form()
            .unwrap()
            .solve()
            .is_err()
    );
}

#[test]
fn the_reduced_gradient_shows_its_steps_in_the_equational_form() {
    let model =
        model! { var x; var y <= 0; minimize (x - 1)^2 + (y + 2)^2; cap: x - y <= 2; }.trace();
    let columns = model
        .nonlinear_equational_form()
        .unwrap()
        .column_names()
        .join(", ");
    let best = model.solve_with(ReducedGradient::default()).unwrap();

    assert!(best.trace().to_string().contains(&format!("({columns})")));
    assert_close!([best.x, best.y], [0.5, -1.5], 1e-7);
}

#[test]
fn the_minimizing_forms_keep_the_answer() {
    for seed in seeds(150) {
        let program = RandomProgram::new(seed).to_program();
        for form in [program.standard_form(), program.equational_form()] {
            let Ok(form) = form else { continue };
            let form = form.minimizing();
            assert!(form.to_string().starts_with("minimize"));
            match (form.to_program().solve(), program.solve()) {
                (Ok(best), Ok(direct)) => {
                    assert_close!(
                        [form.model_objective(best.objective())],
                        [direct.objective()],
                        1e-7
                    );
                    let point = form.model_point(best.values()).unwrap();
                    let duals = form.model_duals(best.duals().unwrap()).unwrap();
                    assert!(
                        program
                            .check_duality(&point, &duals)
                            .unwrap()
                            .strong_duality(),
                        "seed {seed}"
                    );
                }
                (Err(error), Err(direct)) => {
                    assert_eq!(discriminant(&error), discriminant(&direct))
                }
                _ => panic!("seed {seed}"),
            }
        }
    }
}

#[test]
fn a_tableau_says_when_its_objective_is_negated() {
    let model = model! { var x, y >= 0; minimize -2 * x - y; room: 3 * x + 2 * y <= 5; };
    let form = model.equational_form().unwrap();
    let [negated, plain] = [form.clone(), form.minimizing()].map(|form| {
        form.tableau::<Rational>()
            .unwrap()
            .run(PivotRule::Dantzig)
            .unwrap()
    });
    for style in [Style::Tableau, Style::Dictionary, Style::Revised] {
        assert!(negated.show(style).contains("negated"));
        assert!(!plain.show(style).contains("negated"));
    }
    assert_eq!(
        [&negated, &plain].map(|run| run.last().objective().to_string()),
        ["10/3", "-10/3"]
    );
}

fn verdict(analysis: &optiform::KktAnalysis) -> String {
    analysis.to_string().lines().last().unwrap().to_owned()
}

#[test]
fn the_kkt_verdict_names_the_residual_that_fails() {
    let model = model! { var x >= 0; var y; minimize (x - 1)^2 + y^2; };
    let at = |x, y| verdict(&model.kkt_at(&[x, y]).unwrap());
    assert_eq!(
        at(0.0, 0.0),
        "a multiplier has the wrong sign (by 2.0e0), so the point is not an optimum"
    );
    assert_eq!(
        at(1.0, 2.0),
        "stationarity fails (by 4.0e0), so the point is not an optimum"
    );
    assert_eq!(at(1.0, 0.0), "a KKT point, and a strict local optimum");
    assert_eq!(at(-1.0, 0.0), "the point is not feasible");

    let kinked = model! { var x; minimize abs(x) + (x - 0.25)^2; };
    assert!(verdict(&kinked.kkt_at(&[0.0]).unwrap()).ends_with("unless it lies at a kink"));
}

#[test]
fn no_scale_hides_a_residual_from_the_kkt_verdict() {
    let steep = model! { var x >= 0; var y; minimize 1e9 * x + y^2; };
    let at = |x, y| verdict(&steep.kkt_at(&[x, y]).unwrap());
    assert!(at(0.0, 100.0).starts_with("stationarity fails (by 2.0e2)"));
    assert!(at(1e-7, 0.0).starts_with("complementarity fails (by 1.0e2)"));
    assert!(at(0.0, 0.0).starts_with("a KKT point"));

    for scale in [1e-9, 1e-3, 1.0, 1e9] {
        let model = model! { var x, y; minimize scale * ((x - 5)^2 + y^2); cap: x + y <= 3; };
        assert!(!model.kkt_at(&[0.0, 0.0]).unwrap().is_kkt_point());
        assert!(!model.kkt_at(&[3.0, 0.0]).unwrap().is_kkt_point());
        let solved = model.kkt(&model.solve().unwrap()).unwrap();
        assert_eq!(
            solved.second_order(),
            SecondOrder::Sufficient,
            "{scale}: {solved}"
        );
    }

    // The first slope is off by a part in 1e8, which must not be blamed on the third.
    let chained = model! { var x, y, z; minimize 1.00000001e9 * x + (1e9 + 1) * y + z; x + y == 0; y + z == 0; };
    assert!(chained.kkt_at(&[0.0; 3]).unwrap().is_kkt_point());
}
