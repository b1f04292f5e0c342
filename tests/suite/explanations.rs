//! Duals, ranges, conflicts, exact optima, lazy rows and games.

use optiform::solvers::{Ellipsoid, Tableau};
use optiform::{Error, LinearProgram, OtherOptima, game, model};

use crate::support::{assert_close, message, references};

fn conflict_of<T>(result: Result<T, Error>) -> optiform::Conflict {
    let Err(Error::Infeasible(proof)) = result else {
        panic!("not infeasible")
    };
    proof.conflict()
}

#[test]
fn c4_ranges() {
    let model = model! { var x, y >= 0; maximize 25 * x + 15 * y; a: 2 * x + 2 * y <= 240; b: 3 * x + y <= 140; };
    let ranges = model.sensitivity(&model.solve().unwrap()).unwrap();
    let ends = ranges
        .costs()
        .chain(ranges.right_hand_sides())
        .flat_map(|(_, range)| [*range.start(), *range.end()]);
    assert_close!(
        ends.collect::<Vec<_>>(),
        [
            15.0,
            45.0,
            25.0 / 3.0,
            25.0,
            280.0 / 3.0,
            280.0,
            120.0,
            360.0
        ]
    );
    assert_eq!(
        (ranges.is_degenerate(), ranges.other_optima()),
        (false, OtherOptima::None)
    );
}

#[test]
fn ties_are_flagged_and_a_foreign_solution_refused() {
    let model = |most: f64| model! { var x, y >= 0; maximize x + y; x + y <= 1; x <= most; };
    let ranges = model(5.0)
        .sensitivity(&model(5.0).solve().unwrap())
        .unwrap();
    assert_eq!(
        (ranges.is_degenerate(), ranges.other_optima()),
        (false, OtherOptima::Exist)
    );
    let corner = model! { var x >= 0; maximize x; x <= 1; 2 * x <= 2; };
    assert!(
        corner
            .sensitivity(&corner.solve().unwrap())
            .unwrap()
            .is_degenerate()
    );
    assert!(
        model(-1.0)
            .sensitivity(&model(5.0).solve().unwrap())
            .is_err()
    );
}

#[test]
fn c6_the_dual_and_its_theorems() {
    let model = model! {
        var a, b, c, d >= 0;
        maximize 4 * a + b + 5 * c + 3 * d;
        p: a - b - c + 3 * d <= 1;
        q: 5 * a + b + 3 * c + 8 * d <= 55;
        r: -a + 2 * b + 3 * c - 5 * d <= 3;
    };
    let dual = model.dual().unwrap();
    assert!(
        dual.to_string()
            .starts_with("minimize p + 55 q + 3 r\nsubject to\n  a: p + 5 q - r >= 4\n")
    );
    assert_eq!(dual.dual().unwrap().to_string(), model.to_string());
    let exact = dual.certify().unwrap();
    assert!(
        exact
            .values()
            .map(|(_, value)| value.to_string())
            .eq(["11", "0", "6"])
            && exact.objective().to_string() == "29"
    );

    let theorems = |x: [f64; 4], y: [f64; 3]| {
        let check = model.check_duality(&x, &y).unwrap();
        (
            check.weak_duality(),
            check.strong_duality(),
            check.uncomplementary().join(" "),
        )
    };
    assert_eq!(
        theorems([0.0, 14.0, 0.0, 5.0], [11.0, 0.0, 6.0]),
        (true, true, String::new())
    );
    assert_eq!(
        theorems([0.0; 4], [11.0, 0.0, 6.0]),
        (true, false, "p r".to_owned())
    );
    assert!(!theorems([0.0; 4], [0.0; 3]).0 && !theorems([9.0; 4], [11.0, 0.0, 6.0]).0);
}

#[test]
fn c8_a_conflict_and_the_least_relaxation() {
    let model = model! { var x, y >= 0; maximize x + 2 * y; p: 3 * x + 2 * y <= 40; q: x - y >= 30; spare: x <= 99; };
    assert_eq!(conflict_of(model.solve()).members(), ["p", "q", "y >= 0"]);
    let relaxation = model.least_relaxation().unwrap();
    assert!(relaxation.changes().map(|change| change.0).eq(["q"]));
    assert_close!(
        [relaxation.changes().next().unwrap().1, relaxation.total()],
        [-50.0 / 3.0, 50.0 / 3.0]
    );
    let kinked = model! { var x; near: abs(x) <= 1; far: x >= 2; };
    assert_eq!(
        conflict_of(kinked.solve()).to_string(),
        "near and far cannot all hold"
    );
}

