//! Orders jobs on machines, so that the last one ends early.

use optiform::{Error, model};

/// Each job's steps, as a machine and a duration.
const JOBS: [[(u8, u8); 2]; 3] = [[(0, 3), (1, 2)], [(1, 4), (0, 1)], [(0, 2), (1, 3)]];

fn main() -> Result<(), Error> {
    let steps: Vec<(usize, usize)> = (0..3).flat_map(|job| [(job, 0), (job, 1)]).collect();
    let plan = model! {
        var 0 <= begin[(j, s) in steps] <= 15;
        let end[(j, s) in steps] = begin[j, s] + JOBS[j][s].1;
        minimize max(end[j, 1] for j in 0..3);
        end[j, 0] <= begin[j, 1] for j in 0..3;
        end[a] <= begin[b] || end[b] <= begin[a] for a in steps, b in steps if a < b && JOBS[a.0][a.1].0 == JOBS[b.0][b.1].0;
    }
    .solve()?;
    println!("{:?}", plan.begin);
    assert!((plan.objective() - 9.0).abs() < 1e-9);
    Ok(())
}

#[test]
fn the_busiest_machine_sets_the_makespan() {
    main().unwrap();
}
