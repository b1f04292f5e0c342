//! Models at the edges. Each gets the right answer or a named error, from every engine.

use std::time::Duration;

use optiform::solvers::{BranchAndBound, BranchAndCut, InteriorPoint, Simplex, Tableau};
use optiform::{Error, LinearProgram, Status, model};

use crate::random_program::Answer;
use crate::support::{assert_close, message};

/// `solve()` must find the answer. The other engines may refuse, but not differ.
#[track_caller]
fn expect(text: &str, answer: Answer) {
    let program = LinearProgram::from_lp(&format!("{}\nend", text.replace(';', "\n")))
        .unwrap()
        .time_limit(Duration::from_secs(20));
    assert_eq!(Answer::of(&program.solve()), answer, "{text}");
    let others = [
        program.solve_with(Simplex::default().presolve(false)),
        program.solve_with(InteriorPoint::default()),
        program.solve_with(InteriorPoint::default().presolve(false).crossover(false)),
        program.solve_with(Tableau::default()),
        program.solve_with(BranchAndCut::default()),
        program.solve_with(BranchAndBound::default()),
    ];
    for (k, result) in others.iter().enumerate().filter(|(_, result)| {
        !matches!(result, Err(Error::NotConverged(_) | Error::Unsupported(_)))
    }) {
        assert_eq!(Answer::of(result), answer, "engine {k} on {text}");
    }
}

#[test]
fn empty_constant_and_fixed_programs() {
    expect("min; st", Answer::Optimal(0.0));
    expect("max 7; st; c: >= -1", Answer::Optimal(7.0));
    expect("min 7; st; c: >= 1", Answer::Infeasible);
    expect("min x - 2; st", Answer::Optimal(-2.0));
    expect("max x; st", Answer::Unbounded);
    expect(
        "min x + [ y^2 ]; st; x + y = 5; bounds; x = 2; y = 3",
        Answer::Optimal(11.0),
    );
    expect(
        "min x + [ y^2 ]; st; x + y = 6; bounds; x = 2; y = 3",
        Answer::Infeasible,
    );
    expect("min x; st; bounds; 3 <= x <= 2", Answer::Infeasible);
    expect(
        "min x; st; bounds; 2.2 <= x <= 2.8; general; x",
        Answer::Infeasible,
    );
}

#[test]
fn infinite_right_hand_sides() {
    expect(
        "max x; st; x + y <= inf; x - y >= -inf; x <= 4",
        Answer::Optimal(4.0),
    );
    expect("max x; st; x + y >= inf", Answer::Infeasible);
}

#[test]
fn a_program_that_is_infeasible_on_both_sides_is_infeasible() {
    expect("max x + y; st; x - y >= 1; y - x >= 1", Answer::Infeasible);
    expect(
        "max x + y; st; x - y >= 1; y - x >= 1; general; x y",
        Answer::Infeasible,
    );
}

#[test]
fn coefficients_from_tiny_to_huge() {
    expect("min x; st; 1e-12 x >= 1", Answer::Optimal(1e12));
    expect("max 1e15 x; st; 1e15 x <= 3", Answer::Optimal(3.0));
    expect(
        "min 1e-12 x + 1e15 y; st; 1e-12 x + 1e15 y >= 2",
        Answer::Optimal(2.0),
    );
    expect(
        "max x; st; 1e-12 x + 1e-12 y <= 3.5e-12; x - y <= 2; general; x y",
        Answer::Optimal(2.0),
    );
    expect(
        "min x; st; 1e-12 x >= 2.5e-12; general; x",
        Answer::Optimal(3.0),
    );
    expect(
        "min 1e12 x + 1e12 y; st; 1e15 x + 1e15 y >= 2.5e15; general; x y",
        Answer::Optimal(3e12),
    );
}

#[test]
fn a_big_m_of_a_billion_does_not_leak() {
    expect(
        "min 100 open + x; st; x >= 3; x - 1e9 open <= 0; binary; open",
        Answer::Optimal(103.0),
    );
    expect(
        "max x + y - 9 a - 9 b; st; x + y <= 10; x - 1e9 a <= 0; y - 1e9 b <= 0; x - y <= 7; binary; a b",
        Answer::Optimal(1.0),
    );
}

#[test]
fn a_chain_of_thirty_rows_grows_to_1e90() {
    let rows: String = (0..30)
        .map(|k| format!("x{} - 1000 x{k} >= 0;", k + 1))
        .collect();
    expect(
        &format!("min x30; st; {rows} x0 >= 1"),
        Answer::Optimal(1e90),
    );
    expect(
        &format!("max x30; st; {} x0 <= 1", rows.replace('>', "<")),
        Answer::Optimal(1e90),
    );
    expect(
        &format!("min x0; st; {rows} x0 - open >= 0; open >= 0.5; binary; open"),
        Answer::Optimal(1.0),
    );
}

#[test]
fn unbounded_integers() {
    expect("max x; st; 2 x - 3 y = 1; general; x y", Answer::Unbounded);
    expect(
        "min x + y; st; 7 x - 5 y = 1; general; x y",
        Answer::Optimal(7.0),
    );
    let parity = model! { var x, y: int; 2 * x - 4 * y == 1; }.solve();
    assert!(matches!(parity, Err(Error::Infeasible(_))));
}

#[test]
fn integers_that_floats_cannot_tell_apart_are_refused() {
    let large = |least: i64| {
        model! { var n: int; minimize n; n >= least; }
            .solve()
            .map(|best| best.n)
    };
    assert_eq!(large((1 << 52) + 1).unwrap(), (1 << 52) + 1);
    for least in [(1 << 53) + 1, i64::MAX] {
        assert!(message(large(least)).starts_with("n would be about"));
    }
}

#[test]
fn empty_sets_and_bad_data_in_nonlinear_models() {
    let none: [f64; 0] = [];
    let best = model! { var x[i in 0..0]; var y; minimize sum(x[i]^2 for i in 0..0) + (y - 1)^2; norm(y - a for a in none) + y^2 <= 9; };
    assert_close!([best.solve().unwrap().y], [1.0], 1e-8);
    assert_eq!(
        message(model! { var x; minimize min(x^2 + a for a in none); x >= 1; }.solve()),
        "the objective: `min` is taken over an empty set"
    );
    assert_eq!(
        message(model! { var x; minimize x; cap: x^2 <= f64::NAN; }.solve()),
        "cap: a constant is NaN"
    );
    assert!(
        message(model! { var x, start = 1; minimize x; cap: f64::INFINITY * x^2 <= 1; }.solve())
            .starts_with("cap: ")
    );
    assert_eq!(
        model! { var x; minimize 3; x^2 <= 4; exp(x) <= f64::INFINITY; }
            .solve()
            .unwrap()
            .status(),
        Status::Optimal
    );
}

#[test]
fn integer_nodes_with_a_single_feasible_point_are_not_lost() {
    let best = model! { var n: int; var y; maximize n + y / 100; n^2 + y^2 <= 25; }
        .solve()
        .unwrap();
    assert_eq!(best.n, 5);
    let best = model! { var x, y: int >= 0, <= 4; maximize x + y; x^2 + y^2 <= 17.9; }
        .solve()
        .unwrap();
    assert_eq!((best.objective(), best.status()), (5.0, Status::Optimal));
}
