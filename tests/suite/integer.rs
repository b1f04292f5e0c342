//! Integer models: textbook cases, logic, limits and the classic methods.

use std::time::Duration;

use optiform::solvers::{Balas, BranchAndBound, GomoryCuts, Knapsack, NodeOrder};
use optiform::structure::{Unimodularity, round_matching, unimodularity, vertex_cover};
use optiform::{Error, Limit, LinearProgram, Status, model};

use crate::support::{assert_close, references};

#[test]
fn d1_branch_and_bound_in_each_order() {
    let model = model! { var x, y: int >= 0; maximize x + 4 * y; 5 * x + 8 * y <= 40; -2 * x + 3 * y <= 9; }.trace();
    let orders = [
        NodeOrder::DepthFirst,
        NodeOrder::BreadthFirst,
        NodeOrder::BestFirst,
    ];
    for best in orders
        .map(|order| model.solve_with(BranchAndBound::default().order(order)))
        .into_iter()
        .chain([model.solve()])
    {
        assert_eq!(
            best.map(|best| (best.x, best.y, best.objective(), best.gap()))
                .unwrap(),
            (3, 3, 15.0, 0.0)
        );
    }
    let tree = model
        .solve_with(BranchAndBound::default())
        .unwrap()
        .trace()
        .to_string();
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(
        tree.lines().skip(1).take(2).map(words).collect::<Vec<_>>(),
        [
            "root 1 (1.54839, 4.03226) 17.6774 branched",
            "x >= 2 2 1 (2, 3.75) 17 branched"
        ]
    );
    assert_close!(
        [model.relax().unwrap().solve().unwrap().objective()],
        [548.0 / 31.0]
    );
}

#[test]
fn d2_knapsack() {
    let value = [5, 3, 6, 6, 2];
    let volume = [5, 4, 7, 6, 2];
    let model = model! {
        var take[i in 0..5]: bool;
        maximize sum(value[i] * take[i] for i in 0..5);
        sum(volume[i] * take[i] for i in 0..5) <= 15;
    };
    assert_eq!(
        [model.solve(), model.solve_with(Knapsack::default())]
            .map(|best| best.unwrap().objective()),
        [14.0; 2]
    );
    assert_close!(
        [model.relax().unwrap().solve().unwrap().objective()],
        [103.0 / 7.0]
    );
}

#[test]
fn d3_gomory_cuts_alone() {
    let model =
        model! { var x, y: int >= 0; maximize y; a: 3 * x + 2 * y <= 6; b: -3 * x + 2 * y <= 0; }
            .trace();
    let best = model.solve_with(GomoryCuts::default()).unwrap();
    assert_eq!((best.x, best.y, best.nodes()), (1, 1, 0));
    let first_cut = best.trace().iter().find(|step| step.cut().is_some());
    assert_eq!(
        first_cut.unwrap().note(),
        "1/4 a_slack + 1/4 b_slack >= 1/2"
    );
    assert_close!([model.relax().unwrap().solve().unwrap().objective()], [1.5]);
}

#[test]
fn d4_the_additive_algorithm() {
    let cost = [3, 5, 6, 9, 10, 10];
    let least = [2, -2, 3];
    let rows = [
        [-2, 6, -3, 4, 1, -2],
        [-5, -3, 1, 3, -2, 1],
        [5, -1, 4, -2, 2, -1],
    ];
    let model = model! {
        var x[j in 0..6]: bool;
        minimize sum(cost[j] * x[j] for j in 0..6);
        sum(rows[i][j] * x[j] for j in 0..6) >= least[i] for i in 0..3;
    };
    for best in [model.solve(), model.solve_with(Balas::default())].map(Result::unwrap) {
        assert_eq!(
            (best.x.as_slice(), best.objective()),
            (&[false, true, true, false, false, false][..], 11.0)
        );
    }
}

