//! No rewrite and no choice of engine may change an answer. An engine may refuse, but seldom.

use std::collections::BTreeMap;

use fastrand::Rng;
use optiform::solvers::{BranchAndBound, InteriorPoint, Simplex};
use optiform::{Error, LinearProgram, Solution, model};

use crate::random_program::{Answer, RandomProgram};
use crate::rewriting::Rewrite;
use crate::support::{assert_close, references, seeds};
use crate::{integer_oracle, quadratic_oracle};

type Engine = (&'static str, fn(&LinearProgram) -> Result<Solution, Error>);

const AUTOMATIC: Engine = ("solve", |program| program.solve());
const SIMPLEX: Engine = ("simplex without presolve", |program| {
    program.solve_with(Simplex::default().presolve(false))
});
const INTERIOR: Engine = ("interior point", |program| {
    program.solve_with(InteriorPoint::default())
});
const BARE_INTERIOR: Engine = ("interior point without presolve", |program| {
    program.solve_with(InteriorPoint::default().presolve(false))
});
const CLASSIC: Engine = ("branch and bound", |program| {
    program.solve_with(BranchAndBound::default())
});

/// Each case is a label, a program and its answer.
fn hold(
    cases: impl Iterator<Item = (String, LinearProgram, Answer)>,
    rewrites: &[Rewrite],
    engines: &[Engine],
    refusals_per_thousand: usize,
) {
    let mut solves = 0;
    let mut wrong = Vec::new();
    let mut refused = BTreeMap::<_, usize>::new();
    for (seed, (label, program, expected)) in (0..).zip(cases) {
        for &rewrite in rewrites {
            let (program, sign) = rewrite.apply(&program, &mut Rng::with_seed(seed));
            for (engine, solve) in engines {
                let result = solve(&program);
                solves += 1;
                if let Err(Error::NotConverged(_)) = result {
                    *refused.entry((*engine, rewrite)).or_default() += 1;
                    continue;
                }
                match (Answer::of(&result).map(|value| sign * value), expected) {
                    (Answer::Optimal(found), Answer::Optimal(best))
                        if (found - best).abs() <= 1e-6 * best.abs().max(1.0) => {}
                    (found, _) => wrong.extend((found != expected).then(|| {
                        format!("{label}, {rewrite:?}, {engine}: {found:?} is not {expected:?}")
                    })),
                }
            }
        }
    }
    println!(
        "{solves} solves, {} wrong; refused: {refused:?}",
        wrong.len()
    );
    assert!(wrong.is_empty(), "{:#?}", &wrong[..wrong.len().min(12)]);
    assert!(1000 * refused.values().sum::<usize>() <= refusals_per_thousand * solves);
}

fn with_own_answer(seed: u64, program: LinearProgram) -> (String, LinearProgram, Answer) {
    let answer = Answer::of(&program.solve());
    (format!("case {seed}"), program, answer)
}

#[test]
fn linear_answers_survive_every_rewrite() {
    let cases = seeds(200).map(|seed| with_own_answer(seed, RandomProgram::new(seed).to_program()));
    hold(cases, &Rewrite::ALL, &[AUTOMATIC, SIMPLEX, INTERIOR], 10);
}

#[test]
fn integer_answers_survive_every_rewrite() {
    hold(
        seeds(200).map(|seed| with_own_answer(seed, integer_oracle::program(seed))),
        &Rewrite::ALL,
        &[AUTOMATIC, CLASSIC],
        10,
    );
}

#[test]
fn quadratic_answers_survive_every_rewrite() {
    let case = |seed: u64| {
        let (program, optimum) =
            quadratic_oracle::planted(seed, if seed.is_multiple_of(10) { 60 } else { 10 });
        (format!("case {seed}"), program, Answer::Optimal(optimum))
    };
    hold(
        seeds(100).map(case),
        &Rewrite::ALL,
        &[AUTOMATIC, BARE_INTERIOR],
        10,
    );
}

/// A variable in tiny units is left far from its bound, and is then measured from where it is.
#[test]
fn a_new_centre_does_not_excuse_a_small_cost_on_a_large_variable() {
    let (program, optimum) = quadratic_oracle::planted(990, 60);
    let (program, sign) = Rewrite::ScaleColumns.apply(&program, &mut Rng::with_seed(990));
    match BARE_INTERIOR.1(&program) {
        Ok(best) => assert_close!([sign * best.objective()], [optimum], 1e-6),
        Err(error) => assert!(matches!(error, Error::NotConverged(_)), "{error}"),
    }
}

/// A shift rounds the right-hand sides of real data, which changes the problem.
#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn the_smaller_shared_problems_survive_every_exact_rewrite() {
    let cases = ["netlib", "infeasible", "maros"]
        .into_iter()
        .flat_map(references)
        .filter_map(|reference| {
            let program = LinearProgram::read(&reference.path)
                .ok()
                .filter(|program| program.variables().len() <= 1000)?;
            Some((
                reference.path.file_name()?.display().to_string(),
                program,
                reference
                    .objective
                    .map_or(Answer::Infeasible, Answer::Optimal),
            ))
        });
    hold(cases, &Rewrite::ALL[1..6], &[AUTOMATIC], 30);
}

#[test]
fn models_solved_at_once_give_what_they_give_alone() {
    let run = |seed: u64| {
        let program = match seed % 3 {
            0 => RandomProgram::new(4 * seed).to_program(),
            1 => integer_oracle::program(seed),
            _ => quadratic_oracle::planted(seed, 60).0,
        };
        program
            .solve()
            .map(|best| (best.values().to_vec(), best.iterations()))
            .map_err(|error| error.to_string())
    };
    let handles: Vec<_> = (0..64)
        .map(|seed| std::thread::spawn(move || run(seed)))
        .collect();
    let together: Vec<_> = handles
        .into_iter()
        .map(|handle| handle.join().unwrap())
        .collect();
    assert_eq!(together, (0..64).map(run).collect::<Vec<_>>());
}

model! {
    fn shipping(plants: usize, markets: usize) -> Model<Shipping> {
        var ship[i in 0..plants, j in 0..markets] >= 0;
        minimize sum({ (i * i * 31 + j * j * 17 + i * j * 7) % 101 + 1 } * ship[i, j] for i in 0..plants, j in 0..markets);
        sum(ship[i, j] for j in 0..markets) <= 3.1 * markets / plants for i in 0..plants;
        sum(ship[i, j] for i in 0..plants) >= { 1 + j % 5 } for j in 0..markets;
    }
}

model! {
    fn least_deviations(samples: usize) -> Model<Line> {
        var w[j in 0..30];
        minimize sum(abs(sum(sin(i * j * j + j) * w[j] for j in 0..30) - cos(i * i)) for i in 0..samples);
    }
}

/// The first is sifted. The second goes to the interior-point method, and on two threads to a race.
#[test]
fn each_route_of_a_large_linear_program_reaches_the_simplex_optimum() {
    let wide = shipping(110, 120);
    assert_close!(
        [wide.solve().unwrap().objective()],
        [wide.solve_with(Simplex::default()).unwrap().objective()]
    );
    let by_simplex = least_deviations(1200)
        .solve_with(Simplex::default())
        .unwrap();
    for threads in [1, 2] {
        let [first, second] =
            [0; 2].map(|_| least_deviations(1200).threads(threads).solve().unwrap());
        assert_close!([first.objective()], [by_simplex.objective()]);
        assert!(
            first.iterations() < by_simplex.iterations()
                && first.w.as_slice() == second.w.as_slice()
        );
    }
}
