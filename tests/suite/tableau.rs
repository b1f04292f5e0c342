//! Tableaux, vertices and elimination, in exact fractions.

use optiform::solvers::{PivotRule, Tableau, VertexEnumeration};
use optiform::{Error, Form, Rational, RunEnd, Style, model};

use crate::support::message;

fn texts(numbers: &[Rational]) -> String {
    numbers
        .iter()
        .map(Rational::to_string)
        .collect::<Vec<_>>()
        .join(" ")
}

fn workshop() -> Form {
    model! { var x, y >= 0; maximize 4 * x + 2 * y; a: 3 * x + 2 * y <= 600; b: 4 * x + y <= 400; }
        .equational_form()
        .unwrap()
}

#[test]
fn c1_dantzigs_rule_step_by_step() {
    let run = workshop()
        .tableau::<Rational>()
        .unwrap()
        .run(PivotRule::Dantzig)
        .unwrap();
    assert_eq!(
        texts(
            &run.steps()
                .iter()
                .map(|step| step.objective())
                .collect::<Vec<_>>()
        ),
        "0 400 640"
    );
    assert_eq!(
        (texts(&run.last().prices()), run.end()),
        ("4/5 2/5".to_owned(), RunEnd::Optimal)
    );
    let notes = "ratios: a_slack 240, x 400\ny enters, a_slack leaves\n";
    let tableau = "\
basis      x      y  a_slack  b_slack  value
a_slack    0  [5/4]        1     -3/4    300
x          1    1/4        0      1/4    100
objective  0      1        0       -1    400
";
    let dictionary = "\
a_slack    =  300  [- 5/4 y]  + 3/4 b_slack
x          =  100    - 1/4 y  - 1/4 b_slack
objective  =  400        + y      - b_slack
";
    let revised = "\
inverse  a     b  value      y
a_slack  1  -3/4    300  [5/4]
x        0   1/4    100    1/4
prices   0     1    400      1
reduced costs: y 1, b_slack -1
";
    for (style, table) in [
        (Style::Tableau, tableau),
        (Style::Dictionary, dictionary),
        (Style::Revised, revised),
    ] {
        assert_eq!(run.steps()[1].show(style), format!("{table}{notes}"));
    }
    assert!(
        run.to_latex(Style::Tableau)
            .contains(r"\text{a\_slack} & 0 & \boxed{\frac{5}{4}} & 1 & -\frac{3}{4} & 300 \\")
    );
}

#[test]
fn c2_dantzigs_rule_cycles_and_blands_does_not() {
    let model = model! {
        var a, b, c, d >= 0;
        maximize 10 * a - 57 * b - 9 * c - 24 * d;
        0.5 * a - 5.5 * b - 2.5 * c + 9 * d <= 0;
        0.5 * a - 1.5 * b - 0.5 * c + d <= 0;
        a <= 1;
    };
    let run = |rule| {
        model
            .equational_form()
            .unwrap()
            .tableau::<Rational>()
            .unwrap()
            .run(rule)
            .unwrap()
    };
    assert_eq!(
        (
            run(PivotRule::Dantzig).end(),
            run(PivotRule::Dantzig).pivots()
        ),
        (RunEnd::Cycling, 6)
    );
    assert!(
        message(model.solve_with(Tableau::default().rule(PivotRule::Dantzig)))
            .contains("cycles after 6 pivots")
    );
    assert_eq!(
        (
            run(PivotRule::Bland).pivots(),
            texts(&run(PivotRule::Bland).last().point()[..4])
        ),
        (7, "1 0 1 0".to_owned())
    );
    assert_eq!(run(PivotRule::Lexicographic).last().objective(), 1.into());
}

#[test]
fn c3_klee_minty() {
    let model = model! { var a, b, c >= 0; maximize 100 * a + 10 * b + c; a <= 1; 20 * a + b <= 100; 200 * a + 20 * b + c <= 10000; };
    for (rule, pivots) in [
        (PivotRule::Dantzig, 7),
        (PivotRule::Bland, 5),
        (PivotRule::LargestIncrease, 1),
    ] {
        let best = model
            .solve_with(Tableau::default().exact(true).rule(rule))
            .unwrap();
        assert_eq!((best.objective(), best.iterations()), (10000.0, pivots));
    }
}

