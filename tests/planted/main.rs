//! Models with a planted solution, and with the numbers that people type: decimals, mixed units, big-Ms, data far
//! from the origin, and huge bounds for "no limit". `OPTIFORM_CASES` multiplies the number of cases.

mod case;
mod judge;
mod recipe;

use std::ops::Range;

use case::Case;
use judge::{Verdict, judge};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};
use recipe::Recipe;

/// Fewer than one case in this many may end without a conclusion.
const CASES_PER_REFUSAL: usize = 10_000;

/// Only the first few wrong cases are shrunk and shown.
const SHOWN: usize = 3;

fn seeds(count: u64) -> Range<u64> {
    if let Ok(seed) = std::env::var("OPTIFORM_SEED") {
        let seed: u64 = seed.parse().unwrap();
        return seed..seed + 1;
    }
    std::env::var("FROM").map_or(0, |t| t.parse().unwrap())..count * std::env::var("OPTIFORM_CASES").map_or(1, |times| times.parse().unwrap())
}

fn runner(seed: u64) -> TestRunner {
    TestRunner::new(Config { max_shrink_iters: 500, rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() })
}

fn show(case: &Case) -> String {
    format!("{}planted: {:?}\nsquares: {:?}", case.program().to_lp().unwrap(), case.planted(), case.squares)
}

/// The simplest case that proptest can reach from this seed's, and that is still wrong.
fn shrunk(strategy: &impl Strategy<Value = Recipe>, seed: u64, check: fn(&Case) -> Verdict) -> String {
    let mut runner = runner(seed);
    let tree = strategy.new_tree(&mut runner).unwrap();
    let result = runner.run_one(tree, |recipe| {
        let case = Case::new(&recipe);
        match check(&case) {
            Verdict::Wrong(fault) => Err(TestCaseError::fail(format!("{fault}\n{}", show(&case)))),
            _ => Ok(()),
        }
    });
    result.unwrap_err().to_string().split("minimal failing input").next().unwrap_or_default().to_owned()
}

/// Runs every seed, so that a campaign counts its failures.
fn campaign(strategy: impl Strategy<Value = Recipe>, seeds: Range<u64>, check: fn(&Case) -> Verdict) {
    let cases = seeds.clone().count();
    let mut wrong = 0;
    let mut refused = 0;
    for seed in seeds {
        let case = Case::new(&strategy.new_tree(&mut runner(seed)).unwrap().current());
        let started = std::time::Instant::now();
        if cases == 1 { println!("{}", show(&case)); }
        let verdict = check(&case);
        if started.elapsed().as_secs_f64() > 0.3 { println!("seed {seed} is slow: {:?}", started.elapsed()); }
        match verdict {
            Verdict::Right => {}
            Verdict::NoConclusion(cause) => {
                refused += 1;
                println!("seed {seed} has no conclusion: {cause}");
            }
            Verdict::Wrong(fault) => {
                wrong += 1;
                println!("seed {seed} is wrong: {fault}");
                if wrong <= SHOWN && std::env::var("NOSHRINK").is_err() {
                    println!("{}", shrunk(&strategy, seed, check));
                }
            }
        }
    }
    println!("{cases} cases: {wrong} wrong, {refused} without a conclusion");
    assert_eq!(wrong, 0);
    assert!(refused * CASES_PER_REFUSAL < cases);
}

fn solved(case: &Case) -> Verdict {
    judge(case, &case.solve())
}

#[test]
fn linear_models_end_no_worse_than_their_planted_points() {
    campaign(recipe::linear(), seeds(4000), solved);
}

#[test]
fn quadratic_models_end_no_worse_than_their_planted_points() {
    campaign(recipe::quadratic(), seeds(1000), solved);
}