#[test]
fn c10_a_game() {
    let mixed = game::solve(&[[3.0, -1.0], [-2.0, 1.0]]).unwrap();
    assert_close!(
        [
            &[mixed.value()],
            mixed.row_strategy(),
            mixed.column_strategy()
        ]
        .concat(),
        [1.0, 3.0, 4.0, 2.0, 5.0].map(|k| k / 7.0)
    );
    let pure = game::solve(&[[2.0, 3.0], [1.0, 0.0]]).unwrap();
    assert_eq!(
        (
            pure.saddle_points(),
            pure.dominated_rows(),
            mixed.saddle_points()
        ),
        (vec![(0, 0)], vec![1], vec![])
    );
    assert!(pure.dominated_columns().is_empty() && game::solve(&[vec![1.0], vec![]]).is_err());
}

#[test]
fn certification_sees_what_tolerances_hide() {
    let close = model! { var x, y >= 0; maximize x + 1.00000000000001 * y; room: x + y <= 0.1; }
        .certify()
        .unwrap();
    assert_eq!(
        (
            close.value("y").unwrap().to_string(),
            close.dual("room").unwrap().to_f64()
        ),
        ("1/10".to_owned(), 1.00000000000001)
    );
    let barely = model! { var x; x <= 1; x >= 1.00000000000001; };
    assert!(barely.solve().is_ok() && message(barely.certify()).contains("infeasible"));
}

#[test]
fn lazy_tangents_close_in_on_a_circle() {
    let tangents = |x: f64, y: f64| [y.atan2(x)];
    let model = model! {
        let radius = 2;
        var -9 <= x, y <= 9;
        maximize 3 * x + 4 * y;
        lazy circle[t in tangents(x, y)]: cos(t) * x + sin(t) * y <= radius;
        cap: x <= 5;
    };
    for best in [model.solve(), model.solve_with(Tableau::default())].map(Result::unwrap) {
        assert_close!(
            [best.objective(), best.activities().cap],
            [10.0, best.x],
            1e-6
        );
    }
    assert_eq!(
        message(model.standard_form()),
        "a textbook form cannot take `lazy` families"
    );
}

#[test]
fn lazy_rows_bound_a_model_or_name_its_conflict() {
    let model = |least: f64| {
        model! {
            var x[i in 0..3] >= least;
            maximize sum(x[i] for i in 0..3);
            lazy pair[i in 0..3, j in 0..i if x[i] + x[j] > 2.0]: x[i] + x[j] <= 2;
        }
    };
    for best in [
        model(0.0).solve(),
        model(0.0).solve_with(Ellipsoid::default()),
    ] {
        assert_close!(best.unwrap().x.as_slice(), [1.0; 3]);
    }
    assert!(message(model(1.5).solve()).contains("pair["));
    assert_eq!(
        message(model! { var 0 <= x[i in 0..1] <= 1; lazy far[i in 0..2]: x[i] <= 1; }.solve()),
        "far: x has no key 1"
    );
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn each_conflict_of_the_infeasible_collection_is_irreducible() {
    let mut faults = Vec::new();
    for reference in references("infeasible") {
        let conflict = conflict_of(LinearProgram::read(&reference.path).unwrap().solve());
        let solve = |without| conflict.to_program(without).tolerance(1e-9).solve();
        let spare: Vec<usize> = (0..conflict.members().len())
            .filter(|&k| solve(Some(k)).is_err() && conflict.to_program(Some(k)).certify().is_err())
            .collect();
        let exact = message(conflict.to_program(None).certify());
        println!(
            "{:?}: {} members; {exact}",
            reference.path.file_name().unwrap(),
            conflict.members().len()
        );
        if !(exact.ends_with("infeasible") && spare.is_empty() && conflict.undecided().is_empty()) {
            faults.push((reference.path, exact, spare, conflict.undecided()));
        }
    }
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn netlib_under_a_thousand_rows_is_certified() {
    for reference in references("netlib") {
        let program = LinearProgram::read(&reference.path).unwrap();
        if program.constraints().len() < 1000 {
            let started = std::time::Instant::now();
            let exact = program.certify().unwrap();
            println!(
                "{:?}: {} exact pivots, {:.1?}",
                reference.path.file_name().unwrap(),
                exact.pivots(),
                started.elapsed()
            );
            assert_close!(
                [exact.objective().to_f64()],
                [reference.objective.unwrap()],
                1e-7
            );
        }
    }
}
