//! Models with a planted solution, and with the numbers that people type: decimals, mixed units,
//! big-Ms, data far from the origin, and huge bounds for "no limit". `OPTIFORM_CASES` multiplies
//! the number of cases, and `OPTIFORM_SEED` runs and shows just one.

mod case;
mod judge;
mod recipe;

use std::ops::Range;

use case::Case;
use judge::{Verdict, judge};
use optiform::Error;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};
use recipe::Recipe;

/// Fewer than one case in this many may end without a conclusion.
const RARELY: usize = 10_000;

/// The same for the solvers that larger models get, which work in floats alone, and have only a few
/// nodes here.
const SOMETIMES: usize = 10;

/// More columns than any model has that is solved in fractions as a matter of course.
const PADDING: usize = 64;

/// Only the first few wrong cases are shrunk and shown.
const SHOWN: usize = 3;

fn seeds(count: u64) -> Range<u64> {
    if let Ok(seed) = std::env::var("OPTIFORM_SEED") {
        let seed: u64 = seed.parse().unwrap();
        return seed..seed + 1;
    }
    0..count * std::env::var("OPTIFORM_CASES").map_or(1, |times| times.parse().unwrap())
}

fn runner(seed: u64) -> TestRunner {
    TestRunner::new(Config {
        max_shrink_iters: 500,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        ..Config::default()
    })
}

fn show(case: &Case) -> String {
    format!(
        "{}planted: {:?}\nsquares: {:?}",
        case.program().to_lp().unwrap(),
        case.planted(),
        case.squares
    )
}

/// The simplest case that proptest can reach from this seed's, and that is still wrong.
fn shrunk(
    strategy: &impl Strategy<Value = Recipe>,
    seed: u64,
    check: fn(&Case) -> Verdict,
) -> String {
    let mut runner = runner(seed);
    let tree = strategy.new_tree(&mut runner).unwrap();
    let result = runner.run_one(tree, |recipe| {
        let case = Case::new(&recipe);
        match check(&case) {
            Verdict::Wrong(fault) => Err(TestCaseError::fail(format!("{fault}\n{}", show(&case)))),
            _ => Ok(()),
        }
    });
    result
        .unwrap_err()
        .to_string()
        .split("minimal failing input")
        .next()
        .unwrap_or_default()
        .to_owned()
}

/// Runs every seed, so that a campaign counts its failures. No case may be wrong, and fewer than
/// one in `cases_per_refusal` may end without a conclusion.
fn campaign(
    strategy: impl Strategy<Value = Recipe>,
    seeds: Range<u64>,
    check: fn(&Case) -> Verdict,
    cases_per_refusal: usize,
) {
    let cases = seeds.clone().count();
    let mut wrong = 0;
    let mut refused = 0;
    for seed in seeds {
        let case = Case::new(&strategy.new_tree(&mut runner(seed)).unwrap().current());
        if cases == 1 {
            println!("{}", show(&case));
        }
        match check(&case) {
            Verdict::Right => {}
            Verdict::NoConclusion(cause) => {
                refused += 1;
                println!("seed {seed} has no conclusion: {cause}");
            }
            Verdict::Wrong(fault) => {
                wrong += 1;
                println!("seed {seed} is wrong: {fault}");
                if wrong <= SHOWN {
                    println!("{}", shrunk(&strategy, seed, check));
                }
            }
        }
    }
    println!("{cases} cases: {wrong} wrong, {refused} without a conclusion");
    assert_eq!(wrong, 0);
    assert!(refused * cases_per_refusal < cases);
}

fn solved(case: &Case) -> Verdict {
    judge(case, &case.solve())
}

/// Proves the optimum of an integer model whose planted point holds in fractions, and compares it
/// with `solve()`'s.
fn certified(case: &Case) -> Verdict {
    let program = case.program();
    match (program.solve(), program.certify()) {
        (Ok(found), Ok(proved)) => judge::agreement(case, &found, &proved),
        (Err(Error::Unbounded(_)), Err(Error::NotConverged(_))) => Verdict::Right,
        (Err(error @ Error::Infeasible(_)), _) | (_, Err(error @ Error::Infeasible(_))) => {
            Verdict::Wrong(error.to_string())
        }
        (Err(Error::Unbounded(_)), Ok(_)) => {
            Verdict::Wrong("an unbounded model has a proved optimum".to_owned())
        }
        (Err(error), _) | (_, Err(error)) => Verdict::NoConclusion(error.to_string()),
    }
}

#[test]
fn certification_agrees_with_the_search() {
    let is_provable = |recipe: &Recipe| {
        let case = Case::new(recipe);
        case.columns.iter().any(|column| column.is_integer)
            && case.rows.iter().all(|row| row.is_exact)
    };
    campaign(
        recipe::linear().prop_filter("the planted point must hold in fractions", is_provable),
        seeds(500),
        certified,
        RARELY,
    );
}

#[test]
fn linear_models_end_no_worse_than_their_planted_points() {
    campaign(recipe::linear(), seeds(4000), solved, RARELY);
}

#[test]
fn quadratic_models_end_no_worse_than_their_planted_points() {
    campaign(recipe::quadratic(), seeds(1000), solved, RARELY);
}

fn solved_as_a_larger_model(case: &Case) -> Verdict {
    solved(&Case {
        padding: PADDING,
        ..case.clone()
    })
}

#[test]
fn larger_linear_models_are_never_wrong() {
    campaign(
        recipe::linear(),
        seeds(500),
        solved_as_a_larger_model,
        SOMETIMES,
    );
}

#[test]
fn larger_quadratic_models_are_never_wrong() {
    campaign(
        recipe::quadratic(),
        seeds(200),
        solved_as_a_larger_model,
        SOMETIMES,
    );
}
