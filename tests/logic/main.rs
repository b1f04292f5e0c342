//! Random models with logic, `abs`, `min`, `max` and products with binaries, against enumeration.
//! `OPTIFORM_CASES` multiplies the number of cases, and `OPTIFORM_SEED` runs and shows just one.

mod case;
mod enumeration;
mod stated;

use case::Case;
use enumeration::{Member, Truth, enumerate};
use optiform::{Error, Infeasibility, Status};
use stated::Point;

const CASES: u64 = 500;

/// Fewer than one case in this many may end without a conclusion.
const RARELY: u64 = 1000;

enum Fault {
    Wrong(String),
    NoConclusion(String),
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), Fault> {
    if holds {
        Ok(())
    } else {
        Err(Fault::Wrong(fault()))
    }
}

fn judge_optimum(case: &Case, truth: Truth, point: &Point) -> Result<(), Fault> {
    require(case.holds_at(point), || {
        format!("{point:?} is not feasible")
    })?;
    let value = case.objective_at(point);
    let slack = case.rounding_at(point) + 1e-6 * value.abs().max(1.0);
    require((value - point.objective).abs() <= slack, || {
        format!("the objective of {point:?} is {value}")
    })?;
    // Far out, floats cannot tell a point from its neighbours that fail by a hundredth.
    let is_blurred = case.rounding_at(point) > 1e-4;
    let is_right = match truth {
        Truth::Optimum(best) => {
            value <= best + slack && (is_blurred || value >= best - 100.0 * slack)
        }
        Truth::Infeasible => is_blurred,
        Truth::Unbounded => false,
    };
    require(is_right, || {
        format!("{point:?} is called optimal, but the truth is {truth:?}")
    })
}

fn judge_conflict(case: &Case, proof: &Infeasibility) -> Result<(), Fault> {
    let conflict = proof.conflict();
    let names = conflict.members();
    let members: Vec<Member> = names.iter().map(|name| Member::named(name)).collect();
    let truth_without = |dropped: Option<&Member>| {
        enumerate(case, |member| {
            members.contains(&member) && Some(&member) != dropped
        })
    };
    require(truth_without(None) == Truth::Infeasible, || {
        format!("{names:?} can all hold")
    })?;
    if !conflict.undecided().is_empty() {
        return Err(Fault::NoConclusion(format!(
            "{:?} are undecided",
            conflict.undecided()
        )));
    }
    for (member, name) in members.iter().zip(&names) {
        require(truth_without(Some(member)) != Truth::Infeasible, || {
            format!("{names:?} do not need {name}")
        })?;
    }
    Ok(())
}

fn judge(case: &Case, truth: Truth, result: &Result<Point, Error>) -> Result<(), Fault> {
    match result {
        Ok(point) if point.status == Status::Optimal => judge_optimum(case, truth, point),
        Ok(point) => Err(Fault::NoConclusion(format!("{:?}", point.status))),
        Err(error @ Error::Infeasible(_)) => require(truth == Truth::Infeasible, || {
            format!("{error}, but {truth:?}")
        }),
        Err(error @ Error::Unbounded(_)) => require(truth == Truth::Unbounded, || {
            format!("{error}, but {truth:?}")
        }),
        Err(error) => Err(Fault::NoConclusion(error.to_string())),
    }
}

/// Solves from nothing, from the solution, and from the solution of a model with other limits.
fn check(seed: u64) -> Result<(), Fault> {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let case = Case::random(rng);
    let truth = enumerate(&case, |_| true);
    let results = stated::solve_from_each_start(&case, &case.with_moved_limits(rng));
    for result in &results {
        judge(&case, truth, result)?;
    }
    match &results[0] {
        Err(Error::Infeasible(proof)) => judge_conflict(&case, proof),
        _ => Ok(()),
    }
}

#[test]
fn optima_and_conflicts_agree_with_enumeration() {
    let number = |name: &str| {
        std::env::var(name)
            .ok()
            .map(|text| text.parse::<u64>().unwrap())
    };
    let seeds = match number("OPTIFORM_SEED") {
        Some(seed) => {
            println!(
                "{}",
                stated::text(&Case::random(&mut fastrand::Rng::with_seed(seed)))
            );
            seed..seed + 1
        }
        None => 0..CASES * number("OPTIFORM_CASES").unwrap_or(1),
    };
    let cases = seeds.end - seeds.start;
    let mut wrong = 0;
    let mut refused = 0;
    for seed in seeds {
        match check(seed) {
            Ok(()) => {}
            Err(Fault::Wrong(fault)) => {
                wrong += 1;
                println!("seed {seed} is wrong: {fault}");
            }
            Err(Fault::NoConclusion(cause)) => {
                refused += 1;
                println!("seed {seed} has no conclusion: {cause}");
            }
        }
    }
    println!("{cases} cases: {wrong} wrong, {refused} without a conclusion");
    assert_eq!(wrong, 0);
    assert!(refused * RARELY < cases);
}

#[test]
fn the_cases_have_every_outcome() {
    let truths: Vec<Truth> = (0..500)
        .map(|seed| enumerate(&Case::random(&mut fastrand::Rng::with_seed(seed)), |_| true))
        .collect();
    let count = |wanted: Truth| truths.iter().filter(|&&truth| truth == wanted).count();
    let [infeasible, unbounded] = [Truth::Infeasible, Truth::Unbounded].map(count);
    assert!(
        infeasible > 50 && unbounded > 10 && infeasible + unbounded < 250,
        "{infeasible} and {unbounded}"
    );
}
