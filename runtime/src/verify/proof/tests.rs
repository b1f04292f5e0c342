//! A proof worked by hand, and each way to tamper with it.

use super::*;
use crate::problem::Sense;

/// min -x - 1.5 y - z; 2x + 2y <= 3; z - x <= 0.25, for binaries x and y and a real z in [0, 0.1].
///
/// The optimum is -1.6, at (0, 1, 0.1). Where y = 0, the bounds alone give -1.1. Where y = 1, the
/// first row rules out x = 1, and the bounds give -1.6 for x = 0.
fn problem() -> LinearProblem {
    let mut problem = LinearProblem {
        sense: Some(Sense::Minimize),
        ..LinearProblem::default()
    };
    problem.add_column(Bounds::new(0.0, 1.0), Domain::Integer);
    problem.add_column(Bounds::new(0.0, 1.0), Domain::Integer);
    problem.add_column(Bounds::new(0.0, 0.1), Domain::Real);
    problem.cost = vec![-1.0, -1.5, -1.0];
    problem.add_row([(0, 2.0), (1, 2.0)], Bounds::new(f64::NEG_INFINITY, 3.0));
    problem.add_row([(2, 1.0), (0, -1.0)], Bounds::new(f64::NEG_INFINITY, 0.25));
    problem
}

#[derive(Clone)]
enum Step {
    Accept([f64; 3]),
    Define(Vec<(usize, i64)>),
    Split {
        leaf: usize,
        column: usize,
        floor: i64,
    },
    Close {
        leaf: usize,
        claim: Claim,
        multipliers: Vec<(usize, i64)>,
    },
}

fn proof() -> Vec<Step> {
    vec![
        Step::Accept([0.0, 1.0, 0.1]),
        Step::Split {
            leaf: 0,
            column: 1,
            floor: 0,
        },
        Step::Close {
            leaf: 1,
            claim: Claim::Bound,
            multipliers: vec![],
        },
        Step::Split {
            leaf: 2,
            column: 0,
            floor: 0,
        },
        Step::Close {
            leaf: 3,
            claim: Claim::Bound,
            multipliers: vec![],
        },
        Step::Close {
            leaf: 4,
            claim: Claim::Infeasible,
            multipliers: vec![(0, -1)],
        },
    ]
}

fn exact(value: f64) -> RBig {
    Rational::from_f64(value).unwrap().0
}

fn check(problem: &LinearProblem, steps: &[Step]) -> Option<Theorem> {
    let mut checker = ProofChecker::new(problem);
    for step in steps {
        let result = match step {
            Step::Accept(point) => checker.accept(&point.map(exact)),
            Step::Define(form) => checker.define(form),
            &Step::Split {
                leaf,
                column,
                floor,
            } => checker.split(NodeId(leaf), column, &floor.into()).map(drop),
            Step::Close {
                leaf,
                claim,
                multipliers,
            } => {
                let numerators = multipliers.iter().map(|&(i, y)| (i, y.into())).collect();
                checker.close(
                    NodeId(*leaf),
                    *claim,
                    &Multipliers {
                        numerators,
                        denominator: UBig::ONE,
                    },
                )
            }
        };
        result.ok()?;
    }
    checker.theorem()
}

#[test]
fn the_honest_proof_shows_the_optimum() {
    let optimum = Theorem::Optimum {
        objective: exact(-1.6),
        point: [0.0, 1.0, 0.1].map(exact).into(),
    };
    assert_eq!(check(&problem(), &proof()), Some(optimum));
}

#[test]
fn no_step_can_be_left_out() {
    for missing in 0..proof().len() {
        let mut steps = proof();
        steps.remove(missing);
        assert_eq!(check(&problem(), &steps), None, "without step {missing}");
    }
}

#[test]
fn a_tampered_step_is_rejected() {
    let close = |leaf, claim, multipliers: &[_]| Step::Close {
        leaf,
        claim,
        multipliers: multipliers.to_vec(),
    };
    let tamperings = [
        (
            "a solution that is not the best",
            0,
            Step::Accept([0.0, 1.0, 0.09999999999]),
        ),
        (
            "a solution past a bound",
            0,
            Step::Accept([0.0, 1.0, 0.10000000001]),
        ),
        ("a solution past a row", 0, Step::Accept([1.0, 1.0, 0.1])),
        ("a fractional solution", 0, Step::Accept([0.5, 1.0, 0.1])),
        (
            "a split of a real column",
            1,
            Step::Split {
                leaf: 0,
                column: 2,
                floor: 0,
            },
        ),
        (
            "a split of no column",
            1,
            Step::Split {
                leaf: 0,
                column: 9,
                floor: 0,
            },
        ),
        (
            "a split elsewhere",
            3,
            Step::Split {
                leaf: 2,
                column: 0,
                floor: 1,
            },
        ),
        (
            "a split of a closed leaf",
            3,
            Step::Split {
                leaf: 1,
                column: 0,
                floor: 0,
            },
        ),
        (
            "a feasible leaf called infeasible",
            4,
            close(3, Claim::Infeasible, &[(0, -1)]),
        ),
        (
            "a multiplier on an absent limit",
            4,
            close(3, Claim::Infeasible, &[(0, 1)]),
        ),
        (
            "a multiplier of no row",
            5,
            close(4, Claim::Infeasible, &[(7, -1)]),
        ),
        (
            "the ray of another row",
            5,
            close(4, Claim::Infeasible, &[(1, -1)]),
        ),
        ("no ray", 5, close(4, Claim::Infeasible, &[])),
        ("a bound that is too low", 5, close(4, Claim::Bound, &[])),
        ("one leaf closed twice", 5, close(3, Claim::Bound, &[])),
    ];
    for (what, place, step) in tamperings {
        let mut steps = proof();
        steps[place] = step;
        assert_eq!(check(&problem(), &steps), None, "{what}");
    }
}

#[test]
fn the_proof_does_not_carry_over_to_another_problem() {
    let mut looser = problem();
    looser.rows[0].upper = 4.0;
    assert_eq!(check(&looser, &proof()), None);
}

#[test]
fn only_a_form_in_integers_is_an_integer() {
    // With x + y as column 3 and row 2: the first row rules out x + y >= 2, and x + y <= 1 leaves
    // at least -1.6.
    let steps = |form: &[(usize, i64)]| {
        vec![
            Step::Accept([0.0, 1.0, 0.1]),
            Step::Define(form.to_vec()),
            Step::Split {
                leaf: 0,
                column: 3,
                floor: 1,
            },
            Step::Close {
                leaf: 1,
                claim: Claim::Bound,
                multipliers: vec![(2, -1)],
            },
            Step::Close {
                leaf: 2,
                claim: Claim::Infeasible,
                multipliers: vec![(0, -1), (2, 2)],
            },
        ]
    };
    assert!(matches!(
        check(&problem(), &steps(&[(0, 1), (1, 1)])),
        Some(Theorem::Optimum { .. })
    ));
    assert_eq!(
        ProofChecker::new(&problem()).define(&[(0, 1), (2, 1)]),
        Err(Rejected)
    );
}
