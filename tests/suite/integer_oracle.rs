//! Random integer programs, against enumeration of their integers.

use fastrand::Rng;
use optiform::solvers::BranchAndBound;
use optiform::{Domain, LinearProgram};

use crate::random_program::{Answer, RandomProgram, Row};

/// Its first variables are integers in small ranges, and the rest real. Rows pass near a whole
/// point.
fn random(seed: u64) -> (RandomProgram, usize) {
    let rng = &mut Rng::with_seed(seed);
    let (integers, reals) = if seed.is_multiple_of(2) {
        (rng.usize(2..11), 0)
    } else {
        (rng.usize(1..6), rng.usize(1..5))
    };
    let mut bounds = Vec::new();
    for j in 0..integers + reals {
        let lower = f64::from(rng.i32(-3..2));
        bounds.push(match () {
            () if j >= integers => (0.0, [f64::INFINITY, 7.5][rng.usize(..2)]),
            () if j >= 3 || rng.bool() => (0.0, 1.0),
            () => (lower, lower + f64::from(rng.i32(1..4))),
        });
    }
    let point: Vec<f64> = bounds
        .iter()
        .map(|bounds| bounds.0 + f64::from(rng.bool()))
        .collect();
    let mut rows = Vec::new();
    for _ in 0..rng.usize(1..7) {
        let terms: Vec<_> = (0..rng.usize(2..8))
            .map(|_| (rng.usize(..bounds.len()), f64::from(rng.i32(-9..10))))
            .collect();
        let at = terms.iter().map(|&(j, a)| a * point[j]).sum::<f64>()
            + f64::from(rng.i32(-1..6).max(-i32::from(rng.bool()))) / 2.0;
        rows.push(Row {
            terms,
            bounds: [
                (at - 2.0, at),
                (at.floor(), at.floor()),
                (-f64::INFINITY, at),
            ][rng.usize(..8).min(2)],
        });
    }
    for j in (integers..integers + reals).filter(|j| (j + seed as usize / 2).is_multiple_of(2)) {
        rows.push(Row {
            terms: vec![(j, 1.0), (rng.usize(..integers), -f64::from(rng.i32(2..9)))],
            bounds: (-f64::INFINITY, 0.0),
        });
    }
    (
        RandomProgram {
            cost: bounds.iter().map(|_| f64::from(rng.i32(-9..10))).collect(),
            bounds,
            rows,
        },
        integers,
    )
}

pub fn program(seed: u64) -> LinearProgram {
    let (random, integers) = random(seed);
    with_integers(&random, integers)
}

/// The program with its first variables whole, and no gap allowed.
pub fn with_integers(random: &RandomProgram, integers: usize) -> LinearProgram {
    let mut program = random.to_program().gap(0.0);
    let whole: Vec<_> = program
        .variables()
        .take(integers)
        .map(|variable| variable.0)
        .collect();
    for variable in whole {
        program.set_domain(variable, Domain::Integer);
    }
    program
}

/// Tries every value of the integers from `next` on. good_lp solves for the real variables.
fn enumerate(program: &mut RandomProgram, next: usize, integers: usize) -> Answer {
    if next == program.bounds.len() && next == integers {
        let value = |terms: &mut dyn Iterator<Item = (usize, f64)>| {
            terms.map(|(j, a)| a * program.bounds[j].0).sum::<f64>()
        };
        let holds = program.rows.iter().all(|row| {
            (row.bounds.0..=row.bounds.1).contains(&value(&mut row.terms.iter().copied()))
        });
        return if holds {
            Answer::Optimal(value(&mut program.cost.iter().copied().enumerate()))
        } else {
            Answer::Infeasible
        };
    }
    if next == integers {
        return program.oracle().unwrap();
    }
    let own = program.bounds[next];
    let mut best = Answer::Infeasible;
    for value in own.0 as i32..=own.1 as i32 {
        program.bounds[next] = (value.into(), value.into());
        best = match (best, enumerate(program, next + 1, integers)) {
            (Answer::Optimal(a), Answer::Optimal(b)) => Answer::Optimal(a.max(b)),
            (Answer::Unbounded, _) | (_, Answer::Unbounded) => Answer::Unbounded,
            (Answer::Infeasible, other) | (other, Answer::Infeasible) => other,
        };
    }
    program.bounds[next] = own;
    best
}

/// With no gap allowed, a cut or a presolve step that removed every optimum would change the
/// answer.
fn agree_with_enumeration(seeds: std::ops::Range<u64>) {
    let mut kinds = std::collections::HashSet::new();
    for seed in seeds {
        let (mut random, integers) = random(seed);
        let program = program(seed);
        let expected = enumerate(&mut random, 0, integers);
        println!("seed {seed}");
        assert_eq!(
            [
                Answer::of(&program.solve()),
                Answer::of(&program.solve_with(BranchAndBound::default()))
            ],
            [expected; 2]
        );
        kinds.insert(std::mem::discriminant(&expected));
    }
    assert_eq!(kinds.len(), 3);
}

#[test]
fn random_integer_programs_agree_with_enumeration() {
    agree_with_enumeration(0..400);
}

#[test]
#[ignore = "slow without optimization"]
fn five_thousand_more_agree_with_enumeration() {
    agree_with_enumeration(400..5400);
}
