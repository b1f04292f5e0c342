//! Random models in two or three variables, on which no point of a fine grid may beat a proved bound.

use fastrand::Rng;
use optiform::solvers::Global;
use optiform::{Error, Status};

use crate::random_formula::{Case, Menu};
use crate::support::seeds;

/// Takes this many models that have a feasible point on their grid.
fn check(first_seed: u64, count: u64) {
    let (mut feasible, mut proved) = (0, 0);
    for seed in first_seed.. {
        if feasible == count {
            break;
        }
        let case = Case::draw(&mut Rng::with_seed(seed), Menu::Everything);
        let Some((least, x)) = case.best_on_grid(4000) else {
            continue;
        };
        feasible += 1;
        let program = case.program().node_limit(300);
        match program.solve_with(Global::default()) {
            Ok(best) => {
                let bound = best.bound().unwrap_or(f64::NEG_INFINITY);
                assert!(
                    bound <= least + 2e-7 * least.abs().max(1.0),
                    "seed {seed}: {program} gives {best}, but {least} at {x:?}"
                );
                proved += u64::from(best.status() == Status::Optimal);
            }
            Err(Error::Infeasible(_)) => panic!("seed {seed}: {program} is feasible at {x:?}"),
            Err(_) => {}
        }
    }
    println!("{proved} of {feasible} proved");
    // The others have poles, at which most fall without limit.
    assert!(proved * 100 >= feasible * 75, "{proved} of {feasible}");
}

#[test]
fn no_grid_point_beats_a_bound() {
    check(0, seeds(600).end);
}

#[test]
#[ignore = "slow"]
fn no_grid_point_beats_a_bound_on_ten_thousand_more() {
    check(1 << 32, seeds(10_000).end);
}
