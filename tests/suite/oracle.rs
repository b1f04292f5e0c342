//! Random linear programs, against good_lp and against themselves.

use optiform::solvers::{Pricing, Simplex};
use optiform::{LinearProgram, model};

use crate::random_program::{Answer, RandomProgram};

fn agree_with_good_lp(seeds: std::ops::Range<u64>) {
    let mut counts = [0; 3];
    let mut disagreements = Vec::new();
    for seed in seeds.clone() {
        let random = RandomProgram::new(seed);
        let (ours, theirs) = (Answer::of(&random.to_program().solve()), random.oracle());
        if Some(ours) != theirs {
            disagreements.push((seed, ours, theirs));
        }
        counts[match ours {
            Answer::Optimal(_) => 0,
            Answer::Infeasible => 1,
            Answer::Unbounded => 2,
        }] += 1;
    }
    println!("optimal, infeasible, unbounded: {counts:?}");
    assert!(disagreements.is_empty(), "{disagreements:?}");
    assert!(counts.iter().all(|&count| count > seeds.clone().count() / 20));
}

#[test]
fn random_programs_agree_with_good_lp() {
    agree_with_good_lp(0..1000);
}

#[test]
#[ignore = "slow without optimization"]
fn ten_thousand_more_agree_with_good_lp() {
    agree_with_good_lp(1000..11_000);
}

#[test]
fn the_macro_the_forms_and_mps_all_give_the_same_answer() {
    for seed in 0..600 {
        let random = RandomProgram::new(seed);
        let RandomProgram { cost, bounds, rows } = &random;
        let model = model! {
            var bounds[j].0 <= x[j in 0..cost.len()] <= bounds[j].1;
            minimize 7 - sum(cost[j] * x[j] for j in 0..cost.len());
            row.bounds.0 <= sum(a * x[j] for (j, a) in &row.terms) <= row.bounds.1 for row in rows;
        };
        let expected = random.oracle().unwrap().map(|value| 7.0 - value);
        assert_eq!(Answer::of(&model.solve()), expected, "seed {seed}");
        assert_eq!(
            Answer::of(&LinearProgram::from_mps(&model.to_mps().unwrap()).unwrap().solve()),
            expected,
            "seed {seed}"
        );
        for form in [model.standard_form().unwrap(), model.equational_form().unwrap()] {
            let answer = Answer::of(&form.to_program().solve());
            assert_eq!(answer.map(|value| form.model_objective(value)), expected, "seed {seed}");
        }
    }
}

#[test]
fn options_and_warm_starts_do_not_change_the_answer() {
    let mut earlier = LinearProgram::new().solve().unwrap();
    for seed in 0..1000 {
        let program = RandomProgram::new(seed).to_program();
        let result = program.solve();
        let plain = program.solve_with(Simplex::default().presolve(false).pricing(Pricing::Devex));
        assert_eq!(Answer::of(&plain), Answer::of(&result), "seed {seed}");
        // An unrelated program's basis is singular, or of the wrong size, as often as not.
        assert_eq!(Answer::of(&program.clone().warm_start(&earlier).solve()), Answer::of(&result), "seed {seed}");
        if let Ok(solution) = result {
            assert_eq!(
                program.warm_start(&solution).solve().unwrap().iterations(),
                0,
                "seed {seed}: the basis is optimal"
            );
            earlier = solution;
        }
    }
}