#[test]
fn c5_every_vertex() {
    let model = model! { var x, y >= 0; maximize 30 * x + 70 * y; 2 * x + 5 * y <= 40; 7 * x + 4 * y <= 56; x + y <= 10; };
    let all = model.equational_form().unwrap().basic_solutions().unwrap();
    let mut vertices: Vec<String> = all
        .iter()
        .filter(|s| s.is_feasible())
        .map(|s| texts(&s.point()[..2]))
        .collect();
    vertices.sort();
    assert_eq!(
        (all.len(), vertices.join(", ")),
        (10, "0 0, 0 8, 10/3 20/3, 16/3 14/3, 8 0".to_owned())
    );
    assert!(
        all.iter()
            .filter(|s| s.is_optimal())
            .map(|s| s.objective().to_string())
            .eq(["1700/3"])
    );
    assert!(!all.iter().any(|s| s.is_degenerate()));
    let large = model! { var 0 <= x[i in 0..30] <= 1; }.solve_with(VertexEnumeration::default());
    assert!(matches!(large, Err(Error::Unsupported(_))));
}

#[test]
fn c7_phase_one_ends_above_zero() {
    let model = model! { var a, b, c, d >= 0; minimize a + c + 5 * d; 5 * a + 6 * b + c == 2; a + 8 * b + d == -5; };
    let run = model
        .equational_form()
        .unwrap()
        .tableau::<Rational>()
        .unwrap()
        .run(PivotRule::Bland)
        .unwrap();
    assert_eq!(
        (run.end(), run.last().objective()),
        (RunEnd::Infeasible, (-5).into())
    );
    assert!(matches!(
        model.solve_with(Tableau::default()),
        Err(Error::Infeasible(_))
    ));
}

#[test]
fn c9_elimination() {
    let unique =
        model! { var x, y, z; x - y - z == 0; 2 * x + y - 2 * z == -3; -x + 2 * y - z == -5; }
            .eliminate()
            .unwrap();
    assert_eq!(
        (
            unique.rank(),
            texts(&unique.solution().unwrap()),
            unique.matrices().count()
        ),
        (3, "1 -1 2".to_owned(), 4)
    );
    let line = |rhs: f64| {
        model! { var x, y; 0.1 * x + 0.3 * y == 1; x + 3 * y == rhs; }
            .eliminate()
            .unwrap()
    };
    assert_eq!(
        (
            line(10.0).rank(),
            texts(&line(10.0).directions()[0]),
            line(11.0).solution()
        ),
        (1, "-3 1".to_owned(), None)
    );
    assert!(
        line(10.0)
            .to_string()
            .ends_with("rank 1\nx  =  10  - 3 y\n")
    );
}

#[test]
fn redundant_rows_are_dropped_after_phase_one() {
    let model = model! { var x, y >= 0; maximize x; x + y == 2; twice: 2 * x + 2 * y == 4; };
    let run = model
        .equational_form()
        .unwrap()
        .tableau::<f64>()
        .unwrap()
        .run(PivotRule::Bland)
        .unwrap();
    assert_eq!(
        (run.last().basis(), run.last().objective()),
        (vec!["x".to_owned()], 2.0)
    );
    assert!(
        run.to_string()
            .contains("the row of twice_artificial is redundant")
    );
}

#[test]
fn the_dual_method_starts_from_the_slacks() {
    let model =
        model! { var x, y >= 0; minimize 600 * x + 400 * y; 3 * x + 4 * y >= 4; 2 * x + y >= 2; };
    let run = model
        .equational_form()
        .unwrap()
        .slack_tableau::<Rational>()
        .unwrap()
        .run_dual(PivotRule::Dantzig)
        .unwrap();
    assert_eq!(
        (texts(&run.last().point()[..2]), run.pivots()),
        ("4/5 2/5".to_owned(), 2)
    );
    assert_eq!(
        model
            .solve_with(Tableau::default().dual(true).exact(true))
            .unwrap()
            .objective(),
        640.0
    );
    assert!(
        workshop()
            .slack_tableau::<f64>()
            .unwrap()
            .run_dual(PivotRule::Bland)
            .is_err()
    );
}

#[test]
fn users_choose_pivots_and_bases() {
    let first = workshop().tableau::<Rational>().unwrap();
    assert_eq!(
        texts(&first.pivot("x", "a_slack").unwrap().point()),
        "200 0 0 -400"
    );
    let best = first.with_basis(&["y", "x"]).unwrap();
    assert_eq!(
        (texts(&best.inverse().concat()), texts(best.reduced_costs())),
        ("4/5 -3/5 -1/5 2/5".into(), "0 0 -4/5 -2/5".into())
    );
    assert_eq!(message(first.pivot("x", "y")), "y is not basic");
    assert!(first.with_basis(&["x", "x"]).is_err() && first.with_basis(&["x"]).is_err());
}

#[test]
fn a_model_prints_as_latex() {
    let latex = model! { var x[k in ["50%"]] >= 0; maximize 2 * x["50%"] - 1; }
        .to_latex()
        .unwrap();
    assert!(
        latex.contains(r#"\max & 2\,\text{x["50\%"]} - 1"#),
        "{latex}"
    );
}
