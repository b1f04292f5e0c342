//! Random models that are proved convex, held against chords, grids and each other's engines.

use fastrand::Rng;
use optiform::solvers::{Conic, InteriorPoint};
use optiform::{Error, LinearProgram, Status};

use crate::random_formula::{Case, Menu};
use crate::support::seeds;

fn convex_cases(count: u64) -> impl Iterator<Item = (u64, Case)> {
    let cases = seeds(count).map(|seed| {
        (
            seed,
            Case::draw(&mut Rng::with_seed(seed), Menu::OftenConvex),
        )
    });
    cases.filter(|(_, case)| matches!(case.program().why_not_convex(), Ok(None)))
}

#[test]
fn no_chord_lies_below_what_is_called_convex() {
    let mut chords = 0;
    for (seed, case) in convex_cases(30_000) {
        let mut rng = Rng::with_seed(seed);
        for _ in 0..40 {
            let (a, b) = (case.any_point(&mut rng), case.any_point(&mut rng));
            let (Some(at_a), Some(at_b)) = (case.value(&a), case.value(&b)) else {
                continue;
            };
            let middle: Vec<f64> = a.iter().zip(&b).map(|(a, b)| 0.3 * a + 0.7 * b).collect();
            let chord = 0.3 * at_a + 0.7 * at_b;
            let is_inside = case
                .constraint
                .as_ref()
                .is_none_or(|(formula, limit)| formula.of(&middle) <= limit + 1e-7);
            let is_below =
                case.objective.of(&middle) <= chord + 1e-9 * (1.0 + at_a.abs() + at_b.abs());
            assert!(
                is_inside && is_below,
                "seed {seed}: {} at {a:?} and {b:?}",
                case.program()
            );
            chords += 1;
        }
    }
    assert!(chords > 50_000, "{chords}");
}

#[test]
fn the_engines_agree_and_no_grid_point_beats_them() {
    let (mut all, mut solved, mut compared) = (0, 0, 0);
    for (seed, case) in convex_cases(12_000) {
        // Some objectives overflow at every one of a billion whole points.
        let program = case.program().node_limit(100);
        let grid = case.best_on_grid(1000);
        let result = program.solve();
        all += usize::from(grid.is_some());
        let best = match result {
            Ok(best) if best.status() == Status::Optimal => best,
            Err(Error::Infeasible(_)) => {
                assert!(grid.is_none(), "seed {seed}: {program} has {grid:?}");
                continue;
            }
            _ => continue,
        };
        let agrees = |other: f64| {
            (other - best.objective()).abs()
                <= 2e-4_f64.min(1e-6 + best.gap()) * other.abs().max(1.0) + 1e-6
        };
        let Some((least, x)) = grid else { continue };
        assert!(
            best.objective() <= least || agrees(least),
            "seed {seed}: {program} gives {best}, but {least} at {x:?}"
        );
        solved += 1;
        // Without an inside, as under `sqrt(x)` with `x <= 0`, the tolerance on a row decides the optimum.
        let mut rng = Rng::with_seed(seed);
        if !(0..100).any(|_| case.value(&case.any_point(&mut rng)).is_some()) {
            continue;
        }
        if let Ok(again) = LinearProgram::from_cbf(&program.to_cbf().unwrap())
            .unwrap()
            .gap(1e-7)
            .node_limit(100)
            .solve()
        {
            assert!(
                agrees(again.objective()),
                "seed {seed}: {program} gives {best}, and its file {again}"
            );
        }
        if let (Ok(conic), Ok(smooth)) = (
            program.solve_with(Conic::default()),
            program.solve_with(InteriorPoint::default()),
        ) {
            assert!(
                agrees(conic.objective()) && agrees(smooth.objective()),
                "seed {seed}: {program} gives {conic} and {smooth}"
            );
            compared += 1;
        }
    }
    println!("{solved} of {all} solved, {compared} compared");
    assert!(
        solved * 100 >= all * 99 && compared > 500,
        "{solved} of {all}, {compared} compared"
    );
}