#[test]
fn d5_general_integers() {
    let model = model! {
        var a, b: int >= 6;
        var c, d: int >= 0;
        maximize 12 * a + 25 * b + 12 * c + 16 * d;
        30 * a + 60 * b + 45 * c + 45 * d <= 1920;
        2 * a <= 48;
        2 * (b + c + d) <= 144;
        2 * c <= 30;
        2 * (a + b + d) <= 55;
    };
    assert_close!(
        [
            model.solve().unwrap().objective(),
            model.relax().unwrap().solve().unwrap().objective()
        ],
        [720.0, 729.5]
    );
}

#[test]
fn d6_odd_cycles_are_fractional() {
    let cover = model! { var x[i in 0..5]: bool; minimize sum(x[i] for i in 0..5); x[i] + x[(i + 1) % 5] >= 1 for i in 0..5; };
    assert_close!(
        [
            cover.solve().unwrap().objective(),
            cover.relax().unwrap().solve().unwrap().objective()
        ],
        [3.0, 2.5]
    );
    let incidence = |n: usize| {
        (0..n)
            .map(|i| {
                (0..n)
                    .map(|j| i64::from(j == i || j == (i + 1) % n))
                    .collect()
            })
            .collect::<Vec<Vec<_>>>()
    };
    assert_eq!(
        unimodularity(&incidence(5)),
        Unimodularity::Violated {
            rows: (0..5).collect(),
            columns: (0..5).collect()
        }
    );
    assert_eq!(
        (unimodularity(&incidence(6)), unimodularity(&incidence(40))),
        (Unimodularity::Total, Unimodularity::TooLarge)
    );
    let cycle =
        |n: usize| vertex_cover(&(0..n).map(|i| (i, (i + 1) % n)).collect::<Vec<_>>()).unwrap();
    assert_eq!(
        [5, 6].map(|n| (cycle(n).vertices().len(), cycle(n).bound())),
        [(5, 2.5), (3, 3.0)]
    );
    let square = [
        (0, 0, 1.0, 0.5),
        (0, 1, 3.0, 0.5),
        (1, 0, 3.0, 0.5),
        (1, 1, 1.0, 0.5),
        (2, 2, 1.0, 0.3),
    ];
    assert_eq!(round_matching(&square).unwrap(), [1, 2, 4]);
}

#[test]
fn d7_either_or() {
    let best =
        model! { var 0 <= a, b <= 20; minimize (a + 3) + (b + 5); a + 3 <= b || b + 5 <= a; }
            .solve()
            .unwrap();
    assert_close!([best.a, best.b, best.objective()], [0.0, 3.0, 11.0]);
}

#[test]
fn d8_a_big_m_does_not_leak() {
    let best = model! { var flow >= 1; var open: bool; minimize 1000 * open; flow <= 1e9 * open; }
        .solve()
        .unwrap();
    assert_eq!((best.open, best.objective()), (true, 1000.0));
}

#[test]
fn d9_parity_is_infeasible_and_has_a_conflict() {
    let result = model! { var x, y: int; odd: 2 * x - 2 * y == 1; spare: x + y <= 9; }.solve();
    let Err(Error::Infeasible(proof)) = result else {
        panic!("{result:?}")
    };
    assert_eq!(proof.conflict().members(), ["odd"]);
}

#[test]
fn implications_products_and_kinks_get_their_big_m_from_the_bounds() {
    let plant = |demand: f64| {
        let model = model! { var open: bool; var flow >= 0; minimize flow + open; flow <= 50; flow >= demand; open => flow >= 5; !open => flow == 0; };
        model.solve().map(|best| (best.open, best.flow)).unwrap()
    };
    assert_eq!(
        [plant(0.0), plant(2.0), plant(7.0)],
        [(false, 0.0), (true, 5.0), (true, 7.0)]
    );
    let product =
        model! { require linear; var on: bool; var -2 <= x <= 3; minimize 2 * on * (x - 1) + x + on; }.solve().unwrap();
    assert_eq!(
        (product.on, product.x, product.objective()),
        (true, -2.0, -7.0)
    );
    let kinks = model! { var -3 <= x, y <= 2; maximize abs(x) + max(y, -2 * y - 1) - min(x, y); }
        .solve()
        .unwrap();
    assert_close!([kinks.x, kinks.y, kinks.objective()], [-3.0, -3.0, 11.0]);
    let open = model! { var x <= 1; far: abs(x) >= 2; };
    assert!(open.solve().unwrap().x <= -2.0);
}

