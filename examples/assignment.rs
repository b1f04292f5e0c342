//! Gives each worker one job, in the least total time.

use optiform::{Error, model};

fn main() -> Result<(), Error> {
    let hours = [[4, 1, 3], [2, 0, 5], [3, 2, 2]];
    let plan = model! {
        var does[w in 0..3, j in 0..3]: bool;
        minimize sum(hours[w][j] * does[w, j] for w in 0..3, j in 0..3);
        sum(does[w, j] for j in 0..3) == 1 for w in 0..3;
        sum(does[w, j] for w in 0..3) == 1 for j in 0..3;
    }
    .solve()?;
    plan.does
        .iter()
        .filter(|entry| entry.1)
        .for_each(|((w, j), _)| println!("worker {w} does job {j}"));
    assert_eq!(plan.objective(), 5.0);
    Ok(())
}

#[test]
fn the_hours_add_up_to_five() {
    main().unwrap();
}
