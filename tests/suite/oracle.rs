//! Random linear programs, against good_lp and against themselves.

use optiform::solvers::{Ellipsoid, PivotRule, Pricing, Simplex, Tableau, VertexEnumeration};
use optiform::{LinearProgram, model};

use crate::random_program::{Answer, RandomProgram};

fn agree_with_good_lp(seeds: std::ops::Range<u64>) {
    let mut counts = [0; 3];
    let mut disagreements = Vec::new();
    for seed in seeds.clone() {
        let random = RandomProgram::new(seed);
        let ours = Answer::of(&random.to_program().solve());
        let theirs = random.oracle();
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
    assert!(
        counts
            .iter()
            .all(|&count| count > seeds.clone().count() / 20)
    );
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
            Answer::of(
                &LinearProgram::from_mps(&model.to_mps().unwrap())
                    .unwrap()
                    .solve()
            ),
            expected,
            "seed {seed}"
        );
        for form in [
            model.standard_form().unwrap(),
            model.equational_form().unwrap(),
        ] {
            let answer = Answer::of(&form.to_program().solve());
            assert_eq!(
                answer.map(|value| form.model_objective(value)),
                expected,
                "seed {seed}"
            );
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
        assert_eq!(
            Answer::of(&program.clone().warm_start(&earlier).solve()),
            Answer::of(&result),
            "seed {seed}"
        );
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

/// The seeds of small programs.
fn small_seeds() -> impl Iterator<Item = u64> {
    (0..500).filter(|seed: &u64| !seed.is_multiple_of(4))
}

#[test]
fn the_textbook_methods_agree_with_good_lp() {
    for seed in small_seeds() {
        let random = RandomProgram::new(seed);
        let program = random.to_program();
        let expected = random.oracle().unwrap();
        println!("seed {seed}");
        let tableaux = [PivotRule::Bland, PivotRule::Lexicographic]
            .map(|rule| [true, false].map(|exact| Tableau::default().rule(rule).exact(exact)));
        for solver in tableaux.into_iter().flatten() {
            assert_eq!(Answer::of(&program.solve_with(solver)), expected);
        }
        for rule in [
            PivotRule::FirstImproving,
            PivotRule::Dantzig,
            PivotRule::LargestIncrease,
            PivotRule::SteepestEdge,
        ] {
            assert_eq!(
                Answer::of(&program.solve_with(Tableau::default().rule(rule))),
                expected
            );
        }
        assert_eq!(
            Answer::of(&program.solve_with(Ellipsoid::default().deep_cuts(seed % 2 == 1))),
            expected
        );
        if random.cost.len() + random.rows.len() <= 7 {
            assert_eq!(
                Answer::of(&program.solve_with(VertexEnumeration::default())),
                expected
            );
        }
        if let Answer::Optimal(_) = expected {
            assert_eq!(
                Answer::Optimal(program.certify().unwrap().objective().to_f64()),
                expected
            );
        }
    }
}

#[test]
fn the_dual_has_the_same_optimum_and_the_model_as_its_dual() {
    for seed in 0..500 {
        let mut random = RandomProgram::new(seed);
        let primal = Answer::of(&random.to_program().solve());
        let dual = Answer::of(&random.to_program().dual().unwrap().solve());
        let matches = match primal {
            Answer::Optimal(_) => dual == primal,
            Answer::Unbounded => dual == Answer::Infeasible,
            Answer::Infeasible => !matches!(dual, Answer::Optimal(_)),
        };
        assert!(matches, "seed {seed}: {primal:?} and {dual:?}");

        // With bounds that are signs and rows that are relations, the dual needs no extra
        // variables.
        let sign = |(lower, upper): (f64, f64)| {
            if lower.is_finite() {
                (0.0, f64::INFINITY)
            } else {
                (lower, if upper.is_finite() { 0.0 } else { upper })
            }
        };
        for bounds in &mut random.bounds {
            *bounds = sign(*bounds);
        }
        random.rows.retain(|row| {
            row.bounds.0 == row.bounds.1 || row.bounds.0.is_finite() != row.bounds.1.is_finite()
        });
        let program = random.to_program();
        assert_eq!(
            program.dual().unwrap().dual().unwrap().to_string(),
            program.to_string(),
            "seed {seed}"
        );
    }
}

#[test]
fn the_basis_stays_optimal_just_inside_each_range() {
    for seed in small_seeds() {
        let random = RandomProgram::new(seed);
        let program = RandomProgram::new(seed).to_program();
        let Ok(best) = program.solve() else { continue };
        let ranges = program.sensitivity(&best).unwrap();
        let inside = |now: f64, range: std::ops::RangeInclusive<f64>| {
            [*range.start(), *range.end()].map(|end| now + 0.99 * (end - now).clamp(-50.0, 50.0))
        };
        let keeps_basis = |changed: LinearProgram| {
            assert_eq!(
                changed.warm_start(&best).solve().unwrap().iterations(),
                0,
                "seed {seed}"
            )
        };
        for (j, ((variable, _), (_, range))) in program.variables().zip(ranges.costs()).enumerate()
        {
            for cost in inside(random.cost[j], range) {
                let mut changed = program.clone();
                changed.set_cost(variable, cost);
                keeps_basis(changed);
            }
        }
        for (((constraint, _), (_, range)), row) in program
            .constraints()
            .zip(ranges.right_hand_sides())
            .zip(&random.rows)
        {
            let (lower, upper) = row.bounds;
            let activity = best.activity(constraint);
            let now = if upper - activity <= activity - lower {
                upper
            } else {
                lower
            };
            for rhs in inside(now, range).into_iter().filter(|_| now.is_finite()) {
                let mut changed = program.clone();
                let moved = |end: f64| if end == now { rhs } else { end };
                changed.set_constraint_bounds(constraint, moved(lower)..=moved(upper));
                keeps_basis(changed);
            }
        }
    }
}