#[test]
fn limits_starts_and_callbacks() {
    let weight = |i: usize| (i * 7919 % 997 + 1000) as f64;
    let model = || {
        model! {
            var x[i in 0..30]: bool;
            maximize sum(weight(i * i) * x[i] for i in 0..30);
            sum(weight(i) * x[i] for i in 0..30) <= 20_000.5;
        }
    };
    let mut found = Vec::new();
    let best = model()
        .on_incumbent(|step| found.push(step.objective()))
        .solve()
        .unwrap();
    assert!(
        found.is_sorted()
            && found.last() == Some(&best.objective())
            && best.gap() <= 1e-4
            && best.bound() >= Some(best.objective())
    );
    let stopped = model()
        .warm_start(&best)
        .time_limit(Duration::ZERO)
        .solve()
        .unwrap();
    assert_eq!(
        (stopped.status(), stopped.objective()),
        (Status::Stopped, best.objective())
    );
    let hard = model! { var x[i in 0..30]: bool; sum(weight(i) * x[i] for i in 0..30) == 20_001; }
        .time_limit(Duration::ZERO)
        .solve();
    assert!(matches!(hard, Err(Error::NotConverged(why)) if why.limit() == Some(Limit::Time)));
    assert!(model().gap(0.0).node_limit(2).solve().unwrap().nodes() <= 2);
}

/// Its optimal node meets the scaled relaxation's tolerance, but not that of the check.
#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn a_solution_that_only_just_fails_the_check_is_repaired() {
    let best = LinearProgram::read(crate::support::data("miplib3/fixnet6.mps.gz"))
        .unwrap()
        .solve()
        .unwrap();
    assert_close!([best.objective()], [3983.0], 1e-4);
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn miplib_gives_no_wrong_answer_and_most_optima_within_a_count_of_iterations() {
    const ITERATIONS: u64 = 30_000;
    const LEAST_SOLVED: usize = 25;
    let mut solved = 0;
    for reference in references("miplib3") {
        let expected = reference.objective.unwrap();
        let result = LinearProgram::read(&reference.path)
            .unwrap()
            .threads(1)
            .iteration_limit(ITERATIONS)
            .solve();
        let allowed = 1e-4 * expected.abs().max(1.0);
        let is_right = match &result {
            Ok(found) => {
                found.bound() <= Some(expected + allowed)
                    && (found.status() == Status::Stopped
                        || found.objective() <= expected + 2.0 * allowed)
                    && (reference.status == "upper_bound"
                        || found.objective() >= expected - allowed)
            }
            Err(error) => {
                matches!(error, Error::NotConverged(why) if why.limit() == Some(Limit::Iterations))
            }
        };
        solved += usize::from(
            result
                .as_ref()
                .is_ok_and(|found| found.status() == Status::Optimal),
        );
        assert!(
            is_right,
            "{:?}: {:?}",
            reference.path,
            result.map(|found| (found.objective(), found.bound()))
        );
    }
    println!("{solved} are solved");
    assert!(solved >= LEAST_SOLVED, "only {solved} are solved");
}

#[test]
fn lazy_rows_and_integers_conflict_together() {
    let model = model! {
        var n: int >= 0, <= 9;
        var 0 <= spare <= 1;
        floor: 4 * n >= 5;
        idle: spare <= 3;
        lazy cap[k in [7]]: 4 * n <= k;
    };
    let Err(optiform::Error::Infeasible(proof)) = model.solve() else {
        panic!("4n cannot be 5, 6 or 7")
    };
    let members = proof.conflict().members();
    assert!(
        matches!(&*members, [floor, cap] if floor == "floor" && cap.starts_with("cap[")),
        "{members:?}"
    );
}
